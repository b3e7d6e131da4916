"""A zipped shapefile's polygons, as GeoJSON features."""

import codecs
import io
import re
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile, ZipInfo

import shapefile

from denguecast.core.errors import InputError
from denguecast.ingest.opening.decode import decode

Merit = Callable[[Sequence[Mapping[str, Any]]], int]
"""How well a layer with these records suits the sites."""

_LARGEST_PART = 500_000_000
_POLYGONS = (shapefile.POLYGON, shapefile.POLYGONM, shapefile.POLYGONZ)
_DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, RuntimeError),  # the last, for a password
    *(shapefile.ShapefileException, struct.error, ValueError, LookupError, TypeError),
)


def zipped_features(path: Path, score: Merit) -> list[dict[str, Any]]:
    """Return the features of the layer of most `score`; of equals, the one with fewest outlines.

    A download often holds a layer for the country, one for its provinces, and so on.
    """
    try:
        with ZipFile(path) as archive, warnings.catch_warnings(action="ignore"):
            layers = list(_layers(archive, path.name))
            if layers:
                shp, records = max(layers, key=lambda layer: (score(layer[1]), -len(layer[1])))
                shapes = shapefile.Reader(shp=io.BytesIO(archive.read(shp))).iterShapes()
                return [
                    {"properties": record, "geometry": shape.__geo_interface__}
                    for record, shape in zip(records, shapes, strict=True)
                    if record and shape and shape.points
                ]
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"{path.name}: damaged or locked; zip the shapefile again") from None
    raise InputError(
        f"{path.name}: holds no shapefile of polygons; zip its .shp and .dbf files together"
    )


def _layers(archive: ZipFile, name: str) -> Iterator[tuple[ZipInfo, list[dict[str, Any]]]]:
    """Yield each .shp file of polygons, with its records. A deleted record is empty."""
    parts = {part.filename.lower(): part for part in archive.infolist()}
    for shp in sorted(part for part in parts if part.endswith(".shp") and "__macosx" not in part):
        dbf, cpg = (parts.get(shp[:-3] + suffix) for suffix in ("dbf", "cpg"))
        if any(part and part.file_size > _LARGEST_PART for part in (parts[shp], dbf, cpg)):
            raise InputError(f"{name}: too large once unzipped; simplify it, as with mapshaper")
        with archive.open(parts[shp]) as file:
            (kind,) = struct.unpack("<32xi", file.read(36))
        if dbf and kind in _POLYGONS:
            table = archive.read(dbf)
            encoding = _encoding(table, archive.read(cpg) if cpg else b"", name)
            rows = shapefile.Reader(
                dbf=io.BytesIO(table), encoding=encoding, encodingErrors="replace"
            )
            records = map(rows.record, range(len(rows)))
            yield parts[shp], [record.as_dict() if record else {} for record in records]


def _encoding(table: bytes, declared: bytes, name: str) -> str:
    """Return the encoding that the .cpg file names, or else the one that the text seems to have."""
    with suppress(LookupError, ValueError):
        page = re.sub(r"(?i)^(ansi|windows)[ -]?", "", declared.decode().strip())
        return codecs.lookup(f"cp{page}" if page.isdigit() else page).name
    records = table[int.from_bytes(table[8:10], "little") :]  # after the header
    return decode(re.sub(rb"[\0 ]+", b" ", records), name, None)[1] or "utf-8"
