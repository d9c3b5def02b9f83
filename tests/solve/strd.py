"""Reads NIST's Statistical Reference Datasets for regression, which lie outside the checkout."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "outside" / "strd"
NONLINEAR = (
    *("Bennett5", "BoxBOD", "Chwirut1", "Chwirut2", "DanWood", "ENSO", "Eckerle4", "Gauss1"),
    *("Gauss2", "Gauss3", "Hahn1", "Kirby2", "Lanczos1", "Lanczos2", "Lanczos3", "MGH09", "MGH10"),
    *("MGH17", "Misra1a", "Misra1b", "Misra1c", "Misra1d", "Nelson", "Rat42", "Rat43", "Roszman1"),
    "Thurber",
)
LINEAR = (
    *("Filip", "Longley", "NoInt1", "NoInt2", "Norris", "Pontius"),
    *("Wampler1", "Wampler2", "Wampler3", "Wampler4", "Wampler5"),
)


@dataclass(frozen=True)
class Reference:
    equation: str  # as the workbench reads it, such as "y = b1*(1-exp(-b2*x))"
    data: dict[str, np.ndarray]  # y, and x or x1, x2, ...
    starts: tuple[dict[str, float], ...]  # two, or none for a linear model
    certified: dict[str, float]
    stderr: dict[str, float]
    residual_deviation: float


def read(name):
    """Return one dataset, or skip the test if the files are not there."""
    path = FOLDER / ("linear" if name in LINEAR else "nonlinear") / f"{name}.dat"
    if not path.exists():
        pytest.skip("NIST's reference datasets are not beside the checkout")
    lines = path.read_text().splitlines()
    header = "\n".join(lines[:60])
    table = np.loadtxt(lines[60:], ndmin=2)
    inputs = ["x"] if table.shape[1] == 2 else [f"x{i}" for i in range(1, table.shape[1])]
    found = re.findall(r"^ *([bB]\d+) +=?([-+.\dE ]+)$", header, re.M)
    rows = {key: [float(cell) for cell in cells.split()] for key, cells in found}
    if name not in LINEAR:
        model = re.search(r"^ *((?:y|log\[y\]) += .*?)\+ +e *$", header, re.M | re.S)[1]
        equation = " ".join(model.replace("[", "(").replace("]", ")").split())
    elif len(inputs) > 1:
        equation = "y = B0 + " + " + ".join(f"B{x[1:]}*{x}" for x in inputs)
    else:
        equation = "y = " + " + ".join(k if k == "B0" else f"{k}*x^{k[1:]}" for k in rows)
    return Reference(
        equation=equation,
        data=dict(zip(["y", *inputs], table.T, strict=True)),
        starts=() if name in LINEAR else tuple({k: v[i] for k, v in rows.items()} for i in (0, 1)),
        certified={key: row[-2] for key, row in rows.items()},
        stderr={key: row[-1] for key, row in rows.items()},
        residual_deviation=float(re.search(r"Standard Deviation:? +(\d\S*)", header)[1]),
    )


def digits(values, certified):
    """Return NIST's log relative error of the worst value: its number of correct digits."""
    expected = np.array(list(certified.values()))
    error = np.abs(np.asarray(values) - expected) / np.where(expected == 0, 1.0, np.abs(expected))
    return float(-np.log10(max(error.max(), 1e-15)))
