"""How a table is read, with all its deliveries joined, for the page to show."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from denguecast.core.cache import digest
from denguecast.core.errors import InputError
from denguecast.core.notes import Note, Remedy, text_of
from denguecast.data.observations import FEWEST_MONTHS
from denguecast.data.series import SiteSeries
from denguecast.ingest import ledger
from denguecast.ingest.first_rows import FirstRows, first_rows
from denguecast.ingest.options import InputOptions
from denguecast.ingest.recipe import Question, Recipe, recipe_path_for
from denguecast.ingest.refusals import Hint, RefusalError
from denguecast.ingest.sites import FileInput, Joining, ReadResult, parts_in, read_files
from denguecast.workflow.inputs import InputTable, checksum

IN_A_RECIPE = {"column", "select", *Recipe.model_fields}
"""The options that a recipe can keep."""
_CHOSEN_LATER = {"site", "combine", "rainfall", "people", "population", "until"}
_READINGS_KEPT = 6


@dataclass(frozen=True)
class Reading:
    """A table's sites, or why it was refused."""

    found: ReadResult = field(default_factory=lambda: ReadResult([], []))
    refusal: str = ""
    hints: list[Hint] = field(default_factory=list)
    remedies: list[Remedy] = field(default_factory=list)
    refused_recipe: Recipe | None = None

    @property
    def sites(self) -> list[SiteSeries]:
        return self.found.sites

    @cached_property
    def monthly(self) -> pd.Series:
        """The cases of all sites together; NaN in a month for which none has a count."""
        counts = pd.concat([site.table["cases"] for site in self.sites], axis=1)
        return counts.sum(axis=1, min_count=1).sort_index()

    @property
    def ledgers(self) -> list[Note]:
        return [n for n in ledger.file_notes(n for s in self.sites for n in s.notes) if n.ledger]

    @property
    def too_short(self) -> list[SiteSeries]:
        """The sites that have too few months for a forecast."""
        return [site for site in self.sites if site.table["cases"].count() < FEWEST_MONTHS]

    def warnings(self) -> list[tuple[str, Note]]:
        """Return one warning of each kind with its site, without the ledger and the questions."""
        kinds: dict[tuple[str, ...], dict[Note, list[str]]] = {}
        for site in self.sites:
            for note in site.notes:
                if note.level == "warning" and not (note.ledger or note.is_question):
                    kinds.setdefault(note.kind, {}).setdefault(note, []).append(site.label)
        firsts = (next(iter(alike.items())) for alike in kinds.values())
        return [
            ("" if len(labels) == len(self.sites) else labels[0], note) for note, labels in firsts
        ]


def try_reading(parts: Sequence[FileInput], options: InputOptions, joining: Joining) -> Reading:
    """Read these deliveries. A refusal is a result too."""
    try:
        return Reading(read_files(list(parts), options, joining=joining))
    except RefusalError as error:
        hints = [
            h for h in error.working if all(n.replace("-", "_") in IN_A_RECIPE for n, _ in h.flags)
        ]
        cause = error.cause if hints or error.edits else text_of(error)
        return Reading(ReadResult([], []), cause, hints, error.edits, error.recipe)
    except InputError as error:
        return Reading(refusal=text_of(error))


def options_of(table: InputTable) -> InputOptions:
    """Return the table's options that say how to read it."""
    names = set(InputOptions.model_fields) - _CHOSEN_LATER
    return InputOptions(**{name: getattr(table.site, name) for name in names})


def joining_of(table: InputTable) -> Joining:
    return Joining("dropped" if table.is_dropped else "named together", table.configured)


def with_recipe(part: FileInput, recipe: Recipe) -> FileInput:
    return FileInput(part.source, part.options.model_copy(update={"recipe": recipe}))


@dataclass(frozen=True)
class Preview:
    """A table, and the one of its deliveries whose recipe is on show."""

    table: InputTable
    position: int
    reading: Reading

    @property
    def file(self) -> Path:
        return self.table.files[self.position]

    @property
    def recipe_file(self) -> Path:
        named = (
            parts_in(self.table.site.file)[self.position].options.recipe or self.table.site.recipe
        )
        return named if isinstance(named, Path) else recipe_path_for(self.file)

    @cached_property
    def recipe(self) -> Recipe | None:
        return self.recipe_in(self.reading)

    def recipe_in(self, reading: Reading) -> Recipe | None:
        """Return the file's recipe. Where another file was refused, this one is read alone."""
        if reading.sites:
            return reading.found.recipes[self.position][1]
        if _refused_position(self.table, reading) == self.position:
            return reading.refused_recipe
        part = parts_in(self.table.site.file)[self.position]
        alone = try_reading([part], options_of(self.table), Joining())
        return alone.found.recipes[0][1] if alone.sites else alone.refused_recipe

    @cached_property
    def rows(self) -> list[FirstRows]:
        with suppress(InputError):
            return first_rows(self.file, self.recipe) if self.recipe else []
        return []

    @cached_property
    def questions(self) -> list[Question]:
        """The recipe's questions, with those of the first guess so that an answer can be undone."""
        if (recipe := self.recipe) is None:
            return []
        guessed = recipe
        if self.recipe_file.exists():
            guessed = self.recipe_in(self.read_by(None)) or recipe
        all_questions = (*guessed.questions, *recipe.questions)
        return list({q.text: q for q in all_questions if any(map(recipe.has, q.answers))}.values())

    def chosen(self, question: Question) -> int | None:
        """Return which of its answers the recipe has, if any."""
        recipe = self.recipe
        return next((n for n, a in enumerate(question.answers) if recipe and recipe.has(a)), None)

    def read_by(self, recipe: Recipe | None, options: InputOptions | None = None) -> Reading:
        """Read the table with another recipe for this file, or with a guess; or other `options`."""
        key = _key(self.table, without=self.recipe_file)
        if recipe is None and key in _readings:
            return _readings[key]
        parts, usual = parts_in(self.table.site.file), options_of(self.table)
        source, file_options = with_recipe(parts[self.position], recipe or Recipe())
        if options:
            file_options = file_options.model_copy(
                update={k: v for k, v in options if v != getattr(usual, k)}
            )
        parts[self.position] = FileInput(source, file_options)
        reading = try_reading(parts, usual, joining_of(self.table))
        return reading if recipe else _cache_reading(key, reading)

    def save(self, recipe: Recipe, reading: Reading | None = None) -> None:
        """Save the file's recipe. If the `reading` by it is at hand, it need not be made again."""
        recipe.save(self.recipe_file)
        if reading and reading.sites:
            _cache_reading(_key(self.table), reading)


_readings: dict[str, Reading] = {}
_previews: dict[tuple[str, int], Preview] = {}


def load_preview(table: InputTable, position: int | None = None) -> Preview:
    """Show the delivery at `position`: by default one that is refused, or else the newest."""
    key = _key(table)
    reading = _readings.get(key) or _cache_reading(
        key, try_reading(parts_in(table.site.file), options_of(table), joining_of(table))
    )
    if position not in range(len(table.files)):
        position = _refused_position(table, reading)
    assert position is not None
    if (preview := _previews.get((key, position))) is None or preview.table != table:
        _previews.clear()
        preview = _previews[key, position] = Preview(table, position, reading)
    return preview


def _refused_position(table: InputTable, reading: Reading) -> int:
    return next((n for n, f in enumerate(table.files) if reading.refusal.startswith(f.name)), 0)


def _key(table: InputTable, without: Path | None = None) -> str:
    """Return a hash of all that the reading depends on, or of all but one recipe."""
    parts = parts_in(table.site.file)
    named = [
        table.site.recipe,
        *(part.options.recipe for part in parts),
        *map(recipe_path_for, table.files),
    ]
    recipes = [(str(p), checksum(p)) for p in named if isinstance(p, Path) and p != without]
    files = [(str(p.source), table.checksums[str(p.source)], p.options.model_dump()) for p in parts]
    options = options_of(table).model_dump(), joining_of(table)
    return digest(files, [pair for pair in recipes if pair[1]], options)


def _cache_reading(key: str, reading: Reading) -> Reading:
    _readings[key] = reading
    for old in list(_readings)[:-_READINGS_KEPT]:
        _readings.pop(old, None)
    return reading
