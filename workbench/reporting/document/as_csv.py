"""Columns as CSV, with every digit, and with text that a spreadsheet leaves as text."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from numpy.typing import NDArray

from workbench.reporting.document.elements import printable

# The start of a formula. A spreadsheet set up for semicolons starts a new cell after each of them.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])")
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?")


def to_csv(columns: Mapping[str, NDArray[Any]]) -> str:
    """Return a header and a line for each row. NaN is an empty cell."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_inert, columns))
    writer.writerows(zip(*(map(_cell, x.tolist()) for x in columns.values()), strict=True))
    return out.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else ""
    return _inert(value) if isinstance(value, str) else value


@lru_cache(maxsize=4096)
def _inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    text = printable(text)
    return text if _NUMBER.fullmatch(text) else _FORMULA.sub(r"\1'", text)
