"""The Check page's answers and remedies, saved as a file's recipe or as the table's settings."""

from collections.abc import Iterator
from typing import Any

from werkzeug.datastructures import MultiDict

from denguecast.core.cache import digest
from denguecast.core.errors import InputError
from denguecast.core.notes import Remedy, phrase
from denguecast.ingest.advice import with_hints
from denguecast.ingest.cells.dates import common_year
from denguecast.ingest.recipe import Answer, Key, Recipe
from denguecast.ingest.refusals import Hint
from denguecast.web import config, forms
from denguecast.web.folder import Folder
from denguecast.web.forms import Field
from denguecast.web.preview import IN_A_RECIPE, Preview, load_preview, options_of

DETAILS = ("date_order", "week_system", "rainfall_unit", "absent", "cumulative", "patient_list")
"""The recipe's keys that the page offers even where the guess was sure."""


def recipe_fields(preview: Preview) -> list[Field]:
    """Return the form's fields, with the recipe's values."""
    if (recipe := preview.recipe) is None:
        return []
    values = [(key, key, str(getattr(recipe, key) or "")) for key in DETAILS]
    for number, question in enumerate(preview.questions):
        values.append((f"question-{number}", question.text, str(preview.chosen(question))))
    for number, rows in enumerate(preview.rows):
        layout = recipe.tables[rows.layout]
        values.append((f"rows-{number}", f"rows {rows.layout}", layout.each_row))
        for section in ("columns", "variables"):
            for place, (key, use) in enumerate(getattr(layout, section).items()):
                meaning = f"{section} {rows.layout} {key}"
                values.append((f"{section}-{number}-{place}", meaning, use.role))
    return [
        Field(name, f"{preview.file.name}: {meaning}", value) for name, meaning, value in values
    ]


def remedy_id(remedy: Remedy, file: str = "") -> str:
    """Return a name for a remedy's button that does not depend on its place in the page."""
    return digest(remedy.flags, repr(remedy.edits), file)[:12]


def correct(preview: Preview, folder: Folder, form: MultiDict[str, str]) -> None:
    """Save whatever the user has changed in the form, and any hint or remedy that was pressed."""
    if (recipe := preview.recipe) is not None:
        folder.inside(preview.recipe_file)
        for answer in _answers(preview, recipe, forms.changed(recipe_fields(preview), form)):
            recipe = recipe.answered(answer)
        hints = [hint for n, hint in enumerate(preview.reading.hints) if form.get("hint") == str(n)]
        if recipe is not preview.recipe or hints:
            _save(preview, recipe, hints)
        elif form.get("action") == "continue" and not preview.recipe_file.exists():
            preview.save(recipe, preview.reading)  # so that next week's file is read the same way
    if pressed := form.get("remedy"):
        _apply_remedy(preview, folder, pressed, form.getlist(f"remedy-{pressed}"))


def _save(preview: Preview, recipe: Recipe, hints: list[Hint]) -> None:
    """Save the recipe, with the `hints` written into it and with what follows guessed anew."""
    options = with_hints(options_of(preview.table), tuple(hints)) if hints else None
    reading = preview.read_by(recipe, options)
    preview.save(preview.recipe_in(reading) or recipe, reading)


def _answers(preview: Preview, recipe: Recipe, changes: dict[str, Any]) -> list[Answer]:
    edits: dict[Key, Any] = {}
    for number, rows in enumerate(preview.rows):
        layout, prefix = recipe.tables[rows.layout], ("tables", rows.layout)
        if kind := changes.get(f"rows-{number}"):
            edits[*prefix, "each_row"] = kind
        for section in ("columns", "variables"):
            for place, key in enumerate(getattr(layout, section)):
                if role := changes.get(f"{section}-{number}-{place}"):
                    edits |= {
                        (*prefix, *k): v for k, v in layout.assign_role(section, key, role).items()
                    }
    for key in changes.keys() & DETAILS:
        edits[key,] = changes[key] or (False if key == "cumulative" else None)
    answers = [
        answer
        for number, question in enumerate(preview.questions)
        for place, answer in enumerate(question.answers)
        if changes.get(f"question-{number}") == str(place)
    ]
    # A new encoding changes the headings, and so goes last.
    answers.sort(key=lambda answer: ("encoding",) in answer.edits)
    return [Answer("", edits), *answers] if edits else answers


def _remedies(preview: Preview) -> Iterator[tuple[Remedy, str]]:
    """Yield each remedy on the page, with the name of the file that it is about, if any."""
    yield from ((remedy, "") for remedy in preview.reading.remedies)
    for _, note in preview.reading.warnings():
        yield from ((remedy, note.file) for remedy in note.remedies)


def _apply_remedy(preview: Preview, folder: Folder, pressed: str, values: list[str]) -> None:
    offered = {remedy_id(remedy, file): (remedy, file) for remedy, file in _remedies(preview)}
    if pressed not in offered:
        raise forms.OutOfDateError
    remedy, file = offered[pressed]
    for_recipe = tuple(pair for pair in remedy.flags if pair[0].replace("-", "_") in IN_A_RECIPE)
    if for_settings := [pair for pair in remedy.flags if pair not in for_recipe]:
        with config.editing(folder) as document:
            config.add_flags(config.entry_of(document, preview, folder), for_settings)
    names = [path.name for path in preview.table.files]
    # A remedy of a note about no one file, as for a place, holds for them all.
    positions = [names.index(file)] if file in names else range(len(names))
    if not (remedy.edits or for_recipe):
        return
    for position in positions:
        file_preview = load_preview(
            preview.table, position if preview.reading.sites else preview.position
        )
        if file_preview.recipe:
            folder.inside(file_preview.recipe_file)
            recipe = file_preview.recipe.remedied(remedy, _value_for(remedy, values))
            _save(file_preview, recipe, [Hint("", for_recipe)] if for_recipe else [])
        if not preview.reading.sites:
            break


def _value_for(remedy: Remedy, values: list[str]) -> object:
    if remedy.choices:
        if not (chosen := [choice for choice in remedy.choices if choice in values]):
            raise InputError(phrase("Tick at least one."))
        return chosen
    if remedy.action == "give_year":
        if not (len(year := "".join(values).strip()) == 4 and year.isdecimal()):
            raise InputError(phrase("Give the year with four digits."))
        return common_year(int(year), None)
    return None
