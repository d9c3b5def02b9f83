"""Making a workspace, and adding a user's rows to it. No existing row or file is ever lost."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from workbench.data import (
    KINDS,
    Author,
    ReadOptions,
    Table,
    append_authors,
    append_rows,
    concat,
    dataset_header,
)
from workbench.errors import InputError, suggest
from workbench.fitting.files import read_text, write_text
from workbench.fitting.fluid_info import FluidInfo, parse_constants
from workbench.fitting.helmholtz_recipe import NEEDED_CONSTANTS, NEEDED_KINDS, helmholtz_recipe
from workbench.fitting.scores import groups
from workbench.fitting.section import Section
from workbench.fitting.sources import read_for
from workbench.fitting.starters import USUAL_KINDS, fluid_text, recipe_text
from workbench.fitting.workspace import Workspace, check_name
from workbench.fluids.constants import DIMENSIONS

_NEW_SCALE = "ITS-90"


@dataclass
class Written:
    """What a command did to a workspace. Paths are relative to it."""

    created: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)  # files that were there already
    added: dict[str, int] = field(default_factory=dict)  # rows, by dataset
    present: dict[str, int] = field(default_factory=dict)  # rows that a dataset already held
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        lines = []
        for path, count in self.added.items():
            already = f", {self.present[path]} were there already" if self.present[path] else ""
            lines.append(f"{path}: {count} rows added{already}")
        for what, paths in (("created", self.created), ("kept as they were", self.kept)):
            if paths:
                lines.append(
                    f"{what}: {', '.join(paths) if len(paths) <= 8 else f'{len(paths)} files'}"
                )
        return "\n".join(lines) or "nothing to do"

    def _repr_html_(self) -> str:
        lines = [repr(self), *(f"Notice: {text}" for text in self.notices)]
        return "<br>".join(escape(line) for text in lines for line in text.splitlines())


def init(
    root: Path,
    copied: Sequence[str] | None,
    new: Sequence[str] = (),
    constants: Mapping[str, float | str] | None = None,
) -> Written:
    """Make a workspace with copies of the package's fluids (by default all), and with new ones."""
    bundled, written = Workspace.bundled(), Written()
    if copied is None:
        copied = [] if new else bundled.fluid_names()
    for name in copied:
        if name not in bundled.fluid_names():
            known = suggest(name, bundled.fluid_names())
            raise InputError(f'unknown fluid "{name}"; {known} (--new starts a fluid of your own)')
    for name in new:
        check_name(name, "fluid")
    if constants and len(new) != 1:
        raise InputError("--set gives the constants of one new fluid, so it needs one --new")
    values = _given(constants or {}, None)
    try:
        for folder in ("datasets", "fits"):
            (root / folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{root}: cannot be made a workspace: {error.strerror}") from None
    workspace = Workspace(root)
    with workspace.writing():
        for name in copied:
            _create(root, _bundled_files(name), written)
        for name in new:
            files = {f"datasets/{name}/{kind}.csv": dataset_header(kind) for kind in USUAL_KINDS}
            files |= _recipes(name, USUAL_KINDS, (), values)
            _create(
                root,
                {**files, f"fits/{name}/fluid.toml": fluid_text(values, (), _NEW_SCALE)},
                written,
            )
    return written


def add(
    workspace: Workspace,
    fluid: str,
    sources: Sequence[Any],
    options: ReadOptions,
    constants: Mapping[str, float | str] | None = None,
) -> Written:
    """Append the rows of files to a fluid's datasets. An unknown fluid is laid out first."""
    check_name(fluid, "fluid")
    written = Written()
    with workspace.writing():
        workspace = Workspace(workspace.root)  # as it is now, after whoever held the lock before
        files: dict[str, str] = {}
        fresh = fluid not in workspace.fluid_names()
        if fresh and fluid in Workspace.bundled().fluid_names():
            info, files, fresh = Workspace.bundled().fluid(fluid), _bundled_files(fluid), False
        elif fresh:
            mass = {key: x for key, x in (constants or {}).items() if key == "molar_mass"}
            info = FluidInfo(fluid, scale=_NEW_SCALE, constants=_given(mass, None))
        else:
            info = workspace.fluid(fluid)
        if constants and not fresh:
            raise InputError(f"--set is for a new fluid; edit fits/{fluid}/fluid.toml instead")
        empty = not files and not any(
            len(workspace.dataset(fluid, kind)) for kind in USUAL_KINDS if not fresh
        )
        readings = [read_for([source], options, info, new=empty) for source in sources]
        tables = [table for reading in readings for table in reading]
        if fresh:
            info, files = _new_fluid(workspace, info, tables, constants or {}, options, written)
        _create(workspace.root, files, written)
        workspace = Workspace(workspace.root)
        _append(workspace, info, readings, written)
        _create(workspace.root, _missing_recipes(workspace, info, tables, written), written)
    for table in tables:
        written.notices += [text for text in table.notices if text not in written.notices]
        written.warnings += [f"not added: {row}" for row in table.set_aside]
    return written


def _given(constants: Mapping[str, float | str], molar_mass: float | None) -> dict[str, float]:
    section = Section(constants, "--set")
    section.allow(DIMENSIONS, "constant of a fluid")
    return parse_constants(section, molar_mass)


def _new_fluid(
    workspace: Workspace,
    info: FluidInfo,
    tables: Sequence[Table],
    given: Mapping[str, float | str],
    options: ReadOptions,
    written: Written,
) -> tuple[FluidInfo, dict[str, str]]:
    joined = concat(tables)
    molar_mass = options.molar_mass or joined.molar_mass
    constants = {**joined.constants, **_given(given, molar_mass)}
    if molar_mass:
        constants.setdefault("molar_mass", molar_mass)
    aliases = [joined.fluid] if joined.fluid and joined.fluid != info.name else []
    near = get_close_matches(info.name.lower(), workspace.fluid_names(), n=1, cutoff=0.8)
    written.notices.append(
        f"{info.name} is a new fluid{f' (not {near[0]})' if near else ''}; "
        f"give its fixed points in fits/{info.name}/fluid.toml"
    )
    text = fluid_text(constants, aliases, _NEW_SCALE)
    return replace(info, constants=constants), {f"fits/{info.name}/fluid.toml": text}


def _append(
    workspace: Workspace, info: FluidInfo, readings: Sequence[Sequence[Table]], written: Written
) -> None:
    """Compose every new text first, so that a fault in one file changes none."""
    texts: dict[Path, str] = {}
    listed = dict(workspace.authors(info.name))
    authors: list[Author] = []

    def text_of(path: Path) -> str:
        label = path.relative_to(workspace.root).as_posix()
        return texts.get(path) or (read_text(path, label) if path.exists() else "")

    for tables in readings:
        for kind in dict.fromkeys(table.kind for table in tables):
            path, label = (
                workspace.dataset_path(info.name, kind),
                f"datasets/{info.name}/{kind}.csv",
            )
            workspace.dataset(info.name, kind)  # refuses a dataset that is damaged
            parts = [_with_own_ids(table, listed) for table in tables if table.kind == kind]
            table = concat(part for part, _ in parts)
            text, count = append_rows(text_of(path), table, info.molar_mass)
            written.added[label] = written.added.get(label, 0) + count
            written.present[label] = written.present.get(label, 0) + len(table) - count
            if count:
                texts[path] = text
                authors += [author for _, found in parts for author in found]
    if authors:
        path = workspace.dataset_path(info.name, "authors")
        write_text(path, append_authors(text_of(path), authors))
    for path, text in texts.items():
        write_text(path, text)


def _with_own_ids(
    table: Table, listed: dict[tuple[str, str], Author]
) -> tuple[Table, list[Author]]:
    """Give new rows IDs that mean no one else in their dataset. Return the authors that are new."""
    ids, found = table.columns["author_id"].copy(), []
    for (key, name), rows in groups(table).items():
        named = name not in ("", key)
        same = [k for (kind, k), a in listed.items() if kind == table.kind and a.author == name]
        taken = listed.get((table.kind, key))
        if named and taken and taken.author.casefold() != name.casefold():
            key = same[0] if same else name
        ids[rows] = key
        if (table.kind, key) not in listed:
            origin = next(filter(None, np.unique(table.columns["origin"][rows])), "measured")
            author = Author(table.kind, key, name or key, table.year, origin, table.citation)
            listed[table.kind, key] = author
            found.append(author)
    return replace(table, columns={**table.columns, "author_id": ids}), found


def _missing_recipes(
    workspace: Workspace, info: FluidInfo, tables: Sequence[Table], written: Written
) -> dict[str, str]:
    """Return first recipes for the kinds of data that no recipe takes."""
    used = set()
    for name in workspace.names(info.name):
        try:
            used |= {spec.dataset for spec in workspace.recipe(name).data}
        except InputError as error:
            written.warnings.append(str(error))
    kinds = [kind for kind in dict.fromkeys(table.kind for table in tables) if kind not in used]
    files = _recipes(info.name, kinds, tables, info.constants)
    left = [kind for kind in kinds if f"fits/{info.name}/{kind}.toml" not in files]
    held = [kind for kind in KINDS if workspace.dataset_path(info.name, kind).exists()]
    remedy = ""
    if "pvt" not in used and set(NEEDED_KINDS) <= set(held):
        if set(NEEDED_CONSTANTS) <= info.constants.keys():
            text = files[f"fits/{info.name}/helmholtz.toml"] = helmholtz_recipe(
                held, info.constants
            )
            left = [kind for kind in left if f'\ndataset = "{kind}"' not in text]
        else:
            remedy = "; for an equation of state, give Tc and rhoc in fluid.toml and add again"
    if left:
        rows = " and ".join(left)
        written.notices.append(f"the {rows} rows are kept, but no recipe takes them{remedy}")
    return files


def _recipes(
    fluid: str, kinds: Sequence[str], tables: Sequence[Table], constants: Mapping[str, float]
) -> dict[str, str]:
    texts = {kind: recipe_text(kind, tables, constants) for kind in kinds}
    return {f"fits/{fluid}/{name}.toml": text for name, text in texts.items() if text}


def _bundled_files(fluid: str) -> dict[str, str]:
    """Return a shipped fluid's files, with fluid.toml last, since it makes the fluid exist."""
    root = Workspace.bundled().root
    paths = [
        path for folder in ("datasets", "fits") for path in (root / folder / fluid).glob("[!.]*")
    ]
    paths.sort(key=lambda path: (path.name == "fluid.toml", path))
    return {path.relative_to(root).as_posix(): read_text(path, path.name) for path in paths}


def _create(root: Path, files: Mapping[str, str], written: Written) -> None:
    for label, text in files.items():
        if (root / label).exists():
            written.kept.append(label)
        else:
            write_text(root / label, text)
            written.created.append(label)
