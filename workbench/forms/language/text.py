"""The tree of a formula as text: canonical, Python or LaTeX."""

from __future__ import annotations

import keyword
import re

from workbench.forms.language.tree import Node

_BINDING = {"sum": 1, "product": 2, "negative": 3, "power": 4}
_ATOM = 5
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma "
    "sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_GREEK = dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))
_LETTER = {ord(letter): f"\\{name} " for letter, name in _GREEK.items()}
_LETTER |= str.maketrans(dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)))
_SPELT = {name: letter for letter, name in _GREEK.items()} | {"eps": "ε"}
# A symbol with its subscript run on, as in b1, rhoc, Tc, Hvap and xc.
_SUBSCRIPTED = [
    re.compile(pattern)
    for pattern in (
        r"(\D+)(\d*)(?<=\d)",
        rf"({'|'.join(name for name in _SPELT if len(name) > 2)})([A-Za-z])",
        r"([A-ZΑ-ω])([a-z]{1,4})",
        r"([a-z])([a-z])",
    )
]


def python_name(name: str) -> str:
    """Return the name that a symbol has in Python source: `lambda` becomes `lambda_`."""
    return f"{name}_" if keyword.iskeyword(name.rstrip("_")) else name


def source(node: Node, prefix: str | None = None) -> str:
    """Return the canonical text or, given a prefix for the functions, Python source."""

    def part(arg: Node, binding: int) -> str:
        text = source(arg, prefix)
        return f"({text})" if _BINDING.get(arg.kind, _ATOM) < binding else text

    match node.kind:
        case "number":
            return node.text
        case "pi":
            return f"{prefix or ''}pi"
        case "name":
            return node.text if prefix is None else python_name(node.text)
        case "call":
            function = node.text
            if prefix is not None and function != "abs":  # the names that math and numpy share
                function = prefix + {"ln": "log", "arctan": "atan"}.get(function, function)
            return f"{function}({part(node.args[0], 0)})"
        case "negative":
            return "-" + part(node.args[0], _BINDING["power"])
        case "power":
            operator = "^" if prefix is None else "**"
            return part(node.args[0], _ATOM) + operator + part(node.args[1], _ATOM)
    text = part(node.args[0], _BINDING[node.kind])
    for operator, arg in zip(node.text[1:], node.args[1:], strict=True):
        if node.kind == "sum":
            text += f" {operator} {part(arg, _BINDING['product'])}"
        else:
            text += operator + part(arg, _BINDING["power"])
    return text


def latex(node: Node, inline: bool = False) -> str:
    """Return LaTeX that matplotlib also typesets. `inline` writes a/b, as in an exponent."""
    match node.kind:
        case "number":
            digits, _, power = node.text.partition("e")
            scale = "" if digits == "1" else rf"{digits} \times "
            return f"{scale}10^{{{int(power)}}}" if power else digits
        case "pi":
            return r"\pi"
        case "name":
            return _symbol(node.text)
        case "call":
            return _function(node.text, latex(node.args[0], inline))
        case "negative":
            return "-" + _term(node.args[0], inline)
        case "power":
            base, exponent = node.args
            text = latex(base, inline)
            if base.args or "^" in text:
                text = _parenthesised(text)
            return f"{text}^{{{latex(exponent, inline=True)}}}"
        case "product":
            return _product(node, inline)
    terms = zip(node.text[1:], node.args[1:], strict=True)
    return latex(node.args[0], inline) + "".join(f" {s} {_term(arg, inline)}" for s, arg in terms)


def _parenthesised(text: str) -> str:
    return rf"\left({text}\right)"


def _term(node: Node, inline: bool) -> str:
    """Return a node that follows a sign or stands among factors."""
    text = latex(node, inline)
    return _parenthesised(text) if node.kind == "sum" or text.startswith("-") else text


def _function(name: str, argument: str) -> str:
    if name == "sqrt":
        return rf"\sqrt{{{argument}}}"
    if name == "abs":
        return rf"\left|{argument}\right|"
    if name == "log1p":
        return r"\ln" + _parenthesised(f"1 + {argument}".replace("1 + -", "1 - ", 1))
    return (r"\log_{10}" if name == "log10" else f"\\{name}") + _parenthesised(argument)


def _product(node: Node, inline: bool) -> str:
    pairs = list(zip(node.text, node.args, strict=True))
    above = [arg for operator, arg in pairs if operator == "*"]
    below = [arg for operator, arg in pairs if operator == "/"]
    sign = ""
    if above[0].kind == "negative":
        sign, above[0] = "-", above[0].args[0]
    top = _factors(above, inline)
    if not below:
        return sign + top
    bottom = _factors(below, inline)
    if inline:
        compound = len(below) > 1 or below[0].kind == "product"
        return f"{sign}{top}/{_parenthesised(bottom) if compound else bottom}"
    top, bottom = (
        text.removeprefix(r"\left(").removesuffix(r"\right)")
        if len(factors) == 1 and factors[0].kind == "sum"
        else text
        for text, factors in ((top, above), (bottom, below))
    )
    return rf"{sign}\frac{{{top}}}{{{bottom}}}"


def _factors(nodes: list[Node], inline: bool) -> str:
    text = ""
    for node in nodes:
        factor = _term(node, inline)
        if inline and node.kind == "product" and len(nodes) > 1:
            factor = _parenthesised(factor)
        if text:
            text += r" \cdot " if factor[0].isdigit() or factor.startswith(r"\frac") else r"\,"
        text += factor
    return text


def _symbol(name: str) -> str:
    head, *subscripts = name.split("_")
    if not (head and all(subscripts)):
        return _word(name)
    for pattern in _SUBSCRIPTED:
        if head not in _SPELT and (found := pattern.fullmatch(head)):
            head, subscripts = found[1], [found[2], *subscripts]
    return _word(head) + (f"_{{{','.join(map(_word, subscripts))}}}" if subscripts else "")


def _word(word: str) -> str:
    word = _SPELT.get(word, word)
    text = word.translate(_LETTER).replace("_", r"\_").strip()
    return text if len(word) == 1 or word.isdigit() else rf"\mathrm{{{text}}}"
