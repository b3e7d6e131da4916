"""The geometry of the index's small charts, which are SVG and need no plotting library."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from denguecast.report.card import Outline

WIDTH, HEIGHT = 144, 40
_MARGIN = 2


@dataclass(frozen=True)
class Thumbnail:
    """SVG path data, and the position of the last count."""

    observed: str
    median: str
    band: str
    now: float

    @classmethod
    def of(cls, outline: Outline) -> "Thumbnail":
        behind = len(outline.observed)
        step = (WIDTH - 2 * _MARGIN) / max(behind + len(outline.median) - 1, 1)
        top = max(1, *(value or 0 for value in outline.observed), *outline.upper_50)

        def points(values: Sequence[float | None], first: int) -> list[str | None]:
            return [
                None
                if value is None
                else f"{_MARGIN + month * step:.0f} "
                f"{HEIGHT - _MARGIN - value / top * (HEIGHT - 2 * _MARGIN):.1f}"
                for month, value in enumerate(values, first)
            ]

        def ahead(values: Sequence[float]) -> list[str | None]:
            return points([*outline.observed[-1:], *values], behind - 1)

        edge = filter(None, [*ahead(outline.upper_50), *reversed(ahead(outline.lower_50))])
        return cls(
            observed=_path(points(outline.observed, 0)),
            median=_path(ahead(outline.median)),
            band=_path(edge),
            now=_MARGIN + (behind - 1) * step,
        )


def _path(points: Iterable[str | None]) -> str:
    """A line that breaks at each unknown. `h0` leaves a dot where a point stands alone."""
    moves, joined = [], False
    for point in points:
        if point:
            moves.append(f"L{point}" if joined else f"M{point}h0")
        joined = point is not None
    return "".join(moves)
