"""What the sampling is aimed at. Any aim leaves the estimate unbiased, so a criterion need not be known here."""

from typing import NamedTuple

import numpy as np

from ...theory.crests import gaussian_level
from ...theory.criteria import Criteria

MOST_TILT = 0.6  # of a height towards its crest, by the skewness
_SLICE = 0.8  # deviations of the surface; about as much of a limit's height as one shift serves
_MOST_SLICES = 10
_CURVE_POINTS = 200


class Target(NamedTuple):
    """A box of waves. Heights are in standard deviations, and lengths in steps."""

    height: float
    crest: float  # of the Gaussian surface
    steepness: float
    shortest_half: float
    longest_half: float
    shortest: float
    longest: float
    in_a_row: float

    @property
    def has_only_heights(self) -> bool:
        is_any_length = max(self.shortest, self.shortest_half) == 0 and min(self.longest, self.longest_half) == np.inf
        return is_any_length and self.steepness == 0 and self.in_a_row == 1


def _box(criteria: Criteria, skewness: float) -> Target:
    least, most = criteria.least, criteria.most
    crest = gaussian_level(least.crest, skewness) if least.crest > 0 else 0
    lengths = least.half_length, most.half_length, least.wavelength, most.wavelength
    return Target(*map(float, (least.height, crest, least.steepness, *lengths, criteria.in_a_row)))


def targets_of(criteria: Criteria, skewness: float) -> list[Target]:
    """Boxes that together cover the waves that count, lowest first.

    A limit is cut into level slices. Each stretch of wavelengths where it lies below a slice's top is one box.
    """
    whole = _box(criteria, skewness)
    if not criteria.limit.lengths.size:
        return [whole]
    lengths = np.union1d(np.linspace(whole.shortest, whole.longest, _CURVE_POINTS), criteria.limit.lengths)
    lengths = lengths[(whole.shortest <= lengths) & (lengths <= whole.longest)]
    heights = np.maximum(criteria.limit.at(lengths), whole.height)
    thickness = max(_SLICE, np.ptp(heights) / _MOST_SLICES)
    targets: dict[tuple[float, float], Target] = {}
    for bottom in np.arange(heights.min(), heights.max() + 1e-9, thickness):
        below = np.concatenate([[False], heights < bottom + thickness, [False]])
        for first, after in np.flatnonzero(np.diff(below)).reshape(-1, 2):
            ends = float(lengths[max(first - 1, 0)]), float(lengths[min(after, lengths.size - 1)])
            height = float(max(bottom, heights[first:after].min()))
            targets.setdefault(ends, whole._replace(height=height, shortest=ends[0], longest=ends[1]))
    return list(targets.values())
