"""The Thailand paper's Routh-Hurwitz conditions, over ranges of its parameters."""

import numpy as np

from denguecast.analysis.routh import characteristic_polynomials, first_columns
from denguecast.core.numerics import Array
from denguecast.models.catalogue import SEIR
from denguecast.models.equations import block
from denguecast.report.chart import Chart, new_figure, render_chart
from denguecast.report.style import GREY, INK
from denguecast.studies.section import Section, StudyTable

_RANGES = {
    "multiplier": (0.2, 3.0),
    "vector_recruitment": (1000.0, 40_000.0),
    "vector_mortality": (0.025, 0.1),
}
_POINTS = 400


class Sweep:
    """The Routh tables' first columns, without their leading 1, over one parameter's range.

    `quartic` is for the disease-free state. `quintic` is for the endemic state, and is NaN where
    that does not exist. Both are (conditions, values).
    """

    def __init__(self, parameter: str) -> None:
        self.parameter, self.values = parameter, np.linspace(*_RANGES[parameter], _POINTS)
        parameters = SEIR.study_parameters._replace(**{parameter: self.values})
        # Without disease, one root is minus the death rate. The infected states give the others.
        free = SEIR.jacobian(parameters, SEIR.disease_free(parameters))
        endemic = SEIR.jacobian(parameters, SEIR.endemic(parameters))
        self.quartic, quintic = (
            first_columns(characteristic_polynomials(matrices))[1:]
            for matrices in (block(free, SEIR.infected, SEIR.infected), endemic)
        )
        self.r0 = SEIR.r0(parameters)
        self.quintic = np.where(self.r0 > 1, quintic, np.nan)


def routh_hurwitz() -> Section:
    sweeps = [Sweep(parameter) for parameter in _RANGES]
    rows = tuple(
        (
            sweep.parameter,
            _count_stable(sweep.quartic, sweep.r0 < 1),
            _count_stable(sweep.quartic, sweep.r0 > 1),
            _count_stable(sweep.quintic, sweep.r0 > 1),
        )
        for sweep in sweeps
    )
    headings = ("Swept", "Disease-free, R0 < 1", "Disease-free, R0 > 1", "Endemic, R0 > 1")
    return Section(
        "Routh-Hurwitz conditions",
        (
            "From case 2, one parameter at a time is moved over a range of our choosing. A state "
            "is stable where every entry in the first column of its Routh table is positive, "
            "which is what the Routh-Hurwitz inequalities say.",
            "The polynomials are derived afresh. The paper's Jacobian leaves out the terms that "
            "come from susceptible mosquitoes being 1 − E_v − I_v, and the constant of its quartic "
            "has a wrong sign: it is a positive multiple of 1 − R0.",
        ),
        tables=(StudyTable("Points at which all the conditions hold", headings, rows),),
        charts=(_chart(sweeps, "quartic", "disease-free"), _chart(sweeps, "quintic", "endemic")),
    )


def _count_stable(column: Array, among: np.ndarray) -> str:
    stable = np.asarray((column > 0).all(axis=0))
    return f"{stable[among].sum()} of {among.sum()}"


def _chart(sweeps: list[Sweep], polynomial: str, state: str) -> Chart:
    figure = new_figure(5.4)
    figure.subplots_adjust(left=0.12, right=0.95, top=0.93, bottom=0.09, hspace=0.55)
    panels = figure.subplots(len(sweeps))
    for axes, sweep in zip(panels, sweeps, strict=True):
        column = getattr(sweep, polynomial)
        for row, entry in enumerate(column, start=1):
            scaled = entry / np.nanmax(np.abs(entry))
            axes.plot(sweep.values, scaled, label=f"$s^{len(column) - row}$")
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.axvline(sweep.values[np.abs(sweep.r0 - 1).argmin()], color=GREY, linestyle=":")
        axes.set(xlabel=sweep.parameter, xlim=sweep.values[[0, -1]])
        axes.locator_params(axis="x", nbins=5)
    panels[0].legend(ncols=5, loc="lower center", bbox_to_anchor=(0.5, 1.02))
    alt = (
        f"Entries of the Routh table at the {state} state against three parameters. The last "
        "entry reaches zero where R0 is 1."
    )
    caption = (
        "Each row's first entry, as a share of its largest size; those that hardly change overlap "
        "at 1. R0 is 1 at the dotted line."
    )
    title = f"The {polynomial} at the {state} state"
    return render_chart(figure, f"thailand-routh-{state}", title, alt, caption)
