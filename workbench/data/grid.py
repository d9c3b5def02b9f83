"""Headers over columns of cells: what every format comes to before any cell is understood."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError

# A column is an array of floats, or its texts joined by SEPARATOR: a tenth of a list's memory.
Cells = str | NDArray[np.float64]
SEPARATOR = "\0"


class NotATableError(InputError):
    """A file or sheet holds no table of a kind that was asked for."""


@dataclass(frozen=True)
class Skipped:
    """A part of a file that was not read, and why."""

    where: str
    reason: str

    def __str__(self) -> str:
        return f"{self.where}: {self.reason}"


@dataclass(frozen=True)
class Grid:
    """The cells of one file, sheet, frame or ThermoML block."""

    source: str  # its name in messages
    headers: tuple[str, ...]
    columns: list[Cells]
    lines: NDArray[Any]
    header_line: int = 0  # 0 if the headers are not on a line of a file
    delimiter: str = ""  # "" if the cells did not come from text
    notices: tuple[str, ...] = ()
    skipped: tuple[Skipped, ...] = ()

    def texts(self, column: int) -> list[str]:
        """Return the cells of a column as they were written."""
        cells = self.columns[column]
        if isinstance(cells, str):
            return cells.split(SEPARATOR) if len(self.lines) else []
        return [number_text(x) for x in cells.tolist()]

    def where(self, row: int, header: str) -> str:
        """Name a cell for a message."""
        return f'{self.source}, line {self.lines[row]}, column "{header}"'

    def where_header(self) -> str:
        """Name the row of headers for a message."""
        return f"{self.source}, line {self.header_line}" if self.header_line else self.source


def cell_text(x: float) -> str:
    """Return a number of a sheet or frame as text in which the point cannot part thousands."""
    text = number_text(x)
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def number_text(x: float) -> str:
    """Return the shortest text that gives a number back, and "" for NaN."""
    return "" if x != x else repr(x).removesuffix(".0")
