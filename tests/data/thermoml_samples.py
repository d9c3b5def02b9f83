"""ThermoML documents, put together after the schema (version 4.0)."""

from workbench.data import ReadOptions, read

T, P = "Temperature, K", "Pressure, kPa"
PRESSURE, DENSITY = "Vapor or sublimation pressure, kPa", "Mass density, kg/m3"
BOUNDARY, MELTING = "Phase boundary pressure, kPa", "Solid-liquid equilibrium temperature, K"
HEAT = "Molar enthalpy of vaporization or sublimation, kJ/mol"
CP, CV, CSAT = (
    f"Molar heat capacity at {held}, J/K/mol"
    for held in ("constant pressure", "constant volume", "saturation pressure")
)
SOUND, TC = "Speed of sound, m/s", "Critical temperature, K"
FLUID, AIR = "Fluid (supercritical or subcritical phases)", "Air at 1 atmosphere"


def tag(name, *inside):
    return f"<{name}>{''.join(map(str, inside))}</{name}>"


def registry(number=None, owner=None, cas=None):
    given = {"nCASRNum": cas, "nOrgNum": number, "sOrganization": owner}
    return tag("RegNum", *(tag(name, x) for name, x in given.items() if x))


FIRST = registry(7)


def compound(name="benzene", key=FIRST, rest="<sFormulaMolec>C6H6</sFormulaMolec>"):
    return tag("Compound", key, tag("sCommonName", name), rest)


def block(
    name=PRESSURE,
    value=13.8,
    state=None,
    own=("Liquid",),
    phases=("Liquid", "Gas"),
    *,
    key=FIRST,
    method="<sMethodName>static cell</sMethodName>",
    shown="Direct value, X",
    terms="",
    error="",
    extra="",
    variable_phase="",
):
    """One property. `value` is a number, the XML that stands for one, or a list of either."""
    variables = cells = ""
    for n, (title, x) in enumerate(({T: 300} if state is None else state).items(), 1):
        of = tag("VarPhaseID", tag("eVarPhase", variable_phase)) if variable_phase else ""
        what = tag("VariableID", tag("VariableType", tag("eAny", title)))
        variables += tag("Variable", tag("nVarNumber", n), what, of)
        cells += tag("VariableValue", tag("nVarNumber", n), tag("nVarValue", x))
    number, points = tag("nPropNumber", 1), ""
    for x in value if isinstance(value, list) else [value]:
        stated = x if isinstance(x, str) else tag("nPropValue", x)
        points += tag("NumValues", cells, tag("PropertyValue", number, stated, error))
    prop = tag(
        "Property",
        number,
        tag("Property-MethodID", tag("PropertyGroup", tag("Any", tag("ePropName", name), method))),
        *(tag("PropPhaseID", tag("ePropPhase", phase)) for phase in own),
        tag("ePresentation", shown),
        terms,
    )
    present = (tag("PhaseID", tag("ePhase", phase)) for phase in phases)
    return tag("PureOrMixtureData", tag("Component", key), prop, *present, extra, variables, points)


def document(folder, *blocks, compounds=None):
    citation = tag("Citation", tag("sAuthor", "Okafor, N."), tag("yrPubYr", 2011))
    path = folder / "record.xml"
    path.write_text(tag("DataReport", citation, compounds or compound(), *blocks), encoding="utf-8")
    return path


def reading(folder, *blocks, compounds=None, **options):
    return read(document(folder, *blocks, compounds=compounds), ReadOptions(**options))
