"""How a table is read, for the page to show; and the user's corrections, saved as its recipe."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from denguecast.core.errors import InputError
from denguecast.core.notes import Note, text_of
from denguecast.data.series import SiteSeries
from denguecast.ingest import ledger
from denguecast.ingest.advice import with_hints
from denguecast.ingest.first_rows import FirstRows, first_rows
from denguecast.ingest.options import InputOptions, ReadingOptions
from denguecast.ingest.recipe import Answer, Key, Question, Recipe, beside
from denguecast.ingest.refusals import Hint, RefusalError
from denguecast.ingest.sites import Part, parts_in, read_files
from denguecast.workflow.inputs import Table, checksum

DETAILS = ("date_order", "week_system", "rainfall_unit", "absent", "cumulative")
"""The recipe's keys that the page offers even where the guess was sure."""
_IN_A_RECIPE = {"column", "select", *Recipe.model_fields}
_NOT_ABOUT_READING = {"site", "combine", "rainfall", "people", "population"}


@dataclass(frozen=True)
class Reading:
    """A file's sites, or why it was refused; and the recipe, as far as it is known."""

    recipe: Recipe | None
    sites: list[SiteSeries] = field(default_factory=list)
    refusal: str = ""
    hints: list[Hint] = field(default_factory=list)

    @property
    def monthly(self) -> pd.Series:
        """The cases of all sites together; NaN in a month for which none has a count."""
        counts = pd.concat([site.table["cases"] for site in self.sites], axis=1)
        return counts.sum(axis=1, min_count=1).sort_index()

    @property
    def ledgers(self) -> list[Note]:
        return [n for n in ledger.file_notes(n for s in self.sites for n in s.notes) if n.ledger]

    def warnings(self) -> list[tuple[str, Note]]:
        """One of each kind with its site, but for the ledger and the questions."""
        kinds: dict[tuple[str, ...], dict[Note, list[str]]] = {}
        for site in self.sites:
            for note in site.notes:
                if note.level == "warning" and not (note.ledger or note.is_question):
                    kinds.setdefault(note.kind, {}).setdefault(note, []).append(site.label)
        firsts = (next(iter(alike.items())) for alike in kinds.values())
        return [("" if len(at) == len(self.sites) else at[0], note) for note, at in firsts]


def read(file: Path, options: InputOptions, recipe: Recipe | None = None) -> Reading:
    """By `recipe`, or else by the file's own. A refusal is a result too."""
    own = ReadingOptions(recipe=recipe) if recipe else ReadingOptions()
    try:
        found = read_files([Part(file, own)], options)
    except RefusalError as error:
        hints = [
            h for h in error.working if all(n.replace("-", "_") in _IN_A_RECIPE for n, _ in h.flags)
        ]
        return Reading(error.recipe, refusal=error.cause if hints else text_of(error), hints=hints)
    except InputError as error:
        return Reading(None, refusal=text_of(error))
    return Reading(found.recipes[0][1], found.sites)


def options_of(table: Table) -> InputOptions:
    """Those of its first file that say how to read it."""
    own = parts_in(table.site.file)[0].own
    names = set(InputOptions.model_fields) - _NOT_ABOUT_READING
    given = {name: getattr(table.site, name) for name in names}
    return InputOptions(
        **given | {name: getattr(own, name) for name in names & own.model_fields_set}
    )


def recipe_file(table: Table) -> Path:
    named = options_of(table).recipe
    return named if isinstance(named, Path) else beside(table.files[0])


@dataclass(frozen=True)
class Preview:
    table: Table
    reading: Reading
    rows: list[FirstRows]
    questions: list[Question]
    """Those of the first guess too, so that an answer can be taken back."""

    def chosen(self, question: Question) -> int | None:
        """Which of its answers the recipe has, if any."""
        recipe = self.reading.recipe
        return next((n for n, a in enumerate(question.answers) if recipe and recipe.has(a)), None)


def preview(table: Table) -> Preview:
    """The same object for as long as the table, its recipe and its options are the same."""
    file, options = table.files[0], options_of(table).model_dump_json()
    content = checksum(file)
    reading, rows = _read_once(file, options, content, checksum(recipe_file(table)))
    questions = {}
    if reading.recipe:
        guessed = _read_once(file, options, content, None)[0].recipe or reading.recipe
        every = (*guessed.questions, *reading.recipe.questions)
        questions = {q.text: q for q in every if any(map(reading.recipe.has, q.answers))}
    return Preview(table, reading, rows, list(questions.values()))


@lru_cache(4)
def _read_once(
    file: Path, options: str, _: str | None, recipe_checksum: str | None
) -> tuple[Reading, list[FirstRows]]:
    """With no checksum the file is guessed, whatever recipe has been saved for it."""
    given = InputOptions.model_validate_json(options)
    by_recipe = recipe_checksum or isinstance(given.recipe, Recipe)
    reading, rows = read(file, given, None if by_recipe else Recipe()), []
    if reading.recipe:
        with suppress(InputError):
            rows = first_rows(file, reading.recipe)
    return reading, rows


def correct(shown: Preview, form: Mapping[str, str]) -> None:
    """Save the recipe with whatever the form has changed. Its fields are named by position."""
    file, options, recipe = shown.table.files[0], options_of(shown.table), shown.reading.recipe
    if recipe is None:
        return
    for answer in _changes(shown, recipe, form):
        recipe = recipe.answered(answer)
    hints = (hint for n, hint in enumerate(shown.reading.hints) if form.get("hint") == str(n))
    options = with_hints(options, tuple(hints))
    if recipe is not shown.reading.recipe or "hint" in form:
        recipe = read(file, options, recipe).recipe or recipe  # with what follows guessed anew
    recipe.save(recipe_file(shown.table))


def _changes(shown: Preview, recipe: Recipe, form: Mapping[str, str]) -> list[Answer]:
    edits: dict[Key, Any] = {}
    for number, rows in enumerate(shown.rows):
        layout, at = recipe.tables[rows.layout], ("tables", rows.layout)
        if (kind := form.get(f"rows-{number}", layout.each_row)) != layout.each_row:
            edits[*at, "each_row"] = kind
        for section in ("columns", "variables"):
            for place, (key, use) in enumerate(getattr(layout, section).items()):
                if (role := form.get(f"{section}-{number}-{place}", use.role)) != use.role:
                    edits |= {(*at, *k): v for k, v in layout.giving(section, key, role).items()}
    for key in DETAILS:
        if key in form and form[key] != str(getattr(recipe, key) or ""):
            edits[key,] = form[key] or (False if key == "cumulative" else None)
    answers = [
        answer
        for number, question in enumerate(shown.questions)
        for place, answer in enumerate(question.answers)
        if form.get(f"question-{number}") == str(place) and place != shown.chosen(question)
    ]
    # A new encoding changes the headings, and so goes last.
    return [Answer("", edits)] * bool(edits) + sorted(
        answers, key=lambda a: ("encoding",) in a.edits
    )
