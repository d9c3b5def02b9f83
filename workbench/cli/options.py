"""Options that several commands share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from workbench.errors import InputError


def option(*names: str, value: str | None = None, help: str) -> Any:
    """Declare an option, with the word that stands for its value."""
    return typer.Option(*names, metavar=value, help=help, show_default=False)


def argument(name: str, help: str) -> Any:
    """Declare an argument."""
    return typer.Argument(metavar=name, help=help, show_default=False)


Texts = list[str] | None
Name = Annotated[str, argument("FLUID[/NAME]", "A fluid, or one of its correlations.")]
OneName = Annotated[str, argument("FLUID/NAME", "A correlation.")]
FluidName = Annotated[str, argument("FLUID", "A fluid.")]
WorkspaceOption = Annotated[
    Path | None,
    option(
        "--workspace",
        value="DIR",
        help="By default the current folder if it is a workspace, or else the package's own copy.",
    ),
]
Json = Annotated[bool, option("--json", help="Print JSON.")]
Save = Annotated[bool, option("--save", help="Keep the result in the workspace.")]
Published = Annotated[
    bool, option("--published", help="Use the published coefficients, even if a refit is saved.")
]
Output = Annotated[Path | None, option("-o", "--output", value="FILE", help="Write to this file.")]
Format = Annotated[
    str | None,
    option(
        "--format",
        value="FORMAT",
        help="text, csv, json, markdown, latex or html. By default the suffix of -o, or text.",
    ),
]
Constants = Annotated[
    Texts, option("--set", value="NAME=VALUE", help="Give a constant, as in --set Tc=282.35.")
]
Data = Annotated[Texts, option("--data", value="FILE", help="Rows to fit, for this run only.")]
Loss = Annotated[str | None, option("--loss", value="LOSS", help="linear, huber or soft_l1.")]
Draws = Annotated[
    int | None,
    option("--bootstrap", value="N", help="Also refit N times to authors drawn at random."),
]
Seed = Annotated[int, option("--seed", value="N", help="Of the random draws; 0 by default.")]
Jobs = Annotated[
    int | None, option("--jobs", value="N", help="Processes to resample in; -1 for every core.")
]

Kind = Annotated[
    str | None, option("--kind", value="KIND", help="The kind of data, such as liquid_density.")
]
Columns = Annotated[
    str | None,
    option(
        "--columns",
        value="LIST",
        help='Headers for a file that has none, as in "T [K],P [kPa]", or OLD=NEW pairs.',
    ),
]
Units = Annotated[
    Texts, option("--unit", value="Q=UNIT", help="The unit of a column, as in --unit P=kPa.")
]
Sheet = Annotated[str | None, option("--sheet", value="NAME", help="The sheet of a workbook.")]
Compound = Annotated[
    str | None, option("--compound", value="NAME", help="One compound out of a file of many.")
]
Scale = Annotated[
    str | None,
    option("--scale", value="SCALE", help="Of the file's temperatures: ITS-90, IPTS-68, IPTS-48."),
]
MolarMass = Annotated[
    str | None, option("--molar-mass", value="VALUE", help='For units per mass: "44.1 g/mol".')
]
Author = Annotated[str | None, option("--author", value="NAME", help="Who measured the new rows.")]
Encoding = Annotated[
    str | None, option("--encoding", value="NAME", help="Of a text file, such as cp1252.")
]
Decimal = Annotated[str | None, option("--decimal", value="MARK", help="The decimal mark: . or ,")]

_READING = ("kind", "columns", "sheet", "compound", "scale", "molar_mass", "author", "encoding")


def pairs(texts: Sequence[str] | None, flag: str) -> dict[str, str]:
    """Return the NAME=VALUE pairs of a repeated option."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or not value:
            raise InputError(f'{flag} "{text}": write it as NAME=VALUE')
        if found.setdefault(name, value) != value:
            raise InputError(f'{flag}: "{name}" is given twice')
    return found


def reading(context: typer.Context) -> dict[str, Any]:
    """Return the keywords that say how to read a file, from a command's parsed options."""
    given: Mapping[str, Any] = context.params
    keywords = {name: given[name] for name in (*_READING, "decimal")}
    return {**keywords, "units": pairs(given["unit"], "--unit") or None}


def folder(context: typer.Context) -> Any:
    """Return the workspace, whether it was named before the command or after it."""
    return context.params["workspace"] or context.obj
