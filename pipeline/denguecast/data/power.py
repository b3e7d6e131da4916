"""Daily rain and temperature at a point, from NASA's POWER project."""

import datetime
import json
import os
from pathlib import Path

from denguecast.core.errors import InputError
from denguecast.core.files import write_atomically
from denguecast.core.notes import as_date, phrase, text_of

ADDRESS = "https://power.larc.nasa.gov/api/temporal/daily/point"
FIRST_DAY = datetime.date(1981, 1, 1)
CREDIT = (
    "Weather: NASA Langley Research Center's POWER project (Daily API), funded through the NASA "
    "Earth Science Division."
)

_PARAMETERS = ("PRECTOTCORR", "T2M")
_HEADINGS = "date,rainfall_mm,temperature_c"
_LAG = datetime.timedelta(2)  # the newest days are not yet known
# POWER first serves a near-real-time model, and some months later puts MERRA-2 in its place.
_PROVISIONAL = datetime.timedelta(366)
_MOST_DAYS_LACKING = 14

Point = tuple[float, float]
DailyWeather = dict[datetime.date, list[str]]
"""Each day's rain and temperature, as the file has them: empty if unknown."""


def parse_point(value: object) -> Point:
    """Parse "LAT,LON", or a pair, in degrees."""
    parts = value if isinstance(value, list | tuple) else str(value).split(",")
    try:
        latitude, longitude = map(float, parts)
    except (TypeError, ValueError):
        raise InputError(f"{value!r} is no place: write LAT,LON, as in 13.75,100.5") from None
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise InputError(f"{value!r} is not on Earth: the latitude, at most 90, comes first")
    return latitude, longitude


def file_for(point: Point, folder: Path) -> Path:
    """Return the path for the point's grid cell: POWER asks that no cell be downloaded twice."""
    return folder / "nasa-power_{:g}_{:g}.csv".format(*cell_of(point))


def cell_of(point: Point) -> Point:
    """Return the centre of the point's cell in POWER's grid of 0.5° by 0.625°."""
    return round(point[0] / 0.5) * 0.5, round(point[1] / 0.625) * 0.625


def update_weather(path: Path, point: Point, address: str | None = None) -> str | None:
    """Download the days that `path` lacks, and its last year again. Return a warning, if any."""
    title = "# NASA POWER, daily, grid cell at {:g} N {:g} E".format(*cell_of(point))
    days, downloaded = _read_saved(path, title)
    today = datetime.date.today()
    if downloaded != today:
        first = max(max(days, default=FIRST_DAY) - _PROVISIONAL, FIRST_DAY)
        address = address or os.environ.get("DENGUECAST_POWER_URL") or ADDRESS
        try:
            days = _revised(days, _parse_response(_request(address, point, first, today - _LAG)))
            if not days:
                raise InputError(phrase("it has no weather for that place"))
        except InputError as error:
            if not days:
                raise InputError(
                    phrase("cannot get weather from NASA POWER: {cause}", cause=text_of(error))
                ) from None
            return phrase(
                "NASA POWER could not be asked for new weather ({cause}); ours ends on {day}.",
                cause=text_of(error),
                day=as_date(max(days)),
            )
        rows = [",".join([str(day), *values]) for day, values in sorted(days.items())]
        write_atomically(path, "\n".join([title, f"# downloaded {today}", _HEADINGS, *rows, ""]))
    lacking = (today - min(days, default=today)).days - sum(bool(v[0]) for v in days.values())
    if lacking <= _MOST_DAYS_LACKING:
        return None
    return phrase("NASA POWER has no rain for {count} days at this place.", count=lacking)


def _revised(saved: DailyWeather, new: DailyWeather) -> DailyWeather:
    """Return the days that have a value. A fill value never replaces a saved one."""
    for day, values in new.items():
        new[day] = [now or old for now, old in zip(values, saved.get(day, values), strict=True)]
    return {day: values for day, values in (saved | new).items() if any(values)}


def _read_saved(path: Path, title: str) -> tuple[DailyWeather, datetime.date | None]:
    """Return the file's days, and the date of the last download."""
    if not path.exists():
        return {}, None
    lines = path.read_text("utf-8", "replace").splitlines()
    try:
        if lines[0] == title and lines[2] == _HEADINGS:
            rows = (line.split(",") for line in lines[3:])
            days = {datetime.date.fromisoformat(day): [rain, heat] for day, rain, heat in rows}
            return days, datetime.date.fromisoformat(lines[1][-10:])
    except (IndexError, ValueError):
        pass
    raise InputError(f"{path} is not this place's weather as we saved it: choose another file")


def _request(address: str, point: Point, first: datetime.date, last: datetime.date) -> bytes:
    query: dict[str, str | float] = {
        "parameters": ",".join(_PARAMETERS),
        "community": "AG",
        "latitude": cell_of(point)[0],
        "longitude": cell_of(point)[1],
        "start": f"{first:%Y%m%d}",
        "end": f"{last:%Y%m%d}",
        "format": "JSON",
    }
    from denguecast.data.download import download  # so that reading settings needs no `requests`

    return download(address, query)


def _parse_response(response: bytes) -> DailyWeather:
    try:
        document = json.loads(response)
        fill = document.get("header", {}).get("fill_value", -999)
        rain, temperature = (document["properties"]["parameter"][name] for name in _PARAMETERS)
        return {
            datetime.datetime.strptime(day, "%Y%m%d").date(): [
                "" if value in (fill, None) else f"{float(value):.2f}"
                for value in (rain[day], temperature[day])
            ]
            for day in rain
        }
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(phrase("its answer was not the weather")) from None
