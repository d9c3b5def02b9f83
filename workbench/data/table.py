"""The checked table that every reader produces."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.catalog import SI_UNITS
from workbench.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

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
    Text columns are arrays of `str` objects.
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
    constants: Mapping[str, float] = field(default_factory=dict)  # Tc, Pc, rhoc, where stated
    scales: tuple[str, ...] = ()  # that rows are marked with, if they were converted to none
    converted_from: str = ""  # the rows' scale, if they were converted before any constant came
    given_ids: frozenset[str] = frozenset()  # those that the file has in an author_id column

    def __len__(self) -> int:
        return len(self.columns["weight"])

    def with_columns(self, /, **columns: NDArray[Any]) -> Table:
        """Return the table with some columns added or replaced."""
        return replace(self, columns={**self.columns, **columns})

    def take(self, rows: ArrayLike) -> Table:
        """Return the rows picked by a boolean mask or by their indices."""
        index = np.asarray(rows)
        if not index.size:
            index = index.astype(int)
        return replace(self, columns={name: data[index] for name, data in self.columns.items()})

    def without(self, reasons: Mapping[int, str]) -> Table:
        """Return the table with some rows set aside, given the reason for each by its index."""
        if not reasons:
            return self
        keep = np.ones(len(self), dtype=bool)
        keep[list(reasons)] = False
        rows = [self.place(i, reasons[i]) for i in sorted(reasons)]
        return replace(self.take(keep), set_aside=(*self.set_aside, *rows))

    def place(self, row: int, reason: str) -> SetAside:
        """Name a row."""
        source, line = self.columns["source"][row], int(self.columns["line"][row])
        return SetAside(source, line, self.columns["author_id"][row], reason)

    def to_frame(self) -> pd.DataFrame:
        """Return the rows in SI, under the headers that a file would have, such as `T [K]`."""
        import pandas as pd

        return pd.DataFrame({si_header(name): data for name, data in self.columns.items()})


def si_header(name: str) -> str:
    """Return the header of a column in SI: `P [Pa]`, `u_P [Pa]`, or a bare name."""
    text = SI_UNITS.get(name.removeprefix("u_"))
    return f"{name} [{text}]" if text else name


def text_column(values: str | Iterable[str], length: int) -> NDArray[Any]:
    """Return a column of texts, from one for each row or one for all."""
    column = np.empty(length, dtype=object)
    if isinstance(values, str):
        column.fill(values)
    else:
        column[:] = values if isinstance(values, np.ndarray | list) else list(values)
    return column


def make_table(
    kind: str, numeric_columns: Mapping[str, ArrayLike], **text_columns: str | Iterable[str]
) -> Table:
    """Return a table of SI numbers. By default weights are 1, lines count from 1, texts are ""."""
    columns: dict[str, NDArray[Any]] = {
        name: np.array(values, dtype=int if name == "line" else float, ndmin=1)
        for name, values in numeric_columns.items()
    }
    lengths = {len(values) for values in columns.values()}
    if len(lengths) > 1:
        raise InputError(f"the columns {', '.join(columns)} differ in length; give one value a row")
    length = lengths.pop() if lengths else 0
    if "weight" not in columns:
        columns["weight"] = np.ones(length)
    if "line" not in columns:
        columns["line"] = np.arange(1, length + 1)
    for name, values in (dict.fromkeys(TEXT_COLUMNS, "") | text_columns).items():
        columns[name] = text_column(values, length)
    return Table(kind, columns)


def end_to_end(
    parts: Sequence[Mapping[str, NDArray[Any]]], names: Iterable[str]
) -> dict[str, NDArray[Any]]:
    """Join the columns of these names. One that a part lacks is blank there."""
    columns, sizes = {}, [len(next(iter(part.values()))) for part in parts]
    for name in names:
        is_text = any(part[name].dtype.kind in "OU" for part in parts if name in part)
        blank = np.array("", dtype=object) if is_text else np.nan
        pieces = [
            part.get(name, np.broadcast_to(blank, n)) for part, n in zip(parts, sizes, strict=True)
        ]
        columns[name] = np.concatenate(pieces)
    return columns


def concat(tables: Iterable[Table]) -> Table:
    """Join tables end to end. A column that one lacks is blank there; the first one's facts win."""
    parts = list(tables)
    if not parts:
        raise InputError("there are no tables to join")
    if len(parts) == 1:
        return parts[0]
    names = dict.fromkeys(name for part in parts for name in part.columns)
    return replace(
        parts[0],
        columns=end_to_end([part.columns for part in parts], names),
        units={name: text for part in reversed(parts) for name, text in part.units.items()},
        fluid=next((part.fluid for part in parts if part.fluid), None),
        molar_mass=next((part.molar_mass for part in parts if part.molar_mass), None),
        set_aside=tuple(row for part in parts for row in part.set_aside),
        notices=tuple(dict.fromkeys(notice for part in parts for notice in part.notices)),
        given_ids=frozenset[str]().union(*(part.given_ids for part in parts)),
        constants={name: x for part in reversed(parts) for name, x in part.constants.items()},
    )
