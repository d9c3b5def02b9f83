"""Rows of statistics, such as a mean and a standard deviation, among the measurements."""

from __future__ import annotations

import re
from collections.abc import Sequence

from workbench.data.grid import Grid
from workbench.data.headers.header import Header
from workbench.data.numbers import has_words

REASON = "a summary, such as a mean or a standard deviation, and not a measurement"
_SURE = (
    r"(?:sub)?totals?|sum|means?|averages?|avg|median|variance"
    r"|st(?:an)?d(?:ard)?[. _]*(?:dev\w*|err\w*)"
    r"|st[. ]*dev\w*(?:\.[sp])?|deviation|minimum|maximum|rms[de]?|aa?r?d|rsd|statistics|summary"
    r"|mittelwert|standardabweichung|summe|moyenne|[ée]cart[- ]type|promedio"
)
_SHORT = r"s\.? ?d|std|s\.?e\.?m?|min|max|range|count|var|bias|ave?|[257][05]%"  # or initials
_WHOLE = re.compile(rf"(?i)(?:grand |overall |weighted )?(?:{_SURE})(?: values?)?")
_WITHIN = re.compile(rf"(?i)(?<![^\W\d_])(?:{_SURE})(?![^\W\d_])")
_ABBREVIATED = re.compile(rf"(?i)(?:%|rel\.? )?(?:{_SHORT})\.?(?: ?\(.*\)| ?%| values?)?")
_LETTER = re.compile(r"(?i)[nsσ]|cv|2[sσ]|n ?=.*")
_NAMED = ("author", "author_id", "reference", "compound", "note", "formula", "smiles", "origin")


def certainty(label: str, *, among_names: bool = False) -> int:
    """Return 2 if a label is a statistic's, 1 if it is so only next to another, else 0."""
    label = label.strip(" \t.:=*")
    if not 0 < len(label) < 40 or label.lower() == "ad":
        return 0
    if _WHOLE.fullmatch(label):
        return 2
    if _WITHIN.search(label) or _ABBREVIATED.fullmatch(label):
        return 1 if among_names else 2
    return int(bool(_LETTER.fullmatch(label)))


def statistic_rows(grid: Grid, columns: Sequence[Header]) -> tuple[set[int], set[int]]:
    """Return the rows that are statistics, and those that are kept though they may be."""
    found: set[int] = set()
    doubtful: set[int] = set()
    first_value = next((i for i, c in enumerate(columns) if c.role == "quantity"), 0)
    for place, column in enumerate(columns):
        if (column.name in ("phase", "scale") and place) or not has_words(grid.columns[place]):
            continue
        cells = grid.texts(place)
        named = column.name in _NAMED
        ranks = {x: rank for x in set(cells) if (rank := certainty(x, among_names=named))}
        if 2 not in ranks.values():
            continue
        rows = {row: ranks[cell] for row, cell in enumerate(cells) if cell in ranks}
        if len(rows) == len(cells):  # a table of means
            continue
        sure = {row for row, rank in rows.items() if rank == 2}
        if place > first_value and column.role != "quantity":  # a remark on a measurement, perhaps
            paired = {r for r in sure for n in (r - 1, r + 1) if n in rows and cells[n] != cells[r]}
            doubtful |= sure - paired
            sure = paired
        for step in (1, -1):
            for row in sorted(rows)[::step]:
                if row - step in sure:
                    sure.add(row)
        found |= sure
    return found, doubtful - found
