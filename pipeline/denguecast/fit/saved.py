"""fits.json: a site's fits, stored so that later stages use exactly what was fitted."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from denguecast.errors import InputError
from denguecast.files import check_format, json_text, write_atomically
from denguecast.fit.candidate import Candidate
from denguecast.fit.observations import Observations
from denguecast.fit.result import Fit, Start
from denguecast.fit.settings import FitSettings
from denguecast.fit.site_model import SiteModel
from denguecast.series import Note

FORMAT = 1


@dataclass(frozen=True, eq=False)
class SiteFits:
    """All the fits of one site, best first."""

    settings: FitSettings
    fits: tuple[Fit, ...]
    plausible: tuple[dict[str, float], ...]
    """The best fit's values at each end of each profile interval. The range of any quantity over
    these approximates that quantity's own 90% profile interval."""
    rain_against_cosine: str
    notes: tuple[Note, ...]

    @property
    def best(self) -> Fit:
        return self.fits[0]


def save_fits(result: SiteFits, path: Path) -> None:
    document = {
        "format": FORMAT,
        "first_month": str(result.best.data.first),
        "last_month": str(result.best.data.last),
        "settings": result.settings.model_dump(mode="json"),
        "rain_against_cosine": result.rain_against_cosine,
        "notes": [asdict(note) for note in result.notes],
        "plausible": result.plausible,
        "fits": [fit_entry(fit) for fit in result.fits],
    }
    write_atomically(path, json_text(document))


def load_fits(path: Path, data: Observations) -> SiteFits:
    """The fits saved at `path`, given the observations that they were fitted to."""
    document = json.loads(path.read_text(encoding="utf-8"))
    check_format(path.name, document.get("format"), FORMAT)
    span = document["first_month"], document["last_month"]
    if span != (str(data.first), str(data.last)):
        raise InputError(
            f"{path.name} was fitted to {span[0]} to {span[1]}, not these months: refit"
        )
    settings = FitSettings.model_validate(document["settings"])
    return SiteFits(
        settings=settings,
        fits=tuple(fit_from_entry(entry, data, settings) for entry in document["fits"]),
        plausible=tuple(document["plausible"]),
        rain_against_cosine=document["rain_against_cosine"],
        notes=tuple(Note(**note) for note in document["notes"]),
    )


def fit_entry(fit: Fit) -> dict[str, Any]:
    return {
        "id": fit.candidate.id,
        "candidate": fit.candidate.name,
        "method": fit.candidate.method,
        "values": fit.values,
        "fixed": fit.fixed,
        "noise": fit.noise,
        "converged": fit.converged,
        "population": fit.site.population,
        "model_parameters": fit.system.parameters._asdict(),
        "starts": [asdict(start) for start in fit.starts],
    }


def fit_from_entry(entry: dict[str, Any], data: Observations, settings: FitSettings) -> Fit:
    candidate = Candidate.named(entry["candidate"], entry["method"])
    return Fit(
        site=SiteModel.of(candidate, data, settings),
        data=data,
        values=entry["values"],
        fixed=tuple(entry["fixed"]),
        noise=entry["noise"],
        converged=entry["converged"],
        starts=tuple(Start(**start) for start in entry["starts"]),
    )
