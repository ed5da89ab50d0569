"""How often wave centres occur: along the heading, and at a moving ship."""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .sea import Sea


def _centre_and_square(sea: Sea) -> tuple[Array, Array]:
    with np.errstate(divide="ignore", invalid="ignore"):
        centre, mean_square = -sea.lambda11 / sea.lambda20, sea.lambda02 / sea.lambda20
        # A single spectral line has no spread; round-off is the least that the formulas can tell from none.
        return centre, np.maximum(mean_square - np.square(centre), np.finfo(float).eps * mean_square)


def velocity_centre_and_spread(sea: Sea) -> tuple[Array, Array]:
    """v̄ = −λ11 / λ20 and σ / √λ20 of (4.2). Both are NaN where the sea has no slope along the heading."""
    centre, square = _centre_and_square(sea)
    return centre, np.sqrt(square)


def mean_excess(lead: Array, spread: Array) -> Array:
    """√(lead² + spread²) − lead, which is 2 E[(V − v)⁺] for lead = v − v̄, without cancellation."""
    square, size = spread * spread, np.abs(lead)
    return square / (np.sqrt(lead * lead + square) + size) + (size - lead)


def spatial_rate(sea: Sea) -> Array:
    """Downcrossings of the mean level per metre, by Rice's formula."""
    return np.sqrt(sea.lambda20 * (1 / (4 * np.pi**2 * np.where(sea.lambda00 == 0, 1, sea.lambda00))))


class Overtaking(NamedTuple):
    """(7.13) as a function of the speed v: scale × (√((v − centre)² + square) − (v − centre))."""

    centre: Array  # of the waves' velocity, in m/s
    square: Array  # of its spread
    scale: Array  # half the downcrossings of the level per metre

    @classmethod
    def of(cls, sea: Sea, level: Array | float) -> "Overtaking":
        centre, square = _centre_and_square(sea)
        calm = sea.lambda00 == 0
        if calm.any():
            centre, square = np.where(calm, 0, centre), np.where(calm, 1, square)
        variance = np.where(calm, 1, sea.lambda00)
        per_slope = np.exp(-0.5 * np.square(level) / variance) / (4 * np.pi * np.sqrt(variance))  # Rice's formula
        return cls(centre, square, np.sqrt(sea.lambda20) * per_slope)

    def at(self, speed: Array) -> Array:
        return self.scale * mean_excess(speed - self.centre, np.sqrt(self.square))


def overtaking_rate(sea: Sea, speed: Array, level: Array | float = 0.0) -> Array:
    """(7.13): downcrossings of `level` in space that pass the ship from astern, per second."""
    return Overtaking.of(sea, level).at(speed)


def crossing_rate(sea: Sea, speed: Array, side: str = "both") -> Array:
    """Upcrossings of the mean level at the ship, per second: all by Rice's formula, or those from one side."""
    if side == "astern":
        return overtaking_rate(sea, speed)
    centre, square = _centre_and_square(sea)
    if side == "ahead":  # the mirror image of (7.13)
        rate = spatial_rate(sea) * 0.5 * mean_excess(centre - speed, np.sqrt(square))
    else:
        rise = np.where(sea.lambda20 > 0, sea.lambda20 * ((speed - centre) ** 2 + square), sea.lambda02 + 0 * speed)
        rate = np.sqrt(rise / sea.lambda00) / (2 * np.pi)
    return np.where(sea.lambda00 == 0, 0 * speed, rate)
