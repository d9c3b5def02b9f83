"""Gathering the rows under a header into columns, and accounting for each row that is left out."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from workbench.data.files.dialects import Row
from workbench.data.files.printed import Margins
from workbench.data.files.rows import Body
from workbench.data.files.states import is_state, line_text
from workbench.data.grid import SEPARATOR, Grid, Skipped, name_lines

_BATCH = 200  # rows held as lists: few enough not to set off the garbage collector
_FOOTER = 50  # at most so many lines of text may follow the table


def collect(
    rows: Iterable[Row],
    source: str,
    headers: list[str],
    needed: list[bool],
    lines: tuple[int, int],
    delimiter: str,
    *,
    stored: bool = False,
    whole: str = "",
) -> tuple[Grid, Margins]:
    """Return the rows of a table and what is around them, given the lines of its header and data.

    `needed` marks the columns that a row may not simply end before. `whole` is the file's text.
    """
    header_line, data_line = lines
    body = Body(source, headers, needed, delimiter, stored, whole)
    margins = body.margins
    repeats: list[list[str]] = []  # the header and its units, as they recur on each page
    pending: list[Row] = []
    unread: list[int] = []
    replaced: list[int] = []  # rows of text above the data, where the user gave the headers
    for row in rows:
        line, cells, comment = row
        if comment or line < data_line:
            text = line_text(cells, delimiter)
            if _is_blank(cells):
                if text or comment:
                    margins.passed[line] = "a comment" if comment else "a rule"
            elif 0 < header_line <= line < data_line and not (
                comment and repeats and is_state(text)
            ):
                repeats.append(cells)
            elif body.looks_like_data(cells):
                unread.append(line)
                margins.passed[line] = (
                    "numbers in a comment" if comment else "numbers above the header"
                )
            else:
                margins.texts[line] = text
                margins.passed[line] = "a comment" if comment else "text above the table"
                if not (header_line or comment) and len(cells) == len(headers):
                    replaced.append(line)
        elif cells in repeats:
            margins.passed[line] = "the header again"
        elif (cells and cells[0][-1:].isdigit()) or not _is_blank(cells):
            pending.append(row)
            if len(pending) == _BATCH + _FOOTER:
                body.add(pending[:_BATCH])
                del pending[:_BATCH]
        elif "".join(cells).strip():
            margins.passed[line] = "a rule"
    end = len(pending)
    while end > 1 and body.is_footer(pending[end - 1], pending[end - 2][0]):
        end -= 1
    body.add(pending[:end])
    margins.texts |= {line: line_text(cells) for line, cells, _ in pending[end:]}
    footer = [line for line, _, _ in pending[end:]]
    where = f"{source}, {name_lines(footer, _FOOTER)}"
    grid = Grid(
        source,
        tuple(headers),
        [SEPARATOR.join(batches) for batches in body.columns],
        np.concatenate(body.lines),
        header_line,
        delimiter,
        skipped=(Skipped(where, "text or a summary under the table"),) if footer else (),
    )
    for numbers, text in (
        (
            unread,
            "not read, being above the header or marked as a comment, "
            "though there are numbers there",
        ),
        (replaced, "text, which --columns stands in for"),
        (margins.short, "the last cells are taken as blank"),
        (body.rejoined, "a space is taken to be inside a cell, as in 1 276.8"),
    ):
        grid = grid.noting(numbers, text) if numbers else grid
    return grid, margins


def _is_blank(cells: list[str]) -> bool:
    """Say whether a row is empty, or a rule drawn across the table."""
    text = "".join(cells).strip()
    return not text or (not text.strip(" -=_+|:") and ("---" in text or "===" in text))
