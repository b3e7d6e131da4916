"""JSON as a grid: DHIS2's analytics and data value sets, and plain lists of records."""

import json
from typing import Any

from denguecast.core.errors import InputError
from denguecast.core.notes import phrase, with_subject
from denguecast.ingest import limits
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.messages import quoted

_DIMENSIONS = {"dx": "Data", "pe": "Period", "ou": "Organisation unit", "value": "Value"}
_WORKINGS = ("numerator", "denominator", "factor", "multiplier", "divisor")


def read_json(text: str, name: str) -> Grid:
    """Read JSON as a grid. Rows are numbered as in the same table saved as CSV."""
    try:
        content = json.loads(text)
        is_analytics = isinstance(content, dict) and {"headers", "rows"} <= set(content)
        rows = _analytics(content) if is_analytics else _records(content, name)
        metadata = (content.get("metaData") or content) if isinstance(content, dict) else {}
        pager = dict(metadata.get("pager") or {})
        is_a_part = (
            pager.get("pageCount", 1) > 1 or pager.get("isLastPage") is False or "nextPage" in pager
        )
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InputError(
            with_subject(
                name,
                phrase(
                    "this JSON is neither DHIS2's analytics nor a list of records; download or "
                    "save it as CSV"
                ),
            )
        ) from None
    grid = Grid(name, omits_zeros=is_analytics and "pe" in (h["name"] for h in content["headers"]))
    if is_a_part:
        text = phrase(
            "this is only page {page} of a longer reply, so its counts are too low; download it "
            "again with paging=false.",
            page=quoted(str(pager.get("page", 1))).strip("'"),
        )
        grid.warnings.append(with_subject(name, text))
    for number, row in enumerate(rows, start=1):
        grid.add(number, ["" if cell is None else str(cell).strip() for cell in row])
    return grid


def _analytics(content: dict[str, Any]) -> list[list[Any]]:
    """Return an analytics reply's rows, with names in place of identifiers, except periods."""
    metadata = content.get("metaData") or {}
    names = dict(metadata.get("names") or {})
    names |= {key: item.get("name", key) for key, item in (metadata.get("items") or {}).items()}
    columns = {}
    for index, header in enumerate(content["headers"]):
        key, cells = header["name"], [row[index] for row in content["rows"]]
        heading = _DIMENSIONS.get(key) or header.get("column") or key
        if key in ("pe", "ou", "value"):
            columns[heading] = cells
        if key not in ("pe", "value", *_WORKINGS):
            heading += " name" * (key == "ou")
            columns[heading] = [names.get(cell, cell) for cell in cells]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _records(content: Any, name: str) -> list[list[Any]]:
    """Return a list of records as rows, with the keys that a data value set gives only once."""
    shared = {}
    if isinstance(content, dict):
        shared = {key: content[key] for key in ("period", "orgUnit") if key in content}
        (content,) = (value for value in content.values() if isinstance(value, list))
    records = [shared | record for record in content]
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.COLUMNS.check(len(keys), name)
    limits.CELLS.check(len(keys) * len(records), name)
    limits.EMPTY_CELLS.check(len(keys) * len(records) / max(sum(map(len, records)), 1), name)
    return [keys, *([record.get(key) for key in keys] for record in records)]
