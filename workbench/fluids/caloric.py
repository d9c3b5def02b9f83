"""Energy, entropy and isochoric heat capacity by a fluid's route: section 3 of the NBS reports.

Each function returns the rows U, S and Cv of one array, in molar SI.
"""

from __future__ import annotations

import numpy as np

from workbench.fluids.correlation import Correlation
from workbench.fluids.departures import compressing, from_zero
from workbench.fluids.eos import eos_of
from workbench.fluids.roots import Array
from workbench.fluids.route import Route
from workbench.forms.curves.ideal_gas import ATMOSPHERE
from workbench.forms.quadrature import integral


def caloric(
    eos: Correlation, route: Route, T: Array, rho: Array, ideal: Array, saturated: str | None = None
) -> Array:
    """Return U, S and Cv of single-phase states, given their `ideal_gas`; NaN off the route."""
    liquid = on_liquid_route(eos, route, T, rho)
    if saturated == "liquid" and route.method == "isobar":  # at the critical point too
        liquid |= not eos_of(eos).analytic
    found = np.where(liquid, np.nan, ideal)
    found[:, ~liquid] += from_zero(eos, T[~liquid], rho[~liquid], route.lowest_density)
    if not liquid.any() or route.method == "isotherm":
        return found
    T, rho = T[liquid], rho[liquid]
    if route.method == "vaporization" and saturated:
        found[:, liquid] = across_the_dome(eos, route, T)[1]
        return found
    distinct, index = np.unique(T, return_inverse=True)
    reach = _along_the_isobar if route.method == "isobar" else _on_the_boundary
    start, values = (part[..., index] for part in reach(eos, route, distinct))
    values += compressing(eos, T, start, rho)
    values[1] -= eos.values["R"] * np.log(rho / start)
    found[:, liquid] = values
    return found


def on_liquid_route(eos: Correlation, route: Route, T: Array, rho: Array) -> np.ndarray:
    """Return which states are not reached from the ideal gas along their own isotherm.

    Only Goodwin's equations need another way: they mean nothing inside the two-phase region.
    """
    if eos_of(eos).analytic:
        return np.zeros(T.shape, dtype=bool)
    warmest = max(eos.values["Tc"], route.isobar_T if route.method == "isobar" else 0.0)
    return np.asarray((warmest > T) & (rho > eos.values["rhoc"]))


def ideal_gas(eos: Correlation, route: Route, T: Array, rho: Array) -> Array:
    """Return U, S and Cv of the ideal gas at this density. At zero density S is infinite."""
    gas, R = route.parts["ideal_gas"], eos.values["R"]
    H, S, Cp = (gas(quantity, T=T) for quantity in ("H", "S", "Cp"))
    expansion = R * np.log(gas.values.get("P0", ATMOSPHERE) / (rho * R * T))
    own = gas.values["R"]  # the reports' ideal gases have gas constants of their own
    return np.stack([route.energy_at_zero + H - own * T, S + expansion, Cp - own])


def _from_ideal_gas(eos: Correlation, route: Route, T: Array, rho: Array) -> Array:
    """Return U, S and Cv by integrating along the isotherm from zero density."""
    return ideal_gas(eos, route, T, rho) + from_zero(eos, T, rho, route.lowest_density)


def across_the_dome(
    eos: Correlation, route: Route, T: Array, heat: Array | None = None
) -> tuple[Array, Array]:
    """Return the density of the saturated liquid, and its U, S and Cv.

    U and S follow from the vapor's and `heat`, by default the route's heat of vaporization.
    """
    P, liquid, vapor = eos_of(eos).saturation(T)
    U, S, _ = _from_ideal_gas(eos, route, T, vapor)
    if heat is None:
        heat = route.parts["heat_of_vaporization"](T=T)
    U = U - heat + P * (1 / vapor - 1 / liquid)
    return liquid, np.stack([U, S - heat / T, _liquid_cv(eos, route, T, liquid)])


def expansion_heat(eos: Correlation, T: Array, liquid: Array) -> Array:
    """Return Csat − Cv of the saturated liquid, which is −T·(∂P/∂T)·(dρ/dT)/ρ²."""
    dPdT = eos.derivatives("T", 1, "P", T=T, rho=liquid)[1]
    return np.asarray(-T * dPdT * eos_of(eos).liquid_slope(T, liquid) / liquid**2)


def _liquid_cv(eos: Correlation, route: Route, T: Array, liquid: Array) -> Array:
    if "saturated_heat_capacity" not in route.parts:
        return np.full(T.shape, np.nan)
    Cv = route.parts["saturated_heat_capacity"](T=T) - expansion_heat(eos, T, liquid)
    if "liquid_isochoric_heat_capacity" in route.parts:
        fitted = route.parts["liquid_isochoric_heat_capacity"](T=T)
        Cv = np.where(route.isochoric_above < T, fitted, Cv)
    return np.asarray(Cv)


def _on_the_boundary(eos: Correlation, route: Route, T: Array) -> tuple[Array, Array]:
    """Start from the saturated liquid: from its fitted H and S, where the route has them."""
    if "liquid_enthalpy" not in route.parts:
        return across_the_dome(eos, route, T)
    P, liquid, _ = eos_of(eos).saturation(T)
    H, S = (route.parts[role](T=T) for role in ("liquid_enthalpy", "liquid_entropy"))
    return liquid, np.stack([H - P / liquid, S, _liquid_cv(eos, route, T, liquid)])


def _along_the_isobar(eos: Correlation, route: Route, T: Array) -> tuple[Array, Array]:
    """Go round the critical point: up one isotherm, then down an isobar whose Cp is measured."""
    Cp, P, corner = route.parts["isobaric_heat_capacity"], route.isobar_P, route.isobar_T
    densities = eos_of(eos).density(np.append(T, corner), P)
    rho, at_corner = densities[:-1], densities[-1:]
    U, S, _ = _from_ideal_gas(eos, route, np.array([corner]), at_corner)
    U = U + P * (1 / at_corner - 1 / rho) + integral(lambda x: Cp(T=x), corner, T)
    S = S + integral(lambda x: Cp(T=x) / x, corner, T)
    dPdT, dPdrho = (eos.derivatives(by, 1, "P", T=T, rho=rho)[1] for by in ("T", "rho"))
    return rho, np.stack([U, S, Cp(T=T) - T * (dPdT / rho) ** 2 / dPdrho])
