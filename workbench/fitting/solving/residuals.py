"""What a fit minimises for a block of rows: the whitened deviations, or the authors' variable."""

from __future__ import annotations

from typing import Any

import numpy as np

from workbench.catalog import SI_UNITS
from workbench.errors import InputError
from workbench.fitting.comparing.blocks import Block
from workbench.fitting.comparing.comparisons import Calculation, Rows, inputs_of
from workbench.fitting.error_models.base import ErrorModel
from workbench.fitting.solving.objective import Term
from workbench.fluids.correlation import Correlation
from workbench.forms.jet import Number
from workbench.forms.language.expression import Expression


def deviation_term(
    block: Block, model: Correlation, errors: ErrorModel, *, whitened: bool = True
) -> Term:
    """Return the residuals of the direct method."""
    residual, whiten = errors.standardiser(block, model, block.rows), errors.whitener(block, model)

    def bind(present: Correlation) -> Calculation:
        calculate = block.comparison.about(present, block.rows)

        def calculation(other: Correlation) -> Number:
            value = calculate(other)
            return whiten(residual(value, value)) if whitened else residual(value, value)

        return calculation

    return Term(model.name, block.size, bind)


def estimate_term(block: Block, model: Correlation, errors: ErrorModel) -> Term:
    """Return a stand-in for `deviation_term` that needs no root, with the slopes of `model`."""
    if not block.comparison.implicit and block.spec.residual == "absolute":
        return deviation_term(block, model, errors)
    residual, whiten = errors.standardiser(block, model, block.rows), errors.whitener(block, model)
    with np.errstate(all="ignore"):
        calculate = block.comparison.estimate(model, block.rows)
    measured = block.rows[block.spec.quantity]
    size = np.where(measured == 0, np.inf, measured)
    return Term(
        model.name, block.size, lambda _: lambda other: whiten(residual(calculate(other), size))
    )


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


def variable_term(
    block: Block, model: Correlation, variable: Expression, errors: ErrorModel
) -> Term:
    """Return the residuals of the original method."""
    rows = block.rows
    inputs, whiten = inputs_of(model, rows), errors.whitener(block, model)
    quantity = block.spec.quantity if block.spec.quantity in model.form.outputs else None

    def calculation(other: Correlation) -> Number:
        if quantity in (None, other.form.target):
            calculated = variable_of(other, variable, rows, other(**inputs))
        else:
            calculated = variable_of(other, variable, {**rows, quantity: other(quantity, **inputs)})
        return whiten(rows["weight"] * (variable_of(other, variable, rows) - calculated))

    return Term(model.name, block.size, lambda _: calculation)
