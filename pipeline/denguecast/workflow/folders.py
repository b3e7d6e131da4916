"""A folder name for each site: safe whatever the site is called, and never shared."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from itertools import count

from denguecast.workflow.layout import HUB, RECIPES, REPRODUCTION

_LONGEST_BYTES = 100
_RESERVED = re.compile(
    rf"{REPRODUCTION}|{HUB}|{RECIPES}|con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE
)


def assign_folders(sites: Iterable[str], owners: Mapping[str, str]) -> dict[str, str]:
    """Return each site's folder. `owners` gives the site of each folder in use, which keeps it."""
    folder_of = {site: folder for folder, site in owners.items()}
    taken = {_case_folded(folder) for folder in owners}
    sites = list(sites)
    # A site whose name is already safe has first claim to it.
    for site in sorted(set(sites) - folder_of.keys(), key=lambda s: (_safe(s) != s, s)):
        folder = next(name for name in _choices(site) if _case_folded(name) not in taken)
        folder_of[site] = folder
        taken.add(_case_folded(folder))
    return {site: folder_of[site] for site in sites}


def _choices(site: str) -> Iterator[str]:
    plain = _safe(site)
    if not _RESERVED.fullmatch(plain):
        yield plain
    for attempt in count():
        yield f"{plain}-{hashlib.sha256(ascii((site, attempt)).encode()).hexdigest()[:8]}"


def _safe(site: str) -> str:
    """Letters, marks and digits of any script, with a hyphen for each run of anything else."""
    kept = (char if char == "_" or unicodedata.category(char)[0] in "LMN" else " " for char in site)
    name = "-".join("".join(kept).split())
    return name.encode()[:_LONGEST_BYTES].decode(errors="ignore").rstrip("-") or "site"


def _case_folded(name: str) -> str:
    """macOS and Windows ignore case, and macOS also how accents are composed."""
    return unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", name).upper().casefold())
