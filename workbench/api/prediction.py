"""Evaluate one correlation for a user: nothing beyond its limits, and a flag beyond its range."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.api.arguments import numbers
from workbench.catalog import SI_UNITS
from workbench.errors import InputError, suggest
from workbench.fitting.comparing.blocks import at_limit, limits_of
from workbench.fitting.comparing.comparisons import Floats
from workbench.fitting.judging.fit import Fit
from workbench.fitting.judging.uncertainty import standard_uncertainty
from workbench.fluids.correlation import Correlation
from workbench.fluids.eos import eos_of

Values = Floats | np.float64  # one number for one input
_TWO_PHASE = "inside the two-phase region, where the equation gives no stable state"


@dataclass(frozen=True, eq=False)
class Prediction:
    """`quantity` at each of `inputs`, which have one shape. `flags` is "" where all is well."""

    fit: Fit
    quantity: str
    inputs: Mapping[str, Floats]
    value: Floats
    flags: NDArray[Any]

    def uncertainty(self) -> Floats:
        """Return the standard uncertainty of `value`; NaN where it is undetermined."""
        model, state = self.fit.model, {**self.inputs, self.quantity: self.value}
        inputs = {name: state[name] for name in model.form.inputs}
        if self.quantity in model.form.outputs:
            u = standard_uncertainty(self.fit, self.quantity, **inputs)
        else:  # a density, solved for at the given pressure
            with np.errstate(all="ignore"):
                slope = model.derivatives("rho", 1, **inputs)[1]
                u = standard_uncertainty(self.fit, **inputs) / np.abs(slope)
        return np.where(np.isnan(self.value), np.nan, u)


def predict(
    fit: Fit,
    given: Mapping[str, Any],
    quantity: str | None = None,
    melting: Correlation | None = None,
) -> Prediction:
    """Evaluate a fit. An equation of state that is given T and P returns the density."""
    model, form = fit.model, fit.model.form
    if fit.recipe.compare:
        raise InputError(f"{fit.name} has no curve of its own; evaluate {fit.recipe.compare}")
    surface = form.is_surface
    inverse = surface and set(given) == {"T", "P"} and quantity in (None, "rho")
    if set(given) != set(form.inputs) and not inverse:
        wanted = " and ".join(form.inputs) + (", or T and P" if surface else "")
        raise InputError(
            f"{fit.name} takes {wanted or 'no input'}, not {' and '.join(given) or 'none'}"
        )
    if not inverse and quantity not in (None, *form.outputs):
        raise InputError(
            f'{fit.name} gives no "{quantity}"; {suggest(quantity or "", form.outputs)}'
        )
    arrays = [numbers(x, name, model.values.get("molar_mass")) for name, x in given.items()]
    try:
        *arrays, zeros = np.broadcast_arrays(*arrays, 0.0)
    except ValueError:
        raise InputError(f"{' and '.join(given)} must have the same number of values") from None
    inputs = dict(zip(given, arrays, strict=True))
    flags = np.full(zeros.shape, "", dtype=object)
    _refuse(fit, inputs, flags)
    if inverse:
        quantity, value = "rho", eos_of(model).density(inputs["T"], inputs["P"])
    else:
        quantity, value = quantity or form.target, model(quantity, **inputs)
    value = np.where((flags == "") & np.isfinite(value), value, np.nan)
    flags[(flags == "") & np.isnan(value)] = "the equation has no value here"
    if surface and not inverse:
        with np.errstate(all="ignore"):
            inside = eos_of(model).two_phase(inputs["T"].ravel(), inputs["rho"].ravel())
        flags[(flags == "") & inside.reshape(flags.shape)] = _TWO_PHASE
    if surface and melting:
        solid = {**inputs, quantity: value}.get("P", np.nan) > melting(T=inputs["T"]) * (1 + 1e-9)
        flags[(flags == "") & solid] = "extrapolated into the solid"
    for name, (low, high) in model.range.items():
        x = {**inputs, quantity: value}.get(name)
        if x is not None:
            span = f"{low:.7g} to {high:.7g} {SI_UNITS.get(name, '')}".strip()
            outside = (flags == "") & model.outside(**{name: x})
            flags[outside] = f"extrapolated: {name} is outside the range of the fit, {span}"
    return Prediction(fit, quantity, inputs, value, flags)


def _refuse(fit: Fit, inputs: dict[str, Floats], flags: NDArray[Any]) -> None:
    values, spec = fit.model.values, fit.recipe.data[0]
    if "T" in inputs and spec.kind != "columns":
        flags[inputs["T"] <= 0] = "T must be positive, in K"
    for limit in limits_of(spec, fit.model):
        if limit.at in values and limit.input in inputs:
            end, x = values[limit.at], inputs[limit.input]
            on, beyond = at_limit(limit, end, x)
            inputs[limit.input] = np.where(on, end, x)
            side, unit = "above" if limit.upper else "below", SI_UNITS.get(limit.input, "")
            flags[beyond] = f"{limit.input} is {side} {limit.at} = {end:.10g} {unit}".strip()
