"""Where a plot evaluates the fitted curve, and the bands about it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from workbench.fitting.comparing.comparisons import Floats, Rows, inputs_of
from workbench.fitting.judging.uncertainty import covariance_root, coverage_factor
from workbench.fitting.resampling import Bootstrap
from workbench.fitting.solving.objective import gradient
from workbench.reporting.plots.axes import spans_decades
from workbench.reporting.plots.canvas import Canvas
from workbench.reporting.plots.view import ROW, View

_GRID = 400
_BAND, _WIDER_BAND = "0.80", "0.91"


@dataclass(frozen=True)
class Places:
    """States in SI, with the calculated value at each. They lie along a curve if `joined`."""

    rows: Rows
    calculated: Floats
    joined: bool


def places_of(view: View, x: str, *, whole_range: bool = True) -> Places:
    """Return a grid if the curve is a function of `x` alone, or else the rows.

    The grid spans the rows and, if asked, the range of the equation.
    """
    model, score = view.fit.model, view.score
    inputs = model.form.inputs
    if len(inputs) > 1 or (inputs and x not in (*inputs, score.quantity, model.form.target)):
        return Places({**score.table.columns, **view.columns}, score.calculated, joined=False)
    along = inputs[0] if inputs else x
    ends = np.append(model.range.get(along, ()) if whole_range else (), view.columns.get(along, ()))
    low, high = np.nanmin(ends), np.nanmax(ends)
    grid = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, _GRID)) ** 2  # dense at the ends
    if spans_decades(ends):
        grid = np.union1d(grid, np.geomspace(low, high, _GRID))
    if along == ROW and not inputs:
        grid = np.array([low - 0.5, high + 0.5])
    else:
        grid[-1] = high
    rows = {along: grid, "weight": np.ones(grid.size)}
    for name in {model.form.target, score.quantity} - {along}:
        rows[name] = model(name, **inputs_of(model, rows)) + np.zeros(grid.size)
    return Places(rows, rows[score.quantity], joined=True)


def draw_bands(
    view: View,
    canvas: Canvas,
    ax: Axes,
    places: Places,
    x: Floats,
    scale: Callable[[Floats], Floats],
    bootstrap: Bootstrap | None,
) -> None:
    """Draw the 95 % intervals of the curve about zero. `scale` takes a change in SI to the plot's.

    A surface has no one band along x, so each row gets the interval of its own state, as a bar.
    """
    fit, root = view.fit, covariance_root(view.fit)
    if fit.recipe.compare or not fit.converged or (root is None and bootstrap is None):
        return
    bands = []
    with np.errstate(all="ignore"):
        calculate = view.score.block.comparison.about(fit.model, places.rows)
        if bootstrap is not None:
            curves = np.array([calculate(model) + 0 * x for model in bootstrap.models])
            low, high = np.quantile(curves - places.calculated, (0.025, 0.975), axis=0)
            bands.append(("95 % (author bootstrap)", _WIDER_BAND, scale(low), scale(high)))
        if root is not None:
            slopes = gradient(fit.model, fit.setup.varied, x.size, calculate)
            half = np.abs(scale(coverage_factor(fit) * np.linalg.norm(slopes @ root, axis=1)))
            bands.append(("95 % (covariance)", _BAND, -half, half))
    reach = 10 * max(map(abs, ax.get_ylim()))
    for label, grey, *ends in bands:
        low, high = (np.where(np.isnan(places.calculated), np.nan, end) for end in ends)
        low, high = np.clip(low, -reach, reach), np.clip(high, -reach, reach)
        if places.joined:
            ax.fill_between(x, low, high, facecolor=grey, linewidth=0, label=label, zorder=0.4)
            canvas.keys[label] = Patch(facecolor=grey)
            if grey == _WIDER_BAND:  # its edges show even where it is the narrower of the two
                ax.plot(x, low, x, high, color="0.45", linewidth=0.6, linestyle=":", zorder=0.6)
                canvas.keys[label] = Patch(facecolor=grey, edgecolor="0.45", ls=":", linewidth=0.6)
        else:
            bars = ax.vlines(x, low, high, color=grey, linewidth=1.6, label=label, zorder=0.4)
            bars.set_rasterized(view.crowded)
            key = Line2D([], [], color=grey, linestyle="none", marker="|", markersize=8, mew=2)
            canvas.keys[label] = key
