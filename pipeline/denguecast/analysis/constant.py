"""The studies' analysis, for parameters that do not change: R0, equilibria and their stability."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from denguecast.analysis.linearisation import COMPLEX_STEP, jacobian
from denguecast.analysis.routh import RouthTable, Verdict, characteristic_polynomial, routh_table
from denguecast.models.drivers import Array
from denguecast.models.model import Model

_THRESHOLD_WIDTH = 1e-9
"""An R0 this near to 1 is 1: parameters typed to ten digits come no nearer."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A steady state and how it answers a small disturbance. Rates are per day."""

    kind: Literal["disease-free", "endemic"]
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
    """One set of parameters. R0 is for the whole human-mosquito-human cycle."""

    model: str
    parameters: dict[str, float]
    r0: float
    equilibria: tuple[Equilibrium, ...]
    """The disease-free state, then the endemic state if R0 is above 1."""
    elasticities: dict[str, float | None]
    """Per cent change in R0 for one per cent more of each parameter; None where R0 is 0."""

    @property
    def verdict(self) -> Verdict:
        """Of the disease-free state."""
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
    """With no import of infections, under which there would be no disease-free state."""
    parameters = parameters._make(map(float, parameters))
    r0 = float(model.r0(parameters))
    side = threshold_verdict(r0)
    equilibria = [_equilibrium(model, parameters, "disease-free", side == "marginal")]
    if side == "unstable":
        equilibria.append(_equilibrium(model, parameters, "endemic", False))
    return ConstantAnalysis(
        model.name, parameters._asdict(), r0, tuple(equilibria), elasticities(model, parameters)
    )


def threshold_verdict(r0: float) -> Verdict:
    """What a reproduction number says of the disease-free state."""
    if abs(r0 - 1) <= _THRESHOLD_WIDTH:
        return "marginal"
    return "stable" if r0 < 1 else "unstable"


def leading_season(seasons: Mapping[str, ConstantAnalysis]) -> str:
    """The season that decides the stability of uncoupled seasons taken together."""
    return max(seasons, key=lambda name: seasons[name].r0)


def whole_of(seasons: Mapping[str, ConstantAnalysis]) -> dict[str, Any]:
    """Uncoupled seasons as one system: its Jacobian is theirs, block by block."""
    name = leading_season(seasons)
    return {"season": name, "r0": seasons[name].r0, "verdict": seasons[name].verdict}


def elasticities(model: Model, parameters: Any) -> dict[str, float | None]:
    r0 = model.r0(parameters)

    def elasticity(name: str) -> float:
        nudged = getattr(parameters, name) * (1 + 1j * COMPLEX_STEP)
        return float(model.r0(parameters._replace(**{name: nudged})).imag / COMPLEX_STEP / r0)

    return {name: elasticity(name) if r0 else None for name in parameters._fields}


def _equilibrium(
    model: Model, parameters: Any, kind: Literal["disease-free", "endemic"], at_threshold: bool
) -> Equilibrium:
    state = (model.endemic if kind == "endemic" else model.disease_free)(parameters)
    slopes = jacobian(model, parameters, state)
    if not np.isfinite(slopes).all():
        raise OverflowError("the Jacobian is not finite")
    polynomial = characteristic_polynomial(slopes)
    if at_threshold:
        # The constant term is a multiple of 1 - R0, so what is left of it is rounding.
        polynomial[-1] = Fraction(0)
    return Equilibrium(
        kind=kind,
        state=dict(zip(model.states, map(float, state), strict=True)),
        jacobian=slopes,
        eigenvalues=tuple(np.sort_complex(np.linalg.eigvals(slopes)).tolist()),
        characteristic_polynomial=tuple(map(float, polynomial)),
        routh=routh_table(polynomial),
    )
