"""Cells that hold more than a number: `97.0 ± 0.2`, `14.105(7)`, `219.1ᵃ`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.data.grid import SEPARATOR, Grid
from workbench.data.headers.header import Header, parse_header
from workbench.data.numbers import decimal_mark, has_words, is_number, parse_column
from workbench.data.options import ReadOptions
from workbench.errors import InputError

_SIGN = r"(?:±|\+/-|\+-)"
_DIGITS = r"[-+−–]? ?[\d.,][\d.,\s']*?"
_POWER = r"(?P<power>[eEdD][-+−]?\d+| ?[x×*·] ?10(?:\^?[-+−]?\d+|[⁻⁺⁰¹²³⁴-⁹]+))"
_SHARED = re.compile(rf"\((?P<value>{_DIGITS})\s?{_SIGN}\s?(?P<u>{_DIGITS})\){_POWER}?")
_PLUS_MINUS = re.compile(rf"(?P<value>[^±(]+?)\s?(\()?{_SIGN}\s?(?P<u>[^±()]+)(?(2)\))")
_CONCISE = re.compile(rf"(?P<value>{_DIGITS})\s?\((?P<u>\d+(?:[.,]\d+)?)\){_POWER}?")
MARK = r"[*†‡§¶#]{1,3}|[ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏª]|\^[a-z*]|\([a-h]\)|\[[a-h]\]|[a-d]\)?"
_MARKED = re.compile(rf"(.*?[\d)])\s?((?:{MARK})(?:,(?:{MARK}|[a-z])){{0,4}}|[¹²³⁴-⁹]⁾?)")
_IN_HEADER = re.compile(r"(\()?([^\s(±]+) ?± ?(u|U|s|σ|SD|sd|δ|Δ)(?:\(\w+\)|_?\2)?(?(1)\))(?!\w)")


def plain_header(header: str) -> str:
    """Return `p/kPa` for `(p ± u)/kPa`."""
    return _IN_HEADER.sub(r"\2", header) if "±" in header else header


def without_marks(grid: Grid, places: Sequence[int]) -> Grid:
    """Take the footnote marks off the numbers of some columns."""
    for place in places:
        if not has_words(grid.columns[place]):
            continue
        cells, marks = grid.texts(place), {}
        for row, cell in enumerate(cells):
            match = len(cell) < 80 and not cell[-1:].isdecimal() and _MARKED.fullmatch(cell.strip())
            is_power = match and match[2][0].isdigit() and re.search(r"(?<![\d.,])10$", match[1])
            if match and not is_power and (is_number(match[1]) or _parted(match[1])):
                cells[row], marks[row] = match[1], match[2]
        if marks:
            shown = " ".join(list(dict.fromkeys(marks.values()))[:5])
            grid = grid.with_column(place, cells).noting(
                grid.lines[list(marks)].tolist(),
                f'in column "{grid.headers[place]}", "{shown}" after a number is taken as a '
                "footnote mark and left out; see what the footnote says of the value",
            )
    return grid


def with_uncertainties(
    grid: Grid, columns: Sequence[Header], places: Sequence[int], options: ReadOptions
) -> Grid:
    """Move the uncertainties that are written with the values into columns of their own."""
    parts = {}
    for place in places:
        if not has_words(grid.columns[place]):
            continue
        cells = grid.texts(place)
        if columns[place].role == "uncertainty":
            grid = grid.with_column(place, [cell.strip().removeprefix("±") for cell in cells])
        elif found := {row: match for row, cell in enumerate(cells) if (match := _parted(cell))}:
            for row, match in found.items():
                cells[row] = match["value"].strip() + (match.groupdict().get("power") or "")
            grid, parts[place] = grid.with_column(place, cells), found
    mark = decimal_mark(grid, places, options.decimal)[0] if parts else ""
    for place, found in parts.items():
        texts = {row: _uncertainty(match, mark) for row, match in found.items()}
        header, cells = _column(grid, place, columns[place], texts, options)
        grid = replace(
            grid, headers=(*grid.headers, header), columns=[*grid.columns, SEPARATOR.join(cells)]
        )
        how = "an expanded" if header.startswith("U") else "a standard"
        example = next(iter(found.values()))[0]
        grid = grid.noting(
            grid.lines[list(found)].tolist(),
            f'"{example}" and the like are read as a value and {how} uncertainty, "{header}"',
        )
    return grid


def _parted(cell: str) -> re.Match[str] | None:
    if len(cell) > 80 or not ("±" in cell or "(" in cell or "+" in cell):
        return None
    cell = cell.strip()
    match = _CONCISE.fullmatch(cell) or _SHARED.fullmatch(cell) or _PLUS_MINUS.fullmatch(cell)
    if not match or not is_number(match["value"]) or not is_number(match["u"].removesuffix("%")):
        return None
    if match.re is _PLUS_MINUS and not re.search("[eEdDx×*·]", match["value"]):
        # In 1.23 ± 0.04 × 10^-5 the power may be of both numbers.
        return None if re.search(r"[x×*·]|^0[.,]\d+[eEdD]", match["u"]) else match
    return match


def _uncertainty(match: re.Match[str], mark: str) -> str:
    text, power = match["u"].strip(), match.groupdict().get("power") or ""
    if match.re is _CONCISE and text.isdecimal():  # in units of the last digit
        decimals = sum(map(str.isdecimal, match["value"].partition(mark)[2]))
        text = text.zfill(decimals + 1)
        text = f"{text[:-decimals]}{mark}{text[-decimals:]}0" if decimals else text
    return text + power


def _column(
    grid: Grid, place: int, column: Header, texts: dict[int, str], options: ReadOptions
) -> tuple[str, list[str]]:
    """Return the header and the cells of a column's uncertainties."""
    written = grid.headers[place]
    in_header = _IN_HEADER.search(written)
    symbol = "U" if in_header and in_header[3] == "U" else "u"
    header, where = column.header, grid.where(next(iter(texts)), written)
    percents = {text.endswith("%") for text in texts.values()}
    outside = header.replace(column.unit or "", "")
    is_scaled = bool(re.search("10", outside)) or (column.unit or "") not in header
    if len(percents) > 1 or column.role == "weight" or re.search(r"(?i)\b(?:log|l[gn])", outside):
        raise InputError(f"{where}: put the uncertainty in a column of its own, such as u_P")
    name = column.name + {"liquid": "_liquid", "vapor": "_vapor"}.get(column.phase, "")
    cells = [texts.get(row, "") for row in range(len(grid.lines))]
    if True in percents:
        if column.name == "T" and column.unit != "K":
            raise InputError(f"{where}: give the uncertainty in {column.unit}, not in %")
        return f"{symbol}_{name} [%]", cells
    if column.unit is None or {column.name, column.written} & options.units.keys():
        return f"{symbol}_{name}", cells
    found = f"{symbol}_{name} [{column.unit}]"
    if is_scaled or parse_header(found).role != "uncertainty":
        if column.name == "T":
            raise InputError(f"{where}: put the uncertainty in a column of its own, such as u_T")
        return f"{symbol}_r({name})", _ratios(grid, place, cells, options)
    return found, cells


def _ratios(grid: Grid, place: int, cells: list[str], options: ReadOptions) -> list[str]:
    """Return uncertainties as fractions, which hold whatever factor the header has."""
    mark = decimal_mark(grid, [place], options.decimal)[0]
    values = parse_column(grid, place, grid.headers[place], mark).tolist()
    sizes = parse_column(grid.with_column(place, cells), place, grid.headers[place], mark).tolist()
    return [
        f"{abs(u / x):.15e}".replace(".", mark) if x else ""
        for u, x in zip(sizes, values, strict=True)
    ]
