"""Stretches that lie off the surface's level: the instrument has locked on to something else, or has been moved.

They begin and end with a jump, which is one step between two smooth curves. A breaking front is a jump too. But it is
lower than its own wave, and the water comes down again gradually.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .edges import ABRUPT, Edges
from .runs import Runs, runs_of
from .scales import Scales

_SURE = 2 * ABRUPT  # much is dropped on the word of these edges
_ALIKE = 0.25  # the share by which a jump back may differ from the jump away
_LONGEST_PLATEAU = 30.0  # s
_A_WAVE_OR_MORE = 20.0  # s


class Jumps(NamedTuple):
    place: Array  # of the first sample after each
    size: Array  # m, upwards


def find_jumps(edges: Edges) -> Jumps:
    are_neighbours = np.diff(edges.place) == 1
    are_opposite = edges.bend[:-1] * edges.bend[1:] < 0
    found = are_neighbours & are_opposite & (edges.leaving[:-1] > _SURE) & (edges.returning[1:] > _SURE)
    return Jumps(edges.place[1:][found], (edges.bend[:-1] - edges.bend[1:])[found] / 2)


def plateaus(jumps: Jumps, seconds: float) -> Runs:
    """From a jump away to the same jump back."""
    starts: list[int] = []
    stops: list[int] = []
    for (start, away), (stop, back) in pairwise(zip(jumps.place, jumps.size, strict=True)):
        is_free = not stops or start > stops[-1]
        if is_free and abs(away + back) < _ALIKE * abs(away) and (stop - start) * seconds <= _LONGEST_PLATEAU:
            starts.append(start)
            stops.append(stop)
    return Runs(np.array(starts, int), np.array(stops, int))


def _shifts_the_level(samples: Array, place: int, reach: int) -> bool:
    """The waves on the two sides of the jump have no level in common."""
    before, after = samples[max(place - reach, 0) : place], samples[place : place + reach]
    are_whole = min(before.size, after.size) == reach
    return are_whole and bool(np.nanmin(after) > np.nanmax(before) or np.nanmax(after) < np.nanmin(before))


def shifted(scales: Scales, jumps: Jumps, seconds: float) -> Runs:
    """After jumps that shift the level, whatever is not at the level that most of the samples have."""
    reach = round(_A_WAVE_OR_MORE / seconds)
    lasting = np.array([_shifts_the_level(scales.samples, place, reach) for place in jumps.place], bool)
    if not lasting.any():
        return Runs.none()
    shifts = np.zeros(scales.samples.size)
    shifts[jumps.place[lasting]] = jumps.size[lasting]
    offsets = np.cumsum(shifts)
    usual = np.quantile(offsets, 0.5, method="lower")
    return runs_of(np.abs(offsets - usual) > np.abs(jumps.size[lasting]).min() / 2)
