"""Pieces that several forms share."""

from workbench.errors import InputError
from workbench.forms.base import Limit, Terms

UP_TO_TC = (Limit("T", "Tc"),)
BELOW_TC = (Limit("T", "Tc", included=False),)
TC_STARTS = ("1.001*xmax", "1.05*xmax", "1.3*xmax")

REDUCED = ("x = T/Tc", "u = (Tc - T)/Tc")  # u is 1 − x, written so that it is exactly 0 at Tc
TRIPLE_TO_CRITICAL = "x = (Tc - T)/(Tc - Tt)"
DEPARTURE = "Y = (y - x)/(x^epsilon - x)"


def numbered(letter: str, *exponents: float | str) -> Terms:
    """Name a coefficient for each exponent: A1, A2 and so on."""
    return {f"{letter}{i}": exponent for i, exponent in enumerate(exponents, 1)}


def first_and_rest(name: str, terms: Terms) -> tuple[Terms, Terms]:
    """Split the terms of a form that treats its first term apart from the others."""
    if len(terms) < 2:
        raise InputError(f'the form "{name}" needs at least two terms')
    first, *rest = terms.items()
    return dict([first]), dict(rest)


def require_free_names(name: str, terms: Terms, *taken: str) -> None:
    """Refuse a term that bears the name of one of the form's own coefficients."""
    for coefficient in taken:
        if coefficient in terms:
            raise InputError(
                f'the form "{name}" has its own coefficient "{coefficient}"; rename that term'
            )
