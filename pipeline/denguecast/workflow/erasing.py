"""Deleting from a results folder all that was made from one file."""

import shutil
from contextlib import suppress

from denguecast.core.documents import keep_if_edited
from denguecast.core.files import SITUATION_REPORT, check_closed
from denguecast.data.storage import load_series
from denguecast.forecast.archive import DAMAGED_FILE_ERRORS, days_made_from
from denguecast.ingest.recipe import SUFFIX
from denguecast.workflow.history import History
from denguecast.workflow.layout import ARCHIVE, HUB, RECIPES, ResultsFolder
from denguecast.workflow.plan import Plan
from denguecast.workflow.publish import MANIFEST, folder_owners, our_files


def erase_results_of(file: str, results: ResultsFolder) -> None:
    """Delete the reports and kept forecasts that used the file of this name, and every overview.

    A site that had no other file loses its whole record. The next run makes the rest again.
    """
    plan, history = Plan.at(results.plan), History.of(results)
    folders = {site: name for name, site in folder_owners(results.root).items()}
    folders |= {site.site: site.folder for site in plan.sites if site.folder}
    files = {site: _files_behind(results, name) for site, name in folders.items()}
    for table in history.tables:
        for site in table.sites:
            files.setdefault(site, set()).update(table.files)
    gone = {site for site, names in files.items() if names == {file}}
    days = {
        site: days_made_from(results.root / name / ARCHIVE, file) for site, name in folders.items()
    }
    used = {site for site in folders if file in files[site] or days[site]}
    for group in (site for site in plan.sites if used.intersection(site.members)):
        days[group.site] = {day for member in group.members for day in days.get(member, ())}
        used.add(group.site)
        gone.update([group.site] if gone.issuperset(group.members) else [])

    check_closed(results.overview)
    keep_if_edited(results.root / SITUATION_REPORT)
    for site in used & folders.keys():
        _erase_site(results, folders[site], None if site in gone else days[site])
    for path in (
        *results.overview,
        *our_files(results.root / HUB),
        *results.stamps(),
        results.plan,
    ):
        path.unlink(missing_ok=True)
    for path in (
        *results.private.glob("*.log"),
        results.root / RECIPES / (file + SUFFIX),
        results.root / "weather_effects.csv",
    ):
        path.unlink(missing_ok=True)
    shutil.rmtree(results.root / ".snakemake", ignore_errors=True)
    if results.history.exists():
        history.without_file(file, gone).write(results.history)


def _files_behind(results: ResultsFolder, folder: str) -> set[str]:
    names = set[str]()
    for parent in (results.root, results.inputs):
        with suppress(*DAMAGED_FILE_ERRORS):
            series = load_series(parent / folder / "series.csv")
            names |= {span.file for span in series.sources if span.quantity == "cases"}
            names |= {delivery.file for delivery in series.deliveries}
    return names


def _erase_site(results: ResultsFolder, name: str, days: set[str] | None) -> None:
    """Delete a site's results and its forecasts of these days, or of all. Users' files stay."""
    folder = results.root / name
    for path in our_files(folder):
        path.unlink(missing_ok=True)
    for cache in (results.inputs / name, results.work / name):
        shutil.rmtree(cache, ignore_errors=True)
    if days is not None:
        for path in (path for day in days for path in folder.glob(f"{ARCHIVE}/**/{day}.*")):
            path.unlink()
        return
    shutil.rmtree(folder / ARCHIVE, ignore_errors=True)
    for path in (folder / MANIFEST, *folder.glob("*/.snakemake_timestamp")):
        path.unlink(missing_ok=True)
    for empty in (*folder.glob("*/"), folder):
        with suppress(OSError):
            empty.rmdir()
