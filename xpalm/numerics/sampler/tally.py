"""From a list of waves to the sums of their terms, for every course and every level at once.

A wave's term is its weight from the kernel times a course's Palm weight. The lanes of the vectors here are courses.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ...theory.arrays import Array
from ...theory.normal import scaled_excess
from ..compiled.compiling import entry_point, inlined, keep_small
from ..compiled.lanes import WIDTH, Lanes, absolute, exp, if_above, load, maximum, minimum, splat, store
from ..whole_cases import Levels
from .palm_weights import PalmWeights

# A term that matters is about 1. The squares of those below this would be slow subnormal numbers in single precision.
NEGLIGIBLE_TERM = 1e-18
_LARGEST_EXPONENT = 16  # of two, in a weight; the fourth power must stay far below 2¹²⁸
_LEAST_OPEN_PART = 1e-30  # against dividing by 0

# For a standard normal U and x ≥ 0,  E[(U − x)⁺] = φ(x) t² × a polynomial in t = 3 / (3 + x).  It is good to 1e-4.
_EXCESS_SCALE = 3.0
_EXCESS_DEGREE = 6
_EXCESS_ENDS = 20.0  # an x at which φ(x) is 0 in single precision


def _excess_coefficients() -> Array:
    """Of that polynomial, from the highest power down."""

    def exact(t: Array) -> Array:
        return scaled_excess(_EXCESS_SCALE / t - _EXCESS_SCALE) / t**2

    fit = Chebyshev.interpolate(exact, _EXCESS_DEGREE, domain=[0, 1])
    return fit.convert(kind=Polynomial).coef[::-1].copy()


_EXCESS = _excess_coefficients()


class Sums(NamedTuple):
    """Over the samples of a run. Each is as (course, level), or as (stratum, course, level)."""

    terms: Array
    squares: Array  # of the terms, for the variance
    fourths: Array  # their fourth powers, for the variance of the variance
    unclosed: Array  # the terms of the unclosed waves alone

    @classmethod
    def zeros(cls, shape: tuple[int, ...]) -> "Sums":
        return cls(*np.zeros((len(cls._fields), *shape)))

    @classmethod
    def stacked(cls, of_strata: Sequence["Sums"]) -> "Sums":
        return cls(*(np.array(of_each) for of_each in zip(*of_strata, strict=True)))

    def plus(self, other: "Sums") -> "Sums":
        return Sums(*(own + more for own, more in zip(self, other, strict=True)))

    def with_terms_times(self, factor: Array | float) -> "Sums":
        return Sums(self.terms * factor, self.squares * factor**2, self.fourths * factor**4, self.unclosed * factor)


# Of a group of WIDTH courses: the coefficients of their `PalmWeights`, and their `Sums` at one level.
_COEFFICIENTS = np.dtype([(name, np.float32, (WIDTH,)) for name in ("of_fall", "of_rise", "open_part")])
_SUMS = np.dtype([(name, np.float32, (WIDTH,)) for name in Sums._fields])


@inlined
def _palm_weights(coefficients: Any, both_sides: bool, fall: float, rise: float) -> Lanes:
    """E[a⁺] or E|a| of `PalmWeights`, for one wave. With m the mean of a, s its open part and x = |m| / s,

    E[a⁺] = m⁺ + s E[(U − x)⁺],        E|a| = |m| + 2 s E[(U − x)⁺].
    """
    mean = load(coefficients.of_fall, 0) * fall + load(coefficients.of_rise, 0) * rise
    open_part = load(coefficients.open_part, 0)
    x = absolute(mean) / (open_part + _LEAST_OPEN_PART)

    t = _EXCESS_SCALE / (_EXCESS_SCALE + minimum(x, _EXCESS_ENDS))
    polynomial = splat(_EXCESS[0])
    for power in range(1, _EXCESS.size):
        polynomial = polynomial * t + _EXCESS[power]

    of_mean = absolute(mean) if both_sides else maximum(mean, 0.0)
    sides = 2.0 if both_sides else 1.0
    return of_mean + sides * open_part * (1 / math.sqrt(2 * math.pi)) * exp(-0.5 * x * x) * t * t * polynomial


@entry_point
def _tally(found: Array, heights: Array, crests: Array, coefficients: Array, both_sides: bool, sums: Array) -> None:
    """Adds each wave to the sums of the highest level that it meets, and of that level only.

    `heights` and `crests` are as (level,), `coefficients` as (group,), and `sums` as (level, group).
    """
    keep_small()
    for number in range(found.size):
        wave = found[number]
        levels_met = 0
        while levels_met < heights.size and wave.height >= heights[levels_met] and wave.crest >= crests[levels_met]:
            levels_met += 1
        if levels_met == 0 or wave.weight < NEGLIGIBLE_TERM:
            continue

        for group in range(coefficients.size):
            term = wave.weight * _palm_weights(coefficients[group], both_sides, wave.fall, wave.rise)
            square = if_above(term, NEGLIGIBLE_TERM, term, 0.0) * term
            fourth = if_above(square, NEGLIGIBLE_TERM, square, 0.0) * square

            own = sums[levels_met - 1, group]
            store(own.terms, 0, load(own.terms, 0) + term)
            store(own.squares, 0, load(own.squares, 0) + square)
            store(own.fourths, 0, load(own.fourths, 0) + fourth)
            store(own.unclosed, 0, load(own.unclosed, 0) + term * wave.unclosed)


def tallied(found: Array, levels: Levels, weights: PalmWeights) -> Sums:
    """The sums as (course, level). They are made in single precision, so give some thousand waves at a time.

    Parameters
    ----------
    found
        Waves, of the type `kernel.FOUND`.
    levels
        In σ. Each is at least as strict as the one before.
    weights
        Of the courses.
    """
    courses = weights.scale.size
    groups = math.ceil(courses / WIDTH)

    # Where the mixture is poorly aimed, the weights' fourth powers would overflow. A power of two changes no digit.
    _, exponent = math.frexp(found["weight"].max(initial=0))
    unit = 2.0 ** max(exponent - _LARGEST_EXPONENT, 0)
    coefficients = np.zeros(groups, _COEFFICIENTS)
    coefficients["of_fall"].flat[:courses] = weights.of_fall / unit
    coefficients["of_rise"].flat[:courses] = weights.of_rise / unit
    coefficients["open_part"].flat[:courses] = weights.open_part / unit

    # With skewness a crest can lie below 0, so a level of 0 must not act as a bound.
    heights = np.where(levels.heights > 0, levels.heights, -np.inf)
    crests = np.where(levels.crests > 0, levels.crests, -np.inf)
    by_highest_level = np.zeros((levels.size, groups), _SUMS)
    _tally(found, heights, crests, coefficients, weights.both_sides, by_highest_level)

    def of_courses(name: str) -> Array:
        """A wave that meets a level meets all those before it."""
        own = by_highest_level[name].reshape(levels.size, -1)[:, :courses]
        return own[::-1].cumsum(axis=0, dtype=float)[::-1].T

    return Sums(*map(of_courses, Sums._fields)).with_terms_times(unit * weights.scale[:, None])
