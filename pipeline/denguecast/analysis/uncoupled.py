"""Seasons as uncoupled copies of a model, which is how the three-season study has them."""

from collections.abc import Mapping
from typing import Any

from scipy.linalg import block_diag

from denguecast.analysis.constant import ConstantAnalysis, Equilibrium, Kind, equilibrium

BySeason = Mapping[str, ConstantAnalysis]


def whole_of(seasons: BySeason) -> dict[str, Any]:
    """The season with the largest R0 decides whether the whole can stay free of disease."""
    name = max(seasons, key=lambda season: seasons[season].r0)
    return {"season": name, "r0": seasons[name].r0, "verdict": seasons[name].verdict}


def joint_equilibria(seasons: BySeason) -> tuple[Equilibrium, ...]:
    """All the copies free of disease; then, if any can be endemic, each where it settles."""
    found = [_joined("disease-free", {name: s.equilibria[0] for name, s in seasons.items()})]
    if any(len(season.equilibria) > 1 for season in seasons.values()):
        found.append(_joined("endemic", {name: s.equilibria[-1] for name, s in seasons.items()}))
    return tuple(found)


def _joined(kind: Kind, parts: Mapping[str, Equilibrium]) -> Equilibrium:
    state = {
        f"{season}_{name}": value
        for season, part in parts.items()
        for name, value in part.state.items()
    }
    slopes = block_diag(*(part.jacobian for part in parts.values()))
    return equilibrium(kind, state, slopes, sum(p.routh.roots_on_axis for p in parts.values()))
