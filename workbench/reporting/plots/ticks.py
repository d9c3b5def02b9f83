"""Minor ticks as one artist a frame. matplotlib's own are six artists each, and slow."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN, TICKLEFT, TICKRIGHT, TICKUP
from matplotlib.ticker import AutoMinorLocator, FixedLocator, LogLocator, NullLocator
from numpy.typing import NDArray


class MinorTicks(Artist):
    """Inward ticks on all four sides, placed when they are drawn, so that they follow the limits.

    An axis that is later given minor ticks of its own, as by a change of scale, keeps those.
    """

    zorder = 1.5  # as matplotlib's

    def __init__(self, frame: Axes) -> None:
        super().__init__()
        self.frame = frame
        self.set_in_layout(False)
        for axis in (frame.xaxis, frame.yaxis):
            if not isinstance(axis.get_minor_locator(), FixedLocator):
                axis.set_minor_locator(NullLocator())

    def draw(self, renderer: RendererBase) -> None:
        """Draw the ticks of each side as the markers of one line."""
        frame = self.frame
        line = Line2D([], [], linestyle="none", markersize=2, markeredgewidth=0.6, color="black")
        for axis, transform, markers in (
            (frame.xaxis, frame.get_xaxis_transform(), (TICKUP, TICKDOWN)),
            (frame.yaxis, frame.get_yaxis_transform(), (TICKRIGHT, TICKLEFT)),
        ):
            if not isinstance(axis.get_minor_locator(), NullLocator):
                continue
            places = _places(axis)
            for side, marker in enumerate(markers):
                data = (places, np.full(places.size, side))
                line.set_data(data if axis is frame.xaxis else data[::-1])
                line.set(marker=marker, transform=transform)
                line.draw(renderer)


def _places(axis: Axis) -> NDArray[np.float64]:
    """Return the minor ticks that are in view and not under a major one."""
    locator = LogLocator(subs="auto") if axis.get_scale() == "log" else AutoMinorLocator()
    locator.set_axis(axis)
    places, scale = np.asarray(locator(), dtype=float), axis.get_transform().transform
    low, high = np.sort(scale(axis.get_view_interval()))
    minor, major, slack = scale(places), scale(axis.get_majorticklocs()), 1e-5 * (high - low)
    free = (abs(minor[:, None] - major) > slack).all(axis=1)
    return np.asarray(places[free & (minor > low - slack) & (minor < high + slack)])
