"""A figure for a page: drawn once, where `savefig` draws it twice, and kept small."""

from __future__ import annotations

import base64
import io
import re
from functools import lru_cache
from typing import Literal

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from workbench.reporting.plots.margins import fix_margins

_DPI = 170
_POINTS = 72  # to the inch: the unit of an SVG
_COORDINATES = re.compile(r' [dxy]="[^"]*"')
_SPARE = re.compile(r"(?<=\.\d\d)\d+|(?<=[MLQCz]) | (?=[-MLQCz])")  # digits past 0.01, and spaces
_MARKERS = re.compile(r'<g([^>]*)>((?:<use [^>]*?)( style="[^"]*")/>(?:<use [^>]*?\3/>)*)</g>')


def figure_uri(figure: Figure, dense: bool) -> str:
    """Return a figure as a data URI: SVG, or PNG if it is dense. The figure is used up."""
    kind, content = ("png", _png(figure)) if dense else ("svg+xml", _svg(figure))
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _png(figure: Figure) -> bytes:
    figure.set_dpi(_DPI)
    canvas, buffer = FigureCanvasAgg(figure), io.BytesIO()
    fix_margins(figure, canvas.get_renderer())  # type: ignore[no-untyped-call]
    canvas.print_png(buffer)  # type: ignore[no-untyped-call]
    return buffer.getvalue()


def _svg(figure: Figure) -> bytes:
    figure.set_dpi(_POINTS)
    text = io.StringIO()
    with rc_context({"svg.hashsalt": "workbench"}):
        renderer = _Renderer(figure, text)
        fix_margins(figure, renderer)
        figure.draw(renderer)
        renderer.finalize()  # type: ignore[no-untyped-call]
    svg = " ".join(text.getvalue().split()).replace("> <", "><")
    svg = _COORDINATES.sub(lambda found: _SPARE.sub("", found[0]), svg)
    svg = _MARKERS.sub(lambda g: f"<g{g[1]}{g[3]}>{g[2].replace(g[3], '')}</g>", svg)
    return svg.encode()


class _Renderer(RendererSVG):
    """Writes no date and no named groups, and typesets a label once for many figures."""

    def __init__(self, figure: Figure, file: io.StringIO) -> None:
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        super().__init__(*figure.bbox.size, file, metadata=blank)  # type: ignore[no-untyped-call]
        self._text2path = text_to_path  # matplotlib's cache of formulas is keyed on this object

    def open_group(self, s: str, gid: str | None = None) -> None:
        pass

    def close_group(self, s: str) -> None:
        pass

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: bool | Literal["TeX"]
    ) -> tuple[float, float, float]:
        return _text_size(s, prop.copy(), ismath)


_text_size = lru_cache(maxsize=1024)(text_to_path.get_text_width_height_descent)
