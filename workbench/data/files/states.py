"""States that stand in a title or between rows, as in `T = 298.15 K`, made into columns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.data.grid import SEPARATOR, Grid, name_lines
from workbench.data.headers.header import Header, clean
from workbench.data.headers.vocabulary import phase_name
from workbench.data.numbers import is_number, parse_number
from workbench.data.unit_parser import is_common
from workbench.data.units import fits, unit
from workbench.errors import InputError

_NAMES = {"T": "t(?:90)?|θ|temp(?:erature|\\.)?", "P": "p|pressure", "rho": "ρ|rho|density"}
_NAME = "|".join(_NAMES.values())
_NUMBER = (
    r"[-−+]?(?:\d{1,3}(?: \d{3})+|\d+)(?:[.,]\d+)?(?:e[-+]?\d+| ?[×x·] ?10\^?[-−⁻]?[\d⁰¹²³⁴-⁹]+)?"
)
_VALUE = rf"(?<![\w.,^])\(?(?P<value>{_NUMBER})(?: ?(?:±|\+/-) ?[\d.,]+|\(\d+\))?\)?"
_UNIT_AFTER = re.compile(rf"{_VALUE} ?(?=(?P<words>(?:°|[^\W\d])[^,;:=]{{0,30}}))", re.I)
_UNIT_BEFORE = re.compile(
    rf"(?<![\w/])(?P<name>{_NAME}) ?[/\[(,] ?(?P<unit>[^=:]{{1,20}}?) ?[=:] ?{_VALUE}", re.I
)
_LEAD = re.compile(
    rf"(?:(?<![\w/])(?:{_NAME})(?: ?[=:≈]| of)?|\bat|@|\biso(?:therm|bar|chore)(?: at|:)?) ?$",
    re.I,
)
_KEY = re.compile(rf"(?i)(?:{_NAME})(?: ?[/\[(][^=]*)?[ =:]*")
_ANOTHER = re.compile(r"(?:= ?|± ?|\+/- ?)$")  # the value of something else, such as Tc or u(p)
_RANGE = re.compile(r" ?(?:(?:to|and|or|[-–—,]|\.\.+) ?\(?\d|and (?:above|below)|or (?:more|less))")
_ASIDE = re.compile(
    r"(?i)(?:calibrat|referen|critical|triple|boil|melt|initial|room|stored|dried|degass|distill"
    r"|standard state|(?:uncertainty|error|accuracy) (?:of|in)\W*$|\b(?:max|min)\w*\W*$)[^,;]*$"
)
_TRAIL = re.compile(r"(?i) iso(?:therm|bar|chore)\b")
_ASSIGNED = {
    name: re.compile(rf"(?i)(?<![\w/])(?:{words}) ?[=:≈] ?\(?[-−]?\d")
    for name, words in _NAMES.items()
}
_FILLER = re.compile(r"(?i)\b(?:iso(?:therm|bar|chore)|at|and|continued)\b|[\W_]")
_AMBIENT = re.compile(r"(?i)\b(?:atmospheric|ambient) pressure")
_BY_STATE = {"rho", "V", "Z", "Cp", "Cv", "sound_speed", "dielectric", "H", "H/T", "S", "U"}


@dataclass(frozen=True)
class Mention:
    """A temperature, pressure, density or phase in a line of text."""

    name: str
    value: float | str
    unit: str
    span: tuple[int, int]
    is_state: bool  # as opposed to the end of a range, or a remark


def mentions(text: str) -> list[Mention]:
    """Return what a line says of the state."""
    if len(text) < 30 and (phase := phase_name(text)):
        return [Mention("phase", phase, "", (0, len(text)), True)]
    found = list(_mentions(text := text[:1000]))
    for name, pattern in _ASSIGNED.items():  # with no unit, or one that is not known
        for match in pattern.finditer(text):
            if not any(x.span[0] < match.end() <= x.span[1] for x in found):
                found.append(Mention(name, 0.0, "", match.span(), False))
    return sorted(found, key=lambda mention: mention.span)


def _mentions(text: str) -> Iterator[Mention]:
    for match in _UNIT_BEFORE.finditer(text):
        written = match["unit"].strip()
        if written[-1:] == "]" or written.count(")") > written.count("("):
            written = written[:-1]
        if name := _quantity(written):
            yield _mention(text, name, match["value"], written, match.span(), True)
    for match in _UNIT_AFTER.finditer(text):
        before, words = text[: match.start()], match["words"].split(" ")
        lead = _LEAD.search(before)
        if not lead and _ANOTHER.search(before):
            continue
        for count in range(min(len(words), 3), 0, -1):
            written = re.sub(r"(?:\^[a-z]|[. \]*†ᵃᵇᶜ])+$", "", " ".join(words[:count]))
            written = written if "(" in written else written.rstrip(")")
            if name := _quantity(written):
                span = (lead or match).start(), match.end() + len(written)
                is_led = bool(lead or _TRAIL.match(text, span[1])) or not _FILLER.sub("", before)
                yield _mention(text, name, match["value"], written, span, is_led)
                break


def _quantity(written: str) -> str:
    if not written or not is_common(written) or re.search(r" [\d(]|[+=]|^[a-z]$", written):
        return ""
    return next((name for name in _NAMES if fits(written, name)), "")


def _mention(
    text: str, name: str, number: str, written: str, span: tuple[int, int], is_led: bool
) -> Mention:
    value = parse_number(number, "," if "," in number else ".")
    is_plain = value is not None and not re.fullmatch(r"[1-9]\d{0,2},\d{3}", number)
    is_aside = _ASIDE.search(text[: span[0]]) or _RANGE.match(text, span[1])
    return Mention(name, value or 0.0, written, span, is_led and is_plain and not is_aside)


def line_text(cells: Sequence[str], delimiter: str = "") -> str:
    """Return the cells of a row as one text. A cell that spans several columns counts once."""
    filled = [clean(cell) for cell in cells if cell.strip()]
    if len(filled) in (2, 3) and _KEY.fullmatch(filled[0]) and is_number(filled[1]):
        return f"{filled[0].rstrip(' =:')} = {' '.join(filled[1:])}"  # a name, a value and a unit
    if delimiter == ",":
        return clean(re.sub(",,+", " ", ",".join(cells).strip(",")))
    return " ".join(filled[:1] if len(set(filled)) == 1 else filled)


def is_state(text: str) -> bool:
    """Say whether a line gives a state and nothing else."""
    found = mentions(text)
    for mention in reversed(found):
        text = text[: mention.span[0]] + " " + text[mention.span[1] :]
    return bool(found) and all(x.is_state for x in found) and not _FILLER.sub("", text)


def with_states(
    grid: Grid,
    columns: Sequence[Header],
    texts: Sequence[tuple[int, str]],
    blocks: NDArray[Any],
    names: frozenset[str],
    default_kind: str | None,
) -> tuple[Grid, set[int]]:
    """Add a column for each state that the texts give and the table lacks; return their lines too.

    `blocks` tells which of several blocks side by side each row is from.
    """
    wanted = _wanted(columns, names)
    if not wanted or not len(grid.lines):
        return grid, set()
    found = [(line, text, mentions(text)) for line, text in sorted(texts)]
    used: set[int] = set()
    for name in wanted:
        said = {
            line: own for line, _, all_ in found if (own := [x for x in all_ if x.name == name])
        }
        if name == "phase" and max(said, default=0) <= grid.header_line:
            continue
        states = _states(grid, said, int(blocks.max()) + 1)
        if name == "P" and any(re.search("(?i)saturat", t) for n, t, _ in found if n in states):
            states = {}
        if name == "P" and default_kind == "liquid_density" and _is_ambient(states):
            states = {}  # which serves as the saturated liquid, where that is being fitted
        doubts = {line for line in said if line not in states}
        if name == "P" and not states:
            doubts |= {line for line, text, _ in found if _AMBIENT.search(text)}
        if states and (among := [n for n in doubts if grid.lines.min() < n < grid.lines.max()]):
            raise InputError(
                f"{grid.source}, {name_lines(sorted(among))}: it is not clear whether {name} "
                "changes here; give its name, value and unit alone, or delete the text"
            )
        if states:
            grid = _with_column(grid, name, states, blocks)
            used |= states.keys()
        if doubts and (states or name != "rho"):
            grid = grid.noting(
                sorted(doubts),
                f"the text speaks of {name}, which is not applied to the rows; "
                f"if it is their state, give them a column of {name}",
            )
    return grid, used


def _is_ambient(states: dict[int, list[Mention]]) -> bool:
    return all(float(_in_unit(x, "bar")) < 1.1 for own in states.values() for x in own)


def _wanted(columns: Sequence[Header], names: frozenset[str]) -> list[str]:
    """Return the states that the table lacks, and that would mean something for its rows."""
    known = [column for column in columns if column.role == "quantity"]
    have = {column.name for column in columns if column.role != "uncertainty"}
    have |= {"rho"} if "V" in have else set()
    is_free = not any(column.kind for column in known) and len({c.phase for c in known} - {""}) < 2
    lacks = {
        "T": bool(known),
        "P": is_free and bool(have & _BY_STATE) and not {"T", "rho", "Cv"} <= have,
        "rho": is_free and bool(have & {"P", "Cv"}) and not have & (_BY_STATE - {"Cv"}),
        "phase": bool(known) and not any(column.phase for column in known),
    }
    return [name for name, lack in lacks.items() if name not in have and (lack or name in names)]


def _states(grid: Grid, said: dict[int, list[Mention]], blocks: int) -> dict[int, list[Mention]]:
    """Return the lines whose state is beyond doubt, with a value for each block."""
    first, last = int(grid.lines.min()), int(grid.lines.max())
    states = {}
    for line, own in said.items():
        is_one_each = len(own) == blocks or len({mention.value for mention in own}) == 1
        if line < last and is_one_each and all(mention.is_state for mention in own):
            states[line] = own if len(own) == blocks else own[:1] * blocks
    titles = [line for line in states if line < first]
    values = {tuple((x.value, x.unit) for x in states[line]) for line in titles}
    if not titles or (len(values) > 1 and titles[-1] < grid.header_line and max(states) < first):
        return {}
    return states


def _with_column(
    grid: Grid, name: str, states: dict[int, list[Mention]], blocks: NDArray[Any]
) -> Grid:
    lines = sorted(states)
    rows = np.searchsorted(lines, grid.lines) - 1
    first = states[lines[int(rows.min())]][0]
    header = f"{name} [{first.unit}]" if first.unit else name
    values = np.array([[_in_unit(x, first.unit) for x in states[line]] for line in lines])
    cells = values[rows, blocks]
    column = SEPARATOR.join(cells.tolist()) if name == "phase" else cells.astype(float)
    grid = replace(grid, headers=(*grid.headers, header), columns=[*grid.columns, column])
    shown = [x if isinstance(x, str) else f"{x:.10g}" for x in dict.fromkeys(cells.tolist())]
    listing = ", ".join(shown[:5]) + ", ..." * (len(shown) > 5)
    return grid.noting(
        lines, f"{name} = {listing} {first.unit}".strip() + " is taken for the rows below"
    )


def _in_unit(mention: Mention, wanted: str) -> float | str:
    if isinstance(mention.value, str) or mention.unit == wanted:
        return mention.value
    in_si = unit(mention.unit, mention.name, None).to_si(mention.value)
    return float(unit(wanted, mention.name, None).from_si(in_si))


def refuse_unused(
    grid: Grid, columns: Sequence[Header], headings: dict[int, str], used: set[int]
) -> None:
    """Refuse a state between rows that is neither applied nor in a column of the table."""
    have = {column.name for column in columns if column.role != "uncertainty"}
    for line, text in headings.items():
        if line not in used and any(x.name not in have for x in mentions(text)):
            raise InputError(
                f'{grid.source}, {name_lines([line])}: it is not clear which rows "{text[:60]}" '
                "holds for; give the state in a column"
            )
