"""Molar masses from chemical formulas, InChI and SMILES."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

# Standard atomic weights (IUPAC 2005), which most reference equations of state use, in g/mol.
# fmt: off
_WEIGHTS = {
    "H": 1.00794, "D": 2.014101778, "He": 4.002602, "Li": 6.941, "B": 10.811, "C": 12.0107,
    "N": 14.0067, "O": 15.9994, "F": 18.9984032, "Ne": 20.1797, "Na": 22.98976928,
    "Al": 26.9815386, "Si": 28.0855, "P": 30.973762, "S": 32.065, "Cl": 35.453, "Ar": 39.948,
    "K": 39.0983, "Ti": 47.867, "Fe": 55.845, "Ga": 69.723, "Ge": 72.64, "As": 74.9216,
    "Se": 78.96, "Br": 79.904, "Kr": 83.798, "Rb": 85.4678, "Sn": 118.71, "Sb": 121.76,
    "I": 126.90447, "Xe": 131.293, "Cs": 132.9054519, "W": 183.84, "Hg": 200.59, "Pb": 207.2,
    "U": 238.02891,
}
_VALENCES = {
    "B": (3,), "C": (4,), "N": (3, 5), "O": (2,), "P": (3, 5), "S": (2, 4, 6),
    "F": (1,), "Cl": (1,), "Br": (1,), "I": (1,),
}
# fmt: on
_BONDS = {"-": 1, "/": 1, "\\": 1, ":": 1, "=": 2, "#": 3}
_BRACKET = re.compile(r"\[([A-Z][a-z]?|[bcnops])@{0,2}(?:(H)(\d?))?(?:[-+]+\d?)?\]")
_LONGEST = 1000


def from_formula(formula: str) -> float | None:
    """Return the molar mass in kg/mol of a formula such as CH3(CH2)4OH, or None for a wrong one."""
    tokens = re.findall(r"([A-Z][a-z]?|\))([1-9]\d{0,3})?|(\S)", formula[:_LONGEST])
    masses = [0.0]
    for symbol, count, other in tokens:
        if other == "(":
            masses.append(0.0)
        elif symbol in _WEIGHTS or (symbol == ")" and len(masses) > 1):
            mass = masses.pop() if symbol == ")" else _WEIGHTS[symbol]
            masses[-1] += mass * int(count or 1)
        else:
            return None
    return masses[0] / 1000 if len(masses) == 1 and 0 < masses[0] < 1e6 else None


def from_inchi(inchi: str) -> float | None:
    """Return the molar mass in kg/mol of an InChI, or None for isotopes other than deuterium."""
    match = re.fullmatch(r"(?:InChI=)?1S?/([^/]+)(.*)", inchi.strip())
    if match is None:
        return None
    mass = 0.0
    for part in match[1].split("."):
        count, formula = _counted(part, r"(\d{1,4})")
        if (one := from_formula(formula)) is None:
            return None
        mass += count * one
    layers, _, isotopes = match[2].partition("/i")
    if protons := re.search(r"/p([-+]\d{1,4})", layers):
        mass += int(protons[1]) * _WEIGHTS["H"] / 1000
    # The isotopic layer, and that of its exchangeable hydrogens; the rest is stereochemistry.
    fixed, *rest = isotopes.split("/")
    for part in (*fixed.split(";"), *(layer[1:] for layer in rest if layer.startswith("h"))):
        count, atoms = _counted(part, r"(\d{1,4})\*")
        if not re.fullmatch(r"[\d,DH]*", atoms):
            return None
        heavy = sum(int(n or 1) for n in re.findall(r"D(\d{0,4})", atoms))
        mass += count * heavy * (_WEIGHTS["D"] - _WEIGHTS["H"]) / 1000
    return mass if mass > 0 else None


def _counted(text: str, multiplier: str) -> tuple[int, str]:
    """Return the multiplier that opens a text, or 1, and the rest."""
    match = re.match(multiplier, text)
    return (int(match[1]), text[match.end() :]) if match else (1, text)


@dataclass
class _Atom:
    symbol: str
    hydrogens: int | None  # None where they are implied by the valence
    bonds: int = 0

    def count_hydrogens(self) -> int:
        if self.hydrogens is not None:
            return self.hydrogens
        valences = _VALENCES[self.symbol.capitalize()]
        if self.symbol.islower():  # an aromatic atom gives one more bond to its ring, if it can
            return max(valences[0] - self.bonds - 1, 0)
        return next((valence - self.bonds for valence in valences if valence >= self.bonds), 0)


def from_smiles(smiles: str) -> float | None:
    """Return the molar mass in kg/mol of a SMILES string, or None for isotopes or a wrong one."""
    atoms: list[_Atom] = []
    branches: list[_Atom | None] = []
    rings: dict[str, tuple[_Atom, int]] = {}
    last, order = None, 1
    for token in re.findall(r"\[[^\[\]]*\]|Cl|Br|%\d\d|.", smiles.strip()[:_LONGEST]):
        partner = None
        if token in _BONDS:
            order = _BONDS[token]
            continue
        if token == "(":
            branches.append(last)
        elif token == ")" and branches:
            last = branches.pop()
        elif token == ".":
            last = None
        elif token.lstrip("%").isdigit() and last:
            if token in rings:
                partner, opened = rings.pop(token)
                order = max(order, opened)
            else:
                rings[token] = last, order
        elif (atom := _atom(token)) is not None:
            atoms.append(atom)
            partner, last = last, atom
        else:
            return None
        if partner and last:
            partner.bonds += order
            last.bonds += order
        order = 1
    if rings or branches or not atoms or len(smiles) > _LONGEST:
        return None
    counts = Counter(atom.symbol.capitalize() for atom in atoms)
    counts["H"] += sum(atom.count_hydrogens() for atom in atoms)
    return sum(_WEIGHTS[symbol] * count for symbol, count in counts.items()) / 1000


def _atom(token: str) -> _Atom | None:
    if token.capitalize() in _VALENCES:
        return _Atom(token, None)
    match = _BRACKET.fullmatch(token)
    if match is None or match[1].capitalize() not in _WEIGHTS:
        return None
    return _Atom(match[1], int(match[3] or 1) if match[2] else 0)
