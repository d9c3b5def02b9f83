"""A pandas DataFrame as a grid."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.data import limits
from workbench.data.files.layout import add_units, tidied
from workbench.data.files.printed import Margins
from workbench.data.files.statistics import certainty
from workbench.data.grid import SEPARATOR, Cells, Grid, cell_text
from workbench.data.options import ReadOptions
from workbench.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FRAME = "data"  # the name of a frame in messages, and its author


def frame_grid(frame: pd.DataFrame, options: ReadOptions) -> Grid:
    """Return a frame's cells. Its rows count from 1, and each named index is a column."""
    margins = Margins()
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if not levels and frame.index.dtype.kind == "O":  # as after frame.loc["mean"] = frame.mean()
        margins.statistics = [
            row
            for row, label in enumerate(frame.index, 1)
            if isinstance(label, str) and certainty(label) == 2
        ]
    grid = _grid(frame.reset_index(levels) if levels else frame, options)
    if margins.statistics:
        grid = grid.keeping(~np.isin(grid.lines, margins.statistics))
    return tidied(grid, margins, options)


def _grid(frame: pd.DataFrame, options: ReadOptions) -> Grid:
    labels: list[Any] = frame.columns.tolist()
    if len(frame) > limits.MAX_ROWS or len(labels) > limits.MAX_COLUMNS:
        raise InputError(
            f"the frame has more than {limits.MAX_ROWS:,} rows or {limits.MAX_COLUMNS:,} columns"
        )
    headers = list(options.headers()[0]) or [_header(label, labels) for label in labels]
    if len(headers) != len(labels):
        raise InputError(
            f"{len(headers)} headers are given for a frame of {len(labels)} columns; "
            "give one for each, and - for one to skip"
        )
    lines = np.arange(1, len(frame) + 1)
    matrix = frame.to_numpy()
    if matrix.dtype.kind in "fiu":
        columns: list[Cells] = list(np.array(matrix.T, dtype=float, order="C"))
        return Grid(FRAME, tuple(headers), columns, lines)
    first = matrix[0].tolist() if len(matrix) else [0]
    if all(isinstance(cell, str) or _is_missing(cell) for cell in first):
        with_units = add_units(headers, [_text(cell) for cell in first], options)
        if with_units:
            headers, matrix, lines = with_units, matrix[1:], lines[1:]
    return Grid(FRAME, tuple(headers), [_cells(column.tolist()) for column in matrix.T], lines)


def _header(label: object, labels: list[Any]) -> str:
    if isinstance(label, tuple):  # names over units
        name, *rest = (str(part) for part in label)
        units = [part.strip("[]") for part in rest if part and not part.startswith("Unnamed:")]
        return f"{name} [{units[0]}]" if units else name
    header = str(label)
    if header[-1:].isdigit():  # pandas turns the second of two columns P into P.1
        original = re.sub(r"\.\d+$", "", header)
        return original if original in labels else header
    return header


def _cells(values: list[Any]) -> Cells:
    if all(type(value) is float for value in values):
        return np.array(values, dtype=float)
    return SEPARATOR.join(map(_text, values))


def _is_missing(value: object) -> bool:
    is_nan = isinstance(value, float) and value != value
    return is_nan or value is None or type(value).__name__ in ("NAType", "NaTType")


def _text(value: object) -> str:
    if isinstance(value, float):
        return cell_text(float(value))
    return "" if _is_missing(value) else str(value).replace(SEPARATOR, "")
