"""From the sums of one crossing's samples to its part of the job's result."""

import math

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import helper, keep_small
from ..compiled.lanes import minimum
from .conditioning import FIRST_NORMAL
from .records import FIRST_POINT, HEIGHT_MOMENT, MASS, VALUE, VARIANCE, Channels
from .sampling import REPLICATES


@helper
def gaussian_factors(lowest_tau: float, heights: Array, per_metre: float, channels: Channels) -> None:
    """Fills `taus` from the heights, and `factors` with what `sample` leaves out of each channel."""
    keep_small()
    taus, factors = channels.taus, channels.factors
    factors[MASS] = math.exp(-0.5 * lowest_tau * lowest_tau) / math.sqrt(2 * math.pi)
    factors[HEIGHT_MOMENT] = factors[MASS] / per_metre
    for p in range(heights.size):
        tau = minimum(heights[p] * per_metre, 30.0)
        taus[p], normal = tau, math.exp(-0.5 * tau * tau) / math.sqrt(2 * math.pi)
        factors[FIRST_POINT + p] = normal * per_metre
        if factors.size > FIRST_POINT + heights.size:
            factors[FIRST_POINT + heights.size + p] = normal


@helper
def add_crossing(channels: Channels, centre: Array, lane: int, scale: float, sums: Array, crossing: int) -> None:
    """Adds a lane's mean and variance over the replicates to `sums`, and notes those of the mass in `masses`."""
    keep_small()
    results, factors, masses, distance = channels.results, channels.factors, channels.masses, 0.0
    for c in range(FIRST_NORMAL, centre.shape[0]):
        distance += np.float64(centre[c, lane]) * centre[c, lane]
    scale *= math.exp(-distance / 2)
    for channel in range(factors.size):
        row, mean, square = lane * factors.size + channel, 0.0, 0.0
        for replicate in range(REPLICATES):
            mean += results[row, replicate] / REPLICATES
        for replicate in range(REPLICATES):
            square += (results[row, replicate] - mean) ** 2 / (REPLICATES * (REPLICATES - 1))
        factor = scale * factors[channel]
        sums[VALUE, channel] += factor * mean
        sums[VARIANCE, channel] += factor * factor * square
        if channel == MASS:
            masses[2 * lane, crossing], masses[2 * lane + 1, crossing] = factor * mean, factor * factor * square
