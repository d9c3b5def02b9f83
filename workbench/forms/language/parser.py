"""Text in, tree out. Python's `ast` settles precedence; nothing is compiled or executed.

The text is first cut into tokens and checked, so that a mistake is reported at its place in the
user's own words. `ast` sees only operators, parentheses and a placeholder for each operand.
"""

from __future__ import annotations

import ast
import math
import re
from typing import NamedTuple

from workbench.errors import InputError, suggest
from workbench.forms.language.tree import Node, join

MAX_LENGTH = 20_000  # characters
MAX_OPERATORS = 2_000
MAX_DEPTH = 64  # of parentheses, and of operations within operations

FUNCTIONS = (
    *("exp", "ln", "log", "log10", "log1p", "sqrt", "abs"),
    *("sin", "cos", "tan", "arctan", "atan", "sinh", "cosh", "tanh"),
)
_SYNONYMS = {"log": "ln", "atan": "arctan", "π": "pi", "**": "^", "−": "-", "×": "*", "·": "*"}
_LETTERS = "A-Za-z_Α-ΡΣ-Ωα-ω"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>[{_LETTERS}][{_LETTERS}0-9]*)"
    r"|(?P<operator>\*\*|[-+*/^−×·])|(?P<open>\()|(?P<close>\))|(?P<other>\S)"
)
_HINTS = {
    "[]{}": "use round parentheses",
    ",": "a function takes one argument, and the decimal mark is a point",
    "=": 'only an equation has "=", and only one',
    "²³": 'write a power with "^"',
    "|": "write abs(x)",
}
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}


class _Token(NamedTuple):
    kind: str
    text: str
    at: int


def mistake(text: str, at: int, problem: str) -> InputError:
    """Return an error that quotes the formula and points at one character."""
    first, last = max(at - 40, 0), at + 40
    lead = "..." if first else ""
    shown = "".join(c if c.isprintable() else " " for c in text[first:last])
    shown = lead + shown + ("..." if last < len(text) else "")
    pointer = " " * (len(lead) + at - first) + "^"
    return InputError(f"formula, character {at + 1}: {problem}\n  {shown}\n  {pointer}")


def parse(text: str, start: int, end: int) -> Node:
    """Return the tree of text[start:end]."""
    if len(text) > MAX_LENGTH:
        raise mistake(text, MAX_LENGTH, f"a formula may have at most {MAX_LENGTH} characters")
    tokens = [
        _Token(str(found.lastgroup), _SYNONYMS.get(found[0], found[0]), found.start())
        for found in _TOKEN.finditer(text, start, end)
    ]
    _check(text, [*tokens, _Token("end", "", end)])
    source = " ".join(
        f"t{i}" if token.kind in ("name", "number") else token.text.replace("^", "**")
        for i, token in enumerate(tokens)
    )
    try:
        return _convert(ast.parse(source, mode="eval").body, tokens, 1)
    except (RecursionError, MemoryError):  # the two ways in which `ast` refuses a deep tree
        problem = f"operations are nested more than {MAX_DEPTH} deep; define a part separately"
        raise mistake(text, start, problem) from None


def _check(text: str, tokens: list[_Token]) -> None:
    """Raise an error at the first token that cannot stand where it does."""
    opened: list[int] = []
    operators = 0
    previous = _Token("operator", "", 0)
    for token in tokens:
        if problem := _misplaced(previous, token):
            at_function = previous.kind == "name" and (
                token.kind == "open" or previous.text in FUNCTIONS
            )
            raise mistake(text, previous.at if at_function else token.at, problem)
        operators += token.kind == "operator"
        if operators > MAX_OPERATORS:
            raise mistake(text, token.at, f"a formula may have at most {MAX_OPERATORS} operators")
        if token.kind == "open":
            opened.append(token.at)
            if len(opened) > MAX_DEPTH:
                raise mistake(text, token.at, f"parentheses are nested more than {MAX_DEPTH} deep")
        elif token.kind == "close":
            if not opened:
                raise mistake(text, token.at, 'this ")" closes nothing')
            opened.pop()
        previous = token
    if opened:
        raise mistake(text, opened[-1], 'this "(" is never closed')


def _misplaced(previous: _Token, token: _Token) -> str:
    """Say what is wrong with a token that follows another, if anything is."""
    if token.kind == "other":
        hints = [hint for characters, hint in _HINTS.items() if token.text in characters]
        hint = hints[0] if hints else "it is made of numbers, names, + - * / ^ and parentheses"
        shown = f'"{token.text}"' if token.text.isprintable() else f"U+{ord(token.text):04X}"
        return f"{shown} cannot stand here in a formula; {hint}"
    if token.kind == "number" and math.isinf(float(token.text)):
        return "this number is too large"
    if previous.text in FUNCTIONS:
        name = previous.text
        return "" if token.kind == "open" else f'"{name}" is a function; write {name}(...)'
    if previous.kind in ("operator", "open"):
        if token.kind in ("number", "name", "open") or token.text in ("+", "-"):
            return ""
        where = "here" if token.kind == "end" else f'before "{token.text}"'
        return f"a number or a name is missing {where}"
    if previous.kind == "name" and token.kind == "open":
        name = previous.text
        product = f'for a product, write "{name}*(...)"'
        if len(name) < 3 and name.lower() not in ("ln", "lg"):
            return f'"{name}" is not a function; {product}'
        return f'unknown function "{name}"; {suggest(name, FUNCTIONS)} ({product})'
    if token.kind in ("number", "name", "open"):
        return f'an operator is missing; for a product, write "{previous.text}*{token.text}"'
    return ""


def _convert(tree: ast.expr, tokens: list[_Token], depth: int) -> Node:
    """Translate the few kinds of `ast` node that a formula may have."""
    if depth > MAX_DEPTH:
        raise RecursionError
    match tree:
        case ast.Name(id=placeholder):
            token = tokens[int(placeholder[1:])]
            if token.kind == "number":
                return Node("number", repr(float(token.text)).removesuffix(".0"))
            return Node("pi") if token.text == "pi" else Node("name", token.text)
        case ast.Call(func=ast.Name(id=placeholder), args=[argument]):
            function = tokens[int(placeholder[1:])].text
            return Node("call", function, (_convert(argument, tokens, depth + 1),))
        case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign, operand=operand):
            inner = _convert(operand, tokens, depth + 1)
            return Node("negative", args=(inner,)) if isinstance(sign, ast.USub) else inner
        case ast.BinOp(op=ast.Pow(), left=base, right=power):
            return join(_convert(base, tokens, depth + 1), "^", _convert(power, tokens, depth + 1))
        case ast.BinOp(op=operator):
            family = ast.Add | ast.Sub if isinstance(operator, ast.Add | ast.Sub) else None
            links = []
            while isinstance(tree, ast.BinOp) and isinstance(tree.op, family or ast.Mult | ast.Div):
                links.append((_OPERATORS[type(tree.op)], tree.right))
                tree = tree.left
            node = _convert(tree, tokens, depth + 1)
            for symbol, operand in reversed(links):
                node = join(node, symbol, _convert(operand, tokens, depth + 1))
            return node
    raise InputError(f"a formula cannot hold {type(tree).__name__}")
