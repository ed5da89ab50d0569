"""The samples' centre, so that rare waves are met as often as common ones. One speed in each lane.

Each site pulls the centre along its unit vector by an amount λ ≥ 0, close to the shift in the mean that it alone would
cause, given the others. Any centre leaves the estimate unbiased, and any pulls bound it: for the weight's three
factors u⁺ ≤ exp(λu) / (eλ), and for a sign 1{u > 0} ≤ exp(λu).
"""

import math

from ...theory.arrays import Array
from ..compiled.compiling import helper, inlined, keep_small
from ..compiled.lanes import WIDTH, Lanes, absolute, if_above, load, maximum, minimum, splat, sqrt, store, total
from .narrowing import LINEAR, MEAN
from .sites import CREST, GUIDE, LENGTH, NEVER_BINDING, OFFSET, PRECISION, RISE, SLOPE, TROUGH

_MOST_SWEEPS = 12
_SETTLED = 0.15  # standard deviations


@inlined
def _pull(mean: Lanes, is_factor: bool) -> Lanes:
    """How far a unit normal with this mean moves when it is weighted by its positive part, or by its sign."""
    lag = 1.0 / (1.0 - minimum(mean, 0.0))
    product = 2.0 - 0.425 * lag if is_factor else 1.0 - 0.36 * lag  # of the pull and the new mean
    larger = (sqrt(mean * mean + 4.0 * product) + absolute(mean)) * 0.5
    fading = maximum(1.0 - mean * (1 / 2.6), 0.0)
    return if_above(mean, 0.0, product / larger if is_factor else 0.8 * fading * fading, larger)


@helper
def tilt(
    sites: Array,
    scalars: Array,
    gram: Array,
    covariance: Array,
    fit: Array,
    mix: Array,
    state: Array,
    centre: Array,
    bound: Array,
) -> None:
    """Fills `centre` (column, lane), and `bound` (lane) on the expected weight. `state` is room for 3 rows a site.

    It starts from the `fit` for the guide, whose pull passes to each lane's own factor, mix[0] × slope + mix[1] × rise.
    The fitted precisions only hold each site near its last value, which speeds the search up and cannot unsettle it.
    """
    keep_small()
    count = sites.shape[0]
    linears, pulls = count, 2 * count  # rows of `state` after the sites' means
    for site in range(count):
        store(state, site, splat(fit[MEAN, site]))
        store(state, linears + site, splat(fit[LINEAR, site]))
        store(state, pulls + site, splat(0.0))
    for lane in range(WIDTH):  # in double precision, because slope and rise nearly cancel for a fast ship
        a, b = mix[0, lane] * scalars[LENGTH, SLOPE], mix[1, lane] * scalars[LENGTH, RISE]
        square = a * a * gram[SLOPE, SLOPE] + 2 * a * b * gram[SLOPE, RISE] + b * b * gram[RISE, RISE]
        bound[lane] = math.sqrt(maximum(square, 1e-12 * (a * a + b * b)))
        a, b = a / bound[lane], b / bound[lane]
        variance = (
            a * a * covariance[SLOPE, SLOPE] + 2 * a * b * covariance[SLOPE, RISE] + b * b * covariance[RISE, RISE]
        )
        centre[0, lane], centre[1, lane], centre[2, lane] = a, b, maximum(variance, 1e-12)
    of_slope, of_rise, own_variance = load(centre, 0), load(centre, 1), load(centre, 2)
    own_offset, own_inverse = (
        of_slope * scalars[OFFSET, SLOPE] + of_rise * scalars[OFFSET, RISE],
        1.0 / sqrt(own_variance),
    )

    own_pull, moving = splat(0.0), splat(1.0)
    for _ in range(_MOST_SWEEPS):
        change = splat(0.0)
        for site in range(GUIDE, count):
            if site > TROUGH and scalars[OFFSET, site] == NEVER_BINDING:
                continue
            variance, mean = maximum(covariance[site, site], 1e-12), load(state, site)
            step, pull = mean * scalars[PRECISION, site] - load(state, linears + site), splat(0.0)
            if site != GUIDE:
                inverse = 1 / math.sqrt(variance)
                pull = _pull((mean + step * variance + scalars[OFFSET, site]) * inverse, site <= TROUGH) * inverse
            step = (step + pull) * moving
            store(state, linears + site, load(state, linears + site) + step)
            store(state, pulls + site, if_above(moving, 0.0, pull, load(state, pulls + site)))
            change = maximum(change, step * step * variance)
            for other in range(count):
                store(state, other, load(state, other) + step * covariance[site, other])
        mean = of_slope * load(state, SLOPE) + of_rise * load(state, RISE) + own_offset
        step = (_pull((mean - own_pull * own_variance) * own_inverse, True) * own_inverse - own_pull) * moving
        own_pull, by_slope, by_rise = own_pull + step, step * of_slope, step * of_rise
        for other in range(count):
            store(
                state,
                other,
                load(state, other) + by_slope * covariance[SLOPE, other] + by_rise * covariance[RISE, other],
            )
        # A lane that has settled stays put, so that no speed's result depends on the others.
        moving = if_above(maximum(change, step * step * own_variance), _SETTLED**2, moving, 0.0)
        if total(moving) == 0:
            break

    for first in (linears, pulls):
        store(state, first + SLOPE, own_pull * of_slope)
        store(state, first + RISE, own_pull * of_rise)
    exponent = splat(-3.0)
    for site in range(count):
        store(state, linears + site, load(state, linears + site) - load(state, site) * scalars[PRECISION, site])
        pulled = splat(2 * scalars[OFFSET, site])
        for other in range(count):
            pulled = pulled + load(state, pulls + other) * gram[site, other]
        exponent = exponent + 0.5 * pulled * load(state, pulls + site)
    for c in range(centre.shape[0]):
        value = splat(0.0)
        for site in range(count):
            value = value + load(state, linears + site) * sites[site, c]
        store(centre, c, value)
    store(state, 0, exponent)
    store(state, 1, own_pull * load(state, pulls + CREST) * load(state, pulls + TROUGH))
    ends = scalars[LENGTH, CREST] * scalars[LENGTH, TROUGH]
    for lane in range(WIDTH):
        bound[lane] *= math.exp(minimum(float(state[0, lane]), 200.0)) * ends / maximum(state[1, lane], 1e-30)
