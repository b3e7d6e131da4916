"""One file taken from its bytes to a delivery for each of its sites.

Before each step of `read`, a step of `guess` fills in the recipe's keys that it needs. With a full
recipe, those find nothing to do.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np

from denguecast.core.names import same_name, tidy
from denguecast.core.notes import Ledger, phrase
from denguecast.ingest import limits
from denguecast.ingest.cells.arrays import for_each, repeated
from denguecast.ingest.cells.clock import DAY, LONGEST_MONTH, month_of
from denguecast.ingest.cells.grid import Grid
from denguecast.ingest.cells.numbers import is_missing
from denguecast.ingest.cells.vocabulary import is_total
from denguecast.ingest.check.readings import refuse_unknown_places
from denguecast.ingest.describe import described
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess import counts, dates, units
from denguecast.ingest.guess.given import overrule
from denguecast.ingest.guess.places import guess_sites_from_titles
from denguecast.ingest.guess.tables import guess_tables
from denguecast.ingest.ledger import Fate
from denguecast.ingest.messages import Notes
from denguecast.ingest.read import faults, periods, values
from denguecast.ingest.read.absence import Span, dates_of_counts
from denguecast.ingest.read.delivery import Delivery, Splitter
from denguecast.ingest.read.duplicates import Periods
from denguecast.ingest.read.locate import find_tables
from denguecast.ingest.read.places import SHARED, settled_sites
from denguecast.ingest.read.readings import Readings, gather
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
        wanted: tuple[str, ...],
        earlier: "SourceFile | None" = None,
        stem: str = "",
    ) -> None:
        """Read the `wanted` quantities, the first of which is what the file was offered as.

        `earlier` is the delivery whose recipe the draft has, if it is not the file's own. `stem`
        names the site of a table that names none.
        """
        self.name, self.stem, self.draft, self.recipe = grids[0].file, stem, draft, draft.recipe
        self.earlier = earlier.name if earlier else ""
        with self.refusing():
            self.readings = self._measured(self._gathered(grids, wanted), earlier)
        self.headings = {key for layout in self.recipe.tables for key in layout.columns}
        self.quantities = {source.column.role for source in self.readings.sources}
        self.labels = self._by_site("label")
        """Each site's readable name. A table that names no site has the one site ""."""
        self.within = self._by_site("within")
        self.left_out: list[LeftOut] = []
        self.unknown: list[str] = []
        """The spans whose counts the user has said to leave out of this file alone."""
        self.restates = False
        self.restated: dict[str, tuple[Periods, Periods]] = {}
        """Of the newest list of patients: each site's months before it came, and with it."""
        self._deliveries: dict[str, Delivery | RefusalError] = {}
        for line in (
            [f"read as {earlier.name} is."] if earlier else described(self.recipe, draft.by_age)
        ):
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
        """Within this, a refusal gets the recipe as far as it is known."""
        try:
            yield
        except RefusalError as error:
            error.recipe = error.recipe or (self.recipe if self.recipe.tables else None)
            raise

    def _gathered(self, grids: list[Grid], wanted: tuple[str, ...]) -> Readings:
        draft, recipe, notes, options = (
            self.draft,
            self.recipe,
            self.draft.notes,
            self.draft.options,
        )
        chosen = [grid for grid in grids if same_name(recipe.sheet or "", grid.sheet)]
        recipe.sheet, grids = (recipe.sheet, chosen) if chosen else (None, grids)
        if draft.is_new:
            guess_tables(grids, wanted, draft)
        elif options.column or options.select:
            for table in find_tables(grids, recipe, Notes()):
                overrule(table, draft)
        self.tables = find_tables(grids, recipe, notes)
        dates.guess_writing(self.tables, draft)
        readings = gather(self.tables, recipe, wanted, notes)
        if draft.is_new:
            guess_sites_from_titles(readings, draft)
        if readings.of_patients and not (options.combine or options.site or self.earlier):
            refuse_unknown_places(readings)
        rows = settled_sites(
            readings.rows, recipe, any(map(is_total, options.site)), self.name, notes
        )
        return Readings(rows, readings.sources)

    def _measured(self, readings: Readings, earlier: "SourceFile | None") -> Readings:
        draft, recipe, notes = self.draft, self.recipe, self.draft.notes
        dates.guess_week_system(readings, draft)
        readings = periods.with_dates(readings, recipe, notes)
        dates.guess_periods(readings, draft)
        days = np.where(readings["start"] == periods.OPEN, readings["end"], readings["start"])
        self.days: np.ndarray = np.unique(days[days != periods.OPEN] // DAY * DAY)
        """The distinct days of its dates, in minutes from 1970."""
        readings = faults.without_stray_dates(
            periods.with_periods(readings, recipe), recipe, earlier.days if earlier else days[:0]
        )
        readings = faults.without_stray_reports(readings, notes)
        self.dates = dates_of_counts(readings)
        self.cut_off_to = values.last_cases_cut_off(readings, draft.options)
        readings = values.within_window(readings, draft.options)
        dated = (readings["end"] - readings["start"] <= LONGEST_MONTH) & (
            readings["left_out"] == ""
        )
        if len(months := month_of(np.unique(readings["start"][dated]))):
            limits.SPAN_YEARS.check(np.ptp(months) / 12, self.name)
        counts.guess_decimal(readings, draft)
        counts.guess_dash(readings, draft)
        readings = faults.without_undated_totals(
            values.with_numbers(readings, recipe, notes), notes
        )
        units.guess_rain_resets(readings, draft)
        readings = values.with_rain_since_the_last(readings, recipe)
        units.guess_units(readings, draft)
        readings = values.in_our_units(readings, recipe, notes)
        counts.guess_reports(readings, draft)
        readings = values.with_reports_settled(readings, recipe)
        counts.guess_cumulative(readings, draft)
        if draft.by_age:  # No year's total is needed, so an unknown group costs only itself.
            return readings
        counts.guess_blank_parts(readings, draft)
        return values.without_incomplete_sums(readings, recipe)

    def _by_site(self, column: str) -> dict[str, str]:
        firsts = self.readings.rows.drop_duplicates("site")
        if len(firsts) > 1:
            firsts = firsts[firsts["site"] != SHARED]
        return dict(zip(firsts["site"], firsts[column], strict=True))

    def ways_to_choose_a_station(self) -> list[Hint]:
        offered, purpose = [], phrase("choose one with")
        for source in (s for s in self.readings.sources if s.column.role == "rainfall"):
            for column in source.table.with_role("site")[-1:]:
                offered += hints(purpose, "select", column.sample[:2], column.key)
            if source.column.use.site:
                offered += hints(purpose, "column", [source.column.key], "rainfall")
        return offered

    def value_by_site(self, heading: str) -> dict[str, str]:
        """Each site's cell in the column `heading`, from the latest of its rows that has one."""
        readings, cells = self.readings, repeated("", len(self.readings.rows))
        for number, source in enumerate(readings.sources):
            if column := source.table.called(heading):
                own = readings["source"] == number
                cells[own] = column.cells[readings["position"][own]]
        given = readings.rows.assign(cell=cells)[~for_each(cells, is_missing, bool)]
        latest = given.sort_values("start", kind="stable").drop_duplicates("site", keep="last")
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
        return Splitter(self.readings, bool(self.recipe.cumulative), self.draft.options)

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
