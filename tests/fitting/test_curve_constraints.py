"""Constraints in recipes, against scipy's SLSQP and against the curve itself."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import append
from scipy.optimize import minimize

import workbench as wb

CUBIC = "y = a + b*x + c*x^2 + d*x^3"
X = np.linspace(0, 1, 25)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_random_constrained_cubics_are_feasible_and_as_low_as_scipy_s(seed):
    rng = np.random.default_rng(seed)
    y, pinned = rng.standard_normal(25) + np.sin(7 * X), float(rng.standard_normal())
    constraints = [{"at": 0.5, "value": pinned}, {"over": [0, 1], "derivative": 1, "min": 0}]
    frame = pd.DataFrame({"x": X, "y": y})
    result = wb.fit(form=CUBIC, data=frame, residual="absolute", constraints=constraints)
    curve = np.polynomial.Polynomial([result.params[name].value for name in "abcd"])
    grid = np.linspace(0, 1, 2001)
    assert result.converged
    assert curve(0.5) == pytest.approx(pinned, abs=1e-10)
    assert curve.deriv()(grid).min() > -1e-5
    basis, slopes = np.vander(X, 4, True), np.vander(grid, 3, True) * [1, 2, 3]
    peer = minimize(
        lambda c: np.sum((basis @ c - y) ** 2),
        [pinned, 0, 0, 0],
        method="SLSQP",
        constraints=[
            {"type": "eq", "fun": lambda c: c @ 0.5 ** np.arange(4) - pinned},
            {"type": "ineq", "fun": lambda c: slopes @ c[1:]},
        ],
        options={"ftol": 1e-12},
    )
    assert np.sum((curve(X) - y) ** 2) == pytest.approx(peer.fun, rel=1e-5)


def test_the_report_says_which_inequalities_are_active():
    frame = pd.DataFrame({"x": X, "y": np.sin(3 * X)})
    constraints = [{"over": [0, 1], "max": 0.9}, {"over": [0, 1], "min": -5}]
    result = wb.fit(form=CUBIC, data=frame, residual="absolute", constraints=constraints)
    assert [c["active"] for c in result.to_dict()["constraints"]] == [True, False]
    assert result.predict(np.linspace(0, 1, 999)).max() == pytest.approx(0.9, abs=1e-6)


@pytest.mark.parametrize(
    "extra", ['at = "Tc"\nvalue = "4.3 MPa"', 'over = [300, "Tc"]\nmax = "4 MPa"']
)
def test_contradictory_constraints_fail_the_fit_and_are_named(space, run, extra):
    append("fits/propane/vapor_pressure.toml", f"\n[[constraints]]\n{extra}\n")
    ran = run("fit", "propane/vapor_pressure")
    assert (ran.status, ran.out, ran.err.count("\n")) == (1, "", 1)
    for words in ("fits/propane/vapor_pressure.toml", "constraints[1]", "constraints[3]"):
        assert words in ran.err


def test_the_critical_isochore_follows_the_current_vapor_pressure(space):
    """The two slopes are compared by finite differences."""
    recipe = space / "fits/propane/vapor_pressure.toml"
    recipe.write_text(recipe.read_text().replace("0.081126", "0.0815"))
    wb.fit("propane/vapor_pressure", save=True)
    wb.fit("propane/vapor_density", save=True)
    at, above = wb.fit("propane/eos").predict(T=[369.85, 369.8501], rho=5000)
    assert (above - at) / 1e-4 == pytest.approx(81500, rel=1e-5)
