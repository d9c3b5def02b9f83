"""Formulas and figures in a form that a page can carry within itself."""

from __future__ import annotations

import base64
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EM = 200  # units of a path to the em; whole units are finer than a screen shows
_COMMANDS = {1: "M", 2: "L", 3: "Q", 4: "C"}  # by matplotlib's path codes
_DPI = 170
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
    contours: list[list[tuple[str, Any]]] = []
    for vertices, code in path.iter_segments(simplify=False):
        if code == path.MOVETO:
            contours.append([])
        if code != path.CLOSEPOLY:
            points = np.rint(vertices.reshape(-1, 2) * (1, -1)).astype(int)
            contours[-1].append((_COMMANDS[int(code)], points))
    steps, heights, right = [], [0, -0.7 * _EM], 0
    for contour in contours:
        x, y = np.concatenate([points for _, points in contour]).T
        heights += y.tolist()
        right = max(right, int(x.max()))
        tall_bar = len(set(x.tolist())) == 2 and np.ptp(y) > 1.2 * _EM
        for command, points in contour:
            if tall_bar:  # matplotlib thickens the bars of |x| as it stretches them
                points[:, 0] = (x.min() + x.max()) // 2 + np.where(points[:, 0] > x.min(), 5, -5)
            steps.append(command + " ".join(map(str, points.ravel().tolist())))
        steps.append("Z")
    top, width = min(heights) - 4, right + 8
    height = max(*heights, 0.2 * _EM) + 4 - top
    return (
        f'<svg viewBox="-4 {top:g} {width} {height:g}" aria-hidden="true" '
        f'style="width:{width / _EM:.2f}em;height:{height / _EM:.2f}em">'
        f'<path fill="currentColor" d="{"".join(steps)}"/></svg>'
    )


def figure_uri(figure: Figure, dense: bool) -> str:
    """Return a figure as a data URI: SVG, or PNG if it is dense. It holds no date."""
    from workbench.reporting.plot_canvas import render

    format, kind = ("png", "png") if dense else ("svg", "svg+xml")
    return f"data:image/{kind};base64,{base64.b64encode(render(figure, format, _DPI)).decode()}"
