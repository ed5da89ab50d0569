"""A regression that stands in for a costly estimator, learnt from the records that it has been asked about.

A record's counts are described by its *marks*: the levels at which they are 100, 10 and so on. The logarithm of
each mark is taken as linear in the record's *features*. For a sea's crests that holds to under 1 %. Where it holds
badly, the regression's own errors say so, and more records are computed.
"""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.falling import count_at
from .sums import SEVERITY
from .survey import Survey

MARKS = np.array([100, 10, 1, 0.1, SEVERITY, 1e-3, 1e-4])
OF_ONE_WAVE, OF_SEVERITY = 2, 4  # places among them

_LEAST_SHARE = 0.005  # of a band, so that an empty one has a logarithm
_ORDINARY = 0.9  # the features are scaled on the records whose Hs is above this quantile
_WILDEST = 4.0  # standard deviations, at which a feature is clipped before it is multiplied by another
_RIDGES = (1e-3, 1e-2, 1e-1, 1.0)  # penalties on the squared coefficients, of which the best is taken
_ORIGINS = (0.2, 1.0, 10.0)  # that are tried, in ranges of the known severities below the mildest
_LOWEST_MARK = 0.05  # of the usual severity is the floor
_MOVES = 30  # of the marks that lie below it
_LEAST_WEIGHT = 0.05  # of a mild record, beside one of the usual severity
_LEAST_ERROR = 0.004  # of a mark's logarithm; the estimator's own sampling is no better


def _scaled(columns: Array, hs: Array) -> Array:
    ordinary = columns[hs >= np.quantile(hs, _ORDINARY)]
    # A share that never varies in high seas may still do so in others.
    deviation = np.maximum(ordinary.std(axis=0), 0.2 * columns.std(axis=0))
    return (columns - ordinary.mean(axis=0)) / np.maximum(deviation, 1e-3)


def features_of(survey: Survey) -> Array:
    """As (record, feature): a constant, the survey's numbers, and the products of the chief ones."""
    hs = np.maximum(survey.hs, 0.01 * survey.hs.max() + 1e-30)
    mean, mean_square = np.log(np.maximum(survey.frequencies, 1e-6)).T
    angles = 2 * np.pi * np.arange(survey.sides.shape[1]) / max(survey.sides.shape[1], 1)
    turns = [np.cos(angles), np.sin(angles), np.cos(2 * angles), np.sin(2 * angles)] if angles.size else []
    harmonics = [survey.sides @ own.astype(np.float32) for own in turns]
    # Any of them may be an angle in degrees, and a depth may be infinite.
    given = np.clip(survey.circumstances, -1e4, 1e4).T
    others = [*given, *np.cos(np.deg2rad(given)), *np.sin(np.deg2rad(given))]

    chief = _scaled(np.column_stack([np.log(hs), mean, mean_square - 2 * mean, *harmonics, *others[:6]]), hs)
    rest = _scaled(np.column_stack([hs, np.log(survey.bands + _LEAST_SHARE), survey.sides, *others[6:]]), hs)
    tame = np.clip(chief, -_WILDEST, _WILDEST).T / 2
    products = [tame[i] * tame[j] for i, j in combinations_with_replacement(range(len(tame)), 2)]
    return np.column_stack([np.ones(hs.size, np.float32), chief, rest, *products])


def _counts_at(heights: Array) -> Array:
    """`MARKS` for each record, unless it has fewer waves at all. Then its first marks have the height 0.

    Its count there is that of the line through the next two, carried back.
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

    def marks(self, records: Array, deviations: Array | float = 0.0) -> Array:
        """As (record, mark), raised by so many standard deviations. They never fall from one to the next."""
        logarithms = self.logarithms[records] + np.reshape(deviations, (-1, 1)) * self.errors
        rising = np.minimum.accumulate(logarithms[:, ::-1], axis=1)[:, ::-1]
        return self.origin + np.where(rising > self.floor, np.exp(np.minimum(rising, 100.0, dtype=float)), 0)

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
    told = weights[:, None] * (~is_below | (targets - left_out > floor))
    errors = np.sqrt(np.sum(told * left_out**2, axis=0) / np.maximum(told.sum(axis=0), 1e-9))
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

    leverage = np.einsum("rf,rf->r", features @ best.covariance.astype(np.float32), features)
    least_error = _LEAST_ERROR * min(1, 1.5 * extent / (worst - best.origin))
    errors, strangeness = np.maximum(best.errors, least_error), np.sqrt(1 + np.maximum(leverage, 0))
    return Guess(best.origin, best.floor, features @ best.coefficients.astype(np.float32), errors, strangeness)
