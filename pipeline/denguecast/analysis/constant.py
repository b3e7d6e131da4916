"""The studies' analysis, for parameters that do not change: R0, equilibria and their stability."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from scipy.linalg import block_diag

from denguecast.analysis.routh import RouthTable, Verdict, characteristic_polynomial, routh_table
from denguecast.core.numerics import Array
from denguecast.models.equations import State
from denguecast.models.model import Model

Kind = Literal["disease-free", "endemic"]

_LOG_STEP = 1e-3
_THRESHOLD_WIDTH = 1e-9
"""An R0 this close to 1 counts as 1, since parameters typed to ten digits come no closer."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A steady state and its response to a small disturbance. Rates are per day."""

    kind: Kind
    state: dict[str, float]
    jacobian: Array
    eigenvalues: tuple[complex, ...]
    """In ascending order of real part, then of imaginary part."""
    characteristic_polynomial: tuple[float, ...]
    """Highest power first."""
    routh: RouthTable

    @property
    def verdict(self) -> Verdict:
        return self.routh.verdict

    @property
    def stable(self) -> bool:
        return self.verdict == "stable"

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "state": self.state,
            "eigenvalues": [[value.real, value.imag] for value in self.eigenvalues],
            "stable": self.stable,
            "verdict": self.verdict,
            "jacobian": self.jacobian.tolist(),
            "characteristic_polynomial": list(self.characteristic_polynomial),
            "routh": asdict(self.routh),
        }


@dataclass(frozen=True, eq=False)
class ConstantAnalysis:
    """The analysis of one set of parameters. R0 is for the whole human-mosquito-human cycle."""

    model: str
    parameters: dict[str, float]
    r0: float
    equilibria: tuple[Equilibrium, ...]
    """The disease-free state, then the endemic state if R0 is above 1."""
    elasticities: dict[str, float | None]
    """Per cent change in R0 for one per cent more of each parameter; None where R0 is 0."""

    @property
    def verdict(self) -> Verdict:
        """Return the stability of the disease-free state."""
        return self.equilibria[0].verdict

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "parameters": self.parameters,
            "r0": self.r0,
            "verdict": self.verdict,
            "equilibria": [equilibrium.to_dict() for equilibrium in self.equilibria],
            "elasticities": self.elasticities,
        }


def analyse_constant(model: Model, parameters: Any) -> ConstantAnalysis:
    """Compute R0, the equilibria and their stability, and the elasticities of R0.

    Imported infections are left out: with them there would be no disease-free state.
    """
    parameters = parameters._make(map(float, parameters))
    r0 = float(model.r0(parameters))
    if not np.isfinite(r0):
        raise OverflowError("R0 is not finite")
    verdict = threshold_verdict(r0)

    def analyse_state(kind: Kind, state: State) -> Equilibrium:
        by_name = dict(zip(model.states, map(float, state), strict=True))
        return analyse_equilibrium(
            kind, by_name, model.jacobian(parameters, state), verdict == "marginal"
        )

    equilibria = [analyse_state("disease-free", model.disease_free(parameters))]
    if verdict == "unstable":
        equilibria.append(analyse_state("endemic", model.endemic(parameters)))
    return ConstantAnalysis(
        model.name, parameters._asdict(), r0, tuple(equilibria), r0_elasticities(model, parameters)
    )


def threshold_verdict(r0: float) -> Verdict:
    """Return the stability of the disease-free state that a reproduction number implies."""
    if abs(r0 - 1) <= _THRESHOLD_WIDTH:
        return "marginal"
    return "stable" if r0 < 1 else "unstable"


def r0_elasticities(model: Model, parameters: Any) -> dict[str, float | None]:
    """Return R0's elasticities, by a fourth-order central difference good to about 12 decimals."""
    r0 = model.r0(parameters)

    def elasticity(name: str) -> float:
        nudged = getattr(parameters, name) * np.exp(_LOG_STEP * np.array([-2, -1, 1, 2]))
        logs = np.log(model.r0(parameters._replace(**{name: nudged})) / r0) * np.ones(4)
        return round(float(logs @ [1, -8, 8, -1]) / (12 * _LOG_STEP), 12) + 0.0

    return {name: elasticity(name) if r0 else None for name in parameters._fields}


def analyse_equilibrium(
    kind: Kind, state: dict[str, float], jacobian: Array, zero_roots: int = 0
) -> Equilibrium:
    """Test a steady state's stability. Its Jacobian has one of `zero_roots` for each R0 of 1."""
    if not np.isfinite(jacobian).all():
        raise OverflowError("the Jacobian is not finite")
    polynomial = characteristic_polynomial(jacobian)
    # The constant term is a multiple of 1 - R0, so at the threshold all that is left is rounding.
    polynomial[len(polynomial) - zero_roots :] = [Fraction(0)] * zero_roots
    return Equilibrium(
        kind=kind,
        state=state,
        jacobian=jacobian,
        eigenvalues=tuple(np.sort_complex(np.linalg.eigvals(jacobian)).tolist()),
        characteristic_polynomial=tuple(map(float, polynomial)),
        routh=routh_table(polynomial),
    )


def deciding_season(seasons: Mapping[str, ConstantAnalysis]) -> dict[str, Any]:
    """Return the season with the largest R0, which decides whether disease can persist at all."""
    name = max(seasons, key=lambda season: seasons[season].r0)
    return {"season": name, "r0": seasons[name].r0, "verdict": seasons[name].verdict}


def joint_equilibria(seasons: Mapping[str, ConstantAnalysis]) -> tuple[Equilibrium, ...]:
    """Return the equilibria of the seasons' uncoupled populations, taken as one system.

    In the first, all are disease-free. If any can be endemic, a second has each population at its
    stable state.
    """
    equilibria = [
        _join_equilibria("disease-free", {name: s.equilibria[0] for name, s in seasons.items()})
    ]
    if any(len(season.equilibria) > 1 for season in seasons.values()):
        equilibria.append(
            _join_equilibria("endemic", {name: s.equilibria[-1] for name, s in seasons.items()})
        )
    return tuple(equilibria)


def _join_equilibria(kind: Kind, parts: Mapping[str, Equilibrium]) -> Equilibrium:
    state = {
        f"{season}_{name}": value
        for season, part in parts.items()
        for name, value in part.state.items()
    }
    jacobian = block_diag(*(part.jacobian for part in parts.values()))
    return analyse_equilibrium(
        kind, state, jacobian, sum(p.routh.roots_on_axis for p in parts.values())
    )
