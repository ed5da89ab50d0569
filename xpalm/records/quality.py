"""Which samples cannot be trusted. They are judged by their steps and accelerations, and never by their height.

Arrays here have one segment in each row.
"""

import warnings
from enum import IntEnum

import numpy as np

from ..theory.arrays import Array
from ..theory.dispersion import GRAVITY

# In standard deviations of the segment's own steps and accelerations. A Gaussian sea passes 6 once in 5e8 samples, and
# steep measured crests reach 8. Between the two limits of an acceleration, gravity decides.
_STEP, _ACCELERATIONS = 10.0, (8.0, 14.0)
_STUCK_SAMPLES, _STUCK_SECONDS = 5, 2.0  # both must be reached
_ISLAND_SAMPLES = 12  # fewer than these between two spikes are part of one
_MEDIAN_OF_NORMAL = 0.6745  # of its size


class Flaw(IntEnum):
    NONE = 0
    GAP = 1
    SPIKE = 2
    STUCK = 3


def runs(marked: Array) -> tuple[Array, Array]:
    """The flat start and end of each run of marks. None goes on from one row to the next."""
    edges = np.diff(marked, axis=1, prepend=False, append=False)
    row, place = np.nonzero(edges) if marked.any() else np.empty((2, 0), int)
    flat = row * marked.shape[1] + place
    return flat[::2], flat[1::2]


def covered(starts: Array, ends: Array) -> Array:
    """The flat places within these runs."""
    sizes = ends - starts
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def _deviation(sizes: Array) -> Array:
    """From their median, which spikes do not move. Zeros are left out, because coarse or stuck records have many."""
    ordered = np.sort(np.where(sizes > 0, sizes, np.inf)[:, :: max(sizes.shape[1] // 600, 1)], axis=1)
    return np.take_along_axis(ordered, np.isfinite(ordered).sum(axis=1, keepdims=True) // 2, axis=1) / _MEDIAN_OF_NORMAL


def _spikes(steps: Array, seconds: float) -> Array:
    sizes, bends = np.abs(steps), np.abs(np.diff(steps, axis=1))
    usual, spikes = _deviation(bends), np.zeros((steps.shape[0], steps.shape[1] + 1), bool)
    spikes[:, 1:-1] = bends > np.clip(GRAVITY * seconds**2, _ACCELERATIONS[0] * usual, _ACCELERATIONS[1] * usual)
    jumps = sizes > _STEP * _deviation(sizes)
    spikes[:, 1:] |= jumps
    spikes[:, :-1] |= jumps
    if spikes.any():
        starts, ends = runs(~spikes)
        short = ends - starts < _ISLAND_SAMPLES
        spikes.ravel()[covered(starts[short], ends[short])] = True
    return spikes


def flaws(segments: Array, seconds: float) -> Array:
    """The `Flaw` of each sample, for samples this many `seconds` apart."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # infinite samples are gaps
        steps = np.diff(segments, axis=1)
        found = _spikes(steps, seconds) * np.int8(Flaw.SPIKE)
    starts, ends = runs(np.pad(steps == 0, ((0, 0), (0, 1))))
    stuck = ends - starts >= max(_STUCK_SAMPLES - 1, _STUCK_SECONDS / seconds)
    found.ravel()[covered(starts[stuck], ends[stuck] + 1)] = Flaw.STUCK
    found[~np.isfinite(segments)] = Flaw.GAP
    return found
