"""Fit, load and report correlations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from workbench.api.arguments import (
    Folder,
    ReadKeywords,
    mapping,
    plain,
    read_options,
    several,
    starting,
    text,
    warn,
    whole,
)
from workbench.api.evaluation import fluid_with_notes
from workbench.api.result import Result
from workbench.api.results import Results
from workbench.api.selection import Selection
from workbench.data import ReadOptions, Table
from workbench.errors import InputError
from workbench.fitting.judging.fit import Fit
from workbench.fitting.preparation import Options
from workbench.fluids.fluid import Fluid
from workbench.workspace import selecting, standing
from workbench.workspace.adhoc import fit_form, variant
from workbench.workspace.changes import changes
from workbench.workspace.folder import Workspace
from workbench.workspace.joint import refit_jointly
from workbench.workspace.refit import disagreements, refit_fluid, refit_recipe
from workbench.workspace.sources import read_for


def fit(
    name: str | None = None,
    *,
    form: str | None = None,
    data: Any = None,
    method: str = "direct",
    loss: str | None = None,
    weighting: str | None = None,
    free: str | Sequence[str] = (),
    constants: Mapping[str, float | str] | None = None,
    start: Mapping[str, float | str] | None = None,
    residual: str | None = None,
    uncertainty: float | str | None = None,
    terms: Mapping[str, Any] | None = None,
    constraints: Sequence[Mapping[str, Any]] = (),
    weights: Mapping[str, float] | None = None,
    exclude: str | Sequence[str] = (),
    joint: bool = False,
    max_evaluations: int | None = None,
    save: bool = False,
    workspace: Folder = None,
    **reading: Unpack[ReadKeywords],
) -> Result | Results:
    """Refit "FLUID/NAME", or fit `form` to `data`, as a `Result`; or refit "FLUID", as `Results`.

    form: a form's name, or an equation such as "y = b1*(1 - exp(-b2*x))".
    data: paths or DataFrames, which add to a correlation's dataset for this run only.
    method: "direct" minimises the reported deviation; "original" follows the authors.
    loss: "linear", "huber" or "soft_l1".
    weighting: "stated" counts rows by their weights and uncertainties; "consensus" estimates each
        author's errors from the data. By default the recipe's, or else "stated".
    free, constants, start: constants to fit too, values to hold, and starting values.
        `start` may be `lmfit.Parameters`, whose `vary`, `min` and `max` then hold too.
    residual, uncertainty, terms, constraints: as in a recipe (docs/recipes.md).
    weights, exclude: factors on the weights of authors, and authors to leave out, by ID or name.
    joint: fit a fluid's correlations together.
    Further keywords say how to read `data` (docs/reading.md).
    """
    if save:
        Workspace.find(workspace).check_writable()
    how, sources = read_options(reading, workspace), several(data)
    name, form = (None if x is None else text(x, "a name or a form") for x in (name, form))
    if not sources and (idle := [key for key, x in reading.items() if x is not None]):
        raise InputError(f"{idle[0]} says how to read new data, and none are given (see --data)")
    if residual and method == "original":
        raise InputError("the original method has its own residual; leave one of the two out")
    options = Options(
        method=method,
        loss=loss,
        weighting=weighting,
        **starting(start, mapping(constants, "constants"), several(free)),
        weights=mapping(weights, "weights") | dict.fromkeys(map(str, several(exclude)), 0.0),
        max_evaluations=None if max_evaluations is None else whole(max_evaluations, "the limit"),
    )
    keys: dict[str, Any] = {"residual": residual, "uncertainty": uncertainty, "terms": terms}
    keys["constraints"] = several(constraints) or None
    keys = {key: plain(value) for key, value in keys.items() if value is not None}
    entire = name is not None and "/" not in name and form is None
    if joint and not entire:
        raise InputError("a joint fit takes a whole fluid, as in: workbench fit FLUID --joint")
    result: Result | Results
    if name is None:
        if form is None:
            raise InputError("name a fluid or FLUID/NAME to refit, or give --form with --data")
        result = Result(fit_form(form, sources, how, options, keys))
        warn(result.warnings)
    elif entire:
        if keys:
            raise InputError(
                f"{next(iter(keys))} belongs to one correlation; name it as FLUID/NAME"
            )
        space = Workspace.find(workspace)
        tables = _tables(space, name, sources, how)
        result = _fit_fluid(space, name, replace(options, data=tables), joint)
    else:
        space = Workspace.find(workspace)
        recipe = variant(space, name, form, keys) if form or keys else space.recipe(name)
        how = replace(how, default_kind=recipe.data[0].kind)
        tables = _tables(space, recipe.fluid.name, sources, how)
        result = _refitted(space, refit_recipe(space, recipe, replace(options, data=tables)))
    if save:
        result.save()
    return result


def current(name: str, *, published: bool = False, workspace: Folder = None) -> Result | Results:
    """Return the saved refit of "FLUID/NAME", or else its published coefficients, as a `Result`.

    "FLUID" gives `Results`. Nothing is fitted.
    """
    space, name = Workspace.find(workspace), text(name, "the name")
    if "/" in name:
        return _standing(space, name, published)
    names = space.in_order(space.names(name))
    known = [x for x in names if standing.has_current(space, x, published=published)]
    why = "nothing published" if published else "no published coefficients and no saved fit"
    skipped = {x: why for x in names if x not in known}
    return Results([_standing(space, x, published) for x in known], skipped)


def load(name: str, *, published: bool = False, workspace: Folder = None) -> Fluid | Result:
    """Return a fluid, with `density(T, P)` and `state(T, P)`, from its current coefficients.

    "FLUID" uses its `eos`, and "FLUID/bwr" that equation. Any other correlation gives a `Result`.
    """

    space, name = Workspace.find(workspace), text(name, "the name")
    if "/" in name and not standing.is_surface(space.recipe(name)):
        return _standing(space, name, published)
    return fluid_with_notes(space, name, published)[1]


def report(
    name: str,
    format: str = "text",
    *,
    author: str | None = None,
    published: bool = False,
    workspace: Folder = None,
) -> str:
    """Return the deviation report of "FLUID" or "FLUID/NAME" from its current coefficients."""
    return current(name, published=published, workspace=workspace).report(format, author=author)


def select(
    name: str,
    terms: int | None = None,
    *,
    seed: int = 0,
    weighting: str | None = None,
    save: bool = False,
    progress: bool = True,
    workspace: Folder = None,
) -> Selection:
    """Choose the terms of a linear form from a bank, and return the `Result` of the choice.

    Its `path()` has a row for each number of terms. `save` writes the recipe and the fit.
    `weighting` is as for `fit`.
    """

    space = Workspace.find(workspace)
    if save:
        space.check_writable()
    chosen = selecting.select(space, name, terms, seed=seed, weighting=weighting, progress=progress)
    result = Selection(chosen, space)
    warn(result.warnings, name)
    if save:
        result.save()
    return result


def _tables(space: Workspace, fluid: str, sources: Sequence[Any], how: ReadOptions) -> list[Table]:
    info = space.fluid(fluid)
    return read_for(sources, how, info, new=not info.molar_mass and not info.aliases)


def _fit_fluid(space: Workspace, fluid: str, options: Options, joint: bool) -> Results:
    if joint:
        batch = refit_jointly(space, fluid, options)
    else:
        batch = refit_fluid(space, fluid, options)
        batch.warnings += disagreements(batch.fits)
    names = {fit.name for fit in batch.fits}
    results = [_refitted(space, fit, names) for fit in batch.fits]
    warn([*batch.warnings, *batch.failed.values()])
    return Results(results, batch.skipped, batch.failed)


def _refitted(space: Workspace, fit: Fit, together: Sequence[str] | set[str] = ()) -> Result:
    change = changes(space, fit)
    if change:
        change = replace(change, outdated=[x for x in change.outdated if x not in together])
    result = Result(fit, space, change)
    warn(result.warnings, fit.name)
    return result


def _standing(space: Workspace, name: str, published: bool) -> Result:
    result = Result(standing.current(space, name, published=published), space)
    warn(result._fit.doubts, name)
    return result
