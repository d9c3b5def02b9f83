"""The quantities that a table can hold, and the kinds of dataset that they make up."""

SI_UNITS: dict[str, str] = {
    "T": "K",
    "P": "Pa",
    "rho": "mol/m3",
    "Z": "",
    "B": "m3/mol",
    "C": "m6/mol2",
    "Hvap": "J/mol",
    "Csat": "J/(mol K)",
    "U": "J/mol",
    "H": "J/mol",
    "S": "J/(mol K)",
    "Cv": "J/(mol K)",
    "Cp": "J/(mol K)",
    "sound_speed": "m/s",
    "dPdT": "Pa/K",
    "dPdrho": "Pa m3/mol",
    "d2PdT2": "Pa/K2",
    "fugacity_coefficient": "",
    "dielectric": "",
}

# What a row of each kind needs. Each inner tuple lists alternatives, of which one must be there.
KINDS: dict[str, tuple[tuple[str, ...], ...]] = {
    "vapor_pressure": (("T",), ("P",)),
    "melting": (("T",), ("P",)),
    "liquid_density": (("T",), ("rho",)),
    "vapor_density": (("T",), ("rho",)),
    "liquid_saturation_temperature": (("T",), ("rho",)),
    "vapor_saturation_temperature": (("T",), ("rho",)),
    "second_virial": (("T",), ("B",)),
    "third_virial": (("T",), ("C",)),
    "heat_of_vaporization": (("T",), ("Hvap",)),
    "saturated_heat_capacity": (("T",), ("Csat",)),
    "liquid_enthalpy": (("T",), ("H",)),
    "liquid_entropy": (("T",), ("S",)),
    "liquid_isochoric_heat_capacity": (("T",), ("Cv",)),
    "ideal_gas": (("T",), ("Cp", "H", "S")),
    "dielectric": (("T",), ("rho",), ("dielectric",)),
    "pvt": (("T",), ("P",), ("rho", "Z")),
    "isobaric_heat_capacity": (("T",), ("P", "rho", "phase"), ("Cp",)),
    "isochoric_heat_capacity": (("T",), ("rho", "P", "phase"), ("Cv",)),
    "sound_speed": (("T",), ("P", "rho", "phase"), ("sound_speed",)),
}


def kind_of(name: str) -> str | None:
    """Return the kind of a dataset from its name, which is the kind with an optional suffix."""
    matches = [kind for kind in KINDS if name == kind or name.startswith(kind + "_")]
    return max(matches, key=len, default=None)
