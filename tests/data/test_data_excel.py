"""A workbook is read as its sheets show it: formats, fonts, merged cells and what is hidden."""

import re
import zipfile

import numpy as np
import pytest
from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font

from workbench.data import ReadOptions, read
from workbench.errors import InputError

HEAD = ["T [K]", "Psat [kPa]"]
ROWS = [[301, 40], [311, 60], [321, 90]]


def raised(text):
    return TextBlock(InlineFont(vertAlign="superscript"), text)


def rich(*parts):
    """Return a text whose second, fourth and further even parts are superscripts."""
    return CellRichText([raised(x) if i % 2 else x for i, x in enumerate(parts) if x])


def sheet_of(*rows, merged=(), **formats):
    sheet = Workbook().active
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    for cell, code in formats.items():
        sheet[cell].number_format = code
    return sheet


@pytest.fixture
def load(tmp_path):
    def read_sheet(sheet, edit=None, /, **options):
        sheet.parent.save(path := tmp_path / "lab.xlsx")
        if edit:
            with zipfile.ZipFile(path) as archive:
                parts = {name: archive.read(name).decode() for name in archive.namelist()}
            edit(parts)
            with zipfile.ZipFile(path, "w") as archive:
                for name, text in parts.items():
                    archive.writestr(name, text)
        return read(path, ReadOptions(**options))

    return read_sheet


def column(reading, name, table=0):
    return reading.tables[table].columns[name].tolist()


def said(reading):
    return "\n".join([*reading.tables[0].notices, *map(str, reading.skipped)])


def replacing(old, new):
    def edit(parts):
        name = "xl/worksheets/sheet1.xml"
        parts[name], count = re.subn(old, new, parts[name])
        assert count

    return edit


@pytest.mark.parametrize(
    ("value", "code"),
    [
        (0.5, r"0.0\%"),
        (0.5, '0.0" %"'),
        (0.5, "0.0_%"),
        (0.5, '"±"0.0"%"'),
        (0.005, "0.0%_)"),
        (0.005, "0.0%;[Red]-0.0%;-"),
        (0.005, r"0.0\ %\ "),
        (0.005, "%0.0"),
        (0.005, "0.0%;@"),
        (0.005, "[<0.1]0.0%;0.0"),
        (0.5, "[<0.1]0.0%;0.0"),
        (0.5, "0.0;0.0%"),
    ],
)
def test_only_a_real_per_cent_sign_multiplies(load, value, code):
    reading = load(sheet_of([*HEAD, "u_P [%]"], [301, 40, value], C2=code))
    assert column(reading, "u_P") == pytest.approx([200])


@pytest.mark.parametrize(
    ("value", "code", "notice"),
    [
        (40125, "#,##0.0,", "divides what is stored by 1,000"),
        (40125000, "0.00,,", "by 1,000,000"),
        (40125, '0.0," kPa"', "by 1,000"),
        (40125, '0"E-3"', "as it is shown"),
        (40.125, "#,##0", ""),
        (40.125, "0.00E+00", ""),
        (40.125, "# ?/8", ""),
        (40.125, '0.0" kPa"', ""),
        (40.125, r"0.0\ \k\N\/\m\2", ""),
        (40.125, 'General" kPa"', ""),
        (40.125, "0.0 [$kPa-409]", ""),
        (40.125, '_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)', ""),
    ],
)
def test_a_number_is_what_its_format_shows_without_rounding(load, value, code, notice):
    reading = load(sheet_of(HEAD, [301, value], B2=code))
    assert column(reading, "P") == pytest.approx([40125])
    assert notice in said(reading) if notice else not said(reading)


@pytest.mark.parametrize("code", ["0.0;(0.0)", "0.0;[Red]0.0", "0.0;-0.0;0", "0.0;0.0-", "0.0;0.0"])
def test_negative_numbers_keep_their_sign(load, code):
    reading = load(sheet_of(["T [K]", "B [cm3/mol]"], [301, -52.5], B2=code))
    assert column(reading, "B") == pytest.approx([-52.5e-6])
    assert ("shows no sign" in said(reading)) == (code == "0.0;0.0")


@pytest.mark.parametrize("code", ['0;-0;"-"', "0;-0;", '_(* 0_);_(* (0);_(* "-"??_)'])
def test_a_zero_that_is_shown_as_a_dash_is_zero(load, code):
    assert column(load(sheet_of([*HEAD, "weight"], [301, 40, 0], C2=code)), "weight") == [0]


@pytest.mark.parametrize("code", ['0.0" bar"', '"<"0.0', '0.0,"k"', "d-mmm", "[h]:mm", '"low"'])
def test_a_format_that_contradicts_the_header_is_refused(load, code):
    with pytest.raises(InputError, match=r'line 3, column "Psat \[kPa\]"'):
        load(sheet_of(HEAD, *ROWS, B3=code))


def test_a_format_gives_the_unit_that_a_header_lacks(load):
    reading = load(sheet_of(["t", "Psat"], [30, 2], A2='0" °C"', B2='0.0" bar"'))
    assert column(reading, "T") + column(reading, "P") == pytest.approx([303.15, 2e5])
    assert 'column B: the unit "bar" is taken from the number format' in said(reading)
    with pytest.raises(InputError, match="cell B3: the number format"):
        load(sheet_of(["T/K", "Psat"], *ROWS, B2='0" bar"', B3='0" kPa"'))


def test_a_format_is_compared_with_a_row_of_units(load):
    rows = ["T", "Psat", "date"], ["K", "(kPa)"], [301, 40, 45000]
    assert column(load(sheet_of(*rows, A3="0 K", B3='0" kPa"', C3="d/m/yy")), "P") == [4e4]
    with pytest.raises(InputError, match='"40 MPa" is not a number'):
        load(sheet_of(*rows, B3='0" MPa"'))


@pytest.mark.parametrize(
    ("parts", "value", "is_marked"),
    [
        (("64", "2"), 64, True),
        (("64.5", "a,b"), 64.5, True),
        (("110", "3"), 110, True),
        (("64", "*"), 64, True),
        (("", "1", "64"), 64, True),
        (("6.4×10", "2"), 640, False),
        (("6.4 x 10", "−2"), 0.064, False),
    ],
)
def test_a_superscript_never_joins_a_number(load, parts, value, is_marked):
    reading = load(sheet_of(HEAD, [301, 40], [311, rich(*parts)]))
    assert column(reading, "P")[1] == pytest.approx(1e3 * value)
    assert ("cell B3: the superscript" in said(reading)) == is_marked


@pytest.mark.parametrize("parts", [("10", "2"), ("4", "-2"), ("4", "2", "5")])
def test_a_superscript_that_may_be_a_power_is_refused(load, parts):
    with pytest.raises(InputError, match="line 3"):
        load(sheet_of(HEAD, [301, 40], [311, rich(*parts)]))


@pytest.mark.parametrize(
    ("parts", "name", "value"),
    [
        (("p/10", "4", " Pa"), "P", 2e4),
        (("p/10", "-1", " MPa"), "P", 2e5),
        (("p/MPa", "b"), "P", 2e6),
        (("p", "a", "/MPa"), "P", 2e6),
        (("p [bar]", "2"), "P", 2e5),
        (("p", "sat", "/bar"), "P", 2e5),
        (("ρ", "L", "/mol dm", "−3"), "rho", 2e3),
        (("B/(cm", "3", " mol", "-1", ")", "c"), "B", 2e-6),
    ],
)
def test_superscripts_in_headers(load, parts, name, value):
    reading = load(sheet_of([rich("t/", "o", "C"), rich(*parts)], [30, 2]))
    assert column(reading, "T") + column(reading, name) == pytest.approx([303.15, value])


def test_superscripts_in_shared_strings(load):
    def share(parts):
        replacing(r't="inlineStr"><is><t>here</t></is>', 't="s"><v>0</v>')(parts)
        parts["xl/texts.xml"] = (
            '<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><si>'
            '<r><t>64</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>3</t></r>'
            '<rPh sb="0" eb="1"><t>9</t></rPh></si></sst>'
        )
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(
            "<Override",
            '<Override PartName="/xl/texts.xml" ContentType="application/vnd.openxmlformats-'
            'officedocument.spreadsheetml.sharedStrings+xml"/><Override',
            1,
        )

    assert column(load(sheet_of(HEAD, [301, "here"]), share), "P") == [64e3]


def test_a_merged_cell_holds_for_every_row_that_it_spans(load):
    sheet = sheet_of(
        ["author", "T [K]", "P [MPa]", "rho [mol/L]", "weight"],
        ["Okoye", 301, 1, 9.1, 0],
        [None, None, 2, 9.2],
        [None, 311, 3, 9.0],
        ["Lind", None, 4, 9.1, 2],
        merged=["A2:A4", "B2:B3", "B4:B5", "E2:E4", "A5:A900"],
    )
    reading = load(sheet)
    assert column(reading, "author") == ["Okoye"] * 3 + ["Lind"]
    assert column(reading, "T") == [301, 301, 311, 311]
    assert column(reading, "weight") == [0, 0, 0, 2]


def test_a_record_that_is_two_rows_high_counts_once(load):
    sheet = sheet_of(HEAD, [301, 40], [], [311, 60], merged=["A2:A3", "B2:B3"])
    assert column(load(sheet), "T") == [301, 311]


def test_a_value_under_a_merged_cell_is_not_read(load):
    sheet = sheet_of([*HEAD, "weight"], [301, 40, 0], [311, 60, 7])
    ranges = '</sheetData><mergeCells><mergeCell ref="C2:C3"/></mergeCells>'
    assert column(load(sheet, replacing("</sheetData>", ranges)), "weight") == [0, 0]


def test_a_number_merged_across_columns_is_not_its_own_uncertainty(load):
    reading = load(sheet_of([*HEAD, "u_P [kPa]"], [301, 40], [311, 60, 1], merged=["B2:C2"]))
    assert np.isnan(column(reading, "u_P")[0])
    assert "cell B2: a number that is merged across columns" in said(reading)


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ([["T/K", "Density [mol/L]"], [None, "liquid", "vapor"]], ["A1:A2", "B1:C1"]),
        ([["T/K", "ρ/(mol/L)"], [None, "Liquid", "Gas"]], ["B1:C1"]),
        ([["T", "rhoL", "rhoV"], ["K", "mol/L"]], ["B2:C2"]),
        ([["T/K", "mol/L"], [None, "rhoL", "rhoV"]], ["A1:A2", "B1:C1"]),
        (
            [["T", "Density"], [None, "liquid", "vapor"], ["K", "mol/L"]],
            ["A1:A2", "B1:C1", "B3:C3"],
        ),
        ([["T/K", "Results"], [None, "rhoL [mol/L]", "rhoV [mol/L]"]], ["A1:A2", "B1:C1"]),
        ([["Density"], ["T/K", "rhoL [mol/L]", "rhoV [mol/L]"]], ["A1:C1"]),
    ],
)
def test_headers_in_two_tiers(load, rows, merged):
    reading = load(sheet_of(*rows, [301, 9, 0.5], merged=merged))
    found = {table.kind: table.columns["rho"].tolist() for table in reading.tables}
    assert found == {"liquid_density": [9000], "vapor_density": [500]}


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ([["T/K", "Psat/kPa"], [None, "value", "uncertainty"]], ["A1:A2", "B1:C1"]),
        ([["T/K", "Pressure (kPa)"], [None, "p", "±"]], ["A1:A2", "B1:C1"]),
        ([["T/K", "p/kPa", "Uncertainty"], [None, None, "p/kPa", "T/K"]], ["A1:A2", "C1:D1"]),
        ([["T [K]", "Psat", "u_P"], [None, "kPa", "kPa"]], ["A1:A2"]),
    ],
)
def test_uncertainties_under_a_merged_header(load, rows, merged):
    reading = load(sheet_of(*rows, [301, 40, 0.25], merged=merged))
    assert [column(reading, name) for name in ("T", "P", "u_P")] == [[301], [4e4], [250]]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_by_name(load, state):
    sheet = sheet_of(HEAD, *ROWS)
    draft = sheet.parent.create_sheet("draft")
    draft.append(HEAD)
    draft.append([301, 44])
    draft.sheet_state = state
    reading = load(sheet)
    assert len(reading.tables) == 1
    assert 'sheet "draft": hidden' in said(reading)
    assert column(load(sheet, sheet="draft"), "P") == [44e3]
    sheet.delete_rows(1, 4)
    with pytest.raises(InputError, match='give --sheet "draft"'):
        load(sheet)


def test_hidden_rows_are_skipped_and_hidden_columns_named(load):
    sheet = sheet_of([*HEAD, "weight"], [301, 40, 0], [311, 60], [321, 90, 1], merged=["C2:C3"])
    sheet.row_dimensions[2].hidden = True
    sheet.column_dimensions.group("C", "F", hidden=True)
    reading = load(sheet)
    assert (column(reading, "T"), column(reading, "weight")) == ([311, 321], [0, 1])
    assert "line 2: hidden or filtered out" in said(reading)
    assert "column C: hidden, but read" in said(reading)


def test_what_is_struck_out_is_skipped(load):
    corrected = CellRichText([TextBlock(InlineFont(strike=True), "13"), "130"])
    sheet = sheet_of(HEAD, *ROWS, [331, corrected])
    for cell in ("A2", "B2", "B3"):
        sheet[cell].font = Font(strike=True)
    reading = load(sheet)
    assert column(reading, "P") == [9e4, 13e4]
    assert "cells A2, B2, B3: struck out" in said(reading)
    assert "cell B5: the part of the text" in said(reading)


def test_a_rule_that_strikes_out_is_named(load):
    sheet = sheet_of(HEAD, *ROWS)
    rule = CellIsRule(operator="greaterThan", formula=["80"], font=Font(strike=True))
    sheet.conditional_formatting.add("B2:B4", rule)
    assert "may strike out or reformat cells in B2:B4" in said(load(sheet))


def test_error_values(load):
    reading = load(sheet_of([*HEAD, "author"], [301, 40, "#REF!"], [311, "#N/A", "Lind"]))
    assert column(reading, "author") == ["lab"]
    assert "cell C2: the error value #REF!" in said(reading)
    with pytest.raises(InputError, match=r'line 3, .*"#DIV/0!" is not a number'):
        load(sheet_of(HEAD, [301, 40], [311, "#DIV/0!"], [321, 90]))


@pytest.mark.parametrize(
    ("saved", "value", "is_named"),
    [
        ("><f>B2/80</f><v/>", np.nan, True),
        ("><f>B2/80</f>", np.nan, True),
        ("><f>B2/80</f><v>0</v>", np.nan, True),
        ("><f>B2/80</f><v>0.5</v>", 500, False),
        (' t="str"><f>""</f><v></v>', np.nan, False),
    ],
)
def test_formulas_with_no_saved_value(load, saved, value, is_named):
    sheet = sheet_of([*HEAD, "u_P [kPa]"], [301, 40, "=B2/80"])
    reading = load(sheet, replacing(r'<c r="C2".*?</c>', f'<c r="C2"{saved}</c>'))
    assert column(reading, "u_P") == pytest.approx([value], nan_ok=True)
    assert ("cell C2: a formula with no saved value" in said(reading)) == is_named


def test_a_table_of_nothing_but_uncalculated_formulas_says_so(load):
    with pytest.raises(InputError, match="recalculate"):
        load(sheet_of(HEAD, ["=300+1", "=A2/8"]))


def test_the_phase_in_a_merged_header_is_kept(load):
    rows = ["T/K", "Vapor density [mol/L]"], [None, "rho", "u"], [301, 0.5, 0.01]
    reading = load(sheet_of(*rows, merged=["A1:A2", "B1:C1"]))
    assert (reading.tables[0].kind, column(reading, "u_rho")) == ("vapor_density", [10])


def test_a_long_sheet_keeps_its_merged_cells_and_units(load):
    rows = [[300 + i, 1 + i, 0 if i == 0 else None] for i in range(260)]
    formats = {f"B{i + 2}": '0" bar"' for i in range(260)}
    reading = load(sheet_of(["T/K", "Psat", "weight"], *rows, merged=["C2:C260"], **formats))
    assert column(reading, "weight") == [0] * 259 + [1]
    assert column(reading, "P")[-1] == 260e5
