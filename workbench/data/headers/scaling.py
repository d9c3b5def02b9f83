"""Signs, powers of ten and logarithms in a header: `-B`, `10³ ρ`, `p × 10⁻⁵/Pa`, `ln(p/kPa)`."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from workbench.data.units import Unit, Values

_RAISED = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹₁₀−–—‐‑", "-+012345678910-----")
# Copying from print flattens 10³ to 103, and 10⁻³ to 10-3.
_TEN = (
    r"(?:10 ?(?:\^|\*\*) ?[({]?(?P<power>[-+]?\d\d?)[)}]?|1(?:\.0)?[eE](?P<e>[-+]?\d\d?)"
    r"|10(?P<flat>-\d\d?|[2-9]|1[0-2])|1(?P<zeros>0{1,9}))(?!\d|\.\d)"
)
_TIMES = r"(?:[×*·⋅∙•.]|[xX](?= ?[^\W\d]| ?1))"
_SIGN = re.compile(r"([-+]) ?(?=[\w(\[])")
_LEADING = re.compile(rf"{_TEN}[ _]?(?:{_TIMES} ?)?(?=[^\W\d]|[-(\[±])")
_TRAILING = re.compile(
    rf"(?P<name>[^/,(\[]*?[^/,(\[ ](?: ?\([^()]*\))??|[(\[].*[)\]]) ?{_TIMES} ?{_TEN}"
    r"(?P<unit>(?: ?[/,(\[].*| in .*)?)"
)
_LOOSE = re.compile(
    r"(?P<open>\()?(?:[×xX*·] ?|(?<![\w.]))"
    r"(?P<ten>10(?:\^?[-−]?\d+|⁻?[⁰¹²³⁴-⁹]+)|1[eE]-?\d+)(?(open)\))"
)
_NO_UNIT = re.compile(r"(?i)(?:u_?[rc]?|ln|lg|log_?(?:10)?) ?\(|.*\((?:[lvg]|liq|vap|sat)\)$")
_LOG = re.compile(r"(?i:(?P<ln>ln|log_?e(?![a-z]))|(?P<ten>lg|log_?\{?10\}?)|log)[ _.]?(?=\D)")


@dataclass(frozen=True)
class Scaling:
    """What was done to a value to make a cell: `factor * x`, or `outer * log(factor * x)`."""

    factor: float = 1.0
    log: str = ""  # "ln", "log10", or "log" where the base is not stated
    outer: float = 1.0
    flattened: str = ""  # a number such as 103 that is taken for a power of ten

    def __bool__(self) -> bool:
        return self.factor != 1 or bool(self.log)

    @property
    def slope(self) -> float:
        """The change of the value's natural logarithm for a step of 1 in a logarithmic cell."""
        return (1.0 if self.log == "ln" else math.log(10)) / self.outer

    def of(self, unit: Unit) -> Unit:
        """Return the unit of the cells, given that of the value."""
        if not self:
            return unit
        factor = unit.factor * float(f"{1 / self.factor:.15g}")
        if self.log:
            return _Logarithmic(unit.text, factor, unit.offset, unit.notice, self.slope)
        return Unit(unit.text, factor, unit.offset, unit.notice)

    def around(self, name: str) -> str:
        """Return a name with this scaling written on it."""
        inner = _prefix(self.factor) + name
        return f"{_prefix(self.outer)}{self.log}({inner})" if self.log else inner

    def words(self) -> str:
        """Say what is done to the cells to get the value."""
        steps = [_undone(self.outer)]
        if self.log:
            steps.append(
                "from its " + ("natural" if self.log == "ln" else "base-10") + " logarithm"
            )
        return ", ".join(filter(None, [*steps, _undone(self.factor)]))

    def doubt(self) -> str:
        """Say what had to be assumed, if anything."""
        if self.log == "log":
            return "; log is taken to base 10, so write ln if it is the natural logarithm"
        return f"; {self.flattened} is taken for a power of ten" if self.flattened else ""


@dataclass(frozen=True)
class _Logarithmic(Unit):
    slope: float = 1.0

    def to_si(self, x: Values) -> Values:
        result: Values = np.exp(x * self.slope) * self.factor + self.offset
        return result

    def from_si(self, x: Values) -> Values:
        result: Values = np.log((x - self.offset) / self.factor) / self.slope
        return result


def _prefix(factor: float) -> str:
    power = round(math.log10(abs(factor)))
    return "-" * (factor < 0) + f"10^{power} " * bool(power)


def _undone(factor: float) -> str:
    power = -round(math.log10(abs(factor)))
    steps = [f"times 1e{power}" * bool(power), "with the sign changed" * (factor < 0)]
    return ", ".join(filter(None, steps))


def take_scaling(header: str) -> tuple[Scaling, str]:
    """Return a header's sign, factor and logarithm, and the header without them."""
    text = header
    if not text.isascii():
        text = re.sub("(?<=10)[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda m: "^" + m[0].translate(_RAISED), text)
        text = re.sub("[−–—‐‑]|(?<=log)₁₀", lambda m: m[0].translate(_RAISED), text)
    factor, flattened, text = _take_factor(text)
    if log := _LOG.match(text):
        inner, flat, text = _take_factor(_unwrapped(text[log.end() :]))
        name = "ln" if log["ln"] else "log10" if log["ten"] else "log"
        return Scaling(inner, name, factor, flattened or flat), text
    return (Scaling(factor, flattened=flattened), text) if factor != 1 else (Scaling(), header)


def loose_factor(header: str) -> tuple[str, str]:
    """Return a power of ten that stands anywhere in a header, and the header without it."""
    found = _LOOSE.search(header)
    return (found["ten"], header.replace(found[0], " ", 1)) if found else ("", header)


def _take_factor(text: str) -> tuple[float, str, str]:
    factor, flattened = 1.0, ""
    while True:
        if text.startswith(("(-", "(1", "[-", "[1")):
            text = _unwrapped(text)
        if found := _SIGN.match(text):
            factor, text = factor * float(found[1] + "1"), _unwrapped(text[found.end() :])
            continue
        if found := _LEADING.match(text):
            text = _unwrapped(text[found.end() :])
        elif (found := _TRAILING.fullmatch(text)) and not _has_unit(found["name"]):
            text = _unwrapped(found["name"]) + found["unit"]
        else:
            return factor, flattened, text
        power = int(found["power"] or found["e"] or found["flat"] or len(found["zeros"]))
        if not 1e-60 < abs(factor := factor * float(f"1e{power}")) < 1e60:
            return 1.0, "", ""
        if found["flat"] and power > 0:
            flattened = "10" + found["flat"]


def _has_unit(name: str) -> bool:
    """Say whether a bracket after a name holds its unit, as in p (Pa) but not in u(p) or ln(p)."""
    owner = re.match(r"[^(\[]+(?=\()", name)
    return bool(owner) and not _NO_UNIT.match(name)


def _unwrapped(text: str) -> str:
    """Drop the brackets around the start of a text: (p/kPa), or (p) [kPa]."""
    depth = 0
    for at, char in enumerate(text if text.startswith(("(", "[", "{")) else ""):
        depth += (char in "([{") - (char in ")]}")
        if depth == 0:
            return text[1:at].strip() + text[at + 1 :]
    return text
