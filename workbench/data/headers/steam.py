"""Symbols of steam tables, whose meaning depends on their neighbours: `vf`, `hfg`, `hV`."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

from workbench.data.headers.header import Header, parse_header
from workbench.data.headers.scaling import take_scaling
from workbench.data.units import fits


def _symbol(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W_]|['′″\"])", re.I)


_LATENT = _symbol(
    r"(?:[Δ∆d]|delta)?_?h[_ ]?(?:fg|lv|lg)|h_?[gv] ?[-−–] ?h_?[fl]|h(?:''|″|\") ?[-−–] ?h['′]"
)
_R = _symbol(r"^[rl](?= ?[/,(\[])")
_FLUID = _symbol(r"(v|h|s|rho|ρ)[_ ]?f")
_GAS = _symbol(r"(v|h|s|rho|ρ)[_ ]?g")
_HV = _symbol(r"h[_ ,]?v|h ?\(v\)")
_HVAP = _symbol(r"h[_ ,]?vap|h ?\(vap\.?\)")


def with_phases(
    columns: list[Header], given: Collection[str], symbols: Collection[str], notices: list[str]
) -> list[Header]:
    """Read the phase letters. `given` have a unit by option; a formula's `symbols` are left."""

    def respell(pattern: re.Pattern[str], new: str) -> None:
        for i, old in enumerate(columns):
            found = pattern.search(old.header)
            if not found or (old.role == "other" and found[0] in symbols):
                continue
            column = parse_header(pattern.sub(new, old.header, count=1))
            suits = fits(column.unit, column.name) if column.unit else found[0] in given
            if column.role in ("quantity", "uncertainty") and (suits or column.relative):
                written = found[0] if column.role == "quantity" else old.written
                columns[i] = replace(column, header=old.header, written=written)

    def having(name: str, phase: str = "") -> list[Header]:
        return [c for c in columns if (c.role, c.name, c.phase) == ("quantity", name, phase)]

    def count(pattern: re.Pattern[str]) -> int:
        return sum(bool(pattern.match(take_scaling(c.header)[1])) for c in columns)

    if not any(c.role == "other" or c.name == "Hvap" for c in columns):
        return columns
    if not having("Hvap") or count(_HV):
        respell(_LATENT, "ΔHvap")
    # Alone, Hf is as likely a heat of fusion or of formation.
    if count(_FLUID) + count(_GAS) + count(_LATENT) > 1:
        respell(_FLUID, r"\1_sat_liq")
        respell(_GAS, r"\1_sat_vapor")
    liquid = having("H", "liquid")
    if liquid and not having("H", "vapor"):
        spelt_out = "liq" in liquid[0].written.lower()
        respell(_HVAP if spelt_out and not count(_HV) else _HV, "h_vapor")
        for column in having("H", "vapor"):
            notices.append(
                f'beside "{liquid[0].header}", column "{column.header}" is taken as the enthalpy '
                "of the vapor; if it is the heat of vaporization, head it ΔHvap"
            )
    if liquid and having("H", "vapor") and not having("Hvap"):
        respell(_R, "ΔHvap")
    for column in () if having("H", "vapor") else having("Hvap"):
        if _HV.match(column.header) or (liquid and _HVAP.match(column.header)):
            notices.append(
                f'column "{column.header}" is taken as the heat of vaporization; '
                "if it is the enthalpy of the vapor, head it h_vapor"
            )
    return columns
