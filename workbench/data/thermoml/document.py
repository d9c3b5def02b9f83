"""ThermoML files: the pure-fluid blocks, with their citation and compounds."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from workbench.data.assemble import Reading, assemble, molar_mass_conflict, no_such_compound, reason
from workbench.data.compounds import same_compound
from workbench.data.convert import parse
from workbench.data.grid import NotATableError, Skipped
from workbench.data.kinds import stands_for
from workbench.data.molar_mass import from_formula
from workbench.data.options import ReadOptions
from workbench.data.table import Table, concat
from workbench.data.thermoml.blocks import DataBlock, property_name, text
from workbench.data.thermoml.xmltree import parse_xml
from workbench.data.units import MolarMassError, unit
from workbench.errors import InputError

_CRITICAL = {
    "Critical temperature": ("Tc", "T"),
    "Critical pressure": ("Pc", "P"),
    "Critical density": ("rhoc", "rho"),
    "Critical molar volume": ("rhoc", "V"),
    "Critical specific volume": ("rhoc", "V"),
}


@dataclass
class _Compound:
    """A compound of the file, and what has been read of it."""

    names: list[str]
    formula: str
    identifiers: list[str]
    molar_mass: float | None = None
    tables: dict[str, list[Table]] = field(default_factory=dict)
    constants: dict[str, float] = field(default_factory=dict)

    def is_called(self, name: str) -> bool:
        return name in self.identifiers or any(same_compound(name, own) for own in self.names)


def read_thermoml(document: str, label: str, stem: str, options: ReadOptions) -> Reading:
    """Return a table for each pure compound and kind, and the reason for each block left out."""
    root = parse_xml(document, label)
    if root.tag != "DataReport":
        raise InputError(
            f"{label} is XML but not ThermoML: its root is <{root.tag}>, not <DataReport>"
        )
    author, year, citation = _citation(root.find("Citation"))
    compounds = {_key(item): _compound(item) for item in root.findall("Compound")}
    blocks = [item for item in root if item.tag in ("PureOrMixtureData", "ReactionData")]
    members = [[compounds.get(_key(c)) for c in item.findall("Component")] for item in blocks]
    pure = {id(found[0]): found[0] for found in members if len(found) == 1 and found[0]}
    picked = [c for c in pure.values() if not options.compound or c.is_called(options.compound)]
    if options.compound and not picked:
        raise no_such_compound(label, options.compound, [c.names[0] for c in pure.values()])
    notices = []
    for compound in picked:
        known = map(options.molar_mass_of, compound.names) if options.molar_mass_of else ()
        given = options.molar_mass if len(picked) == 1 else None
        own = from_formula(compound.formula)
        compound.molar_mass = given or next(filter(None, known), own)
        notices += molar_mass_conflict(label, compound.molar_mass, own)
    scale = options.scale
    if not scale and year and int(year) > 1990:
        scale = "ITS-90"
        if options.target_scale:
            notices.append(f"{label}: published in {year}, so taken to be on ITS-90")
    common = ReadOptions(
        scale=scale, target_scale=options.target_scale, author=options.author or author, decimal="."
    )
    skipped = []
    for number, (element, found) in enumerate(zip(blocks, members, strict=True), 1):
        names = " + ".join(c.names[0] if c else "an unlisted compound" for c in found)
        for prop in element.findall("Property") or [Element("Property")]:
            what = "; ".join(filter(None, (property_name(prop), names)))
            try:
                if element.tag == "ReactionData":
                    raise NotATableError("a reaction, not a property of a pure fluid")
                if len(found) > 1:
                    raise NotATableError("a mixture, not a pure fluid")
                if not found or found[0] is None:
                    raise NotATableError("its compound is not among those that the file lists")
                if not any(found[0] is compound for compound in picked):
                    raise NotATableError(f"not {options.compound}")
                _read(DataBlock(element, label), prop, found[0], options, common, stem)
            except (NotATableError, MolarMassError) as error:
                skipped.append(Skipped(f"{label}, block {number} ({what})", reason(error, label)))
    tables = []
    for compound in picked:
        if compound.constants and not compound.tables:
            stated = ", ".join(f"{name} = {x:g}" for name, x in compound.constants.items())
            skipped.append(
                Skipped(f"{label}, {compound.names[0]}", f"only constants: {stated} (SI)")
            )
        for table in map(concat, compound.tables.values()):
            notes = (*notices, *table.notices)
            tables.append(
                replace(
                    table, notices=notes, citation=citation, year=year, constants=compound.constants
                )
            )
    return Reading(tuple(tables), tuple(skipped))


def _read(
    block: DataBlock,
    prop: Element,
    compound: _Compound,
    options: ReadOptions,
    common: ReadOptions,
    stem: str,
) -> None:
    """Add one property of a block to its compound."""
    title, _, unit_text = property_name(prop).partition(", ")
    if title in _CRITICAL:
        name, quantity = _CRITICAL[title]
        value = unit(unit_text, quantity, compound.molar_mass).to_si(block.first_value(prop))
        if not value > 0 or name in compound.constants:
            raise NotATableError(f"a second value of {name}" if value > 0 else "it has no value")
        compound.constants[name] = 1 / value if quantity == "V" else value
        return
    kind, grid = block.read(prop)
    for wanted in (options.default_kind, options.kind):
        kind = wanted if wanted and stands_for(kind, wanted) else kind
    if options.kind and not stands_for(kind, options.kind):
        raise NotATableError(f"{kind}, not {options.kind}")
    own = replace(common, kind=kind, compound=compound.names[0], molar_mass=compound.molar_mass)
    for table in assemble(parse(grid, own), own, stem).tables:
        compound.tables.setdefault(kind, []).append(table)


def _key(element: Element) -> str:
    """Return what ties a block's component to a compound of the file."""
    paths = ("nCompIndex", "RegNum/nOrgNum", "RegNum/nCASRNum")
    return next((path + text(element, path) for path in paths if text(element, path)), "")


def _compound(element: Element) -> _Compound:
    tags = ("sCommonName", "sIUPACName", "sCASName")
    names = [text(item, ".") for tag in tags for item in element.findall(tag) if text(item, ".")]
    formula = text(element, "sFormulaMolec")
    cas = re.sub(r"^(\d+)(\d\d)(\d)$", r"\1-\2-\3", text(element, "RegNum/nCASRNum"))
    identifiers = [formula, cas, text(element, "sStandardInChIKey")]
    return _Compound(names or [formula or "an unnamed compound"], formula, identifiers)


def _citation(element: Element | None) -> tuple[str, str, str]:
    """Return the first author with the year, the year, and the whole citation."""
    listed = [] if element is None else element.findall("sAuthor")
    authors = [text(item, ".").partition("[")[0].strip() for item in listed]
    found = re.search(r"[12][0-9]{3}", text(element, "yrPubYr"))
    year = found[0] if found else ""
    place = " ".join(filter(None, (text(element, "sPubName"), text(element, "sVol"))))
    doi = text(element, "sDOI")
    parts = ("; ".join(authors), text(element, "sTitle"), place, text(element, "sPage"))
    citation = (
        ", ".join(filter(None, parts)) + f" ({year})" * bool(year) + f", doi:{doi}" * bool(doi)
    )
    first = f"{authors[0].partition(',')[0]} {year}".strip() if authors else ""
    return first, year, citation.strip(" ,")
