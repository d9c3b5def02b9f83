"""States of a fluid, or values of one correlation, as columns with their uncertainties."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from workbench.api.arguments import numbers, warn
from workbench.api.prediction import predict
from workbench.catalog import SI_UNITS
from workbench.errors import InputError
from workbench.fitting.judging.coverage import UNSETTLED
from workbench.fitting.judging.fit import Fit
from workbench.fitting.judging.uncertainty import covariance_root, propagate
from workbench.fluids.fluid import Fluid, describe_flags
from workbench.fluids.states import Columns, states
from workbench.recipes.fluid_info import FluidInfo
from workbench.reporting.tables import render_columns
from workbench.workspace import standing
from workbench.workspace.folder import Workspace

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Sheet:
    """Columns in molar SI, with what a reader must know of them."""

    title: str
    columns: Columns
    fluid: FluidInfo
    notes: list[str] = field(default_factory=list)

    def render(self, format: str) -> str:
        """Return the table in one of the report formats."""

        units, mass = self.fluid.units, self.fluid.molar_mass
        columns = self.columns
        if format != "json":
            columns = {_header(name): values for name, values in columns.items()}
        return render_columns(
            self.title, columns, format, units=units, molar_mass=mass, notes=self.notes
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the columns under their bare names."""
        import pandas as pd

        return pd.DataFrame(self.columns)


def _header(name: str) -> str:
    """Give a column such as H_clapeyron or H_deviation its unit."""
    quantity, _, role = name.rpartition("_")
    if name.removeprefix("u_") in SI_UNITS or quantity not in SI_UNITS:
        return name
    return f"{name} [{'%' if role == 'deviation' else SI_UNITS[quantity]}]"


def provenance(fit: Fit) -> list[str]:
    """Warn if a standing fit is in doubt, and return a note of which coefficients it has."""
    warn(fit.doubts, fit.name)
    origin = "the saved refit" if fit.origin == "saved" else "the published coefficients"
    return [f"From {origin} of {fit.name}; temperature scale {fit.recipe.fluid.scale_text}."]


def fluid_with_notes(
    space: Workspace, name: str, published: bool, also: Sequence[str] = ()
) -> tuple[Fit, Fluid, list[str]]:
    """Return a fluid with the fit of its equation of state, and the `provenance` of its parts."""
    name = standing.equation_of_state(space, name, published=published)
    fit = standing.current(space, name, published=published)
    fluid, notes = standing.load_fluid(space, name, published=published, also=also), provenance(fit)
    for part in standing.saved_parts(space, fluid, published=published, also=also):
        warn(part.doubts, part.name)
        notes.append(f"With the saved refit of {part.name}.")
    return fit, fluid, notes


def evaluate(
    space: Workspace, name: str, given: Mapping[str, Any], saturated: str | None, published: bool
) -> Sheet:
    """Return whole states if `name` is a fluid or an equation of state, or else one quantity."""
    fluid = None
    if "/" not in name or standing.is_surface(space.recipe(name)):
        fit, fluid, notes = fluid_with_notes(space, name, published)
    else:
        fit = standing.current(space, name, published=published)
        notes = provenance(fit)
    name, info = fit.name, fit.recipe.fluid
    given = {key: numbers(value, key, info.molar_mass) for key, value in given.items()}
    if len({x.size for x in given.values()} - {1}) > 1:
        raise InputError(f"give {' and '.join(given)} equally often, or one of them once")
    if fluid:
        columns = _states(fluid, fit, given, saturated)
        failed = np.isnan(columns["P"]) | np.isnan(columns["rho"])
    else:
        columns, failed = _values(fit, _completed(space, fit, given, saturated, published))
    flags = describe_flags(columns["flag"])
    if failed.all():
        raise InputError(f"{name}: {flags}")
    warn(filter(None, [flags]), name)
    return Sheet(name, columns, info, notes)


def _states(fluid: Fluid, fit: Fit, given: Columns, saturated: str | None) -> Columns:
    if "T" not in given or len(given) + (saturated is not None) != 2:
        raise InputError("a state needs --T, and one of --P, --rho and --saturated")
    route = fit.recipe.fluid.section.table("route").raw

    def calculate(model: Any) -> Columns:
        other = Fluid(fluid.name, model, fluid.parts, route)
        found = states(other, saturated=saturated, **given)
        return {key: x for key, x in found.items() if x.dtype.kind == "f" and key not in given}

    columns = states(fluid, saturated=saturated, **given)
    spread = propagate(fit, calculate)
    if saturated and fit.model.form.needs and not (fit.solved and fit.solved.upstream_root):
        # The boundary is that of other fits, of whose uncertainty this one knows nothing.
        spread |= {key: u * np.nan for key, u in spread.items() if key in ("P", "rho", "Z")}
    if loose := int(np.sum(spread.get("rho", 0.0) > UNSETTLED * columns["rho"])):
        text = f"the standard uncertainty of the density is over {100 * UNSETTLED:g} %"
        warn([f"{text} in {loose} of {len(columns['rho'])} states"], fit.name)
    return columns | {f"u_{key}": u for key, u in spread.items()}


def _completed(
    space: Workspace, fit: Fit, given: Columns, saturated: str | None, published: bool
) -> Columns:
    """Fill in P or ρ from the fluid's states, for a correlation that takes them beside T."""
    inputs = fit.model.form.inputs
    if len(inputs) > 1 and "T" in given and len(given) + (saturated is not None) == 2:
        if set(given) != set(inputs):
            fluid = fluid_with_notes(space, fit.recipe.fluid.name, published)[1]
            found = states(fluid, saturated=saturated, **given)
            warn(filter(None, [describe_flags(found["flag"])]), fluid.eos.name)
            return {name: found[name] for name in inputs}
    elif saturated:
        raise InputError(f"{fit.name} takes only {' and '.join(inputs)}, and no --saturated")
    return given


def _values(fit: Fit, given: Columns) -> tuple[Columns, NDArray[np.bool_]]:
    found = [predict(fit, given, quantity) for quantity in fit.model.form.outputs]
    columns = {**found[0].inputs, **{each.quantity: each.value for each in found}}
    if covariance_root(fit) is not None:
        columns |= {f"u_{each.quantity}": each.uncertainty() for each in found}
    return {**columns, "flag": found[0].flags}, np.isnan(found[0].value)
