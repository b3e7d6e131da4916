"""The public Thailand and Laos tables, pinned by commit and checksum."""

from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from denguecast.errors import InputError

ADDRESS = (
    "https://raw.githubusercontent.com/dhis2/climate-health-data/"
    "af362d5260c6e7de1739f3d05314a844bd272613/"
)
SHA256 = {
    "tha/chap_THA_admin1_monthly.csv": (
        "423d8b73b6e42bc90db8fea2db77463af77f8c30b6b02b66825acd51b83a1e42"
    ),
    "lao/chap_LAO_admin1_monthly.csv": (
        "19488aa1fc4d961ae1a6aeb75b874789576877664fce47713628f497a06fff56"
    ),
}
FILE_NAMES = frozenset(PurePosixPath(path).name for path in SHA256)
CREDIT = (
    "Cases: OpenDengue (CC BY-SA 4.0). Climate: Copernicus ERA5-Land (CC BY 4.0). "
    "Population: WorldPop (CC BY 4.0). Compiled by DHIS2."
)

_TIMEOUT_SECONDS = 30


def download(folder: Path, address: str, checksums: Mapping[str, str]) -> list[Path]:
    """Put each file in `folder`, unless it is there already. A bad download replaces nothing."""
    return [_download(folder, f"{address.rstrip('/')}/{p}", sha) for p, sha in checksums.items()]


def _download(folder: Path, url: str, sha256: str) -> Path:
    import pooch

    name = PurePosixPath(url).name
    target = folder / name
    if target.is_file() and pooch.file_hash(str(target)) != sha256:
        raise InputError(f"{target} differs from the published table: move it away and try again")
    pooch.get_logger().setLevel("WARNING")
    try:
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        pooch.retrieve(url, f"sha256:{sha256}", name, folder, downloader=downloader)
    except OSError as error:
        cause = error.strerror or type(error).__name__
        raise InputError(
            f"cannot download {url} ({cause}): try again, or save it in {folder} by hand"
        ) from None
    except ValueError:
        raise InputError(
            f"{url} did not arrive as published (wrong checksum), so it was not kept: try again"
        ) from None
    return target
