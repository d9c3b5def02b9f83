"""Equations of state that have a Helmholtz function, from which every property follows.

With α = A/(RT) = α0 + αr and τ ∝ 1/T, write αᵢⱼ for ρ^i·τ^j·∂^(i+j)α/∂ρ^i∂τ^j. These do not depend
on how ρ and τ are reduced. The relations are those of Span, Multiparameter Equations of State
(2000). Energies are in the equation's unit of P/ρ, and `Correlation` converts them.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from workbench.forms.base import Form, Upstream, Values
from workbench.forms.jet import Number

Order: TypeAlias = tuple[int, int]  # (i, j): in density, and in τ

MECHANICAL = ("P", "Z", "dPdT", "dPdrho", "d2PdT2", "fugacity_coefficient")
CALORIC = ("U", "H", "S", "Cv", "Cp", "sound_speed")  # these need the ideal gas

_ORDERS: dict[str, tuple[Order, ...]] = {
    "P": ((1, 0),),
    "Z": ((1, 0),),
    "dPdT": ((1, 0), (1, 1)),
    "dPdrho": ((1, 0), (2, 0)),
    "d2PdT2": ((1, 2),),
    "fugacity_coefficient": ((0, 0), (1, 0)),
    "U": ((0, 1),),
    "H": ((0, 1), (1, 0)),
    "S": ((0, 0), (0, 1)),
    "Cv": ((0, 2),),
    "Cp": ((0, 2), (1, 0), (1, 1), (2, 0)),
    "sound_speed": ((0, 2), (1, 0), (1, 1), (2, 0)),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class HelmholtzForm(Form):
    """Give `residual` and `ideal`, in plain numpy that takes jets and complex values.

    `constants` must hold R, and molar_mass for the speed of sound. The density solver takes the
    fluid's rhoc and rhot as the middle and the dense end of the two-phase region.
    """

    kind: str = "pvt"
    inputs: tuple[str, ...] = ("T", "rho")
    outputs: tuple[str, ...] = (*MECHANICAL, *CALORIC)

    @abstractmethod
    def residual(
        self, orders: Sequence[Order], T: Number, rho: Number, values: Values, upstream: Upstream
    ) -> Sequence[Number]:
        """Return αrᵢⱼ for each (i, j) of `orders`, with i ≤ 2 and j ≤ 2."""

    @abstractmethod
    def ideal(self, j: int, T: Number, rho: Number, values: Values, upstream: Upstream) -> Number:
        """Return α0₀ⱼ, with j ≤ 2."""

    def evaluate(self, quantity: str, inputs: Values, values: Values, upstream: Upstream) -> Number:
        """Return one property at (T, ρ)."""
        return self.properties([quantity], inputs, values, upstream)[quantity]

    def properties(
        self, quantities: Sequence[str], inputs: Values, values: Values, upstream: Upstream
    ) -> dict[str, Number]:
        """Return several properties at (T, ρ), from one evaluation of the derivatives."""
        T, rho, R = inputs["T"], inputs["rho"], values["R"]
        orders = sorted({order for quantity in quantities for order in _ORDERS[quantity]})
        r = dict(zip(orders, self.residual(orders, T, rho, values, upstream), strict=True))
        totals: dict[int, Number] = {}

        def total(j: int) -> Number:
            if j not in totals:
                totals[j] = r[0, j] + self.ideal(j, T, rho, values, upstream)
            return totals[j]

        def by_T() -> Number:
            return 1 + r[1, 0] - r[1, 1]

        def by_rho() -> Number:
            return 1 + 2 * r[1, 0] + r[2, 0]

        rules: dict[str, Callable[[], Number]] = {
            "P": lambda: rho * R * T * (1 + r[1, 0]),
            "Z": lambda: 1 + r[1, 0],
            "dPdT": lambda: rho * R * by_T(),
            "dPdrho": lambda: R * T * by_rho(),
            "d2PdT2": lambda: rho * R * r[1, 2] / T,
            "fugacity_coefficient": lambda: np.exp(r[0, 0] + r[1, 0]) / (1 + r[1, 0]),
            "U": lambda: R * T * total(1),
            "H": lambda: R * T * (total(1) + 1 + r[1, 0]),
            "S": lambda: R * (total(1) - total(0)),
            "Cv": lambda: -R * total(2),
            "Cp": lambda: R * (np.square(by_T()) / by_rho() - total(2)),
            "sound_speed": lambda: np.sqrt(
                R * T / values["molar_mass"] * (by_rho() - np.square(by_T()) / total(2))
            ),
        }
        return {quantity: rules[quantity]() for quantity in quantities}


def falling(x: Number, count: int) -> Number:
    """Return x·(x − 1)···(x − count + 1), which is y^count·∂^count(y^x)/∂y^count over y^x."""
    product = 1.0
    for k in range(count):
        product = product * (x - k)
    return product
