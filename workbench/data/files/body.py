"""Gathering the rows under a header into columns, and accounting for each row that is left out."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from workbench.data import limits
from workbench.data.files.dialects import ALIGNED, SPACES, Row
from workbench.data.grid import SEPARATOR, Grid, Skipped
from workbench.data.numbers import is_number
from workbench.errors import InputError

_BATCH = 200  # rows held as lists: few enough not to set off the garbage collector
_FOOTER = 50  # at most so many lines of text may follow the table
_SUMMARY = re.compile(r"(?i)(?:grand )?(?:totals?|sum|mean|average|avg)\.?:?")


def collect(
    rows: Iterable[Row],
    source: str,
    headers: list[str],
    needed: list[bool],
    lines: tuple[int, int],
    delimiter: str,
) -> Grid:
    """Return the grid of a table, given the lines of its header and of its first data.

    `needed` marks the columns that a row may not simply end before.
    """
    header_line, data_line = lines
    body = _Body(source, headers, needed, delimiter)
    repeats: list[list[str]] = []  # the header and its units, as they recur on each page
    pending: list[Row] = []
    unread: list[int] = []
    replaced: list[int] = []  # rows of text above the data, where the user gave the headers
    for row in rows:
        line, cells, comment = row
        if comment or line < data_line:
            if 0 < header_line <= line < data_line:
                repeats.append(cells)
            elif body.looks_like_data(cells):
                unread.append(line)
            elif not (header_line or comment) and len(cells) == len(headers) and any(cells):
                replaced.append(line)
        elif cells not in repeats and ((cells and cells[0][-1:].isdigit()) or not _is_blank(cells)):
            pending.append(row)
            if len(pending) == _BATCH + _FOOTER:
                body.add(pending[:_BATCH])
                del pending[:_BATCH]
    end = len(pending)
    while end > 1 and body.is_footer(pending[end - 1], pending[end - 2][0]):
        end -= 1
    body.add(pending[:end])
    notices = []
    if unread:
        notices.append(
            f"{source}, {name_lines(unread)}: not read, being above the header or marked as a "
            "comment, though there are numbers there"
        )
    if replaced:
        notices.append(f"{source}, {name_lines(replaced)}: text, which --columns stands in for")
    if body.short:
        notices.append(f"{source}, {name_lines(body.short)}: the last cells are taken as blank")
    footer = [line for line, _, _ in pending[end:]]
    skipped = Skipped(f"{source}, {name_lines(footer)}", "text or a summary under the table")
    return Grid(
        source,
        tuple(headers),
        [SEPARATOR.join(batches) for batches in body.columns],
        np.concatenate(body.lines),
        header_line,
        delimiter,
        tuple(notices),
        (skipped,) if footer else (),
    )


def name_lines(lines: list[int]) -> str:
    """Name some lines for a message: "line 4", or "lines 4, 5, 9 and 12 more"."""
    more = f" and {len(lines) - 5} more" if len(lines) > 5 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}{more}"


def _is_blank(cells: list[str]) -> bool:
    """Say whether a row is empty, or a rule drawn across the table."""
    text = "".join(cells).strip()
    return not text or (not text.strip(" -=_+|:") and ("---" in text or "===" in text))


class _Body:
    """The columns so far."""

    def __init__(self, source: str, headers: list[str], needed: list[bool], delimiter: str) -> None:
        self.source, self.headers, self.needed, self.delimiter = source, headers, needed, delimiter
        self.columns: list[list[str]] = [[] for _ in headers]
        self.lines = [np.empty(0, dtype=int)]
        self.short: list[int] = []
        self.count = 0
        self.first_width = 0

    def looks_like_data(self, cells: list[str]) -> bool:
        if len(cells) != len(self.headers):
            return sum(map(is_number, cells)) == len(cells) > 1
        wanted = [cell for cell, needed in zip(cells, self.needed, strict=True) if needed]
        return bool(wanted) and all(map(is_number, wanted))

    def is_footer(self, row: Row, previous_line: int) -> bool:
        line, cells, _ = row
        filled = [cell.strip() for cell in cells if cell.strip()]
        if _SUMMARY.fullmatch(filled[0]):
            return True
        if (any(map(is_number, filled)) and self.delimiter != SPACES) or filled[0][0].isdigit():
            return False
        if self.delimiter == SPACES:
            return (
                len(cells) != len(self.headers) and 2 * sum(map(is_number, cells)) < len(cells)
            ) or not any(map(is_number, cells))
        return len(filled) == 1 or len(cells) != len(self.headers) or line > previous_line + 1

    def add(self, rows: list[Row]) -> None:
        if not rows:
            return
        self.count += len(rows)
        if self.count > limits.MAX_ROWS:
            raise InputError(f"{self.source} has more than {limits.MAX_ROWS:,} rows; split it")
        self.first_width = self.first_width or len(rows[0][1])
        width = len(self.headers)
        table = [cells if len(cells) == width else self.fit(line, cells) for line, cells, _ in rows]
        for batches, cells in zip(self.columns, zip(*table, strict=True), strict=True):
            batches.append(SEPARATOR.join(cells))
        self.lines.append(np.array([row[0] for row in rows]))

    def fit(self, line: int, cells: list[str]) -> list[str]:
        """Bring a row to the header's width, unless its cells might be under the wrong headers."""
        width, count = len(self.headers), len(cells)
        is_sheet = not self.delimiter
        if count > width:
            # One empty cell too many is also what a stray delimiter makes of a blank last cell.
            usual = count == self.first_width or not cells[width - 1].strip() or self.needed[-1]
            if not "".join(cells[width:]).strip() and (usual or is_sheet):
                return cells[:width]
        elif is_sheet or not "".join(self.headers[count:]).strip():
            return cells + [""] * (width - count)
        elif not any(self.needed[count:]) and (
            self.delimiter not in (ALIGNED, SPACES) or all(self.needed[:count])
        ):
            self.short.append(line)
            return cells + [""] * (width - count)
        if count < width:
            remedy = "give every column a cell, with NA for a blank one"
        elif self.delimiter == ",":
            remedy = "a decimal comma or a comma in a text needs quotation marks around its cell"
        elif self.delimiter == SPACES:
            remedy = "a text with spaces needs quotation marks around it"
        else:
            remedy = "give every column a header"
        raise InputError(
            f"{self.source}, line {line}: the row has {count} cell{'s' * (count != 1)} under "
            f"{width} header{'s' * (width != 1)}; {remedy}"
        )
