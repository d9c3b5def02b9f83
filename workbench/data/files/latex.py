"""A LaTeX table as plain text, with tabs between its cells and every row on its own line."""

from __future__ import annotations

import re

from workbench.data.numbers import is_number
from workbench.errors import InputError

_BEGIN = re.compile(r"^[^%\n]*?\\begin\{(?:tabular[x*y]?|longtable|array)\}", re.M)
_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_ROW_END = re.compile(r"(?:\\\\\*?(?:\[[^\]]*\])?|\\tabularnewline)")
_SYMBOLS = {
    "pm": "±", "times": "×", "cdot": "·", "rho": "ρ", "varrho": "ρ", "sigma": "σ", "gamma": "γ",
    "Delta": "Δ", "delta": "δ", "mu": "µ", "theta": "θ", "circ": "°", "degree": "°",
    "textdegree": "°", "celsius": "°C", "degreeCelsius": "°C", "prime": "′", "dagger": "†",
    "dag": "†", "ddagger": "‡", "ast": "*", "log": "log ", "ln": "ln ", "textminus": "-",
    "quad": " ", "qquad": " ", "percent": "%", "per": "/", "kilo": "k", "mega": "M", "milli": "m",
    "centi": "c", "deci": "d", "kelvin": "K ", "pascal": "Pa ", "bar": "bar ", "mole": "mol ",
    "gram": "g ", "kilogram": "kg ", "metre": "m ", "meter": "m ", "litre": "L ", "liter": "L ",
    "joule": "J ", "second": "s ", "newton": "N ", "cubed": "^3 ", "squared": "^2 ",
}  # fmt: skip
_STEPS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (rf"\\begin\{{(?:tabular[x*y]|minipage)\}}{_GROUP}", r"\\begin{tabular}"),
        (rf"\\begin\{{(?:tabular|longtable|array)\}}(?:\[\w*\])?(?:{_GROUP})?", ""),
        (rf"\\(?:begin|end|label){_GROUP}(?:\[[!\w]*\])?", ""),
        (rf"\\(?:cline|cmidrule(?:\(\w*\))?|[hv]space\*?|phantom){_GROUP}", ""),
        (r"\\(?:(?:top|mid|bottom)rule|hline|addlinespace)(?:\[[^\]]*\])?", ""),
        (r"\\(?:centering|small|footnotesize|end(?:first)?head|end(?:last)?foot)\b", ""),
        (r"\\(?:rm|bf|it|left|right)(?![a-zA-Z])", ""),
        (rf"\\multirow(?:\[\w\])?\{{(\d+)\}}(?:\*|{_GROUP})", "\x01\\1\x01"),
        (rf"\\(?:textsuperscript|tnote){_GROUP}", r"^{\1}"),
        (rf"\\(?:SI|qty){_GROUP}{_GROUP}", r"\1 \2"),
        (r"\\(?:math(?:rm|it|bf|sf)|text(?:rm|it|bf)?|emph|mbox)(?![a-zA-Z])", ""),
        (r"\\(?:caption|num|si|unit|bm)(?![a-zA-Z])", ""),
        (r"\\cubic ?((?:\\(?:centi|deci))?\\met(?:re|er))", r"\1\\cubed"),
        (r"\^\{?\\(circ|prime|dagger|ddagger|ast)\}?", r"\\\1 "),
    )
]  # fmt: skip
_RAISED = str.maketrans("123456789", "¹²³⁴⁵⁶⁷⁸⁹")


def is_latex(text: str) -> bool:
    """Say whether a text is a LaTeX table, or just its rows."""
    return "\\" in text and bool(
        _BEGIN.search(text) or len(re.findall(r"&.*\\\\\s*$", text[:5000], re.M)) > 1
    )


def from_latex(text: str, source: str) -> str:
    """Return the text of a table. A command that is not known stays, to be refused as a cell."""
    if len(starts := list(_BEGIN.finditer(text))) > 1:
        number = text.count("\n", 0, starts[1].end()) + 1
        raise InputError(
            f"{source}, line {number}: a second table begins; keep each in its own file"
        )
    lines: list[str] = []
    open_row = None  # the line of a row that has not come to its \\ yet
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        if line.lstrip().startswith("%"):
            lines.append(line.replace("&", "\t").replace("\\\\", ""))
            continue
        row, *rest = _ROW_END.split(re.split(r"(?<!\\)%", line)[0])
        if any(_plain(part).strip() for part in rest):
            raise InputError(f"{source}, line {number} holds several rows; give each its own line")
        row = _plain(row)
        if open_row is not None:
            lines[open_row] += " " + row
        lines.append(row if open_row is None else "")
        if rest or "\\end{" in line:
            open_row = None
        elif open_row is None and "\t" in row:
            open_row = len(lines) - 1
    lines = _spanned(lines)
    # A line of markup alone stands as a rule, so that it is accounted for.
    written = re.split(r"\r\n?|\n", text)
    return "\n".join(
        new if new.strip() or not old.strip() else "---"
        for new, old in zip(lines, written, strict=True)
    )


def _spanned(lines: list[str]) -> list[str]:
    """Repeat each number or text of a multirow in the rows of data that it spans."""
    spans: dict[int, tuple[int, str]] = {}
    result = []
    for line in lines:
        cells = line.split("\t")
        is_data = any(map(is_number, cells))
        for place, cell in enumerate(cells if len(cells) > 1 else ()):
            left, text = spans.pop(place, (0, ""))
            if match := re.fullmatch(r"\x01(\d{1,4})\x01(.*)", cell):
                spans[place], cells[place] = (int(match[1]) - 1, match[2]), match[2]
            elif left and not cell and is_data:
                spans[place], cells[place] = (left - 1, text), text
        result.append("\t".join(cells))
    return result


def _plain(row: str) -> str:
    row = re.sub(
        rf"\\multicolumn\{{(\d\d?)\}}{_GROUP}{_GROUP}",
        lambda m: m[3] + "&" * (int(m[1]) - 1),
        row.replace("\t", " "),
    )
    for pattern, replacement in _STEPS:
        row = pattern.sub(replacement, row)
    row = re.sub(r"\\([a-zA-Z]+) ?", lambda m: _SYMBOLS.get(m[1], m[0]), row)
    row = re.sub(r"\\[,;: ]|~", " ", re.sub(r"\\!|\$|\\[()]", "", row))
    row = re.sub(r"(?<!\\)&", "\t", row).replace("\\&", "&").replace("\\%", "%").replace("\\_", "_")
    row = re.sub(r"(?<=\d)(?<!\b10)\^\{?([1-9])\}?(?!\d)", lambda m: m[1].translate(_RAISED), row)
    row = re.sub(r"[{}]", "", row).replace(" ^", "^").replace("° ", "°").replace(" /", "/")
    return "\t".join(" ".join(cell.split()) for cell in row.split("\t"))
