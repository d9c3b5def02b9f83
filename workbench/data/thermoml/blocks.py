"""One property of one pure-fluid ThermoML block, as a grid (ThermoML schema 4.0)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

import numpy as np

from workbench.catalog import KINDS
from workbench.data.grid import SEPARATOR, Cells, Grid, NotATableError
from workbench.data.headers.header import coverage_factor, parse_header
from workbench.data.kinds import TELLTALES
from workbench.data.numbers import parse_number
from workbench.errors import InputError

ATMOSPHERE = "101.325"  # kPa
# The properties whose names a header would not make clear. The rest are read as headers.
_PROPERTIES = {
    "Vapor or sublimation pressure": "P",
    "Phase boundary pressure": "P",
    "Boiling temperature at pressure P": "T",
    "Normal boiling temperature": "T",
    "Solid-liquid equilibrium temperature": "T",
    "Molar enthalpy of vaporization or sublimation": "Hvap",
}
_KINDS = {**TELLTALES, "Z": "pvt"}
_FLUID_PHASES = {
    "Liquid": "liquid",
    "Gas": "vapor",
    "Ideal gas": "vapor",
    "Fluid (supercritical or subcritical phases)": "",
}
# An uncertainty's element, and the names in it of its number, values, factor and confidence.
_PLAIN = (
    "nUncertAssessNum",
    "nStdUncertValue",
    "nExpandUncertValue",
    "nCoverageFactor",
    "nUncertLevOfConfid",
)
_COMBINED = tuple("nComb" + name[1:] for name in _PLAIN)


@dataclass
class _Series:
    """The values of one property, variable or constraint."""

    name: str
    unit: str
    values: list[str]
    uncertainties: list[float]


@dataclass
class DataBlock:
    """Reads one PureOrMixtureData element."""

    element: Element
    source: str
    notices: dict[str, None] = field(default_factory=dict)

    def read(self, prop: Element) -> tuple[str, Grid]:
        """Return the kind and the grid of a property, or raise NotATableError with the reason."""
        title = property_name(prop)
        name, unit = _quantity(title)
        if name is None or name not in ("T", "P", "rho", "V", *_KINDS):
            raise NotATableError("not a property that is fitted here")
        if (shown := text(prop, "ePresentation")) not in ("Direct value, X", ""):
            raise NotATableError(f'given as "{shown}", not as a direct value')
        own = text(prop, "PropPhaseID/ePropPhase")
        phases = {own, *(text(p, "ePhase") for p in self.element.findall("PhaseID"))} - {""}
        points = self.element.findall("NumValues")
        cells = [_numbered(p, "PropertyValue", "nPropNumber", prop) for p in points]
        combined = [self.uncertainty(cell, prop, "CombinedUncertainty") for cell in cells]
        is_combined = not all(map(math.isnan, combined))
        plain = [self.uncertainty(cell, prop, "PropUncertainty") for cell in cells]
        errors = [b if math.isnan(a) else a for a, b in zip(combined, plain, strict=True)]
        series = [_Series(name, unit, [text(cell, "nPropValue") for cell in cells], errors)]
        for state in self.states(points):
            if is_combined:  # it has the variables' uncertainties in it already
                pairs = zip(combined, state.uncertainties, strict=True)
                state.uncertainties = [u if math.isnan(c) else math.nan for c, u in pairs]
            series.append(state)
        at_one_atmosphere = title.startswith("Normal boiling") or "Air at 1 atmosphere" in phases
        if at_one_atmosphere and all(s.name != "P" for s in series):
            series.append(_Series("P", "kPa", [ATMOSPHERE] * len(points), []))
            self.notices[f"data at one atmosphere are given P = {ATMOSPHERE} kPa"] = None
        kind, phase = _kind(name, own, phases, {s.name for s in series[1:]})
        return kind, self.grid(series, phase, points)

    def first_value(self, prop: Element) -> float:
        """Return the value of a property that is a constant of the fluid, or NaN."""
        points = self.element.findall("NumValues")
        cells = (_numbered(point, "PropertyValue", "nPropNumber", prop) for point in points)
        return self.number(next((cell for cell in cells if cell is not None), None), "nPropValue")

    def states(self, points: list[Element]) -> list[_Series]:
        """Return the variables and constraints, which give the state of each point."""
        series = []
        for item in (*self.element.findall("Variable"), *self.element.findall("Constraint")):
            title = text(item, f"{item.tag}ID/{item.tag}Type/*")
            name, unit = _quantity(title)
            if name not in ("T", "P", "rho", "V"):
                raise NotATableError(f'it depends on "{title}", which is not T, P or a density')
            if item.tag == "Variable":
                cells = [_numbered(p, "VariableValue", "nVarNumber", item) for p in points]
                values = [text(cell, "nVarValue") for cell in cells]
                errors = [self.uncertainty(cell, item, "VarUncertainty") for cell in cells]
            else:
                values = [text(item, "nConstraintValue")] * len(points)
                errors = [self.uncertainty(item, item, "ConstrUncertainty")] * len(points)
            series.append(_Series(name or "", unit, values, errors))
        return series

    def uncertainty(self, cell: Element | None, owner: Element, tag: str) -> float:
        """Return the standard uncertainty of a value, from the first assessment that gives one."""
        key, standard, expanded, factor, level = _COMBINED if tag[:4] == "Comb" else _PLAIN
        for stated in [] if cell is None else cell.findall(tag):
            if not math.isnan(value := self.number(stated, standard)):
                return value
            if math.isnan(value := self.number(stated, expanded)):
                continue
            terms = _numbered(owner, tag, key, stated)
            k, percent = self.number(terms, factor), self.number(terms, level)
            if k > 0:
                why = "their stated coverage factor"
            elif 1 <= percent <= 99.9999:
                k, why = coverage_factor(percent), f"for {percent:g} % confidence"
            else:
                k, why = 2.0, "assumed, as no coverage is stated"
            self.notices[f"expanded uncertainties are divided by {k:.3g} ({why})"] = None
            return value / k
        return math.nan

    def number(self, element: Element | None, path: str) -> float:
        """Return the number in an element's child, or NaN if there is none."""
        value = parse_number(text(element, path), ".")
        if value is None or math.isinf(value):
            raise InputError(
                f"{self.source}, block at line {self.element.get('line')}: {path} is "
                f'"{text(element, path)[:40]}", which is not a number; correct it'
            )
        return value

    def grid(self, series: list[_Series], phase: str, points: list[Element]) -> Grid:
        """Lay the values out as a file would."""
        columns: dict[str, Cells] = {"phase": SEPARATOR.join([phase] * len(points))}
        if len({item.name for item in series}) < len(series):
            raise NotATableError("it gives one quantity twice")
        for item in sorted(series, key=lambda item: (item.name != "T", item is series[0])):
            columns[f"{item.name} [{item.unit}]"] = SEPARATOR.join(item.values)
            if not all(map(math.isnan, item.uncertainties)):
                columns[f"u_{item.name} [{item.unit}]"] = np.array(item.uncertainties)
        lines = np.array([int(point.get("line", 0)) for point in points], dtype=int)
        notices = tuple(f"{self.source}: {notice}" for notice in self.notices)
        line = int(self.element.get("line", 0))
        return Grid(self.source, tuple(columns), list(columns.values()), lines, line, "", notices)


def text(element: Element | None, path: str) -> str:
    """Return the text of an element's first descendant on a path, or ""."""
    return "" if element is None else " ".join((element.findtext(path) or "").split())


def property_name(prop: Element) -> str:
    """Return a property's name and unit, such as "Mass density, kg/m3"."""
    return text(prop, ".//ePropName")


def _numbered(parent: Element, tag: str, key: str, like: Element) -> Element | None:
    """Return the child that bears the same number as `like`."""
    number = text(like, key)
    return next((child for child in parent.findall(tag) if text(child, key) == number), None)


def _quantity(title: str) -> tuple[str | None, str]:
    name, _, unit = title.partition(", ")
    column = parse_header(name)
    return _PROPERTIES.get(name, column.name if column.role == "quantity" else None), unit


def _kind(name: str, own: str, phases: set[str], state: set[str]) -> tuple[str, str]:
    """Return the kind of a property and its phase, from the phases present and the variables."""
    solid = any("rystal" in phase or phase == "Glass" for phase in phases)
    if "T" not in state and name != "T":
        raise NotATableError("it gives no temperature")
    if name in ("T", "P", "Hvap") and solid and (name == "Hvap" or "Liquid" not in phases):
        what = "an enthalpy of sublimation is not a heat of vaporization"
        raise NotATableError(
            what if name == "Hvap" else "a sublimation pressure is not a vapor pressure"
        )
    if name in ("T", "P"):
        if name == "T" and "P" not in state:
            raise NotATableError("it gives no pressure")
        if solid and "Gas" in phases:
            raise NotATableError("a triple point or a sublimation pressure, not a vapor pressure")
        return "melting" if solid else "vapor_pressure", ""
    if solid or (own and own not in _FLUID_PHASES):
        raise NotATableError(
            f'the phase is "{own}"' if own not in _FLUID_PHASES else "a solid is present"
        )
    phase = _FLUID_PHASES.get(own, "")
    saturated = {"Liquid", "Gas"} <= phases and bool(phase)
    if name in TELLTALES and len(KINDS[TELLTALES[name]].state) == 1:
        return _KINDS[name], ""
    if name == "Cp" and own == "Ideal gas":
        return "ideal_gas", ""
    if name == "dielectric" and not state & {"rho", "V"}:
        raise NotATableError("it gives no density, on which the dielectric constant is fitted")
    if saturated and name in ("rho", "V"):
        return f"{phase}_density", f"saturated {phase}"
    if (name in ("rho", "V", "Z") and "P" not in state) or not (saturated or state - {"T"}):
        raise NotATableError("it gives no pressure, and is not at saturation")
    return _KINDS.get(name, "pvt"), f"saturated {phase}" if saturated else phase
