"""Fits that have no recipe file: a named form or the user's own equation, on data given with it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from workbench.catalog import KINDS, record_of
from workbench.data import SCALES, ReadOptions, Table, read, read_columns
from workbench.data.headers.header import parse_header
from workbench.data.headers.own_units import in_one_unit
from workbench.data.headers.scaling import take_scaling
from workbench.errors import InputError
from workbench.fitting.judging.fit import Fit
from workbench.fitting.preparation import Options, prepare
from workbench.fitting.screening import screened_fit
from workbench.fluids.constants import DIMENSIONS, parse_constant
from workbench.forms.base import Form
from workbench.forms.language.expression import parse_equation
from workbench.recipes.equations import named_form, own_form, symbols_of
from workbench.recipes.fluid_info import FluidInfo
from workbench.recipes.models import SHARED
from workbench.recipes.recipe import Recipe, parse_recipe
from workbench.recipes.section import Section
from workbench.workspace.folder import Workspace
from workbench.workspace.refit import check_authors
from workbench.workspace.sources import read_for

_PLACE = "the fit"


def fit_form(
    text: str,
    sources: Sequence[Any],
    reading: ReadOptions,
    options: Options,
    keys: Mapping[str, Any],
) -> Fit:
    """Fit a form to files or frames alone. `keys` are further keys of a recipe."""
    if not sources:
        raise InputError("there are no data to fit; give a file with --data")
    if "=" in text and "terms" in keys:
        raise InputError("terms go with a named form; write those of your equation into it")
    molar_mass = reading.molar_mass
    if "molar_mass" in options.constants:
        molar_mass = parse_constant("molar_mass", options.constants["molar_mass"], None)
    fluid = FluidInfo(constants={"molar_mass": molar_mass} if molar_mass else {})
    section = Section({**keys, "dataset": "data"}, _PLACE)

    def load(fluid: FluidInfo) -> tuple[Form, list[Table]]:
        if "=" in text:
            return _equation(text, sources, reading, fluid, options)
        return _named(text, section, sources, reading, fluid)

    form, tables = load(fluid)
    if marked := {scale for table in tables for scale in table.scales}:
        fluid = replace(fluid, scale=min(marked, key=SCALES.index))  # the latest of them
        form, tables = load(fluid)
    constants = {**tables[0].constants, **fluid.constants}
    if tables[0].molar_mass:
        constants.setdefault("molar_mass", tables[0].molar_mass)
    stated = [name for name in tables[0].constants if name not in options.constants]
    given = {
        name: parse_constant(name, value, constants.get("molar_mass"))
        for name, value in options.constants.items()
        if name in DIMENSIONS or name in form.constants
    }
    fluid = replace(fluid, constants={**constants, **given})
    recipe = parse_recipe(form.name, section, fluid, form=form, kind=tables[0].kind)
    setup = prepare(recipe, {}, [tables], options)
    check_authors(options, [setup])
    notices = [
        f"{name} = {constants[name]:.8g} (SI) is taken from the data file" for name in stated
    ]
    return screened_fit(replace(setup, notices=(*notices, *setup.notices)) if notices else setup)


def variant(workspace: Workspace, name: str, text: str | None, keys: Mapping[str, Any]) -> Recipe:
    """Return a workspace's recipe with other keys, or with another form on the same data."""
    if text and "/" not in name and "=" not in text:
        name = f"{name}/{named_form(Section({'form': text}, _PLACE)).kind}"
    recipe = workspace.recipe(name)
    raw = dict(recipe.section.raw)
    if text:
        kept = ["dataset", "residual", "uncertainty", "carried", "loss", "rows", "range"]
        kept += ["weights", "weighting"]
        points = {key: x for key, x in raw.get("constants", {}).items() if key in SHARED}
        raw = {"constants": points} | {key: raw[key] for key in kept if key in raw}
        raw["equation" if "=" in text else "form"] = text
    constraints = [*raw.get("constraints", ()), *keys.get("constraints", ())]
    raw |= {**keys, **({"constraints": constraints} if constraints else {})}
    if "residual" in keys and "uncertainty" not in keys:
        raw.pop("uncertainty", None)
    return parse_recipe(name, Section(raw, f"{_PLACE} of {name}"), recipe.fluid)


def _named(
    name: str, section: Section, sources: Sequence[Any], reading: ReadOptions, fluid: FluidInfo
) -> tuple[Form, list[Table]]:
    try:
        form = named_form(section := Section({**section.raw, "form": name}, _PLACE))
    except InputError as error:
        raise InputError(str(error).removeprefix(f'{_PLACE}, "form": ')) from None
    if form.needs:
        raise InputError(
            f"{name} stands on {' and '.join(form.needs)}, so it is fitted within a fluid: "
            f"workbench fit FLUID/NAME --form {name}"
        )
    kind = reading.kind or record_of(form.kind).inverse_of or form.kind
    tables = read_for(sources, replace(reading, default_kind=kind), fluid)
    if all(table.kind != kind for table in tables):
        kind = next((table.kind for table in tables if name in KINDS[table.kind].borrows), kind)
    form = form if kind == form.kind else named_form(section, kind)
    fitting = [table for table in tables if table.kind == kind]
    needed = (form.target, *form.inputs)
    if not fitting or (kind != "pvt" and not set(needed) <= set(record_of(kind).quantities)):
        found = ", ".join(dict.fromkeys(table.kind for table in tables))
        raise InputError(
            f"{name} is fitted to {form.kind} data, with the columns {' and '.join(needed)}; "
            f"the data given are {found} (see --kind)"
        )
    return form, _only(fitting, tables)


def _equation(
    text: str,
    sources: Sequence[Any],
    reading: ReadOptions,
    fluid: FluidInfo,
    options: Options,
) -> tuple[Form, list[Table]]:
    """Read the data as a known kind if the equation suits one, or else as bare columns."""
    symbols, left = symbols_of(text), set(parse_equation(text).left.names)
    try:
        tables = read_for(sources, reading, fluid)
    except InputError:
        if _is_xml(sources):
            raise
        tables = []
    kinds = {table.kind: _columns(table, symbols) for table in tables}
    kinds = {kind: names for kind, names in kinds.items() if symbols[0] in names or len(names) > 1}
    kinds = {kind: names for kind, names in kinds.items() if left & set(names)}
    # A symbol such as t or p is a column as the file spells it, on which `read_columns` advises.
    spelt = {s.swapcase() for s in symbols} & {"T", "P"} - set(symbols)
    reading = replace(reading, molar_mass=reading.molar_mass or fluid.molar_mass)
    if kinds and (_is_xml(sources) or not (spelt or _hidden(symbols, tables, sources, reading))):
        # The kind that has most of the equation's names, and then the fewest others.
        ranks = {
            kind: (len(names), -len(record_of(kind).quantities)) for kind, names in kinds.items()
        }
        best = [kind for kind in kinds if ranks[kind] == max(ranks.values())]
        if len(best) > 1:
            raise InputError(f"the equation suits {' and '.join(best)} data; pick one with --kind")
        tables = _only([table for table in tables if table.kind == best[0]], tables)
        kind, columns = best[0], kinds[best[0]]
    else:
        reading = replace(reading, molar_mass=fluid.molar_mass, target_scale=fluid.scale)
        tables = [read_columns(source, reading, symbols) for source in sources]
        kind, columns = "columns", _numeric(tables[0])
    constants = [name for name in options.constants if name not in columns]
    return own_form(text, (), kind, columns, constants), in_one_unit(tables, symbols)


def _hidden(
    symbols: Sequence[str], tables: Sequence[Table], sources: Sequence[Any], reading: ReadOptions
) -> bool:
    """Say whether a symbol is a column that the tables hold in another guise: 10³ k, or V."""
    held = {name for table in tables for name in table.columns}
    others = set(symbols) - held
    if any(take_scaling(name)[1] in others for name in held):
        return True
    if "rho" not in held or not any(parse_header(name).name == "V" for name in others):
        return False
    columns = (parse_header(x[1]) for source in sources for x in read(source, reading).columns)
    return any(column.name == "V" and others & {"V", column.written} for column in columns)


def _is_xml(sources: Sequence[Any]) -> bool:
    paths = [source for source in sources if not hasattr(source, "columns")]
    return any(str(path).lower().endswith(".xml") for path in paths)


def _numeric(table: Table) -> list[str]:
    own = ("weight", "line")
    return [k for k, x in table.columns.items() if x.dtype.kind == "f" and k not in own]


def _columns(table: Table, symbols: Sequence[str]) -> list[str]:
    held = [*_numeric(table), *(record_of("pvt").quantities if table.kind == "pvt" else ())]
    return [name for name in symbols if name in held]


def _only(taken: list[Table], tables: Sequence[Table]) -> list[Table]:
    """Return the tables that are fitted, with a notice of each other one."""
    notices = []
    for table in tables:
        if not any(table is other for other in taken):
            notices.append(f"{len(table)} rows of {table.kind} data are not used by this form")
            notices += [text for text in table.notices if text.startswith("skipped")]
    if not notices:
        return taken
    return [replace(taken[0], notices=(*taken[0].notices, *notices)), *taken[1:]]
