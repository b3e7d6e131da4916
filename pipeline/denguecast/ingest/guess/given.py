"""Apply --column and --select to a layout, whether it is being guessed or was saved."""

import pandas as pd

from denguecast.core.names import fold, same_name, words
from denguecast.core.notes import phrase
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.cells.headings import rest_of
from denguecast.ingest.cells.vocabulary import is_total
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess.headers import find_headers
from denguecast.ingest.guess.meaning import form_of
from denguecast.ingest.messages import listed, quoted
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.read.locate import Headings, headings_of
from denguecast.ingest.read.readings import stacked_fields
from denguecast.ingest.read.rows import filled, unpivoted
from denguecast.ingest.read.table import Column, Table, names_in
from denguecast.ingest.recipe import EVERY, MEASURES
from denguecast.ingest.refusals import RefusalError

ROWS = "rows"
"""As the name of the column of cases, one for each row."""

_WHOLE_DATES = ("date", "week date", "other date")
# The roles that other columns lose when the user gives one to a column.
_OVERRULES = {
    "site": ("site", "label"),
    "date": (*_WHOLE_DATES, "week", "day", "day_of_year"),
    "end": ("end", "week date", "other date", "week"),
    "month": ("month", "week", "end", *_WHOLE_DATES),
    "week": ("week", "fortnight", "month", "day", "end", *_WHOLE_DATES),
    "day": ("day", "day_of_year", "week", "end", *_WHOLE_DATES),
}


def named_columns(table: Table, draft: Draft) -> dict[str, str]:
    """Return, by key, the role that the user gave each column."""
    matches = ((table.called(name), role) for role, name in draft.options.column.items())
    return {column.key: role for column, role in matches if column}


def apply_column_roles(table: Table, draft: Draft) -> None:
    """Apply --column to the date and site roles. Columns that had such a role lose it."""
    named = named_columns(table, draft)
    roles = {key: role for key, role in named.items() if role not in MEASURES}
    overruled = {role for chosen in roles.values() for role in _OVERRULES.get(chosen, (chosen,))}
    for column in table.columns:
        if column.key in roles:
            column.use.role, column.use.rank = roles[column.key], 0
        elif column.role in overruled and column.key not in named:
            column.use.role = "ignore"


def apply_selection(table: Table, draft: Draft) -> None:
    """Apply --select. If several values of a column are kept, they are parts that add up."""
    for name, setting in draft.options.select.items():
        if column := table.called(name):
            table.layout.leave_out.pop(column.key, None)
            table.layout.keep.pop(column.key, None)
            if setting != EVERY:
                table.layout.keep[column.key] = [setting]
            present = [value for value in pd.unique(column.cells) if not is_total(value)]
            values = present if setting == EVERY else names_in(setting, present)
            several = len({words(value) for value in values}) > 1 and not table.of_patients
            if several and column.role == "reported":
                draft.recipe.reports = "new_cases"
            elif (column.role in ("", "ignore", "index", "definition") and several) or (
                column.role == "disease" and setting == EVERY
            ):
                column.use.role = "part"


def apply_quantity(
    quantity: str, fields: list[Column], has_sites: bool, draft: Draft
) -> list[Column]:
    """Apply --column to one quantity, and return the fields that now have its role."""
    setting = next((name for role, name in draft.options.column.items() if role == quantity), EVERY)
    if setting == EVERY:
        return []
    names = names_in(setting, [field.key for field in fields])
    matches = [field for field in fields if field.key in names]
    if not matches:  # The lowest row of a header may say it under each site's name.
        matches = [field for field in fields if field.is_called(setting)]
        if matches[1:] and not has_sites:
            for field in matches:
                field.use.site = " ".join(field.path[:-1])
    matches = matches or _named_otherwise(setting, fields, draft)
    for field in matches:
        field.use.role = quantity
    return matches


def pieces_of(setting: str) -> list[str]:
    return [piece.strip() for piece in setting.split(" + " if " + " in setting else "+")]


def _named_otherwise(setting: str, fields: list[Column], draft: Draft) -> list[Column]:
    """Match columns loosely: another year's sheet may lack some, or spell DHF out."""
    matches, lacking = [], []
    for piece in pieces_of(setting):
        same = [field for field in fields if same_name(piece, field.key)]
        same = same or [
            field for field in fields if form_of(field.name) == form_of(piece) is not None
        ]
        matches += same[:1]
        lacking += [piece] * (not same)
    if matches and lacking:
        text = phrase(
            "one table has no {names}, so only {other_names} was read.",
            names=listed(lacking),
            other_names=listed(field.name for field in matches),
        )
        draft.notes.warn(text)
    return matches


def apply_options(table: Table, draft: Draft) -> None:
    """Change a saved layout by the options. The table's columns share its uses."""
    layout = table.layout
    apply_column_roles(table, draft)
    apply_selection(table, draft)
    if draft.options.column.get("cases", "").lower() == ROWS and not table.called(ROWS):
        layout.each_row = "patient"
        for column in table.with_role("cases"):
            column.use.role = "ignore"
    long = unpivoted(filled(table))
    stacked = [field for field, _ in stacked_fields(long)] if long.with_role("value") else []
    fields = [*long.with_role("", "ignore", *MEASURES), *stacked]
    for quantity in MEASURES:
        matches = apply_quantity(quantity, fields, bool(table.with_role("site")), draft)
        if draft.options.column.get(quantity) == EVERY:  # type: ignore[call-overload]
            matches = [field for field in fields if field.use.site or field.key == EVERY]
        if matches:
            for field in fields:
                if field in matches or field.role == quantity:
                    field.use.role, field.use.unit = (
                        quantity if field in matches else "ignore",
                        None,
                    )
    layout.columns |= {column.key: column.use for column in table.columns if column.role}
    layout.variables |= {field.key: field.use for field in stacked if field.role}


def refuse_unknown_names(files: list[list[Grid]], options: ReadingOptions) -> None:
    """Refuse a sheet, column or stacked variable that the user names and no file has."""
    grids = [grid for file in files for grid in file]
    place, sheets = (
        " and ".join(file[0].file for file in files),
        [g.sheet for g in grids if g.sheet],
    )
    if options.sheet and not any(same_name(options.sheet, sheet) for sheet in sheets):
        remedy = phrase("--sheet can take {names}", names=listed(sheets))
        remedy = remedy if sheets else phrase("leave out --sheet")
        raise RefusalError(
            place, phrase("no sheet is named {cell}", cell=quoted(options.sheet)), remedy
        )
    requested = [("--select", name, False) for name in options.select]
    requested += [("--column", name, role in MEASURES) for role, name in options.column.items()]
    folded = {fold(name) for _, name, _ in requested}
    headers = [
        h for grid in grids if requested for h in dict.fromkeys(find_headers(grid, folded).values())
    ]
    headings = {key: path for h in headers for key, path in headings_of(list(h.rows)).items()}
    names = [name for key, path in headings.items() for name in (key, *path[-1:])]
    for option, name, is_quantity in requested:
        if any(same_name(name, heading) for heading in names) or (
            is_quantity and _is_within(name, grids, headings)
        ):
            continue
        choices = listed((key for key, path in headings.items() if path), 50)
        problem = phrase("no column is named {cell}", cell=quoted(name))
        raise RefusalError(
            place, problem, phrase("{option} can take {names}", option=option, names=choices)
        )


def _is_within(setting: str, grids: list[Grid], headings: Headings) -> bool:
    """Return whether a setting names columns to add, stacked variables, or dated headings."""
    names = [name for key, path in headings.items() for name in (key, *path, rest_of(path))]
    if setting.lower() in (EVERY, ROWS) or names_in(setting, names):
        return True
    names += {cell for grid in grids for row in grid.rows for cell in row if not cell[:1].isdigit()}
    return bool(names_in(setting, names)) or all(
        names_in(piece, names) for piece in pieces_of(setting)
    )
