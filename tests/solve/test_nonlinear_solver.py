"""Nonlinear least squares against closed forms and scipy, and its behaviour when it fails."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from problems import complex_step, curve_fit
from scipy.optimize import least_squares, minimize

from workbench.errors import FitError, InputError
from workbench.solve import Problem, solve
from workbench.solve.robust import BEND

X = np.linspace(0.1, 3, 30)
DECAY = {"x": X, "y": 3 * np.exp(-1.3 * X) + 0.5 + 0.02 * np.random.default_rng(1).normal(size=30)}
both_paths = pytest.mark.parametrize("nearly_linear", [False, True])


def decay(data=DECAY, **options):
    return curve_fit("y = a*exp(-b*x) + c", data, {"a": 2.0, "b": 0.5, "c": 0.1}, **options)


def with_gradients(function):
    return lambda x: (function(x), complex_step(function)(x))


def nearest(target, start, constraints, **options):
    """The problem of the nearest point to a target."""
    unit, functions = np.eye(2), with_gradients(constraints)
    return Problem("xy", start, lambda x: x - target, lambda x: unit, functions, **options)


@both_paths
@pytest.mark.parametrize("loss", ["linear", "huber"])
@pytest.mark.parametrize("constraints", [None, with_gradients(lambda p: p[:1] * p[1:2] - 4)])
def test_a_fit_capped_at_two_evaluations_has_not_converged(nearly_linear, loss, constraints):
    problem = decay(nearly_linear=nearly_linear, constraints=constraints)
    solution = solve(problem, loss, max_evaluations=2)
    assert (solution.converged, solution.evaluations) == (False, 2)
    assert "limit of 2 evaluations" in solution.message
    assert_allclose(solution.residuals, problem.residuals(solution.x))


def test_nan_at_the_start_blames_the_model():
    with pytest.raises(FitError, match=r"at 20 of 30 points.*a = 1\.05.*the model, not the data"):
        solve(curve_fit("y = ln(a - x)", DECAY, {"a": 1.05}))


@both_paths
def test_a_step_to_nan_is_shortened(nearly_linear):
    problem = curve_fit("y = ln(a - x)", {"x": X, "y": np.log(3.001 - X)}, {"a": 50.0})
    tried = []

    def residuals(x):
        tried.append(problem.residuals(x))
        return tried[-1]

    solution = solve(replace(problem, residuals=residuals, nearly_linear=nearly_linear))
    assert np.isnan(tried).any()
    assert solution.converged
    assert solution.x == pytest.approx(3.001, rel=1e-12)


@both_paths
def test_a_minimum_beyond_the_domain_is_not_called_converged(nearly_linear):
    data = {"x": X, "y": np.maximum(2.5 - X, 0) ** 1.5}
    problem = curve_fit("y = (a - x)^1.5", data, {"a": 4.0}, nearly_linear=nearly_linear)
    assert "where the model has no value" in solve(problem).message
    bounded = solve(replace(problem, start=[2.0], lower=[X.max()]))
    assert (bounded.converged, bounded.at_bound, len(bounded.residuals)) == (True, ("a",), 30)
    assert bounded.x == pytest.approx(X.max(), rel=1e-12)


@both_paths
def test_bounds_agree_with_scipy(nearly_linear):
    problem = decay(upper=[np.inf, 1.0, np.inf], nearly_linear=nearly_linear)
    solution = solve(problem)
    bounds = (-np.inf, problem.upper)
    peer = least_squares(problem.residuals, problem.start, bounds=bounds, ftol=1e-14, gtol=1e-14)
    assert_allclose(solution.x, peer.x, rtol=1e-6)
    assert (solution.at_bound, solution.dof, solution.covariance[1].any()) == (("b",), 28, False)


def test_equal_bounds_fix_a_parameter_and_crossed_ones_are_refused():
    assert solve(decay(lower=[-9, 1, -9], upper=[9, 1, 9])).x[1] == 1
    with pytest.raises(FitError, match="b cannot be both"):
        solve(decay(lower=[0, 2, 0], upper=[9, 1, 9]))


@both_paths
def test_parameters_that_occur_only_as_a_product_are_undetermined(nearly_linear):
    start = {"a": 1.0, "k": 2.0, "b": 1.0, "c": 0.0}
    solution = solve(curve_fit("y = a*k*exp(-b*x) + c", DECAY, start, nearly_linear=nearly_linear))
    assert (solution.converged, solution.undetermined, solution.dof) == (True, ("a", "k"), 27)
    assert_allclose(solution.residuals, solve(decay()).residuals, atol=1e-9)


def test_parameters_that_run_off_to_infinity_have_not_converged():
    """A decay can only approach data that curve the other way, as a tends to infinity."""
    data = {"x": X, "y": 5 - X - 0.1 * X**2}
    solution = solve(decay(data, lower=[0, 0, -np.inf]))
    assert not solution.converged


def test_a_problem_that_is_all_linear_or_exact_at_its_start_converges():
    line = curve_fit("y = a + b*x", {"x": X, "y": 2 * X}, {"a": 0.0, "b": 0.0})
    assert_allclose(solve(line).x, [0, 2], atol=1e-14)
    exact = solve(replace(line, start=[0.0, 2.0]), "huber")
    assert (exact.converged, exact.robust_weights.min()) == (True, 1)


@both_paths
@pytest.mark.parametrize("start", [(1.0, 0.0), (-3.0, 0.5), (0.0, 0.0)])
@pytest.mark.parametrize("equality", [True, False])
@pytest.mark.parametrize("distance", [1.2, 5.0, 100.0])
def test_the_nearest_point_of_a_circle(start, equality, distance, nearly_linear):
    """It lies on the radius through the target. Gauss-Newton alone diverges beyond distance 2."""
    direction = np.array([0.6, 0.8])
    problem = nearest(distance * direction, start, lambda p: np.array([1 - p @ p]))
    solution = solve(replace(problem, equality=[equality], nearly_linear=nearly_linear))
    assert solution.converged
    assert_allclose(solution.x, direction, atol=1e-6)
    assert solution.x @ solution.x == pytest.approx(1, abs=1e-12)
    assert solution.active == (() if equality else (0,))
    assert_allclose(solution.covariance @ direction, 0, atol=1e-6)


def test_redundant_nonlinear_constraints_are_met():
    problem = nearest([0, 1], [5.0, 5.0], lambda p: np.array([p[0] - 2, p[0] ** 2 - 4]))
    assert_allclose(solve(problem).x, [2, 1], rtol=1e-12)


def test_contradictory_constraints_are_named():
    def constraints(p):
        return np.array([p[1] + 9, 1 - p @ p, p[0] - 2])

    names = ["harmless", "in the circle", "far right"]
    problem = nearest([0, 1], [0.3, 0.2], constraints, constraint_names=names, equality=[False] * 3)
    with pytest.raises(FitError, match='s "in the circle" and "far right" contradict'):
        solve(problem)


def test_a_bound_that_contradicts_a_constraint_is_named():
    with pytest.raises(FitError, match='"constraint 1" and "x ≤ 1" contradict'):
        solve(nearest([0, 1], [0.0, 0.0], lambda p: p[:1] - 2, upper=[1, np.inf]))


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(st.integers(0, 2**32).map(np.random.default_rng), st.booleans())
def test_random_constraints_hold_and_slsqp_finds_nothing_better(random, nearly_linear):
    """A curve through one point, and below another curve on a grid."""
    truth = random.uniform([2, 0.8, 0.2], [4, 2, 0.8])
    grid = np.r_[random.uniform(0, 3), np.linspace(0, 4, 200)]
    equality = np.arange(201) == 0

    def curve(p):
        return p[0] * np.exp(-p[1] * grid) + p[2]

    def constraints(p):
        return np.where(equality, 1.0, 1.03) - curve(p) / curve(truth)

    functions = with_gradients(constraints)
    problem = decay(constraints=functions, equality=equality, nearly_linear=nearly_linear)
    solution = solve(problem)
    c = constraints(solution.x)
    assert solution.converged
    assert abs(c[0]) < 1e-12
    assert c.min() > -1e-12
    assert_allclose(c[list(solution.active)], 0, atol=1e-7)
    peer = minimize(
        lambda p: np.sum(problem.residuals(p) ** 2),
        truth,
        method="SLSQP",
        constraints=[
            {"type": "eq", "fun": lambda p: constraints(p)[:1]},
            {"type": "ineq", "fun": lambda p: constraints(p)[1:]},
        ],
        tol=1e-12,
    )
    assume(peer.success)
    assert solution.residuals @ solution.residuals <= peer.fun * (1 + 1e-7)


@pytest.mark.parametrize("loss", ["huber", "soft_l1"])
@pytest.mark.parametrize("scale", [None, 0.05])
def test_robust_losses_agree_with_scipy_and_expose_the_outliers(loss, scale):
    problem = decay({"x": X, "y": DECAY["y"] + np.isin(np.arange(30), [7, 20])})
    solution = solve(problem, loss, scale)
    options = {"loss": loss, "f_scale": BEND[loss] * solution.scale, "ftol": 1e-15, "gtol": 1e-15}
    peer = least_squares(problem.residuals, problem.start, problem.jacobian, **options)
    assert solution.converged
    assert_allclose(solution.x, peer.x, rtol=1e-6)
    assert solution.scale == (scale or pytest.approx(0.02, rel=0.4))
    assert np.flatnonzero(solution.robust_weights < 0.4).tolist() == [7, 20]


@pytest.mark.parametrize("loss", ["huber", "soft_l1"])
def test_robust_losses_are_95_percent_efficient_on_normal_errors(loss):
    """The efficiency of an M-estimator is E[zψ]²/E[ψ²] (Huber, Robust Statistics, 1981)."""
    z = np.linspace(-8, 8, 16001)
    density, k = np.exp(-z * z / 2), BEND[loss]
    psi = np.clip(z, -k, k) if loss == "huber" else z / np.hypot(1, z / k)
    efficiency = np.average(z * psi, weights=density) ** 2 / np.average(psi**2, weights=density)
    assert efficiency == pytest.approx(0.95, abs=1e-3)


def test_a_robust_fit_of_exact_data_ignores_its_one_outlier():
    data = {"x": X, "y": 1 + 2 * X + (np.arange(30) == 4)}
    solution = solve(curve_fit("y = a + b*x", data, {"a": 0.0, "b": 0.0}), "huber")
    assert solution.converged
    assert_allclose(solution.x, [1, 2], rtol=1e-9)


def test_wrong_options_are_refused():
    with pytest.raises(InputError, match='did you mean "huber"'):
        solve(decay(), "hubert")
    with pytest.raises(InputError, match="must be positive"):
        solve(decay(), "huber", scale=0)
