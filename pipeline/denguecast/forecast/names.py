"""How models and dates are written in the forecast tables."""

from collections.abc import Iterable

import pandas as pd

ENSEMBLE, MECHANISTIC = "ensemble", "mechanistic"

CLIMATOLOGY = "baseline-climatology"
SEASONAL_AR = "baseline-seasonal_ar"
PAST_PEAKS = "baseline-past_peak_months"
LAST_WEEK = "baseline-last_week"
WEEKLY_AR = "baseline-weekly_ar"
ABOVE_MEDIAN = "baseline-above_median"

CASES, WEEKLY_CASES, MID_MONTH = "cases", "weekly cases", "cases from mid-month"
PEAK_MONTH, PEAK_CASES, TOTAL, OUTBREAK = "peak month", "peak cases", "season total", "outbreak"
PEAK_WEEK, PEAK_WEEK_CASES = "peak week", "peak week cases"
NEW_OUTBREAK = "new outbreak"


def model_id(name: str) -> str:
    """Return a model's id in a hub, which must be `team-model` with no other hyphen."""
    return f"denguecast-{name}"


ENSEMBLE_ID = model_id(ENSEMBLE)


def steady_id(candidate: str) -> str:
    """Return the id of a candidate's steady member. The plain id is its fit's, in fits.csv."""
    return f"{candidate}_steady"


def months_of(dates: Iterable[str]) -> pd.PeriodIndex:
    """Return the months of texts that start with YYYY-MM."""
    return pd.PeriodIndex([date[:7] for date in dates], freq="M")


def last_day(month: pd.Period) -> str:
    return f"{month}-{month.days_in_month}"
