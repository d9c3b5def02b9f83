"""The formats of other programs. Each is imported when it is used."""

from dataclasses import dataclass
from pkgutil import resolve_name

from workbench.errors import InputError, suggest


@dataclass(frozen=True)
class Format:
    """`writer` names a function under this package, which takes a fit and returns text."""

    writer: str

    def write(self, fit: object) -> str:
        """Return the file for a fit."""
        return str(resolve_name(f"{__name__}.{self.writer}")(fit))


FORMATS = {
    "python": Format("python.module:to_python"),
    "thermo": Format("thermo:to_thermo"),
    "coolprop": Format("coolprop.fluid_file:to_coolprop"),
}


def format_named(name: str) -> Format:
    """Return one of `FORMATS`."""
    if name not in FORMATS:
        raise InputError(f'cannot export to "{name}"; {suggest(str(name), FORMATS)}')
    return FORMATS[name]
