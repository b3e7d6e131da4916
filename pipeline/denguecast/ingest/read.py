"""From a user's file to one clean monthly table for each site."""

from pathlib import Path

import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest.options import InputOptions
from denguecast.series import VALUE_COLUMNS, Note, SiteSeries

_CHAP_NAMES = {
    "time_period": "month",
    "location": "site",
    "disease_cases": "cases",
    "mean_temperature": "temperature_c",
}


def read_sites(path: Path, options: InputOptions) -> list[SiteSeries]:
    """Read Chap's monthly CSV or a plain monthly table."""
    sites = _read(path, options)
    if options.site:
        wanted = {name.casefold() for name in options.site}
        sites = [s for s in sites if wanted & {s.site.casefold(), s.label.casefold()}]
    if not sites:
        raise InputError(f"{path.name}: no such site; check --site")
    if options.rainfall:
        weather = _read(options.rainfall, options)
        for series in sites:
            match = next((w for w in weather if w.site == series.site), weather[0])
            series.table["rainfall_mm"] = match.table["rainfall_mm"]
    if options.combine:
        rows = pd.concat([series.table for series in sites])
        total = rows.groupby("month").sum(min_count=1)
        for name in ("rainfall_mm", "temperature_c"):
            weight = rows["population"].where(rows[name].notna())
            total[name] = (rows[name] * weight).groupby("month").sum() / weight.groupby(
                "month"
            ).sum()
        sites = [SiteSeries(path.stem, path.stem, total, sites[0].notes)]
    if options.population:
        for series in sites:
            series.table["population"] = options.population
    return sites


def _read(path: Path, options: InputOptions) -> list[SiteSeries]:
    try:
        rows = pd.read_csv(path).rename(columns=_CHAP_NAMES)
        rows.index = pd.PeriodIndex(rows.pop("month"), freq="M", name="month")
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path.name}: not a monthly table ({error})") from None
    rows = rows.sort_index().loc[options.from_ : options.until]
    notes: tuple[Note, ...] = ()
    if "rainfall" in rows:
        daily = rows["rainfall"].mean() < 20
        rows["rainfall_mm"] = rows["rainfall"] * (rows.index.days_in_month if daily else 1)
        notes = (Note("info", "Rain was read as mm a day."),) if daily else ()
    if "site" not in rows:
        rows["site"] = path.stem
    sites = []
    for site, part in rows.groupby("site"):
        months = pd.period_range(part.index[0], part.index[-1], name="month")
        table = part.reindex(index=months, columns=list(VALUE_COLUMNS)).astype(float)
        label = part["location_name"].iloc[0] if "location_name" in part else site
        sites.append(SiteSeries(str(site), str(label), table, notes))
    return sites
