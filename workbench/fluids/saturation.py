"""The coexistence boundary of an equation of state."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.fluids.correlation import Correlation
from workbench.fluids.isotherm import (
    branch_root,
    dense_end,
    entropy_difference,
    gibbs_difference,
    require_eos,
    slopes,
)
from workbench.fluids.roots import Array, flat, rising_root
from workbench.forms.eos.goodwin_base import ON_DENSITIES, GoodwinEquation

_SCAN = np.concatenate([np.geomspace(1e-7, 0.02, 30)[:-1], np.linspace(0.02, 1, 150)])
_BATCH = 500  # isotherms scanned at once


def saturation(eos: Correlation, T: ArrayLike) -> tuple[Array, Array, Array]:
    """Return the vapor pressure and the densities of liquid and vapor, or NaN above Tc.

    Goodwin's equations take them from the curves that they stand on. For any other, the phases
    have equal pressures and Gibbs energies (Maxwell's criterion).
    """
    require_eos(eos)
    shape, (T,) = flat(T)
    distinct, index = np.unique(np.where(T > 0, T, np.nan), return_inverse=True)
    if isinstance(eos.form, GoodwinEquation):
        sides = [boundary_density(eos, distinct, side) for side in ("liquid", "vapor")]
        found = np.array([vapor_pressure(eos, distinct), *sides])
    else:
        batches = np.array_split(distinct, distinct.size // _BATCH + 1)
        with np.errstate(all="ignore"):
            found = np.concatenate([_maxwell(eos, batch) for batch in batches], axis=1)
    P, liquid, vapor = (part[index].reshape(shape) for part in found)
    return P, liquid, vapor


def two_phase(eos: Correlation, T: Array, rho: Array) -> NDArray[np.bool_]:
    """Return which states lie inside the two-phase region, by more than rounding."""
    if isinstance(eos.form, GoodwinEquation):
        return np.asarray(eos.form.boundary(rho, eos.values, eos.upstream) * (1 - 1e-12) > T)
    warm = 1.2 * eos.values.get("Tc", np.inf) < T  # an equation's own Tc is nearer than that
    _, liquid, vapor = saturation(eos, np.where(warm, np.nan, T))
    return (rho > vapor * (1 + 1e-9)) & (rho < liquid * (1 - 1e-9))


def pressure_slope(eos: Correlation, T: Array) -> Array:
    """Return dP/dT along the boundary: of the vapor-pressure equation, or from Clapeyron's."""
    if isinstance(eos.form, GoodwinEquation):
        return np.asarray(eos.upstream["vapor_pressure"].derivatives("T", 1, T=T)[1])
    _, liquid, vapor = saturation(eos, T)
    with np.errstate(all="ignore"):
        return entropy_difference(eos, T, liquid, vapor) / (1 / liquid - 1 / vapor)


def liquid_slope(eos: Correlation, T: Array, liquid: Array) -> Array:
    """Return dρ/dT of the saturated liquid, given its density."""
    if eos.form.needs == ON_DENSITIES:
        return np.asarray(eos.upstream["liquid_density"].derivatives("T", 1, T=T)[1])
    dPdT, dPdrho = (eos.derivatives(by, 1, "P", T=T, rho=liquid)[1] for by in ("T", "rho"))
    with np.errstate(all="ignore"):
        return np.asarray((pressure_slope(eos, T) - dPdT) / dPdrho)


def vapor_pressure(eos: Correlation, T: Array) -> Array:
    """Return the pressure of `saturation` alone, which for Goodwin's equations is quicker."""
    if not isinstance(eos.form, GoodwinEquation):
        return saturation(eos, T)[0]
    return np.where(eos.values["Tc"] >= T, eos.upstream["vapor_pressure"](T=T), np.nan)


def boundary_density(eos: Correlation, T: Array, side: str) -> Array:
    """Return the density of the "liquid" or the "vapor" on which Goodwin's equation starts."""
    Tc, rhoc = eos.values["Tc"], eos.values["rhoc"]
    below = np.where(Tc > T, T, np.nan)
    if eos.form.needs == ON_DENSITIES:
        rho = eos.upstream[f"{side}_density"](T=below)
    else:
        curve = eos.upstream[f"{side}_saturation_temperature"]
        sign = -1.0 if side == "liquid" else 1.0
        with np.errstate(all="ignore"):
            shape = np.cbrt((Tc - below) / Tc)
            if side == "liquid":
                start, ends = rhoc * (1 + 2.2 * shape), (rhoc, np.inf)
            else:
                gas = vapor_pressure(eos, below) / (eos.values["R"] * below)
                start, ends = np.maximum(gas, rhoc * (1 - 2 * shape)), (0.0, rhoc)
        rho = rising_root(
            lambda x, _: [sign * part for part in curve.derivatives("rho", 1, rho=x)],
            sign * below,
            start,
            *ends,
            monotonic=True,
        )
    return np.asarray(np.where(Tc == T, rhoc, rho))


def _maxwell(eos: Correlation, T: Array) -> Array:
    """Return the rows P, liquid and vapor: Newton's method in ln P between the outer spinodals."""
    found = np.full((3, T.size), np.nan)
    top = dense_end(eos, T)
    grid = np.sort(np.append(top * _SCAN, eos.values.get("rhoc", top / 3)))
    falls = slopes(eos, T[:, None], grid[None, :])[1] <= 0
    rows = np.flatnonzero(falls.any(axis=1) & ~falls[:, 0] & ~falls[:, -1])
    if not rows.size:
        return found
    T, falls = T[rows], falls[rows]
    first, last = falls.argmax(axis=1), grid.size - 1 - falls[:, ::-1].argmax(axis=1)
    stable, unstable = grid[np.stack([last + 1, first - 1])], grid[np.stack([last, first])]
    for _ in range(16):
        middle = (stable + unstable) / 2
        rises = slopes(eos, T, middle)[1] > 0
        stable, unstable = np.where(rises, middle, stable), np.where(rises, unstable, middle)
    low, high = eos("P", T=T, rho=stable)
    low = np.maximum(low, 0.0)
    P = (low + high) / 2
    liquid, vapor = np.minimum(2 * stable[0] - stable[1], top), stable[1] / 2
    for _ in range(60):
        liquid = branch_root(eos, T, P, liquid, low=stable[0], monotonic=True)
        vapor = branch_root(eos, T, P, vapor, high=stable[1], monotonic=True)
        step = gibbs_difference(eos, T, P, liquid, vapor) / (P * (1 / vapor - 1 / liquid))
        done = abs(step) < 1e-11
        found[:, rows[done]] = P[done], liquid[done], vapor[done]
        low, high = np.where(step > 0, P, low), np.where(step > 0, high, P)
        better = P * np.exp(step)
        better = np.where((better > low) & (better < high), better, (low + high) / 2)
        vapor = np.minimum(vapor * better / P, (vapor + stable[1]) / 2)
        going = ~done & np.isfinite(step)
        if not going.any():
            break
        rows = rows[going]
        T, P, low, high, liquid, vapor, stable = (
            part[..., going] for part in (T, better, low, high, liquid, vapor, stable)
        )
    return found
