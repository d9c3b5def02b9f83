"""The formats of other programs. Each is imported when it is used."""

from pkgutil import resolve_name

from workbench.errors import InputError, suggest

# Each names a function under this package, which takes a fit and returns text.
FORMATS = {
    "python": "python.module:to_python",
    "thermo": "thermo:to_thermo",
    "coolprop": "coolprop.fluid_file:to_coolprop",
}


def export(fit: object, name: str) -> str:
    """Return the file for a fit, in one of `FORMATS`."""
    if name not in FORMATS:
        raise InputError(f'cannot export to "{name}"; {suggest(str(name), FORMATS)}')
    return str(resolve_name(f"{__name__}.{FORMATS[name]}")(fit))
