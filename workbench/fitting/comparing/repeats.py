"""Tell the rows that a dataset already holds from new ones that happen to have the same numbers."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from workbench.data import Table
from workbench.fitting.recipes.equations import quantities_of

_SCALE_GAP = 0.1  # K; no two temperature scales differ by more below 700 K


def repeats(dataset: Table, new: Table, *, any_scale: bool = False) -> dict[int, int]:
    """Return, for each new row that is there already, its index in the dataset.

    Round numbers recur by chance, so another author's row counts only if most of the new rows have
    such a twin. With `any_scale`, temperatures need agree only as well as two scales do.
    """
    names = [name for name in quantities_of(new.kind) if _filled(new, name)]
    if not len(dataset) or not all(name in dataset.columns for name in names):
        return {}
    loose = any_scale and "T" in names
    names = [name for name in names if not (loose and name == "T")]
    twins = _pair(dataset, new, names, loose, by_author=False)
    if 2 * len(twins) > len(new):
        return twins
    return _pair(dataset, new, names, loose, by_author=True) if twins else {}


def _pair(
    dataset: Table, new: Table, names: list[str], loose: bool, by_author: bool
) -> dict[int, int]:
    free: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for i, key in enumerate(_keys(dataset, names, by_author)):
        free[key].append(i)
    pairs = {}
    for i, key in enumerate(_keys(new, names, by_author)):
        for j in reversed(free.get(key, ())):
            if not loose or abs(dataset.columns["T"][j] - new.columns["T"][i]) < _SCALE_GAP:
                pairs[i] = j
                free[key].pop() if free[key][-1] == j else free[key].remove(j)
                break
    return pairs


def _keys(table: Table, names: list[str], by_author: bool) -> list[tuple[str, ...]]:
    # The nudge keeps short decimals away from the points where rounding turns.
    cells = [
        [f"{x:.10e}" for x in (table.columns[n] * (1 + 3.3e-12) + 0.0).tolist()] for n in names
    ]
    if by_author:
        cells.append([name.casefold() for name in table.columns["author"].tolist()])
    return list(zip(*cells, strict=True))


def _filled(table: Table, name: str) -> bool:
    return name in table.columns and not np.isnan(table.columns[name]).all()
