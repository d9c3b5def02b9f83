"""Bounds from a recipe or from lmfit's parameters, against scipy's bounded least squares."""

import lmfit
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares, lsq_linear

import workbench as wb

X = np.linspace(1, 10, 12)
LINE = pd.DataFrame({"x": X, "y": 2 + 3 * X + 0.1 * np.sin(7 * X)})
T = np.linspace(200, 300, 15)
P = 10 ** (9.0 - 850 / (T - 20)) * (1 + 1e-4 * np.sin(T))
PRESSURES = pd.DataFrame({"T [K]": T, "Psat [Pa]": P})


def parameters(**given):
    params = lmfit.Parameters()
    for name, settings in given.items():
        params.add(name, **settings)
    return params


def line(start):
    return wb.fit(form="y = a + b*x", data=LINE, start=start, residual="absolute")


def test_a_parameter_that_does_not_vary_is_held():
    result = line(parameters(a={"value": 1.0, "vary": False}, b={"value": 1.0}))
    assert (result.params["a"].value, result.params["a"].vary) == (1.0, False)
    assert result.params["b"].value == pytest.approx(X @ (LINE.y - 1) / (X @ X), rel=1e-12)


def test_a_bound_on_a_linear_coefficient_holds():
    result = line(parameters(a={"value": 1.0}, b={"value": 1.0, "max": 2.5}))
    best = lsq_linear(np.column_stack([X * 0 + 1, X]), LINE.y, (-np.inf, [np.inf, 2.5])).x
    assert [result.params[name].value for name in "ab"] == pytest.approx(best, rel=1e-8)
    assert result.params["b"].max == 2.5
    assert "b ended on its bound, 2.5" in result.warnings


def test_a_result_s_parameters_start_another_fit_and_can_free_a_constant():
    first = wb.fit(form="wagner25", data=PRESSURES, constants={"Tc": 370, "Pc": 4.2e6})
    again = wb.fit(form="wagner25", data=PRESSURES, start=first.params)
    assert again.params.valuesdict() == pytest.approx(first.params.valuesdict(), rel=1e-7)
    first.params["Pc"].vary = True
    freed = wb.fit(form="wagner25", data=PRESSURES, start=first.params)
    unstated = wb.fit(form="wagner25", data=PRESSURES, constants={"Tc": 370})
    assert freed.params["Pc"].value == pytest.approx(unstated.params["Pc"].value, rel=1e-6)


def test_an_expression_is_not_passed_over_in_silence():
    with pytest.warns(wb.WorkbenchWarning, match='expr of "b"'):
        line(parameters(a={"value": 1.0}, b={"expr": "2*a"}))


@pytest.fixture
def recipe(empty):
    wb.init(empty, new="mine")
    wb.add("mine", PRESSURES)
    path = empty / "fits/mine/vapor_pressure.toml"
    return lambda text: path.write_text(f'format = 1\nform = "antoine"\n{text}\n')


@pytest.mark.parametrize("bound", ["[-15, 0]", "{ min = -15 }"])
def test_a_recipe_s_bound_holds_and_is_saved(recipe, bound):
    recipe(f"[bounds]\nC = {bound}")
    wb.fit("mine/vapor_pressure", save=True)
    best = least_squares(
        lambda x: P / 10 ** (x[0] - x[1] / (T - 15)) - 1, [9, 850], xtol=1e-14, ftol=1e-14
    ).x
    params = wb.current("mine/vapor_pressure").params
    assert [params[name].value for name in "ABC"] == pytest.approx([*best, -15], rel=1e-7)
    assert params["C"].min == -15


def test_bounds_of_one_run_are_saved_with_it(recipe):
    recipe("")
    wb.fit("mine/vapor_pressure", start=parameters(C={"value": -5, "min": -15}), save=True)
    assert wb.current("mine/vapor_pressure").params["C"].min == -15


@pytest.mark.parametrize(
    ("bound", "message"),
    [
        ("C = [0, -15]", "lower bound must be below"),
        ("C = 3", "give both ends"),
        ("C = [-inf, 0]", "must be finite"),
        ("Q = [0, 1]", "unknown coefficient"),
    ],
)
def test_a_wrong_bound_is_refused_with_its_line(recipe, bound, message):
    recipe(f"[bounds]\n{bound}")
    with pytest.raises(wb.InputError, match=f"line 4.*{message}"):
        wb.fit("mine/vapor_pressure")
