"""A figure's text. Thai and Lao become SVG text, which the reader's browser draws over the picture.

Matplotlib has no Thai font, and before 3.11 cannot place vowels and tone marks. So it only leaves
room for such a label, and records where. Any device that can show the page can show the labels.
"""

import re
import threading
import unicodedata
from functools import lru_cache
from typing import Any

import numpy as np
from markupsafe import escape
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg, get_hinting_flag
from matplotlib.colors import to_hex
from matplotlib.font_manager import FontProperties, findfont, get_font

_THAI_OR_LAO = re.compile("[\u0e00-\u0eff]")
_FONTS = "system-ui,'Noto Sans Thai','Noto Sans Lao','Leelawadee UI',sans-serif"
# In ems. A label is fitted to their sum, so that no font makes two labels collide.
_WIDTHS = {**dict.fromkeys(" .,()เເ", 0.3), **dict.fromkeys("ไใโໄໃໂะ", 0.4), "%": 0.85}
_USUAL_WIDTH, _HEIGHT, _DESCENT = 0.6, 0.95, 0.2


class LabelCanvas(FigureCanvasAgg):
    """Draws everything but the Thai and Lao labels, which `svg_over` then adds as text."""

    def get_renderer(self) -> "_Renderer":
        return _renderer(*self.get_width_height(), self.figure.dpi, threading.get_ident())

    def svg_over(self, picture_url: str) -> str | None:
        """Return an SVG file of the picture with those labels, or None if there are none."""
        (width, height), labels = self.get_width_height(), self.get_renderer().labels
        if not labels:
            return None
        return (
            f"<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' "
            f"width='{width}' height='{height}' viewBox='0 0 {width} {height}' "
            f'font-family="{_FONTS}">'
            f"<image width='{width}' height='{height}' xlink:href='{picture_url}'/>"
            f"{''.join(labels)}</svg>"
        )


class _Renderer(RendererAgg):
    def __init__(self, width: int, height: int, dpi: float) -> None:
        super().__init__(width, height, dpi)
        self.labels: list[str] = []

    def clear(self) -> None:
        super().clear()
        self.labels = []

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        if ismath:
            return super().get_text_width_height_descent(s, prop, ismath)
        if not _THAI_OR_LAO.search(s):
            return self._render_text(s, prop)[0]
        size = self._pixels(prop)
        return size * _ems(s), size * _HEIGHT, size * _DESCENT

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if _THAI_OR_LAO.search(s):
            self._record_label(gc, x, y, s, prop, angle)
        elif ismath or angle not in (0, 90):
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        elif s.strip():  # a whole line at once, where Matplotlib 3.11 goes letter by letter
            (_, _, descent), indent, ink = self._render_text(s, prop)
            x, y = (x + descent - len(ink), y - indent) if angle else (x + indent, y + descent)
            ink = (np.rot90(ink) if angle else ink)[::-1]
            picture = np.empty((*ink.shape, 4), np.uint8)
            *colour, opacity = gc.get_rgb()
            picture[..., :3], picture[..., 3] = np.multiply(colour, 255), ink * opacity
            self.draw_image(gc, round(x), round(self.height - y), picture)

    def _render_text(self, text: str, font: FontProperties) -> tuple[Any, float, Any]:
        return _render_text(text, findfont(font), font.get_size_in_points(), self.dpi)

    def _record_label(self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float) -> None:
        text, size = s.rstrip(), self._pixels(prop)
        self.labels.append(
            f"<text transform='translate({x:.0f} {y:.0f}) rotate({-angle:g})' "
            f"font-size='{size:.1f}' fill='{to_hex(gc.get_rgb())}' opacity='{gc.get_alpha():g}' "
            f"textLength='{size * _ems(text):.0f}' lengthAdjust='spacingAndGlyphs'>"
            f"{escape(text)}</text>"
        )

    def _pixels(self, font: Any) -> float:
        return float(font.get_size_in_points() * self.dpi / 72)


@lru_cache(8)
def _renderer(width: int, height: int, dpi: float, thread: int) -> _Renderer:
    """Return one renderer for each size, so that figures share pixels and text measurements."""
    return _Renderer(width, height, dpi)


@lru_cache(2048)
def _render_text(text: str, font_file: str, points: float, dpi: float) -> tuple[Any, float, Any]:
    """Render a line. Return its (width, height, descent), its indent and its bitmap, in pixels."""
    font = get_font(font_file)
    font.clear()
    font.set_size(points, dpi)
    font.set_text(text, 0.0, flags=get_hinting_flag())
    font.draw_glyphs_to_bitmap()
    size = tuple(length / 64 for length in (*font.get_width_height(), font.get_descent()))
    return size, font.get_bitmap_offset()[0] / 64, np.array(font.get_image())


def _ems(text: str) -> float:
    spacing = (letter for letter in text if unicodedata.category(letter) != "Mn")
    return sum(_WIDTHS.get(letter, _USUAL_WIDTH) for letter in spacing)
