"""How a ship's speed compares with the waves', and what that asks of the kernel.

A ship's *lead* is (v − centre) / spread, for the centre and the spread of the waves' velocity in (4.2). With a large
lead, the few waves that still overtake are nearly flat where they cross the mean level. They need a proposal of their
own, more points along the profile, and a finer rule over the crossing's place.
"""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.rates import mean_excess
from ..lines import CENTRES, Lines

# The classes of speeds that share a guide. All three are empirical, cost only.
_LEAST_GUIDED_LEAD = 0.7  # below this, a ship is sampled as if in space
_CLASS_RATIO = 3.0  # between the leads at a class's two ends
_PLACE_OF_GUIDE = 0.45  # within its class, from 0 to 1 on a logarithmic scale

# The resolution rises at each of these leads. All are empirical; with less, a density's integral falls short of 1.
_LEADS = (4, 10, 40, 120, 350, 1200)
_CROWDING = np.array([1.0, 2.0, 3.0, 5.0, 9.0, 16.0, 30.0])  # of the profile's points: below each lead, and above all
_FIRST_REFINEMENTS = np.array([0, 1, 2, 3, 3, 3, 3])  # likewise

_LEAST_SQUARED_SPREAD = 1e-12  # over the mean square of the velocity; round-off hides anything less


class Velocity(NamedTuple):
    """The centre and the spread of (4.2), in m/s, each as (case, 1)."""

    centre: Array
    spread: Array

    @classmethod
    def of(cls, lines: Lines, sea: Array) -> "Velocity":
        """For the cases whose rows of `lines` are `sea`."""
        centre = (lines.flux * CENTRES).sum(axis=1) * lines.top / lines.lambda20
        mean_square = lines.lambda02 / lines.lambda20
        spread = np.sqrt(np.maximum(mean_square - centre**2, _LEAST_SQUARED_SPREAD * mean_square))
        return cls(centre[sea, None], spread[sea, None])

    def lead(self, speeds: Array) -> Array:
        return (speeds - self.centre) / self.spread

    def mean_passing(self, speeds: Array) -> Array:
        """E[(V − v)⁺] in m/s, which turns a rate per metre into the rate (7.13) of overtaking."""
        return mean_excess(speeds - self.centre, self.spread) / 2


class Guides(NamedTuple):
    """As (case, speed). Speeds with the same guide share the proposal's covariance, and so their samples."""

    is_guided: Array
    speeds: Array  # 0 where there is no guide


def guides(velocity: Velocity, lead: Array) -> Guides:
    """For each ship that outruns the waves, a speed that stands for its class of leads.

    The classes depend on the sea alone, so that no speed's result depends on which others are asked for. In head seas
    the first class begins at the lead of a ship at rest.
    """
    first = np.maximum(velocity.lead(np.zeros(())), _LEAST_GUIDED_LEAD)
    number = np.floor(np.log(np.maximum(lead / first, 1)) / np.log(_CLASS_RATIO))
    speeds = velocity.centre + velocity.spread * first * _CLASS_RATIO ** (number + _PLACE_OF_GUIDE)

    is_guided = lead >= _LEAST_GUIDED_LEAD
    return Guides(is_guided, np.where(is_guided, speeds, 0.0))


def crowding(lead: Array) -> Array:
    """How many times closer than usual the profile's points must be."""
    return _CROWDING[np.searchsorted(_LEADS, lead)]


def first_refinements(lead: Array) -> Array:
    """Of the rule over the crossing's place. A coarser one could miss the spike beside an extremum altogether."""
    return _FIRST_REFINEMENTS[np.searchsorted(_LEADS, lead)]
