"""Spikes: one or a few samples that leave a smooth curve and return to it."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.dispersion import GRAVITY
from .edges import ABRUPT, Edges, are_sheer
from .runs import Runs, runs_of, taken
from .scales import Scales

FEW = 3  # samples
IMPOSSIBLE = 2 * GRAVITY  # m/s². A front may rise with more, but the water behind it does not fall so
_WILD = 8.0  # standard deviations, or 2 Hs. The Draupner crest has 6.2

_CLUSTER = 8  # samples, which a spike may span at most
_BESIDE_A_GAP = 2 * ABRUPT  # one edge must show what otherwise two do


def _beyond_both(highest: Array, lowest: Array, before: Array, after: Array) -> Array:
    """How far something goes beyond both its neighbours. A front only goes from the one's level to the other's."""
    return np.fmax(highest - np.fmax(before, after), np.fmin(before, after) - lowest)


class Excursions(NamedTuple):
    """Runs of samples that leave the curve at one edge, stand out, and return at another."""

    runs: Runs
    first: Edges
    last: Edges
    size: Array  # m beyond both neighbours


def excursions(scales: Scales, edges: Edges, abruptness: float) -> Excursions:
    """The short ones that begin and end with at least this abruptness."""
    first, last = edges.where(edges.leaving > abruptness), edges.where(edges.returning > abruptness)
    following = np.searchsorted(last.place, first.place + 2)
    has_end = following < last.place.size
    first, last = first.where(has_end), last.where(following[has_end])
    runs = Runs(first.place + 1, last.place)

    inside = taken(scales.samples, np.minimum(runs.start[:, None] + np.arange(_CLUSTER), runs.stop[:, None] - 1))
    highest, lowest = np.fmax.reduce(inside, axis=1), np.fmin.reduce(inside, axis=1)
    size = _beyond_both(highest, lowest, scales.samples[first.place], scales.samples[last.place])
    found = (runs.length <= _CLUSTER) & (size > np.minimum(np.abs(first.bend), np.abs(last.bend)) / 2)
    return Excursions(runs.where(found), first.where(found), last.where(found), size[found])


def between_edges(scales: Scales, edges: Edges, seconds: float) -> Runs:
    """The abrupt excursions that have no body.

    One with two sloping flanks has the shape of a crest, and is taken for one if water could fall so far in the time.
    """
    runs, first, last, size = excursions(scales, edges, ABRUPT)
    if not size.size:
        return runs
    leaves_sheer, returns_sheer = are_sheer(scales, first, 1), are_sheer(scales, last, -1)
    is_sheer = np.where(runs.length <= FEW, leaves_sheer | returns_sheer, leaves_sheer & returns_sheer)
    time_to_fall = seconds * (runs.length + 1) / 2
    return runs.where(is_sheer | (size > IMPOSSIBLE * time_to_fall**2 / 2))


def beside_gaps(scales: Scales, edges: Edges) -> Runs:
    """Spikes whose other edge is hidden by a gap, or by the end of the record."""
    if not np.any(np.maximum(edges.leaving, edges.returning) > _BESIDE_A_GAP):
        return Runs.none()
    starts, stops = [], []
    for inward, abruptness in ((1, edges.leaving), (-1, edges.returning)):
        own = edges.where(abruptness > _BESIDE_A_GAP)
        missing = np.isnan(taken(scales.samples, own.place[:, None] + inward * np.arange(1, FEW + 2)))
        is_near = missing.any(axis=1)  # but never at once, or there would be no bend
        edge, length = own.place[is_near], missing[is_near].argmax(axis=1)
        starts.append(edge + 1 if inward > 0 else edge - length)
        stops.append(starts[-1] + length)
    return Runs(np.concatenate(starts), np.concatenate(stops))


def between_gaps(scales: Scales) -> Runs:
    """Spikes among a few samples that have a gap on both sides. They are judged by the samples beyond the gaps."""
    if not scales.has_gaps:
        return Runs.none()
    measured = runs_of(~np.isnan(scales.samples))
    are_islands = measured.length <= FEW
    if not are_islands.any():
        return Runs.none()
    islands = measured.where(are_islands)
    before = np.repeat(np.append(-1, measured.stop[:-1] - 1)[are_islands], islands.length)
    after = np.repeat(np.append(measured.start[1:], scales.samples.size)[are_islands], islands.length)

    places = islands.places()
    values = scales.samples[places]
    excursion = _beyond_both(values, values, taken(scales.samples, before), taken(scales.samples, after))
    steps_away = np.minimum(places - before, after - places)
    reach = ABRUPT * max(scales.usual_roughness, scales.usual_step / 2) * steps_away
    found = places[excursion > np.minimum(reach, _WILD * scales.deviation)]
    return Runs(found, found + 1)
