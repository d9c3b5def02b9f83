"""The rows under a header, each brought to its width, noted as an aside, or refused."""

from __future__ import annotations

import re
from functools import cached_property
from itertools import takewhile

import numpy as np

from workbench.data import limits
from workbench.data.files.dialects import ALIGNED, SPACES, Row
from workbench.data.files.groups import blocks_of
from workbench.data.files.printed import Margins
from workbench.data.files.ragged import CLEAR, gap_costs, may_be_grouped, rejoined
from workbench.data.files.states import is_state, line_text
from workbench.data.files.statistics import certainty
from workbench.data.grid import SEPARATOR
from workbench.data.numbers import is_number
from workbench.errors import InputError

_GROUP = 200  # the most rows under a value that is printed once
_SHAPE = str.maketrans("012345678", "999999999")
_SUMMARY = re.compile(r"(?i)(?:grand )?(?:totals?|sum|mean|average|avg)\.?:?")


class Body:
    """The columns so far."""

    def __init__(
        self,
        source: str,
        headers: list[str],
        needed: list[bool],
        delimiter: str,
        stored: bool,
        text: str,
    ) -> None:
        self.source, self.headers, self.needed, self.delimiter = source, headers, needed, delimiter
        self.columns: list[list[str]] = [[] for _ in headers]
        self.lines = [np.empty(0, dtype=int)]
        self.margins, self.stored = Margins(), stored
        self.rejoined: list[int] = []
        self.full: list[list[str]] = []  # some rows that have every cell
        self.gaps: dict[str, int | None] = {}  # where the gap is, for each shape of a short row
        self.block = len(next(iter(blocks_of(headers)), []))
        self.count = 0
        self.first_width = 0
        self.text = text  # of the whole file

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
        if len(cells) == len(self.headers) and sum(x[0].isdecimal() for x in filled) > 1:
            return False
        if (any(map(is_number, filled)) and self.delimiter != SPACES) or filled[0][0].isdecimal():
            return False
        if self.delimiter == SPACES:
            return (
                len(cells) != len(self.headers) and 2 * sum(map(is_number, cells)) < len(cells)
            ) or not any(map(is_number, cells))
        wanted = [cell for cell, needed in zip(cells, self.needed, strict=False) if needed]
        if wanted and len(wanted[0].split()) > 3:  # a sentence, which its commas have cut up
            return True
        return len(filled) == 1 or len(cells) != len(self.headers) or line > previous_line + 1

    def add(self, rows: list[Row]) -> None:
        if not rows:
            return
        self.count += len(rows)
        if self.count > limits.MAX_ROWS:
            raise InputError(f"{self.source} has more than {limits.MAX_ROWS:,} rows; split it")
        self.first_width = self.first_width or len(rows[0][1])
        width = len(self.headers)
        table = [cells for _, cells, _ in rows if len(cells) == width]
        if len(table) < len(rows):
            sample = table[:: len(table) // 12 + 1]
            self.full = [
                x for x in sample if sum(map(is_number, x)) > 1 or not is_state(line_text(x))
            ] or self.full
            rows = [row for row in rows if len(row[1]) == width or not self.is_aside(row)]
            table = [x if len(x) == width else self.fit(line, x) for line, x, _ in rows]
            if not rows:
                return
        elif not self.full:
            self.full = table[-1:]
        for batches, cells in zip(self.columns, zip(*table, strict=True), strict=True):
            batches.append(SEPARATOR.join(cells))
        self.lines.append(np.array([row[0] for row in rows]))

    def is_aside(self, row: Row) -> bool:
        """Say whether a row of another width is a state or a statistic, and note it if so."""
        line, cells, _ = row
        if (
            len(cells) > 1
            and cells[0][-1:].isdecimal()
            and cells[1][-1:].isdecimal()
            and "=" not in cells[0]
        ):
            return False
        label = " ".join(takewhile(lambda cell: not is_number(cell), cells))
        after = line - 1 in self.margins.statistics[-1:]
        rank = certainty(label, among_names=not self.needed[0] and not after)
        if rank + after >= 2 and any(map(is_number, cells)):
            self.margins.statistics.append(line)
            return True
        text = line_text(cells, self.delimiter)
        if not self.margins.is_heading(text):
            return False
        self.margins.headings[line] = text
        return True

    def gap(self, cells: list[str]) -> int | None:
        """Return the place of the cells that a short row lacks, or None if that is not clear."""
        if not self.full:
            return len(cells)
        shape = SEPARATOR.join(cells).translate(_SHAPE)
        if shape not in self.gaps:
            costs = gap_costs(cells, self.full)
            best, second = sorted(costs)[:2]
            is_cut = self.delimiter not in (ALIGNED, SPACES)  # its blank cells would be written
            if is_cut and costs[-1] < best + 3 * CLEAR:
                self.gaps[shape] = len(cells)
            else:
                self.gaps[shape] = costs.index(best) if second - best >= CLEAR else None
        return self.gaps[shape]

    def fit(self, line: int, cells: list[str]) -> list[str]:
        """Bring a row to the header's width, unless its cells might be under the wrong headers."""
        width, count = len(self.headers), len(cells)
        is_sheet = not self.delimiter
        if count > width:
            # One empty cell too many is also what a stray delimiter makes of a blank last cell.
            usual = count == self.first_width or not cells[width - 1].strip() or self.needed[-1]
            if not "".join(cells[width:]).strip() and (usual or is_sheet):
                return cells[:width]
            if self.delimiter == SPACES and (
                mended := rejoined(cells, width, digits=False)
                or rejoined(cells, width, digits=bool(self.full))
            ):
                self.rejoined.append(line)
                return mended
        elif is_sheet or not "".join(self.headers[count:]).strip():
            return cells + [""] * (width - count)
        elif mended := self.widened(line, cells):
            return mended
        if count < width:
            remedy = "give every column a cell, with NA for a blank one"
        elif self.delimiter == ",":
            remedy = "a decimal comma or a comma in a text needs quotation marks around its cell"
        elif self.delimiter == SPACES and may_be_grouped(cells):
            remedy = "give every column a header, and write numbers without spaces in them"
        elif self.delimiter == SPACES:
            remedy = "a text with spaces needs quotation marks around it"
        else:
            remedy = "give every column a header"
        raise InputError(
            f"{self.source}, line {line}: the row has {count} cell{'s' * (count != 1)} under "
            f"{width} header{'s' * (width != 1)}; {remedy}"
        )

    def widened(self, line: int, cells: list[str]) -> list[str] | None:
        """Return a short row with blanks for the cells that it lacks, if it is clear which."""
        count, missing = len(cells), len(self.headers) - len(cells)
        is_spaced = self.delimiter in (ALIGNED, SPACES)
        parts = "±".join(cells).split("±")
        if is_spaced and len(parts) == len(self.headers):
            if not any(self.needed[i + 1] for i in _signs(cells)):
                return parts
            if not self.is_indented(line):
                return None
        if self.block and count % self.block == 0:  # a block that is shorter than the others
            self.margins.short += [line] * is_spaced
            return cells + [""] * missing
        gap = self.gap(cells)
        if gap is None and missing == 1 and is_spaced and self.is_indented(line):
            gap = 0
        if gap == count and not any(self.needed[count:]):
            if not is_spaced or all(self.needed[:count]):
                self.margins.short.append(line)
                return cells + [""] * missing
        elif gap == 0 and sum(self.needed[missing:]) > 1 and not (self.stored or self.block):
            self.margins.omitted.update(range(missing))
            return [""] * missing + cells
        return None

    @cached_property
    def text_lines(self) -> list[str]:
        return re.split(r"\r\n?|\n", self.text)

    def is_indented(self, line: int) -> bool:
        """Say whether a row leaves room for the number that starts one of the rows above it."""
        own, *above = reversed(self.text_lines[max(line - _GROUP, 0) : line])
        indent = len(re.split(r"\S", own.expandtabs())[0])
        for word in filter(None, (re.search(r"\S+", text.expandtabs()) for text in above)):
            if not is_number(word[0]):
                break
            if word.end() < indent:
                return True
        return False


def _signs(cells: list[str]) -> list[int]:
    """Return the places of the values that ± follows, once each uncertainty has its own cell."""
    places = [place for place, cell in enumerate(cells) if "±" in cell]
    return [place + before for before, place in enumerate(places)]
