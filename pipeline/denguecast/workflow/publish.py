"""Moving finished files into view, without losing any that we did not write.

Snakemake deletes a rule's outputs just before it runs. So all that takes room or can be refused
is done by `prepare`, in the rule before, and `publish` has only to link files.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Literal
from zipfile import BadZipFile, ZipFile

from denguecast.core.errors import InputError
from denguecast.core.files import (
    WEEKLY_FILE,
    WORKBOOK,
    WORKBOOK_AUTHOR,
    check_closed,
    replace_file,
    write_atomically,
)
from denguecast.core.folders import draft_folder
from denguecast.core.validation import Record, SiteKey
from denguecast.workflow.layout import (
    ANALYSIS,
    HUB,
    HUB_TASKS,
    OVERVIEW_FILES,
    RECIPES,
    REPRODUCTION,
    ResultsFolder,
)

MANIFEST = ".denguecast.json"


class Manifest(Record):
    """Whose folder this is, and which of its files are ours to replace."""

    format: Literal[1] = 1
    site: SiteKey
    files: tuple[str, ...] = ()


def folder_owners(results: Path) -> dict[str, str]:
    """Return the site of each published folder, in this run or not."""
    manifests = {
        path.parent.name: Manifest.read(path) for path in sorted(results.glob(f"*/{MANIFEST}"))
    }
    return {
        n: manifest.site
        for n, manifest in manifests.items()
        if manifest and n not in (REPRODUCTION, HUB, RECIPES)
    }


def our_files(folder: Path) -> list[Path]:
    receipt = Manifest.read(folder / MANIFEST)
    return [folder / name for name in receipt.files] if receipt else []


def is_published(path: Path, results: Path) -> bool:
    path, results = path.resolve(), results.resolve()
    if path.parent == results:
        return path.name in OVERVIEW_FILES
    manifest = Manifest.read(path.parent / MANIFEST) if path.parent.parent == results else None
    return manifest is not None and path.name in manifest.files


def prepare(draft: Path, folder: Path, site: str, emptied: bool = True) -> None:
    """Claim the names of the files in `draft`, so that even after a kill they are ours.

    If Snakemake will have `emptied` its folders, as figures/, the user's files there join it.
    """
    names, before = _file_names(draft), Manifest.read(folder / MANIFEST) or Manifest(site=site)
    user_files = _file_names(folder).difference(before.files)
    if clashes := names & user_files:
        raise in_the_way(Path(folder.name, min(clashes)))
    kept = {
        n for n in user_files if emptied and "/" in n and (draft / n.partition("/")[0]).is_dir()
    }
    check_closed(folder / name for name in sorted((_file_names(folder) - user_files) | kept))
    for name in kept:
        write_atomically(draft / name, (folder / name).read_bytes())
    Manifest(site=site, files=tuple(sorted(names))).write(draft / MANIFEST)
    Manifest(site=site, files=tuple(sorted(names.union(before.files)))).write(folder / MANIFEST)


def publish(draft: Path, folder: Path) -> None:
    """Put a prepared draft's files in `folder`, and remove those of ours that they outdate."""
    before, names = Manifest.read(folder / MANIFEST), _file_names(draft)
    if before is None or not (draft / MANIFEST).is_file():
        raise InputError(f"{draft} was not made for {folder}: use `denguecast report --for`")
    check_closed(folder / name for name in sorted(_file_names(folder).intersection(before.files)))
    for name in (_file_names(folder) - names).intersection(before.files):
        (folder / name).unlink()
    # The file by which Snakemake knows that the job is done goes last.
    for name in [*sorted(names, key=lambda name: name.endswith((".html", HUB_TASKS))), MANIFEST]:
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (link := folder / ".publishing").unlink(missing_ok=True)
        try:
            os.link(draft / name, link)
        except OSError:  # a file system without links
            shutil.copyfile(draft / name, link)
        replace_file(link, folder / name)
        link.unlink(missing_ok=True)  # renaming over another link to the same file leaves both


@contextmanager
def replacing(folder: Path, owner: str) -> Iterator[Path]:
    """Give an empty folder, whose files then replace those that `owner` has in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    with draft_folder(folder) as draft:
        yield draft
        prepare(draft, folder, owner, emptied=False)
        publish(draft, folder)


@contextmanager
def finished_as(draft: Path) -> Iterator[Path]:
    """Give an empty folder to write in, which becomes `draft` once it is whole."""
    unfinished = draft.with_name(f".{draft.name}.unfinished")
    shutil.rmtree(unfinished, ignore_errors=True)
    unfinished.mkdir(parents=True)
    try:
        yield unfinished
        if draft.exists():
            shutil.copytree(unfinished, draft, dirs_exist_ok=True)
        else:
            unfinished.rename(draft)
    finally:
        shutil.rmtree(unfinished, ignore_errors=True)


def replacing_hub(results: Path) -> AbstractContextManager[Path]:
    """Do as `replacing`, for the hub in `results`. Files that others added to it stay."""
    check_hub_is_ours(results)
    return replacing(results / HUB, HUB)


def publish_weeks(source: Path, folder: Path) -> None:
    if not (source / WEEKLY_FILE).is_file():
        raise InputError(f"there is no {WEEKLY_FILE}: the latest counts are not by week or day")
    write_atomically(folder / WEEKLY_FILE, (source / WEEKLY_FILE).read_bytes())


def publish_analysis(source: Path, folder: Path) -> None:
    write_atomically(folder / ANALYSIS, (source / ANALYSIS).read_bytes())


def check_hub_is_ours(results: Path) -> None:
    folder = results / HUB
    manifest = Manifest.read(folder / MANIFEST)
    if manifest and manifest.site != HUB:
        raise InputError(f"{folder} holds a site's results: move it, or choose another --out")
    if folder.is_file() or (manifest is None and (folder / HUB_TASKS).exists()):
        raise in_the_way(folder)


def in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path} is in the way and was not written by denguecast: "
        "move it, or choose another folder with --out"
    )


def _file_names(folder: Path) -> set[str]:
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path.as_posix() for path in paths if not any(p.startswith(".") for p in path.parts)}


def check_replaceable(results: ResultsFolder) -> None:
    check_closed([*results.overview, results.root / HUB / HUB_TASKS])
    check_hub_is_ours(results.root)
    # It is the name that Excel offers to whoever saves summary.csv as a workbook.
    if (workbook := results.root / WORKBOOK).exists() and not _is_our_workbook(workbook):
        raise in_the_way(workbook.absolute())


def _is_our_workbook(workbook: Path) -> bool:
    try:
        with ZipFile(workbook) as parts:
            return f">{WORKBOOK_AUTHOR}</".encode() in parts.read("docProps/core.xml")
    except (OSError, KeyError, BadZipFile):
        return False
