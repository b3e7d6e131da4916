"""One site's report.html."""

from pathlib import Path

from denguecast.files import write_atomically
from denguecast.forecast.summary import load_summary
from denguecast.report.pages import render
from denguecast.series import SiteSeries


def write_site_report(series: SiteSeries, folder: Path) -> None:
    """Add the page to the stages' files in `folder`."""
    page = render("site.html", {"series": series, "forecast": load_summary(folder)})
    write_atomically(folder / "report.html", page)
