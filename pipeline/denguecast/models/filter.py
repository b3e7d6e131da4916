"""The filter: how a month's count corrects the state."""

import math
from typing import Any, NamedTuple

# One wild count, or a long run of errors of one sign, must not throw the state out of the range
# that the fixed step can integrate.
_LARGEST_ERROR = 4.0
_LARGEST_ANOMALY = 1.5


class Gains(NamedTuple):
    """How the filter shares out a month's error in log(1 + cases). All zeros turn it off."""

    gain: Any = 0.0
    transmission_gain: Any = 0.0
    reporting_gain: Any = 0.0
    memory: Any = 0.0


def correction(
    error: float, gains: Gains, log_reporting: float, anomaly: float
) -> tuple[float, float, float]:
    """Return a factor for the infected, and the new log reporting fraction and log anomaly.

    The anomaly is the factor by which transmission differs from its usual level.
    """
    error = min(max(error, -_LARGEST_ERROR), _LARGEST_ERROR)
    anomaly = gains.memory * anomaly + gains.transmission_gain * error
    # No more than all infections can be reported: beyond that, there must be more infected.
    to_reporting = min(gains.reporting_gain * error, -log_reporting)
    return (
        math.exp(gains.gain * error - to_reporting),
        log_reporting + to_reporting,
        min(max(anomaly, -_LARGEST_ANOMALY), _LARGEST_ANOMALY),
    )
