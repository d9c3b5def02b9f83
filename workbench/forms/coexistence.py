"""The temperature Ts(ρ) at which an isochore meets the coexistence boundary.

It is given by two equations for Ts(ρ), or is the inverse of two equations for ρ(T). Either way it
takes jets and the complex step, and goes on below the triple point as far as the equations do.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.forms.base import Curve, Values
from workbench.forms.jet import Jet, Number, derivatives, plain, power, where

# 1 − T/Tc at the nodes of a table. Nearer to Tc than the first, a float cannot tell temperatures
# apart well enough to invert anything, and the limiting power law takes over.
_NODES = np.concatenate([np.geomspace(1e-9, 0.1, 700)[:-1], np.linspace(0.1, 0.95, 900)])
_NEWTON_STEPS = 8


def saturation_temperature(rho: Number, liquid: Curve, vapor: Curve, values: Values) -> Number:
    """Return Ts from equations for Ts(ρ) on the two sides."""
    return _by_side(rho, liquid, vapor, values, _stated)


def inverted_saturation_temperature(
    rho: Number, liquid: Curve, vapor: Curve, values: Values
) -> Number:
    """Return Ts from equations for ρ(T) on the two sides, or NaN where they do not reach ρ."""
    return _by_side(rho, liquid, vapor, values, _inverted)


def _by_side(
    rho: Number,
    liquid: Curve,
    vapor: Curve,
    values: Values,
    side: Callable[[Number, Curve, Number, Number], Number],
) -> Number:
    """Evaluate each side on its own rows only, and join the results."""
    Tc, rhoc = (liquid.values.get(name, values[name]) for name in ("Tc", "rhoc"))
    dense = np.asarray(plain(rho) >= plain(rhoc))
    if dense.all() or not dense.any():
        return side(rho, liquid if dense.all() else vapor, Tc, rhoc)
    numbers = (*liquid.values.values(), *vapor.values.values())
    if any(isinstance(x, np.ndarray | Jet) and np.ndim(plain(x)) for x in numbers):
        return where(dense, side(rho, liquid, Tc, rhoc), side(rho, vapor, Tc, rhoc))
    sides = [
        _parts(side(_take(rho, rows), curve, Tc, rhoc))
        for rows, curve in ((dense, liquid), (~dense, vapor))
    ]
    joined = []
    for of_liquid, of_vapor in zip(*sides, strict=True):
        part = np.empty(dense.shape, np.result_type(of_liquid, of_vapor))
        part[dense], part[~dense] = of_liquid, of_vapor
        joined.append(part)
    return Jet(joined) if isinstance(rho, Jet) else joined[0]


def _parts(x: Number) -> tuple[Number, ...]:
    return x.parts if isinstance(x, Jet) else (x,)


def _take(x: Number, rows: NDArray[np.bool_]) -> Number:
    if isinstance(x, Jet):
        return Jet([part[rows] if np.ndim(part) else part for part in x.parts])
    return np.asarray(x)[rows]


def _stated(rho: Number, curve: Curve, Tc: Number, rhoc: Number) -> Number:
    # The equations divide by ρ − ρc, and are flat to every order there. Where Ts is Tc to the last
    # bit, complex arithmetic could round it to above Tc, where no vapor pressure has a value.
    Ts = curve(rho=rho)
    top = (abs(plain(rho) / plain(rhoc) - 1) < 1e-12) | (abs(plain(Ts) / plain(Tc) - 1) < 5e-16)
    return where(top, Tc, Ts)


def _inverted(rho: Number, curve: Any, Tc: Number, rhoc: Number) -> Number:
    """Invert ρ(T): a tabulated start, Newton's method, and the inverse function's derivatives."""
    critical = float(np.ravel(plain(Tc))[0])
    table = _table(curve, critical, float(np.ravel(plain(rhoc))[0]))
    target, order = _parts(rho)[0], len(_parts(rho)) - 1
    T, near = table.start(np.real(target))
    for count in range(_NEWTON_STEPS):
        d = derivatives(lambda x: curve(T=x), T, max(order, 1))
        step = (target - d[0]) / d[1]
        T = T + step
        allowed = 1e-8 * np.minimum(T.real, critical - T.real) + 1e-14 * critical
        moving = (abs(step.real) > allowed) & ~near
        # The derivatives need a second pass to feel the imaginary part of T.
        if not moving.any() and (count or not order or T.dtype.kind != "c"):
            break
    else:
        T = np.where(moving, np.nan, T)
    if isinstance(rho, Jet):
        slopes = [T, 1 / d[1]]
        if order > 1:
            slopes.append(-d[2] / d[1] ** 3)
        if order > 2:
            slopes.append((3 * d[2] ** 2 - d[1] * d[3]) / d[1] ** 5)
        T = rho.compose(slopes)
    if near.any():
        distance = np.log(rho / rhoc) * table.sign
        gap = power(distance * np.exp(-table.x[0]), table.exponent) * np.exp(table.cubic[0, 0])
        T = where(near, Tc / (1 + where(plain(distance) > 0, gap, 0.0)), T)
    return T


@dataclass(frozen=True)
class _Table:
    """y = ln(Tc/T − 1) as cubic pieces in x = ln|ln(ρ/ρc)|, which is nearly a straight line."""

    Tc: float
    rhoc: float
    sign: float  # of ρ − ρc
    exponent: float  # dy/dx at the critical end
    x: NDArray[np.float64]
    cubic: NDArray[np.float64]  # the coefficients of each piece, a row a power

    def start(self, rho: Any) -> tuple[Any, Any]:
        """Return Ts to about ten digits, and which densities lie inside the first node."""
        distance = self.sign * np.log(rho / self.rhoc)
        near = np.asarray(distance < np.exp(self.x[0]))
        x = np.where(near, self.x[0], np.log(distance))
        piece = np.searchsorted(self.x[1:-1], x)
        h = np.where(x <= self.x[-1], x - self.x[piece], np.nan)
        a, b, c, d = (row[piece] for row in self.cubic)
        return self.Tc / (1 + np.exp(a + h * (b + h * (c + h * d)))), near


@lru_cache(maxsize=64)
def _table(curve: Any, Tc: float, rhoc: float) -> _Table:
    T = Tc * (1 - _NODES)
    rho, slope = (
        np.real(part).reshape(-1, T.size)[0] for part in derivatives(lambda x: curve(T=x), T, 1)
    )
    distance = np.log(rho / rhoc)
    x, y = np.log(abs(distance)), np.log(Tc / T - 1)
    dydx = -Tc / (T * (Tc - T)) * distance * rho / slope
    sound = np.isfinite(x) & np.isfinite(dydx) & (dydx > 0) & (np.diff(x, prepend=-np.inf) > 0)
    end = T.size if sound.all() else int(np.argmin(sound))  # where the curve turns back
    if end < 2:
        return _Table(Tc, rhoc, 1.0, np.nan, np.full(2, np.nan), np.full((4, 1), np.nan))
    x, y, dydx = x[:end], y[:end], dydx[:end]
    h = np.diff(x)
    chord, left, right = np.diff(y) / h, dydx[:-1], dydx[1:]
    cubic = [y[:-1], left, (3 * chord - 2 * left - right) / h, (left + right - 2 * chord) / h**2]
    return _Table(Tc, rhoc, float(np.sign(distance[0])), float(dydx[0]), x, np.array(cubic))
