"""The compiled loop: draw profiles from a mixture, measure their waves, and list those that count."""

from functools import cache

import numpy as np
from scipy.special import ndtri

from ...theory.arrays import Array
from ...theory.criteria import Criteria, Wave
from ..compiled.compiling import entry_point, helper, inlined, keep_small
from ..compiled.keys import mixed
from ..compiled.lanes import WIDTH, Lanes, exp, load, load_from, maximum, minimum, splat, store, total
from ..compiled.scratch import integers, singles
from .mixture import CYCLE, Draws, TiltDraws
from .profiles import Profiles
from .walk import Batch, extend, measure

# One wave that counts. Heights are in standard deviations, and lengths in steps.
FOUND = np.dtype(
    [
        ("wave", np.float32, (len(Wave._fields),)),
        ("weight", np.float32),  # the true density over the mixture's; along the steepest slope, times that slope
        ("fall", np.float32),  # per step, at the ship
        ("rise", np.float32),  # W_t there, without its open part
        ("unclosed", np.float32),  # 1 if the profile ended before the wave did
        ("tilted", np.float32),  # the tilt's part of the mixture's density
        ("crest_place", np.float32),
        ("trough_place", np.float32),
    ]
)
_FIELDS = len(Wave._fields)
# Rows that hold one batch's findings, after those of the wave's fields.
_COUNTS, _FALL, _RISE, _UNCLOSED, _OF_TILT, _CREST_PLACE, _TROUGH_PLACE, _ROWS = range(_FIELDS, _FIELDS + 8)
_POOL_BITS = 16
_LEAST_EXPONENT, _MOST_EXPONENT = -25.0, 30.0  # in the tilt's sums, to stay in range; a wave that counts is near 0


@cache
def normal_pool() -> Array:
    """The normal's quantiles in random order. Any WIDTH in a row, from a random start, serve as one draw."""
    count = 2**_POOL_BITS
    quantiles = np.random.default_rng(0).permutation(ndtri((np.arange(count) + 0.5) / count))
    return np.append(quantiles, quantiles[:WIDTH]).astype(np.float32)


@inlined
def _draw(pool: Array, key: np.uint64, shift: Array, z: Array) -> None:
    bits = key
    for c in range(z.shape[0]):
        bits = mixed(key, c) if c % (64 // _POOL_BITS) == 0 else bits >> np.uint64(_POOL_BITS)
        store(z, c, load_from(pool, np.int64(bits & np.uint64(2**_POOL_BITS - 1))) + load(shift, c))


@helper
def _tilt(profiles: Profiles, tilt: TiltDraws, key: np.uint64, z: Array, lane: int) -> None:
    """Draws a pair of points by bisection, and shifts one lane's normals so that they tend to be crest and trough."""
    keep_small()
    chance, low, high = (key >> np.uint64(11)) * 2.0**-53, 0, tilt.cumulative.size - 1
    while low < high:
        middle = (low + high) // 2
        if tilt.cumulative[middle] > chance:
            high = middle
        else:
            low = middle + 1
    points = tilt.edges[-1] - 1
    crest, trough = 1 + low // points, 1 + low % points
    on_crest, on_trough, farther = np.float32(tilt.pulls[0]), np.float32(tilt.pulls[1]), maximum(crest, trough)
    for c in range(profiles.odd_ranks[farther]):
        z[c, lane] += on_crest * profiles.odd[crest, c] + on_trough * profiles.odd[trough, c]
    for c in range(profiles.even_ranks[farther]):
        z[profiles.odd.shape[1] + c, lane] += on_crest * profiles.even[crest, c] - on_trough * profiles.even[trough, c]


@inlined
def _sum_in_bin(tilt: TiltDraws, surface: Array, side: int, number: int) -> Lanes:
    """Σ exp(θc W(i)) over a bin on the crest's side, which is 0, or Σ exp(−θt W(−j)) on the trough's."""
    sign, summed = 1 - 2 * side, splat(0.0)
    for point in range(tilt.edges[number], tilt.edges[number + 1]):
        exponent = load(surface, surface.shape[0] // 2 + sign * point) * (sign * tilt.pulls[side]) - tilt.centres[side]
        summed = summed + exp(minimum(maximum(exponent, _LEAST_EXPONENT), _MOST_EXPONENT))
    return summed


@helper
def _density_of_tilt(profiles: Profiles, tilt: TiltDraws, batch: Batch, of_troughs: Array) -> Lanes:
    """Over the true density, for each lane. `of_troughs` is room for the sums of the trough's bins."""
    keep_small()
    while batch.known[0] < tilt.edges[-1] - 1:
        extend(profiles, batch)
    bins, density = tilt.edges.size - 1, splat(0.0)
    for trough_bin in range(bins):
        store(of_troughs, trough_bin, _sum_in_bin(tilt, batch.surface, 1, trough_bin))
    for crest_bin in range(bins):
        troughs = splat(0.0)
        for trough_bin in range(bins):
            troughs = troughs + load(of_troughs, trough_bin) * tilt.factors[crest_bin, trough_bin]
        density = density + troughs * _sum_in_bin(tilt, batch.surface, 0, crest_bin)
    return minimum(density, 1e36)


@inlined
def _density_of_shapes(draws: Draws, z: Array, lane: int) -> float:
    """Over the true density, for one profile. The lanes here are the listed shapes."""
    density, size = splat(1e-26), z.shape[0]
    for group in range(draws.offsets.shape[0]):
        first, second, third, row = load(draws.offsets, group), splat(0.0), splat(0.0), group * size
        for c in range(0, size - 2, 3):  # three sums, which do not wait for each other
            first = first + load(draws.columns, row + c) * z[c, lane]
            second = second + load(draws.columns, row + c + 1) * z[c + 1, lane]
            third = third + load(draws.columns, row + c + 2) * z[c + 2, lane]
        for c in range(size - size % 3, size):
            first = first + load(draws.columns, row + c) * z[c, lane]
        density = density + exp(first + second + third)
    return total(density)


@inlined
def _dot(row: Array, z: Array) -> Lanes:
    first = second = splat(0.0)  # two sums, which do not wait for each other
    for c in range(0, row.size - 1, 2):
        first, second = first + load(z, c) * row[c], second + load(z, c + 1) * row[c + 1]
    return first + second + load(z, row.size - 1) * (row[row.size - 1] * (row.size % 2))


@entry_point
def draw_waves(
    profiles: Profiles,
    draws: Draws,
    criteria: Criteria,
    skewness: float,
    pool: Array,
    key: np.uint64,
    batches: tuple[int, int],
    found: Array,
    normals: Array,
) -> int:
    """Draws this range of batches, and returns how many of their waves count.

    Those fill `found`, which has the type FOUND and room for all. While `normals` has room, it gets theirs as rows.
    """
    keep_small()
    size, count = draws.shifts.shape[1], 0
    batch = Batch(singles(size, WIDTH), singles(2 * profiles.odd.shape[0] - 1, WIDTH), integers(1), singles(6, WIDTH))
    lanes, bin_sums = singles(_ROWS, WIDTH), singles(draws.tilt.edges.size, WIDTH)
    for number in range(batches[0], batches[1]):
        own_key, place = mixed(key, number), number % CYCLE
        _draw(pool, own_key, draws.shifts[place], batch.z)
        for lane in range(maximum(draws.tilt.first_slot - place * WIDTH, 0), WIDTH):
            _tilt(profiles, draws.tilt, mixed(own_key, size + lane), batch.z, lane)

        fall = load(batch.z, 0) * profiles.odd[0, 0]
        measured = measure(profiles, batch, fall, criteria, skewness)
        if total(measured.counts) == 0:
            continue
        for field in range(_FIELDS):
            store(lanes, field, measured.wave[field])
        store(lanes, _COUNTS, measured.counts)
        store(lanes, _FALL, fall)
        store(lanes, _RISE, _dot(profiles.rise, batch.z))
        store(lanes, _UNCLOSED, measured.unclosed)
        store(lanes, _OF_TILT, _density_of_tilt(profiles, draws.tilt, batch, bin_sums))
        store(lanes, _CREST_PLACE, measured.crest_place)
        store(lanes, _TROUGH_PLACE, measured.trough_place)

        for lane in range(WIDTH):
            if not lanes[_COUNTS, lane]:
                continue
            # One over the whole mixture's density is the balance heuristic.
            likelihood = 1.0 / (_density_of_shapes(draws, batch.z, lane) + lanes[_OF_TILT, lane])
            row = found[count]
            for field in range(_FIELDS):
                row.wave[field] = lanes[field, lane]
            row.weight = likelihood * (batch.z[0, lane] if profiles.is_steepest else 1.0)
            row.fall = lanes[_FALL, lane]
            row.rise = lanes[_RISE, lane]
            row.unclosed = lanes[_UNCLOSED, lane]
            row.tilted = likelihood * lanes[_OF_TILT, lane]
            row.crest_place = lanes[_CREST_PLACE, lane]
            row.trough_place = lanes[_TROUGH_PLACE, lane]
            if count < normals.shape[0]:
                for c in range(size):
                    normals[count, c] = batch.z[c, lane]
            count += 1
    return count
