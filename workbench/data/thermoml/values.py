"""The numbers of a ThermoML block, and their uncertainties in each form that the schema has."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element

from workbench.data.headers.header import coverage_factor
from workbench.data.numbers import parse_number
from workbench.data.thermoml.xmltree import numbered, text
from workbench.errors import InputError

UPPER, LOWER = "an upper limit", "a lower limit"
_LIMITS = {"nPropUpperLimitValue": UPPER, "nPropLowerLimitValue": LOWER}
# Figures that are only a part of an uncertainty.
_PARTS = {
    "PropRepeatability": "a repeatability",
    "nPropDeviceSpecValue": "a device's specification",
    "CurveDev": "a deviation from a curve",
}


class _Tags(NamedTuple):
    number: str
    standard: tuple[str, str]  # symmetric and asymmetric
    expanded: tuple[str, str]
    factor: str
    level: str


_PLAIN, _COMBINED = (
    _Tags(
        f"n{comb}UncertAssessNum",
        (f"n{comb}StdUncertValue", f"Asym{comb}StdUncert"),
        (f"n{comb}ExpandUncertValue", f"Asym{comb}ExpandUncert"),
        f"n{comb}CoverageFactor",
        f"n{comb}UncertLevOfConfid",
    )
    for comb in ("", "Comb")
)


def value_of(cell: Element | None) -> tuple[str, str]:
    """Return the text of a property's value, and UPPER or LOWER if it is only a limit."""
    limit = None if cell is None else cell.find("PropLimit")
    if limit is None:
        return text(cell, "nPropValue"), ""
    sides = ((text(limit, tag), side) for tag, side in _LIMITS.items())
    return next((pair for pair in sides if pair[0]), ("", ""))


@dataclass
class BlockNumbers:
    """Reads the numbers of one block, and keeps a notice of each assumption."""

    where: str
    notices: dict[str, None] = field(default_factory=dict)

    def number(self, element: Element | None, path: str) -> float:
        """Return the number in an element's child, or NaN if there is none."""
        return self.parsed(text(element, path), path)

    def parsed(self, written: str, tag: str) -> float:
        """Return the number in a text, or NaN if it is blank."""
        value = parse_number(written, ".") if written else math.nan
        if value is None or math.isinf(value):
            raise InputError(
                f'{self.where}: {tag} is "{written[:40]}", which is not a number; correct it'
            )
        return value

    def uncertainty(self, cell: Element | None, owner: Element, tag: str) -> float:
        """Return the standard uncertainty of a value, from the first assessment that gives one."""
        tags = _COMBINED if tag == "CombinedUncertainty" else _PLAIN
        for stated in [] if cell is None else cell.findall(tag):
            if not math.isnan(value := self._size(stated, *tags.standard)):
                return value
            if math.isnan(value := self._size(stated, *tags.expanded)):
                continue
            # A constraint's uncertainty holds its own coverage; others refer to their assessment.
            terms = stated if cell is owner else numbered(owner, tag, tags.number, stated)
            k, percent = self.number(terms, tags.factor), self.number(terms, tags.level)
            if k > 0:
                why = "their stated coverage factor"
            elif 1 <= percent <= 99.9999:
                k, why = coverage_factor(percent), f"for {percent:g} % confidence"
            else:
                k, why = 2.0, "assumed, as no coverage is stated"
            self.notices[f"expanded uncertainties are divided by {k:.3g} ({why})"] = None
            return value / k
        return math.nan

    def note_parts(self, cell: Element) -> None:
        """Name what a value with no uncertainty states in place of one."""
        for child in cell:
            if part := _PARTS.get(child.tag):
                self.notices[f"{part} is stated, but is not taken as an uncertainty"] = None

    def _size(self, stated: Element, symmetric: str, asymmetric: str) -> float:
        value = self.number(stated, symmetric)
        if not math.isnan(value) or (pair := stated.find(asymmetric)) is None:
            return value
        both = (self.number(pair, tag) for tag in ("nPositiveValue", "nNegativeValue"))
        sides = [abs(side) for side in both if not math.isnan(side)]
        if not sides:
            return math.nan
        how = "the mean of its two sides" if len(sides) == 2 else "the one side that is stated"
        self.notices[f"an asymmetric uncertainty is taken as {how}"] = None
        return sum(sides) / len(sides)
