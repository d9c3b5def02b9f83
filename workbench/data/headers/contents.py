"""The cells of a column, read as its header's role asks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.data.files.body import name_lines
from workbench.data.grid import Grid
from workbench.data.headers.header import FRACTIONS, Header, clean
from workbench.data.headers.vocabulary import phase_name
from workbench.data.numbers import parse_column
from workbench.data.scales import scale_name
from workbench.data.table import text_column
from workbench.errors import InputError

Floats = NDArray[np.float64]


def read_numbers(
    grid: Grid, place: int, column: Header, decimal: str, notices: list[str]
) -> Floats:
    """Return a column's numbers. Under a relative uncertainty with no unit, 1 % is 0.01."""
    cells, text = grid.columns[place], column.unit or ""
    is_fraction = column.relative and not column.scaling and text in ("", "-", "1")
    if not (is_fraction and isinstance(cells, str) and "%" in cells):
        percent = FRACTIONS.get(text.lower()) == 0.01
        return parse_column(grid, place, column.header, decimal, percent=percent)
    values = parse_column(grid, place, column.header, decimal, percent=True)
    marked = np.array(["%" in cell for cell in grid.texts(place)])
    if np.count_nonzero(bare := ~marked & (np.abs(values) > 0)):
        lines = name_lines(grid.lines[bare].tolist())
        notices.append(f'in column "{column.header}", a cell without % is a fraction ({lines})')
    return np.where(marked, values / 100, values)


def checked_weights(grid: Grid, column: Header, values: Floats, notices: list[str]) -> Floats:
    """Return weights with 1 for a blank. A negative one is refused."""
    _refuse(grid, column, values, values < 0, "give 0 to compare a row without fitting it")
    if column.header.lower() == "w":
        notices.append(f'column "{column.header}" is taken as the weights')
    if np.count_nonzero(blank := np.isnan(values)):
        notices.append(f"a blank weight is taken as 1 ({name_lines(grid.lines[blank].tolist())})")
        return np.where(blank, 1.0, values)
    return values


def checked_uncertainties(
    grid: Grid, column: Header, values: Floats, measured: Floats | None, notices: list[str]
) -> Floats:
    """Return the sizes of uncertainties, with NaN for a zero."""
    # A percentage of a negative value, such as a virial coefficient, often keeps its sign.
    signed = measured < 0 if measured is not None and column.name != "T" else np.False_
    _refuse(grid, column, values, (values < 0) & ~signed, "give its size, or leave the cell blank")
    for rows, what in (
        (values < 0, "a negative uncertainty of a negative value is taken by its size"),
        (values == 0, "a zero is taken as no stated uncertainty"),
    ):
        if np.count_nonzero(rows):
            lines = name_lines(grid.lines[rows].tolist())
            notices.append(f'in column "{column.header}", {what} ({lines})')
    return np.where(values == 0, np.nan, np.abs(values))


def _refuse(grid: Grid, column: Header, values: Floats, wrong: NDArray[Any], remedy: str) -> None:
    if np.count_nonzero(wrong):
        row = int(wrong.argmax())
        raise InputError(
            f"{grid.where(row, column.header)}: the {column.role} {values[row]:g} is negative; "
            + remedy
        )


def _phase(text: str) -> str:
    name = phase_name(text)
    if name is None:
        raise InputError(
            f'"{text}" is not a phase; write liquid, vapor, saturated liquid, saturated vapor, '
            'supercritical or solid, or skip the column with --columns "phase=-"'
        )
    return name


_TIDY: dict[str, Callable[[str], str]] = {
    "phase": lambda cell: _phase(clean(cell)),
    "scale": lambda cell: clean(cell) and scale_name(cell),
    "note": str.strip,
}


def read_texts(grid: Grid, place: int, column: Header) -> NDArray[Any]:
    """Return a column of texts, in which equal cells share one string."""
    cells, tidy = grid.texts(place), _TIDY.get(column.name, clean)
    tidied = {}
    for cell in dict.fromkeys(cells):
        try:
            tidied[cell] = tidy(cell)
        except InputError as error:
            raise InputError(f"{grid.where(cells.index(cell), column.header)}: {error}") from None
    return text_column(list(map(tidied.__getitem__, cells)), len(cells))
