"""Sum up a backtest: each model's skill, and whether the ensemble beat the baselines."""

from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from denguecast.core.notes import Note, phrase
from denguecast.forecast import names
from denguecast.forecast.alerts import alarm_records
from denguecast.forecast.names import ENSEMBLE_ID, months_of
from denguecast.forecast.summary import (
    BacktestSummary,
    Comparison,
    MidMonthSkill,
    MonthlySkill,
    PeakSkill,
    Reliability,
    SeasonSkill,
)

SEASON_WINDOW = -6, 5
"""Months into a season, from and to which its forecasts are summarised."""

SUMMED_LEADS = 12
"""Months ahead, up to which all leads are summarised together."""

_TARGETS = {
    names.CASES: phrase("monthly cases"),
    names.WEEKLY_CASES: phrase("weekly cases"),
    names.PEAK_MONTH: phrase("the peak month"),
    names.PEAK_CASES: phrase("the peak's height"),
    names.TOTAL: phrase("the season's total"),
    names.OUTBREAK: phrase("the chance of an outbreak"),
}
_BASELINES = {
    names.CLIMATOLOGY: phrase("going by past years"),
    names.SEASONAL_AR: phrase("a simple seasonal regression"),
    names.PAST_PEAKS: phrase("going by past peak months"),
    names.LAST_WEEK: phrase("repeating the last week"),
    names.WEEKLY_AR: phrase("a regression on the latest weeks"),
}
_OUTCOMES = {
    "better": phrase("better than"),
    "same": phrase("about the same as"),
    "worse": phrase("worse than"),
}
_CHANCES = (0, 0.2, 0.4, 0.6, 1)
_FEWEST_YEARS = 3
_TOO_SHORT = phrase(
    "The record is too short for a backtest, which needs 24 months and 6 more to score."
)


def summarise_backtest(rows: pd.DataFrame) -> BacktestSummary:
    """Summarise the rows of backtest.csv."""
    if rows.empty:
        return BacktestSummary(0, None, None, (), (), (Note("warning", _TOO_SHORT),))
    rows = add_ensemble_score(rows)
    months_in = rows["months_into_season"]
    kept = rows[months_in.isna() | months_in.between(*SEASON_WINDOW)]
    by_target = {target: kept[kept["target"] == target] for target in (*_TARGETS, names.MID_MONTH)}
    cases = by_target[names.CASES]
    by_target[names.CASES] = cases[cases["horizon"] <= SUMMED_LEADS]
    comparisons = tuple(filter(None, (_comparison(by_target[target]) for target in _TARGETS)))
    early = season_skills(by_target[names.PEAK_MONTH].query("1 <= months_into_season <= 3"))
    return BacktestSummary(
        origins=cases["reference_date"].nunique(),
        first_origin=cases["reference_date"].min(),
        last_origin=cases["reference_date"].max(),
        monthly=_by_horizon(cases, by_target[names.CASES]),
        peak=tuple(PeakSkill(s.model_id, s.forecasts, s.score, s.hits or 0) for s in early),
        verdicts=tuple(map(_verdict, comparisons)),
        comparisons=comparisons,
        seasons=season_skills(kept[kept["season"].notna()]),
        reliability=reliability(by_target[names.OUTBREAK]),
        weekly=_by_horizon(by_target[names.WEEKLY_CASES], by_target[names.WEEKLY_CASES]),
        mid_month=_mid_month(by_target[names.MID_MONTH], cases),
        alarms=alarm_records(rows),
    )


def add_ensemble_score(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the column `ensemble_score`: the ensemble's score for the same task."""
    task = [rows[c] for c in ("location", "reference_date", "target", "season", "horizon")]
    ensemble_score = rows["score"].where(rows["model_id"] == ENSEMBLE_ID)
    return rows.assign(ensemble_score=ensemble_score.groupby(task, dropna=False).transform("first"))


def season_skills(rows: pd.DataFrame) -> tuple[SeasonSkill, ...]:
    """Return the mean score and the hits of each model and target in these rows."""
    hit, peaks = _inside(rows, 90), rows[rows["target"] == names.PEAK_MONTH]
    forecast, observed = (months_of(peaks[f"{c}_peak"]).asi8 for c in ("forecast", "observed"))
    hit[peaks.index] = np.abs(forecast - observed) <= 1
    groups = rows.assign(hit=hit).groupby(["model_id", "target"], sort=False)
    table = groups.agg(count=("score", "size"), score=("score", "mean"), hits=("hit", "sum"))
    return tuple(
        SeasonSkill(name, target, count, score, None if target == names.OUTBREAK else hits)
        for name, target, count, score, hits in table.reset_index().to_numpy()
    )


def reliability(outbreaks: pd.DataFrame) -> tuple[Reliability, ...]:
    ensemble_rows = outbreaks[outbreaks["model_id"] == ENSEMBLE_ID]
    band = np.searchsorted(_CHANCES[1:-1], ensemble_rows["chance"].to_numpy(float))
    return tuple(
        Reliability(low, high, len(part), part["chance"].mean(), int(part["observed"].sum()))
        for n, (low, high) in enumerate(pairwise(_CHANCES))
        if len(part := ensemble_rows[band == n])
    )


def _inside(rows: pd.DataFrame, level: int) -> pd.Series:
    return rows["observed"].between(rows[f"lower_{level}"], rows[f"upper_{level}"])


def _by_horizon(rows: pd.DataFrame, together: pd.DataFrame) -> tuple[MonthlySkill, ...]:
    """Return each model's skill over the rows in `together`, and then at each horizon."""
    rows = pd.concat([together.assign(horizon=0), rows])
    rows = rows.assign(in_50=_inside(rows, 50), in_90=_inside(rows, 90))
    groups = rows.groupby(["model_id", "horizon"], sort=False)
    means = groups[["score", "in_50", "in_90", "ensemble_score", "count_score"]].mean()
    return tuple(
        MonthlySkill(
            name,
            int(lead) or None,
            n,
            score,
            in_50,
            in_90,
            score / ensemble_score if ensemble_score else None,
            cases,
        )
        for name, lead, score, in_50, in_90, ensemble_score, cases, n in (
            means.assign(count=groups.size()).reset_index().to_numpy()
        )
    )


def _mid_month(rows: pd.DataFrame, cases: pd.DataFrame) -> tuple[MidMonthSkill, ...]:
    both = rows.merge(cases[cases["model_id"] == ENSEMBLE_ID], on=["horizon", "target_end_date"])
    return tuple(
        MidMonthSkill(
            int(part["horizon"].iloc[0]), len(part), part["score_x"].mean(), part["score_y"].mean()
        )
        for _, part in both.groupby("horizon")
    )


def _comparison(rows: pd.DataFrame) -> Comparison | None:
    """Compare the ensemble with the baseline that comes closest to it, or beats it most."""
    rows = rows[rows["model_id"].isin(list(_BASELINES)) & rows["ensemble_score"].notna()]
    if rows.empty:
        return None
    rows = rows.assign(lead=rows["score"] - rows["ensemble_score"])
    rows = rows[rows["model_id"] == rows.groupby("model_id")["lead"].mean().idxmin()]
    years = rows["season"].astype(object).fillna(rows["target_end_date"]).str[:4]
    target, baseline = rows[["target", "model_id"]].iloc[0]
    scores = rows["ensemble_score"].mean(), rows["score"].mean()
    return Comparison(target, baseline, *scores, _outcome(rows["lead"], years))


def _outcome(advantage: pd.Series, years: pd.Series) -> Literal["better", "same", "worse"]:
    """Apply a t test at 10%. A year's forecasts err together, so a year is one observation."""
    by_year = (advantage - advantage.mean()).groupby(years).sum().to_numpy()
    if (count := len(by_year)) < _FEWEST_YEARS:
        return "same"
    error = np.sqrt((by_year**2).sum() * count / (count - 1)) / len(advantage)
    if abs(advantage.mean()) <= stdtrit(count - 1, 0.95) * error:
        return "same"
    return "better" if advantage.mean() > 0 else "worse"


def _verdict(comparison: Comparison) -> Note:
    text = phrase(
        "For {target}, past forecasts here did {outcome} {baseline} (score {ours} against "
        "{theirs}; lower is better).",
        target=_TARGETS[comparison.target],
        outcome=_OUTCOMES[comparison.outcome],
        baseline=_BASELINES[comparison.baseline],
        ours=f"{comparison.score:.3f}",
        theirs=f"{comparison.baseline_score:.3f}",
    )
    return Note("warning" if comparison.outcome == "worse" else "info", text)


def skill_lines(summary: BacktestSummary) -> list[str]:
    """Return the summary as text for a terminal."""
    leads = [lead for lead in (1, 2, 3, 6, 12, 18) if lead in {s.horizon for s in summary.monthly}]
    scores = {(skill.model_id, skill.horizon): f"{skill.score:.3f}" for skill in summary.monthly}
    by_lead = "".join(f"{f'lead {lead}':>8}" for lead in leads)
    lines = [
        f"{summary.origins} origins, {summary.first_origin} to {summary.last_origin}",
        f"{'monthly cases':<40}{'score':>7}{'in cases':>9}{'in 50%':>8}{'in 90%':>8}{by_lead}",
    ]
    for skill in (skill for skill in summary.monthly if skill.horizon is None):
        by_lead = "".join(f"{scores.get((skill.model_id, lead), ''):>8}" for lead in leads)
        coverage = f"{skill.coverage_50:>8.0%}{skill.coverage_90:>8.0%}"
        both = f"{skill.score:>7.3f}{skill.count_score:>9,.1f}"
        lines.append(f"{skill.model_id:<40}{both}{coverage}{by_lead}")
    if summary.peak:
        lines.append(f"{'peak month':<40}{'score':>7}  within a month")
    lines += [
        f"{peak.model_id:<40}{peak.score:>7.3f}  {peak.within_one_month} of {peak.seasons}"
        for peak in summary.peak
    ]
    lines += [
        f"With two weeks of a month seen, lead {skill.horizon} scored {skill.score:.3f}, against "
        f"{skill.month_end_score:.3f} before it began."
        for skill in summary.mid_month
    ]
    lines += [
        f"{record.model_id} flagged {record.flagged} of {record.outbreaks} new outbreaks"
        + (f", {record.months_early:.1f} months ahead" if record.months_early else "")
        + f"; {record.false_alarms} of its {record.alarms} alarms were false."
        for record in summary.alarms
    ]
    return [*lines, *(note.text for note in summary.verdicts)]
