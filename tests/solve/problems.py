"""Builds least-squares problems from formulas, for the tests of the solver."""

import numpy as np

from workbench.forms.language.expression import parse_equation
from workbench.solve import Problem


def complex_step(function):
    """Return the exact Jacobian of a function of a vector."""

    def jacobian(x):
        return (
            np.column_stack([function(x + step).imag for step in 1e-100j * np.eye(len(x))]) * 1e100
        )

    return jacobian


def curve_fit(text, data, start, use_linear=True, **options):
    """Return the problem of fitting the right side of an equation to its left side."""
    equation, names = parse_equation(text), tuple(start)
    measured = equation.left.evaluate(data)

    def residuals(x):
        return equation.right.evaluate({**data, **dict(zip(names, x, strict=True))}) - measured

    linear = np.isin(names, equation.right.linear_names(names)) if use_linear else None
    jacobian = complex_step(residuals)
    return Problem(names, list(start.values()), residuals, jacobian, linear=linear, **options)


def standard_errors(solution):
    variance = solution.residuals @ solution.residuals / solution.dof
    return np.sqrt(np.diag(solution.covariance) * variance)
