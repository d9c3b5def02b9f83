"""Starting values, found from the data and never from published coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, product

import numpy as np

from workbench.errors import FitError, InputError
from workbench.fitting.comparing.comparisons import inputs_of
from workbench.fitting.families import family_of
from workbench.fitting.families.generic import linear_residuals, with_linear_part
from workbench.fitting.minimise import Minimum, is_affine, minimise, objective_of
from workbench.fitting.problem import FREE, FitProblem, Setup
from workbench.fitting.solving.enforcement import verify
from workbench.fitting.solving.objective import Objective, Term
from workbench.fitting.undefined import without_undefined
from workbench.fluids.correlation import Correlation
from workbench.forms.language.expression import parse_expression
from workbench.solve import solve

_MAX_CANDIDATES = 36
_PROJECTED_EVALUATIONS = 300
_POLISHED = 4  # of the candidate starts
_RIDGES = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)


def from_scratch(problem: FitProblem) -> tuple[FitProblem, Minimum]:
    """Minimise a lone correlation from the most promising starts, and keep the best end.

    The problem comes back without the rows at which its residual has no value.
    """
    starts = list(_candidates(problem))
    setup, name = problem.setups[0], starts[0].name
    short = family_of(setup.model.form).objective(problem, {name: starts[0]})
    if not (short and np.isfinite(short.values(short.start).sum())):
        problem = replace(problem, setups=[setup := without_undefined(setup, starts[0])])
    if len(starts) > _POLISHED:
        costs = np.nan_to_num([_cost(problem, start) for start in starts], nan=np.inf)
        costs[0] = -1 if setup.start else costs[0]
        starts = [starts[i] for i in np.argsort(costs, kind="stable")[:_POLISHED]]
    if any(constraint.over for constraint in setup.recipe.constraints):
        starts = [_tamed(setup, start) for start in starts]
    elif not (setup.recipe.constraints or setup.max_evaluations or is_affine(problem)):
        given = starts[: set(setup.start) >= set(setup.varied)]  # a user's own is tried as it is
        starts = given + [_projected(problem, start) for start in starts[len(given) :]]
    best, failure = None, None
    for start in starts:
        try:
            end = minimise(problem, {name: start})
        except FitError as error:
            failure = failure or _with_place(setup, start, error)
            continue
        if best is None or _better(end, best):
            best = end
        if best.solution.converged and setup.start and is_affine(problem):
            break  # the solver has already solved for the linear coefficients itself
    if best is None:
        raise failure or FitError(f"{name}: there is no start")
    return problem, best


def inside(value: float, bounds: tuple[float, float] | None) -> float:
    """Return a start that lies strictly within its bounds."""
    low, high = bounds or (-np.inf, np.inf)
    margin = min(1e-3 * abs(low if value <= low else high) or 1e-3, (high - low) / 2)
    return low + margin if value <= low else high - margin if value >= high else value


def _candidates(problem: FitProblem) -> Iterator[Correlation]:
    """Yield models to start from: the user's own first, then with the linear part solved for."""
    (setup,) = problem.setups
    model, form, linear, bounds = setup.model, setup.model.form, setup.linear, setup.bounds
    others = [name for name in setup.varied if name not in linear]
    own = {name: inside(x, bounds.get(name)) for name, x in setup.start.items()}
    own = {name: own[name] for name in setup.varied if name in own}
    for name in form.logarithmic:
        if own.get(name, 1.0) <= 0:
            raise InputError(f'the start of "{name}" must be positive')
    if own.keys() >= set(setup.varied):
        yield model.with_values(own)
        if not linear and not form.starts:
            return
    choices = [_choices(setup, name, own) for name in others]
    for values in islice(product(*choices), _MAX_CANDIDATES):
        trial = model.with_values(
            dict.fromkeys(linear, 0.0) | dict(zip(others, values, strict=True))
        )
        yield family_of(form).start(problem, trial)


def _choices(setup: Setup, name: str, own: Mapping[str, float]) -> list[float]:
    model, form, bounds = setup.model, setup.model.form, setup.bounds
    values = [source[name] for source in (own, model.values) if name in source][:1]
    if name in form.starts and name not in model.values:
        rows = setup.blocks[0].rows
        scope = {**model.local}
        for axis, quantity in (("x", form.inputs[0]), ("y", form.target)):
            factor, offset = model.conversion(quantity) if name in form.coefficients else (1, 0)
            data = (rows[quantity] - offset) / factor
            scope |= {f"{axis}min": data.min(), f"{axis}max": data.max()}
        values += [float(parse_expression(text).evaluate(scope)) for text in form.starts[name]]
    if not values and name == "Tc" and bounds.get(name, FREE)[0] > 0:
        values = [factor * bounds[name][0] for factor in (1.01, 1.2)]
    if not values and np.isfinite(ends := bounds.get(name, FREE)).all():
        values = [ends[0] + part * (ends[1] - ends[0]) for part in (0.5, 0.1, 0.9)]
    if not values:
        remedy = "[start]" if setup.recipe.fluid.name else f"--start {name}=VALUE"
        raise InputError(
            f'"{name}" does not enter the equation linearly, so it needs a starting value '
            f"({remedy}); or is it a constant or a column that is missing?"
        )
    return list(dict.fromkeys(inside(value, bounds.get(name)) for value in values))


def _projected(problem: FitProblem, model: Correlation) -> Correlation:
    """Improve a start by searching the nonlinear values alone, with the linear ones solved for.

    That follows the narrow, curved valleys in which a search of all of them together crawls.
    """
    (setup,), parameters = problem.setups, problem.parameters
    linear = [p.logarithmic or p.name in model.form.linear for p in parameters]
    if all(linear) or not any(linear) or setup.blocks[0].comparison.implicit or setup.blocks[1:]:
        return model
    residuals = linear_residuals(setup)
    with np.errstate(all="ignore"):
        usable = np.isfinite(residuals(model))
    term = Term(model.name, int(usable.sum()), lambda _: lambda m: residuals(m)[..., usable])
    objective = Objective({model.name: model}, parameters, [term])
    try:
        squares = objective.problem(start=np.where(linear, 0.0, objective.start), linear=linear)
        return objective.at(solve(squares, max_evaluations=_PROJECTED_EVALUATIONS).x)[model.name]
    except FitError:
        return model


def _cost(problem: FitProblem, start: Correlation) -> float:
    """Return the sum of squares at a start, as far as it is known without solving for roots."""
    objective = objective_of(problem, {start.name: start}, estimate=True)
    with np.errstate(all="ignore"):
        return float(np.sum(objective.values(objective.start) ** 2))


def _better(new: Minimum, old: Minimum) -> bool:
    """Say whether an end is clearly lower. One that has not converged must be twice as low."""
    costs = [end.cost * (1 if end.solution.converged else 2) for end in (new, old)]
    return costs[0] < costs[1] * (1 - 1e-6)


def _tamed(setup: Setup, start: Correlation) -> Correlation:
    """Prefer a start that already has the shape asked for; a wild one may overflow."""
    if setup.blocks[0].comparison.implicit:
        return start
    ranges = [constraint for constraint in setup.recipe.constraints if constraint.over]
    damped = with_linear_part(setup, start.with_values(dict.fromkeys(setup.linear, 0.0)), _RIDGES)
    for trial in (start, *damped):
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
