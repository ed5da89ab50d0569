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
from ..compiled.lanes import WIDTH, Lanes, absolute, exp, if_above, load, load_from, maximum, splat, store, total
from ..compiled.scratch import doubles, integers, singles
from .profiles import Profiles
from .shifts import Mixture
from .walk import Batch, Waves, measure

SUM, SQUARES, UNCLOSED = range(3)
OF_FALL, OF_RISE, OPEN, OTHER_SIDE = range(4)  # a weight is E[a⁺ + OTHER_SIDE × a⁻], for this mix a of the three
_POOL_BITS = 16
_GOLDEN = (math.sqrt(5) - 1) / 2
_FLUSH = 256  # batches that single precision sums without loss
# E[(U − x)⁺] / φ(x) over t², as a polynomial in t = 1 / (1 + x / 3). Good to 1e-4.
_EXCESS = (
    Chebyshev.interpolate(lambda t: scaled_excess(3 / t - 3) / t**2, 6, [0, 1]).convert(kind=Polynomial).coef[::-1]
)


class Question(NamedTuple):
    """What is asked of every profile. Heights are in standard deviations, and lengths in steps."""

    criteria: Criteria  # its height and crest are not used here
    levels: Array  # rows of (least height, least crest)
    weights: Array  # one row for each speed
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
        store(z, c, load_from(pool, np.int64(bits & np.uint64(2**_POOL_BITS - 1))) + shift[c])


@inlined
def _dot(row: Array, z: Array) -> Lanes:
    first = second = splat(0.0)  # two sums, which do not wait for each other
    for c in range(0, row.size - 1, 2):
        first, second = first + load(z, c) * row[c], second + load(z, c + 1) * row[c + 1]
    return first + second + load(z, row.size - 1) * (row[row.size - 1] * (row.size % 2))


@inlined
def _likelihood(mixture: Mixture, offsets: Array, z: Array) -> Lanes:
    """The true density over the mixture's, which is the balance heuristic."""
    density = splat(1e-26)
    for k in range(offsets.size):
        density = density + exp(_dot(mixture.shifts[k], z) + offsets[k])
    return 1.0 / density


@inlined
def _weight(mix: Array, fall: Lanes, rise: Lanes) -> Lanes:
    """As `theory.whole_waves.weight`."""
    passing = mix[OF_FALL] * fall + mix[OF_RISE] * rise
    weight = maximum(passing, 0.0) + mix[OTHER_SIDE] * maximum(0.0 - passing, 0.0)
    if mix[OPEN] > 0:
        x = absolute(passing) * (1 / mix[OPEN])
        t, series = 3.0 / (3.0 + x), splat(_EXCESS[0])
        for n in range(1, _EXCESS.size):
            series = series * t + _EXCESS[n]
        weight = (
            weight + (1 + mix[OTHER_SIDE]) * mix[OPEN] / math.sqrt(2 * math.pi) * exp(-0.5 * x * x) * t * t * series
        )
    return weight


@inlined
def _within(low: float, shortest: Lanes, longest: Lanes, high: float, then: Lanes) -> Lanes:
    return if_above(splat(low), shortest, 0.0, if_above(longest, high, 0.0, then))


@inlined
def _of_the_right_shape(waves: Waves, criteria: Criteria, fall: Lanes) -> Lanes:
    """1 or 0. A new criterion is one more line here."""
    met = if_above(fall, 0.0, 1.0, 0.0)
    met = if_above(splat(criteria.min_steepness), waves.steepness, 0.0, met)
    met = _within(criteria.shortest_half, waves.half_length, waves.half_length, criteria.longest_half, met)
    return _within(criteria.shortest, waves.shortest, waves.longest, criteria.longest, met)


@inlined
def _high_enough(waves: Waves, level: Array, then: Lanes) -> Lanes:
    return if_above(splat(level[0]), waves.height, 0.0, if_above(splat(level[1]), waves.crest, 0.0, then))


@inlined
def _tally(question: Question, waves: Waves, likelihood: Lanes, fall: Lanes, rise: Lanes, partial: Array) -> None:
    for speed in range(question.weights.shape[0]):
        weighted = likelihood * _weight(question.weights[speed], fall, rise)
        for level in range(question.levels.shape[0]):
            term, row = (
                _high_enough(waves, question.levels[level], weighted),
                3 * (speed * question.levels.shape[0] + level),
            )
            store(partial, row + SUM, load(partial, row + SUM) + term)
            store(partial, row + SQUARES, load(partial, row + SQUARES) + term * term)
            store(partial, row + UNCLOSED, load(partial, row + UNCLOSED) + term * waves.unclosed)


@entry_point
def sample(
    profiles: Profiles,
    mixture: Mixture,
    question: Question,
    pool: Array,
    key: np.uint64,
    first: int,
    last: int,
    sums: Array,
    kept: Array,
) -> None:
    """Adds the batches from `first` to `last` to the flat `sums`, which are (speed, level, SUM or SQUARES or UNCLOSED).

    If `kept` has room, as (batch, row, lane), it gets the normals and the first speed's term at the middle level.
    """
    keep_small()
    size, offsets = mixture.shifts.shape[1], doubles(1, mixture.shares.size)[0]
    for k in range(offsets.size):
        offsets[k] = math.log(mixture.shares[k]) - mixture.rarity
        for c in range(size):
            offsets[k] -= 0.5 * mixture.shifts[k, c] ** 2
    batch = Batch(singles(size, WIDTH), singles(2 * profiles.odd.shape[0] - 1, WIDTH), integers(1), singles(6, WIDTH))
    partial = singles(sums.size, WIDTH)
    for number in range(first, last):
        # The components take turns by the golden ratio from a random start, so each gets very nearly its share.
        k, turn = 0, (mixed(key, -2) / 2.0**64 + number * _GOLDEN) % 1
        while k < offsets.size - 1 and turn > mixture.shares[k]:
            k, turn = k + 1, turn - mixture.shares[k]
        _draw(pool, mixed(key, number), mixture.shifts[k], batch.z)
        fall, rise = load(batch.z, 0) * profiles.odd[0, 0], _dot(profiles.rise, batch.z)
        waves = measure(profiles, batch, fall, int(question.criteria.in_a_row), question.skewness)
        likelihood = _of_the_right_shape(waves, question.criteria, fall) * _likelihood(mixture, offsets, batch.z)
        _tally(question, waves, likelihood, fall, rise, partial)
        if kept.size:
            for c in range(size):
                store(kept[number - first], c, load(batch.z, c))
            term = likelihood * _weight(question.weights[0], fall, rise)
            store(kept[number - first], size, _high_enough(waves, question.levels[question.levels.shape[0] // 2], term))
        for row in range(sums.size if number % _FLUSH == 0 or number == last - 1 else 0):
            sums[row] += total(load(partial, row))
            store(partial, row, splat(0.0))
