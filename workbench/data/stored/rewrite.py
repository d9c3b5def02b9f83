"""Replacing derived values in the text of a dataset. Nothing here touches a disk."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from workbench.data.convert import column_unit
from workbench.data.files.dialects import ALIGNED, SPACES, rows_in_lines
from workbench.data.stored.cells import csv_line
from workbench.data.stored.dataset import parse_dataset
from workbench.errors import InputError

_MARK = "regenerated; first given as "


def replace_values(
    text: str,
    label: str,
    quantity: str,
    values: Mapping[int, float],
    molar_mass: float | None,
    outdated: Collection[str] = (),
) -> str:
    """Return the text with new SI values of a quantity, given by line. Other rows stay as they are.

    A row's note keeps its first value, and that of each `outdated` column, which is emptied.
    """
    parsed = parse_dataset(text, label)
    delimiter, columns = parsed.grid.delimiter, parsed.plan.columns
    places = {column.key: i for i, column in enumerate(columns)}
    if delimiter in (ALIGNED, SPACES) or not {quantity, "note"} <= places.keys():
        raise InputError(
            f'{label}: regenerating needs a CSV with the columns {quantity} and "note"'
        )
    unit = column_unit(columns[places[quantity]], molar_mass, label)
    lines, rows = rows_in_lines(text, delimiter, label)
    for line, end, cells in rows:
        if line not in values:
            continue
        cells = cells + [""] * (len(columns) - len(cells))
        changed = [name for name in (quantity, *outdated) if name in places and cells[places[name]]]
        if _MARK not in cells[places["note"]]:
            was = _MARK + " and ".join(f"{name} = {cells[places[name]]}" for name in changed)
            cells[places["note"]] = "; ".join(filter(None, [cells[places["note"]], was]))
        for name in changed:
            cells[places[name]] = ""
        cells[places[quantity]] = f"{unit.from_si(values[line]):.9g}".replace(".", parsed.decimal)
        newline = lines[end - 1][len(lines[end - 1].rstrip("\r\n")) :]
        lines[line - 1 : end] = [csv_line(cells, delimiter) + newline] + [""] * (end - line)
    return "".join(lines)
