"""What a fit minimises for a block of rows: w·deviation/uncertainty, or the authors' variable."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.catalog import SI_UNITS
from workbench.errors import InputError
from workbench.fitting.comparing.blocks import Block
from workbench.fitting.comparing.comparisons import Calculation, Floats, Rows, inputs_of
from workbench.fitting.solving.objective import Term
from workbench.fluids.correlation import Correlation
from workbench.forms.jet import Number, absolute
from workbench.forms.language.expression import Expression


def stated(rows: Rows, quantity: str) -> Any:
    """Return which rows state an uncertainty of a quantity. One of 0 counts as none."""
    if f"u_{quantity}" not in rows:
        return np.zeros(len(rows["weight"]), dtype=bool)
    return rows[f"u_{quantity}"] > 0


def carried(block: Block, model: Correlation, rows: Rows) -> Floats | None:
    """Return the variance that the uncertainties of a row's other columns add, if there are any."""
    variance = None
    for name in block.comparison.columns(model):
        given = stated(rows, name)
        if given.any():
            with np.errstate(all="ignore"):
                part = (block.comparison.sensitivity(model, rows, name) * rows[f"u_{name}"]) ** 2
            # An infinite slope, as at the critical point, leaves a row no weight.
            part = np.where(given, np.nan_to_num(part, nan=1e200, posinf=1e200), 0.0)
            variance = part if variance is None else variance + part
    return variance


def standardiser(
    block: Block, model: Correlation, rows: Rows, sigma: float | None
) -> Callable[[Number, Number], Number]:
    """Return the residual as a function of the calculated value and of the size it is relative to.

    `sigma` is the uncertainty of a weight-1 row that states none. If it is None, stated
    uncertainties are ignored. Those of other columns are carried with the slopes of `model`.
    """
    measured, weight = rows[block.spec.quantity], rows["weight"] * block.spec.weight
    relative = block.spec.residual != "absolute"
    if block.robust and relative:
        return _logarithmic(
            standardiser(replace(block, robust=False), model, rows, sigma), measured
        )
    own = stated(rows, block.spec.quantity)
    extra = None if sigma is None else carried(block, model, rows)
    if sigma is None or (extra is None and not own.any()):
        weight = weight / (sigma or 1.0)
        if relative:
            return lambda calculated, size: weight * (measured - calculated) / absolute(size)
        return lambda calculated, size: weight * (measured - calculated)
    fixed = np.where(own, rows.get(f"u_{block.spec.quantity}", 0.0), 0.0) ** 2
    fixed = fixed if extra is None else fixed + extra
    assumed = np.where(own, 0.0, sigma**2)

    def residual(calculated: Number, size: Number) -> Number:
        variance = fixed + assumed * (size * size if relative else 1.0)
        return weight * (measured - calculated) / np.sqrt(variance)

    return residual


def _logarithmic(
    residual: Callable[[Number, Number], Number], measured: Floats
) -> Callable[[Number, Number], Number]:
    """Take a relative deviation as ln(measured/calculated), which differs only in second order.

    A row that is ten times too high would otherwise pull ten times as hard as its loss allows.
    """

    def logarithmic(calculated: Number, size: Number) -> Number:
        alike = np.real(calculated) * measured > 0
        ratio = measured / np.where(alike, calculated, 1.0)
        nearer = measured * (1 - np.log(np.where(alike, ratio, 1.0)))
        return residual(np.where(alike, nearer, calculated), np.where(alike, measured, size))

    return logarithmic


def deviation_term(block: Block, model: Correlation, sigma: float | None) -> Term:
    """Return the residuals of the direct method."""
    residual = standardiser(block, model, block.rows, sigma)

    def bind(present: Correlation) -> Calculation:
        calculate = block.comparison.about(present, block.rows)

        def calculation(other: Correlation) -> Number:
            value = calculate(other)
            return residual(value, value)

        return calculation

    return Term(model.name, block.size, bind)


def estimate_term(block: Block, model: Correlation, sigma: float | None) -> Term:
    """Return a stand-in for `deviation_term` that needs no root, with the slopes of `model`."""
    if not block.comparison.implicit and block.spec.residual == "absolute":
        return deviation_term(block, model, sigma)
    residual = standardiser(block, model, block.rows, sigma)
    with np.errstate(all="ignore"):
        calculate = block.comparison.estimate(model, block.rows)
    measured = block.rows[block.spec.quantity]
    size = np.where(measured == 0, np.inf, measured)
    return Term(model.name, block.size, lambda _: lambda other: residual(calculate(other), size))


def variable_of(model: Correlation, variable: Expression, rows: Rows, value: Number = None) -> Any:
    """Evaluate a formula on rows: as measured, or with `value` in place of the form's target.

    A column that bears the formula's own name, as printed, stands in for the measured values.
    """
    names = {*model.form.inputs, *model.form.outputs, *variable.names}
    state: dict[str, Any] = {name: rows[name] for name in names & rows.keys() if name in SI_UNITS}
    state.update(inputs_of(model, rows))
    state[model.form.target] = rows.get(model.form.target) if value is None else value
    try:
        result = model.variable(variable, **state)
    except KeyError as error:
        raise InputError(
            f'{model.name}: "{variable}" uses {error}, which is no column, constant or symbol'
        ) from None
    if value is None and str(variable) in rows and str(variable) not in (*SI_UNITS, *state):
        printed = rows[str(variable)]
        return np.where(np.isnan(printed), result, printed)
    return result


def variable_term(block: Block, model: Correlation, variable: Expression) -> Term:
    """Return the residuals of the original method."""
    rows = block.rows
    inputs = inputs_of(model, rows)
    quantity = block.spec.quantity if block.spec.quantity in model.form.outputs else None

    def calculation(other: Correlation) -> Number:
        if quantity in (None, other.form.target):
            calculated = variable_of(other, variable, rows, other(**inputs))
        else:
            calculated = variable_of(other, variable, {**rows, quantity: other(quantity, **inputs)})
        return rows["weight"] * (variable_of(other, variable, rows) - calculated)

    return Term(model.name, block.size, lambda _: calculation)
