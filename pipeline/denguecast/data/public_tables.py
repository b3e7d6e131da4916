"""The public Thailand and Laos tables, pinned by commit, and by checksum or yearly totals."""

import csv
import hashlib
import io
from collections import defaultdict
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from denguecast.core.errors import InputError
from denguecast.core.files import write_atomically

ADDRESS = "https://raw.githubusercontent.com/"
CHAP = "dhis2/climate-health-data/af362d5260c6e7de1739f3d05314a844bd272613/"
SHA256 = {
    f"{CHAP}tha/chap_THA_admin1_monthly.csv": (
        "423d8b73b6e42bc90db8fea2db77463af77f8c30b6b02b66825acd51b83a1e42"
    ),
    f"{CHAP}lao/chap_LAO_admin1_monthly.csv": (
        "19488aa1fc4d961ae1a6aeb75b874789576877664fce47713628f497a06fff56"
    ),
    "DengueGlobalObservatory/WHOGlobal-crawler/a777e82c95a8b293d6b705297148316362a09579/"
    "Downloads/dengue-global-data-2025-10-28.xlsx": (
        "d854c4682e9acd79fb35e494b74e5e8802fbbf41161316b9fa495f48468fa1b5"
    ),
    "DengueGlobalObservatory/SEARO-crawler/f38f72bfa92da205ee2a2382b7fc610906bdb8e2/"
    "output/SEARO_National_data_barchart_20260822_0819.csv": (
        "b3439c904e3f18e488909dd1b57cba99eb41054fa83548726f68604d2d17dab8"
    ),
    "dhis2-chap/chap-core/c12ec1206f148c557443d95ae19f2e92c3939b30/"
    "example_data/small_laos_data_with_polygons.csv": (
        "dabfb214c742703186088993200a00bf73694991463ebaa4b4347597aceeb956"
    ),
}
MINISTRY = (
    "xmusphlkg/ID_TH/d492937524c44cef4f53df5679ae8469866706a2/Data/CleanData/DHF Total_mcd.csv"
)
"""The Thai ministry's table. Its checksum is not known, so its yearly totals stand in for one."""
MINISTRY_FILE_NAME = "DHF_Total_mcd.csv"
MINISTRY_AREAS = ("Total", "Bangkok")
MINISTRY_TOTALS = {
    2003: (63_657, 8_203),
    2004: (39_135, 5_257),
    2005: (45_893, 5_392),
    2006: (46_829, 7_632),
    2007: (65_581, 7_285),
    2008: (89_626, 11_009),
    2009: (56_651, 7_873),
    2010: (116_947, 10_912),
    2011: (69_800, 10_574),
    2012: (78_337, 10_028),
    2013: (154_444, 14_777),
    2014: (41_082, 4_718),
    2015: (144_952, 26_271),
    2016: (63_931, 7_466),
    2017: (53_961, 9_218),
    2018: (86_922, 9_012),
    2019: (131_157, 13_975),
    2020: (72_519, 6_128),
    2021: (10_617, 1_855),
    2022: (46_679, 8_201),
    2023: (160_841, 15_930),
    2024: (103_601, 6_428),
}
"""Each year's cases in MINISTRY_AREAS."""
FILE_NAMES = frozenset({MINISTRY_FILE_NAME, *(PurePosixPath(path).name for path in SHA256)})
CREDIT = (
    "Thai counts: Report 506 of Thailand's Department of Disease Control, as compiled in "
    "xmusphlkg/ID_TH (no licence stated). "
    "Other cases: OpenDengue (CC BY-SA 4.0). Climate: Copernicus ERA5-Land (CC BY 4.0). "
    "Population: WorldPop (CC BY 4.0). Compiled by DHIS2. Later Thai counts: WHO's dengue "
    "dashboards. Later Vientiane counts: an example in DHIS2's chap-core (AGPL-3.0)."
)


def download_tables(folder: Path, mirror: str | None = None) -> tuple[list[Path], list[str]]:
    """Download the tables that `folder` lacks. A bad download replaces nothing.

    Args:
        folder: Where to keep them.
        mirror: The address of a copy of dhis2/climate-health-data, with the other files at its top
            under their published names.

    Returns:
        The files now in `folder`, and why any others are not.

    Raises:
        InputError: After trying them all, if one failed other than the ministry's, whose sites
            have a fallback, or one that a mirror need not hold.
    """
    downloaded, failures, fatal = [], [], False
    for path in (*SHA256, MINISTRY):
        target = folder / (MINISTRY_FILE_NAME if path == MINISTRY else PurePosixPath(path).name)
        try:
            _download(_url_of(path, mirror), target, SHA256.get(path))
            downloaded.append(target)
        except InputError as error:
            failures.append(str(error))
            fatal |= path.startswith(CHAP) or (path in SHA256 and not mirror)
    if fatal:
        raise InputError(". ".join(failures))
    return downloaded, failures


def _url_of(path: str, mirror: str | None) -> str:
    if not mirror:
        return ADDRESS + quote(path)
    within = path.removeprefix(CHAP) if path.startswith(CHAP) else PurePosixPath(path).name
    return f"{mirror.rstrip('/')}/{quote(within)}"


def _download(url: str, target: Path, sha256: str | None) -> None:
    from denguecast.data.download import download

    def mismatch(content: bytes) -> str | None:
        if sha256 is None:
            return _mismatch_in_totals(content)
        return None if hashlib.sha256(content).hexdigest() == sha256 else "wrong checksum"

    if target.is_file():
        if fault := mismatch(target.read_bytes()):
            raise InputError(
                f"{target} differs from the published table ({fault}): move it away and try again"
            )
        return
    try:
        content = download(url)
    except InputError as error:
        raise InputError(
            f"cannot download {url} ({error}): try again, or save it as {target} by hand"
        ) from None
    if fault := mismatch(content):
        raise InputError(
            f"{url} did not arrive as published ({fault}), so it was not kept: try again"
        )
    write_atomically(target, content)


def _mismatch_in_totals(content: bytes) -> str | None:
    """Describe the first way in which the file differs from MINISTRY_TOTALS, or return None."""
    yearly: dict[tuple[str, int], list[float]] = defaultdict(list)
    monthly: dict[tuple[str, int], list[float]] = defaultdict(list)
    try:
        for row in csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")):
            if row["Type"] == "Cases" and row["Areas"] in MINISTRY_AREAS:
                counts = yearly if row["Month"] == "Total" else monthly
                counts[row["Areas"], int(row["Year"])].append(float(row["Count"]))
    except (KeyError, TypeError, ValueError, csv.Error):
        return "it is not laid out as the ministry's table"
    for year, totals in MINISTRY_TOTALS.items():
        for area, total in zip(MINISTRY_AREAS, totals, strict=True):
            months = monthly[area, year]
            if yearly[area, year] != [total] or len(months) != 12 or sum(months) != total:
                return f"{area!r} should have {total:,} cases in the 12 months of {year}"
    return None
