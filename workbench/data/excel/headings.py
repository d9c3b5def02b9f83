"""The rows of text above a sheet's numbers: headers in two tiers, and the header of a column."""

from __future__ import annotations

import re
from dataclasses import replace

from workbench.data import limits
from workbench.data.excel.merges import Merge
from workbench.data.excel.remarks import Remarks
from workbench.data.headers.header import FRACTIONS, Header, clean, parse_header, split_unit
from workbench.data.unit_parser import is_common
from workbench.data.units import fits, unit
from workbench.errors import InputError

_VALUE = re.compile(r"(?i)(?:values?|val|mean|measured|meas|obs|observed|exp|expt|experimental)\.?")
_FACTOR = re.compile(r"[(\[]?[×x*·]? ?10(?:\^|[⁻⁰¹²³⁴-⁹])\S+ ?[×x*·]?")
_ANY_MOLAR_MASS = 0.0371  # kg/mol, to compare units


class Headings:
    """The rows without numbers so far. They are changed in place until they are `released`."""

    def __init__(self, remarks: Remarks) -> None:
        self.remarks = remarks
        self.released = False
        self._rows: list[tuple[int, list[str]]] = []
        self._found: dict[int, tuple[Header, list[str]] | None] = {}
        self._merges: list[Merge] = []  # those of the last row

    def add(self, line: int, cells: list[str], merges: list[Merge]) -> None:
        """Take in a row, and apply to it the merged cells that are in it or over it."""
        if len(self._rows) > 2 * limits.MAX_TITLE_LINES:
            return
        if self._rows and self._rows[-1][0] == line - 1:
            upper = self._rows[-1][1]
            for merge in merges:  # one unit under several names
                if merge.top == line and merge.right > merge.left and _is_unit(merge.text):
                    for column in range(merge.left, min(merge.right + 1, len(upper))):
                        if upper[column]:
                            _put(cells, column, f"[{_bare(merge.text)}]")
            if self._merges:
                self._join(line, upper, cells)
        self._rows.append((line, cells))
        self._merges = [merge for merge in merges if merge.text]
        self._found.clear()

    def _join(self, line: int, upper: list[str], lower: list[str]) -> None:
        """Bring headers in two tiers down into the lower one."""
        joined, unused = False, []
        for merge in self._merges:
            top = _at(upper, merge.left)
            under = [i for i in range(merge.left, min(merge.right + 1, len(lower))) if lower[i]]
            if _FACTOR.fullmatch(top):
                for column in under:
                    _put(upper, column, top)
            elif top and under and "=" not in top and not all(_is_unit(lower[i]) for i in under):
                is_title = len(under) == sum(map(bool, lower)) and sum(map(bool, upper)) == 1
                headers = {} if is_title else {i: _joined(top, lower[i]) for i in under}
                if any(headers.values()):
                    for i, header in headers.items():
                        is_own = _is_known(lower[i]) and not _is_known(top)
                        lower[i] = header or (lower[i] if is_own else f"{lower[i]} of {top}")
                    upper[merge.left], joined = "", True
                elif not is_title:
                    unused.append(merge)
        is_split = any(merge.bottom >= line for merge in self._merges) and any(
            _is_known(cell) and not _is_unit(cell) for cell in lower
        )
        if not (joined or is_split):
            return
        for merge in unused:
            self.remarks.add(
                f'"{clean(merge.text)}" is not taken as a part of the headers under it',
                merge.top,
                merge.left,
            )
        for column, top in enumerate(upper):
            below = _at(lower, column)
            if top and not any(merge.left == column for merge in unused) and "=" not in top:
                header = _joined(top, below) if below else top
                if header:
                    _put(lower, column, header)
                    upper[column] = ""
                elif _is_known(top):
                    lower[column], upper[column] = f"{top} {below}", ""

    def header(self, column: int) -> Header | None:
        """Return the nearest header over a column, with the unit under it."""
        if column not in self._found:
            self._found[column] = None
            below = ""
            for _, cells in reversed(self._rows):
                if not (text := _at(cells, column)):
                    continue
                header = parse_header(text)
                if header.unit is None and _is_unit(below):
                    header = parse_header(f"{text} [{_bare(below)}]")
                if _is_known(header.header) or self._found[column] is None:
                    self._found[column] = header, cells
                if _is_known(header.header) and not _is_unit(text):
                    break
                below = text
        found = self._found[column]
        return found[0] if found else None

    def has_unit(self, column: int, text: str) -> bool:
        """Say whether a column is in some unit. A header that has none is given this one."""
        header, found = self.header(column), self._found[column]
        if header is None or found is None:
            return False
        if header.unit is not None:
            return _are_equal(header, text)
        suits = text in FRACTIONS if header.relative else fits(text, header.name or "P")
        if self.released or not (suits or (header.role == "uncertainty" and text in FRACTIONS)):
            return False
        found[1][column] += f" [{text}]"
        self._found[column] = replace(header, unit=text), found[1]
        self.remarks.add(f'the unit "{text}" is taken from the number format', column=column)
        return True


def _joined(top: str, below: str) -> str:
    """Return the one header that a group's name and a column's make, or "" if they make none."""
    if _is_unit(below):
        return f"{top} [{_bare(below)}]" if parse_header(top).unit is None else ""
    if _is_unit(top) and parse_header(below).unit is None and _is_known(f"{below} [{_bare(top)}]"):
        return f"{below} [{_bare(top)}]"
    (group, outer), (name, inner) = _split(top), _split(below)
    suffix = f" [{inner or outer}]" if inner or outer else ""
    own, over = parse_header(below), parse_header(top)
    is_symbol = own.role == over.role == "quantity" and own.name == over.name and not own.phase
    if (is_symbol or _VALUE.fullmatch(name)) and _is_known(group + suffix):
        return group + suffix
    if own.role == "uncertainty" and not own.name and _is_known(top):
        if name in ("±", "+/-", "+-"):
            name = "u"
        texts = [f"{name}({group}){suffix}", f"{group} {name}{suffix}"]
    else:
        texts = [f"{name} {group}{suffix}", f"{group} {name}{suffix}"]
        if _is_known(top):
            texts.append(name + suffix)
    for text in texts:
        header = parse_header(text)
        if _is_known(text) and (not _is_known(below) or own.name in ("", header.name)):
            return text
    return ""


def _split(text: str) -> tuple[str, str | None]:
    header = parse_header(text)
    name, found = split_unit(header.header)
    return (name, found) if header.unit is not None else (header.header, None)


def _are_equal(header: Header, text: str) -> bool:
    stated = header.unit or ""
    if text.replace(" ", "") == stated.replace(" ", "") or (text == "°" and "C" in stated):
        return True
    try:
        one, other = (unit(x, header.name, _ANY_MOLAR_MASS) for x in (stated, text))
    except (InputError, KeyError):
        return False
    is_alike = header.role == "uncertainty" or one.offset == other.offset
    return is_alike and abs(one.factor / other.factor - 1) < 1e-12


def _is_known(text: str) -> bool:
    return parse_header(text).role not in ("other", "ignored")


def _bare(text: str) -> str:
    text = clean(text).removeprefix("/").strip()
    return text[1:-1] if re.fullmatch(r"\[.*\]|\([^()]*\)", text) else text


def _is_unit(text: str) -> bool:
    bare = _bare(text)
    if not 0 < len(bare) <= limits.MAX_HEADER_LENGTH:
        return False
    if _is_known(text) and parse_header(text).unit:
        return False
    if bare in (*FRACTIONS, "-", "1"):
        return True
    is_phase = bare in ("L", "l", "g", "V", "v")
    return any(map(str.isalpha, bare)) and is_common(bare) and not is_phase


def _at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _put(cells: list[str], column: int, text: str) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text
