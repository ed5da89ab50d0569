"""Which records can be used. Densities have frequency and direction as their last two axes."""

import warnings
from collections.abc import Callable
from enum import IntEnum

import numpy as np

from ..errors import PalmWarning
from .arrays import Array
from .dispersion import GRAVITY

_ROUND_OFF_OF_PEAK = 1e-6
_ROUND_OFF = 1e-15
_UNWRITTEN = 1e19  # netCDF's default fill is 9.97e36, and others use 1e20
_HIGHEST_HS = 25.0  # m; the highest measured is about 20 m
_STEEPEST = 1 / 8  # Hs over the deep-water length of Tm01; measured seas stay below about 1 / 12


class Fault(IntEnum):
    NONE = 0
    MISSING = 1
    GAPS = 2
    NEGATIVE = 3
    INFINITE = 4


def faults(density: Array) -> Array:
    """The `Fault` of each record."""
    bins = (-2, -1)
    missing = np.isnan(density) | ((density >= _UNWRITTEN) & (density < np.inf))
    lowest, highest = density.min(bins), density.max(bins)
    return np.select(
        [
            missing.all(bins),
            missing.any(bins),
            np.isinf(lowest) | np.isinf(highest),
            lowest < -np.maximum(_ROUND_OFF_OF_PEAK * highest, _ROUND_OFF),
        ],
        [Fault.MISSING, Fault.GAPS, Fault.INFINITE, Fault.NEGATIVE],
        Fault.NONE,
    ).astype(np.int8)


def screened(density: Array) -> Array:
    """Faulty records as NaN and round-off negatives as 0. Clean data is not copied."""
    # As unsigned integers, negative numbers and NaN lie above any density, so one pass tests for all three.
    bits = f"u{density.itemsize}"
    if density.view(bits).max(initial=0) < np.array(_UNWRITTEN, density.dtype).view(bits):
        return density
    usable = faults(density) == Fault.NONE
    return np.where(usable[..., None, None], np.maximum(density, 0), np.nan)


def warn_if_impossible(m0: Array, m2: Array, m1: Callable[[], Array]) -> None:
    """The last net under every reader, from the moments over ω. The first is asked for only where there is doubt."""
    # The steepness 2π Hs / (g T²) is 2 ω² √m0 / (π g). Tz is at hand, but a sensor's noise shortens it more than Tm01.
    limit = (_STEEPEST * np.pi * GRAVITY / 2) ** 2
    too_steep = np.any(m2 * m2 > limit * m0) and np.any(m1() ** 4 > limit * m0**3)
    if too_steep or np.any(m0 > (_HIGHEST_HS / 4) ** 2):
        fault = "too steep for its period" if too_steep else f"over {_HIGHEST_HS:g} m in Hs, higher than any on record"
        warnings.warn(
            f"A sea state cannot exist: it is {fault}. The likely cause is wrong units (a density per radian taken as "
            "per degree makes Hs 7.6 times too high), a missing-value marker such as 999, or packed or logarithmic "
            "values. Check `xpalm info`, and declare the true units with standardize(units=...).",
            PalmWarning,
            stacklevel=2,
        )
