"""The fluid.toml and the recipes with which a new fluid starts."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence

from workbench.catalog import KINDS, SI_UNITS
from workbench.data import Table
from workbench.fluids.constants import DIMENSIONS
from workbench.recipes.section import FORMAT

# Those that `init --new` lays out.
USUAL_KINDS = (
    *("vapor_pressure", "liquid_density", "vapor_density"),
    *("heat_of_vaporization", "second_virial"),
)
WEIGHTING = 'weighting = "consensus"\n'
MARK = "# A first equation, which needs no constant."
_ROWS_A_TERM = 5
_FEWEST_FOR_A_FORM = 8


def fluid_text(constants: Mapping[str, float], aliases: Sequence[str], scale: str) -> str:
    """Return a fluid.toml, with a commented line for each fixed point that is not known."""
    lines = [f"format = {FORMAT}", f'scale = "{scale}"', "scale_assumed = true"]
    lines += [f"aliases = {json.dumps(list(aliases), ensure_ascii=False)}", "", "[constants]"]
    for name in dict.fromkeys(("molar_mass", "Tc", "Pc", "rhoc", "Tt", *constants)):
        unit = "kg/mol" if name == "molar_mass" else SI_UNITS.get(DIMENSIONS.get(name, ""), "")
        if name in constants:
            lines.append(f"{name} = {constants[name]:.15g}  # {unit}".rstrip(" #"))
        else:
            lines.append(f"# {name} = ...  # {unit}")
    return "\n".join(lines) + "\n"


def recipe_text(kind: str, table: Table | None, constants: Mapping[str, float]) -> str | None:
    """Return a first recipe for a kind of data, or None if there is no usual one.

    It has no more terms than the rows can carry. Tc, if it is not known, is fitted only to
    densities that come near it; other data get an equation that does without.
    """
    starter = KINDS[kind].starter
    if starter is None:
        return None
    rows = len(table) if table else 100
    hottest = _hottest_if_near_critical(table) if table else None
    text = f"format = {FORMAT}\n{WEIGHTING}"
    if starter.form and rows >= _FEWEST_FOR_A_FORM and ("Tc" in constants or hottest):
        text += f'form = "{starter.form}"\n'
        if exponents := starter.exponents[: max(2, rows // _ROWS_A_TERM)]:
            text += "\n[terms]\n" + "".join(f"n{i} = {x}\n" for i, x in enumerate(exponents, 1))
        if hottest and "Tc" not in constants:
            text += "\n[start]  # Tc is fitted, above the data, until fluid.toml gives it\n"
            text += f"Tc = {1.01 * hottest:.2f}\n"
        return text
    left, terms = starter.left, starter.terms.split(" + ")
    count = min(rows, max(2, (rows + 1) // 2))
    text += f'equation = "{left} = {" + ".join(terms[:count])}"\n'
    text += f"{MARK}\n"
    if starter.form:
        text += f'# With Tc in fluid.toml and enough rows, form = "{starter.form}" is better.\n'
    residual = KINDS[kind].residual
    return text + f'residual = "{residual}"\n' * (residual != "relative")


def _hottest_if_near_critical(table: Table) -> float | None:
    """Return the highest T of orthobaric densities that come near enough to Tc to locate it."""
    if KINDS[table.kind].measured != ("rho",):
        return None
    T, rho = table.columns["T"], table.columns["rho"]
    upper = 0.97 * T.max() <= T
    # Far from it, a liquid loses about 2 % of its density over these rows, and a vapor gains 30 %.
    least = 1.1 if table.kind == "liquid_density" else 1.5
    near = rho[upper].max() > least * rho[upper].min() and rho.max() > 500
    return float(T.max()) if near else None
