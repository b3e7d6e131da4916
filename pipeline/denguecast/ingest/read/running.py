"""Turn running totals, which start again each January, into new cases."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from denguecast.core.notes import phrase, with_subject
from denguecast.ingest.cells.calendar import DAY, start_of_year
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes
from denguecast.ingest.read.duplicates import Periods
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.refusals import RefusalError, hints, too_many

_LARGEST_REVISION = 0.2  # After a deeper fall, the total itself is in doubt.


def new_cases(
    files: Mapping[int, Readings], totals: Periods, notes: Notes
) -> tuple[Periods, dict[str, float]]:
    """Return the periods whose new cases are known, and the other cases by their fate."""
    start, end, values = totals.start, totals.end, totals.values
    new_year = start_of_year((start + end) // 2)
    opens_year = start - new_year < np.minimum(end - start, 4 * DAY)
    same_year = np.insert(new_year[1:] == new_year[:-1], 0, False)
    rises = np.where(same_year, np.diff(values, prepend=0), values)
    has_previous = (opens_year & ~same_year) | np.insert(start[1:] == end[:-1], 0, False)
    falls = rises < 0
    if falls.any():
        readings = files[totals.files[falls][0]]
        row = readings.rows.iloc[totals.rows[falls][0]]
        cause = phrase(
            "the running total falls to {cell}",
            cell=readings.quote(row, row["text"], phrase("the cell")),
        )
        if too_many(falls.sum(), len(falls)):
            offered = hints(phrase("if these are new cases, leave out"), "cumulative", [None])
            raise RefusalError(readings.place(row), cause, phrase("correct it"), offered)
        more = phrase(", as are those of {count} more falls", count=falls.sum() - 1)
        text = phrase(
            "{cause}, so the cases of {cell} are unknown{more}.",
            cause=cause,
            cell=readings.quote(row, row["when"], phrase("the date")),
            more=more if falls.sum() > 1 else "",
        )
        table = readings.table_of(row)
        notes.warn(with_subject(table.rows_named([row["position"]]), text), table.file)
    deep = falls & (-rises > _LARGEST_REVISION * (values - rises))
    doubtful = falls | (np.insert(deep[:-1], 0, False) & same_year)
    # A total that keeps falling, until it is back at its height, was no running total meanwhile.
    is_highest = values >= pd.Series(values).groupby(new_year).cummax().to_numpy()
    stretch = np.cumsum(~same_year | np.roll(is_highest, 1))
    doubtful |= (np.bincount(stretch, falls) > 1)[stretch] & (np.bincount(stretch, deep) > 0)[
        stretch
    ]
    lost: dict[str, float] = {
        Fate.TAKEN_BACK: rises[doubtful].sum(),
        Fate.UNPLACED: rises[~has_previous & ~doubtful].sum(),
    }
    return totals._replace(values=rises).take(has_previous & ~doubtful), lost
