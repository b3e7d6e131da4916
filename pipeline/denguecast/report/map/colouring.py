"""The map's colourings. The legends' words are in templates/index/map.html."""

import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from denguecast.report.headlines import busiest_window
from denguecast.report.map.outlines import MapOutlines, Shape
from denguecast.report.site_summary import IndexRow

# ColorBrewer's YlOrRd, RdYlBu, RdPu, and viridis: all safe for colour-blind readers, and none grey.
_RISK = ("#ffffb2", "#fecc5c", "#fd8d3c", "#f03b20", "#a50026")
_SIZE = ("#4575b4", "#91bfdb", "#ffffbf", "#fc8d59", "#d73027")
_PEAK = ("#440154", "#443983", "#31688e", "#21918c", "#35b779", "#90d743", "#fde725")
_RATE = ("#feebe2", "#fbb4b9", "#f768a1", "#c51b8a", "#7a0177")
_PRIORITY = {"act": "#d73027", "check": "#762a83", "watch": "#fee090", "routine": "#e0f3f8"}
_MOST_LABELLED, _LONGEST_LABEL, _LETTER_WIDTH, _LINE_HEIGHT = 5, 24, 18, 36
_PERCENT_STEPS, _TENTHS_STEPS = (20, 40, 60, 80), (5, 8, 13, 20)


@dataclass(frozen=True)
class Band:
    """A colour of the legend, for the values from `low` to `high`. An open end is None."""

    colour: str
    low: float | str | None
    high: float | str | None


@dataclass(frozen=True)
class View:
    """One way of colouring the map."""

    name: str
    bands: list[Band]
    band_of: dict[str, Band]
    """By site, without those whose value is unknown."""

    def count(self, band: Band) -> int:
        return sum(site_band is band for site_band in self.band_of.values())


class SiteMap:
    """The outlines to draw, and the ways of colouring them.

    `drawn` has the sites with both an outline and a forecast, and `grey` the other outlines.
    """

    def __init__(self, outlines: MapOutlines, rows: Sequence[IndexRow]) -> None:
        ready = {row.entry.site: row for row in rows if row.summary}
        labels: dict[str | None, str] = {row.entry.site: row.entry.label for row in rows}
        self.outlines, shapes = outlines, outlines.shapes
        self.drawn = [(s, ready.pop(s.site)) for s in shapes if s.site in ready]
        self.without_outline = list(ready.values())
        sites = {row.entry.site: row for _, row in self.drawn}
        self.grey = [(s, labels.get(s.site, s.name)) for s in shapes if s.site not in sites]
        risks = {site: row.figures.risk for site, row in sites.items()}
        peaks = {site: month for site, row in sites.items() if (month := row.figures.peak_month)}
        sizes = {site: row.against_usual for site, row in sites.items()}
        self.labels = _labels(self.drawn, outlines.width) if len(sites) <= _MOST_LABELLED else []
        bands = {name: Band(colour, name, name) for name, colour in _PRIORITY.items()}
        priorities = {site: bands[row.priority] for site, row in sites.items() if row.priority}
        self.views = [
            *([View("priority", list(bands.values()), priorities)] if priorities else []),
            _by_value("risk", risks, _RISK, _PERCENT_STEPS, 100),
            _by_month(peaks),
            _by_value("size", sizes, _SIZE, _TENTHS_STEPS, 10),
        ]
        rates = {site: row.figures.this_year_per_100k for site, row in sites.items()}
        if known_rates := sorted(rate for rate in rates.values() if rate is not None):
            self.views.append(_by_value("rate", rates, _RATE, _rate_steps(known_rates), 10))


def _labels(drawn: Sequence[tuple[Shape, IndexRow]], width: int) -> list[tuple[str, int, int]]:
    """Return each site's name and its middle, moved down from any label that it would touch."""
    labels: list[tuple[str, int, int]] = []
    for shape, row in sorted(drawn, key=lambda pair: pair[0].y):
        is_code = row.entry.label == row.entry.site and any(map(str.isdigit, row.entry.site))
        is_code |= bool(re.fullmatch(r"[A-Z]{2}[-_.]?[A-Z]{1,3}", row.entry.label))
        name = shape.name if is_code else row.entry.label
        name = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
        half = len(name) * _LETTER_WIDTH // 2
        x, y = max(half, min(shape.x, width - half)), max(shape.y - 14, 24)
        for other, other_x, other_y in sorted(labels, key=lambda label: label[2]):
            if abs(x - other_x) < half + len(other) * _LETTER_WIDTH / 2:
                y = other_y + _LINE_HEIGHT if abs(y - other_y) < _LINE_HEIGHT else y
        labels.append((name, x, y))
    return labels


def _rate_steps(rates: Sequence[float]) -> list[int]:
    """Return four round numbers of tenths, the last of which a tenth of the sorted rates reach."""
    ladder = [step * 10**power for power in range(7) for step in (1, 2, 5)]
    last = max(bisect_right(ladder, 10 * rates[len(rates) * 9 // 10]), 4)
    return ladder[last - 4 : last]


def _by_value(
    name: str,
    values: Mapping[str, float | None],
    colours: Sequence[str],
    steps: Sequence[int],
    per_unit: int,
) -> View:
    """Colour by value, rounded as in the table, so that 20% is never coloured as under 20%."""
    lows = [None, *(step / per_unit for step in steps)]
    highs = [*((step - 1) / per_unit for step in steps), None]
    bands = list(map(Band, colours, lows, highs))
    rounded = {site: round(per_unit * value) for site, value in values.items() if value is not None}
    return View(name, bands, {site: bands[bisect_right(steps, n)] for site, n in rounded.items()})


def _by_month(months: Mapping[str, str]) -> View:
    """Colour by month. With too many, those before or after the busiest window share a colour."""
    distinct = sorted(set(months.values()))
    groups = [[month] for month in distinct]
    if len(groups) > len(_PEAK):
        window = busiest_window(list(months.values()), len(_PEAK) - 2)
        before = [month for month in distinct if month < window[0]]
        inside = [[month] for month in distinct if month in window]
        after = [month for month in distinct if month > window[-1]]
        groups = list(filter(None, [before, *inside, after]))
    stride = (len(_PEAK) - 1) / max(len(groups) - 1, 1)
    bands = [Band(_PEAK[round(n * stride)], group[0], group[-1]) for n, group in enumerate(groups)]
    band_for = {month: band for band, group in zip(bands, groups, strict=True) for month in group}
    return View("peak", bands, {site: band_for[month] for site, month in months.items()})
