"""The named records that the kernel works on. The work space is allocated once for each job."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array

MASS, HEIGHT_MOMENT, FIRST_POINT = 0, 1, 2  # channels; the densities at the points follow, and then the tails
VALUE, VARIANCE = 0, 1


class Seas(NamedTuple):
    """As in `Lines`. `progress` steers the merging of bins."""

    variance: Array
    flux: Array
    progress: Array
    top: Array
    lambda02: Array
    ripple_wavenumber: Array


class Jobs(NamedTuple):
    """One row for each job. Where `crest_distance` is positive, both extrema are given and `lowest_height` is H."""

    sea: Array
    case: Array
    stream: Array
    length: Array
    lowest_height: Array
    crest_distance: Array
    mid_level: Array
    share: Array  # its weight in an integral over half-lengths, or 0
    heights: Array
    # These have a column for each speed.
    speeds: Array
    guides: Array
    levels: Array  # of the rule over the crossing; the kernel leaves −1 − level for a speed that it has done
    batches: Array
    negligible: Array


class Settings(NamedTuple):
    seed: np.uint64
    fineness: float
    crowding: float  # of the profile's points, beyond what the fineness calls for
    tolerance: float
    rules: Array
    sobol: Array


class Totals(NamedTuple):
    """What the kernel fills."""

    sums: Array  # (job, speed, VALUE or VARIANCE, channel)
    rarity: Array  # of each job: its lowest height, in standard deviations
    largest: Array  # (case, speed): the largest term of each integral so far; beside it, a job may need little work


class Deviations(NamedTuple):
    """Of the four variables that are conditioned on, each given those before it."""

    even_slope: float
    odd_slope: float
    height: float
    mid_level: float


class Sites(NamedTuple):
    """The conditions that steer the samples, each u = direction · x + offset > 0, and the Gaussian fitted to them."""

    directions: Array  # (site, column), of unit length
    offsets: Array
    lengths: Array  # that the directions had
    gram: Array
    precisions: Array
    covariance: Array  # of the sites, once the precisions act
    fit: Array


class Proposal(NamedTuple):
    """The Gaussian that samples are drawn from, with one speed in each lane."""

    mix: Array  # (2, lane): the third factor of the weight is mix[0] × slope + mix[1] × rise
    centre: Array  # (column, lane)
    root: Array  # of the covariance, which all lanes share
    bound: Array  # on each lane's expected weight
    batches: Array


class Channels(NamedTuple):
    """What is tallied at one crossing."""

    taus: Array  # the heights, standardised
    factors: Array  # the Gaussian factors that the samples leave out
    results: Array  # (lane and channel, replicate)
    masses: Array  # (lane and VALUE or VARIANCE, crossing)
