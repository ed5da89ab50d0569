"""The samples' centre, so that rare waves are met as often as common ones. One speed in each lane.

Each site pulls the centre along its unit vector by an amount λ ≥ 0, close to the shift in the mean that it alone would
cause, given the others. Any centre leaves the estimate unbiased, and any pulls bound it: for the weight's three
factors u⁺ ≤ exp(λu) / (eλ), and for a sign 1{u > 0} ≤ exp(λu).
"""

import math
from typing import NamedTuple

from ...theory.arrays import Array
from ..compiled.compiling import helper, keep_small, step
from ..compiled.lanes import WIDTH, Lanes, if_above, load, maximum, minimum, splat, sqrt, store, total
from ..truncated_normal import pull
from .narrowing import LINEAR, MEAN
from .records import Proposal, Sites
from .sites import CREST, GUIDE, NEVER_BINDING, RISE, SLOPE, TROUGH

_MOST_SWEEPS = 12
_SETTLED = 0.15  # standard deviations; closer than this gains nothing in variance
_MEANS, _LINEARS, _PULLS = range(3)  # blocks of `state`, each with a row for every site


class _Own(NamedTuple):
    """Each lane's third factor of the weight, as a unit mix of the slope's and the rise's sites."""

    of_slope: Lanes
    of_rise: Lanes
    variance: Lanes


@step
def _own_factors(sites: Sites, proposal: Proposal) -> _Own:
    """Leaves their lengths in `bound`. In double precision, because slope and rise nearly cancel for a fast ship."""
    gram, covariance, room = sites.gram, sites.covariance, proposal.centre
    for lane in range(WIDTH):
        a, b = proposal.mix[0, lane] * sites.lengths[SLOPE], proposal.mix[1, lane] * sites.lengths[RISE]
        square = a * a * gram[SLOPE, SLOPE] + 2 * a * b * gram[SLOPE, RISE] + b * b * gram[RISE, RISE]
        proposal.bound[lane] = length = math.sqrt(maximum(square, 1e-12 * (a * a + b * b)))
        a, b = a / length, b / length
        variance = (
            a * a * covariance[SLOPE, SLOPE] + 2 * a * b * covariance[SLOPE, RISE] + b * b * covariance[RISE, RISE]
        )
        room[0, lane], room[1, lane], room[2, lane] = a, b, maximum(variance, 1e-12)
    return _Own(load(room, 0), load(room, 1), load(room, 2))


@step
def _sweep_sites(sites: Sites, state: Array, moving: Lanes) -> Lanes:
    """Gives each shared site its pull, given the others. Returns the largest squared step, in deviations."""
    count, change = sites.offsets.size, splat(0.0)
    for site in range(GUIDE, count):
        if site <= TROUGH or sites.offsets[site] != NEVER_BINDING:
            linear, pulled = _LINEARS * count + site, _PULLS * count + site
            variance, mean = maximum(sites.covariance[site, site], 1e-12), load(state, site)
            move, shift = mean * sites.precisions[site] - load(state, linear), splat(0.0)
            if site != GUIDE:
                inverse = 1 / math.sqrt(variance)
                shift = pull((mean + move * variance + sites.offsets[site]) * inverse, site <= TROUGH)[0] * inverse
            move = (move + shift) * moving
            store(state, linear, load(state, linear) + move)
            store(state, pulled, if_above(moving, 0.0, shift, load(state, pulled)))
            change = maximum(change, move * move * variance)
            for other in range(count):
                store(state, other, load(state, other) + move * sites.covariance[site, other])
    return change


@step
def _move_own(sites: Sites, state: Array, own: _Own, before: Lanes, moving: Lanes) -> Lanes:
    """The change in the pull of each lane's own factor, which was `before`."""
    mean = own.of_slope * (load(state, SLOPE) + sites.offsets[SLOPE]) + own.of_rise * (
        load(state, RISE) + sites.offsets[RISE]
    )
    inverse = 1.0 / sqrt(own.variance)
    move = (pull((mean - before * own.variance) * inverse, True)[0] * inverse - before) * moving
    by_slope, by_rise = move * own.of_slope, move * own.of_rise
    for other in range(sites.offsets.size):
        shift = by_slope * sites.covariance[SLOPE, other] + by_rise * sites.covariance[RISE, other]
        store(state, other, load(state, other) + shift)
    return move


@step
def _centre_and_bound(sites: Sites, proposal: Proposal, state: Array, own_pull: Lanes) -> None:
    count, exponent = sites.offsets.size, splat(-3.0)  # 1 / e for each of the three factors
    linears, pulls = _LINEARS * count, _PULLS * count
    for site in range(count):
        store(state, linears + site, load(state, linears + site) - load(state, site) * sites.precisions[site])
        pulled = splat(2 * sites.offsets[site])
        for other in range(count):
            pulled = pulled + load(state, pulls + other) * sites.gram[site, other]
        exponent = exponent + 0.5 * pulled * load(state, pulls + site)
    for c in range(proposal.centre.shape[0]):
        value = splat(0.0)
        for site in range(count):
            value = value + load(state, linears + site) * sites.directions[site, c]
        store(proposal.centre, c, value)
    store(state, 0, exponent)
    store(state, 1, own_pull * load(state, pulls + CREST) * load(state, pulls + TROUGH))
    ends = sites.lengths[CREST] * sites.lengths[TROUGH]
    for lane in range(WIDTH):
        proposal.bound[lane] *= math.exp(minimum(float(state[0, lane]), 200.0)) * ends / maximum(state[1, lane], 1e-30)


@helper
def tilt(sites: Sites, proposal: Proposal, state: Array) -> None:
    """Fills the proposal's `centre` and `bound`.

    It starts from the fit for the guide, whose pull passes to each lane's own factor. The fitted precisions only hold
    each site near its last value, which speeds the search up and cannot unsettle it.
    """
    keep_small()
    count = sites.offsets.size
    for site in range(count):
        store(state, _MEANS * count + site, splat(sites.fit[MEAN, site]))
        store(state, _LINEARS * count + site, splat(sites.fit[LINEAR, site]))
        store(state, _PULLS * count + site, splat(0.0))
    own, own_pull, moving = _own_factors(sites, proposal), splat(0.0), splat(1.0)
    for _ in range(_MOST_SWEEPS):
        change = _sweep_sites(sites, state, moving)
        move = _move_own(sites, state, own, own_pull, moving)
        own_pull = own_pull + move
        # A lane that has settled stays put, so that no speed's result depends on the others.
        moving = if_above(maximum(change, move * move * own.variance), _SETTLED**2, moving, 0.0)
        if total(moving) == 0:
            break
    for block in range(_LINEARS, _PULLS + 1):
        store(state, block * count + SLOPE, own_pull * own.of_slope)
        store(state, block * count + RISE, own_pull * own.of_rise)
    _centre_and_bound(sites, proposal, state, own_pull)
