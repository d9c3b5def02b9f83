"""Every property of single-phase states whose temperature, density and pressure are known."""

from __future__ import annotations

from typing import Any

import numpy as np

from workbench.fluids.caloric import caloric, ideal_gas
from workbench.fluids.correlation import Correlation
from workbench.fluids.roots import Array
from workbench.fluids.route import Route
from workbench.forms.eos.helmholtz_base import HelmholtzForm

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
    found: dict[str, Any] = {"T": T, "P": P, "rho": rho, "Z": Z}
    if isinstance(eos.form, HelmholtzForm):
        found |= _from_helmholtz(eos, eos.form, T, rho, Z)
    else:
        _, dPdT, d2PdT2 = eos.derivatives("T", 2, "P", T=T, rho=rho)
        dPdrho = eos.derivatives("rho", 1, "P", T=T, rho=rho)[1]
        found |= {"dPdT": dPdT, "dPdrho": dPdrho, "d2PdT2": d2PdT2}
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


def _from_helmholtz(
    eos: Correlation, form: HelmholtzForm, T: Array, rho: Array, Z: Array
) -> dict[str, Array]:
    inputs = {"T": T, "rho": rho / eos.conversion("rho")[0]}
    names = [name for name in form.outputs if name not in ("P", "Z", "fugacity_coefficient")]
    local = form.properties(names, inputs, eos.local, eos.upstream)
    (helmholtz,) = form.residual([(0, 0)], T, inputs["rho"], eos.local, eos.upstream)
    found = {name: eos.to_si(name, value) for name, value in local.items()}
    return {**found, "fugacity_coefficient": np.exp(helmholtz + Z - 1) / Z}
