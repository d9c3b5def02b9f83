"""Rows at which a residual has no value, whatever the coefficients."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from workbench.fitting.comparing.blocks import Block
from workbench.fitting.problem import Setup
from workbench.fitting.solving.residuals import variable_of
from workbench.fluids.correlation import Correlation
from workbench.forms.language.expression import parse_expression


def without_undefined(setup: Setup, model: Correlation) -> Setup:
    """Set such rows of the first block aside. `model` has any values for the coefficients."""
    return setup.with_first(_defined(setup, model)) if setup.blocks[0].size else setup


def _defined(setup: Setup, start: Correlation) -> Block:
    block, variable = setup.blocks[0], setup.variable
    rows = block.table.columns
    if variable:
        undefined = ~np.isfinite(variable_of(start, parse_expression(variable), rows))
        reason = f"{variable}, in which the fit is made, has no value here"
    elif block.spec.residual == "relative" and not block.comparison.implicit:
        undefined = block.comparison.calculate(start, rows) == 0
        if undefined.any():
            other = start.with_values(dict.fromkeys(start.form.linear, 1.0137))
            undefined &= block.comparison.calculate(other, rows) == 0
        reason = "the equation is 0 here, so there is no relative deviation"
    else:
        return block
    undefined = undefined & (rows["weight"] > 0)
    if not undefined.any() or undefined.sum() == block.size:
        return block
    table = block.table.without(dict.fromkeys(np.flatnonzero(undefined).tolist(), reason))
    return replace(block, table=table)
