"""The Laos model (Thanavanh 2018): SIR humans, susceptible (V) and infected (G) mosquitoes."""

from typing import Any, NamedTuple

from denguecast.models.model import YEAR_DAYS, Model, State


class SirvgParameters(NamedTuple):
    """Rates per day; states are densities. The defaults are the thesis's wet season."""

    human_recruitment: float = 0.0001
    vector_recruitment: float = 0.5
    human_mortality: float = 0.0001
    recovery: float = 0.05
    vector_to_human: float = 0.02
    human_to_vector: float = 0.02
    vector_mortality: float = 0.045
    waning: float = 0.0


def new_infections(state: State, p: SirvgParameters, imported: Any = 0) -> Any:
    S, _, _, _, G = state
    return (p.vector_to_human * G + imported) * S


def derivatives(state: State, p: SirvgParameters, imported: Any = 0) -> State:
    S, I, R, V, G = state
    humans_infected = new_infections(state, p, imported)
    vectors_infected = p.human_to_vector * V * I
    return (
        p.human_recruitment - humans_infected - p.human_mortality * S + p.waning * R,
        humans_infected - (p.human_mortality + p.recovery) * I,
        p.recovery * I - (p.human_mortality + p.waning) * R,
        p.vector_recruitment - vectors_infected - p.vector_mortality * V,
        vectors_infected - p.vector_mortality * G,
    )


def scale_infected(state: State, p: SirvgParameters, factor: Any) -> State:
    S, I, R, V, G = state
    more_humans = min((factor - 1) * I, S / 2)
    more_vectors = min((factor - 1) * G, V / 2)
    return (S - more_humans, I + more_humans, R, V - more_vectors, G + more_vectors)


def r0(p: SirvgParameters) -> Any:
    humans, _, _, vectors, _ = disease_free(p)
    per_human = p.human_to_vector * vectors / (p.human_mortality + p.recovery)
    per_vector = p.vector_to_human * humans / p.vector_mortality
    return per_human * per_vector


def disease_free(p: SirvgParameters) -> State:
    humans = p.human_recruitment / p.human_mortality
    return (humans, 0.0, 0.0, p.vector_recruitment / p.vector_mortality, 0.0)


def endemic(p: SirvgParameters) -> State:
    humans = disease_free(p)[0]
    immune_per_infected = p.recovery / (p.human_mortality + p.waning)
    saturation = p.human_to_vector / p.vector_mortality
    I = (r0(p) - 1) / (r0(p) * (1 + immune_per_infected) / humans + saturation)
    S = humans * (1 + saturation * I) / r0(p)
    return (S, I, immune_per_infected * I, *_steady_vectors(p, I))


def steady_infection(p: SirvgParameters, susceptible: Any, incidence: Any) -> State:
    humans = disease_free(p)[0]
    I = humans * incidence / (p.human_mortality + p.recovery)
    others = humans - I
    return (others * susceptible, I, others * (1 - susceptible), *_steady_vectors(p, I))


def _steady_vectors(p: SirvgParameters, infected_humans: Any) -> tuple[Any, Any]:
    force = p.human_to_vector * infected_humans
    V = p.vector_recruitment / (force + p.vector_mortality)
    return V, force * V / p.vector_mortality


SIRVG = Model(
    name="sirvg",
    states=("S", "I", "R", "V", "G"),
    infected_humans=(1,),
    infected_vectors=(4,),
    study_parameters=SirvgParameters(),
    # Births balance deaths at a density of 1, so the human states are shares of the population.
    field_parameters=SirvgParameters(
        human_recruitment=1 / (70 * YEAR_DAYS),
        human_mortality=1 / (70 * YEAR_DAYS),
        vector_recruitment=1 / 14,
        vector_mortality=1 / 14,
        recovery=1 / 6,
        vector_to_human=0.15,
        human_to_vector=0.15,
    ),
    forced="vector_recruitment",
    derivatives=derivatives,
    new_infections=new_infections,
    scale_infected=scale_infected,
    r0=r0,
    disease_free=disease_free,
    endemic=endemic,
    steady_infection=steady_infection,
)
