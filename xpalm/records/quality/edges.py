"""Edges: bends at which a record leaves a smooth curve, or returns to one.

A bend alone says little. The Draupner wave has one of 21 standard deviations, and in a basin every wave has such bends.
But a crest has a body, so the water beside its sharpest bend is steep and bent too. Beside a spike it is ordinary. So a
bend is measured against the roughness on one side of it:

    abruptness = |bend| / max(the usual roughness, |the bends there|, 0.3 |the steps there|)
"""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .scales import STEPS_WEIGHT, Scales

_SIDE = np.array([[1], [2]])  # the neighbours that make up a side
_SHEER = 0.6  # of an edge's bend, which the next bend must undo

ODD = 2.5
"""The abruptness from which a bend is an edge."""

ABRUPT = 4.0
"""That from which two edges bound a spike. `benchmarks/quality.py` shows what it catches and keeps."""


class Edges(NamedTuple):
    """In order of time."""

    place: Array  # of the sample that still lies on the smooth curve
    bend: Array  # m. Positive if the samples off the curve lie above it
    leaving: Array  # the abruptness against the samples before
    returning: Array  # and against those after

    def where(self, chosen: Array) -> "Edges":
        return Edges(self.place[chosen], self.bend[chosen], self.leaving[chosen], self.returning[chosen])


def _roughness(scales: Scales, bends_at: Array, steps_at: Array) -> Array:
    """The places are (neighbour, edge). Missing neighbours do not count."""
    bends = np.abs(scales.bend_at(bends_at))
    steps = np.abs(scales.step_from(steps_at))
    return np.fmax.reduce(np.fmax(bends, STEPS_WEIGHT * steps), axis=0, initial=scales.usual_roughness)


def find_edges(scales: Scales) -> Edges | None:
    """None in a quiet stretch, which most are."""
    if scales.is_quiet:
        return None
    sizes = np.abs(scales.bends)
    place = np.flatnonzero(sizes > ODD * scales.usual_roughness)
    before, after = place - _SIDE, place + _SIDE
    leaving = sizes[place] / _roughness(scales, before, before)
    returning = sizes[place] / _roughness(scales, after, after - 1)
    edges = Edges(place, scales.bends[place], leaving, returning)
    are_odd = np.maximum(leaving, returning) > ODD
    return edges.where(are_odd) if are_odd.any() else None


def are_sheer(scales: Scales, edges: Edges, inward: int) -> Array:
    """Whether the record is off its curve within one step. `inward` is 1 where it leaves, and -1 where it returns."""
    return -scales.bend_at(edges.place + inward) / edges.bend > _SHEER
