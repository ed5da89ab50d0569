"""Where to centre the samples, so that rare waves are met as often as common ones. One speed in each lane.

Each condition, or site, n·x + c > 0 pulls the centre x along its unit vector n by an amount λ ≥ 0, close to the shift
in the mean that this condition alone would cause, given the pull of the others. Any pulls leave the estimate unbiased,
and any pulls bound it: for the weight's three factors u⁺ ≤ exp(λu) / (eλ), and for the others 1{u > 0} ≤ exp(λu).
"""

import numpy as np

from ..arrays import Array
from .compiling import helper, inlined
from .conditioning import CONSTANT, TAU
from .lanes import WIDTH, Lanes, absolute, if_above, load, splat, sqrt, store, total

# Rows of `sites`: the two that the weight's third factor mixes; the weight's other factors; then plain signs.
SLOPE, RISE, CREST, TROUGH, CROSSING, THRESHOLD, FIRST_SIGN = range(7)
IN_SPACE_LANE = WIDTH - 1
_MOST_SWEEPS = 30
_SETTLED = 0.05


@helper
def select_sites(rows: Array, lowest_tau: float, sites: Array) -> None:
    """Fills `sites` (site, column) from the conditioned rows, with the signs spread evenly over the profile."""
    points, signs = rows.shape[1] - 2, sites.shape[0] - FIRST_SIGN
    for site in range(sites.shape[0]):
        if site < FIRST_SIGN:
            i = (points, points + 1, 0, points - 1, points, 0)[site]
        else:
            i = ((site - THRESHOLD) * (points - 1) + signs // 2) // (signs + 1)
        for c in range(rows.shape[0]):
            sites[site, c] = 0.0 if site == THRESHOLD else rows[c, i]
    sites[THRESHOLD, TAU], sites[THRESHOLD, CONSTANT] = 1.0, -lowest_tau if lowest_tau > 0 else 9.0


@inlined
def _pull(mean: Lanes, is_factor: bool) -> Lanes:
    """How far a unit normal with this mean moves when it is weighted by its positive part, or by its sign."""
    lag = 1.0 / (1.0 - min(mean, 0.0))
    product = 2.0 - 0.425 * lag if is_factor else 1.0 - 0.36 * lag  # of the pull and the new mean
    larger = (sqrt(mean * mean + 4.0 * product) + absolute(mean)) * 0.5
    fading = max(1.0 - mean * (1 / 2.6), 0.0)
    return if_above(mean, 0.0, product / larger if is_factor else 0.8 * fading * fading, larger)


@helper
def tilt(sites: Array, narrowing: Array, mix: Array, centre: Array, bound: Array) -> float:
    """Fills `centre` (column, lane), and returns the strongest pull of a sign on waves in space.

    The weight's third factor is mix[0] × SLOPE + mix[1] × RISE. `narrowing` is the share of each site's precision that
    the samples' covariance has already taken from it. Where that is all 0, `bound` (lane) bounds the expected weight.
    """
    count, columns = sites.shape
    unit, scalars = np.empty((count, columns), np.float32), np.empty((3, count), np.float32)
    pulls, passing = np.empty((count, WIDTH), np.float32), np.empty((columns, WIDTH), np.float32)
    ends = 1.0
    for site in range(CREST, count):
        square = 1e-200
        for c in range(columns):
            square += sites[site, c] ** 2 * (1e-20 if c == CONSTANT else 1.0)
        inverse = 1 / np.sqrt(square)
        for c in range(columns):
            unit[site, c] = sites[site, c] * inverse
        scalars[0, site], unit[site, CONSTANT] = unit[site, CONSTANT], 0.0
        scalars[1, site] = 1 / np.sqrt(1 - narrowing[site])
        store(pulls, site, splat(narrowing[site] * scalars[0, site]))
        if site <= TROUGH:
            ends /= inverse

    passing_length = splat(1e-30)
    for c in range(columns):
        value = load(mix, 0) * sites[SLOPE, c] + load(mix, 1) * sites[RISE, c]
        store(passing, c, value)
        store(centre, c, splat(0.0))
        if c != CONSTANT:
            passing_length = passing_length + value * value
    passing_length = sqrt(passing_length)
    passing_offset = load(passing, CONSTANT) / passing_length
    store(passing, CONSTANT, splat(0.0))
    for c in range(columns):
        store(passing, c, load(passing, c) / passing_length)

    passing_pull, moving = splat(0.0), splat(1.0)
    for _ in range(_MOST_SWEEPS):
        change = splat(0.0)
        for site in range(CREST, count):
            mean, widen = splat(scalars[0, site]), scalars[1, site]
            for c in range(columns):
                mean = mean + load(centre, c) * unit[site, c]
            without = (mean - load(pulls, site)) * widen
            step = ((without + _pull(without, site <= TROUGH)) * widen - mean) * moving
            for c in range(columns):
                store(centre, c, load(centre, c) + step * unit[site, c])
            store(pulls, site, load(pulls, site) + step)
            change = max(change, absolute(step))
        mean = passing_offset - passing_pull
        for c in range(columns):
            mean = mean + load(centre, c) * load(passing, c)
        step = (_pull(mean, True) - passing_pull) * moving
        for c in range(columns):
            store(centre, c, load(centre, c) + step * load(passing, c))
        passing_pull = passing_pull + step
        # A lane that has settled stays put, so that no speed's result depends on the others.
        moving = if_above(max(change, absolute(step)), _SETTLED, moving, 0.0)
        if total(moving) == 0:
            break

    exponent, strongest = passing_pull * passing_offset - 3.0, 0.0
    for site in range(CREST, count):
        exponent = exponent + max(load(pulls, site), 0.0) * scalars[0, site]
        if site >= FIRST_SIGN:
            strongest = max(strongest, pulls[site, IN_SPACE_LANE])
    for c in range(columns):
        exponent = exponent + 0.5 * load(centre, c) * load(centre, c)
    store(passing, 0, exponent)
    store(passing, 1, passing_length / passing_pull)
    for lane in range(WIDTH):
        factors = ends * passing[1, lane] / max(float(pulls[CREST, lane]) * pulls[TROUGH, lane], 1e-30)
        bound[lane] = np.exp(min(float(passing[0, lane]), 200.0)) * factors
    return strongest
