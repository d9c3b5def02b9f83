"""Files and frames in, checked tables in molar SI out."""

from workbench.data.assemble import Reading
from workbench.data.compounds import same_compound
from workbench.data.grid import Skipped
from workbench.data.options import ReadOptions
from workbench.data.reader import Source, read, read_columns
from workbench.data.scales import SCALES, convert_temperature
from workbench.data.stored.append import append_authors, append_rows, dataset_header
from workbench.data.stored.dataset import Author, read_authors, read_dataset
from workbench.data.table import SetAside, Table, concat, make_table
from workbench.data.units import MolarMassError, Unit, parse_value, unit
