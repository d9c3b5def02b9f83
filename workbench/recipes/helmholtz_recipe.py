"""The recipe with which a new fluid's Helmholtz equation starts."""

from __future__ import annotations

from collections.abc import Collection

from workbench.errors import InputError
from workbench.recipes.section import FORMAT

NEEDED_KINDS = ("pvt", "vapor_pressure")
NEEDED_CONSTANTS = ("Tc", "rhoc")

# By kind of dataset: what a usual row of good data is worth, and whether it needs the ideal gas.
_ALSO = {
    "vapor_pressure": ('uncertainty = "0.05 %"', False),
    "liquid_density": ('uncertainty = "0.1 %"', False),
    "vapor_density": ('uncertainty = "0.5 %"', False),
    "second_virial": ('residual = "absolute"\nuncertainty = "5 cm3/mol"', False),
    "third_virial": ('residual = "absolute"\nuncertainty = "0.005 L2/mol2"', False),
    "heat_of_vaporization": ('uncertainty = "1 %"', False),
    "ideal_gas": ('uncertainty = "0.1 %"', True),
    "sound_speed": ('uncertainty = "0.2 %"', True),
    "isochoric_heat_capacity": ('uncertainty = "2 %"', True),
    "isobaric_heat_capacity": ('uncertainty = "2 %"', True),
    "saturated_heat_capacity": ('uncertainty = "1 %"', True),
}
_HEAD = """\
# A first Helmholtz equation, with terms that suit most fluids. Set each uncertainty to what the
# data deserve, and then let `workbench select` choose better terms.
format = {format}
form = "{form}"{remark}
dataset = "pvt"
uncertainty = "0.1 %"
carried = {{ P = "0.02 %" }}
loss = "huber"  # so that a stray row is named, and does not bend the surface
"""
_CRITICAL = """
[[constraints]]
name = "{}"
at = {{ T = "Tc", rho = "rhoc" }}
{}
"""
_DERIVATIVE = 'derivative = {}\nwith_respect_to = "rho"\nvalue = 0'


def helmholtz_recipe(kinds: Collection[str], constants: Collection[str] = ()) -> str:
    """Return the TOML for a fluid with these kinds of data, and these `constants` in fluid.toml.

    It needs `NEEDED_KINDS`, and cannot be fitted until the fluid has `NEEDED_CONSTANTS`. The
    critical pressure is held if `constants` has Pc. Caloric data count only beside ideal-gas data.
    """
    if missing := [kind for kind in NEEDED_KINDS if kind not in kinds]:
        raise InputError(f"a Helmholtz equation needs {' and '.join(missing)} data; add some")
    caloric = "ideal_gas" in kinds
    text = _HEAD.format(
        format=FORMAT,
        form="helmholtz" if caloric else "helmholtz_residual",
        remark="" if caloric else '  # with ideal_gas data, "helmholtz" gives caloric properties',
    )
    for kind, (lines, needs_ideal_gas) in _ALSO.items():
        block = f'[[also]]\ndataset = "{kind}"\n{lines}'
        if kind in kinds and (caloric or not needs_ideal_gas):
            text += f"\n{block}\n"
        elif kind in kinds or kind == "ideal_gas":
            text += "\n" + "".join(f"# {line}\n" for line in block.splitlines())
    if "Pc" in constants:
        text += _CRITICAL.format("critical pressure", 'value = "Pc"')
    text += _CRITICAL.format("flat critical isotherm", _DERIVATIVE.format(1))
    return text + _CRITICAL.format("inflection of the critical isotherm", _DERIVATIVE.format(2))
