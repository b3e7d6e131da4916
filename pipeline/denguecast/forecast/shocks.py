"""The random part of the paths, drawn so that the paths of several sites can be added up."""

import numpy as np
from scipy.special import ndtri

from denguecast.core.numerics import Array
from denguecast.data.doubtful import DoubtfulCount
from denguecast.forecast.member import LEADS

_MONTHS, _FEWEST_ERRORS = 240, 24
_RUN_MONTHS, _TRIES = 9, 12
_TAIL_DEGREES = 12
_CHANCE_OF_AN_OUTBREAK, _SHARE_KEPT, _FADES_IN_DAYS = 0.55, (0.5, 1.25), 90


def draw_shocks(
    errors: Array, paths: int, shared_rng: np.random.Generator, site_rng: np.random.Generator
) -> Array:
    """Resample a site's one-month-ahead `errors` as shocks (LEADS, paths) with variance 1.

    `errors` end with the month of the forecast. Every site has the same `shared_rng`, so path k
    takes the errors of the same past months everywhere, and two sites' paths are as correlated as
    their errors were. Where a site has no error for a month, it draws one from `site_rng`.
    """
    pairs, recent = (paths + 1) // 2, errors[::-1][:_MONTHS]
    # Normal scores of their ranks: the errors' sizes come later, in calibration.py.
    by_age, has_error = np.full(_MONTHS, np.nan), np.flatnonzero(np.isfinite(recent))
    if len(has_error) >= _FEWEST_ERRORS:
        by_age[has_error[recent[has_error].argsort()]] = ndtri(
            (np.arange(len(has_error)) + 0.5) / len(has_error)
        )

    # Runs of months keep the errors that reach one site a little after another. Each run has
    # several possible starts, of which a site takes the first that its record reaches back to.
    runs = LEADS // _RUN_MONTHS + 2
    tries = shared_rng.integers(_RUN_MONTHS - 1, _MONTHS, (_TRIES, runs, pairs))
    reached = tries <= has_error.max(initial=0)
    starts = np.take_along_axis(tries, reached.argmax(axis=0)[None], 0)[0]
    signs = shared_rng.choice([-1, 1], (runs, pairs))
    run, offset = np.divmod(np.arange(LEADS)[:, None] + np.arange(pairs) % _RUN_MONTHS, _RUN_MONTHS)
    half = signs[run, np.arange(pairs)] * by_age[starts[run, np.arange(pairs)] - offset]
    half = np.where(np.isnan(half), site_rng.standard_normal(half.shape), half)
    # A scale for each path makes Student's tails: some years are wilder than others throughout.
    half *= np.sqrt((_TAIL_DEGREES - 2) / shared_rng.chisquare(_TAIL_DEGREES, pairs))
    return np.hstack([half, -half])[:, :paths]  # mirrored pairs keep the median steady


def outbreak_factors(
    doubt: DoubtfulCount | None, days_ahead: np.ndarray, paths: int, rng: np.random.Generator
) -> Array | float:
    """Return what to multiply the expected counts (periods, paths) by, after a doubtful count.

    The forecast was made without that count, as if it were a backlog. If it was far too high, some
    paths take it for an outbreak: they keep much of the jump, which then fades.
    """
    if doubt is None or doubt.kind != "high":
        return 1.0
    is_outbreak = rng.random(paths) < _CHANCE_OF_AN_OUTBREAK
    jump = (
        is_outbreak
        * rng.uniform(*_SHARE_KEPT, paths)
        * np.log((doubt.count + 1) / (doubt.usual + 1))
    )
    remaining = np.where(days_ahead > 0, np.exp(-np.abs(days_ahead) / _FADES_IN_DAYS), 0)
    return np.asarray(np.exp(remaining[:, None] * jump))
