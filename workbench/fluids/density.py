"""Density at a given temperature and pressure, from any equation that gives P from T and ρ."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import InputError, suggest
from workbench.fluids.constants import GAS_CONSTANT
from workbench.fluids.correlation import Correlation
from workbench.fluids.isotherm import (
    branch_root,
    dense_end,
    gibbs_difference,
    leave_unstable,
    require_eos,
    slopes,
)
from workbench.fluids.roots import Array, flat
from workbench.fluids.saturation import boundary_density, vapor_pressure
from workbench.forms.eos.goodwin_base import GoodwinEquation

SIDES = ("liquid", "vapor")
_DILUTE = 0.1  # mol/m³: a gas this thin is on the vapor branch of any isotherm
_FLAT = 1e-8  # of RT: a slope that is zero but for rounding
_ISOTHERMS = np.linspace(0.2, 2.5, 116)  # T/Tc of the table of first guesses


def density(eos: Correlation, T: ArrayLike, P: ArrayLike, phase: str | None = None) -> Array:
    """Return the density of the stable fluid phase in mol/m³, or NaN where there is none.

    At the vapor pressure itself that is the liquid. `phase`, "liquid" or "vapor", asks for that
    branch instead, metastable or not, as far as its spinodal. Above the critical temperature
    there is only one. Neither the range nor the melting line is checked.
    """
    require_eos(eos)
    if phase is not None and phase not in SIDES:
        raise InputError(f'unknown phase "{phase}": {suggest(str(phase), SIDES)}')
    shape, (T, P) = flat(T, P)
    T[~((T > 0) & np.isfinite(T))] = np.nan
    find = _from_boundary if isinstance(eos.form, GoodwinEquation) else _from_both_ends
    with np.errstate(all="ignore"):
        rho = find(eos, T, P, phase)
    if phase != "liquid":
        rho[P < 0] = np.nan
        rho[(P == 0) & (T > 0)] = 0.0
    return rho.reshape(shape)


def density_near(eos: Correlation, T: ArrayLike, P: ArrayLike, rho: ArrayLike) -> Array:
    """Return the density at (T, P) on the side of the two-phase region where `rho` lies.

    A metastable root counts, as far as the spinodal. The result is NaN if that side has no root.
    """
    require_eos(eos)
    shape, (T, P, rho) = flat(T, P, rho)
    rho[~(rho > 0)] = np.nan
    single = np.zeros(T.shape, dtype=bool)
    if isinstance(eos.form, GoodwinEquation):
        single = eos.values["Tc"] <= T
    roots = branch_root(eos, T, P, rho, monotonic=single)
    rows = np.flatnonzero(np.isnan(roots) & ~single & np.isfinite(T + P + rho))
    if rows.size:  # some of these may have started between the spinodals
        T, P, rho = T[rows], P[rows], rho[rows]
        middle = eos.values.get("rhoc") or dense_end(eos, T) / 3.5
        start = leave_unstable(eos, T, rho, np.where(rho < middle, -1.0, 1.0))
        roots[rows] = branch_root(eos, T, P, np.where(start == rho, np.nan, start))
        if {"Tc", "rhoc"} <= eos.values.keys():  # a critical isotherm is flat, but has one side
            level = slopes(eos, T, middle + 0 * T)[1] >= -_FLAT * GAS_CONSTANT * T
            lost = np.isnan(roots[rows]) & (eos.values["Tc"] <= T) & level
            roots[rows[lost]] = branch_root(eos, T[lost], P[lost], rho[lost], monotonic=True)
    return roots.reshape(shape)


def _from_boundary(eos: Correlation, T: Array, P: Array, phase: str | None) -> Array:
    """Goodwin's equations know their vapor pressure, which settles the phase and the bracket."""
    Tc, rhoc, R = (eos.values[name] for name in ("Tc", "rhoc", "R"))
    gas = np.where(P > 0, P / (R * T), np.nan)
    start = _first_guess(eos, T, P)
    start = np.where((start > 0) & (gas > 0.01 * rhoc), start, np.minimum(gas, 2 * rhoc))
    low, high = np.zeros(T.shape), np.full(T.shape, np.inf)
    stable = np.ones(T.shape, dtype=bool)
    below = np.flatnonzero(Tc > T)
    Ps = vapor_pressure(eos, T[below])
    dense = P[below] >= Ps
    for side, natural in zip(SIDES, (dense, ~dense), strict=True):
        chosen = natural if phase is None else np.full(below.size, phase == side)
        rows, inside = below[chosen], natural[chosen]
        if not rows.size:
            continue
        edge = boundary_density(eos, T[rows], side)
        stable[rows] = inside
        if side == "liquid":
            start[rows] = np.where(inside, np.fmax(start[rows], edge), edge)
            low[rows] = np.where(inside, edge * (1 - 1e-9), rhoc)
        else:  # Z falls about linearly with P, from 1 to its value on the boundary
            fall = 1 - Ps[chosen] / (edge * R * T[rows])
            start[rows] = np.minimum(
                gas[rows] / (1 - fall * np.minimum(P[rows] / Ps[chosen], 1)), edge
            )
            high[rows] = np.where(inside, edge * (1 + 1e-9), rhoc)
    return branch_root(eos, T, P, start, low, high, monotonic=stable)


def _first_guess(eos: Correlation, T: Array, P: Array) -> Array:
    """Interpolate a density between tabulated isotherms; NaN beyond them."""
    keys, rho = _isotherms(eos)
    place = (T / eos.values["Tc"] - _ISOTHERMS[0]) / (_ISOTHERMS[1] - _ISOTHERMS[0])
    inside = (place >= 0) & (place < _ISOTHERMS.size - 1)
    row = np.floor(np.where(inside, place, np.nan))
    key = row + _squash(P)
    order = np.argsort(key)  # interpolation is several times quicker in order
    cold, warm = np.empty((2, key.size))
    cold[order], warm[order] = (np.interp(key[order] + step, keys, rho) for step in (0, 1))
    return np.asarray(cold + (place - row) * (warm - cold))


@lru_cache(maxsize=16)
def _isotherms(eos: Correlation) -> tuple[Array, Array]:
    """Return stable isotherms end to end: the row's number plus a measure of P, and ρ."""
    T = eos.values["Tc"] * _ISOTHERMS[:, None]
    rho = np.linspace(0, 1.1 * eos.values["rhot"], 240)
    liquid, vapor = (boundary_density(eos, T[:, 0], side)[:, None] for side in SIDES)
    P = np.where((rho > vapor) & (rho < liquid), vapor_pressure(eos, T), eos(T=T, rho=rho))
    keys = np.maximum.accumulate(np.nan_to_num(_squash(P)), axis=1) + np.arange(T.size)[:, None]
    return keys.ravel(), np.tile(rho, T.size)


def _squash(P: Array) -> Array:
    """Map pressures onto [0, 1), nearly in proportion."""
    return np.asarray(np.maximum(P, 0) / (abs(P) + 1e9))


def _from_both_ends(eos: Correlation, T: Array, P: Array, phase: str | None) -> Array:
    """Walk in from the dilute gas and from the dense liquid, which keeps clear of inner loops."""
    liquid = vapor = np.full(T.shape, np.nan)
    if phase != "liquid":
        gas = np.where(P > 0, P / (GAS_CONSTANT * T), np.nan)
        vapor = branch_root(eos, T, P, np.minimum(gas, _DILUTE))
    if phase != "vapor":
        top = np.where(np.isnan(T), np.nan, dense_end(eos, T))
        liquid = branch_root(eos, T, P, leave_unstable(eos, T, top, np.ones(T.shape)))
    rho = np.where(np.isnan(liquid), vapor, liquid)
    both = np.flatnonzero(liquid > vapor * (1 + 1e-7))
    if both.size:
        excess = gibbs_difference(eos, T[both], P[both], liquid[both], vapor[both])
        rho[both] = np.where(excess > 0, vapor[both], np.where(excess <= 0, liquid[both], np.nan))
    return rho
