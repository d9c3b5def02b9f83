"""The forms of the equations of state and the ideal gases, and their derivatives."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.mathtext import MathTextParser
from published_fluids import GOODWIN, WORKSPACE, fluid, printed

from workbench.errors import InputError
from workbench.fluids.eos import eos_of
from workbench.forms.registry import get_form

EQUATIONS = [f"{name}/eos" for name in GOODWIN] + ["ethane/bwr", "ethene/bwr"]
REDUCED_T = np.array([0.9, 1.02, 1.3, 1.1, 1.05, 0.95, 0.6, 0.4])
REDUCED_RHO = np.array([0.02, 0.6, 0.2, 0.97, 1.2, 2.0, 2.8, 3.3])


def sample(eos):
    return {"T": REDUCED_T * eos.values["Tc"], "rho": REDUCED_RHO * eos.values["rhoc"]}


def difference(function, x, step):
    """A central difference of the fourth order."""
    near, far = (function(x + k * step) - function(x - k * step) for k in (1, 2))
    return (8 * near - far) / (12 * step)


@pytest.mark.parametrize("by", ["T", "rho"])
@pytest.mark.parametrize("name", EQUATIONS)
def test_each_derivative_of_pressure_matches_a_difference_of_the_one_before(name, by):
    eos = WORKSPACE.published_model(name)
    state = sample(eos)
    exact = eos.derivatives(by, 3, **state)
    for order in range(3):
        numerical = difference(
            lambda x, order=order: eos.derivatives(by, order, **{**state, by: x})[order],
            state[by],
            1e-4 * state[by],
        )
        floor = 1e-9 * abs(exact[order]) / state[by] + 1e-12 * exact[0] / state[by] ** (order + 1)
        assert np.all(abs(exact[order + 1] - numerical) <= 2e-6 * abs(numerical) + abs(floor))


def with_change(eos, role, key, value):
    if not role:
        return eos.with_values({key: value})
    changed = {**eos.upstream, role: eos.upstream[role].with_values({key: value})}
    for other, curve in changed.items():
        if role in curve.upstream:
            changed[other] = replace(curve, upstream={**curve.upstream, role: changed[role]})
    return replace(eos, upstream=changed)


@pytest.mark.parametrize("name", EQUATIONS)
def test_the_complex_step_matches_a_difference_in_every_number(name):
    """Own and upstream coefficients and constants, in the pressure and in its slope."""
    eos = WORKSPACE.published_model(name)
    state = sample(eos)
    scale = np.array(eos.derivatives("rho", 1, **state))
    for role, model in {"": eos, **eos.upstream}.items():
        for key in (*model.form.coefficients, *model.form.constants):
            if key == "molar_mass" or (role and key in ("Tc", "rhoc")):
                continue

            def slopes(value, role=role, key=key):
                return np.array(with_change(eos, role, key, value).derivatives("rho", 1, **state))

            x = model.values[key]
            exact = slopes(x * (1 + 1e-30j)).imag / 1e-30
            numerical = x * difference(slopes, x, 1e-6 * x)
            assert np.all(abs(exact - numerical) <= 1e-4 * (abs(numerical) + abs(scale))), key


@pytest.mark.parametrize("name", GOODWIN)
def test_isochores_start_on_the_boundary_down_to_below_the_triple_point(name):
    """By construction P = Ps at Ts, so Ts(ρ) must invert the boundary, however near to Tc."""
    eos = fluid(name).eos
    Tc, Tt = eos.values["Tc"], eos.values["Tt"]
    T = np.append(np.linspace(0.85 * Tt, Tc - 1, 60), Tc - np.geomspace(1, 1e-9, 19))
    P, liquid, vapor = eos_of(eos).saturation(T)
    for rho in (liquid, vapor):
        assert eos.form.boundary(rho, eos.values, eos.upstream) == pytest.approx(T, rel=2e-12)
    assert eos(T=T, rho=vapor) == pytest.approx(P, rel=1e-10)


@pytest.mark.parametrize(
    ("name", "Pc", "slope"),
    [
        ("ethane", 48.755014373e5, None),
        ("propane", 4.24746e6, 81126),
        ("n-butane", 37.961199413e5, 63131),
    ],
)
def test_the_critical_point(name, Pc, slope):
    """The printed critical pressures and slopes; the isotherm is flat there to second order."""
    eos = fluid(name).eos
    point = {"T": eos.values["Tc"], "rho": eos.values["rhoc"]}
    assert eos.derivatives("rho", 2, **point) == pytest.approx([Pc, 0, 0], rel=1e-8, abs=1e-9)
    if slope:
        assert eos.derivatives("T", 1, **point)[1] == pytest.approx(slope, abs=0.5)


def test_the_functions_of_density_match_the_print():
    """NBSIR 74-398, table 11."""
    eos, (table, digit) = fluid("ethane").eos, printed("ethane", "eos_density_functions")
    found = eos.form.variables(["Ts"], {**eos.values, "rho": table["rho"]}, eos.upstream)
    for own, column in zip(("Ts", "theta", "Ps", "B", "C"), list(digit)[1:], strict=True):
        assert np.nanmax(abs(found[own] - table[column]) / digit[column]) < 0.6


def test_psi_is_zero_below_theta():
    """NBSIR 74-398, table 12, Pal's point 501: inside the two-phase region, 48.166 bar."""
    assert fluid("ethane").eos(T=304.721, rho=6137.3) == pytest.approx(48.166e5, abs=50)


@pytest.mark.parametrize(
    ("name", "H", "S"),
    [("ethane", 0.06, 6e-4), ("propane", 0.06, 0.0025), ("n-butane", 0.1, 0.0012)],
)
def test_ideal_gases_match_their_tables(name, H, S):
    """Tables 14, 9 and 11 of the reports. The last two carry the error of a midpoint rule."""
    gas, (table, _) = fluid(name).route.parts["ideal_gas"], printed(name, "ideal_gas_table")
    for quantity, tolerance in (("H", H), ("S", S), ("Cp", 0.006)):
        assert np.nanmax(abs(gas(quantity, T=table["T"]) - table[quantity])) < tolerance


@pytest.mark.parametrize("name", GOODWIN)
def test_ideal_gas_functions_are_consistent(name):
    """Cp = dH/dT = T·dS/dT, by jets and by differences."""
    gas, T = fluid(name).route.parts["ideal_gas"], np.array([100.0, 300.0, 650.0])
    for quantity, slope in (("H", gas("Cp", T=T)), ("S", gas("Cp", T=T) / T)):
        assert gas.derivatives("T", 1, quantity, T=T)[1] == pytest.approx(slope, rel=1e-9)
        numerical = difference(lambda x, quantity=quantity: gas(quantity, T=x), T, 0.1)
        assert numerical == pytest.approx(slope, rel=1e-7)


@pytest.mark.parametrize("name", [*EQUATIONS, *(f"{name}/ideal_gas" for name in GOODWIN)])
def test_equations_can_be_typeset(name):
    for line in WORKSPACE.published_model(name).form.latex():
        assert MathTextParser("path").parse(f"${line}$").width > 0


@pytest.mark.parametrize(
    ("form", "terms"),
    [
        ("bwr", {"a": 2}),
        ("bwr", {"a": [1, 0]}),
        ("bwr", {"a": [4, 0, 1]}),
        ("goodwin_ideal_gas_1974", {"A1": 0}),
        ("goodwin_eos_1982", {"B1": 0}),
    ],
)
def test_impossible_terms_are_refused(form, terms):
    with pytest.raises(InputError, match=form):
        get_form(form, terms)
