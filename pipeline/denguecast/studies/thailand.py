"""The Thailand paper's two cases, and the three-season study, which uses the same equations."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from denguecast.analysis.analyse import analyse
from denguecast.analysis.constant import ConstantAnalysis, Equilibrium, analyse_constant
from denguecast.models.catalogue import SEIR
from denguecast.models.model import YEAR_DAYS
from denguecast.models.solve import solve
from denguecast.report.chart import Chart, new_figure, render_chart
from denguecast.report.formatting import number
from denguecast.report.style import BLUE, INK, VERMILION
from denguecast.studies.section import (
    PublishedComparison,
    Section,
    StudyTable,
    format_in_full,
    parameter_list,
)

_START = (0.71, 1e-4, 5e-5, 5e-5, 1e-4)
_YEARS = 400
_SHOWN_DAYS = 150

_THREE_SEASONS = {
    "other_hosts": 10_000,
    "disease_mortality": 0.00001,
    "rainy_vector_recruitment": 30_000,
    "winter_vector_recruitment": 5000,
    "summer_vector_recruitment": 12_000,
    "winter_vector_incubation": 0.08,
}

_INFECTED = ("E_h", "I_h", "E_v", "I_v")
_TRIPLES = (
    ("S_h", "E_h", "I_h"),
    ("S_h", "E_h", "E_v"),
    ("S_h", "E_h", "I_v"),
    ("S_h", "E_v", "I_v"),
    ("E_h", "E_v", "I_v"),
    ("I_h", "E_v", "I_v"),
)
_PORTRAIT_CAPTION = (
    "S_h is a share of people; the infected are per 100,000 people or mosquitoes. "
    "The ring is the start and the cross the stable equilibrium."
)


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    title: str
    parameters: Any

    @cached_property
    def analysis(self) -> ConstantAnalysis:
        return analyse_constant(SEIR, self.parameters)

    @property
    def stable_equilibrium(self) -> Equilibrium:
        return self.analysis.equilibria[-1]

    @cached_property
    def run(self) -> pd.DataFrame:
        """Return the states by day, in fine steps for the outbreak and then over centuries."""
        first_days = np.linspace(0, _SHOWN_DAYS, 301)
        days = np.union1d(first_days, np.linspace(0, _YEARS * YEAR_DAYS, 2400))
        path = solve(SEIR, self.parameters, _START, days)[:, :-2]
        return pd.DataFrame(path, index=days, columns=SEIR.states)


_STUDY = SEIR.study_parameters
CASE_1 = Case("case-1", "Case 1", _STUDY._replace(vector_to_human=0.1, human_to_vector=0.1))
CASE_2 = Case("case-2", "Case 2 as printed", _STUDY)
DOUBLED = Case("case-2-doubled", "Case 2 with multiplier 2", _STUDY._replace(multiplier=2.0))
CASES = (CASE_1, CASE_2, DOUBLED)


def equilibria() -> Section:
    printed = CASE_2.analysis
    endemic = printed.equilibria[1:]
    return Section(
        "R0 and the equilibria",
        (
            "Case 1 has both chances of transmission at 0.1. Case 2 has 0.5 to humans and 0.3 to "
            "mosquitoes, and is the paper's endemic example. As printed it is not endemic, so it "
            "is also shown with the multiplier f of biting at 2.",
            "Two more slips are put right throughout. Deaths are subtracted in the equations of "
            "the exposed, where the paper's unscaled form adds them. And a state is stable when "
            "the real parts of its eigenvalues are negative, not the imaginary parts.",
        ),
        comparisons=(
            PublishedComparison(
                "R0 of case 2",
                "above 1",
                number(printed.r0),
                printed.r0 > 1,
                "That is at f = 1. The paper gives no amplitude for f, and R0 passes 1 only where "
                f"f is above {printed.r0**-0.5:.3f}.",
            ),
            PublishedComparison(
                "Endemic susceptible share in case 2, by the paper's formula",
                "0.0005",
                number(endemic[0].state["S_h"]) if endemic else "no endemic state",
                bool(endemic) and round(endemic[0].state["S_h"], 4) == 0.0005,
                "The printed formulas have the human population N in the wrong place. Ours zero "
                "the equations, and give a real state only where R0 is above 1.",
            ),
        ),
        tables=(_equilibrium_table("Our equilibria", {c.title: c.analysis for c in CASES}),),
    )


def _equilibrium_table(caption: str, analyses: Mapping[str, ConstantAnalysis]) -> StudyTable:
    rows: tuple[Any, ...] = tuple(
        (
            f"{title}, {equilibrium.kind}",
            analysis.r0,
            equilibrium.verdict,
            " ".join("+" if row[0] > 0 else "−" for row in equilibrium.routh.rows),
            equilibrium.eigenvalues[-1].real,
            *equilibrium.state.values(),
        )
        for title, analysis in analyses.items()
        for equilibrium in analysis.equilibria
    )
    headings = ("State", "R0", "Verdict", "Routh signs", "Largest real part", *SEIR.states)
    return StudyTable(caption, headings, rows)


def time_courses() -> Section:
    figures = (_time_course, _phase_portraits, _phase_portraits_3d)
    return Section(
        "Time courses and phase portraits",
        (
            f"Every run lasts {_YEARS} years from a start of our choosing, "
            f"({', '.join(SEIR.states)}) = ({', '.join(map(format_in_full, _START))}). "
            "In cases 1 and 2 the infection is gone within months, and births then slowly replace "
            "the immune. With multiplier 2 the run spirals in to the endemic state.",
        ),
        charts=tuple(draw(case) for draw in figures for case in CASES),
    )


def three_seasons() -> Section:
    analysis = analyse("three-season", _THREE_SEASONS)
    by_title = {name.capitalize(): season for name, season in analysis.seasons.items()}
    disease_free = analysis.equilibria[0]
    return Section(
        "Each season and the whole",
        (
            "The study derives R0, both equilibria and the Routh-Hurwitz conditions for a rainy "
            "season, a winter and a summer. Our copy of it shows no parameter values, so there is "
            "no number to compare. The values here are an example of ours: the Thailand paper's "
            f"case 2, with {parameter_list(_THREE_SEASONS)}.",
            "The seasons are uncoupled, so the whole is stable without disease only if every "
            f"season is. Here the largest R0 is {number(analysis.r0)}, and the Routh table of all "
            f"{len(disease_free.state)} states finds the disease-free state "
            f"{disease_free.verdict}.",
        ),
        tables=(_equilibrium_table("The example's equilibria", by_title),),
    )


def _time_course(case: Case) -> Chart:
    figure = new_figure(3.9)
    figure.subplots_adjust(left=0.16, right=0.96, top=0.97, bottom=0.12, hspace=0.75)
    upper, lower = figure.subplots(2, height_ratios=(2, 3))
    states = _per_100k(case.run)
    upper.plot(states.index / YEAR_DAYS, states["S_h"], color=INK)
    upper.set(xlabel="Years", ylabel="$S_h$")
    endemic = case.stable_equilibrium.kind == "endemic"
    infected = states if endemic else states[states.index <= _SHOWN_DAYS]
    for state in _INFECTED:
        times = infected.index / (YEAR_DAYS if endemic else 1)
        lower.plot(times, infected[state], label=f"${state}$", linewidth=1.2)
    lower.set(xlabel="Years" if endemic else "Days", ylabel="Per 100,000")
    lower.legend(ncols=4, loc="lower right", bbox_to_anchor=(1, 1))
    alt = f"The five states against time, approaching the {case.stable_equilibrium.kind} state."
    return render_chart(figure, f"thailand-{case.name}-course", f"{case.title}: time course", alt)


def _phase_portraits(case: Case) -> Chart:
    figure = new_figure(3.7)
    figure.subplots_adjust(left=0.13, right=0.97, top=0.97, bottom=0.13, wspace=0.4, hspace=0.15)
    for axes, state in zip(figure.subplots(2, 2, sharex=True).flat, _INFECTED, strict=True):
        _draw_trajectory(axes, case, ("S_h", state))
        axes.set(xlabel="$S_h$" if state.endswith("v") else "", ylabel=f"${state}$")
        axes.locator_params(nbins=3)
    end = case.stable_equilibrium.kind
    alt = f"Susceptible humans against each infected state, ending at the {end} state."
    title = f"{case.title}: phase portraits"
    return render_chart(figure, f"thailand-{case.name}-portraits", title, alt, _PORTRAIT_CAPTION)


def _phase_portraits_3d(case: Case) -> Chart:
    figure = new_figure(5.8)
    figure.subplots_adjust(left=0.01, right=0.92, top=1, bottom=0.04, wspace=0.22, hspace=0.15)
    panels = figure.subplots(3, 2, subplot_kw={"projection": "3d"})
    for axes, states in zip(panels.flat, _TRIPLES, strict=True):
        _draw_trajectory(axes, case, states)
        for axis, state in zip((axes.xaxis, axes.yaxis, axes.zaxis), states, strict=True):
            axis.set_label_text(f"${state}$")
            axis.set_major_locator(MaxNLocator(2))
            axis.set_rotate_label(False)
            axis.labelpad = -6
            axis.pane.fill = False
        axes.tick_params(labelsize=8, pad=-3)
    end = case.stable_equilibrium.kind
    alt = f"Six views of the run, three states at a time, ending at the {end} state."
    title = f"{case.title}: 3D portraits"
    return render_chart(figure, f"thailand-{case.name}-portraits-3d", title, alt, _PORTRAIT_CAPTION)


def _draw_trajectory(axes: Any, case: Case, states: tuple[str, ...]) -> None:
    path = _per_100k(case.run)[list(states)].to_numpy().T
    end = _per_100k(pd.DataFrame([case.stable_equilibrium.state]))[list(states)].to_numpy().T
    axes.plot(
        *path, color=BLUE, linewidth=0.7 if case.stable_equilibrium.kind == "endemic" else 1.4
    )
    axes.plot(*path[:, :1], "o", color=INK, markerfacecolor="white", markersize=5)
    axes.plot(*end, "x", color=VERMILION, markeredgewidth=1.8)


def _per_100k(states: pd.DataFrame) -> pd.DataFrame:
    return states.assign(**{name: 1e5 * states[name] for name in _INFECTED})
