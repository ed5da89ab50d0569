"""A weighted sample of whole waves: its plain version, how it is cut down to its size, and its standard error."""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .cells import Cells
from .criteria import Criteria, Wave
from .line import Line
from .own_direction import Direction, directions
from .whole_waves import profiles, rate_from, weight

SURPLUS = 3  # waves are drawn for each one that is kept
_FIRST_SAMPLES, _MOST_SAMPLES = 2**13, 2**20


class Drawn(NamedTuple):
    """Waves in SI, and in any one unit the rates that each stands for from astern and from ahead."""

    waves: Wave
    astern: Array
    ahead: Array
    probability: float  # the share of all waves that they stand for together
    error: float
    converged: bool


def plain_draw(
    cells: Cells, heading: float, speed: float, along: str, min_height: float, skewness: float, count: int, seed: int
) -> Drawn:
    """As `numerics.sampler.weighted.draw`."""
    criteria, own_speed = Criteria().at_least(height=min_height), None if along == "time" else speed
    line = Line.in_time(cells, heading, speed) if along == "time" else Line.along(cells, heading)

    def lines(samples: int, seed: int) -> list[Direction]:
        if along == "wave":
            return list(directions(cells, heading, speed, criteria, skewness, samples, seed))
        return [Direction(profiles(line, criteria, skewness, samples, seed), own_speed)]

    pilot = [drawn for drawn, _ in lines(_FIRST_SAMPLES, seed + 1)]
    per_wave = sum(drawn.drawn for drawn in pilot) / (1 + sum(drawn.weight.size for drawn in pilot))
    parts, variance = [], 0.0
    for drawn, speed_along in lines(int(np.clip(SURPLUS * count * per_wave, _FIRST_SAMPLES, _MOST_SAMPLES)), seed):
        astern, ahead = (
            weight(drawn.slope, drawn.rise, drawn.open_rise, speed_along, side) for side in ("astern", "ahead")
        )
        ahead *= along != "time"
        parts.append([*drawn.waves, drawn.weight * astern, drawn.weight * ahead])
        variance += drawn.sum_and_error(astern + ahead)[1] ** 2
    *waves, astern, ahead = np.concatenate(parts, axis=1)
    rate = rate_from(line, own_speed, "both")
    return Drawn(Wave(*waves), astern, ahead, (astern + ahead).sum() / rate, variance**0.5 / rate, True)


def thinned(weights: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Which `count` waves to keep, in random order, and their new weights. The mean of any weighted sum stays.

    Those over a threshold are all kept. The others are drawn with the chance weight / threshold, and then weigh as much
    as the threshold. This is the resampling of Fearnhead and Clifford (2003), and it repeats no wave.
    """
    order = rng.permutation(np.flatnonzero(weights > 0))
    if order.size <= count:
        return order, weights[order]
    descending = np.sort(weights[order])[::-1]
    thresholds = np.cumsum(descending[::-1])[::-1][:count] / (count - np.arange(count))
    threshold = thresholds[np.argmax(descending[:count] <= thresholds)]
    chances = np.cumsum(np.minimum(weights[order] / threshold, 1))
    kept = order[np.searchsorted(chances, (np.arange(count) + rng.random()) * (chances[-1] / count))]
    return kept, np.maximum(weights[kept], threshold)


def variance_of_selection(weights: Array, selected: Array, total_error: Array) -> Array:
    """Of Σ weight over the selected waves, which lie on the last axis.

    The weights are scaled to a total that has its own, independent error. With p the selection's share of that total,
    the variance is Σ weight² (selected − p)² + p² total_error².
    """
    total = weights.sum(axis=-1)
    share = np.sum(weights * selected, axis=-1) / np.where(total > 0, total, 1)
    return np.sum(np.square(weights * (selected - share[..., None])), axis=-1) + np.square(share * total_error)
