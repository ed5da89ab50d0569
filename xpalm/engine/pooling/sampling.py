"""How a series is sampled: which steps between its times are its own, and which are gaps."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array

_SAME_STEP = 0.12  # as a share; clocks jitter, and months differ by a tenth
_STEPS_IN_A_RUN = 3  # equal ones in a row, which dropouts seldom make
_LONGEST_AT_AN_END = 86_400.0  # s; two equal steps up to this length make a run at either end of a series
_LOST_RECORD = 1.5  # times the sampling step: a longer step has lost a record
_TOO_FAR = 3.01  # times the steps beside it: a longer step is not interpolated across
_ALWAYS_BRIDGED = 6 * 3600.0  # s; many forecasts are no finer than this


class Sampling(NamedTuple):
    """For each step between ascending times, in s: its length, and the sampling step before and after it."""

    steps: Array
    before: Array
    after: Array
    is_regular: bool  # the series has a sampling step at all


def _in_runs(steps: Array) -> Array:
    """Which steps belong to a run of equal ones."""
    run = np.cumsum(np.append(0, np.abs(np.diff(steps)) > _SAME_STEP * steps[1:]))
    length = np.bincount(run)[run]
    is_at_an_end = ((run == 0) | (run == run[-1])) & (steps <= _LONGEST_AT_AN_END)
    return (length >= min(_STEPS_IN_A_RUN, steps.size)) | (is_at_an_end & (length > 1))


def sampling_of(seconds: Array) -> Sampling:
    """`seconds` are two or more distinct times in ascending order. The step may change within them."""
    steps = np.diff(seconds)
    regular = np.flatnonzero(_in_runs(steps))
    if not regular.size:
        usual = np.full(steps.size, np.sort(steps)[(steps.size - 1) // 2])
        return Sampling(steps, usual, usual, False)
    places = np.arange(steps.size)
    before = regular[np.maximum(np.searchsorted(regular, places, side="right") - 1, 0)]
    after = regular[np.minimum(np.searchsorted(regular, places), regular.size - 1)]
    return Sampling(steps, steps[before], steps[after], True)


def gaps(seconds: Array) -> Array:
    """For each step between distinct ascending times: whether it is much longer than those beside it."""
    if seconds.size < 3:
        return np.zeros(max(seconds.size - 1, 0), bool)
    steps, before, after, _ = sampling_of(seconds)
    beside = np.fmin(np.append(np.nan, steps[:-1]), np.append(steps[1:], np.nan))
    return (steps > _TOO_FAR * np.max([before, after, beside], axis=0)) & (steps > _ALWAYS_BRIDGED)


def spans(seconds: Array) -> Array | None:
    """The time that each record stands for, in s: half of the step on either side. None if there is no sampling step.

    Beside a gap it is half of the sampling step, so that the gap is nobody's time. The times may be in any order.
    """
    distinct, place = np.unique(seconds, return_inverse=True)
    if distinct.size < 2 or not np.isfinite(distinct).all():
        return None
    steps, before, after, is_regular = sampling_of(distinct)
    if not is_regular:
        return None
    is_gap = steps > _LOST_RECORD * np.maximum(before, after)
    ahead, behind = np.where(is_gap, before, steps), np.where(is_gap, after, steps)
    each = (np.append(behind[0], behind) + np.append(ahead, ahead[-1])) / 2
    if each.max() <= (1 + 2 * _SAME_STEP) * each.min():
        each = np.full(each.size, np.median(each))
    return each[place]
