"""Which files of the results folder the page gives out."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from denguecast.ingest.recipe import SUFFIX
from denguecast.web.folder import Folder
from denguecast.workflow.layout import ARCHIVE, HUB, RECIPES, REPRODUCTION
from denguecast.workflow.publish import our_files
from denguecast.workflow.status import site_statuses


def is_a_result(path: Path, root: Path) -> bool:
    """Return whether this is a result, and not a hidden file or a link out of the folder."""
    real = path.resolve()
    within = real.relative_to(root).parts if real.is_relative_to(root) else (".",)
    return not any(part.startswith(".") for part in within) and real.is_file()


def write_zip(folder: Folder, file: IO[bytes]) -> None:
    """Pack what the current run lists, and nothing of places or files that it no longer has."""
    root = folder.results.root.resolve()
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        for path in sorted(set(_listed(folder))):
            if is_a_result(path, root):
                archive.write(path, Path("results", path.relative_to(folder.results.root)))


def _listed(folder: Folder) -> Iterator[Path]:
    results = folder.results
    yield from (*results.overview, results.root / "weather_effects.csv")
    for name in (
        HUB,
        REPRODUCTION,
        *filter(None, (site.folder for site in site_statuses(results))),
    ):
        yield from our_files(results.root / name)
        yield from (results.root / name / ARCHIVE).rglob("*")
    for table in folder.tables().values():
        yield from (results.root / RECIPES / (Path(p).name + SUFFIX) for p in table.checksums)
