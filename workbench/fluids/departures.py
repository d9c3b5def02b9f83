"""Integrals along an isotherm, for an equation of state that gives only the pressure.

They are the changes in U, S and Cv over those of the ideal gas, as the rows of one array:

    ΔU = ∫ (P − T·∂P/∂T)/ρ² dρ,  ΔS = ∫ (ρ·R − ∂P/∂T)/ρ² dρ,  ΔCv = −T·∫ ∂²P/∂T²/ρ² dρ
"""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

import numpy as np

from workbench.fluids.correlation import Correlation
from workbench.fluids.eos import eos_of
from workbench.fluids.roots import Array
from workbench.forms.quadrature import gauss

_NODES = 32
_NEGLIGIBLE = 1e-6  # of an integrand; the error of the rule is about the square of this
_MIDDLE, _HALF_WIDTH = -2.5, 4.0  # of the series in ln(T/Tc − 1): from 1.0015 to 5.5 Tc
_BATCH = 30_000  # nodes at a time, so that they stay in the processor's cache


def from_zero(eos: Correlation, T: Array, rho: Array, lowest: float = 0.0) -> Array:
    """Integrate from the ideal gas. Below the density `lowest` the integrands are held constant."""
    rhoc = eos.values.get("rhoc", np.inf)
    total = np.zeros((3, T.size))
    thin, dense = (rho > 0) & (rho <= rhoc), rho > rhoc
    total[:, thin] = _from_zero(eos, T[thin], rho[thin], lowest)
    # The critical density ends a panel, since the integrands peak there. All share the first.
    shared = _to_critical_density(eos, T[dense], lowest)
    total[:, dense] = shared + between(eos, T[dense], np.array(rhoc), rho[dense])
    if not eos_of(eos).analytic:  # Cv diverges on the way through the critical point
        total[2, (abs(T / eos.values["Tc"] - 1) < 1e-7) & (rho > rhoc * (1 - 1e-3))] = np.nan
    return total


def between(
    eos: Correlation, T: Array, start: Array, end: Array, logarithmic: bool = False
) -> Array:
    """Integrate from one density to another, by Gauss nodes crowded cubically at both ends."""
    u, w = _crowded(2 * _NODES if logarithmic else _NODES)
    total = np.empty((3, T.size))
    for rows in _batches(T.size, u.size):
        a, b = (x[rows, None] if x.ndim else x for x in (start, end))
        if logarithmic:
            rho = a * (b / a) ** u
            weights = w * rho * np.log(b / a)
        else:
            rho, weights = a + (b - a) * u, w * (b - a)
        total[:, rows] = (_integrands(eos, T[rows, None], rho) * weights).sum(axis=-1)
    return total


def compressing(eos: Correlation, T: Array, start: Array, end: Array) -> Array:
    """Integrate within the liquid, where a few plain Gauss nodes do unless Tc is near.

    They are trusted where the integrands' last two Legendre coefficients are negligible.
    """
    u, w, last_two = _plain(3 * _NODES // 8)
    total, rough, width = np.empty((3, T.size)), np.empty(T.size, dtype=bool), end - start
    for rows in _batches(T.size, u.size):
        values = _integrands(eos, T[rows, None], start[rows, None] + width[rows, None] * u)
        total[:, rows] = values @ w * width[rows]
        smooth = abs(values @ last_two).sum(axis=-1) <= _NEGLIGIBLE * (abs(values) @ w)
        rough[rows] = ~smooth.all(axis=0)
    total[:, rough] = between(eos, T[rough], start[rough], end[rough])
    return total


def _batches(states: int, nodes: int) -> list[slice]:
    size = _BATCH // nodes
    return [slice(first, first + size) for first in range(0, states, size)]


def _to_critical_density(eos: Correlation, T: Array, lowest: float) -> Array:
    """Integrate from zero to ρc: a function of T alone, which has a series away from Tc."""
    total, direct = np.empty((3, T.size)), np.ones(T.size, dtype=bool)
    if not T.size:
        return total
    if not eos_of(eos).analytic:
        with np.errstate(all="ignore"):
            x = (np.log(T / eos.values["Tc"] - 1) - _MIDDLE) / _HALF_WIDTH
        if (inside := abs(x) <= 1).any() and (series := _series(eos, lowest, _NODES)) is not None:
            total[:, inside], direct = np.polynomial.chebyshev.chebval(x[inside], series), ~inside
    distinct, index = np.unique(T[direct], return_inverse=True)
    total[:, direct] = _from_zero(eos, distinct, np.array(eos.values["rhoc"]), lowest)[:, index]
    return total


@lru_cache(maxsize=16)
def _series(eos: Correlation, lowest: float, nodes: int) -> Array | None:
    """Return those integrals as Chebyshev series in ln(T/Tc − 1), if they converge."""

    def integrals(x: Array) -> Any:
        T = eos.values["Tc"] * (1 + np.exp(_MIDDLE + _HALF_WIDTH * x))
        return _from_zero(eos, T, np.array(eos.values["rhoc"]), lowest).T

    series = np.asarray(np.polynomial.chebyshev.chebinterpolate(integrals, 3 * nodes // 2))
    return series if (abs(series[-2:]) <= 1e-11 * abs(series[0])).all() else None


def _from_zero(eos: Correlation, T: Array, rho: Array, lowest: float) -> Array:
    if not lowest or not T.size:
        return between(eos, T, np.zeros(()), rho)
    cut = np.asarray(np.minimum(rho, lowest))
    return np.asarray(between(eos, T, cut, rho, logarithmic=True) + cut * _integrands(eos, T, cut))


def _integrands(eos: Correlation, T: Array, rho: Array) -> Array:
    P, slope, curvature = eos.derivatives("T", 2, "P", T=T, rho=rho)
    parts = np.stack([P - T * slope, rho * eos.values["R"] - slope, -T * curvature])
    parts /= rho  # twice, since the square of a thin gas's density may underflow
    parts /= rho
    return np.asarray(parts)


@cache
def _plain(nodes: int) -> tuple[Array, Array, Array]:
    u, w = gauss(nodes)
    terms = np.polynomial.legendre.legvander(2 * u - 1, nodes - 1) * (2 * np.arange(nodes) + 1)
    return u, w, w[:, None] * terms[:, -2:]


@cache
def _crowded(nodes: int) -> tuple[Array, Array]:
    u, w = gauss(nodes)
    return u**3 * (10 - 15 * u + 6 * u * u), 30 * (u * (1 - u)) ** 2 * w
