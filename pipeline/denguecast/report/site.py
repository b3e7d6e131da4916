"""One site's report.html, figures/ and card.json."""

from contextlib import nullcontext
from pathlib import Path

import pandas as pd

from denguecast.analysis.scenario_results import ScenarioResults
from denguecast.analysis.site_analysis import SiteAnalysis
from denguecast.core.cache import cache_in
from denguecast.core.code_version import code_digest
from denguecast.core.files import csv_text, write_atomically
from denguecast.core.notes import Language
from denguecast.data.series import SiteSeries
from denguecast.data.storage import save_series
from denguecast.fit.fits import Fits
from denguecast.forecast.alerts import ALARM_CHANCE
from denguecast.forecast.record import track_record
from denguecast.forecast.results import Backtest, Forecast
from denguecast.report import answers, site_summary, table_rows
from denguecast.report.chart import Chart
from denguecast.report.figures.draw import draw_all
from denguecast.report.pages import render
from denguecast.report.results import FitTables, SiteResults
from denguecast.report.translation import using_language
from denguecast.report.year_so_far import year_by_period

_RECENT_MONTHS = 24


def write_site_report(
    folder: Path,
    series: SiteSeries,
    fits: Fits,
    analysis: SiteAnalysis | None,
    forecast: Forecast,
    backtest: Backtest,
    archive: Path,
    language: Language = "en",
    overview: str | None = None,
    scenarios: ScenarioResults | None = None,
    cache: Path | None = None,
) -> Path:
    """Write the page, its figures, card.json and every stage's files. Return the page's path."""
    scenario_results = scenarios if scenarios and scenarios.scenarios else None
    with cache_in(cache, code_digest()) if cache else nullcontext() as earlier_work:
        record = track_record(forecast, archive, earlier_work)
        site = SiteResults(
            series, FitTables(fits), analysis, forecast, backtest, record, scenario_results
        )
        with using_language(language):
            charts = draw_all(site, earlier_work)
            page = site_page(site, charts, overview)
    save_series(series, folder)
    for result in (fits, analysis, forecast, backtest, scenario_results):
        if result is not None:
            result.write(folder)
    write_atomically(folder / "track_record.csv", csv_text(record.rows))
    for chart in charts.values():
        chart.save(folder / "figures")
    _site_summary(site).write(folder / site_summary.SUMMARY_FILE)
    write_atomically(folder / "report.html", page)
    return folder / "report.html"


def site_page(site: SiteResults, charts: dict[str, Chart], overview: str | None = None) -> str:
    """Return the HTML of report.html, with `charts` as its figures and a link to `overview`."""
    context = {
        "site": site,
        "simulated": site.series.simulated,
        "charts": charts,
        "overview": overview,
        "lead": answers.lead_sentences(site.forecast.summary, site.series.simulated),
        "answers": answers.answers(site),
        "in_progress": answers.season_in_progress(site.forecast.summary),
        "still_filling": answers.incomplete_month_sentences(site.forecast.summary),
        "changed": answers.describe_changes(site),
        "coming_months": table_rows.coming_months(site),
        "open_window": site.open_window(),
        "ranking": table_rows.ranking(site),
        "skills": table_rows.skills(site.backtest),
        "season_skills": table_rows.season_skill_rows(site.backtest),
        "weekly_skills": table_rows.weekly_skills(site.backtest),
        "published": table_rows.published_record(site),
        "quantities": table_rows.QUANTITIES,
        "alarm_chance": ALARM_CHANCE,
        "coverage": table_rows.data_coverage(site),
    }
    return render("site.html", context)


def _site_summary(site: SiteResults) -> site_summary.SiteSummary:
    monthly, latest, earlier = site.forecast.monthly, site.forecast.summary.latest, None
    observed = site.cases.reindex(pd.period_range(end=site.last_month, periods=_RECENT_MONTHS))
    ahead = {column: tuple(monthly[column]) for column in ("median", "lower_50", "upper_50")}
    if change := site.record.change:
        then = change.then
        earlier = site_summary.PreviousForecast(
            counts_to=change.counts_to,
            outbreak_chance_ahead=then.outbreak_ahead_chance,
            peak_month=then.likeliest_peak if then.has_peak else None,
            peak_cases=then.peak_cases.median,
        )
    return site_summary.SiteSummary(
        simulated=site.series.simulated,
        figures=_summary_columns(site),
        outline=site_summary.RecentCases(observed=tuple(observed), **ahead),
        earlier=earlier,
        latest=latest,
        year=year_by_period(site.series, latest) if latest else None,
        deaths=site.deaths,
        recent_peak_cases=site.forecast.summary.recent_peak_cases,
    )


def _summary_columns(site: SiteResults) -> site_summary.SummaryColumns:
    forecast, skill = site.forecast.summary, site.backtest.skill()
    season, year = forecast.headline, site.this_year
    passed, judged = answers.past_outbreaks(forecast)
    peaks = season.has_peak
    weeks = season.peak_weeks if peaks else None
    return site_summary.SummaryColumns(
        last_month=str(site.last_month),
        last_cases=site.cases.get(site.last_month),
        last_over_threshold=site.last_over_threshold,
        season=season.first_month,
        outbreak_chance=season.outbreak_chance,
        months_over_threshold=len(season.months_over_threshold),
        current_months_over_threshold=len(forecast.seasons[0].months_over_threshold),
        past_outbreak_seasons=passed,
        past_seasons_judged=judged,
        peak_month=season.likeliest_peak if peaks else None,
        peak_month_chance=season.likeliest_peak_chance if peaks else None,
        peak_cases=season.peak_cases.median,
        peak_cases_lower_90=season.peak_cases.lower_90,
        peak_cases_upper_90=season.peak_cases.upper_90,
        usual_peak_cases=forecast.usual_peak_cases,
        season_total=season.total.median,
        best_fit=site.fits.best["candidate"],
        r2=site.fits.best["r2"],
        backtest_score=skill.score if skill else None,
        backtest_coverage_90=skill.coverage_90 if skill else None,
        lost_to_baseline=site.lost_to_baseline if skill else None,
        warnings=len(site.warnings),
        outbreak_chance_ahead=season.outbreak_ahead_chance,
        counts_to=forecast.counts_to,
        peak_weeks_from=weeks.first_day if weeks else None,
        peak_weeks_to=weeks.last_day if weeks else None,
        last_per_100k=year.per_100k(site.cases.get(site.last_month)),
        cases_this_year=year.cases,
        cases_same_time_last_year=year.last_year,
        this_year_per_100k=year.per_100k(year.cases),
        population=year.population,
        alert=forecast.alert.level,
        above_median_chance_3_months=forecast.alert.above_median_chance,
        above_threshold_chance_3_months=forecast.alert.above_threshold_chance,
    )
