"""`denguecast reproduce`: the three studies' results, run again."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from denguecast.errors import InputError

if TYPE_CHECKING:
    from denguecast.series import SiteSeries
    from denguecast.settings import Settings


_USUAL_FOLDER = Path("results", "reproduce")


def reproduce(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the page goes.")] = _USUAL_FOLDER,
) -> None:
    """Write one page with the source studies' experiments, our results beside theirs."""
    from denguecast.reproduce.page import write_reproduction
    from denguecast.workflow.config import load_settings
    from denguecast.workflow.layout import REPRODUCTION
    from denguecast.workflow.publish import publish, receipt_of

    settings = load_settings(Path.cwd())
    if (receipt := receipt_of(out)) and receipt.site != REPRODUCTION:
        raise InputError(f"{out} holds a site's results: choose another folder with --out")
    try:
        out.mkdir(parents=True, exist_ok=True)
        # Published as the workflow does it, so that no file of the user's is replaced.
        with TemporaryDirectory(prefix=".draft-", dir=out) as scratch:
            draft = Path(scratch, REPRODUCTION)
            page = write_reproduction(draft, settings.seed, _study_sites(settings, out))
            publish(draft, out, REPRODUCTION)
    except OSError as error:
        raise InputError(f"{out}: {error.strerror}; choose another folder with --out") from None
    print(out / page.name)


def _study_sites(settings: "Settings", out: Path) -> "list[SiteSeries]":
    """The real series that the workflow would find; the page can be made without them."""
    from denguecast.workflow.layout import ResultsFolder
    from denguecast.workflow.reading import find_sites
    from denguecast.workflow.records import Plan
    from denguecast.workflow.request import make_request

    request = make_request(settings, Path.cwd())
    tables = tuple(table for table in request.tables if table.name in settings.study_sites)
    found = find_sites(request.model_copy(update={"tables": tables}), Plan(), ResultsFolder(out))
    for site in found:
        if site.planned.error:
            print(f"warning: {site.planned.error}", file=sys.stderr)
    return [site.series for site in found if site.series]
