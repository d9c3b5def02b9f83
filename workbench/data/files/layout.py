"""Finding the table in a file: its delimiter, its headers, and where its data start."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from workbench.data import limits
from workbench.data.files.above import joined_headers
from workbench.data.files.body import collect
from workbench.data.files.dialects import (
    ALIGNED,
    DELIMITERS,
    SPACES,
    Row,
    split_rows,
)
from workbench.data.files.finding import SAMPLE, HeaderFinder, TableStart
from workbench.data.files.latex import from_latex, is_latex
from workbench.data.files.printed import Margins, plain_grid
from workbench.data.grid import Grid, NotATableError
from workbench.data.options import ReadOptions
from workbench.errors import InputError


def add_units(headers: Sequence[str], row: list[str], options: ReadOptions) -> list[str] | None:
    """Return the headers joined with the row under them, if that is a row of units."""
    return HeaderFinder(options, None).add_units(headers, row, "")


def tidied(grid: Grid, margins: Margins, options: ReadOptions) -> Grid:
    """Return a grid whose headers are known with a plain row for each measurement."""
    return plain_grid(grid, margins, HeaderFinder(options, None).column, options)


def text_grid(
    text: str,
    source: str,
    options: ReadOptions,
    names: frozenset[str] | None = None,
    *,
    stored: bool = False,
) -> Grid:
    """Find the table in a text, whichever delimiter it has.

    The grid of a `stored` dataset has just the file's columns, so that rows can be written back.
    """
    if not stored and is_latex(text[: 20 * limits.MAX_LINE_LENGTH]):
        text = from_latex(text, source)
    finder = HeaderFinder(options, names)
    data, top = text.encode(), text[: 20 * limits.MAX_LINE_LENGTH]
    best: tuple[TableStart, str] | None = None
    head: list[Row] = []
    fault = None
    for delimiter in DELIMITERS:
        if best and best[0].is_sure and best[0].rank[-1] == 1 and best[1] != ALIGNED:
            break
        if delimiter not in (ALIGNED, SPACES) and delimiter not in top:
            continue
        head = []
        try:
            head.extend(_head(split_rows(data, delimiter, source)))
        except InputError as error:  # it matters only if this is the file's delimiter
            fault = fault or error
        start = finder.start(head, delimiter)
        if start and (best is None or start.rank > best[0].rank):
            best = start, delimiter
    if best is None:
        raise fault or _no_table(source, finder, empty=not head)
    return _grid(split_rows(data, best[1], source), *best, source, finder, stored, text)


def sheet_grid(
    rows: Iterator[Row], source: str, options: ReadOptions, names: frozenset[str] | None = None
) -> Grid:
    """Find the table in the rows of a sheet."""
    finder = HeaderFinder(options, names)
    head = list(_head(rows))
    start = finder.start(head, "")
    if start is None:
        raise _no_table(source, finder, empty=not head)
    return _grid(chain(head, rows), start, "", source, finder)


def _grid(
    rows: Iterator[Row],
    start: TableStart,
    delimiter: str,
    source: str,
    finder: HeaderFinder,
    stored: bool = False,
    text: str = "",
) -> Grid:
    top = []
    for row in rows:
        top.append(row)
        if row[0] >= start.header_line:
            break
    above = list(_head(iter(top[:-1])))
    headers, joined = joined_headers(start.headers, above, start.header_line, delimiter, source)
    needed = [
        finder.is_needed(a) or finder.is_needed(b)
        for a, b in zip(headers, start.headers, strict=True)
    ]
    top = [row for row in top if row[0] not in joined]
    lines = start.header_line, start.data_line
    grid, margins = collect(
        chain(top, rows), source, headers, needed, lines, delimiter, stored=stored, whole=text
    )
    if joined:
        changed = ", ".join(f'"{header}"' for header in headers if header not in start.headers)
        grid = grid.noting(joined, f"read as part of the header, which gives {changed}")
    return plain_grid(grid, margins, finder.column, finder.options, finder.names, stored=stored)


def _head(rows: Iterator[Row]) -> Iterator[Row]:
    filled = (row for row in rows if "".join(row[1]).strip(" \t-=_+|:"))
    return islice(filled, limits.MAX_TITLE_LINES + SAMPLE)


def _no_table(source: str, finder: HeaderFinder, *, empty: bool) -> NotATableError:
    if empty:
        return NotATableError(f"{source} is empty; give a table with headers such as T [K],P [kPa]")
    if finder.given:
        return NotATableError(
            f"{source}: --columns gives {len(finder.given)} headers, and no row has that many "
            "cells with numbers in them; give one header for each column, and - for one to skip"
        )
    return NotATableError(
        f"{source} has no header that names its columns and their units; add one, or give them "
        'in order, as in --columns "T [K],B [cm3/mol],u_B [cm3/mol]"'
    )
