"""Densities at given points, refined until the integral of their error meets the tolerance.

The tolerance is relative to the mass on the grid, plus a little of a *floor*: a fixed density with long tails. So a
grid that is computed in pieces meets it as a whole, and one that holds next to nothing costs little.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .channels import MASS, Channels
from .rounds import Estimate, more_batches

_MOST_ROUNDS = 6  # a work limit
_TARGET = 0.85  # of rtol, for the integral of the standard error; that of the absolute error is then 0.7 rtol
_PART_OF_FLOOR = 0.1  # of its mass, that is added to the grid's. Empirical

# Empirical, cost only. Sobol points' errors fall a little faster than 1 / √samples, so fewer are needed than that says.
_GOOD_ENOUGH = 1.03  # of the target; another round would cost far more than it gains
_SOBOL_FACTOR = 0.8
_SOBOL_POWER = 0.9
_POINTWISE_POWER = 1.6  # in place of 2


class Grid(NamedTuple):
    """The jobs of a density. Every case has equally many."""

    batches: Array  # (case, job, speed): of the first round; 0 for what is not to be computed
    widths: Array  # (case, job): how much of the grid the job stands for, apart from its heights
    height_widths: Array | None  # (case, height): likewise; None where a job is one point of the extrema's density
    floor: Array  # (case, job): per unit of `widths`
    spare_batches: int  # up to so many, a job is also refined until it meets rtol / 2 by itself


class Density(NamedTuple):
    value: Array  # (case, job, speed, height)
    error: Array  # its standard error
    converged: Array  # (case, speed)


# Runs one round. It takes the jobs' flat numbers in (case, job), their batches and refinements, and the round's number.
Runner = Callable[[Array, Array, Array | None, int], Estimate]


def _parts_of_tolerance(
    grid: Grid, value: Array, variance: Array, densities: slice, rtol: float
) -> tuple[Array, Array]:
    """Each job's relative error, and the part of the target that its error uses up. Both are (case, job, speed)."""
    height_widths = np.ones((value.shape[0], 1)) if grid.height_widths is None else grid.height_widths
    over_heights = np.einsum("cjsh,ch->cjs", value[..., densities], height_widths)
    error = np.einsum("cjsh,ch->cjs", np.sqrt(variance[..., densities]), height_widths)
    relative_error = error / np.where(over_heights > 0, over_heights, np.inf)

    if grid.height_widths is not None:  # a sum over coarse heights can be far above the true integral
        over_heights = np.minimum(value[..., MASS], over_heights)
    mass = over_heights * grid.widths[..., None]
    floor = _PART_OF_FLOOR * (grid.floor * grid.widths)[..., None]
    allowed = _TARGET * rtol * (mass + floor).sum(axis=1) + 1e-300
    return relative_error, relative_error * mass / allowed[:, None]


def _batches_for_target(batches: Array, parts: Array) -> Array:
    """The fewest batches that bring the sum of the jobs' `parts` of the target down to 1.

    If a job's part is c / √batches, Lagrange's method gives it c^⅔ × (Σ c^⅔)² batches.
    """
    effort = (parts**2 * batches) ** (1 / 3)  # c^⅔
    ideal_factor = effort * effort.sum(axis=1, keepdims=True) ** 2 / np.maximum(batches, 1)
    is_missed = parts.sum(axis=1, keepdims=True) > _GOOD_ENOUGH
    return more_batches(batches, np.where(is_missed, _SOBOL_FACTOR * ideal_factor**_SOBOL_POWER, 1))


def refined(run: Runner, grid: Grid, rtol: float) -> Density:
    """Runs all the jobs, and then again with more samples those that need them. A new estimate replaces the old."""
    channels = Channels(1 if grid.height_widths is None else grid.height_widths.shape[1])
    batches = grid.batches
    value = np.zeros((*batches.shape, channels.size))
    variance = np.zeros(value.shape)
    refinements = np.zeros(batches.shape, np.int64)
    parts = np.zeros(batches.shape)

    chosen = batches > 0
    for round_number in range(_MOST_ROUNDS):
        jobs = np.nonzero(chosen.any(axis=2))
        if not jobs[0].size:
            break
        estimate = run(
            np.ravel_multi_index(jobs, grid.widths.shape),
            np.where(chosen, batches, 0)[jobs],
            refinements[jobs] if round_number > 0 else None,
            round_number,
        )
        replaced = chosen[jobs][..., None]
        value[jobs] = np.where(replaced, estimate.value, value[jobs])
        variance[jobs] = np.where(replaced, estimate.variance, variance[jobs])
        refinements[jobs] = estimate.refinements

        relative_error, parts = _parts_of_tolerance(grid, value, variance, channels.densities, rtol)
        pointwise = more_batches(batches, (relative_error / (rtol / 2)) ** _POINTWISE_POWER, grid.spare_batches)
        raised = np.maximum(_batches_for_target(batches, parts), pointwise)
        chosen = raised > batches
        batches = raised

    return Density(
        value=np.maximum(value[..., channels.densities], 0),
        error=np.sqrt(variance[..., channels.densities]),
        converged=parts.sum(axis=1) * _TARGET <= 1,
    )


def long_tailed(x: Array, median: Array) -> Array:
    """The floor: the log-logistic density on x > 0, median / (median + x)²."""
    return median / (median + x) ** 2


def widths_of(points: Array) -> Array:
    """The width that each point stands for, for `points` as (case, point) in any order. A lone one: its own value."""
    if points.shape[1] == 1:
        return np.maximum(points, 1e-300)
    order = np.argsort(points, axis=1)
    widths = np.empty(points.shape)
    np.put_along_axis(widths, order, np.gradient(np.take_along_axis(points, order, axis=1), axis=1), axis=1)
    return widths + 1e-6 * points  # so that a repeated point has some
