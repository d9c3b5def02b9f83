"""Text tables. Expected values follow from the definitions of the units."""

import numpy as np
import pytest
from data_samples import CLEAN, said

from workbench.data import (
    ReadOptions,
    read,
    read_columns,
)
from workbench.errors import InputError

PSI = 6894.757293168361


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
