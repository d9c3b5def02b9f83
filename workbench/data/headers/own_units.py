"""The units of a user's own quantities, which matter once files are joined."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from workbench.catalog import QUANTITIES
from workbench.data.headers.columns import Plan
from workbench.data.headers.damage import repaired
from workbench.data.headers.header import FRACTIONS
from workbench.data.table import Table
from workbench.data.unit_parser import Measure, measure, tidy
from workbench.data.units import fits, unit
from workbench.errors import InputError


def with_own_units(table: Table, plan: Plan) -> Table:
    """Return a table whose `units` also has those of the columns that are kept as they are."""
    own = {
        _key(column.name): column.unit
        for column in plan.columns
        if column.role == "other" and column.unit and column.name in table.columns
    }
    return replace(table, units={**table.units, **own}) if own else table


def _key(name: str) -> str:
    """A user's H in metres must not pass for an enthalpy."""
    return f"own {name}" if name in QUANTITIES else name


def in_one_unit(tables: Sequence[Table], names: Iterable[str]) -> list[Table]:
    """Bring each own column to one unit: that of the files if they agree, and else SI."""
    result, notices = list(tables), []
    for name in names:
        places = [i for i, table in enumerate(result) if name in table.columns and len(table)]
        texts = {i: result[i].units.get(_key(name), "") for i in places}
        sources = {i: str(result[i].columns["source"][0]) for i in places}
        known = [i for i in places if name in QUANTITIES and name in result[i].units]
        stated = {i: text for i, text in texts.items() if text}
        if known and stated:
            i = next(iter(stated))
            raise _mismatch(name, {known[0]: result[known[0]].units[name], i: texts[i]}, sources)
        if not stated and not known:
            continue
        used = next(iter(stated.values()), "SI units")
        factors = _factors(name, stated, sources) if len(set(stated.values())) > 1 else {}
        if factors and not math.isclose(min(factors.values()), max(factors.values())):
            used = next((stated[i] for i in stated if math.isclose(factors[i], 1)), "SI units")
            for i, factor in factors.items():
                result[i] = _scaled(result[i], name, factor, used)
                if not math.isclose(factor, 1):
                    notices.append(f"{sources[i]}: {name} is converted from {stated[i]} to {used}")
        if stated:
            notices.append(f"{name} is in {used}, and the coefficients go with that unit")
        notices += [
            f"{sources[i]}: {name} has no unit, and is taken to be in {used} like the rest"
            for i in places
            if i not in stated and i not in known
        ]
    if notices:
        result[0] = replace(result[0], notices=(*result[0].notices, *notices))
    return result


def _scaled(table: Table, name: str, factor: float, text: str) -> Table:
    columns = {k: table.columns[k] * factor for k in (name, f"u_{name}") if k in table.columns}
    return replace(table.with_columns(**columns), units={**table.units, _key(name): text})


def _factors(name: str, texts: dict[int, str], sources: dict[int, str]) -> dict[int, float]:
    try:
        sizes = {i: _size(text) for i, text in texts.items()}
    except InputError:
        raise _mismatch(name, texts, sources) from None
    # A temperature and a difference of two convert differently, and a name does not tell which.
    zeros = {unit(text, "T").offset if fits(text, "T") else 0.0 for text in texts.values()}
    if len({size.powers for size in sizes.values()}) > 1 or len(zeros) > 1:
        raise _mismatch(name, texts, sources)
    return {i: size.factor for i, size in sizes.items()}


def _size(text: str) -> Measure:
    if text.lower() in FRACTIONS:
        return Measure(FRACTIONS[text.lower()])
    if re.search(r"\bM[A-Z]\b", text):  # MW in capitals is milli or mega
        raise InputError(f'the prefix in "{text}" is not clear')
    return measure(tidy(repaired(text, "")[0]))


def _mismatch(name: str, texts: dict[int, str], sources: dict[int, str]) -> InputError:
    listing = " and ".join(f'in "{text}" in {sources[i]}' for i, text in texts.items())
    return InputError(
        f"{name} is {listing}, which cannot be converted with certainty; give it in one unit"
    )
