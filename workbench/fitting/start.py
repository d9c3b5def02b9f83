"""Starting values, found from the data and never from published coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

import numpy as np

from workbench.errors import InputError
from workbench.fitting.blocks import limits_of
from workbench.fitting.comparisons import Floats, inputs_of
from workbench.fitting.helmholtz_start import from_ideal_gas
from workbench.fitting.objective import gradient
from workbench.fitting.preparation import Setup
from workbench.fluids.correlation import Correlation
from workbench.forms.expression import parse_expression
from workbench.forms.formula import Formula
from workbench.forms.helmholtz import Helmholtz
from workbench.forms.jet import Number, derivatives
from workbench.solve import solve_linear

Bounds = Mapping[str, tuple[float, float]]

_MAX_CANDIDATES = 36
_CLEARANCE = 1e-9  # a fitted limit, such as Tc, stays this much beyond the last row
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
    form, block = model.form, setup.blocks[0]
    rows = block.rows
    target = block.spec.quantity if block.spec.quantity in form.outputs else form.target
    inputs, measured = inputs_of(model, rows), rows[target]
    variable = parse_expression((target == form.target and form.linear_variable) or target)

    def of(other: Correlation, value: Number) -> Number:
        return other.variable(variable, **inputs, **{target: value})

    def calculated(other: Correlation) -> Number:
        if isinstance(form, Formula) and form.linear_as_written:
            return other.variable(form.equation.right, **inputs)
        return of(other, other(target, **inputs))

    with np.errstate(all="ignore"):
        value, slope = derivatives(lambda y: of(model, y), measured, 1)
        size = 1.0 if block.spec.residual == "absolute" else measured
        if block.spec.residual == "density" and target == "P":  # ρ·∂P/∂ρ, roughly
            size = measured + rows["rho"] * model.values["R"] * rows["T"]
        weight = rows["weight"] / np.abs(slope * size)
        matrix = gradient(model, linear, block.size, calculated) * weight[:, None]
        return matrix, (value - calculated(model)) * weight
