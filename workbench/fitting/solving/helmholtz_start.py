"""A start for a Helmholtz equation, from the conditions that are linear in its coefficients."""

from __future__ import annotations

import numpy as np

from workbench.errors import InputError
from workbench.fitting.solving.enforcement import grids_of
from workbench.fitting.solving.objective import Objective, parameters_of
from workbench.fitting.solving.preparation import Setup
from workbench.fitting.solving.residuals import estimate_term
from workbench.fluids.correlation import Correlation
from workbench.forms.eos.helmholtz_base import CALORIC
from workbench.solve import solve_linear

# They need no more of the model than its slopes, so they can be set up on the ideal gas.
_FIRST_KINDS = ("pvt", "vapor_pressure", "liquid_density", "vapor_density", "ideal_gas")
_PASSES = 3
_RIGID_MOLECULE = 4.0  # Cp0/R, where no ideal-gas rows say better


def from_ideal_gas(setup: Setup, model: Correlation) -> Correlation:
    """Fit densities and Maxwell conditions, each time weighted with the slopes of the last fit.

    `model` holds the linear coefficients as 0. The constraints on the pressure are in force.
    """
    linear = [name for name in setup.varied if name in model.form.linear]
    if not linear:
        return model
    if "m0" in linear:
        if not any(b.size and b.spec.quantity in (*CALORIC, "Csat") for b in setup.blocks):
            raise InputError(
                f"{model.name}: no rows bear on the ideal gas; fit ideal_gas data too, or use the "
                'form "helmholtz_residual", which gives no caloric properties'
            )
        model = model.with_values({"m0": _RIGID_MOLECULE})
    parameters = parameters_of(model, linear)
    blocks = [b for b in setup.blocks if b.size and b.spec.kind in _FIRST_KINDS]
    scaled = all(block.spec.uncertainty for block in blocks)
    grids = [g for g in grids_of(setup.recipe.constraints) if g.constraint.quantity == "P"]
    for _ in range(_PASSES if blocks else 0):
        terms = [estimate_term(b, model, b.spec.uncertainty if scaled else None) for b in blocks]
        limits = [grid.term(model, linear) for grid in grids]
        equality = np.repeat([grid.sense == "value" for grid in grids], [t.size for t in limits])
        names = np.repeat([grid.constraint.name for grid in grids], [t.size for t in limits])
        rows, held = (Objective({model.name: model}, parameters, t) for t in (terms, limits))
        x = rows.start
        step = solve_linear(
            rows.jacobian(x), -rows.values(x), held.jacobian(x), -held.values(x), equality,
            constraint_names=names.tolist(),
        ).x  # fmt: skip
        model = rows.at(x + step)[model.name]
    return model
