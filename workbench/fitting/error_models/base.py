"""What a fit asks of a model of its rows' errors, and what it gives that model to go on."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from workbench.fitting.comparing.blocks import Block
from workbench.fitting.comparing.comparisons import Floats, Rows
from workbench.fluids.correlation import Correlation
from workbench.forms.jet import Number
from workbench.recipes.section import Section
from workbench.solve import NORMAL_MEDIAN

# Gives each row's residual from its calculated value, and the size that it is relative to.
Residual = Callable[[Number, Number], Number]


@dataclass(frozen=True, eq=False)
class Trial:
    """A minimum that has been reached. The lists have an item for each block of the problem."""

    blocks: Sequence[Block]
    models: Sequence[Correlation]
    errors: Sequence[Any]  # the error models that it was reached with
    spent: int  # the number of parameters
    turn: int  # how often this run has estimated the errors so far
    warm: bool  # whether the run began from an earlier fit, with its errors
    alone: Callable[[Block], Correlation]  # fits some of the first block's rows by weights alone


@dataclass(frozen=True, kw_only=True, eq=False)
class ErrorModel(ABC):
    """How the rows of one dataset err. Every start, fit, selection and resampling goes by it."""

    rule: str  # in words, for reports
    robust: bool = False  # whether its residuals go to a robust loss

    @classmethod
    @abstractmethod
    def first(cls, blocks: Sequence[Block], robust: bool) -> tuple[Self, ...]:
        """Return the errors of a correlation's blocks, before anything is fitted."""

    @classmethod
    @abstractmethod
    def settled(cls, trial: Trial) -> bool:
        """Say whether the errors need not be estimated again."""

    @classmethod
    @abstractmethod
    def estimated(cls, trial: Trial) -> list[Self]:
        """Return the errors of each block, as a minimum shows them."""

    @classmethod
    @abstractmethod
    def restored(cls, record: Section, robust: bool) -> Self:
        """Undo `record`."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """Return plain data for a saved fit."""

    @abstractmethod
    def standardiser(self, block: Block, model: Correlation, rows: Rows) -> Residual:
        """Return the residuals of some of a block's rows, each in units of its own error."""

    def whitener(self, block: Block) -> Callable[[Number], Number]:
        """Return the linear map that makes the fitted rows' residuals independent.

        It acts on the last axis, so that it serves for their derivatives too.
        """
        return lambda residuals: residuals

    def reads_uncertainties(self, block: Block) -> bool:
        """Say whether a stated uncertainty bears on the fit."""
        return states_uncertainties(block)


def stated(rows: Rows, quantity: str) -> Any:
    """Return which rows state an uncertainty of a quantity. One of 0 counts as none."""
    if f"u_{quantity}" not in rows:
        return np.zeros(len(rows["weight"]), dtype=bool)
    return rows[f"u_{quantity}"] > 0


def states_uncertainties(block: Block) -> bool:
    """Say whether any fitted row states an uncertainty."""
    names = [name[2:] for name in block.table.columns if name.startswith("u_")]
    return any(stated(block.rows, name).any() for name in names)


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


def logarithmic(residual: Residual, measured: Floats) -> Residual:
    """Take a relative deviation as ln(measured/calculated), which differs only in second order.

    A row that is ten times too high would otherwise pull ten times as hard as its loss allows.
    """

    def taken(calculated: Number, size: Number) -> Number:
        alike = np.real(calculated) * measured > 0
        ratio = measured / np.where(alike, calculated, 1.0)
        nearer = measured * (1 - np.log(np.where(alike, ratio, 1.0)))
        return residual(np.where(alike, nearer, calculated), np.where(alike, measured, size))

    return taken


def robust_spread(residuals: Floats) -> float:
    """Return the standard deviation that the median size of normal residuals implies."""
    sizes = np.sort(np.abs(residuals))
    return float(sizes[len(sizes) // 2] + sizes[(len(sizes) - 1) // 2]) / 2 / NORMAL_MEDIAN
