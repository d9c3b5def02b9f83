"""The tables of an xlsx workbook, sheet by sheet."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from workbench.data.assemble import Reading, reason
from workbench.data.files.layout import sheet_grid
from workbench.data.files.spreadsheet import sheets
from workbench.data.grid import Grid, NotATableError, Skipped
from workbench.data.options import ReadOptions
from workbench.data.table import Table
from workbench.data.units import MolarMassError
from workbench.errors import InputError


def read_workbook(
    raw: bytes,
    path: Path,
    options: ReadOptions,
    names: frozenset[str] | None,
    tables_of: Callable[[Grid], Reading],
) -> Reading:
    """Read every sheet. One that holds no table for us is listed, unless none does."""
    tables: list[Table] = []
    skipped: list[Skipped] = []
    errors: list[InputError] = []
    for title, rows in sheets(raw, path.name, options.sheet):
        source = f'{path.name}, sheet "{title}"'
        try:
            reading = tables_of(sheet_grid(rows, source, options, names))
        except (NotATableError, MolarMassError) as error:
            errors.append(error)
            skipped.append(Skipped(source, reason(error, source)))
        else:
            tables += reading.tables
            skipped += reading.skipped
    if tables:
        return Reading(tuple(tables), tuple(skipped))
    for failure in errors:
        if isinstance(failure, MolarMassError) or len(errors) == 1:
            raise failure
    listing = "".join(f"\n  {failure}" for failure in errors)
    raise InputError(f"{path.name} has no sheet that can be read{':' * bool(errors)}{listing}")
