"""The place of columns with a sign, a factor or a logarithm among the others of a file."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from workbench.catalog import QUANTITIES
from workbench.data.headers.header import Header, split_unit, unknown
from workbench.data.headers.scaling import take_scaling


def giving_way(columns: list[Header]) -> list[Header]:
    """Keep a scaled column as it is if a plainer one gives its quantity, as p does beside ln p."""
    measured = [column for column in columns if column.role == "quantity"]

    def is_spare(column: Header) -> bool:
        if column.role != "quantity" or not _remoteness(column):
            return False
        # With no unit it is a mistake only where the file would have no data without it.
        is_sign = column.scaling.factor == -1 and not column.scaling.log
        if column.unit is None and QUANTITIES[column.name].unit and not is_sign:
            return len(measured) > 2
        return any(
            (other.name, other.phase) == (column.name, column.phase)
            and _remoteness(other) < _remoteness(column)
            for other in measured
        )

    return [unknown(column.header) if is_spare(column) else column for column in columns]


def _remoteness(column: Header) -> int:
    is_loose = (column.unit or "").startswith("×")
    return 3 if is_loose else bool(column.scaling) + bool(column.scaling.log)


def for_symbols(column: Header, names: Collection[str]) -> Header | None:
    """Return a scaled column as a formula takes it: lnP as it is, and 10³ k as k."""
    scaling, bare = take_scaling(column.header)
    if not scaling:
        return None
    whole = split_unit(column.header)[0]
    if whole in names and whole not in ("ln", "log", "log10"):
        return Header(column.header, "other", whole, split_unit(column.header)[1], whole)
    if column.role == "uncertainty" or (column.role == "quantity" and column.unit is not None):
        return None
    symbol, text = split_unit(bare)
    if symbol in names:
        return Header(column.header, "other", symbol, text, symbol, scaling=scaling)
    return unknown(column.header)


def scaling_notices(columns: list[Header]) -> Iterator[str]:
    """Say of each scaled column how it is undone, since writers mean a factor both ways."""
    for column in columns:
        if column.scaling.log and column.role == "uncertainty":
            yield f'column "{column.header}" is taken as the uncertainty of a logarithm'
        elif column.scaling and column.role != "ignored":
            words = column.scaling.words() + column.scaling.doubt()
            yield f'column "{column.header}" gives {column.key}, {words}'
