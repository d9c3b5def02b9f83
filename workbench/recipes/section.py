"""Checked access to the tables of a TOML or JSON file, with errors that name the place."""

from __future__ import annotations

import math
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from workbench.catalog import SI_UNITS
from workbench.data import parse_value
from workbench.errors import InputError, require_known, suggest

FORMAT = 1

# A number in SI, or the name of the constant that holds it.
Amount = float | str

# What editors and habits put in a line, which the parser's message does not name.
_SLIPS = {
    "\r(?!$)": "the lines end in a bare carriage return; save the file with LF or CRLF",
    "^[^\"'#]*[\xa0\u2007\u200b\u202f]": "the line has a no-break or invisible space",
    "^[^\"'#]*[“”„‘’]": 'the line has curly quotation marks; use straight ones (")',
    "^[^\"'#]*[−–]": "the line has a dash for a minus sign; use -",
    r"=\s*[-+]?\d+,\d": "write a number with a decimal point, and no commas",
    r"=\s*[-+]?\d[\d.eE+-]* +[A-Za-z°]": 'put a value with a unit in quotes, as "4 MPa"',
}


def _cause(text: str, error: Exception) -> str:
    """Return the likely cause of a parser's error, to follow its message."""
    number = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(number[1]) - 1][:500] if number else ""
    return next((f"; {why}" for slip, why in _SLIPS.items() if re.search(slip, line)), "")


class Printed(float):
    """A number that remembers its digits, so that 0.050 is shown as it was printed."""

    text: str

    def __new__(cls, text: str | float) -> Printed:
        number = super().__new__(cls, text)
        number.text = str(text)
        return number


@dataclass(frozen=True)
class Section:
    """One table of a file."""

    raw: Mapping[str, Any]
    file: str
    path: str = ""
    source: str = ""  # the file's text, in which to find a key's line

    @classmethod
    def from_toml(cls, text: str, file: str) -> Section:
        """Parse a file that must carry a `format` which this version knows."""
        try:
            section = cls(tomllib.loads(text, parse_float=Printed), file, source=text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{file}: not valid TOML: {error}{_cause(text, error)}") from None
        section.check_format()
        return section

    def check_format(self) -> None:
        """Refuse a file of an unknown format."""
        if "format" not in self.raw:
            raise InputError(f"{self.file}: the format is not stated; add format = {FORMAT}")
        if self.integer("format") != FORMAT:
            raise self.error(
                "format", f"this version reads format {FORMAT}; a later one may read the file"
            )

    def error(self, key: str, message: str) -> InputError:
        """Return an error about one key."""
        pattern = rf"^[ \t]*\[*{re.escape(key)}[ \t]*[=\]]"
        found = list(re.finditer(pattern, self.source, re.MULTILINE))
        line = self.source.count("\n", 0, found[0].start()) + 1 if len(found) == 1 else 0
        place = f"{self.file}, line {line}" if line else self.file
        return InputError(f'{place}, "{self.path}{key}": {message}')

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        """Put the place of a key before any input error raised inside."""
        try:
            yield
        except InputError as error:
            if str(error).startswith(self.file):
                raise
            raise self.error(key, str(error)) from None

    def allow(self, keys: Collection[str], what: str = "key") -> None:
        """Refuse any other key."""
        for key in self.raw:
            if key not in keys:
                raise self.error(key, f"unknown {what}; {suggest(key, keys)}")

    def text(self, key: str, default: str | None = "", choices: Collection[str] = ()) -> str:
        """Return a text. A default of None makes the key required."""
        value: str = self._get(key, default, str, "text in quotes")
        if choices and key in self.raw and value not in choices:
            raise self.error(key, f'"{value}" is not known here; {suggest(value, choices)}')
        return value

    def number(self, key: str, default: float | None = None) -> float:
        """Return a finite number."""
        value = self._get(key, default, int | float, "a number")
        if abs(value) > 1e300 or math.isnan(value):
            raise self.error(key, "must be a finite number")
        return float(value)

    def optional(self, key: str) -> float | None:
        """Return a finite number, or None if the key is absent or null."""
        return None if self.raw.get(key) is None else self.number(key)

    def integer(self, key: str, default: int | None = None) -> int:
        """Return a whole number."""
        return int(self._get(key, default, int, "a whole number"))

    def flag(self, key: str) -> bool:
        """Return true or false, which is the default."""
        return bool(self._get(key, False, bool, "true or false"))

    def texts(self, key: str) -> tuple[str, ...]:
        """Return a list of texts."""
        values = self._get(key, [], list | tuple, 'a list, such as ["a", "b"]')
        if not all(isinstance(value, str) for value in values):
            raise self.error(key, "each item must be text in quotes")
        return tuple(values)

    def table(self, key: str) -> Section:
        """Return a table, which is empty if it is absent."""
        raw = self._get(key, {}, Mapping, "a table of keys and values")
        return Section(raw, self.file, f"{self.path}{key}.", self.source)

    def tables(self, key: str) -> list[Section]:
        """Return a list of tables. A single table counts as a list of one."""
        if key not in self.raw:
            return []
        items = self.raw[key]
        items = [items] if isinstance(items, Mapping) else items
        if not isinstance(items, list | tuple) or not all(isinstance(x, Mapping) for x in items):
            raise self.error(key, f"must be tables, each under [[{key}]]")
        return [
            Section(raw, self.file, f"{self.path}{key}[{number}].", self.source)
            for number, raw in enumerate(items, 1)
        ]

    def numbers(self) -> dict[str, float]:
        """Return this table, all of whose values must be numbers."""
        return {key: self.number(key) for key in self.raw}

    def _get(self, key: str, default: object, types: Any, wanted: str) -> Any:
        if key not in self.raw:
            if default is None:
                raise self.error(key, f"is missing; give {wanted}")
            return default
        value = self.raw[key]
        if not isinstance(value, types) or (isinstance(value, bool) and types is not bool):
            raise self.error(key, f"must be {wanted}, not {str(value)[:40]!r}")
        return value


@dataclass(frozen=True)
class Amounts:
    """Reads values that may carry a unit or name a constant."""

    constants: Collection[str]
    molar_mass: float | None

    def one(self, value: object, quantity: str, per: tuple[str, int] | None = None) -> Amount:
        """Return one value of `quantity`, or of its derivative."""
        if isinstance(value, str) and value.isidentifier():
            require_known("constant", value, self.constants)
            return value
        if isinstance(value, bool) or not isinstance(value, int | float | str):
            raise InputError(f"{str(value)[:40]} is not a value of {quantity}")
        if quantity in SI_UNITS and (per is None or per[0] in SI_UNITS):
            return parse_value(value, quantity, self.molar_mass, per=per)
        return parse_value(value, "Z")

    def span(self, value: object, quantity: str) -> tuple[Amount, Amount]:
        """Return the two ends of a range."""
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise InputError(f"a range of {quantity} is a list of its two ends, as in [100, 300]")
        low, high = (self.one(end, quantity) for end in value)
        if isinstance(low, float) and isinstance(high, float) and low > high:
            raise InputError(f"the lower end of a range of {quantity} comes first")
        return low, high

    def spans(self, section: Section) -> dict[str, tuple[Amount, Amount]]:
        """Return a table of ranges, by column."""
        spans = {}
        for name, value in section.raw.items():
            with section.at(name):
                spans[name] = self.span(value, name)
        return spans


def resolve(amount: Amount, values: Mapping[str, Any]) -> Any:
    """Return the number that an amount stands for."""
    return values[amount] if isinstance(amount, str) else amount
