"""The compiled loop: draw profiles from a mixture, measure their waves, and sum the weights of those that count."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import ndtri

from ...theory.arrays import Array
from ...theory.normal import scaled_excess
from ...theory.whole_waves import Criteria
from ..compiled.compiling import entry_point, inlined, keep_small
from ..compiled.keys import mixed
from ..compiled.lanes import (
    WIDTH,
    Lanes,
    absolute,
    exp,
    if_above,
    load,
    load_from,
    maximum,
    minimum,
    splat,
    store,
    total,
)
from ..compiled.scratch import integers, singles
from .mixture import CYCLE, Draws
from .profiles import Profiles
from .walk import Batch, Waves, measure

SUM, SQUARES, FOURTHS, UNCLOSED, KINDS = range(5)
OF_FALL, OF_RISE, OPEN, OTHER_SIDE = range(4)  # a weight is E[a⁺ + OTHER_SIDE × a⁻], for this mix a of the three
_COUNTS, _HEIGHT, _CREST, _OPEN_ENDED, _FALL, _RISE, _TERM = range(7)  # what is found of each lane's wave
_POOL_BITS = 16
_FLUSH = 128  # batches that single precision sums without loss
# E[(U − x)⁺] / φ(x) over t², as a polynomial in t = 1 / (1 + x / 3). Good to 1e-4.
_EXCESS = (
    Chebyshev.interpolate(lambda t: scaled_excess(3 / t - 3) / t**2, 6, [0, 1])
    .convert(kind=Polynomial)
    .coef[::-1]
    .copy()
)


class Question(NamedTuple):
    """What is asked of every profile. Heights are in standard deviations, and lengths in steps."""

    criteria: Criteria  # with the lowest of the levels
    levels: Array  # rows of (least height, least crest)
    weights: Array  # (group, term, lane), with a speed in each lane
    skewness: float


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


@inlined
def _dot(row: Array, z: Array) -> Lanes:
    first = second = splat(0.0)  # two sums, which do not wait for each other
    for c in range(0, row.size - 1, 2):
        first, second = first + load(z, c) * row[c], second + load(z, c + 1) * row[c + 1]
    return first + second + load(z, row.size - 1) * (row[row.size - 1] * (row.size % 2))


@inlined
def _likelihood(draws: Draws, z: Array, lane: int) -> float:
    """The true density over the mixture's, which is the balance heuristic. The lanes here are the components."""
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
    return 1.0 / total(density)


@inlined
def _weights(mix: Array, group: int, fall: float, rise: float) -> Lanes:
    """As `theory.whole_waves.weight`, for the speeds of one group."""
    spread, other = load(mix, 4 * group + OPEN), load(mix, 4 * group + OTHER_SIDE)
    passing = load(mix, 4 * group + OF_FALL) * fall + load(mix, 4 * group + OF_RISE) * rise
    x = absolute(passing) / (spread + 1e-12)
    t, series = 3.0 / (3.0 + minimum(x, 20.0)), splat(_EXCESS[0])
    for n in range(1, _EXCESS.size):
        series = series * t + _EXCESS[n]
    smoothing = (1.0 + other) * spread * (1 / math.sqrt(2 * math.pi)) * exp(-0.5 * x * x) * t * t * series
    return maximum(passing, 0.0) + other * maximum(0.0 - passing, 0.0) + smoothing


@inlined
def _within(low: float, shortest: Lanes, longest: Lanes, high: float, then: Lanes) -> Lanes:
    return if_above(splat(low), shortest, 0.0, if_above(longest, high, 0.0, then))


@inlined
def _may_count(waves: Waves, criteria: Criteria, fall: Lanes) -> Lanes:
    """1 or 0. A new criterion is one more line here."""
    met = if_above(fall, 0.0, 1.0, 0.0)
    met = if_above(splat(criteria.min_height), waves.height, 0.0, met)
    met = if_above(splat(criteria.min_crest), waves.crest, 0.0, met)
    met = if_above(splat(criteria.min_steepness), waves.steepness, 0.0, met)
    met = _within(criteria.shortest_half, waves.half_length, waves.half_length, criteria.longest_half, met)
    return _within(criteria.shortest, waves.shortest, waves.longest, criteria.longest, met)


@inlined
def _tally(question: Question, draws: Draws, z: Array, found: Array, lane: int, partial: Array) -> float:
    """Adds one wave to the sums of each level that it meets. Returns the first speed's term at the middle level."""
    levels, likelihood, steering = question.levels.shape[0], _likelihood(draws, z, lane), 0.0
    for group in range(question.weights.shape[0]):
        term = likelihood * _weights(question.weights, group, found[_FALL, lane], found[_RISE, lane])
        store(found, _TERM, term)
        square = term * term
        normal = if_above(square, 1e-18, square, 0.0)  # or its own square would be a slow subnormal number
        for level in range(levels):
            if found[_HEIGHT, lane] >= question.levels[level, 0] and found[_CREST, lane] >= question.levels[level, 1]:
                row = KINDS * (group * levels + level)
                store(partial, row + SUM, load(partial, row + SUM) + term)
                store(partial, row + SQUARES, load(partial, row + SQUARES) + square)
                store(partial, row + FOURTHS, load(partial, row + FOURTHS) + normal * normal)
                store(partial, row + UNCLOSED, load(partial, row + UNCLOSED) + term * found[_OPEN_ENDED, lane])
                steering = found[_TERM, 0] if group == 0 and level == levels // 2 else steering
    return steering


@entry_point
def sample(
    profiles: Profiles,
    draws: Draws,
    question: Question,
    pool: Array,
    key: np.uint64,
    batches: tuple[int, int],
    sums: Array,
    kept: Array,
) -> int:
    """Adds this range of batches to `sums`, whose rows are (group, level, kind of sum).

    While `kept` has room, it gets a row for each wave that counts: its normals, and then its term. Returns how many.
    """
    keep_small()
    size, criteria, count = draws.shifts.shape[1], question.criteria, 0
    batch = Batch(singles(size, WIDTH), singles(2 * profiles.odd.shape[0] - 1, WIDTH), integers(1), singles(6, WIDTH))
    partial, found = singles(sums.shape[0], WIDTH), singles(7, WIDTH)
    for number in range(batches[0], batches[1]):
        _draw(pool, mixed(key, number), draws.shifts[number % CYCLE], batch.z)
        fall = load(batch.z, 0) * profiles.odd[0, 0]
        waves = measure(profiles, batch, fall, int(criteria.in_a_row), question.skewness)
        store(found, _COUNTS, _may_count(waves, criteria, fall))
        store(found, _HEIGHT, waves.height)
        store(found, _CREST, waves.crest)
        store(found, _OPEN_ENDED, waves.unclosed)
        store(found, _FALL, fall)
        store(found, _RISE, _dot(profiles.rise, batch.z))
        for lane in range(WIDTH):
            term = _tally(question, draws, batch.z, found, lane, partial) if found[_COUNTS, lane] else 0.0
            if term > 1e-18 and count < kept.shape[0]:
                for c in range(size):
                    kept[count, c] = batch.z[c, lane]
                kept[count, size], count = term, count + 1
        for row in range(sums.shape[0] if number % _FLUSH == 0 or number == batches[1] - 1 else 0):
            for lane in range(WIDTH):
                sums[row, lane], partial[row, lane] = sums[row, lane] + partial[row, lane], 0.0
    return count
