"""The sums that a job makes for each speed. They lie along one last axis, because all are treated alike.

With f(L, H) the density at the job's half-length L, and H₀ its lowest height, they are in this order:

    MASS            ∫ f dH from H₀ upwards
    HEIGHT_MOMENT   ∫ H f dH from H₀ upwards
    the densities   f(L, H) at each of the job's heights
    the tails       ∫ f dH from each of those heights upwards, if they are asked for

Where both extrema are given, there is one density: that of (r, s, u, w). The other channels are then 0.
"""

from typing import NamedTuple

MASS = 0
HEIGHT_MOMENT = 1
FIRST_DENSITY = 2


class Channels(NamedTuple):
    """Where the densities and the tails lie on the axis of channels."""

    heights: int  # how many there are
    with_tails: bool = False

    @property
    def densities(self) -> slice:
        return slice(FIRST_DENSITY, FIRST_DENSITY + self.heights)

    @property
    def tails(self) -> slice:
        return slice(FIRST_DENSITY + self.heights, None)

    @property
    def size(self) -> int:
        tails = self.heights if self.with_tails else 0
        return FIRST_DENSITY + self.heights + tails
