"""The recipes of the equations of state, the ideal gases and the comparisons."""

import numpy as np
import pytest
from published_fluids import GOODWIN, WORKSPACE, fluid, printed

from workbench.fitting.judging.printed import published_statistics
from workbench.fitting.preparation import Options
from workbench.workspace.refit import refit, refit_fluid
from workbench.workspace.standing import current

BEST = {"ethane": (591, 0.265), "propane": (1946, 0.80), "n-butane": (802, 0.44)}
# The lines that do not come back to their last digit, and how near they come. Each has a note.
NEAR = {
    "ethane/eos": 0.003,
    "propane/eos": 0.07,
    "n-butane/eos": 0.003,
    "propane/sound_speed": 0.05,
    "propane/isochoric_heat_capacity": 0.005,
}


@pytest.mark.parametrize(
    "name", [*NEAR, "ethene/bwr", "propane/ideal_gas", "propane/isobaric_heat_capacity"]
)
def test_printed_summary_lines_come_back(name):
    """The recipes hold the printed figures. Ethane's table 10 does not name its rows."""
    lines = published_statistics(current(WORKSPACE, name, published=True))
    assert lines
    for line in lines:
        if "table 10" not in line.statistic.label:
            tolerance = NEAR[name] if line.statistic.note else 0.62 * 10.0**-line.decimals
            assert line.n == line.statistic.n
            assert line.value == pytest.approx(float(line.statistic.printed), abs=tolerance), line


@pytest.mark.parametrize("name", GOODWIN)
def test_printed_calculated_pressures_come_back_within_the_rounding_of_their_inputs(name):
    """Tables 12, 7 and 9. Half a last digit of T and of ρ is carried into P."""
    eos, rows = fluid(name).eos, WORKSPACE.dataset(name, "pvt").columns
    table, digit = printed(name, "eos")
    state = {"T": rows["T"], "rho": rows["rho"]}
    P, by_T = eos.derivatives("T", 1, **state)
    by_rho = eos.derivatives("rho", 1, **state)[1]
    allowed = 0.6 * (digit["P"] + 0.001 * by_T + digit["rho"] * abs(by_rho))
    assert not np.any(abs(P - table["P"]) > allowed)


@pytest.mark.parametrize(
    ("name", "rows", "tolerance"),
    [
        ("propane/sound_speed", "state_sound_speed", 1),
        ("propane/isobaric_heat_capacity", "state_isobaric_heat_capacity", 0.016),
        ("propane/isochoric_heat_capacity", "state_isochoric_heat_capacity", 0.012),
        ("ethane/isobaric_heat_capacity_states", "state_isobaric_heat_capacity", 0.012),
    ],
)
def test_comparisons_match_the_printed_calculated_columns(name, rows, tolerance):
    """Monograph 170, tables 15 and 16; NBSIR 74-398, table 20."""
    calculated = current(WORKSPACE, name, published=True).scores[0].calculated
    assert np.isfinite(calculated).all()
    assert (
        np.nanmax(abs(calculated - printed(name.split("/")[0], rows)[0]["calculated"])) < tolerance
    )


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("ethane/eos", {"abs": 2.6e-3}),
        ("propane/eos", {"rel": 6e-5}),
        ("ethane/ideal_gas", {"rel": 1.3e-3}),
    ],
)
def test_the_original_method_returns_the_printed_coefficients(name, tolerance):
    """As far as the rounding of the printed data allows."""
    fit, published = (
        refit(WORKSPACE, name, Options(method="original")),
        WORKSPACE.published_model(name),
    )
    for key in published.form.coefficients:
        assert fit.model.values[key] == pytest.approx(published.values[key], **tolerance)


@pytest.mark.parametrize("name", GOODWIN)
def test_refits_are_at_least_as_good_as_the_publications(name):
    """Alone, and after every correlation of the fluid has been refitted in order."""
    batch = refit_fluid(WORKSPACE, name, Options())
    (in_order,) = (fit for fit in batch.fits if fit.name == f"{name}/eos")
    for fit in (refit(WORKSPACE, f"{name}/eos"), in_order):
        assert fit.converged
        assert fit.summary.n == BEST[name][0]
        assert fit.summary.rms_percent <= BEST[name][1]
        if name != "ethane":
            eos, Tc = fit.model, fit.model.values["Tc"]
            slope = eos.upstream["vapor_pressure"].derivatives("T", 1, T=Tc)[1]
            assert eos.derivatives("T", 1, T=Tc, rho=eos.values["rhoc"])[1] == pytest.approx(slope)


def test_freeing_a_shape_constant_lowers_the_deviation():
    fixed, freed = (refit(WORKSPACE, "ethane/eos", Options(free=free)) for free in ([], ["C0"]))
    assert freed.converged
    assert freed.summary.rms_percent < fixed.summary.rms_percent


@pytest.mark.parametrize(
    "name", ["ethane/bwr", "ethene/bwr", "ethane/ideal_gas", "propane/ideal_gas"]
)
def test_other_refits_improve_on_the_published_coefficients(name):
    published, fit = current(WORKSPACE, name, published=True), refit(WORKSPACE, name)
    assert fit.summary.rms_percent <= published.summary.rms_percent
    for score in fit.scores[1:]:  # the entropies and heat capacities of Chao et al.
        chao = score.table.columns["author_id"] == "1"
        assert score.calculated[chao] == pytest.approx(score.measured[chao], rel=0.01)


def test_a_refit_to_the_legible_ethane_skeleton_has_the_narrower_range():
    assert refit(WORKSPACE, "ethane/bwr").model.range["P"][1] == pytest.approx(90 * 101325)
    assert WORKSPACE.published_model("ethane/bwr").range["P"][1] == pytest.approx(300 * 101325)
