"""A site's weeks or days of counts, kept beside its months as `SiteSeries.periods`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from denguecast.ingest.cells.calendar import DAY, LONGEST_MONTH

_SPAN = ["first_day", "last_day"]


def periods_from(start: np.ndarray, end: np.ndarray, cases: np.ndarray) -> pd.DataFrame:
    """Build the periods from readings in order of time. Parts of one day become that day."""
    first, where, day = np.unique(start // DAY, return_index=True, return_inverse=True)
    last = np.maximum.reduceat((end - 1) // DAY, where) if len(where) else first
    days = (numbers.astype("datetime64[D]").astype("datetime64[s]") for numbers in (first, last))
    return pd.DataFrame(dict(zip(_SPAN, days, strict=True)) | {"cases": np.bincount(day, cases)})


def reports_from(rows: pd.DataFrame) -> pd.DataFrame | None:
    """Build `SiteSeries.reports` from a site's cases, without reports before their onset."""
    rows = rows[rows["added"].notna() & (rows["reported"] >= rows["start"] // DAY)]
    rows = rows[rows["end"] - rows["start"] <= LONGEST_MONTH]
    days = (rows["start"] // DAY, (rows["end"] - 1) // DAY, rows["reported"])
    dates = (d.to_numpy(np.int64).astype("datetime64[D]").astype("datetime64[s]") for d in days)
    columns = dict(zip([*_SPAN, "reported"], dates, strict=True))
    return reports_added_up([pd.DataFrame(columns | {"cases": rows["added"].to_numpy()})])


def reports_added_up(parts: Sequence[pd.DataFrame | None]) -> pd.DataFrame | None:
    """Return one row for each period and day of report."""
    if not (present := [part for part in parts if part is not None and len(part)]):
        return None
    return pd.concat(present).groupby([*_SPAN, "reported"])[["cases"]].sum().reset_index()


def reports_of(
    reports: pd.DataFrame | None, periods: pd.DataFrame | None, months: pd.Index
) -> pd.DataFrame | None:
    """Return the reports of these periods, or of these whole months (YYYY-MM)."""
    if reports is None:
        return None
    first, last = reports["first_day"], reports["last_day"]
    kept = first.dt.is_month_start & last.dt.is_month_end & first.dt.strftime("%Y-%m").isin(months)
    if periods is not None:
        kept |= first.isin(periods["first_day"]) & last.isin(periods["last_day"])
    return reports[kept].reset_index(drop=True) if kept.any() else None


def added_up(parts: Sequence[pd.DataFrame | None]) -> pd.DataFrame | None:
    """Sum the periods that all the parts have, or all of those that had begun by then."""
    present = [part for part in parts if part is not None and len(part)]
    if len(present) < max(len(parts), 1):
        return None
    if len(present) == 1:
        return present[0]
    sums = pd.concat(present).groupby(_SPAN)["cases"].agg(cases="sum", parts="size").reset_index()
    begun = np.sort([part["first_day"].iloc[0] for part in present])
    is_complete = sums["parts"] == np.searchsorted(begun, sums["last_day"], side="right")
    return (
        sums.loc[is_complete, [*_SPAN, "cases"]].reset_index(drop=True)
        if is_complete.any()
        else None
    )


def outside(periods: pd.DataFrame | None, months: pd.Index) -> pd.DataFrame | None:
    """Return the periods that lie wholly outside these months."""
    if periods is None:
        return None
    begins, ends = (periods[side].dt.to_period("M").isin(months) for side in _SPAN)
    return periods[~(begins | ends)].reset_index(drop=True)


def minutes_of(periods: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return each one's start and exclusive end, in minutes from 1970."""
    start, last = (periods[side].to_numpy("datetime64[m]").astype(np.int64) for side in _SPAN)
    return start, last + DAY
