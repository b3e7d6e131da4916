"""Turn a user's files into one checked monthly table for each site."""

import difflib
from collections import ChainMap, Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from denguecast.core.errors import InputError
from denguecast.core.names import fold, sites_named
from denguecast.core.notes import Note, joined_by, phrase, with_subject
from denguecast.data.series import SiteSeries, as_stored
from denguecast.ingest import ledger
from denguecast.ingest.advice import AppliedHints, read_or_suggest_fixes, with_hints
from denguecast.ingest.assembling import assemble_sites
from denguecast.ingest.check.doubts import with_shared_doubts
from denguecast.ingest.check.series import check_series
from denguecast.ingest.deliveries import OpenedFile, read_deliveries
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess.given import refuse_unknown_names
from denguecast.ingest.ledger import Fate
from denguecast.ingest.matching import (
    FileSite,
    as_one_place,
    cannot_tell,
    file_sites,
    names_differ,
    place_of,
    sorted_into_sites,
)
from denguecast.ingest.merge.changes import counts_of
from denguecast.ingest.merge.combine import combine, subtotals_among
from denguecast.ingest.merge.joining import as_delivery
from denguecast.ingest.merge.places import Meeting, Place, without_dates
from denguecast.ingest.merge.weather import match_stations, with_weather
from denguecast.ingest.messages import Notes, listed, quoted
from denguecast.ingest.opening.formats import read_grids
from denguecast.ingest.options import Files, InputOptions, ReadingOptions
from denguecast.ingest.people import with_people
from denguecast.ingest.read.faults import ways_to_name_dates
from denguecast.ingest.read.finer import reports_of
from denguecast.ingest.recipe import MEASURES, Recipe
from denguecast.ingest.refusals import IF_ABSENT_IS_ZERO, Hint, RefusalError, hints
from denguecast.ingest.remedies import leave_out_place
from denguecast.ingest.source import Source
from denguecast.ingest.source_file import LeftOut, SourceFile


class FileInput(NamedTuple):
    """One of a site's files, and the options that are its own."""

    source: Source
    options: ReadingOptions = ReadingOptions()


Tables = Source | Files | list[FileInput]


class ReadResult(NamedTuple):
    """The sites that were read, and those that a fault of their own kept out."""

    sites: list[SiteSeries]
    left_out: list[LeftOut]
    recipes: tuple[tuple[Source, Recipe], ...] = ()
    """How each file was read, those of cases first."""
    places: tuple[Place, ...] = ()
    """What the files call each of the `sites`."""


class Joining(NamedTuple):
    """What is known of how a table's files belong together."""

    meeting: Meeting = "named together"
    is_one_place: bool = False
    """Whether the settings list them under one site."""
    renames: Mapping[str, str] = {}


def read_checked_sites(
    table: Tables, options: InputOptions, rainfall: Tables | None = None
) -> list[SiteSeries]:
    """Read tables of cases or weather, noting on each site what was inferred or is in doubt.

    Raises InputError, naming the file, the row and the remedy, if no reading is believable.
    """
    return read_files(table, options, rainfall).sites


def read_files(
    table: Tables,
    options: InputOptions,
    rainfall: Tables | None = None,
    group_by: str | None = None,
    joining: Joining = Joining(),  # noqa: B008 it is immutable
) -> ReadResult:
    """Do as `read_checked_sites`, and also return the recipes."""
    sites, left_out, recipes, places = unchecked_sites(
        table, options, rainfall, True, group_by, joining
    )
    if left_out:
        first, others = left_out[0], [site.label for site in left_out[1:]]
        also = phrase(", as was {names}", names=listed(others)) if others else ""
        text = phrase(
            "{cause}; {cell} was left out{also}.",
            cause=first.error.cause,
            cell=quoted(first.label),
            also=also,
        )
        note = Note("warning", text, remedies=(leave_out_place(first.site),))
        sites = [replace(s, notes=(*s.notes, note)) for s in sites]
        # Their cases go in the first site's ledger, so that the file's still adds up.
        lost = (ledger.note_of(site.cases) for site in left_out if site.cases.cases)
        ledgers = map(ledger.note_of, ledger.sum_by_file([*sites[0].notes, *lost]))
        others_notes = (note for note in sites[0].notes if not note.ledger)
        sites[0] = replace(sites[0], notes=(*others_notes, *ledgers))
    return ReadResult([check_site(series) for series in sites], left_out, recipes, places)


def unchecked_sites(
    table: Tables,
    options: InputOptions,
    rainfall: Tables | None = None,
    require_months: bool = False,
    group_by: str | None = None,
    joining: Joining = Joining(),  # noqa: B008 it is immutable
) -> ReadResult:
    """Read the sites without checking them. With `require_months`, refuse an empty table."""
    parts, weather = parts_in(table), parts_in(options.rainfall if rainfall is None else rainfall)
    opened: list[OpenedFile] = []  # Once, however many hints are tried.

    def read(applied: AppliedHints) -> ReadResult:
        site, inputs = with_hints(options, applied), []
        for index, (source, file_options) in enumerate((*parts, *weather)):
            file_options = with_hints(file_options, applied, only_set=True)
            merged = _options_of(file_options, site, index >= len(parts))
            if index == len(opened):
                opened.append(OpenedFile.of(source, merged))
            refuse_unknown_names([opened[index].grids], file_options)
            inputs.append((opened[index], merged))
        refuse_unknown_names([cells.grids for cells in opened], site)
        quantities = tuple(q for q in MEASURES if q != "rainfall" or not weather)
        files = _read_all(inputs[: len(parts)], quantities, joining.meeting == "named together")
        stations = _read_all(inputs[len(parts) :], ("rainfall", "temperature"), True)
        with files[0].refusing():
            sites, places = _joined_sites(files, parts, site.site, joining)
            sites = _add_weather_and_people(sites, files, stations, weather, site)
            if require_months:
                _refuse_if_empty(sites, files[0], site)
        if len(sites) != len(places):  # They were added up.
            places = [Place("", tuple(file.name for file in files))]
        if group_by:
            value_of = ChainMap(*(file.value_by_site(group_by) for file in files))
            sites = [replace(series, group=value_of.get(series.site, "")) for series in sites]
        pairs = zip((*parts, *weather), (*files, *stations), strict=True)
        recipes = tuple((part.source, file.recipe) for part, file in pairs)
        return ReadResult(
            sites, [e for file in files for e in file.left_out], recipes, tuple(places)
        )

    return read_or_suggest_fixes(
        read, lambda: sum(len(r) for e in opened for g in e.grids for r in g.rows)
    )


def _read_all(
    inputs: Sequence[tuple[OpenedFile, ReadingOptions]],
    quantities: tuple[str, ...],
    named_together: bool,
) -> list[SourceFile]:
    files = []
    for file in read_deliveries(inputs, quantities, named_together):
        if isinstance(file, InputError):
            raise file
        files.append(file)
    return files


def _joined_sites(
    files: list[SourceFile], parts: list[FileInput], requested: list[str], joining: Joining
) -> tuple[list[SiteSeries], list[Place]]:
    """Return each site's series, and what the files call it."""
    chosen = _chosen_sites(files, parts, requested, joining.renames)
    result = sorted_into_sites(chosen, joining.meeting)
    groups = result.sites
    is_declared = joining.is_one_place or any(p.options.site or p.options.combine for p in parts)
    if joining.meeting == "named together" and all(len(shares) == 1 for shares in chosen):
        groups = [
            sorted(group, key=lambda share: files.index(share.file))
            for group in as_one_place([*groups, *([s] for s, _ in result.unclear)], is_declared)
        ]
        result.unclear.clear()
    all_series = assemble_sites(files, groups)
    for share, others in result.unclear:
        error = RefusalError(share.file.name, *cannot_tell(share, others))
        share.file.leave_out(
            share.key, error, f"{share.key} ({share.file.name})" if share.key else share.file.name
        )
    sites, places, taken = [], [], set[str]()
    for group, series in zip(groups, all_series, strict=True):
        if series is None:
            continue
        place = place_of(group)
        if joining.meeting == "dropped" and group[1:] and not place.name:
            name = without_dates(group[-1].file.stem)
            series = replace(series, site=name, label=name)
        elif place.name:
            series = replace(series, site=place.name, label=place.label or place.name)
        if series.site in taken:
            name, label = (f"{n} ({group[-1].file.name})" for n in (series.site, series.label))
            series = replace(series, site=name, label=label)
        taken.add(series.site)
        notes = [] if is_declared else names_differ(group)
        series = replace(series, notes=(*series.notes, *notes))
        sites.append(_with_population(series, group))
        places.append(place)
    return sites, places


def _add_weather_and_people(
    sites: list[SiteSeries],
    sources: list[SourceFile],
    stations: list[SourceFile],
    weather: list[FileInput],
    options: InputOptions,
) -> list[SiteSeries]:
    """Add the weather and people of other files, and apply the options that are about the whole."""
    if weather:
        sites = _with_weather_files(sites, stations, weather)
    if options.people and not options.population:
        draft = Draft.for_table(options.people, ReadingOptions(), by_age=True)
        sites = with_people(
            sites, SourceFile(read_grids(options.people, draft.recipe), draft, ("population",))
        )
    sites = [_mask_missing_spans(series, options.missing) for series in sites]
    if options.combine:
        sites = _combined(sites, sources[0], sources[0].stem, options)
    sites = with_shared_doubts(sites)
    notes = Notes()
    if not any("cases" in source.quantities for source in sources):
        notes.info("No cases were found; if there are some, name them with --column cases=NAME.")
    if options.population and len(sites) > 1 and not options.site:
        notes.warn(
            phrase("--population gave every site of the file the same population; see --site.")
        )
    return [replace(series, notes=(*series.notes, *notes)) for series in sites]


def _refuse_if_empty(sites: list[SiteSeries], source: SourceFile, options: InputOptions) -> None:
    notes = [note for series in sites for note in series.notes]
    ledgers = ledger.sum_by_file(notes)
    # Weather alone is a result only for a file that has no cases to lose.
    has_cases = any(sum(item.cases.values()) for item in ledgers)
    measured = ["cases"] if has_cases else ["cases", "rainfall_mm", "temperature_c"]
    if any(series.table[measured].notna().any(axis=None) for series in sites):
        return
    cause = phrase("no month is fully covered by values")
    if ledgers:
        begun = ledgers[0].cases.get(Fate.BEGUN_MONTH, 0)
        first = ledger.add_cases(ledgers[0], {Fate.PART_MONTH: begun, Fate.BEGUN_MONTH: -begun})
        cause = phrase("{cause} ({ledger})", cause=cause, ledger=ledger.entries_of(first))
    faults = [
        n.translatable for n in notes if n.level == "warning" and not (n.ledger or n.is_question)
    ]
    cause = joined_by(" ", (*(f.removeprefix(f"{source.name}: ") for f in faults[:1]), cause))
    offered = [*_ways_to_widen(options), IF_ABSENT_IS_ZERO]
    if any(Fate.TOO_LONG in item.cases for item in ledgers):
        offered += ways_to_name_dates(max(source.tables, key=len))
    remedy = phrase("the table needs months, or weeks or days without gaps")
    raise RefusalError(source.name, cause, remedy, offered)


def parts_in(tables: Tables | None) -> list[FileInput]:
    if isinstance(tables, tuple):
        return [FileInput(file.file, file) for file in tables]
    if isinstance(tables, list):
        return tables
    return [] if tables is None else [FileInput(tables)]


def _options_of(file: ReadingOptions, site: InputOptions, is_weather: bool) -> InputOptions:
    """Merge a file's options over the site's. The site's span and breaks always apply."""
    overrides = {name: getattr(file, name) for name in file.model_fields_set - {"file"}}
    overrides["recipe"] = file.recipe or (None if is_weather else site.recipe)
    firsts, lasts = filter(None, (site.from_, file.from_)), (site.until, file.until)
    overrides["from_"] = max(firsts, default=None)
    overrides["until"] = min(filter(None, lasts), key=lambda when: f"{when}~", default=None)
    overrides["breaks"] = [*site.breaks, *file.breaks]
    return site.model_copy(update=overrides)


def _window(options: ReadingOptions) -> dict[str, str]:
    return {key: when for key, when in (("from", options.from_), ("until", options.until)) if when}


def _ways_to_widen(options: ReadingOptions) -> list[Hint]:
    return [hint for key in _window(options) for hint in hints(phrase("leave out"), key, [None])]


def choose_sites(names: Sequence[str], labels: Mapping[str, str], file: str) -> list[str]:
    """Return the keys of the sites with these names, in the order of the names."""
    chosen = []
    for name in names:
        if len(matches := sites_named(name, labels)) > 1:
            problem = phrase(
                "{cell} may be {names}; give one to --site",
                cell=quoted(name),
                names=listed(matches),
            )
            raise InputError(with_subject(file, problem))
        if not matches:
            # A name that several sites share would not be accepted; their keys would.
            uses = Counter(labels.values())
            choices = [label if uses[label] == 1 else site for site, label in labels.items()]
            alike = [label for label in choices if fold(name) in fold(label)]
            alike = alike or difflib.get_close_matches(name, choices) or choices
            problem = phrase(
                "no site is {cell}; --site can take {names}", cell=quoted(name), names=listed(alike)
            )
            raise InputError(with_subject(file, problem))
        chosen += matches
    return list(dict.fromkeys(chosen))


def _chosen_sites(
    sources: list[SourceFile],
    parts: list[FileInput],
    requested: list[str],
    renames: Mapping[str, str],
) -> list[list[FileSite]]:
    """Return each file's sites. A `requested` name needs to be in only one file."""
    chosen, matched = [], set()
    for source, part in zip(sources, parts, strict=True):
        stem, file_options, source.unknown = source.stem, source.draft.options, part.options.missing
        keys = {site or stem: site for site in source.labels}
        labels = {name: source.labels[site] or stem for name, site in keys.items()}
        site_names = file_options.site
        if len(parts) > 1 and not part.options.site and site_names:
            unnamed = list(source.labels) == [""]
            matched.update(site_names := [name for name in requested if sites_named(name, labels)])
            if not (site_names or unnamed):
                continue
        if not labels:
            continue
        names = choose_sites(site_names, labels, source.name) or list(keys)
        shares = file_sites(source, [keys[name] for name in names], renames)
        chosen.append([_sum_file_sites(shares)] if part.options.combine else shares)
    if len(parts) > 1 and any(not part.options.site for part in parts):
        all_labels = {site: label for s in sources for site, label in s.labels.items() if site}
        choose_sites(
            [name for name in requested if name not in matched], all_labels, sources[0].name
        )
    if not chosen:
        options = sources[0].draft.options
        window = "".join(f" --{key} {when}" for key, when in _window(options).items())
        problem = phrase("no dated rows are left to read by{window}", window=window)
        problem = problem if window else phrase("no dated rows are left to read")
        raise RefusalError(
            sources[0].name, problem, phrase("check the dates"), _ways_to_widen(options)
        )
    return chosen


def _sum_file_sites(shares: list[FileSite]) -> FileSite:
    """Add up one file's sites, to be joined with the other files as one."""
    file = shares[0].file
    sites = list(filter(None, assemble_sites([file], [[share] for share in shares])))
    (total,) = _combined(sites, file, file.stem, file.draft.options)
    delivery = as_delivery(total, file.name)
    place = Place(total.site, (file.name,), total.label, read_counts=lambda: counts_of([delivery]))
    return FileSite(file, "", place, delivery)


def _with_population(series: SiteSeries, shares: list[FileSite]) -> SiteSeries:
    """Add the population that the user gave for the site, or for its newest file with one."""
    populations = (share.file.draft.options.population for share in shares)
    if people := next(filter(None, populations), None):
        return replace(series, table=series.table.assign(population=people))
    return series


def _mask_missing_spans(series: SiteSeries, missing: list[str]) -> SiteSeries:
    """Take the counts of these spans as unknown, and so those of every month that they touch."""
    for first, last in (span.split(":") for span in missing):
        table, periods, reports = series.table, series.periods, series.reports
        months = pd.period_range(first[:7], last[:7], freq="M")
        since, until = pd.Period(first).start_time, pd.Period(last).end_time
        periods, reports = (
            None if rows is None else rows[(rows["last_day"] < since) | (rows["first_day"] > until)]
            for rows in (periods, reports)
        )
        within, deaths = table.index.isin(months), series.deaths
        cases = left_out = table["cases"][within].sum()
        if series.periods is not None and periods is not None and len(first + last) > 14:
            dropped = series.periods.drop(periods.index)
            ends = pd.concat([dropped["first_day"], dropped["last_day"]]).dt.to_period("M")
            within |= table.index.isin(ends)
            cases = table["cases"][within].sum()
            left_out = min(dropped["cases"].sum(), cases)
        notes = ledger.move_cases(series.notes, left_out, Fate.NOT_ASKED)
        notes = ledger.move_cases(notes, cases - left_out, Fate.PART_MONTH)
        note = Note("info", f"The counts of {first} to {last} were left out, as asked.")
        is_used = within.any() or periods is not None
        series = replace(
            series,
            table=table.assign(cases=table["cases"].mask(within)),
            deaths=deaths if deaths is None else deaths.mask(deaths.index.isin(months)),
            periods=None if periods is None else periods.reset_index(drop=True),
            reports=None if reports is None else reports.reset_index(drop=True),
            notes=(*notes, *[note] * bool(is_used)),
        )
    return series


def _with_weather_files(
    sites: list[SiteSeries], files: list[SourceFile], parts: list[FileInput]
) -> list[SiteSeries]:
    if not any("rainfall" in file.quantities for file in files):
        unread = [c.key for c in files[0].tables[0].with_role("ignore") if c.is_numeric]
        offered = hints(phrase("name its column with"), "column", unread[:4], "rainfall")
        remedy = phrase("give a file with rain")
        raise RefusalError(files[0].name, phrase("no rainfall found"), remedy, offered)
    shares: dict[str, list[FileSite]] = {series.site: [] for series in sites}
    for file, part in zip(files, parts, strict=True):
        labels = file.labels
        if part.options.site:
            labels = {
                key: labels[key] for key in choose_sites(part.options.site, labels, file.name)
            }
        matches = match_stations(sites, labels, file.name, file.ways_to_choose_a_station())
        stations = {share.key: share for share in file_sites(file, dict.fromkeys(matches.values()))}
        for site, station in matches.items():
            shares[site].append(stations[station])
    distinct = list(dict.fromkeys(tuple(group) for group in shares.values() if group))
    weather = {
        group: series and replace(series, site=group[0].key)
        for group, series in zip(distinct, assemble_sites(files, distinct), strict=True)
    }
    names = " and ".join(file.name for file in files)
    return [with_weather(s, weather.get(tuple(shares[s.site])), names) for s in sites]


def _combined(
    sites: list[SiteSeries], source: SourceFile, stem: str, options: ReadingOptions
) -> list[SiteSeries]:
    if source.left_out:  # A sum without it would be too low.
        site = source.left_out[0]
        site.error.edits.append(leave_out_place(site.site))
        raise site.error
    if len(sites) == 1:
        return sites
    _refuse_nested_sites(sites, source)
    few = options.site and len(sites) <= 3
    subtotals, doubts = source.recipe.subtotals, list[Note]()
    if subtotals is None or options.site:
        subtotals, doubts = subtotals_among(sites)
        source.recipe.subtotals = source.recipe.subtotals if options.site else subtotals
    total = combine(sites, " + ".join(s.label for s in sites) if few else stem, subtotals)
    total = replace(total, notes=(*total.notes, *doubts))
    if options.population:
        total = replace(total, table=total.table.assign(population=options.population))
    return [total]


def _refuse_nested_sites(sites: list[SiteSeries], source: SourceFile) -> None:
    chosen = {series.site for series in sites}
    for series in sites:
        if (wider := source.within.get(series.site)) in chosen - {series.site}:
            problem = phrase(
                "{cell} lies within {other_cell}, so adding the sites up would count it twice",
                cell=quoted(series.label),
                other_cell=quoted(str(wider)),
            )
            offered = hints(phrase("take the wider one with"), "site", [wider])
            raise RefusalError(source.name, problem, phrase("keep the rows of one level"), offered)


def check_site(series: SiteSeries) -> SiteSeries:
    """Add the warnings about the series as a whole."""
    notes, counted = Notes(), series.table["cases"].dropna().index.astype(str)
    notes.extend(series.notes)
    # A break needs counts before it. One still to come is kept, to stop old forecasts being scored.
    breaks = tuple(b for b in series.breaks if len(counted) and counted[0] < b.month)
    periods = series.periods if series.periods is not None and len(series.periods) else None
    reports = reports_of(series.reports, periods, counted)
    series = replace(
        series, table=as_stored(series.table), breaks=breaks, periods=periods, reports=reports
    )
    check_series(series, notes)
    return replace(series, notes=tuple(notes))
