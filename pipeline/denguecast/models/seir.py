"""The Thailand model (Comput. Math. Methods Med. 2017, 2541862): SEIR humans, SEI mosquitoes."""

from typing import Any, NamedTuple

from denguecast.models.equations import State
from denguecast.models.model import YEAR_DAYS

HUMAN_STATES = ("S_h", "E_h", "I_h")
VECTOR_STATES = ("E_v", "I_v")
INFECTED_STATES = ("E_h", "I_h", "E_v", "I_v")
FORCED = "multiplier"
POSITIVE = (
    "human_mortality",
    "vector_mortality",
    "human_incubation",
    "vector_incubation",
    "humans",
)
IN_SHARES = True


class Parameters(NamedTuple):
    """Rates per day; states are shares of each population. The defaults are the paper's case 2."""

    biting: float = 1 / 3
    vector_to_human: float = 0.5
    human_to_vector: float = 0.3
    human_incubation: float = 0.1667
    vector_incubation: float = 0.1428
    recovery: float = 1 / 3
    human_mortality: float = 1 / (70 * YEAR_DAYS)
    vector_mortality: float = 1 / 14
    vector_recruitment: float = 5000.0
    humans: float = 92000.0
    other_hosts: float = 0.0
    multiplier: float = 1.0
    waning: float = 0.0


def transmission(p: Parameters) -> tuple[Any, Any]:
    """Return the forces of infection on people and on mosquitoes, per unit of I_v and of I_h."""
    bites_per_host = p.multiplier * p.biting / (p.humans + p.other_hosts)
    mosquitoes = p.vector_recruitment / p.vector_mortality
    return (
        bites_per_host * p.vector_to_human * mosquitoes,
        bites_per_host * p.human_to_vector * p.humans,
    )


def reported(state: State, p: Parameters, imported: Any = 0) -> Any:
    S_h, _, _, _, I_v = state
    return (transmission(p)[0] * I_v + imported) * S_h


def derivatives(state: State, p: Parameters, imported: Any = 0) -> State:
    S_h, E_h, I_h, E_v, I_v = state
    humans_infected = reported(state, p, imported)
    vectors_infected = transmission(p)[1] * I_h * (1 - E_v - I_v)
    return (
        p.human_mortality * (1 - S_h) - humans_infected + p.waning * (1 - S_h - E_h - I_h),
        humans_infected - (p.human_incubation + p.human_mortality) * E_h,
        p.human_incubation * E_h - (p.recovery + p.human_mortality) * I_h,
        vectors_infected - (p.vector_incubation + p.vector_mortality) * E_v,
        p.vector_incubation * E_v - p.vector_mortality * I_v,
    )


# The rest are closed forms, which the package would otherwise work out more slowly.


def r0(p: Parameters) -> Any:
    to_humans, to_vectors = transmission(p)
    humans_surviving = p.human_incubation / (p.human_incubation + p.human_mortality)
    vectors_surviving = p.vector_incubation / (p.vector_incubation + p.vector_mortality)
    per_human = to_vectors * vectors_surviving / (p.recovery + p.human_mortality)
    per_vector = to_humans * humans_surviving / p.vector_mortality
    return per_human * per_vector


def disease_free(p: Parameters) -> State:
    return (1.0, 0.0, 0.0, 0.0, 0.0)


def endemic(p: Parameters) -> State:
    exposed_per_infectious = (p.recovery + p.human_mortality) / p.human_incubation
    immune_per_infectious = p.recovery / (p.human_mortality + p.waning)
    saturation = transmission(p)[1] / p.vector_mortality
    I_h = (r0(p) - 1) / (r0(p) * (1 + exposed_per_infectious + immune_per_infectious) + saturation)
    S_h = (1 + saturation * I_h) / r0(p)
    return (S_h, exposed_per_infectious * I_h, I_h, *_steady_vectors(p, I_h))


def initial_state(p: Parameters, susceptible: Any, incidence: Any) -> State:
    E_h = incidence / (p.human_incubation + p.human_mortality)
    I_h = p.human_incubation * E_h / (p.recovery + p.human_mortality)
    return ((1 - E_h - I_h) * susceptible, E_h, I_h, *_steady_vectors(p, I_h))


def _steady_vectors(p: Parameters, infectious_humans: Any) -> tuple[Any, Any]:
    force = transmission(p)[1] * infectious_humans
    infected = force / (force + p.vector_mortality)
    E_v = infected * p.vector_mortality / (p.vector_incubation + p.vector_mortality)
    return E_v, E_v * p.vector_incubation / p.vector_mortality
