"""Opening a workbook: its sheets, its shared texts and its styles."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any
from xml.etree.ElementTree import Element

from workbench.data import limits
from workbench.data.excel.formats import NumberFormat
from workbench.data.excel.rich_text import MAIN, Text, read_text
from workbench.errors import InputError, suggest

_ASIAN_DATES = {*range(27, 37), *range(50, 59)}  # built-in formats that the file does not spell out


@dataclass(frozen=True)
class CellStyle:
    """The part of a cell's style that bears on its meaning."""

    format: NumberFormat
    is_struck: bool
    is_plain: bool


class Book:
    """An open workbook. openpyxl reads all but its cells, of which it keeps too little."""

    def __init__(self, raw: bytes, label: str) -> None:
        from openpyxl.reader.excel import ExcelReader
        from openpyxl.xml.constants import SHARED_STRINGS

        self.label = label
        self.texts: list[Text] = []
        self._styles: dict[str | None, CellStyle] = {}
        with reported(label):
            with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                size = sum(member.file_size for member in archive.infolist())
            if size > limits.MAX_XLSX_BYTES:
                raise InputError(
                    f"{label} unpacks to more than {limits.MAX_XLSX_BYTES / 1e6:g} MB; "
                    "save the sheet that you need as CSV"
                )
            reader: Any = ExcelReader(io.BytesIO(raw), read_only=True, data_only=True)
            reader.read_strings = lambda: None  # they are read below, with their fonts
            with warnings.catch_warnings(action="ignore"):  # about features that do not matter here
                reader.read()
            if part := reader.package.find(SHARED_STRINGS):
                with reader.archive.open(part.PartName[1:]) as source:
                    for element in elements(source):
                        if element.tag == MAIN + "si":
                            self.texts.append(read_text(element))
                            element.clear()
            settings = reader.archive.read(reader.parser.workbook_part_name)
            self._book = reader.wb
            self._sheets = {sheet.title: sheet for sheet in reader.wb.worksheets}
        # Programs that cannot calculate save 0 for each formula, and leave the work to Excel.
        self.is_uncalculated = bool(re.search(rb"fullCalcOnLoad=[\"'](?:1|true)", settings))
        self.epoch = self._book.epoch

    def titles(self, wanted: str | int | None) -> list[str]:
        """Return the names of all sheets, or of the one that is wanted."""
        titles = list(self._sheets)
        if wanted is None:
            return titles
        name = str(wanted).strip().lower()
        numbered = [title for i, title in enumerate(titles, 1) if str(i) == name]
        picked = [title for title in titles if title.strip().lower() == name] or numbered
        if not picked:
            raise InputError(f'{self.label} has no sheet "{wanted}"; {suggest(name, titles)}')
        return picked[:1]

    def is_hidden(self, title: str) -> bool:
        """Say whether a sheet has no tab."""
        return self._sheets[title].sheet_state in ("hidden", "veryHidden")

    def open(self, title: str) -> IO[bytes]:
        """Return the XML of a sheet."""
        source: IO[bytes] = self._sheets[title]._get_source()
        return source

    def style(self, index: str | None) -> CellStyle:
        """Return the style that a cell refers to."""
        if index not in self._styles:
            from openpyxl.cell.read_only import ReadOnlyCell

            sheet = next(iter(self._sheets.values()))
            cell: Any = ReadOnlyCell(sheet, 1, 1, None, style_id=int(index or 0))
            is_date = cell.style_array.numFmtId in _ASIAN_DATES
            code = NumberFormat("yyyy-mm-dd" if is_date else cell.number_format)
            is_struck = bool(self._book._fonts and cell.font.strike)
            self._styles[index] = CellStyle(code, is_struck, code.is_plain and not is_struck)
        return self._styles[index]

    def changes_meaning(self, rule: Element) -> bool:
        """Say whether a rule of conditional formatting strikes out or sets a number format."""
        styles, index = self._book._differential_styles.styles, int(rule.get("dxfId", -1))
        if not 0 <= index < len(styles):
            return False
        font, code = styles[index].font, styles[index].numFmt
        return bool((font and font.strike) or (code and not NumberFormat(code.formatCode).is_plain))


def elements(source: IO[bytes]) -> Iterator[Element]:
    """Return the elements of a part of a workbook, each as it ends."""
    from defusedxml.ElementTree import iterparse

    return (element for _, element in iterparse(source))


@contextmanager
def reported(label: str) -> Iterator[None]:
    """Turn whatever a damaged file raises into a message."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parts raise for a damaged file
        raise InputError(
            f"{label} is not an xlsx workbook, or is damaged; save it again as .xlsx or CSV"
        ) from error
