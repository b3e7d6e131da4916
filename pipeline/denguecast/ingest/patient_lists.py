"""Join lists of patients. They add up, unless one is a full export that replaces the others."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from denguecast.core.names import place_key
from denguecast.core.notes import phrase
from denguecast.ingest.cells.arrays import map_cells, repeated
from denguecast.ingest.cells.calendar import DAY, month_of, start_of
from denguecast.ingest.cells.numbers import is_missing
from denguecast.ingest.cells.vocabulary import is_just
from denguecast.ingest.messages import day_name
from denguecast.ingest.read.duplicates import Periods
from denguecast.ingest.read.table import Table
from denguecast.ingest.source_file import SourceFile

_MOSTLY, _HARDLY = 0.8, 0.2
_FEWEST_REPEATED = 20
_LATE_REPORT_DAYS = 28
_ANOTHER_ILLNESS_DAYS = 90


def remove_repeated_patients(lists: Sequence[tuple[SourceFile, Mapping[str, int]]]) -> None:
    """Leave out of each list the patients whom a newer one repeats or has removed.

    Args:
        lists: The files, newest first, each with a number for the site of each of its keys.
    """
    details = set.intersection(*(_details(t) for file, _ in lists for t in file.tables))
    current = None
    for position, (file, site_of) in reversed(list(enumerate(lists))):
        patients = _patients(file, site_of, sorted(details)).assign(file=position)
        if current is not None and len(current):
            before, current = current, current[~_replaced(current, patients, file)]
            patients = pd.concat([current, patients])
            if position == 0:
                file.restated = {
                    key: (_by_month(before, site, before), _by_month(patients, site, before))
                    for key, site in site_of.items()
                }
        current = patients
    assert current is not None
    for position, (file, _) in enumerate(lists):
        file.keep_patients(current.loc[current["file"] == position, "row"].to_numpy())


def _by_month(patients: pd.DataFrame, site: int, span: pd.DataFrame) -> Periods:
    """Count a site's patients in each month from the first of `span` to its last."""
    first, last = month_of(np.array([span["day"].min(), span["day"].max()]) * DAY)
    edges = start_of(np.arange(first, last + 2))
    days = patients["day"].to_numpy()[patients["site"].to_numpy() == site]
    return Periods.made(edges[:-1], edges[1:], np.histogram(days * DAY + 1, edges)[0])


def _details(table: Table) -> set[str]:
    """Return the columns, other than date and place, that may tell one patient from another."""
    columns = table.with_role("ignore", "age", "part")
    return {column.key for column in columns if column.name and not is_just(column.name, "index")}


def _ids(table: Table) -> np.ndarray:
    """Return each row's ID, however a spreadsheet has rewritten it; "" for none."""
    cells = next((column.cells for column in table.with_role("id")), repeated("", len(table)))
    return map_cells(cells, lambda cell: "" if is_missing(cell) else place_key(cell))


def _patients(file: SourceFile, site_of: Mapping[str, int], details: list[str]) -> pd.DataFrame:
    readings, parts = file.readings, []
    usable = (readings["quantity"] == "cases") & (readings["left_out"] == "")
    for number, source in enumerate(readings.sources):
        rows = np.flatnonzero(usable & (readings["source"] == number))
        cells = {key: source.table.column(key).cells for key in details}
        likeness = pd.util.hash_pandas_object(pd.DataFrame(cells), index=False) if cells else None
        columns = {
            "row": rows,
            "site": map_cells(readings["site"][rows], lambda key: site_of.get(key, -1), int),
            "day": readings["start"][rows] // DAY,
            "id": _ids(source.table)[readings["position"][rows]],
            "details": 0 if likeness is None else likeness.to_numpy()[readings["position"][rows]],
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _replaced(old: pd.DataFrame, new: pd.DataFrame, file: SourceFile) -> np.ndarray:
    """Mark the `old` patients whom the file replaces, and note what it was taken for."""
    if _have_lasting_ids(old, new) or new.empty:
        # A row that the recipe leaves out, as a discarded case, is that patient's newest too.
        listed = np.concatenate([_ids(table) for table in file.tables])
        same = old["id"].isin(listed[listed != ""]).to_numpy()
        same = same | (
            _also_in(old, new, ["site", "day", "details"]) & (old["id"] == "").to_numpy()
        )
        is_repeated = same
    else:
        keys = ["site", "day", "details"]
        rows_differ = old["details"].any() and not any(
            patients.duplicated(["file", *keys]).any() for patients in (old, new)
        )
        same = _also_in(old, new, keys) & rows_differ
        is_repeated = _also_in(old, new, ["site", "day"])
    first, last = new["day"].min(), new["day"].max()
    days, in_same_places = old["day"].to_numpy(), old["site"].isin(new["site"]).to_numpy()
    spanned = in_same_places & (days >= first) & (days <= last)
    if not spanned.any():
        return np.asarray(same)
    # Where the old lists run on past either end, the file may hold only part of that end's day.
    begins_later, ends_sooner = (
        (in_same_places & (days < first)).any(),
        (days[in_same_places] > last).any(),
    )
    edges = (begins_later & (days == first)) | (ends_sooner & (days == last))
    share = is_repeated[spanned].mean()
    # An export that begins later may be cut by the day of report, and so lack its first weeks.
    has_its_start = is_repeated[spanned & ~edges & (days < first + _LATE_REPORT_DAYS)].all()
    is_export = share >= _MOSTLY and (
        not begins_later or (has_its_start and is_repeated[spanned].sum() >= _FEWEST_REPEATED)
    )
    restates = file.recipe.patient_list == "restates" if file.recipe.patient_list else is_export
    file.restates = restates
    gone = same | (spanned & (is_repeated | ~edges)) if restates else same
    if not file.recipe.patient_list:
        removed = int((gone & ~is_repeated).sum())
        _note_what_was_assumed(file, restates, is_repeated[spanned], removed, first, last)
    return np.asarray(gone)


def _have_lasting_ids(old: pd.DataFrame, new: pd.DataFrame) -> bool:
    """Return whether both have IDs that do not start again in each file or year."""
    old, new = (
        patients[patients["id"] != ""].drop_duplicates("id", keep="last") for patients in (old, new)
    )
    if old.empty or new.empty:
        return False
    both = old.merge(new, on="id")
    apart = (both["day_x"] - both["day_y"]).abs()
    numbers_rows = set(new["id"]) == set(map(str, range(1, len(new) + 1)))
    moved = apart > (0 if numbers_rows else _ANOTHER_ILLNESS_DAYS)
    return bool(moved.sum() < (1 if numbers_rows else 3) or moved.mean() <= 0.5)


def _also_in(old: pd.DataFrame, new: pd.DataFrame, keys: list[str]) -> np.ndarray:
    """Mark each old row that has a new row of its own with the same `keys`."""
    numbered = (
        patients[keys].assign(number=patients.groupby(keys).cumcount()) for patients in (old, new)
    )
    old_rows, new_rows = map(pd.MultiIndex.from_frame, numbered)
    return np.asarray(old_rows.isin(new_rows))


def _note_what_was_assumed(
    file: SourceFile, restates: bool, is_repeated: np.ndarray, removed: int, first: int, last: int
) -> None:
    overlap = phrase(
        "it repeats {count} of the {total} patients already listed from {first} to {last}",
        count=f"{is_repeated.sum():,}",
        total=f"{len(is_repeated):,}",
        first=day_name(first * DAY),
        last=day_name(last * DAY),
    )
    if restates:
        text = phrase(
            "{overlap}, so it was taken as a full export, and the {count} that it lacks were "
            "removed. If it only adds patients, use --patient-list adds.",
            overlap=overlap,
            count=removed,
        )
    else:
        text = phrase(
            "{overlap}, so its patients were added to them. If it is a full export, use "
            "--patient-list restates.",
            overlap=overlap,
        )
    is_unsure = removed > 0 if restates else is_repeated.mean() >= _HARDLY and is_repeated.sum() > 3
    (file.draft.notes.warn if is_unsure else file.draft.notes.info)(text)
