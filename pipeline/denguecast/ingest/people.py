"""Join the populations of a second file to the sites of the first."""

from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.core.notes import phrase
from denguecast.data.series import SiteSeries
from denguecast.ingest.cells.calendar import month_of
from denguecast.ingest.merge.weather import match_stations
from denguecast.ingest.messages import Notes
from denguecast.ingest.read.by_age import sums_by_age
from denguecast.ingest.source_file import SourceFile


def with_people(sites: list[SiteSeries], file: SourceFile) -> list[SiteSeries]:
    """Give each month the latest year's population, or the first year's if it is earlier."""
    by_year, result = _by_site_and_year(file), []
    matches = match_stations(sites, file.labels, file.name, [], one_serves_all=not sites[1:])
    for series in sites:
        notes, table = Notes(file.name), series.table
        notes.extend((*series.notes, *file.notes))
        if series.site not in matches or (people := by_year.get(matches[series.site])) is None:
            notes.warn(phrase("there are no people for this site."))
        else:
            latest = np.searchsorted(people.index, pd.PeriodIndex(table.index).year, "right") - 1
            table = table.assign(population=people.to_numpy()[latest.clip(0)])
        result.append(replace(series, table=table, notes=tuple(notes)))
    return result


def _by_site_and_year(file: SourceFile) -> dict[str, pd.Series]:
    readings = file.readings.where(file.readings["left_out"] == "")
    if readings["age"].any():
        sums = sums_by_age(readings, "population", file.recipe, file.draft.notes)
        totals = pd.Series({key: sum(groups.values()) for key, groups in sums.items()})
    else:
        rows = readings.rows.assign(year=1970 + month_of(readings["start"]) // 12).dropna(
            subset="value"
        )
        totals = rows.groupby(["site", "year", "part"])["value"].mean().groupby(level=[0, 1]).sum()
    return {
        str(site): by_year.droplevel(0).sort_index() for site, by_year in totals.groupby(level=0)
    }
