"""The quick margins and minor ticks, against what matplotlib's own would give."""

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from report_cases import published

from workbench.reporting.plots.figures import plot
from workbench.reporting.plots.margins import fix_margins
from workbench.reporting.plots.ticks import MinorTicks


@pytest.mark.parametrize(
    ("name", "kind"),
    [("propane/vapor_pressure", "residual"), ("ethane/eos", "panels"), ("ethane/eos", "map")],
)
def test_margins_hold_all_lettering_and_keep_it_apart(name, kind):
    """The extents are matplotlib's own, of the figure as drawn."""
    figure = plot(published(name), kind)
    canvas = FigureCanvasAgg(figure)
    fix_margins(figure, canvas.get_renderer())
    canvas.draw()
    boxes = [part.get_tightbbox() for part in (*figure.axes, *figure.legends, *figure.texts)]
    for i, box in enumerate(boxes):
        assert (box.min >= 0).all()
        assert (box.max <= figure.bbox.max).all()
        assert not box.count_overlaps(boxes[:i])


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_minor_ticks_give_the_pixels_of_matplotlibs(scale):
    images = []
    for quick in (False, True):
        canvas = FigureCanvasAgg(Figure(figsize=(3, 2)))
        frame = canvas.figure.add_subplot(xscale=scale)
        frame.minorticks_on()
        frame.tick_params(which="both", direction="in", top=True, right=True, width=0.6)
        if quick:
            frame.add_artist(MinorTicks(frame))
        frame.set(xlim=(0.31, 740), ylim=(1.43, -2.17))
        canvas.draw()
        images.append(bytes(canvas.buffer_rgba()))
    assert images[0] == images[1]
