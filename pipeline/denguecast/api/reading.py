"""`read_sites`: the public way into `ingest`, which needs none of the fitting libraries."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from denguecast.api.groups import groups_of, sum_group
from denguecast.api.settings import GroupSettings, SiteOptions
from denguecast.core.errors import InputError
from denguecast.core.files import without_formulas
from denguecast.core.folders import cache_folder
from denguecast.core.notes import Note
from denguecast.core.validation import validated
from denguecast.data import power
from denguecast.data.series import SiteSeries
from denguecast.data.storage import is_stored_series, load_series
from denguecast.ingest.options import ReadingOptions
from denguecast.ingest.recipe import Recipe
from denguecast.ingest.refusals import RefusalError
from denguecast.ingest.sites import FileInput, Joining, ReadResult, check_site, read_files
from denguecast.ingest.source import TableLike, as_source
from denguecast.models.catalogue import load_models_in_settings

Tables = TableLike | Sequence[TableLike | Mapping[str, Any]]


def read_sites(
    table: Tables,
    *,
    rainfall: Tables | None = None,
    groups: Mapping[str, Any] | None = None,
    **settings: Any,
) -> list[SiteSeries]:
    """Read a table of cases into a clean monthly record for each of its sites.

    Args:
        table: The path of a CSV or Excel file, or a DataFrame laid out as such a file would be. Or
            a list of deliveries, the newest first; one with options of its
            own is a mapping, such as `{"file": path, "until": "2019-12"}`.
        rainfall: A second table with the weather, or such a list.
        groups: Sums to add as sites of their own, as in config.yaml:
            `{"by": "region", "total": "Laos", "Capital area": ["LA-VT", "LA-VI"]}`.
        **settings: The other keys of a site's settings, such as `site="TH-10"` or `label="Nan"`.
            `recipe` takes a `Recipe` or the path of one.
            Write `from` as `from_`. Only `weather` uses the network. `evidence` takes a mapping,
            such as `{"priors": {"r0": {"median": 3, "sd": 0.3}}}`.

    Returns:
        Any groups, then the sites in the table's order. Each one's `notes` say what was inferred
        or is in doubt.

    Raises:
        InputError: No reading of the table is believable. The message names the remedy.
    """
    return sites_and_recipes(table, rainfall=rainfall, groups=groups, **settings).sites


def guess_recipe(table: TableLike, **settings: Any) -> Recipe:
    """Return the recipe by which `read_sites` reads a table, to look at, save, edit or pass back.

    Args:
        table: The path of a CSV or Excel file, or a DataFrame.
        **settings: As for `read_sites`. Those that say how to read are written into the recipe.

    Returns:
        The recipe, with its unsure guesses in `questions`. For a table that `read_sites` refuses,
        it is the likeliest recipe, which lists every column.

    Raises:
        InputError: The file holds no table, or a setting is wrong.
    """
    try:
        if recipes := sites_and_recipes(as_source(table, "table"), **settings).recipes:
            return recipes[0][1]
    except RefusalError as error:
        if error.recipe is None:
            raise
        return error.recipe
    raise InputError("table: a stored series has no recipe; give the table that it was read from")


def sites_and_recipes(
    table: Tables,
    *,
    rainfall: Tables | None = None,
    groups: Mapping[str, Any] | None = None,
    **settings: Any,
) -> ReadResult:
    """Do as `read_sites`, and also return each file's recipe.

    A `RefusalError` holds the likeliest recipe.
    """
    options = validated(SiteOptions, load_models_in_settings(settings), "read_sites")
    parts = _parts(table, "table")
    how_to_read = options.model_dump(
        exclude_defaults=True, exclude_none=True, exclude=set(SiteOptions.DESCRIPTIVE)
    )
    lone = parts[0].source if len(parts) == 1 and not parts[0].options.model_fields_set else None
    if isinstance(lone, Path) and is_stored_series(lone) and rainfall is None and not how_to_read:
        return ReadResult(apply_site_options([load_series(lone)], options), [])
    weather = [] if rainfall is None else _parts(rainfall, "rainfall")
    notes: list[Note] = []
    if options.weather:
        weather_part, notes = downloaded_weather(options.weather, cache_folder())
        weather.append(weather_part)
    grouping = validated(GroupSettings, groups or {}, "groups")
    result = read_files(
        parts, options, weather, grouping.by, Joining(is_one_place=bool(options.label))
    )
    if result.left_out and groups:  # A sum without it would be too low.
        raise result.left_out[0].error
    sites = apply_site_options(
        [replace(s, notes=(*s.notes, *notes)) for s in result.sites], options
    )
    by_key = {site.site: site for site in sites}
    labels, value_of = ({s.site: getattr(s, name) for s in sites} for name in ("label", "group"))
    sums = (
        replace(
            check_site(sum_group(group, by_key, bool(options.site))), forecast=sites[0].forecast
        )
        for group in groups_of(grouping, labels, value_of)
    )
    return result._replace(sites=[*sums, *sites])


def downloaded_weather(point: power.Point, folder: Path) -> tuple[FileInput, list[Note]]:
    """Return the file in `folder` with that place's weather, brought up to date if possible."""
    path = power.file_for(point, folder)
    warning = power.update_weather(path, point)
    notes = [Note("warning", warning)] if warning else []
    units = ReadingOptions(rainfall_unit="mm", temperature_unit="celsius", decimal=".")
    return FileInput(path, units), [*notes, Note("info", power.CREDIT)]


def apply_site_options(sites: list[SiteSeries], options: SiteOptions) -> list[SiteSeries]:
    """Add the label, notes, forecast settings and evidence that the user gave.

    The key is made safe for CSV here, so that it is the same in every kind of file.
    """
    notes = (
        *(Note("warning", text) for text in options.warnings),
        *(Note("info", text) for text in options.notes),
    )
    evidence = options.evidence
    sites = [
        replace(
            site,
            site=without_formulas(site.site),
            label=options.label if options.label and len(sites) == 1 else site.label,
            notes=(*notes, *site.notes),
            forecast=site.forecast | options.forecast.model_dump(mode="json", exclude_unset=True),
            evidence=site.evidence
            if evidence is None
            else evidence.model_dump(mode="json", exclude_defaults=True, exclude={"cases_by_age"}),
        )
        for site in (series.drop_resolved_warnings(dict(options.forecast)) for series in sites)
    ]
    if evidence is None or evidence.cases_by_age is None:
        return sites
    from denguecast.api.ages import with_ages  # Only then are the fitting libraries needed.

    return with_ages(sites, evidence.cases_by_age, options.until)


def _parts(tables: Tables, argument: str) -> list[FileInput]:
    parts = []
    listed = tables if isinstance(tables, Sequence) and not isinstance(tables, str) else [tables]
    for table in listed:
        options = dict(table) if isinstance(table, Mapping) else {"file": table}
        source = as_source(options.pop("file", None), argument)
        parts.append(FileInput(source, validated(ReadingOptions, options, argument)))
    if not parts:
        raise InputError(f"{argument}: the list is empty")
    return parts
