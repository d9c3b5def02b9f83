"""Goodwin's equations, which take their coexistence boundary from the curves under them."""

from __future__ import annotations

from functools import lru_cache
from typing import cast

import numpy as np
from numpy.typing import NDArray

from workbench.fluids.eos.generic import SIDES, EquationOfState
from workbench.fluids.eos.isotherm import branch_root
from workbench.fluids.roots import Array, rising_root
from workbench.forms.eos.goodwin_base import ON_DENSITIES, GoodwinEquation

_ISOTHERMS = np.linspace(0.2, 2.5, 116)  # T/Tc of the table of first guesses


class GoodwinEOS(EquationOfState):
    """It means nothing inside the two-phase region, and its Cv diverges at the critical point."""

    analytic = False

    def vapor_pressure(self, T: Array) -> Array:
        eos = self.model
        return np.where(eos.values["Tc"] >= T, eos.upstream["vapor_pressure"](T=T), np.nan)

    def two_phase(self, T: Array, rho: Array) -> NDArray[np.bool_]:
        eos = self.model
        Ts = cast(GoodwinEquation, eos.form).boundary(rho, eos.values, eos.upstream)
        return np.asarray(Ts * (1 - 1e-12) > T)

    def pressure_slope(self, T: Array) -> Array:
        return np.asarray(self.model.upstream["vapor_pressure"].derivatives("T", 1, T=T)[1])

    def liquid_slope(self, T: Array, liquid: Array) -> Array:
        if self.model.form.needs != ON_DENSITIES:
            return super().liquid_slope(T, liquid)
        return np.asarray(self.model.upstream["liquid_density"].derivatives("T", 1, T=T)[1])

    def boundary_density(self, T: Array, side: str) -> Array:
        """Return the density of the "liquid" or the "vapor" on which the isochores start."""
        eos = self.model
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
                    gas = self.vapor_pressure(below) / (eos.values["R"] * below)
                    start, ends = np.maximum(gas, rhoc * (1 - 2 * shape)), (0.0, rhoc)
            rho = rising_root(
                lambda x, _: [sign * part for part in curve.derivatives("rho", 1, rho=x)],
                sign * below,
                start,
                *ends,
                monotonic=True,
            )
        return np.asarray(np.where(Tc == T, rhoc, rho))

    def _monotonic(self, T: Array) -> NDArray[np.bool_]:
        return np.asarray(self.model.values["Tc"] <= T)

    def _coexisting(self, T: Array) -> Array:
        return np.array([self.vapor_pressure(T), *(self.boundary_density(T, x) for x in SIDES)])

    def _stable_root(self, T: Array, P: Array, phase: str | None) -> Array:
        """The vapor pressure settles the phase and the bracket."""
        Tc, rhoc, R = (self.model.values[name] for name in ("Tc", "rhoc", "R"))
        gas = np.where(P > 0, P / (R * T), np.nan)
        start = self._first_guess(T, P)
        start = np.where((start > 0) & (gas > 0.01 * rhoc), start, np.minimum(gas, 2 * rhoc))
        low, high = np.zeros(T.shape), np.full(T.shape, np.inf)
        stable = np.ones(T.shape, dtype=bool)
        below = np.flatnonzero(Tc > T)
        Ps = self.vapor_pressure(T[below])
        dense = P[below] >= Ps
        for side, natural in zip(SIDES, (dense, ~dense), strict=True):
            chosen = natural if phase is None else np.full(below.size, phase == side)
            rows, inside = below[chosen], natural[chosen]
            if not rows.size:
                continue
            edge = self.boundary_density(T[rows], side)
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
        return branch_root(self.model, T, P, start, low, high, monotonic=stable)

    def _first_guess(self, T: Array, P: Array) -> Array:
        """Interpolate a density between tabulated isotherms; NaN beyond them."""
        keys, rho = _isotherms(self)
        place = (T / self.model.values["Tc"] - _ISOTHERMS[0]) / (_ISOTHERMS[1] - _ISOTHERMS[0])
        inside = (place >= 0) & (place < _ISOTHERMS.size - 1)
        row = np.floor(np.where(inside, place, np.nan))
        key = row + _squash(P)
        order = np.argsort(key)  # interpolation is several times quicker in order
        cold, warm = np.empty((2, key.size))
        cold[order], warm[order] = (np.interp(key[order] + step, keys, rho) for step in (0, 1))
        return np.asarray(cold + (place - row) * (warm - cold))


@lru_cache(maxsize=16)
def _isotherms(eos: GoodwinEOS) -> tuple[Array, Array]:
    """Return stable isotherms end to end: the row's number plus a measure of P, and ρ."""
    T = eos.model.values["Tc"] * _ISOTHERMS[:, None]
    rho = np.linspace(0, 1.1 * eos.model.values["rhot"], 240)
    liquid, vapor = (eos.boundary_density(T[:, 0], side)[:, None] for side in SIDES)
    P = np.where((rho > vapor) & (rho < liquid), eos.vapor_pressure(T), eos.model(T=T, rho=rho))
    keys = np.maximum.accumulate(np.nan_to_num(_squash(P)), axis=1) + np.arange(T.size)[:, None]
    return keys.ravel(), np.tile(rho, T.size)


def _squash(P: Array) -> Array:
    """Map pressures onto [0, 1), nearly in proportion."""
    return np.asarray(np.maximum(P, 0) / (abs(P) + 1e9))
