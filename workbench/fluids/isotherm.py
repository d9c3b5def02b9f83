"""The branches of an isotherm, for any equation that gives P from T and ρ."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import InputError
from workbench.fluids.correlation import Correlation
from workbench.fluids.roots import Array, rising_root
from workbench.forms.eos.helmholtz_base import HelmholtzForm
from workbench.forms.quadrature import integral


def require_eos(eos: Correlation) -> None:
    """Refuse a correlation that is not an equation of state."""
    if not eos.form.is_surface:
        raise InputError(f"{eos.name} is not an equation of state: it must give P from T and rho")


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


def dense_end(eos: Correlation, T: Array) -> float:
    """Return a density on the liquid branch of every isotherm, beyond any loops."""
    if "rhot" in eos.values:
        return float(eos.values["rhot"])
    if isinstance(eos.form, HelmholtzForm) and "rhoc" in eos.values:
        return 3.5 * float(eos.values["rhoc"])
    known = T[np.isfinite(T)]
    return _dense_end(eos, float(known.min())) if known.size else np.nan


@lru_cache(maxsize=16)
def _dense_end(eos: Correlation, T: float) -> float:
    """Scan for where the pressure passes 1 GPa, or else peaks, as it does before a pole."""
    rho = np.geomspace(10.0, 2e5, 1000)
    P = np.nan_to_num(eos("P", T=np.full(rho.shape, T), rho=rho), nan=-np.inf)
    return float(rho[max(int(np.argmax(np.minimum(P, 1e9))) - 1, 0)])


def gibbs_difference(eos: Correlation, T: Array, P: Array, liquid: Array, vapor: Array) -> Array:
    """Return G(liquid) − G(vapor) in J/mol, for two densities that both have the pressure P."""
    with np.errstate(all="ignore"):
        return np.asarray(_work(eos, T, liquid, vapor, 0) + P * (1 / liquid - 1 / vapor))


def entropy_difference(eos: Correlation, T: Array, liquid: Array, vapor: Array) -> Array:
    """Return S(liquid) − S(vapor) in J/(mol K)."""
    with np.errstate(all="ignore"):
        return -_work(eos, T, liquid, vapor, 1)


def _work(eos: Correlation, T: Array, liquid: Array, vapor: Array, order: int) -> Array:
    """Return A(liquid) − A(vapor) = ∫ P/ρ² dρ, or its derivative with respect to T."""
    if isinstance(eos.form, HelmholtzForm):
        rho = np.stack([liquid, vapor])
        local = rho / eos.conversion("rho")[0]
        alpha = eos.form.residual([(0, 0), (0, 1)][: order + 1], T, local, eos.local, eos.upstream)
        reduced = alpha[0] + np.log(rho)
        at_ends = eos.values["R"] * (reduced - alpha[1] if order else T * reduced)
        return np.asarray(at_ends[0] - at_ends[1])

    def integrand(rho: Array) -> Array:
        return np.asarray(eos.derivatives("T", order, "P", T=T, rho=rho)[order] / rho**2)

    middle = np.maximum(vapor, liquid / 10)  # the vapor may be thinner by many powers of ten
    return np.asarray(integral(integrand, vapor, middle) + integral(integrand, middle, liquid))
