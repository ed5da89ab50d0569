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
_UNWRITTEN = 1e9  # no density is as large, even in mm²; netCDF's default fill is 9.97e36, and others use 1e20
# Customary marks for a missing value. The small ones could be real, so they count only where they fill a whole record.
_MARKS = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 9999999, 32767, 32768, 65535)
_SMALL_MARKS = (99, 99.9, 99.99)
_BELOW_MARKS = 998.0
_BELOW_SMALL_MARKS = 98.0
_HIGHEST_HS = 25.0  # m; the highest measured is about 20 m
_STEEPEST = 1 / 8  # Hs over the deep-water length of Tm01; measured seas stay below about 1 / 12


class Fault(IntEnum):
    NONE = 0
    MISSING = 1
    GAPS = 2
    NEGATIVE = 3
    INFINITE = 4
    FILLED = 5


def _is_among(values: Array, marks: tuple[float, ...]) -> Array:
    return np.asarray(np.isclose(np.abs(values)[..., None], marks, rtol=2e-7, atol=0).any(axis=-1))


def is_filled(density: Array) -> Array:
    """Whether each record holds a fill value. The density must be as it was stored, in whatever units."""
    lowest, highest = (reduce(density, axis=(-2, -1)) for reduce in (np.fmin.reduce, np.fmax.reduce))
    ends = np.stack([np.minimum(lowest, 0), highest])
    is_huge = (np.abs(ends) >= _UNWRITTEN) & np.isfinite(ends)
    return (is_huge | _is_among(ends, _MARKS)).any(axis=0) | (
        ((lowest == highest) | (lowest < 0)) & _is_among(lowest, _SMALL_MARKS)
    )


def without_filled(density: Array) -> Array:
    """With NaN for each record that holds a fill value, and a warning."""
    if not (filled := is_filled(density)).any():
        return density
    warnings.warn(
        "Some spectra hold a fill value that was never declared, such as 9999 or 1e20, and are taken as missing. "
        "Declare it as the variable's _FillValue, or mask it.",
        PalmWarning,
        stacklevel=2,
    )
    return np.where(filled[..., None, None], np.nan, density)


def faults(density: Array) -> Array:
    """The `Fault` of each record."""
    bins = (-2, -1)
    missing = np.isnan(density)
    lowest, highest = density.min(bins), density.max(bins)
    return np.select(
        [
            is_filled(density),
            missing.all(bins),
            missing.any(bins),
            np.isinf(lowest) | np.isinf(highest),
            lowest < -np.maximum(_ROUND_OFF_OF_PEAK * highest, _ROUND_OFF),
        ],
        [Fault.FILLED, Fault.MISSING, Fault.GAPS, Fault.INFINITE, Fault.NEGATIVE],
        Fault.NONE,
    ).astype(np.int8)


def _all_below(density: Array, limit: float) -> bool:
    """And none is negative or NaN. As unsigned integers those lie above any density, so one pass tests for all."""
    bits = f"u{density.itemsize}"
    return bool(density.view(bits).max(initial=0) < np.array(limit, density.dtype).view(bits))


def is_plainly_a_density(values: Array) -> Array:
    """Whether each value is one that no fault can lie behind."""
    return ~np.signbit(values) & (values < _BELOW_SMALL_MARKS)


def _is_plainly_clean(density: Array) -> bool:
    """A quick test that most data passes. A storm's peak can pass the small marks, which need a whole record."""
    if _all_below(density, _BELOW_SMALL_MARKS):
        return True
    return _all_below(density[..., 0, 0], _BELOW_SMALL_MARKS) and _all_below(density, _BELOW_MARKS)


def screened(density: Array) -> Array:
    """Faulty records as NaN and round-off negatives as 0. Clean data is not copied."""
    if _is_plainly_clean(density):
        return density
    density = without_filled(density)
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
            f"A sea state cannot exist: it is {fault}. If you typed the sea, check its height and period. In a file, "
            "the likely cause is wrong units (a density per radian taken as per degree makes Hs 7.6 times too high), "
            "a missing-value marker such as 999, or packed or logarithmic values. Check `xpalm info`, and declare the "
            "true units with standardize(units=...).",
            PalmWarning,
            stacklevel=2,
        )
