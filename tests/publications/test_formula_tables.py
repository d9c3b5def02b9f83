"""The published formulas give back the printed columns and summary lines."""

import csv
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from workbench.data import unit
from workbench.fitting.judging.printed import published_statistics
from workbench.forms.formula import Formula
from workbench.workspace.folder import Workspace
from workbench.workspace.standing import current

ROOT = Path(__file__).parents[2]
PRINTED = ROOT / "tests" / "printed"
WORKSPACE = Workspace(ROOT)
FORMULAS = [
    name
    for fluid in WORKSPACE.fluid_names()
    for name in WORKSPACE.names(fluid)
    if isinstance(WORKSPACE.recipe(name).form, Formula) and WORKSPACE.has_published(name)
]
TABULATED = [name for name in FORMULAS if (PRINTED / f"{name}.csv").exists()]
SUMMARISED = [name for name in FORMULAS if WORKSPACE.recipe(name).published.statistics]

# Lines that the printed data cannot give back, with what the printed data do give. Each figure
# comes from a recomputation outside this package, and each recipe's note gives the cause.
UNREACHABLE = {
    ("ethane/second_virial", "Fitted rows"): "0.147",
    ("ethane/second_virial_1973", "Fitted rows"): "0.084",
    ("propane/vapor_pressure", "Fitted rows"): "0.0566",
}
TOO_FEW_DIGITS = {("ethane/vapor_pressure_1973", label) for label in ("Tickner", "Carruth")}
FEWER_ROWS = {"propane/vapor_density": 44, "propane/saturated_heat_capacity_1978": 70}


def last_digit(cell):
    return 10.0 ** Decimal(cell).as_tuple().exponent if cell else np.nan


def column(path, name, model, quantity=None):
    """Return a column's values and the size of their last digits; in SI if it has a quantity."""
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    header = next(h for h in rows[0] if h.partition(" [")[0] == name)
    text = "".join(re.findall(r"\[(.*)\]", header))
    factor = unit(text, quantity, model.values["molar_mass"]).factor if quantity else 1.0
    cells = [row[header] for row in rows]
    return np.array([(float(x or "nan"), last_digit(x)) for x in cells]).T * factor


def dataset_of(name):
    return WORKSPACE.dataset_path(name.partition("/")[0], WORKSPACE.recipe(name).data[0].dataset)


def assert_printed(found, printed, tolerance):
    legible = ~np.isnan(printed)
    assert legible.any()
    wrong = legible & ~(np.abs(found - printed) <= tolerance)
    assert not wrong.any(), f"rows {np.flatnonzero(wrong) + 1}"


def rounded_inputs(name, model):
    """Return the curve on the dataset's rows, and how far their rounding can move it."""
    cells = {q: column(dataset_of(name), q, model, q) for q in model.form.inputs}
    inputs = {q: value for q, (value, _) in cells.items()}
    calculated = model(**inputs)
    moves = [model(**{**inputs, q: x - digit / 2}) - calculated for q, (x, digit) in cells.items()]
    return calculated, np.abs(moves).sum(axis=0)


@pytest.mark.parametrize("name", TABULATED)
def test_the_calculated_column_comes_back(name):
    """The publication's table, to 0.6 of its last digit and the rounding of each row's inputs."""
    model = WORKSPACE.published_model(name)
    header = "T" if model.form.target == "T" else "calculated"
    printed, digit = column(PRINTED / f"{name}.csv", header, model, model.form.target)
    calculated, rounding = rounded_inputs(name, model)
    assert_printed(calculated, printed, 0.6 * digit + rounding)


@pytest.mark.parametrize("name", TABULATED)
def test_the_deviation_column_comes_back(name):
    """The publication's deviations, which check the measured values. Tables differ in sign."""
    model = WORKSPACE.published_model(name)
    target = model.form.target
    header = "T_deviation" if target == "T" else "deviation"
    printed, digit = column(PRINTED / f"{name}.csv", header, model)
    measured, own_digit = column(dataset_of(name), target, model, target)
    calculated, rounding = rounded_inputs(name, model)
    if target == "C":  # a difference, in reduced form
        size = model.values["rhoc"] ** -2
    else:
        size = np.abs(measured if target == "T" else calculated) / 100
    tolerance = (
        0.6 * digit + (rounding + own_digit / 2) * np.maximum(1, measured / calculated) / size
    )
    assert_printed(np.abs(measured - calculated) / size, np.abs(printed), tolerance)


@pytest.mark.parametrize("name", [name for name in TABULATED if "saturation_temp" in name])
def test_the_inverted_densities_come_back(name):
    """NBSIR 74-398, tables 6 and 7 and appendix G: density at the printed T.

    Its program stops iterating when T is within 1e-6 of itself.
    """
    fit = current(WORKSPACE, name, published=True)
    printed, digit = column(PRINTED / f"{name}.csv", "rho", fit.model, "rho")
    calculated = fit.scores[0].calculated
    T, slope = fit.model.derivatives("rho", 1, rho=calculated)
    assert_printed(calculated, printed, 0.6 * digit + 1e-6 * np.abs(T / slope))


@pytest.mark.parametrize("name", SUMMARISED)
def test_each_summary_line_comes_back(name):
    """The N and the deviation under each table, to the last digit printed."""
    for line in published_statistics(current(WORKSPACE, name, published=True)):
        key = (name, line.statistic.label)
        assert line.n == FEWER_ROWS.get(name, line.statistic.n)
        printed = UNREACHABLE.get(key, line.statistic.printed)
        tolerance = 0.06 if key in TOO_FEW_DIGITS else 0.55 * last_digit(printed)
        assert line.value == pytest.approx(float(printed), abs=tolerance), key
        if key in UNREACHABLE or key in TOO_FEW_DIGITS or name in FEWER_ROWS:
            assert line.statistic.note


@pytest.mark.parametrize("name", FORMULAS)
def test_a_published_curve_draws_no_warning(name):
    """The publications judged these curves sound over their stated ranges."""
    assert current(WORKSPACE, name, published=True).warnings == []


@pytest.mark.parametrize(
    ("name", "at", "expected", "tolerance"),
    [
        ("ethane/vapor_pressure", "Tc", "Pc", 1e-7),
        ("propane/vapor_pressure", "Tc", "Pc", 1e-8),
        ("propane/vapor_pressure", "Tt", "Pt", 3e-5),
        ("n-butane/vapor_pressure", "Tc", "Pc", 2e-8),
        ("n-butane/vapor_pressure", "Tt", "Pt", 1e-7),
        ("methane/vapor_pressure", "Tc", "Pc", 1e-5),
        ("ethane/vapor_pressure", "Tt", "Pt", 1e-14),
        ("ethane/melting", "Tt", "Pt", 1e-14),
        ("ethane/liquid_density", "Tc", "rhoc", 1e-14),
        ("ethane/liquid_density", "Tt", "rhot", 1e-14),
        ("ethane/vapor_density", "Tc", "rhoc", 1e-14),
        ("ethane/vapor_density", "Tt", "rhog", 1e-14),
        ("propane/vapor_density", "Tc", "rhoc", 1e-14),
        ("n-butane/vapor_density", "Tc", "rhoc", 1e-14),
        ("ethane/liquid_saturation_temperature", "rhot", "Tt", 1e-14),
        ("ethane/vapor_saturation_temperature", "rhog", "Tt", 1e-14),
    ],
)
def test_a_curve_meets_the_fixed_points(name, at, expected, tolerance):
    """Each publication's table of fixed points, to its digits."""
    model = WORKSPACE.published_model(name)
    found = model(**{model.form.inputs[0]: model.values[at]})
    assert found == pytest.approx(model.values[expected], rel=tolerance, abs=0)


@pytest.mark.parametrize(
    "name", ["ethane/vapor_pressure_1973", "ethane/vapor_pressure_1973_addendum"]
)
def test_del_t_comes_back(name):
    """NBSIR 74-398, appendix D: DEL T = −(P − Pcalc)/(dP/dT), to 1 mK and the rounding of P."""
    fit = current(WORKSPACE, name, published=True)
    printed, digit = column(PRINTED / f"{name}.csv", "del_T", fit.model)
    _, rounding = column(dataset_of(name), "P", fit.model, "P")
    measured, calculated = fit.scores[0].others["T"]
    slope = fit.model.derivatives("T", 1, T=measured)[1]
    assert_printed(measured - calculated, printed, 1.1 * digit + rounding / 2 / slope)


def test_the_vapor_pressure_residual_comes_back():
    """NBSIR 79-1621, table 2, last column."""
    name = "n-butane/vapor_pressure"
    fit = current(WORKSPACE, name, published=True)
    printed, digit = column(PRINTED / f"{name}.csv", "residual", fit.model)
    assert_printed(fit.scores[0].residual_function[1], printed, digit)


@pytest.mark.parametrize("phase", ["liquid", "vapor"])
def test_the_two_versions_for_methane_agree(phase):
    """NBSIR 74-398 prints no data for its main text's methane, but appendix F has the same fluid.

    Below 185 K their different critical densities matter little.
    """
    T = np.linspace(91, 185, 20)
    rho = WORKSPACE.published_model(f"methane/{phase}_density")(T=T)
    density = WORKSPACE.published_model(f"methane/{phase}_density_1974")
    temperature = WORKSPACE.published_model(f"methane/{phase}_saturation_temperature_1974")
    assert density(T=T) == pytest.approx(rho, rel=5e-3)
    assert temperature(rho=rho) == pytest.approx(T, rel=1e-3)


def test_butane_heat_capacity_follows_from_its_entropy():
    """NBSIR 79-1621: eq. 10 is T dS/dT of eq. 9, and both lie on table 18."""
    entropy = current(WORKSPACE, "n-butane/liquid_entropy", published=True)
    capacity = current(WORKSPACE, "n-butane/saturated_heat_capacity", published=True).scores[0]
    T = capacity.table.columns["T"]
    assert capacity.calculated == pytest.approx(T * entropy.model.derivatives("T", 1, T=T)[1])
    assert capacity.calculated == pytest.approx(capacity.measured, abs=0.006)
    assert entropy.summary.rms_percent < 0.01  # as the text says


@pytest.mark.parametrize("fluid", ["ethane", "propane", "n-butane"])
def test_the_isobars_start_on_the_melting_line(fluid):
    """The first temperature of each printed isobar is that of melting, to 1 mK."""
    model, path = WORKSPACE.published_model(f"{fluid}/melting"), PRINTED / fluid / "states.csv"
    (T, _), (P, _) = (column(path, q, model, q) for q in ("T", "P"))
    first = (T - model.values["Tt"] < 13) & (T % 1 != 0) & (P > 1e6)
    assert first.any()
    assert np.all(model(T=T[first] - 6e-4) < P[first])
    assert np.all(model(T=T[first] + 6e-4) > P[first])
