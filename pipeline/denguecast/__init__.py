"""Fit host-vector models to monthly dengue counts and rainfall, and forecast the seasonal peak."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from denguecast.errors import InputError

__version__ = "0.1.0"

if TYPE_CHECKING:
    from denguecast.analysis.analyse import Analysis, analyse
    from denguecast.analysis.constant import Equilibrium
    from denguecast.analysis.periodic import PeriodicAnalysis
    from denguecast.analysis.simulate import simulate

__all__ = ["Analysis", "Equilibrium", "InputError", "PeriodicAnalysis", "analyse", "simulate"]

# Loaded on first use, so that the command line and the workflow start without NumPy or pandas.
_MODULE_OF = {
    "Analysis": "analyse",
    "Equilibrium": "constant",
    "PeriodicAnalysis": "periodic",
    "analyse": "analyse",
    "simulate": "simulate",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.analysis.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
