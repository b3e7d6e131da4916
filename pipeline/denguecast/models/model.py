"""What the rest of the package needs to know about a set of host-vector equations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# The equations use arithmetic only, so one definition serves floats, NumPy arrays, complex steps,
# SymPy symbols and the compiled integrator. `Any` stands for all of those.
State = tuple[Any, Any, Any, Any, Any]

YEAR_DAYS = 365.0
MONTH_DAYS = YEAR_DAYS / 12


@dataclass(frozen=True)
class Model:
    """A host-vector model with five states, the first of them the susceptible humans.

    Parameters are a named tuple of rates per day. `imported` is a force of infection from outside,
    per susceptible and day. R0 is for the whole human-mosquito-human cycle.
    """

    name: str
    states: tuple[str, ...]
    infected_humans: tuple[int, ...]
    infected_vectors: tuple[int, ...]
    study_parameters: Any
    field_parameters: Any
    """Rates typical of dengue, for fitting surveillance data."""
    forced: str
    """The parameter that a forcing multiplies."""
    derivatives: Callable[..., State]
    """(state, parameters, imported=0) -> change per day."""
    new_infections: Callable[..., Any]
    """(state, parameters, imported=0) -> human infections per day."""
    scale_infected: Callable[[State, Any, Any], State]
    """(state, parameters, factor) -> state with more or fewer infected, and the same totals."""
    r0: Callable[[Any], Any]
    disease_free: Callable[[Any], State]
    endemic: Callable[[Any], State]
    """The closed form, which is a real state only where R0 > 1."""
    steady_infection: Callable[[Any, Any, Any], State]
    """(parameters, susceptible share, infections per person and day) -> a consistent state."""

    @property
    def infected(self) -> tuple[int, ...]:
        return self.infected_humans + self.infected_vectors

    def under_forcing(self, parameters: Any, forcing: Any) -> Any:
        """The parameters while the forcing is at `forcing` times its usual level."""
        return parameters._replace(**{self.forced: getattr(parameters, self.forced) * forcing})

    def with_r0(self, parameters: Any, r0: Any) -> Any:
        """The parameters with as many mosquitoes as it takes to give `r0`."""
        recruitment = parameters.vector_recruitment * r0 / self.r0(parameters)
        return parameters._replace(vector_recruitment=recruitment)
