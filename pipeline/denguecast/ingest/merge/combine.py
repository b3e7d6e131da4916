"""Add sites up into one, using for each month nothing that came after it."""

from collections import Counter

import numpy as np
import pandas as pd

from denguecast.core.notes import Note, phrase
from denguecast.data.series import VALUE_COLUMNS, Break, Delivered, SiteSeries, SourceSpan
from denguecast.ingest import ledger, remedies
from denguecast.ingest.cells.sums import are_exact, find_subtotals
from denguecast.ingest.check.repeats import check_repeats
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes, list_month_ranges, listed, nearly_sums
from denguecast.ingest.read.finer import added_up, reports_added_up

_MOST_ABSENT = 0.05
"""The largest usual share of the cases that may be absent from a month whose total is given."""
_LEAST_WEATHER = 0.5


def combine(sites: list[SiteSeries], name: str, subtotals: list[str] | None = None) -> SiteSeries:
    """Sum the sites' cases and population, and average their weather by population.

    The sites whose keys are `subtotals` are left out; by default, `subtotals_among` them.
    """
    notes = Notes()
    shared = set.intersection(*(set(series.notes) for series in sites))
    notes.extend(note for note in sites[0].notes if note in shared and not note.ledger)
    # A warning that most of the sites would get, as of a copied year, holds for their sum too.
    repeats = Counter(text for series in sites for text in _repeat_warnings(series))
    notes.extend(note for note, count in repeats.items() if count > len(sites) / 2)
    doubted = [s.label for s in sites if any(n.level == "warning" for n in set(s.notes) - shared)]
    if doubted:
        notes.warn(
            phrase("There are warnings about {names}; see them with --site.", names=listed(doubted))
        )
    first = min(series.table.index[0] for series in sites)
    months = pd.period_range(first, max(s.table.index[-1] for s in sites), name="month")
    values = np.stack([series.table.reindex(months).to_numpy() for series in sites], axis=2)
    labels = np.array([series.label for series in sites], dtype=object)
    ledgers = tuple(map(ledger.note_of, ledger.sum_by_file(n for s in sites for n in s.notes)))
    subtotals = subtotals_among(sites)[0] if subtotals is None else subtotals
    if (sums := np.isin([series.site for series in sites], subtotals)).any():
        notes.info(f"Left out, as each is a total of other sites: {listed(labels[sums])}.")
        ledgers = ledger.move_cases(ledgers, np.nansum(values[:, 0, sums]), Fate.SUBTOTALS)
        values, labels = values[:, :, ~sums], labels[~sums]
    cases, rain, temperature, population = values.transpose(1, 0, 2)
    population = pd.DataFrame(population).ffill().to_numpy()

    # A site that has neither people nor cases yet does not exist yet.
    exists = np.maximum.accumulate(~np.isnan(cases), axis=0) | ~np.isnan(population)
    people = np.where(exists, population, 0)
    counted = ~np.isnan(people).any(axis=1) & exists.any(axis=1)
    weights = np.where(counted[:, None], people, 1.0)
    notes.info(f"This is the sum of {len(labels)} sites.")
    if not (np.isnan(rain).all() and np.isnan(temperature).all()):
        weighting = (
            "weighted by population"
            if counted.any()
            else "unweighted, because populations are missing"
        )
        notes.info(f"Its weather is the mean over those sites, {weighting}.")
    columns = (
        _total_cases(cases, labels, months.asi8, notes),
        _weighted(rain, weights),
        _weighted(temperature, weights),
        np.where(counted, people.sum(axis=1), np.nan),
    )
    table = pd.DataFrame(dict(zip(VALUE_COLUMNS, columns, strict=True)), months)
    notes.extend(
        ledger.move_cases(ledgers, np.nansum(cases[np.isnan(columns[0])]), Fate.PART_UNKNOWN)
    )
    summed = [series for series, is_sum in zip(sites, sums, strict=True) if not is_sum]
    # One province's change of definition is no break in the total.
    changes = set.intersection(*({change.month for change in s.breaks} for s in summed))
    files = dict.fromkeys((stretch.quantity, stretch.file) for s in summed for stretch in s.sources)
    return SiteSeries(
        name,
        name,
        table,
        tuple(notes),
        breaks=tuple(map(Break, sorted(changes))),
        sources=tuple(_widest(summed, *key) for key in files),
        periods=added_up([series.periods for series in summed]),
        reports=reports_added_up([series.reports for series in summed]),
        deliveries=_delivered(summed),
        cut_off_to=max(filter(None, (series.cut_off_to for series in summed)), default=None),
        deaths=_total_deaths(summed),
    )


def _total_deaths(sites: list[SiteSeries]) -> pd.Series | None:
    """Sum the deaths. A month is unknown if a site that has begun has no figure for it."""
    by_site = [series.deaths for series in sites if series.deaths is not None]
    if not by_site:
        return None
    deaths = pd.concat(by_site, axis=1, ignore_index=True).sort_index()
    months = pd.period_range(deaths.index[0], deaths.index[-1], name="month")
    total = deaths.reindex(months).sum(axis=1, min_count=1)
    for series in sites:
        if len(counted := series.table["cases"].dropna()):
            with_deaths = months[:0] if series.deaths is None else series.deaths.dropna().index
            total = total.mask((months >= counted.index[0]) & ~months.isin(with_deaths))
    return total.rename("deaths")


def subtotals_among(sites: list[SiteSeries]) -> tuple[list[str], list[Note]]:
    """Return the keys of the sites whose cases are sums of others', and a warning if inexact."""
    counts = pd.concat([series.table["cases"] for series in sites], axis=1).to_numpy().T
    sums, notes = find_subtotals(counts, [series.label for series in sites]), Notes()
    totals = [series for series, is_sum in zip(sites, sums, strict=True) if is_sum]
    if totals and not are_exact(counts, sums):
        text = phrase(
            "{text} They were left out of the sum; the recipe's `subtotals` lists them.",
            text=nearly_sums((series.label for series in totals), np.nansum(counts[sums])),
        )
        notes.warn(
            text, remedies=[remedies.edit("option", phrase("Add them too"), ("subtotals",), [])]
        )
    return [series.site for series in totals], list(notes)


def _repeat_warnings(series: SiteSeries) -> Notes:
    notes, table = Notes(), series.table
    check_repeats(table["cases"].to_numpy(), pd.PeriodIndex(table.index).asi8, notes)
    return notes


def _widest(sites: list[SiteSeries], quantity: str, file: str) -> SourceSpan:
    spans = [
        s for series in sites for s in series.sources if (s.quantity, s.file) == (quantity, file)
    ]
    return SourceSpan(quantity, file, min(s.first for s in spans), max(s.last for s in spans))


def _delivered(sites: list[SiteSeries]) -> tuple[Delivered, ...]:
    by_file: dict[str, list[Delivered]] = {}
    for delivery in (delivery for series in sites for delivery in series.deliveries):
        by_file.setdefault(delivery.file, []).append(delivery)
    return tuple(
        Delivered(
            file,
            min(delivery.first_day for delivery in shares),
            max(delivery.last_day for delivery in shares),
            sum(delivery.cases for delivery in shares),
        )
        for file, shares in by_file.items()
    )


def _total_cases(
    cases: np.ndarray, labels: np.ndarray, months: np.ndarray, notes: Notes
) -> np.ndarray:
    reported = ~np.isnan(cases)
    started = np.maximum.accumulate(reported, axis=0)
    absent = started & ~reported
    # Each site's mean over the last year in which it reported; the half case keeps a site that
    # has had none from counting for nothing.
    recent = pd.DataFrame(cases).rolling(12, min_periods=1).mean().where(reported).ffill()
    usual = np.where(started, recent.to_numpy() + 0.5, 0)
    share = (usual * absent).sum(axis=1) / np.maximum(usual.sum(axis=1), 0.5)
    has_total = started.any(axis=1) & (share <= _MOST_ABSENT)
    total = np.full(len(cases), np.nan)
    total[has_total] = np.nansum(cases[has_total], axis=1) / (1 - share[has_total])

    late = started[-1] & ~started[started.any(axis=1).argmax()]
    if late.any():
        sizeable = usual[-1, late].sum() > _MOST_ABSENT * usual[-1].sum()
        tell = notes.warn if sizeable else notes.info
        tell(
            phrase(
                "Counts from {names} begin late; earlier totals are without them.",
                names=listed(labels[late]),
            )
        )
    if not started[-1].all() and started.any():
        notes.info(f"There are no counts at all from {listed(labels[~started[-1]])}.")
    if (scaled := has_total & (share > 0)).any():
        notes.info(
            "Sites with under 5% of the usual cases are absent in "
            f"{list_month_ranges(months[scaled])}; the total was raised by their usual share."
        )
    if (unknown := (share > _MOST_ABSENT) & reported.any(axis=1)).any():
        notes.warn(
            phrase(
                "The total is unknown in {months}, because counts from {names} are missing; "
                "--site chooses the sites to add.",
                months=list_month_ranges(months[unknown]),
                names=listed(labels[absent[unknown].any(axis=0)]),
            )
        )
    return total


def _weighted(weather: np.ndarray, weights: np.ndarray) -> np.ndarray:
    present = np.where(np.isnan(weather), 0, weights)
    enough = present.sum(axis=1) >= _LEAST_WEATHER * weights.sum(axis=1)
    mean = np.full(len(weather), np.nan)
    mean[enough] = np.nansum(weather * present, axis=1)[enough] / present.sum(axis=1)[enough]
    return mean
