"""A weighted sample of whole waves for each case of a block."""

import numpy as np

from ..theory.arrays import Array
from ..theory.crests import skewness_of
from ..theory.criteria import Wave
from ..theory.rates import crossing_rate
from ..theory.sea import Sea
from ..theory.weighted_waves import plain_draw, thinned
from .availability import compiles
from .whole_cases import cells_and_headings


def wave_samples(
    sea: Sea, speed: Array, along: str, min_height: Array, count: int, skewness: Array | None, seed: int
) -> dict[str, Array]:
    """The variables of `sample_waves`. Where there are fewer waves than `count`, the rest are NaN and weigh nothing."""
    draw = plain_draw
    if compiles():
        from .sampler.weighted import draw
    skewness = skewness_of(sea) if skewness is None else skewness
    rate = crossing_rate(sea, speed)
    owner, rates, *asked = np.broadcast_arrays(sea._numbers, rate, speed, min_height, skewness)
    nothing = 0 * (rates + sum(asked))  # NaN where anything is unknown
    fields = np.full((len(Wave._fields), *owner.shape, count), np.nan)
    weight, from_astern = np.repeat(nothing[..., None], count, axis=-1), np.zeros((*owner.shape, count), bool)
    total_error, converged = np.array(nothing), np.full(owner.shape, np.nan)

    for number, cells, heading in cells_and_headings(sea, (sea.lambda00 > 0) & (sea.lambda20 >= 0)):
        for at in map(tuple, np.argwhere((owner == number) & ~np.isnan(nothing))):
            own_speed, height, own_skewness = (float(values[at]) for values in asked)
            drawn = draw(cells, heading, own_speed, along, height, own_skewness, count, seed)
            rng, both = np.random.default_rng(seed), drawn.astern + drawn.ahead
            kept, weights = thinned(both, count, rng)
            # All waves together have Rice's rate exactly.
            probability, error = (drawn.probability, drawn.error) if height > 0 else (1.0, 0.0)
            filled = (*at, slice(kept.size))
            fields[:, *filled] = np.array(drawn.waves)[:, kept]
            weight[filled] = weights * (probability * rates[at] / max(weights.sum(), 1e-300))
            from_astern[filled] = rng.random(kept.size) * both[kept] < drawn.astern[kept]
            total_error[at], converged[at] = error * rates[at], drawn.converged and kept.size == count

    waves = Wave(*fields)
    of_each = waves._asdict() | {"from_astern": from_astern}
    if along == "time":
        of_each = {"height": waves.height, "crest": waves.crest, "trough": waves.trough, "period": waves.wavelength}
    of_all = {"total_error": total_error, "rate": rate, "converged": converged, "skewness": skewness}
    return of_each | {"weight": weight} | of_all
