"""The Laos thesis: stability in 10,000 random sets of parameters, and its two simulations."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FormatStrFormatter

from denguecast.analysis.analyse import analyse
from denguecast.analysis.routh import characteristic_polynomials, first_columns
from denguecast.analysis.simulate import simulate
from denguecast.core.numerics import Array, random_stream
from denguecast.models.catalogue import SIRVG
from denguecast.models.model import YEAR_DAYS
from denguecast.report.chart import Chart, legend_above, new_axes, new_figure, render_chart
from denguecast.report.formatting import number
from denguecast.report.style import BLUE, VERMILION
from denguecast.studies.section import (
    PublishedComparison,
    Section,
    StudyTable,
    format_in_full,
    parameter_list,
)

_ENDEMIC_MEANS = {"S": "0.478", "I": "0.00191", "R": "0.552", "V": "9.52", "G": "0.00120"}
_DISEASE_FREE_MEANS = {"S": "0.993", "V": "5.09"}
_STANDARD_ERRORS = 4 * 2**0.5  # four standard errors of the difference between two samples

DRAWS = 10_000
RANGES = {
    "human_recruitment": (0.00008, 0.00012),
    "vector_recruitment": (0.1, 0.5),
    "human_mortality": (0.00008, 0.00012),
    "recovery": (0.01, 0.10),
    "vector_to_human": (0.01, 0.03),
    "human_to_vector": (0.01, 0.03),
    "vector_mortality": (0.02, 0.07),
}

_SEASONS = ((185, 0.5), (180, 0.1))
_START = {"S": 1, "I": 0, "R": 0, "V": 0.5, "G": 0.5}
_IMMUNE_YEARS = 2

_OUTBREAK_START = {"S": 100_000, "I": 10, "R": 0, "V": 1000, "G": 100}
_OUTBREAK_PARAMETERS = {
    "vector_recruitment": 0.1,
    "human_mortality": 0.005,
    "recovery": 0.01,
    "vector_to_human": 0.03,
    "human_to_vector": 0.03,
    "vector_mortality": 0.02,
}


class Draws:
    """Random sets of parameters, with their equilibria as (states, draws) and their stability."""

    def __init__(self, rng: np.random.Generator) -> None:
        drawn = {name: rng.uniform(low, high, DRAWS) for name, (low, high) in RANGES.items()}
        self.parameters = SIRVG.study_parameters._replace(**drawn)
        self.r0 = SIRVG.r0(self.parameters)
        self.disease_free = np.array(np.broadcast_arrays(*SIRVG.disease_free(self.parameters)))
        self.disease_free_stable = self._is_stable(self.disease_free)
        # As in the thesis, the endemic formula is tested even where R0 is below 1.
        self.endemic = np.array(np.broadcast_arrays(*SIRVG.endemic(self.parameters)))
        self.endemic_stable = self._is_stable(self.endemic)

    def _is_stable(self, state: Array) -> Any:
        polynomials = characteristic_polynomials(SIRVG.jacobian(self.parameters, state))
        return (first_columns(polynomials) > 0).all(axis=0)


def stability_experiment(seed: int) -> Section:
    draws = Draws(random_stream(seed, "stability experiment"))
    ranges = ", ".join(
        f"{name} {format_in_full(low)} to {format_in_full(high)}"
        for name, (low, high) in RANGES.items()
    )
    free, endemic = draws.disease_free_stable, draws.endemic_stable
    matching = (free == (draws.r0 < 1)) & (endemic == (draws.r0 > 1))
    return Section(
        f"Stability in {DRAWS:,} random sets of parameters",
        (
            f"Each set is drawn uniformly from the thesis's ranges ({ranges}), and both of its "
            "equilibria are classed by their Routh tables. The class is the one that R0 predicts "
            f"in {matching.sum():,} of the {DRAWS:,}.",
            f"Our draws (seed {seed}) are not the thesis's, so a figure agrees if it is within "
            "four standard errors of the difference between two such samples.",
            "The thesis's program has K − H in one polynomial where its derivation has H − K. Our "
            "polynomials come straight from the Jacobians, and the counts show no effect of it.",
        ),
        comparisons=(*_compare_counts(draws), *_compare_means(draws)),
        tables=(_spread_table(draws),),
        charts=(_histogram(draws),),
    )


def _compare_counts(draws: Draws) -> list[PublishedComparison]:
    free, endemic = draws.disease_free_stable, draws.endemic_stable
    sampling_error = _STANDARD_ERRORS * free.std() * DRAWS**0.5
    impossible = int(((draws.r0 < 1) & (draws.endemic < 0).any(axis=0)).sum())
    below = int((draws.r0 < 1).sum())
    return [
        PublishedComparison.of(
            "Sets with a stable disease-free state", "4,607", free.sum(), sampling_error
        ),
        PublishedComparison.of(
            "Sets with a stable endemic state", "5,393", endemic.sum(), sampling_error
        ),
        PublishedComparison.of("Sets left undecided", "0", (free == endemic).sum()),
        PublishedComparison(
            "Endemic state where R0 < 1",
            "unstable",
            f"none in {impossible:,} of {below:,}",
            impossible == 0,
            "There the formula gives negative numbers of infected, which is no state at all.",
        ),
    ]


def _compare_means(draws: Draws) -> list[PublishedComparison]:
    def compare_mean(
        quantity: str, published: str, values: Array, explanation: str = ""
    ) -> PublishedComparison:
        sampling_error = _STANDARD_ERRORS * values.std() / len(values) ** 0.5
        return PublishedComparison.of(
            quantity, published, values.mean(), sampling_error, explanation
        )

    endemic, free = _stable_states(draws).values()
    p = draws.parameters
    as_printed = (p.human_to_vector * draws.endemic[1] / p.vector_mortality)[draws.endemic_stable]
    misprint = {"G": "The thesis's formula for G lacks the factor V: see the next row."}
    return [
        *(
            compare_mean(f"Mean endemic {name}", value, endemic[name], misprint.get(name, ""))
            for name, value in _ENDEMIC_MEANS.items()
        ),
        compare_mean("Mean endemic G by the printed g I/m", _ENDEMIC_MEANS["G"], as_printed),
        *(
            compare_mean(f"Mean disease-free {n}", v, free[n])
            for n, v in _DISEASE_FREE_MEANS.items()
        ),
    ]


def _stable_states(draws: Draws) -> dict[str, dict[str, Array]]:
    states = {
        "Endemic": draws.endemic[:, draws.endemic_stable],
        "Disease-free": draws.disease_free[:, draws.disease_free_stable],
    }
    return {kind: dict(zip(SIRVG.states, rows, strict=True)) for kind, rows in states.items()}


def _spread_table(draws: Draws) -> StudyTable:
    rows = tuple(
        (f"{kind} {name}", values.mean(), values.std(ddof=1), values.min(), values.max())
        for kind, states in _stable_states(draws).items()
        for name, values in states.items()
        if values.any()
    )
    return StudyTable(
        "The stable states in our draws", ("State", "Mean", "SD", "Least", "Most"), rows
    )


def _histogram(draws: Draws) -> Chart:
    axes = new_axes()
    bins = 10 ** (np.arange(-20, 24) / 10)
    for label, stable, colour in (
        ("Disease-free stable", draws.disease_free_stable, BLUE),
        ("Endemic stable", draws.endemic_stable, VERMILION),
    ):
        axes.hist(draws.r0[stable], bins.tolist(), color=colour, label=label, edgecolor="white")
    axes.set(xscale="log", xlabel="R0", ylabel="Sets of parameters")
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    legend_above(axes)
    alt = "Histogram of R0 in the random draws, coloured by which equilibrium is stable."
    return render_chart(axes, "laos-draws", "The Routh tables change class at R0 = 1", alt)


def ten_years() -> Section:
    run, waning = (
        simulate("sirvg", {"waning": rate}, days=10 * YEAR_DAYS, start=_START, forcing=_SEASONS)
        for rate in (0, 1 / (_IMMUNE_YEARS * YEAR_DAYS))
    )
    peak = run["I"].max()
    later_peak = run["I"][run["day"] >= YEAR_DAYS].max()
    recurs = later_peak >= 0.01 * peak
    later_outbreak = "yes" if recurs else "none"
    return Section(
        "Ten years of wet and dry seasons",
        (
            "Mosquito recruitment Q is 0.5 for 185 wet days and 0.1 for 180 dry days, from "
            "(S, I, R, V, G) = (1, 0, 0, 0.5, 0.5). After the first year I is never above "
            f"{number(later_peak)}: with immunity for life, the first epidemic leaves too few "
            "susceptibles for another. That is why the fitted models let immunity wane.",
            "All three studies test a forced system as if it stood still, one moment at a time. "
            "The threshold that holds through the seasons is the periodic R0, in the table below.",
        ),
        comparisons=(
            PublishedComparison.of("Peak of I", "0.0944", peak),
            PublishedComparison.of(
                "Day of the peak", "77", run["day"].to_numpy()[run["I"].argmax()]
            ),
            PublishedComparison(
                "An outbreak in a later year (1% of the first)", "none", later_outbreak, not recurs
            ),
        ),
        tables=(_threshold_table(),),
        charts=(
            _time_courses(run, YEAR_DAYS, "Years", "laos-ten-years", "Ten years of two seasons"),
            _waning_chart(run[1:], waning[1:]),
        ),
    )


def outbreak() -> Section:
    run = simulate("sirvg", _OUTBREAK_PARAMETERS, days=199, every=0.25, start=_OUTBREAK_START)
    analysis = analyse("sirvg", _OUTBREAK_PARAMETERS)
    rows = tuple((name, run[name].iloc[0], run[name].iloc[-1]) for name in SIRVG.states)
    return Section(
        "A 200-day outbreak",
        (
            f"With {parameter_list(_OUTBREAK_PARAMETERS)}. From so large a starting population "
            "nearly everybody is infected at once, which makes the equations stiff. R0 is "
            f"{number(analysis.r0)}, for the far smaller population that these births and deaths "
            "would support, so the infection then dies away.",
        ),
        tables=(
            StudyTable("The first and last of the 200 days", ("State", "Day 0", "Day 199"), rows),
        ),
        charts=(_time_courses(run, 1, "Days", "laos-outbreak", "The 200-day outbreak"),),
    )


def _threshold_table() -> StudyTable:
    periodic = analyse("sirvg", forcing=_SEASONS).periodic
    assert periodic is not None
    rows = (
        ("R0 of the dry season", periodic.r0_range[0]),
        ("R0 of the wet season", periodic.r0_range[1]),
        ("R0 at the mean Q", periodic.r0_at_mean_forcing),
        ("Periodic R0", periodic.periodic_r0),
        ("Dominant Floquet multiplier (growth in a year)", periodic.dominant_floquet_multiplier),
    )
    return StudyTable("Thresholds of the two-season run", ("Quantity", "Ours"), rows)


def _time_courses(run: pd.DataFrame, unit_days: float, unit: str, name: str, title: str) -> Chart:
    figure = new_figure(4.2, layout="constrained")
    panels = figure.subplots(2, sharex=True)
    for axes, label, states in zip(panels, ("Humans", "Mosquitoes"), ("SIR", "VG"), strict=True):
        for state in states:
            axes.plot(run["day"] / unit_days, run[state], label=state)
        axes.set_ylabel(label)
        axes.legend(ncols=3, loc="lower right", bbox_to_anchor=(1, 1))
    panels[1].set_xlabel(unit)
    alt = "The five states against time, with one epidemic near the start."
    caption = (
        "Susceptible (S), infected (I) and recovered (R) humans; susceptible (V) and infected (G) "
        "mosquitoes."
    )
    return render_chart(figure, name, title, alt, caption)


def _waning_chart(lifelong: pd.DataFrame, waning: pd.DataFrame) -> Chart:
    axes = new_axes(4.2)
    axes.plot(lifelong["day"] / YEAR_DAYS, lifelong["I"], color=BLUE, label="Immune for life")
    label = f"Immune for {_IMMUNE_YEARS} years"
    axes.plot(waning["day"] / YEAR_DAYS, waning["I"], color=VERMILION, label=label)
    axes.set(yscale="log", xlabel="Years", ylabel="Infected humans, I")
    legend_above(axes)
    alt = (
        "Infected humans on a log scale: falling year on year with lifelong immunity, and "
        "returning each wet season when it wanes."
    )
    caption = "Waning is our addition to the thesis's model."
    return render_chart(axes, "laos-waning", "The same run with waning immunity", alt, caption)
