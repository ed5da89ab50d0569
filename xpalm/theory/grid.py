"""The bands and sectors that a spectrum's axes stand for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array

_HOLE = 1.5  # a gap this many times wider than both its neighbours is the outside of a sector


def band_edges(freq: Array) -> Array:
    """Edges of the bands around ascending frequencies. Their differences are `np.gradient(freq)`."""
    middles = (freq[1:] + freq[:-1]) / 2
    return np.concatenate([[2 * freq[0] - middles[0]], middles, [2 * freq[-1] - middles[-1]]])


def kept_fraction(edges: Array, cutoff: ArrayLike) -> Array:
    """The part of each band that lies below `cutoff`, on a new last axis."""
    return np.clip((np.asarray(cutoff)[..., None] - edges[:-1]) / np.diff(edges), 0, 1)


def sector_reach(directions: Array) -> tuple[Array, Array]:
    """How many degrees each sector reaches below and above its direction, for ascending directions."""
    if directions.size == 1:
        return np.array([0.5]), np.array([0.5])  # one degree wide, as in wavespectra
    after = np.diff(directions, append=directions[0] + 360)
    hole = after > _HOLE * np.maximum(np.roll(after, 1), np.roll(after, -1))
    before = np.roll(after, 1)
    return np.where(np.roll(hole, 1), after, before) / 2, np.where(hole, before, after) / 2


@dataclass(frozen=True, eq=False)
class Grid:
    """Ascending frequencies in Hz, and ascending directions in degrees that waves come from (None if long-crested)."""

    freq: Array
    directions: Array | None = None

    @cached_property
    def omega(self) -> Array:
        return 2 * np.pi * self.freq

    @cached_property
    def omega_edges(self) -> Array:
        return band_edges(self.omega)

    @cached_property
    def band_widths(self) -> Array:
        """In Hz."""
        return np.gradient(self.freq)

    @cached_property
    def sector_reach(self) -> tuple[Array, Array]:
        """Of a grid with directions."""
        return sector_reach(np.asarray(self.directions))

    @cached_property
    def sector_widths(self) -> Array:
        """In degrees. A long-crested sea has one sector of weight 1."""
        return np.ones(1) if self.directions is None else np.add(*self.sector_reach)

    @cached_property
    def travel(self) -> Array:
        """Where the waves go, in radians clockwise from north."""
        return np.zeros(1) if self.directions is None else np.deg2rad(self.directions - 180)
