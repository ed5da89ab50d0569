"""Zero-crossing analysis of a batch of profiles: one half wave at a time, outward from the ship.

This is `theory.whole_waves._half_wave`, with refinements between the points that allow for a coarser grid. The lanes
cannot branch apart, so a yes or a no is a *mask*: 1 or 0 in each lane. Distances are in steps from the ship.
"""

from typing import NamedTuple

from ..compiled.compiling import helper, inlined, keep_small
from ..compiled.lanes import WIDTH, Lanes, absolute, if_above, load, maximum, minimum, splat, store, total
from .batch import STENCIL, Batch, compute_up_to
from .profiles import Basis

# The way to walk: what a distance is multiplied by to give a point.
CREST_SIDE = 1
TROUGH_SIDE = -1
# The kind of half wave: what the surface is multiplied by to be positive within it.
CREST = 1.0
TROUGH = -1.0

_BESIDE = STENCIL // 2  # points on either side of an extremum
# A parabola's lowest point is evenly spread within half a step of the grid's lowest. So on average it is deeper by
# E[x²] / 2 = 1/24 of the second difference.
_DIP = 1 / 24
_NEWTON_STEPS = 2  # the first gives the parabola's peak, and the second corrects that to the quartic's
_FARTHEST_PEAK = 0.8  # steps from the highest point. It is within 0.5 as a rule; this only stops a wild step
_LEAST_CURVATURE = 1e-9  # σ per step²; against dividing by 0
_TINY = 1e-20
_LOOK_EVERY = 4  # points, whether all lanes have closed; summing over the lanes is slow. It bears on the cost only


class HalfWave(NamedTuple):
    size: Lanes  # of the extremum, in σ; positive for a trough too
    place: Lanes  # of the extremum
    crossing: Lanes  # where it ends
    first_beyond: Lanes  # the first point after that
    size_beyond: Lanes  # how far the surface lies on the other side of 0 there
    unclosed: Lanes  # a mask: the profile ended first


@inlined
def at_the_ship(fall: Lanes) -> HalfWave:
    """A half wave of no length, for the first real one on either side to begin from."""
    zero = splat(0.0)
    return HalfWave(zero, zero, zero, splat(1.0), absolute(fall), zero)


@inlined
def _peak(batch: Batch, highest: Lanes, side: int, kind: float) -> tuple[Lanes, Lanes]:
    """The size and the place of the extremum of the quartic through the five points round each lane's `highest`."""
    _, surface, state = batch
    stencil = state.stencil
    ship = surface.shape[0] // 2
    store(state.distances, 0, highest)
    for lane in range(WIDTH):
        nearest = int(state.distances[lane]) - _BESIDE
        for n in range(STENCIL):
            stencil[n, lane] = surface[ship + side * (nearest + n), lane]

    centre = kind * load(stencil, _BESIDE)
    one_in, one_out = load(stencil, _BESIDE - 1), load(stencil, _BESIDE + 1)
    two_in, two_out = load(stencil, _BESIDE - 2), load(stencil, _BESIDE + 2)
    odd1 = kind * (one_out - one_in)
    odd2 = kind * (two_out - two_in)
    even1 = kind * (one_out + one_in) - 2 * centre
    even2 = kind * (two_out + two_in) - 2 * centre

    # The first four derivatives at the centre, by the five-point central differences.
    d1 = (8 * odd1 - odd2) * (1 / 12)
    d2 = (16 * even1 - even2) * (1 / 12)
    d3 = 0.5 * odd2 - odd1
    d4 = even2 - 4 * even1

    x = splat(0.0)
    for _ in range(_NEWTON_STEPS):
        slope = d1 + x * (d2 + x * (0.5 * d3 + x * (1 / 6) * d4))
        curvature = minimum(d2 + x * d3, -_LEAST_CURVATURE)
        x = minimum(maximum(x - slope / curvature, -_FARTHEST_PEAK), _FARTHEST_PEAK)

    gain = x * (d1 + x * (0.5 * d2 + x * ((1 / 6) * d3 + x * (1 / 24) * d4)))
    return centre + maximum(gain, 0.0), highest + x


@helper
def next_half_wave(basis: Basis, batch: Batch, side: int, kind: float, inner: HalfWave) -> HalfWave:
    """The half wave that begins where `inner` ends.

    Parameters
    ----------
    side
        CREST_SIDE or TROUGH_SIDE.
    kind
        CREST or TROUGH. Below, a *level* is the surface times this.
    """
    keep_small()
    _, surface, state = batch
    ship = surface.shape[0] // 2
    last = ship - _BESIDE

    # Each lane has a start of its own, and the walk begins at the nearest.
    start = inner.first_beyond
    store(state.distances, 0, start)
    first = ship
    for lane in range(WIDTH):
        first = minimum(first, int(state.distances[lane]))

    unclosed = splat(1.0)
    first_beyond = splat(last)
    level_before = inner.size_beyond  # at the last point within the half wave
    level_beyond = splat(-1.0)
    top_level = splat(0.0)
    top_place = minimum(start, last)

    here = splat(first - 1)
    for distance in range(first, last + 1):
        compute_up_to(basis, batch, distance + _BESIDE)
        here = here + 1.0
        point = ship + side * distance
        level = kind * load(surface, point)
        neighbours = load(surface, point - 1) + load(surface, point + 1)
        lowest_nearby = level * (1 + 2 * _DIP) - neighbours * (kind * _DIP)

        # Three masks: the lane has begun and not yet closed, it closes here, or it goes on.
        walking = if_above(start, here, 0.0, unclosed)
        closing = if_above(lowest_nearby, 0.0, 0.0, walking)
        within = walking - closing

        first_beyond = if_above(closing, 0.0, here, first_beyond)
        level_beyond = if_above(closing, 0.0, lowest_nearby, level_beyond)
        level_before = if_above(within, 0.0, lowest_nearby, level_before)
        unclosed = unclosed - closing

        level_within = level * within
        top_place = if_above(level_within, top_level, here, top_place)
        top_level = maximum(level_within, top_level)

        if distance % _LOOK_EVERY == 0 and total(unclosed) == 0:
            break

    interpolated = first_beyond - 1 + level_before / (level_before - level_beyond + _TINY)
    crossing = if_above(unclosed, 0.0, first_beyond, interpolated)

    # A half wave that holds no point is taken as a parabola, whose peak is a quarter of its first slope × its length.
    size, place = _peak(batch, top_place, side, kind)
    size = if_above(top_level, 0.0, size, 0.25 * level_before * (crossing - inner.crossing))
    place = if_above(top_level, 0.0, place, 0.5 * (crossing + inner.crossing))
    return HalfWave(size, place, crossing, first_beyond, 0.0 - level_beyond, unclosed)
