"""The branches of an isotherm, for any equation that gives P from T and ρ."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from workbench.fluids.correlation import Correlation
from workbench.fluids.roots import Array, rising_root


def slopes(eos: Correlation, T: Array, rho: Array) -> list[Array]:
    """Return P and ∂P/∂ρ."""
    return eos.derivatives("rho", 1, "P", T=T, rho=rho)


def branch_root(
    eos: Correlation,
    T: Array,
    P: Array,
    start: ArrayLike,
    low: ArrayLike = 0.0,
    high: ArrayLike = np.inf,
    monotonic: ArrayLike = False,
) -> Array:
    """Return the density at P on the branch where `start` lies, as far as its spinodal, or NaN."""
    return rising_root(
        lambda rho, rows: slopes(eos, T[rows], rho),
        P,
        start,
        low,
        high,
        monotonic=monotonic,
        gate=eos.values.get("rhoc", np.nan),
    )


def leave_unstable(eos: Correlation, T: Array, rho: Array, direction: Array) -> Array:
    """Return the nearest density in `direction` (±1) at which the isotherm rises, or NaN."""
    rho, rows = rho.copy(), np.flatnonzero(np.isfinite(rho))
    for step in np.minimum(0.004 * 2.0 ** np.arange(30), 0.1):
        rows = rows[~(slopes(eos, T[rows], rho[rows])[1] > 0)]
        if not rows.size:
            break
        rho[rows] *= np.exp(step * direction[rows])
    rho[rows] = np.nan
    return rho
