"""A recipe while it is filled in: what the user said, then what is guessed."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from denguecast.core.notes import Remedy, phrase
from denguecast.ingest.messages import Notes
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.recipe import (
    REPAIRS,
    UNITS,
    Answer,
    Question,
    Recipe,
    as_lines,
    recipe_path_for,
)
from denguecast.ingest.refusals import flag
from denguecast.ingest.source import Source, name_of

_OPTIONS = sorted(set(ReadingOptions.model_fields) & set(Recipe.model_fields))
_AS_TYPED = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Draft:
    """One file's recipe, with the options that it is read under and the notes about it."""

    recipe: Recipe
    options: ReadingOptions
    notes: Notes
    is_new: bool
    """Whether the tables are still to be guessed."""
    by_age: bool = False
    """Whether the rows are wanted by age and year, rather than by month."""
    open_repairs: frozenset[str] = frozenset()
    """The keys of `REPAIRS` to which entries may be added."""

    @classmethod
    def for_table(cls, source: Source, options: ReadingOptions, by_age: bool = False) -> Self:
        """Start from the recipe that is named or lies beside the file, and apply the options."""
        saved, notes = options.recipe, Notes(name_of(source))
        if saved is None and isinstance(source, Path) and recipe_path_for(source).exists():
            saved = recipe_path_for(source)
        if isinstance(saved, Path):
            notes.info(f"read by the recipe {saved.name}.")
            saved = Recipe.load(saved)
        recipe = saved.model_copy(deep=True) if saved else Recipe()
        recipe.questions.clear()
        for key in _OPTIONS:
            if value := getattr(options, key):
                setattr(recipe, key, value)
        if options.absent:
            recipe.dash = options.absent
        if options.sheet:
            recipe.skip_sheets = []
        for quantity, units in UNITS.items():
            if getattr(options, f"{quantity}_unit"):
                recipe.unit_changes = [c for c in recipe.unit_changes if c.unit not in units]
        if not isinstance(source, Path):
            recipe.decimal, recipe.separator = recipe.decimal or ".", ","
        absent = frozenset(key for key in REPAIRS if getattr(recipe, key) is None)
        return cls(recipe, options, notes, not recipe.tables, by_age, absent)

    def may_guess(self, key: str) -> bool:
        """Return whether a key may be guessed. With given tables, only one with no default may."""
        if Recipe.model_fields[key].default is None:
            return getattr(self.recipe, key) is None
        is_unset = self.is_new and key not in self.recipe.model_fields_set
        return is_unset or self.recipe.is_outdated(key)

    def ask(self, text: str, *answers: Answer) -> None:
        """Record that the first answer was taken, and warn of the others."""
        if (question := Question(text, answers)) not in self.recipe.questions:
            self.recipe.questions.append(question)
            self.notes.ask(question.warning)

    def propose(self, repair: Remedy, finding: str, is_new_kind: bool = False) -> bool:
        """Add a repair's entries to the recipe, and return True; or warn, if it may not have them.

        Args:
            repair: The entries, all under one key.
            finding: What they mend, as a sentence.
            is_new_kind: Whether a recipe that lacks the key was once read without such a repair.
        """
        key = str(repair.edits[0][0][0])
        if key in self.open_repairs and (self.is_new or not is_new_kind):
            so_far = Recipe.model_validate({key: getattr(self.recipe, key)})
            setattr(self.recipe, key, getattr(so_far.remedied(repair), key))
            return True
        lines = as_lines(repair.edits)
        text = phrase("{text} If so, add {lines} to the recipe.", text=finding, lines=lines)
        self.notes.warn(text, remedies=[repair])
        return False

    def choose(self, key: str, question: str, values: dict[Any, str]) -> None:
        """Set a key to the first of the `values`, each with its words; ask if there are more."""
        setattr(self.recipe, key, next(iter(values)))
        if len(values) > 1:
            self.ask(question, *(answer(key, value, text) for value, text in values.items()))


def answer(key: str, value: Any, text: str) -> Answer:
    """Return the answer that sets one of the recipe's top-level keys."""
    name, option = key.replace("_", "-"), ""
    if key in _OPTIONS and value:
        option = f"--{name}" if value is True else flag(name, _AS_TYPED.get(value, value))
    return Answer(text, {(key,): value}, option)
