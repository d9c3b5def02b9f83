"""Correlations built from recipes, and written to and read from plain data."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from workbench.catalog import KINDS, kind_of
from workbench.errors import InputError
from workbench.fluids.constants import GAS_CONSTANT
from workbench.fluids.correlation import Correlation
from workbench.recipes.equations import describe_form, restore_form
from workbench.recipes.fluid_info import parse_units
from workbench.recipes.recipe import Recipe
from workbench.recipes.section import Amount, Section, resolve

# Fixed points on which a correlation and those that it stands on must agree.
SHARED = ("Tc", "rhoc", "Tt", "rhot", "rhog")
_MAX_DEPTH = 20


def build_model(
    recipe: Recipe,
    upstream: Mapping[str, Correlation],
    values: Mapping[str, float],
    unknown: Collection[str] = (),
) -> Correlation:
    """Join a recipe's form with its numbers. Those in `unknown` may be missing, as yet unfitted.

    A fixed point that the recipe does not set is the one that its upstream fits were made with.
    """
    form = recipe.form
    if form is None:
        raise InputError(f"{recipe.name} only compares data with {recipe.compare}")
    merged = {"R": GAS_CONSTANT, **recipe.constants}
    for name in SHARED if upstream else ():
        theirs = {other.values[name] for other in users_of(name, upstream)}
        if len(theirs) == 1 and name not in recipe.section.table("constants").raw:
            merged[name] = theirs.pop()
    merged.update(values)
    missing = [name for name in form.constants if name not in merged and name not in unknown]
    if missing:
        remedy = (
            "give it under [constants]" if recipe.fluid.name else f"use --set {missing[0]}=VALUE"
        )
        raise InputError(f"{recipe.section.file}: {form.name} needs {', '.join(missing)}; {remedy}")
    for role in form.needs:
        if upstream[role].form.kind != role and not _same_shape(upstream[role], role):
            raise recipe.section.error("upstream", f'"{upstream[role].name}" is not a {role}')
    return Correlation(recipe.name, form, merged, recipe.units, upstream)


def users_of(constant: str, upstream: Mapping[str, Correlation]) -> list[Correlation]:
    """Return the upstream correlations whose equations hold a constant."""
    return [other for other in upstream.values() if constant in other.form.constants]


def upstream_of(model: Correlation) -> dict[str, Correlation]:
    """Return all that a correlation stands on, by name, each after those that it stands on."""
    found: dict[str, Correlation] = {}
    for other in model.upstream.values():
        found |= {**upstream_of(other), other.name: other}
    return found


def stated_range(
    ranges: Mapping[str, tuple[Amount, Amount]], model: Correlation
) -> dict[str, tuple[float, float]]:
    """Return a recipe's ranges as numbers."""
    return {
        name: (float(resolve(low, model.values)), float(resolve(high, model.values)))
        for name, (low, high) in ranges.items()
    }


def describe_model(model: Correlation) -> dict[str, Any]:
    """Return all that is needed to evaluate a correlation, upstream ones included."""
    return {
        "name": model.name,
        **describe_form(model.form),
        "values": {name: float(model.values[name]) for name in sorted(model.values)},
        "units": dict(model.units),
        "range": {name: list(ends) for name, ends in model.range.items()},
        "upstream": {role: describe_model(other) for role, other in model.upstream.items()},
    }


def restore_model(section: Section, depth: int = 0) -> Correlation:
    """Undo `describe_model`."""
    if depth > _MAX_DEPTH:
        raise section.error("upstream", "is nested too deeply")
    form, values = restore_form(section), section.table("values")
    upstream, ranges = section.table("upstream"), section.table("range")
    for name in (*form.coefficients, *form.constants):
        values.number(name)
    for role in form.needs:
        upstream.table(role).text("name", None)
    numbers = values.numbers()
    return Correlation(
        section.text("name", None),
        form,
        numbers,
        parse_units(section.table("units"), numbers.get("molar_mass")),
        {role: restore_model(upstream.table(role), depth + 1) for role in upstream.raw},
        {name: _ends(ranges, name) for name in ranges.raw},
    )


def same_curve(first: Correlation, second: Correlation) -> bool:
    """Say whether two correlations have the same equation and numbers, upstream ones included."""
    if first is second:
        return True
    used = (*first.form.coefficients, *first.form.constants)
    return (
        describe_form(first.form) == describe_form(second.form)
        and first.units == second.units
        and all(first.values[name] == second.values[name] for name in used)
        and all(same_curve(first.upstream[r], second.upstream[r]) for r in first.form.needs)
    )


def _ends(section: Section, name: str) -> tuple[float, float]:
    ends = section.raw[name]
    if not (isinstance(ends, list) and [isinstance(x, int | float) for x in ends] == [True] * 2):
        raise section.error(name, "must be a list of two numbers")
    return float(ends[0]), float(ends[1])


def _same_shape(model: Correlation, role: str) -> bool:
    """Say whether a correlation takes and gives what one of this role does."""
    kind = kind_of(role)
    if kind is None:
        return True
    if KINDS[kind].inverse_of:
        return model.form.target == "T"
    return model.form.target in KINDS[kind].measured
