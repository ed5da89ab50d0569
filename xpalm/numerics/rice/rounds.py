"""A round of jobs: what is asked of `integrator`, what it answers, and how the samples grow for the next."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array

MOST_BATCHES = 2048  # the work limit, which is 131,072 samples for each half-length, crossing and speed
_MOST_GROWTH = 32  # of the batches in one round, since the error that asks for it is itself uncertain

# The numbers of batches that are used: 2, 3, 4, 6, 8, 12 and so on. Sobol points are well balanced at these.
_BALANCED_BATCHES = np.sort([n * 2**power for n in (2, 3) for power in range(11)])[:-1]


class Extrema(NamedTuple):
    """For the density of (r, s, u, w): all that is fixed besides the half-length. Each is (job,), in m."""

    crest_distance: Array
    height: Array
    mid_level: Array


class Terms(NamedTuple):
    """For jobs that are the terms of an integral over the half-length."""

    weight: Array  # (job,), in m
    largest: Array  # (case, speed): the largest weight × mass that is known so far


class Round(NamedTuple):
    """The jobs that are asked for."""

    number: int  # each round has its own random numbers
    case: Array  # (job,)
    half_length: Array  # (job,)
    batches: Array  # (job, speed). A speed with none is not computed
    negligible: Array  # (job,): a mass, or with `extrema` a density, that is not worth sampling for
    refinements: Array | None = None  # (job, speed), from an earlier round of the same jobs

    # Long waves cost the most to resolve, and are few. With this their bias may be 0.7 rtol, in place of 0.2 rtol.
    # It is for a first estimate: where they matter, their noise has them done again in full.
    long_ones_coarsely: bool = False

    # What is wanted of the height. See `channels`.
    lowest_height: Array | None = None  # (job,): where the mass begins; by default 0
    heights: Array | None = None  # (job, height): where densities are wanted, in any order
    with_tails: bool = False
    only_densities: bool = False  # the other channels may then be rough
    extrema: Extrema | None = None  # for the density of the extrema, in place of the four above

    terms: Terms | None = None  # if only the jobs' weighted sum matters


class Estimate(NamedTuple):
    """The result of a round. Values are densities per metre of half-length."""

    value: Array  # (job, speed, channel)
    variance: Array  # (job, speed, channel)
    standard_height: Array  # (job,): its lowest height, in standard deviations of H
    refinements: Array  # (job, speed): of the rule over the crossing, for the next round to start from


def more_batches(batches: Array, factor: Array, most: Array | int = MOST_BATCHES) -> Array:
    """At least `factor` times the `batches`, within the limits on growth. They never fall, and NaN is a factor of 1."""
    wanted = np.minimum(batches * np.minimum(np.fmax(factor, 1), _MOST_GROWTH), most)
    balanced = _BALANCED_BATCHES[np.searchsorted(_BALANCED_BATCHES[:-1], wanted)]
    return np.where(wanted > batches, balanced, batches)
