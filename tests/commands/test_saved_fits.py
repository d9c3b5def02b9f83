"""A saved fit comes back as it was, and says when it is out of date."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from made_up import CRITICAL, edit, pressures

import workbench as wb

NAME = "propane/vapor_pressure"


def is_stale(name):
    return wb.current(name).to_dict()["stale"]


def test_a_constant_that_only_a_constraint_names_makes_it_stale(space):
    edit(f"fits/{NAME}.toml", 'value = "4.24746 MPa"', 'value = "Pc"')
    wb.fit(NAME, save=True)
    edit("fits/propane/fluid.toml", "4.24746", "4.25")
    assert is_stale(NAME)


def test_a_constant_that_the_recipe_overrides_does_not(space):
    wb.fit("ethane/vapor_pressure_1973", save=True)
    edit("fits/ethane/fluid.toml", "Tc = 305.37", "Tc = 305.4")
    assert not is_stale("ethane/vapor_pressure_1973")


def test_relabelling_an_excluded_author_s_row_makes_it_stale(space):
    wb.fit(NAME, exclude="25", save=True)
    edit("datasets/propane/vapor_pressure.csv", "\n25,", "\n35,")
    assert is_stale(NAME)


def test_a_row_with_no_relative_deviation_stays_set_aside(empty):
    T = np.linspace(200, 369.89, 21)
    frame = pd.DataFrame({"T [K]": T, "Hvap [J/mol]": 3e4 * (1 - T / 369.89) ** 0.38 + np.sin(T)})
    wb.init(".", new="mine", constants=CRITICAL)
    wb.add("mine", frame)
    live = wb.fit("mine/heat_of_vaporization", save=True).to_dict()
    loaded = wb.current("mine/heat_of_vaporization").to_dict()
    assert live["n"] == 20
    assert [loaded[key] for key in ("n", "excluded")] == [live[key] for key in ("n", "excluded")]


def test_states_name_and_check_the_saved_fits_that_they_use(space, run):
    wb.fit("propane/ideal_gas", save=True)
    edit("datasets/propane/ideal_gas.csv", "4.096", "4.097")
    ran = run("eval", "propane", "--T", 400, "--P", 1e6)
    assert "saved refit of propane/ideal_gas" in ran.out
    assert "propane/ideal_gas: out of date" in ran.err
    ran = run("eval", "propane/dielectric", "--T", 400, "--P", 1e6)
    assert (ran.status, "propane/ideal_gas: out of date" in ran.err) == (0, True)
    assert is_stale("propane/sound_speed")
    assert not wb.current("propane/sound_speed", published=True).to_dict()["stale"]


def test_derived_rows_name_and_check_the_saved_fits_that_they_use(space, run):
    wb.fit("propane/saturated_heat_capacity_1978", save=True)
    edit("datasets/propane/saturated_heat_capacity_1978.csv", "85.598,83.95", "85.598,83.96")
    ran = run("derive", "propane")
    assert "saved refit of propane/saturated_heat_capacity_1978" in ran.out
    assert "propane/saturated_heat_capacity_1978: out of date" in ran.err


def test_a_result_is_saved_where_it_came_from_and_over_no_newer_one(empty):
    wb.init("lab", "propane")
    result = wb.fit(NAME, workspace="lab")
    os.chdir("lab/fits")
    result.save()
    assert Path(f"{NAME}.json").exists()
    old = wb.current(NAME, workspace="..")
    wb.fit(NAME, free="epsilon", save=True, workspace="..")
    with pytest.raises(wb.InputError, match="saved anew"):
        old.save()


def test_arguments_may_be_numpy_s_pandas_s_or_lmfit_s():
    frame = pressures(np.linspace(200, 360, 12), 1e-4)
    first = wb.fit(form="antoine", data=frame)
    again = wb.fit(form="antoine", data=frame, start=first.params, author=7, scale=90)
    assert again.rms_percent == pytest.approx(first.rms_percent)
    assert wb.fit(form="wagner25", data=frame, constants=pd.Series(CRITICAL)).n == 12
    assert wb.fit(Path(NAME), weights={25: np.int64(2)}).n == 81


@pytest.mark.parametrize(
    "arguments",
    [
        {"method": None},
        {"start": [1, 1]},
        {"start": {"Tc": 400}},
        {"max_evaluations": "10"},
        {"scale": "ITS-90"},
        {"form": len},
        {"method": "original", "residual": "absolute"},
    ],
)
def test_an_argument_that_is_wrong_or_would_be_ignored_is_refused(arguments):
    with pytest.raises(wb.InputError):
        wb.fit(NAME, **arguments)
