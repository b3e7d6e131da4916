"""A site's series, out of one delivery or many. Periods are joined first, and months made last."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from denguecast.core.notes import Ledger
from denguecast.data.periods import date_of, redistribute
from denguecast.data.series import VALUE_COLUMNS, Break, Delivered, SiteSeries, SourceSpan
from denguecast.ingest import ledger
from denguecast.ingest.cells.arrays import groups
from denguecast.ingest.cells.calendar import DAY, month_number, month_of, start_of
from denguecast.ingest.ledger import Fate
from denguecast.ingest.merge.comparing import (
    describe_coverage,
    report_disagreements,
    with_reference,
)
from denguecast.ingest.merge.overlay import (
    Lost,
    joined_cases,
    overlaid,
    record_fate,
    sum_by_period,
    touching,
)
from denguecast.ingest.messages import Notes, month_text
from denguecast.ingest.read.delivery import Delivery, Rows
from denguecast.ingest.read.duplicates import Periods
from denguecast.ingest.read.finer import minutes_of, periods_from, reports_added_up
from denguecast.ingest.read.monthly import to_months
from denguecast.ingest.recipe import QUANTITIES
from denguecast.ingest.refusals import RefusalError


class _Months(NamedTuple):
    """One quantity in each month."""

    values: np.ndarray
    covered: np.ndarray
    """The share of the month that periods cover."""
    source: np.ndarray
    """The position of the newest delivery that the value comes from."""
    by_row: np.ndarray
    """Whether the value is that of the month's own row, and not of its weeks or days."""


_NO_FILE = np.iinfo(np.int32).max


def join_deliveries(deliveries: Sequence[Delivery]) -> SiteSeries:
    """Return the series that these deliveries make, under the name of the first and newest.

    A newer value replaces those of the same period. Periods that it does not touch are left alone.
    """
    months, notes = _months_of(deliveries), Notes()
    notes.extend(note for delivery in deliveries for note in delivery.notes)
    counting = {n: delivery for n, delivery in enumerate(deliveries) if "cases" in delivery.values}
    lost: Lost = defaultdict(Counter)
    counts = joined_cases(counting, lost, notes) if counting else None
    columns = {"cases": _in_months(counts, "cases", months)} if counts else {}
    for quantity in QUANTITIES[1:]:
        if column := _joined_measure(deliveries, quantity, months):
            columns[quantity] = column

    untils = [delivery.options.until for delivery in deliveries]
    until = None if None in untils else max(untils, key=lambda when: f"{when}~")
    finer, delivered = None, tuple[Delivered, ...]()
    if counts:
        counts = _accounted_for(counts, columns["cases"], months, until, lost, deliveries, notes)
        finer, delivered = _weeks_or_days(counts.finer, until), _delivered(counts, deliveries)
    for quantity, column in columns.items():
        about_file = Notes(
            next(delivery.file for delivery in deliveries if quantity in delivery.values)
        )
        describe_coverage(column.values, column.covered, quantity, months, about_file)
        notes.extend(about_file)
    breaks = _compare_files(deliveries, columns, months, notes)
    for position, delivery in enumerate(deliveries):
        if delivery.ledger:
            notes.extend([ledger.note_of(ledger.add_cases(delivery.ledger, lost[position]))])

    unknown = np.full(len(months), np.nan)
    values = np.column_stack([columns[q].values if q in columns else unknown for q in QUANTITIES])
    kept = _known_span(values, months, until)
    index = pd.PeriodIndex.from_ordinals(np.array(months[kept]), freq="M", name="month")
    return SiteSeries(
        deliveries[0].site,
        deliveries[0].label,
        pd.DataFrame(values[kept], index, list(VALUE_COLUMNS)),
        tuple(notes),
        breaks=breaks,
        sources=_sources(columns, months, kept, deliveries),
        periods=finer,
        reports=_reports(deliveries, counts),
        deliveries=delivered,
        deaths=_deaths(deliveries, months, until),
    )


def _deaths(deliveries: Sequence[Delivery], months: range, until: str | None) -> pd.Series | None:
    """Join the deaths as the cases are. The last month has its deaths so far."""
    as_cases = {
        position: replace(delivery, values={"cases": delivery.values["deaths"]})
        for position, delivery in enumerate(deliveries)
        if "deaths" in delivery.values
    }
    try:
        rows = joined_cases(as_cases, defaultdict(Counter), Notes()) if as_cases else None
    except RefusalError:  # They are no running totals, though the cases are.
        return None
    if rows is None or not (column := _in_months(rows, "deaths", months)).covered.any():
        return None
    first, last = np.flatnonzero(column.covered)[[0, -1]]
    if np.isnan(column.values[last]):
        column.values[last] = to_months(*sum_by_period(rows.finer)[:3], "deaths", months).totals[
            last
        ]
    index = pd.PeriodIndex.from_ordinals(np.array(months), freq="M", name="month")
    deaths = pd.Series(column.values, index, name="deaths").iloc[first : last + 1]
    return deaths[deaths.index <= until[:7]] if until else deaths


def as_delivery(series: SiteSeries, file: str) -> Delivery:
    """Return a finished series, such as the sum of a file's sites, in a form that can be joined."""
    months = pd.PeriodIndex(series.table.index).asi8
    all_months = Periods.made(start_of(months), start_of(months + 1), np.zeros(len(months)))
    nothing, values = all_months.take(np.arange(0)), {}
    for quantity, column in zip(QUANTITIES, series.table.to_numpy().T, strict=True):
        finer, has_row = nothing, ~np.isnan(column)
        if quantity == "cases" and series.periods is not None:
            finer = Periods.made(*minutes_of(series.periods), series.periods["cases"].to_numpy())
            span = range(months[0], months[-1] + 1)
            has_row &= ~np.isclose(to_months(*finer[:3], quantity, span).values, column)
        if has_row.any() or len(finer.start):
            rows = all_months._replace(values=column).take(has_row)
            values[quantity] = {"": Rows(rows, finer, nothing)}
    if series.deaths is not None and len(deaths := series.deaths.dropna()):
        dated = pd.PeriodIndex(deaths.index).asi8
        rows = Periods.made(start_of(dated), start_of(dated + 1), deaths.to_numpy())
        values["deaths"] = {"": Rows(rows, nothing, nothing)}
    listed = Periods.stacked(values["cases"][""]) if "cases" in values else nothing
    span_known = Periods.stacked([all_months, listed])
    delivery = Delivery(
        file,
        series.site,
        series.label,
        values,
        listed,
        (span_known.start.min(), span_known.end.max()),
        ledger=Ledger(file, "", ""),
        notes=tuple(note for note in series.notes if not note.ledger),
        breaks=series.breaks,
        reports=series.reports,
    )
    # Its ledger is complete, so take out what joining will enter again.
    complete = next((item for item in ledger.sum_by_file(series.notes) if item.file == file), None)
    if complete is None:
        return replace(delivery, ledger=None)
    (again,) = ledger.sum_by_file(join_deliveries([delivery]).notes)
    undone = {fate: -cases for fate, cases in again.cases.items()}
    return replace(delivery, ledger=ledger.add_cases(complete, undone))


def _months_of(deliveries: Sequence[Delivery]) -> range:
    firsts, lasts = [], []
    for delivery in deliveries:
        spans = (
            [delivery.span, delivery.zeros]
            if delivery.zeros and "cases" in delivery.values
            else [delivery.span]
        )
        first, last = month_of(np.array([np.min(spans), np.max(spans) - 1]))
        firsts.append(max(first, month_number(delivery.options.from_ or "0001-01")))
        lasts.append(last)
    return range(min(firsts), max(lasts) + 1)


def _in_months(rows: Rows, quantity: str, months: range) -> _Months:
    """Prefer a month's own row, unless its weeks or days are complete and some are newer."""
    values, covered = np.full(len(months), np.nan), np.zeros(len(months))
    source, by_row = np.full(len(months), _NO_FILE), np.zeros(len(months), bool)
    for periods in (kind for kind in rows if len(kind.start)):
        monthly, newest = (
            to_months(*sum_by_period(periods)[:3], quantity, months),
            _newest(periods, months),
        )
        taken = (monthly.covered > 0) & (covered == 0)
        if periods is rows.finer:
            taken |= np.isfinite(monthly.values) & (newest < source)
        values[taken], covered[taken] = monthly.values[taken], monthly.covered[taken]
        source[taken], by_row[taken] = newest[taken], periods is rows.months
    return _Months(values, covered, source, by_row)


def _newest(periods: Periods, months: range) -> np.ndarray:
    """Return the position of the newest delivery that has one of these periods in each month."""
    newest, edges = np.full(len(months), _NO_FILE), _edges(months)
    for position in np.unique(periods.files)[::-1]:
        newest[touching(edges[:-1], edges[1:], periods.take(periods.files == position))] = position
    return newest


def _edges(months: range) -> np.ndarray:
    return start_of(np.arange(months.start, months.stop + 1))


def _joined_measure(deliveries: Sequence[Delivery], quantity: str, months: range) -> _Months | None:
    """Join rain, temperature or people. Files with other parts, as gauges, fill whole months."""
    alike: dict[tuple[str, ...], list[int]] = {}
    for position, delivery in enumerate(deliveries):
        if parts := delivery.values.get(quantity):
            alike.setdefault(tuple(parts) if len(parts) > 1 else (), []).append(position)
    result = None
    for positions in alike.values():
        by_part = []
        for rows in zip(*(deliveries[n].values[quantity].values() for n in positions), strict=True):
            kinds = (
                overlaid(
                    [periods.from_file(n) for n, periods in zip(positions, kind, strict=True)]
                )[0]
                for kind in zip(*rows, strict=True)
            )
            by_part.append(_in_months(Rows(*kinds), quantity, months))
        column = by_part[0]._replace(
            values=_from_parts(np.array([part.values for part in by_part]), quantity),
            covered=np.mean([part.covered for part in by_part], axis=0),
            source=np.min([part.source for part in by_part], axis=0),
        )
        if result:
            column = _Months(*np.where(np.isnan(result.values), column, result))
        result = column._replace(source=column.source.astype(int))
    return result


def _from_parts(values: np.ndarray, quantity: str) -> np.ndarray:
    """Put a quantity's parts together. Only rain can do without some, as gauges or pixels."""
    if len(values) == 1:
        return np.asarray(values[0])
    if quantity == "population":  # The same number beside each part is the whole population.
        least = np.fmin.reduce(values)
        return np.where(least == np.fmax.reduce(values), least, values.sum(axis=0))
    return pd.DataFrame(values).mean(skipna=quantity == "rainfall").to_numpy()


def _accounted_for(
    counts: Rows,
    cases: _Months,
    months: range,
    until: str | None,
    lost: Lost,
    deliveries: Sequence[Delivery],
    notes: Notes,
) -> Rows:
    """Enter each delivery's cases as kept or lost, and return the rows that were not replaced."""
    fates = np.full(len(months), Fate.GAPS, dtype=object)
    if cases.covered.any():
        fates[np.flatnonzero(cases.covered)[[0, -1]]] = Fate.PART_MONTH, Fate.BEGUN_MONTH
    fates[~np.isnan(cases.values)] = Fate.KEPT
    if until:
        fates[np.array(months) > month_number(until)] = Fate.NOT_ASKED

    def replaced_in(minutes: np.ndarray, periods: Periods) -> np.ndarray:
        month = (month_of(minutes) - months.start).clip(0, len(months) - 1)
        by_other_kind = cases.by_row[month] == (periods is counts.finer)
        return np.asarray(by_other_kind & (cases.source[month] < periods.files))

    kinds = []
    for periods in (counts.months, counts.finer):
        is_finer = periods is counts.finer
        replaced = replaced_in(periods.start, periods) & replaced_in(periods.end - 1, periods)
        record_fate(lost, periods.take(replaced), Fate.EARLIER_FILE)
        kinds.append(periods := periods.take(~replaced))
        for position in np.unique(periods.files):
            rows = periods.take(periods.files == position)
            in_month = redistribute(*rows[:3], _edges(months))[0]
            beside_row = np.where(cases.source < position, Fate.EARLIER_FILE, Fate.OWN_ROW)
            by_month = np.where(cases.by_row & is_finer, beside_row.astype(object), fates)
            lost[position][Fate.NOT_ASKED] += rows.values.sum() - in_month.sum()
            for fate, positions in groups(by_month).items():
                lost[position][fate] += in_month[positions].sum()
            if lost[position][Fate.OWN_ROW]:
                text = "where a month has its own row, its weeks or days were not used."
                notes.add("info", f"{deliveries[position].file}: {text}")
    return Rows(kinds[0], kinds[1], counts.longer)


def _weeks_or_days(finer: Periods, until: str | None) -> pd.DataFrame | None:
    if not len(finer.start):
        return None
    periods = periods_from(*finer[:3])
    return periods[periods["last_day"] <= pd.Period(until).end_time] if until else periods


def _delivered(counts: Rows, deliveries: Sequence[Delivery]) -> tuple[Delivered, ...]:
    all_periods, files = Periods.stacked(counts), []
    for position in np.unique(all_periods.files):
        rows, listed = all_periods.take(all_periods.files == position), deliveries[position].listed
        if (stated := touching(listed.start, listed.end, rows)).any():
            days = listed.start[stated].min() // DAY, (listed.end[stated].max() - 1) // DAY
            first, last = map(date_of, days)
            files.append(Delivered(deliveries[position].file, first, last, rows.values.sum()))
    return tuple(files)


def _reports(deliveries: Sequence[Delivery], counts: Rows | None) -> pd.DataFrame | None:
    """Return the reports behind the counts that stand."""
    if not deliveries[1:] or counts is None:
        return deliveries[0].reports
    all_periods, parts = Periods.stacked(counts), []
    for position, delivery in enumerate(deliveries):
        if delivery.reports is not None:
            starts = all_periods.start[all_periods.files == position] // DAY
            parts.append(delivery.reports[np.isin(minutes_of(delivery.reports)[0] // DAY, starts)])
    return reports_added_up(parts)


def _compare_files(
    deliveries: Sequence[Delivery], columns: dict[str, _Months], months: range, notes: Notes
) -> tuple[Break, ...]:
    """Note where files disagree, and return the breaks, each with a file that spans it."""
    declared = {month for delivery in deliveries for month in delivery.options.breaks}
    changes = sorted(
        declared | {change.month for delivery in deliveries for change in delivery.breaks}
    )
    breaks, numbers = tuple(map(Break, changes)), np.array(months)
    eras = np.searchsorted([month_number(month) for month in changes], numbers, side="right")
    if len(deliveries) < 2:
        return breaks
    for quantity, column in columns.items():
        alone = {
            position: values
            for position, delivery in enumerate(deliveries)
            if (values := _alone(delivery, quantity, months)) is not None
        }
        files = [delivery.file for delivery in deliveries]
        report_disagreements(
            quantity, column.values, column.source, alone, files, numbers, eras, notes
        )
        if quantity == "cases" and changes:
            cases = pd.Series(column.values, list(map(month_text, numbers)))
            breaks = tuple(with_reference(m, changes, cases, [*alone.values()]) for m in changes)
    return breaks


def _alone(delivery: Delivery, quantity: str, months: range) -> np.ndarray | None:
    """Return the months that one delivery has whole. A list may be only an addition to others."""
    if quantity not in delivery.values or delivery.of_patients:
        return None
    if quantity == "cases":
        counts = joined_cases({0: delivery}, defaultdict(Counter), Notes())
        return _in_months(counts, quantity, months).values
    column = _joined_measure([delivery], quantity, months)
    return column.values if column else None


def _known_span(values: np.ndarray, months: range, until: str | None) -> slice:
    """Return the months from the first with cases or rain to the last, up to `until`."""
    stop = month_number(until) + 1 - months.start if until else None
    for columns in (values[:stop, :2], values[:stop]):
        if len(with_value := np.flatnonzero(~np.isnan(columns).all(axis=1))):
            return slice(with_value[0], with_value[-1] + 1)
    return slice(stop)


def _sources(
    columns: dict[str, _Months], months: range, kept: slice, deliveries: Sequence[Delivery]
) -> tuple[SourceSpan, ...]:
    spans = []
    for quantity, name in zip(QUANTITIES, VALUE_COLUMNS, strict=True):
        if quantity in columns:
            source = columns[quantity].source[kept]
            with_value = np.flatnonzero(np.isfinite(columns[quantity].values[kept]))
            for run in filter(
                len, np.split(with_value, np.flatnonzero(np.diff(source[with_value])) + 1)
            ):
                first, last = (month_text(months[kept][end]) for end in run[[0, -1]])
                spans.append(SourceSpan(name, deliveries[source[run[0]]].file, first, last))
    return tuple(spans)
