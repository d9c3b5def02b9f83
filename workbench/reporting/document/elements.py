"""What a page for people is made of. Each format has a renderer, which escapes all text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Tone = Literal["", "good", "caution", "bad", "note"]
# Text stays on one line and prose wraps. An exact number is never restyled, so it can be copied.
Content = Literal["text", "prose", "number", "exact"]

# Control characters, those that reverse the direction of text, and what cannot be encoded.
_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_POWER = re.compile(r"(?<=[A-Za-z)])\^?([2-6])(?![\w.])")
_DECIMAL = re.compile(r"(-?\d+)((?:\.\d*)?(?:e[-+]\d+)?)")


@dataclass(frozen=True)
class Symbol:
    """A name that is typeset where the format allows: a letter in italics, with a subscript."""

    plain: str
    letter: str
    subscript: str = ""
    prefix: str = ""  # upright, as the Δ of ΔT

    def __str__(self) -> str:
        return self.plain


Text = str | Symbol


@dataclass(frozen=True)
class Heading:
    """Level 1 is the title."""

    text: str
    level: int


@dataclass(frozen=True)
class Paragraph:
    """Running text, after a `lead` in bold."""

    text: str
    tone: Tone = ""
    lead: str = ""


@dataclass(frozen=True)
class Items:
    """A bulleted list."""

    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """A list of labels, each with its text."""

    items: Sequence[tuple[str, str]]
    tone: Tone = ""


@dataclass(frozen=True)
class Maths:
    """The lines of an equation, as plain text and as LaTeX."""

    text: Sequence[str]
    latex: Sequence[str]


@dataclass(frozen=True)
class Column:
    """Cells that are already formatted. Numbers are in ASCII, as in -1.5e-07."""

    header: Text
    cells: Sequence[Text]
    content: Content = "number"
    unit: str = ""

    @property
    def numeric(self) -> bool:
        """Whether it is aligned to the right."""
        return self.content in ("number", "exact")

    @cached_property
    def parts(self) -> list[tuple[str, str]] | None:
        """Each cell cut before its decimal point, if right-aligning would not line them up."""
        if not self.numeric:
            return None
        found = [_DECIMAL.fullmatch(str(cell)) for cell in self.cells]
        if len({len(x[2]) for x in found if x}) < 2:
            return None
        pairs = zip(found, self.cells, strict=True)
        return [(x[1], x[2]) if x else (str(cell), "") for x, cell in pairs]


@dataclass(frozen=True)
class Listing:
    """Columns of one length. Rows that are `muted` are set lighter where the format allows."""

    caption: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()
    muted: Sequence[bool] = ()


@dataclass(frozen=True)
class Figure:
    """A plot, with its image as a data URI."""

    caption: str
    uri: str


Part = Heading | Paragraph | Items | Facts | Maths | Listing | Figure


def printable(text: Text) -> str:
    """Return text on one line, with each control character spelt out, as in \\x1b."""
    return _UNPRINTABLE.sub(
        lambda found: " " if found[0] in "\t\n\r" else ascii(found[0])[1:-1], str(text)
    )


def flattened(text: str) -> str:
    """Return text on one line, with one space for each run of blanks and control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def filled(*columns: Column) -> list[Column]:
    """Return the columns that have anything in them."""
    return [column for column in columns if any(column.cells)]


def counted(n: int, noun: str) -> str:
    """Return "1 row" or "2 rows"."""
    return f"{n} {noun}{'' if n == 1 else 's'}"


def sentence(text: str) -> str:
    """End text with a full stop."""
    return text if text.endswith((".", "?", "!")) else text + "."


def raised(unit_text: str) -> str:
    """Return a unit with its powers raised, as in kg/m³."""
    return _POWER.sub(lambda found: "²³⁴⁵⁶"[int(found[1]) - 2], unit_text)
