"""An axis's ticks and label, laid out once.

Matplotlib builds five artists for every tick and measures each label three times, which was half
the cost of a report.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import Affine2D

_EDGE_PIXELS = 4
_LINE_HEIGHT = 1.1  # in ems


def set_ticks(axis: Axis, positions: Any, labels: Sequence[str], size: float | None = None) -> None:
    """Do as `Axis.set_ticks`, with labels of `size` points, without building the ticks."""
    axis.set_major_locator(FixedLocator(positions))
    axis.set_major_formatter(FixedFormatter(labels))
    if size:
        axis.set_tick_params(labelsize=size)


def place_labels(axes: Axes, figure: Figure, renderer: RendererBase) -> None:
    """Put each axis's label clear of its ticks, and narrow the panel if one would not fit."""
    pixels, (x, y, across, up) = figure.dpi / 72, axes.get_position().bounds
    left, right, width = x, x + across, figure.bbox.width
    for axis in (axes.xaxis, *(panel.yaxis for panel in figure.axes)):
        tick: Any = axis.majorTicks[0]
        labels, font = _in_view(axis).values(), tick.label1.get_fontproperties()
        reach = pixels * (tick.get_tick_padding() + tick.get_pad() + axis.labelpad)
        if axis is axes.xaxis:
            lines = max((label.count("\n") + 1 for label in labels), default=0)
            reach += pixels * lines * _LINE_HEIGHT * font.get_size_in_points()
            axis.set_label_coords(0.5, 0, axes.transAxes + Affine2D().translate(0, -reach))
            continue
        sizes = (renderer.get_text_width_height_descent(label, font, False) for label in labels)
        reach += max((size[0] for size in sizes), default=0)
        on_right = axis.get_label_position() == "right"
        transform = axes.transAxes + Affine2D().translate(reach if on_right else -reach, 0)
        axis.set_label_coords(float(on_right), 0.5, transform)
        if axis.get_label_text():
            reach += pixels * _LINE_HEIGHT * float(axis.label.get_fontsize())
        needed = (reach + _EDGE_PIXELS) / width
        left, right = (left, min(right, 1 - needed)) if on_right else (max(left, needed), right)
    axes.set_position((left, y, right - left, up))


class QuickAxis(Artist):
    """Stands in for a linear axis whose label has been placed, and draws one tick many times."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._axis = axis
        self.set_zorder(axis.get_zorder())
        axis.set_visible(False)

    def draw(self, renderer: RendererBase) -> None:
        tick = self._axis.majorTicks[0]
        for position, label in _in_view(self._axis).items():
            tick.update_position(position)
            tick.label1.set_text(label)
            tick.label2.set_text(label)
            tick.draw(renderer)
        self._axis.label.draw(renderer)


def _in_view(axis: Axis) -> dict[float, str]:
    """Return the label of each tick, by its position."""
    positions, (low, high) = axis.get_majorticklocs(), np.sort(axis.get_view_interval())
    labels, slack = axis.get_major_formatter().format_ticks(list(positions)), 1e-10 * (high - low)
    ticks = zip(positions, labels, strict=True)
    return {position: label for position, label in ticks if low - slack <= position <= high + slack}
