"""Guess which columns, or stacked variables, hold cases, rain, temperature and people."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.core.notes import phrase
from denguecast.ingest.cells import dates
from denguecast.ingest.cells.ages import age_group
from denguecast.ingest.cells.arrays import map_cells, row_codes
from denguecast.ingest.cells.headings import is_numeric_date
from denguecast.ingest.cells.numbers import is_missing, rough_numbers
from denguecast.ingest.cells.vocabulary import has_word, is_just, is_summary, is_total, without
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess.asking import about_roles
from denguecast.ingest.guess.given import ROWS, apply_quantity
from denguecast.ingest.guess.meaning import (
    Meaning,
    are_places,
    form_of,
    holds_identifiers,
    is_about_quantity,
    is_age_group,
    is_another_measure,
    meaning_of,
    personal_kind,
    shared_description,
    subject_of,
)
from denguecast.ingest.guess.units import stated_unit
from denguecast.ingest.messages import listed, quoted, word
from denguecast.ingest.privacy import holds_identity_numbers
from denguecast.ingest.read.readings import stacked_fields
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.recipe import EVERY, MEASURES, QUANTITIES, Answer
from denguecast.ingest.refusals import NotDataError, flag, hints

_YEARLY, _RUNNING = phrase("is the same all through each year"), phrase("is a running total")
_DHIS2_ID = re.compile(r"(?=.+[a-z][A-Z]|.*\d)[A-Za-z][A-Za-z0-9]{10}")
_SITES_SAMPLED, _ROWS_SAMPLED, _MOST_RIVALS = 10, 3000, 30
_DENSEST = 5000  # People are whole; below this, fractions are a density, or thousands.


def guess_quantities(
    table: Table, when: np.ndarray, sites: np.ndarray, quantities: tuple[str, ...], draft: Draft
) -> None:
    """Give the `quantities` roles, the first of which is what the file was offered as."""
    fields = _fields(table)
    plain = {field for field in fields if field.role == "value"}
    for field in fields:
        field.use.role = ""
    derived = {} if draft.by_age else _find_derived(fields, when, sites)
    _QuantityChooser(table, draft, fields, plain, derived).choose(quantities)
    if table.layout.across:
        _join_remarked_headings(table, when, draft)
    for field in fields:
        if field.role not in (*quantities, "rainfall", "temperature"):
            field.use.role, field.use.site = "ignore", ""


def _join_remarked_headings(table: Table, when: np.ndarray, draft: Draft) -> None:
    """Join a heading such as 'Aug (revised)' to the others' variable, if it fills a gap."""
    stacked = stacked_fields(table)
    for field, rows in stacked:
        if field.role or not field.is_numeric or subject_of(field.name):
            continue
        for other, other_rows in stacked:
            is_remarked = (
                other.key == EVERY
                or field.key.startswith(other.key)
                or field.key.endswith(other.key)
            )
            if other.role and is_remarked and len(rows) < len(other_rows):
                if not set(when[rows]) & set(when[other_rows]):
                    field.use.role, field.use.site = other.role, other.use.site
                elif (
                    other.role == "cases"
                    and len(rows) * 4 < len(other_rows)
                    and not is_another_measure(field.name)
                ):
                    question = phrase(
                        "Does {cell} add to the other counts of its date?", cell=quoted(field.key)
                    )
                    draft.ask(
                        question,
                        about_roles(phrase("no, it is not used"), table, {field: "ignore"}),
                        about_roles(phrase("their sum"), table, {field: "cases"}),
                    )
                break


def _fields(table: Table) -> list[Column]:
    """Return everything that may be a measurement."""
    columns, layout = table.with_role("", "value"), table.layout
    variables = [c for c in table.with_role("variable") if c.cells.any()]
    lines = {text.rpartition("\n")[2] for text in set(table.sections)}
    layout.variables_from_titles = not variables and len(set(map(subject_of, lines)) - {None}) > 1
    if not (variables or layout.across or layout.variables_from_titles):
        return columns
    unknown = [
        c
        for c in columns
        if c.is_numeric and not (meaning_of(c.name) or is_another_measure(c.name))
    ]
    stacked = table.with_role("value")[-1 if layout.across else 0 :][:1] or unknown
    for column in columns:
        column.use.role = "value" if column in stacked else ""
    unstacked = stacked_fields(table) if stacked else []
    for field, _ in unstacked:
        layout.variables[field.key] = field.use
        # A lone identifier of DHIS2's says no more than the heading "value" would.
        is_an_id = (
            len(unstacked) == 1
            and _DHIS2_ID.fullmatch(field.key)
            and not is_another_measure(field.key)
        )
        field.use.role = "value" if is_an_id or field.key == EVERY else ""
    return [column for column in columns if column not in stacked] + [f for f, _ in unstacked]


@dataclass(frozen=True)
class _QuantityChooser:
    table: Table
    draft: Draft
    fields: list[Column]
    plain: set[Column]
    """The fields whose heading says only that they are values."""
    derived: dict[Column, tuple[str, Column | None]]
    """The fields that total a year or run on, each with any that it adds up."""

    @property
    def free(self) -> list[Column]:
        return [field for field in self.fields if not field.role]

    @property
    def has_sites(self) -> bool:
        return bool(self.table.with_role("site"))

    def with_role(self, *quantities: str) -> list[Column]:
        return [field for field in self.fields if field.role in quantities]

    def choose(self, quantities: tuple[str, ...]) -> None:
        """Give the roles by the user's options, else by headings, else a title, else the values."""
        with_deaths, quantities = (
            "deaths" in quantities,
            tuple(q for q in quantities if q != "deaths"),
        )
        for quantity in MEASURES:
            apply_quantity(quantity, self.free, self.has_sites, self.draft)
        if self.draft.by_age and not self.with_role("population"):
            self._take("population", [f for f in self.free if is_just(f.name, "people")][:1])
        if quantities[0] in ("cases", "population") and not self.with_role(quantities[0]):
            self._set_derived_aside()
            self._by_age(quantities[0])
        for quantity in (quantity for quantity in quantities if not self.with_role(quantity)):
            self._by_heading(quantity)
        self._by_title(quantities)
        if quantities[0] == "cases" and not self.with_role("cases"):
            self._by_values()
        if not self.with_role(*quantities[:1], *(q for q in quantities if q != "population")):
            raise self._nothing_found(quantities[0])
        if with_deaths and not self.with_role("deaths"):
            self._deaths()
        self._check()

    def _take(
        self, quantity: str, fields: list[Column], question: str = "", *others: list[Column]
    ) -> None:
        """Give the role. With a `question`, the `others` are the other believable choices."""
        everyone = dict.fromkeys(
            [*fields, *(field for choice in others for field in choice)], "ignore"
        )

        def reading(choice: list[Column]) -> Answer:
            names = listed(field.key for field in choice)
            several = (
                phrase("the sum of {names}", names=names)
                if quantity == "cases"
                else phrase("the mean of {names}", names=names)
            )
            text = (
                several
                if choice[1:] and not choice[0].use.site
                else names
                if choice
                else phrase("none")
            )
            option = (
                flag("column", " + ".join(f.key for f in choice), quantity)
                if 0 < len(choice) <= 6
                else ""
            )
            return about_roles(text, self.table, everyone | dict.fromkeys(choice, quantity), option)

        if question:
            self.draft.ask(question, *map(reading, (fields, *others)))
        for field in fields:
            field.use.role = quantity

    def _set_derived_aside(self) -> None:
        cumulative = self.draft.recipe.cumulative
        dropped = {
            f: d
            for f, d in self.derived.items()
            if not (f.role or (d[0] == _RUNNING and cumulative))
        }
        headed = _candidates("cases", [field for field in self.free if field not in dropped])
        sources = [source for _, source in dropped.values() if source]
        for field in dropped:
            # Plain "cases" with no rival is read, with a warning.
            if headed or sources or not meaning_of(field.name) or is_total(field.name):
                field.use.role = "ignore"
        if not headed:
            self._take("cases", [f for f in sources[:1] if not is_another_measure(f.name)])

    def _by_age(self, offered: str) -> None:
        """Take a column for each age group. When read by month, their total is preferred."""
        numeric = [
            f for f in self.free if f.is_numeric and f.path and not is_another_measure(f.name)
        ]
        names_an_age = age_group if self.draft.by_age else is_age_group
        groups = [f for f in numeric if names_an_age(f.name)]
        has_total = any(is_total(f.name) or _is_plain_cases(f) for f in numeric if f not in groups)
        if len(groups) < 3 or (self.table.with_role("age") if self.draft.by_age else has_total):
            return
        subject = self._subject()
        unheaded = subject if subject in ("cases", "population") else offered
        singles = [f for f in numeric if f.path[-1].isdigit() and len(f.path[-1]) < 4]
        for field in (f for f in numeric if f in groups + singles and not has_word(f.name, "sum")):
            meaning = meaning_of(field.name)
            field.use.role = meaning.quantity if meaning else unheaded
            label = next(filter(names_an_age, reversed(field.path)), field.path[-1])
            first = re.split(r"[\s_]+", label, maxsplit=1)
            field.use.age = first[-1] if meaning_of(first[0]) else label

    def _by_heading(self, quantity: str) -> None:
        meanings = _candidates(quantity, self.free)
        usual = [field for field, meaning in meanings.items() if not meaning.extreme]
        if not usual:  # The mean of the highest and lowest temperature will do for the mean.
            is_pair = sorted(meaning.extreme for meaning in meanings.values()) == [
                "highest",
                "lowest",
            ]
            return self._take(quantity, list(meanings) if is_pair else [])
        qualified = [field for field in usual if meanings[field].rest]
        by_site = not self.has_sites and all(
            field.use.site for field in self.with_role(*QUANTITIES)
        )
        only_totals = all(is_total(field.name) for field in usual if field not in qualified)
        if by_site and only_totals and (sites := _site_in_each(qualified)):
            for field, site in sites.items():
                field.use.role, field.use.site = quantity, site
            return None
        if quantity == "cases" and qualified == usual and (total := self._total_of_parts()):
            return self._take(quantity, [total])
        best = min(meanings[field].rank for field in usual)
        first, *rivals = [field for field in usual if meanings[field].rank == best]
        rivals = [rival for rival in rivals if not np.array_equal(first.cells, rival.cells)]
        if rivals:
            return self._among_rivals(quantity, [first, *rivals])
        return (
            self._with_severe_forms(first, usual)
            if quantity == "cases"
            else self._take(quantity, [first])
        )

    def _among_rivals(self, quantity: str, rivals: list[Column]) -> None:
        """Add up forms of dengue, sexes and origins, and average gauges. Otherwise take one."""
        question = phrase("Which column has the {quantity}?", quantity=word(quantity))
        singles = [
            [field] for field in sorted(rivals, key=lambda f: -np.nansum(rough_numbers(f.cells)))
        ]
        if quantity == "cases":
            forms = [form_of(field.name) for field in rivals]
            if (
                all(forms)
                and len(set(forms)) == len(forms)
                and not any(
                    has_word(f.name, "all_dengue") and not without(f.name, "all_dengue", "cases")
                    for f in rivals
                )
            ):
                return self._take(quantity, rivals)
            overlap = len({f.name for f in rivals}) == 1 or any(
                has_word(f.name, "diagnosed", "perhaps_cases") for f in rivals
            )
            choices = [*singles[:3], rivals] if overlap else [rivals, *singles[:2]]
        elif quantity == "population":
            are_parts = all(has_word(field.name, "breakdown") for field in rivals)
            choices = [rivals, *singles[:2]] if are_parts else singles[:3]
        else:
            units = {stated_unit(field, "", self.table) for field in rivals}
            choices = (
                [rivals, *singles[:2]] if len(units) == 1 else [[field] for field in rivals[:3]]
            )
        return self._take(quantity, choices[0], question, *choices[1:])

    def _with_severe_forms(self, best: Column, counts: list[Column]) -> None:
        """Ask whether to add DHF. Beside it, a bulletin's 'Dengue' may mean dengue fever alone."""
        forms = {field: form_of(field.name) for field in counts if field is not best}
        severe = [field for field, form in forms.items() if form in ("dhf", "dss")]
        if not severe or is_total(best.name) or "df" in forms.values():
            return self._take("cases", [best])
        question = phrase("Does {cell} include the severe forms?", cell=quoted(best.name))
        first, second = ([best, *severe], [best])[:: 1 if form_of(best.name) == "df" else -1]
        return self._take("cases", first, question, second)

    def _deaths(self) -> None:
        """Take one plain column of deaths, or one for each form of dengue."""
        if not self.with_role("cases") or any(field.use.site for field in self.with_role("cases")):
            return
        running = ["cumulative"] * any(
            has_word(f.name, "cumulative") for f in self.with_role("cases")
        )
        named = [
            f for f in self.free if has_word(f.name, "deaths") and f.is_numeric and _are_whole([f])
        ]
        named = [field for field in named if field.key not in self.table.layout.keep]
        rest = {
            f: without(f.name, "deaths", "all_dengue", "cases", *running, "filler") for f in named
        }
        plain = [field for field in named if not rest[field]]
        plain.sort(key=lambda f: (not has_word(f.name, "new"), not has_word(f.name, "all_dengue")))
        forms = [f for f in named if rest[f] and form_of(rest[f])]
        self._take("deaths", plain[:1] or forms)

    def _total_of_parts(self) -> Column | None:
        """Return a bare 'Total' after such as DF and DHF, unless it may include other diseases."""
        totals = [field for field in self.free if is_total(field.name) and _is_unknown(field)]
        if len(totals) != 1:
            return None
        parts = self.free[: self.free.index(totals[0])]
        return totals[0] if parts and all(subject_of(f.name) != "other" for f in parts) else None

    def _subject(self) -> str | None:
        """Return what the nearest title says the values are: a quantity, "other", or None."""
        table = self.table
        if table.with_role("disease") or any(
            has_word(c.name, "thai_dashboard") for c in table.columns
        ):
            return "cases"
        titles = (table.sections[0], table.title, table.columns[0].name, table.sheet, table.file)
        return next(filter(None, map(subject_of, titles)), None)

    def _by_title(self, quantities: tuple[str, ...]) -> None:
        """Use a title to identify values headed only 'Value', 'Total', a site or a date."""
        declared = next(
            (
                q
                for q, name in self.draft.options.column.items()
                if name == EVERY and q in quantities
            ),
            None,
        )
        if declared is None and self.with_role(*QUANTITIES[:3]):
            counts = [f for f in self.free if f in self.plain and _are_whole([f])]
            counts = [f for f in counts if f.sample[1:] or len(f.cells) < 3]  # Else it is a label.
            return self._take(
                "cases",
                counts
                if len(counts) == 1 and "cases" in quantities and not self.with_role("cases")
                else [],
            )
        subject = declared or self._subject()
        values, sites = self._unheaded(subject is not None, declared is not None)
        quantity = subject or quantities[0]
        if not values or quantity not in quantities or self.with_role(quantity):
            return None
        if subject is None and quantity == "cases" and not _are_whole(values):
            if any(_are_whole([field]) for field in values):
                return None  # They are of several kinds, so each is judged by its values.
            name = values[0].key if len(values) == 1 else EVERY
            offered = [
                h
                for q in ("rainfall", "cases")
                for h in hints(phrase("say which with"), "column", [name], q)
            ]
            problem = phrase("nothing says what the numbers are, and they are not whole")
            raise NotDataError(
                self.table.place(), problem, phrase("say so in a heading or a title"), offered
            )
        for field, site in zip(values, sites, strict=False):
            field.use.site = site
        are_counts = quantity == "cases" and all(is_just(f.name, "count") for f in values)
        if subject is None and not (self.draft.by_age or are_counts):
            name = values[0].key if len(values) == 1 else EVERY
            answers = (
                about_roles(word(q), self.table, dict.fromkeys(values, q), flag("column", name, q))
                for q in dict.fromkeys((quantity, "cases", "rainfall"))
            )
            self.draft.ask(phrase("What are the numbers? No heading or title says."), *answers)
        return self._take(quantity, values)

    def _unheaded(self, is_trusted: bool, is_given: bool) -> tuple[list[Column], list[str]]:
        """Return the plain values; or else a field for each site, and those sites.

        A single unknown heading is taken for a site only if something has said what the values are.
        """
        unknown = [f for f in self.free if f in self.plain or _is_unknown(f)]
        plain = [f for f in unknown if f in self.plain or is_about_quantity(f.name)]
        named = [f for f in unknown if f not in plain and not is_summary(f.name)]
        if len(unknown) == 2 and len(plain) >= 1 and _take_turns(*unknown):
            return unknown, []
        enough = len(named) > (0 if is_trusted and not plain else 1)
        could_be_sites = is_given or are_places([field.name for field in named])
        if (
            enough
            and could_be_sites
            and not self.has_sites
            and not any(has_word(f.name, "perhaps_cases") for f in named)
        ):
            # The lowest heading, without one like 'Province' or a region's name that spans it.
            lowest = [(field.path or (field.key,))[-1] for field in named]
            return named, lowest if len(set(lowest)) == len(lowest) else [f.name for f in named]
        if is_given and not plain:
            return named, []
        plain = [field for field in plain if field in self.plain] or plain
        return (plain, []) if len(plain) == 1 else ([], [])

    def _by_values(self) -> None:
        """With no heading to go by, take whole numbers that vary as counts do."""
        free = [f for f in self.free if f.is_numeric and f.name and _are_whole([f])]
        hinted = [
            f
            for f in free
            if has_word(f.name, "perhaps_cases")
            and not is_another_measure(without(f.name, "perhaps_cases"))
        ]
        unknown = [
            f
            for f in free
            if _is_unknown(f) and f not in hinted and not personal_kind(f.name) and _spread(f) > 0
        ]
        if self.with_role("rainfall", "temperature"):  # Weather has small whole numbers of its own.
            unknown = [f for f in unknown if len(unknown) == 1 and _spread(f) > 3]
        if self._subject() == "other":
            unknown = []
        if ranked := hinted + sorted(unknown, key=_spread, reverse=True):
            columns = listed((column.key for column in self.table.columns if column.path), 50)
            question = phrase("Which of {names} has the cases? No heading says.", names=columns)
            self._take("cases", ranked[:1], question, *([[f] for f in ranked[1:4]] or [[]]))

    def _check(self) -> None:
        named = self.draft.options.column
        if "cases" not in named:
            for field in self.with_role("cases"):
                if field in self.derived and self.derived[field][0] == _YEARLY:
                    text = phrase(
                        "{column} is the same all through each year, as a year's total would be.",
                        column=quoted(field.name),
                    )
                    self.draft.notes.warn(text)
                elif has_word(field.name, "mean") and not field.use.site:
                    text = phrase(
                        "{column} is headed as a mean, but was read as each row's total.",
                        column=quoted(field.name),
                    )
                    self.draft.notes.warn(text)
        if "population" not in named and not self.draft.by_age:
            for field in self.with_role("population"):
                people = rough_numbers(np.array(field.sample, dtype=object))
                if 2 * ((people % 1 > 0) & (people < _DENSEST)).sum() > len(people):
                    field.use.role = "ignore"
                    if not self.draft.options.population:
                        text = phrase(
                            "the population is small and not whole, like a density or a number of "
                            "thousands, so it was not used; give it with --population."
                        )
                        self.draft.notes.warn(text)

    def _nothing_found(self, quantity: str) -> NotDataError:
        names = listed((column.key for column in self.table.columns if column.path), 50)
        problem = phrase("no {quantity} found among {names}", quantity=word(quantity), names=names)
        if quantity == "cases":
            for field, (reason, _) in self.derived.items():
                problem = phrase(
                    "{cause}, since {column} {how}",
                    cause=problem,
                    column=quoted(field.name),
                    how=reason,
                )
        offered = []
        for kind in dict.fromkeys((quantity, "rainfall")):
            # Whole numbers may be rain too, but the file was offered as one of cases.
            alike = [f for f in self.free if _is_unknown(f) and not personal_kind(f.name)]
            keys = [
                f.key for f in alike if quantity != "cases" or _are_whole([f]) == (kind == "cases")
            ]
            purpose = phrase("name the {quantity} with", quantity=word(kind))
            offered += hints(
                purpose, "column", [EVERY] * (len(keys) > 1 and kind == "rainfall") + keys[:4], kind
            )
        if quantity == "cases" and any(personal_kind(column.name) for column in self.table.columns):
            offered += hints(phrase("if each row is a patient, use"), "column", [ROWS], quantity)
        remedy = phrase("add a column of {quantity}", quantity=word(quantity))
        return NotDataError(self.table.place(), problem, remedy, offered)


def _is_unknown(field: Column) -> bool:
    """Return whether it holds numbers that are not dates, under a heading that we do not know."""
    is_known = meaning_of(field.name) or is_another_measure(field.name)
    are_dates = all(
        len(cell) in (6, 8) and cell.isdigit() and is_numeric_date(cell) for cell in field.sample
    )
    are_identities = any(
        test(field.name, field.cells) for test in (holds_identity_numbers, holds_identifiers)
    )
    return field.is_numeric and not (is_known or are_dates or are_identities)


def _is_plain_cases(field: Column) -> bool:
    meaning = meaning_of(field.name)
    return meaning is not None and meaning.quantity == "cases" and not meaning.rest


def _are_whole(fields: list[Column]) -> bool:
    cells = np.array([cell for field in fields for cell in field.sample], dtype=object)
    return not (rough_numbers(cells) % 1 > 0).any()


def _spread(field: Column) -> float:
    """Return the variance over the mean, which is far above 1 for an epidemic's counts."""
    values = pd.Series(rough_numbers(field.cells[:_ROWS_SAMPLED]))
    is_a_count = values.mean() > 0 and (values.min() < 0.5 * values.max() or len(values) < 3)
    return float(np.nan_to_num(values.var() / values.mean(), nan=1)) if is_a_count else 0.0


def _take_turns(first: Column, other: Column) -> bool:
    """Return whether no row has a value in both, so that the two are one column."""
    blanks = [map_cells(field.cells, is_missing, bool) for field in (first, other)]
    return len(blanks[0]) == len(blanks[1]) and bool((blanks[0] | blanks[1]).all())


def _candidates(quantity: str, fields: list[Column]) -> dict[Column, Meaning]:
    """Return the fields headed as the quantity. Text or empty ones only if none is numeric."""
    named = {f: m for f in fields if (m := meaning_of(f.name)) and m.quantity == quantity}
    numeric = {f: m for f, m in named.items() if f.is_numeric or (m.rest and not f.sample)}
    if any(not meaning.rest for meaning in numeric.values()):
        return numeric
    return numeric | {f: m for f, m in named.items() if not m.rest and (f.sample or not numeric)}


def _site_in_each(fields: list[Column]) -> dict[Column, str]:
    """Return the place in each heading like 'Cases Bangkok', or nothing if they name none."""
    if len(fields) < 2:
        return {}
    tokens = [re.findall(r"[^\s_]+[\s_]*", field.name + " ") for field in fields]
    plain = [[token.strip(" _") for token in pieces] for pieces in tokens]
    lead, tail = shared_description(plain), shared_description([pieces[::-1] for pieces in plain])
    sites = ["".join(pieces[lead : len(pieces) - tail]).strip(" _-:,()") for pieces in tokens]
    if not lead + tail or len(set(sites) - {""}) < len(sites):
        return {}
    if not are_places(sites) or any(has_word(site, "cumulative") for site in sites):
        return {}
    return dict(zip(fields, sites, strict=True))


def _find_derived(
    fields: list[Column], when: np.ndarray, sites: np.ndarray
) -> dict[Column, tuple[str, Column | None]]:
    """Find columns headed as cases whose values are a year's total, or a running total."""
    full_columns = [f for f in fields if len(f.cells) == len(when) and f.is_numeric]
    suspects = [
        f
        for f in full_columns
        if is_total(f.name) or ((m := meaning_of(f.name)) and m.quantity == "cases")
    ]
    if not suspects:
        return {}
    site = row_codes(sites)
    rows = np.flatnonzero(site < _SITES_SAMPLED)[:_ROWS_SAMPLED]
    year = row_codes(site[rows], map_cells(when[rows], _year_of))
    rows, year = rows[np.argsort(year, kind="stable")], np.sort(year)
    if row_codes(site[rows], when[rows]).max() < 3:
        return {}
    values = {f: rough_numbers(f.cells[rows]) for f in {*suspects, *full_columns[:_MOST_RIVALS]}}
    result = {}
    for field in suspects:
        rivals = {
            other: values[other] for other in full_columns[:_MOST_RIVALS] if other is not field
        }
        derived = _derived(values[field], rivals, year, site[rows])
        # One site's column among others is not to be dropped on its own evidence.
        may_be_a_site = not (_is_plain_cases(field) or is_total(field.name))
        if derived and (derived[1] or not may_be_a_site or len(suspects) < 3):
            result[field] = derived
    return result


def _derived(
    values: np.ndarray, rivals: dict[Column, np.ndarray], year: np.ndarray, site: np.ndarray
) -> tuple[str, Column | None] | None:
    inside = (year[1:] == year[:-1]) & ~np.isnan(np.diff(values))
    steps = np.diff(values)[inside]
    if len(steps) < 3 or (values > 0).mean() < 0.5:
        return None
    # A week at the turn of the year may carry the other year's total.
    if (steps != 0).mean() > 0.03:
        if (steps >= 0).mean() > 0.9:
            for rival, rival_values in rivals.items():
                if (steps == rival_values[1:][inside]).mean() > 0.9 and np.ptp(steps) > 0:
                    return _RUNNING, rival
        return None
    totals = pd.Series(values).groupby(year).median()
    for rival, rival_values in rivals.items():
        sums = np.bincount(year, rival_values := np.nan_to_num(rival_values))
        if np.ptp(rival_values) > 0 and np.isclose(sums, totals, rtol=0.01).mean() >= 0.5:
            return _YEARLY, rival
    of_site = site[np.unique(year, return_index=True)[1]]
    varies = (totals.groupby(of_site).nunique() > 1).any() and totals.max() >= 12
    return (_YEARLY, None) if varies and len(steps) >= 5 * len(totals) else None


def _year_of(when: str) -> int:
    stamp = dates.read_stamp(max(dates.split_range(when), key=len))
    return stamp.numbers[2 if stamp.kind == "unordered" else 0] if stamp else 0
