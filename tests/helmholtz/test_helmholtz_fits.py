"""The shipped Helmholtz equations against measurements, and the start of a new fluid's."""

from pathlib import Path

import numpy as np
import pytest

from workbench.data import ReadOptions, read
from workbench.errors import InputError
from workbench.exchange.coolprop.fluid_file import to_coolprop
from workbench.fitting.preparation import Options
from workbench.fluids.eos import eos_of
from workbench.fluids.fluid import Fluid
from workbench.fluids.states import states
from workbench.recipes.helmholtz_recipe import helmholtz_recipe
from workbench.workspace.folder import Workspace
from workbench.workspace.refit import refit
from workbench.workspace.standing import current

ROOT = Path(__file__).parents[2]
THERMOML = ROOT.parent / "shared" / "outside" / "thermoml"
needs_thermoml = pytest.mark.skipif(not THERMOML.is_dir(), reason="no outside files")


def rms(deviations):
    return np.sqrt(np.mean(deviations**2))


def score(fit, kind):
    return next(score for score in fit.scores if score.kind == kind)


@pytest.fixture(scope="module")
def shipped():
    return {name: current(Workspace(ROOT), f"{name}/helmholtz") for name in ("propane", "ethane")}


@pytest.mark.parametrize("fluid", ["propane", "ethane"])
def test_the_saved_fit_is_up_to_date_and_meets_its_constraints(shipped, fluid):
    fit = shipped[fluid]
    assert (fit.origin, fit.stale, fit.converged) == ("saved", (), True)
    assert len(fit.model.form.terms) <= 22
    assert [check.met for check in fit.checks] == [True] * 8
    assert all(s.summary.n == s.block.size for s in fit.scores)  # no fitted row lacks a value


@pytest.mark.parametrize("fluid", ["propane", "ethane"])
def test_the_critical_point_is_the_fluids_own(shipped, fluid):
    """fluid.toml gives it. Two phases merge there, and there is only one above it."""
    model = shipped[fluid].model
    Tc, Pc, rhoc = (model.values[name] for name in ("Tc", "Pc", "rhoc"))
    P, liquid, vapor = eos_of(model).saturation([Tc - 1e-4, Tc + 1e-4])
    assert P[0] == pytest.approx(Pc, rel=1e-5)
    assert 0.98 * rhoc < vapor[0] < rhoc < liquid[0] < 1.02 * rhoc
    assert np.isnan(P[1])


def test_propane_densities(shipped):
    """Monograph 170, table 7, over 1.5 K from Tc. The reference equation gives 0.162 %."""
    pvt = shipped["propane"].scores[0]
    rows = pvt.fitted & (np.abs(pvt.table.columns["T"] - 369.85) > 1.5)
    assert rows.sum() == 1724
    assert rms(pvt.deviation[rows]) <= 0.16


def test_propane_sound_speeds(shipped):
    """Younglove's 180 points, in Monograph 170, table 16."""
    (own,) = [a for a in score(shipped["propane"], "sound_speed").authors if a.author_id == "1"]
    assert (own.author, own.summary.n) == ("Younglove", 180)
    assert own.summary.rms_percent <= 0.3


def test_propane_vapor_pressures(shipped):
    """Monograph 170, table 1: each fitted row above 180 K."""
    pressures = score(shipped["propane"], "vapor_pressure")
    rows = (pressures.table.columns["weight"] > 0) & (pressures.table.columns["T"] > 180)
    assert np.abs(pressures.deviation[rows]).max() <= 0.15


@needs_thermoml
def test_propane_extrapolates_to_200_MPa(shipped):
    """The 63 densities of the ThermoML record s10765-006-0088-4, which are not fitted."""
    reading = read(THERMOML / "s10765-006-0088-4.xml", ReadOptions(target_scale="IPTS-68"))
    (rows,) = [table.columns for table in reading.tables if table.kind == "pvt"]
    calculated = eos_of(shipped["propane"].model).density(rows["T"], rows["P"])
    assert (len(calculated), rows["P"].max()) == (63, pytest.approx(200e6, rel=0.01))
    assert rms(100 * (rows["rho"] / calculated - 1)) <= 0.5


def test_ethane_is_closer_to_its_densities_than_the_1974_equation(shipped):
    """NBSIR 74-398 fits the same 591 rows to 0.323 %."""
    assert shipped["ethane"].summary.n == 591
    assert shipped["ethane"].summary.rms_percent < 0.06


@pytest.mark.parametrize(
    ("fluid", "H", "S"), [("propane", 14876, 270.62), ("ethane", 11972, 229.45)]
)
def test_the_zeros_of_enthalpy_and_entropy_are_chaos(shipped, fluid, H, S):
    """Chao's ideal gas at 300 K and 1 atm, here reached from a millionth of that pressure.

    The NBS tables add an energy at 0 K, which fluid.toml gives.
    """
    model = shipped[fluid].model
    H += {"propane": 21888.91, "ethane": 20210.52}[fluid]
    R = model.values["R"]
    state = {"T": 300.0, "rho": 0.101325 / (R * 300)}
    assert model("H", **state) == pytest.approx(H, abs=0.5)
    assert model("S", **state) - R * np.log(1e6) == pytest.approx(S, abs=0.005)


def test_a_refit_from_scratch_returns_the_saved_curve(shipped):
    saved, fit = shipped["propane"], refit(Workspace(ROOT), "propane/helmholtz")
    assert fit.converged
    T, P = np.meshgrid(np.linspace(90, 690, 13), np.geomspace(1e4, 1e8, 9))
    rho = eos_of(saved.model).density(T, P)
    assert eos_of(fit.model).density(T, P) == pytest.approx(rho, rel=1e-6)
    assert fit.model("Cp", T=T, rho=rho) == pytest.approx(saved.model("Cp", T=T, rho=rho), rel=1e-6)


def test_the_table_in_the_docs_is_what_the_three_equations_give():
    pytest.importorskip("CoolProp")
    from three_equations import table

    page = (ROOT / "docs" / "helmholtz.md").read_text(encoding="utf-8")
    assert "\n".join(table(Workspace(ROOT))) in page


def lay_out(root, recipe, constants):
    (root / "datasets").mkdir()
    (root / "fits" / "new").mkdir(parents=True)
    lines = [f"{name} = {value!r}" for name, value in constants.items()]
    (root / "fits/new/fluid.toml").write_text("\n".join(["format = 1", "[constants]", *lines]))
    (root / "fits/new/helmholtz.toml").write_text(recipe)
    return Workspace(root)


@needs_thermoml
def test_a_new_fluid_without_an_ideal_gas_gets_densities_and_saturation(tmp_path):
    """Gruzdev's hexafluoropropane (s10765-007-0369-6), one of whose densities is 33 % off."""
    tables = read(THERMOML / "s10765-007-0369-6.xml").tables
    constants = {"Tc": 412.44, "rhoc": 3716.0, "molar_mass": 0.152038}
    space = lay_out(tmp_path, helmholtz_recipe({t.kind for t in tables}, constants), constants)
    fit = refit(space, "new/helmholtz", Options(data=tables))
    assert fit.converged
    assert np.median(np.abs(fit.scores[0].deviation)) < 0.25
    assert score(fit, "vapor_pressure").summary.rms_percent < 0.25
    assert score(fit, "liquid_density").summary.rms_percent < 0.5
    assert "+34" in fit.outliers[0].reason
    state = states(Fluid("new", fit.model, {}, {}), 350.0, P=2e6)
    assert np.isfinite(state["rho"]).all()
    assert np.isnan(state["Cp"]).all()
    with pytest.raises(InputError, match="no ideal gas"):
        to_coolprop(fit)


def test_the_starter_takes_caloric_data_beside_an_ideal_gas(tmp_path):
    """NBSIR 74-398: even the default terms beat the 0.323 % of the 1974 equation."""
    source = Workspace(ROOT)
    kinds = ["pvt", "vapor_pressure", "liquid_density", "saturated_heat_capacity", "ideal_gas"]
    constants = {k: source.fluid("ethane").constants[k] for k in ("Tc", "Pc", "rhoc", "molar_mass")}
    space = lay_out(tmp_path, helmholtz_recipe(kinds, constants), constants)
    fit = refit(space, "new/helmholtz", Options(data=[source.dataset("ethane", k) for k in kinds]))
    assert fit.converged
    assert [s.kind for s in fit.scores if s.summary.n] == [*kinds[:3], kinds[4], kinds[3]]
    assert [check.met for check in fit.checks] == [True] * 3
    assert fit.summary.rms_percent < 0.323


@pytest.mark.parametrize(
    ("form", "also", "message"),
    [
        ("helmholtz", "vapor_pressure", "no rows bear on the ideal gas"),
        ("helmholtz_residual", "sound_speed", "has no ideal gas"),
        ("helmholtz", "dielectric", "cannot be fitted to dielectric"),
    ],
)
def test_what_cannot_be_fitted_is_refused(tmp_path, form, also, message):
    source = Workspace(ROOT)
    recipe = f'format = 1\nform = "{form}"\ndataset = "pvt"\n[[also]]\ndataset = "{also}"\n'
    space = lay_out(tmp_path, recipe, source.fluid("ethane").constants)
    with pytest.raises(InputError, match=message):
        refit(space, "new/helmholtz", Options(data=[source.dataset("ethane", "pvt")]))
