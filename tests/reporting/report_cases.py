"""Fits that the tests of reports share. The data of those outside a workspace are made up."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from workbench.data import make_table
from workbench.fitting.preparation import Options, prepare
from workbench.fitting.screening import screened_fit
from workbench.recipes.equations import own_form
from workbench.recipes.fluid_info import FluidInfo
from workbench.recipes.recipe import parse_recipe
from workbench.recipes.section import Section
from workbench.workspace.folder import Workspace
from workbench.workspace.refit import refit
from workbench.workspace.standing import current

ROOT = Path(__file__).parents[2]
WORKSPACE = Workspace(ROOT)

# What a user's names and notes might hold, that means something in one format or another.
AWKWARD = [
    "<script>console.error(1)</script> <img src=x> <b>R&D</b>",
    r"\input{absent} $x_1^2$ 100% #1 ~ & {a} \\ \end{document}",
    "[a](b) ![c](d) *e* _f_ `g` | h | ~~i~~ &amp;",
    "=1+1",
    "@SUM(A1);-2+3",
    "\x1b[31mred\x07\u202eright\nto left",
    "Müller–Łukasiewicz Ångström Çelik ρ≤5 µm² 王 Иванов 🙂",
    "[1] *-- ,, !` ''" + "w" * 150,
]


@cache
def published(name):
    return current(WORKSPACE, name, published=True)


@cache
def refitted(name):
    return refit(WORKSPACE, name)


def own_fit(equation, numbers, options=None, citation="", **texts):
    """Fit a user's equation to bare columns."""
    table = replace(
        make_table("columns", numbers, source="made-up.csv", **texts), citation=citation
    )
    form = own_form(equation, (), "columns", list(numbers), ())
    section = Section({"dataset": "data", "residual": "absolute"}, "the fit")
    recipe = parse_recipe(form.name, section, FluidInfo(), form=form, kind="columns")
    return screened_fit(prepare(recipe, {}, [[table]], options or Options()))


@cache
def awkward_fit():
    x = np.arange(1.0, len(AWKWARD) + 1)
    return own_fit(
        "y = α + Δk_1*x",
        {"x": x, "y": 1 + 2 * x + 0.01 * np.sin(7 * x)},
        citation=" ".join(AWKWARD),
        **dict.fromkeys(("author", "note"), AWKWARD),
        author_id=[text[:9] for text in AWKWARD],
    )
