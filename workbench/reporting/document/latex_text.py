"""Any text as LaTeX in ASCII, which pdflatex sets with its standard fonts."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from workbench.reporting.document.elements import Symbol, Text, printable


def _named(characters: str, names: str, pattern: str) -> dict[str, str]:
    return {x: pattern % name for x, name in zip(characters, names.split(), strict=True)}


_MATH = {
    **_named(
        "αβγδεϵζηθικλμµνξπρςστυφχψω",
        "alpha beta gamma delta varepsilon epsilon zeta eta theta iota kappa lambda mu mu nu xi pi "
        "rho varsigma sigma tau upsilon varphi chi psi omega",
        "\\%s",
    ),
    **_named("ΓΔΘΛΞΠΣΥΦΨΩ", "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega", "\\%s"),
    **_named(
        "±×·⋅≤≥≠≈∞√∂→←∫∑†‡•",
        "pm times cdot cdot leq geq neq approx infty surd partial to gets int Sigma dagger ddagger "
        "bullet",
        "\\%s",
    ),
    **_named("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺°′", r"0 1 2 3 4 5 6 7 8 9 - + \circ \prime", "{}^{%s}"),
    **_named("₀₁₂₃₄₅₆₇₈₉", "0 1 2 3 4 5 6 7 8 9", "{}_{%s}"),
    "−": "-",
}
_TEXT = {
    **{x: rf"\ensuremath{{{command}}}" for x, command in _MATH.items()},
    **{x: "\\" + x for x in "#$%&{}"},
    **{x: "{" + x + "}" for x in "[]*"},  # after \\ or \item, these would be read as options
    **_named(
        '\\~^`"<>|ßøØłŁæÆœŒđĐðÐþÞı§…',
        "textbackslash textasciitilde textasciicircum textasciigrave textquotedbl textless "
        "textgreater textbar ss o O l L ae AE oe OE dj DJ dh DH th TH i S dots",
        "\\%s{}",
    ),
    **_named("–—‘’“”‐‑", "-- --- ` ' `` '' - -", "{%s}"),
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    "_": r"\_",
    "\xa0": "~",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328",
        "`'^~=u.\"rHvdck",
        strict=True,
    )
)
_LIGATURE = re.compile(r"([-,'])(?=\1)")
_BREAK = "\\allowbreak%\n{}"
_LONGEST_WORD = 24


@lru_cache(maxsize=4096)
def escape(text: Text) -> str:
    """Return text that prints as itself. A letter that the fonts lack prints as [U+4E2D]."""
    if isinstance(text, Symbol):
        subscript = rf"_{{\mathrm{{{_math(text.subscript)}}}}}" if text.subscript else ""
        return f"${_math(text.prefix + text.letter)}{subscript}$"
    words = unicodedata.normalize("NFC", printable(text)).split(" ")
    return " ".join(_word(word) + ("%\n{}" if i % 50 == 49 else "") for i, word in enumerate(words))


def _math(letters: str) -> str:
    return "".join(f"{{{_MATH[x]}}}" if x in _MATH else x for x in letters)


def _word(word: str) -> str:
    """Escape a word. A long one, such as a path, may break after a separator or else anywhere."""
    if len(word) <= _LONGEST_WORD:
        return "".join(_character(x) for x in _LIGATURE.sub("\\1\0", word)).replace("\0", "{}")
    return _BREAK.join(map(_word, re.findall(r"[^/_]{1,16}[/_]?|[/_]", word)))


def _character(x: str) -> str:
    if x in _TEXT or x.isascii():
        return _TEXT.get(x, x)
    base, *marks = list(unicodedata.normalize("NFD", x))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if (plain := unicodedata.normalize("NFKC", x)) != x:
        return "".join(map(_character, plain))
    return rf"{{[}}U+{ord(x):04X}{{]}}\allowbreak{{}}"
