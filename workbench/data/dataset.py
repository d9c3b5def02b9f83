"""Reading the CSV files of a workspace."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workbench.data.quantities import KINDS, SI_UNITS, kind_of
from workbench.data.table import TEXT_COLUMNS, Table, make_table
from workbench.data.units import unit
from workbench.errors import InputError


@dataclass(frozen=True)
class Author:
    """Who measured the rows that bear one ID in one dataset."""

    dataset: str
    author_id: str
    author: str = ""
    year: str = ""
    origin: str = ""
    citation: str = ""


def read_dataset(
    path: str | Path,
    *,
    molar_mass: float | None = None,
    target_scale: str | None = None,
    label: str | None = None,
) -> Table:
    """Read a workspace's dataset, whose kind is in its name."""
    path = Path(path)
    kind = kind_of(path.stem)
    if kind is None:
        raise InputError(f"{path.name}: the name is not that of a kind of dataset")
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    numbers, texts, units = {}, {}, {}
    for index, cell in enumerate(header):
        name, text = re.findall(r"^(.*?)\s*(?:\[(.*)\])?$", cell)[0]
        cells = [row[index] for row in rows]
        if name in TEXT_COLUMNS:
            texts[name] = cells
            continue
        values = np.array([float(x or "nan") for x in cells])
        if name == "H/T":
            name, values = "H", unit(text, "S", molar_mass).to_si(values) * numbers["T"]
        elif name in SI_UNITS:
            values, units[name] = unit(text, name, molar_mass).to_si(values), text
        numbers[name] = values
    numbers["line"] = np.arange(2.0, len(rows) + 2)
    table = replace(make_table(kind, numbers, source=label or path.name, **texts), units=units)
    needed = [group[0] for group in KINDS[kind] if len(group) == 1] + ["weight"]
    blanks = {
        int(i): f"{name} is blank"
        for name in needed
        for i in np.flatnonzero(np.isnan(table.columns[name]))
    }
    return table.without(blanks)


def read_authors(path: str | Path) -> dict[tuple[str, str], Author]:
    """Read a fluid's authors.csv, by dataset and author ID. An absent file has no authors."""
    if not Path(path).exists():
        return {}
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return {(row["dataset"], row["author_id"]): Author(**row) for row in csv.DictReader(file)}
