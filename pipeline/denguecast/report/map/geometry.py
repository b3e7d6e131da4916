"""Projecting and simplifying outlines, so that neighbours still share their borders."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from denguecast.report.map.areas import Ring, signed_area

SIZE = 1000
"""The map's longer side, in the units of its paths. One is about half a pixel on a screen."""
_TOLERANCE = 2.0  # the square root of the area of the smallest corner that is kept


def projected(rings: Sequence[Ring]) -> list[Ring]:
    """Project with north up, y running down, and the longer side from 0 to SIZE."""
    x, y = np.concatenate(rings).T
    if np.abs(x).max() <= 360 and np.abs(y).max() < 90.001:  # or else they are flat already
        x = _across_the_antimeridian(x) * np.cos(np.radians((y.min() + y.max()) / 2))
    points = np.c_[x - x.min(), y.max() - y]
    return np.split(points * (SIZE / points.max()), _starts(rings))


def simplified(rings: Sequence[Ring]) -> list[Ring]:
    """Simplify all the rings together, so that no gap opens between neighbours."""
    polygons = shapely.coverage_simplify([shapely.Polygon(ring) for ring in rings], _TOLERANCE)
    return [shapely.get_coordinates(polygon)[:-1] for polygon in polygons]


def svg_path(rings: Sequence[Ring]) -> str:
    """Return SVG path data in whole units, without the rings that are too small to see."""
    parts = []
    for ring in rings:
        rounded = ring.round().astype(int)
        steps = [f"{x} {y}" for x, y in np.diff(rounded, axis=0) if x or y]
        if len(steps) >= 2:
            parts.append(f"M{rounded[0, 0]} {rounded[0, 1]}l{' '.join(steps)}z")
    return "".join(parts).replace(" -", "-")


def area_of(rings: Sequence[Ring]) -> float:
    return abs(sum(map(signed_area, rings)))


def point_inside(rings: Sequence[Ring]) -> tuple[int, int]:
    """Return a point in the largest ring, and outside its holes."""
    coast = max(rings, key=lambda ring: abs(signed_area(ring)))
    land = shapely.Polygon(coast)
    holes = [ring for ring in rings if ring is not coast and shapely.contains_xy(land, *ring[0])]
    point = shapely.Polygon(coast, holes).point_on_surface()
    return round(point.x), round(point.y)


def _starts(rings: Sequence[Ring]) -> NDArray[np.int64]:
    return np.cumsum([len(ring) for ring in rings[:-1]], dtype=np.int64)


def _across_the_antimeridian(longitudes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Shift longitudes so that places at 179°W lie just east of those at 179°E, as in Fiji."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered)
    if not 180 < gaps.max() < 360:
        return longitudes
    return np.where(longitudes <= ordered[gaps.argmax()], longitudes + 360, longitudes)
