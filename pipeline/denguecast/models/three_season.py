"""The three-season model (Mae Fah Luang conference, 2012): the `seir` equations, once a season.

The study runs three uncoupled copies. For a fit, one population passes through the three parameter
sets by the calendar. Counts show only the product of a season's own parameters, so the fitted sets
differ in the number of mosquitoes alone.
"""

from dataclasses import replace

from denguecast.models.seir import SEIR

SEASONS = ("rainy", "winter", "summer")
SEASONAL_PARAMETERS = (
    "vector_to_human",
    "human_to_vector",
    "human_incubation",
    "vector_incubation",
    "humans",
    "vector_recruitment",
)
DISEASE_MORTALITY = "disease_mortality"
"""A rate per day that this study adds to `human_mortality`."""

THREE_SEASON = replace(SEIR, name="three-season", forced="vector_recruitment")
