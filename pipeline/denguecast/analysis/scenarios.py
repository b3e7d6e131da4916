"""Run a site's fit with and without each scenario's changes, and compare the runs in pairs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.special import ndtri

from denguecast.analysis.changes import WEATHER_COLUMNS, Change, can_change, check_values
from denguecast.analysis.scenario_doubts import doubts_of_fit, drift, weather_beyond_record
from denguecast.analysis.scenario_results import (
    YEARS,
    Answer,
    Outcome,
    ScenarioResult,
    ScenarioResults,
    Totals,
)
from denguecast.analysis.usual_year import periodic_analysis, repeated_year
from denguecast.core.errors import InputError, InsufficientDataError
from denguecast.core.files import plain
from denguecast.core.numerics import HISTORY_MONTHS, Z_90, Array, random_stream
from denguecast.fit.adjustments import Adjustment, apply_adjustments
from denguecast.fit.fits import Fits
from denguecast.fit.full import other_immunity_fits
from denguecast.fit.immunity import immunity_years
from denguecast.fit.projection import Projection, usual_weather
from denguecast.fit.result import Fit, draw_parameters

_MONTHS = 12 * YEARS
_RUNS = 240
_POINTS = (0.05, 0.5, 0.95)
_RIVAL_YEARS, _MOST_RIVALS, _CLEAR_GAP = 5, 2, 0.05


@dataclass(frozen=True, eq=False)
class _Draws:
    """A fit's parameters, drawn equally under each length of immunity that the data allow."""

    projection: Projection
    immunity_years: tuple[float | None, ...]

    @classmethod
    def of(cls, fits: Fits, fit: Fit) -> "_Draws":
        lengths = [fit, *other_immunity_fits(fits, fit)]
        closest = min(lengths, key=lambda each: each.deviance)
        lengths = [each for each in lengths if each is fit or each.is_as_good_as(closest)]
        rng, count = random_stream(fits.seed, "scenarios", fit.id), _RUNS // len(lengths) + 1
        drawn = [each.problem.values(draw_parameters(each, count, rng)) for each in lengths]
        values = {n: np.concatenate([np.resize(d[n], count) for d in drawn]) for n in fit.values}
        years = sorted(immunity_years(each.values) for each in lengths if "waning" in each.values)
        return cls(
            Projection.of(fit.site, fit.data, values),
            tuple(round(each, 6) if math.isfinite(each) else None for each in years),
        )


def scenarios_of(fits: Fits, scenarios: Mapping[str, Sequence[Change]]) -> ScenarioResults:
    """Answer each scenario. Those that one fit answers share its draws."""
    data, draws_of, results = fits.best.data, cache(partial(_Draws.of, fits)), []
    past = past_counts(fits)
    for name, changes in scenarios.items():
        result = ScenarioResult(name=name, changes=tuple(changes))
        try:
            fit, *rivals = _fits_that_can_answer(fits, changes)
            now = fit.system.parameters._asdict() | {"imported": fit.values["imported"]}
            check_values(name, changes, now, fit.candidate.model.positive)
            answer = _answer(fits, fit, rivals, draws_of(fit), changes, np.array(past, float))
            results.append(result.model_copy(update={"answer": answer}))
        except InsufficientDataError as reason:
            results.append(result.model_copy(update={"cannot_tell": str(reason)}))
    return ScenarioResults(
        simulated=fits.series.simulated,
        first_month=str(data.last + 1),
        past=past,
        scenarios=tuple(results),
    )


def past_counts(fits: Fits) -> tuple[float | None, ...]:
    """Return the fitted counts of the last ten years, as they are counted today."""
    return tuple(plain(fits.best.data.like_for_like().cases[-_MONTHS:].round(3)))


def _fits_that_can_answer(fits: Fits, changes: Sequence[Change]) -> list[Fit]:
    changed = dict.fromkeys(each.change for each in changes)
    able = [fit for fit in fits.analysed_first if changed.keys() <= set(can_change(fit.candidate))]
    if not able:
        raise InsufficientDataError(f"no fit of this site uses {' and '.join(changed)}")
    return able


def _adjustments(
    fit: Fit, changes: Sequence[Change], z: Sequence[Array | float]
) -> list[Adjustment]:
    """Through the months after the last count, with each amount at its `z`."""
    first = fit.data.last.ordinal + 1
    months = first + np.arange(_MONTHS, dtype=float)
    return [change.adjustment(first, months, at) for change, at in zip(changes, z, strict=True)]


def _paired(projection: Projection, adjustments: Sequence[Adjustment]) -> tuple[Array, Array]:
    """Return monthly cases without and with, in the same steps: (months, runs that have cases)."""
    steps = projection.steps_needed(_MONTHS, adjustments)
    without, changed = (
        projection.cases(projection.run(_MONTHS, each, steps)) for each in ((), adjustments)
    )
    usable = np.isfinite(without + changed).all(axis=0) & (without[:12].sum(axis=0) > 0)
    if 2 * usable.sum() <= len(usable):
        raise InsufficientDataError("most runs of the model overflow, or have no case to change")
    return without[:, usable], changed[:, usable]


def _answer(
    fits: Fits,
    fit: Fit,
    rivals: Sequence[Fit],
    draws: _Draws,
    changes: Sequence[Change],
    past: Array,
) -> Answer:
    warnings = _beyond_record(fit, changes)
    runs = draws.projection.state.shape[1]
    rng = random_stream(fits.seed, "effects of scenarios")
    z = [rng.permutation(ndtri((np.arange(runs) + 0.5) / runs)) for _ in changes]
    without, changed = _paired(draws.projection, _adjustments(fit, changes, z))
    totals = _totals(without, changed)
    r0 = periodic_analysis(fit, fit.values).periodic_r0
    year, changed_r0 = _most_changed_r0(fit, changes, r0)
    unchanged = _outcome(without, r0)
    warnings += drift(past, totals, unchanged) + doubts_of_fit(fits, fit, changes)
    warnings += _disagreements(fit, rivals, changes, totals[_RIVAL_YEARS - 1])
    if np.array_equal(without, changed):
        warnings.append("This scenario changes nothing in the ten years after the last count.")
    elif any(each.from_ and each.from_ <= str(fit.data.last) for each in changes):
        warnings.append(
            f"A change begins in the past. It is applied from {fit.data.last + 1} only."
        )
    return Answer(
        candidate=fit.id,
        model=fit.candidate.model.name,
        forcing=fit.candidate.forcing.name,
        method=fit.candidate.method,
        aicc_behind=fit.aicc - fits.best.aicc,
        r2_free_running=fit.r2_free_running,
        immunity_years=draws.immunity_years,
        runs=without.shape[1],
        totals=totals,
        without=unchanged,
        changed=_outcome(changed, changed_r0),
        r0_year=year,
        warnings=tuple(warnings),
    )


def _totals(without: Array, changed: Array) -> tuple[Totals, ...]:
    """The cases are medians, and the range is of the ratios within pairs of runs."""
    before, after = (np.cumsum(cases, axis=0)[11::12] for cases in (without, changed))
    totals = []
    for years, (ours, theirs) in enumerate(zip(before, after, strict=True), start=1):
        lower, upper = np.quantile(theirs / ours - 1, [0.05, 0.95])
        change = np.median(theirs) / np.median(ours) - 1
        totals.append(
            Totals(
                years=years,
                cases_without=np.median(ours),
                cases_with=np.median(theirs),
                change=change,
                lower_90=min(lower, change),
                upper_90=max(upper, change),
            )
        )
    return tuple(totals)


def _outcome(cases: Array, periodic_r0: float | None) -> Outcome:
    return Outcome(
        monthly=np.quantile(cases, _POINTS, axis=1).T.round(3).tolist(),
        highest_month=np.quantile(cases.max(axis=0), _POINTS).tolist(),
        periodic_r0=periodic_r0,
    )


def _beyond_record(fit: Fit, changes: Sequence[Change]) -> list[str]:
    at_both_ends = _adjustments(fit, changes, [np.array([-Z_90, Z_90])] * len(changes))
    weather = usual_weather(fit.site, fit.data.last.ordinal + 1, _MONTHS, at_both_ends)
    changed = dict.fromkeys(WEATHER_COLUMNS.get(each.change) for each in changes)
    return [w for c in weather if c in changed for w in weather_beyond_record(fit, c, weather[c])]


def _most_changed_r0(fit: Fit, changes: Sequence[Change], usual: float) -> tuple[int, float | None]:
    """Return the calendar year whose periodic R0 is furthest from `usual`, and that R0."""
    first = fit.data.last.ordinal + 1
    by_shares: dict[bytes, tuple[int, list[Adjustment]]] = {}
    for january in range(first // 12 * 12, first + _MONTHS, 12):
        year = [each.adjustment(first, january + np.arange(12.0)) for each in changes]
        shares = b"".join(each.share.tobytes() for each in year)
        by_shares.setdefault(shares, (1970 + january // 12, year))
    try:
        found = [(number, _periodic_r0(fit, year)) for number, year in by_shares.values()]
    except (ArithmeticError, InputError, np.linalg.LinAlgError):
        return 1970 + first // 12, None
    return max(found, key=lambda each: abs(each[1] - usual))


def _periodic_r0(fit: Fit, year: Sequence[Adjustment]) -> float:
    weather = usual_weather(fit.site, 0, 12, year)
    repeating = {name: np.vstack([x[-HISTORY_MONTHS:], x]) for name, x in weather.items()}
    drivers = fit.site.drivers(0, 12, **repeating)
    return repeated_year(fit.system, drivers, partial(apply_adjustments, year)).periodic_r0


def _disagreements(
    fit: Fit, rivals: Sequence[Fit], changes: Sequence[Change], ours: Totals
) -> list[str]:
    """Return a warning if the next equally good fits give answers outside our range."""
    answers = []
    for rival in [each for each in rivals if each.is_as_good_as(fit)][:_MOST_RIVALS]:
        projection = Projection.of(rival.site, rival.data, rival.values)
        try:
            paths = _paired(projection, _adjustments(rival, changes, [0.0] * len(changes)))
        except InsufficientDataError:
            continue
        change = _totals(*paths)[ours.years - 1].change
        if not ours.lower_90 - _CLEAR_GAP <= change <= ours.upper_90 + _CLEAR_GAP:
            name = f"{rival.candidate.model.name}/{rival.candidate.forcing.name}"
            answers.append(f"{name} gives {change:+z.0%}")
    text = f"Fits that are as good disagree. Over {ours.years} years, {' and '.join(answers)}."
    return [text] if answers else []
