"""Sparing Snakemake's scheduler some needless work.

Under any limit on jobs a second, each finished job adds a timer that wakes the scheduler every
second for the rest of the run (Snakemake 9.27), so its work grows faster than the number of sites.
Our jobs never come near the default limit, but no flag or profile can switch it off. A limit that
the user has set is kept.
"""

from typing import Any

_DEFAULT = (100, 1)  # jobs, seconds


def without_default_limit(limit: Any) -> Any:
    return None if limit and (limit.max_jobs, limit.timespan) == _DEFAULT else limit


def drop_default_limit(scheduler: Any) -> None:
    if limiter := getattr(scheduler, "job_rate_limiter", None):
        scheduler.job_rate_limiter = without_default_limit(limiter)
