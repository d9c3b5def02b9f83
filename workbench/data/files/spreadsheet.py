"""The sheets of an xlsx workbook, as rows of cells."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from workbench.data import limits
from workbench.data.files.dialects import Row, too_wide
from workbench.data.grid import SEPARATOR, cell_text
from workbench.errors import InputError, suggest


def is_workbook(raw: bytes) -> bool:
    """Say whether a file is a zip archive, as every xlsx workbook is."""
    return raw.startswith(b"PK\x03\x04")


def sheets(raw: bytes, label: str, wanted: str | int | None) -> list[tuple[str, Iterator[Row]]]:
    """Return each sheet's name and rows, or those of the one that is wanted."""
    import openpyxl

    with _reported(label):
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > limits.MAX_XLSX_BYTES:
            raise InputError(
                f"{label} unpacks to more than {limits.MAX_XLSX_BYTES / 1e6:g} MB; "
                "save the sheet that you need as CSV"
            )
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        found = {sheet.title: sheet for sheet in book.worksheets}
    titles = list(found)
    if wanted is not None:
        name = str(wanted).strip().lower()
        numbered = [title for i, title in enumerate(titles, 1) if str(i) == name]
        picked = [title for title in titles if title.strip().lower() == name] or numbered
        if not picked:
            raise InputError(f'{label} has no sheet "{wanted}"; {suggest(name, titles)}')
        titles = picked[:1]
    return [(title, _rows(found[title], label)) for title in titles]


@contextmanager
def _reported(label: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parts raise for a damaged file
        raise InputError(
            f"{label} is not an xlsx workbook, or is damaged; save it again as .xlsx or CSV"
        ) from error


def _rows(sheet: Any, label: str) -> Iterator[Row]:
    count = width = 0
    with _reported(label):
        sheet.reset_dimensions()  # some programs write a wrong size, which would cut rows off
        for line, row in enumerate(sheet.iter_rows(), 1):
            count += len(row) + 1
            if count > limits.MAX_XLSX_CELLS or line > limits.MAX_ROWS:
                raise InputError(
                    f'{label}, sheet "{sheet.title}" spans more than {limits.MAX_XLSX_CELLS:,} '
                    f"cells or {limits.MAX_ROWS:,} rows; save the table alone as CSV"
                )
            cells = [_text(cell) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) > limits.MAX_COLUMNS:
                raise too_wide(f'{label}, sheet "{sheet.title}"', line)
            if cells:
                width = max(width, len(cells))
                comment = (
                    cells[0].startswith("#") and not cells[0][1:2].isupper() and cells[0] != "#"
                )
                yield line, cells + [""] * (width - len(cells)), comment


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        if cell.number_format.endswith("%"):  # 0.1 % on the screen is 0.001 in the file
            return f"{100 * value:.15g}%"
        return cell_text(value)
    return str(value).replace(SEPARATOR, "")
