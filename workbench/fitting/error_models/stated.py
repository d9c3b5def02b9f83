"""Independent rows, each counted by its weight and by the uncertainty that it states."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from workbench.catalog import SI_UNITS
from workbench.fitting.comparing.blocks import Block, groups
from workbench.fitting.comparing.comparisons import Floats, Rows
from workbench.fitting.error_models.base import (
    ErrorModel,
    Residual,
    Trial,
    carried,
    logarithmic,
    robust_spread,
    stated,
)
from workbench.fluids.correlation import Correlation
from workbench.forms.jet import Number, absolute
from workbench.recipes.section import Section

_SPARE_ROWS = 3  # beyond the number of coefficients, before a scatter means anything
_TURNS = 2
_PLAIN = 25.0, 4.0  # χ² of the authors' means that is no chance: in all, and for each of them


@dataclass(frozen=True, kw_only=True, eq=False)
class Stated(ErrorModel):
    """`sigma` is the uncertainty of a weight-1 row that states none.

    It is a fraction, or SI for an absolute residual. While it is None, the weights alone count.
    """

    name: ClassVar[str] = "stated"
    sigma: float | None = None
    rule: str = "no row states an uncertainty, so the weights alone count"
    weights_only: bool = False  # whatever the rows state, and whatever other blocks there are

    @property
    def by_weights_alone(self) -> bool:
        return self.sigma is None and not self.robust

    @classmethod
    def first(cls, blocks: Sequence[Block], robust: bool) -> tuple[Self, ...]:
        """The recipe's uncertainties serve if it gives them all."""
        given = len(blocks) > 1 and all(block.spec.uncertainty for block in blocks)
        return tuple(
            cls(sigma=b.spec.uncertainty if given else None, robust=robust) for b in blocks
        )

    @classmethod
    def settled(cls, trial: Trial) -> bool:
        """A scale is needed only where rows whose residuals have no common unit are mixed."""
        if trial.warm or trial.turn == _TURNS or trial.errors[0].weights_only:
            return True
        blocks = [block for block in trial.blocks if block.size]
        return len(blocks) == 1 and not trial.errors[0].reads_uncertainties(blocks[0])

    @classmethod
    def estimated(cls, trial: Trial) -> list[Self]:
        parts = zip(trial.errors, trial.blocks, trial.models, strict=True)
        return [errors._scaled(block, model, trial) for errors, block, model in parts]

    @classmethod
    def restored(cls, record: Section, robust: bool) -> Self:
        return cls(sigma=record.optional("sigma"), rule=record.text("rule"), robust=robust)

    def record(self) -> dict[str, Any]:
        return {"sigma": self.sigma, "rule": self.rule}

    def reads_uncertainties(self, block: Block) -> bool:
        return not self.weights_only and super().reads_uncertainties(block)

    def standardiser(self, block: Block, model: Correlation, rows: Rows) -> Residual:
        """The uncertainties of other columns are carried with the slopes of `model`."""
        measured, weight = rows[block.spec.quantity], rows["weight"] * block.spec.weight
        sigma, relative = self.sigma, block.spec.residual != "absolute"
        if self.robust and relative:
            return logarithmic(
                replace(self, robust=False).standardiser(block, model, rows), measured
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

    def remarks(self, block: Block, residuals: Floats) -> list[str]:
        """Authors plainly disagree if their means lie apart, each by more than it scatters."""
        authors = groups(replace(block.table, columns=block.rows)).values()
        parts = [
            x for index in authors if len(x := residuals[index][np.isfinite(residuals[index])])
        ]
        counts, means = np.array([len(x) for x in parts]), np.array([x.mean() for x in parts])
        if len(parts) < 2 or counts.sum() < len(parts) + 2 * _SPARE_ROWS:
            return []
        own = np.array([x.var() for x in parts])
        variances = np.maximum(own, max(counts @ own / (counts.sum() - len(parts)), 1e-24))
        weights = counts / variances
        chi_square = weights @ (means - np.average(means, weights=weights)) ** 2
        if chi_square < max(_PLAIN[0], _PLAIN[1] * (len(parts) - 1)):
            return []
        return [
            "the authors disagree by more than their scatter, so the band and the standard errors "
            "are too narrow; --weighting consensus allows for that"
        ]

    def _scaled(self, block: Block, model: Correlation, trial: Trial) -> Self:
        if not block.size:
            return replace(self, sigma=1.0, rule="no row is fitted")
        quantity = block.spec.quantity
        own = stated(block.rows, quantity)
        inputs = [x for x in block.comparison.columns(model) if stated(block.rows, x).any()]
        also = f"; that of {' and '.join(inputs)} is carried into the residual" if inputs else ""
        if own.all():
            rule = f"each residual is divided by its row's stated uncertainty{also}"
            return replace(self, sigma=1.0, rule=rule)
        count, lone = int((~own).sum()), len(trial.blocks) == 1
        spent = trial.spent if lone else 0
        plain = block.reweighted(~stated(block.table.columns, quantity))
        sigma, origin = block.spec.uncertainty, "the recipe's uncertainty"
        if sigma is None and (count >= spent + _SPARE_ROWS or not own.any()):
            fitted = trial.alone(plain) if lone and own.any() else model
            sigma = scatter(plain, fitted, spent, robust=self.robust)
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
        return replace(self, sigma=sigma, rule=rule + also)


def scatter(block: Block, model: Correlation, spent: int = 0, *, robust: bool = False) -> float:
    """Return √(Σ(w·r)²/(n − spent)) over a block's fitted rows, or its robust counterpart."""
    calculated = block.comparison.calculate(model, block.rows)
    with np.errstate(all="ignore"):
        residuals = Stated(robust=robust).standardiser(block, model, block.rows)(
            calculated, calculated
        )
    residuals = residuals[np.isfinite(residuals)] / block.spec.weight
    if not len(residuals):
        return 0.0
    spread = robust_spread(residuals) if robust else float(np.sqrt(np.mean(residuals**2)))
    return spread * float(np.sqrt(len(residuals) / max(len(residuals) - spent, 1)))
