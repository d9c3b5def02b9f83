"""Density and saturation, for every family of equation."""

import json
from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
from published_fluids import GOODWIN, WORKSPACE, fluid

from workbench.errors import InputError
from workbench.fluids.correlation import Correlation
from workbench.fluids.eos import eos_of
from workbench.fluids.fluid import Fluid
from workbench.fluids.states import states
from workbench.forms.eos.helmholtz_base import MECHANICAL, HelmholtzForm
from workbench.forms.formula import formula

R, TC, RHOC = 8.314, 300.0, 7000.0
PC = 0.375 * RHOC * R * TC
VAN_DER_WAALS = Correlation(
    "user/eos",
    formula(
        "own",
        "P = rho*R*T/(1 - b*rho) - a*rho^2",
        kind="pvt",
        target="P",
        inputs=("T", "rho"),
        coefficients=("a", "b"),
    ),
    {"R": R, "a": 3 * PC / RHOC**2, "b": 1 / (3 * RHOC)},
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Multiparameter(HelmholtzForm):
    """Sums of n·δ^d·τ^t·exp(−δ^l − η(δ − ε)² − β(τ − γ)²), with wild loops in the dome."""

    rows: tuple

    def residual(self, orders, T, rho, values, upstream):
        delta, tau, totals = rho / values["rhoc"], values["Tc"] / T, [0.0] * len(orders)
        for n, d, t, ell, eta, epsilon, beta, gamma in self.rows:
            decay = delta**ell if ell else 0.0
            bell = eta * (delta - epsilon) ** 2 + beta * (tau - gamma) ** 2
            term = n * delta**d * tau**t * np.exp(-decay - bell)
            x = d - ell * decay - 2 * eta * delta * (delta - epsilon)
            y = t - 2 * beta * tau * (tau - gamma)
            by_rho = (1, x, x * x - d - ell * (ell - 1) * decay - 2 * eta * delta**2)
            by_tau = (1, y, y * y - t - 2 * beta * tau**2)
            totals = [
                s + term * by_rho[i] * by_tau[j] for s, (i, j) in zip(totals, orders, strict=True)
            ]
        return totals

    def ideal(self, j, T, rho, values, upstream):
        raise AssertionError("the mechanical properties need no ideal gas")

    def latex(self):
        return []


@cache
def reference():
    """Return CoolProp's PropsSI and its equation for propane, that of Lemmon et al. (2009)."""
    coolprop = pytest.importorskip("CoolProp.CoolProp")
    eos = json.loads(coolprop.get_fluid_param_string("Propane", "JSON"))[0]["EOS"][0]
    keys = ("n", "d", "t", "l", "eta", "epsilon", "beta", "gamma")
    rows = [
        row
        for part in eos["alphar"]
        for row in zip(*(part.get(key, [0] * len(part["n"])) for key in keys), strict=True)
    ]
    form = Multiparameter(name="test", coefficients=(), outputs=MECHANICAL, rows=tuple(rows))
    point = eos["STATES"]["reducing"]
    values = {"R": eos["gas_constant"], "Tc": point["T"], "rhoc": point["rhomolar"]}
    return coolprop.PropsSI, Correlation("test/helmholtz", form, values)


@pytest.mark.parametrize("name", GOODWIN)
def test_density_is_a_stable_root_from_the_triple_point_to_70_mpa(name):
    """P(T, ρ) = P, on the side that the vapor pressure says, also beside the critical point."""
    eos, random = fluid(name).eos, np.random.default_rng(1)
    Tc, rhoc = eos.values["Tc"], eos.values["rhoc"]
    close = random.choice([-1, 1], (2, 1500)) * 10 ** random.uniform(-8, -1, (2, 1500))
    T = np.append(random.uniform(eos.values["Tt"], 700, 3000), Tc * (1 + close[0]))
    P = np.append(10 ** random.uniform(-2, 7.85, 3000), eos(T=Tc, rho=rhoc) * (1 + close[1]))
    rho = eos_of(eos).density(T, P)
    back, slope = eos.derivatives("rho", 1, T=T, rho=rho)
    assert np.all(abs(back - P) <= 1e-10 * (P + rho * slope))
    assert np.all(slope > 0)
    Ps, liquid, vapor = eos_of(eos).saturation(T)
    assert np.all(np.where(Ps < P, rho >= liquid * (1 - 1e-12), rho < vapor)[Tc > T])


@pytest.mark.parametrize("name", [*(f"{name}/eos" for name in GOODWIN), "ethane/bwr"])
def test_metastable_roots_go_as_far_as_the_spinodal(name):
    """The spinodal is found here by scanning the isotherm."""
    eos = WORKSPACE.published_model(name)
    T = 0.97 * eos.values["Tc"]
    Ps, liquid, vapor = map(float, eos_of(eos).saturation(T))
    assert eos_of(eos).density(T, Ps * np.array([1 - 1e-9, 1 + 1e-9])) == pytest.approx(
        [vapor, liquid]
    )
    assert eos_of(eos).density(T, 1.001 * Ps, "vapor") == pytest.approx(1.01 * vapor, rel=0.01)
    assert eos_of(eos).density_near(T, 0.999 * Ps, 1.1 * liquid) == pytest.approx(
        0.999 * liquid, rel=1e-3
    )
    highest = eos(T=T, rho=np.linspace(vapor, eos.values["rhoc"], 4000)).max()
    assert np.isnan(eos_of(eos).density_near(T, 1.0001 * highest, vapor))
    assert np.isnan(eos_of(eos).density(T, 1.0001 * highest, "vapor"))


def test_maxwell_criterion_for_a_users_formula():
    """Van der Waals' fluid at 0.9 Tc: the textbook solution of Maxwell's construction."""
    found = eos_of(VAN_DER_WAALS).saturation([0.9 * TC, 1.01 * TC])
    expected = np.array([0.646998 * PC, 1.657270 * RHOC, 0.425742 * RHOC])
    assert np.array(found)[:, 0] == pytest.approx(expected, rel=2e-6)
    assert np.isnan(np.array(found)[:, 1]).all()


def test_density_of_a_users_formula_is_the_cubics_stable_root():
    """The roots of the cubic by numpy, and their Gibbs energies in closed form."""
    random, a, b = np.random.default_rng(2), *(VAN_DER_WAALS.values[key] for key in "ab")
    T, P = TC * random.uniform(0.4, 2, 300), PC * 10 ** random.uniform(-3, 1.2, 300)
    for t, p, found in zip(T, P, eos_of(VAN_DER_WAALS).density(T, P), strict=True):
        roots = np.roots([a * b, -a, R * t + p * b, -p])
        rho = roots[np.isreal(roots)].real
        gibbs = R * t * np.log(rho / (1 - b * rho)) - a * rho + p / rho
        assert found == pytest.approx(rho[np.argmin(gibbs)], rel=1e-9)


def test_a_start_between_the_spinodals_goes_to_its_own_side():
    eos = VAN_DER_WAALS.with_values({"rhoc": RHOC})
    P, liquid, vapor = map(float, eos_of(eos).saturation(0.9 * TC))
    found = eos_of(eos).density_near(0.9 * TC, P, [0.9 * RHOC, 1.1 * RHOC])
    assert found == pytest.approx([vapor, liquid])


def test_a_multiparameter_equation_agrees_with_coolprop():
    props, eos = reference()
    random = np.random.default_rng(3)
    T = np.append(random.uniform(100, 600, 1500), random.uniform(368, 372, 500))
    P = np.append(10 ** random.uniform(-1, 7.8, 1500), random.uniform(4.1e6, 4.4e6, 500))
    found = states(Fluid("test", eos), T, P)
    for own, theirs in {
        "rho": "Dmolar",
        "dPdT": "d(P)/d(T)|Dmolar",
        "dPdrho": "d(P)/d(Dmolar)|T",
        "d2PdT2": "d(d(P)/d(T)|Dmolar)/d(T)|Dmolar",
    }.items():
        assert found[own] == pytest.approx(props(theirs, "T", T, "P", P, "Propane"), rel=1e-6)
    near = eos_of(eos).density_near(T, P, found["rho"] * np.where(found["rho"] > 5000, 1.02, 0.98))
    assert near == pytest.approx(found["rho"], rel=1e-8)


def test_saturation_of_a_multiparameter_equation_agrees_with_coolprop():
    props, eos = reference()
    T = np.append(np.linspace(85.6, 369, 40), [369.8, 369.88])
    expected = [
        props(key, "T", T, "Q", q, "Propane") for key, q in [("P", 0), ("Dmolar", 0), ("Dmolar", 1)]
    ]
    P, *densities = eos_of(eos).saturation(T)
    assert pytest.approx(expected[0], rel=1e-6, abs=2e-7) == P  # its own rounding, in a cold liquid
    assert np.array(densities) == pytest.approx(np.array(expected[1:]), rel=1e-6, abs=0)
    slope = (eos_of(eos).saturation(T + 1e-4)[0] - eos_of(eos).saturation(T - 1e-4)[0]) / 2e-4
    assert eos_of(eos).pressure_slope(T) == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("name", ["propane/eos", "ethane/eos", "ethene/bwr"])
def test_impossible_inputs_give_nan_and_shapes_are_kept(name):
    eos = WORKSPACE.published_model(name)
    T, P = [np.nan, -1, 0, np.inf, 300, 300, 300], [1e5, 1e5, 1e5, 1e5, -1, np.nan, np.inf]
    assert np.isnan(eos_of(eos).density(T, P)).all()
    assert eos_of(eos).density(400, 0) == 0
    assert eos_of(eos).density([[300], [400]], [1e5, 1e6, 1e7]).shape == (2, 3)
    assert eos_of(eos).density([], []).shape == eos_of(eos).density_near([], [], []).shape == (0,)
    assert eos_of(eos).saturation([])[0].shape == (0,)


def test_mistakes_are_named():
    with pytest.raises(InputError, match="not an equation of state"):
        eos_of(WORKSPACE.published_model("propane/vapor_pressure")).density(300, 1e5)
    with pytest.raises(InputError, match='did you mean "vapor"'):
        eos_of(fluid("propane").eos).density(300, 1e5, "vapour")
