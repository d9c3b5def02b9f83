"""Virial coefficients, reduced with the critical density: Z = 1 + Bρ + Cρ²."""

from workbench.forms.base import Form, Terms
from workbench.forms.curves.pieces import numbered
from workbench.forms.formula import formula, series
from workbench.forms.registry import register


def _virial(name: str, kind: str, equation: str, terms: Terms, **starts: tuple[str, ...]) -> Form:
    return formula(name, equation, where=["x = T/Tc"], kind=kind, terms=terms, starts=starts)


@register
def virial_series(name: str, terms: Terms) -> Form:
    """Second virial coefficient: B ρc = Σ Bᵢ x^pᵢ, with x = T/Tc.

    Its own exponents are McGlashan's, as in NBSIR 74-398, eq. 4-a.
    """
    terms = terms or numbered("B", 0, -1, -2, -4.5)
    return _virial(name, "second_virial", f"B*rhoc = {series(terms)}", terms)


@register
def goodwin_second_virial(name: str, terms: Terms) -> Form:
    """Second virial coefficient: B ρc = (1 − (T0/T)^(1/4)) Σ Bᵢ x^pᵢ, with x = T/Tc.

    T0 is the Boyle temperature. NBSIR 74-398, appendix E.
    """
    terms = terms or numbered("B", 0, -0.25, -1, -2, -3)
    equation = f"B*rhoc = (1 - (T0/T)^0.25)*({series(terms)})"
    return _virial(name, "second_virial", equation, terms, T0=("1.2*xmax", "2*xmax"))


@register
def goodwin_third_virial(name: str, terms: Terms) -> Form:
    """Third virial coefficient: C ρc² = (1 − T0/T) Σ Cᵢ x^pᵢ, with x = T/Tc.

    C is zero at T0. NBSIR 74-398, eq. 4-b; NBS Monograph 170, eq. 5b.
    """
    terms = terms or numbered("C", -1, -3, -5)
    equation = f"C*rhoc^2 = (1 - T0/T)*({series(terms)})"
    return _virial(name, "third_virial", equation, terms, T0=("0.8*xmin", "1.1*xmin"))
