"""Melting lines."""

from workbench.forms.base import Form, Limit, Terms
from workbench.forms.formula import formula
from workbench.forms.registry import register


@register
def simon(name: str, terms: Terms) -> Form:
    """Simon's melting pressure: P = Pt + A ((T/Tt)^c − 1), with A in the recipe's unit.

    NBS Monograph 170, eq. 1.
    """
    return formula(
        name,
        "P = Pt + A*((T/Tt)^c - 1)",
        kind="melting",
        coefficients=("A", "c"),
        limits=(Limit("T", "Tt", upper=False),),
        starts={"c": ("1.5", "3")},
    )
