"""Guess which columns name each row's site, and which split its count into parts."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from denguecast.core.names import words
from denguecast.core.notes import phrase
from denguecast.ingest.cells.ages import age_group
from denguecast.ingest.cells.arrays import distinct, filled_down, map_cells, row_codes
from denguecast.ingest.cells.dates import read_month
from denguecast.ingest.cells.numbers import is_missing, rough_numbers
from denguecast.ingest.cells.sums import are_exact, find_subtotals
from denguecast.ingest.cells.vocabulary import has_word, is_just, is_summary, is_total
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess.asking import THIS_TABLE, about_roles
from denguecast.ingest.guess.meaning import (
    ANY_PLACE,
    COUNTRY,
    DISTRICT,
    REGION,
    SUBDISTRICT,
    are_places,
    form_of,
    is_about_quantity,
    is_age_group,
    meaning_of,
    names_a,
    personal_kind,
    place_level,
    place_level_within,
    place_stem,
    shared_description,
    subject_of,
)
from denguecast.ingest.messages import listed, nearly_sums, quoted
from denguecast.ingest.read.places import SHARED, places_of
from denguecast.ingest.read.readings import Readings
from denguecast.ingest.read.rows import filled
from denguecast.ingest.read.sites import site_in_title
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.recipe import PART_ROLES, Answer
from denguecast.ingest.refusals import flag

_MOST_PARTS = 100

Pair = tuple[Column, Column]
"""The column of some places' keys, and that of their names, which may be the same."""


def guess_places(table: Table, draft: Draft) -> None:
    """Rank the columns of places from the widest, each rank with one of keys and one of names."""
    kinds: dict[tuple[int, str], list[Column]] = {}
    for column in table.with_role("site"):
        if column.cells.any():
            kinds.setdefault((_level(column), place_stem(column.name)), []).append(column)
    levels: dict[float, Pair] = {}
    pairs = {kind: _key_and_name(columns) for kind, columns in kinds.items()}
    for (level, _), pair in pairs.items():
        inside = [
            other_level
            for (other_level, _), other in pairs.items()
            if _contains(pair, level, other, other_level)
        ]
        rank = min(inside) - 0.5 if inside else level
        levels[rank] = _key_and_name([*levels[rank], *pair]) if rank in levels else pair
    labels = _labels(table)[:1]
    ranked = [levels[rank] for rank in sorted(levels)] or [(label, label) for label in labels]
    if ranked and not labels and not table.is_private:
        labels = _names_beside_codes(table, ranked[-1])[:1]
    if labels:
        ranked[-1] = (ranked[-1][0], labels[0])
    # A weather station named beside a province describes the province; it does not divide it.
    if ranked[1:] and has_word(ranked[-1][0].name, "station"):
        wider, station = ranked[-2][0].cells, ranked[-1][0].cells
        ranked = ranked[: -1 if distinct(wider, station) == distinct(wider) else None]
    for column in table.with_role("site", "label"):
        column.use.role = "spare label" if column.role == "label" else "ignore"
    for rank, pair in enumerate(ranked):
        _set_rank(table, pair, rank)


def _level(column: Column) -> int:
    named = next((level for level in map(place_level, column.path) if level is not None), None)
    return named or place_level_within(column.name) or COUNTRY


def _key_and_name(columns: list[Column]) -> Pair:
    key = min(columns, key=lambda c: (names_a("name", c.name), not names_a("code", c.name)))
    name = min(columns, key=lambda c: (not names_a("name", c.name), names_a("code", c.name)))
    # A code that goes with several names is unique only within some wider place.
    is_ambiguous = distinct(key.cells, name.cells) >= 1.5 * distinct(key.cells)
    return name if is_ambiguous and name.cells.all() and distinct(name.cells) > distinct(
        key.cells
    ) else key, name


def _contains(wide: Pair, level: int, narrow: Pair, narrow_level: int) -> bool:
    """Return whether some places group others whose heading is no narrower."""
    if narrow is wide or narrow_level > level:
        return False
    if narrow_level == COUNTRY and REGION < level < ANY_PLACE:
        return False  # Those are namesakes.
    if narrow_level == COUNTRY and level == REGION and words(narrow[0].name).startswith("adm"):
        return True  # The numbered levels leave no room for it inside a country.
    named = ~map_cells(narrow[0].cells, is_missing, bool)
    around, within = wide[0].cells[named], row_codes(*(c.cells[named] for c in narrow))
    if map_cells(around, is_missing, bool).any() or not 0 < 1.5 * distinct(around) <= distinct(
        within
    ):
        return False
    # Under headings of one level, such as Argentina's departments and provinces, namesakes are few.
    return distinct(around, within) <= distinct(within) * (1.3 if level == narrow_level else 1)


def _labels(table: Table) -> list[Column]:
    """Return the columns of names. If hardly a name recurs, they may be people's, and are not."""
    times = [
        c.cells
        for c in table.with_role("date", "other date", "week date", "end", "year", "month", "week")
    ]
    is_long = len(table) > 20 and bool(times) and distinct(*times) > 10
    named = (column for column in table.with_role("label", "spare label") if column.sample)
    return [c for c in named if not (is_long and distinct(c.cells) > 0.8 * len(table))]


def _names_beside_codes(table: Table, places: Pair) -> list[Column]:
    """Return the columns, under any heading, with one name for each of the places' bare codes."""
    key, name = places
    if key is not name or not key.sample[1:] or not all(re.search(r"\d", c) for c in key.sample):
        return []
    return [
        column
        for column in table.with_role("")
        if _may_be_places(column) and not column.mostly(lambda cell: re.search(r"\d", cell))
        if distinct(column.cells) == distinct(key.cells) == distinct(column.cells, key.cells)
    ]


def _set_rank(table: Table, pair: Pair, rank: int) -> None:
    key, name = pair
    name.use.role, key.use.role = "label", "site"
    key.use.rank = name.use.rank = rank
    wider = [c.cells == "" for c in table.with_role("site") if c.use.rank <= rank]
    merged = np.all(wider, axis=0)
    if merged.any() and not merged[0] and not table.of_patients:
        table.layout.filled_down += [
            c.key for c in dict.fromkeys(pair) if c.key not in table.layout.filled_down
        ]


def guess_finer_places(table: Table, when: np.ndarray) -> None:
    """Use the dates to find a province that changes its region, or sites under any heading."""
    sites = sorted(table.with_role("site"), key=lambda column: column.use.rank)
    for wide, narrow in pairwise(sites):
        may_move = _level(wide) != COUNTRY and _level(narrow) < DISTRICT
        moves = may_move and distinct(wide.cells, narrow.cells) > distinct(narrow.cells)
        named = ~map_cells(narrow.cells, lambda cell: is_missing(cell) or is_total(cell), bool)
        wide_cells, cells, dates = wide.cells[named], narrow.cells[named], when[named]
        if (
            moves
            and distinct(cells) < distinct(wide_cells, cells)
            and distinct(cells, dates) == distinct(wide_cells, cells, dates)
        ):
            for column in table.with_role("site", "label"):
                column.use.role = "ignore" if column.use.rank == wide.use.rank else column.role
    site, labels = places_of(table).site, _labels(table)
    site_dates, parts = distinct(site, when), (c.cells for c in table.with_role(*PART_ROLES))
    if distinct(site, when, *parts) == len(table):
        return
    for column in (*sorted(table.with_role("", "index"), key=lambda c: c.is_numeric), *labels):
        if len(column.sample) > 1 and _divides(table, column, site, when, site_dates):
            for label in labels:
                label.use.role = "ignore" if label.role != "site" else label.role
            rank = max((c.use.rank + 1 for c in table.with_role("site")), default=0)
            return _set_rank(table, (column, next(iter(labels), column)), rank)


def _divides(
    table: Table, column: Column, site: np.ndarray, when: np.ndarray, site_dates: int
) -> bool:
    """Return whether a column repeats the same dates for each of its values, as places do.

    Beside a column of places, only codes or names can be that; others are more likely breakdowns.
    """
    is_key = is_just(column.name, "only_a_code") or column.role in ("label", "spare label")
    is_narrower = (place_level_within(column.name) or 0) > max(
        map(_level, table.with_role("site")), default=0
    )
    if not (is_key or (_may_be_places(column) and (is_narrower or not table.with_role("site")))):
        return False
    cells = filled_down(column.cells, column.cells == "")
    count, pairs = distinct(cells), distinct(cells, when)
    if not cells[0] or pairs < 2 * count or any(has_word(cell, "dengue") for cell in column.sample):
        return False
    if is_key:
        return pairs > site_dates and distinct(cells, site) == count
    if not column.is_numeric:
        return pairs >= 1.5 * site_dates
    # Unlike a measurement's, each value recurs on most dates.
    variables = (c.cells for c in table.with_role("variable", *PART_ROLES))
    recurs = site_dates > 5 and pairs >= max(0.8 * count, 1.5) * site_dates
    return recurs and distinct(cells, when, *variables) >= 0.98 * len(table)


def _may_be_places(column: Column) -> bool:
    if column.role or not are_places([column.name]) or personal_kind(column.name):
        return False
    if column.is_numeric:
        return not meaning_of(column.name) and all(cell.isdigit() for cell in column.sample)
    return are_places(column.sample)


def guess_named_parts(table: Table, draft: Draft) -> None:
    """Take columns of age, sex, origin or class as parts of a count, unless measurements."""
    for column in table.with_role(""):
        is_age = has_word(column.name, "age_group") and not has_word(column.name, "mean", "derived")
        is_part = has_word(column.name, "trait", "kind_of_case", "classification")
        is_coded = len(column.sample) <= 5 and not has_word(column.name, "kind_of_case")
        if meaning_of(column.name) or not column.sample:
            continue
        if is_age and (not column.is_numeric or is_just(column.name, "age") or is_part):
            column.use.role = "part" if table.with_role("age") else "age"
        elif is_part and (not column.is_numeric or is_coded):
            column.use.role = "part"
    if draft.by_age and not table.with_role("age"):
        # Groups under any heading, or their first ages under one such as age_min.
        free = (c for c in table.with_role("") if not age_group(c.name))
        for column in [c for c in free if c.mostly(is_age_group) or has_word(c.name, "first_age")][
            :1
        ]:
            column.use.role = "age"
    # Such a table is a line list in all but name, and is likewise read down to districts.
    if any(
        has_word(column.name, "age_group", "trait") for column in table.with_role("age", "part")
    ):
        small = [c for c in table.with_role("site") if _level(c) == SUBDISTRICT]
        if len(small) < len(table.with_role("site")):
            for column in small:
                column.use.role = "part"


def guess_other_parts(table: Table, when: np.ndarray, draft: Draft) -> None:
    """Find the columns that tell apart the rows which still repeat a site and date."""
    keys = [places_of(table).site, when]
    keys += [c.cells for c in table.with_role("variable", "reported", *PART_ROLES)]
    keys += [table.sections] * (len(set(table.sections)) > 1)
    codes, is_split = row_codes(*keys), any(c.sample[1:] for c in table.with_role("age", "part"))
    free = [c for c in table.with_role("", "spare label") if c.key not in table.layout.keep]
    free = [
        c for c in free if not has_word(c.name, "not_a_count")
    ]  # Deaths are no part of the cases.
    for column in sorted(free, key=lambda column: len(column.sample)):
        repeats = len(table) - distinct(codes)
        if repeats < (1 if is_split else max(0.1 * len(table), 1)):
            break
        is_category = 2 * distinct(column.cells) <= len(table) + 2 and (
            is_split or not column.is_numeric
        )
        if not is_category or any(subject_of(value) == "other" for value in column.sample):
            continue
        if distinct(finer := row_codes(codes, column.cells)) - distinct(codes) >= repeats / (
            10 if is_split else 3
        ):
            codes, column.use.role = finer, "part"
            if not is_split:
                _ask_of_parts(table, column, draft)


def _ask_of_parts(table: Table, column: Column, draft: Draft) -> None:
    question = phrase("Do rows that differ only in {column} add up?", column=quoted(column.key))
    answers = [
        about_roles(phrase("their sum"), table, {column: "part"}, flag("select", "*", column.key))
    ]
    answers += [keep_only(column, [value]) for value in table.printable(column)[:2] if value]
    if not table.with_role("site"):
        option = flag("column", column.key, "site")
        answers.append(about_roles(phrase("a site for each"), table, {column: "site"}, option))
    draft.ask(question, *answers)


def keep_only(column: Column, values: list[str]) -> Answer:
    """Return the answer that keeps only the rows with these values."""
    edits = {(*THIS_TABLE, "keep", column.key): values}
    option = flag("select", " + ".join(values), column.key)
    return Answer(phrase("only {names}", names=listed(values)), edits, option)


def guess_sums_among_parts(
    table: Table, when: np.ndarray, counts: np.ndarray, draft: Draft
) -> None:
    """Leave out a part such as 'Persons', which adds others up; keep a total that holds more."""
    parts, site = table.with_role(*PART_ROLES), places_of(filled(table)).site
    for column in parts:
        codes, names = pd.factorize(column.cells)
        if column.key in table.layout.keep or not 1 < len(names) <= _MOST_PARTS:
            continue
        slots = row_codes(site, when, *(c.cells for c in parts if c is not column))
        if len(names) * (slots.max() + 1) > 20 * len(table):
            continue
        sums = np.zeros((len(names), slots.max() + 1))
        np.add.at(sums, (codes, slots), np.nan_to_num(rough_numbers(counts)))
        totals = np.array([is_total(name) for name in names])
        is_asked = draft.by_age or any(map(column.is_called, draft.options.select))
        if totals.sum() == 1 and sums[totals].sum() > 1.01 * sums[~totals].sum() and not is_asked:
            table.layout.keep[column.key] = list(names[totals])
        elif (is_subtotal := find_subtotals(sums[~totals], list(names[~totals]))).any():
            before = table.layout.leave_out.get(column.key, [])
            table.layout.leave_out[column.key] = left_out = [*before, *names[~totals][is_subtotal]]
            if not are_exact(sums[~totals], is_subtotal):
                key = (*THIS_TABLE, "leave_out", column.key)
                draft.ask(
                    nearly_sums(names[~totals][is_subtotal], sums[~totals][is_subtotal].sum()),
                    Answer(phrase("totals, which are left out"), {key: left_out}),
                    Answer(phrase("all of the rows"), {key: before}),
                )
        elif column.role == "disease" and not is_asked:
            plain = [name for name in names if is_just(name, "all_dengue")]
            if plain and any(form_of(name) in ("dhf", "dss") for name in names):
                question = phrase("Does {cell} include the severe forms?", cell=quoted(plain[0]))
                added = about_roles(phrase("their sum"), table, {column: "disease"})
                draft.ask(question, added, keep_only(column, plain))


def guess_sites_from_titles(readings: Readings, draft: Draft) -> None:
    """Take as sites the sheets or sections that repeat dates under different names."""
    recipe, rows = draft.recipe, readings.rows
    counts = readings["quantity"] == "cases"
    other = counts & map_cells(readings["origin"], lambda text: subject_of(text) == "other", bool)
    if draft.may_guess("skip_titles") and other.any() and (counts & ~other).any():
        recipe.skip_titles, rows = list(pd.unique(readings["origin"][other])), rows[~other]
    origins = rows.loc[rows["site"] == SHARED, ["quantity", "when", "origin"]].drop_duplicates()
    again = origins["quantity"][origins.duplicated(["quantity", "when"], keep=False)]
    if again.empty or not draft.may_guess("sites_from_titles"):
        return
    titles = list(pd.unique(origins["origin"][origins["quantity"].isin(again)]))
    prefix = " ".join(titles[0].split()[: shared_description([title.split() for title in titles])])
    for name in (site_in_title(prefix, title) for title in titles):
        doubtful = (
            has_word(name, "not_a_place", "breakdown")
            or is_about_quantity(name)
            or read_month(name)
        )
        if not is_total(name) and (doubtful or is_summary(name)):
            return
    recipe.sites_from_titles, recipe.title_prefix = True, prefix
