"""Which records can be used. Densities have frequency and direction as their last two axes."""

from enum import IntEnum

import numpy as np

from .arrays import Array

_ROUND_OFF_OF_PEAK = 1e-6
_ROUND_OFF = 1e-15


class Fault(IntEnum):
    NONE = 0
    MISSING = 1
    GAPS = 2
    NEGATIVE = 3
    INFINITE = 4


def faults(density: Array) -> Array:
    """The `Fault` of each record."""
    bins = (-2, -1)
    missing = np.isnan(density)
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
    # As unsigned integers, negative numbers and NaN lie above infinity, so one pass tests for all three.
    bits = f"u{density.itemsize}"
    if density.view(bits).max(initial=0) < np.array(np.inf, density.dtype).view(bits):
        return density
    usable = faults(density) == Fault.NONE
    return np.where(usable[..., None, None], np.maximum(density, 0), np.nan)
