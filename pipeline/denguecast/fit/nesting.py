"""Which candidates are special cases of others, and at what values."""

import math
from collections.abc import Callable, Mapping

from denguecast.fit.candidate import Candidate
from denguecast.models.filter import Gains
from denguecast.models.model import YEAR_DAYS

Values = Mapping[str, float]

_NO_SEASONS = {
    "amplitude": 0.0,
    "second_amplitude": 0.0,
    "temperature_effect": 0.0,
    "rain_effect": 0.0,
    "rain_damping": 0.0,
    "winter_level": 1.0,
    "summer_level": 1.0,
}


def _harmonics_of(amplitude: float, peak: float) -> Values:
    """Return the values at which `two-harmonics` is close to a cosine that peaks on day `peak`.

    log(1 + amplitude cos x) is 2r cos x - r² cos 2x, plus a constant and terms from r³ on.
    """
    r = amplitude / (1 + math.sqrt(1 - amplitude**2))
    return {
        "amplitude": 2 * r,
        "delay": peak % YEAR_DAYS,
        "second_amplitude": r**2,
        "second_delay": (peak + YEAR_DAYS / 4) % (YEAR_DAYS / 2),
    }


def _peak_day(sine: Values) -> float:
    return (sine["delay"] + YEAR_DAYS / 4) % YEAR_DAYS


def _rise_day(cosine: Values) -> float:
    return (cosine["delay"] - YEAR_DAYS / 4) % YEAR_DAYS


# By (inner, outer) forcing: a function from the inner's values to those that differ in the outer.
_SPECIAL_CASES: dict[tuple[str, str], Callable[[Values], Values]] = {
    ("sine", "cosine"): lambda v: {"delay": _peak_day(v)},
    ("sine", "sine-free-period"): lambda v: {"period": YEAR_DAYS},
    ("cosine", "sine-free-period"): lambda v: {"period": YEAR_DAYS, "delay": _rise_day(v)},
    ("sine", "two-harmonics"): lambda v: _harmonics_of(v["amplitude"], _peak_day(v)),
    ("cosine", "two-harmonics"): lambda v: _harmonics_of(v["amplitude"], v["delay"]),
    ("rainfall", "rainfall-temperature"): lambda v: {"temperature_effect": 0.0},
    ("first-rains", "first-rains-temperature"): lambda v: {"temperature_effect": 0.0},
    ("two-harmonics", "season-rainfall"): lambda v: {"rain_effect": 0.0},
}


def contains(outer: Candidate, inner: Candidate) -> bool:
    """Return whether `inner` is `outer` with a simpler forcing, or with the filter turned off."""
    if outer.model is not inner.model:
        return False
    if outer.forcing.name == inner.forcing.name:
        return (outer.method, inner.method) == ("filtered", "trajectory")
    pair = inner.forcing.name, outer.forcing.name
    return outer.method == inner.method and (pair[0] == "constant" or pair in _SPECIAL_CASES)


def as_special_case(outer: Candidate, inner: Candidate, values: Values) -> dict[str, float]:
    """Return the values at which `outer` behaves as `inner` does at `values`.

    Parameters of `outer` that then have no effect are left out.
    """
    if outer.method != inner.method:
        return {**values, **dict.fromkeys(Gains._fields, 0.0)}
    if inner.forcing.name == "constant":
        return {**values, **_NO_SEASONS}
    return {**values, **_SPECIAL_CASES[inner.forcing.name, outer.forcing.name](values)}
