"""Putting rows with a stated uncertainty, and rows with only a weight, on one scale."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from workbench.catalog import SI_UNITS
from workbench.fitting.comparing.blocks import Block
from workbench.fitting.comparing.comparisons import Floats
from workbench.fitting.solving.preparation import Setup
from workbench.fitting.solving.residuals import standardiser, stated
from workbench.fluids.correlation import Correlation
from workbench.solve import NORMAL_MEDIAN

_SPARE_ROWS = 3  # beyond the number of coefficients, before a scatter means anything


@dataclass(frozen=True)
class Weighting:
    """The uncertainty of a block's weight-1 rows that state none, and the rule in words."""

    sigma: float | None = None  # a fraction, or SI for an absolute residual; None if none is needed
    rule: str = "no row states an uncertainty, so the weights alone count"


def states_uncertainties(block: Block) -> bool:
    """Say whether any fitted row states an uncertainty."""
    names = [name[2:] for name in block.table.columns if name.startswith("u_")]
    return any(stated(block.rows, name).any() for name in names)


def needs_scale(setup: Setup) -> bool:
    """Say whether a fit mixes rows whose residuals have no common unit."""
    blocks = [block for block in setup.blocks if block.size]
    return setup.method == "direct" and (len(blocks) > 1 or any(map(states_uncertainties, blocks)))


def weighting_of(
    setup: Setup, block: Block, model: Correlation, fit_alone: Callable[[Setup], Correlation]
) -> Weighting:
    """Choose a block's scale, given a first fit. `fit_alone` fits a subset of the rows."""
    if not block.size:
        return Weighting(1.0, "no row is fitted")
    quantity = block.spec.quantity
    own = stated(block.rows, quantity)
    inputs = [name for name in block.comparison.columns(model) if stated(block.rows, name).any()]
    also = f"; that of {' and '.join(inputs)} is carried into the residual" if inputs else ""
    if own.all():
        return Weighting(1.0, f"each residual is divided by its row's stated uncertainty{also}")
    count, lone = int((~own).sum()), len(setup.blocks) == 1
    spent = len(setup.varied) if lone else 0
    plain = block.reweighted(~stated(block.table.columns, quantity))
    sigma, origin = block.spec.uncertainty, "the recipe's uncertainty"
    if sigma is None and (count >= spent + _SPARE_ROWS or not own.any()):
        fitted = fit_alone(replace(setup, blocks=(plain,))) if lone and own.any() else model
        sigma = scatter(plain, fitted, spent, robust=setup.loss != "linear")
        origin = f"the scatter of the {count} such rows"
    if not sigma and own.any():
        size = 1.0 if block.spec.residual == "absolute" else np.abs(block.rows[quantity][own])
        with np.errstate(all="ignore"):
            sigma = float(np.median(block.rows[f"u_{quantity}"][own] / size))
        origin = "the median of the stated ones, as such rows are too few to show a scatter"
    sigma = sigma or float(np.finfo(float).eps)
    amount = f"{100 * sigma:.3g} %"
    if block.spec.residual == "absolute":
        amount = f"{sigma:.3g} {SI_UNITS.get(quantity, '')}".strip()
    rule = f"a weight-1 row with no stated uncertainty counts as having {amount}, {origin}"
    if own.any():
        rule = f"{int(own.sum())} rows count by their stated uncertainty, and {rule}"
    return Weighting(sigma, rule + also)


def scatter(block: Block, model: Correlation, spent: int = 0, *, robust: bool = False) -> float:
    """Return √(Σ(w·r)²/(n − spent)) over a block's fitted rows, or its robust counterpart."""
    calculated = block.comparison.calculate(model, block.rows)
    with np.errstate(all="ignore"):
        residuals = standardiser(block, model, block.rows, None)(calculated, calculated)
    residuals = residuals[np.isfinite(residuals)] / block.spec.weight
    if not len(residuals):
        return 0.0
    spread = robust_spread(residuals) if robust else float(np.sqrt(np.mean(residuals**2)))
    return spread * float(np.sqrt(len(residuals) / max(len(residuals) - spent, 1)))


def robust_spread(residuals: Floats) -> float:
    """Return the standard deviation that the median size of normal residuals implies."""
    sizes = np.sort(np.abs(residuals))
    return float(sizes[len(sizes) // 2] + sizes[(len(sizes) - 1) // 2]) / 2 / NORMAL_MEDIAN
