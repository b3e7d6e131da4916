"""The sites of a file's readings: from titles, under one name each, and none a person's name."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from denguecast.core.notes import first_few, phrase
from denguecast.ingest import limits
from denguecast.ingest.cells.arrays import distinct, map_cells
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, quoted
from denguecast.ingest.privacy import FEWEST_ROWS
from denguecast.ingest.read.places import SHARED, UNKNOWN_PLACE
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.recipe import Recipe

_FEWEST_DATES = 10


def with_sites(readings: Readings, recipe: Recipe, notes: Notes) -> Readings:
    """Apply the recipe's keys on titles, and rename places."""
    if recipe.skip_titles:
        skipped = (readings["quantity"] == "cases") & np.isin(
            readings["origin"], recipe.skip_titles
        )
        readings = readings.without(skipped, Fate.NOT_SELECTED)
    if recipe.sites_from_titles:
        titles = map_cells(
            readings["origin"], lambda text: site_in_title(recipe.title_prefix, text)
        )
        readings = _renamed(readings, readings["site"] == SHARED, titles, titles)
    if recipe.rename_places:
        readings = _with_new_names(readings, recipe.rename_places, notes)
    counts, unnamed = readings["quantity"] == "cases", readings["site"] == SHARED
    if (counts & unnamed).any() and (counts & ~unnamed).any():
        notes.warn(phrase("a table of cases that names no site was left out beside those that do."))
        readings = readings.without(counts & unnamed, Fate.NO_SITE)
    limits.SITES.check(distinct(readings["site"]), readings.tables[0].file)
    return readings


def site_in_title(prefix: str, title: str) -> str:
    """Return the name of the site that a title gives."""
    return title.removeprefix(prefix).lstrip("-:, ")


def _with_new_names(readings: Readings, names: dict[str, str], notes: Notes) -> Readings:
    sites = readings["site"]
    firsts = readings.rows.drop_duplicates("site")
    labels = dict(zip(firsts["site"], firsts["label"], strict=True))
    pairs = [(old, new) for old, new in names.items() if old != new and old in labels]
    if renamed := [f"{quoted(old)} as {quoted(new)}" for old, new in pairs if new]:
        notes.info(f"these names were read as one place: {first_few(renamed)}.")
    if unused := [quoted(old) for old in names if old not in labels]:
        notes.info(f"rename_places names {first_few(unused)}, which no row has.")
    new_sites = map_cells(sites, lambda site: names.get(site, site))
    new_labels = map_cells(new_sites, lambda site: labels.get(site, site))
    return _renamed(readings, new_sites != sites, new_sites, new_labels)


def _renamed(
    readings: Readings, mask: np.ndarray, site: np.ndarray | str, label: np.ndarray | str
) -> Readings:
    return readings.assign(
        site=np.where(mask, site, readings["site"]),
        label=np.where(mask, label, readings["label"]),
    )


def people_by_place(readings: Readings) -> pd.Series:
    """Count, by site and date, the rows of the tables whose places may be people's names."""
    sources = readings.sources
    at_risk = [
        source.column.role == "cases"
        and not source.column.use.site
        and bool(source.table.with_role("site", "label"))
        and (
            source.table.of_patients or (source.table.is_private and not source.table.layout.across)
        )
        for source in sources
    ]
    rows = readings.rows.loc[np.array(at_risk)[readings["source"]], ["site", "start"]]
    # In a table of a few weeks' counts, every place has few rows.
    if not readings.of_patients and rows["start"].nunique() <= _FEWEST_DATES:
        rows = rows[:0]
    return rows.groupby(["site", "start"]).size()


def without_rare_places(readings: Readings, rare: Collection[str], notes: Notes) -> Readings:
    """Count the cases of the `rare` places under one unknown place."""
    if not rare or not (pooled := map_cells(readings["site"], rare.__contains__, bool)).any():
        return readings
    counts = (readings["quantity"] == "cases") | (readings["quantity"] == "deaths")
    rows = readings.rows[pooled & (readings["quantity"] == "cases")]
    text = phrase(
        "a place that fewer than {fewest} rows share may be a person's name, so such rows are "
        "counted under {site}: {count} in all. To keep such a place, name it with --site.",
        count=len(rows),
        fewest=FEWEST_ROWS,
        site=quoted(UNKNOWN_PLACE),
    )
    notes.warn(text, readings.rows_named(rows) if len(rows) else "")
    readings = _renamed(readings, pooled, UNKNOWN_PLACE, UNKNOWN_PLACE).assign(
        within=np.where(pooled, "", readings["within"]), adds=readings["adds"] | pooled
    )
    return readings.where(counts | ~pooled)
