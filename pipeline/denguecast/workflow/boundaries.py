"""The map's part of the ingest rule: outlines are simplified and matched once, for the index."""

from collections.abc import Sequence
from pathlib import Path

from denguecast.api.settings import Settings
from denguecast.core import shipped
from denguecast.core.files import without_formulas
from denguecast.ingest.sites import parts_in
from denguecast.report.map.matching import SiteNames
from denguecast.report.map.outlines import build_outlines
from denguecast.workflow.inputs import checksum
from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.sites import FoundSite


def write_outlines(
    file: Path | None, settings: Settings, sites: Sequence[FoundSite], results: ResultsFolder
) -> None:
    """Write the sites' outlines. With no `file`, only the simulated example has a map."""
    sites = [site for site in sites if site.planned.level == "site"]
    if file is None and sites and all(site.planned.simulated for site in sites):
        file = shipped.EXAMPLE_OUTLINES
    if file is None:
        results.atlas.unlink(missing_ok=True)
        return
    is_simulated = checksum(file) == checksum(shipped.EXAMPLE_OUTLINES)
    places = [SiteNames(site.planned.site, site.planned.label, _codes(site)) for site in sites]
    named, pairs = settings.boundary_property, settings.boundary_pairs
    build_outlines(file, places, is_simulated, named, pairs).write(results.atlas)


def _codes(site: FoundSite) -> tuple[str, ...]:
    """Return the codes that the settings chose, so that `bangkok` is still TH-10 on a map."""
    entry = site.table.site
    if not site.table.configured or site.planned.site != without_formulas(site.table.name):
        return ()
    choices = [entry.site, *(part.options.site for part in parts_in(entry.file))]
    return tuple(chosen[0] for chosen in choices if len(chosen) == 1)
