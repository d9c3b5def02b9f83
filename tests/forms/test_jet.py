"""Jets against Cauchy's integral formula, which gives derivatives from values alone."""

from math import factorial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.forms.jet import Jet, absolute, derivatives, plain, power, where

X = np.array([0.4, 0.7, 1.1])
UNARY = [np.exp, np.log, np.log10, np.log1p, np.sqrt, np.square, np.negative, np.positive]
UNARY += [np.sin, np.cos, np.tan, np.arctan, np.sinh, np.cosh, np.tanh]
BINARY = [np.add, np.subtract, np.multiply, np.divide, np.power]


def inner(x):
    return 0.2 + 0.3 * x + 0.2 * x * x * x


def assert_derivatives(function, x=X):
    circle = 0.1 * np.exp(2j * np.pi * np.arange(64) / 64)[:, None]
    for order, found in enumerate(derivatives(function, x, 3)):
        expected = factorial(order) * np.mean(function(x + circle) / circle**order, axis=0).real
        assert_allclose(found, expected, rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("function", UNARY)
def test_functions_and_the_chain_rule(function):
    assert_derivatives(lambda x: function(inner(x)))


@pytest.mark.parametrize("operation", BINARY)
def test_operations_with_a_jet_on_either_side_or_both(operation):
    assert_derivatives(lambda x: operation(inner(x), np.cos(x)))
    assert_derivatives(lambda x: operation(inner(x), 1.7))
    assert_derivatives(lambda x: operation(X + 1, inner(x)))


def test_the_complex_step_passes_through_a_jet():
    """∂/∂p of d(x^p)/dx = x^(p−1)·(1 + p·ln x)."""
    slope = derivatives(lambda x: x ** (1.35 + 1e-30j), X, 1)[1]
    assert_allclose(slope.imag * 1e30, X**0.35 * (1 + 1.35 * np.log(X)), rtol=1e-13)


def test_whole_powers_have_finite_derivatives_at_zero():
    found = derivatives(lambda x: x ** np.array([0.0, 1.0, 2.0, 3.0]), 0.0, 3)
    assert_allclose(found, np.diag([1, 1, 2, 6]))


def test_zero_to_a_varying_power_stays_zero():
    with np.errstate(all="ignore"):
        assert_allclose(derivatives(lambda p: 0.0**p, 1.5, 3), 0)


def test_a_negative_base_keeps_its_complex_step():
    assert power(-1 + 1e-30j, 101.0).imag * 1e30 == pytest.approx(101)


def test_log1p_keeps_its_digits():
    assert derivatives(np.log1p, 1e-20, 1) == [1e-20, 1]


def test_branches_take_their_own_derivatives():
    x = np.array([-2.0, 3.0])
    assert_allclose(derivatives(absolute, x, 1), [[2, 3], [-1, 1]])
    assert_allclose(derivatives(lambda x: where(plain(x) > 0, x * x, 7.0), x, 1), [[7, 9], [0, 6]])


def test_a_constant_has_derivatives_of_the_shape_of_the_input():
    assert_allclose(derivatives(lambda x: 2.0, X, 1), [[2, 2, 2], [0, 0, 0]])


def test_what_would_lose_derivatives_is_refused():
    with pytest.raises(TypeError):
        np.floor(Jet.variable(X, 1))
    with pytest.raises(ValueError, match="up to order 3"):
        Jet.variable(X, 4)
