"""The thesis's stability experiment: random parameters, each set classed by its Routh tables."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from denguecast.analysis.linearisation import jacobian
from denguecast.analysis.routh import characteristic_polynomials, first_columns
from denguecast.models.drivers import Array
from denguecast.models.sirvg import SIRVG

DRAWS = 10_000
RANGES = {
    "human_recruitment": (0.00008, 0.00012),
    "vector_recruitment": (0.1, 0.5),
    "human_mortality": (0.00008, 0.00012),
    "recovery": (0.01, 0.10),
    "vector_to_human": (0.01, 0.03),
    "human_to_vector": (0.01, 0.03),
    "vector_mortality": (0.02, 0.07),
}


@dataclass(frozen=True, eq=False)
class Draws:
    """States are (5, draws). The endemic formula is tested everywhere, as the thesis does."""

    parameters: Any
    r0: Array
    disease_free: Array
    endemic: Array
    disease_free_stable: np.ndarray
    endemic_stable: np.ndarray


def draw(rng: np.random.Generator, count: int = DRAWS) -> Draws:
    drawn = {name: rng.uniform(low, high, count) for name, (low, high) in RANGES.items()}
    parameters = SIRVG.study_parameters._replace(**drawn)
    disease_free, endemic = (
        np.array(np.broadcast_arrays(*state(parameters)))
        for state in (SIRVG.disease_free, SIRVG.endemic)
    )

    def stable(state: Array) -> Any:
        polynomials = characteristic_polynomials(jacobian(SIRVG, parameters, state))
        return (first_columns(polynomials) > 0).all(axis=0)

    r0 = SIRVG.r0(parameters)
    return Draws(parameters, r0, disease_free, endemic, stable(disease_free), stable(endemic))
