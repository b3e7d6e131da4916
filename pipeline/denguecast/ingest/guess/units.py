"""Guess the units of rain and temperature, by their headings or else by their values."""

import re
from itertools import pairwise

import numpy as np

from denguecast.core.names import fold, words
from denguecast.core.notes import as_date, joined_by, phrase
from denguecast.ingest.cells.arrays import groups, repeated
from denguecast.ingest.cells.calendar import DAY, month_of
from denguecast.ingest.cells.vocabulary import has_word
from denguecast.ingest.draft import Draft, answer
from denguecast.ingest.guess.meaning import meaning_of, role_of
from denguecast.ingest.messages import month_text
from denguecast.ingest.read.readings import Readings, Source, stacked_fields
from denguecast.ingest.read.table import Column, Table
from denguecast.ingest.read.values import RAIN_UNITS, in_celsius, rain_in_mm, value_positions
from denguecast.ingest.recipe import UNITS, Answer, UnitChange

_PER = r" ?(?:/|per | )(?:day|d|dia|วัน)\b"
_IN_TEXT = {
    "mm/s": r"kg ?/?m\W{0,2}2 ?/?s|\bmm ?/ ?s\b",
    "mm/hour": r"\bmm ?(?:/|per )(?:hour|hr|h)\b",
    "0.1mm": r"tenths|\b0[.,]1 ?mm",
    "mm/day": rf"(?:\bmm|มม\.?){_PER}|(?:mean|average|avg) daily.*\bmm\b",
    "m/day": rf"\b(?:m|metres|meters){_PER}",
    "in/day": rf"\b(?:in|inch|inches){_PER}",
    "mm": r"\bmm\b|millimet|มม|มิลลิเมตร|ມມ|毫米|kg ?(?:/|per )?m\W{0,2}2",
    "cm": r"\bcm\b|centimet",
    "in": r"\binch|[(\[]in[)\]]|\bin$",
    "m": r"[(\[](?:m|metres|meters)[)\]]|(?<!\d) m$|in met(?:re|er)s",
    "0.1celsius": r"tenths",
    "fahrenheit": r"fahrenheit|(?:°|\bdeg ?|[(\[ ])f[)\]]?$",
    "kelvin": r"kelvin|[(\[ ]k[)\]]?$",
    "celsius": r"celsius|เซลเซียส|(?:°|\bdeg ?|[(\[ ])c[)\]]?$",
}
# A year's rain where dengue is endemic. The range is narrower than the factor of 30 between a
# month's total and its daily rate, so at most one of those two can fall inside it.
_DRIEST_YEAR_MM, _USUAL_YEAR_MM, _WETTEST_YEAR_MM = 250, 1500, 7000
_WETTEST_MONTH_MM = 4000
_YEAR = 365.25 * DAY
_FEWEST_MONTHS = 6
_LEAST_JUMP = 7.0  # No climate changes so much, and mm and cm are tenfold apart.
_LIKELIEST_UNITS = ("mm", "mm/day", "0.1mm", "cm", "m/day", "m", "in")
_WARM_C = (5, 40)

Stretch = tuple[str, int, int]
"""A unit, and the first and last month that are in it."""


def stated_unit(field: Column, beside: str, table: Table) -> str | None:
    """Return the unit in a field's heading, `beside` it in a column of units, or above it."""
    name, meaning = field.name, meaning_of(field.name)
    if words(name).startswith("prectot") and words(name).endswith("sum"):
        return "mm"  # NASA POWER's monthly sum, which is no rate whatever the lines above say.
    lines = table.title.splitlines()
    above = [line for line in lines if name and line.split()[:1] == [name]]
    if not meaning:
        above += [*table.sections[0].splitlines()[::-1], *lines, table.sheet]
    units = UNITS.get(field.role or (meaning.quantity if meaning else ""), ())
    texts = (fold(text).replace("_", " ") for text in (name, f"({beside})", *above))
    matches = (u for text in texts for u in _IN_TEXT if u in units and re.search(_IN_TEXT[u], text))
    unit = next(matches, None)
    for per in ("hour", "day"):  # A rate may be named in words, and apart from its length.
        rate = f"{unit or 'mm'}/{per}"
        if rate in units and has_word(re.sub(r"/ ?(?=h|d)", " per ", name), f"per_{per}"):
            return rate
    return unit


def guess_rain_resets(readings: Readings, draft: Draft) -> None:
    """Detect rain that accumulates through each day and resets at one hour, as ERA5-Land's."""
    sites = groups(readings["site"], value_positions(readings, "rainfall"))
    if not sites or not draft.may_guess("rain_resets_at"):
        return
    rows = max(sites.values(), key=len)
    rows = rows[np.argsort(readings["start"][rows], kind="stable")]
    values, start = readings["value"][rows], readings["start"][rows]
    if len(values) < 12 or not 0 < (step := np.median(np.diff(start))) < DAY:
        return
    rises, follows = np.diff(values, prepend=np.nan), np.diff(start, prepend=start[0]) == step
    falls = start[follows & (rises < -1e-3 * values.max())] % DAY
    hours, counts = np.unique(falls, return_counts=True)
    # If no wet reading carries over, it just rains at one hour.
    carries_over = 2 * (follows & (rises >= 0) & (values > rises)).sum() >= len(falls)
    if len(falls) >= 3 and counts.max() >= 0.95 * len(falls) and carries_over:
        draft.recipe.rain_resets_at = "{:02d}:{:02d}".format(*divmod(hours[counts.argmax()], 60))


def guess_units(readings: Readings, draft: Draft) -> None:
    """Guess each quantity's unit for the whole file, and the stretches where a site's changes."""
    recipe = draft.recipe
    for quantity in ("temperature", "rainfall"):
        key, with_value = f"{quantity}_unit", value_positions(readings, quantity)
        if not (len(with_value) and draft.may_guess(key)):
            continue
        sources = {n: s for n, s in enumerate(readings.sources) if s.column.role == quantity}
        units = repeated("", len(readings.sources))
        for number, source in sources.items():
            is_guessed = draft.is_new and not source.column.use.unit
            units[number] = (_stated_for(source) if is_guessed else source.column.use.unit) or ""
        for unit, rows in groups(units[readings["source"]], with_value).items():
            if draft.is_new or not unit:
                guess = _guess_rain if quantity == "rainfall" else _guess_temperature
                units[np.unique(readings["source"][rows])] = guess(readings, rows, unit, draft)
        if is_one := len(kinds := set(units) - {""}) == 1:
            setattr(recipe, key, kinds.pop())
        for number, source in sources.items():
            layout, name = recipe.tables[source.table.number], source.column.key
            is_stacked = source.table.layout.variables.get(name) is source.column.use
            use = (layout.variables if is_stacked else layout.columns)[name]
            use.unit = None if is_one else units[number] or use.unit


def _stated_for(source: Source) -> str | None:
    """Return a source's stated unit. A stacked variable's may be in a column of units."""
    table, beside = source.table, ""
    if columns := [column for column in table.columns if role_of(column.name) == "unit"]:
        stacked = stacked_fields(table) if table.with_role("value") else []
        rows = (rows for field, rows in stacked if field.key == source.column.key)
        beside = next((columns[0].cells[positions[0]] for positions in rows), "")
    return stated_unit(source.column, beside, table)


def _guess_temperature(readings: Readings, rows: np.ndarray, stated: str, draft: Draft) -> str:
    values = readings["value"][rows]
    months, index = np.unique(
        month_of((readings["start"] + readings["end"])[rows] // 2), return_inverse=True
    )
    if np.ptp(values) >= 30 and draft.may_guess("unit_changes"):
        by_month = np.split(values[np.argsort(index)], np.cumsum(np.bincount(index))[:-1])
        units = np.array([_temperature_unit(month) for month in by_month])
        cuts = np.flatnonzero(units[1:] != units[:-1]) + 1
        warm = (
            _WARM_C[0] < in_celsius(np.median(v), u) < _WARM_C[1]
            for v, u in zip(by_month, units, strict=True)
        )
        if 0 < len(cuts) <= len(months) / _FEWEST_MONTHS and all(warm):
            spans = [
                (str(units[a]), months[a], months[b - 1])
                for a, b in pairwise([0, *cuts, len(months)])
            ]
            _ask_of_changes(
                "temperature", {"": [s for s in spans if s[0] != units[-1]]}, str(units[-1]), draft
            )
            return str(units[-1])
    return stated or _temperature_unit(values)


def _temperature_unit(values: np.ndarray) -> str:
    """Return the scale on which these could be temperatures of the air."""
    middle = np.median(values)
    if middle < 115:
        return "celsius" if middle < 45 else "fahrenheit"
    are_whole = (values == np.round(values)).all()
    return (
        "0.1celsius" if are_whole and (np.ptp(values) > 25 or not 270 < middle < 310) else "kelvin"
    )


def _guess_rain(readings: Readings, rows: np.ndarray, stated: str, draft: Draft) -> str:
    values, start, end = (readings[name] for name in ("value", "start", "end"))
    heading = readings.sources[readings["source"][rows[0]]].column.name
    is_noaa = draft.recipe.temperature_unit == "fahrenheit" or words(heading) == "prcp"
    jumps, steady = {}, [rows[:0]]
    for site, site_rows in groups(readings["site"], rows).items():
        if draft.is_new and (
            jump := _across_a_jump(values[site_rows], start[site_rows], end[site_rows], stated)
        ):
            jumps[site] = jump
        else:
            steady.append(site_rows)
    if len(site_rows := np.concatenate(steady)):
        says_mean = has_word(heading, "mean")
        units, oddity = _rain_units(
            values[site_rows], start[site_rows], end[site_rows], stated, is_noaa, says_mean
        )
        if draft.recipe.temperature_unit in ("celsius", "kelvin") and not (is_noaa or oddity):
            units = [unit for unit in units if unit != "in"] or units
        if has_word(heading, "rate") and "/" not in stated:  # It does not say over what time.
            rate = "mm/hour" if np.median(end[site_rows] - start[site_rows]) < DAY else "mm/day"
            units = list(dict.fromkeys([rate, *units]))
        question = oddity or phrase("In which unit is the rain?")
        if units[1:]:
            draft.ask(question, *(answer("rainfall_unit", u, RAIN_UNITS[u][2]) for u in units[:3]))
    else:
        units = [next(iter(jumps.values()))[0]]
    changes = {site: [s for s in spans if s[0] != units[0]] for site, (_, spans) in jumps.items()}
    if any(changes.values()):
        _ask_of_changes("rainfall", changes, units[0], draft)
    return units[0]


def _ask_of_changes(
    quantity: str, sites: dict[str, list[Stretch]], unit: str, draft: Draft
) -> None:
    def name(unit: str) -> str:
        return RAIN_UNITS[unit][2] if unit in RAIN_UNITS else unit

    changes = [
        UnitChange.model_validate(
            {"unit": u, "site": site, "from": month_text(a), "until": month_text(b)}
        )
        for site, spans in sites.items()
        for u, a, b in spans
    ]
    before = [change.model_dump() for change in draft.recipe.unit_changes]
    draft.recipe.unit_changes += changes
    descriptions = (
        phrase(
            "{unit} from {first} to {last}",
            unit=name(c.unit),
            first=as_date(c.from_),
            last=as_date(c.until),
        )
        for c in changes[:3]
    )
    changed = phrase(
        "{changes}, and {unit} otherwise", changes=joined_by(", ", descriptions), unit=name(unit)
    )
    same = answer(f"{quantity}_unit", unit, phrase("{unit} throughout", unit=name(unit)))
    draft.ask(
        phrase(
            "The size of the weather values changes, as if their unit did. Does the unit change?"
        ),
        Answer(changed, {("unit_changes",): [c.model_dump() for c in draft.recipe.unit_changes]}),
        Answer(same.text, {("unit_changes",): before}, same.option),
    )


def _rain_units(
    values: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    stated: str,
    is_noaa: bool = False,
    says_mean: bool = False,
) -> tuple[list[str], str]:
    """Return the believable units, the likeliest first; and a question, if none is believable."""
    minutes = end - start
    is_a_year, is_daily = len(np.unique(month_of(start) % 12)) >= 10, np.median(minutes) <= DAY
    totals = {unit: rain_in_mm(values, minutes, unit) for unit in RAIN_UNITS}
    yearly = {
        unit: float(np.nansum(amounts) / minutes.sum() * _YEAR) for unit, amounts in totals.items()
    }
    if not yearly["mm"] > 0:
        return [stated or "mm"], ""
    is_whole, is_round = (np.allclose(values, values.round(n), rtol=0, atol=1e-9) for n in (0, 2))
    usual = {
        "mm": True,
        "0.1mm": is_whole and (is_noaa or (is_daily and is_a_year)),
        "in": is_noaa and not is_whole,
        "mm/day": not is_daily and not (is_noaa and is_whole),
        "m": not is_noaa and values.max() < (0.5 if is_daily else 2 * is_a_year),
        "m/day": not (is_noaa or is_daily) and values.max() < 0.5,
        "mm/s": values.max() < 0.005,
    }
    ranked = sorted(RAIN_UNITS, key=lambda unit: abs(np.log(yearly[unit] / _USUAL_YEAR_MM)))
    ranked = [unit for unit in ranked if np.nanmax(totals[unit]) <= _WETTEST_MONTH_MM]
    # A day's total and its daily rate are one and the same.
    ranked = [
        unit
        for unit in ranked
        if not (is_daily and unit.endswith("/day") and np.median(minutes) == DAY)
    ]
    believable = [unit for unit in ranked if _is_believable(yearly[unit])]
    if stated:
        # "Mean rain (mm)" on a row for each week or month may be the mean of its days.
        rate = f"{stated}/day"
        if says_mean and rate in believable:
            return [unit for unit in believable if unit in (stated, rate)] + [stated] * (
                stated not in believable
            ), ""
        units = [stated]
    elif is_a_year:
        units = [unit for unit in believable if usual.get(unit)]
        units += ["in"] * ("in" in believable and is_round and units == ["mm/day"])
    else:
        # A few dry months look like a rate. Gauges' totals are round, and models' rates not.
        units = [unit for unit in ranked if usual.get(unit)]
        units = ["mm", *(u for u in units if u in believable and u != "mm")] if is_round else units
    first = next(iter(units), "mm")
    if not is_a_year or _is_believable(yearly[first]):
        return units or [first], ""
    amount = phrase("very little") if yearly[first] < _DRIEST_YEAR_MM else phrase("very much")
    question = phrase("In which unit is the rain? It comes to {amount} in a year.", amount=amount)
    return list(dict.fromkeys([first, *(believable or ranked or ["0.1mm", "mm"])])), question


def _is_believable(mm_a_year: float) -> bool:
    return bool(_DRIEST_YEAR_MM <= mm_a_year <= _WETTEST_YEAR_MM)


def _across_a_jump(
    values: np.ndarray, start: np.ndarray, end: np.ndarray, stated: str
) -> tuple[str, list[Stretch]] | None:
    """Return a site's main unit and each stretch's, if one is believable only in another."""
    minutes = end - start
    months, index = np.unique(month_of((start + end) // 2), return_inverse=True)

    def daily(unit: str) -> np.ndarray:
        rain = np.nan_to_num(rain_in_mm(values, minutes, unit))
        return np.bincount(index, rain) / np.bincount(index, minutes / DAY)

    cuts = _steps(daily(stated or "mm"), months)
    stretches = [slice(*pair) for pair in pairwise([0, *cuts, len(months)])]
    if not cuts:
        return None
    for main in sorted(stretches, key=lambda s: s.start - s.stop):
        in_main = (index >= main.start) & (index < main.stop)
        unit = stated or _rain_units(values[in_main], start[in_main], end[in_main], "")[0][0]
        season = months[main] % 12
        usual = np.bincount(season, daily(unit)[main], 12) / np.maximum(
            np.bincount(season, None, 12), 1
        )
        if main.stop - main.start >= 12 and _is_believable(365 * usual.mean()):
            break
    else:
        return None
    spans = []
    for stretch in stretches:
        expected = max(usual[months[stretch] % 12].sum(), 1e-9)
        ratio = {u: daily(u)[stretch].sum() / expected for u in (unit, *_LIKELIEST_UNITS)}
        fitting = [other for other in _LIKELIEST_UNITS if 0.5 < ratio[other] < 2]
        jumps = expected > 0.3 * usual.sum() and not 1 / _LEAST_JUMP < ratio[unit] < _LEAST_JUMP
        changes = jumps and fitting and not _is_believable(365 * usual.mean() * ratio[unit])
        spans.append((fitting[0] if changes else unit, months[stretch][0], months[stretch][-1]))
    return (unit, spans) if any(span[0] != unit for span in spans) else None


def _steps(rates: np.ndarray, months: np.ndarray) -> list[int]:
    """Find where log rain steps up or down beyond its season, by repeated splitting."""
    wet = np.flatnonzero(rates > 0)
    if len(wet) < 12 + _FEWEST_MONTHS:
        return []
    season = np.eye(12)[months[wet] % 12]
    sizes = np.maximum(season.sum(axis=0), 1)
    logs = np.log(rates[wet])
    logs -= season @ (logs @ season / sizes)
    later = np.cumsum(season[::-1], axis=0)[::-1]
    weight = np.maximum((later * (1 - later / sizes)).sum(axis=1), 1e-9)
    step = np.cumsum(logs[::-1])[::-1] / weight
    gain = step**2 * weight
    best = _FEWEST_MONTHS - 2 + int(gain[_FEWEST_MONTHS - 2 : 3 - _FEWEST_MONTHS].argmax())
    noise = ((logs**2).sum() - gain[best]) / (len(wet) - 13)
    if abs(step[best]) < np.log(2) or gain[best] < 9 * noise:
        return []
    cut = int(wet[best])
    after = [cut + place for place in _steps(rates[cut:], months[cut:])]
    return [*_steps(rates[:cut], months[:cut]), cut, *after]
