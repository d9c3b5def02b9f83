"""Merged cells, whose value the file holds only in the top left one."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import IO

from workbench.data.excel.remarks import Remarks
from workbench.data.numbers import is_number

_RANGE = re.compile(rb"mergeCell\s[^<>]{0,60}?ref\s*=\s*[\"']([$\w]{2,12}:[$\w]{2,12})[\"']")
_CHUNK = 1 << 20  # bytes
_OVERLAP = 200


@dataclass(slots=True)
class Merge:
    """A merged range: lines from 1 and columns from 0, both ends included."""

    top: int
    left: int
    bottom: int
    right: int
    text: str = ""


class Merges:
    """The merged ranges of a sheet, followed down its rows."""

    def __init__(self, source: IO[bytes]) -> None:
        """Look the ranges up ahead, since they stand after the rows. Parsing twice is slow."""
        from openpyxl.utils import range_boundaries

        found: set[bytes] = set()
        text = b""
        while chunk := source.read(_CHUNK):
            text = text[-_OVERLAP:] + chunk.replace(b"\0", b"")  # it may be in UTF-16
            found.update(_RANGE.findall(text))
        self.waiting: list[Merge] = []
        for name in found:
            left, top, right, bottom = range_boundaries(name.decode())
            self.waiting.append(Merge(top or 1, (left or 1) - 1, bottom or 1, (right or 1) - 1))
        self.waiting.sort(key=lambda merge: (merge.top, merge.left), reverse=True)
        self.current: list[Merge] = []

    def enter(self, line: int, cells: list[str]) -> None:
        """Move on to a row: take the values that start in it, and blank the cells under others."""
        while self.waiting and self.waiting[-1].top <= line:
            self.current.append(self.waiting.pop())
        self.current = [merge for merge in self.current if merge.bottom >= line]
        for merge in self.current:
            if merge.top == line and merge.left < len(cells):
                merge.text = cells[merge.left]
            start, end = merge.left + (merge.top == line), min(merge.right + 1, len(cells))
            if start < end:
                cells[start:end] = [""] * (end - start)

    def fill(self, line: int, cells: list[str], remarks: Remarks) -> None:
        """Give a row of data the values that are merged into it from above."""
        for merge in self.current:
            if merge.text and merge.top < line:
                cells += [""] * (merge.left + 1 - len(cells))
                cells[merge.left] = merge.text
            elif merge.right > merge.left and is_number(merge.text):
                text = "a number that is merged across columns counts in the first of them only"
                remarks.add(text, line, merge.left)
