"""The Thailand model (Comput. Math. Methods Med. 2017, 2541862): SEIR humans, SEI mosquitoes."""

from typing import Any, NamedTuple

from denguecast.models.model import YEAR_DAYS, Model, State


class SeirParameters(NamedTuple):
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


def transmission(p: SeirParameters) -> tuple[Any, Any]:
    """Force of infection on humans and on mosquitoes, were all of the other kind infectious."""
    bites_per_host = p.multiplier * p.biting / (p.humans + p.other_hosts)
    mosquitoes = p.vector_recruitment / p.vector_mortality
    return (
        bites_per_host * p.vector_to_human * mosquitoes,
        bites_per_host * p.human_to_vector * p.humans,
    )


def new_infections(state: State, p: SeirParameters, imported: Any = 0) -> Any:
    S_h, _, _, _, I_v = state
    return (transmission(p)[0] * I_v + imported) * S_h


def derivatives(state: State, p: SeirParameters, imported: Any = 0) -> State:
    S_h, E_h, I_h, E_v, I_v = state
    humans_infected = new_infections(state, p, imported)
    vectors_infected = transmission(p)[1] * I_h * (1 - E_v - I_v)
    return (
        p.human_mortality * (1 - S_h) - humans_infected + p.waning * (1 - S_h - E_h - I_h),
        humans_infected - (p.human_incubation + p.human_mortality) * E_h,
        p.human_incubation * E_h - (p.recovery + p.human_mortality) * I_h,
        vectors_infected - (p.vector_incubation + p.vector_mortality) * E_v,
        p.vector_incubation * E_v - p.vector_mortality * I_v,
    )


def scale_infected(state: State, p: SeirParameters, factor: Any) -> State:
    S_h, E_h, I_h, E_v, I_v = state
    tiny = 1e-300  # nobody infected must stay nobody, not 0/0
    humans = min(factor, 1 + S_h / (2 * (E_h + I_h) + tiny))
    vectors = min(factor, 1 + (1 - E_v - I_v) / (2 * (E_v + I_v) + tiny))
    susceptible = S_h - (humans - 1) * (E_h + I_h)
    return (susceptible, E_h * humans, I_h * humans, E_v * vectors, I_v * vectors)


def r0(p: SeirParameters) -> Any:
    to_humans, to_vectors = transmission(p)
    humans_surviving = p.human_incubation / (p.human_incubation + p.human_mortality)
    vectors_surviving = p.vector_incubation / (p.vector_incubation + p.vector_mortality)
    per_human = to_vectors * vectors_surviving / (p.recovery + p.human_mortality)
    per_vector = to_humans * humans_surviving / p.vector_mortality
    return per_human * per_vector


def disease_free(p: SeirParameters) -> State:
    return (1.0, 0.0, 0.0, 0.0, 0.0)


def endemic(p: SeirParameters) -> State:
    exposed_per_infectious = (p.recovery + p.human_mortality) / p.human_incubation
    immune_per_infectious = p.recovery / (p.human_mortality + p.waning)
    saturation = transmission(p)[1] / p.vector_mortality
    I_h = (r0(p) - 1) / (r0(p) * (1 + exposed_per_infectious + immune_per_infectious) + saturation)
    S_h = (1 + saturation * I_h) / r0(p)
    return (S_h, exposed_per_infectious * I_h, I_h, *_steady_vectors(p, I_h))


def steady_infection(p: SeirParameters, susceptible: Any, incidence: Any) -> State:
    E_h = incidence / (p.human_incubation + p.human_mortality)
    I_h = p.human_incubation * E_h / (p.recovery + p.human_mortality)
    return ((1 - E_h - I_h) * susceptible, E_h, I_h, *_steady_vectors(p, I_h))


def _steady_vectors(p: SeirParameters, infectious_humans: Any) -> tuple[Any, Any]:
    force = transmission(p)[1] * infectious_humans
    infected = force / (force + p.vector_mortality)
    E_v = infected * p.vector_mortality / (p.vector_incubation + p.vector_mortality)
    return E_v, E_v * p.vector_incubation / p.vector_mortality


SEIR = Model(
    name="seir",
    states=("S_h", "E_h", "I_h", "E_v", "I_v"),
    infected_humans=(1, 2),
    infected_vectors=(3, 4),
    study_parameters=SeirParameters(),
    field_parameters=SeirParameters(),
    forced="multiplier",
    derivatives=derivatives,
    new_infections=new_infections,
    scale_infected=scale_infected,
    r0=r0,
    disease_free=disease_free,
    endemic=endemic,
    steady_infection=steady_infection,
)
