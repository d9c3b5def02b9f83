"""Goodwin's heats of vaporization, and his enthalpy, entropy and heat capacities of a liquid."""

from workbench.forms.base import Form, Limit, Terms
from workbench.forms.curves.orthobaric import between_ends
from workbench.forms.curves.pieces import (
    BELOW_TC,
    REDUCED,
    TRIPLE_TO_CRITICAL,
    UP_TO_TC,
    first_and_rest,
    numbered,
)
from workbench.forms.formula import formula, series
from workbench.forms.registry import register


@register
def goodwin_heat_of_vaporization_1974(name: str, terms: Terms) -> Form:
    """Heat of vaporization: Σ Aᵢ x^pᵢ, with x = (Tc − T)/(Tc − Tt).

    The coefficients are in the recipe's unit. NBSIR 74-398, eq. 7.
    """
    terms = terms or numbered("A", "1/3", "2/3", 1, "4/3", "5/3", 2)
    return formula(
        name,
        f"Hvap = {series(terms)}",
        where=[TRIPLE_TO_CRITICAL],
        kind="heat_of_vaporization",
        terms=terms,
        limits=UP_TO_TC,
    )


@register
def goodwin_heat_of_vaporization_1982(name: str, terms: Terms) -> Form:
    """Heat of vaporization: A1 x^p1 + (x^ε − x) Σ Aᵢ x^pᵢ, with x = (Tc − T)/(Tc − Tt).

    The first term stands outside the sum, and is the value at Tt in the recipe's unit.
    NBS Monograph 170, eq. 9; NBSIR 79-1621, eq. 8.
    """
    terms = terms or numbered("A", 1, 0, 1, 2)
    first, rest = first_and_rest(name, terms)
    return formula(
        name,
        f"Hvap = {series(first)} + (x^epsilon - x)*({series(rest)})",
        where=[TRIPLE_TO_CRITICAL],
        kind="heat_of_vaporization",
        terms=terms,
        defaults={"epsilon": 0.38},
        limits=UP_TO_TC,
    )


@register
def goodwin_saturated_heat_capacity(name: str, terms: Terms) -> Form:
    """Heat capacity along saturation: A1 x^p1/(1 − x)^ε + Σ Aᵢ x^pᵢ, in J/(mol K); x = T/Tc.

    The first term is the one that diverges at Tc. NBSIR 74-398, eq. 8; NBS Monograph 170, eq. 23.
    """
    terms = terms or numbered("A", 1, 0, 1, 2, 3)
    first, rest = first_and_rest(name, terms)
    return formula(
        name,
        f"Csat = {series(first)}/u^epsilon + {series(rest)}",
        where=REDUCED,
        kind="saturated_heat_capacity",
        terms=terms,
        defaults={"epsilon": 0.7},
        limits=BELOW_TC,
    )


@register
def goodwin_liquid_enthalpy(name: str, terms: Terms) -> Form:
    """Saturated liquid enthalpy: (H − Hc)/(Ht − Hc) = x + (x^ε − x) Σ Aᵢ x^pᵢ, in J/mol.

    x = (Tc − T)/(Tc − Tt). NBS Monograph 170, eq. 10.
    """
    return between_ends(
        name,
        "(H - Hc)/(Ht - Hc)",
        terms or numbered("A", *range(7)),
        0.37,
        kind="liquid_enthalpy",
        starts={"Ht": ("ymin",), "Hc": ("ymax",)},
    )


@register
def goodwin_liquid_entropy_1982(name: str, terms: Terms) -> Form:
    """Saturated liquid entropy: (S − Sc)/(St − Sc) = x + (x^ε − x) Σ Aᵢ x^pᵢ, in J/(mol K).

    x = (Tc − T)/(Tc − Tt). NBS Monograph 170, eq. 11.
    """
    return between_ends(
        name,
        "(S - Sc)/(St - Sc)",
        terms or numbered("A", *range(8)),
        0.32,
        kind="liquid_entropy",
        starts={"St": ("ymin",), "Sc": ("ymax",)},
    )


@register
def goodwin_liquid_entropy_1979(name: str, terms: Terms) -> Form:
    """Saturated liquid entropy: A1 + A2 (1 − x)^ε + A3 ln x + A4 x + A5 x² + A6 x³, in J/(mol K).

    x = T/Tc. NBSIR 79-1621, eq. 9.
    """
    return formula(
        name,
        "S = A1 + A2*u^epsilon + A3*ln(x) + A4*x + A5*x^2 + A6*x^3",
        where=REDUCED,
        kind="liquid_entropy",
        coefficients=("A1", "A2", "A3", "A4", "A5", "A6"),
        defaults={"epsilon": 0.5},
        limits=UP_TO_TC,
    )


@register
def goodwin_saturated_heat_capacity_1979(name: str, terms: Terms) -> Form:
    """Heat capacity along saturation: T dS/dT of `goodwin_liquid_entropy_1979`, in J/(mol K).

    −ε A2 x/(1 − x)^(1 − ε) + A3 + A4 x + 2 A5 x² + 3 A6 x³. NBSIR 79-1621, eq. 10.
    """
    return formula(
        name,
        "Csat = -epsilon*A2*x/u^(1 - epsilon) + A3 + A4*x + 2*A5*x^2 + 3*A6*x^3",
        where=REDUCED,
        kind="saturated_heat_capacity",
        coefficients=("A2", "A3", "A4", "A5", "A6"),
        defaults={"epsilon": 0.5},
        limits=BELOW_TC,
    )


@register
def goodwin_liquid_isochoric_heat_capacity(name: str, terms: Terms) -> Form:
    """Cv of the saturated liquid: a + b x + c x² ln(1 + ε/(1 − x)), in J/(mol K); x = T/Tc.

    NBSIR 79-1621, eq. 19.
    """
    return formula(
        name,
        "Cv = a + b*x + c*x^2*ln(1 + epsilon/u)",
        where=REDUCED,
        kind="liquid_isochoric_heat_capacity",
        coefficients=("a", "b", "c"),
        defaults={"epsilon": 53.0},
        limits=BELOW_TC,
    )


@register
def goodwin_isobaric_heat_capacity(name: str, terms: Terms) -> Form:
    """Cp along one supercritical isobar, up to its maximum k Cm at Tm, in J/(mol K).

    ln(Cm − Cp/k) = A1 + A2 x²/(1 − x) + A3 x² + A4 x³ + A5 x⁴, with x = (T − Tt)/(Tm − Tt).
    NBSIR 74-398, eq. 9, as its program has it: the text prints a product for the difference.
    """
    return formula(
        name,
        "ln(Cm - Cp/k) = A1 + A2*x^2/(1 - x) + A3*x^2 + A4*x^3 + A5*x^4",
        where=["x = (T - Tt)/(Tm - Tt)"],
        kind="isobaric_heat_capacity",
        coefficients=("A1", "A2", "A3", "A4", "A5"),
        defaults={"k": 1.0},
        limits=(Limit("T", "Tm", included=False),),
        starts={"Cm": ("1.01*ymax", "1.2*ymax"), "Tm": ("1.03*xmax", "1.2*xmax")},
    )
