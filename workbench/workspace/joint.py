"""Fit the correlations of a fluid together, so that each also answers to the data of the others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.catalog import kind_of
from workbench.errors import FitError, InputError, suggest
from workbench.fitting.judging.fit import Fit
from workbench.fitting.progress import progress_bar
from workbench.fitting.single import finish, solve_plain
from workbench.fitting.solving.minimise import Minimiser
from workbench.fitting.solving.objective import Parameter, moved
from workbench.fitting.solving.preparation import Options, Setup
from workbench.fitting.solving.start import bounds_of, inside
from workbench.fitting.solving.weighting import Weighting, weighting_of
from workbench.recipes.joint_settings import joint_section, with_joint_constraints
from workbench.recipes.models import SHARED
from workbench.recipes.section import Section
from workbench.workspace.folder import Workspace
from workbench.workspace.refit import Batch, own_options, refit_fluid, set_up

_COMMON = (*SHARED, "Pc", "Pt")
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
        if constant not in known:
            message = f'no equation of this fluid has "{constant}"; {suggest(constant, known)}'
            raise (
                InputError(message) if constant in options.free else section.error("free", message)
            )
    everywhere = [*section.texts("free"), *options.free]
    everywhere += [c for fit in fits.values() for c in fit.setup.varied if c in _COMMON]
    free = {}
    for name, fit in fits.items():
        own = joint_section(fit.recipe)
        for constant in own.texts("free"):
            if constant not in constants[name] or constant in _COMMON:
                message = f'"{constant}" is not a constant of {name} alone'
                raise own.error("free", f"{message}; {suggest(constant, constants[name])}")
        private = {*fit.recipe.section.table("constants").raw} & {*_COMMON}
        shared = [c for c in everywhere if c in constants[name] and c not in private]
        free[name] = [*shared, *own.texts("free")]
    return free


def _widened(workspace: Workspace, fit: Fit, free: Sequence[str], options: Options) -> Setup:
    """Return a fit's setup with more constants free and the joint fit's constraints."""
    recipe = with_joint_constraints(fit.recipe, fit.model)
    own = own_options(replace(options, free=list(dict.fromkeys(free))), recipe)
    own = replace(own, max_evaluations=options.max_evaluations or _MAX_EVALUATIONS)
    upstream = {other.name: other for other in fit.model.upstream.values()}
    return replace(set_up(workspace, recipe, own, upstream, by_name=False), model=fit.model)


def _labels(setup: Setup) -> dict[str, str]:
    """Name each varied value. Those that correlations have in common keep their bare names."""
    short, private = setup.model.name.partition("/")[2], setup.recipe.section.table("constants").raw
    common = [
        name for name in _COMMON if name in setup.model.form.constants and name not in private
    ]
    return {name: name if name in common else f"{short}.{name}" for name in setup.varied}


def _groups(setups: Mapping[str, Setup]) -> list[list[str]]:
    """Split correlations into sets that share no parameter and do not stand on each other."""
    groups: list[set[str]] = []
    for name, setup in setups.items():
        upstream = (other.name for other in setup.model.upstream.values() if other.name in setups)
        ties = {name, *upstream, *_labels(setup).values()}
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
    owners: dict[tuple[str, str], list[str]] = {}
    bounds: dict[str, tuple[float, float]] = {}
    for setup in setups:
        limits = bounds_of(setup)
        for name, label in _labels(setup).items():
            owners.setdefault((label, name), []).append(setup.model.name)
            if name in limits:
                low, high = bounds.get(label, (-np.inf, np.inf))
                bounds[label] = (max(low, limits[name][0]), min(high, limits[name][1]))
    parameters = [Parameter(label, name, tuple(names)) for (label, name), names in owners.items()]
    by_name = {setup.model.name: setup for setup in setups}
    starts = []
    for p in parameters:
        first = by_name[p.owners[0]]
        value = first.start.get(p.name) if p.name not in fits[p.owners[0]].setup.varied else None
        starts.append((p, inside(value or first.model.values[p.name], bounds.get(p.label))))
    models = moved({name: setup.model for name, setup in by_name.items()}, starts)
    weightings = {name: _weightings(fits[name]) for name in by_name}
    weighted = [_weighted(setup) for setup in setups]
    sigmas = {name: [w.sigma for w in parts] for name, parts in weightings.items()}
    with progress_bar("joint fit", True, unit=" steps", delay=_QUIET_SECONDS) as bar:
        outcome = Minimiser(weighted, parameters, bounds, sigmas, bar.update).run(models)
    results: dict[str, Fit] = {}
    for setup in setups:
        fit = finish(setup, outcome, parameters, weightings[setup.model.name])
        upstream = {
            role: results[other.name].model if other.name in results else other
            for role, other in fit.model.upstream.items()
        }
        model = replace(fit.model, upstream=upstream)  # the same curves, now with their ranges
        results[fit.name] = replace(fit, setup=replace(fit.setup, model=model))
    return list(results.values())


def _weightings(fit: Fit) -> list[Weighting]:
    return [weighting_of(fit.setup, block, fit.model, solve_plain) for block in fit.setup.blocks]


def _weighted(setup: Setup) -> Setup:
    own = joint_section(setup.recipe)
    weight = own.number("weight", 1.0)
    if weight <= 0:
        raise own.error("weight", "must be positive")
    return replace(setup, blocks=tuple(block.reweighted(weight) for block in setup.blocks))
