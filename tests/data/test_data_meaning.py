"""What a table is of: its kind, its compound and its temperature scale."""

import pytest
from data_samples import CLEAN, said

from workbench.data import (
    MolarMassError,
    ReadOptions,
    convert_temperature,
    read,
    same_compound,
)
from workbench.errors import InputError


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
