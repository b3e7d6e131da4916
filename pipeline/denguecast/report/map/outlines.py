"""The map's outlines: read from a boundaries file, simplified and matched to a run's sites."""

from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Literal

import numpy as np

from denguecast.core.errors import InputError
from denguecast.core.validation import Record
from denguecast.report.map import geometry
from denguecast.report.map.areas import read_areas
from denguecast.report.map.matching import Properties, SiteNames, match_outlines, outline_names


def _dot_radius(outlines: int) -> int:
    """Return the radius of the dot for a tiny site. It shrinks where there are many sites."""
    return round(np.clip(75 / outlines**0.5, 2, 6))


class Shape(Record):
    name: str
    site: str | None
    path: str
    """SVG path data."""
    x: int
    y: int
    """A point inside it."""


class MapOutlines(Record):
    format: Literal[1] = 1
    file: str
    made_up: bool
    width: int
    height: int
    shapes: tuple[Shape, ...]
    """The largest first, so that a city is drawn over the province around it."""
    matched_by: tuple[str, ...]
    """The file's properties in which the sites were found."""
    unconfirmed: tuple[str, ...] = ()
    """Those whose numbers were not believed, for want of names to confirm them."""


def build_outlines(
    file: Path,
    places: Sequence[SiteNames],
    made_up: bool = False,
    named: str | None = None,
    pairs: Mapping[str, str] | None = None,
) -> MapOutlines:
    """Read, match and simplify the outlines. `named` and `pairs` are as for `match_outlines`."""

    def merit(layer: Properties) -> int:
        try:
            matches = match_outlines(places, layer, named, pairs)
        except InputError:
            return -1
        return 2 * len(matches.outline_of) + bool(matches.unconfirmed)

    areas = read_areas(file, merit)
    properties = [area.properties for area in areas]
    matches = match_outlines(places, properties, named, pairs)
    site_of = {number: site for site, number in matches.outline_of.items()}
    flat = geometry.projected([ring for area in areas for ring in area.rings])
    rings = zip(flat, geometry.simplified(flat), strict=True)
    sized = []
    for number, (area, name) in enumerate(zip(areas, outline_names(properties), strict=True)):
        full, simple = zip(*islice(rings, len(area.rings)), strict=True)
        (x, y), size = geometry.point_inside(full), geometry.area_of(full)
        path, r = geometry.svg_path(simple), _dot_radius(len(areas))
        if number in site_of and (size < r**2 or not path):
            path = f"M{x - r} {y}a{r} {r} 0 1 0 {2 * r} 0a{r} {r} 0 1 0 {-2 * r} 0z"
        sized.append((size, Shape(name=name, site=site_of.get(number), path=path, x=x, y=y)))
    width, height = np.concatenate(flat).max(axis=0).round().astype(int).tolist()
    return MapOutlines(
        file=file.name,
        made_up=made_up,
        width=width,
        height=height,
        shapes=tuple(shape for _, shape in sorted(sized, key=lambda pair: -round(pair[0]))),
        matched_by=tuple(matches.by),
        unconfirmed=tuple(matches.unconfirmed),
    )
