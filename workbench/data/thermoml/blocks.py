"""One property of one pure-fluid ThermoML block, as a grid (ThermoML schema 4.0)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from workbench.catalog import SI_UNITS
from workbench.data.grid import SEPARATOR, Cells, Grid, NotATableError
from workbench.data.table import Table
from workbench.data.thermoml.methods import derivation
from workbench.data.thermoml.phases import AIR, METASTABLE, phases_of, sort_of
from workbench.data.thermoml.properties import (
    FITTED,
    NORMAL_BOILING,
    VARIABLES,
    check_plain,
    property_name,
)
from workbench.data.thermoml.values import LOWER, UPPER, BlockNumbers, value_of
from workbench.data.thermoml.xmltree import numbered, text

ATMOSPHERE = "101.325"  # kPa
_FREQUENCY = "Frequency, MHz"


@dataclass
class _Series:
    """The values of one property, variable or constraint."""

    name: str
    unit: str
    values: list[str]
    uncertainties: list[float]
    phase: str = ""  # that a variable is said to be of
    is_constraint: bool = False


class DataBlock:
    """Reads one property of a PureOrMixtureData element.

    What cannot be read raises NotATableError with the reason.
    """

    def __init__(self, element: Element, prop: Element, source: str) -> None:
        self.element, self.prop, self.source = element, prop, source
        self.title = property_name(prop)
        self.numbers = BlockNumbers(f"{source}, block at line {element.get('line')}")
        self.phases = phases_of(element, prop)
        for notice in check_plain(element, prop, self.phases):
            self.note(notice)
        self.derivation = derivation(prop)
        self.points = element.findall("NumValues")
        self.cells = [numbered(p, "PropertyValue", "nPropNumber", prop) for p in self.points]

    @property
    def notices(self) -> tuple[str, ...]:
        """Every assumption made so far."""
        return tuple(f"{self.source}: {notice}" for notice in self.numbers.notices)

    def note(self, notice: str) -> None:
        """Keep a notice of an assumption."""
        self.numbers.notices[notice] = None

    def read(self) -> tuple[str, Grid]:
        """Return the kind and the grid of a fitted property. Limits are marked in its notes."""
        fitted = FITTED[self.title]
        states = self._states(also=_FREQUENCY if fitted.quantity == "sound_speed" else "")
        remarks = self._frequencies(states)
        states = [state for state in states if state.name != _FREQUENCY]
        at_one_atmosphere = self.title == NORMAL_BOILING or AIR in self.phases.names
        if at_one_atmosphere and all(s.name != "P" for s in states) and fitted.quantity != "P":
            states.append(_Series("P", "kPa", [ATMOSPHERE] * len(self.points), []))
            self.note(f"data at one atmosphere are given P = {ATMOSPHERE} kPa")
        kind, phase = fitted.kind(self.phases, {state.name for state in states})
        self._check_densities(states, phase)
        if METASTABLE in self.phases.names:
            self.note("a metastable liquid is read as a liquid; its rows have a note")
            remarks = [", ".join(filter(None, ("metastable liquid", own))) for own in remarks]
        if self.derivation:
            what = self.title.partition(", ")[0]
            self.note(f'"{what}" is from {self.derivation}, so its rows are marked as derived')
        stated = [value_of(cell) for cell in self.cells]
        values, errors = [value for value, _ in stated], self._uncertainties(states)
        measured = _Series(fitted.quantity, self.title.partition(", ")[2], values, errors)
        notes = [limit or remark for (_, limit), remark in zip(stated, remarks, strict=True)]
        return kind, self._grid([measured, *states], phase, notes)

    def without_limits(self, table: Table) -> Table:
        """Set aside the rows of this property's table that give only a limit."""
        quantity, reasons = FITTED[self.title].quantity, {}
        for row, side in enumerate(table.columns["note"].tolist()):
            if side in (UPPER, LOWER):
                x = (
                    1 / table.columns["rho"][row]
                    if quantity == "V"
                    else table.columns[quantity][row]
                )
                unit = "m3/mol" if quantity == "V" else SI_UNITS[quantity]
                reasons[row] = f"{quantity} is only {side}, {x:.6g} {unit}".strip()
        return table.without(reasons)

    def critical_values(self) -> list[tuple[float, str]]:
        """Return each value of a critical constant as written, with its side if it is a limit."""
        if self.phases.present - {"liquid", "vapor", "fluid"} or AIR in self.phases.names:
            raise self.phases.unknown()
        self._states()
        stated = map(value_of, self.cells)
        return [(self.numbers.parsed(x, "nPropValue"), limit) for x, limit in stated if x]

    def _states(self, also: str = "") -> list[_Series]:
        """Return the variables and constraints, which give the state of each point."""
        series, count = [], len(self.points)
        for item in (*self.element.findall("Variable"), *self.element.findall("Constraint")):
            title = text(item, f"{item.tag}ID/{item.tag}Type/*")
            name = VARIABLES.get(title, also if title == also else "")
            if not name:
                raise NotATableError(f'it depends on "{title}", which is not T, P or a density')
            if item.tag == "Variable":
                cells = [numbered(p, "VariableValue", "nVarNumber", item) for p in self.points]
                values = [text(cell, "nVarValue") for cell in cells]
                errors = [self.numbers.uncertainty(cell, item, "VarUncertainty") for cell in cells]
            else:
                values = [text(item, "nConstraintValue")] * count
                errors = [self.numbers.uncertainty(item, item, "ConstrUncertainty")] * count
            phase = text(item, "*/eVarPhase") or text(item, "*/eConstraintPhase")
            unit = title.partition(", ")[2]
            series.append(_Series(name, unit, values, errors, phase, item.tag == "Constraint"))
        return series

    def _frequencies(self, states: list[_Series]) -> list[str]:
        """Return a note of each point's frequency, which is no part of its state."""
        given = next((state.values for state in states if state.name == _FREQUENCY), [])
        if numbers := [self.numbers.parsed(x, "the frequency") for x in given if x]:
            span = " to ".join(f"{x:g}" for x in sorted({min(numbers), max(numbers)}))
            self.note(f"sound speeds at {span} MHz are taken as free of dispersion")
        return [x and f"at {x} MHz" for x in given] or [""] * len(self.points)

    def _check_densities(self, states: list[_Series], phase: str) -> None:
        """Refuse a density that is not that of the phase whose property is given."""
        for state in (state for state in states if state.name in ("rho", "V")):
            of = sort_of(state.phase) if state.phase else ""
            if phase.startswith("saturated"):
                # Cv is often measured on an isochore through the two-phase region.
                is_own = phase == f"saturated {of}" if of else FITTED[self.title].quantity != "Cv"
                if state.is_constraint or not is_own:
                    raise NotATableError(
                        f"two phases are present, and its density may not be that of the {phase}"
                    )
            elif phase and of not in ("", "fluid", phase):
                raise NotATableError(f'its density is that of another phase, "{state.phase}"')

    def _uncertainties(self, states: list[_Series]) -> list[float]:
        """Return those of the property, and blank the variables' where they are part of them."""
        errors = []
        for row, cell in enumerate(self.cells):
            error = self.numbers.uncertainty(cell, self.prop, "CombinedUncertainty")
            if math.isnan(error):
                error = self.numbers.uncertainty(cell, self.prop, "PropUncertainty")
            else:
                for state in states:
                    if state.uncertainties:
                        state.uncertainties[row] = math.nan
            if math.isnan(error) and cell is not None:
                self.numbers.note_parts(cell)
            errors.append(error)
        return errors

    def _grid(self, series: list[_Series], phase: str, notes: list[str]) -> Grid:
        """Lay the values out as a file would."""
        count = len(self.points)
        columns: dict[str, Cells] = {"phase": SEPARATOR.join([phase] * count)}
        if len({"rho" if item.name == "V" else item.name for item in series}) < len(series):
            raise NotATableError("it gives one quantity twice")
        for item in sorted(series, key=lambda item: (item.name != "T", item is series[0])):
            columns[f"{item.name} [{item.unit}]"] = SEPARATOR.join(item.values)
            if not all(map(math.isnan, item.uncertainties)):
                columns[f"u_{item.name} [{item.unit}]"] = np.array(item.uncertainties)
        if self.derivation:
            columns["origin"] = SEPARATOR.join(["derived"] * count)
        if any(notes):
            columns["note"] = SEPARATOR.join(notes)
        lines = np.array([int(point.get("line", 0)) for point in self.points], dtype=int)
        line = int(self.element.get("line", 0))
        cells = list(columns.values())
        return Grid(self.source, tuple(columns), cells, lines, line, "", self.notices)
