"""The calculated tables of the four publications, from the published coefficients."""

import re

import numpy as np
import pytest
from published_fluids import GOODWIN, fluid, printed

from workbench.fluids import tables
from workbench.fluids.consistency import loop_closure
from workbench.fluids.properties import properties
from workbench.fluids.states import states

# What the midpoint rules of the reports' programs leave. They also truncate the speed of sound.
THERMAL = {"S": 0.01, "Cv": 0.012, "Cp": 0.012, "sound_speed": 1.0}
ABSOLUTE = {
    "ethane/eos": {"U": 20, "H": 20, "dPdrho": 3e-7, **THERMAL},
    "propane/eos": {"U": 0.5, "H": 0.5, **THERMAL},
    "n-butane/eos": {"U": 7, "H": 7, **THERMAL},
    "ethane/bwr": {},
    "ethene/bwr": {},
}
# What their iterations leave, which stop at about one part in a million of T or of ρ.
RELATIVE = {"fugacity_coefficient": 1.5e-3, "dPdrho": 2e-5, "dPdT": 1e-5, "d2PdT2": 1e-4}
SATURATED = {"P": 2e-5, "dPdrho": 1e-4}
SATURATED_NEAR_TC = {"dPdT": 1e-4, "Cv": 5e-4, "Cp": 5e-4}
DENSE_LIQUID_PRESSURE = 200.0  # Pa


def on_a_line(model, row):
    """Return a row whose T the print has rounded from that of melting or of saturation."""
    if "melting" in row["note"]:
        return {key: x[:1] for key, x in tables.isobar(model, row["P"]).items()}
    if row["table"] in (15, 17):
        return {key: x[:1] for key, x in tables.isochore(model, row["rho"]).items()}
    table = tables.isobar(model, row["P"], [row["T"] - 0.01, row["T"] + 0.01])
    return {key: x[table["phase"] == f"saturated {row['given']}"] for key, x in table.items()}


def computed(model, table):
    """Return the state of each printed row."""
    T, given, notes = table["T"], table["given"], table["note"]
    found = states(model, T, P=table["P"])

    def put(rows, columns):
        for key, values in columns.items():
            found[key][rows] = values

    if (rows := given == "T rho").any():
        rho = table["rho"].copy()
        for i, note in enumerate(notes):
            if exact := re.search(r"rho is rounded from ([\d.]+)( mol/L)?", note):
                rho[i] = float(exact[1]) / (1e-3 if exact[2] else model.eos.values["molar_mass"])
        put(rows, states(model, T[rows], rho=rho[rows]))
        rows &= found["phase"] == "solid"  # a few printed rows lie beyond the melting line
        P = model.eos(T=T[rows], rho=rho[rows])
        put(rows, properties(model.eos, model.route, T[rows], rho[rows], P))
    for side in ("liquid", "vapor"):
        put(given == side, states(model, T[given == side], saturated=side))
    rounded = np.isin(given, ["liquid", "vapor"]) & np.isin(table["table"], [15, 17, 19, 21, 27])
    rounded &= np.isfinite(table["P"])
    for i in np.flatnonzero(rounded | ["melting" in note for note in notes]):
        put([i], on_a_line(model, {key: x[i] for key, x in table.items()}))
    return found | {"V": 1 / found["rho"]}


@pytest.mark.parametrize("name", ABSOLUTE)
def test_printed_states(name):
    """Every sound cell of the isochores, isotherms, isobars and saturation tables."""
    model = fluid(*name.split("/"))
    values, file = model.eos.values, "states" if name.endswith("eos") else "states_bwr"
    table, digit = printed(model.name, file, values["molar_mass"])
    found = computed(model, table)
    saturated = np.isin(table["given"], ["liquid", "vapor"])
    near = saturated & (table["T"] > 0.99 * values["Tc"])
    dense = (table["given"] == "T rho") & (found["rho"] > 3 * values["rhoc"])
    missed = []
    for key in sorted(digit.keys() & found.keys()):
        relative = RELATIVE.get(key, 0) + saturated * SATURATED.get(key, 0)
        relative = relative + near * SATURATED_NEAR_TC.get(key, 0)
        allowed = np.maximum(0.6 * digit[key], ABSOLUTE[name].get(key, 0))
        allowed += relative * abs(table[key])
        if key in ("P", "Z"):
            unit = 1 if key == "P" else found["rho"] * values["R"] * table["T"]
            allowed = np.maximum(allowed, dense * DENSE_LIQUID_PRESSURE / unit)
        wrong = ~(abs(found[key] - table[key]) <= allowed) & np.isfinite(table[key])
        missed += [
            f"line {i + 2}: {key} is {found[key][i]}, printed {table[key][i]}"
            for i in np.flatnonzero(wrong)
        ]
    assert not missed, "\n".join(missed)


@pytest.mark.parametrize("name", GOODWIN)
def test_inversion_locus(name):
    """Tables 25, 19 and 17 of the reports."""
    table, digit = printed(name, "inversion")
    found = tables.inversion(fluid(name), table["T"])
    assert np.isfinite(found["P"]).all()
    assert np.nanmax(abs(found["rho"] - table["rho"]) / digit["rho"]) < 0.6
    assert np.nanmax(abs(found["P"] - table["P"]) / digit["P"]) < 1.1


def test_critical_isotherm():
    """Monograph 170, table 6. Its column of Ts is 2e-8 Tc from the exact inverse of eq. 4."""
    table, _ = printed("propane", "critical_isotherm")
    found = tables.critical_isotherm(fluid("propane"), 5000 * table["rho/rhoc"])
    assert np.nanmax(abs(found["P/Pc"] - table["P/Pc"])) < 1.2e-8
    assert np.nanmax(abs(found["dPdrho"] * 16630 / 1e6 - table["dPdrho"])) < 2e-5
    assert not found["flag"].any()


def test_loop_closure():
    """NBSIR 74-398, table 19. Its enthalpies carry the error of its own quadrature."""
    table, _ = printed("ethane", "loop_closure")
    found = loop_closure(fluid("ethane"), table["T"])
    for key, tolerance in {"H": 20, "H_clapeyron": 20, "S": 0.01, "S_clapeyron": 0.01}.items():
        assert np.nanmax(abs(found[key] - table[key])) < tolerance
    assert np.nanmax(abs(found["S_deviation"] - table["S_deviation"])) < 0.006
