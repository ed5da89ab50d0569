"""Whole waves that are each measured along the surface's steepest slope at the ship, plainly.

Write the gradient in polar form, with α its direction and W_α, W_⊥ the slopes along and across it. For a ship at speed
v on the heading θ, the rate of any event A is

    ∫₀^π dα  f(0) f_⊥(0)  E[ |W_α| (v cos(θ − α) W_α + W_t)⁺ 1_A | W = 0, W_⊥ = 0 ],

where f and f_⊥ are the densities of W and W_⊥. For each α that is the problem of `whole_waves`, with one more condition
and one more factor. Here α runs over the half circle round the bow, so that a wave from astern along α is one from
astern along the heading too.

`numerics.sampler` computes the same, fast, and `tests/numerics/test_own_direction.py` holds it to this.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import roots_legendre

from .arrays import Array
from .cells import Cells
from .criteria import Criteria
from .gradient import Gradient
from .line import Line
from .whole_waves import Profiles, profiles, rate_from, weight

_NODES = 24


class Direction(NamedTuple):
    """The profiles along one α. Their weights include dα and |W_α|."""

    drawn: Profiles
    speed: float | None  # the ship's, along α; None in a record in time


def _nodes(gradient: Gradient, heading: float) -> tuple[Array, Array]:
    """α and dα, by Gauss's rule in the angle that makes the gradient's covariance round."""
    places, widths = roots_legendre(_NODES)
    round_angle = gradient.round_angle(heading - np.pi / 2) + np.pi / 2 * (places + 1)
    stretch = gradient.major * np.cos(round_angle) ** 2 + gradient.minor * np.sin(round_angle) ** 2
    return gradient.direction(round_angle), np.pi / 2 * widths * np.sqrt(gradient.major * gradient.minor) / stretch


def directions(
    cells: Cells, heading: float, speed: float, criteria: Criteria, skewness: float, samples: int, seed: int
) -> Iterator[Direction]:
    """A long-crested sea is the limit with one direction."""
    gradient = Gradient.of(cells)
    if gradient.is_long_crested:
        alpha = gradient.axis + np.pi * (np.cos(heading - gradient.axis) < 0)
        drawn = profiles(Line.along(cells, alpha), criteria, skewness, samples, seed)
        yield Direction(drawn, speed * np.cos(heading - alpha))
        return
    for node, (alpha, width) in enumerate(zip(*_nodes(gradient, heading), strict=True)):
        drawn = profiles(
            Line.along(cells, alpha), criteria, skewness, samples // _NODES + 1, [seed, node], steepest=True
        )
        yield Direction(
            drawn._replace(weight=drawn.weight * width * np.abs(drawn.slope)), speed * np.cos(heading - alpha)
        )


def probability(
    cells: Cells, heading: float, speed: float, side: str, criteria: Criteria, skewness: float, samples: int, seed: int
) -> tuple[float, float]:
    """The share of the waves from this side that meet the criteria, and its standard error."""
    values, errors = np.transpose(
        [
            drawn.sum_and_error(weight(drawn.slope, drawn.rise, drawn.open_rise, along, side))
            for drawn, along in directions(cells, heading, speed, criteria, skewness, samples, seed)
        ]
    )
    rate = rate_from(Line.along(cells, heading), speed, side)
    return float(values.sum() / rate), float(np.linalg.norm(errors) / rate)
