"""How steep, fast, high and long the waves are that a ship meets. Importing xpalm adds the accessor `ds.palm`."""

import importlib
from typing import TYPE_CHECKING, Any

from ._version import __version__
from .accessor import PalmAccessor
from .climate.return_levels import return_level
from .climate.voyage import along_route
from .engine.contract import CONTRACT_VERSION, SPEED, Argument, Interval, Output, Setting, Table
from .engine.estimator import Estimator, estimator
from .engine.pooling.long_term import long_term
from .engine.sea import Sea
from .errors import ArgumentError, PalmError, PalmWarning, PluginError, SpectrumError, TooLargeError, UnitsError
from .io.limits.opening import open_limit
from .io.records.opening import open_elevation
from .io.routes.opening import open_route
from .io.scatter.opening import open_scatter
from .io.spectra.opening import open_spectra
from .quantities import in_units
from .records.counting import count_waves
from .records.suspects import suspect_waves
from .records.welch import estimate_spectra
from .registry import estimators, register
from .selections import standard_error
from .spectra.dispersion import angular_frequency, wavenumber
from .spectra.families import jonswap, ochi_hubble, tma, torsethaugen
from .theory.dispersion import GRAVITY

if TYPE_CHECKING:
    from . import plot, reading, testing
    from .builtin.common import HALF_LENGTH, HEIGHT
    from .climate.comparison import compare
    from .climate.design.levels import design_level
    from .reports import report
    from .theory.slepian import SlepianModel, normal_rayleigh_pdf, normal_rayleigh_sf, slepian_model

# These would bring in matplotlib or SciPy, which are slow to import.
_ON_FIRST_USE = {
    "plot": ".plot",
    "compare": ".climate.comparison",
    "design_level": ".climate.design.levels",
    "report": ".reports",
    "testing": ".testing",
    "reading": ".reading",
    **dict.fromkeys(["HALF_LENGTH", "HEIGHT"], ".builtin.common"),
    **dict.fromkeys(["SlepianModel", "normal_rayleigh_pdf", "normal_rayleigh_sf", "slepian_model"], ".theory.slepian"),
}

__all__ = [
    "CONTRACT_VERSION",
    "GRAVITY",
    "HALF_LENGTH",
    "HEIGHT",
    "SPEED",
    "Argument",
    "ArgumentError",
    "Estimator",
    "Interval",
    "Output",
    "PalmAccessor",
    "PalmError",
    "PalmWarning",
    "PluginError",
    "Sea",
    "Setting",
    "SlepianModel",
    "SpectrumError",
    "Table",
    "TooLargeError",
    "UnitsError",
    "__version__",
    "along_route",
    "angular_frequency",
    "compare",
    "count_waves",
    "design_level",
    "estimate_spectra",
    "estimator",
    "estimators",
    "in_units",
    "jonswap",
    "long_term",
    "normal_rayleigh_pdf",
    "normal_rayleigh_sf",
    "ochi_hubble",
    "open_elevation",
    "open_limit",
    "open_route",
    "open_scatter",
    "open_spectra",
    "plot",
    "reading",
    "register",
    "report",
    "return_level",
    "slepian_model",
    "standard_error",
    "suspect_waves",
    "testing",
    "tma",
    "torsethaugen",
    "wavenumber",
]


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module 'xpalm' has no attribute {name!r}")
    module = importlib.import_module(_ON_FIRST_USE[name], __name__)
    return module if _ON_FIRST_USE[name] == f".{name}" else getattr(module, name)


def __dir__() -> list[str]:
    return list(__all__)
