from dataclasses import replace

import numpy as np
import pytest

from denguecast import simulate
from denguecast.analysis.campaign import cases_by_start, months_to_season_end, plan_campaign
from denguecast.analysis.settings import AnalysisSettings
from denguecast.data.observations import Observations

MONTH = 365 / 12


def test_a_campaign_matches_an_independent_run(make_fit):
    fit = make_fit("sirvg/constant")
    settings = AnalysisSettings(campaign_strength=0.5, campaign_months=3)
    cases = cases_by_start(fit, settings, 12, fit.values)[:, 0]
    parameters = fit.system.parameters._asdict() | {"imported": fit.values["imported"]}
    usual = parameters.pop("vector_recruitment")
    start = dict(zip("SIRVG", fit.run.states[-1, :, 0], strict=False))

    def infections(level):
        seasons = [(2 * MONTH, usual), (3 * MONTH, usual * level), (7 * MONTH, usual)]
        run = simulate("sirvg", parameters, forcing=seasons, start=start, every=MONTH)
        return np.diff(run["infections"])

    assert cases[:, 2] / cases[:, -1] == pytest.approx(infections(0.5) / infections(1), rel=1e-3)


def test_five_years_from_its_start_match_an_independent_run(make_fit):
    fit = make_fit("sirvg/constant", imported=5e-5)
    third = plan_campaign(fit, AnalysisSettings(campaign_strength=0.5)).starts[2]
    parameters = fit.system.parameters._asdict() | {"imported": fit.values["imported"]}
    usual = parameters.pop("vector_recruitment")
    start = dict(zip("SIRVG", fit.run.states[-1, :, 0], strict=False))

    def cases(level):
        seasons = [(2 * MONTH, usual), (3 * MONTH, usual * level), (99 * MONTH, usual)]
        run = simulate(
            "sirvg", parameters, forcing=seasons, start=start, days=62 * MONTH, every=MONTH
        )
        return 0.02 * 2e6 * run["infections"].iloc[-1]

    assert third.averted_in_five_years == pytest.approx(cases(1) - cases(0.5), rel=0.02)
    assert 0 < third.put_off == third.averted - third.averted_in_five_years


def test_with_no_campaign_the_run_goes_on_from_the_last_rain(make_fit):
    fit = make_fit("sirvg/rainfall", months=68)
    unknown = np.full(10, np.nan)
    fields = ("cases", "population", "rainfall_mm", "temperature_c")
    longer = replace(fit.data, **{n: np.r_[getattr(fit.data, n), unknown] for n in fields})
    full_run = fit.site.run_filter(fit.values, longer)
    without = cases_by_start(fit, AnalysisSettings(), 10, fit.values)[:, 0, -1]
    assert without == pytest.approx(np.expm1(full_run.expected[-10:, 0]), rel=1e-9)


@pytest.mark.parametrize("measure", ["recruitment", "biting", "mortality"])
@pytest.mark.parametrize("name", ["sirvg/sine", "seir/sine"])
def test_stronger_campaigns_avert_more_and_start_before_the_peak(make_fit, name, measure):
    fit = make_fit(name, imported=5e-5)
    weak, strong = (
        plan_campaign(fit, AnalysisSettings(campaign=measure, campaign_strength=strength))
        for strength in (0.2, 1.0)
    )
    assert 0 < weak.starts[3].averted < strong.starts[3].averted < strong.cases_without
    peak = fit.data.cases.reshape(-1, 12).mean(axis=0).argmax() + 1
    assert int(weak.best_month[-2:]) <= peak


def test_rebound_is_shown_and_does_not_pick_a_late_start(make_fit):
    plan = plan_campaign(make_fit(imported=5e-5, r0=4), AnalysisSettings())
    best = next(start for start in plan.starts if start.month == plan.best_month)
    assert best.averted_with_next_season < best.averted / 2
    assert plan.best_month < max(plan.starts, key=lambda s: s.averted_with_next_season).month


def test_no_month_is_named_where_there_is_nothing_to_avert(make_fit):
    plan = plan_campaign(make_fit(r0=0.5, imported=1e-9), AnalysisSettings())
    assert plan.best_month is None
    assert "one case" in plan.reason


@pytest.mark.parametrize(("last_month", "expected"), [(12, 13), (5, 8), (6, 19), (9, 16)])
def test_the_season_is_the_first_whose_peak_can_be_changed(make_fit, last_month, expected):
    data = make_fit(months=24 + last_month).data
    low_in_february_peak_in_july = np.array([3, 1, 2, 4, 6, 8, 9, 8, 7, 6, 5, 4.0])
    data = replace(data, cases=low_in_february_peak_in_july[data.calendar])
    assert months_to_season_end(data) == expected
    assert months_to_season_end(data, season_start=4) == expected + 2


def test_a_month_whose_first_weeks_are_counted_is_not_offered(make_fit, weekly):
    monthly = make_fit(months=96, imported=5e-5)
    begun = replace(monthly, data=replace(monthly.data, days=Observations.of(weekly).days))
    before, after = (plan_campaign(fit, AnalysisSettings()).starts for fit in (monthly, begun))
    assert (before[0].month, after[0].month) == ("2018-01", "2018-02")
    assert after[:11] == before[1:]
