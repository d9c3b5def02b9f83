"""Thermodynamic identities across the single-phase region. The authority is thermodynamics."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from published_fluids import GOODWIN, fluid

from workbench.fluids import departures
from workbench.fluids.states import states

MODELS = [*((name, "eos") for name in GOODWIN), ("ethane", "bwr"), ("ethene", "bwr")]
STEP = 1e-5
seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)


def around(model, fraction, log_P):
    """Return a state and its derivatives with T and with P, if its neighbours share its route."""
    low, high = model.eos.range["T"]
    T, P = low + fraction * (high - low), 10**log_P
    found = states(
        model,
        T * (1 + STEP * np.array([0, 1, -1, 0, 0])),
        P * (1 + STEP * np.array([0, 0, 0, 1, -1])),
    )
    assume(not found["flag"].any() and len(set(found["phase"])) == 1)
    assume(found["rho"][0] > 2 * model.route.lowest_density and abs(T - model.route.isobar_T) > 0.1)
    numbers = {key: x for key, x in found.items() if x.dtype == float}
    numbers["ln_f"] = np.log(numbers["fugacity_coefficient"] * numbers["P"])
    return (
        {key: x[0] for key, x in numbers.items()},
        {key: (x[1] - x[2]) / (2 * STEP * T) for key, x in numbers.items()},
        {key: (x[3] - x[4]) / (2 * STEP * P) for key, x in numbers.items()},
    )


@pytest.mark.parametrize(("name", "eos"), MODELS)
@seeded
@given(fraction=st.floats(0.01, 0.99), log_P=st.floats(4.5, 7.4))
def test_identities_along_an_isotherm(name, eos, fraction, log_P):
    model = fluid(name, eos)
    s, by_T, by_P = around(model, fraction, log_P)
    T, v, R = s["T"], 1 / s["rho"], model.eos.values["R"]
    expansion = -by_T["rho"] * v * v
    assert by_P["rho"] == pytest.approx(1 / s["dPdrho"], rel=1e-4)
    assert by_T["rho"] == pytest.approx(-s["dPdT"] / s["dPdrho"], rel=1e-5)
    assert by_P["S"] == pytest.approx(-expansion, rel=1e-4)
    assert by_P["H"] == pytest.approx(v - T * expansion, abs=1e-4 * (v + T * expansion))
    assert by_P["ln_f"] == pytest.approx(v / (R * T), rel=1e-4)
    assert by_P["Cv"] * s["dPdrho"] == pytest.approx(-T * s["d2PdT2"] * v * v, rel=1e-3, abs=1e-6)
    assert s["H"] == pytest.approx(s["U"] + s["P"] * v)
    assert s["Cp"] - s["Cv"] == pytest.approx(T * s["dPdT"] * expansion, rel=1e-5)
    mass = model.eos.values["molar_mass"]
    assert mass * s["sound_speed"] ** 2 == pytest.approx(s["Cp"] / s["Cv"] / by_P["rho"], rel=1e-4)


@pytest.mark.parametrize(("name", "eos"), MODELS)
@seeded
@given(fraction=st.floats(0.01, 0.99), log_P=st.floats(4.5, 7.4))
def test_identities_along_an_isobar(name, eos, fraction, log_P):
    """Cp = ∂H/∂T = T·∂S/∂T. A liquid reached by a heat of vaporization takes its Cp from other
    data than its H, so there the identity holds only as well as the publication's fits agree."""
    model = fluid(name, eos)
    s, by_T, _ = around(model, fraction, log_P)
    liquid = s["T"] < model.eos.values["Tc"] and s["rho"] > model.eos.values["rhoc"]
    crossed = liquid and eos == "eos" and model.route.method == "vaporization"
    assume(not crossed or s["T"] < 0.9 * model.eos.values["Tc"])
    tolerance = 0.05 if crossed else 2e-5
    assert by_T["H"] == pytest.approx(s["Cp"], rel=tolerance)
    assert s["T"] * by_T["S"] == pytest.approx(s["Cp"], rel=tolerance)


@pytest.mark.parametrize(("name", "eos"), [x for x in MODELS if x != ("ethane", "eos")])
def test_saturated_phases_have_one_gibbs_energy(name, eos):
    model = fluid(name, eos)
    T = np.linspace(model.eos.range["T"][0], model.eos.values["Tc"] - 1, 9)
    liquid, vapor = (states(model, T, saturated=side) for side in ("liquid", "vapor"))
    assert liquid["H"] - T * liquid["S"] == pytest.approx(vapor["H"] - T * vapor["S"], abs=1e-6)
    assert liquid["fugacity_coefficient"] == pytest.approx(vapor["fugacity_coefficient"])


@pytest.mark.parametrize("name", GOODWIN)
def test_the_quadrature_has_converged(name, monkeypatch):
    """Against eight times the nodes, from 0.1 K above Tc outwards and in the cold liquid."""
    model = fluid(name)
    T = model.eos.values["Tc"] + np.array([[-150], [-20], [-0.1], [0.1], [2], [200]])
    P = [1e2, 1e6, 0.99 * model.eos.values["Pc"], 1.01 * model.eos.values["Pc"], 6e7]
    coarse = states(model, T, P)
    monkeypatch.setattr(departures, "_NODES", 256)
    fine = states(model, T, P)
    for key, tolerance in {"U": 1e-3, "S": 1e-5, "Cv": 1e-3}.items():
        assert coarse[key] == pytest.approx(fine[key], abs=tolerance)
