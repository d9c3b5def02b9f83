"""Uncertainties and weights on one scale, robust losses, and authors left out."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import CRITICAL, WAGNER, append, pressures, wagner

import workbench as wb

X = np.linspace(1, 10, 30)
NOISE = np.random.default_rng(1).standard_normal(30)


def line(frame, **options):
    result = wb.fit(form="y = a*x + b", data=frame, residual="absolute", **options)
    return result, [result.params[name].value for name in "ab"]


def test_a_weight_multiplies_the_residual():
    """numpy.polyfit has the same convention, and the same scaled covariance."""
    weight = np.linspace(0.5, 3, 30)
    result, found = line(pd.DataFrame({"x": X, "y": 2 * X + NOISE, "weight": weight}))
    expected, covariance = np.polyfit(X, 2 * X + NOISE, 1, w=weight, cov=True)
    assert found == pytest.approx(expected, rel=1e-10)
    errors = np.sqrt(np.diag(covariance))
    assert [result.params[name].stderr for name in "ab"] == pytest.approx(errors, rel=1e-9)
    assert result.params["a"].correl["b"] == pytest.approx(covariance[0, 1] / errors.prod())


@pytest.mark.parametrize("uncertainty", [None, 0.3])
def test_rows_without_an_uncertainty_count_by_the_recipe_or_their_scatter(uncertainty):
    """The same fit is made by numpy.polyfit with the weights that the rule implies."""
    y, plain = 2 * X + NOISE, np.arange(30) % 3 > 0
    scatter = np.sqrt(np.polyfit(X[plain], y[plain], 1, full=True)[1][0] / (plain.sum() - 2))
    frame = pd.DataFrame({"x": X, "y": y, "u_y": np.where(plain, np.nan, 0.1)})
    result, found = line(frame, uncertainty=uncertainty)
    expected = np.polyfit(X, y, 1, w=1 / np.where(plain, uncertainty or scatter, 0.1))
    assert found == pytest.approx(expected, rel=1e-9)
    rule = " ".join(result.report().split())
    assert ("the recipe's uncertainty" if uncertainty else "the scatter of the 20 such") in rule


def test_an_uncertainty_in_temperature_is_carried_into_the_residual():
    """It must count as the uncertainty in P that the slope of the curve makes of it."""
    frame = pressures(np.linspace(150, 360, 30), 1e-4)
    T, P = frame.to_numpy().T
    slope, u_T = (wagner(T + 1e-4) - wagner(T - 1e-4)) / 2e-4, np.linspace(0.001, 0.1, 30)
    both = frame.assign(**{"u_P [Pa]": 1e-4 * P, "u_T [K]": u_T})
    merged = frame.assign(**{"u_P [Pa]": np.hypot(1e-4 * P, slope * u_T)})
    alone = frame.assign(**{"u_P [Pa]": 1e-4 * P})
    carried, same, other = (
        wb.fit(form="wagner25", data=f, constants=CRITICAL).params["d"].value
        for f in (both, merged, alone)
    )
    assert abs(carried - same) < 1e-3 * abs(carried - other)


def test_a_left_side_is_fitted_as_written_unless_uncertainties_are_stated():
    """The fit in ln y is numpy.polyfit's."""
    y = np.exp(0.3 * X + 0.2 * NOISE)
    frame, options = pd.DataFrame({"x": X, "y": y}), {"residual": "absolute"}
    result = wb.fit(form="log(y) = a*x + b", data=frame, **options)
    found = [result.params[name].value for name in "ab"]
    assert found == pytest.approx(np.polyfit(X, np.log(y), 1), rel=1e-9)
    stated = wb.fit(form="log(y) = a*x + b", data=frame.assign(u_y=0.2 * y), **options)
    assert any("that of y itself" in text for text in stated.notices)


def test_a_coefficient_that_only_a_second_dataset_sees_is_found(space):
    """NBSIR 74-398, eq. 6: A0 belongs to the entropy alone, and table 13 is met within 0.01 %."""
    recipe = space / "fits/ethane/ideal_gas.toml"
    lines = recipe.read_text().splitlines(keepends=True)
    recipe.write_text("".join(x for x in lines if not x.startswith(("residual", "uncertainty"))))
    table = wb.fit("ethane/ideal_gas").by_author().set_index("quantity")
    assert table.loc["S", "rms_percent"] < 0.01


@pytest.mark.parametrize("loss", ["huber", "soft_l1"])
def test_a_robust_loss_resists_an_outlier_and_lists_it(loss):
    frame = pressures(np.linspace(200, 360, 40), 1e-4)
    frame.loc[20, "P [Pa]"] *= 1.2
    plain, robust = (
        wb.fit(form="wagner25", data=frame, constants=CRITICAL, loss=x) for x in ("linear", loss)
    )
    assert abs(plain.predict(280) / wagner(280) - 1) > 5e-3
    assert abs(robust.predict(280) / wagner(280) - 1) < 1e-4
    assert robust.n == 40
    assert robust.deviations()["outlier"].to_numpy().nonzero()[0].tolist() == [20]


def test_an_author_is_excluded_or_reweighted_by_option_or_recipe(space, run):
    """NBSIR 74-398, table 1: Pal has 47 of the 85 rows."""
    by_name = run("fit", "ethane/vapor_pressure", "--exclude", "pal", "--json").fit
    assert by_name["n"] == 85 - 47
    assert [(a["n"], a["fitted"]) for a in by_name["authors"] if a["author"] == "Pal"] == [(47, 0)]
    halved = run("fit", "ethane/vapor_pressure", "--weight", "4=0.5", "--json").fit
    append("fits/ethane/vapor_pressure.toml", "\n[weights]\nPal = 0.5\n")
    assert (
        run("fit", "ethane/vapor_pressure", "--json").fit["coefficients"] == halved["coefficients"]
    )
    ran = run("fit", "ethane/vapor_pressure", "--exclude", "Pall")
    assert (ran.status, 'did you mean "Pal"' in ran.err) == (2, True)


def test_an_author_who_was_only_compared_can_be_given_a_weight():
    """NBS Monograph 170, table 1: Teichmann's 15 rows have no weight."""
    assert wb.fit("propane/vapor_pressure", weights={"Teichmann": 1}).n == 81 + 15


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([("kPa", 1e3), ("psi", 6894.757293168361)]))
def test_a_fit_does_not_depend_on_row_order_or_units(seed, unit):
    frame = pressures(np.linspace(120, 365, 30), 1e-3, seed)
    other = pd.DataFrame({f"P [{unit[0]}]": frame["P [Pa]"] / unit[1]})
    other["T [degC]"] = frame["T [K]"] - 273.15
    first, second = (
        wb.fit(form="wagner25", data=f, constants=CRITICAL).params
        for f in (frame, other.sample(frac=1, random_state=seed))
    )
    for name in WAGNER:
        assert second[name].value == pytest.approx(first[name].value, rel=1e-8)
        assert second[name].stderr == pytest.approx(first[name].stderr, rel=1e-7)


def test_precise_new_data_that_drag_the_cold_end_are_warned_of(space):
    """Made-up rows 0.3 % above the published curve, from 150 K up."""
    curve = wb.current("propane/vapor_pressure").predict
    frame = pressures(np.linspace(150, 360, 60), curve=lambda T: curve(T) * (1 + 0.9 / T))
    frame["u_P [Pa]"] = 1e-5 * frame["P [Pa]"]
    result = wb.fit("propane/vapor_pressure", data=frame)
    changes = result.to_dict()["changes"]
    assert any("outside their own range" in text for text in result.warnings)
    assert "propane/eos" in repr(result)
    moved = 100 * (result.predict(85.47) / curve(85.47) - 1)
    assert f"{moved:+.3g}" in repr(result), changes
    wb.add("propane", frame, author="New")
    assert any("outside their own range" in x for x in wb.fit("propane/vapor_pressure").warnings)


def test_new_data_that_agree_raise_no_warning():
    curve = wb.current("propane/vapor_pressure").predict
    frame = pressures(np.linspace(250, 360, 12), 2e-4, curve=curve)
    assert wb.fit("propane/vapor_pressure", data=frame).warnings == []


@pytest.mark.parametrize("loss", ["huber", "soft_l1"])
def test_robust_standard_errors_match_the_true_scatter_of_the_coefficients(loss):
    slopes = []
    for seed in range(300):
        y = X + np.random.default_rng(seed).standard_normal(30)
        found = line(pd.DataFrame({"x": X, "y": y}), loss=loss)[0].to_dict()["coefficients"]["a"]
        slopes.append((found["value"], found["stderr"]))
    value, stderr = np.transpose(slopes)
    assert np.sqrt(np.mean(stderr**2)) == pytest.approx(value.std(), rel=0.08)


@pytest.mark.parametrize("loss", ["huber", "soft_l1"])
def test_a_robust_refit_survives_a_few_rows_that_are_ten_times_too_high(space, loss):
    name = "propane/vapor_pressure"
    wb.add("propane", wb.dataset(name)[["T [K]", "P [Pa]"]].iloc[30:34] * [1, 10], author="Slip")
    result = wb.fit(name, loss=loss, save=True)
    T = np.linspace(100, 369, 20)
    assert result.predict(T) == pytest.approx(wb.current(name, published=True).predict(T), rel=3e-3)
    live, loaded = (x.validate(progress=False)["rms_percent"] for x in (result, wb.current(name)))
    assert loaded.tolist() == pytest.approx(live.tolist(), rel=1e-6)


def test_an_id_that_stands_for_several_people_is_refused():
    """NBS Monograph 170: ID 7 is Beattie in table 1, and others in later tables."""
    with pytest.raises(wb.InputError, match=r"several authors \(Beattie"):
        wb.fit("propane", exclude="7")
