"""The rows of one sheet, read as a stream."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from workbench.data import limits
from workbench.data.excel.book import Book, elements, reported
from workbench.data.excel.cells import MISSING, CellReader
from workbench.data.excel.headings import Headings
from workbench.data.excel.merges import Merges
from workbench.data.excel.remarks import Remarks
from workbench.data.excel.rich_text import MAIN
from workbench.data.files.dialects import Row, too_wide
from workbench.data.numbers import is_number
from workbench.errors import InputError

_ROW, _COLUMN, _CONDITIONAL = MAIN + "row", MAIN + "col", MAIN + "conditionalFormatting"
_TRUE = ("1", "true")


class ShownSheet:
    """A sheet of a workbook. Its `remarks` are complete once its rows have been read."""

    def __init__(self, book: Book, title: str) -> None:
        self.book, self.title = book, title
        self.source = f'{book.label}, sheet "{title}"'
        self.remarks = Remarks(self.source)
        self._headings = Headings(self.remarks)
        self._reader = CellReader(book, self._headings, self.remarks)
        self._hidden: set[int] = set()  # columns that have not been remarked on yet
        self._count = 0

    def rows(self) -> Iterator[Row]:
        """Yield the rows that show something, none narrower than one before it."""
        width = 0
        for line, cells in self._settled():
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) > limits.MAX_COLUMNS:
                raise too_wide(self.source, line)
            if cells:
                width = max(width, len(cells))
                comment = (
                    cells[0].startswith("#") and not cells[0][1:2].isupper() and cells[0] != "#"
                )
                yield line, cells + [""] * (width - len(cells)), comment

    def _settled(self) -> Iterator[tuple[int, list[str]]]:
        """Hold rows back for as long as those under them may add to their headers."""
        held: deque[tuple[int, list[str]]] = deque()
        with reported(self.book.label):
            for row in self._shown():
                held.append(row)
                if len(held) > limits.MAX_TITLE_LINES + 2:
                    self._headings.released = True
                    yield held.popleft()
        yield from held

    def _shown(self) -> Iterator[tuple[int, list[str]]]:
        with self.book.open(self.title) as source:
            merges = Merges(source)
        line = 0
        for row in self._row_elements():
            line = int(float(row.get("r") or line + 1))
            cells = self._cells(row, line)
            if merges.waiting or merges.current:
                merges.enter(line, cells)
            self._count += len(cells) + len(merges.current)
            if self._count + line > limits.MAX_XLSX_CELLS or line > limits.MAX_ROWS:
                raise InputError(
                    f"{self.source} spans more than {limits.MAX_XLSX_CELLS:,} cells or "
                    f"{limits.MAX_ROWS:,} rows; save the table alone as CSV"
                )
            if not any(cells) or (MISSING in cells and {*cells} <= {"", MISSING}):
                continue
            is_hidden = row.get("hidden") in _TRUE or row.get("ht") in ("0", "0.0")
            if self._reader.has_number or any(map(_is_datum, cells)):
                if is_hidden:
                    why = "hidden or filtered out; unhide the rows to have them read"
                    self.remarks.add(why, line, skipped=True)
                    continue
                if merges.current:
                    merges.fill(line, cells, self.remarks)
                if self._hidden:
                    self._name_hidden(cells)
            else:  # a header or a state holds for the rows under it, seen or not
                self._headings.add(line, cells, merges.current)
                if is_hidden:
                    self.remarks.add("hidden, but read, being text", line)
            yield line, cells

    def _row_elements(self) -> Iterator[Element]:
        with self.book.open(self.title) as source:
            for element in elements(source):
                tag = element.tag
                if tag == _ROW:
                    yield element
                    element.clear()
                elif tag == _COLUMN:
                    if element.get("hidden") in _TRUE or element.get("width") in ("0", "0.0"):
                        first = int(element.get("min", 1))
                        last = min(int(element.get("max", first)), limits.MAX_COLUMNS)
                        self._hidden.update(range(max(first - 1, 0), last))
                elif tag == _CONDITIONAL and any(map(self.book.changes_meaning, element)):
                    self.remarks.general.append(
                        f"conditional formatting may strike out or reformat cells in "
                        f"{element.get('sqref', '')[:60]}; it is not applied"
                    )

    def _cells(self, row: Element, line: int) -> list[str]:
        from openpyxl.utils import column_index_from_string

        reader = self._reader
        reader.line, reader.has_number = line, False
        cells: list[str] = []
        column = -1
        for cell in row:
            name = cell.get("r")
            column = column_index_from_string(name.rstrip("0123456789")) - 1 if name else column + 1
            text = reader.text(cell, column)
            if column == len(cells):
                cells.append(text)
            else:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
        return cells

    def _name_hidden(self, cells: list[str]) -> None:
        for column in [i for i, cell in enumerate(cells) if cell and i in self._hidden]:
            self._hidden.remove(column)
            text = 'hidden, but read; to leave a column out, give --columns "HEADER=-"'
            self.remarks.add(text, column=column)


def _is_datum(cell: str) -> bool:
    """Say whether a text is a number, alone or with its uncertainty."""
    return bool(cell) and is_number(cell.partition("±")[0].partition("(")[0])
