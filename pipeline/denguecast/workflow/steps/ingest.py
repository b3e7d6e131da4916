"""From the request to the plan, and to a task for each stage of each site."""

from dataclasses import replace
from typing import Any

from denguecast.series import SiteSeries
from denguecast.workflow.fingerprint import step_hash
from denguecast.workflow.folders import assign_folders
from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.publish import folder_owners, forget_unless_intact
from denguecast.workflow.reading import FoundSite, find_sites
from denguecast.workflow.records import Plan, Request, Table
from denguecast.workflow.tasks import Task, assign, encode_series


def perform(results: ResultsFolder) -> None:
    request = Request.read(results.request)
    found = find_sites(request, Plan.read_if_usable(results.plan) or Plan(), results)

    owners = folder_owners(results)
    names = [site.planned.site for site in found if site.series]
    folder_of = {site: name for name, site in owners.items()} | assign_folders(names, owners)
    for site in found:
        if site.series:
            folder = folder_of[site.planned.site]
            _assign_tasks(results, folder, site.series, site.table, request.settings)
            forget_unless_intact(results.stage(folder, "report"), results.root / folder)
    _assign_reproduction(results, found, request.settings)

    sites = (site.planned for site in found)
    plan = Plan(sites=tuple(s.model_copy(update={"folder": folder_of.get(s.site)}) for s in sites))
    plan.write(results.plan)
    _mark_what_is_about_to_change(results, plan)


def _assign_tasks(
    results: ResultsFolder, folder: str, series: SiteSeries, table: Table, settings: dict[str, Any]
) -> None:
    # No model reads the notes, or the weather after the last count.
    last_count = series.table["cases"].dropna().index[-1]
    modelled = {"series": encode_series(replace(series.until(last_count), notes=()))}
    fitted = modelled | {"seed": settings["seed"], "fit": settings["fit"]}
    outlook = {"outlook_sha256": table.checksums.get(table.forecast["outlook"])}
    season = {"season_start": table.forecast["season_start"]}
    tasks: dict[str, Task] = {
        "fit": fitted,
        "analysis": modelled | season | {"analysis": settings["analysis"]},
        "forecast": fitted | outlook | {"forecast": table.forecast},
        "report": {"series": encode_series(series)},
    }
    dependants = {"fit": ["report", "analysis"], "analysis": ["report"], "forecast": ["report"]}
    for name, task in tasks.items():
        stage = results.stage(folder, name)
        code = step_hash(name, draws=name == "report")
        assign(stage, task | {"code": code}, [stage.sibling(n) for n in dependants.get(name, [])])


def _assign_reproduction(
    results: ResultsFolder, found: list[FoundSite], settings: dict[str, Any]
) -> None:
    real = {s.series.site: s.series for s in found if s.series and not s.series.simulated}
    task = {
        "seed": settings["seed"],
        "sites": [encode_series(real[name]) for name in settings["study_sites"] if name in real],
        "code": step_hash("reproduce", draws=True),
    }
    assign(results.reproduction, task, [])


def _mark_what_is_about_to_change(results: ResultsFolder, plan: Plan) -> None:
    """So that if this run is killed, the index already says which reports are out of date."""
    outdated = any(not results.stage(name, "report").output.exists() for name in plan.folders)
    if outdated and (results.root / "index.html").exists():
        from denguecast.workflow.overview import write_overview

        write_overview(results)
