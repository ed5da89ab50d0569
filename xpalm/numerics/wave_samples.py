"""A weighted sample of whole waves for each case of a block."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..theory.arrays import Array
from ..theory.crests import skewness_of
from ..theory.criteria import Wave
from ..theory.rates import crossing_rate
from ..theory.sea import Sea
from ..theory.weighted_waves import Drawn, plain_draw, thinned
from .availability import fast_or_plain
from .whole_cases import cells_and_headings

_TINY = 1e-300  # keeps a sum of no weights from dividing by 0


class _Sample(NamedTuple):
    """The waves that are kept for one case."""

    waves: Array  # as (field of `Wave`, wave)
    weight: Array  # the rate that each stands for, in 1/s
    from_astern: Array
    total_error: float  # the standard error of the weights' sum, in 1/s


def _import_fast_draw() -> Callable[..., Drawn]:
    from .sampler.weighted import draw

    return draw


def _kept(drawn: Drawn, count: int, rate: float, min_height: float, seed: int) -> _Sample:
    """At most `count` of the drawn waves, with weights that add up to the rate of the waves over `min_height`.

    `rate` is that of all waves, in 1/s. A drawn wave stands for some from astern and some from ahead, and is given one
    of those sides at random, in that proportion.
    """
    rng = np.random.default_rng(seed)
    from_both_sides = drawn.astern + drawn.ahead
    kept, weights = thinned(from_both_sides, count, rng)
    from_astern = rng.random(kept.size) * from_both_sides[kept] < drawn.astern[kept]

    if min_height > 0:
        probability, error = drawn.probability, drawn.error
    else:  # all waves together have Rice's rate exactly
        probability, error = 1.0, 0.0
    scale = probability * rate / max(weights.sum(), _TINY)
    return _Sample(np.array(drawn.waves)[:, kept], weights * scale, from_astern, error * rate)


def wave_samples(
    sea: Sea, speed: Array, along: str, min_height: Array, count: int, skewness: Array | None, seed: int
) -> dict[str, Array]:
    """The variables of `sample_waves`, with the single waves on a last axis.

    Where there are fewer waves than `count`, the rest are NaN and weigh nothing. Where the sea or an argument is
    unknown, the weights are NaN too.

    Parameters
    ----------
    speed, min_height, skewness
        In SI. They broadcast against the sea, and each element is a case. No skewness means the sea's own.
    along
        "wave", "heading" or "time": the line that a wave is measured along.
    """
    draw = fast_or_plain(_import_fast_draw, plain_draw)
    if skewness is None:
        skewness = skewness_of(sea)
    rate = crossing_rate(sea, speed)
    sea_numbers, rates, speeds, min_heights, skewnesses = np.broadcast_arrays(
        sea._numbers, rate, speed, min_height, skewness
    )
    shape = sea_numbers.shape
    is_known = np.isfinite(rates + speeds + min_heights + skewnesses)

    fields = np.full((len(Wave._fields), *shape, count), np.nan)
    weight = np.full((*shape, count), np.nan)
    weight[is_known] = 0.0
    from_astern = np.zeros((*shape, count), bool)
    total_error = np.where(is_known, 0.0, np.nan)
    converged = np.full(shape, np.nan)

    has_waves = (sea.lambda00 > 0) & (sea.lambda20 >= 0)
    for number, cells, heading in cells_and_headings(sea, has_waves):
        for at in map(tuple, np.argwhere((sea_numbers == number) & is_known)):
            height = float(min_heights[at])
            drawn = draw(cells, heading, float(speeds[at]), along, height, float(skewnesses[at]), count, seed)
            sample = _kept(drawn, count, rates[at], height, seed)

            filled = (*at, slice(sample.weight.size))
            fields[:, *filled] = sample.waves
            weight[filled] = sample.weight
            from_astern[filled] = sample.from_astern
            total_error[at] = sample.total_error
            converged[at] = drawn.converged and sample.weight.size == count

    waves = Wave(*fields)
    if along == "time":  # a wave's length in a record is its period
        of_each = {"height": waves.height, "crest": waves.crest, "trough": waves.trough, "period": waves.wavelength}
    else:
        of_each = waves._asdict() | {"from_astern": from_astern}
    of_all = {"total_error": total_error, "rate": rate, "converged": converged, "skewness": skewness}
    return of_each | {"weight": weight} | of_all
