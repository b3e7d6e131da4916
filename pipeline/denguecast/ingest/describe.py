"""Describe in a few lines how a table was read."""

from denguecast.ingest.cells.calendar import WEEK_SYSTEMS
from denguecast.ingest.guess.dates import ORDERS
from denguecast.ingest.messages import listed
from denguecast.ingest.read.values import RAIN_UNITS
from denguecast.ingest.recipe import EVERY, MEASURES, PART_ROLES, TIME_ROLES, UNITS, Layout, Recipe

_MOST_LAYOUTS = 3


def describe_recipe(recipe: Recipe, by_age: bool = False) -> list[str]:
    """Return one line for each layout, one on the dates and one on the values."""
    layouts = [_describe_layout(layout, by_age) for layout in recipe.tables if not layout.skip]
    dates: list[object] = [
        ORDERS.get(recipe.date_order or ""),
        recipe.era == "buddhist" and "Buddhist years",
        recipe.swapped_days and "day and month swapped back",
        recipe.serials_from_1904 and "bare numbers as days from 1904",
        recipe.utc_midnights and "UTC evenings as local midnight",
        WEEK_SYSTEMS.get(recipe.week_system or ""),
        *(f"each date of {quantity} is a {period}" for quantity, period in recipe.period.items()),
        *(f"a week from {change.from_}" for change in recipe.period_changes),
        recipe.date_is == "last_day" and "given by its last day",
    ]
    values: list[object] = [
        recipe.encoding not in (None, "utf-8") and f"text in {recipe.encoding}",
        recipe.decimal == "," and "decimal commas",
        recipe.absent == "zero" and "no row means no cases",
        recipe.dash == "zero" and "a dash means no cases",
        recipe.cumulative and "running totals that start again each January",
        recipe.reports == "latest" and "a period's latest report stands",
        recipe.reports == "new_cases" and "a period's reports add up",
        recipe.rainfall_unit and f"rain in {RAIN_UNITS[recipe.rainfall_unit][2]}",
        recipe.rain_resets_at and f"accumulating from {recipe.rain_resets_at}",
        recipe.temperature_unit and f"temperature in {recipe.temperature_unit}",
        recipe.sites_from_titles and "a site for each sheet or section",
        recipe.skip_titles and f"without the counts under {listed(recipe.skip_titles)}",
    ]
    topics: dict[str, list[object]] = {"dates": dates, "values": values}
    lines = [
        f"{name}: {'; '.join(map(str, filter(None, facts)))}."
        for name, facts in topics.items()
        if any(facts)
    ]
    return [*list(dict.fromkeys(layouts))[:_MOST_LAYOUTS], *lines]


def _describe_layout(layout: Layout, by_age: bool) -> str:
    uses = layout.columns | layout.variables

    def named(*roles: str) -> str:
        return listed(key for key, use in uses.items() if use.role in roles)

    times = [
        named(*TIME_ROLES),
        layout.across and "the headings",
        layout.year and f"the year of the {layout.year}",
    ]
    clauses = ["a line list, with a row for each patient"] * (layout.each_row == "patient")
    dated = f"dates from {' and '.join(map(str, filter(None, times)))}"
    clauses.append("as the same in every year" if layout.year == "any" else dated)
    clauses += [f"ages from {named('age') or 'the headings'}"] * by_age
    clauses += ["numbered on across years"] * layout.numbered_across_years
    clauses += [f"one row for each {listed(layout.unique_by)}"] * bool(layout.unique_by)
    if layout.fiscal_year_starts > 1:
        clauses.append(f"fiscal years from month {layout.fiscal_year_starts}")
    clauses += [f"sites from {names}" for names in [named("site", "label")] if names]
    for quantity in MEASURES:
        columns = {key: use for key, use in uses.items() if use.role == quantity}
        source = "the body of the table" if list(columns) == [EVERY] else named(quantity)
        if any(use.site for use in columns.values()):
            source = "under each site's name"
        elif len(columns) > 1 and not (by_age and any(use.age for use in columns.values())):
            source = f"the {'mean' if quantity in UNITS else 'sum'} of {source}"
        clauses += [f"{quantity} from {source}"] * bool(columns)
    if layout.each_row == "period":
        parts = named(*(role for role in PART_ROLES if role != "age" or not by_age))
        clauses += [f"added up over {parts}"] * bool(parts)
        clauses += [
            f"only rows whose {key!r} is {listed(values)}" for key, values in layout.keep.items()
        ]
        clauses += [
            f"not those whose {key!r} is {listed(values)}"
            for key, values in layout.leave_out.items()
            if values
        ]
        clauses += [f"not used: {names}" for names in [named("ignore")] if names]
    return f"read {'; '.join(clauses)}."
