"""Frames, workbooks and a formula's columns, and the libraries that reading loads."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from data_samples import CLEAN

from workbench.data import (
    ReadOptions,
    read,
    read_columns,
)
from workbench.errors import InputError


def test_frames_read_like_files():
    frame = pd.DataFrame({"T [K]": [200.5, 250, 260], "P [kPa]": [217.25, 1301.5, None]})
    with_units = pd.DataFrame({"T": ["K", 200.5, "250"], "P": ["kPa", 217.25, "1301.5"]})
    stacked = frame.set_axis(pd.MultiIndex.from_tuples([("T", "K"), ("P", "kPa")]), axis=1)
    labelled = frame.assign(author_id=[7, 7, 8], note=["a", None, "b"])
    for source in (
        frame,
        frame.convert_dtypes(),
        frame.set_index("T [K]"),
        with_units,
        stacked,
        labelled,
    ):
        (table,) = read(source).tables
        assert list(table.columns["P"]) == [217250, 1301500]
        assert table.columns["author_id"][0] == ("7" if source is labelled else "data")
    table = read(frame).tables[0]
    assert str(table.set_aside[0]) == "data, line 3: P is blank"
    assert list(read(table.to_frame()).tables[0].columns["P"]) == [217250, 1301500]
    with pytest.raises(InputError, match="twice"):
        read(frame.assign(**{"P [kPa].1": 1.0}))
    with pytest.raises(InputError, match="a path or a DataFrame"):
        read([1, 2])


def test_columns_for_a_formula(save):
    path = save("y,x [m],u_y,w,T,P [kPa],other,weight\n1,2,0.1,5,-3,4,,2\n,3,0.1,5,-3,4,1,1\n")
    table = read_columns(path, names=["y", "x", "w", "T", "b1"])
    assert table.kind == "columns"
    expected = {"y": 1, "x": 2, "u_y": 0.1, "w": 5, "T": -3, "P": 4000, "weight": 2}
    assert {name: table.columns[name].item() for name in expected} == expected
    assert [row.reason for row in table.set_aside] == ["y is blank"]
    with pytest.raises(InputError, match="write T for t"):
        read_columns(save("t [°C],y\n1,2\n"), names=["t", "y"])
    with pytest.raises(InputError, match=r"line 2.*not a number"):
        read_columns(save("x,y\n1,two\n"), names=["x", "y"])


def test_a_workbook(tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Run 7")
    for row in (
        ["Title"],
        [],
        [None, "T", "P", "u_P"],
        [None, "K", "kPa", "%"],
        [None, 200.125, "500", 0.002],
    ):
        sheet.append(row)
    sheet["D5"].number_format = "0.0%"
    book.save(path := tmp_path / "runs.xlsx")
    reading = read(path)
    assert [reading.tables[0].columns[n][0] for n in ("T", "P", "u_P", "line")] == [
        200.125,
        5e5,
        1e3,
        5,
    ]
    assert [item.where for item in reading.skipped] == ['runs.xlsx, sheet "Sheet"']
    assert not read(path, ReadOptions(sheet="2")).skipped
    with pytest.raises(InputError, match='did you mean "Run 7"'):
        read(path, ReadOptions(sheet="run 8"))


def test_reading_files_loads_neither_pint_nor_pandas(save):
    root = Path(__file__).parents[2]
    script = (
        "import sys, pathlib, workbench.data as d\n"
        f"d.read({str(save('Temperature (as read)' + chr(10) + CLEAN))!r})\n"
        "for p in pathlib.Path('datasets').glob('*/*.csv'):\n"
        "    d.read_authors(p) if p.stem == 'authors' else d.read_dataset(p, molar_mass=0.04)\n"
        "print({'pint', 'pandas', 'openpyxl'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], cwd=root, capture_output=True, text=True
    )
    assert result.stdout.strip() == "set()", result.stderr
