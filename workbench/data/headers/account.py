"""How each column of a file is read, in plain words."""

from __future__ import annotations

from workbench.data.headers.columns import DERIVED, Plan
from workbench.data.headers.damage import repaired
from workbench.data.headers.header import Header


def understood(plan: Plan) -> list[tuple[str, str]]:
    """Return each header with a few words on how its column is read."""
    return [(column.header, _words(column)) for column in plan.columns if column.header]


def _words(column: Header) -> str:
    if column.role == "ignored":
        return "left out"
    if column.role == "weight":
        return "the weights"
    if column.role == "text":
        return f"{column.name}, as text"
    if column.role == "other":
        return column.scaling.words() or "kept as it is"
    name = column.name.replace("_", " ") + (f" of the {column.phase}" if column.phase else "")
    unit = repaired(column.unit, column.name)[0] if column.unit else ""
    if column.role == "quantity":
        parts = [f"{name} in {unit}" if unit else name, column.scaling.words()]
        parts.append(column.scale and f"on {column.scale}")
        parts.append(f"turned into {DERIVED[column.name]}" if column.name in DERIVED else "")
    else:
        how = "standard" if column.coverage == 1 else f"expanded (k = {column.coverage:.3g})"
        size = f"in {unit}" if unit else "as a fraction" * column.relative
        if column.scaling.log:
            size = "as that of its logarithm"
        factor = "" if column.scaling.log else column.scaling.words()
        parts = [f"{how} uncertainty of {name}", size, factor]
    return ", ".join(filter(None, parts))
