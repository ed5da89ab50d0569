"""How much each course weighs a wave: by how fast the surface passes through the mean level at the ship.

This is `theory.whole_waves.weight` over its mean. It is all that depends on the course, which is why courses can share
their samples.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.rates import mean_excess
from .profiles import Profiles
from .views import Section, View

_LEAST_SLOPE_VARIANCE = 1e-30  # keeps the beam of a long-crested sea from dividing by 0
_LEAST_VELOCITY_VARIANCE = 1e-12  # of the velocity's mean square; round-off can make the variance itself negative
_LEAST_RARE_SIZE = 1e-4  # the weights of a rare side are scaled up by no more than one over this, to stay in range


class PalmWeights(NamedTuple):
    """A wave has the weight  scale × E[a⁺],  or  scale × E|a|  if `both_sides` count, where

        a = of_fall × fall + of_rise × rise + open_part × U,

    and the mean is over a standard normal U. So a is v W_x + W_t in a unit that makes it about 1, which suits single
    precision. The arrays are as (course,).
    """

    of_fall: Array
    of_rise: Array
    open_part: Array
    both_sides: bool
    scale: Array  # makes the mean term a probability

    def of_courses(self, courses: Array) -> "PalmWeights":
        return PalmWeights(
            self.of_fall[courses], self.of_rise[courses], self.open_part[courses], self.both_sides, self.scale[courses]
        )

    def passing(self, found: Array) -> Array:
        """a without its open part, for waves of the type `kernel.FOUND`. There must be one course."""
        return self.of_fall * found["fall"] + self.of_rise * found["rise"]


def by_the_fall_alone(section: Section, profiles: Profiles) -> PalmWeights:
    """For waves that are counted along the line itself. That is right in time, and it is the usual steering.

    a is the fall over its deviation, so E[a⁺] over all waves is 1 / √(2π).
    """
    return PalmWeights(
        of_fall=np.array([1 / profiles.fall_deviation], float),
        of_rise=np.zeros(1),
        open_part=np.zeros(1),
        both_sides=False,
        scale=np.array([math.sqrt(2 * math.pi) * section.jacobian]),
    )


def _size_and_mean(view: View) -> tuple[Array, Array]:
    """For each course, in σ per second: the size of v W_x + W_t, and the mean weight of all the waves.

    The size is its deviation. The mean is over the waves from the side asked for, with 0 for the profiles that rise at
    the ship. Both follow from the law (4.2) of the waves' velocity, as in (7.13).
    """
    gradient, variance = view.gradient, view.sigma**2
    slope_variance = np.maximum(gradient.slope_variance(view.headings), _LEAST_SLOPE_VARIANCE) / variance
    flux = gradient.flux(view.headings) / variance
    rise_variance = gradient.lambda02 / variance

    centre = flux / slope_variance
    least_variance = _LEAST_VELOCITY_VARIANCE * rise_variance / slope_variance
    spread = np.sqrt(np.maximum(rise_variance / slope_variance - centre**2, least_variance))

    # `mean_excess` is 2 E[(V − v)⁺]. The two sides add up to √((v − centre)² + spread²).
    astern = mean_excess(view.speeds - centre, spread) / 2
    ahead = mean_excess(centre - view.speeds, spread) / 2
    asked = {"astern": astern, "ahead": ahead, "both": astern + ahead}[view.side]
    return np.sqrt(slope_variance) * (astern + ahead), np.sqrt(slope_variance / (2 * np.pi)) * asked


def of_the_courses(view: View, section: Section, profiles: Profiles, step: float) -> PalmWeights:
    """For each course of the view, on one of its lines. `step` is the grid's, in m."""
    if view.along == "time":
        return by_the_fall_alone(section, profiles)

    # The profile falls along the line. Its mirror image passes the other way, and comes from the other side.
    is_mirrored = (section.cosines < 0) != (view.side == "ahead")
    sign = np.where(is_mirrored, -1, 1)

    size, mean = _size_and_mean(view)
    return PalmWeights(
        of_fall=-sign * view.speeds * section.cosines / step / size,
        of_rise=sign / size,
        open_part=profiles.open_rise / size,
        both_sides=view.side == "both",
        scale=section.jacobian * size / mean,
    )


def scaled_for_a_rare_side(weights: PalmWeights) -> PalmWeights:
    """The same weights, with a in units of its open part.

    On a rare side a is positive only just, by about that much, and its powers would fall out of single precision.
    """
    size = np.maximum(weights.open_part, _LEAST_RARE_SIZE)
    return weights._replace(
        of_fall=weights.of_fall / size,
        of_rise=weights.of_rise / size,
        open_part=weights.open_part / size,
        scale=weights.scale * size,
    )
