"""The fluid.toml and the recipes with which a new fluid starts."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence

from workbench.data import SI_UNITS, Table
from workbench.fitting.blocks import SATURATION_KINDS
from workbench.fitting.section import FORMAT
from workbench.fluids.constants import DIMENSIONS

# By kind of dataset: the form, the constants that it needs, and its terms in order of importance.
_STARTERS: dict[str, tuple[str, tuple[str, ...], tuple[str, ...]]] = {
    "vapor_pressure": ("wagner25", ("Tc",), ()),
    "liquid_density": ("wagner_liquid_density", ("Tc",), ("0.35", "1", "2", "4")),
    "vapor_density": ("wagner_vapor_density", ("Tc",), ("0.35", "1", "2.5", "5")),
    "heat_of_vaporization": ("dippr106", (), ()),
}
# Equations that need no constant, for the other kinds.
_EQUATIONS = {
    "second_virial": "B = b1 + b2/T + b3/T^2 + b4/T^3",
    "third_virial": "C = c1 + c2/T + c3/T^3",
    "saturated_heat_capacity": "Csat = a + b*T + c*T^2 + d*T^3",
    "melting": "P = a + b*T + c*T^2",
}
USUAL_KINDS = (*_STARTERS, "second_virial")
_ROWS_A_TERM = 5


def fluid_text(constants: Mapping[str, float], aliases: Sequence[str], scale: str) -> str:
    """Return a fluid.toml, with a commented line for each fixed point that is not known."""
    lines = [f"format = {FORMAT}", f'scale = "{scale}"', "scale_assumed = true"]
    lines += [f"aliases = {json.dumps(list(aliases), ensure_ascii=False)}", "", "[constants]"]
    for name in dict.fromkeys(("molar_mass", "Tc", "Pc", "rhoc", "Tt", *constants)):
        unit = "kg/mol" if name == "molar_mass" else SI_UNITS.get(DIMENSIONS.get(name, ""), "")
        if name in constants:
            lines.append(f"{name} = {constants[name]!r}  # {unit}".rstrip(" #"))
        else:
            lines.append(f"# {name} = ...  # {unit}")
    return "\n".join(lines) + "\n"


def recipe_text(kind: str, tables: Sequence[Table], constants: Mapping[str, float]) -> str | None:
    """Return a first recipe for a kind of data, or None if there is no usual one.

    A critical temperature that is not known is fitted, from just above the hottest saturated row.
    """
    head = f"format = {FORMAT}\n"
    if kind in _EQUATIONS:
        residual = "absolute" if kind.endswith("virial") else "relative"
        return f'{head}equation = "{_EQUATIONS[kind]}"\nresidual = "{residual}"\n'
    if kind not in _STARTERS:
        return None
    form, needed, exponents = _STARTERS[kind]
    text = f'{head}form = "{form}"\n'
    rows = sum(len(table) for table in tables if table.kind == kind)
    if exponents:
        count = max(2, rows // _ROWS_A_TERM) if rows else len(exponents)
        terms = [f"n{i} = {exponent}" for i, exponent in enumerate(exponents[:count], 1)]
        text += "\n[terms]\n" + "\n".join(terms) + "\n"
    saturated = [t.columns["T"].max() for t in tables if t.kind in SATURATION_KINDS and len(t)]
    if "Tc" in needed and "Tc" not in constants:
        start = round(1.01 * float(max(saturated, default=0.0)), 2) or 1.0
        text += (
            f"\n[start]  # Tc is fitted, above the data, until fluid.toml gives it\nTc = {start}\n"
        )
    return text
