"""The solvers against the certified values of NIST's Statistical Reference Datasets."""

import numpy as np
import pytest
import strd
from problems import curve_fit, standard_errors
from scipy.linalg import solve_triangular

from workbench.forms.language.expression import parse_equation
from workbench.solve import solve, solve_linear


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", strd.NONLINEAR)
def test_nonlinear_coefficients_and_errors_have_six_certified_digits(name, start):
    """Lanczos1's residuals, 9e-14 on values near 1, have only three digits in double precision.

    So the errors are checked with the certified scatter, and the scatter on its own.
    """
    reference = strd.read(name)
    solution = solve(curve_fit(reference.equation, reference.data, reference.starts[start]))
    assert solution.converged
    assert strd.digits(solution.x, reference.certified) >= 6
    errors = np.sqrt(np.diag(solution.covariance)) * reference.residual_deviation
    assert strd.digits(errors, reference.stderr) >= 6
    least = 2 if name == "Lanczos1" else 6
    assert strd.digits(standard_errors(solution), reference.stderr) >= least


@pytest.mark.parametrize("name", ["Bennett5", "BoxBOD", "Hahn1", "MGH10", "Nelson", "Thurber"])
def test_linear_coefficients_need_no_start(name):
    reference = strd.read(name)
    start = reference.starts[0]
    start |= dict.fromkeys(parse_equation(reference.equation).right.linear_names(start), 0.0)
    solution = solve(curve_fit(reference.equation, reference.data, start))
    assert solution.converged
    assert strd.digits(solution.x, reference.certified) >= 6


@pytest.mark.parametrize("name", ["Bennett5", "Eckerle4", "MGH09", "MGH10", "Rat43"])
def test_a_problem_wrongly_called_nearly_linear_is_still_solved(name):
    reference = strd.read(name)
    problem = curve_fit(reference.equation, reference.data, reference.starts[0], nearly_linear=True)
    solution = solve(problem)
    assert solution.converged
    assert strd.digits(solution.x, reference.certified) >= 6


@pytest.mark.parametrize("name", strd.LINEAR)
def test_linear_coefficients_are_as_good_as_householder_qr(name):
    """Within the half digit by which two orders of rounding differ; Filip to seven digits."""
    reference = strd.read(name)
    names, y = list(reference.certified), reference.data["y"]
    model = parse_equation(reference.equation).right
    units = [dict(zip(names, row, strict=True)) for row in np.eye(len(names))]
    A = np.column_stack([model.evaluate(reference.data | unit) for unit in units])
    Q, R = np.linalg.qr(A)
    by_qr = strd.digits(solve_triangular(R, Q.T @ y), reference.certified)
    solution = solve_linear(A, y)
    found = strd.digits(solution.x, reference.certified)
    assert found >= min(by_qr - 0.5, 11)
    assert found >= (7 if name == "Filip" else 5.5)
    assert strd.digits(standard_errors(solution), reference.stderr) >= 7
    assert solution.rank == len(names)
