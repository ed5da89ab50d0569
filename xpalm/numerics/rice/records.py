"""What the kernel is given, and what it fills. The package's docstring explains the axes."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .crossing_rule import HalfRules
from .height_rule import HeightRule


class Seas(NamedTuple):
    """The spectra along their headings, as in `lines.Lines`."""

    variance: Array  # (sea, bin), in m²
    flux: Array  # (sea, bin): the variance times the signed angular frequency
    progress: Array  # (sea, edge of a bin): see `spectral_nodes.progress_of`
    top: Array  # (sea,): the wavenumber at the last bin's end, in rad/m
    lambda02: Array  # (sea,): the variance of W_t
    ripple_wavenumber: Array  # (sea,), in rad/m


class Jobs(NamedTuple):
    """The jobs of one round. The kernel changes `refinements` and `finished`, and only reads the rest."""

    # As (job,).
    sea: Array  # its row in `Seas`
    case: Array  # its row in `Totals.largest_term`
    stream: Array  # picks its random numbers
    half_length: Array
    fineness: Array
    lowest_height: Array  # where its integrals over the height begin; with `extrema_given`, the height itself
    crest_distance: Array  # from the crest to the crossing; used only with `extrema_given`
    mid_level: Array  # used only with `extrema_given`
    weight: Array  # in the rule over half-lengths, in m; used only with `in_integral`

    heights: Array  # (job, height): where the density is wanted, ascending; with `extrema_given`, the height itself

    # As (job, speed).
    speeds: Array  # in m/s; not used with `in_space`
    is_guided: Array  # whether the ship outruns the waves, so that its proposal is fitted for a guide speed
    guide_speeds: Array  # see `outrunning.guides`
    refinements: Array  # of the rule over the crossing: the first to try, and afterwards the one that was used
    finished: Array  # whether the kernel is done with it
    batches: Array  # of samples, at the crossing that matters most; with none, the speed is left out
    negligible: Array  # a crossing that cannot add more than this to the mass is not sampled


class Settings(NamedTuple):
    """What holds for all the jobs of one call."""

    in_space: bool  # (7.7) in place of (7.12)
    extrema_given: bool  # the crossing, the height and the mid-level are fixed, and not integrated over
    in_integral: bool  # only the weighted sum over a case's jobs matters, so its small terms need little care
    seed: np.uint64
    crowding: float  # how many times closer the profile's points are than the fineness calls for
    tolerance: float  # of the rule over the crossing, relative to the mass
    rules: HalfRules  # for the crossing's place
    height_rule: HeightRule
    sobol: Array  # see `sobol.sobol_table`


class Totals(NamedTuple):
    """What the kernel fills. The sums are f × the rate of all waves: `integrator` divides by that."""

    value: Array  # (job, speed, channel)
    variance: Array  # of each value's error
    standard_height: Array  # (job,): the lowest height, in standard deviations of H given zero slopes at both ends
    largest_term: Array  # (case, speed): the largest weight × mass so far, with `in_integral`
