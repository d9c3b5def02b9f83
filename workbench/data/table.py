"""The checked table that every reader produces."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

# Columns that every table has, beside its numbers. All but the last two are text, "" if blank.
# `source` is the file's name for messages, and `line` the row's place in it.
TEXT_COLUMNS = ("author_id", "author", "run", "phase", "origin", "note", "source")
STANDARD_COLUMNS = (*TEXT_COLUMNS, "weight", "line")


@dataclass(frozen=True)
class SetAside:
    """A row that is not used, where it came from, and why."""

    source: str
    line: int
    author_id: str
    reason: str

    def __str__(self) -> str:
        return f"{self.source}, line {self.line}: {self.reason}"


@dataclass(frozen=True)
class Table:
    """Measurements of one kind, in molar SI, as numpy columns of one length.

    Beside `STANDARD_COLUMNS`, `columns` holds a float array for each quantity, for each standard
    uncertainty (`u_P`, NaN where blank) and for each further numeric column, under its own name.
    """

    kind: str
    columns: Mapping[str, NDArray[Any]]
    units: Mapping[str, str] = field(default_factory=dict)  # of each quantity, as the file wrote it
    fluid: str | None = None  # the compound, where the file names one
    molar_mass: float | None = None  # kg/mol, where the file gives it or a formula
    citation: str = ""
    year: str = ""
    set_aside: tuple[SetAside, ...] = ()
    notices: tuple[str, ...] = ()  # every assumption that reading made, for the user to see

    def __len__(self) -> int:
        return len(self.columns["weight"])
