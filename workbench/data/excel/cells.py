"""One cell of a sheet, as the text that it shows."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

from workbench.data.excel.book import Book, CellStyle
from workbench.data.excel.formats import FormatSection, NumberFormat
from workbench.data.excel.headings import Headings
from workbench.data.excel.remarks import Remarks
from workbench.data.excel.rich_text import MAIN, Text, flatten, read_text
from workbench.data.grid import cell_text
from workbench.data.numbers import is_number

MISSING = "NA"  # an empty cell could be taken to repeat the one above it
_VALUE, _FORMULA, _INLINE = MAIN + "v", MAIN + "f", MAIN + "is"
_ORNAMENTS = " ()[]±+~≈*†‡$€£¥"
_UNCALCULATED = (
    "a formula with no saved value is taken as blank; open the workbook in Excel or LibreOffice, "
    "recalculate it and save it"
)


class CellReader:
    """Turns the cells of one sheet into texts, and remarks on what is unusual."""

    def __init__(self, book: Book, headings: Headings, remarks: Remarks) -> None:
        self.book, self.headings, self.remarks = book, headings, remarks
        self.line = self.column = 0
        self.has_number = False  # whether the row so far has one

    def text(self, cell: Element, column: int) -> str:
        """Return what a cell of the current line shows."""
        self.column = column
        kind, value = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr" and (inline := cell.find(_INLINE)) is not None:
            return self._string(read_text(inline), self.book.style(cell.get("s")))
        if not value or (value == "0" and self.book.is_uncalculated):
            if cell.find(_FORMULA) is not None and not (kind == "str" and value == ""):
                return self._missing(_UNCALCULATED)
            if not value:
                return ""
        style = self.book.style(cell.get("s"))
        if kind == "n":
            number = int(value) if value.lstrip("-").isdigit() else float(value)
            if style.is_plain:
                self.has_number = True
                return cell_text(number)
            if style.is_struck:
                return self._missing("struck out", skipped=True)
            return self._number(number, style.format)
        if kind == "e" and not style.is_struck:
            blank = self._missing(f"the error value {value} stands in place of a result")
            return blank and value
        if kind == "b":
            value = str(value not in ("0", "false"))
        return self._string(self.book.texts[int(value)] if kind == "s" else value, style)

    def _remark(self, text: str, *, skipped: bool = False) -> None:
        self.remarks.add(text, self.line, self.column, skipped=skipped)

    def _missing(self, why: str, *, skipped: bool = False) -> str:
        self._remark(why, skipped=skipped)
        header = self.headings.header(self.column)
        return MISSING if header is None or header.role not in ("text", "ignored") else ""

    def _string(self, text: Text, style: CellStyle) -> str:
        if isinstance(text, str):
            if not (style.is_struck and text.strip()):
                return text
            blank = self._missing("struck out", skipped=True)
            return blank if is_number(text) else ""
        kept = [r for r in text if not (style.is_struck if r.is_struck is None else r.is_struck)]
        shown, marks = flatten(kept)
        if sum(len(run.text.strip()) for run in kept) < sum(len(run.text.strip()) for run in text):
            if not shown.strip():
                blank = self._missing("struck out", skipped=True)
                return blank if is_number(flatten(list(text))[0]) else ""
            self._remark("the part of the text that is struck out", skipped=True)
        for mark in marks:
            self._remark(f'the superscript "{mark[:20]}" is taken to mark a footnote, and left out')
        return shown

    def _number(self, value: float, code: NumberFormat) -> str:
        section = code.section(value)
        if section.is_date:
            return self._date(value)
        self.has_number = True
        if not section.has_digits:
            if not value:  # a dash or nothing is a usual way to show zero
                return "0"
            if is_number(section.before):
                self._remark(f"read as it is shown, by the number format {code.code}")
            elif not section.before.strip("- "):
                return self._missing(f"hidden by the number format {code.code}", skipped=True)
            return section.before
        before, after = section.before, section.after
        if value < 0 and section is not code.sections[0]:  # the section has to show the sign
            if "-" in before or after.endswith("-"):
                before, after = before.replace("-", "", 1), after.removesuffix("-")
            elif "(" not in before and not section.is_colored:
                self._remark(f"negative, though the number format {code.code} shows no sign")
        if section.thousands:
            self._remark(
                f"read as shown, since the number format {code.code} divides what is stored by "
                f"{1000**section.thousands:,}"
            )
        digits = section.digits(value) + "%" * section.percents
        if section.within.strip(" '"):
            self._remark(f"read as stored, without the text in the number format {code.code}")
        if before or after:
            return self._with_text(before, digits, after, section, code)
        return digits

    def _with_text(
        self, before: str, digits: str, after: str, section: FormatSection, code: NumberFormat
    ) -> str:
        """Return a number without the text of its format, unless that changes its meaning."""
        lead, tail = before.strip(_ORNAMENTS), after.strip(_ORNAMENTS)
        if tail.count("(") != tail.count(")"):  # as in J/(mol K)
            tail = after
        if not (lead or tail):
            return digits
        if is_number(before + digits + after):
            self._remark(f"read as it is shown, by the number format {code.code}")
            if section.thousands or not re.fullmatch(r"\d+", after):
                return before + digits + after
            return before + digits.partition(".")[0] + after
        shown = f"{before}{' ' * before.endswith('=')}{digits} {after}".strip()
        header = self.headings.header(self.column)
        if "=" in before:  # a state between the rows
            self.has_number = False
            return shown
        if header and header.role in ("text", "ignored"):
            return digits
        if header is None or header.role == "other":
            if header is None or tail != header.unit:
                self._remark(f"read without the text in the number format {code.code}")
            return digits
        if tail == "%" and not lead and header.unit != "%" and header.relative:
            return digits + "%"
        if not lead and self.headings.has_unit(self.column, tail):
            return digits
        self._remark(f'the number format {code.code} does not suit the header "{header.header}"')
        return shown

    def _date(self, value: float) -> str:
        from openpyxl.utils.datetime import from_excel

        header = self.headings.header(self.column)
        if header and header.role in ("quantity", "uncertainty", "weight"):
            self._remark("formatted as a date or time; if it is a number, format it as one")
        try:
            return str(from_excel(value, self.book.epoch))
        except (OverflowError, ValueError):
            return "#VALUE!"
