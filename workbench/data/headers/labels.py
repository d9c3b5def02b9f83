"""The cells of a column of text, such as phases, scales or authors."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from workbench.data.grid import Grid
from workbench.data.headers.header import Header, clean
from workbench.data.headers.vocabulary import phase_name
from workbench.data.scales import scale_name
from workbench.data.table import text_column
from workbench.errors import InputError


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
