"""`denguecast.analyse`: everything that follows from parameters that a user gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from denguecast.analysis.constant import (
    ConstantAnalysis,
    analyse_constant,
    joint_equilibria,
    whole_of,
)
from denguecast.analysis.model_setup import ForcingChoice, ModelSetup, numbers
from denguecast.analysis.periodic import PeriodicAnalysis
from denguecast.core.errors import InputError
from denguecast.models.catalogue import DISEASE_MORTALITY, SEASONAL_PARAMETERS


@dataclass(frozen=True, eq=False)
class Analysis(ConstantAnalysis):
    """The result of `analyse`.

    Under a forcing, the constant figures are for its mean. For `three-season` they are for the
    fifteen states together, with the R0 and elasticities of the season that decides.
    """

    seasons: dict[str, "Analysis"] = field(default_factory=dict)
    forcing: dict[str, Any] | None = None
    """The forcing's name, the parameter that it acts on, and its own values."""
    periodic: PeriodicAnalysis | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `denguecast analyse` prints."""
        document = super().to_dict()
        if self.seasons:
            document["whole"] = whole_of(self.seasons)
            document["seasons"] = {name: found.to_dict() for name, found in self.seasons.items()}
        if self.periodic:
            document |= {"forcing": self.forcing, "periodic": self.periodic.to_dict()}
        return document


def analyse(
    model: str | PathLike[str],
    parameters: Mapping[str, float] | None = None,
    *,
    forcing: ForcingChoice = None,
    weather: pd.DataFrame | None = None,
) -> Analysis:
    """R0, equilibria and stability; under a forcing, also the periodic R0 and control thresholds.

    Args:
        model: "sirvg", "seir" or "three-season"; or the path of a model's .py file, which is run.
        parameters: Numbers by name, in place of the study's; the forcing's own values too.
        forcing: A forcing's name, or repeating seasons as (days, value) pairs.
        weather: For a rainfall forcing or a model that responds to weather: `month`,
            `rainfall_mm` and perhaps `temperature_c`. Its usual year is what is analysed.
    """
    given = numbers(parameters)
    setup = ModelSetup.of(model, given, forcing, weather)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            return _of_seasons(setup, given) if setup.by_season else _of_one(setup)
    except (ArithmeticError, np.linalg.LinAlgError):
        raise InputError(
            "these parameters are too large or too small to compute with: rates are per day, so "
            "check their units"
        ) from None


def _of_one(setup: ModelSetup) -> Analysis:
    model, (parameters, schedule) = setup.model, setup.laid_out()
    if schedule is None:
        return Analysis(**vars(analyse_constant(model, parameters)))
    # Most forcings average 1, and then the parameters should come back as they were given.
    mean = 1.0 if math.isclose(schedule.mean, 1, rel_tol=1e-12) else schedule.mean
    periodic = PeriodicAnalysis(model, parameters, schedule)
    periodic.to_dict()  # its figures are lazy, and any overflow has to be met here
    constant = analyse_constant(model, model.under_forcing(parameters, mean))
    return Analysis(**vars(constant), forcing=setup.describe_forcing(), periodic=periodic)


def _of_seasons(setup: ModelSetup, given: Mapping[str, float]) -> Analysis:
    model = setup.model
    seasons = {
        name: Analysis(**vars(analyse_constant(model, parameters)))
        for name, parameters in setup.by_season.items()
    }
    # As the user gives them: each season's own, and the two death rates not yet added together.
    defaults = model.study_parameters._asdict() | {DISEASE_MORTALITY: 0.0}
    shared = {n: given.get(n, v) for n, v in defaults.items() if n not in SEASONAL_PARAMETERS}
    own = {
        f"{season}_{name}": found.parameters[name]
        for season, found in seasons.items()
        for name in SEASONAL_PARAMETERS
    }
    deciding = seasons[whole_of(seasons)["season"]]
    return Analysis(
        model=model.name,
        parameters=shared | own,
        r0=deciding.r0,
        equilibria=joint_equilibria(seasons),
        elasticities=deciding.elasticities,
        seasons=seasons,
    )
