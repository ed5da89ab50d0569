"""Runs of consecutive samples."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array


class Runs(NamedTuple):
    """Each covers `samples[start:stop]`."""

    start: Array
    stop: Array

    @classmethod
    def none(cls) -> "Runs":
        return cls(np.empty(0, int), np.empty(0, int))

    @property
    def length(self) -> Array:
        return self.stop - self.start

    def where(self, chosen: Array) -> "Runs":
        return Runs(self.start[chosen], self.stop[chosen])

    def places(self) -> Array:
        """The index of every sample that they cover, run after run."""
        if not self.start.size:
            return self.start
        length = self.length
        so_far = length.cumsum()
        return (self.stop - so_far).repeat(length) + np.arange(so_far[-1])


def runs_of(marked: Array) -> Runs:
    padded = np.concatenate([[False], marked, [False]])
    changes = (padded[1:] != padded[:-1]).nonzero()[0]
    return Runs(changes[::2], changes[1::2])


def taken(values: Array, places: Array) -> Array:
    """`values[places]`, with NaN for a place beyond either end."""
    inside = (places >= 0) & (places < values.size)
    return np.where(inside, values.take(places, mode="clip"), np.nan)
