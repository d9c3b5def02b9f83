"""Fit one correlation: find a start, put the rows on one scale, minimise, and verify."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.catalog import record_of
from workbench.errors import FitError, InputError
from workbench.fitting.comparing.blocks import within_limits
from workbench.fitting.comparing.comparisons import Floats, inputs_of
from workbench.fitting.judging.fit import Fit, Solved
from workbench.fitting.solving.enforcement import verify
from workbench.fitting.solving.minimise import (
    Minimiser,
    Minimum,
    as_written,
    own_variable,
)
from workbench.fitting.solving.nearly_linear import solve_nearly_linear
from workbench.fitting.solving.objective import Parameter
from workbench.fitting.solving.preparation import Setup
from workbench.fitting.solving.start import (
    bounds_of,
    candidates,
    parameters_for,
    projected,
    smoother,
)
from workbench.fitting.solving.undefined import without_undefined
from workbench.fitting.solving.weighting import (
    Weighting,
    needs_scale,
    states_uncertainties,
    weighting_of,
)
from workbench.fluids.correlation import Correlation
from workbench.recipes.models import stated_range, upstream_of
from workbench.solve import variance_factor

_POLISHED = 4  # of the candidate starts


def solve_setup(setup: Setup, warm: Fit | None = None) -> Fit:
    """Return the fit, from scratch or from a `warm` one whose scale of weights it keeps."""
    if not setup.blocks[0].size:
        reasons = "".join(f"; {row}" for row in setup.blocks[0].table.set_aside[:3])
        raise InputError(f"{setup.recipe.name}: there are no rows to fit{reasons}")
    if not setup.varied:
        raise InputError(f"{setup.recipe.name}: nothing is left to fit, as every value is given")
    if warm:
        weightings = warm.weightings
        outcome = _minimiser(setup, weightings).run({warm.model.name: warm.model}, cold=False)
    else:
        weightings = tuple(Weighting() for _ in setup.blocks)
        setup, outcome = _from_scratch(setup)
        for _ in range(2 if needs_scale(setup) else 0):
            model = outcome.models[setup.model.name]
            weightings = tuple(
                weighting_of(setup, block, model, solve_plain) for block in setup.blocks
            )
            outcome = _minimiser(setup, weightings).run(outcome.models, cold=False)
    return finish(setup, outcome, parameters_for(setup, bounds_of(setup)), weightings)


def solve_plain(setup: Setup) -> Correlation:
    """Return the curve that the weights alone give, ignoring stated uncertainties."""
    return solve_setup(without_uncertainties(setup)).model


def finish(
    setup: Setup, outcome: Minimum, parameters: Sequence[Parameter], weightings: Sequence[Weighting]
) -> Fit:
    """Make a correlation's result from a minimisation, of it alone or of several together."""
    name, solution = setup.model.name, outcome.solution
    model = outcome.models[name]
    own = {p.name: i for i, p in enumerate(parameters) if name in p.owners}
    labels = {parameters[i].label: key for key, i in own.items()}
    root = _root(outcome, parameters, setup.loss)
    beneath = {
        other: {p.name: root[i] for i, p in enumerate(parameters) if other in p.owners}
        for other in upstream_of(model)
        if root is not None and other in outcome.models
    }
    solved = Solved(
        converged=solution.converged,
        message=solution.message,
        rank=solution.rank,
        parameters=len(parameters),
        condition=solution.condition if math.isfinite(solution.condition) else None,
        dof=solution.dof,
        chi_square=outcome.cost,
        evaluations=solution.evaluations,
        root=None if root is None else root[[own[key] for key in setup.varied]],
        upstream_root=beneath,
        undetermined=tuple(labels[x] for x in solution.undetermined if x in labels),
        at_bound=tuple(labels[x] for x in solution.at_bound if x in labels and solution.converged),
        joint=tuple(outcome.models) if len(outcome.models) > 1 else (),
    )
    blocks = setup.blocks
    if set(setup.varied) & set(model.form.constants):
        blocks = tuple(within_limits(block, model) for block in blocks)
    notices = setup.notices
    if setup.method == "original" and any(map(states_uncertainties, blocks)):
        notices += ("the original method uses the weights alone, and no stated uncertainty",)
    if as_written(setup) and not own_variable(setup):
        target = model.form.target
        notices += (f"uncertainties are stated, so the residual is that of {target} itself",)
    model = replace(model, range=_range(setup, model))
    setup = replace(setup, model=model, blocks=blocks, notices=notices)
    fit = Fit(setup, "refit", solved, tuple(weightings))
    if fit.converged:
        _require_constraints(fit)
    return fit


def _require_constraints(fit: Fit) -> None:
    """Fail if the final curve misses a constraint."""
    for check in fit.checks:
        if not check.met:
            at = ", ".join(f"{name} = {x:.8g}" for name, x in check.at.items())
            raise FitError(
                f"{fit.recipe.section.file}: the constraint {check.name} cannot be met: "
                f"at {at} the curve gives {check.found:.10g} against {check.required:.10g} (SI)"
            )


def _root(outcome: Minimum, parameters: Sequence[Parameter], loss: str) -> Floats | None:
    """Return the root of the covariance of all the values, scaled by the scatter."""
    solution = outcome.solution
    if solution.dof <= 0 or not solution.converged:
        return None
    spread = math.sqrt(variance_factor(solution, loss))
    sizes = [
        [spread * (outcome.models[p.owners[0]].values[p.name] if p.logarithmic else 1.0)]
        for p in parameters
    ]
    with np.errstate(all="ignore"):
        root = solution.covariance_root * sizes
    return root if np.isfinite(root).all() else None


def _minimiser(setup: Setup, weightings: Sequence[Weighting] = ()) -> Minimiser:
    sigmas = [w.sigma for w in weightings]
    if not sigmas:  # for a first pass, the recipe's uncertainties serve if it gives them all
        sigmas = [block.spec.uncertainty for block in setup.blocks]
        if setup.method != "direct" or len(sigmas) == 1 or None in sigmas:
            sigmas = [None] * len(sigmas)
    bounds = bounds_of(setup)
    return Minimiser([setup], parameters_for(setup, bounds), bounds, {setup.model.name: sigmas})


def _from_scratch(setup: Setup) -> tuple[Setup, Minimum]:
    """Minimise from the most promising starts, and keep the best end."""
    if quick := solve_nearly_linear(setup):
        return setup, quick
    name = setup.model.name
    starts = list(candidates(setup, bounds_of(setup)))
    setup = without_undefined(setup, starts[0])
    minimiser = _minimiser(setup)
    if len(starts) > _POLISHED:
        costs = np.nan_to_num([minimiser.cost({name: start}) for start in starts], nan=np.inf)
        costs[0] = -1 if setup.start else costs[0]
        starts = [starts[i] for i in np.argsort(costs, kind="stable")[:_POLISHED]]
    if any(constraint.over for constraint in setup.recipe.constraints):
        starts = [_tamed(setup, start) for start in starts]
    elif not (setup.recipe.constraints or setup.max_evaluations or minimiser.affine()):
        given = starts[: set(setup.start) >= set(setup.varied)]  # a user's own is tried as it is
        starts = given + [projected(setup, x, minimiser.bounds) for x in starts[len(given) :]]
    best, failure = None, None
    for start in starts:
        try:
            outcome = minimiser.run({name: start})
        except FitError as error:
            failure = failure or _with_place(setup, start, error)
            continue
        if best is None or _better(outcome, best):
            best = outcome
        if best.solution.converged and setup.start and minimiser.affine():
            break  # the solver has already solved for the linear coefficients itself
    if best is None:
        raise failure or FitError(f"{name}: there is no start")
    return setup, best


def _better(new: Minimum, old: Minimum) -> bool:
    """Say whether an end is clearly lower. One that has not converged must be twice as low."""
    costs = [end.cost * (1 if end.solution.converged else 2) for end in (new, old)]
    return costs[0] < costs[1] * (1 - 1e-6)


def _tamed(setup: Setup, start: Correlation) -> Correlation:
    """Prefer a start that already has the shape asked for; a wild one may overflow."""
    if setup.blocks[0].comparison.implicit:
        return start
    ranges = [constraint for constraint in setup.recipe.constraints if constraint.over]
    for trial in (start, *smoother(setup, start)):
        if all(check.met for check, _ in verify(trial, ranges, setup.varied)):
            break
    return trial


def _with_place(setup: Setup, start: Correlation, error: FitError) -> FitError:
    """Name the first row at which a start has no value, if that is why the fit failed."""
    rows = setup.blocks[0].rows
    if all(name in rows for name in start.form.inputs):
        values = start(**inputs_of(start, rows)) + np.zeros(len(rows["weight"]))
        blank = np.flatnonzero(~np.isfinite(values))
        if len(blank):
            return FitError(
                f"{setup.recipe.name}: the model is NaN or infinite at {len(blank)} of the rows, "
                f"first at {rows['source'][blank[0]]}, line {rows['line'][blank[0]]}. The data "
                "there are numbers, so check the equation, its constants and its starting values"
            )
    return FitError(f"{setup.recipe.name}: {error}")


def without_uncertainties(setup: Setup) -> Setup:
    """Return the setup without any stated uncertainty or limit on evaluations."""
    blocks = []
    for block in setup.blocks:
        columns = {k: v for k, v in block.table.columns.items() if not k.startswith("u_")}
        blocks.append(replace(block, table=replace(block.table, columns=columns)))
    return replace(setup, blocks=tuple(blocks), max_evaluations=None)


def _range(setup: Setup, model: Correlation) -> dict[str, tuple[float, float]]:
    """Return the recipe's range, widened to the span of the fitted rows."""
    ranges, block = stated_range(setup.recipe.range, model), setup.blocks[0]
    names = [*model.form.inputs]
    if block.spec.kind == "pvt":
        names = list(dict.fromkeys(["T", "P", *ranges]))
    for name in names:
        x = block.rows[name]
        if block.spec.kind == "pvt" and name == "T":  # saturated rows bear on a surface too
            saturated = [b for b in setup.blocks if record_of(b.spec.kind).saturated]
            x = np.concatenate([x, *(b.rows["T"] for b in saturated)])
        gas = block.spec.kind == "pvt" and name != "T"  # a surface holds down to zero pressure
        low, high = ranges.get(name, (0.0 if gas else np.inf, -np.inf))
        ranges[name] = (min(low, float(x.min())), max(high, float(x.max())))
    return ranges
