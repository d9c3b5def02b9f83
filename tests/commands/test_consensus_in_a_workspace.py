"""Consensus weighting from `add` to the report, and in the fits that are more than one curve."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from laboratories import GRID, TC, four, lab, truth

import workbench as wb

NAME = "mine/vapor_pressure"


@pytest.fixture
def mine(empty):
    wb.init(empty, [])
    wb.add("mine", pd.concat([*four(), lab("Off", 0.5, n=100)]), constants={"Tc": TC})
    return empty


def test_a_saved_fit_keeps_its_errors_and_its_band(run, mine):
    fresh = wb.fit(NAME, save=True)
    saved = wb.current(NAME)
    assert saved.to_dict()["weighting"]["name"] == "consensus"
    assert saved.to_dict()["authors"] == fresh.to_dict()["authors"]
    assert saved.notices[-1] == "in P, Off disagrees with the other authors"
    (state,) = run("eval", NAME, "--T", 260, "--json").json
    assert state["u_P"] == pytest.approx(fresh.predict(260, uncertainty=True)[1], rel=1e-9)
    assert abs(state["P"] - truth(260)) < 2 * state["u_P"]
    draws = [x.bootstrap(4, progress=False).uncertainty(GRID) for x in (fresh, saved)]
    assert draws[1] == pytest.approx(draws[0], rel=0.01)


def test_the_report_and_the_plot_give_the_verdict(run, mine):
    run("fit", NAME, "--save")
    table = run("report", NAME).out.partition("Estimated errors in P")[2].splitlines()
    (line,) = (line.split() for line in table[:12] if line.startswith("Off"))
    assert (float(line[2]), line[-1]) == (pytest.approx(0.5, abs=0.03), "disagrees")
    assert "offset from the consensus of the vapor pressure" in wb.report(NAME, "html")
    (ax,) = wb.current(NAME).plot("authors").axes
    assert sorted(label.get_text().split()[0] for label in ax.get_yticklabels()) == [*"ABCD", "Off"]
    assert run("plot", NAME, "--kind", "authors", "-o", "authors.svg").status == 0
    run("fit", NAME, "--weighting", "stated", "--save")
    assert "see --weighting" in run("plot", NAME, "--kind", "authors", "-o", "a.svg").err


def test_the_plotted_band_is_that_of_predict(mine):
    result = wb.fit(NAME)
    (band,) = (x for x in result.plot().axes[0].collections if "95 %" in x.get_label())
    T, half = max(band.get_paths()[0].vertices.tolist(), key=lambda point: point[1])
    P, u = result.predict(T, uncertainty=True)
    assert half == pytest.approx(1.96 * 100 * u / P, rel=1e-3)


def test_a_change_of_whose_rows_are_whose_makes_it_stale(mine):
    wb.fit(NAME, save=True)
    path = mine / "datasets/mine/vapor_pressure.csv"
    path.write_text(path.read_text().replace("\nB,", "\nA,"))
    assert "its data have changed" in wb.current(NAME).warnings[0]


def test_a_damaged_record_is_refused_with_its_place(mine):
    wb.fit(NAME, save=True)
    path = mine / f"fits/{NAME}.json"
    content = json.loads(path.read_text())
    content["weighting"][0]["authors"][1]["scatter"] = 0
    path.write_text(json.dumps(content))
    with pytest.raises(wb.InputError, match=r"authors\[2\].scatter"):
        wb.current(NAME)


def test_selection_finds_the_true_terms_past_a_biased_author(run, empty):
    wb.init(empty, [])
    frames = [*four(scatter=0.001, n=40), lab("Off", 0.5, 0.3, n=200)]
    wb.add("mine", pd.concat(frames), constants={"Tc": TC})
    path = empty / f"fits/{NAME}.toml"
    path.write_text('format = 1\nform = "wagner"\n[selection]\nbank = [1, 1.5, 2.5, 5, 8]\n')
    chosen = run("select", NAME, "--terms", 4, "--weighting", "consensus", "--save", "--json").fit
    assert sorted(chosen["terms"].values()) == [1, 1.5, 2.5, 5]
    step = next(x for x in chosen["selection"]["path"] if x["size"] == 4)
    assert step["rms_percent"] == pytest.approx(chosen["rms_percent"], rel=0.02)
    assert tomllib.loads(path.read_text())["weighting"] == "consensus"
    assert not wb.current(NAME).warnings


def test_a_joint_fit_finds_one_critical_density_past_a_biased_author(empty):
    wb.init(empty, [])
    random = np.random.default_rng(0)
    Tc = PropsSI("Tcrit", "Propane")
    for Q, kind in enumerate(("liquid_density", "vapor_density")):
        for name, offset, n in (("A", 0, 25), ("B", 0.02, 25), ("C", -0.02, 25), ("Off", 3, 100)):
            T = Tc - np.geomspace(0.5, 100, n) * random.uniform(0.9, 1.1)
            rho = PropsSI("Dmolar", "T", T, "Q", Q, "Propane")
            rho *= 1 + (offset + 0.03 * random.normal(size=n)) / 100
            frame = pd.DataFrame({"T [K]": T, "rho [mol/m3]": rho, "author": name})
            first = {"constants": {"Tc": Tc}} if not (Q or name != "A") else {}
            wb.add("mine", frame, kind=kind, **first)
    results = wb.fit("mine", joint=True)
    sound = wb.fit("mine", joint=True, weighting="stated", exclude="Off")
    rhoc = sound["liquid_density"].params["rhoc"].value
    for result in results.values():
        assert len(result.to_dict()["joint"]) == 2
        assert result.params["rhoc"].value == pytest.approx(rhoc, rel=0.003)
        table = result.by_author().set_index("author")
        assert table.offset_percent["Off"] - table.offset_percent["A"] == pytest.approx(3, abs=0.05)
        assert table.share.sum() == pytest.approx(1)
