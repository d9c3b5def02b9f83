"""Equations with a Helmholtz function, which gives every property in closed form."""

from __future__ import annotations

from typing import cast

import numpy as np

from workbench.fluids.eos.generic import EquationOfState
from workbench.fluids.roots import Array
from workbench.forms.eos.helmholtz_base import HelmholtzForm, Order
from workbench.forms.jet import Number


class HelmholtzEOS(EquationOfState):
    """No integral along an isotherm is needed."""

    @property
    def form(self) -> HelmholtzForm:
        """The equation."""
        return cast(HelmholtzForm, self.model.form)

    def residual(self, T: Number, rho: Number, *orders: Order) -> list[Number]:
        """Return derivatives of the residual Helmholtz energy, as `HelmholtzForm.residual` does."""
        eos, local = self.model, rho / self.model.conversion("rho")[0]
        return list(self.form.residual(orders, T, local, eos.local, eos.upstream))

    def properties(self, T: Array, rho: Array, Z: Array) -> dict[str, Array]:
        eos, inputs = self.model, {"T": T, "rho": rho / self.model.conversion("rho")[0]}
        names = [x for x in self.form.outputs if x not in ("P", "Z", "fugacity_coefficient")]
        local = self.form.properties(names, inputs, eos.local, eos.upstream)
        found = {name: eos.to_si(name, value) for name, value in local.items()}
        return found | {
            "fugacity_coefficient": np.exp(self.residual(T, rho, (0, 0))[0] + Z - 1) / Z
        }

    def dense_end(self, T: Array) -> float:
        values = self.model.values
        by_rhoc = "rhoc" in values and "rhot" not in values
        return 3.5 * float(values["rhoc"]) if by_rhoc else super().dense_end(T)

    def _work(self, T: Array, liquid: Array, vapor: Array, order: int) -> Array:
        rho = np.stack([liquid, vapor])
        alpha = self.residual(T, rho, *[(0, 0), (0, 1)][: order + 1])
        reduced = alpha[0] + np.log(rho)
        at_ends = self.model.values["R"] * (reduced - alpha[1] if order else T * reduced)
        return np.asarray(at_ends[0] - at_ends[1])
