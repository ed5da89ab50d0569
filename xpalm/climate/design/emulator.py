"""A regression that stands in for a costly estimator, learnt from the records that it has been asked about.

A record's counts are described by its *marks*: the levels at which they are 100, 10 and so on. The logarithm of
each mark is taken as linear in the record's *features*. For a sea's crests that holds to under 1 %. Where it holds
badly, the regression's own errors say so, and more records are computed.
"""

from itertools import chain, combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.falling import count_at
from .counter import in_parts
from .sums import SEVERITY
from .survey import Survey

MARKS = np.array([100, 10, 1, 0.1, SEVERITY, 1e-3, 1e-4])
OF_ONE_WAVE, OF_SEVERITY = MARKS.tolist().index(1), MARKS.tolist().index(SEVERITY)

_LEAST_SHARE = 0.005  # of a band, so that an empty one has a logarithm
_HIGH_SEAS = 0.9  # are those whose Hs is above this quantile
_ROUND_OFF = 1e-3  # a smaller deviation of a logarithm or a share is no true one
_MOST_MULTIPLIED = 12  # of the chief numbers; more would give more features than records
_WILDEST = 4.0  # standard deviations, at which a feature is clipped before it is multiplied by another
_RIDGES = (1e-3, 1e-2, 1e-1, 1.0)  # penalties on the squared coefficients, of which the best is taken
_ORIGINS = (0.2, 1.0, 10.0)  # that are tried, in ranges of the known severities below the mildest
_LOWEST_MARK = 0.05  # of the usual severity is the floor
_MOVES = 30  # of the marks that lie below it, each followed by a new fit; they settle within that many
_RECORDS_AT_ONCE = 2**14
_LEAST_WEIGHT = 0.05  # of a mild record, beside one of the usual severity
_LEAST_ERROR = 0.004  # of a mark's logarithm; the estimator's own sampling is no better


def _scaled(columns: list[Array], is_high: Array) -> list[Array]:
    """To a mean of 0 and a deviation of 1 in the high seas, unless they vary far more in the others."""
    deviations = [max(own[is_high].std(), 0.2 * own.std(), _ROUND_OFF) for own in columns]
    return [(own - own[is_high].mean()) / deviation for own, deviation in zip(columns, deviations, strict=True)]


def features_of(survey: Survey, changes: Array) -> Array:
    """As (record, feature): a constant, the chief numbers of each record, their products, and the finer numbers.

    `changes` are the columns of `Changes`.
    """
    hs = np.maximum(survey.hs, 0.01 * survey.hs.max() + 1e-30)
    is_high = hs >= np.quantile(hs, _HIGH_SEAS)
    frequency, squared_frequency = np.log(np.maximum(survey.frequencies, 1e-6)).T
    bandwidth = squared_frequency - 2 * frequency
    angles = np.linspace(0, 2 * np.pi, survey.sides.shape[1], endpoint=False, dtype=np.float32)
    harmonics = [survey.sides @ wave(order * angles) for order in (1, 2) for wave in (np.cos, np.sin) if angles.size]

    chief = _scaled([np.log(hs), frequency, bandwidth, *harmonics, *changes.T], is_high)
    finer = _scaled([hs, *np.log(survey.bands + _LEAST_SHARE).T, *survey.sides.T], is_high)
    tame = [np.clip(own, -_WILDEST, _WILDEST) / 2 for own in chief[:_MOST_MULTIPLIED]]
    pairs = list(combinations_with_replacement(tame, 2))

    features = np.ones((hs.size, 1 + len(chief) + len(finer) + len(pairs)), np.float32, order="F")
    for place, column in enumerate(chain(chief, finer, (one * other for one, other in pairs)), 1):
        features[:, place] = column
    return features


def _counts_at(heights: Array) -> Array:
    """`MARKS` for each record, unless it has fewer waves at all. Then its first marks have the height 0.

    ln N is linear in h². With h₁ and h₂ the next two marks, the count at 0 is 10^(h₁² / (h₂² − h₁²)) times that at h₁.
    That is at most ten times, or there would be one more mark above 0.
    """
    if np.all(heights[:, 0] > 0):
        return MARKS
    first = np.minimum(np.count_nonzero(heights == 0, axis=1), MARKS.size - 2)[:, None]
    low, high = (np.take_along_axis(heights, place, 1) ** 2 for place in (first, first + 1))
    at_the_origin = MARKS[first] * (MARKS[0] / MARKS[1]) ** (low / np.maximum(high - low, low + 1e-300))
    return np.where(heights == 0, np.minimum(at_the_origin, MARKS), MARKS)


class Guess(NamedTuple):
    """The marks of all the records, in logarithms of their height above `origin`."""

    origin: float
    floor: float  # the logarithm below which a mark is taken to lie at the origin
    logarithms: Array  # as (record, mark)
    errors: Array  # the standard deviation about them, as (mark,)
    strangeness: Array  # 1 for a record like those that are known, and more for others; as (record,)

    def marks(self, records: Array | slice, deviations: Array | float = 0.0) -> Array:
        """As (record, mark), raised by so many standard deviations. They never fall from one to the next."""
        logarithms = self.logarithms[records] + np.reshape(deviations, (-1, 1)) * self.errors
        rising = np.minimum.accumulate(logarithms[:, ::-1], axis=1)[:, ::-1]
        return self.origin + np.where(rising > self.floor, np.exp(np.minimum(rising, 100.0, dtype=float)), 0)

    def mark(self, place: int, deviations: Array | float = 0.0) -> Array:
        """One of them for all the records, in little memory."""
        raised = np.broadcast_to(deviations, len(self.logarithms))
        parts = in_parts(len(self.logarithms), _RECORDS_AT_ONCE)
        return np.concatenate([self.marks(part, raised[part])[:, place].copy() for part in parts])

    def counts(self, records: Array, levels: Array, deviations: Array | float = 0.0) -> Array:
        """As (record, level). None is above the first of `MARKS`."""
        heights = self.marks(records, deviations) - self.origin
        return count_at(heights, _counts_at(heights), np.maximum(levels - self.origin, 1e-30))


class _Regression(NamedTuple):
    origin: float
    floor: float
    coefficients: Array  # as (feature, mark)
    covariance: Array  # of the coefficients, for errors of 1
    errors: Array  # the root mean square of each record's error when it is left out, as (mark,)
    error_in_levels: float  # of the severity


def _regression(features: Array, marks: Array, weights: Array, origin: float, ridge: float) -> _Regression:
    """Weighted ridge regression. Leaving a record out divides its residual by 1 − its leverage.

    Of a mark below the floor, little more is known. It is put well below, or at its own prediction if that is lower.
    """
    usual = np.average(marks[:, OF_SEVERITY], weights=weights) - origin
    floor = np.log(_LOWEST_MARK * usual)
    is_below, well_below = marks - origin <= _LOWEST_MARK * usual, floor - 1
    targets = np.where(is_below, well_below, np.log(np.maximum(marks - origin, 1e-300)))

    weighted = features * weights[:, None]
    penalty = np.diag(np.append(1e-9, np.full(features.shape[1] - 1, ridge)))  # none on the constant
    covariance = np.linalg.inv(features.T @ weighted + penalty)
    solving = covariance @ weighted.T
    for _ in range(_MOVES if is_below.any() else 0):
        targets = np.where(is_below, np.minimum(features @ (solving @ targets), well_below), targets)
    coefficients = solving @ targets

    leverage = np.sum(features * solving.T, axis=1)
    left_out = (targets - features @ coefficients) / np.maximum(1 - leverage, 1e-3)[:, None]
    # A mark that is below the floor, and is predicted so, says nothing of the error.
    counted = weights[:, None] * (~is_below | (targets - left_out > floor))
    errors = np.sqrt(np.sum(counted * left_out**2, axis=0) / np.maximum(counted.sum(axis=0), 1e-9))
    return _Regression(origin, floor, coefficients, covariance, errors, usual * errors[OF_SEVERITY])


def guessed(features: Array, known: Array, marks: Array, lowest: float) -> Guess:
    """`marks` are (record, mark) for the places `known` in `features`. `lowest` is the lowest level there is."""
    severity = marks[:, OF_SEVERITY]
    mildest, worst = severity.min(), severity.max()
    extent = max(worst - mildest, 1e-6 * abs(worst), 1e-30)
    usual = max(np.quantile(severity, 0.75) - mildest, _LOWEST_MARK * extent)
    weights = np.clip(((severity - mildest) / usual) ** 2, _LEAST_WEIGHT, 1)

    # Waves are in proportion to the sea, from 0. A level may also have a datum, or be a logarithm.
    origins = {max(lowest, mildest - below * extent) for below in _ORIGINS} | {min(lowest, mildest - 1e-9 * extent)}
    origins = {min(origin, worst - 0.5 * extent) for origin in origins}
    own = features[known].astype(float)
    tried = [_regression(own, marks, weights, origin, ridge) for origin in sorted(origins) for ridge in _RIDGES]
    best = min(tried, key=lambda regression: regression.error_in_levels)

    covariance, leverage = best.covariance.astype(np.float32), np.empty(len(features), np.float32)
    for part in in_parts(len(features), _RECORDS_AT_ONCE):
        leverage[part] = np.sum(features[part] @ covariance * features[part], axis=1)
    least_error = _LEAST_ERROR * min(1, 1.5 * extent / (worst - best.origin))
    errors, strangeness = np.maximum(best.errors, least_error), np.sqrt(1 + np.maximum(leverage, 0))
    return Guess(best.origin, best.floor, features @ best.coefficients.astype(np.float32), errors, strangeness)
