"""The usual sizes in a stretch of record. They are medians, which faults do not move."""

from functools import cached_property

import numpy as np

from ...theory.arrays import Array

_MEDIAN_SIZE_OF_A_NORMAL = 0.6745  # in standard deviations
_QUIET = 4.5  # usual bends. 97 % of Gaussian half hours have no larger one
_SLIGHTEST = 0.025  # standard deviations of the surface. Roughness under this changes no wave
_ENOUGH = 600  # values give a median to 5 %

STEPS_WEIGHT = 0.3
"""What a step counts for in a roughness, so that a kink in a steep flank is no edge, however finely it is sampled."""


def _thinned(values: Array) -> Array:
    return values[:: max(values.size // _ENOUGH, 1)]


def _median(values: Array) -> float:
    return float(np.partition(values, values.size // 2)[values.size // 2]) if values.size else 0.0


def _deviation(differences: Array) -> float:
    """Their standard deviation, were they Gaussian. Zeros are left out, because coarse or held records have many."""
    sizes = np.abs(_thinned(differences))
    if not np.any(moving := sizes > 0):
        sizes = np.abs(differences)
        moving = sizes > 0
    return _median(sizes[moving]) / _MEDIAN_SIZE_OF_A_NORMAL


class Scales:
    """`steps[i]` leads from sample i to the next, and `bends[i]` is the bend at sample i. Both are in metres."""

    def __init__(self, samples: Array) -> None:
        self.samples = samples
        self._steps_with_ends = np.concatenate([[np.nan], samples[1:] - samples[:-1], [np.nan]])
        self.steps = self._steps_with_ends[1:-1]

    def without(self, flawed: Array) -> "Scales":
        """With those samples missing. The usual sizes hardly change by that, and are not worked out again."""
        rest = Scales(np.where(flawed, np.nan, self.samples))
        rest.usual_step, rest.usual_bend, rest.deviation = self.usual_step, self.usual_bend, self.deviation
        return rest

    def bend_at(self, places: Array) -> Array:
        """NaN beyond the ends, as at the ends themselves."""
        return self.bends.take(places, mode="clip")

    def step_from(self, places: Array) -> Array:
        """NaN beyond the ends."""
        return self._steps_with_ends.take(places + 1, mode="clip")

    @cached_property
    def bends(self) -> Array:
        return self._steps_with_ends[1:] - self._steps_with_ends[:-1]

    @cached_property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.samples).any())

    @cached_property
    def usual_step(self) -> float:
        return _deviation(self.steps)

    @cached_property
    def usual_bend(self) -> float:
        return _deviation(self.bends)

    @cached_property
    def is_quiet(self) -> bool:
        """No bend is large enough to need a closer look."""
        return not np.fmax.reduce(np.abs(self.bends)) > _QUIET * self.usual_bend

    @cached_property
    def deviation(self) -> float:
        """Of the surface. In a basin it may be that of the still water."""
        known = _thinned(self.samples[~np.isnan(self.samples)])
        return _deviation(known - _median(known))

    @cached_property
    def usual_roughness(self) -> float:
        return max(self.usual_bend, STEPS_WEIGHT * self.usual_step, _SLIGHTEST * self.deviation)

    @cached_property
    def resolution(self) -> float:
        """The smallest step that the instrument is seen to take."""
        sizes = np.abs(self.steps)
        return float(sizes.min(where=sizes > 0, initial=np.inf))
