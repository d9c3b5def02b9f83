"""Refits of the publications' formulas: by the authors' procedure, and by the direct one."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

from workbench.data import make_table
from workbench.fitting.preparation import Options
from workbench.forms.formula import Formula
from workbench.workspace.folder import Workspace
from workbench.workspace.refit import refit
from workbench.workspace.standing import current

WORKSPACE = Workspace(Path(__file__).parents[2])

# Largest relative change of a coefficient. It is set by how many digits of the data are printed.
COEFFICIENTS = {
    "ethane/vapor_pressure": 1e-6,
    "ethane/liquid_density": 1e-6,
    "ethane/vapor_density": 1e-5,
    "ethane/liquid_saturation_temperature": 1e-6,
    "ethane/vapor_saturation_temperature": 1e-6,
    "ethane/second_virial": 2e-3,
    "ethane/third_virial": 2e-3,
    "ethane/saturated_heat_capacity": 2e-5,
    "ethane/vapor_pressure_1973": 4e-3,
    "ethane/vapor_pressure_1973_addendum": 4e-3,
    "ethane/second_virial_1973": 4e-3,
    "ethane/third_virial_1973": 6e-3,
    "ethane/liquid_density_1973": 1e-4,
    "ethane/vapor_density_1973": 2e-3,
    "ethane/liquid_saturation_temperature_1973": 1e-3,
    "ethane/vapor_saturation_temperature_1973": 1e-4,
    "propane/vapor_pressure": 1e-3,
    "propane/liquid_density": 1e-4,
    "propane/vapor_density": 4e-4,
    "propane/second_virial": 3e-6,
    "propane/third_virial": 2e-3,
    "propane/heat_of_vaporization": 4e-4,
    "propane/dielectric": 4e-3,
    "n-butane/vapor_pressure": 5e-4,
    "n-butane/liquid_density": 2e-3,
    "n-butane/vapor_density": 1e-5,
    "n-butane/second_virial": 1e-7,
    "n-butane/heat_of_vaporization": 3e-4,
    "n-butane/saturated_heat_capacity": 1e-3,
    "n-butane/liquid_isochoric_heat_capacity": 2e-3,
    "methane/liquid_saturation_temperature": 1e-3,
    "methane/vapor_saturation_temperature": 1e-3,
    **{f"{fluid}/liquid_density": 1e-4 for fluid in ("methane", "oxygen", "fluorine")},
    **{f"{fluid}/vapor_density": 2e-3 for fluid in ("methane", "oxygen", "fluorine")},
}
# Where the terms are too alike for the coefficients to come back: largest change of the curve, %.
CURVES = {
    "ethane/heat_of_vaporization": 0.008,
    "ethane/isobaric_heat_capacity": 0.003,
    "propane/saturated_heat_capacity": 0.16,
    "propane/saturated_heat_capacity_1978": 0.07,
    "propane/liquid_enthalpy": 0.003,
    "propane/liquid_entropy": 0.0005,
    "n-butane/liquid_entropy": 0.01,
}
FITTED = [*COEFFICIENTS, *CURVES]


@cache
def fitted(name, method="direct"):
    return refit(WORKSPACE, name, Options(method=method))


def published(name):
    return current(WORKSPACE, name, published=True)


def sum_of_squares(fit):
    score = fit.scores[0]
    absolute = fit.recipe.data[0].residual == "absolute"
    residual = score.measured - score.calculated if absolute else score.deviation
    return np.sum((score.table.columns["weight"] * residual)[score.fitted] ** 2)


def test_every_formula_with_data_is_listed():
    """Otherwise a new recipe would escape the tests below."""
    names = [name for fluid in WORKSPACE.fluid_names() for name in WORKSPACE.names(fluid)]
    formulas = [name for name in names if isinstance(WORKSPACE.recipe(name).form, Formula)]
    assert {name for name in formulas if published(name).summary.n} == set(FITTED)


@pytest.mark.parametrize(("name", "tolerance"), COEFFICIENTS.items())
def test_original_returns_the_printed_coefficients(name, tolerance):
    """The coefficients of the publication's text or program listing."""
    values = fitted(name, "original").model.values
    for key, printed in WORKSPACE.recipe(name).published.coefficients.items():
        assert values[key] == pytest.approx(printed, rel=tolerance), key


@pytest.mark.parametrize(("name", "percent"), CURVES.items())
def test_original_returns_the_printed_curve(name, percent):
    """The published equation, at the fitted rows."""
    old, new = published(name).scores[0], fitted(name, "original").scores[0]
    assert new.calculated[old.fitted] == pytest.approx(
        old.calculated[old.fitted], rel=percent / 100
    )


@pytest.mark.parametrize("method", ["direct", "original"])
def test_the_constraints_are_met(method):
    """NBS Monograph 170: Pc and the critical slope. NBSIR 79-1621, table 18: Cv at 355 K."""
    pressure = fitted("propane/vapor_pressure", method).model.derivatives("T", 1, T=369.85)
    assert pressure == pytest.approx([4.24746e6, 81126.0], rel=1e-10)
    capacity = fitted("n-butane/liquid_isochoric_heat_capacity", method).model(T=355.0)
    assert capacity == pytest.approx(112.28, rel=1e-10)


@pytest.mark.parametrize("name", FITTED)
def test_direct_is_no_worse_than_the_print_and_draws_no_warning(name):
    """A least-squares minimum cannot lie above any other coefficients' sum."""
    old, new = published(name), fitted(name)
    assert new.summary.n == old.summary.n
    assert sum_of_squares(new) <= sum_of_squares(old)
    assert new.summary.weighted_rms_percent <= 1.001 * old.summary.weighted_rms_percent
    assert new.warnings == fitted(name, "original").warnings == []


@pytest.mark.parametrize(
    ("name", "rms"),
    [
        ("ethane/liquid_density", 0.064),
        ("ethane/vapor_density", 0.078),
        ("ethane/liquid_saturation_temperature", 0.0613),
        ("ethane/vapor_saturation_temperature", 0.0908),
        ("ethane/second_virial", 0.189),
        ("ethane/saturated_heat_capacity", 0.5315),
        ("ethane/liquid_density_1973", 0.0911),
        ("fluorine/vapor_density", 0.0821),
    ],
)
def test_direct_reaches_the_minimum(name, rms):
    """Nonlinear least squares on the same rows, done outside this package."""
    assert 0.98 * rms < fitted(name).summary.rms_percent <= rms


@pytest.mark.parametrize(
    ("name", "epsilon", "rms"),
    [
        ("ethane/vapor_pressure", 1.528, 0.0499),
        ("ethane/liquid_density", 0.337, 0.0577),
        ("ethane/vapor_density", 0.391, 0.0773),
        ("ethane/saturated_heat_capacity", 0.427, 0.4940),
        ("ethane/vapor_pressure_1973_addendum", 1.527, 0.0499),
        ("ethane/liquid_density_1973", 0.344, 0.0835),
        ("oxygen/vapor_density", 0.386, 0.0474),
        ("fluorine/liquid_density", 0.353, 0.0051),
        ("methane/vapor_density", 0.386, 0.1431),
        ("propane/liquid_density", 0.3575, 0.0513),
        ("propane/saturated_heat_capacity", 0.97, 0.265),
    ],
)
def test_a_freed_exponent_reaches_the_minimum(name, epsilon, rms):
    """Nonlinear least squares on the same rows, done outside this package."""
    fit = refit(WORKSPACE, name, Options(free=("epsilon",)))
    assert fit.converged
    assert fit.model.values["epsilon"] == pytest.approx(epsilon, rel=5e-3)
    assert fit.summary.rms_percent == pytest.approx(rms, rel=0.01)


def test_a_printed_residual_is_not_used_with_another_exponent():
    """The column Y was computed with ε = 0.349, so it says nothing of 0.36."""
    options = Options(method="original", constants={"epsilon": 0.36})
    fit = refit(WORKSPACE, "oxygen/liquid_density", options)
    T, rho = (fit.scores[0].table.columns[q] for q in ("T", "rho"))
    x, y = (154.576 - T) / (154.576 - 54.3507), (rho - 13630) / (40830 - 13630)
    expected = np.linalg.lstsq(x[:, None] ** [0, 2 / 3, 1], (y - x) / (x**0.36 - x))[0]
    assert [fit.model.values[key] for key in ("A1", "A2", "A3")] == pytest.approx(expected)


@pytest.mark.parametrize("phase", ["liquid", "vapor"])
def test_a_freed_gamma_keeps_the_critical_point(phase):
    """NBSIR 74-398, eq. 3-c and 3-d: Ts(ρc) = Tc, which a negative γ would lose."""
    name = f"ethane/{phase}_saturation_temperature"
    model = refit(WORKSPACE, name, Options(free=("gamma",))).model
    assert model(rho=6740.0) == pytest.approx(305.37, rel=1e-12)


def new_rows(kind, **columns):
    return Options(data=[make_table(kind, columns, source="new.csv")])


@pytest.mark.parametrize(
    "name",
    [
        "propane/melting",
        "ethane/melting",
        "methane/vapor_pressure",
        "methane/vapor_density_1974",
        "methane/liquid_saturation_temperature_1974",
        "methane/vapor_saturation_temperature_1974",
    ],
)
def test_a_correlation_with_no_data_can_be_fitted_to_new_ones(name):
    """Points on the published curve, its two ends among them, give back its coefficients."""
    model = WORKSPACE.published_model(name)
    (given,) = model.form.inputs
    x = np.linspace(*model.range[given], 25)
    columns = {given: x, model.form.target: model(**{given: x})}
    fit = refit(WORKSPACE, name, new_rows(WORKSPACE.recipe(name).data[0].kind, **columns))
    for key in model.form.coefficients:
        assert fit.model.values[key] == pytest.approx(model.values[key], rel=1e-6), key


def test_the_isobar_sets_other_pressures_aside():
    """NBSIR 74-398, eq. 9 holds at 137.895 bar only."""
    name = "ethane/isobaric_heat_capacity"
    rows = new_rows("isobaric_heat_capacity", T=[200.0], P=[1e5], Cp=[44.0])
    fit = refit(WORKSPACE, name, rows)
    assert [row.source for row in fit.excluded] == ["new.csv"]
    assert fit.summary.rms_percent == pytest.approx(fitted(name).summary.rms_percent)
