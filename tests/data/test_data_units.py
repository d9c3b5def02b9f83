"""Units, temperature scales and molar masses, against outside authorities."""

import numpy as np
import pint
import pytest

from workbench.data import SCALES, convert_temperature, parse_value, unit
from workbench.data.molar_mass import _WEIGHTS, from_formula, from_smiles
from workbench.data.unit_parser import _NAMES
from workbench.errors import InputError

PINT_NAMES = {
    "lbm": "lb", "cc": "cm**3", "gmol": "mol", "kgmol": "kmol", "lbmol": "453.59237 mol",
    "bara": "bar", "psia": "psi", "Torr": "torr", "Btu": "Btu_it", "R": "degR",
    **dict.fromkeys(("C", "degC", "celsius"), "delta_degC"),
    **dict.fromkeys(("F", "degF", "fahrenheit"), "delta_degF"),
}  # fmt: skip


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


def test_every_tabled_unit_agrees_with_pint(registry):
    for name, found in _NAMES.items():
        size = registry.Quantity(PINT_NAMES.get(name, name)).to_base_units()
        bases = ("[mass]", "[length]", "[time]", "[temperature]", "[substance]")
        assert found.factor == pytest.approx(size.magnitude, rel=1e-14), name
        assert found.powers == tuple(size.dimensionality[base] for base in bases), name


@pytest.mark.parametrize(
    ("text", "quantity", "theirs", "si"),
    [
        ("°C", "T", "degC", "K"),
        ("deg F", "T", "degF", "K"),
        ("°R", "T", "degR", "K"),
        ("mm Hg", "P", "mmHg", "Pa"),
        ("kgf/cm2", "P", "kgf/cm**2", "Pa"),
        ("N m-2", "P", "N/m**2", "Pa"),
        ("mol·dm⁻³", "rho", "mol/dm**3", "mol/m**3"),
        ("J/mol K", "Cp", "J/mol/K", "J/mol/K"),
        ("cal/(mol °C)", "Cp", "cal/mol/K", "J/mol/K"),
        ("ft/s", "sound_speed", "ft/s", "m/s"),
        ("bar L/mol", "dPdrho", "bar*L/mol", "J/mol"),
    ],
)
def test_expressions_agree_with_pint(registry, text, quantity, theirs, si):
    expected = registry.Quantity(12.5, theirs).to(si).magnitude
    assert unit(text, quantity).to_si(12.5) == pytest.approx(expected, rel=1e-13)
    assert parse_value(f"12.5 {text}", quantity) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("value", ["5 kg", "5,1 MPa", "5 100 Pa", "MPa", "1e999", "5 barg", "5 ("])
def test_a_wrong_value_is_refused(value):
    with pytest.raises(InputError):
        parse_value(value, "P")


@pytest.mark.parametrize(
    ("scale", "T", "millikelvin"),
    [
        *(
            ("IPTS-68", *pair)
            for pair in [
                (15, -3.236),
                (50, -5.719),
                (80, 7.893),
                (200, 12.286),
                (500, -40.441),
                (1000, 12.332),
            ]
        ),
        ("IPTS-48", 200, 45.911),
        ("IPTS-48", 500, 12.786),
    ],
)
def test_scales_give_the_check_values_of_nist(scale, T, millikelvin):
    """The check values of NIST's T90-convert, to their last digit."""
    assert 1000 * (convert_temperature(T, scale, "ITS-90") - T) == pytest.approx(
        millikelvin, abs=5e-4
    )


@pytest.mark.parametrize("scale", SCALES)
def test_a_conversion_and_its_inverse_cancel(scale):
    T = np.linspace(91, 900, 500)
    there = convert_temperature(T, "ITS-90", scale)
    assert convert_temperature(there, scale, "ITS-90") == pytest.approx(T, abs=1e-9)


def test_no_scale_is_extrapolated():
    with pytest.raises(InputError, match=r"from 90\.18"):
        convert_temperature(80, "IPTS-48", "ITS-90")


def test_atomic_weights_agree_with_the_chemicals_package():
    from chemicals.elements import periodic_table

    for symbol, weight in _WEIGHTS.items():
        if symbol not in ("D", "Sn"):  # it has no D, and 118.701 for IUPAC's 118.710
            assert weight == pytest.approx(periodic_table[symbol].MW, rel=1e-6), symbol


@pytest.mark.parametrize(
    ("smiles", "formula"),
    [
        ("O", "H2O"),
        ("CCCCCO", "CH3(CH2)4OH"),
        ("Cc1oc(C)cc1", "C6H8O"),
        ("c1ccc2ccccc2c1", "C10H8"),
        ("c1cc[nH]c1", "C4H5N"),
        ("Cn1ccnc1", "C4H6N2"),
        ("c1ccsc1", "C4H4S"),
        ("C1CC[C@@H]2CCCC[C@H]2C1", "C10H18"),
        ("CS(=O)C", "C2H6OS"),
        ("C[N+](=O)[O-]", "CH3NO2"),
        ("Cl/C=C/Cl", "C2H2Cl2"),
        ("C=1CCCCC1", "C6H10"),
        ("CC#N", "C2H3N"),
    ],
)
def test_smiles_and_formula_give_one_molar_mass(smiles, formula):
    from chemicals.elements import molecular_weight, nested_formula_parser

    expected = molecular_weight(nested_formula_parser(formula)) / 1000
    assert (from_smiles(smiles), from_formula(formula)) == pytest.approx((expected, expected))


@pytest.mark.parametrize("text", ["", "C1CC", "C(C", "[2H]O[2H]", "R134a", "Xx"])
def test_what_is_no_structure_has_no_molar_mass(text):
    assert from_smiles(text) is None
    assert from_formula(text.replace("C1CC", "c1")) is None
