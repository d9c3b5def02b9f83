"""Text as the cells of a stored file hold it: safe to open in a spreadsheet, and to read back."""

from __future__ import annotations

import re
from collections.abc import Sequence

from workbench.data.files.dialects import ALIGNED, SPACES

_NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?")
_FORMULA = r"(?='*[\s\"]*[=+\-@＝＋－＠])"


def _starts(delimiter: str) -> str:
    """Match where a spreadsheet may start a cell, if it is set up for another delimiter."""
    return r"(^|[;\t])" if delimiter == "," else r"(^|[;\t,])"


def inert(text: str, delimiter: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not text or _NUMBER.fullmatch(text):
        return text
    return re.sub(_starts(delimiter) + _FORMULA, r"\1'", text)


def as_given(cell: str, delimiter: str) -> str:
    """Undo `inert`."""
    return re.sub(f"{_starts(delimiter)}'{_FORMULA}", r"\1", cell) if "'" in cell else cell


def csv_line(cells: Sequence[str], delimiter: str) -> str:
    """Join cells, quoting those that would be taken for two, for none, or for a comment."""
    parting = r"\s|^$" if delimiter in (ALIGNED, SPACES) else re.escape(delimiter)
    special = re.compile(rf'{parting}|"|^\s*[#%!/]')
    cells = [
        re.sub(r"[\r\n]+", " ", cell) if "\n" in cell or "\r" in cell else cell for cell in cells
    ]
    return delimiter.join(
        '"' + cell.replace('"', '""') + '"' if special.search(cell) else cell for cell in cells
    )
