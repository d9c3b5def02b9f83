"""A fluid's correlations fitted together."""

import numpy as np
import pytest

import workbench as wb


@pytest.fixture(scope="module")
def ethane(tmp_path_factory):
    folder = tmp_path_factory.mktemp("joint")
    wb.init(folder, "ethane")
    return wb.fit("ethane", joint=True, save=True, workspace=folder), folder


def test_the_joint_fit_of_ethane(ethane):
    """The bounds are the project's own targets; NBSIR 74-398 reached 0.323 % in density."""
    results, folder = ethane
    assert results.converged
    assert results["eos"].n == 591
    bounds = {"eos": 0.21, "vapor_pressure": 0.060, "liquid_density": 0.082, "vapor_density": 0.128}
    bounds |= {"liquid_saturation_temperature": 0.082, "vapor_saturation_temperature": 0.128}
    for name, bound in bounds.items():
        assert results[name].rms_percent <= bound, name
    P = results["eos"].predict(T=305.37, rho=np.linspace(100, 16000, 20001))
    assert np.diff(P).min() >= -1e-14 * P.max()

    assert len({r.params["rhoc"].value for r in results.values() if "rhoc" in r.params}) == 1
    assert all(results["eos"].params[name].stderr for name in ("alpha", "beta", "delta", "C0"))
    assert "ethane/vapor_pressure_1973" in results.skipped

    for name, saved in wb.current("ethane", workspace=folder).items():
        assert not [text for text in saved.warnings if "stale" in text], name
    again = wb.fit("ethane/eos", workspace=folder)
    assert again.params["rhoc"].value == results["eos"].params["rhoc"].value


def test_a_joint_fit_keeps_the_constraints_and_lowers_the_joint_sum():
    """Each dataset's sum of squares is in units of its own scatter when fitted alone."""
    names = ("vapor_pressure", "liquid_density", "vapor_density", "eos")
    alone, joint = wb.fit("n-butane"), wb.fit("n-butane", joint=True)

    def squares(result):
        rows = result.deviations()
        return ((rows["weight"] * rows["deviation [%]"]) ** 2).sum()

    spare = {k: alone[k].n - sum(p.vary for p in alone[k].params.values()) for k in names}
    total = sum(squares(joint[k]) / squares(alone[k]) * spare[k] for k in names)
    assert total < 0.95 * sum(spare.values())
    assert [check["met"] for check in joint["eos"].to_dict()["constraints"]] == [True]


def test_a_fixed_point_cannot_be_freed_against_the_fits_underneath():
    with pytest.raises(wb.InputError, match="--joint"):
        wb.fit("propane/eos", free="Tc")
