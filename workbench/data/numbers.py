"""Numbers as people write them: `1,5`, `1 234.5`, `1.5D+03`, `−1.5×10⁻³`."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from workbench.data.grid import SEPARATOR, Cells, Grid
from workbench.errors import InputError

_PIECE = 30_000  # characters
_BLANKS = {"", "nan", "na", "n/a", "n.a.", "#n/a", "<na>", "null", "none", "undefined", "...", "."}
_SIGNS = str.maketrans("−–—‐‑’", "-----'", "\ufeff\u200b\u200e\u200f\u2060")
_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"([-+]?) ?(\d*|[1-9]\d{{0,2}}(?:[ '{_OTHER[mark]}]\d{{3}})+)"
        rf"(?:[{mark}](\d*|(?:\d{{3}} )+\d{{1,4}}))?"
        r"(?:(?:[eEdD]| ?[x×*·] ?10(?:\^|\*\*|(?=[-+])))([-+]?\d{1,4})|(?<=\d{4})([-+]\d{3}))?",
        re.ASCII,
    )
    for mark in ".,"
}
_GROUPED = {mark: rf" *[-+−]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+ *(?![^\0])" for mark in ".,"}
# Cells such as 1,234, where the mark may part thousands, and cells where it can only be decimal.
_DOUBTFUL = {mark: re.compile(rf"(?<![^\0]){_GROUPED[mark]}") for mark in ".,"}
_DECIMAL = {
    mark: re.compile(rf"(?<![^\0])(?!{_GROUPED[mark]})[^\0]*[{mark}]\d[^\0.,]*(?![^\0])")
    for mark in ".,"
}


def parse_number(cell: str, decimal: str) -> float | None:
    """Return a cell's number, NaN if it is blank, or None if it is neither."""
    if not cell.isascii():
        cell = re.sub("[⁻⁺⁰¹²³⁴-⁹]+", r"^\g<0>", cell)
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    cell = cell.strip()
    match = _NUMBER[decimal].fullmatch(cell) if len(cell) < 400 else None
    if match is None or not (match[2] or match[3]) or (match[5] and match[3] is None):
        return math.nan if cell.lower() in _BLANKS or not cell.strip("-") else None
    whole, fraction = re.sub(r"\D", "", match[2]), (match[3] or "").replace(" ", "")
    return float(f"{match[1]}{whole}.{fraction}e{match[4] or match[5] or 0}")


def is_number(cell: str) -> bool:
    """Say whether a cell holds a number, with either decimal mark."""
    value = parse_number(cell, ".")
    value = parse_number(cell, ",") if value is None and "," in cell else value
    return value is not None and value == value


def has_words(cells: Cells) -> bool:
    """Say quickly whether a column holds anything but plain numbers and blanks."""
    if not isinstance(cells, str):
        return False
    rest = cells.encode(errors="replace").translate(None, b"0123456789.,eE-\0 ")
    return bool(rest.strip(b"+")) and bool(
        rest.replace(b"nan", b"").replace(b"NA", b"").strip(b"+")
    )


def decimal_mark(grid: Grid, places: Iterable[int], given: str | None) -> tuple[str, list[str]]:
    """Return the decimal mark of some columns, and a notice if a cell could be read two ways."""
    texts = [cells for place in places if isinstance(cells := grid.columns[place], str)]
    if given or not (grid.delimiter == ";" or any("," in text for text in texts)):
        return given or ".", []
    text = SEPARATOR.join(texts)
    sure = [mark for mark in ".," if mark in text and _DECIMAL[mark].search(text)]
    doubts = {
        m: found[0].strip() for m in ".," if m in text and (found := _DOUBTFUL[m].search(text))
    }
    if len(sure) == 2:
        sure = [max(sure, key=text.count)]
    if sure:
        mark = sure[0]
    elif "," not in doubts or grid.delimiter == ",":
        mark = "."
    elif grid.delimiter == ";" and "." not in doubts:
        mark = ","
    else:
        raise InputError(
            f'{grid.source}: the comma in "{doubts[","]}" may be a decimal mark or part '
            'thousands; give --decimal "," or --decimal "."'
        )
    example = doubts.get(_OTHER[mark]) or (None if sure else doubts.get(mark))
    if example is None or (value := parse_number(example, mark)) is None:
        return mark, []
    return mark, [
        f'"{example}" is read as {value:.15g}, with a decimal {_NAMES[mark]}; '
        f'if that is wrong, give --decimal "{_OTHER[mark]}"'
    ]


def parse_column(
    grid: Grid, place: int, header: str, decimal: str, *, percent: bool = False
) -> NDArray[np.float64]:
    """Return a column's numbers, with NaN for blanks. With `percent`, a cell may end in %."""
    cells = grid.columns[place]
    values = cells if not isinstance(cells, str) else _quickly(cells, decimal, len(grid.lines))
    if values is None:
        values = np.empty(len(grid.lines))
        for row, cell in enumerate(grid.texts(place)):
            value = parse_number(cell.strip().removesuffix("%") if percent else cell, decimal)
            if value is None:
                shown = cell.strip() if len(cell) < 60 else cell[:40] + "..."
                raise InputError(
                    f'{grid.where(row, header)}: "{shown}" is not a number{_hint(shown, decimal)}'
                )
            values[row] = value
    if np.count_nonzero(infinite := np.isinf(values)):
        raise InputError(
            f"{grid.where(int(infinite.argmax()), header)}: the value is infinite; "
            "correct it or leave the cell blank"
        )
    return values


def _quickly(text: str, decimal: str, length: int) -> NDArray[np.float64] | None:
    """Parse a column of plain numbers, or return None if any cell needs a closer look."""
    if "_" in text or _OTHER[decimal] in text:
        return None
    cells = chain.from_iterable(
        [cell or "nan" for cell in piece.replace(decimal, ".").split(SEPARATOR)]
        for piece in _pieces(text)
    )
    try:
        return np.fromiter(map(float, cells), float, length)
    except ValueError:
        return None


def _pieces(text: str) -> Iterator[str]:
    """Cut a column between cells, into pieces whose cells stay in the processor's cache."""
    start = 0
    while (end := text.find(SEPARATOR, start + _PIECE)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _hint(cell: str, decimal: str) -> str:
    if is_number(re.sub("[Oo]", "0", cell)) and re.search("[Oo]", cell):
        return " (letter O for zero?)"
    if is_number(re.sub("[lI]", "1", cell)) and re.search("[lI]", cell):
        return " (a letter for the digit 1?)"
    if is_number(cell):
        return (
            f" with a decimal {_NAMES[decimal]}, as the others are written; "
            "use one decimal mark throughout, or give --decimal"
        )
    if re.search(r"±|\+/-|\d\(\d+\)", cell):
        return "; put the uncertainty in a column of its own, such as u_P"
    if re.fullmatch(r"[-+]?[\d.,]+ ?[^\d\s.,-].*", cell):
        return "; put a unit in the header and a remark in a note column"
    return "; correct it or leave the cell blank"
