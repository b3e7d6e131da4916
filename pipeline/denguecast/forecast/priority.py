"""Set a site's priority from its newest count, its threshold and the counts before."""

from typing import Literal

import numpy as np

from denguecast.core.numerics import Array

Period = Literal["week", "month"]
Priority = Literal["act", "check", "watch", "routine"]
Reason = Literal[
    "over", "doubtful", "few over", "month over", "near", "rising", "under", "few", "no threshold"
]

PRIORITY_OF: dict[Reason, Priority] = {
    "over": "act",
    "doubtful": "check",
    "few over": "watch",
    "month over": "watch",
    "near": "watch",
    "rising": "watch",
    "under": "routine",
    "few": "routine",
    "no threshold": "routine",
}
FEWEST_TO_ACT: dict[Period, int] = {"week": 10, "month": 20}
_NEAR, _SHARP_RISE = 0.75, 1.5


def reason_for(counts: Array, threshold: float, median: float, period: Period) -> Reason:
    """Judge the last of the `counts`. The threshold and the median are NaN if unknown.

    Args:
        counts: The site's weeks or months up to this one, NaN where unknown or not believed.
        threshold: The period's outbreak threshold.
        median: The same period's median in earlier years.
        period: What the counts are of.
    """
    count, fewest = counts[-1], FEWEST_TO_ACT[period]
    if count < fewest / 2:
        return "few"
    if count > threshold:
        return "over" if count >= fewest else "few over"
    if count < fewest or count <= median:
        return "under" if np.isfinite(threshold) else "few"
    if count > _NEAR * threshold:
        return "near"
    before = counts[-4:-1][np.isfinite(counts[-4:-1])]
    # By more than Poisson's noise too, so that 6 and then 10 is no rise.
    if len(before) and count >= max(_SHARP_RISE * (level := before.mean()), level + 2 * level**0.5):
        return "rising"
    return "under" if np.isfinite(threshold) else "no threshold"


def periods_over(counts: Array, thresholds: Array) -> int:
    """Count the periods in a row, up to the last, that are over. An unknown count is skipped."""
    over = (counts > thresholds)[np.isfinite(counts)]
    return int(np.cumprod(over[::-1]).sum())
