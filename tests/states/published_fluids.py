"""The published fluids and the printed check values, shared by the tests of this folder."""

import csv
import re
from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np

from workbench.data import unit
from workbench.fluids.derived import derived_parts
from workbench.fluids.fluid import Fluid
from workbench.fluids.route import route_parts
from workbench.workspace.folder import Workspace

ROOT = Path(__file__).parents[2]
WORKSPACE = Workspace(ROOT, read_only=True)
GOODWIN = ["ethane", "propane", "n-butane"]


def derived_specs(name):
    return WORKSPACE.fluid(name).section.raw.get("derived", [])


@cache
def fluid(name, eos="eos"):
    route = WORKSPACE.fluid(name).section.raw.get("route", {})
    names = route_parts(route) + [x for spec in derived_specs(name) for x in derived_parts(spec)]
    parts = {part: WORKSPACE.published_model(f"{name}/{part}") for part in names}
    return Fluid(name, WORKSPACE.published_model(f"{name}/{eos}"), parts, route)


def printed(name, file, molar_mass=None):
    """Return a file's columns, in SI where they have a unit, and the last digit of each cell."""
    molar_mass = molar_mass or WORKSPACE.fluid(name).molar_mass
    with (ROOT / "tests" / "printed" / name / f"{file}.csv").open(encoding="utf-8") as stream:
        header, *rows = csv.reader(stream)
    values, digits = {}, {}
    for title, cells in zip(header, zip(*rows, strict=True), strict=True):
        key, text = re.fullmatch(r"(.*?)(?: \[(.*)\])?", title).groups()
        if key in ("given", "note"):
            values[key] = np.array(cells)
            continue
        quantity = {"Tsat": "T", "theta": "T", "Psat": "P"}.get(key, key.split("_clap")[0])
        plain = not text or key == "calculated" or "16.63" in text
        factor = 1.0 if plain else unit(text, quantity, molar_mass).factor
        values[key] = factor * np.array([float(cell or "nan") for cell in cells])
        digits[key] = factor * 10.0 ** np.array(
            [Decimal(x or 0).as_tuple().exponent for x in cells]
        )
    return values, digits
