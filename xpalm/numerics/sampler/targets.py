"""What the mixture is aimed at: the criteria as simple boxes on the Gaussian surface.

Any aim leaves the estimate unbiased. The kernel applies the criteria themselves, so a box may hold more than they do.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.crests import gaussian_depth, gaussian_level
from ...theory.criteria import Criteria

# These are empirical, and bear on the cost only.
MOST_ASYMMETRY = 0.6  # see `Target`; beyond this the first order is no guide
_THINNEST_SLICE = 0.8  # in σ; about as much of a limit's height as one design point serves
_MOST_SLICES = 10
_CURVE_POINTS = 200  # at which a limit is looked up, besides its own

_ROUND_OFF = 1e-9  # in σ; so that a level limit has its one slice


class Target(NamedTuple):
    """A box of waves. Heights are in σ and lengths in steps, and a least value of 0 is no bound.

    The skewed surface is about u + c (u² − 1) for a Gaussian u, with c = skewness / 6. A wave with the Gaussian crest a
    and the Gaussian depth b then has the height a + b + c (a² − b²). With a + b near the height H, that is

        (1 + asymmetry) a + (1 − asymmetry) b,        asymmetry = skewness × H / 6,

    which is linear in the normals. That is how `height` is aimed at.
    """

    height: float
    crest: float  # of the Gaussian surface
    trough_depth: float  # likewise, and positive
    steepness: float
    shortest_half: float  # of the half-length
    longest_half: float
    shortest: float  # of the wavelength
    longest: float
    in_a_row: int

    @property
    def bounds_wavelength(self) -> bool:
        return self.shortest > 0 or self.longest < math.inf

    @property
    def has_only_heights(self) -> bool:
        """Whether one crest and one trough that are large enough make a wave that counts, wherever they lie."""
        bounds_half_length = self.shortest_half > 0 or self.longest_half < math.inf
        return not (self.bounds_wavelength or bounds_half_length or self.steepness > 0 or self.in_a_row > 1)


def _box(criteria: Criteria, skewness: float) -> Target:
    """A target has no greatest height, crest, depth or steepness, so those are not aimed at by themselves.

    Where one alone makes waves rare, the answer is right but slow, and may not converge. Together with a least value
    they do give bounds to aim at, by height = crest + depth and by height = steepness × half-length.
    """
    least, most = criteria.least, criteria.most
    crest = least.crest
    depth = criteria.least_trough_depth
    shortest_half = least.half_length
    longest_half = most.half_length
    if least.height > 0:
        greatest_depth = -least.trough
        crest = max(crest, least.height - greatest_depth)
        depth = max(depth, least.height - most.crest)
        shortest_half = max(shortest_half, least.height / most.steepness)
    if least.steepness > 0:
        longest_half = min(longest_half, most.height / least.steepness)

    return Target(
        height=float(least.height),
        crest=float(gaussian_level(crest, skewness)) if crest > 0 else 0.0,
        trough_depth=float(gaussian_depth(depth, skewness)) if depth > 0 else 0.0,
        steepness=float(least.steepness),
        shortest_half=float(shortest_half),
        longest_half=float(longest_half),
        shortest=float(least.wavelength),
        longest=float(most.wavelength),
        in_a_row=int(criteria.in_a_row),
    )


def targets_of(criteria: Criteria, skewness: float) -> list[Target]:
    """Boxes that together cover the waves that count, lowest first. The criteria are in σ and steps.

    A limit is cut into horizontal slices. Each run of wavelengths over which it lies below a slice's top is one box.
    """
    whole = _box(criteria, skewness)
    if not criteria.limit.lengths.size:
        return [whole]

    lengths = np.union1d(np.linspace(whole.shortest, whole.longest, _CURVE_POINTS), criteria.limit.lengths)
    lengths = lengths[(whole.shortest <= lengths) & (lengths <= whole.longest)]
    heights = np.maximum(criteria.limit.at(lengths), whole.height)
    thickness = max(_THINNEST_SLICE, np.ptp(heights) / _MOST_SLICES)

    by_lengths: dict[tuple[float, float], Target] = {}
    for bottom in np.arange(heights.min(), heights.max() + _ROUND_OFF, thickness):
        is_below = np.concatenate([[False], heights < bottom + thickness, [False]])
        runs = np.flatnonzero(np.diff(is_below)).reshape(-1, 2)
        for first, after in runs:
            shortest = float(lengths[max(first - 1, 0)])
            longest = float(lengths[min(after, lengths.size - 1)])
            height = float(max(bottom, heights[first:after].min()))
            box = whole._replace(height=height, shortest=shortest, longest=longest)
            by_lengths.setdefault((shortest, longest), box)
    return list(by_lengths.values())
