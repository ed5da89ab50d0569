"""From a list of waves to sums, for every course and every level at once."""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ...theory.arrays import Array
from ...theory.criteria import Wave
from ...theory.normal import scaled_excess
from ..compiled.compiling import entry_point, inlined, keep_small
from ..compiled.lanes import WIDTH, Lanes, absolute, exp, if_above, load, maximum, minimum, splat, store

# The kinds of sum: of the terms, of their squares and fourth powers, and of the terms of waves that are not closed.
SUM, SQUARES, FOURTHS, UNCLOSED, KINDS = range(5)
POWERS = np.array([1, 2, 4, 1])  # of the terms, in each kind
_LARGEST_EXPONENT = 16  # of two, in a weight
# A course's mix. Its weight is E[a⁺ + OTHER_SIDE × a⁻], for a = OF_FALL × fall + OF_RISE × rise + OPEN × a unit normal.
OF_FALL, OF_RISE, OPEN, OTHER_SIDE, _TERMS = range(5)
HEIGHT, CREST = Wave._fields.index("height"), Wave._fields.index("crest")
# E[(U − x)⁺] / φ(x) over t², as a polynomial in t = 1 / (1 + x / 3). Good to 1e-4.
_EXCESS = (
    Chebyshev.interpolate(lambda t: scaled_excess(3 / t - 3) / t**2, 6, [0, 1])
    .convert(kind=Polynomial)
    .coef[::-1]
    .copy()
)


@inlined
def _weights(mixes: Array, group: int, fall: float, rise: float) -> Lanes:
    """As `theory.whole_waves.weight`, for the courses of one group."""
    spread, other = load(mixes, _TERMS * group + OPEN), load(mixes, _TERMS * group + OTHER_SIDE)
    passing = load(mixes, _TERMS * group + OF_FALL) * fall + load(mixes, _TERMS * group + OF_RISE) * rise
    x = absolute(passing) / (spread + 1e-30)
    t, series = 3.0 / (3.0 + minimum(x, 20.0)), splat(_EXCESS[0])
    for n in range(1, _EXCESS.size):
        series = series * t + _EXCESS[n]
    smoothing = (1.0 + other) * spread * (1 / math.sqrt(2 * math.pi)) * exp(-0.5 * x * x) * t * t * series
    return maximum(passing, 0.0) + other * maximum(0.0 - passing, 0.0) + smoothing


@entry_point
def _tally(found: Array, levels: Array, mixes: Array, sums: Array) -> None:
    """Adds each wave to the sums of the highest level that it meets.

    `mixes` is (group, term, lane) with a course in each lane, and the rows of `sums` are (level, group, kind).
    """
    keep_small()
    groups = mixes.shape[0]
    for number in range(found.size):
        row, met = found[number], 0
        while met < len(levels) and row.wave[HEIGHT] >= levels[met, 0] and row.wave[CREST] >= levels[met, 1]:
            met += 1
        if met == 0 or row.weight < 1e-18:
            continue
        for group in range(groups):
            term = row.weight * _weights(mixes, group, row.fall, row.rise)
            # Smaller ones would have slow subnormal numbers for their powers.
            square = if_above(term, 1e-18, term, 0.0) * term
            fourth = if_above(square, 1e-18, square, 0.0) * square
            at = KINDS * ((met - 1) * groups + group)
            store(sums, at + SUM, load(sums, at + SUM) + term)
            store(sums, at + SQUARES, load(sums, at + SQUARES) + square)
            store(sums, at + FOURTHS, load(sums, at + FOURTHS) + fourth)
            store(sums, at + UNCLOSED, load(sums, at + UNCLOSED) + term * row.unclosed)


def tallied(found: Array, levels: Array, mixes: Array) -> Array:
    """The sums as (course, level, kind). They are made in single precision, so give some thousand waves at a time.

    Parameters
    ----------
    found
        Waves, of the type `kernel.FOUND`.
    levels
        Rows of (least height, least crest). Each is at least as strict as the one before.
    mixes
        As (course, term).
    """
    groups = -(-len(mixes) // WIDTH)
    by_lane = np.zeros((groups * WIDTH, _TERMS), np.float32)
    by_lane[: len(mixes)] = mixes
    # Where the mixture is poorly aimed, the weights' fourth powers would overflow. A power of two changes no digit.
    unit = 2.0 ** max(math.frexp(found["weight"].max(initial=0))[1] - _LARGEST_EXPONENT, 0)
    by_lane[:, :OTHER_SIDE] /= unit
    sums = np.zeros((len(levels), groups, KINDS, WIDTH), np.float32)
    _tally(found, levels, by_lane.reshape(groups, WIDTH, _TERMS).swapaxes(1, 2).copy(), sums.reshape(-1, WIDTH))
    at_least = np.cumsum(sums[::-1], axis=0, dtype=float)[::-1] * unit ** POWERS[:, None]
    return at_least.transpose(1, 3, 0, 2).reshape(-1, len(levels), KINDS)[: len(mixes)]
