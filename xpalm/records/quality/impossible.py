"""Faults of any other shape than a plain spike. They are known by doing what water cannot."""

import numpy as np

from ...theory.arrays import Array
from ...theory.dispersion import GRAVITY
from .edges import ABRUPT, Edges, find_edges
from .runs import Runs, runs_of, taken
from .scales import Scales
from .spikes import FEW, IMPOSSIBLE, between_edges

_NEEDLE_SHARE = 0.3  # of the local range. The top sample of the Draupner crest has 0.11
_NEEDLE_REACH = 8  # samples on either side, over which that range is taken
_FEWEST_ZIGZAGS = 5  # large bends. A steep crest that is coarsely sampled has up to four
_ZIGZAG = 1.3  # bends over steps. Noise has 1.7, and a wave with over 4.5 samples in a period has less
_THINNING = 3  # so that a spike of up to FEW samples at one rate is one sample at the next
_LONGEST_THINNED_STEP = 0.3  # s. Three such steps are still a small part of any ocean wave


def needles(scales: Scales, seconds: float) -> Runs:
    """Tips with so far to fall on both sides that gravity could not do it in one step. A corner of water is blunter."""
    least = max(IMPOSSIBLE * seconds**2, ABRUPT * scales.usual_roughness)
    tips = np.flatnonzero(np.abs(scales.bends) > 2 * least)
    into, out_of = scales.steps[tips - 1], scales.steps[tips]
    around = taken(scales.samples, tips[:, None] + np.arange(-_NEEDLE_REACH, _NEEDLE_REACH + 1))
    local_range = np.fmax.reduce(around, axis=1) - np.fmin.reduce(around, axis=1)
    fall = np.minimum(np.abs(into), np.abs(out_of))
    tips = tips[(into * out_of < 0) & (fall > np.maximum(least, _NEEDLE_SHARE * local_range))]
    return Runs(tips, tips + 1)


def _sums(values: Array, runs: Runs) -> Array:
    so_far = np.append(0, np.nancumsum(values))
    return so_far[runs.stop] - so_far[runs.start]


def zigzags(scales: Scales, edges: Edges, seconds: float) -> Runs:
    """Bursts of noise, and spikes too close together to tell apart.

    A boat's wake in a slow record zigzags too. But it obeys gravity, and it begins and ends gradually.
    """
    sizes = np.abs(scales.bends)
    is_large = sizes > ABRUPT * scales.usual_roughness
    calm = runs_of(~is_large)
    is_rough = is_large.copy()
    is_rough[calm.where((calm.length < FEW) & (calm.start > 0) & (calm.stop < sizes.size)).places()] = True
    rough = runs_of(is_rough)
    rough = rough.where(_sums(is_large, rough) >= _FEWEST_ZIGZAGS)
    if not rough.start.size:
        return rough

    does_zigzag = _sums(sizes, rough) > _ZIGZAG * _sums(np.abs(scales.steps), Runs(rough.start - 1, rough.stop))
    defies_gravity = _sums(sizes > GRAVITY * seconds**2, rough) > 0
    begins_abruptly = np.isin(rough.start, edges.place[edges.leaving > ABRUPT])
    ends_abruptly = np.isin(rough.stop - 1, edges.place[edges.returning > ABRUPT])
    return rough.where(does_zigzag & (defies_gravity | begins_abruptly | ends_abruptly))


def splashes(samples: Array, seconds: float) -> Runs:
    """In a fast record a spike may be many samples, and smooth. It shows when the record is thinned out.

    So does a lone wave in still water, but that obeys gravity.
    """
    starts, stops = [np.empty(0, int)], [np.empty(0, int)]
    stride = _THINNING
    while stride * seconds <= _LONGEST_THINNED_STEP * (1 + 1e-6) and samples.size > 2 * stride:
        thinned, thinned_step = Scales(samples[::stride]), stride * seconds
        if edges := find_edges(thinned):
            impossible = edges.where(np.abs(edges.bend) > IMPOSSIBLE * thinned_step**2)
            found = between_edges(thinned, impossible, thinned_step)
            starts.append((found.start - 1) * stride + 1)
            stops.append(found.stop * stride)
        stride *= _THINNING
    return Runs(np.concatenate(starts), np.concatenate(stops))
