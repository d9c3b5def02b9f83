"""Recompute a publication's summary lines, each in its own convention."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from workbench.data import unit
from workbench.fitting.comparing.blocks import within
from workbench.fitting.comparing.comparisons import Floats
from workbench.fitting.judging.fit import Fit
from workbench.fitting.judging.scores import Score
from workbench.recipes.published import Statistic


@dataclass(frozen=True)
class Recomputed:
    """A printed line beside what the fit gives for it on today's rows."""

    statistic: Statistic
    of: str
    unit: str  # "%", or that of a difference
    n: int
    value: float | None

    @property
    def decimals(self) -> int:
        """How many decimals were printed."""
        return max(0, -int(Decimal(self.statistic.printed).as_tuple().exponent))


def published_statistics(fit: Fit) -> list[Recomputed]:
    """Return each of the recipe's printed lines, recomputed with the fit's coefficients."""
    published = fit.recipe.published
    with fit.recipe.section.at("published"):
        return [_recompute(fit, line) for line in (published.statistics if published else ())]


def _recompute(fit: Fit, line: Statistic) -> Recomputed:
    score = next((s for s in fit.scores if s.quantity == line.of), fit.scores[0])
    of = line.of or score.quantity
    if not len(score.table):
        return Recomputed(line, of, "%", 0, None)
    if of == score.quantity:
        measured, calculated = score.measured, score.calculated
    else:
        measured, calculated = score.others.get(of) or score.variable(of)
    text = "%"
    size: float | Floats
    with np.errstate(all="ignore"):
        if line.deviation == "difference":
            text = fit.model.units.get(of, score.table.units.get(of, ""))
            size = unit(text, of, fit.model.values.get("molar_mass")).factor if text else 1.0
        else:
            size = np.abs(calculated if line.deviation == "calculated" else measured) / 100
        deviation = np.where(measured == calculated, 0.0, (measured - calculated) / size)
    picked = _picked(score, line) & np.isfinite(deviation)
    weight = score.table.columns["weight"][picked]
    value = _measure(line.measure, deviation[picked], weight) if picked.any() else None
    return Recomputed(line, of, text, int(picked.sum()), value)


def _picked(score: Score, line: Statistic) -> np.ndarray:
    rows = score.table.columns
    picked = np.ones(len(score.table), dtype=bool)
    if line.rows != "all" and score.block.spec.weight:
        picked &= (rows["weight"] > 0) == (line.rows == "fitted")
    if line.authors:
        picked &= np.array([author in line.authors for author in rows["author_id"]])
    if line.where:
        picked &= np.any([within(rows, spans, score.model.values) for spans in line.where], axis=0)
    return picked


def _measure(name: str, d: Floats, w: Floats) -> float | None:
    if "weight" in name and not w.any():
        return None
    measures: dict[str, Callable[[], Any]] = {
        "rms": lambda: np.sqrt(np.mean(d**2)),
        "aad": lambda: np.mean(np.abs(d)),
        "bias": lambda: np.mean(d),
        "max": lambda: np.max(np.abs(d)),
        "weighted_rms": lambda: np.sqrt(w @ d**2 / w.sum()),
        "weighted_aad": lambda: w @ np.abs(d) / w.sum(),
        "rms_over_weights": lambda: np.sqrt(d @ d / w.sum()),
    }
    with np.errstate(over="ignore"):
        return float(measures[name]())
