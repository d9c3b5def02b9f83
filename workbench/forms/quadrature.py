"""Gauss-Legendre quadrature that keeps derivatives and the complex step."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from workbench.forms.jet import Jet, Number, derivatives
from workbench.forms.recording import Recording

NODES = 48


@cache
def gauss(nodes: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the nodes and weights of the Gauss-Legendre rule on [0, 1]."""
    x, w = np.polynomial.legendre.leggauss(nodes)
    return (x + 1) / 2, w / 2


def integral(
    function: Callable[[Number], Number], low: Number, high: Number, nodes: int = NODES
) -> Number:
    """Return ∫ function(x) dx between two positive limits, by Gauss nodes spaced in ln x.

    The integrand must be smooth. `high` may be a jet, and the integrand then takes jets too.
    """
    if isinstance(high, Recording):
        return high.integral_from(low, function)
    if isinstance(high, Jet):
        end, order = high.parts[0], len(high.parts) - 1
        slopes = derivatives(function, end, max(order - 1, 0))
        return high.compose([integral(function, low, end, nodes), *slopes])
    span = np.log(high / low)
    shape = (-1,) + (1,) * max(np.ndim(span), np.ndim(function(high)))
    u, w = (part.reshape(shape) for part in gauss(nodes))
    x = low * np.exp(span * u)
    return span * np.sum(w * x * function(x), axis=0)
