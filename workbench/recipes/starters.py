"""The fluid.toml and the recipes with which a new fluid starts."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence

from workbench.data import SI_UNITS, Table
from workbench.fluids.constants import DIMENSIONS
from workbench.recipes.section import FORMAT

# By kind of dataset, the left side and the terms, in order of importance, of an equation that needs
# no constant.
_EQUATIONS = {
    "vapor_pressure": ("ln(P)", ("a", "b/T", "c*ln(T)", "d*T^6")),
    "liquid_density": ("rho", ("a", "b*T", "c*T^2", "d*T^3")),
    "vapor_density": ("ln(rho)", ("a", "b/T", "c*ln(T)", "d*T^6")),
    "heat_of_vaporization": ("Hvap", ("a", "b*T", "c*T^2", "d*T^3")),
    "second_virial": ("B", ("a", "b/T", "c/T^2", "d/T^3")),
    "third_virial": ("C", ("a", "b/T", "c/T^3")),
    "saturated_heat_capacity": ("Csat", ("a", "b*T", "c*T^2", "d*T^3")),
    "melting": ("P", ("a", "b*T", "c*T^2")),
}
# The better forms, which need Tc, with their exponents.
_FORMS = {
    "vapor_pressure": ("wagner25", ()),
    "liquid_density": ("wagner_liquid_density", ("0.35", "1", "2", "4")),
    "vapor_density": ("wagner_vapor_density", ("0.35", "1", "2.5", "5")),
    "heat_of_vaporization": ("dippr106", ()),
}
USUAL_KINDS = (*_FORMS, "second_virial")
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
    if kind not in _EQUATIONS:
        return None
    rows = len(table) if table else 100
    hottest = _hottest_if_near_critical(table) if table else None
    text = f"format = {FORMAT}\n"
    if kind in _FORMS and rows >= _FEWEST_FOR_A_FORM and ("Tc" in constants or hottest):
        form, exponents = _FORMS[kind]
        text += f'form = "{form}"\n'
        if exponents := exponents[: max(2, rows // _ROWS_A_TERM)]:
            text += "\n[terms]\n" + "".join(f"n{i} = {x}\n" for i, x in enumerate(exponents, 1))
        if hottest and "Tc" not in constants:
            text += "\n[start]  # Tc is fitted, above the data, until fluid.toml gives it\n"
            text += f"Tc = {1.01 * hottest:.2f}\n"
        return text
    left, terms = _EQUATIONS[kind]
    count = min(rows, max(2, (rows + 1) // 2))
    text += f'equation = "{left} = {" + ".join(terms[:count])}"\n'
    text += f"{MARK}\n"
    if kind in _FORMS:
        text += f'# With Tc in fluid.toml and enough rows, form = "{_FORMS[kind][0]}" is better.\n'
    return text + ('residual = "absolute"\n' if kind.endswith("virial") else "")


def _hottest_if_near_critical(table: Table) -> float | None:
    """Return the highest T of orthobaric densities that come near enough to Tc to locate it."""
    if "rho" not in table.columns:
        return None
    T, rho = table.columns["T"], table.columns["rho"]
    upper = 0.97 * T.max() <= T
    # Far from it, a liquid loses about 2 % of its density over these rows, and a vapor gains 30 %.
    least = 1.1 if table.kind == "liquid_density" else 1.5
    near = rho[upper].max() > least * rho[upper].min() and rho.max() > 500
    return float(T.max()) if near else None
