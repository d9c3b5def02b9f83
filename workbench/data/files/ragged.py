"""Rows with more or fewer cells than headers, where a cell could slide into another column."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from workbench.data.files.cells import MARK
from workbench.data.grid import Grid
from workbench.data.headers.header import Header
from workbench.data.numbers import is_number, parse_number

CLEAR = 0.4  # the lead in unlikeness that settles where a gap is: a factor of 2.5 in one cell
_GROUPS = re.compile(r"[-+−]?(?:[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d*)?|\d+[.,](?:\d{3} )+\d{1,4})")
_PADDED = re.compile(r"\x000\d\d(?![^\0.,])")


def gap_costs(cells: list[str], full: Sequence[list[str]]) -> list[float]:
    """Return how unlike the full rows a short one is, for each place that its gap may have."""
    missing = len(full[0]) - len(cells)

    def cost(place: int, column: int) -> float:
        return min(_unlikeness(cells[place], row[column]) for row in full)

    stay = [cost(place, place) for place in range(len(cells))]
    slide = [cost(place, place + missing) for place in range(len(cells))]
    return [sum(stay[:gap]) + sum(slide[gap:]) for gap in range(len(cells) + 1)]


def _unlikeness(cell: str, other: str) -> float:
    """Return the decades between two cells, and a little more if their decimals differ."""
    (a, a_decimals), (b, b_decimals) = _size(cell), _size(other)
    if a is None or b is None:
        return 0.0 if a is b else 2.0
    if a != a or b != b or not a or not b:
        return 0.5
    return min(abs(math.log10(abs(a)) - math.log10(abs(b))), 3) + 0.25 * (a_decimals != b_decimals)


def _size(cell: str) -> tuple[float | None, int]:
    bare = re.split(r"[±(]", cell)[0].strip().rstrip("*†‡abcd") or cell
    decimals = re.search(r"[.,](\d*)", bare)
    return parse_number(bare, "," if "," in bare else "."), len(decimals[1]) if decimals else 0


def rejoined(cells: list[str], width: int, *, digits: bool) -> list[str] | None:
    """Mend a row that was cut at spaces inside its cells, if there is just one way to do so."""
    inside = [
        place
        for place in range(1, len(cells))
        if (re.fullmatch(rf"{MARK}|\(\d+\)", cells[place]) and is_number(cells[place - 1]))
        or (digits and _GROUPS.fullmatch(f"{cells[place - 1]} {cells[place]}"))
    ]
    if len(cells) - len(inside) != width:
        return None
    cells = list(cells)
    for place in reversed(inside):
        cells[place - 1 : place + 1] = [f"{cells[place - 1]} {cells[place]}"]
    return cells


def may_be_grouped(cells: Sequence[str]) -> bool:
    """Say whether two neighbouring cells could be one number with its digits in groups."""
    return any(_GROUPS.fullmatch(f"{a} {b}") for a, b in pairwise(cells))


def with_doubts_of_grouping(grid: Grid, columns: Sequence[Header]) -> Grid:
    """Warn where two columns that a space parts look like the halves of one number."""
    for place in range(1, len(columns)):
        left, right, cells = columns[place - 1], columns[place], grid.columns[place]
        if left.role != "quantity" or not isinstance(cells, str):
            continue
        is_error = right.role == "uncertainty" and right.unit in (left.unit, "%")
        is_spare = right.role == "other" and place == len(columns) - 1 and left.name != "T"
        head = "\0" + cells[:20_000]
        if not (is_error or is_spare or _PADDED.search(head)):
            continue
        size = 2000  # rows that are looked at: a habit of print shows early
        lefts = str(grid.columns[place - 1])[: 10 * size].split("\0")[:size]
        pairs = zip(lefts, cells[: 10 * size].split("\0"), strict=False)
        doubts = {
            row: f"{a} {b}"
            for row, (a, b) in enumerate(pairs)
            if _GROUPS.fullmatch(f"{a} {b}")
            and (
                _PADDED.match("\0" + b)
                or (is_error and _exceeds(b, a))
                or (is_spare and b.isdecimal() and len(b) == 3)
            )
        }
        if doubts:
            grid = grid.noting(
                grid.lines[list(doubts)].tolist(),
                f'warning: "{next(iter(doubts.values()))}" is read as two cells, under '
                f'"{left.header}" and "{right.header}", but may be one number with its digits in '
                "groups; if it is, take the space out",
            )
    return grid


def _exceeds(uncertainty: str, value: str) -> bool:
    return 5 * (_size(uncertainty)[0] or 0) > abs(_size(value)[0] or 0)
