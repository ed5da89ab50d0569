"""The trapezoidal rule over the directions of the steepest slope. Places run round a circle from 0 to 1."""

import numpy as np

from ...theory.arrays import Array

MOST_PLACES = 64
# The number of places at first, for tolerances of the rule from these on. Each does for a wind sea's high waves.
_FIRST_COUNTS = ((0.1, 3), (0.05, 4), (0.02, 6), (0.008, 8), (0.0015, 16), (0.0, 32))
_NEGLIGIBLE = 1e-6  # of the highest value; the integrand's logarithm is cut off there
_WORTH_HALVING = 2e-3  # of the integral; the steps beside a place that holds less are left as they are


def first_places(tolerance: float, is_one_sided: bool, seed: int) -> Array:
    """Even steps from a random start, which makes the rule unbiased. One side has wider steps round the bow."""
    count = next(count for least, count in _FIRST_COUNTS if tolerance >= least) * (2 if is_one_sided else 1)
    return (np.arange(count) + np.random.default_rng(seed).random()) / count


def _steps(places: Array) -> tuple[Array, Array]:
    """From each of the ascending places to the one before it, and to the one after it."""
    after = np.append(places[1:], places[0] + 1) - places
    return np.append(after[-1], after[:-1]), after


def widths(places: Array) -> Array:
    return np.add(*_steps(places)) / 2


def rule_error(places: Array, values: Array) -> Array:
    """About how far off the rule is, for the integrand's `values` with the places on their first axis.

    On a Gaussian peak of deviation s, steps of h are off by up to 2 exp(−2π² s² / h²) of the integral, and h² / s² is
    minus the second difference of the logarithm. That is applied to each place's part.
    """
    if places.size == 1:
        return np.zeros(values.shape[1:])
    before, after = (steps.reshape(-1, *[1] * (values.ndim - 1)) for steps in _steps(places))
    log = np.log(np.maximum(values, _NEGLIGIBLE * values.max(axis=0) + 1e-300))
    around, width = np.concatenate([log[-1:], log, log[:1]]), (before + after) / 2
    bend = ((log - around[:-2]) / before + (log - around[2:]) / after) * width
    off_by = np.minimum(2 * np.exp(-2 * np.pi**2 / np.maximum(bend, 0.1)), 0.7)
    return np.sum(values * width * off_by / (1 - off_by), axis=0)  # the values themselves may be that much too low


def midpoints(places: Array, values: Array) -> Array:
    """The places that halve the steps wherever the integrand matters. `values` are as (place, entry)."""
    parts = values * widths(places)[:, None]
    matters = np.any(parts > _WORTH_HALVING * parts.sum(axis=0), axis=1)
    return ((places + _steps(places)[1] / 2) % 1)[matters | np.roll(matters, -1)]
