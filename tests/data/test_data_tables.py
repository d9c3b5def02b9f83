"""Text tables and frames. Expected values follow from the definitions of the units."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from workbench.data import (
    MolarMassError,
    ReadOptions,
    convert_temperature,
    read,
    read_columns,
    same_compound,
)
from workbench.errors import InputError

CLEAN = "T [K],P [kPa]\n200.5,217.25\n250,1301.5\n"
PSI = 6894.757293168361


@pytest.fixture
def save(tmp_path):
    def write(content, name="run7.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def one(save):
    def read_one(content, name="run7.csv", **options):
        (table,) = read(save(content, name), ReadOptions(**options)).tables
        return table

    return read_one


def said(table, words):
    return any(words in notice for notice in table.notices)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n", "\n,\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", "|", " ", "    ", ", ", ",,", "\t\t")),
        CLEAN.upper(),
        CLEAN + "Total,1518.75\n",
        "t [°C],P [kPa],µ\n-72.65,217.25,é\n-23.15,1301.5,".encode() + b"\xff",
        CLEAN.lower(),
        "sep=;\nT [K];P [kPa]\n200,5;217,25\n250;1.301,5\n",
        "T [K] P [kPa]\n200,5 217,25\n250 1301,5",
        'T [K],P [kPa]\n"200.5","217.25"\n250,"1,301.5"\n',
        'T [K],P [kPa]\n"200,5","217,25"\n250,"1 301,5"\n',
        "T [K],P [kPa]\n2.005D+02,.21725d3\n+250.,1.3015×10³\n",
        "Vapor pressure and density, run 7\nDate,2024\n\n" + CLEAN + "\nEnd of data\n",
        "# T in K; P in kPa\n" + CLEAN.replace("\n250", "\n# new gauge\n250"),
        "# T/K  P/kPa\n200.5 217.25\n250 1301.5\n",
        "T,P\nK,kPa\n200.5,217.25\n250,1301.5\n",
        "Temperature Pressure\n(K) (kPa)\n------ ------\n200.5 217.25\n250 1301.5\n",
        "Temperature (K) Vapor pressure (kPa)\n200.5 217.25\n250 1301.5\n",
        '"T\n[K]","P\n[kPa]"\n200.5,217.25\n250,1301.5\n',
        ",T [K],P [kPa]\n0,200.5,217.25\n1,250,1301.5\n",
        "| T [K] | P [kPa] |\n|---|---|\n| 200.5 | 217.25 |\n| 250 | 1301.5 |\n",
        CLEAN.replace("\n250", "\nT [K],P [kPa]\n250"),
        "Temperature, K;Pressure, kPa\n200,5;217,25\n250;1301,5\n",
        *(
            "t [°C],P [kPa]\n-72.65,217.25\n-23.15,1301.5".encode(c)
            for c in ("cp1252", "cp850", "gbk")
        ),
    ],
)
def test_an_ordinary_file_reads_as_the_clean_one(one, content):
    table = one(content)
    assert table.kind == "vapor_pressure"
    assert table.columns["T"] == pytest.approx([200.5, 250], rel=1e-14)
    assert table.columns["P"] == pytest.approx([217250, 1301500], rel=1e-14)
    assert not table.set_aside


@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        *((h, "T", 2) for h in ("T [K]", "T_K", "T/K", "Temp. (K)", "T in K", "T(K)", "t_k")),
        *((h, "T", 275.15) for h in ("t / °C", "T_C", "T (degC)", "Temperature °C", "θ/℃")),
        ("T [°F]", "T", 461.67 / 1.8),
        ("T (ITS-90) / K", "T", 2),
        ("Pressure (psia)", "P", 2 * PSI),
        ("p_sat/MPa", "P", 2e6),
        ("P_exp [bar]", "P", 2e5),
        ("Pressure [inHg]", "P", 2 * 25.4 * 133.322387415),
        ("Mass density, kg/m3", "rho", 50),
        ("ρ/(kg·m⁻³)", "rho", 50),
        ("rho_kg_m3", "rho", 50),
        ("rho_mol_L", "rho", 2000),
        ("Density (g/cm³)", "rho", 50000),
        ("Vm [cm3/mol]", "rho", 5e5),
        ("v [m3/kg]", "rho", 12.5),
        ("w/(m s-1)", "sound_speed", 2),
        ("u [m/s]", "sound_speed", 2),
        ("c [km/s]", "sound_speed", 2000),
        ("C [cm6/mol2]", "C", 2e-12),
        ("B/(cm3 mol-1)", "B", 2e-6),
        ("ΔHvap (kJ/kg)", "Hvap", 80),
        ("Cp [kJ/(kg K)]", "Cp", 80),
        ("Cp_J_mol_K", "Cp", 2),
    ],
)
def test_headers_as_people_write_them(save, header, name, value):
    table = read_columns(save(f"x;{header}\n1;2\n"), ReadOptions(molar_mass=0.04), ["x", name])
    assert table.columns[name] == pytest.approx([value], rel=1e-12)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        *((h, 2000) for h in ("u_P [kPa]", "uP (kPa)", "u(p)/kPa", "P_err [kPa]", "±", "u [kPa]")),
        *((h, 2000) for h in ("Pressure uncertainty (kPa)", "sigma_P_kPa", "Pressure, kPa_std")),
        *((h, 1000) for h in ("U(P)/kPa", "u_P (k=2) [kPa]", "Expanded uncertainty [kPa]")),
        ("U_P [kPa], k = 4", 500),
        ("u_P [kPa] (95 %)", 1000),
        *(
            (h, 1e4)
            for h in (
                "u_P [%]",
                "u_r(P) [%]",
                "uncertainty %",
                "error_percent",
                "u_P_pct",
                "u(P)/P [%]",
            )
        ),
        ("ur(P)", 1e6),
        *((h, 2000) for h in ("UP (KPA)", "U_P [KPA]", "Up (Kpa)")),
        ("u_P [ppm]", 1),
    ],
)
def test_uncertainties_become_standard_and_absolute(one, header, value):
    table = one(f"T [K];P [kPa];{header}\n200;500;2\n")
    assert table.columns["u_P"] == pytest.approx([value])


def test_uncertainties_have_no_offset_and_follow_a_volume_into_density(one):
    table = one("t [°C],u_T [°C],V [L/mol],u_V [L/mol]\n20,0.01,0.05,0.0005\n")
    assert table.columns["u_T"] == pytest.approx([0.01])
    assert table.columns["u_rho"] == pytest.approx([200])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            "T [K],P [kPa]\n100,1\n101,1O1.3\n",
            r'run7.csv, line 3, column "P \[kPa\]": "1O1.3".*letter O',
        ),
        ("T [K],P [kPa]\n1OO,x\n101,1\n", "line 2.*not a number"),
        ("T [K],P [kPa]\n100,1_000\n", "line 2.*not a number"),
        ("T [K],P [kPa]\n100,#DIV/0!\n", "line 2.*not a number"),
        ("T [K],P [kPa]\n100,inf\n", "line 2.*infinite"),
        ("T [K],P [kPa],weight\n100,1,-1\n", 'line 2, column "weight".*negative'),
        ("T [K],P [kPa],u_P [kPa]\n100,1,-1\n", "line 2.*negative"),
        ("T [K],P\n100,1\n", 'column "P" has no unit.*--unit'),
        ("T [K],P [kPa],u_P\n100,1,1\n", 'column "u_P" has no unit'),
        ("T [K],P [psig]\n100,1\n", "gauge"),
        ("T [K],P [kg]\n100,1\n", "not a unit of P"),
        ("T [K],P/kPaa,rho [mol/L]\n100,1,2\n", "kPaa"),
        ("T,P,P\n100,1,2\n", "P is given twice"),
        ("T [K],P [kPa]\n100,34,4\n", "line 2: the row has 3 cells under 2 headers"),
        ("T [K],P [kPa],note\n99,3,\n100,34,4,\n", "line 3: the row has 4 cells"),
        ("T [K] u_T [K] P [kPa]\n100 1 3\n101 3\n", "line 3: the row has 2 cells"),
        ('author,T [K],P [kPa]\nA,99,1\n",100,2\n",101,3\n', "line 3: a quotation mark"),
        ("T [K]\tP [kPa]\n100\t1,234\n", "--decimal"),
        ("T [K];P [kPa]\n100.5;1.25\n101.5;1,5\n", "line 3.*decimal point"),
        ("100 1\n101 2\n", "no header.*--columns"),
        ("T/Tc,P [kPa]\n0.5,1\n", "no column T"),
        ("T [K],P/Pc\n100,0.1\n", "kind of data is not clear"),
        ("T [K],x\n100,1\n", "kind of data is not clear"),
        ("T [K],Cp [J/mol/K]\n100,1\n", "--kind ideal_gas"),
        ("T [K],P [kPa],phase\n100,1,wet\n", "line 2.*not a phase"),
        ("T [K],P [kPa],scale\n100,1,IPTS-27\n", "line 2.*not a temperature scale"),
        ("T [K],P [kPa]\n", "no rows"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
    ],
)
def test_a_faulty_file_gets_its_place_and_a_remedy(save, content, words):
    """The cases of a duplicate header and a ragged row are pitfall 12."""
    with pytest.raises(InputError, match=words):
        read(save(content))


def test_author_ids_stay_three_distinct_texts(one):
    """Pitfall 12."""
    table = one("author_id,T [K],P [kPa]\nNA,100,1\n007,101,2\n7,102,3\n,103,4\n")
    assert list(table.columns["author_id"]) == ["NA", "007", "7", "run7"]


def test_a_blank_pressure_is_set_aside_and_a_blank_uncertainty_is_kept(one):
    """Pitfall 3."""
    table = one("T [K],P [kPa],u_P [kPa],weight\n100,,1,1\n101,2,,\n102,3,0.1,2\n", author="Ada")
    assert [str(row) for row in table.set_aside] == ["run7.csv, line 2: P is blank"]
    assert table.set_aside[0].author_id == "Ada"
    assert table.columns["u_P"] == pytest.approx([np.nan, 100], nan_ok=True)
    assert list(table.columns["weight"]) == [1, 2]
    assert said(table, "blank weight")


def test_impossible_rows_are_set_aside_and_named(one):
    table = one("T [K],P [kPa],phase\n-50,1,\n100,0,\n80,1,solid\n120,3,liquid\n")
    assert list(table.columns["T"]) == [120]
    for row, words in zip(table.set_aside, ("Celsius", "P is 0", "sublimation"), strict=True):
        assert words in row.reason


def test_what_is_assumed_or_passed_over_is_said(one):
    assert said(one(CLEAN), "taken as vapor pressures")
    assert not one(CLEAN, default_kind="vapor_pressure").notices
    assert said(one("T [K];P [kPa]\n100;1,234\n"), "read as 1.234")
    assert said(one(CLEAN, columns="T [K],P [bar]"), "line 1: text, which --columns")
    assert said(one(CLEAN + "#260,1700\n"), "line 4: not read")
    assert said(one("T [K],P [kPa],wieght\n100,1,2\n"), '"wieght"')
    assert said(one("T [K],P [kPa],author\n100,1,Müller\n".encode("cp1252")), "--encoding")


def test_options_name_what_the_file_does_not(one):
    table = one("a title\n1 200 -400 4\n", columns="-,T [K],B [cm3/mol],u_B [cm3/mol]")
    assert (table.kind, table.columns["u_B"][0]) == ("second_virial", pytest.approx(4e-6))
    assert one("a,b\n1,2\n", columns=["T [K]", "P [bar]"]).columns["P"] == [2e5]
    assert one("a;b, bar\n1;2\n", columns="a=T [K],b, bar=P").columns["P"] == [2e5]
    assert one("a,b\n1,2\n", columns={"A": "T", "b": "P"}, units={"T": "K", "P": "bar"}).columns[
        "P"
    ] == [2e5]
    assert one("T [K],P [bar],P [Pa]\n1,2,3\n", columns="P [Pa]=-").columns["P"] == [2e5]
    assert one("T [K]\tP [Pa]\n100\t1,234\n", decimal=".").columns["P"] == [1234]
    assert one("T [K],P [Pa],author\n1,2,Ив\n".encode("cp1251"), encoding="cp1251").columns[
        "author"
    ] == ["Ив"]
    assert one(CLEAN, kind="melting").kind == "melting"
    with pytest.raises(InputError, match="no column rho"):
        one(CLEAN, kind="liquid_density")
    with pytest.raises(InputError, match="gives 3 headers"):
        one("1 2\n", columns="T [K],P [Pa],-")
    with pytest.raises(InputError, match="g/mol"):
        ReadOptions(molar_mass=44.1)


@pytest.mark.parametrize(
    ("content", "kinds"),
    [
        ("T [K],rho [mol/L]\n100,21\n200,17\n", ["liquid_density"]),
        ("T [K],rho [mol/L]\n200,0.1\n300,4\n", ["vapor_density"]),
        ("T [K],rho [mol/L],phase\n200,17,L\n200,0.1,gas\n", ["liquid_density", "vapor_density"]),
        ("T [K],ρ′ [mol/L],ρ″ [mol/L]\n200,17,0.1\n", ["liquid_density", "vapor_density"]),
        (
            "T (K)\tPressure (MPa)\tDensity (l, mol/l)\tDensity (v, mol/l)\n200\t0.2\t17\t0.1\n",
            ["vapor_pressure", "liquid_density", "vapor_density"],
        ),
        ("T [K],P [bar],liquid density [mol/L]\n200,50,17\n", ["pvt"]),
        ("T [K],P [atm],Z\n300,1,0.99\n", ["pvt"]),
        ("T [K],rho [mol/L],Cv [J/mol/K]\n300,1,50\n", ["isochoric_heat_capacity"]),
        ("T [K],w [m/s],phase\n300,800,liquid\n", ["sound_speed"]),
        ("T [K],Cp0 [J/mol/K]\n300,50\n", ["ideal_gas"]),
        ("T [K],B [L/mol],C [L2/mol2]\n300,-0.2,0.01\n", ["second_virial", "third_virial"]),
    ],
)
def test_the_columns_give_the_kind(save, content, kinds):
    tables = read(save(content)).tables
    assert [table.kind for table in tables] == kinds
    assert all(len(table) and not table.set_aside for table in tables)


def test_densities_without_a_phase(one):
    falling = "T [K],rho [mol/L]\n100,21\n200,17\n"
    assert said(one(falling), "saturated liquid, because they fall")
    assert one(falling, default_kind="pvt").kind == "liquid_density"
    assert one("T [K],rho [mol/L]\n300,4\n", "vapor.csv").kind == "vapor_density"
    assert one("T [K],rhoV [mol/L]\n300,4\n", default_kind="liquid_density").kind == "vapor_density"
    with pytest.raises(InputError, match="both liquid and vapor"):
        one("T [K],rho [mol/L]\n200,17\n200,0.1\n250,15\n250,0.8\n280,13\n280,2\n")
    with pytest.raises(InputError, match=r"vapor.*liquid_density"):
        one("T [K],rhoV [mol/L]\n300,4\n", kind="liquid_density")


def test_each_compound_gets_its_own_table_and_molar_mass(save):
    path = save(
        "compound,formula,T [K],rhoL [kg/m3]\n"
        "n-Butane,C4H10,200,581.222\nEthylene,C2H4,200,280.5316\n"
        "butane,C4H10,210,581.222\nwater+salt,,300,1100\nmystery,,300,900\n"
    )
    reading = read(path, ReadOptions(molar_mass=0.1))
    assert [(t.fluid, len(t)) for t in reading.tables] == [("n-Butane", 2), ("Ethylene", 1)]
    assert [t.columns["rho"][0] for t in reading.tables] == pytest.approx([1e4, 1e4])
    assert "mixture" in reading.skipped[0].reason
    assert "--molar-mass" in reading.skipped[1].reason
    assert read(path, ReadOptions(compound="ethene")).tables[0].fluid == "Ethylene"
    known = ReadOptions(compound="mystery", molar_mass_of={"mystery": 0.09}.get)
    assert read(path, known).tables[0].columns["rho"] == pytest.approx([1e4])
    with pytest.raises(MolarMassError):
        read(path, ReadOptions(compound="mystery"))
    with pytest.raises(InputError, match='did you mean "mystery"'):
        read(path, ReadOptions(compound="mistery"))


@pytest.mark.parametrize(
    ("a", "b", "same"),
    [
        ("n-Butane", "butane", True),
        ("propylene", "Propene", True),
        ("isobutane", "2-methylpropane", True),
        ("butan-2-ol", "2-butanol", True),
        ("HFC-134a", "R134a", True),
        ("propane, 1,1,1,2,3,3-hexafluoro-", "1-1-1-2-3-3-hexafluoropropane", True),
        ("carbon_dioxide", "Carbon dioxide", True),
        ("isobutane", "n-butane", False),
        ("ethane", "ethene", False),
        ("1,2-butanediol", "1,3-butanediol", False),
        ("N-methylaniline", "methylaniline", False),
        ("nonane", "onane", False),
    ],
)
def test_spellings_of_a_compound(a, b, same):
    assert same_compound(a, b) is same


def test_a_files_name_gives_the_molar_mass_only_if_it_names_nothing_else(one):
    content, known = "T [K],rhoL [kg/m3]\n200,520\n", {"propane": 0.044}.get
    assert said(one(content, "propane_rhoL_run2.csv", molar_mass_of=known), "44 g/mol, from the")
    for name in ("2_methyl_propane.csv", "propane_1_2_diol.csv", "propane_butane.csv"):
        with pytest.raises(MolarMassError):
            one(content, name, molar_mass_of=known)


def test_marked_temperatures_go_to_the_fluids_scale(one):
    content = "T [K],P [Pa],scale\n200,1,IPTS-48\n200,1,its90\n200,1,\n80,1,IPTS-48\n"
    table = one(content, target_scale="ITS-90")
    assert table.columns["T"] == pytest.approx([200.045911, 200, 200], abs=1e-6)  # NIST's value
    assert "90.18" in table.set_aside[0].reason
    assert said(table, "fluid's scale, ITS-90")
    assert "scale" not in table.columns
    expected = convert_temperature(200.5, "IPTS-68", "ITS-90")
    assert one(CLEAN, scale="IPTS-68", target_scale="ITS-90").columns["T"][0] == expected
    assert one(CLEAN.replace("T [", "T68 ["), target_scale="ITS-90").columns["T"][0] == expected


def test_frames_read_like_files():
    frame = pd.DataFrame({"T [K]": [200.5, 250, 260], "P [kPa]": [217.25, 1301.5, None]})
    with_units = pd.DataFrame({"T": ["K", 200.5, "250"], "P": ["kPa", 217.25, "1301.5"]})
    stacked = frame.set_axis(pd.MultiIndex.from_tuples([("T", "K"), ("P", "kPa")]), axis=1)
    labelled = frame.assign(author_id=[7, 7, 8], note=["a", None, "b"])
    for source in (
        frame,
        frame.convert_dtypes(),
        frame.set_index("T [K]"),
        with_units,
        stacked,
        labelled,
    ):
        (table,) = read(source).tables
        assert list(table.columns["P"]) == [217250, 1301500]
        assert table.columns["author_id"][0] == ("7" if source is labelled else "data")
    table = read(frame).tables[0]
    assert str(table.set_aside[0]) == "data, line 3: P is blank"
    assert list(read(table.to_frame()).tables[0].columns["P"]) == [217250, 1301500]
    with pytest.raises(InputError, match="twice"):
        read(frame.assign(**{"P [kPa].1": 1.0}))
    with pytest.raises(InputError, match="a path or a DataFrame"):
        read([1, 2])


def test_columns_for_a_formula(save):
    path = save("y,x [m],u_y,w,T,P [kPa],other,weight\n1,2,0.1,5,-3,4,,2\n,3,0.1,5,-3,4,1,1\n")
    table = read_columns(path, names=["y", "x", "w", "T", "b1"])
    assert table.kind == "columns"
    expected = {"y": 1, "x": 2, "u_y": 0.1, "w": 5, "T": -3, "P": 4000, "weight": 2}
    assert {name: table.columns[name].item() for name in expected} == expected
    assert [row.reason for row in table.set_aside] == ["y is blank"]
    with pytest.raises(InputError, match="write T for t"):
        read_columns(save("t [°C],y\n1,2\n"), names=["t", "y"])
    with pytest.raises(InputError, match=r"line 2.*not a number"):
        read_columns(save("x,y\n1,two\n"), names=["x", "y"])


def test_a_workbook(tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Run 7")
    for row in (
        ["Title"],
        [],
        [None, "T", "P", "u_P"],
        [None, "K", "kPa", "%"],
        [None, 200.125, "500", 0.002],
    ):
        sheet.append(row)
    sheet["D5"].number_format = "0.0%"
    book.save(path := tmp_path / "runs.xlsx")
    reading = read(path)
    assert [reading.tables[0].columns[n][0] for n in ("T", "P", "u_P", "line")] == [
        200.125,
        5e5,
        1e3,
        5,
    ]
    assert [item.where for item in reading.skipped] == ['runs.xlsx, sheet "Sheet"']
    assert not read(path, ReadOptions(sheet="2")).skipped
    with pytest.raises(InputError, match='did you mean "Run 7"'):
        read(path, ReadOptions(sheet="run 8"))


def test_reading_files_loads_neither_pint_nor_pandas(save):
    root = Path(__file__).parents[2]
    script = (
        "import sys, pathlib, workbench.data as d\n"
        f"d.read({str(save('Temperature (as read)' + chr(10) + CLEAN))!r})\n"
        "for p in pathlib.Path('datasets').glob('*/*.csv'):\n"
        "    d.read_authors(p) if p.stem == 'authors' else d.read_dataset(p, molar_mass=0.04)\n"
        "print({'pint', 'pandas', 'openpyxl'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], cwd=root, capture_output=True, text=True
    )
    assert result.stdout.strip() == "set()", result.stderr
