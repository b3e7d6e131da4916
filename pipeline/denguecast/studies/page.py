"""Write one page with every experiment of the three studies, and the published results."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from denguecast.core.files import write_atomically
from denguecast.data.series import SiteSeries
from denguecast.report.pages import render
from denguecast.report.style import our_style
from denguecast.studies import laos, rain, thailand
from denguecast.studies.routh_hurwitz import routh_hurwitz
from denguecast.studies.section import Section


@dataclass(frozen=True)
class Study:
    model: str
    title: str
    source: str
    sections: tuple[Section, ...]


def write_reproduction(folder: Path, seed: int, sites: Sequence[SiteSeries] = ()) -> Path:
    """Write index.html and figures/ into `folder`. Real `sites` are plotted against their rain."""
    with our_style():
        studies = _studies(seed, sites)
    sections = [section for study in studies for section in study.sections]
    comparisons = [comparison for section in sections for comparison in section.comparisons]
    template = Path(__file__).with_name("reproduction.html")
    page = render(template, {"studies": studies, "comparisons": comparisons})
    for section in sections:
        for chart in section.charts:
            chart.save(folder / "figures")
    write_atomically(folder / "index.html", page)
    return folder / "index.html"


def _studies(seed: int, sites: Sequence[SiteSeries]) -> tuple[Study, ...]:
    years = rain.usual_years(sites)
    return (
        Study(
            "sirvg",
            "Laos",
            "Thanavanh, A mathematical model for seasonal patterns of Dengue fever in Laos. MSc "
            "thesis, Flinders University, 2018.",
            (laos.stability_experiment(seed), laos.ten_years(), laos.outbreak()),
        ),
        Study(
            "seir",
            "Thailand",
            "Effect of Rainfall for the Dynamical Transmission Model of the Dengue Disease in "
            "Thailand. Computational and Mathematical Methods in Medicine, 2017, article 2541862.",
            (
                rain.cases_against_rain(years),
                thailand.equilibria(),
                routh_hurwitz(),
                thailand.time_courses(),
                rain.seasonal_r0_section(years),
            ),
        ),
        Study(
            "three-season",
            "Thailand in three seasons",
            "A paper of the 1st Mae Fah Luang University International Conference, 2012.",
            (thailand.three_seasons(),),
        ),
    )
