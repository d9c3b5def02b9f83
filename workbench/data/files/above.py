"""Text above and beside a header that changes what the header says."""

from __future__ import annotations

import re
from collections.abc import Sequence

from workbench.data.files.dialects import ALIGNED, FACTOR, SPACES, Row
from workbench.data.files.groups import blocks_of
from workbench.data.files.states import is_state, line_text
from workbench.data.headers.header import clean, parse_header
from workbench.data.headers.vocabulary import phase_name
from workbench.data.unit_parser import is_common
from workbench.data.units import fits
from workbench.errors import InputError

_OPERATOR = re.compile(rf"(?i)[(\[]?(?:{FACTOR}|log(?:10|₁₀)?|ln|lg|1/|[Δ∆δ])[)\]]?")
_QUALIFIER = re.compile(
    r"(?i)(?:excess|residual|reduced|relative|partial|apparent|gauge|differen\w+|deviation|critical"
    r"|calc\w*|predicted|(?:std\.? |standard |expanded )?(?:uncertainty|error)(?: of| in)?)\.?"
)
SCALED = re.compile(
    r"(?i)multiplied by|divided by|in units of|(?<![\d.] )(?<![\w.])[×x] ?10[\^⁻¹²³⁴-⁹-]"
)


def joined_headers(
    headers: list[str], above: Sequence[Row], line: int, delimiter: str, source: str
) -> tuple[list[str], list[int]]:
    """Return the headers with what stands over them, and the lines that were joined to them."""
    for header in headers:
        if re.fullmatch(FACTOR, clean(header)) and not header.strip().isdecimal():
            raise _unclear(source, line, header)
    used = []
    for number, cells, comment in reversed(above[-3:]):
        text = line_text(cells)
        filled = {place: clean(cell) for place, cell in enumerate(cells) if cell.strip()}
        if is_state(text) and not phase_name(text):
            continue
        is_spread = len(filled) > 1 or min(filled, default=0) > 0
        count = len(blocks_of(headers))
        if count and len(filled) == count and len(set(filled.values())) > 1 and not comment:
            raise _unclear(source, number, text)  # each block is of something else
        if delimiter in (ALIGNED, SPACES) and (delimiter == SPACES or len(cells) != len(headers)):
            if _OPERATOR.search(text) and not _OPERATOR.sub("", text).strip():
                raise _unclear(source, number, text)
            break
        is_title = not is_spread or (
            len(filled) > 1 and len(set(filled.values())) == 1 and 0 in filled
        )
        joined = list(headers)
        for place, cell in filled.items():
            if _OPERATOR.fullmatch(cell) or not (is_title or comment):
                both = _joined(cell, headers[place] if place < len(headers) else "")
                if both is None:
                    raise _unclear(source, number, cell)
                joined[place : place + 1] = [both] if place < len(headers) else []
        if joined != headers:
            headers = joined
            used.append(number)
        elif is_title:
            break
    return headers, used


def _joined(cell: str, header: str) -> str | None:
    """Return a header with the cell over it, as it is if that adds nothing, or None if unclear."""
    column, both = parse_header(header), f"{cell} {header.strip()}"
    if _OPERATOR.fullmatch(cell):
        if cell.isdecimal():  # a factor, or a number in the notes above the table
            return header
        return both if column.role != "ignored" and re.match(r"1[0e]|log|l[ng]", cell) else None
    if column.role != "quantity":
        return header
    new, own = parse_header(both), parse_header(cell)
    if new.role in ("quantity", "uncertainty") and new.unit == column.unit:
        said = [(c.role, c.name, c.phase, c.kind) for c in (column, new)]
        return header if said[0] == said[1] else both
    if own.role == "quantity" and own.name == column.name:  # its name over its symbol
        unit = column.unit or own.unit
        if own.unit not in (None, unit):
            return None
        adds = (own.phase and not column.phase) or (own.kind and not column.kind) or not column.unit
        if not (adds and unit):
            return header
        named = header.replace(column.written, own.written, 1)
        return named if column.unit else f"{named} [{unit}]"
    bare = cell.strip("()[]")
    if any(map(str.isalpha, bare)) and is_common(bare) and fits(bare, column.name):
        return (
            f"{header} [{bare}]" if column.unit is None else header if bare == column.unit else None
        )
    if (phase := phase_name(cell)) and column.name not in ("T", "P"):
        return header if column.phase and column.phase in phase else None
    return None if _QUALIFIER.fullmatch(cell) or own.role == "uncertainty" else header


def _unclear(source: str, line: int, text: str) -> InputError:
    return InputError(
        f'{source}, line {line}: "{clean(text)[:60]}" may change the meaning of a column, and it '
        "is not clear how; write it into that column's header, or delete it"
    )
