"""Moving finished files into view, without touching any that we did not write."""

import shutil
from itertools import count
from pathlib import Path
from typing import Literal

from pydantic import field_validator

from denguecast.errors import InputError
from denguecast.files import write_atomically
from denguecast.workflow.layout import REPRODUCTION, ResultsFolder, Stage
from denguecast.workflow.records import Record

ARCHIVE = "forecasts"
_RECEIPT = ".denguecast.json"


class Receipt(Record):
    """Whose folder this is, and which of its files are ours to replace."""

    format: Literal[1] = 1
    site: str
    files: tuple[str, ...] = ()
    peak: str = ""
    """The forecast in a sentence."""

    @field_validator("files")
    @classmethod
    def _inside_the_folder(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if any(Path(name).anchor or ".." in Path(name).parts for name in names):
            raise ValueError("a receipt lists only files in its own folder")
        return names


def receipt_of(folder: Path) -> Receipt | None:
    return Receipt.read_if_usable(folder / _RECEIPT)


def is_intact(folder: Path) -> bool:
    """Whether everything that was published here still is."""
    receipt = receipt_of(folder)
    return receipt is not None and all((folder / name).is_file() for name in receipt.files)


def forget_unless_intact(stage: Stage, folder: Path) -> None:
    """Published files are no rule's declared output, so Snakemake itself would not miss them."""
    if not (stage.skipped.exists() or is_intact(folder)):
        stage.forget()


def folder_owners(results: ResultsFolder) -> dict[str, str]:
    """The site of each published folder, in this run or not."""
    folders = (path.parent for path in sorted(results.root.glob(f"*/{_RECEIPT}")))
    receipts = {path.name: receipt_of(path) for path in folders if path.name != REPRODUCTION}
    return {name: receipt.site for name, receipt in receipts.items() if receipt}


def claim(finished: Path, folder: Path, site: str) -> Receipt:
    """Reserve the names of the files under `finished`, so that even after a kill they are ours."""
    names = _file_names(finished)
    before = receipt_of(folder) or Receipt(site=site)
    for name in sorted(names.difference(before.files)):
        if (folder / name).exists():
            raise in_the_way(Path(folder.name, name))
    claimed = before.model_copy(update={"files": tuple(sorted(names.union(before.files)))})
    claimed.write(folder / _RECEIPT)
    return claimed


def publish(finished: Path, folder: Path, site: str, peak: str = "") -> None:
    """Move the files under `finished` into `folder`, and remove those of ours that they outdate.

    Whatever takes space or can be refused comes first, so that only renames are left.
    """
    names = _file_names(finished)
    outdated = set(claim(finished, folder, site).files) - names
    Receipt(site=site, files=tuple(sorted(names)), peak=peak).write(finished / _RECEIPT)
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)

    for name in sorted(names, key=lambda name: name.endswith(".html")):
        (finished / name).replace(folder / name)
    for name in outdated:
        (folder / name).unlink(missing_ok=True)
    (finished / _RECEIPT).replace(folder / _RECEIPT)
    shutil.rmtree(finished)


def in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path} is in the way and was not written by denguecast: "
        "move it, or choose another folder with --out"
    )


def archive_forecast(forecast: bytes, reference_date: str, archive: Path) -> None:
    """Keep a forecast under its date. A different one of the same date moves to superseded/."""
    path = archive / f"{reference_date}.csv"
    if path.exists():
        earlier = path.read_bytes()
        if earlier == forecast:
            return
        places = (archive / "superseded" / f"{reference_date}.{n}.csv" for n in count(1))
        place = next(p for p in places if not p.exists() or p.read_bytes() == earlier)
        write_atomically(place, earlier)
    write_atomically(path, forecast)


def _file_names(folder: Path) -> set[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix() for path in files} - {_RECEIPT}
