"""What the director's page says. Long lists are cut, so that it always fits on one sheet."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from denguecast.core.errors import InputError
from denguecast.forecast.summary import ForecastSummary, load_summary
from denguecast.report import answers
from denguecast.report import formatting as fmt
from denguecast.report import latest as words
from denguecast.report.figures.situation import YearCurves
from denguecast.report.headlines import Headlines
from denguecast.report.site_summary import IndexRow
from denguecast.report.translation import tr

# What fits beside the chart and the room to write, in the widest font that may stand in.
_LINES, _LETTERS_A_LINE, _LONGEST_NAME = 27, 84, 26


class Situation:
    """The sites of a run together. Its sums are of the sites that reported for the period."""

    def __init__(self, rows: Sequence[IndexRow], results: Path) -> None:
        self._sites = [row for row in rows if row.entry.level == "site"] or list(rows)
        self._ready = [row for row in rows if row.summary]
        self._reported = [row for row in self._sites if row.priority]
        self._headlines = Headlines(self._ready) if self._ready else None
        self._period = self._headlines.period if self._headlines else None
        self._summed = [row for row in self._reported if row.period == self._period]
        totals = (
            self._sites if len(self._sites) == 1 else [r for r in rows if r.entry.level == "total"]
        )
        self._name = _name(totals[0]) if totals else ""
        self._total_forecast: ForecastSummary | None = None
        with suppress(InputError):
            for row in (row for row in totals if row.priority):
                path = results / str(row.entry.folder) / "forecast.json"
                self._total_forecast = load_summary(path, ForecastSummary)

    def title(self) -> str:
        return tr("Dengue situation report") + (f": {self._name}" if self._name else "")

    def opening(self) -> Iterator[tuple[str, str]]:
        """Yield the paragraphs on the period and the year, each as its bold start and the rest."""
        if any(row.simulated for row in self._sites):
            yield tr("Simulated data."), ""
        if not self._period:
            yield tr("No site has a forecast."), ""
            return
        yield f"{fmt.capital(words.period_name(*self._period))}.", self._period_sentences()
        yield tr("{year} so far.", year=fmt.year(int(self._period[1][:4]))), self._year_sentences()
        if not any(row.priority in ("act", "check") for row in self._reported):
            yield tr("Of the places that reported, none calls for action."), ""

    def _period_sentences(self) -> str:
        latest = [row.latest for row in self._summed]
        cases, before = (
            np.array([[period.cases, period.previous] for period in latest], float)
            .sum(axis=0)
            .tolist()
        )
        sentences = [
            tr(
                "Cases: {count}; the period before: {before}.",
                count=fmt.count(cases),
                before=fmt.count(before),
            )
        ]
        if len(self._sites) > 1:
            sentences.append(
                tr("{count} of {total} places reported.", count=len(latest), total=len(self._sites))
            )
        if doubted := sum(period.priority == "check" for period in latest):
            sentences.append(tr("Doubtful counts in that total: {count}.", count=doubted))
        if any(period.expected is not None for period in latest):
            sentences.append(tr("Some reports are still to come."))
        return " ".join(sentences)

    def _year_sentences(self) -> str:
        figures = [row.figures for row in self._summed if row.figures.cases_this_year is not None]
        both = [site for site in figures if site.cases_same_time_last_year is not None]
        used = both or figures
        cases = sum(site.cases_this_year or 0 for site in used) if used else None
        before = sum(site.cases_same_time_last_year or 0 for site in both) if both else None
        sentences = [
            tr(
                "Cases: {count}; same time last year: {before}.",
                count=fmt.count(cases),
                before=fmt.count(before),
            ),
            self._of_how_many(len(used)),
        ]
        dead = [
            (r.summary.deaths, r.figures) for r in self._summed if r.summary and r.summary.deaths
        ]
        if not dead:
            return " ".join(filter(None, [*sentences, tr("Deaths: not known.")]))
        deaths, earlier, among = np.array(
            [[died.this_year, died.last_year, columns.cases_this_year] for died, columns in dead],
            float,
        ).sum(axis=0)
        sentences.append(words.deaths_sentence(deaths, among if np.isfinite(among) else None))
        month = fmt.month_name(int(dead[0][1].last_month_seen[5:]))
        sentences.append(
            tr(
                "Deaths last year, to the end of {month}: {count}.",
                month=month,
                count=fmt.count(earlier),
            )
        )
        sentences += [self._of_how_many(len(dead))] * (len(dead) != len(used))
        return " ".join(filter(None, sentences))

    def _of_how_many(self, count: int) -> str:
        if count in (0, len(self._sites)):
            return ""
        return tr("That is for {count} of the {total} places.", count=count, total=len(self._sites))

    def places(self) -> tuple[list[tuple[str, ...]], list[tuple[str, str]]]:
        """Return the table of places to act on, headings first, and paragraphs on other places."""
        urgent = [row for row in self._reported if row.priority in ("act", "check")]
        others = {
            tr("Watch"): [row for row in self._reported if row.priority == "watch"],
            tr("Did not report"): [row for row in self._sites if row.missed],
            tr("Could not be judged"): [r for r in self._sites if not (r.priority or r.missed)],
        }
        texts = (*map(" ".join, self.opening()), f"{tr('Outlook.')} {self.outlook()}")
        lines = _LINES - sum(map(_lines_of, texts)) - bool(urgent)
        room = lines - sum(min(_lines_of(_names(rows)) + 1, 3) for rows in others.values() if rows)
        listed_count = len(urgent) if len(urgent) <= room else max(room - 6, 3)
        others = {
            tr("Also act on"): [row for row in urgent[listed_count:] if row.priority == "act"],
            tr("Confirm the count of"): [
                row for row in urgent[listed_count:] if row.priority == "check"
            ],
            **others,
        }
        lists = {f"{lead} ({len(rows)}):": rows for lead, rows in others.items() if rows}
        lines, names = lines - listed_count, {}
        for done, lead in enumerate(sorted(lists, key=lambda lead: len(lists[lead]))):
            letters = _LETTERS_A_LINE * max(lines // (len(lists) - done), 1) - len(lead) - 16
            names[lead] = _names(lists[lead], letters)
            lines -= _lines_of(f"{lead} {names[lead]}")
        headings = tr("Places to act on"), tr("Cases"), tr("Before"), tr("Threshold"), tr("Reason")
        table = [headings, *map(_cells, urgent[:listed_count])] if urgent else []
        return table, [(lead, names[lead]) for lead in lists]

    def curves(self) -> YearCurves | None:
        """Return the summed counts of this year and last, with the forecast of a whole."""
        years = [row.summary.year for row in self._summed if row.summary and row.summary.year]
        if not years or not self._period:
            return None
        this_year, last_year = (
            np.array([getattr(site_year, year) for site_year in years], float).sum(axis=0)
            for year in ("this_year", "last_year")
        )
        return YearCurves.of(*self._period, this_year, last_year, self._total_forecast)

    def chart_title(self) -> str:
        assert self._period
        title = tr("Cases by week") if self._period[0] == "week" else tr("Cases by month")
        curves = self.curves()
        if curves is None or np.isnan(curves.forecast).all():
            return title
        return tr("{title}, with the forecast in blue and the threshold dashed", title=title)

    def outlook(self) -> str:
        if (total := self._total_forecast) and total.latest:
            beds = words.beds_sentences(total.beds, total.latest) if total.beds else ""
            peak = answers.with_date_warning(
                answers.peak_sentence(total), total, self._ready[0].simulated
            )
            return f"{words.next_sentence(total.latest)} {peak} {beds}".strip()
        if not self._headlines or not self._period:
            return tr("No site has a forecast.")
        latest = [row.latest for row in self._summed]
        sentence = tr(
            "For {period}, the places' forecasts add up to {cases}.",
            period=words.period_name(self._period[0], latest[0].next_last_day),
            cases=fmt.about_cases(sum(period.next.median for period in latest)),
        )
        if (window := self._headlines.peak_window) and not self._headlines.out_of_date:
            sentence += " " + tr(
                "In {count} of {total} places, the likeliest peak is in {months}.",
                count=len(window),
                total=len(self._headlines.in_season),
                months=fmt.month_range(window[0], window[-1]),
            )
        return sentence


def _name(row: IndexRow) -> str:
    name = " ".join(row.entry.label.split())
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _cells(row: IndexRow) -> tuple[str, ...]:
    latest = row.latest
    counts = fmt.count(latest.cases), fmt.count(latest.previous), fmt.mean_count(latest.threshold)
    return _name(row), *counts, fmt.capital(words.reason_words(latest))


def _lines_of(text: str) -> int:
    return math.ceil(len(text) / _LETTERS_A_LINE)


def _names(rows: Sequence[IndexRow], letters: float = math.inf) -> str:
    """List as many names as fit in so many letters, and count the rest."""
    names = list(map(_name, rows))
    listed_count = max(
        int(np.searchsorted(np.cumsum([len(name) + 2 for name in names]), letters)), 1
    )
    listed, rest = ", ".join(names[:listed_count]), len(names[listed_count:])
    return tr("{few} and {others} more", few=listed, others=rest) if rest else listed
