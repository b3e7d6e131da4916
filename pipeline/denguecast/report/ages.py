"""The page and the tables of `denguecast ages`."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from denguecast.core.files import check_closed, csv_text, write_atomically
from denguecast.fit.ages import AgeEstimate
from denguecast.report.chart import render_chart
from denguecast.report.figures.draw import plots_of
from denguecast.report.pages import render
from denguecast.report.style import our_style

FILES = ("force.csv", "force-summary.csv", "force.html")


def write_ages(folder: Path, estimates: Sequence[AgeEstimate]) -> Path:
    """Write FILES, and return the page's path."""
    with our_style():
        sites = [
            (estimate, [render_chart(*plot) for plot in plots_of(estimate)])
            for estimate in estimates
        ]
    # A note on the file, which every site has, is shown once.
    shared = [
        note for note in estimates[0].notes if all(note in estimate.notes for estimate in estimates)
    ]
    texts = (
        csv_text(pd.concat([estimate.force for estimate in estimates])),
        csv_text(
            pd.DataFrame(
                [_summary_row(estimate) for estimate in estimates], dtype=object
            ).convert_dtypes()
        ),
        render("ages.html", {"sites": sites, "estimates": estimates, "shared": shared}),
    )
    check_closed([folder / name for name in FILES])
    for name, text in zip(FILES, texts, strict=True):
        write_atomically(folder / name, text)
    return folder / FILES[-1]


def _summary_row(estimate: AgeEstimate) -> dict[str, object]:
    first, last = estimate.years or (None, None)
    row: dict[str, object] = {"site": estimate.site, "first_year": first, "last_year": last}
    row["cases"] = estimate.fitted["cases"].sum() if estimate.years else None
    for name in ("mean_force", "r0", "infected_by_nine"):
        columns = name, f"{name}_lower_90", f"{name}_upper_90"
        row |= zip(columns, getattr(estimate, name) or [None] * 3, strict=True)
    return row | {
        "reporting_ratio": estimate.reporting_ratio,
        "simulated": estimate.simulated,
        "cannot_tell": str(estimate.cannot_tell),
    }
