"""A number that records what a form does with it, so that the form can be exported as source."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

from workbench.forms.jet import Number


class Recording(ABC):
    """It takes numpy's arithmetic and `where`, but is one scalar, and cannot go into an array."""

    @abstractmethod
    def integral_from(self, low: Number, function: Callable[[Number], Number]) -> Number:
        """Record a quadrature up to this number as one step."""
