"""The Thailand paper's figures of the year: cases and R0 against rain, and four formulas for R0."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from denguecast.core.notes import Note
from denguecast.core.numerics import Array
from denguecast.data.series import SiteSeries
from denguecast.models.catalogue import SEIR
from denguecast.report import axis
from denguecast.report.chart import Chart, legend_above, new_axes, render_chart
from denguecast.report.formatting import MONTHS
from denguecast.report.style import BLUE, GREEN, INK, LIGHT_GREY, ORANGE, VERMILION
from denguecast.studies.section import Section, StudyTable
from denguecast.studies.thailand import CASE_1, CASE_2

_FIRST_YEAR, _LAST_YEAR = 2003, 2015
_AMPLITUDE, _RELATIVE_AMPLITUDE = 2.0, 0.5
_AUGUST = 8.0
_OTHER_HOSTS = 20_000
_WITH_OTHER_HOSTS = CASE_2.parameters._replace(other_hosts=_OTHER_HOSTS)
_THROUGH_THE_YEAR = np.linspace(0.5, 12.5, 241)  # 1 is the middle of January
_NO_DATA = Note(
    "warning",
    "No real table of cases and rain for these years was found, so the figures against rain are "
    "left out. Run `denguecast fetch` to download the public tables, and then this again.",
)


@dataclass(frozen=True, eq=False)
class UsualYear:
    """A real site's calendar-month means, over those of the paper's years that it covers."""

    series: SiteSeries
    years: str
    cases: Array
    rainfall_mm: Array

    @property
    def wettest_month(self) -> float:
        """Return the fractional month (1 is January) at which a cosine fitted to rain peaks."""
        wave = self.rainfall_mm @ np.exp(2j * np.pi * np.arange(1, 13) / 12)
        return float(np.angle(wave) * 12 / (2 * np.pi) % 12)


def usual_years(sites: Sequence[SiteSeries]) -> list[UsualYear]:
    """Return each site's monthly means, leaving out simulated sites and those that lack a month."""
    site_years = []
    for series in sites:
        table = series.table[["cases", "rainfall_mm"]]
        table = table.loc[f"{_FIRST_YEAR}-01" : f"{_LAST_YEAR}-12"].dropna()
        means = table.groupby([month.month for month in table.index]).mean()
        if len(means) == 12 and not series.simulated:
            years = f"{table.index[0].year} to {table.index[-1].year}"
            site_years.append(UsualYear(series, years, *means.to_numpy().T))
    return site_years


def cases_against_rain(years: Sequence[UsualYear]) -> Section:
    rows = tuple(
        (
            year.series.label,
            MONTHS[year.cases.argmax()],
            MONTHS[year.rainfall_mm.argmax()],
            f"{np.corrcoef(year.cases, year.rainfall_mm)[0, 1]:.2f}",
        )
        for year in years
        if np.ptp(year.cases) and np.ptp(year.rainfall_mm)
    )
    headings = ("Site", "Most cases", "Most rain", "Correlation of the means")
    return Section(
        "Mean monthly cases against rain",
        (
            f"The paper plots these for Thailand and Bangkok, {_FIRST_YEAR} to {_LAST_YEAR}. We "
            "do not have its tables, so only the shape of the year can be compared.",
        ),
        tables=(StudyTable("The usual year", headings, rows),) if rows else (),
        charts=tuple(_cases_chart(year, number) for number, year in enumerate(years, start=1)),
        notes=_notes([year.series for year in years]) if years else (_NO_DATA,),
    )


def seasonal_r0_section(years: Sequence[UsualYear]) -> Section:
    parameter_sets = {
        CASE_1.title: CASE_1.parameters,
        CASE_2.title: CASE_2.parameters,
        f"Case 2 with {_OTHER_HOSTS:,} other hosts": _WITH_OTHER_HOSTS,
    }
    rows = tuple(
        (title, *four_formulas(p, _AMPLITUDE).values()) for title, p in parameter_sets.items()
    )
    headings = ("Parameters", "Forced, at its peak", "Unforced", "Esteva-Vargas", "Rodrigues")
    plotted: Sequence[UsualYear | None] = years or [None]
    return Section(
        "R0 through the year, and four formulas for it",
        (
            "The paper multiplies biting by f = amplitude × cos(2πt/T − shift). That is negative "
            "for half of the year, and R0, which goes with its square, peaks in the dry season "
            "too. The fits use 1 + amplitude × cos instead, which is drawn here with the same "
            f"peak. The paper gives no amplitude, so we take {_AMPLITUDE:g}, and set the peak "
            f"{'at that of the rain' if years else 'in August'}.",
            "The formulas of Esteva and Vargas and of Rodrigues have no incubation, so they are "
            "higher than the unforced R0 by the mosquitoes that die before they are infectious. "
            "They differ from each other only when other hosts take some of the bites.",
        ),
        tables=(StudyTable("Four formulas for R0", headings, rows),),
        charts=(
            *(_r0_chart(year, n) for n, year in enumerate(plotted, start=1)),
            _formulas_chart(),
        ),
    )


def four_formulas(p: Any, multiplier: Any) -> dict[str, Any]:
    def without_incubation(other_hosts: float) -> float:
        bites = (p.biting / (p.humans + other_hosts)) ** 2
        pairs = p.humans * p.vector_recruitment / p.vector_mortality
        infectious = p.vector_mortality * (p.recovery + p.human_mortality)
        return float(bites * p.vector_to_human * p.human_to_vector * pairs / infectious)

    return {
        "Forced": SEIR.r0(SEIR.under_forcing(p, multiplier)),
        "Unforced": SEIR.r0(p),
        "Esteva-Vargas": without_incubation(p.other_hosts),
        "Rodrigues": without_incubation(0),
    }


def _notes(sites: Sequence[SiteSeries]) -> tuple[Note, ...]:
    """Return the credits and warnings that all the sites share, then each site's own."""
    common = [note for note in sites[0].notes if all(note in site.notes for site in sites)]
    site_notes = [
        Note(note.level, f"{site.label}: {note.text}")
        for site in sites
        for note in site.notes
        if note not in common
    ]
    return (*common, *site_notes)


def _cosine(peak_month: float) -> Array:
    return np.cos(2 * np.pi * (_THROUGH_THE_YEAR - peak_month) / 12)


def _year_axes(label: str, year: UsualYear | None = None) -> Axes:
    """Return axes across the twelve months, over bars of the site's rain if there is a site."""
    axes = new_axes(right=0.65 if year else 0.15, top=0.5, bottom=0.35)
    axes.set(xlim=(0.4, 12.6), ylabel=label)
    axes.set_xticks(range(1, 13), [month[0] for month in MONTHS])
    if year:
        axis.rain_behind(axes, year.rainfall_mm, "Rain, mm (bars)", color=LIGHT_GREY)
    return axes


def _cases_chart(year: UsualYear, number: int) -> Chart:
    axes = _year_axes("Mean cases", year)
    axes.plot(range(1, 13), year.cases, "o-", color=VERMILION, label="Cases")
    axes.set_ylim(bottom=0)
    legend_above(axes)
    alt = f"Mean cases and rain by month. Cases are highest in {MONTHS[year.cases.argmax()]}."
    title = f"{year.series.label}, {year.years}"
    return render_chart(axes, f"thailand-cases-rain-{number}", title, alt)


def _r0_chart(year: UsualYear | None, number: int) -> Chart:
    axes, wave = _year_axes("R0 of case 2", year), _cosine(year.wettest_month if year else _AUGUST)
    for label, multiplier, colour in (
        ("As printed", _AMPLITUDE * wave, VERMILION),
        (
            "Never negative",
            _AMPLITUDE * (1 + _RELATIVE_AMPLITUDE * wave) / (1 + _RELATIVE_AMPLITUDE),
            BLUE,
        ),
    ):
        r0 = SEIR.r0(SEIR.under_forcing(CASE_2.parameters, multiplier))
        axes.plot(_THROUGH_THE_YEAR, r0, color=colour, label=label)
    axes.axhline(1, color=INK, linewidth=0.8, linestyle=":")
    axes.set_ylim(bottom=0)
    legend_above(axes)
    alt = "R0 by month. The printed forcing peaks twice a year, and the corrected one once."
    caption = "The paper's parameters, not a fit to any site."
    title = f"R0 against rain: {year.series.label}, {year.years}" if year else "R0 through the year"
    return render_chart(axes, f"thailand-r0-year-{number}", title, alt, caption)


def _formulas_chart() -> Chart:
    axes = _year_axes("R0")
    formulas = four_formulas(_WITH_OTHER_HOSTS, _AMPLITUDE * _cosine(_AUGUST))
    for (label, r0), colour in zip(formulas.items(), (VERMILION, BLUE, GREEN, ORANGE), strict=True):
        axes.plot(_THROUGH_THE_YEAR, r0 * np.ones_like(_THROUGH_THE_YEAR), c=colour, label=label)
    legend_above(axes, 2)
    alt = "Three constant values of R0, and the forced one rising and falling through them."
    caption = (
        f"Case 2 with {_OTHER_HOSTS:,} other hosts, and the printed forcing with a peak in August."
    )
    title = "The four formulas side by side"
    return render_chart(axes, "thailand-r0-formulas", title, alt, caption)
