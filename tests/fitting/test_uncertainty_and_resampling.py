"""The band from the covariance, the bootstrap over authors, and validation."""

import joblib
import numpy as np
import pandas as pd
import pytest
from made_up import CRITICAL, pressures, wagner
from scipy.stats import t as student

import workbench as wb

GRID = np.linspace(160, 360, 9)


def laboratories(offset, seed=0):
    """Ten authors over the same range, each with an offset of their own."""
    offsets = offset * np.random.default_rng(seed).standard_normal(10)
    frames = [
        pressures(np.linspace(150 + i, 355 + i, 12), 2e-4, seed + i, author=f"Lab {i}")
        for i in range(10)
    ]
    for frame, shift in zip(frames, offsets, strict=True):
        frame["P [Pa]"] *= 1 + shift
    return wb.fit(form="wagner25", data=pd.concat(frames), constants=CRITICAL)


def test_the_band_covers_the_true_curve_95_times_in_100():
    covered = []
    for seed in range(600):
        frame = pressures(np.linspace(150, 365, 30), 1e-3, seed)
        value, u = wb.fit(form="wagner25", data=frame, constants=CRITICAL).predict(
            GRID, uncertainty=True
        )
        covered.append(np.abs(value - wagner(GRID)) <= student.ppf(0.975, 26) * u)
    assert 0.93 <= np.mean(covered) <= 0.97


def test_the_uncertainty_is_zero_at_a_pinned_point(space, run):
    wb.fit("propane/vapor_pressure", save=True)
    pinned, free = run("eval", "propane/vapor_pressure", "--T", 369.85, "--T", 300, "--json").json
    assert pinned["u_P"] < 1e-12 * pinned["P"]
    assert 1e-6 < free["u_P"] / free["P"] < 1e-3


def test_the_uncertainty_of_a_state_agrees_with_that_of_the_surface(space, run):
    """One comes from finite differences of whole states, the other from the complex step."""
    result = wb.fit("propane/eos", save=True)
    (state,) = run("eval", "propane", "--T", 400, "--P", "8 MPa", "--json").json
    rho, u = result.predict(T=400, P=8e6, uncertainty=True)
    assert (state["rho"], state["u_rho"]) == pytest.approx((rho, u), rel=1e-5)
    assert state["u_Cp"] > 0


def test_the_bootstrap_widens_the_band_only_when_authors_carry_offsets():
    """Twelve points that share an error count as about one."""
    ratios = []
    for offset in (0.0, 2e-3):
        result = laboratories(offset)
        spread = result.bootstrap(100, progress=False).uncertainty(GRID[:-1])
        ratios.append(np.median(spread / result.predict(GRID[:-1], uncertainty=True)[1]))
    assert 0.6 < ratios[0] < 1.3
    assert ratios[1] > 1.6


def test_resampling_does_not_depend_on_the_workers():
    distributed = pytest.importorskip("distributed")
    result = laboratories(1e-3)
    alone = result.bootstrap(12, seed=5, progress=False).samples()
    assert alone.equals(result.bootstrap(12, seed=5, jobs=2, progress=False).samples())
    assert not alone.equals(result.bootstrap(12, seed=6, progress=False).samples())
    cluster = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            host="127.0.0.1", protocol="tcp://", processes=False, **cluster
        ) as local,
        distributed.Client(local),
        joblib.parallel_config(backend="dask"),
    ):
        assert alone.equals(result.bootstrap(12, seed=5, progress=False).samples())


def test_validation_predicts_each_author_from_the_others(empty, run):
    """Each figure must be that of a refit with the author excluded."""
    ran = run("validate", "ethane/vapor_pressure", "--json")
    assert "validate" in ran.err  # the progress bar
    assert len(ran.json["authors"]) == 4
    for entry in ran.json["authors"]:
        authors = wb.fit("ethane/vapor_pressure", exclude=entry["author"]).to_dict()["authors"]
        (own,) = (a for a in authors if a["author"] == entry["author"])
        assert (entry["n"], entry["rms_percent"]) == pytest.approx(
            (own["n"], own["rms_percent"]), rel=1e-5
        )


def test_an_author_whom_the_fit_cannot_do_without_is_reported():
    frames = [pressures(np.linspace(200, 360, 9), author="Many"), pressures([250], author="One")]
    table = wb.fit(form="wagner25", data=frames, constants=CRITICAL).validate(progress=False)
    many, one = table.to_dict("records")
    assert pd.isna(many["rms_percent"])
    assert "undetermined" in str(many.values())
    assert one["rms_percent"] < 1e-9
