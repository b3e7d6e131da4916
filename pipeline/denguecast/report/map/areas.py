"""Reading the areas of a boundaries file: GeoJSON (RFC 7946) or a zipped shapefile."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from denguecast.core.errors import InputError
from denguecast.core.names import tidy

Ring = NDArray[np.float64]
"""A row of x and y for each corner. The first is not repeated at the end."""

LARGEST_MB = 200

_EXPORT = "export the outlines as GeoJSON, for example from QGIS or mapshaper"
_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")


@dataclass(frozen=True)
class Area:
    properties: dict[str, str]
    """Those that are text or numbers, and the feature's own members, such as `id`."""
    rings: list[Ring]
    """Anticlockwise around land and clockwise around holes, whichever way the file had them."""


def _smallest(outlines: list[dict[str, str]]) -> int:
    return -len(outlines)


def read_areas(path: Path, score: Callable[[list[dict[str, str]]], int] = _smallest) -> list[Area]:
    """Read the features that have an area, joining those whose properties are all the same.

    Args:
        path: The file.
        score: Scores a layer by its outlines' properties, to choose among those of a zip file.
    """
    areas: dict[frozenset[tuple[str, str]], Area] = {}
    for number, feature in enumerate(_features(path, score), 1):
        try:
            properties, rings = _properties(feature), list(_rings(feature.get("geometry")))
        except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
            raise InputError(
                f"{path.name}, feature {number}: not a valid GeoJSON feature; {_EXPORT}"
            ) from None
        if rings:
            area = areas.setdefault(frozenset(properties.items()), Area(properties, []))
            area.rings.extend(rings)
    if not areas:
        raise InputError(f"{path.name}: no feature is a Polygon or MultiPolygon; {_EXPORT}")
    corners = np.concatenate([ring for area in areas.values() for ring in area.rings])
    x, y = np.abs(corners).max(axis=0)
    if x <= 90 < y <= 180:
        raise InputError(f"{path.name}: latitude comes before longitude; swap the two")
    return list(areas.values())


def signed_area(ring: Ring) -> float:
    """Return the ring's area, which is positive if it runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _features(path: Path, score: Callable[[list[dict[str, str]]], int]) -> list[Any]:
    try:
        if path.stat().st_size > LARGEST_MB * 10**6:
            raise InputError(
                f"{path.name}: over the limit of {LARGEST_MB} MB; simplify the outlines, for "
                "example with mapshaper"
            )
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}; `boundaries` takes a GeoJSON file or a zipped shapefile"
        ) from None
    if content.startswith(b"PK"):
        from denguecast.report.map.shapefiles import zipped_features

        return zipped_features(path, lambda records: score(list(map(_plain, records))))
    if path.suffix.lower() == ".shp":
        raise InputError(f"{path.name}: its names are in the .dbf file; zip the two together")
    try:
        document = json.loads(content)  # from bytes, it heeds a byte-order mark
    except json.JSONDecodeError as error:
        raise InputError(f"{path.name}, line {error.lineno}: not valid JSON; {_EXPORT}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path.name}: not JSON in UTF-8; {_EXPORT}") from None
    match document:
        case {"type": "FeatureCollection", "features": list(features)}:
            return features
        case {"type": "Feature"}:
            return [document]
        case {"organisationUnits": list(units)}:  # DHIS2's metadata
            return units
        case {"type": "Polygon" | "MultiPolygon" | "GeometryCollection" as kind}:
            raise InputError(
                f"{path.name}: this is a bare {kind}, with no name or code to find a site by; "
                "export the outlines with their attributes, as a FeatureCollection"
            )
        case {"type": "Topology"}:
            raise InputError(f"{path.name}: this is TopoJSON; {_EXPORT}")
    raise InputError(f"{path.name}: not a GeoJSON Feature or FeatureCollection; {_EXPORT}")


def _properties(feature: dict[str, Any]) -> dict[str, str]:
    properties = dict(feature.get("properties") or {})
    members = {key: value for key, value in feature.items() if key != "type"}
    return _plain(
        properties | {f"feature {k}" if k in properties else k: v for k, v in members.items()}
    )


def _plain(properties: Mapping[str, Any]) -> dict[str, str]:
    plain = ((key, value) for key, value in properties.items() if type(value) in (str, int, float))
    return {_text(key): text for key, value in plain if (text := _text(value))}


def _text(value: str | float) -> str:
    """Return a property as text, with 10.0 as 10, and with no lone surrogate, which UTF-8 lacks."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return tidy(str(value).encode(errors="replace").decode())


def _rings(geometry: dict[str, Any] | None) -> Iterator[Ring]:
    if geometry is None or geometry["type"] in _WITHOUT_AREA:
        return
    if geometry["type"] == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _rings(part)
        return
    coordinates = geometry["coordinates"]
    for polygon in {"Polygon": [coordinates], "MultiPolygon": coordinates}[geometry["type"]]:
        for number, positions in enumerate(filter(None, polygon)):
            ring = np.array([(x, y) for x, y, *_ in positions], float)
            if ring.ndim != 2 or not np.isfinite(ring).all():
                raise ValueError
            ring = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
            if len(ring) >= 3 and (area := signed_area(ring)):
                yield ring if (area > 0) == (number == 0) else ring[::-1]
