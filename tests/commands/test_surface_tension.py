"""Water's surface tension, from the IAPWS release of 2014, from a file to a value."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

import workbench as wb

TC = 647.096
T = np.linspace(275, 640, 30)


def iapws(T):
    tau = 1 - T / TC
    return 0.2358 * tau**1.256 * (1 - 0.625 * tau)


def dippr106(T, A, B, C, D):
    return A * (1 - T / TC) ** (B + C * T / TC + D * (T / TC) ** 2)


def water(header="surface tension [mN/m]", **more):
    return pd.DataFrame({"T [K]": T, header: 1e3 * iapws(T), **more})


def test_from_a_file_to_a_value(run, empty):
    water().to_csv("water.csv", index=False)
    run("init", ".", "--from", "ethene")
    assert run("add", "water", "water.csv", "--set", f"Tc={TC}").status == 0
    fit = run("fit", "water/surface_tension", "--weighting", "stated", "--save", "--json").fit
    assert (fit["form"], fit["n"], fit["warnings"]) == ("dippr106", 30, [])
    assert "Deviations in surface tension by author" in run("report", "water").out
    assert run("plot", "water/surface_tension", "-o", "water.svg").status == 0
    (state,) = run("eval", "water/surface_tension", "--T", "25 degC", "--json").json
    best = least_squares(lambda c: iapws(T) / dippr106(T, *c) - 1, [0.2, 1.2, 0, 0], xtol=1e-14).x
    assert state["surface_tension"] == pytest.approx(dippr106(298.15, *best), rel=1e-6)
    assert run("eval", "water/surface_tension", "--T", "650").status == 2


def test_thermo_evaluates_the_export():
    from thermo import SurfaceTension

    result = wb.fit(form="dippr106", data=water(), constants={"Tc": TC})
    theirs = SurfaceTension(load_data=False)
    theirs.add_correlation(**json.loads(result.export("thermo")))
    assert theirs(300) == pytest.approx(result.predict(300), rel=1e-12)


@pytest.mark.parametrize("header", ["σ/(mN·m⁻¹)", "gamma [dyn/cm]", "sigma (mJ/m2)", "ST, mN/m"])
def test_its_symbols_count_beside_its_unit(header):
    (table,) = wb.read(water(header)).tables
    assert table["surface_tension [N/m]"].to_numpy() == pytest.approx(iapws(T))


@pytest.mark.parametrize(
    ("measured", "sigma", "column"),
    [("P [kPa]", "sigma [kPa]", "u_P [Pa]"), ("γ [N/m]", "σ [kN/m]", "u_surface_tension [N/m]")],
)
def test_sigma_is_still_the_uncertainty_of_a_column_before_it(measured, sigma, column):
    (table,) = wb.read(water(measured, **{sigma: 0.5})).tables
    assert table[column].to_numpy() == pytest.approx(500)


@pytest.mark.parametrize("symbol", ["sigma", "gamma"])
def test_a_formula_in_the_file_s_own_symbol_keeps_the_file_s_unit(symbol):
    data = water(f"{symbol} [mN/m]", **{"P [kPa]": T})
    equation = f"{symbol} = a*(1 - T/{TC})^1.256*(1 + b*(1 - T/{TC})) + c*P"
    result = wb.fit(form=equation, data=data, start={"b": -0.5})
    assert result.params["a"].value == pytest.approx(235.8, rel=1e-8)


def test_pressures_beside_it_can_still_be_fitted():
    data = water("gamma [mN/m]", **{"P [Pa]": 10 ** (10 - 1700 / (T - 40))})
    assert wb.fit(form="antoine", data=data).params["B"].value == pytest.approx(1700)
