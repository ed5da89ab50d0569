"""Densities on a grid, refined until the integral of their error meets the tolerance."""

from collections.abc import Callable

import numpy as np

from ...theory.arrays import Array
from .jobs import Estimate, more_batches
from .records import FIRST_POINT, MASS

_MOST_ROUNDS = 6
_TARGET = 0.85  # of rtol, for the integral of the standard error; that of the absolute error is then 0.7 rtol
_FLOOR_SHARE = 0.1


def refined(
    run: Callable[[Array, Array, Array | None, int], Estimate],
    batches: Array,
    widths: Array,
    spacing: Array | None,
    floor: Array,
    spare_batches: int,
    rtol: float,
) -> tuple[Array, Array, Array]:
    """Density and error as (case, job, speed, height), and whether each (case, speed) met the tolerance.

    `batches` is (case, job, speed). Jobs stand for `widths` (case, job) and heights for `spacing` (case, height),
    which is None where a job is a single point. The tolerance is relative to the mass on the grid plus a little of
    `floor`, a fixed density with long tails. So a grid that is computed in pieces meets it as a whole, and one that
    holds next to nothing costs little. Up to `spare_batches`, every job is also refined relative to its own density.
    """
    weights = np.ones((batches.shape[0], 1)) if spacing is None else spacing
    value = np.zeros((*batches.shape, FIRST_POINT + weights.shape[1]))
    variance, levels = value.copy(), np.zeros(batches.shape, np.int64)
    chosen, excess = batches > 0, np.zeros(batches[:, 0].shape)
    for round_number in range(_MOST_ROUNDS):
        at = np.nonzero(chosen.any(axis=2))
        if not at[0].size:
            break
        estimate = run(
            np.ravel_multi_index(at, batches.shape[:2]),
            (batches * chosen)[at],
            levels[at] if round_number else None,
            round_number,
        )
        levels[at] = estimate.levels
        value[at] = np.where(chosen[at][..., None], estimate.value, value[at])
        variance[at] = np.where(chosen[at][..., None], estimate.variance, variance[at])
        density = np.einsum("cjsh,ch->cjs", value[..., FIRST_POINT:], weights)
        error = np.einsum("cjsh,ch->cjs", np.sqrt(variance[..., FIRST_POINT:]), weights)
        relative = error / np.where(density > 0, density, np.inf)
        mass = (density if spacing is None else np.minimum(value[..., MASS], density)) * widths[..., None]
        allowed = _TARGET * rtol * (mass + _FLOOR_SHARE * (floor * widths)[..., None]).sum(axis=1) + 1e-300
        shares = relative * mass / allowed[:, None]
        excess = shares.sum(axis=1)

        # The cheapest way to bring a sum of errors that each fall as 1 / √samples down to 1. They fall a little faster.
        effort = (shares**2 * batches) ** (1 / 3)
        ideal = effort * effort.sum(axis=1, keepdims=True) ** 2 / np.maximum(batches, 1)
        needed = more_batches(batches, np.where(excess[:, None] > 1.03, 0.8 * ideal**0.9, 1))
        raised = np.maximum(needed, more_batches(batches, (relative / (rtol / 2)) ** 1.6, spare_batches))
        chosen, batches = raised > batches, raised
    return np.maximum(value[..., FIRST_POINT:], 0), np.sqrt(variance[..., FIRST_POINT:]), excess * _TARGET <= 1


def long_tailed(x: Array, scale: Array) -> Array:
    """A density on x > 0 with median `scale`."""
    return scale / (scale + x) ** 2


def spacings(points: Array) -> Array:
    """The width that each point stands for along the last axis, in whatever order they come."""
    if points.shape[1] == 1:
        return np.maximum(points, 1e-300)
    order = np.argsort(points, axis=1)
    widths = np.empty(points.shape)
    np.put_along_axis(widths, order, np.gradient(np.take_along_axis(points, order, axis=1), axis=1), axis=1)
    return widths + 1e-6 * points
