"""The standard forms, loaded in thermo, whose own equations are the authority."""

import json
from pathlib import Path

import numpy as np
import pytest

from workbench.errors import FitError, InputError
from workbench.exchange.thermo import to_thermo
from workbench.fitting.preparation import Options
from workbench.workspace.folder import Workspace
from workbench.workspace.refit import refit
from workbench.workspace.standing import current

thermo = pytest.importorskip("thermo")

ROOT = Path(__file__).parents[2]
CASES = {
    "antoine": ("vapor_pressure", thermo.VaporPressure, 'P = "mmHg"'),
    "wagner25": ("vapor_pressure", thermo.VaporPressure, 'P = "bar"'),
    "wagner36": ("vapor_pressure", thermo.VaporPressure, 'P = "psia"'),
    "dippr101": ("vapor_pressure", thermo.VaporPressure, 'P = "kPa"'),
    "dippr105": ("liquid_density", thermo.VolumeLiquid, 'rho = "kg/m3"'),
    "dippr106": ("heat_of_vaporization", thermo.EnthalpyVaporization, 'Hvap = "kJ/kg"'),
}


def fitted(folder, form, units="", **options):
    """Fit a form to the ethane data, in a workspace of its own."""
    kind = CASES[form][0]
    for path in (f"datasets/ethane/{kind}.csv", "fits/ethane/fluid.toml"):
        (folder / path).parent.mkdir(parents=True)
        (folder / path).write_bytes((ROOT / path).read_bytes())
    recipe = f'format = 1\nform = "{form}"\n[units]\n{units}\n'
    (folder / f"fits/ethane/{kind}.toml").write_text(recipe)
    return refit(Workspace(folder), f"ethane/{kind}", Options(**options))


@pytest.mark.parametrize(
    ("form", "scale"),
    [*((form, "degR") for form in CASES), ("antoine", "degF"), ("wagner25", ""), ("dippr105", "")],
)
def test_thermo_gives_the_same_curve_whatever_the_units_of_the_recipe(tmp_path, form, scale):
    _, holder, units = CASES[form]
    fit = fitted(tmp_path, form, scale and f'{units}\nT = "{scale}"')
    arguments, target = json.loads(to_thermo(fit)), holder(load_data=False)
    target.add_correlation(**arguments)
    assert (arguments["Tmin"], arguments["Tmax"]) == fit.model.range["T"]
    T = np.linspace(*fit.model.range["T"], 20)[:-1]
    found = np.array([target.calculate(t, arguments["name"]) for t in T.tolist()])
    np.testing.assert_allclose(1 / found if form == "dippr105" else found, fit.model(T=T), 1e-11)


def test_a_form_that_thermo_lacks_says_what_to_do():
    with pytest.raises(InputError, match=r"--to python.*wagner25"):
        to_thermo(current(Workspace(ROOT), "ethane/vapor_pressure"))


def test_a_temperature_with_another_zero_is_refused(tmp_path):
    with pytest.raises(InputError, match="absolute T"):
        to_thermo(fitted(tmp_path, "dippr106", 'T = "degF"'))


def test_a_fit_that_has_not_converged_is_refused(tmp_path):
    with pytest.raises(FitError, match="not converged"):
        to_thermo(fitted(tmp_path, "antoine", max_evaluations=2))


def test_an_antoine_equation_with_its_pole_in_the_range_is_refused(tmp_path):
    with pytest.raises(InputError, match="thermo gives 0"):
        to_thermo(fitted(tmp_path, "antoine", constants={"C": -1000.0}))
