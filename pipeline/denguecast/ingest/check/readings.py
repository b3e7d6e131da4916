"""Signs, in a file's readings, that its counts are not what the recipe takes them for."""

import numpy as np

from denguecast.core.notes import as_date, phrase
from denguecast.data.periods import date_of
from denguecast.ingest import remedies
from denguecast.ingest.cells.calendar import DAY, WEEK, month_of
from denguecast.ingest.cells.vocabulary import has_word
from denguecast.ingest.messages import Notes, month_text, word
from denguecast.ingest.read.places import UNKNOWN_PLACE
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.refusals import RefusalError, hints

_SUSPECT_MONTHS, _SUSPECT_DAYS, _SUSPECT_PATIENTS = 6, 5, 15


def check_repeated_counts(periods: np.ndarray, counts: np.ndarray, notes: Notes) -> None:
    """Warn if the whole counts of weeks or days stay the same through each month or week.

    `periods` has their first days. A month's total is copied like that when tables are merged.
    """
    start = periods.astype("datetime64[m]").astype(np.int64)
    changes = np.flatnonzero(np.diff(counts)) + 1
    if len(changes) < 8 or len(counts) < 4 * len(changes) or (counts % 1).any():
        return
    by_month = (month_of(start[changes]) != month_of(start[changes - 1])).all()
    by_week = np.median(np.diff(start)) == DAY and not (np.diff(start[changes]) % WEEK).any()
    if by_month or by_week:
        text = phrase(
            "The counts change only from one {period} to the next, but were added up; if "
            "each is its {period}'s total, keep one row a {period}.",
            period=word("month" if by_month else "week"),
        )
        notes.warn(text)


def check_silences(starts: np.ndarray, missing: list[str], notes: Notes) -> None:
    """Warn of half a year or more with no row, where that is read as no cases."""
    months = month_of(np.unique(starts))
    for before in np.flatnonzero(np.diff(months) > _SUSPECT_MONTHS):
        first, last = month_text(months[before] + 1), month_text(months[before + 1] - 1)
        if not any(span[:7] <= first and last <= span.partition(":")[2][:7] for span in missing):
            text = phrase(
                "there is no row at all from {first} to {last}, which was read as no cases; "
                "if those months are lacking, say so with --missing {typed_first}:{typed_last}.",
                first=as_date(first),
                last=as_date(last),
                typed_first=first,
                typed_last=last,
            )
            notes.warn(text, remedies=[remedies.missing(f"{first}:{last}")])


def check_gaps_between_lists(lists: list[Readings], notes: Notes) -> None:
    """Warn where one list of patients ends and the next begins much later, as if one is lacking."""
    days = [r["start"][(r["quantity"] == "cases") & (r["left_out"] == "")] // DAY for r in lists]
    all_days = np.sort(np.concatenate(days))
    for last in sorted(
        {list_days.max() for list_days in days if len(list_days)} - {*all_days[-1:]}
    ):
        quiet = all_days[np.searchsorted(all_days, last, "right")] - last - 1
        daily = ((all_days > last - 28) & (all_days <= last)).sum() / 28
        if quiet >= _SUSPECT_DAYS and quiet * daily >= _SUSPECT_PATIENTS:
            text = phrase(
                "there is no row at all from {first} to {last}, which was read as no cases; "
                "if a file is lacking, add it, or say so with --missing "
                "{typed_first}:{typed_last}.",
                first=as_date(date_of(last + 1)),
                last=as_date(date_of(last + quiet)),
                typed_first=date_of(last + 1),
                typed_last=date_of(last + quiet),
            )
            span = f"{date_of(last + 1)}:{date_of(last + quiet)}"
            notes.warn(text, remedies=[remedies.missing(span)])


def refuse_unknown_places(readings: Readings) -> None:
    """Refuse a line list in which most patients have no known place."""
    patients = readings.rows[readings["quantity"] == "cases"]
    sizes = patients["label"].value_counts()
    unknown = [n == UNKNOWN_PLACE or has_word(str(n), "unknown_place") for n in sizes.index]
    if 2 * sizes[unknown].sum() > sizes.sum():
        table = readings.table_of(patients.iloc[0])
        problem = phrase(
            "{count} of {total} patients have no known place under {column}",
            count=sizes[unknown].sum(),
            total=sizes.sum(),
            column=", ".join(repr(column.key) for column in table.with_role("site")[-1:]),
        )
        kinds = ("province", "district", "subdistrict", "any_place")
        others = [c.key for c in table.with_role("ignore") if has_word(c.name, *kinds)]
        offered = hints(phrase("name places with"), "column", others, "site")
        raise RefusalError(
            table.place(), problem, phrase("add them all up with --combine"), offered
        )
