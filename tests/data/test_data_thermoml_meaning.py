"""ThermoML: what a block measured, and its identifiers, uncertainties and constants."""

import pytest
from thermoml_samples import (
    AIR,
    BOUNDARY,
    CP,
    CSAT,
    CV,
    DENSITY,
    FLUID,
    HEAT,
    MELTING,
    PRESSURE,
    SOUND,
    TC,
    P,
    T,
    block,
    compound,
    document,
    reading,
    registry,
    tag,
)  # fmt: skip

from workbench.data.molar_mass import from_inchi

L, G, IDEAL = "Liquid", "Gas", "Ideal gas"
AT_P, ON_ISOCHORE = {T: 310, P: 250}, {T: 480, DENSITY: 305}
PREDICTED = tag("Prediction", tag("ePredictionType", "Corresponding states"))
EVALUATED = tag("CriticalEvaluation", tag("SingleProp"))
STANDARD = tag("eStandardState", "Pure compound")


def limit(side, x):
    return tag("PropLimit", tag(f"nProp{side}LimitValue", x), tag("nPropLimitDigits", 1))


def constraint(title, x, error=""):
    what = tag("ConstraintID", tag("ConstraintType", tag("eAny", title)))
    return tag("Constraint", what, tag("nConstraintValue", x), error)


@pytest.mark.parametrize(
    ("given", "kind", "phase"),
    [
        (block(MELTING, 292, {P: 5e4}, [L], [L]), "melting", ""),
        (block(MELTING, 292, {P: 5e4}, ["Crystal 1"], ["Crystal 1"]), "melting", ""),
        (block(MELTING, 278.7, {}, ["Crystal"], [L, AIR]), "melting", ""),
        (block(BOUNDARY, 5e4, {T: 292}, [L], ["Crystal"]), "melting", ""),
        (block(BOUNDARY, own=[G, L]), "vapor_pressure", ""),
        (block(CV, 97), "isochoric_heat_capacity", "saturated liquid"),
        (
            block(CV, 97, ON_ISOCHORE, variable_phase=L),
            "isochoric_heat_capacity",
            "saturated liquid",
        ),
        (block(CP, 83, AT_P, [IDEAL], [IDEAL], terms=STANDARD), "ideal_gas", ""),
        (block(DENSITY, 863, AT_P, [], [L]), "pvt", "liquid"),
        (block(DENSITY, 863, AT_P, [L], [FLUID]), "pvt", "liquid"),
    ],
    ids=lambda x: x[:0] if "<" in x else x,
)
def test_the_property_and_its_phases_give_the_kind(tmp_path, given, kind, phase):
    (table,) = reading(tmp_path, given).tables
    assert (table.kind, table.columns["phase"][0]) == (kind, phase)


SKIPPED = [
    (block(BOUNDARY, 900, own=["Smectic liquid crystal"], phases=[L]), "Smectic"),
    (block(BOUNDARY, 900, own=["Glass"], phases=[L]), "Glass"),
    (block(BOUNDARY, 900, own=["Crystal 1"], phases=["Crystal 2", L]), "two solid"),
    (block(BOUNDARY, 900, phases=[L]), "no known meaning"),
    (block(MELTING, 278, {P: 4.8}, phases=["Crystal", G]), "no known meaning"),
    (block(PRESSURE, phases=["Crystal"]), "no known meaning"),
    (block(PRESSURE, own=[G], phases=[G]), "sublimation"),
    (block(PRESSURE, phases=[L], variable_phase="Crystal"), "no known meaning"),
    (block(PRESSURE, own=["Plasma"]), "not known"),
    (block(PRESSURE, own=[], phases=[]), "no phase"),
    (block(CV, 190, ON_ISOCHORE, [L, G]), "together"),
    (block(CV, 190, ON_ISOCHORE, [FLUID]), "together"),
    (block(CV, 190, ON_ISOCHORE), "two phases"),
    (block(CV, 190, extra=constraint(DENSITY, 305)), "two phases"),
    (block(DENSITY, 305, AT_P, []), "does not say"),
    (block(SOUND, 800, ON_ISOCHORE, phases=[L], variable_phase=G), "another phase"),
    (block(CSAT, -20, own=[G]), "liquid's"),
    (block(CSAT, 60, own=["Crystal"], phases=[G]), "solid"),
    (block(HEAT, 33.9, phases=[L, IDEAL]), "ideal gas"),
    (block(HEAT, 33.9, terms=STANDARD), "standard state"),
    (block(HEAT, 33.9, terms=tag("RefPhaseID", tag("eRefPhase", IDEAL))), "Ideal gas"),
    (block(CP, 83, AT_P, [G], [G], terms=STANDARD), "standard state"),
    *((block(name, 75, AT_P, [IDEAL], [IDEAL]), "ideal gas") for name in (SOUND, CV, DENSITY)),
    (block(SOUND, 190, {T: 360}, [G], [G, AIR]), "no known meaning"),
    (block(terms=tag("Solvent", registry(7))), "solvent"),
    (block(extra=tag("AuxiliarySubstance", tag("eFunction", "Buffer"))), "Buffer"),
    (block(method=tag("eMethodName", "Dowsing")), "Dowsing"),
    (block(TC, 1.2, {}, shown="Ratio with the reference state, X/X(REF)"), "Ratio"),
    (block(TC, 0.3, {}, shown="Difference with the reference state, X-X(REF)"), "Difference"),
    (block(TC, 560, {}, method=PREDICTED), "560 K is a prediction"),
    (block(TC, limit("Lower", 540), {}), "only a lower limit, 540 K"),
    (block(TC, 560, {}, phases=["Liquid mixture 1"]), "mixture"),
    (block(TC, 560, {"Mole fraction": 0.9}), "Mole fraction"),
]


@pytest.mark.parametrize(("given", "words"), SKIPPED, ids=[words for _, words in SKIPPED])
def test_any_other_combination_is_skipped_with_its_reason(tmp_path, given, words):
    result = reading(tmp_path, given)
    assert not result.tables
    (skipped,) = result.skipped
    assert words in skipped.reason


@pytest.mark.parametrize(
    ("element", "words"),
    [("MulticomponentSubstance", "mixture"), ("polymer", "polymer"), ("ion", "ion")],
)
@pytest.mark.parametrize("wanted", [None, "blend"])
def test_a_substance_that_is_not_pure_is_skipped(tmp_path, element, words, wanted):
    listed = compound("blend", rest=tag(element))
    result = reading(tmp_path, block(), compounds=listed, compound=wanted)
    assert (result.tables, words in result.skipped[0].reason) == ((), True)


@pytest.mark.parametrize(
    "method", [PREDICTED, EVALUATED, tag("sMethodName", "Monte Carlo simulation")]
)
def test_calculated_rows_are_derived_and_apart_from_measured_ones(tmp_path, method):
    (table,) = reading(tmp_path, block(), block(value=32.1, state={T: 320}, method=method)).tables
    assert list(table.columns["origin"]) == ["", "derived"]
    assert list(table.columns["author_id"]) == ["Okafor 2011", "Okafor 2011 calculated"]
    assert "marked as derived" in table.notices[0]


def test_a_workspace_keeps_the_origin(empty, run):
    path = document(empty, block(value=32.1, state={T: 320}, method=PREDICTED), block())
    assert run("init", ".", "--from", "oxygen").status == 0
    assert run("add", "benzene", path).status == 0
    authors = (empty / "datasets" / "benzene" / "authors.csv").read_text(encoding="utf-8")
    assert "Okafor 2011 calculated,2011,derived" in authors
    assert "Okafor 2011,2011,measured" in authors


def test_a_measured_constant_is_preferred_and_no_other_is_lost(tmp_path):
    evaluated = block(TC, 562.05, {}, method=EVALUATED)
    (table,) = reading(tmp_path, block(), evaluated).tables
    assert (table.constants, "Tc is derived" in table.notices[0]) == ({"Tc": 562.05}, True)
    result = reading(tmp_path, block(), evaluated, block(TC, [562.2, 561.8], {}))
    assert (result.tables[0].constants, result.tables[0].notices) == ({"Tc": 562.2}, ())
    assert [item.reason for item in result.skipped] == [
        f"a second value of Tc, {x} (SI)" for x in (561.8, 562.05)
    ]


@pytest.mark.parametrize(
    ("outer", "inner", "sides", "expected"),
    [
        ("PropUncertainty", "AsymStdUncert", (0.5, 0.1), 300),
        ("PropUncertainty", "AsymStdUncert", (0.5, -0.1), 300),
        ("PropUncertainty", "AsymStdUncert", (0.5,), 500),
        ("PropUncertainty", "AsymExpandUncert", (0.5, 0.1), 150),
        ("CombinedUncertainty", "AsymCombStdUncert", (0.5, 0.1), 300),
        ("CombinedUncertainty", "AsymCombExpandUncert", (0.5, 0.1), 150),
    ],
)
def test_an_asymmetric_uncertainty_is_the_mean(tmp_path, outer, inner, sides, expected):
    pair = map(tag, ("nPositiveValue", "nNegativeValue"), sides)
    (table,) = reading(tmp_path, block(error=tag(outer, tag(inner, *pair)))).tables
    assert table.columns["u_P"] == pytest.approx([expected])
    assert "asymmetric" in table.notices[0]


def test_a_constraint_has_the_coverage_of_its_own_assessment(tmp_path):
    first = tag("ConstrUncertainty", tag("nCoverageFactor", 2))
    second = tag("ConstrUncertainty", tag("nCoverageFactor", 3), tag("nExpandUncertValue", 0.06))
    (table,) = reading(tmp_path, block(state={}, extra=constraint(T, 300, first + second))).tables
    assert table.columns["u_T"] == pytest.approx([0.02])


def test_what_is_stated_and_not_used_is_named(tmp_path):
    error = tag("PropRepeatability", tag("nPropRepeatValue", 0.1))
    result = reading(tmp_path, block(error=error, extra=tag("Equation")))
    assert "u_P" not in result.tables[0].columns
    assert "repeatability" in result.tables[0].notices[0]
    assert "equation" in result.skipped[0].reason


LISTED = (
    compound("benzene", tag("nCompIndex", 1) + registry(3, "North", 71432))
    + compound("toluene", tag("nCompIndex", 2) + registry(3, "South", 108883))
    + compound("aniline", tag("nCompIndex", 3) + registry(4))
)


@pytest.mark.parametrize(
    ("key", "found"),
    [
        (registry(3, "North"), "benzene"),
        (registry(3, "South"), "toluene"),
        (registry(3, cas=71432), "benzene"),
        (registry(cas=108883), "toluene"),
        (registry("04"), "aniline"),
        (tag("nCompIndex", 2), "toluene"),
        (registry(3), "several"),
        (registry(4, cas=71432), "several"),
        (registry(3, "East"), "not among"),
        (registry(3, cas=62533), "not among"),
    ],
)
def test_any_shared_identifier_ties_a_block_to_one_compound(tmp_path, key, found):
    result = reading(tmp_path, block(key=key), compounds=LISTED)
    assert found in (result.tables[0].fluid if result.tables else result.skipped[0].reason)


@pytest.mark.parametrize(
    ("rest", "grams"),
    [
        (tag("sSmiles", "c1ccccc1"), 78.112),
        (tag("sStandardInChI", "InChI=1S/C6H6/c1-2-4-6-5-3-1/h1-6H"), 78.112),
        (tag("sFormulaMolec", "PhH") + tag("sSmiles", "?") + tag("sSmiles", "C1=CC=CC=C1"), 78.112),
        (tag("sStandardInChI", "InChI=1S/H2O/h1H2/i/hD2") + tag("sFormulaMolec", "H2O"), 20.0276),
    ],
)
def test_the_molar_mass_comes_from_any_description(tmp_path, rest, grams):
    (table,) = reading(tmp_path, block(DENSITY, 872), compounds=compound(rest=rest)).tables
    assert table.columns["rho"] == pytest.approx([872e3 / grams], rel=1e-5)


@pytest.mark.parametrize(
    ("inchi", "grams"),
    [
        ("InChI=1S/C6H6/c1-2-4-6-5-3-1/h1-6H/i1D,2D,3D,4D,5D,6D", 84.149),
        ("InChI=1S/CH4O/c1-2/h2H,1H3/i1D3,2D", 36.066),
        ("InChI=1S/ClH.Na/h1H;/q;+1/p-1", 58.443),
        ("InChI=1S/2ClH.Hg/h2*1H;/q;;+2/p-2", 271.50),
        ("InChI=1S/CH4/h1H4/i1+1", None),
        ("InChI=1S/H2O/h1H2/i/hT2", None),
        ("benzene", None),
    ],
)
def test_molar_masses_of_inchis(inchi, grams):
    assert from_inchi(inchi) == (grams and pytest.approx(grams / 1000, rel=3e-5))


@pytest.mark.parametrize(
    "given",
    [
        {"state": {**AT_P, "Frequency, MHz": 5}},
        {"state": AT_P, "extra": constraint("Frequency, MHz", 5)},
    ],
)
def test_a_sound_speed_may_state_its_frequency(tmp_path, given):
    (table,) = reading(tmp_path, block(SOUND, 1245, phases=[L], **given)).tables
    assert [table.columns[n][0] for n in ("sound_speed", "P", "note")] == [1245, 25e4, "at 5 MHz"]
    assert "5 MHz" in table.notices[0]


@pytest.mark.parametrize(
    ("name", "state", "beside", "kind"),
    [
        (DENSITY, AT_P, [], "pvt"),
        (DENSITY, None, [G], "liquid_density"),
        (PRESSURE, None, [G], "vapor_pressure"),
    ],
)
def test_a_metastable_liquid_is_a_liquid(tmp_path, name, state, beside, kind):
    own = ["Metastable liquid"]
    (table,) = reading(tmp_path, block(name, 900, state, own, own + beside)).tables
    assert (table.kind, table.columns["note"][0]) == (kind, "metastable liquid")
    assert "metastable" in table.notices[0]


@pytest.mark.parametrize(
    ("name", "side", "x", "reason"),
    [
        (PRESSURE, "Upper", 0.02, "P is only an upper limit, 20 Pa"),
        (HEAT, "Lower", 30, "Hvap is only a lower limit, 30000 J/mol"),
        ("Molar volume, m3/mol", "Upper", 1e-4, "V is only an upper limit, 0.0001 m3/mol"),
    ],
)
def test_a_limit_is_set_aside_as_one(tmp_path, name, side, x, reason):
    (table,) = reading(tmp_path, block(name, [limit(side, x), 2 * x])).tables
    assert (len(table), [row.reason for row in table.set_aside]) == (1, [reason])
