"""The JSON file of a saved fit."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench._version import __version__
from workbench.data import SCALES, Table, concat
from workbench.errors import FitError, InputError
from workbench.fitting.judging.result import Fit, Solved
from workbench.fitting.recipes.equations import quantities_of
from workbench.fitting.recipes.models import describe_model, restore_model
from workbench.fitting.recipes.recipe import METHODS, Recipe, parse_recipe
from workbench.fitting.recipes.section import FORMAT, Section
from workbench.fitting.solving.weighting import Weighting
from workbench.fitting.storage.files import read_text, write_text
from workbench.fitting.storage.workspace import Workspace
from workbench.fluids.correlation import Correlation
from workbench.solve import LOSSES

MAX_SAVED_BYTES = 50_000_000
_WORDS = ("source", "note", "published", "selection")  # parts of a recipe that no fit depends on


@dataclass(frozen=True, eq=False)
class Saved:
    """The contents of a saved fit."""

    recipe: Recipe  # as it was, but with today's published values and notes
    model: Correlation
    varied: tuple[str, ...]
    method: str
    loss: str
    weights: Mapping[str, float]
    solved: Solved
    weightings: tuple[Weighting, ...]
    data_hash: str
    rows: int
    authors: Mapping[str, float]  # how many rows each ID had in the first dataset
    constants: Mapping[str, float]  # the fluid's, as they were


def data_hash(tables: Sequence[Sequence[Table]]) -> str:
    """Return a digest of the rows' weights and numbers, to 11 digits, in whatever order."""
    digest = hashlib.sha256()
    for parts in tables:
        columns = concat(parts).columns
        names = ["weight", *(p + q for q in quantities_of(parts[0].kind) for p in ("", "u_"))]
        names = [name for name in names if name in columns and not np.isnan(columns[name]).all()]
        pattern = ",".join(["%.10e"] * len(names))
        # The nudge keeps short decimals, such as 0.5, away from the points where rounding turns.
        cells = [(columns[name] * (1 + 3.3e-12) + 0.0).tolist() for name in names]
        lines = sorted(pattern % row for row in zip(*cells, strict=True))
        digest.update("\n".join([",".join(names), *lines, ""]).encode())
    return digest.hexdigest()


def rows_by_author(tables: Sequence[Table]) -> Counter[str]:
    """Count rows by author ID."""
    return Counter(key for table in tables for key in table.columns["author_id"].tolist())


def essence(recipe: Recipe) -> Any:
    """Return the parts of a recipe that a fit depends on, as plain data."""
    raw = {key: value for key, value in recipe.section.raw.items() if key not in _WORDS}
    return json.loads(json.dumps(raw, default=str))


def to_text(fit: Fit) -> str:
    """Return the file. The same fit always gives the same bytes."""
    solved, setup = fit.solved, fit.setup
    if solved is None:
        raise InputError(f"{fit.name}: published coefficients are kept in the recipe, not saved")
    if not solved.converged:
        raise FitError(f"{fit.name} has not converged, so it is not saved")
    content = {
        "format": FORMAT,
        "name": fit.name,
        "version": __version__,
        "method": setup.method,
        "loss": setup.loss,
        "weights": {author: float(factor) for author, factor in setup.weights.items()},
        "scale": fit.recipe.fluid.scale,
        "coefficients": {
            c.name: {"value": c.value, "stderr": c.stderr} for c in fit.coefficients if c.varied
        },
        "varied": list(setup.varied),
        "covariance": None if fit.covariance is None else fit.covariance.tolist(),
        "covariance_root": None if solved.root is None else solved.root.tolist(),
        "solver": {key: value for key, value in vars(solved).items() if key != "root"},
        "weighting": [vars(weighting) for weighting in fit.weightings],
        "data": {
            "sha256": data_hash(setup.tables),
            "rows": sum(len(table) for parts in setup.tables for table in parts),
            "authors": dict(sorted(rows_by_author(setup.tables[0]).items())),
        },
        "constants": dict(fit.recipe.fluid.constants),
        "recipe": essence(fit.recipe),
        "model": describe_model(fit.model),
    }
    return json.dumps(content, indent=1, allow_nan=False) + "\n"


def save(workspace: Workspace, fits: Sequence[Fit]) -> None:
    """Write fits into a workspace, or none if one of them cannot be saved."""
    texts = {workspace.saved_path(fit.name): to_text(fit) for fit in fits}
    with workspace.writing():
        for path, text in texts.items():
            write_text(path, text)


def load_saved(workspace: Workspace, name: str) -> Saved | None:
    """Return the saved fit of a correlation, if it has one."""
    path, label = workspace.saved_path(name), f"fits/{name}.json"
    if not path.exists():
        return None
    try:
        raw = json.loads(read_text(path, label, MAX_SAVED_BYTES).removeprefix("\ufeff"))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{label}: not valid JSON ({error}); delete it, and refit") from None
    if not isinstance(raw, dict):
        raise InputError(f"{label}: not a saved fit; delete it, and refit")
    section = Section(raw, label)
    section.check_format()
    today = workspace.recipe(name)
    constants = section.table("constants").numbers()
    old = section.table("recipe")
    words = {key: today.section.raw[key] for key in ("source", "note") if key in today.section.raw}
    scale = None if raw.get("scale") is None else section.text("scale", None, SCALES)
    fluid = replace(today.fluid, constants=constants, scale=scale)
    recipe = parse_recipe(name, replace(old, raw={**old.raw, **words}), fluid)
    model = replace(restore_model(section.table("model")), name=name)
    varied, shown = section.texts("varied"), section.table("coefficients")
    for key in varied:
        if shown.table(key).number("value") != section.table("model").table("values").number(key):
            raise shown.error(key, 'differs from its value under "model"; refit to mend the file')
    weightings = tuple(
        Weighting(_optional(part, "sigma"), part.text("rule"))
        for part in section.tables("weighting")
    )
    if len(weightings) != len(recipe.data):
        raise section.error("weighting", "must have an entry for each dataset")
    return Saved(
        recipe=replace(recipe, published=today.published),
        model=model,
        varied=varied,
        method=section.text("method", None, METHODS),
        loss=section.text("loss", None, LOSSES),
        weights=section.table("weights").numbers(),
        solved=_solved(section, len(varied)),
        weightings=weightings,
        data_hash=section.table("data").text("sha256", None),
        rows=section.table("data").integer("rows"),
        authors=section.table("data").table("authors").numbers(),
        constants=constants,
    )


def _solved(section: Section, size: int) -> Solved:
    solver, root = section.table("solver"), section.raw.get("covariance_root")
    if root is not None:
        try:
            root = np.array(root, dtype=float)
        except (TypeError, ValueError, OverflowError):
            root = np.zeros(0)
        if root.ndim != 2 or len(root) != size or not np.isfinite(root).all():
            raise section.error("covariance_root", f"must be a matrix with {size} rows")
    return Solved(
        converged=solver.flag("converged"),
        message=solver.text("message"),
        rank=solver.integer("rank"),
        parameters=solver.integer("parameters"),
        condition=_optional(solver, "condition"),
        dof=solver.integer("dof"),
        chi_square=solver.number("chi_square"),
        evaluations=solver.integer("evaluations"),
        root=root,
        undetermined=solver.texts("undetermined"),
        at_bound=solver.texts("at_bound"),
        joint=solver.texts("joint"),
    )


def _optional(section: Section, key: str) -> float | None:
    return None if section.raw.get(key) is None else section.number(key)
