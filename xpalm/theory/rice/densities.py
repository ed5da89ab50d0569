"""Densities at given points, each refined until it meets its share of the tolerance."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from .jobs import MOST_BATCHES, Estimate, more_batches
from .sampling import FIRST_POINT, MASS

_MOST_ROUNDS = 6


def refined(
    run: Callable[[Array, Array, int], Estimate],
    batches: Array,
    spacing: Array,
    floor: Array,
    spare_batches: int,
    rtol: float,
    has_mass: bool,
) -> tuple[Array, Array, Array]:
    """Density and error (job, speed, point), and whether each (job, speed) met its tolerance.

    A job's error may be rtol / 2 of a mixture of its own density and `floor`, a fixed density with long tails. Both
    integrate to 1, so the errors of all jobs integrate to rtol / 2, however the points are chosen. Up to
    `spare_batches`, a job is also refined to rtol / 2 of its own density alone.
    """
    value = np.zeros((*batches.shape, FIRST_POINT + spacing.shape[1]))
    variance = value.copy()
    chosen = batches > 0
    excess = np.zeros(batches.shape)
    for round_number in range(_MOST_ROUNDS):
        jobs = np.flatnonzero(chosen.any(axis=1))
        if not jobs.size:
            break
        estimate = run(jobs, (batches * chosen)[jobs], round_number)
        value[jobs] = np.where(chosen[jobs, :, None], estimate.value, value[jobs])
        variance[jobs] = np.where(chosen[jobs, :, None], estimate.variance, variance[jobs])
        density = (value[..., FIRST_POINT:] * spacing[:, None]).sum(axis=2)
        error = (np.sqrt(variance[..., FIRST_POINT:]) * spacing[:, None]).sum(axis=2)
        own_excess = error / np.where(density > 0, density, np.inf) / (rtol / 2)
        mass = np.minimum(value[..., MASS], density) if has_mass else density
        excess = own_excess * mass / (0.8 * mass + 0.2 * floor[:, None])
        needed = more_batches(batches, excess**1.6, MOST_BATCHES)
        raised = np.maximum(needed, more_batches(batches, own_excess**1.6, spare_batches))
        chosen, batches = raised > batches, raised
    return np.maximum(value[..., FIRST_POINT:], 0), np.sqrt(variance[..., FIRST_POINT:]), excess <= 2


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
