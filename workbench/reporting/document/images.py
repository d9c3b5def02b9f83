"""Formulas in a form that a page can carry within itself."""

from __future__ import annotations

from functools import lru_cache
from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np

_EM = 200  # units of a path to the em; whole units are finer than a screen shows
_COMMANDS = {1: "M", 2: "L", 3: "Q", 4: "C"}  # by matplotlib's path codes
_LONGEST_FORMULA = 2000


@lru_cache(maxsize=512)
def formula_svg(latex: str) -> str | None:
    """Return a line of LaTeX as outlines in the color of the text, or None if it cannot be set."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextPath

    if len(latex) > _LONGEST_FORMULA:
        return None
    font = FontProperties(math_fontfamily="stix")
    try:
        path = TextPath((0, 0), "$" + latex.replace(r"\frac", r"\dfrac") + "$", _EM, font)
    except (ValueError, RecursionError):
        return None
    drawn = np.asarray(path.codes) != path.CLOSEPOLY
    codes = np.asarray(path.codes)[drawn]
    points = np.rint(np.asarray(path.vertices)[drawn] * (1, -1)).astype(int)
    steps, heights, right = [], [0, -0.7 * _EM], 0
    for start, end in pairwise([*np.flatnonzero(codes == path.MOVETO), len(codes)]):
        x, y = points[start:end].T.tolist()
        heights += y
        low, high = min(x), max(x)
        right = max(right, high)
        if len(set(x)) == 2 and max(y) - min(y) > 1.2 * _EM:
            # matplotlib thickens the bars of |x| as it stretches them
            x = [(low + high) // 2 + (5 if place > low else -5) for place in x]
        for code, run in groupby(zip(codes[start:end].tolist(), x, y, strict=True), itemgetter(0)):
            steps.append(_COMMANDS[code] + " ".join(f"{a} {b}" for _, a, b in run))
        steps.append("Z")
    top, width = min(heights) - 4, right + 8
    height = max(*heights, 0.2 * _EM) + 4 - top
    return (
        f'<svg viewBox="-4 {top:g} {width} {height:g}" aria-hidden="true" '
        f'style="width:{width / _EM:.2f}em;height:{height / _EM:.2f}em">'
        f'<path fill="currentColor" d="{"".join(steps)}"/></svg>'
    )
