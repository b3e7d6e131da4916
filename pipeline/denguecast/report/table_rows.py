"""The rows of the tables on a site's page that combine several results."""

from typing import Any

from denguecast.forecast import names
from denguecast.forecast.results import Backtest
from denguecast.forecast.summary import MonthlySkill, SeasonSkill
from denguecast.report.results import Row, SiteResults, rows_of

COMPARED = (
    names.ENSEMBLE_ID,
    names.model_id(names.MECHANISTIC),
    names.SEASONAL_AR,
    names.CLIMATOLOGY,
)
"""The forecast, and the methods that it is compared with."""

QUANTITIES = {
    "cases": "Cases",
    "rainfall_mm": "Rain",
    "temperature_c": "Temperature",
    "population": "Population",
}
_PUBLISHED_SHOWN = 12


def coming_months(site: SiteResults) -> list[Row]:
    outlooks = {outlook.month: outlook for outlook in site.forecast.summary.months}
    rows = rows_of(site.forecast.monthly.assign(month=site.forecast.monthly.index.astype(str)))
    return [row | {"outlook": outlooks[row["month"]]} for row in rows]


def ranking(site: SiteResults) -> list[Row]:
    """Return the rows of fits.csv, with the backtest's score and rank for those that have one."""
    rows: list[Row] = []
    for fit in site.fits.ranked:
        skill = site.backtest.skill(names.model_id(fit["candidate"]))
        rows.append(fit | {"score": skill.score if skill else None, "score_rank": None})
    scored = [row for row in rows if row["score"] is not None]
    for row in scored:
        row["score_rank"] = 1 + sum(other["score"] < row["score"] for other in scored)
    return rows


def skills(backtest: Backtest) -> list[Row]:
    """Return the backtest's scores for each of COMPARED: over all leads, and at each."""
    leads = sorted({skill.horizon for skill in backtest.summary.monthly if skill.horizon})
    return [
        {"overall": overall, "by_lead": {lead: backtest.skill(model, lead) for lead in leads}}
        for model in COMPARED
        if (overall := backtest.skill(model))
    ]


def season_skill_rows(backtest: Backtest) -> dict[str, dict[str, SeasonSkill]]:
    """Return the backtest's scores for whole seasons, by model and target."""
    by_model: dict[str, dict[str, SeasonSkill]] = {model: {} for model in COMPARED}
    for skill in backtest.summary.seasons:
        model = names.CLIMATOLOGY if skill.model_id == names.PAST_PEAKS else skill.model_id
        if model in by_model:
            by_model[model][skill.target] = skill
    return {model: skills for model, skills in by_model.items() if skills}


def weekly_skills(backtest: Backtest) -> dict[str, dict[int | None, MonthlySkill]]:
    """Return the backtest's weekly scores, by model and weeks ahead."""
    by_model: dict[str, dict[int | None, MonthlySkill]] = {}
    for skill in backtest.summary.weekly:
        by_model.setdefault(skill.model_id, {})[skill.horizon] = skill
    return by_model


def published_record(site: SiteResults) -> dict[str, Any] | None:
    """Return the coverage of published forecasts, and the latest ones in full."""
    rows = site.record.rows
    if rows.empty:
        return None
    rows = rows.assign(
        inside=rows["observed"].between(rows["lower_90"], rows["upper_90"]),
        weekly=rows["target"] == names.WEEKLY_CASES,
    )
    forecasts = [
        {
            "made": day,
            "inside": part["inside"].sum(),
            "score": part["score"].mean(),
            "periods": rows_of(part),
        }
        for day, part in rows.groupby("counts_to")
    ]
    return {
        "forecasts": len(forecasts),
        "periods": len(rows),
        "inside": rows["inside"].sum(),
        "latest": forecasts[::-1][:_PUBLISHED_SHOWN],
    }


def data_coverage(site: SiteResults) -> list[Row]:
    table = site.series.table
    return [
        {
            "quantity": name,
            "known": table[column].count(),
            "missing": table[column].isna().sum(),
            "first": table[column].first_valid_index(),
            "last": table[column].last_valid_index(),
        }
        for column, name in QUANTITIES.items()
    ]
