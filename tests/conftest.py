import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest files first, or one worker is left to finish one of them alone."""
    longest = ("test_runs.py", "test_season.py", "test_walk.py", "test_weekly.py")
    items.sort(key=lambda item: item.path.name not in longest)


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party samples beside the checkout; they are not ours to commit."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the third-party sample files, which are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def truth():
    from denguecast.studies.example import Truth

    return Truth("simulated-test", "rainfall", amplitude=0.45, delay=30, transmission_sd=0.05)


@pytest.fixture(scope="session")
def simulated(truth):
    """Eight years of a rain-driven site, from January 2010, with a few gaps."""
    from denguecast.studies.example import simulate_site

    return simulate_site(truth, months=96, seed=1)


@pytest.fixture(scope="session")
def weekly(simulated):
    """The same site, by weeks that end on Sundays, up to 14 January 2018."""
    from denguecast.studies.example import by_week

    return by_week(simulated, "2018-01-14", seed=1)


@pytest.fixture(scope="session")
def ministry_table():
    """A made-up table with the whole layout of the Thai ministry's, and its pinned yearly totals.

    Returns the file's bytes, and the monthly cases of `Total` and `Bangkok`.
    """
    import numpy as np
    import pandas as pd

    from denguecast.data.public_tables import MINISTRY_TOTALS

    rng = np.random.default_rng(1)
    months = "Total Jan Feb Mar Apr May June July Aug Sept Oct Nov Dec"
    season = 1.5 + np.cos((np.arange(12) - 6) * np.pi / 6)
    season /= season.sum()
    provinces = ["P.Nakhon S.Ayutthaya", *(f"Changwat {a}{b}" for a in "BKLNS" for b in "aeiou")]
    provinces += [f"{name} {end}" for name in provinces[1:] for end in ("Buri", "Thani")]
    regions = ["North Region", "Central Region", "North-Eastern Region", "South Region"]
    lines, monthly = ["Areas,Count,Month,Type,Year,Disease"], {}
    for year in rng.permutation(list(MINISTRY_TOTALS)).tolist():
        total, in_bangkok = MINISTRY_TOTALS[year]
        bangkok = rng.multinomial(in_bangkok, season)
        others = rng.multinomial(total - in_bangkok, np.tile(season, 76) / 76).reshape(76, 12)
        zone, bangkok_zone = [
            ("Zone: {}", "Zone:0"),
            ("Zone:{}", "Zone:0"),
            ("ZONE:{:02}", "ZONE:00"),
            ("ZONE:{:02}", "ZONE:13"),
        ][(year - 2003) // 6]
        zones = np.array_split(rng.permutation(76), 12)  # their members change between years
        areas = {"Total": bangkok + others.sum(axis=0)}
        for number, members in enumerate(zones):
            if year <= 2013 and number % 3 == 0:
                region = np.concatenate(zones[number : number + 3])
                areas[regions[number // 3]] = others[region].sum(axis=0)
            areas[zone.format(number + 1)] = others[members].sum(axis=0)
            areas |= {provinces[member]: others[member] for member in members}
        areas |= {bangkok_zone: bangkok, "Bangkok": bangkok}
        cases = np.array(list(areas.values()))
        for place, month in enumerate(months.split()):
            for kind, counts in (("Cases", cases), ("Deaths", cases // 500)):
                column = counts[:, place - 1] if place else counts.sum(axis=1)
                rows = zip(areas, column.tolist(), strict=True)
                lines += [f"{area},{n},{month},{kind},{year},DHF Total" for area, n in rows]
        index = pd.period_range(f"{year}-01", periods=12, freq="M")
        monthly[year] = pd.DataFrame({"Total": areas["Total"], "Bangkok": bangkok}, index)
    return "\n".join([*lines, ""]).encode(), pd.concat(monthly.values()).sort_index()


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if chromium is None:
        pytest.skip("needs chromium on PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
