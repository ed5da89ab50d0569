"""How often wave centres occur: along the heading, and at a moving ship."""

import numpy as np

from .arrays import Array
from .sea import Sea


def velocity_centre_and_spread(sea: Sea) -> tuple[Array, Array]:
    """v̄ = −λ11 / λ20 and σ / √λ20 of (4.2). Both are NaN where the sea has no slope along the heading."""
    inverse = 1 / np.where(sea.lambda20 > 0, sea.lambda20, np.nan)
    centre, mean_square = -sea.lambda11 * inverse, sea.lambda02 * inverse
    # A single spectral line has no spread; round-off is the least that the formulas can tell from none.
    return centre, np.sqrt(np.maximum(mean_square - centre * centre, np.finfo(float).eps * mean_square))


def mean_excess(lead: Array, spread: Array) -> Array:
    """√(lead² + spread²) − lead, which is 2 E[(V − v)⁺] for lead = v − v̄, without cancellation."""
    square, size = spread * spread, np.abs(lead)
    return square / (np.sqrt(lead * lead + square) + size) + (size - lead)


def spatial_rate(sea: Sea) -> Array:
    """Downcrossings of the mean level per metre, by Rice's formula."""
    return np.sqrt(sea.lambda20 / np.where(sea.lambda00 == 0, 1, sea.lambda00)) / (2 * np.pi)


def overtaking_rate(sea: Sea, speed: Array, level: Array | float = 0.0) -> Array:
    """(7.13): downcrossings of `level` in space that pass the ship from astern, per second."""
    centre, spread = velocity_centre_and_spread(sea)
    calm = sea.lambda00 == 0
    if calm.any():
        centre, spread = np.where(calm, 0, centre), np.where(calm, 1, spread)
    scale = spatial_rate(sea) * (0.5 * np.exp(-0.5 * np.square(level) / np.where(calm, 1, sea.lambda00)))
    return scale * mean_excess(speed - centre, spread)
