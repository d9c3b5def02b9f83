"""A marker for each author of a fluid: told apart by shape, and closed so that it can be hollow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.path import Path
from numpy.typing import ArrayLike

from workbench.fitting.comparing.comparisons import Floats

# All are dark enough to print as an outline.
_COLOURS = ("#004488", "#CC3311", "#117733", "#997700", "#AA3377", "#0080A0", "#222222", "#D06010")
_TINT = 0.75  # of the colour in a filled marker, so that overlapping outlines still show


def _star(corners: int, *radii: float, turn: float = 0.0) -> Floats:
    """Return a polygon with a corner at the top, whose vertices take each of `radii` in turn."""
    radius = np.tile(radii or (1.0,), corners)
    angle = np.radians(90 + turn) + np.linspace(0, 2 * np.pi, radius.size, endpoint=False)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _turned(points: ArrayLike, degrees: float) -> Floats:
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(np.asarray(points) @ np.array([[c, s], [-s, c]]), dtype=float)


def _arms(count: int, width: float) -> Floats:
    """Return a cross of `count` straight arms."""
    arm = [(width, width / np.tan(np.pi / count)), (width, 1), (-width, 1)]
    return np.concatenate([_turned(arm, 360 * i / count) for i in range(count)])


def _outlines() -> list[Floats]:
    """Return the shapes, the plainest first."""
    circle, square, triangle, diamond = _star(32), _star(4, turn=45), _star(3), _star(4)
    hourglass = [(-1, 1), (1, 1), (0.2, 0), (1, -1), (-1, -1), (-0.2, 0)]
    dome = _turned(circle[:17], -90) - (0, 0.42)
    corner = [(-0.7, -0.7), (1.2, -0.7), (-0.7, 1.2)]
    dart = [(0, 1.1), (-1, -1), (0, 0.05), (1, -1)]
    half_tee = np.array([(0.33, -1.1), (0.33, 0.15), (1, 0.15), (1, 0.8)])
    tee = np.concatenate([half_tee, half_tee[::-1] * (-1, 1)])
    bar, lozenge = square * (1, 0.42), diamond * (0.5, 1)
    turned: list[tuple[ArrayLike, float]] = [
        *((circle, 0), (square, 0), (triangle, 0), (diamond, 0), (triangle, 180)),
        *((_arms(4, 0.33), 0), (_star(5, 1, 0.47), 0), (triangle, 90), (_arms(4, 0.33), 45)),
        *((triangle, 270), (hourglass, 0), (dome, 0), (bar, 0), (lozenge, 0), (hourglass, 90)),
        *((dome, 180), (bar, 90), (lozenge, 90), (_arms(3, 0.32), 180), (corner, 0), (tee, 0)),
        *((_star(4, 1, 0.38), 0), (corner, 180), (dart, 0), (tee, 180), (dart, 180), (bar, 45)),
        *((_arms(3, 0.32), 0), (bar, -45), (dome, 90), (dome, 270), (_star(8, 1, 0.55), 0)),
    ]
    return [_turned(points, degrees) for points, degrees in turned]


def _shape(outline: Floats) -> tuple[Path, float]:
    """Return a marker's path, and the size at which it has about the area of the others."""
    x, y = (outline / np.abs(outline).max()).T
    area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    return Path(np.vstack([outline, outline[:1]]), closed=True), float((np.pi / area) ** 0.4)


SHAPES = [_shape(outline) for outline in _outlines()]


@dataclass(frozen=True)
class Marker:
    """One of `SHAPES`, and a colour that only helps."""

    shape: int
    colour: str

    def style(self, size: float, *, filled: bool) -> dict[str, Any]:
        """Return the arguments of a matplotlib line that draws it."""
        path, scale = SHAPES[self.shape]
        face = tuple(1 - _TINT * (1 - part) for part in to_rgb(self.colour))
        return {
            "linestyle": "none",
            "marker": path,
            "markersize": size * scale,
            "markeredgewidth": 0.13 * size,
            "markeredgecolor": self.colour,
            "markerfacecolor": face if filled else "none",
        }


def assign_markers(entries: Iterable[tuple[str, str]], shown: Sequence[str]) -> dict[str, Marker]:
    """Return the markers of the authors `shown`, given a fluid's (dataset, author) pairs.

    In order of first entry, each author takes the first shape that nobody earlier has in any of
    that author's datasets. So shapes differ within a dataset, and a newcomer moves nobody.
    """
    datasets: dict[str, set[str]] = {}
    for dataset, author in entries:
        datasets.setdefault(author, set()).add(dataset)
    taken: dict[str, list[Marker]] = {}
    markers = {}
    for author, own in datasets.items():
        earlier = [marker for dataset in own for marker in taken.get(dataset, ())]
        shape = _first_free({marker.shape for marker in earlier})
        colours: Counter[str] = Counter()
        for marker in earlier:  # shapes that look alike, as triangles do, get different colours
            colours[marker.colour] += 10 if _corners(marker.shape) == _corners(shape) else 1
        markers[author] = Marker(shape, min(_COLOURS, key=colours.__getitem__))
        for dataset in own:
            taken.setdefault(dataset, []).append(markers[author])
    chosen = {author: markers[author] for author in shown}
    for author, marker in chosen.items():  # the fluid has run out of shapes, but this plot has not
        if marker.shape >= len(SHAPES):
            chosen[author] = Marker(_first_free({m.shape for m in chosen.values()}), marker.colour)
    return chosen


def _corners(shape: int) -> int:
    return len(SHAPES[shape % len(SHAPES)][0])


def _first_free(used: set[int]) -> int:
    return min(set(range(len(used) + 1)) - used)
