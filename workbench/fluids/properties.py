"""Every property of single-phase states whose temperature, density and pressure are known."""

from __future__ import annotations

import numpy as np

from workbench.fluids.caloric import caloric, ideal_gas
from workbench.fluids.correlation import Correlation
from workbench.fluids.eos import eos_of
from workbench.fluids.roots import Array
from workbench.fluids.route import Route

QUANTITIES = (
    *("T", "P", "rho", "Z", "U", "H", "S", "Cv", "Cp", "sound_speed"),
    *("dPdT", "dPdrho", "d2PdT2", "fugacity_coefficient"),
)


def properties(
    eos: Correlation, route: Route, T: Array, rho: Array, P: Array, saturated: str | None = None
) -> dict[str, Array]:
    """Return those of `QUANTITIES` that the equation and the route can give.

    P is taken as given, since in a cold liquid it cannot be recovered from a rounded density.
    """
    R, empty = eos.values["R"], rho == 0
    Z = np.where(empty, 1.0, P / (rho * R * T))
    found = {"T": T, "P": P, "rho": rho, "Z": Z, **eos_of(eos).properties(T, rho, Z)}
    if "U" in found or "ideal_gas" not in route.parts:
        return found
    ideal = ideal_gas(eos, route, T, rho)
    U, S, Cv = caloric(eos, route, T, rho, ideal, saturated)
    helmholtz = (U - ideal[0]) / (R * T) - (S - ideal[1]) / R
    slope = np.where(found["dPdrho"] > 0, found["dPdrho"], np.nan)
    Cp = Cv + np.where(empty, R, T * (found["dPdT"] / rho) ** 2 / slope)
    return found | {
        "U": U,
        "H": U + Z * R * T,
        "S": S,
        "Cv": Cv,
        "Cp": Cp,
        "sound_speed": np.sqrt(Cp / Cv * slope / eos.values.get("molar_mass", np.nan)),
        "fugacity_coefficient": np.where(empty, 1.0, np.exp(helmholtz + Z - 1) / Z),
    }
