"""Assemble each site's series from its parts in a table's files."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import pandas as pd

from denguecast.core.notes import Note, phrase
from denguecast.data.periods import date_of
from denguecast.data.series import SiteSeries
from denguecast.ingest import ledger, limits
from denguecast.ingest.cells.calendar import DAY
from denguecast.ingest.check.readings import check_gaps_between_lists, check_silences
from denguecast.ingest.ledger import Fate
from denguecast.ingest.matching import FileSite, tables_of
from denguecast.ingest.merge.changes import counts_of, lowered_count_warnings, missing_site_warning
from denguecast.ingest.merge.joining import join_deliveries
from denguecast.ingest.merge.overlay import pace_of
from denguecast.ingest.patient_lists import remove_repeated_patients
from denguecast.ingest.read.absence import Span, span_of_zeros
from denguecast.ingest.read.delivery import Delivery
from denguecast.ingest.refusals import IF_ABSENT_IS_ZERO, RefusalError, hints
from denguecast.ingest.source_file import SourceFile

_MOST_LOST = 0.5


def assemble_sites(
    files: Sequence[SourceFile], sites: Sequence[Sequence[FileSite]]
) -> list[SiteSeries | None]:
    """Return each site's series, or None for one that went to its files' `left_out`.

    Args:
        files: The deliveries, newest first.
        sites: Each site's shares of them, in the same order.
    """
    zeros: dict[SourceFile, Span] = {}
    newest: dict[SourceFile, SourceFile] = {}
    for table in tables_of(files, sites):
        _merge_patient_lists(table, sites)
        zeros |= _spans_of_zeros(table)
        newest |= dict.fromkeys(table, table[0])
    result, months, periods = [], 0, 0
    for site in sites:
        series = _series(site, zeros, newest[site[0].file])
        result.append(series)
        if series:
            months += len(series.table)
            periods += 0 if series.periods is None else len(series.periods)
            limits.SITE_MONTHS.check(months, site[0].file.name)
            limits.CELLS.check(periods, site[0].file.name)
    for file in files:
        site_count = sum(
            share.file is file and not share.summed for site in sites for share in site
        )
        if site_count:
            _refuse_if_much_is_lost(file, site_count, [series for series in result if series])
    return result


def _merge_patient_lists(table: Sequence[SourceFile], sites: Sequence[Sequence[FileSite]]) -> None:
    site_of: dict[SourceFile, dict[str, int]] = {f: {} for f in table if f.readings.of_patients}
    for number, site in enumerate(sites):
        for share in (part for part in site if part.file in site_of and not part.summed):
            site_of[share.file][share.key] = number
    if len(lists := [(file, keys) for file, keys in site_of.items() if keys]) > 1:
        remove_repeated_patients(lists)
        check_gaps_between_lists([file.readings for file, _ in lists], lists[0][0].draft.notes)


def _spans_of_zeros(table: Sequence[SourceFile]) -> dict[SourceFile, Span]:
    """Return the time that the files cover together, for those in which no row means no cases."""

    def kind(file: SourceFile) -> tuple[bool, int]:
        return file.readings.of_patients, pace_of(*file.dates[["start", "end"]].to_numpy().T)

    sparse = (f for f in table if f.recipe.absent == "zero" and not f.recipe.cumulative)
    spans: dict[SourceFile, Span] = {}
    for _, group in groupby(sorted((f for f in sparse if len(f.dates)), key=kind), kind):
        alike = list(group)
        dates, draft = pd.concat([file.dates for file in alike]), alike[0].draft
        spans |= dict.fromkeys(alike, span_of_zeros(dates))
        if not draft.options.absent:
            check_silences(dates["start"].to_numpy(), draft.options.missing, draft.notes)
    return spans


def _series(
    site: Sequence[FileSite], zeros: dict[SourceFile, Span], newest: SourceFile
) -> SiteSeries | None:
    shares, deliveries, refused = [], [], []
    for share in site:
        delivery = share.summed or share.file.delivery(share.key)
        if isinstance(delivery, RefusalError):
            share.file.leave_out(share.key, delivery)
            text = phrase("{cause}; this file was not used for the site.", cause=delivery.cause)
            refused.append(Note("warning", text, before_headline=share is site[0]))
        else:
            shares.append(share)
            deliveries.append(share.summed or replace(delivery, zeros=zeros.get(share.file)))
    if not deliveries:
        return None
    try:
        series = join_deliveries(deliveries)
    except RefusalError as error:
        shares[0].file.leave_out(shares[0].key, error)
        return None
    first = shares[0]
    name = first.place.name or first.file.stem
    notes = [*series.notes, *(n for s in shares if not s.summed for n in s.file.notes)]
    label = first.place.label or name
    notes += refused or _newest_file_warnings(shares, deliveries, newest, label)
    counted_to = max(share.file.cut_off_to for share in shares)
    is_cut = counted_to > max(item.span[1] for item in deliveries)
    return replace(
        series,
        site=name,
        label=label,
        notes=tuple(notes),
        cut_off_to=date_of((counted_to - 1) // DAY) if is_cut else None,
    )


def _newest_file_warnings(
    shares: Sequence[FileSite], deliveries: Sequence[Delivery], newest: SourceFile, label: str
) -> list[Note]:
    """Return the warnings about what the table's newest file does to this site, or leaves out."""
    file, end = shares[0].file, max(item.span[1] for item in deliveries)
    if file is not newest:
        is_silent = file.recipe.absent == "zero"
        is_missed = newest.restates if is_silent else newest.span[1] > end
        is_missed &= newest.headings == file.headings
        return [missing_site_warning(newest.name, label, end - 1, is_silent)] if is_missed else []
    if file.readings.of_patients:
        return lowered_count_warnings(file.name, *file.restated.get(shares[0].key, (None, None)))
    older = [d for s, d in zip(shares, deliveries, strict=True) if s.file.headings == file.headings]
    return (
        lowered_count_warnings(file.name, counts_of(older[1:]), counts_of(older[:1]))
        if older[1:]
        else []
    )


def _refuse_if_much_is_lost(file: SourceFile, site_count: int, sites: Sequence[SiteSeries]) -> None:
    """Refuse a file that loses most of the `site_count` sites, or most of its cases, to faults."""
    accepted = {Fate.GAPS, Fate.PART_UNKNOWN} if file.recipe.absent == "unknown" else set()
    notes = [n for s in sites for n in s.notes if n.ledger and n.ledger.file == file.name]
    with file.refusing():
        if 2 * len(file.left_out) > site_count:
            raise file.left_out[0].error
        for file_ledger in ledger.sum_by_file(
            [*notes, *(ledger.note_of(s.cases) for s in file.left_out)]
        ):
            if file.left_out and ledger.share_lost(file_ledger, [Fate.BAD_SITE]) > _MOST_LOST:
                raise file.left_out[0].error
            # A week or two may well fall in a month that has a gap.
            faults = ledger.FAULTS - accepted - {Fate.BAD_SITE, *[Fate.GAPS] * bool(file.earlier)}
            if ledger.share_lost(file_ledger, faults) > _MOST_LOST:
                offered = [
                    IF_ABSENT_IS_ZERO,
                    *hints(phrase("read the rest with"), "absent", ["unknown"]),
                ]
                problem = phrase(
                    "most cases would be lost: {ledger}", ledger=ledger.entries_of(file_ledger)
                )
                raise RefusalError(
                    file.name, problem, phrase("complete or correct those rows"), offered
                )
