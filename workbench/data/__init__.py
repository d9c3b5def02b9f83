"""Files and frames in, checked tables in molar SI out."""

from workbench.data.dataset import Author, read_authors, read_dataset
from workbench.data.quantities import KINDS, SI_UNITS, kind_of
from workbench.data.scales import SCALES, convert_temperature
from workbench.data.table import SetAside, Table, concat, make_table
from workbench.data.units import Unit, parse_value, unit

__all__ = [
    "KINDS",
    "SCALES",
    "SI_UNITS",
    "Author",
    "SetAside",
    "Table",
    "Unit",
    "concat",
    "convert_temperature",
    "kind_of",
    "make_table",
    "parse_value",
    "read_authors",
    "read_dataset",
    "unit",
]
