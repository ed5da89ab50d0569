"""Cutting a series into storms, and the chance that a storm brings a wave over a level."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .arrays import Array


class Storms(NamedTuple):
    """Places in a series, each as (storm,). Every record belongs to a storm, however slight that is."""

    starts: Array
    peaks: Array

    def of_records(self, records: Array) -> Array:
        """The storm that each of these places lies in."""
        return np.searchsorted(self.starts, records, side="right") - 1


def _highest_between(values: Array, starts: Array, stops: Array) -> Array:
    """max(values[start:stop]) for each pair, and −∞ where that is empty."""
    highest = np.maximum.reduceat(np.append(values, -np.inf), np.column_stack([starts, stops]).ravel())[::2]
    return np.where(starts < stops, highest, -np.inf)


def peaks_of(seconds: Array, severity: Array, separation: float) -> Array:
    """The places of the records that are the most severe within `separation` on either side. Of equals, the first."""
    is_cut_off = np.diff(seconds) >= separation
    tops_the_last = np.append(True, (severity[1:] > severity[:-1]) | is_cut_off)
    tops_the_next = np.append((severity[:-1] >= severity[1:]) | is_cut_off, True)
    tops = np.flatnonzero(tops_the_last & tops_the_next)

    first = np.searchsorted(seconds, seconds[tops] - separation, side="right")
    last = np.searchsorted(seconds, seconds[tops] + separation, side="left")
    before, after = _highest_between(severity, first, tops), _highest_between(severity, tops + 1, last)
    return tops[(severity[tops] > before) & (severity[tops] >= after)]


def cut(seconds: Array, severity: Array, separation: float) -> Storms:
    """Two storms part at a gap of `separation` or more, or else at the mildest record between their peaks.

    Parameters
    ----------
    seconds
        The distinct times of the records, ascending, as (record,).
    severity
        Anything that is greater where the waves are worse, as (record,).
    """
    peaks = peaks_of(seconds, severity, separation)
    follows_a_gap = np.diff(seconds, prepend=seconds[0]) >= separation
    lull = np.where(follows_a_gap, -np.inf, severity)
    starts = [peak + 1 + lull[peak + 1 : following + 1].argmin() for peak, following in pairwise(peaks)]
    return Storms(np.array([0, *starts]), peaks)


def chance_of_any(expected_waves: Array) -> Array:
    """Waves are taken as Poisson within a storm: P = 1 − exp(−N), where N is the sum of rate × time."""
    return -np.expm1(-expected_waves)
