"""Made-up laboratories, which measure a vapor pressure that is known."""

import numpy as np
import pandas as pd

import workbench as wb

TC = 369.89
GRID = np.array([200.0, 260.0, 320.0, 360.0])


def truth(T):
    tau = 1 - T / TC
    series = -6.77 * tau + 1.63 * tau**1.5 - 1.55 * tau**2.5 - 2 * tau**5
    return 4.2512e6 * np.exp(TC / T * series)


def lab(name, offset=0.0, scatter=0.02, n=20, span=(180, 368), seed=0, **columns):
    """Return rows with an offset and a scatter in per cent."""
    random = np.random.default_rng([seed, *name.encode()])
    T = random.uniform(*span, n)
    P = truth(T) * (1 + (offset + scatter * random.normal(size=n)) / 100)
    return pd.DataFrame({"T [K]": T, "Psat [Pa]": P, "author": name, **columns})


def four(**more):
    """Return laboratories that agree within 0.02 %."""
    return [lab(name, x, **more) for name, x in zip("ABCD", (0, 0.01, -0.02, 0.01), strict=True)]


def fit(frames, **more):
    options = {"form": "wagner25", "constants": {"Tc": TC}, "weighting": "consensus", **more}
    return wb.fit(data=pd.concat(frames, ignore_index=True), **options)


def error_and_band(result):
    """Return the curve's error and its standard uncertainty, in per cent."""
    P, u = result.predict(GRID, uncertainty=True)
    return 100 * (P / truth(GRID) - 1), 100 * u / P


def authors(result):
    return result.by_author().set_index("author")
