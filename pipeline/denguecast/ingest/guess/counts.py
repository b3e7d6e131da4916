"""Guess what numbers mean: decimal marks, dashes, blank parts, reports and running totals."""

import numpy as np
import pandas as pd

from denguecast.core.names import fold
from denguecast.core.notes import phrase
from denguecast.ingest.cells.arrays import distinct, groups, map_cells, row_codes
from denguecast.ingest.cells.calendar import DAY
from denguecast.ingest.cells.numbers import EITHER_WAY, evident_decimal_mark, is_dash, rough_numbers
from denguecast.ingest.cells.vocabulary import has_word
from denguecast.ingest.draft import Draft
from denguecast.ingest.messages import listed, quoted
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.values import by_report, counts_by_part, value_positions
from denguecast.ingest.recipe import Answer

_FEW_CASES = 3
_SITES_SAMPLED = 20


def guess_decimal(readings: Readings, draft: Draft) -> None:
    """Guess the decimal mark, which matters only for numbers like 1,234 and 1.234."""
    if not draft.may_guess("decimal"):
        return
    cells = {
        q: pd.unique(readings["text"][rows]) for q, rows in groups(readings["quantity"]).items()
    }
    marks = {quantity: evident_decimal_mark(texts) for quantity, texts in cells.items()}
    evident = set(marks.values()) - {None}
    nearby = evident.pop() if len(evident) == 1 else None
    draft.recipe.decimal = "," if nearby == "," else None
    for quantity, texts in cells.items():
        matches = (EITHER_WAY.fullmatch(fold(c)) for c in texts if c[-4:-3] in (".", ","))
        if not (either := next(filter(None, matches), None)):
            continue
        written, other = either[1], "," if either[1] == "." else "."
        if marks[quantity]:
            believable = [marks[quantity]]
        elif quantity in ("cases", "deaths", "population"):  # People are whole.
            believable = (
                [other]
                if written != (nearby or ".")
                else [written, other]
                if nearby
                else [other, written]
            )
        else:
            believable = [nearby or "."] if nearby or written == "." else [",", "."]
        meanings = {written: either[0].replace(",", "."), other: either[0].replace(written, "")}
        question = phrase("Which number is {cell}?", cell=quoted(either[0]))
        return draft.choose("decimal", question, {mark: meanings[str(mark)] for mark in believable})


def guess_dash(readings: Readings, draft: Draft) -> None:
    """Take a dash as zero if no count is 0, and the counts beside the dashes are small."""
    rows = np.flatnonzero(readings["quantity"] == "cases")
    dashed = map_cells(readings["text"][rows], is_dash, bool)
    if not draft.may_guess("dash") or not dashed.any():
        return
    order = np.lexsort(
        (readings["start"][rows], row_codes(readings["site"][rows], readings["part"][rows]))
    )
    counts, dashed = rough_numbers(readings["text"][rows])[order], dashed[order]
    neighbours = np.fmin(np.roll(counts, 1), np.roll(counts, -1))[dashed]
    if (
        not (counts == 0).any()
        and (neighbours <= _FEW_CASES).sum() > (neighbours > _FEW_CASES).sum()
    ):
        answers = [
            Answer(phrase("no cases"), {("dash",): "zero"}, "--absent zero"),
            Answer(phrase("an unknown count"), {("dash",): "unknown"}, "--absent unknown"),
        ]
        draft.recipe.dash = "zero" if dashed.sum() >= 5 else "unknown"
        answers.sort(key=lambda answer: answer.edits["dash",] != draft.recipe.dash)
        draft.ask(phrase("What does a dash mean? No count is 0."), *answers)


def guess_omitted_zeros(readings: Readings, draft: Draft) -> None:
    """Take a period with no row as zero, in a file whose publisher stores no zeros."""
    counts = rough_numbers(readings["text"][rows := readings["quantity"] == "cases"])
    sites, dates = readings["site"][rows], readings["when"][rows]
    has_gaps = distinct(sites, dates) < distinct(sites) * distinct(dates) or _skips_periods(
        readings
    )
    if draft.is_new and draft.may_guess("absent") and has_gaps and not (counts == 0).any():
        question = phrase("What does a period with no row mean? DHIS2 stores no zeros.")
        meanings = {"zero": phrase("no cases"), "unknown": phrase("an unknown count")}
        draft.choose("absent", question, meanings)


def _skips_periods(readings: Readings) -> bool:
    starts, ends = np.unique(readings["start"]), np.unique(readings["end"])
    return not np.isin(starts[1:], ends).all()


def guess_reports(readings: Readings, draft: Draft) -> None:
    """Guess whether a period's reports are totals so far, or new cases, which tail off."""
    if not draft.may_guess("reports") or np.isnan(readings["reported"]).all():
        return
    rows, period, earlier = by_report(readings)
    revised = np.isin(period, period[earlier]) & (readings["quantity"][rows] == "cases")
    if revised.any():
        values = readings["value"][rows][revised]
        by_period = pd.Series(values).groupby(period[revised])
        last, most = by_period.last(), by_period.max()
        tail_off = (2 * last <= most)[most > 1]
        are_new = (tail_off.sum() > 2 and tail_off.mean() >= 0.25) or (values == 1).all()
        draft.recipe.reports = "new_cases" if are_new else "latest"


def guess_blank_parts(readings: Readings, draft: Draft) -> None:
    """Take a small blank part, as DHF often is for years, as zero and not as unknown."""
    if not draft.may_guess("blank_as_zero"):
        return
    parts = counts_by_part(readings)
    sums = parts.groupby("period")["value"].transform("sum", min_count=1)
    lacking = parts["blank"] & sums.notna() & (readings["problem"][parts.index] == "")
    if not lacking.any():
        return
    counted = parts["value"].notna()
    if parts["period"][counted].is_unique and parts["part"].nunique() == 2:  # The two take turns.
        draft.recipe.blank_as_zero = list(parts["part"].unique())
        return
    share = parts["value"].groupby(parts["part"]).sum() / sums[counted].groupby(parts["part"]).sum()
    if small := [name for name in parts["part"][lacking].unique() if not share.get(name, 0) >= 0.5]:
        question = phrase("What do the blank cells of {names} mean?", names=listed(small))
        draft.recipe.blank_as_zero = small
        draft.ask(
            question,
            Answer(phrase("no cases"), {("blank_as_zero",): small}),
            Answer(phrase("an unknown count"), {("blank_as_zero",): []}),
        )


def guess_cumulative(readings: Readings, draft: Draft) -> None:
    """Take the counts as running totals if both their heading and their course suggest it."""
    rows = value_positions(readings, "cases")
    rows = rows[(readings["left_out"][rows] == "") & ~readings["adds"][rows]]
    if not (draft.may_guess("cumulative") and len(rows)):
        return
    series = row_codes(readings["site"][rows], readings["part"][rows])
    largest = np.argsort(-np.bincount(series, readings["value"][rows]))[:_SITES_SAMPLED]
    rising = np.mean([_hardly_falls(readings, rows[series == number]) for number in largest]) >= 0.5
    headed = any(
        has_word(s.column.name, "cumulative") for s in readings.sources if s.column.role == "cases"
    )
    if headed and not rising:  # With the heading's word for it, a few more falls are slips.
        slips = [_hardly_falls(readings, rows[series == number], 0.1) for number in largest]
        rising = np.mean(slips) >= 0.5
    meanings = {False: phrase("new cases"), True: phrase("running totals")}
    if rising or (headed and draft.is_new):
        order = (True, False) if headed and rising and draft.is_new else (False, True)
        question = phrase(
            "Are the counts cumulative? Their heading or their steady rise suggests it."
        )
        draft.choose("cumulative", question, {choice: meanings[choice] for choice in order})


def _hardly_falls(readings: Readings, rows: np.ndarray, slips: float = 0) -> bool:
    """Return whether counts mostly rise, and fall only once a year or in a share of `slips`."""
    rows = rows[np.argsort(readings["start"][rows], kind="stable")]
    steps = np.diff(readings["value"][rows])
    years = (readings["end"][rows[-1]] - readings["start"][rows[0]]) / (365.25 * DAY)
    is_yearly = len(steps) < 2 * years
    return bool(
        len(steps) >= 10
        and not is_yearly
        and (steps > 0).mean() >= 0.5
        and (steps < 0).sum() <= np.ceil(years - 0.1) + slips * len(steps)
    )
