"""Run a site's fit with and without each scenario's changes, and compare the runs in pairs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.special import ndtri

from denguecast.analysis.changes import WEATHER_COLUMNS, Change, changeable_names, check_values
from denguecast.analysis.scenario_doubts import drift_warnings, fit_warnings, weather_beyond_record
from denguecast.analysis.scenario_results import (
    YEARS,
    PathSummary,
    ScenarioAnswer,
    ScenarioResult,
    ScenarioResults,
    Totals,
)
from denguecast.analysis.usual_year import analyse_repeated_year, periodic_analysis
from denguecast.core.errors import InputError, InsufficientDataError
from denguecast.core.files import to_json_types
from denguecast.core.numerics import HISTORY_MONTHS, Z_90, Array, random_stream
from denguecast.fit.adjustments import Adjustment, apply_adjustments
from denguecast.fit.fits import Fits
from denguecast.fit.full import other_immunity_fits
from denguecast.fit.immunity import immunity_years
from denguecast.fit.projection import Projection, usual_weather
from denguecast.fit.result import Fit, draw_parameters

_MONTHS = 12 * YEARS
_RUNS = 240
_QUANTILES = (0.05, 0.5, 0.95)
_RIVAL_YEARS, _MAX_RIVALS, _CLEAR_GAP = 5, 2, 0.05


@dataclass(frozen=True, eq=False)
class _Draws:
    """A fit's parameters, drawn equally under each length of immunity that the data allow."""

    projection: Projection
    immunity_years: tuple[float | None, ...]

    @classmethod
    def of(cls, fits: Fits, fit: Fit) -> "_Draws":
        variants = [fit, *other_immunity_fits(fits, fit)]
        lowest_deviance = min(variants, key=lambda variant: variant.deviance)
        variants = [
            variant
            for variant in variants
            if variant is fit or variant.is_as_good_as(lowest_deviance)
        ]
        rng, count = random_stream(fits.seed, "scenarios", fit.id), _RUNS // len(variants) + 1
        draws = [
            variant.problem.values(draw_parameters(variant, count, rng)) for variant in variants
        ]
        values = {
            name: np.concatenate([np.resize(draw[name], count) for draw in draws])
            for name in fit.values
        }
        years = sorted(
            immunity_years(variant.values) for variant in variants if "waning" in variant.values
        )
        return cls(
            Projection.of(fit.site, fit.data, values),
            tuple(round(length, 6) if math.isfinite(length) else None for length in years),
        )


def scenarios_of(fits: Fits, scenarios: Mapping[str, Sequence[Change]]) -> ScenarioResults:
    """Answer each scenario. Scenarios that use the same fit share its parameter draws."""
    data, draws_of, results = fits.best.data, cache(partial(_Draws.of, fits)), []
    past = past_counts(fits)
    for name, changes in scenarios.items():
        result = ScenarioResult(name=name, changes=tuple(changes))
        try:
            fit, *rivals = _fits_that_can_answer(fits, changes)
            current_values = fit.system.parameters._asdict() | {"imported": fit.values["imported"]}
            check_values(name, changes, current_values, fit.candidate.model.positive)
            answer = _answer_scenario(
                fits, fit, rivals, draws_of(fit), changes, np.array(past, float)
            )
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
    """Return the last ten years of the counts that were fitted, in today's way of counting."""
    return tuple(to_json_types(fits.best.data.like_for_like().cases[-_MONTHS:].round(3)))


def _fits_that_can_answer(fits: Fits, changes: Sequence[Change]) -> list[Fit]:
    changed = dict.fromkeys(change.change for change in changes)
    capable = [
        fit for fit in fits.analysed_first if changed.keys() <= set(changeable_names(fit.candidate))
    ]
    if not capable:
        raise InsufficientDataError(f"no fit of this site uses {' and '.join(changed)}")
    return capable


def _adjustments(
    fit: Fit, changes: Sequence[Change], z: Sequence[Array | float]
) -> list[Adjustment]:
    """Return the changes over the months after the last count, with each amount at its `z`."""
    first = fit.data.last.ordinal + 1
    months = first + np.arange(_MONTHS, dtype=float)
    return [
        change.adjustment(first, months, score) for change, score in zip(changes, z, strict=True)
    ]


def _run_in_pairs(projection: Projection, adjustments: Sequence[Adjustment]) -> tuple[Array, Array]:
    """Return monthly cases without and with the adjustments, each as (months, runs).

    Both use the same integration steps. Runs that overflow, or have no case in the first year
    without the adjustments, are dropped.
    """
    steps = projection.steps_needed(_MONTHS, adjustments)
    without, changed = (
        projection.cases(projection.run(_MONTHS, applied, steps)) for applied in ((), adjustments)
    )
    usable = np.isfinite(without + changed).all(axis=0) & (without[:12].sum(axis=0) > 0)
    if 2 * usable.sum() <= len(usable):
        raise InsufficientDataError("most runs of the model overflow, or have no case to change")
    return without[:, usable], changed[:, usable]


def _answer_scenario(
    fits: Fits,
    fit: Fit,
    rivals: Sequence[Fit],
    draws: _Draws,
    changes: Sequence[Change],
    past: Array,
) -> ScenarioAnswer:
    warnings = _extreme_weather_warnings(fit, changes)
    runs = draws.projection.state.shape[1]
    rng = random_stream(fits.seed, "effects of scenarios")
    z = [rng.permutation(ndtri((np.arange(runs) + 0.5) / runs)) for _ in changes]
    without, changed = _run_in_pairs(draws.projection, _adjustments(fit, changes, z))
    totals = _totals(without, changed)
    r0 = periodic_analysis(fit, fit.values).periodic_r0
    year, changed_r0 = _most_changed_r0(fit, changes, r0)
    unchanged = _summarise_paths(without, r0)
    warnings += drift_warnings(past, totals, unchanged) + fit_warnings(fits, fit, changes)
    warnings += _disagreement_warnings(fit, rivals, changes, totals[_RIVAL_YEARS - 1])
    if np.array_equal(without, changed):
        warnings.append("This scenario changes nothing in the ten years after the last count.")
    elif any(change.from_ and change.from_ <= str(fit.data.last) for change in changes):
        warnings.append(
            f"A change begins in the past. It is applied from {fit.data.last + 1} only."
        )
    return ScenarioAnswer(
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
        changed=_summarise_paths(changed, changed_r0),
        r0_year=year,
        warnings=tuple(warnings),
    )


def _totals(without: Array, changed: Array) -> tuple[Totals, ...]:
    """Return the totals up to each year: median cases, and the range of the paired ratios."""
    sums_without, sums_with = (np.cumsum(cases, axis=0)[11::12] for cases in (without, changed))
    totals = []
    for years, (cases_without, cases_with) in enumerate(
        zip(sums_without, sums_with, strict=True), start=1
    ):
        lower, upper = np.quantile(cases_with / cases_without - 1, [0.05, 0.95])
        change = np.median(cases_with) / np.median(cases_without) - 1
        totals.append(
            Totals(
                years=years,
                cases_without=np.median(cases_without),
                cases_with=np.median(cases_with),
                change=change,
                lower_90=min(lower, change),
                upper_90=max(upper, change),
            )
        )
    return tuple(totals)


def _summarise_paths(cases: Array, periodic_r0: float | None) -> PathSummary:
    return PathSummary(
        monthly=np.quantile(cases, _QUANTILES, axis=1).T.round(3).tolist(),
        highest_month=np.quantile(cases.max(axis=0), _QUANTILES).tolist(),
        periodic_r0=periodic_r0,
    )


def _extreme_weather_warnings(fit: Fit, changes: Sequence[Change]) -> list[str]:
    at_both_ends = _adjustments(fit, changes, [np.array([-Z_90, Z_90])] * len(changes))
    weather = usual_weather(fit.site, fit.data.last.ordinal + 1, _MONTHS, at_both_ends)
    changed = dict.fromkeys(WEATHER_COLUMNS.get(change.change) for change in changes)
    warnings = []
    for column, values in weather.items():
        if column in changed:
            warnings += weather_beyond_record(fit, column, values)
    return warnings


def _most_changed_r0(fit: Fit, changes: Sequence[Change], usual: float) -> tuple[int, float | None]:
    """Return the calendar year whose periodic R0 is furthest from `usual`, and that R0."""
    first = fit.data.last.ordinal + 1
    distinct_years: dict[bytes, tuple[int, list[Adjustment]]] = {}
    for january in range(first // 12 * 12, first + _MONTHS, 12):
        adjustments = [change.adjustment(first, january + np.arange(12.0)) for change in changes]
        shares = b"".join(adjustment.share.tobytes() for adjustment in adjustments)
        distinct_years.setdefault(shares, (1970 + january // 12, adjustments))
    try:
        r0_by_year = [
            (year, _periodic_r0(fit, adjustments)) for year, adjustments in distinct_years.values()
        ]
    except (ArithmeticError, InputError, np.linalg.LinAlgError):
        return 1970 + first // 12, None
    return max(r0_by_year, key=lambda pair: abs(pair[1] - usual))


def _periodic_r0(fit: Fit, year: Sequence[Adjustment]) -> float:
    weather = usual_weather(fit.site, 0, 12, year)
    repeating = {name: np.vstack([x[-HISTORY_MONTHS:], x]) for name, x in weather.items()}
    drivers = fit.site.drivers(0, 12, **repeating)
    return analyse_repeated_year(fit.system, drivers, partial(apply_adjustments, year)).periodic_r0


def _disagreement_warnings(
    fit: Fit, rivals: Sequence[Fit], changes: Sequence[Change], totals: Totals
) -> list[str]:
    """Return a warning if the next equally good fits answer outside the range of `totals`."""
    answers = []
    for rival in [other for other in rivals if other.is_as_good_as(fit)][:_MAX_RIVALS]:
        projection = Projection.of(rival.site, rival.data, rival.values)
        try:
            paths = _run_in_pairs(projection, _adjustments(rival, changes, [0.0] * len(changes)))
        except InsufficientDataError:
            continue
        change = _totals(*paths)[totals.years - 1].change
        if not totals.lower_90 - _CLEAR_GAP <= change <= totals.upper_90 + _CLEAR_GAP:
            name = f"{rival.candidate.model.name}/{rival.candidate.forcing.name}"
            answers.append(f"{name} gives {change:+z.0%}")
    text = f"Fits that are as good disagree. Over {totals.years} years, {' and '.join(answers)}."
    return [text] if answers else []
