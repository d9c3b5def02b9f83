"""The reports' tests of consistency: one quantity reached in two ways.

Each returns a dict of columns in molar SI. Those that end in `_deviation` are in per cent.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import InputError
from workbench.fluids.caloric import across_the_dome, caloric, ideal_gas
from workbench.fluids.eos import eos_of
from workbench.fluids.fluid import Fluid
from workbench.fluids.roots import Array, flat
from workbench.fluids.states import Columns
from workbench.fluids.tables import saturation_temperatures


def clapeyron_heats(
    fluid: Fluid, T: ArrayLike | None = None, measured: ArrayLike | None = None
) -> Columns:
    """Compare heats of vaporization with T·(dP/dT)·Δv on the boundary of the equation of state.

    `Hvap` is `measured`, or else the route's correlation (NaN if there is none). The deviation is
    100·(Hvap − Hvap_clapeyron)/Hvap_clapeyron.
    """
    grid = _grid(fluid, T)
    calculated = _clapeyron(fluid, grid)
    if measured is not None:
        heat = flat(measured)[1][0]
        if heat.shape != grid.shape:
            raise InputError("give one measured heat of vaporization for each temperature")
    elif "heat_of_vaporization" in fluid.route.parts:
        heat = fluid.route.parts["heat_of_vaporization"](T=grid)
    else:
        heat = np.full(grid.size, np.nan)
    return {
        "T": grid,
        "Hvap": heat,
        "Hvap_clapeyron": calculated,
        "Hvap_deviation": _percent(heat, calculated),
    }


def has_loop(fluid: Fluid) -> bool:
    """Say whether the liquid is reached by a route that Clapeyron's equation can test."""
    return not eos_of(fluid.eos).analytic and fluid.route.method != "isotherm"


def loop_closure(fluid: Fluid, T: ArrayLike | None = None) -> Columns:
    """Compare H and S of the saturated liquid by the route with those by Clapeyron's equation.

    The route's are where its compressed liquid starts. The deviations are 100·(Clapeyron − route)/
    route, as in NBSIR 74-398, table 19.
    """
    if not has_loop(fluid):
        raise InputError(
            f"{fluid.eos.name} has no loop to close: its liquid is not reached by a [route] of "
            'the method "isobar" or "vaporization"'
        )
    eos, grid = fluid.eos, _grid(fluid, T)
    P, liquid, _ = eos_of(eos).saturation(grid)
    with np.errstate(all="ignore"):
        U, S, _ = caloric(eos, fluid.route, grid, liquid, ideal_gas(eos, fluid.route, grid, liquid))
        U_across, S_across, _ = across_the_dome(eos, fluid.route, grid, _clapeyron(fluid, grid))[1]
    H, H_across = U + P / liquid, U_across + P / liquid
    return {
        "T": grid,
        "H": H,
        "H_clapeyron": H_across,
        "H_deviation": _percent(H_across, H),
        "S": S,
        "S_clapeyron": S_across,
        "S_deviation": _percent(S_across, S),
    }


def _grid(fluid: Fluid, T: ArrayLike | None) -> Array:
    return saturation_temperatures(fluid) if T is None else flat(T)[1][0]


def _clapeyron(fluid: Fluid, T: Array) -> Array:
    _, liquid, vapor = eos_of(fluid.eos).saturation(T)
    return T * eos_of(fluid.eos).pressure_slope(T) * (1 / vapor - 1 / liquid)


def _percent(value: Array, reference: Array) -> Array:
    return 100 * (value - reference) / np.where(reference == 0, np.nan, abs(reference))
