"""From the sums of independent strata to an estimate and its standard error, and the work that these call for."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .tally import Sums

# All of these are empirical. They bear on how far the stated error can be trusted, which
# `tests/numerics/test_stated_errors.py` holds to the scatter over seeds.
TRUSTED = 30  # effective samples that a run must have; with under half as many, even the error is unknown
_HEAVY = 0.2  # Σ term⁴ / (Σ term²)²; above this, one term holds about half of the variance, and the tail is heavy
_CAUTION = 4.0  # a heavy tail must reach a variance that is so many times lower, which is half the error
_SAMPLES_BEFORE_ATOL = 4.0  # over rtol²; until there are so many samples, meeting atol does not end the work
_CHEAP_SAMPLES = 40.0  # over rtol²; until there are so many, half of rtol is aimed for
_FEWEST_EFFECTIVE = 1e-4  # a run that finds nothing is taken to have so many, which calls for far more work

_TINY = 1e-150  # against dividing by 0; its square is still a number


class Run(NamedTuple):
    """What the strata have drawn."""

    sums: Sums  # as (stratum, course, level)
    samples: Array  # as (stratum,)


class Estimate(NamedTuple):
    """The arrays are as (course, level)."""

    value: Array  # the probability
    variance: Array  # with one standard error of its own. Most runs miss the heaviest terms, and would understate it
    effective: Array  # Kish's effective sample size, (Σ term)² / Σ term²
    is_heavy_tailed: Array
    unclosed: Array  # the fraction of the value that comes from unclosed waves
    samples: int  # of all the strata

    @classmethod
    def of(cls, run: Run, node_weights: Array) -> "Estimate":
        """The stratified estimate. With x = term × node weight / n for each of a stratum's n samples,

            value = Σ x,    variance = Σ x² − (Σ x)² / n,    the variance's own variance = Σ x⁴ − (Σ x²)² / n,

        and each is added up over the strata.
        """
        n = run.samples[:, None, None]
        x = run.sums.with_terms_times(node_weights[:, None, None] / n)

        value = x.terms.sum(axis=0)
        squares = x.squares.sum(axis=0)
        variance = np.maximum(x.squares - x.terms**2 / n, 0).sum(axis=0)
        error_of_variance = np.sqrt(np.maximum(x.fourths - x.squares**2 / n, 0).sum(axis=0))
        return cls(
            value=value,
            variance=variance + error_of_variance,
            effective=value**2 / (squares + _TINY**2),
            is_heavy_tailed=x.fourths.sum(axis=0) > _HEAVY * squares**2,
            unclosed=x.unclosed.sum(axis=0) / (value + _TINY),
            samples=int(run.samples.sum()),
        )

    @property
    def error(self) -> Array:
        """With too few effective samples to tell, it is as large as the value."""
        error = np.sqrt(self.variance)
        return np.where(self.effective > TRUSTED / 2, error, np.maximum(error, self.value))


def growth_to_tolerance(estimate: Estimate, rtol: float, atol: float) -> Array:
    """How many times its samples each entry needs to meet `rtol` or half of `atol`. Variance goes as 1 / samples."""
    variance = np.where(estimate.is_heavy_tailed, _CAUTION * estimate.variance, estimate.variance)

    for_rtol = variance / (rtol * estimate.value + _TINY) ** 2
    for_half_rtol = 4 * for_rtol
    while_cheap = _CHEAP_SAMPLES / rtol**2 / estimate.samples
    for_rtol = np.clip(while_cheap, for_rtol, for_half_rtol)

    before_atol = _SAMPLES_BEFORE_ATOL / rtol**2 / estimate.samples
    for_atol = np.maximum(variance / (atol / 2 + _TINY) ** 2, before_atol)

    for_trust = TRUSTED / (estimate.effective + _FEWEST_EFFECTIVE)
    return np.maximum(np.minimum(for_rtol, for_atol), for_trust)


def growth_to_allowance(estimate: Estimate, variance_per_value: Array | float, rtol: float) -> Array:
    """The same for a record in a pool, whose variance may be `variance_per_value` times its value."""
    as_if_alone = (rtol / 2 * estimate.value) ** 2  # no record needs to be more accurate than that
    allowed = np.maximum(variance_per_value * estimate.value, as_if_alone)
    return np.nan_to_num(estimate.variance / (allowed + _TINY**2))  # a sum that overflowed must not set the work
