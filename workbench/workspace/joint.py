"""Fit the correlations of a fluid together, so that each also answers to the data of the others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from workbench.catalog import kind_of
from workbench.errors import FitError, InputError, suggest
from workbench.fitting.judging.fit import Fit
from workbench.fitting.preparation import Options
from workbench.fitting.problem import COMMON, FitProblem, Setup, labels_of
from workbench.fitting.progress import progress_bar
from workbench.fitting.run import errors_of, run
from workbench.fitting.solving.objective import moved
from workbench.fitting.starts import inside
from workbench.recipes.joint_settings import joint_section, with_joint_constraints
from workbench.recipes.section import Section
from workbench.workspace.folder import Workspace
from workbench.workspace.refit import Batch, own_options, refit_fluid, set_up

_MAX_EVALUATIONS = 500  # by default; each takes a good part of a second
_QUIET_SECONDS = 3


def refit_jointly(workspace: Workspace, fluid: str, options: Options) -> Batch:
    """Refit a fluid in order, then all together from there, each dataset by its own scatter."""
    if options.method != "direct":
        raise InputError("a joint fit uses the direct method; no publication made one")
    section = workspace.fluid(fluid).section.table("joint")
    names = workspace.names(fluid)
    section.allow(["free", *(name.partition("/")[2] for name in names)])
    versions = [name for name in names if _is_second_version(name) and workspace.recipe(name).form]
    alone = replace(options, free=(), start={}, max_evaluations=None)
    batch = refit_fluid(workspace, fluid, alone, without=versions)
    batch.skipped |= dict.fromkeys(versions, "a second version, which a joint fit leaves alone")
    if batch.failed or not all(fit.converged for fit in batch.fits):
        return batch
    fits = {fit.name: fit for fit in batch.fits}
    free = _free(section, options, fits)
    setups = {name: _widened(workspace, fit, free[name], options) for name, fit in fits.items()}
    for group in _groups(setups):
        members = [setups[name] for name in group]
        same = members[0].varied == fits[group[0]].setup.varied
        if len(group) == 1 and same and members[0].recipe is fits[group[0]].recipe:
            continue  # nothing ties it to another, so its own fit stands
        try:
            fits |= {fit.name: fit for fit in _together(members, fits)}
        except FitError as error:
            batch.failed |= dict.fromkeys(group, f"the joint fit of {fluid} fails: {error}")
    batch.fits = [fit for name, fit in fits.items() if name not in batch.failed]
    return batch


def _is_second_version(name: str) -> bool:
    short = name.partition("/")[2]
    base = kind_of(short) or short.partition("_")[0]
    return short != base and (kind_of(short) is not None or base in ("eos", "bwr", "helmholtz"))


def _free(section: Section, options: Options, fits: Mapping[str, Fit]) -> dict[str, list[str]]:
    """Return the constants to free in each correlation."""
    constants = {name: fit.model.form.constants for name, fit in fits.items()}
    known = {constant: None for names in constants.values() for constant in names}
    for constant in (*section.texts("free"), *options.free):
        if constant not in known and constant not in options.start:
            message = f'no equation of this fluid has "{constant}"; {suggest(constant, known)}'
            raise (
                InputError(message) if constant in options.free else section.error("free", message)
            )
    everywhere = [*section.texts("free"), *options.free]
    everywhere += [c for fit in fits.values() for c in fit.setup.varied if c in COMMON]
    free = {}
    for name, fit in fits.items():
        own = joint_section(fit.recipe)
        for constant in own.texts("free"):
            if constant not in constants[name] or constant in COMMON:
                message = f'"{constant}" is not a constant of {name} alone'
                raise own.error("free", f"{message}; {suggest(constant, constants[name])}")
        private = {*fit.recipe.section.table("constants").raw} & {*COMMON}
        shared = [c for c in everywhere if c in constants[name] and c not in private]
        free[name] = [*shared, *own.texts("free")]
    return free


def _widened(workspace: Workspace, fit: Fit, free: Sequence[str], options: Options) -> Setup:
    """Return a fit's setup with more constants free and the joint fit's constraints."""
    recipe = with_joint_constraints(fit.recipe, fit.model)
    own = own_options(replace(options, free=list(dict.fromkeys(free))), recipe)
    own = replace(own, max_evaluations=options.max_evaluations or _MAX_EVALUATIONS)
    upstream = {other.name: other for other in fit.model.upstream.values()}
    setup = set_up(workspace, recipe, own, upstream, by_name=False)
    if (weight := joint_section(recipe).number("weight", 1.0)) <= 0:
        raise joint_section(recipe).error("weight", "must be positive")
    return replace(setup, model=fit.model, weight=weight)


def _groups(setups: Mapping[str, Setup]) -> list[list[str]]:
    """Split correlations into sets that share no parameter and do not stand on each other."""
    groups: list[set[str]] = []
    for name, setup in setups.items():
        upstream = (other.name for other in setup.model.upstream.values() if other.name in setups)
        ties = {name, *upstream, *labels_of(setup, True).values()}
        groups = [g for g in groups if not g & ties] + [
            ties.union(*(g for g in groups if g & ties))
        ]
    return [[name for name in setups if name in group] for group in groups]


def _together(setups: Sequence[Setup], fits: Mapping[str, Fit]) -> list[Fit]:
    if len({setup.loss for setup in setups}) > 1:
        losses = ", ".join(f"{setup.model.name} {setup.loss}" for setup in setups)
        raise InputError(
            f"a joint fit has one loss, but its recipes differ ({losses}); give --loss"
        )
    problem = FitProblem(setups, joint=True)
    by_name, starts = {setup.model.name: setup for setup in setups}, []
    for p in problem.parameters:
        first = by_name[p.owners[0]]
        value = first.start.get(p.name) if p.name not in fits[p.owners[0]].setup.varied else None
        starts.append((p, inside(value or first.model.values[p.name], p.bounds)))
    models = moved(problem.models, starts)
    setups = [
        replace(x, model=models[name], errors=errors_of(fits[name])) for name, x in by_name.items()
    ]
    with progress_bar("joint fit", True, unit=" steps", delay=_QUIET_SECONDS) as bar:
        return run(FitProblem(setups, joint=True, tick=bar.update))
