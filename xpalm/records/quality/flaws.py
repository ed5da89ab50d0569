"""What is wrong with each sample, and which are doubtful."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from . import impossible, jumps, spikes
from .edges import ABRUPT, ODD, Edges, are_sheer, find_edges
from .held import find_held
from .runs import Runs, runs_of
from .scales import Scales

_BEYOND_A_BUOY = 6.0  # standard deviations, or 1.5 Hs. A Gaussian sea has one such crest in 66 million
_MOST_PASSES = 12  # a large spike hides a smaller one beside it until it is gone


class Flaw(IntEnum):
    NONE = 0
    GAP = 1
    SPIKE = 2
    STUCK = 3
    BY_HAND = 4


class Findings(NamedTuple):
    flaws: Array  # the `Flaw` of each sample
    doubted: Array  # whether it is kept although it looks like one


def gaps_only(samples: Array) -> Findings:
    return Findings(np.isnan(samples) * np.int8(Flaw.GAP), np.zeros(samples.size, bool))


def _checks(scales: Scales, edges: Edges | None, seconds: float) -> Iterator[list[Runs]]:
    """What each round of checks finds. Those that drop the fewest samples come first."""
    if edges:
        yield [spikes.between_edges(scales, edges, seconds), spikes.beside_gaps(scales, edges)]
        yield [impossible.needles(scales, seconds), impossible.zigzags(scales, edges, seconds)]
        sheer = jumps.find_jumps(edges)
        yield [jumps.plateaus(sheer, seconds), jumps.shifted(scales, sheer, seconds)]
    yield [spikes.between_gaps(scales), impossible.splashes(scales.samples, seconds)]


def _spikes(scales: Scales, edges: Edges | None, seconds: float) -> Array:
    """The places of those that the first round to find any finds."""
    for found in _checks(scales, edges, seconds):
        if any(runs.start.size for runs in found):
            return np.concatenate([runs.places() for runs in found])
    return np.empty(0, int)


def _doubted(scales: Scales, edges: Edges) -> Array:
    """The places of what is almost a spike, and of the jumps that are left. The corner of a sharp crest is neither."""
    jumps_away = (edges.leaving > ABRUPT) & are_sheer(scales, edges, 1)
    jumps_back = (edges.returning > ABRUPT) & are_sheer(scales, edges, -1)
    almost = spikes.excursions(scales, edges, ODD).runs
    return np.concatenate([almost.places(), edges.place[jumps_away | jumps_back]])


def _name_held_spikes(flaws: Array, repeats: Runs) -> None:
    """A false value that is repeated is one fault: a spike if it is brief, and otherwise stuck."""
    repeats = repeats.where(flaws[repeats.start - 1] == Flaw.SPIKE)
    are_brief = repeats.length < spikes.FEW
    flaws[repeats.where(are_brief).places()] = Flaw.SPIKE
    flaws[repeats.start[~are_brief] - 1] = Flaw.STUCK


def too_far_out(samples: Array) -> Array:
    """For a buoy, whose filter turns a lost fix or a blow into a smooth wave. In a basin such a wave may be real."""
    known = samples[~np.isnan(samples)]
    return np.abs(samples - known.mean()) > _BEYOND_A_BUOY * known.std() if known.size else np.zeros(samples.size, bool)


def find_flaws(samples: Array, seconds: float) -> Findings:
    """For samples this many `seconds` apart."""
    flaws, doubted = gaps_only(samples)
    scales = Scales(samples)
    held = find_held(scales, seconds)
    if held.any():
        flaws[held] = Flaw.STUCK
        scales = scales.without(flaws)

    for _ in range(_MOST_PASSES):
        edges = find_edges(scales)
        places = _spikes(scales, edges, seconds)
        if not places.size:
            break
        flaws[places[flaws[places] == Flaw.NONE]] = Flaw.SPIKE
        scales = scales.without(flaws)
    else:
        edges = find_edges(scales)

    if held.any():
        _name_held_spikes(flaws, runs_of(held))
    if edges:
        doubted[_doubted(scales, edges)] = True
    return Findings(flaws, doubted)
