"""A statistical member: drifting level + season + passing anomaly + slow cycle + recent warmth.

A Kalman filter estimates them month by month, so one pass gives the forecast from every origin and
none has seen its future. Variants run side by side, with levels that drift or stay and anomalies
that pass quickly or slowly. They are averaged by how well each had predicted up to the origin.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from denguecast.core.numerics import HISTORY_MONTHS, Array
from denguecast.data.observations import Observations
from denguecast.forecast.member import LEADS, count_variance, outcomes_from

# The state: level, the anomaly now and a month ago, the cycle's two phases, the effect of warmth,
# and 11 seasonal waves.
_LEVEL, _ANOMALY, _LAST_ANOMALY, _CYCLE, _WARMTH, _WAVES, _SIZE = 0, 1, 2, 3, 5, 6, 17
_COUNTED = [_LEVEL, _ANOMALY, _CYCLE]
_HARMONICS = np.array([1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6])
_WAVE_VARIANCES = np.array([0.5, 0.06, 0.006, 0.003, 0.002, 0.001])[_HARMONICS - 1]
_WAVE_DRIFT = 0.0002  # variance a month, of the yearly wave
_CYCLE_MONTHS, _CYCLE_DAMPING = 44, 0.95  # epidemics tend to come every three or four years
_WARMTH_PRIOR = 0.08, 0.03  # mean and sd of the log change in growth for a degree
_WARMTH_PERSISTENCE, _WARMTH_BUILDUP = 0.75, 0.82

# Kinds of level: its variance a month, and the cycle's as a multiple of the anomaly's. Around a
# level that stays, good and bad years are a cycle that turns back; elsewhere they are drift.
_LEVELS = (0.0003, 0.16), (0.01, 0), (0.03, 0)
_VARIANTS = product(_LEVELS, (0.7, 0.92), (0.1, 0.4), (0.15, 0.25, 0.4), (0.003, 0.04))
_DRIFT, _CYCLE_NOISE, _PERSISTENCE, _MOMENTUM, _ANOMALY_SD, _NOISE = np.transpose(
    [(*level, *others) for level, *others in _VARIANTS]
)
# The likelihood sees only a month ahead, so errors up to a year ahead count too, once there are
# two years to forecast from.
_FIRST_SCORED, _SCORED_LEADS, _EVIDENCE_PER_ORIGIN = 24, 12, 0.2


class StateSpaceMember:
    id = "state_space"

    def __init__(self, data: Observations) -> None:
        self._data = data
        self._design = _design_ahead(data.calendar[0], *_warmth(data))
        means, likelihood = self._filter()
        # (origins, variants, leads): the parts that move by each variant's rule, and the others.
        centres = np.einsum("ovi,vhi->ovh", means[..., :_WARMTH], _dynamics().response)
        centres += means[..., _WARMTH:] @ self._design[..., _WARMTH:].mT
        evidence = likelihood + _evidence_from_errors(data, centres)
        weights = np.exp(evidence - evidence.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        self._centres = np.maximum(np.einsum("ov,ovh->oh", weights, centres), 0)

    def hindcasts(self, origins: np.ndarray) -> Array:
        return np.asarray(self._centres[origins])

    def _filter(self) -> tuple[Array, Array]:
        """Run the Kalman filter, and return the states and the log likelihoods.

        The states are for each origin's first forecast month, (origins, variants, state). The log
        likelihoods are up to each origin, (origins, variants).
        """
        counts, variants = self._data.log_cases, len(_DRIFT)
        transition, drift = _dynamics().transition, _dynamics().drift
        prior = np.diag([100, 0.36, 0.36, 0, 0, _WARMTH_PRIOR[1] ** 2, *_WAVE_VARIANCES])
        prior[_ANOMALY, _LAST_ANOMALY] = prior[_LAST_ANOMALY, _ANOMALY] = 0.32
        covariance = np.tile(prior, (variants, 1, 1))
        for phase in (_CYCLE, _CYCLE + 1):
            covariance[:, phase, phase] = drift[:, phase, phase] / (1 - _CYCLE_DAMPING**2)
        means = np.zeros((len(counts) + 1, variants, _SIZE))
        means[0, :, _WARMTH] = _WARMTH_PRIOR[0]
        likelihood, transposed = np.zeros((len(counts) + 1, variants)), transition.mT.copy()
        for month, count in enumerate(counts):
            mean, row = means[month], self._design[month, 0]
            likelihood[month + 1] = likelihood[month]
            if np.isfinite(count):
                expected, with_state = mean @ row, covariance @ row
                variance = with_state @ row + _NOISE + count_variance((count + expected) / 2)
                gain = with_state / variance[:, None]
                mean = mean + gain * (count - expected)[:, None]
                covariance -= gain[:, :, None] * with_state[:, None, :]
                likelihood[month + 1] -= ((count - expected) ** 2 / variance + np.log(variance)) / 2
            means[month + 1] = (transition @ mean[:, :, None])[:, :, 0]
            covariance = transition @ covariance @ transposed + drift
        return means, likelihood


class _Dynamics(NamedTuple):
    """The matrices of the state equation, with the variants along the first axis."""

    transition: Array
    drift: Array
    """The covariance that a month adds to the state."""
    response: Array
    """What level, anomaly and cycle in the first month add to the log count at each lead."""


@cache
def _dynamics() -> _Dynamics:
    transition, angle = np.tile(np.eye(_SIZE), (len(_DRIFT), 1, 1)), 2 * np.pi / _CYCLE_MONTHS
    transition[:, _ANOMALY, _ANOMALY] = _PERSISTENCE + _MOMENTUM
    transition[:, _ANOMALY, _LAST_ANOMALY] = -_PERSISTENCE * _MOMENTUM
    transition[:, _LAST_ANOMALY] = np.eye(_SIZE)[_ANOMALY]
    cos, sin, cycle = np.cos(angle), np.sin(angle), slice(_CYCLE, _CYCLE + 2)
    transition[:, cycle, cycle] = _CYCLE_DAMPING * np.array([[cos, sin], [-sin, cos]])
    drift = np.zeros((len(_DRIFT), _SIZE))
    drift[:, _LEVEL], drift[:, _ANOMALY] = _DRIFT, _ANOMALY_SD**2
    drift[:, cycle] = (_CYCLE_NOISE * _ANOMALY_SD**2)[:, None]
    drift[:, _WAVES : _WAVES + 2] = _WAVE_DRIFT

    moving = transition[:, :_WARMTH, :_WARMTH]
    powers = np.stack([np.linalg.matrix_power(moving, lead) for lead in range(LEADS)], axis=1)
    response = powers[:, :, _COUNTED].sum(axis=2)
    return _Dynamics(transition, drift[..., None] * np.eye(_SIZE), response)


def _evidence_from_errors(data: Observations, centres: Array) -> Array:
    """Return log weights (origins, variants) from the absolute errors known at each origin."""
    outcomes = outcomes_from(data, np.arange(len(centres)), _SCORED_LEADS)
    outcomes[:_FIRST_SCORED] = np.nan
    total = np.zeros((len(centres) + _SCORED_LEADS, centres.shape[1]))
    count = np.zeros((len(total), 1))
    for lead, outcome in enumerate(outcomes.T[..., None]):
        once_known = slice(lead + 1, lead + 1 + len(centres))
        total[once_known] += np.nan_to_num(np.abs(outcome - np.maximum(centres[:, :, lead], 0)))
        count[once_known] += np.isfinite(outcome) / _SCORED_LEADS
    total, count = (sums.cumsum(axis=0)[: len(centres)] for sums in (total, count))
    return np.asarray(-_EVIDENCE_PER_ORIGIN * count * np.log(total + 1))


def _design_ahead(first_month: int, warmth: Array, recent: Array) -> Array:
    """Return what each part of the state adds to a month's log count: (origins, LEADS, state)."""
    rows = np.zeros((len(warmth), LEADS, _SIZE))
    rows[..., _COUNTED] = 1
    for lead in range(LEADS):
        rows[:, lead, _WARMTH] = warmth
        warmth = _WARMTH_BUILDUP * warmth + recent * _WARMTH_PERSISTENCE**lead
    phases = np.arange(len(_HARMONICS)) % 2 * (np.pi / 2)
    waves = np.cos(np.arange(12)[:, None] * _HARMONICS * (np.pi / 6) - phases)
    calendar = (first_month + np.arange(len(rows))[:, None] + np.arange(LEADS)) % 12
    rows[..., _WAVES:] = waves[calendar]
    return rows


def _warmth(data: Observations) -> tuple[Array, Array]:
    """Return each origin's accumulated temperature anomaly, and its latest anomaly.

    A departure is from that calendar month's mean so far, averaged over two months. It adds to
    growth, and so builds up and fades as the anomaly does.
    """
    temperature = data.temperature_c[HISTORY_MONTHS:]
    departure = np.zeros(len(data) + 2)
    for first in range(12):
        same_month = temperature[first::12]
        so_far = np.nancumsum(same_month) / np.maximum(np.cumsum(np.isfinite(same_month)), 1)
        departure[2 + first :: 12] = np.nan_to_num(same_month - so_far)
    recent = np.clip((departure[1:] + departure[:-1]) / 2, -3, 3)
    built_up = np.zeros(len(data) + 1)
    for origin in range(1, len(built_up)):
        built_up[origin] = _WARMTH_BUILDUP * built_up[origin - 1] + recent[origin]
    return built_up, recent * _WARMTH_PERSISTENCE
