"""How often wave centres occur: along the heading, and at a moving ship."""

import numpy as np

from .arrays import Array
from .sea import Sea

_MANY = 2048
_MILD_LEAD = 70.0  # spreads; up to here the plain formula cancels no more than four digits


def _centre_and_square(sea: Sea) -> tuple[Array, Array]:
    with np.errstate(divide="ignore", invalid="ignore"):
        centre, mean_square = -sea.lambda11 / sea.lambda20, sea.lambda02 / sea.lambda20
        # A single spectral line has no spread; round-off is the least that the formulas can tell from none.
        return centre, np.maximum(mean_square - centre * centre, np.finfo(float).eps * mean_square)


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


def overtaking_rate(sea: Sea, speed: Array, level: Array | float = 0.0) -> Array:
    """(7.13): downcrossings of `level` in space that pass the ship from astern, per second."""
    centre, square = _centre_and_square(sea)
    calm = sea.lambda00 == 0
    if calm.any():
        centre, square = np.where(calm, 0, centre), np.where(calm, 1, square)
    scale = spatial_rate(sea) * (0.5 * np.exp(-0.5 * np.square(level) / np.where(calm, 1, sea.lambda00)))
    sweep = centre.size >= _MANY and scale.shape == centre.shape and speed.ndim == centre.ndim
    if sweep and all(1 in sizes for sizes in zip(speed.shape, centre.shape, strict=True)):
        return _for_each_speed(speed, centre, square, scale)
    return scale * mean_excess(speed - centre, np.sqrt(square))


def _for_each_speed(speeds: Array, centre: Array, square: Array, scale: Array) -> Array:
    """scale × mean_excess for many seas. One speed at a time, the loops are long and stay in the cache."""
    shape = np.broadcast_shapes(speeds.shape, centre.shape)
    speeds_first = np.argsort(
        np.equal(speeds.shape, 1), kind="stable"
    )  # in memory, so that each speed's part is one run
    result = np.empty([shape[axis] for axis in speeds_first]).transpose(np.argsort(speeds_first))
    lead, excess = np.empty(centre.shape), np.empty(centre.shape)
    plain_until = np.fmin.reduce(centre, axis=None) + _MILD_LEAD * np.sqrt(np.fmin.reduce(square, axis=None))
    for index, speed in np.ndenumerate(speeds):
        np.subtract(speed, centre, out=lead)
        if speed < plain_until:
            np.sqrt(np.add(np.multiply(lead, lead, out=excess), square, out=excess), out=excess)
            excess -= lead
        else:
            excess = mean_excess(lead, np.sqrt(square))
        own = tuple(slice(i, i + 1) if size > 1 else slice(None) for i, size in zip(index, speeds.shape, strict=True))
        np.multiply(excess, scale, out=result[own])
    return result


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
