"""Python source for a form written in numpy, by running it on numbers that record what is done.

So an equation is stated once. Operations are written out in the order in which the form does them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from workbench.forms.recording import Recording

_CHOICE, _LOGIC, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER, ATOM = range(8)
_LONGEST = 72  # characters in a part that is written into another, and not given a name
_OPERATORS: dict[np.ufunc, tuple[str, int]] = {
    np.add: ("+", _SUM),
    np.subtract: ("-", _SUM),
    np.multiply: ("*", _PRODUCT),
    np.divide: ("/", _PRODUCT),
    np.less: ("<", _COMPARISON),
    np.less_equal: ("<=", _COMPARISON),
    np.greater: (">", _COMPARISON),
    np.greater_equal: (">=", _COMPARISON),
    np.equal: ("==", _COMPARISON),
    np.not_equal: ("!=", _COMPARISON),
    np.bitwise_and: ("and", _LOGIC),
    np.bitwise_or: ("or", _LOGIC),
}
_FUNCTIONS = {
    **{name: name for name in ("exp", "expm1", "log", "log1p", "log10", "sqrt")},
    **{name: name for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "arctan": "atan",
    "absolute": "fabs",
}


class Trace:
    """The record of one function. An operation that is repeated is recorded once."""

    def __init__(self, integral: Callable[[Callable[[Any], Any], Any, Any], Traced]) -> None:
        self.integral = integral
        self._symbols: dict[tuple[Any, ...], Traced] = {}

    def symbol(
        self, text: str, *args: Any, binding: int = ATOM, least: Sequence[int] = ()
    ) -> Traced:
        """Return a name, or `text` with a {} for each of `args`, bound at `least` so tightly."""
        parts = tuple(x if isinstance(x, Traced) else self._number(x) for x in args)
        key = (text, *(part.index for part in parts))
        if key not in self._symbols:
            least = least or [_CHOICE] * len(parts)
            self._symbols[key] = Traced(self, len(self._symbols), text, parts, binding, least)
        return self._symbols[key]

    def lines(self, result: Any, names: Iterator[str]) -> tuple[list[str], str]:
        """Return the statements that lead to `result`, and the expression for it."""
        root = result if isinstance(result, Traced) else self._number(result)
        uses = Counter(arg.index for node in _reached(root, branches=True) for arg in node.args)
        return _block(root, {}, uses, names)

    def _number(self, value: Any) -> Traced:
        text = literal(float(value))
        return self.symbol(text, binding=_SIGN if text.startswith("-") else ATOM)


class Traced(NDArrayOperatorsMixin, Recording):
    """A scalar whose value is the source that computes it."""

    dtype = np.dtype(float)

    def __init__(
        self, trace: Trace, index: int, text: str, args: tuple[Traced, ...], binding: int,
        least: Sequence[int],
    ) -> None:  # fmt: skip
        self.trace, self.index, self.text, self.args = trace, index, text, args
        self.binding, self.least = binding, least

    def __bool__(self) -> bool:
        raise TypeError("a form must choose between values with `where`, and not with `if`")

    def integral_from(self, low: Any, function: Callable[[Any], Any]) -> Traced:
        """Record a quadrature up to this number as one step."""
        return self.trace.integral(function, low, self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **kwargs: Any) -> Any:
        symbol = self.trace.symbol
        if method != "__call__" or any(not isinstance(x, Traced) and np.ndim(x) for x in args):
            return NotImplemented
        if (same := _trivial(ufunc, args)) is not None:
            return same
        if ufunc in _OPERATORS:
            sign, binding = _OPERATORS[ufunc]
            least = (binding + (binding < _SUM), binding + 1)
            return symbol(f"{{}} {sign} {{}}", *args, binding=binding, least=least)
        if ufunc in (np.power, np.square):
            return symbol("{} ** {}", *(*args, 2)[:2], binding=_POWER, least=(ATOM, _SIGN))
        if ufunc is np.negative:
            return symbol("-{}", *args, binding=_SIGN, least=(_POWER,))
        if ufunc.__name__ in _FUNCTIONS:
            return symbol(f"math.{_FUNCTIONS[ufunc.__name__]}({{}})", *args)
        return NotImplemented

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function is np.where:
            return self.trace.symbol("if", *args, binding=_CHOICE)
        # A form asks `any` and `all` only to skip work, so it is sent the general way.
        answers = {np.real: self, np.any: True, np.all: False, np.ndim: 0, np.shape: ()}
        return answers.get(function, NotImplemented)


def literal(value: float) -> str:
    """Return source that gives a float back exactly."""
    return repr(float(value)).replace("inf", "math.inf").replace("nan", "math.nan")


def _trivial(ufunc: np.ufunc, args: Sequence[Any]) -> Any:
    """Return what x + 0, x·1, x·0 and their like come to, or else None."""
    neutral = {"add": 0, "subtract": 0, "multiply": 1, "divide": 1, "power": 1}.get(ufunc.__name__)
    if neutral is None:
        return None
    left, right = args
    if ufunc is np.multiply and any(not isinstance(x, Traced) and x == 0 for x in args):
        return 0.0
    if not isinstance(right, Traced) and right == neutral:
        return left
    if ufunc in (np.add, np.multiply) and not isinstance(left, Traced) and left == neutral:
        return right
    return None


def _reached(root: Traced, *, branches: bool) -> list[Traced]:
    """Return what `root` stands on, in order; without `branches`, only what it always needs."""
    found, waiting = {}, [root]
    while waiting:
        node = waiting.pop()
        if node.index not in found:
            found[node.index] = node
            waiting += node.args[:1] if node.binding == _CHOICE and not branches else node.args
    return [found[index] for index in sorted(found)]


def _block(
    root: Traced, known: dict[int, tuple[str, int]], uses: Counter[int], names: Iterator[str]
) -> tuple[list[str], str]:
    """Write a choice as `if` and `else`, since the side not taken may have no value."""
    lines: list[str] = []
    for node in _reached(root, branches=False):
        if node.index in known:
            continue
        if node.binding == _CHOICE:
            name, (condition, *sides) = next(names), node.args
            for head, side in zip(
                (f"if {known[condition.index][0]}:", "else:"), sides, strict=True
            ):
                steps, value = _block(side, dict(known), uses, names)
                lines += [head, *(f"    {line}" for line in (*steps, f"{name} = {value}"))]
            known[node.index] = (name, ATOM)
            continue
        if sum(len(known[arg.index][0]) for arg in node.args) > _LONGEST:
            longest = max(node.args, key=lambda arg: len(known[arg.index][0]))
            lines.append(_named(longest, known, names))
        parts = [
            text if binding >= least else f"({text})"
            for (text, binding), least in zip(
                (known[arg.index] for arg in node.args), node.least, strict=True
            )
        ]
        known[node.index] = (node.text.format(*parts), node.binding)
        if node.args and uses[node.index] > 1 and node is not root:
            lines.append(_named(node, known, names))
    return lines, known[root.index][0]


def _named(node: Traced, known: dict[int, tuple[str, int]], names: Iterator[str]) -> str:
    name, text = next(names), known[node.index][0]
    known[node.index] = (name, ATOM)
    return f"{name} = {text}"


def temporaries(taken: Sequence[str]) -> Iterator[str]:
    """Yield v1, v2 and so on, without those that are `taken`."""
    return (name for i in count(1) if (name := f"v{i}") not in taken)
