"""Each fluid's authors.csv names exactly the sources that occur in its datasets."""

import csv
import re
from collections import Counter
from pathlib import Path

import pytest

DATASETS = Path(__file__).parents[1] / "datasets"
FLUIDS = ["ethane", "ethene", "fluorine", "methane", "n-butane", "oxygen", "propane"]
COLUMNS = ["dataset", "author_id", "author", "year", "origin", "citation"]
ORIGINS = {"measured", "smoothed", "derived"}

each_fluid = pytest.mark.parametrize("fluid", FLUIDS)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read_authors(fluid: str) -> list[dict[str, str]]:
    return read_rows(DATASETS / fluid / "authors.csv")


def listed_ids(fluid: str) -> Counter[tuple[str, str]]:
    return Counter((row["dataset"], row["author_id"]) for row in read_authors(fluid))


def used_ids(fluid: str) -> set[tuple[str, str]]:
    return {
        (path.stem, row["author_id"])
        for path in (DATASETS / fluid).glob("*.csv")
        if path.name != "authors.csv"
        for row in read_rows(path)
    }


def test_every_fluid_with_data_is_checked():
    assert {path.parent.name for path in DATASETS.glob("*/*.csv")} == set(FLUIDS)


@each_fluid
def test_every_id_in_a_dataset_has_exactly_one_authors_row(fluid):
    listed = listed_ids(fluid)
    assert {key: listed[key] for key in used_ids(fluid) if listed[key] != 1} == {}


@each_fluid
def test_every_authors_row_has_data(fluid):
    assert set(listed_ids(fluid)) - used_ids(fluid) == set()


@each_fluid
def test_authors_rows_are_well_formed(fluid):
    for row in read_authors(fluid):
        assert list(row) == COLUMNS, row
        assert None not in row.values(), row
        assert row["author"].strip(), row
        assert re.fullmatch(r"(\d{4})?", row["year"]), row
        assert row["origin"] in ORIGINS, row
