"""Where to centre the samples, so that rare waves are met as often as common ones. One speed in each lane.

Each condition n·x + c > 0 pulls the centre x along its unit vector n by an amount λ ≥ 0, close to the shift in the
mean that this condition alone would cause, given the pull of the others. Any pulls leave the estimate unbiased, and any
pulls bound it: for the three factors of the weight u⁺ ≤ exp(λu) / (eλ), and for the others 1{u > 0} ≤ exp(λu).
"""

import numpy as np

from ..arrays import Array
from .compiling import helper, inlined
from .conditioning import CONSTANT, FIRST_NORMAL, TAU
from .lanes import WIDTH, Lanes, absolute, if_above, load, splat, sqrt, store, total

_MOST_SWEEPS = 40
_SETTLED = 0.05


@inlined
def _pull(mean: Lanes, product: float) -> Lanes:
    """The λ with λ (mean + λ) = product."""
    larger = (sqrt(mean * mean + 4 * product) + absolute(mean)) * 0.5
    return if_above(mean, 0.0, product / larger, larger)


@inlined
def _factor_pull(mean: Lanes) -> Lanes:
    return _pull(mean, 1.575)


@inlined
def _sign_pull(mean: Lanes) -> Lanes:
    fading = max(1.0 - mean * (1 / 2.6), 0.0)
    return if_above(mean, 0.0, 0.8 * fading * fading, _pull(mean, 0.64))


@helper
def tilt(rows: Array, signs: int, lowest_tau: float, mix: Array, centre: Array, bound: Array) -> None:
    """Fills `centre` (column, lane) and `bound` (lane), which bounds the expected weight from above.

    The weight's third factor is mix[0] (−W_x) + mix[1] W_t. Besides the crossing, `signs` inner points take part.
    """
    columns, points = rows.shape[0], rows.shape[1] - 2
    sites = signs + 3
    unit, offset, length = np.empty((sites, columns), np.float32), np.empty(sites, np.float32), np.empty(sites)
    for site in range(sites):
        i = (0, points - 1, points)[site] if site < 3 else ((site - 2) * (points - 1) + signs // 2) // (signs + 1)
        square = rows[TAU, i] ** 2 + 1e-20 * rows[CONSTANT, i] ** 2 + 1e-200
        for c in range(FIRST_NORMAL, columns):
            square += rows[c, i] ** 2
        length[site] = np.sqrt(square)
        for c in range(columns):
            unit[site, c] = rows[c, i] / length[site]
        offset[site], unit[site, CONSTANT] = unit[site, CONSTANT], 0.0

    passing, pulls = np.empty((columns, WIDTH), np.float32), np.zeros((sites, WIDTH), np.float32)
    passing_length = splat(1e-30)
    for c in range(columns):
        value = load(mix, 0) * rows[c, points] + load(mix, 1) * rows[c, points + 1]
        store(passing, c, value)
        store(centre, c, splat(0.0))
        if c != CONSTANT:
            passing_length = passing_length + value * value
    passing_length = sqrt(passing_length)
    passing_offset = load(passing, CONSTANT) / passing_length
    store(passing, CONSTANT, splat(0.0))
    for c in range(columns):
        store(passing, c, load(passing, c) / passing_length)

    passing_pull, height_pull, moving = splat(0.0), splat(0.0), splat(1.0)
    for _ in range(_MOST_SWEEPS):
        change = splat(0.0)
        if lowest_tau > 0:
            step = (_sign_pull(load(centre, TAU) - height_pull - lowest_tau) - height_pull) * moving
            store(centre, TAU, load(centre, TAU) + step)
            height_pull, change = height_pull + step, absolute(step)
        for site in range(sites):
            mean = offset[site] - load(pulls, site)
            for c in range(columns):
                mean = mean + load(centre, c) * unit[site, c]
            step = ((_factor_pull(mean) if site < 2 else _sign_pull(mean)) - load(pulls, site)) * moving
            for c in range(columns):
                store(centre, c, load(centre, c) + step * unit[site, c])
            store(pulls, site, load(pulls, site) + step)
            change = max(change, absolute(step))
        mean = passing_offset - passing_pull
        for c in range(columns):
            mean = mean + load(centre, c) * load(passing, c)
        step = (_factor_pull(mean) - passing_pull) * moving
        for c in range(columns):
            store(centre, c, load(centre, c) + step * load(passing, c))
        passing_pull = passing_pull + step
        # A lane that has settled stays put, so that no speed's result depends on the others.
        moving = if_above(max(change, absolute(step)), _SETTLED, moving, 0.0)
        if total(moving) == 0:
            break

    exponent = passing_pull * passing_offset - height_pull * lowest_tau - 3.0
    for site in range(sites):
        exponent = exponent + load(pulls, site) * offset[site]
    for c in range(columns):
        exponent = exponent + 0.5 * load(centre, c) * load(centre, c)
    store(passing, 0, exponent)
    store(passing, 1, passing_length / passing_pull)
    for lane in range(WIDTH):
        ends = length[0] * length[1] / (float(pulls[0, lane]) * pulls[1, lane])
        bound[lane] = np.exp(min(float(passing[0, lane]), 200.0)) * passing[1, lane] * ends
