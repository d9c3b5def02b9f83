"""Signs, factors and logarithms in headers, damaged units, steam tables and own quantities."""

import math

import pytest

import workbench as wb
from workbench.data import ReadOptions, read, read_columns
from workbench.data.stored.append import append_rows
from workbench.data.stored.dataset import read_dataset
from workbench.data.table import make_table
from workbench.errors import InputError

WATER = 0.018015268


def said(table):
    return " | ".join(table.notices)


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("-B/(cm3/mol)", 182, "B", -182e-6),
        ("−B [cm³ mol⁻¹]", 182, "B", -182e-6),
        ("– B (L/mol)", 0.182, "B", -182e-6),
        ("(-B)/(cm3/mol)", 182, "B", -182e-6),
        ("-10^6 B/(m3/mol)", 182, "B", -182e-6),
        ("-B×10⁶/(m³/mol)", 182, "B", -182e-6),
        ("10^3 B/(m3/mol)", -0.182, "B", -182e-6),
        ("103 B/(m3/mol)", -0.182, "B", -182e-6),
        ("1000B [m3/mol]", -0.182, "B", -182e-6),
        ("B/(10-6 m3/mol)", -182, "B", -182e-6),
        ("10^-5 × p/Pa", 4.2, "P", 4.2e5),
        ("10^-5 x p/Pa", 4.2, "P", 4.2e5),
        ("10⁻⁵(p/Pa)", 4.2, "P", 4.2e5),
        ("(p/Pa)·10^-5", 4.2, "P", 4.2e5),
        ("p × 10^-5/Pa", 4.2, "P", 4.2e5),
        ("P*1e-5 [Pa]", 4.2, "P", 4.2e5),
        ("p/10^5 Pa", 4.2, "P", 4.2e5),
        ("p/(10⁵ Pa)", 4.2, "P", 4.2e5),
        ("p/105 Pa", 4.2, "P", 4.2e5),
        ("p [106Pa]", 0.42, "P", 4.2e5),
        ("p/(101.325 kPa)", 2, "P", 202650),
        ("10-3·ρL/(mol·m-3)", 11.5, "rho", 11500),
        ("rho(l) x 10^-3 [mol/m3]", 11.5, "rho", 11500),
        ("10^3 σ/(N/m)", 21, "surface_tension", 0.021),
        ("surface tension [MN/M]", 21, "surface_tension", 0.021),
        ("log p (bar)", 2, "P", 1e7),
        ("lg(p/kPa)", 2, "P", 1e5),
        ("log₁₀(P [kPa])", 2, "P", 1e5),
        ("-log10 (p/bar)", 3, "P", 100),
        ("ln(p/MPa)", 1, "P", math.e * 1e6),
        ("lnP [Pa]", 2, "P", math.e**2),
        ("ln(10^3 p/Pa)", 0, "P", 1e-3),
    ],
)
def test_every_part_of_a_header_is_applied(one, header, cell, name, value):
    assert one(f"T/K\t{header}\n300\t{cell}\n").columns[name][0] == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    "header",
    ["p/Pa × 10^5", "p (×10^5 Pa)", "p (Pa) × 10^5", "p [Pa]*10^5", "p (10⁵) [Pa]", "P x 10^5 Pa"],
)
def test_a_factor_that_may_go_either_way_is_refused(one, header):
    with pytest.raises(InputError, match="may multiply the unit or the quantity"):
        one(f"T/K\t{header}\trho [mol/L]\n300\t4.2\t11\n")


def test_assumptions_are_named(one):
    assert "base 10" in said(one("T/K,log p (bar)\n300,1\n"))
    assert "taken as 10^5 Pa" in said(one("T/K,p/105 Pa\n300,1\n"))
    assert "absurd for a liquid" in said(one("T/K,rhoL [mg/m3]\n300,0.7\n", molar_mass=0.1))
    assert "absurd" in said(one("T/K,Hvap [kJ/mol]\n300,31000\n"))
    assert "Réaumur" in said(one("t/°R,p/bar\n16,5\n"))
    assert "millipascal" in said(one("T/K,p/mPa,rho [mol/L]\n300,5,11\n"))


def test_a_scaled_column_gives_way_to_a_plain_one(one):
    table = one("T/K,ln(p/kPa),p/kPa,1000/T,log rho\n300,4.6,100,3.33,1\n")
    assert table.columns["P"][0] == 1e5
    assert "rho" not in table.columns


def test_options_keep_the_factor(one):
    assert one("T/K,-B\n300,50\n", units={"B": "cm3/mol"}).columns["B"][0] == pytest.approx(-5e-5)
    table = one("T/K,10^3 X/(m3/mol)\n300,-2\n", columns="10^3 X=B")
    assert table.columns["B"][0] == pytest.approx(-2e-3)


@pytest.mark.parametrize(
    ("headers", "cells", "u"),
    [
        ("10^-5 p/Pa,±", "2,0.01", 1000),
        ("10^-5 p/Pa,u(p)/Pa", "2,30", 30),
        ("p/bar,10^3 u(p)/bar", "2,4", 400),
        ("p/bar,u(p)×10^3/bar", "2,4", 400),
        ("p/bar,u(10^3 p)/bar", "2,4", 400),
        ("p/bar,100 u(p)/p", "2,0.5", 1000),
        ("p/bar,10² u_r(p)", "2,0.5", 1000),
        ("ln(p/bar),±", "0,0.01", 1000),
        ("lg(p/bar),u(lg p)", "0,0.01", 2302.585),
        ("p/bar,u_r(P)", "2,0.5 %", 1000),
        ("p/bar,u_r(P)", "2,0.005", 1000),
    ],
)
def test_uncertainties(one, headers, cells, u):
    assert one(f"T/K,{headers}\n300,{cells}\n").columns["u_P"][0] == pytest.approx(u)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("t [°Ré]", 40), ("t/Reaumur", 40), ("t (°Re)", 40), ("t (1C)", 50), ("t/8C", 50),
     ("t [Â°C]", 50), ("t (◦C)", 50), ("T (1F)", 122), ("-t/°C", -50)],
)  # fmt: skip
def test_thermometers(one, header, cell):
    assert one(f"{header},Psat [kPa]\n{cell},12\n").columns["T"][0] == pytest.approx(323.15)


def test_a_multiple_of_a_celsius_degree_is_refused(one):
    with pytest.raises(InputError, match="no clear zero"):
        one("T (5C),Psat [kPa]\n50,12\n")


@pytest.mark.parametrize("unit", ["MG/M3", "MG M-3", "Mg/m3"])
def test_megagrams_in_capitals(one, unit):
    assert one(f"T [K],rhoL [{unit}]\n300,0.8\n", molar_mass=0.1).columns["rho"][
        0
    ] == pytest.approx(8000)


@pytest.mark.parametrize(
    ("header", "cell"), [("10^-5 p/Pa", 3), ("lg(p/kPa)", 2), ("-ln(p/bar)", 1), ("p/105 Pa", 3)]
)
def test_appending_under_a_scaled_header(save, header, cell):
    rows = make_table("vapor_pressure", {"T": [310], "P": [5e5], "u_P": [200]})
    text = append_rows(f"T [K],{header}\n300,{cell}\n", rows)
    table = read_dataset(save(text, "vapor_pressure.csv"))
    assert (table.columns["P"][1], table.columns["u_P"][1]) == pytest.approx((5e5, 200))


def test_appending_under_a_sign():
    rows = make_table("second_virial", {"T": [310], "B": [-1.5e-4]})
    assert append_rows("T [K],-B [cm3/mol]\n300,160\n", rows).endswith("310,150\n")


@pytest.mark.parametrize(
    "pair", ["hL hV", "h_l h_v", "H_liq H_vap", "H(l) H(v)", "hf hg", "h' h''"]
)
def test_the_heat_of_vaporization_is_the_difference(one, pair):
    headers = ",".join(f"{name} [kJ/mol]" for name in pair.split())
    table = one(f"T [K],{headers}\n300,2,45\n")
    assert (table.kind, table.columns["Hvap"][0]) == ("heat_of_vaporization", pytest.approx(43000))


def test_a_lone_hv_is_the_heat_and_a_lone_hf_is_unknown(one):
    table = one("T [K],Hv [kJ/mol],Hf [kJ/mol]\n300,31,9\n")
    assert table.columns["Hvap"][0] == 31000
    assert "H" not in table.columns


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("vf vg hfg", "2256.4"),
        ("v_f v_g h_f h_fg h_g", "419.2,2256.4,2675.6"),
        ("v' v'' h' h'' r", "419.2,2675.6,2256.4"),
        ("vL vV hL hV Hvap", "419.2,2675.6,2256.4"),
        ("vf vg hf hg", "419.2,2675.6"),
    ],
)
def test_steam_tables(save, names, cells):
    headers = ",".join(f"{x} [{'m3' if x[0] == 'v' else 'kJ'}/kg]" for x in names.split())
    path = save(f"t [°C],p [bar],{headers}\n100,1.0142,0.001043,1.672,{cells}\n")
    found = {x.kind: x.columns for x in read(path, ReadOptions(molar_mass=WATER)).tables}
    assert len(found) == 4
    assert found["vapor_pressure"]["P"][0] == pytest.approx(101420)
    assert found["liquid_density"]["rho"][0] == pytest.approx(1 / 0.001043 / WATER)
    assert found["vapor_density"]["rho"][0] == pytest.approx(1 / 1.672 / WATER)
    assert found["heat_of_vaporization"]["Hvap"][0] == pytest.approx(2256.4e3 * WATER)


def viscosities(save, header, size, start, more=("", "")):
    rows = "".join(f"{T},{(2e-3 - 4e-6 * T) / size}{more[1]}\n" for T in range(start, 340, 10))
    return save(f"T [K],{header}{more[0]}\n{rows}", f"from{start}.csv")


@pytest.mark.parametrize("more", [("", ""), (",P [bar]", ",1")])
@pytest.mark.parametrize(
    ("first", "size", "second", "other", "a"),
    [
        ("eta [Pa s]", 1, "eta [mPa s]", 1e-3, 2e-3),
        ("eta [cP]", 1e-3, "eta [µPa·s]", 1e-6, 2e-3),
        ("eta [Pa s]", 1, "10^3 eta/(Pa s)", 1e-3, 2e-3),
        ("eta [mPa s]", 1e-3, "eta/(mPa·s)", 1e-3, 2),
    ],
)
def test_own_quantities_are_joined_in_one_unit(save, first, size, second, other, a, more):
    files = [viscosities(save, first, size, 280, more), viscosities(save, second, other, 285, more)]
    assert wb.fit(form="eta = a + b*T", data=files).params["a"].value == pytest.approx(a)


def test_own_units_that_do_not_convert_are_refused(save):
    files = [viscosities(save, "eta [Pa s]", 1, 280), viscosities(save, "eta [mm2/s]", 1, 285)]
    with pytest.raises(InputError, match="give it in one unit"):
        wb.fit(form="eta = a + b*T", data=files)


def test_a_symbol_spelt_with_its_logarithm_is_kept(save):
    table = read_columns(save("T [K],lnP [kPa]\n300,4.5\n"), names=["lnP", "T"])
    assert table.columns["lnP"][0] == 4.5


@pytest.mark.parametrize("more", [("", ""), (",T [K]", ",300"), (",T [K],rho [mol/L]", ",300,10")])
def test_a_formula_in_the_volume(save, more):
    rows = "".join(f"{p},{90 - 0.05 * p}{more[1]}\n" for p in (1, 10, 20, 40))
    path = save(f"P [MPa],V [cm3/mol]{more[0]}\n{rows}")
    assert wb.fit(form="V = a + b*P", data=path).params["a"].value == pytest.approx(90e-6)
    assert wb.fit(form="P = a + b*V", data=path).params["a"].value == pytest.approx(1.8e9)


def test_the_account_of_the_columns(save):
    path = save("T/K,10^-5 p/Pa,u_P [%],U(T)/K,cell,line\n300,2,0.1,0.02,4,1\n")
    assert read(path).columns == tuple(
        ("run7.csv", *pair)
        for pair in [
            ("T/K", "T in K"),
            ("10^-5 p/Pa", "P in Pa, times 1e5"),
            ("u_P [%]", "standard uncertainty of P, in %"),
            ("U(T)/K", "expanded (k = 2) uncertainty of T, in K"),
            ("cell", "kept as it is"),
            ("line", "left out"),
        ]
    )
