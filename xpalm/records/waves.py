"""The down-crossing waves of one segment."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from ..theory.arrays import Array
from .bands import interpolated
from .quality.runs import runs_of
from .segments import Segment

_LEAD_IN = 4  # times the fall of its crest. The first wave of a sea is at most three times that from the start
_BORDER = 2  # samples, by which two segments may differ on the place of a crest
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


def _bounds(segment: Segment, surface: Array, finer: int) -> Array:
    """The points between waves, in order: the down-crossings, and the middle of each hole."""
    above = surface > 0
    crossings = np.flatnonzero(above[:-1] & ~above[1:])
    exact = crossings + surface[crossings] / (surface[crossings] - surface[crossings + 1]).astype(float)
    if segment.is_flawless:
        return exact
    near = crossings // finer + np.array([[-1], [0], [1]])
    is_real = ~segment.holes.take(near, mode="clip").any(axis=0)  # the others are at a hole's brink, or ripples in it
    holes = runs_of(segment.holes)
    middles = np.clip((holes.start + holes.stop) * finer / 2 - 0.5, 0, surface.size - 1.5)
    return np.sort(np.append(exact[is_real], middles))


def _first_highest(levels: Array, firsts: Array) -> Array:
    """The place of the highest of `levels` in each group. A group runs from one of `firsts` to the next."""
    highest = np.repeat(np.maximum.reduceat(levels, firsts), np.append(firsts[1:], levels.size) - firsts)
    places = np.flatnonzero(levels == highest)
    return places[places.searchsorted(firsts)]


def _find_waves(segment: Segment, surface: Array, finer: int) -> Waves:
    """All that were read for the segment, whole or not. `surface` is its level with `finer` points for each sample."""
    between = _bounds(segment, surface, finer)
    points, levels = _turns(surface)
    first_turns = np.append(0, points.searchsorted(between, "right"))
    highest = _first_highest(levels, first_turns)

    def in_samples(fine_points: Array) -> Array:
        return (fine_points + 0.5) / finer - 0.5

    # Wave n runs from bound n to the next. The first and the last lack a crossing.
    bounds = np.concatenate([[-1], in_samples(between), [segment.level.size]])
    top, crest = in_samples(points[highest]), levels[highest]
    if between.size and _follows_still_water(segment, top[0], bounds[1], crest[0]):
        bounds[0] = 0
    offset = segment.cut.read.start
    return Waves(
        start=bounds[:-1] + offset,
        stop=bounds[1:] + offset,
        top=top + offset,
        crest=crest,
        trough=np.minimum.reduceat(levels, first_turns),
        is_cut_off=(bounds[:-1] < 0) | (bounds[1:] > segment.level.size - 1),
        has_hole=_touching(segment.holes, bounds),
        bridged=_touching(segment.bridged, bounds),
        doubted=_touching(segment.doubted, bounds),
    )


def with_waves(segments: Iterable[Segment]) -> Iterator[tuple[Segment, Waves]]:
    """Each segment of one gauge, in order, with the waves whose crests lie in it.

    Two segments may place a crest on either side of their border. So near it, one goes on where the other stopped.
    """
    taken_until = -np.inf
    for segment, waves in _with_all_waves(segments):
        start, stop = segment.cut.own.start - 0.5, segment.cut.own.stop - 0.5
        first = np.clip(taken_until, start - _BORDER, start + _BORDER)
        own = waves.where(slice(*waves.top.searchsorted([first, stop])))
        taken_until = own.stop[-1] if own.stop.size else stop
        yield segment, own


def _with_all_waves(segments: Iterable[Segment]) -> Iterator[tuple[Segment, Waves]]:
    """Those of one length are interpolated a few at a time, which is faster."""
    for size, alike in groupby(segments, key=lambda segment: segment.level.size):
        while batch := list(islice(alike, max(_SAMPLES_IN_A_BATCH // size, 1))):
            surfaces, finer = interpolated(np.array([one.level for one in batch]), batch[0].band, batch[0].step)
            for segment, surface in zip(batch, surfaces, strict=True):
                yield segment, _find_waves(segment, surface, finer)
