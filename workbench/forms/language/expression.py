"""Formulas, as users and recipes write them. They are parsed, and never executed as code."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np

from workbench.errors import InputError
from workbench.forms import jet
from workbench.forms.jet import Jet, Number
from workbench.forms.language.parser import mistake, parse
from workbench.forms.language.text import latex, source
from workbench.forms.language.tree import Node, affine_names, invert, symbols

_Program: TypeAlias = Callable[[Mapping[str, Number]], Number]


@dataclass(frozen=True, repr=False)
class Expression:
    """A formula with no equals sign. Build one with `parse_expression`."""

    tree: Node

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Its symbols, in order of first appearance."""
        return tuple(dict.fromkeys(symbols(self.tree)))

    @cached_property
    def _program(self) -> _Program:
        return _build(self.tree)

    def evaluate(self, values: Mapping[str, Number]) -> Number:
        """Return its value for floats, arrays, complex steps or jets; NaN where it has none."""
        try:
            scope = {name: _numeric(values[name]) for name in self.names}
        except KeyError as missing:
            raise InputError(f'"{missing.args[0]}" has no value in "{self}"') from None
        with np.errstate(all="ignore"):
            return self._program(scope)

    def linear_names(self, candidates: Iterable[str]) -> tuple[str, ...]:
        """Return a largest set of the candidates that occur, in which it is jointly affine."""
        ordered = list(dict.fromkeys(candidates))
        found = affine_names(self.tree, ordered)
        return tuple(name for name in ordered if name in found)

    def python(self, prefix: str = "") -> str:
        """Return Python source, for a `prefix` such as "math." or "np."; see `python_name`."""
        return source(self.tree, prefix)

    def latex(self) -> str:
        """Return LaTeX, without dollar signs, that matplotlib also typesets."""
        return latex(self.tree)

    def __str__(self) -> str:
        return source(self.tree)

    def __repr__(self) -> str:
        return f"Expression({str(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.tree,)


@dataclass(frozen=True)
class Equation:
    """Two formulas that are equal. Build one with `parse_equation`."""

    left: Expression
    right: Expression

    def solved(self, target: str) -> Expression:
        """Return `target`, which occurs once on the left. An even power gives its positive root."""
        count = list(symbols(self.left.tree)).count(target)
        if count != 1:
            raise InputError(
                f'"{target}" must occur once on the left of "{self}", but occurs {count} times'
            )
        return Expression(invert(self.left.tree, self.right.tree, target))

    def __str__(self) -> str:
        return f"{self.left} = {self.right}"


@lru_cache(maxsize=1024)
def parse_expression(text: str) -> Expression:
    """Parse a formula such as "a*exp(-b/T)", or raise an InputError that points at the mistake."""
    return Expression(parse(text, 0, len(text)))


@lru_cache(maxsize=256)
def parse_equation(text: str) -> Equation:
    """Parse an equation such as "ln(P/Pc) = a*(1 - Tc/T)"."""
    at = text.find("=")
    if at < 0:
        raise mistake(text, 0, 'an equation needs "=", as in "y = a + b*x"')
    return Equation(Expression(parse(text, 0, at)), Expression(parse(text, at + 1, len(text))))


def _numeric(value: Number) -> Number:
    """Return a value in numpy's floating types, whose arithmetic neither raises nor wraps."""
    if isinstance(value, float | int):
        return np.float64(value)
    if isinstance(value, Jet):
        return value
    array = np.asarray(value)
    return array if array.dtype.char in "dD" else array * np.float64(1.0)


def _from(least: float, function: np.ufunc) -> Callable[[Number], Number]:
    """Return a function whose derivatives, like its real value, are NaN below `least`."""

    def restricted(x: Number) -> Number:
        if isinstance(x, Jet) or x.dtype.kind == "c":
            outside = jet.plain(x) < least
            if np.any(outside):
                return function(x) * np.where(outside, np.nan, 1.0)
        return function(x)

    return restricted


_FUNCTIONS: dict[str, Callable[[Number], Number]] = {
    "ln": _from(0.0, np.log),
    "log10": _from(0.0, np.log10),
    "log1p": _from(-1.0, np.log1p),
    "sqrt": _from(0.0, np.sqrt),
    "abs": jet.absolute,
    **{f.__name__: f for f in (np.exp, np.sin, np.cos, np.tan, np.arctan)},
    **{f.__name__: f for f in (np.sinh, np.cosh, np.tanh)},
}
_WHOLE_POWERS: dict[str, Callable[[Number], Number]] = {
    "1": lambda x: x,
    "2": lambda x: x * x,
    "3": lambda x: x * x * x,
    "4": lambda x: np.square(x * x),
}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def _build(node: Node) -> _Program:
    """Return a function of the scope. A part with no names in it is worked out once, here."""
    if node.kind == "name":
        return operator.itemgetter(node.text)
    if not node.args:
        value = np.float64(np.pi if node.kind == "pi" else node.text)
    elif next(symbols(node), None) is None:
        value = _combine(node)({})
    else:
        return _combine(node)
    return lambda scope: value


def _combine(node: Node) -> _Program:
    first, *rest = [_build(arg) for arg in node.args]
    if node.kind == "negative":
        return lambda scope: -first(scope)
    if node.kind == "call":
        function = _FUNCTIONS[node.text]
        return lambda scope: function(first(scope))
    if node.kind == "power":
        exponent = node.args[1]
        if exponent.kind == "number" and (whole := _WHOLE_POWERS.get(exponent.text)):
            return lambda scope: whole(first(scope))
        return lambda scope: jet.power(first(scope), rest[0](scope))
    links = [(_OPERATORS[sign], part) for sign, part in zip(node.text[1:], rest, strict=True)]

    def chain(scope: Mapping[str, Number]) -> Number:
        total = first(scope)
        for apply, part in links:
            total = apply(total, part(scope))
        return total

    return chain
