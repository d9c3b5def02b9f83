"""Starting values, found from the data and never from published coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product

import numpy as np

from workbench.errors import FitError, InputError
from workbench.fitting.comparing.blocks import limits_of
from workbench.fitting.comparing.comparisons import Calculation, Floats, inputs_of
from workbench.fitting.solving.helmholtz_start import from_ideal_gas
from workbench.fitting.solving.objective import Objective, Parameter, Term, gradient, parameters_of
from workbench.fitting.solving.preparation import Setup
from workbench.fluids.correlation import Correlation
from workbench.forms.eos.helmholtz import Helmholtz
from workbench.forms.jet import Number, absolute, derivatives
from workbench.forms.language.expression import parse_expression
from workbench.solve import Problem, solve, solve_linear

Bounds = Mapping[str, tuple[float, float]]

_MAX_CANDIDATES = 36
_CLEARANCE = 1e-9  # a fitted limit, such as Tc, stays this much beyond the last row
_PROJECTED_EVALUATIONS = 300
_RIDGES = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)


def bounds_of(setup: Setup) -> dict[str, tuple[float, float]]:
    """Return the form's bounds on what is varied, with each limit kept beyond the fitted rows."""
    form = setup.model.form
    bounds = {name: form.bounds[name] for name in setup.varied if name in form.bounds}
    for block in setup.blocks:
        for limit in limits_of(block.spec, setup.model):
            if limit.at in setup.varied and block.size and limit.input in block.rows:
                low, high = bounds.get(limit.at, (-np.inf, np.inf))
                x = block.rows[limit.input]
                if limit.upper:
                    low = max(low, float(x.max()) * (1 + _CLEARANCE))
                else:
                    high = min(high, float(x.min()) * (1 - _CLEARANCE))
                bounds[limit.at] = (low, high)
    return bounds


def inside(value: float, bounds: tuple[float, float] | None) -> float:
    """Return a start that lies strictly within its bounds."""
    low, high = bounds or (-np.inf, np.inf)
    margin = min(1e-3 * abs(low if value <= low else high) or 1e-3, (high - low) / 2)
    return low + margin if value <= low else high - margin if value >= high else value


def candidates(setup: Setup, bounds: Bounds) -> Iterator[Correlation]:
    """Yield models to start from: the user's own first, then with the linear part solved for."""
    model, form = setup.model, setup.model.form
    linear = [name for name in setup.varied if name in form.linear]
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
    choices = [_choices(setup, name, own, bounds) for name in others]
    for values in islice(product(*choices), _MAX_CANDIDATES):
        trial = model.with_values(
            dict.fromkeys(linear, 0.0) | dict(zip(others, values, strict=True))
        )
        if isinstance(form, Helmholtz):
            yield from_ideal_gas(setup, trial)
        else:
            yield _with_linear_part(setup, trial, linear, [0.0])[0]


def smoother(setup: Setup, model: Correlation) -> list[Correlation]:
    """Return starts whose linear coefficients are ever more damped, for a curve that runs wild."""
    linear = [name for name in setup.varied if name in model.form.linear]
    return _with_linear_part(setup, model.with_values(dict.fromkeys(linear, 0.0)), linear, _RIDGES)


def _choices(setup: Setup, name: str, own: Mapping[str, float], bounds: Bounds) -> list[float]:
    model, form = setup.model, setup.model.form
    values = [source[name] for source in (own, model.values) if name in source][:1]
    if name in form.starts and name not in model.values:
        rows = setup.blocks[0].rows
        scope = {**model.local}
        for axis, quantity in (("x", form.inputs[0]), ("y", form.target)):
            factor, offset = model.conversion(quantity) if name in form.coefficients else (1, 0)
            data = (rows[quantity] - offset) / factor
            scope |= {f"{axis}min": data.min(), f"{axis}max": data.max()}
        values += [float(parse_expression(text).evaluate(scope)) for text in form.starts[name]]
    if not values and name == "Tc" and name in bounds:
        values = [factor * bounds[name][0] for factor in (1.01, 1.2)]
    if not values:
        remedy = "[start]" if setup.recipe.fluid.name else f"--start {name}=VALUE"
        raise InputError(
            f'"{name}" does not enter the equation linearly, so it needs a starting value '
            f"({remedy}); or is it a constant or a column that is missing?"
        )
    return list(dict.fromkeys(inside(value, bounds.get(name)) for value in values))


def _with_linear_part(
    setup: Setup, model: Correlation, linear: Sequence[str], ridges: Sequence[float]
) -> list[Correlation]:
    """Fit the linear coefficients, which `model` holds as 0, in the form's linear variable."""
    if not linear:
        return [model]
    matrix, wanted = linear_system(setup, model, linear)
    usable = np.isfinite(wanted) & np.isfinite(matrix).all(axis=1)
    if not usable.all():
        matrix, wanted = matrix[usable], wanted[usable]
    if not len(wanted):
        return [model]
    models = []
    for ridge in ridges:
        a, b = matrix, wanted
        if ridge:
            a = np.vstack([matrix, ridge * np.diag(np.linalg.norm(matrix, axis=0))])
            b = np.concatenate([wanted, np.zeros(len(linear))])
        x = solve_linear(a, b).x
        models.append(model.with_values(dict(zip(linear, x.tolist(), strict=True))))
    return models


def linear_system(setup: Setup, model: Correlation, linear: Sequence[str]) -> tuple[Floats, Floats]:
    """Return A and b, such that A·x − b is about the first block's residual for coefficients x.

    `model` holds those coefficients as 0. A row at which the variable has no value is NaN.
    """
    residuals = _linear_residuals(setup)
    with np.errstate(all="ignore"):
        return -gradient(model, linear, setup.blocks[0].size, residuals), residuals(model)


def projected(setup: Setup, model: Correlation, bounds: Bounds) -> Correlation:
    """Improve a start by searching the nonlinear values alone, with the linear ones solved for.

    That follows the narrow, curved valleys in which a search of all of them together crawls.
    """
    parameters = parameters_for(setup, bounds)
    linear = np.array([p.logarithmic or p.name in model.form.linear for p in parameters])
    residuals, block = _linear_residuals(setup), setup.blocks[0]
    if linear.all() or not linear.any() or block.comparison.implicit or len(setup.blocks) > 1:
        return model
    with np.errstate(all="ignore"):
        usable = np.isfinite(residuals(model))
    term = Term(model.name, int(usable.sum()), lambda _: lambda m: residuals(m)[..., usable])
    objective = Objective({model.name: model}, parameters, [term])
    ends = np.array([bounds.get(name, (-np.inf, np.inf)) for name in setup.varied])
    start = np.where(linear, 0.0, objective.start)
    problem = Problem(setup.varied, start, objective.values, objective.jacobian, linear=linear)
    problem = replace(problem, lower=ends[:, 0], upper=ends[:, 1])
    try:
        return objective.at(solve(problem, max_evaluations=_PROJECTED_EVALUATIONS).x)[model.name]
    except FitError:
        return model


def parameters_for(setup: Setup, bounds: Bounds) -> list[Parameter]:
    """Return a fit's parameters: as logarithms where the form asks for it and no bound applies."""
    logarithmic = [name for name in setup.model.form.logarithmic if name not in bounds]
    return parameters_of(setup.model, setup.varied, logarithmic)


def _linear_residuals(setup: Setup) -> Calculation:
    """Return the first block's residuals to first order, taken in the form's linear variable."""
    form, block = setup.model.form, setup.blocks[0]
    rows = block.rows
    target = block.spec.quantity if block.spec.quantity in form.outputs else form.target
    inputs, measured = inputs_of(setup.model, rows), rows[target]
    variable = parse_expression((target == form.target and form.linear_variable) or target)
    size = 1.0 if block.spec.residual == "absolute" else measured
    if block.spec.residual == "density" and target == "P":  # ρ·∂P/∂ρ, roughly
        size = measured + rows["rho"] * setup.model.values["R"] * rows["T"]

    def residuals(model: Correlation) -> Number:
        def of(value: Number) -> Number:
            return model.variable(variable, **inputs, **{target: value})

        value, slope = derivatives(of, measured, 1)
        if form.linear_side:
            calculated = model.variable(form.linear_side, **inputs)
        else:
            calculated = of(model(target, **inputs))
        return (value - calculated) * (rows["weight"] / absolute(slope * size))

    return residuals
