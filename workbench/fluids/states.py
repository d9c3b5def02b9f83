"""States of a fluid: where each lies, its properties, and a flag where there is cause for one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.catalog import SI_UNITS
from workbench.errors import InputError, suggest
from workbench.fluids.caloric import on_liquid_route
from workbench.fluids.correlation import Correlation
from workbench.fluids.eos import eos_of
from workbench.fluids.eos.generic import SIDES
from workbench.fluids.properties import QUANTITIES, properties
from workbench.fluids.roots import Array, flat
from workbench.fluids.route import Route

Columns: TypeAlias = dict[str, NDArray[Any]]
Mask: TypeAlias = NDArray[np.bool_]

_HEAT_CAPACITIES = ("Cv", "Cp", "sound_speed")


class Routed(Protocol):
    """An equation of state with its route, as a `Fluid` has them."""

    eos: Correlation
    route: Route


class Located:
    """States before their properties: T, P and ρ, with NaN for what a refused one was not given."""

    def __init__(self, T: Array, P: Array, rho: Array, shape: tuple[int, ...]) -> None:
        self.T, self.P, self.rho, self.shape = T, P, rho, shape
        self.sound = np.ones(T.size, dtype=bool)
        self.flag = np.full(T.size, "", dtype=object)
        self.phase = np.full(T.size, "", dtype=object)

    def note(self, rows: Mask, text: str) -> None:
        """Add to the flag of those of `rows` that are not refused."""
        rows = rows & self.sound
        if rows.any():
            old = self.flag[rows]
            self.flag[rows] = np.where(old == "", old, old + "; ") + text

    def refuse(self, rows: Mask, text: str, phase: str = "") -> None:
        """Give states no properties, and say why."""
        self.note(rows, text)
        self.phase[rows & self.sound] = phase
        self.sound &= ~rows

    def kept(self, values: Array) -> Array:
        """Return `values` with NaN for the refused states."""
        return np.where(self.sound, values, np.nan)


def states(
    fluid: Routed,
    T: ArrayLike,
    P: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    saturated: str | None = None,
) -> Columns:
    """Return a flat column for each quantity in molar SI, with `phase` and `flag` as text.

    Give T with one of P, rho and saturated ("liquid" or "vapor"). A solid, two-phase or impossible
    state has NaN for all that was not given. Nothing is raised or warned of: see `flag`.
    """
    at = locate(fluid, T, P, rho, saturated)
    rows = at.sound
    with np.errstate(all="ignore"):
        found = properties(fluid.eos, fluid.route, at.T[rows], at.rho[rows], at.P[rows], saturated)
    columns: Columns = {name: np.full(rows.size, np.nan) for name in QUANTITIES}
    for name, values in found.items():
        columns[name][rows] = values
    columns |= {"T": at.T, "P": at.P, "rho": at.rho}
    _judge(fluid, at, columns)
    if "dielectric" in fluid.route.parts:
        columns["dielectric"] = _dielectric(fluid.route.parts["dielectric"], at)
    _name_phases(fluid.eos, at, saturated)
    return {**columns, "phase": at.phase, "flag": at.flag}


def locate(
    fluid: Routed,
    T: ArrayLike,
    P: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    saturated: str | None = None,
) -> Located:
    """Complete T, P and ρ, refuse what is not a single fluid phase, and flag extrapolation."""
    if sum(given is not None for given in (P, rho, saturated)) != 1:
        raise InputError("a state needs T and exactly one of P, rho and saturated")
    if saturated is not None and not (isinstance(saturated, str) and saturated in SIDES):
        raise InputError(f'unknown side "{saturated}"; {suggest(str(saturated), SIDES)}')
    try:
        shape, (T_, P_, rho_) = flat(T, np.nan if P is None else P, np.nan if rho is None else rho)
    except (TypeError, ValueError):
        raise InputError(
            "T, P and rho must be numbers in K, Pa and mol/m3, or arrays of matching shapes"
        ) from None
    at, eos = Located(T_, P_, rho_, shape), fluid.eos
    at.refuse(~((at.T > 0) & np.isfinite(at.T)), "T is not a positive number")
    with np.errstate(all="ignore"):
        if P is not None:
            at.refuse(~((at.P >= 0) & np.isfinite(at.P)), "P is negative or not a number")
            at.rho = eos_of(eos).density(at.kept(at.T), at.P)
            _refuse_solid(fluid, at)
            at.refuse(np.isnan(at.rho), "the equation has no density at this T and P")
        elif rho is not None:
            at.refuse(~((at.rho >= 0) & np.isfinite(at.rho)), "rho is negative or not a number")
            mixed = eos_of(eos).two_phase(at.kept(at.T), at.rho)
            at.refuse(mixed & _too_cold(eos, at.T), "solid: below the triple point", "solid")
            at.refuse(mixed, "inside the two-phase region", "two-phase")
            at.P = eos("P", T=at.kept(at.T), rho=at.rho)
            _refuse_solid(fluid, at)
            at.refuse(~((at.P >= 0) & np.isfinite(at.P)), "the equation has no pressure here")
        else:
            at.refuse(_too_cold(eos, at.T), "solid: below the triple point", "solid")
            at.P, liquid, vapor = eos_of(eos).saturation(at.kept(at.T))
            at.rho = liquid if saturated == "liquid" else vapor
            at.refuse(np.isnan(at.rho + at.P), "the equation has no saturated states at this T")
        at.P = at.kept(at.P) if P is None else at.P
        at.rho = at.kept(at.rho) if rho is None else at.rho
        for rows, text in _beyond(eos, {"T": at.T, "P": at.P}):
            at.note(rows, text)
        at.note(_too_cold(eos, at.T), "below the triple point, where the vapor may freeze")
        thin = at.rho < fluid.route.lowest_density
        excess = at.P / (at.rho * eos.values["R"] * at.T) - 1
        at.note(thin & (abs(excess) > 1e-3), "so thin that the equation's Z strays from 1")
    return at


def _too_cold(eos: Correlation, T: Array) -> Mask:
    return np.asarray(eos.values.get("Tt", 0.0) * (1 - 1e-12) > T)


def _refuse_solid(fluid: Routed, at: Located) -> None:
    values = fluid.eos.values
    gas = (at.rho < values.get("rhoc", np.inf)) & ~(values.get("Pt", np.inf) < at.P)
    at.refuse(_too_cold(fluid.eos, at.T) & ~gas, "solid: below the triple point", "solid")
    if "melting" in fluid.route.parts:
        melting = fluid.route.parts["melting"](T=at.T * (1 + 1e-9))
        at.refuse((melting < at.P) & ~gas, "solid: above the melting pressure", "solid")


def _beyond(model: Correlation, state: dict[str, Array]) -> Iterator[tuple[Mask, str]]:
    for name, values in state.items():
        if name in model.range:
            low, high = model.range[name]
            factor, unit = (1e6, "MPa") if name == "P" else (1, SI_UNITS[name])
            span = f"{low / factor:.6g} to {high / factor:.6g} {unit}"
            yield model.outside(**{name: values}), f"outside the range of {model.name}, {span}"


def _judge(fluid: Routed, at: Located, columns: Columns) -> None:
    """Flag what the route cannot give, or gives badly."""
    eos, route = fluid.eos, fluid.route
    if "U" not in eos.form.outputs:
        if "ideal_gas" not in route.parts:
            remedy = "[route] names no ideal_gas"
            if eos.form.name == "helmholtz_residual":
                remedy = 'they need ideal_gas data, and form = "helmholtz"'
            at.note(at.sound, f"no thermal properties: {remedy}")
            return
        for rows, text in _beyond(route.parts["ideal_gas"], {"T": at.T}):
            at.note(rows, text)
        if route.method == "isotherm":
            liquid = on_liquid_route(eos, route, at.T, at.rho)
            at.note(liquid, "no thermal properties: [route] has no method for the liquid")
        if route.critical_band and {"Tc", "rhoc"} <= eos.values.keys():
            near = abs(at.T - eos.values["Tc"]) < route.critical_band
            near &= at.rho > 0.5 * eos.values["rhoc"]
            if route.method == "isobar":  # which keeps clear of the critical point
                near &= at.rho < 1.5 * eos.values["rhoc"]
            at.note(near, "near Tc, where this route's Cv, Cp and sound speed are unreliable")
    if "molar_mass" not in eos.values:
        at.note(at.sound, "no sound speed: the fluid has no molar_mass")
    unstable = ~((columns["dPdrho"] > 0) & (columns["Cv"] > 0)) & np.isfinite(columns["U"])
    at.note(unstable, "no Cv, Cp or sound speed: they diverge, or the state is unstable")
    for name in _HEAT_CAPACITIES:
        columns[name][unstable] = np.nan
    at.note(np.isnan(columns["U"]) & (at.flag == ""), "the route gives no thermal properties here")


def _dielectric(model: Correlation, at: Located) -> Array:
    """Beyond its temperatures it is left blank, as in the printed tables."""
    covered = ~model.outside(T=at.T)
    state = {"T": np.where(covered, at.kept(at.T), np.nan), "rho": at.rho, "P": at.P}
    for rows, text in _beyond(model, {"rho": at.rho}):
        at.note(rows & covered, text)
    values = model(**{name: state[name] for name in model.form.inputs})
    return np.where(covered, at.kept(values), np.nan)


def _name_phases(eos: Correlation, at: Located, saturated: str | None) -> None:
    Tc, Pc, rhoc = (eos.values.get(name, np.nan) for name in ("Tc", "Pc", "rhoc"))
    if saturated or np.isnan(Tc + rhoc):
        at.phase[at.sound] = f"saturated {saturated}" if saturated else "fluid"
        return
    dense = (Pc <= at.P) | (at.rho >= rhoc)
    at.phase[at.sound] = "vapor"
    at.phase[at.sound & (Tc > at.T) & (at.rho > rhoc)] = "liquid"
    at.phase[at.sound & (Tc <= at.T) & dense] = "supercritical"
