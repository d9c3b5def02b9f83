"""Formulas and figures in a form that a page can carry within itself."""

from __future__ import annotations

import base64
import io
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EM = 200  # units of a path to the em; whole units are finer than a screen shows
_COMMANDS = {1: "M", 2: "L", 3: "Q", 4: "C", 79: "Z"}  # by matplotlib's path codes
_DPI = 170
_LONGEST_FORMULA = 2000


@lru_cache(maxsize=512)
def formula_svg(latex: str) -> str | None:
    """Return a line of LaTeX as outlines in the color of the text, or None if it cannot be set."""
    import numpy as np
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextPath

    if not latex.isascii() or len(latex) > _LONGEST_FORMULA:
        return None
    font = FontProperties(math_fontfamily="stix")
    try:
        path = TextPath((0, 0), "$" + latex.replace(r"\frac", r"\dfrac") + "$", _EM, font)
    except (ValueError, RecursionError):
        return None
    steps, heights, right = [], [0, -0.7 * _EM], 0
    for vertices, code in path.iter_segments(simplify=False):
        points = np.rint(vertices.reshape(-1, 2) * (1, -1)).astype(int)
        if _COMMANDS[int(code)] == "Z":
            steps.append("Z")
            continue
        steps.append(_COMMANDS[int(code)] + " ".join(map(str, points.ravel().tolist())))
        heights += points[:, 1].tolist()
        right = max(right, *points[:, 0].tolist())
    top, width = min(heights) - 4, right + 8
    height = max(*heights, 0.2 * _EM) + 4 - top
    return (
        f'<svg viewBox="-4 {top:g} {width} {height:g}" aria-hidden="true" '
        f'style="width:{width / _EM:.2f}em;height:{height / _EM:.2f}em">'
        f'<path fill="currentColor" d="{"".join(steps)}"/></svg>'
    )


def figure_uri(figure: Figure, dense: bool) -> str:
    """Return a figure as a data URI: SVG, or PNG if it is dense. It holds no date."""
    import matplotlib

    out = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "workbench", "svg.fonttype": "path"}):
        if dense:
            figure.savefig(out, format="png", dpi=_DPI)
        else:
            figure.savefig(out, format="svg", dpi=_DPI, metadata={"Date": None})
    kind = "png" if dense else "svg+xml"
    return f"data:image/{kind};base64,{base64.b64encode(out.getvalue()).decode()}"
