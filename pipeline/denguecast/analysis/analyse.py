"""`denguecast.analyse`: analyse a model with parameters that the user gives."""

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
    deciding_season,
    joint_equilibria,
)
from denguecast.analysis.model_setup import ForcingChoice, ModelSetup, check_numbers
from denguecast.analysis.periodic import PeriodicAnalysis
from denguecast.core.errors import InputError
from denguecast.models.catalogue import DISEASE_MORTALITY, SEASONAL_PARAMETERS


@dataclass(frozen=True, eq=False)
class Analysis(ConstantAnalysis):
    """The result of `analyse`.

    Under a forcing, the constant-parameter results are for the mean forcing. For `three-season`
    they are for all fifteen states, with the R0 and elasticities of the season with the largest R0.
    """

    seasons: dict[str, "Analysis"] = field(default_factory=dict)
    forcing: dict[str, Any] | None = None
    """The forcing's name, the model parameter that it acts on, and the forcing's parameters."""
    periodic: PeriodicAnalysis | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `denguecast analyse` prints."""
        document = super().to_dict()
        if self.seasons:
            document["whole"] = deciding_season(self.seasons)
            document["seasons"] = {name: season.to_dict() for name, season in self.seasons.items()}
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
    """Compute R0, equilibria and stability, and under a forcing the periodic R0 and thresholds.

    Args:
        model: "sirvg", "seir" or "three-season"; or the path of a model's .py file, which is run.
        parameters: Values by name, which replace the defaults of the model or the forcing.
        forcing: A forcing's name, or repeating seasons as (days, value) pairs.
        weather: For a rainfall forcing or a model that responds to weather: `month`,
            `rainfall_mm` and perhaps `temperature_c`. The mean of each calendar month is used.
    """
    overrides = check_numbers(parameters)
    setup = ModelSetup.of(model, overrides, forcing, weather)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            return (
                _analyse_three_seasons(setup, overrides)
                if setup.by_season
                else _analyse_one_population(setup)
            )
    except (ArithmeticError, np.linalg.LinAlgError):
        raise InputError(
            "these parameters are too large or too small to compute with: rates are per day, so "
            "check their units"
        ) from None


def _analyse_one_population(setup: ModelSetup) -> Analysis:
    model, (parameters, schedule) = setup.model, setup.parameters_and_schedule()
    if schedule is None:
        return Analysis(**vars(analyse_constant(model, parameters)))
    # Most forcings average 1. Use exactly 1 then, so that rounding does not alter the parameters.
    mean = 1.0 if math.isclose(schedule.mean, 1, rel_tol=1e-12) else schedule.mean
    periodic = PeriodicAnalysis(model, parameters, schedule)
    periodic.to_dict()  # evaluate the lazy properties now, so that `analyse` catches an overflow
    constant = analyse_constant(model, model.under_forcing(parameters, mean))
    return Analysis(**vars(constant), forcing=setup.describe_forcing(), periodic=periodic)


def _analyse_three_seasons(setup: ModelSetup, overrides: Mapping[str, float]) -> Analysis:
    model = setup.model
    seasons = {
        name: Analysis(**vars(analyse_constant(model, parameters)))
        for name, parameters in setup.by_season.items()
    }
    # Report the parameters as a user writes them: by season, and with the two death rates apart.
    defaults = model.study_parameters._asdict() | {DISEASE_MORTALITY: 0.0}
    shared = {
        name: overrides.get(name, default)
        for name, default in defaults.items()
        if name not in SEASONAL_PARAMETERS
    }
    seasonal = {
        f"{season}_{name}": analysis.parameters[name]
        for season, analysis in seasons.items()
        for name in SEASONAL_PARAMETERS
    }
    deciding = seasons[deciding_season(seasons)["season"]]
    return Analysis(
        model=model.name,
        parameters=shared | seasonal,
        r0=deciding.r0,
        equilibria=joint_equilibria(seasons),
        elasticities=deciding.elasticities,
        seasons=seasons,
    )
