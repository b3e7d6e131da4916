"""`denguecast reproduce`: the three studies' results, run again."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from denguecast.cli import common
from denguecast.core.errors import InputError
from denguecast.core.folders import draft_folder
from denguecast.core.terminal import say
from denguecast.workflow.layout import REPRODUCTION, ResultsFolder

_USUAL_FOLDER = Path("results", REPRODUCTION)


def reproduce(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the page goes.")] = _USUAL_FOLDER,
    published_in: common.PublishedIn = None,
    request: common.RequestText = "{}",
) -> None:
    """Write one page with the source studies' experiments, our results beside theirs."""
    from denguecast.workflow.publish import MANIFEST, Manifest, finished_as, publish

    folder = published_in or out
    if (manifest := Manifest.read(folder / MANIFEST)) and manifest.site != REPRODUCTION:
        raise InputError(f"{folder} holds a site's results: choose another folder with --out")
    try:
        if published_in:
            with finished_as(out) as draft:
                _draft(draft, folder, request)
        else:  # as the workflow does it, so that no file of the user's is replaced
            out.mkdir(parents=True, exist_ok=True)
            with draft_folder(out) as draft:
                _draft(draft, folder, request)
                publish(draft, folder)
    except OSError as error:
        raise InputError(f"{out}: {error.strerror}; choose another folder with --out") from None
    print(out / "index.html")


def _draft(draft: Path, folder: Path, request: str) -> None:
    """Write the page, with the real series that the workflow would find, if there are any."""
    from denguecast.studies.page import write_reproduction
    from denguecast.workflow.inputs import find_input_tables
    from denguecast.workflow.plan import Plan
    from denguecast.workflow.publish import prepare
    from denguecast.workflow.sites import find_sites

    parsed = common.parse_request(request)
    settings = parsed.settings()
    sites = find_sites(
        find_input_tables(parsed, settings), settings, Plan(), ResultsFolder(folder.parent)
    )
    by_name = {site.planned.site: site for site in sites if not site.planned.simulated}
    studied = [by_name[name] for name in settings.study_sites if name in by_name]
    for site in studied:
        if site.planned.error:
            say(f"warning: {site.planned.error}", sys.stderr)
    write_reproduction(draft, settings.seed, [site.series for site in studied if site.series])
    prepare(draft, folder, REPRODUCTION)
