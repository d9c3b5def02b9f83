"""Texts whose parts differ in font: exponents, footnote marks and struck-out words."""

from __future__ import annotations

import re
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"

_POWER = re.compile(r"([-+]?\d+(?:\.\d+)?)(?:[ ,]*([a-e*†‡§]\)?))?")
_MARKS = re.compile(r"[(\[]?[a-e†‡§](?:, ?[a-e†‡§])*[)\]]?|[(\[]?\d{1,3}[)\]]")
_NUMBER = re.compile(r"[-+−]?[\d., ]*\d(?:[eE][-+]?\d+|\(\d+\))? *")
_MINUS = str.maketrans("−–‐‑", "----")


class Run(NamedTuple):
    """A stretch of text in one font."""

    text: str
    is_raised: bool
    is_struck: bool | None  # None if it is in the font of its cell


Text = str | tuple[Run, ...]


def read_text(element: Element) -> Text:
    """Return a shared or inline string, in runs if it has any."""
    plain = element.findtext(MAIN + "t") or ""
    runs = tuple(map(_run, element.findall(MAIN + "r")))
    return (Run(plain, False, None), *runs) if runs else plain.replace("_x005F_", "_")


def _run(element: Element) -> Run:
    text, font = element.findtext(MAIN + "t") or "", element.find(MAIN + "rPr")
    if font is None:
        return Run(text, False, None)
    height, strike = font.find(MAIN + "vertAlign"), font.find(MAIN + "strike")
    return Run(
        text,
        height is not None and height.get("val") == "superscript",
        strike is not None and strike.get("val") not in ("0", "false"),
    )


def flatten(runs: list[Run]) -> tuple[str, list[str]]:
    """Return runs as one text in which no raised digit joins a number, and the marks left out."""
    groups = groupby((run for run in runs if run.text), lambda run: run.is_raised)
    parts = [(raised, "".join(run.text for run in group)) for raised, group in groups]
    text, marks = "", []
    for at, (raised, part) in enumerate(parts):
        if raised and part.strip() and len(parts) > 1:
            after = parts[at + 1][1] if at + 1 < len(parts) else ""
            kept, mark = _raised(text, part.strip().translate(_MINUS), after)
            text += kept + " " * part[-1].isspace()
            marks += [mark] * bool(mark)
        else:
            text += part
    return (text.strip() if marks else text), marks


def _raised(before: str, part: str, after: str) -> tuple[str, str]:
    """Split a superscript into what belongs to the text and what marks a footnote."""
    power = _POWER.fullmatch(part)
    if part in ("o", "O", "0", "º") and re.match(r" ?(?:[CFR]|Ré?e?)\b", after):
        return "°", ""
    if power and re.search(r"(?<![\d.,])10$", before):
        return "^" + power[1], power[2] or ""
    if before[-1:].isdigit() and (part[0] in "-+" or after[:1].isdigit()):
        return "^" + part, ""  # no footnote, and no number either
    if before[-1:].isdigit() or _NUMBER.fullmatch(before) or _MARKS.fullmatch(part):
        return "", part
    if not before.strip():  # the footnote itself, unless it is the mass number of an isotope
        return ("", part) if re.match(r"[\s\d]|[A-Za-z][a-z]{2}", after) else (part, "")
    if power and part[0] not in "-+0" and re.search(r"(?:\]|[^\W\d_]{5})$", before):
        return ("", part) if not re.search("(?i)met(?:er|re)$", before) else (part, "")
    return (power[1], power[2] or "") if power else (part, "")  # as in m3, Cp0 and Psat
