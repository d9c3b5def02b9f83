"""A document as plain text for a terminal. Only users' own letters may lie outside ASCII."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest

from workbench.reporting.document import elements as doc

WIDTH = 100
_GAP = "  "
_LEAST_PROSE = 28
_PHRASES = {"Σ(": "sum of (", "Σw": "sum w", "Σd": "sum d", "χ²": "chi-square"}
_UNIT_POWER = re.compile(r"(?:(?<=m)|(?<=mol)|(?<=K))[²³⁴⁵⁶]")
_RHO = re.compile(r"\bρ\b")
_SIGNS = str.maketrans(
    {
        "·": "*",
        "²": "^2",
        "³": "^3",
        "−": "-",
        "–": "-",
        "≥": ">=",
        "≤": "<=",
        "±": "+/-",
        "√": "sqrt",
    }
)


def to_text(blocks: Sequence[doc.Part]) -> str:
    """Return the blocks with an empty line between them."""
    return "\n\n".join("\n".join(lines) for lines in map(_lines, blocks) if lines) + "\n"


def _ascii(text: doc.Text) -> str:
    text = doc.printable(text)
    if not text.isascii():
        for phrase, spelling in _PHRASES.items():
            text = text.replace(phrase, spelling)
        text = _UNIT_POWER.sub(lambda found: str(unicodedata.digit(found[0])), text)
        text = _RHO.sub("rho", text.translate(_SIGNS))
    return text


def _wrap(text: str, first: str = "", later: str = "", width: int = WIDTH) -> list[str]:
    return textwrap.wrap(
        _ascii(text),
        width,
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _lines(block: doc.Part) -> list[str]:
    match block:
        case doc.Heading(text, level):
            text = _ascii(text)
            return [text, "=-."[min(level, 3) - 1] * min(_width(text), WIDTH)]
        case doc.Paragraph(text, _, lead):
            return _wrap(f"{lead} {text}".strip())
        case doc.Items(items):
            return [line for item in items for line in _wrap(item, "  - ", "    ")]
        case doc.Facts(items):
            labels = [_ascii(label) for label, _ in items]
            width = max(map(len, labels), default=0) + len(_GAP)
            return [
                line
                for label, (_, text) in zip(labels, items, strict=True)
                for line in _wrap(text, label.ljust(width), " " * min(width, WIDTH // 2))
            ]
        case doc.Maths(lines):
            return [part for line in lines for part in _wrap(line, "    ", "        ")]
        case doc.Listing():
            return _table(block)
    return []


def _width(text: str) -> int:
    """Return how many cells of a terminal some text takes."""
    if text.isascii():
        return len(text)
    letters = [x for x in text if not unicodedata.combining(x)]
    return sum(2 if unicodedata.east_asian_width(x) in "WF" else 1 for x in letters)


def _cells(column: doc.Column, units: bool) -> list[str]:
    """Return the header, the unit if any column has one, and the cells."""
    head = [_ascii(column.header), _ascii(column.unit and f"[{column.unit}]")][: 1 + units]
    if parts := column.parts:
        width = max(len(tail) for _, tail in parts)
        return head + [_ascii(whole + tail.ljust(width)) for whole, tail in parts]
    return head + [_ascii(cell) for cell in column.cells]


def _table(table: doc.Listing) -> list[str]:
    units = any(column.unit for column in table.columns)
    columns = [_cells(column, units) for column in table.columns]
    widths = [max(map(_width, cells)) for cells in columns]
    prose = [i for i, column in enumerate(table.columns) if column.content == "prose"]
    fixed = sum(width + len(_GAP) for i, width in enumerate(widths) if i not in prose)
    for i in prose:
        widths[i] = min(widths[i], max(_LEAST_PROSE, (WIDTH - fixed) // len(prose)))

    def line(cells: Sequence[str]) -> str:
        return _GAP.join(
            " " * (width - _width(cell)) + cell
            if column.numeric
            else cell + " " * (width - _width(cell))
            for cell, width, column in zip(cells, widths, table.columns, strict=True)
        ).rstrip()

    lines = _wrap(table.caption)
    for number, row in enumerate(zip(*columns, strict=True)):
        if any(len(row[i]) > widths[i] for i in prose):
            parts = [_wrap(x, width=widths[i]) if i in prose else [x] for i, x in enumerate(row)]
            lines += map(line, zip_longest(*parts, fillvalue=""))
        else:
            lines.append(line(row))
        if number == units:
            lines.append(line(["-" * width for width in widths]))
    return lines + [part for note in table.notes for part in _wrap(note, "", "  ")]
