"""Linear least squares against identities, scipy and the optimality conditions."""

import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.linalg import norm
from numpy.polynomial.chebyshev import chebder, chebvander
from numpy.testing import assert_allclose
from scipy.optimize import linprog, lsq_linear, nnls

from workbench.errors import FitError
from workbench.solve import solve_linear

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
seeds = st.integers(0, 2**32).map(np.random.default_rng)


def assert_optimal(A, b, C, d, equality, solution):
    """The Karush-Kuhn-Tucker conditions, which prove the minimum of a convex problem."""
    miss = (C @ solution.x - d) / (np.abs(C) @ np.abs(solution.x) + np.abs(d) + 1)
    held = [*np.flatnonzero(equality), *solution.active]
    assert np.abs(miss[held]).max(initial=0) < 1e-12
    assert miss.min() > -1e-12
    normals = np.vstack([C[held], -C[equality], np.zeros(A.shape[1])])
    size = norm(A) * (norm(b) + norm(A) * norm(solution.x))  # of the terms of the gradient
    assert nnls(normals.T, A.T @ solution.residuals, maxiter=1000)[1] < 1e-12 * size


def test_a_weight_multiplies_the_residual():
    """The weighted mean of 1 ± 1 and 2 ± 2 is 1.2, with variance 1/Σu⁻² = 0.8."""
    solution = solve_linear([[1.0], [0.5]], [1.0, 1.0])
    assert_allclose([solution.x[0], solution.covariance[0, 0], solution.dof], [1.2, 0.8, 1])


def test_terms_with_the_same_exponent_are_named_and_share_the_coefficient():
    x = np.linspace(1, 2, 9)
    A = np.column_stack([x, x**2, x**3, x**2])
    solution = solve_linear(A, x + 4 * x**2, names="abcd")
    assert (solution.undetermined, solution.rank, solution.dof) == (("b", "d"), 3, 6)
    assert_allclose(solution.x, [1, 2, 0, 2], atol=1e-11)


def test_fewer_points_than_coefficients_leaves_them_undetermined():
    solution = solve_linear(np.vander([1.0, 2.0], 4), [3.0, 5.0], names="abcd")
    assert (solution.undetermined, solution.dof) == (tuple("abcd"), 0)
    assert_allclose(solution.residuals, 0, atol=1e-14)


def test_a_constraint_can_settle_what_the_data_do_not():
    solution = solve_linear([[1, 0], [1, 0]], [1, 3], [[1, 1]], [5])
    assert_allclose(solution.x, [2, 3])
    assert (solution.undetermined, solution.rank, solution.dof) == ((), 2, 1)


def test_constraints_can_settle_everything():
    solution = solve_linear(np.eye(2), [1, 1], [[1, 1], [1, -1]], [5, 1])
    assert_allclose(solution.x, [3, 2])
    assert (solution.dof, solution.covariance.any()) == (2, False)


@seeded
@given(seeds)
def test_equalities_and_covariance_agree_with_the_bordered_normal_equations(random):
    n = random.integers(2, 8)
    k = random.integers(1, n)
    A, b = random.normal(size=(20, n)), random.normal(size=20)
    C, d = random.normal(size=(k, n)), random.normal(size=k)
    inverse = np.linalg.inv(np.block([[A.T @ A, C.T], [C, np.zeros((k, k))]]))
    units = 10.0 ** random.integers(-30, 30, n)
    solution = solve_linear(A * units, b, C * units, d)
    assert_allclose(solution.x * units, (inverse @ np.r_[A.T @ b, d])[:n], atol=1e-8)
    assert_allclose(solution.covariance * np.outer(units, units), inverse[:n, :n], atol=1e-10)
    assert_allclose((C * units) @ solution.x, d, atol=1e-12)
    assert solution.dof == 20 - n + k


@seeded
@given(seeds)
def test_bounds_agree_with_scipy(random):
    A, b = random.normal(size=(15, 6)), 5 * random.normal(size=15)
    C = np.vstack([np.eye(6), -np.eye(6)])
    solution = solve_linear(A, b, C, np.full(12, -0.5), np.zeros(12, bool))
    assert_allclose(solution.x, lsq_linear(A, b, (-0.5, 0.5), "bvls").x, atol=1e-10)


@seeded
@given(seeds)
def test_random_feasible_problems_are_solved(random):
    """With repeated constraints, degenerate corners and too few rows among them."""
    m, n, k = random.integers(1, 15), random.integers(1, 8), random.integers(1, 40)
    A, b = random.normal(size=(m, n)), 10 * random.normal(size=m)
    C = random.normal(size=(k, n))[random.integers(0, k, k)]
    equality = random.random(k) < 0.05
    d = C @ random.normal(size=n) - random.random(k) * (random.random(k) < 0.7) * ~equality
    assert_optimal(A, b, C, d, equality, solve_linear(A, b, C, d, equality))


@seeded
@given(seeds)
def test_contradictions_are_those_that_linear_programming_finds(random):
    C, d, equality = random.normal(size=(8, 3)), random.normal(size=8), np.zeros(8, bool)
    A, b = random.normal(size=(6, 3)), random.normal(size=6)
    if linprog(np.zeros(3), -C, -d, bounds=(None, None)).success:
        assert_optimal(A, b, C, d, equality, solve_linear(A, b, C, d, equality))
    else:
        with pytest.raises(FitError, match="contradict"):
            solve_linear(A, b, C, d, equality)


@pytest.mark.parametrize("terms", [6, 10, 14])
def test_a_polynomial_is_made_to_rise_on_a_fine_grid(terms):
    x, grid, powers = np.linspace(0, 1, 60), np.linspace(0, 1, 500), np.arange(terms)
    A, b = x[:, None] ** powers, x + 0.2 * np.sin(12 * x)
    C = powers * grid[:, None] ** np.maximum(powers - 1, 0)
    d, equality = np.zeros(500), np.zeros(500, bool)
    solution = solve_linear(A, b, C, d, equality)
    assert solution.active
    slopes = chebvander(2 * grid - 1, terms - 2) @ chebder(np.eye(terms))
    well_conditioned = solve_linear(chebvander(2 * x - 1, terms - 1), b, slopes, d, equality)
    assert_allclose(solution.residuals, well_conditioned.residuals, atol=1e-6)
    assert_optimal(A, b, C, d, equality, solution)


@pytest.mark.parametrize("equality", [[True] * 3, [True, True, False], [False] * 3])
def test_a_contradiction_names_only_its_own_constraints(equality):
    C, d = [[1, 1, 0], [0, 0, 1], [-2, -2, 0]], [1, 4, -1]
    with pytest.raises(FitError, match='"first" and "third" contradict'):
        solve_linear(np.eye(3), np.zeros(3), C, d, equality, None, ["first", "second", "third"])


@pytest.mark.parametrize("equality", [True, False])
def test_a_constraint_that_no_coefficient_affects_is_checked(equality):
    assert solve_linear([[1.0]], [2.0], [[0.0]], [0.0], [equality]).x == pytest.approx(2)
    with pytest.raises(FitError, match='"constraint 1" cannot be met'):
        solve_linear([[1.0]], [2.0], [[0.0]], [1.0], [equality])


def test_a_row_with_no_value_is_refused():
    with pytest.raises(FitError, match="first in row 2"):
        solve_linear([[1.0], [np.nan]], [1.0, 2.0])


def test_a_million_rows_need_less_memory_than_a_copy_of_the_matrix():
    A = np.vander(np.linspace(0, 1, 1_000_000), 6)
    b = A @ np.arange(6.0)
    tracemalloc.start()
    solution = solve_linear(A, b)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < A.nbytes / 2
    assert_allclose(solution.x, np.arange(6.0), atol=1e-10)


def test_linear_and_nearly_linear_problems_do_not_load_scipy():
    script = """
import sys, numpy as np
from workbench.solve import Problem, solve, solve_linear
assert solve_linear([[1.0]], [1.0], [[1.0]], [2.0], [False]).active
problem = Problem("a", [0.1], lambda x: np.exp(x) - 2, lambda x: np.exp([x]), upper=[0.5],
                  nearly_linear=True)
assert solve(problem).at_bound
assert not {"scipy", "lmfit"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])
