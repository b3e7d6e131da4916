"""Where things are in a results folder."""

from dataclasses import dataclass
from pathlib import Path

from denguecast.core.files import SITUATION_REPORT, WORKBOOK

OVERVIEW_FILES = ("index.html", "summary.csv", "latest.csv", WORKBOOK, SITUATION_REPORT, "run.json")
HUB = "hubverse"
HUB_TASKS = "hub-config/tasks.json"
REPRODUCTION = "reproduce"
RECIPES = "recipes"
ARCHIVE = "forecasts"
STAMP_SUFFIX = ".ingested"
TABLES = (
    *("series.csv", "series.json", "fits.json", "fits.csv", "parameters.csv", "forcing.csv"),
    *("profiles.csv", "fitted.csv", "autocorrelation.csv", "states.csv", "forecast.csv"),
    *("forecast.json", "backtest.csv", "backtest.json", "track_record.csv", "card.json"),
)
"""What every site has beside its page, figures/ and lmfit/."""
ANALYSIS = "analysis.json"
"""Only a site that is done in full has it."""


def is_ingested(path: Path) -> bool:
    """Return whether this is one of a site's files in some results folder's `inputs`."""
    return path.absolute().parts[-4:-2] == ResultsFolder(Path()).inputs.parts


@dataclass(frozen=True)
class ResultsFolder:
    root: Path

    @property
    def private(self) -> Path:
        """A cache, which can be deleted at the cost of redoing the work."""
        return self.root / ".denguecast"

    @property
    def overview(self) -> list[Path]:
        return [self.root / name for name in OVERVIEW_FILES]

    @property
    def lock(self) -> Path:
        """Held for as long as a run is under way."""
        return self.private / "run.lock"

    @property
    def plan(self) -> Path:
        return self.private / "plan.json"

    @property
    def history(self) -> Path:
        """Outside the cache, since it keeps each site with its folder."""
        return self.root / ".history.json"

    @property
    def request(self) -> Path:
        """What the run under way was asked to do. Each run writes it before any job reads it."""
        return self.private / "request.json"

    @property
    def atlas(self) -> Path:
        """The map's outlines, if the run has any."""
        return self.private / "atlas.json"

    @property
    def inputs(self) -> Path:
        """A folder for each site, with its series and settings."""
        return self.private / "inputs"

    def stamps(self) -> list[Path]:
        """Return the file that says what `inputs` were made from; none until `ingest` ends."""
        return list(self.inputs.glob(f"*{STAMP_SUFFIX}"))

    @property
    def weather(self) -> Path:
        """What has been downloaded for sites with coordinates."""
        return self.private / "weather"

    @property
    def work(self) -> Path:
        """A folder for each site, with each rule's outputs and log."""
        return self.private / "work"
