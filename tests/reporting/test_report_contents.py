"""What reports say, against the printed tables and against identities."""

import csv
import io
import json
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from report_cases import ROOT, WORKSPACE, own_fit, published, refitted

from workbench.data import make_table
from workbench.errors import InputError
from workbench.fitting.preparation import Options
from workbench.fitting.resampling import bootstrap, validate
from workbench.forms.language.expression import parse_equation
from workbench.reporting.columns import author_columns, point_columns
from workbench.reporting.document.formats import FORMATS
from workbench.reporting.equations import equation_text
from workbench.reporting.records import fit_record, held_out_record, to_json
from workbench.reporting.report import render_report
from workbench.reporting.sections import point_sections
from workbench.reporting.summary import (
    fit_summary,
    fit_summary_html,
    fits_overview,
    validation_text,
)
from workbench.reporting.tables import render_columns
from workbench.workspace.changes import changes
from workbench.workspace.refit import refit


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def printed(name, column):
    """Return a printed column by the line of its row in the dataset."""
    rows = rows_of((ROOT / "tests" / "printed" / f"{name}.csv").read_text(encoding="utf-8"))
    return {int(row["row"]) + 1: float(row[column]) for row in rows if row[column]}


def table_lines(text, caption):
    """Return the cells of each line of a text table, and of its notes."""
    body = text.partition(caption)[2].partition("\n\n")[0].rpartition("--\n")[2]
    return [re.split(r"\s{2,}", line.strip()) for line in body.splitlines()]


@pytest.mark.parametrize(
    ("name", "ours", "theirs", "tolerance"),
    [
        ("ethane/vapor_pressure", "deviation [%]", "deviation", 0.001),
        ("ethane/liquid_density", "deviation [%]", "deviation", 0.01),
        ("ethane/vapor_pressure_1973", "DEL T [K]", "del_T", 0.001),
        ("n-butane/vapor_pressure", "residual measured", "residual", 1e-5),
        ("propane/eos", "deviation [%]", "rho_deviation", 0.01),
        ("propane/eos", "P deviation [%]", "P_deviation", 0.01),
    ],
)
def test_csv_columns_are_those_of_the_publication(name, ours, theirs, tolerance):
    """NBSIR 74-398 and Monograph 170: the typical row agrees to its last printed digit.

    Single rows differ by the rounding of their inputs, which the tests of the datasets bound.
    """
    expected = printed(name, theirs)
    rows = rows_of(render_report([published(name)], "csv"))
    pairs = [(float(r[ours]), expected.get(int(r["line"]), np.nan)) for r in rows if r[ours]]
    misses = np.abs(np.subtract(*np.transpose(pairs)))
    assert np.isfinite(misses).sum() > 0.9 * len(rows)
    assert np.nanmedian(misses) < tolerance / 2


def test_text_point_table_is_in_the_units_of_the_publication():
    """NBSIR 74-398, table 1: calculated pressures in bar, and deviations to 0.001 %."""
    name = "ethane/vapor_pressure"
    text = render_report([published(name)], "text")
    lines = table_lines(text, "Deviations in P by point")[:85]
    header = re.split(r"\s{2,}", text.partition("by point\n")[2].partition("\n")[0])
    from_the_right = header.index("P calc") - header.index("Residual calc") - 1
    numbers = [[float(x) for x in line if re.fullmatch(r"[-\d.e]+", x)] for line in lines]
    calculated = [row[from_the_right] for row in numbers]
    assert calculated == pytest.approx(list(printed(name, "calculated [bar]").values()), rel=2e-5)
    assert "[bar]" in text


@pytest.mark.parametrize("format", ["text", "markdown", "latex"])
def test_report_names_its_coefficients_scale_and_convention(format):
    """Monograph 170, eq. 2: a = -8.722780250, on 81 points."""
    text = render_report([published("propane/vapor_pressure")], format)
    for words in ("published coefficients", "IPTS-68", "n = 81", "72278025", "44.09721 g/mol"):
        assert words in text
    assert "a weight multiplies the residual" in text
    assert "Thermal loops (derived)" in text
    assert "Kemp and Egan" in text


def test_json_has_the_printed_figures_and_no_nan():
    """NBSIR 74-398, table 1: 85 points, rms 0.050 %."""
    fits = [published("ethane/vapor_pressure"), published("ethane/melting")]
    text = render_report(fits, "json", skipped={"ethane/x": "no data"})
    report = json.loads(text, parse_constant=pytest.fail)
    entry, empty = report["fits"]
    assert (entry["n"], round(entry["rms_percent"], 3)) == (85, 0.050)
    assert entry["coefficients"]["a"] == {"value": 10.79549166, "stderr": None, "varied": False}
    assert entry["printed"][0]["printed"] == round(entry["printed"][0]["recomputed"], 3)
    assert sum(author["fitted"] for author in entry["authors"]) == 85
    assert sum(point["fitted"] for point in entry["points"]) == 85
    assert (empty["n"], empty["rms_percent"], empty["points"]) == (0, None, [])
    assert report["skipped"] == [{"name": "ethane/x", "reason": "no data"}]


def test_a_row_with_no_root_is_flagged_and_keeps_its_pressure_deviation():
    fit = published("propane/eos")
    columns = point_columns(fit)
    rootless = columns["flag"] != ""
    assert rootless.any()
    assert np.isnan(columns["deviation [%]"][rootless]).all()
    assert np.isfinite(columns["P deviation [%]"][rootless]).all()
    assert not columns["fitted"][rootless].any()
    assert {*columns["line"][rootless]} <= {row["line"] for row in fit_record(fit)["excluded"]}
    text = render_report([fit], "text")
    assert len(re.findall(r"(?:  |, )no root", text)) == rootless.sum()
    assert text.index("n = 1946") < text.index("by author") < text.index("by point")


def test_author_statistics_are_those_of_the_points_in_every_dataset():
    fit = published("propane/ideal_gas")
    points, authors = point_columns(fit), author_columns(fit)
    assert set(authors["quantity"]) == {"Cp", "H", "S"}
    for quantity, key, rms in zip(*map(authors.get, ("quantity", "author_id", "rms_percent"))):  # noqa: B905
        own = (points["quantity"] == quantity) & (points["author_id"] == key)
        assert rms == pytest.approx(np.sqrt(np.mean(points["deviation [%]"][own] ** 2)))
    assert len(fit_record(fit)["datasets"]) == 3


@pytest.mark.parametrize("name", ["propane/vapor_pressure", "propane/dielectric", "ethene/bwr"])
def test_coefficients_typed_back_in_give_the_same_curve(name):
    fit = refitted(name)
    lines = table_lines(render_report([fit], "text"), "Coefficients (refitted)")
    typed = {line[0]: float(line[1]) for line in lines}
    model = fit.model.with_values({key: typed[key] for key in fit.setup.varied})
    inputs = {key: fit.scores[0].table.columns[key] for key in model.form.inputs}
    assert model(**inputs) == pytest.approx(fit.model(**inputs), rel=1e-9)
    for key in model.form.constants:  # in the units of the equation, as the coefficients are
        assert key == "molar_mass" or typed[key] == pytest.approx(model.local[key], rel=1e-13)


def test_the_text_of_a_typeset_equation_is_that_equation():
    """The first line of the BWR equation's text, evaluated as a formula, is the form itself."""
    model = published("ethene/bwr").model
    right = parse_equation(equation_text(model.form)[0]).right
    P = right.evaluate({**model.local, "T": 350.0, "rho": 0.005})
    assert pytest.approx(model(T=350.0, rho=5000.0), rel=1e-12) == P * 1e6


def test_a_laboratory_gets_its_rows_across_properties():
    fits = [
        published(f"propane/{x}") for x in ("vapor_pressure", "second_virial", "eos", "melting")
    ]
    rows = rows_of(render_report(fits, "csv", author="tHOMAS"))
    assert {row["author"] for row in rows} == {"Thomas"}
    assert {"vapor_pressure", "pvt"} <= {row["kind"] for row in rows}
    assert len(rows) == sum(
        (fit.scores[0].table.columns["author"] == "Thomas").sum() for fit in fits
    )
    text = render_report(fits, "text", author="thomas")
    assert "Kemp" not in text
    assert "propane/melting" not in text


def test_an_id_belongs_to_its_dataset():
    """Monograph 170: ID 4 is Dana in table 1, and Deschner in table 7."""
    fits = [published("propane/vapor_pressure"), published("propane/eos")]
    assert set(point_columns(fits[0], "4")["author"]) == {"Dana"}
    with pytest.raises(InputError, match="Dana in vapor_pressure, Deschner in pvt"):
        render_report(fits, "text", author="4")
    with pytest.raises(InputError, match='did you mean "Kratzke"'):
        render_report(fits, "text", author="Kratske")
    with pytest.raises(InputError, match='did you mean "latex"'):
        render_report(fits, "ltex")


@pytest.mark.parametrize("format", ["text", "csv", "json", "markdown", "latex"])
def test_a_constant_with_no_inputs(format):
    """1 ± 1 and 2 ± 2 give 1.2, by the weighted mean."""
    fit = own_fit("y = c", {"y": [1, 2], "u_y": [1, 2]})
    assert re.search(r"1\.2\b|1\.1999999|\.200000000", render_report([fit], format))


def test_text_is_ascii_where_the_data_are():
    fits = [published(name) for name in ("ethane/third_virial", "propane/dielectric", "ethene/bwr")]
    assert render_report(fits, "text").isascii()


def test_bare_columns_take_no_units_and_keep_clashing_names():
    fit = own_fit("C = a*T + b*kind", {"T": [1, 2, 3], "kind": [1, 0, 1], "C": [2, 4.1, 6]})
    columns = point_columns(fit)
    assert columns["kind (data)"].tolist() == [1, 0, 1]
    assert {"T", "C", "C calculated"} <= columns.keys()
    assert "[K]" not in render_report([fit], "text")


def test_undetermined_errors_are_called_so():
    fit = own_fit("y = a*x + b*x + c", {"x": [1, 2, 3, 4], "y": [2, 4.1, 6, 8.2]})
    assert fit_record(fit)["coefficients"]["a"]["stderr"] is None
    text = fit_summary(fit)
    assert table_lines(text, "Coefficients (refitted)")[0][-1] == "undetermined"
    assert "Use with care: " in text
    assert "rank 2 of 3" in text


def test_a_summary_opens_with_what_is_wrong():
    fit = refitted("ethane/vapor_pressure")
    failed = replace(fit, solved=replace(fit.solved, converged=False))
    assert "Checks passed" in fit_summary(fit).splitlines()[3]
    assert fit_summary(failed).splitlines()[3].startswith("Do not use: ")
    html = fit_summary_html(replace(fit, stale=("its data have changed",)))
    assert html.index("Use with care") < html.index("its data have changed") < html.index("<svg")


def test_new_rows_are_compared_on_the_same_rows_and_the_change_is_shown():
    name, T = "propane/vapor_pressure", np.linspace(250, 300, 5)
    old = published(name)
    made_up = make_table(
        "vapor_pressure", {"T": T, "P": 1.01 * old.model(T=T)}, author_id="new", source="new.csv"
    )
    fit = refit(WORKSPACE, name, Options(data=[made_up]))
    change = changes(WORKSPACE, fit)
    expected = np.sqrt((81 * old.summary.rms_percent**2 + 5 * 1.0**2) / 86)
    line = table_lines(fits_overview([fit], {name: old}, {}), "Correlation")[0]
    assert line[1:3] == ["86", f"{expected:.3f}"]
    text = fit_summary(fit, published=old, change=change, bootstrap=bootstrap(fit, 4))
    assert text.isascii()
    assert table_lines(text, "RMS deviation by author")[-1][:3] == ["new", "5", "1.000"]
    assert "Bootstrap error" in text
    record = json.loads(to_json(fit_record(fit, change=change)))
    assert "propane/eos" in record["changes"]["outdated"]
    assert set(change.warnings) <= set(record["warnings"])


def test_validation_names_an_author_who_cannot_be_left_out():
    fit = own_fit(
        "y = a + b*x", {"x": [1, 2, 3, 4], "y": [1, 2, 3, 5]}, author=["A", "A", "A", "B"]
    )
    first, second = held = validate(fit)
    assert held_out_record(first)["rms_percent"] is None
    assert held_out_record(second)["rms_percent"] == pytest.approx(25)  # 5 against the line's 4
    assert "A: undetermined" in validation_text(fit, held)


def test_a_long_table_is_cut_only_for_people_and_says_so(monkeypatch):
    monkeypatch.setattr(point_sections, "MOST_POINTS", 10)
    fit = published("ethane/vapor_pressure")
    text = render_report([fit], "text")
    assert "cut to the 10 of 85 rows that deviate most" in text
    assert f"{fit.summary.max_percent:.3f}" in text.partition("by point")[2]
    assert len(rows_of(render_report([fit], "csv"))) == 85


@pytest.mark.parametrize("format", FORMATS)
def test_columns_are_converted_only_for_people(format):
    columns = {"T": [300.0], "u_T": [0.5], "P": [5e6], "Cp": [np.nan], "phase": ["liquid"]}
    text = render_columns("States", columns, format, units={"T": "degC", "P": "MPa"})
    if format == "json":
        assert json.loads(text) == [{"T": 300, "u_T": 0.5, "P": 5e6, "Cp": None, "phase": "liquid"}]
    elif format == "csv":
        assert text == "T [K],u_T [K],P [Pa],Cp [J/(mol K)],phase\n300.0,0.5,5000000.0,,liquid\n"
    else:
        assert all(part in text for part in ("26.85", "0.5", "MPa", "liquid"))
        assert "nan" not in text


def test_plain_formats_import_no_heavy_library():
    code = (
        "import sys; from workbench.workspace.standing import Workspace, current\n"
        "from workbench.reporting import report, summary, tables\n"
        "fit = current(Workspace('.'), 'ethane/vapor_pressure')\n"
        "[report.render_report([fit], x) for x in ('text', 'csv', 'json')]\n"
        "print({'pandas', 'jinja2', 'matplotlib'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert run.stdout == "set()\n", run.stderr
