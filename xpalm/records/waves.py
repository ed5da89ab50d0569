"""The down-crossing waves of one segment."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from ..theory.arrays import Array
from .bands import interpolated
from .segments import Segment

_LEAD_IN = 4  # times the fall of its crest. The first wave of a sea is at most three times that from the start
_STILL = 0.05  # of its crest
_SAMPLES_IN_A_BATCH = 80_000  # so that its arrays stay in the cache


class Waves(NamedTuple):
    """Places are in samples from the start of the record, and heights in metres from the mean level."""

    start: Array  # the place of its down-crossing
    stop: Array  # and of the next
    top: Array  # the place of its crest
    crest: Array
    trough: Array
    is_cut_off: Array  # by an end of the record or of its burst
    has_hole: Array
    bridged: Array
    doubted: Array

    def where(self, chosen: Array | slice | np.integer) -> "Waves":
        return Waves(*(field[chosen] for field in self))


def joined(parts: Sequence[Waves]) -> Waves:
    return Waves(*map(np.concatenate, zip(*parts, strict=True)))


def _turns(surface: Array) -> tuple[Array, Array]:
    """The points of the local extremes, and their levels by a parabola. The two ends count as extremes."""
    rising = surface[1:] > surface[:-1]
    points = np.flatnonzero(rising[1:] != rising[:-1]) + 1
    before, level, after = (surface[points + side].astype(float) for side in (-1, 0, 1))
    level -= np.square(after - before) / (8 * (before - 2 * level + after))
    return np.concatenate([[0], points, [surface.size - 1]]), np.concatenate([surface[:1], level, surface[-1:]])


def _touching(marked: Array, bounds: Array) -> Array:
    """Whether each wave between these bounds has a marked sample in it, or next to it."""
    if not marked.any():
        return np.zeros(bounds.size - 1, bool)
    places = np.flatnonzero(marked)
    return np.searchsorted(places, bounds[:-1] - 1) < np.searchsorted(places, bounds[1:] + 1)


def _follows_still_water(segment: Segment, top: Array, stop: float, crest: float) -> bool:
    """Whether the first wave is whole although no crossing begins it, as a solitary wave in a flume is."""
    lead_in = segment.level[: max(int(top) // 2, 1)]
    return bool(top > _LEAD_IN * (stop - top) and np.ptp(lead_in) < _STILL * crest and lead_in[0] < _STILL * crest)


def _find_waves(segment: Segment, surface: Array, finer: int) -> Waves:
    """Those whose crests lie in the segment, whole or not. So a wave that spans two segments is found once.

    `surface` is its level with `finer` points for each sample.
    """
    above = surface > 0
    crossings = np.flatnonzero(above[:-1] & ~above[1:])
    if not segment.is_flawless:  # in a hole or at its brink, the surface did not really cross
        near = crossings // finer + np.array([[-1], [0], [1]])
        crossings = crossings[~segment.holes.take(near, mode="clip").any(axis=0)]
    exact = crossings + surface[crossings] / (surface[crossings] - surface[crossings + 1]).astype(float)

    # Wave n runs from bound n to the next. The first and the last lack a crossing.
    points, levels = _turns(surface)
    first_turns = np.append(0, np.searchsorted(points, crossings, "right"))
    crest, trough = np.maximum.reduceat(levels, first_turns), np.minimum.reduceat(levels, first_turns)
    crests = np.flatnonzero(levels == np.repeat(crest, np.append(first_turns[1:], levels.size) - first_turns))
    top = points[crests[np.searchsorted(crests, first_turns)]]

    def in_samples(fine_points: Array) -> Array:
        return (fine_points + 0.5) / finer - 0.5

    bounds = np.concatenate([[-1], in_samples(exact), [segment.level.size]])
    if crossings.size and _follows_still_water(segment, in_samples(top[0]), bounds[1], crest[0]):
        bounds[0] = 0
    offset = segment.cut.read.start
    waves = Waves(
        start=bounds[:-1] + offset,
        stop=bounds[1:] + offset,
        top=in_samples(top) + offset,
        crest=crest,
        trough=trough,
        is_cut_off=(bounds[:-1] < 0) | (bounds[1:] > segment.level.size - 1),
        has_hole=_touching(segment.holes, bounds),
        bridged=_touching(segment.bridged, bounds),
        doubted=_touching(segment.doubted, bounds),
    )
    own = segment.cut.own
    return waves.where(slice(*np.searchsorted(waves.top, [own.start - 0.5, own.stop - 0.5])))


def with_waves(segments: Iterable[Segment]) -> Iterator[tuple[Segment, Waves]]:
    """Each with its waves. Those of one length are interpolated a few at a time, which is three times as fast."""
    for size, alike in groupby(segments, key=lambda segment: segment.level.size):
        while batch := list(islice(alike, max(_SAMPLES_IN_A_BATCH // size, 1))):
            surfaces, finer = interpolated(np.array([one.level for one in batch]), batch[0].band, batch[0].step)
            for segment, surface in zip(batch, surfaces, strict=True):
                yield segment, _find_waves(segment, surface, finer)
