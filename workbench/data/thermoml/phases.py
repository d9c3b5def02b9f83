"""The phases that a ThermoML block names, and those that keep it from being read."""

from __future__ import annotations

from dataclasses import dataclass
from xml.etree.ElementTree import Element

from workbench.data.grid import NotATableError
from workbench.data.thermoml.xmltree import texts

METASTABLE, AIR = "Metastable liquid", "Air at 1 atmosphere"
_SORTS = {
    "Liquid": "liquid",
    METASTABLE: "liquid",
    "Gas": "vapor",
    "Fluid (supercritical or subcritical phases)": "fluid",
    "Ideal gas": "ideal",
    AIR: "air",
    "Crystal": "solid",
    "Crystal of unknown type": "solid",
    **{f"Crystal {n}": "solid" for n in "12345"},
}
_UNUSED = {
    "which is in no equilibrium": ("Glass", "Metastable crystal"),
    "which is neither a fluid nor a solid": (
        *(
            f"{order} liquid crystal{n}"
            for order in ("Smectic", "Nematic")
            for n in ("", " 1", " 2")
        ),
        "Cholesteric liquid crystal",
        "Liquid crystal of unknown type",
    ),
    "which is a mixture": (
        *(f"Crystal of intercomponent compound {n}" for n in "123"),
        *(f"Liquid mixture {n}" for n in "123"),
        *(f"Solution{n}" for n in ("", " 1", " 2", " 3", " 4")),
    ),
}


def sort_of(name: str) -> str:
    """Return liquid, vapor, fluid, ideal, solid or air. Any other phase is refused."""
    if name not in _SORTS:
        why = next((why for why, names in _UNUSED.items() if name in names), "which is not known")
        raise NotATableError(f'it has the phase "{name}", {why}')
    return _SORTS[name]


@dataclass(frozen=True)
class BlockPhases:
    """The phases of one property of a block."""

    names: tuple[str, ...]  # all of them, as the file has them
    present: frozenset[str]  # their sorts, without air
    own: frozenset[str]  # the sorts that the property is of

    def unknown(self) -> NotATableError:
        """Return the error for phases that give a property no known meaning."""
        if not self.names:
            return NotATableError("it names no phase")
        listing = " and ".join(f'"{name}"' for name in self.names)
        return NotATableError(f"the property has no known meaning for {listing}")


def phases_of(block: Element, prop: Element) -> BlockPhases:
    """Return the phases that a property, its block and the block's variables name."""
    own, listed = texts(prop, "PropPhaseID/ePropPhase"), texts(block, "PhaseID/ePhase")
    own_sorts = frozenset(map(sort_of, own))
    if own_sorts in ({"liquid"}, {"vapor"}) and set(map(sort_of, listed)) == {"fluid"}:
        listed = []  # the property says which fluid it is
    # A temperature or a pressure may be read in any fluid, which puts none in equilibrium.
    others = [
        name
        for path in ("Variable/VarPhaseID/eVarPhase", "Constraint/*/eConstraintPhase")
        for name in texts(block, path)
        if sort_of(name) in ("solid", "ideal")
    ]
    names = tuple(dict.fromkeys((*own, *listed, *others)))
    present = frozenset(map(sort_of, names)) - {"air"}
    return BlockPhases(names, present, own_sorts or present)
