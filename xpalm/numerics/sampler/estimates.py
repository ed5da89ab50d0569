"""From the sums of independent strata to an estimate and its error, and how much more work that calls for."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .mixture import TRUSTED
from .tally import FOURTHS, SQUARES, SUM, UNCLOSED

# In samples × rtol². Up to the first, atol does not end the work. Up to the second, half of rtol is aimed for.
_GRACE, _CHEAP = 4.0, 40.0
_HEAVY = 0.2  # of the sum of squares; if one term holds about this much of it, the tail is too heavy to trust it
_CAUTION = 4.0  # so much less variance is asked for then
_TINY = 1e-150


class Estimate(NamedTuple):
    """Shares of all waves, as (course, level)."""

    value: Array
    variance: Array  # with one standard error of its own. Most runs miss the heaviest terms, and would understate it
    effective: Array  # the number of equal terms that would be as accurate
    is_heavy_tailed: Array
    unclosed: Array  # the part of the value that comes from waves longer than their profile
    samples: int

    @classmethod
    def of(cls, sums: Array, samples: Array, widths: Array) -> "Estimate":
        """Σ width × mean over the strata. `sums` are (stratum, course, level, kind), and the others (stratum,)."""
        each = (widths / samples)[:, None, None]
        means = each * sums[..., SUM]
        squares = each**2 * sums[..., SQUARES]
        fourths = each**4 * sums[..., FOURTHS]
        value, all_squares, count = means.sum(axis=0), squares.sum(axis=0), samples[:, None, None]
        variance = np.maximum(squares - means**2 / count, 0).sum(axis=0)
        own_error = np.sqrt(np.maximum(fourths - squares**2 / count, 0).sum(axis=0))
        return cls(
            value,
            variance + own_error,
            value**2 / (all_squares + _TINY**2),
            fourths.sum(axis=0) > _HEAVY * all_squares**2,
            (each * sums[..., UNCLOSED]).sum(axis=0) / (value + _TINY),
            int(samples.sum()),
        )

    @property
    def error(self) -> Array:
        """With too few effective samples to tell, it is as large as the value."""
        error = np.sqrt(self.variance)
        return np.where(self.effective > TRUSTED / 2, error, np.maximum(error, self.value))


def growth_to_tolerance(estimate: Estimate, rtol: float, atol: float) -> Array:
    """How many times its samples each entry needs."""
    variance = estimate.variance * np.where(estimate.is_heavy_tailed, _CAUTION, 1)
    for_rtol = variance / (rtol * estimate.value + _TINY) ** 2
    for_rtol = np.clip(_CHEAP / rtol**2 / estimate.samples, for_rtol, 4 * for_rtol)
    for_atol = np.maximum(variance / (atol / 2 + _TINY) ** 2, _GRACE / rtol**2 / estimate.samples)
    return np.maximum(np.minimum(for_rtol, for_atol), TRUSTED / (estimate.effective + 1e-4))


def growth_to_allowance(estimate: Estimate, allowance: Array, rtol: float) -> Array:
    """The same for a record in a pool, whose variance may be `allowance` times its value. It is NaN where unwanted.

    No record needs more than if it stood alone.
    """
    allowed = np.maximum(allowance * estimate.value, (rtol / 2 * estimate.value) ** 2)
    return np.nan_to_num(estimate.variance / (allowed + _TINY**2))
