"""Number formats: what a code such as `0.0,"kPa";(0.0);-` makes of a number, but for rounding."""

from __future__ import annotations

import operator
import re
from dataclasses import dataclass

from workbench.data.grid import cell_text

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|e[-+]|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *\]", re.I)
_DATE = re.compile(r"[dmyhs]|\[(?:h+|m+|s+)\]", re.I)
_DIGITS = {"0", "#", "?", "@", "general"}
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_MINUS = str.maketrans("−–", "--")


@dataclass(frozen=True)
class FormatSection:
    """One of the parts of a format, which semicolons set apart."""

    condition: tuple[str, float] | None = None
    is_date: bool = False
    has_digits: bool = True
    percents: int = 0  # each multiplies by 100
    thousands: int = 0  # commas after the digits; each divides by 1000
    before: str = ""
    within: str = ""  # text among the digits
    after: str = ""
    is_colored: bool = False

    def digits(self, value: float) -> str:
        """Return the number that is shown, with all its figures."""
        if not (self.percents or self.thousands):
            return cell_text(value)
        return cell_text(float(f"{value * 100**self.percents / 1000**self.thousands:.15g}"))


class NumberFormat:
    """A parsed format code."""

    def __init__(self, code: str) -> None:
        parts: list[list[str]] = [[]]
        for token in _TOKEN.findall(code or "General"):
            if token == ";":
                parts.append([])
            else:
                parts[-1].append(token)
        if len(parts) > 1 and "@" in parts[-1]:  # the section for text
            parts.pop()
        self.code = code
        self.sections = [_section(tokens) for tokens in parts[:3]]
        self.is_plain = self.sections == [FormatSection()]

    def section(self, value: float) -> FormatSection:
        """Return the section that shows a number."""
        usual = [(">" if len(self.sections) > 2 else ">=", 0.0), ("<", 0.0), None]
        for place, section in enumerate(self.sections):
            is_last = place == len(self.sections) - 1
            test = section.condition or (None if is_last else usual[place])
            if test is None or _TESTS[test[0]](value, test[1]):
                return section
        return FormatSection()


def _section(tokens: list[str]) -> FormatSection:
    conditions = [(m[1], float(m[2])) for m in map(_CONDITION.fullmatch, tokens) if m]
    condition = conditions[0] if conditions else None
    if any(map(_DATE.fullmatch, tokens)):
        return FormatSection(condition, is_date=True)
    places = [at for at, token in enumerate(tokens) if token.lower() in _DIGITS]
    if not places:
        return FormatSection(condition, has_digits=False, before=_literal(tokens))
    first, end = places[0], places[-1] + 1
    while first and tokens[first - 1] == ".":
        first -= 1
    while end < len(tokens) and tokens[end] in (",", "."):
        end += 1
    number = tokens[first:end]
    shape = "".join(token for token in number if len(token) == 1)
    marks = {*_DIGITS, ",", ".", "/", "e+", "e-", *("123456789" if "/" in number else "")}
    after = _literal(tokens[end:])
    if number[-1] != "/" and tokens[end : end + 1] == ["/"] and after[1:].isdigit():
        after = ""  # the fixed denominator of a fraction
    return FormatSection(
        condition,
        percents=tokens.count("%"),
        thousands=sum(map(len, re.findall(r",+(?=\.|$)", shape))),
        before=_literal(tokens[:first]),
        within=_literal([token for token in number if token.lower() not in marks]),
        after=after,
        is_colored=any(re.fullmatch(r"\[[A-Za-z]+ ?\d*\]", token) for token in tokens),
    )


def _literal(tokens: list[str]) -> str:
    """Return the text that some tokens print, without padding and real per cent signs."""
    texts = []
    for token in tokens:
        if token[0] == '"':
            texts.append(token.strip('"'))
        elif token[0] == "\\":
            texts.append(token[1:])
        elif token.startswith("[$"):  # a currency or unit, and a locale
            texts.append(token[2:-1].partition("-")[0])
        elif len(token) == 1 and token != "%":
            texts.append(token)
    return "".join(texts).translate(_MINUS).strip()
