"""Each author's estimated errors at a glance: offset, scatter and share of the fit."""

from __future__ import annotations

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator

from workbench.reporting.plots.axes import half_range
from workbench.reporting.plots.canvas import Canvas, one_line
from workbench.reporting.plots.view import View
from workbench.reporting.sections.author_sections import error_unit

_MOST = 60  # lines
_COVERAGE = 1.96
_INK, _APART, _FADED, _SCATTER = "0.1", "#c0392b", "0.65", "0.85"


def draw_authors(view: View, canvas: Canvas, limit: float | None) -> None:
    """Draw a line for each author, the one who carries most of the fit first."""
    known, unit = view.fit.author_errors(view.score), error_unit(view.fit, view.score)
    lines = [(a, x) for a in view.score.authors if (x := known.get((a.author_id, a.author)))]
    lines.sort(key=lambda line: -line[1].share)
    if (left := len(lines) - _MOST) > 0:  # those who disagree, or are asked for, stay in
        asked = view.chosen if view.author else np.zeros_like(view.chosen)
        kept = sorted(lines, key=lambda x: not (x[1].disagrees or asked[x[0].rows[0]]))[:_MOST]
        lines = sorted(kept, key=lambda line: -line[1].share)
        canvas.keys[f"and {left} more authors, of small shares"] = Line2D([], [], linestyle="none")
    offset, doubt, scatter = (
        np.array([getattr(x, key) for _, x in lines]) / unit.factor
        for key in ("offset", "offset_uncertainty", "scatter")
    )
    reach = np.abs(offset) + np.maximum(_COVERAGE * doubt, scatter)
    limit = limit or half_range(reach, np.array([not x.disagrees for _, x in lines]))
    ax, y = canvas.axes(max(1.6, 0.6 + 0.19 * len(lines))), np.arange(len(lines))
    ax.axvline(0, color=_INK, linewidth=0.7)
    ax.barh(y, 2 * scatter, 0.6, offset - scatter, color=_SCATTER)
    for i, (author, errors) in enumerate(lines):
        color = _APART if errors.disagrees else _INK
        color = color if view.chosen[author.rows[0]] else _FADED
        ax.plot(offset[i] + _COVERAGE * doubt[i] * np.array([-1, 1]), [i, i], color=color, lw=1)
        shown = float(np.clip(offset[i], -limit, limit))
        marker = "o" if shown == offset[i] else "<" if shown < 0 else ">"
        size = 3 + 9 * errors.share**0.5 if marker == "o" else 6
        ax.plot(shown, i, marker, color=color, markersize=size, clip_on=False, zorder=3)
        if marker != "o":
            side = "left" if shown < 0 else "right"
            text = f"{offset[i]:+.3g}".replace("-", "−")
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
            ax.text(0.95 * shown, i, text, color=color, size=8, ha=side, va="center", bbox=box)
    names = [f"{one_line(a.author or a.author_id, 32)}  ({100 * x.share:.0f} %)" for a, x in lines]
    ax.set_yticks(y, names, parse_math=False, usetex=False)
    ax.yaxis.set_minor_locator(FixedLocator([]))
    ax.set(xlim=(-limit, limit), ylim=(len(lines) - 0.4, -0.6))
    ax.tick_params(axis="y", which="both", length=0, labelsize=8.5)
    ax.set_xlabel("offset from the consensus" + f" / {unit.text}" * bool(unit.text))
    ax.set_ylabel("author (share of the fit)")
    canvas.keys["offset, with its 95 % interval"] = Line2D([], [], color=_INK, marker="o", lw=1)
    canvas.keys["scatter (± one standard deviation)"] = Patch(facecolor=_SCATTER)
    if any(x.disagrees for _, x in lines):
        canvas.keys["disagrees with the rest"] = Line2D([], [], color=_APART, marker="o", lw=1)
