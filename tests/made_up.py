"""Made-up data with a known answer, and the places of things that tests use."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[1]
OUTSIDE = ROOT.parent / "shared" / "outside"
needs_outside = pytest.mark.skipif(not OUTSIDE.is_dir(), reason="the public files are not here")

CRITICAL = {"Tc": 369.89, "Pc": 4.2512e6}
WAGNER = {"a": -6.77, "b": 1.63, "c": -1.55, "d": -2.0}


def wagner(T):
    """Wagner's 2.5-5 equation, written out apart from the workbench."""
    tau = 1 - np.asarray(T) / CRITICAL["Tc"]
    total = sum(n * tau**t for n, t in zip(WAGNER.values(), (1, 1.5, 2.5, 5), strict=True))
    return CRITICAL["Pc"] * np.exp(total / (1 - tau))


def pressures(T, noise=0.0, seed=0, curve=wagner, **columns):
    """A frame of vapor pressures with relative normal noise."""
    T = np.asarray(T, dtype=float)
    P = curve(T) * (1 + noise * np.random.default_rng(seed).standard_normal(len(T)))
    return pd.DataFrame({"T [K]": T, "P [Pa]": P, **columns})


def write(frame, path):
    frame.to_csv(path, index=False)
    return path


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new, 1))


def append(path, text):
    Path(path).write_text(Path(path).read_text() + text)


def start(*arguments, code=None):
    """Start the command, or some Python, in a process of its own."""
    program = ["-c", code] if code else ["-m", "workbench"]
    return subprocess.Popen(
        [sys.executable, *program, *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    out, err = process.communicate(timeout=120)
    assert process.returncode == 0, err
    return out
