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
    """A hub's ids are `team-model`, with no other hyphen."""
    return f"denguecast-{name}"


OURS = model_id(ENSEMBLE)


def steady(candidate: str) -> str:
    """The id of a candidate's steady member. The plain id is that of its fit in fits.csv."""
    return f"{candidate}_steady"


def months_of(dates: Iterable[str]) -> pd.PeriodIndex:
    """From texts that start YYYY-MM."""
    return pd.PeriodIndex([date[:7] for date in dates], freq="M")


def last_day(month: pd.Period) -> str:
    return f"{month}-{month.days_in_month}"
