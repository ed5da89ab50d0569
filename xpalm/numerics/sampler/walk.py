"""Walking sixteen profiles outward from the ship, and measuring their waves as `whole_waves.measured` does."""

import math
from typing import NamedTuple

from ...theory.arrays import Array
from ...theory.crests import LEAST_SLOPE
from ...theory.criteria import Criteria, Limit, Wave
from ..compiled.compiling import helper, inlined, keep_small
from ..compiled.lanes import WIDTH, Lanes, absolute, if_above, load, maximum, minimum, splat, store, total
from .profiles import Profiles


class Batch(NamedTuple):
    """The normals of one batch, and as much of its profiles as has been needed."""

    z: Array
    surface: Array  # (point, lane), with the crossing in the middle and the crest's side above it
    known: Array  # one number: how many points on each side are computed
    around: Array  # room for the points round an extremum, and for its place


class HalfWave(NamedTuple):
    """Distances are in steps from the ship."""

    size: Lanes
    place: Lanes
    crossing: Lanes
    first_beyond: Lanes  # the point after the crossing
    depth_beyond: Lanes  # and how far it lies on the other side
    unclosed: Lanes  # 1 where the profile ended first


class Measured(NamedTuple):
    """Of each lane's profile."""

    wave: Wave  # the ship's own. In a row, its height and its crest are the lowest of them all
    counts: Lanes  # 1 where every wave of the row meets the criteria
    unclosed: Lanes  # 1 where the profile ended before one of them did
    crest_place: Lanes
    trough_place: Lanes


@inlined
def extend(profiles: Profiles, batch: Batch) -> None:
    """Two more points on each side. Their four sums do not wait for each other."""
    i, middle, first = batch.known[0] + 1, batch.surface.shape[0] // 2, profiles.odd.shape[1]
    odd = next_odd = even = next_even = splat(0.0)
    for c in range(profiles.odd_ranks[i + 1]):
        odd, next_odd = (
            odd + load(batch.z, c) * profiles.odd[i, c],
            next_odd + load(batch.z, c) * profiles.odd[i + 1, c],
        )
    for c in range(profiles.even_ranks[i + 1]):
        normal = load(batch.z, first + c)
        even, next_even = even + normal * profiles.even[i, c], next_even + normal * profiles.even[i + 1, c]
    store(batch.surface, middle + i, even + odd)
    store(batch.surface, middle - i, even - odd)
    store(batch.surface, middle + i + 1, next_even + next_odd)
    store(batch.surface, middle - i - 1, next_even - next_odd)
    batch.known[0] = i + 1


@inlined
def _summit(batch: Batch, highest: Lanes, side: int, sign: float) -> tuple[Lanes, Lanes]:
    """Size and place of the extremum of the quartic through the five points round each lane's highest."""
    around, middle = batch.around, batch.surface.shape[0] // 2
    store(around, 5, highest)
    for lane in range(WIDTH):
        centre = middle + side * int(around[5, lane])
        for n in range(5):
            around[n, lane] = batch.surface[centre + side * (n - 2), lane]
    level, odd1, odd2 = (
        sign * load(around, 2),
        sign * (load(around, 3) - load(around, 1)),
        sign * (load(around, 4) - load(around, 0)),
    )
    even1, even2 = (
        sign * (load(around, 3) + load(around, 1)) - 2 * level,
        sign * (load(around, 4) + load(around, 0)) - 2 * level,
    )
    d1, d2, d3, d4 = (8 * odd1 - odd2) * (1 / 12), (16 * even1 - even2) * (1 / 12), 0.5 * odd2 - odd1, even2 - 4 * even1
    x = splat(0.0)
    for _ in range(2):  # Newton's steps
        x = x - (d1 + x * (d2 + x * (0.5 * d3 + x * (1 / 6) * d4))) / minimum(d2 + x * d3, -1e-9)
        x = minimum(maximum(x, -0.8), 0.8)
    return level + maximum(x * (d1 + x * (0.5 * d2 + x * ((1 / 6) * d3 + x * (1 / 24) * d4))), 0.0), highest + x


@helper
def _half_wave(profiles: Profiles, batch: Batch, side: int, sign: float, inner: HalfWave) -> HalfWave:
    """The one that begins where `inner` ends. `sign` is 1 for a crest, and `side` is 1 where the first is one."""
    keep_small()
    middle, surface = batch.surface.shape[0] // 2, batch.surface
    start, before, unclosed = inner.first_beyond, inner.depth_beyond, splat(1.0)
    end, after, best, highest, first = splat(middle - 2), splat(-1.0), splat(0.0), minimum(start, middle - 2), middle
    store(batch.around, 5, start)
    for lane in range(WIDTH):
        first = minimum(first, int(batch.around[5, lane]))
    point = splat(first - 1)
    for i in range(first, middle - 1):
        while batch.known[0] < i + 2:
            extend(profiles, batch)
        at, point = middle + side * i, point + 1.0
        level = sign * load(surface, at)
        # A dip between two points goes deeper than the lower of them, on average by 1/24 of their second difference.
        tested = level * (13 / 12) - (load(surface, at - 1) + load(surface, at + 1)) * (sign / 24)
        active = if_above(start, point, 0.0, unclosed)
        closing = if_above(tested, 0.0, 0.0, active)
        inside = active - closing
        end, after, unclosed = (
            if_above(closing, 0.0, point, end),
            if_above(closing, 0.0, tested, after),
            unclosed - closing,
        )
        before, level = if_above(inside, 0.0, tested, before), level * inside
        highest, best = if_above(level, best, point, highest), maximum(level, best)
        if i % 4 == 0 and total(unclosed) == 0:
            break
    crossing = if_above(unclosed, 0.0, end, end - 1 + before / (before - after + 1e-20))
    size, place = _summit(batch, highest, side, sign)
    # A half wave shorter than a step is a parabola.
    size, place = (
        if_above(best, 0.0, size, 0.25 * before * (crossing - inner.crossing)),
        if_above(best, 0.0, place, 0.5 * (crossing + inner.crossing)),
    )
    return HalfWave(size, place, crossing, end, 0.0 - after, unclosed)


@inlined
def _transformed(u: Lanes, skewness: float) -> Lanes:
    """As `theory.crests.transformed`."""
    c = skewness / 6
    bent = if_above(u * (2 * c), LEAST_SLOPE - 1, u, (LEAST_SLOPE - 1) / (2 * c) if c else 0.0)
    return (bent + c * (bent * bent - 1.0) + LEAST_SLOPE * (u - bent)) * (1 / math.sqrt(1 + 2 * c * c))


@inlined
def _wave(crest: HalfWave, trough: HalfWave, half_length: Lanes, wavelength: Lanes, skewness: float) -> Wave:
    top, bottom = _transformed(crest.size, skewness), _transformed(0.0 - trough.size, skewness)
    return Wave(top - bottom, top, bottom, wavelength, half_length, (top - bottom) / half_length)


@inlined
def _critical_height(limit: Limit, wavelength: Lanes) -> Lanes:
    """As `Limit.at` within the curve: its first height, and as much of each segment's rise as lies before."""
    height = splat(limit.heights[0])
    for n in range(1, limit.lengths.size):
        covered = (wavelength - limit.lengths[n - 1]) * (1 / (limit.lengths[n] - limit.lengths[n - 1]))
        height = height + minimum(maximum(covered, 0.0), 1.0) * (limit.heights[n] - limit.heights[n - 1])
    return height


@helper
def _met(criteria: Criteria, wave: Wave, so_far: Lanes) -> Lanes:
    """As `Criteria.met_by`: `so_far` where the wave meets them, and else 0."""
    keep_small()
    for field in range(len(wave)):
        so_far = if_above(splat(criteria.least[field]), wave[field], 0.0, so_far)
        so_far = if_above(wave[field], criteria.most[field], 0.0, so_far)
    if criteria.limit.lengths.size:
        so_far = if_above(wave.height, _critical_height(criteria.limit, wave.wavelength), so_far, 0.0)
    return so_far


@inlined
def measure(profiles: Profiles, batch: Batch, fall: Lanes, criteria: Criteria, skewness: float) -> Measured:
    """The ship's own wave and its neighbours. The sea is stationary, so the row may as well lie round the ship."""
    batch.known[0], zero = 0, splat(0.0)
    ship = HalfWave(zero, zero, zero, splat(1.0), absolute(fall), zero)
    crest, trough = _half_wave(profiles, batch, 1, 1.0, ship), _half_wave(profiles, batch, -1, -1.0, ship)
    crest_place, trough_place = crest.place, trough.place
    own = _wave(crest, trough, crest.place + trough.place, crest.crossing + trough.crossing, skewness)
    counts = _met(criteria, own, if_above(fall, 0.0, 1.0, 0.0))
    unclosed = maximum(crest.unclosed, trough.unclosed)

    least_height, least_crest = own.height, own.crest
    for n in range(1, criteria.in_a_row):
        if n % 2:
            inner = _half_wave(profiles, batch, -1, 1.0, trough)
            outer = _half_wave(profiles, batch, -1, -1.0, inner)
            wave = _wave(inner, outer, outer.place - inner.place, outer.crossing - trough.crossing, skewness)
            trough = outer
        else:
            inner = _half_wave(profiles, batch, 1, -1.0, crest)
            outer = _half_wave(profiles, batch, 1, 1.0, inner)
            wave = _wave(outer, inner, outer.place - inner.place, outer.crossing - crest.crossing, skewness)
            crest = outer
        counts = _met(criteria, wave, counts)
        unclosed = maximum(unclosed, maximum(inner.unclosed, outer.unclosed))
        least_height, least_crest = minimum(least_height, wave.height), minimum(least_crest, wave.crest)
    own = Wave(least_height, least_crest, own.trough, own.wavelength, own.half_length, own.steepness)
    return Measured(own, counts, unclosed, crest_place, trough_place)
