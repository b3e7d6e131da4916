"""Join the weather of a second file to the sites of the first."""

from dataclasses import replace

import pandas as pd

from denguecast.core.names import sites_matching, sites_named
from denguecast.core.notes import phrase
from denguecast.data.series import SiteSeries
from denguecast.ingest.messages import Notes, listed, quoted
from denguecast.ingest.refusals import Hint, RefusalError

# Rain acts after a delay: the first cases need the rain before them, and a forecast that since.
_MARGIN_MONTHS = 12


def match_stations(
    sites: list[SiteSeries],
    stations: dict[str, str],
    file: str,
    offered: list[Hint],
    one_serves_all: bool = True,
) -> dict[str, str]:
    """Return each site's place in the weather file, if any. `stations` maps key to name."""
    if len(stations) <= 1 and one_serves_all:
        return {series.site: station for series in sites for station in stations}
    matches = {}
    for series in sites:
        keys = sites_matching(series.site, series.label, stations)
        if len(keys) == 1:
            matches[series.site] = keys[0]
    if not matches:
        problem = phrase(
            "its places ({names}) match none of the sites ({other_names})",
            names=listed(stations.values()),
            other_names=listed(series.label for series in sites),
        )
        raise RefusalError(file, problem, phrase("name them alike in both files"), offered)
    return matches


def with_weather(series: SiteSeries, station: SiteSeries | None, file: str) -> SiteSeries:
    """Return the site with the station's rain, and with its temperature if it has any."""
    notes = Notes(file)
    notes.extend(series.notes)
    table = series.table
    if station is None:
        notes.warn(phrase("there is no weather for this site in these months."))
        return replace(series, notes=tuple(notes))
    notes.extend(station.notes)
    if station.site and not sites_named(station.label, {series.site: series.label}):
        notes.info(phrase("the weather is that of {site}.", site=quoted(station.label)))
    first, last = table.index[0], table.index[-1]
    weather = station.table[["rainfall_mm", "temperature_c"]]
    weather = weather.loc[first - _MARGIN_MONTHS : last + _MARGIN_MONTHS]
    weather = weather.dropna(axis="columns", how="all").dropna(how="all")
    first, last = min([first, *weather.index[:1]]), max([last, *weather.index[-1:]])
    table = table.reindex(pd.period_range(first, last, name="month"))
    table = table.assign(**{name: weather[name] for name in weather.columns})
    lacking = table["rainfall_mm"].isna() & table["cases"].notna()
    if lacking.any():
        share = lacking.sum() / table["cases"].notna().sum()
        tell = notes.warn if share > 0.2 else notes.info
        tell(
            phrase("rain is unknown in {count} of the months that have cases.", count=lacking.sum())
        )
    span = str(table.index[0]), str(table.index[-1])
    sources = [s for s in series.sources if s.quantity not in weather.columns] + [
        replace(s, first=max(s.first, span[0]), last=min(s.last, span[1]))
        for s in station.sources
        if s.quantity in weather.columns and s.first <= span[1] and s.last >= span[0]
    ]
    return replace(series, table=table, notes=tuple(notes), sources=tuple(sources))
