"""Making a figure, and rendering it as a PNG that a page embeds and a folder keeps."""

from base64 import b64encode
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from denguecast.core.files import write_atomically
from denguecast.report.canvas import LabelCanvas
from denguecast.report.style import WIDTH_INCHES
from denguecast.report.ticks import QuickAxis, place_labels

_DPI = 180


class Plot(NamedTuple):
    """A figure not yet rendered, and its file's `name`. Users' text never goes on the axes."""

    axes: Axes
    name: str
    title: str
    alt: str
    caption: str


@dataclass(frozen=True)
class Chart:
    """A rendered figure, sized in pixels. `alt` describes it, and `caption` says how to read it."""

    name: str
    title: str
    alt: str
    caption: str
    png: bytes = field(repr=False)
    width: int
    height: int
    svg: str | None = field(default=None, repr=False)
    """With Thai or Lao labels. A page shows this, and `png` is then the figure in English."""

    @property
    def data_url(self) -> str:
        if self.svg:
            return "data:image/svg+xml;charset=utf-8," + quote(self.svg, safe="/+=:;,")
        return _png_url(self.png)

    def save(self, folder: Path) -> None:
        write_atomically(folder / f"{self.name}.png", self.png)
        if self.svg:
            write_atomically(folder / f"{self.name}.svg", self.svg)


class _NotebookFigure(Figure):
    """A figure that a notebook can show without pyplot."""

    def _repr_png_(self) -> bytes:
        png = BytesIO()
        self.savefig(png, format="png", dpi=_DPI / 2)
        return png.getvalue()


def new_figure(height: float = 3.0, width: float = WIDTH_INCHES, **options: Any) -> Figure:
    """Return an empty figure, sized in inches. `layout="constrained"` works, but is slow."""
    return _NotebookFigure(figsize=(width, height), dpi=_DPI, **options)


def new_axes(
    height: float = 3.0,
    *,
    left: float = 0.75,
    right: float = 0.22,
    top: float = 0.35,
    bottom: float = 0.5,
) -> Axes:
    """Return one panel with margins fixed in inches, which is quicker than automatic layout."""
    across, up = WIDTH_INCHES - left - right, height - top - bottom
    box = (left / WIDTH_INCHES, bottom / height, across / WIDTH_INCHES, up / height)
    return new_figure(height).add_axes(box)


def legend_above(axes: Axes, columns: int = 3, **options: Any) -> None:
    """Put the legend in the top margin, where it hides no data, enlarging the margin if needed."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    rows = -(-len(axes.get_legend_handles_labels()[1]) // columns)
    x, y, across, up = axes.get_position().bounds
    highest = 1 - (0.08 + 0.2 * rows) / figure.get_figheight()
    if figure.get_layout_engine() is None and y + up > highest + 1e-9:
        axes.set_position((x, y, across, highest - y))
    axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 1),
        bbox_transform=figure.transFigure,
        ncols=columns,
        **options,
    )


def render_chart(
    drawing: Axes | Figure, name: str, title: str, alt: str, caption: str = ""
) -> Chart:
    """Render as a PNG. Users' text belongs in `title`, `alt` and `caption`, which stay text."""
    canvas: Any = _laid_out(drawing, LabelCanvas).canvas
    if isinstance(drawing, Axes):
        for axes in canvas.figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_visible() and axis.get_scale() == "linear":
                    axes.add_artist(QuickAxis(axis))
    canvas.draw()
    width, height = canvas.get_width_height()
    pixels = Image.frombuffer("RGBA", (width, height), canvas.buffer_rgba(), "raw", "RGBA", 0, 1)
    png = _small_png(pixels)
    return Chart(name, title, alt, caption, png, width, height, canvas.svg_over(_png_url(png)))


def draw_figure(drawing: Axes | Figure) -> Figure:
    """Return the figure, drawn and with Matplotlib's own axes, for a user to change or save."""
    figure = _laid_out(drawing, FigureCanvasAgg)
    figure.canvas.draw()
    return figure


def _laid_out(drawing: Axes | Figure, canvas_class: type[FigureCanvasAgg]) -> Figure:
    figure = drawing.get_figure(root=True)
    assert figure is not None
    canvas = canvas_class(figure)
    if isinstance(drawing, Axes):
        place_labels(drawing, figure, canvas.get_renderer())
    return figure


def _small_png(pixels: Image.Image) -> bytes:
    """Encode with 256 colours, at a quarter of the size, so that a page can be emailed."""
    indexed = pixels.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    # Averaging with its neighbours leaves the background just short of white.
    indexed.putpalette([255 if level > 252 else level for level in indexed.getpalette() or ()])
    png = BytesIO()
    indexed.save(png, "png", dpi=(_DPI, _DPI))
    return png.getvalue()


def _png_url(png: bytes) -> str:
    return f"data:image/png;base64,{b64encode(png).decode()}"
