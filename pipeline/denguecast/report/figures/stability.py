"""The eigenvalues of the equilibria."""

from typing import Any

import numpy as np

from denguecast.analysis.site_analysis import SiteAnalysis
from denguecast.report import formatting as fmt
from denguecast.report.axis import floats
from denguecast.report.chart import Plot, legend_above, new_axes
from denguecast.report.style import BLUE, GREY, VERMILION
from denguecast.report.ticks import set_ticks

_STYLES: dict[str, dict[str, Any]] = {
    "disease-free": {"marker": "o", "color": BLUE, "fillstyle": "none", "ms": 9, "mew": 1.5},
    "endemic": {"marker": "x", "color": VERMILION, "ms": 6, "mew": 1.8},
}
_TICKS = (-10, -0.1, -0.001, 0, 0.001, 0.1, 10)
_NEAR_ZERO = 1e-5  # per day: slower than a human lifetime


def eigenvalues(analysis: SiteAnalysis) -> Plot:
    equilibria = analysis.best.constant.equilibria
    axes = new_axes(2.8, left=0.85, top=0.3)
    for equilibrium in equilibria:
        real, imaginary = _signed_log(floats(equilibrium.eigenvalues)).T
        label = f"{fmt.capital(equilibrium.kind)}: {equilibrium.verdict}"
        axes.plot(real, imaginary, linestyle="none", label=label, **_STYLES[equilibrium.kind])
    wide = max(abs(axes.dataLim.x0), abs(axes.dataLim.x1), 4) + 0.6
    tall = max(abs(axes.dataLim.y1), 2) + 0.6
    axes.axvspan(0, wide, color=VERMILION, alpha=0.07, linewidth=0)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.text(0.98, 0.96, "Growth", transform=axes.transAxes, ha="right", va="top")
    axes.text(0.02, 0.96, "Decay", transform=axes.transAxes, va="top")
    for axis in (axes.xaxis, axes.yaxis):
        set_ticks(axis, _signed_log(_TICKS), [fmt.number(tick, 1) for tick in _TICKS])
    axes.set(xlim=(-wide, wide), ylim=(-tall, tall))
    axes.set(xlabel="Real part (per day)", ylabel="Imaginary part (per day)")
    legend_above(axes, columns=2)
    verdicts = fmt.join_and(f"the {e.kind} state is {e.verdict}" for e in equilibria)
    caption = (
        "A state is stable if all its points are in the left half. A pair above and below the "
        "middle means waves. Both axes are logarithmic away from zero."
    )
    alt = f"The eigenvalues in the complex plane: {verdicts}."
    return Plot(axes, "eigenvalues", "Eigenvalues", alt, caption)


def _signed_log(rates: Any) -> Any:
    """Apply a symmetric log scale: the rates range from mosquitoes' days to people's decades."""
    return np.sign(rates) * np.log10(1 + np.abs(rates) / _NEAR_ZERO)
