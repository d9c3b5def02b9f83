"""Integrals along an isotherm, for an equation of state that gives only the pressure.

They are the changes in U, S and Cv over those of the ideal gas, as the rows of one array:

    ΔU = ∫ (P − T·∂P/∂T)/ρ² dρ,  ΔS = ∫ (ρ·R − ∂P/∂T)/ρ² dρ,  ΔCv = −T·∫ ∂²P/∂T²/ρ² dρ
"""

from __future__ import annotations

from functools import cache

import numpy as np

from workbench.fluids.correlation import Correlation
from workbench.fluids.roots import Array
from workbench.forms.goodwin_eos_base import GoodwinEquation
from workbench.forms.quadrature import gauss

_NODES = 32
_BATCH = 400  # states at a time, so that their nodes stay in the processor's cache


def from_zero(eos: Correlation, T: Array, rho: Array, lowest: float = 0.0) -> Array:
    """Integrate from the ideal gas. Below the density `lowest` the integrands are held constant."""
    rhoc = eos.values.get("rhoc", np.inf)
    total = np.zeros((3, T.size))
    thin, dense = (rho > 0) & (rho <= rhoc), rho > rhoc
    total[:, thin] = _from_zero(eos, T[thin], rho[thin], lowest)
    # The critical density ends a panel, since the integrands peak there. All share the first.
    distinct, index = np.unique(T[dense], return_inverse=True)
    shared = _from_zero(eos, distinct, np.array(rhoc), lowest)[:, index]
    total[:, dense] = shared + between(eos, T[dense], np.array(rhoc), rho[dense])
    if isinstance(eos.form, GoodwinEquation):  # Cv diverges on the way through the critical point
        total[2, (abs(T / eos.values["Tc"] - 1) < 1e-7) & (rho > rhoc * (1 - 1e-3))] = np.nan
    return total


def between(
    eos: Correlation, T: Array, start: Array, end: Array, logarithmic: bool = False
) -> Array:
    """Integrate from one density to another, by Gauss nodes crowded cubically at both ends."""
    u, w = _crowded(2 * _NODES if logarithmic else _NODES)
    total = np.empty((3, T.size))
    for first in range(0, T.size, _BATCH):
        rows = slice(first, first + _BATCH)
        a, b = (x[rows, None] if x.ndim else x for x in (start, end))
        if logarithmic:
            rho = a * (b / a) ** u
            weights = w * rho * np.log(b / a)
        else:
            rho, weights = a + (b - a) * u, w * (b - a)
        total[:, rows] = (_integrands(eos, T[rows, None], rho) * weights).sum(axis=-1)
    return total


def _from_zero(eos: Correlation, T: Array, rho: Array, lowest: float) -> Array:
    if not lowest or not T.size:
        return between(eos, T, np.zeros(()), rho)
    cut = np.asarray(np.minimum(rho, lowest))
    return np.asarray(between(eos, T, cut, rho, logarithmic=True) + cut * _integrands(eos, T, cut))


def _integrands(eos: Correlation, T: Array, rho: Array) -> Array:
    P, slope, curvature = eos.derivatives("T", 2, "P", T=T, rho=rho)
    parts = np.stack([P - T * slope, rho * eos.values["R"] - slope, -T * curvature])
    return np.asarray(parts / rho / rho)


@cache
def _crowded(nodes: int) -> tuple[Array, Array]:
    u, w = gauss(nodes)
    return u**3 * (10 - 15 * u + 6 * u * u), 30 * (u * (1 - u)) ** 2 * w
