"""Warnings of counts that are far from those before them, at one site or at many together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from denguecast.core.notes import Note, phrase
from denguecast.data.doubtful import DoubtfulCount
from denguecast.data.observations import doubtful_counts
from denguecast.data.series import SiteSeries
from denguecast.ingest import remedies

RECENT_PERIODS = 3
_FEWEST_SITES, _SHARE_OF_SITES = 3, 0.2


def notes_on_doubts(doubts: Sequence[DoubtfulCount]) -> list[Note]:
    """Warn of the newest count if it is odd, and of earlier ones that the next contradicted."""
    notes = []
    for doubt in filter(_is_worth_a_warning, doubts):
        text = phrase(
            "{what} Correct it, or leave it out with --missing {typed_span}.",
            what=doubt.sentence(),
            typed_span=doubt.typed_span,
        )
        unless, offered = "", [remedies.missing(doubt.typed_span)]
        if doubt.is_confirmed is None:
            text = phrase("{text} To use it unchanged, add --keep-doubtful.", text=text)
            declared = (
                "incomplete_weeks incomplete_months" if doubt.is_week else "incomplete_months"
            )
            unless = f"keep_doubtful {declared if doubt.kind == 'low' else ''}"
            offered.append(remedies.KEEP_DOUBTFUL)
        notes.append(Note("warning", text, unless=unless, remedies=tuple(offered)))
    return notes


def _is_worth_a_warning(doubt: DoubtfulCount) -> bool:
    """Return True for an unconfirmed count that is recent, or that may be a typing error."""
    is_recent = doubt.periods_since < RECENT_PERIODS
    return not doubt.is_confirmed and (is_recent or doubt.kind == "typing error")


def with_shared_doubts(sites: Sequence[SiteSeries]) -> list[SiteSeries]:
    """Warn where many of a table's sites jump in the same recent period, as if rows had slipped."""
    if len(sites) < _FEWEST_SITES:
        return list(sites)
    jumped: dict[tuple[str, str], list[int]] = defaultdict(list)
    for number, series in enumerate(sites):
        for doubt in doubtful_counts(series, RECENT_PERIODS):
            if doubt.periods_since < RECENT_PERIODS:
                jumped[doubt.period, doubt.typed_span].append(number)
    result = list(sites)
    for (period, span), numbers in jumped.items():
        if len(numbers) >= max(_FEWEST_SITES, _SHARE_OF_SITES * len(sites)):
            text = phrase(
                "{count} of the table's {total} sites jump in {when}, as if their rows were "
                "mixed up or reports were delayed. Check that period, or leave it out with "
                "--missing {typed_span}.",
                count=len(numbers),
                total=len(sites),
                when=period,
                typed_span=span,
            )
            note = Note("warning", text, remedies=(remedies.missing(span),))
            for number in numbers:
                result[number] = replace(result[number], notes=(*result[number].notes, note))
    return result
