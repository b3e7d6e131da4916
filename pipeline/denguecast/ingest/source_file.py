"""One file taken from its cells to a delivery for each of its sites: guessed, and then read."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from denguecast.core.names import place_key, tidy
from denguecast.core.notes import Ledger, Note, phrase
from denguecast.ingest.cells.arrays import map_cells, repeated
from denguecast.ingest.cells.calendar import DAY
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.cells.numbers import is_missing
from denguecast.ingest.check.readings import refuse_unknown_places
from denguecast.ingest.describe import describe_recipe
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess.recipe import finish_recipe
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes
from denguecast.ingest.privacy import FEWEST_ROWS, is_shared
from denguecast.ingest.read.absence import Span, dates_of_counts
from denguecast.ingest.read.account import account_of
from denguecast.ingest.read.delivery import Delivery, Splitter
from denguecast.ingest.read.duplicates import Periods
from denguecast.ingest.read.periods import OPEN
from denguecast.ingest.read.places import SHARED, UNKNOWN_PLACE
from denguecast.ingest.read.sites import people_by_place, without_rare_places
from denguecast.ingest.read.steps import Reader
from denguecast.ingest.read.totals import check_totals
from denguecast.ingest.read.values import last_cases_cut_off
from denguecast.ingest.refusals import Hint, RefusalError, hints


class LeftOut(NamedTuple):
    """A site that could not be read, in a file whose other sites could."""

    site: str
    label: str
    error: RefusalError
    cases: Ledger


class SourceFile:
    """A file's readings within the months asked for, and the recipe by which they were read.

    Guesses are made from all of its sites, so that a site reads the same whichever are asked for.
    """

    def __init__(
        self,
        grids: list[Grid],
        draft: Draft,
        quantities: tuple[str, ...],
        earlier: "SourceFile | None" = None,
        stem: str = "",
    ) -> None:
        """Read the `quantities` quantities, the first of which is what the file was offered as.

        `earlier` is the delivery whose recipe the draft has, if it is not the file's own. `stem`
        names the site of a table that names none.
        """
        self.name, self.stem, self.draft, self.recipe = grids[0].file, stem, draft, draft.recipe
        self.earlier, options = earlier.name if earlier else "", draft.options
        reader = Reader(grids, quantities, options, draft.by_age)
        with self.refusing():
            self.recipe = finish_recipe(reader, draft, earlier.days if earlier else np.arange(0))
            self._as_read, notes = reader.read(self.recipe)
            if self._as_read.of_patients and not (options.combine or options.site or earlier):
                refuse_unknown_places(self._as_read)
        draft.notes.extend(notes)
        self.tables = reader.tables(self.recipe)
        dated = reader.after("dates", self.recipe)
        days = np.where(dated["start"] == OPEN, dated["end"], dated["start"])
        self.days: np.ndarray = np.unique(days[days != OPEN] // DAY * DAY)
        """The distinct days of its dates, in minutes from 1970."""
        uncut = reader.after("report dates", self.recipe)
        self.dates = dates_of_counts(uncut)
        self.cut_off_to = last_cases_cut_off(uncut, options)
        self.people_by_place = people_by_place(uncut)
        self.headings = {key for layout in self.recipe.tables for key in layout.columns}
        self.quantities = {source.column.role for source in self._as_read.sources}
        self.account = None  # Running totals do not add up to anything.
        if "cases" in self.quantities and not (self.recipe.cumulative or draft.by_age):
            self.account = account_of(grids, self._as_read, self.recipe)
            if not (options.from_ or options.until):
                for table in self._as_read.tables:
                    check_totals(table, self.recipe, draft.notes)
        self.name_places([self])
        self.left_out: list[LeftOut] = []
        self.unknown: list[str] = []
        """The spans whose counts the user has said to leave out of this file alone."""
        self.restates = False
        self.restated: dict[str, tuple[Periods, Periods]] = {}
        """Of the newest list of patients: each site's months before it came, and with it."""
        self._deliveries: dict[str, Delivery | RefusalError] = {}
        if earlier:
            draft.notes.info(f"read as {earlier.name} is.")
        else:
            for line in describe_recipe(self.recipe, draft.by_age):
                draft.notes.info(line)

    @property
    def span(self) -> Span:
        """From the start of its first count to the end of its last."""
        return (
            (int(self.dates["start"].min()), int(self.dates["end"].max()))
            if len(self.dates)
            else (0, 0)
        )

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Attach the recipe, as far as it is known, to any refusal raised in this block."""
        try:
            yield
        except RefusalError as error:
            error.recipe = error.recipe or (self.recipe if self.recipe.tables else None)
            raise

    @property
    def notes(self) -> list[Note]:
        """The notes that hold for all of its sites."""
        return [*self.draft.notes, *self._notes_on_places]

    @property
    def place_names(self) -> list[str]:
        """The sites as they are written, to compare and never to show."""
        return list(pd.unique(self._as_read["site"]))

    def name_places(self, deliveries: Sequence["SourceFile"]) -> None:
        """Make a site of each place that the user names, or enough rows of `deliveries` share."""
        rare = set()
        if len(self.people_by_place):
            counts = pd.concat(
                [file.people_by_place for file in deliveries if len(file.people_by_place)]
            )
            counts = counts.groupby(level=[0, 1]).max()  # A full export repeats the earlier lists.
            places = counts.groupby(level=0).sum().groupby(place_key).sum()
            named = {*self.draft.options.site, *(self.recipe.rename_places or {}).values()}
            common = {
                *places.index[places >= FEWEST_ROWS],
                *map(place_key, {UNKNOWN_PLACE, *named}),
            }
            rare = {s for s in self.people_by_place.index.unique(0) if place_key(s) not in common}
        self._notes_on_places = Notes(self.name)
        self.readings = without_rare_places(self._as_read, rare, self._notes_on_places)
        self.labels = self._by_site("label")
        """Each site's readable name. A table that names no site has the one site ""."""
        self.within = self._by_site("within")

    def _by_site(self, column: str) -> dict[str, str]:
        firsts = self.readings.rows.drop_duplicates("site")
        if len(firsts) > 1:
            firsts = firsts[firsts["site"] != SHARED]
        return dict(zip(firsts["site"], firsts[column], strict=True))

    def ways_to_choose_a_station(self) -> list[Hint]:
        offered, purpose = [], phrase("choose one with")
        for source in (s for s in self.readings.sources if s.column.role == "rainfall"):
            for column in source.table.with_role("site")[-1:]:
                offered += hints(purpose, "select", source.table.printable(column)[:2], column.key)
            if source.column.use.site:
                offered += hints(purpose, "column", [source.column.key], "rainfall")
        return offered

    def value_by_site(self, heading: str) -> dict[str, str]:
        """Return each site's cell in the column `heading`, from its latest row that has one."""
        readings, cells = self.readings, repeated("", len(self.readings.rows))
        for number, source in enumerate(readings.sources):
            if column := source.table.called(heading):
                in_source = readings["source"] == number
                is_visible = is_shared(column.cells) | (not source.table.is_private)
                cells[in_source] = np.where(is_visible, column.cells, "")[
                    readings["position"][in_source]
                ]
        with_cell = readings.rows.assign(cell=cells)[~map_cells(cells, is_missing, bool)]
        latest = with_cell.sort_values("start", kind="stable").drop_duplicates("site", keep="last")
        return dict(zip(latest["site"], map(tidy, latest["cell"]), strict=True))

    def delivery(self, site: str) -> Delivery | RefusalError:
        """Return what the file says of a site, or why that cannot be read."""
        if site not in self._deliveries:
            try:
                self._deliveries[site] = self._splitter.delivery(
                    site, self.labels[site], self.unknown
                )
            except RefusalError as error:
                self._deliveries[site] = error.with_traceback(None)
        return self._deliveries[site]

    @cached_property
    def _splitter(self) -> Splitter:
        return Splitter(
            self.readings, self.account, bool(self.recipe.cumulative), self.draft.options
        )

    def leave_out(self, site: str, error: RefusalError, name: str = "") -> None:
        """Record why a site is not read, under its own name or another."""
        cases = self._splitter.ledger_of(site, Fate.BAD_SITE)
        self.left_out.append(
            LeftOut(name or site, name or self.labels[site], error.with_traceback(None), cases)
        )

    def keep_patients(self, rows: np.ndarray) -> None:
        """Leave out every patient but those at these positions among the readings."""
        readings = self.readings
        gone = (readings["quantity"] == "cases") & (readings["left_out"] == "")
        gone[rows] = False
        if "added" in readings.rows:
            readings = readings.assign(added=np.where(gone, np.nan, readings["added"]))
        self.readings = readings.leaving_out(gone, Fate.EARLIER_FILE)
