"""The limits that `operability` knows, and how much of each a sea uses."""

from typing import Literal, NamedTuple

import numpy as np

from .arguments import NEEDS
from .convention import Array
from .responses import Response


class Limit(NamedTuple):
    """It bounds a `response`: its deviation, or the rate or the share of its cycles that pass the levels in `needs`."""

    units: str
    what: str
    response: str
    kind: Literal["deviation", "rate", "share"] = "deviation"
    needs: tuple[str, ...] = ()

    def usage(self, response: Response, most: Array, levels: list[Array]) -> Array:
        """The sea's Hs over the highest that the limit allows, in a sea of the same shape. Over 1, it is exceeded.

        A deviation grows with Hs. A share is exp(−e), where e falls with Hs², and a rate is that over the period.
        """
        if self.kind == "deviation":
            deviation = np.rad2deg(response.deviation) if self.units == "degree" else response.deviation
            return np.where(deviation == 0, 0 * most, deviation / most)
        most_share = most * response.period if self.kind == "rate" else most
        usage = np.sqrt(np.maximum(-np.log(most_share), 0) / response.exponent(*levels))
        return np.where(response.variance == 0, 0 * (most + sum(levels)), usage)


LIMITS = {
    "roll": Limit("degree", "standard deviation of the roll", "roll"),
    "acceleration": Limit("m/s^2", "standard deviation of the vertical acceleration", "vertical_acceleration"),
    "green_water": Limit("1/s", "rate of green water", "relative_motion", "rate", NEEDS["green_water"]),
    "slamming": Limit("1/s", "rate of slamming", "relative_motion", "rate", NEEDS["slamming"]),
    "pitch": Limit("degree", "standard deviation of the pitch", "pitch"),
    "lateral_acceleration": Limit("m/s^2", "standard deviation of the lateral acceleration", "lateral_acceleration"),
    "green_water_share": Limit(
        "1", "share of the waves with green water", "relative_motion", "share", NEEDS["green_water"]
    ),
    "slamming_share": Limit("1", "share of the waves with a slam", "relative_motion", "share", NEEDS["slamming"]),
}
