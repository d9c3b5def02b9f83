"""The temperature Ts(ρ) at which an isochore meets the coexistence boundary.

It is given by two equations for Ts(ρ), or is the inverse of two equations for ρ(T). Either way it
takes jets and the complex step, and goes on below the triple point as far as the equations do.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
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
_EXACT = 1e-14  # relative error in Ts, at which Newton's method has nothing to add


def saturation_temperature(
    rho: Number, liquid: Curve, vapor: Curve, values: Values, stated: bool
) -> Number:
    """Return Ts from equations for Ts(ρ) if it is `stated`, or else from equations for ρ(T).

    It is NaN where the latter do not reach ρ. Each side is evaluated on its own rows only.
    """
    side = _stated if stated else _inverted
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
    """Invert ρ(T): from a table where that is as good as a float, and else by Newton's method."""
    table = _table(curve, *(float(np.ravel(plain(x))[0]) for x in (Tc, rhoc)))
    target, order = _parts(rho)[0], len(_parts(rho)) - 1
    slopes, near, exact = table.look_up(np.real(target), with_slope=order == 1)
    if order > 1 or np.iscomplexobj(target) or not exact:
        slopes = _newton(curve, target, slopes[0], order, table.Tc, near)
    T = rho.compose(slopes) if isinstance(rho, Jet) else slopes[0]
    if near.any():
        distance = np.log(rho / rhoc) * table.sign
        gap = power(distance * np.exp(-table.x[0]), table.pieces[1, 0]) * np.exp(table.pieces[0, 0])
        T = where(near, Tc / (1 + where(plain(distance) > 0, gap, 0.0)), T)
    return T


def _newton(curve: Any, target: Any, T: Any, order: int, Tc: float, near: Any) -> list[Any]:
    """Return Ts from a start T, and the derivatives of the inverse function up to `order`."""
    for count in range(_NEWTON_STEPS):
        d = derivatives(lambda x: curve(T=x), T, max(order, 1))
        step = (target - d[0]) / d[1]
        T = T + step
        allowed = 1e-8 * np.minimum(T.real, Tc - T.real) + 1e-14 * Tc
        moving = (abs(step.real) > allowed) & ~near
        # The derivatives need a second pass to feel the imaginary part of T.
        if not moving.any() and (count or not order or T.dtype.kind != "c"):
            break
    else:
        T = np.where(moving, np.nan, T)
    slopes = [T, 1 / d[1]]
    if order > 1:
        slopes.append(-d[2] / d[1] ** 3)
    if order > 2:
        slopes.append((3 * d[2] ** 2 - d[1] * d[3]) / d[1] ** 5)
    return slopes


@dataclass(frozen=True)
class _Table:
    """y = ln(Tc/T − 1) as quintic pieces in x = ln|ln(ρ/ρc)|, which is nearly a straight line."""

    Tc: float
    rhoc: float
    sign: float  # of ρ − ρc
    x: NDArray[np.float64]
    pieces: NDArray[np.float64]  # the coefficients of each piece, a row a power
    reach: float = -np.inf  # the x up to which it has been checked to give Ts within `_EXACT`

    def look_up(self, rho: Any, *, with_slope: bool) -> tuple[list[Any], Any, bool]:
        """Return Ts and perhaps dTs/dρ, the rows inside the first node, and if all are in reach."""
        distance = self.sign * np.log(rho / self.rhoc)
        near = np.asarray(distance < np.exp(self.x[0]))
        x = np.where(near, self.x[0], np.log(distance))
        piece = np.searchsorted(self.x[1:-1], x)
        h = np.where(x <= self.x[-1], x - self.x[piece], np.nan)
        a, b, c, d, e, f = self.pieces.take(piece, axis=1)
        gap = np.exp(a + h * (b + h * (c + h * (d + h * (e + h * f)))))
        found = [self.Tc / (1 + gap)]
        if with_slope:
            dydx = b + h * (2 * c + h * (3 * d + h * (4 * e + h * 5 * f)))
            found.append(-self.sign * found[0] * gap / (1 + gap) * dydx / (distance * rho))
        return found, near, not np.any(x > self.reach)


@lru_cache(maxsize=64)
def _table(curve: Any, Tc: float, rhoc: float) -> _Table:
    T = Tc * (1 - _NODES)
    parts = derivatives(lambda x: curve(T=x), T, 2)
    rho, slope, bend = (np.real(part).reshape(-1, T.size)[0] for part in parts)
    distance = np.log(rho / rhoc)
    x, y = np.log(abs(distance)), np.log((Tc - T) / T)
    dx, dy = slope / (rho * distance), -Tc / (T * (Tc - T))  # by T
    dydx = dy / dx
    d2ydx2 = dydx / dx * (1 / (Tc - T) - 1 / T - bend / slope + slope / rho + dx)
    sound = np.isfinite(x + d2ydx2) & (dydx > 0) & (np.diff(x, prepend=-np.inf) > 0)
    end = T.size if sound.all() else int(np.argmin(sound))  # where the curve turns back
    if end < 2:
        return _Table(Tc, rhoc, 1.0, np.full(2, np.nan), np.full((6, 1), np.nan))
    x, y, dydx, d2ydx2, T = (part[:end] for part in (x, y, dydx, d2ydx2, T))
    table = _Table(Tc, rhoc, float(np.sign(distance[0])), x, _quintics(x, y, dydx, d2ydx2))
    if np.iscomplexobj(parts[0]) or parts[0].ndim > 1:  # the table knows nothing of such steps
        return table
    middle = (T[1:] + T[:-1]) / 2  # where a piece is at its worst
    (found,), _, _ = table.look_up(curve(T=middle), with_slope=False)
    good = np.append(abs(found / middle - 1) < _EXACT, False)
    first_bad = int(np.argmin(good))
    return replace(table, reach=float(x[first_bad])) if first_bad else table


def _quintics(x: Any, y: Any, slope: Any, bend: Any) -> NDArray[np.float64]:
    """Return Hermite's pieces through values and two derivatives, in powers of x − xᵢ."""
    h = np.diff(x)
    # What the parabola at the left end misses at the right, in each of the three.
    p = (np.diff(y) / h - slope[:-1]) / h - bend[:-1] / 2
    q = np.diff(slope) / h - bend[:-1]
    r = np.diff(bend) / 2
    higher = [(10 * p - 4 * q + r) / h, (7 * q - 15 * p - 2 * r) / h**2, (6 * p - 3 * q + r) / h**3]
    return np.array([y[:-1], slope[:-1], bend[:-1] / 2, *higher])
