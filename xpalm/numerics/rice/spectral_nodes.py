"""A few sinusoids that stand for the whole spectrum over a short distance.

Every covariance is an integral over the wavenumber k of the spectrum times cos(k × lag), for lags up to the
half-length. A composite Gauss rule for the spectrum as weight function does those with far fewer nodes than there are
bins. The bins are gathered into panels, and each panel gets the two-point rule that keeps its first four moments.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import allocating, keep_small, step
from ..compiled.lanes import minimum
from ..lines import BINS, CENTRES
from .workspace import padded, vector

# The fewest panels, at fineness 1, that each measure of `progress_of` is cut into. Empirical.
_PANELS_PER_MEASURE = 4.0
_MEASURES = 3


class SpectralNodes(NamedTuple):
    """The sea as W(y) = Σ amplitude × (ξ cos ky + η sin ky), with standard normals ξ and η for each node.

    Each field is (node,). Nodes of no amplitude fill up the last vector.
    """

    wavenumber: Array  # k, in rad/m
    amplitude: Array  # the root of the node's variance, in m
    frequency: Array  # the mean of ω given k, in rad/s; negative for waves that travel along −y


def progress_of(variance: Array) -> Array:
    """How much of each spectrum lies below each edge of a bin, as (sea, edge), from `variance` as (sea, bin).

    It is the sum of three measures that each run from 0 to 1: the variance, the variance of the slope, and the number
    of bins that hold any. Panels of equal progress thus resolve the peak, the tail, and gaps between wave systems.
    """
    measures = (variance, variance * CENTRES**2, variance > 0)
    in_bin = sum(measure / measure.sum(axis=1, keepdims=True) for measure in measures)

    progress = np.zeros((variance.shape[0], BINS + 1))
    np.cumsum(in_bin, axis=1, out=progress[:, 1:])
    return progress


@step
def _end_of_panel(progress: Array, first: int, per_progress: float, per_edge_squared: float) -> int:
    """The edge that ends the panel which begins at the edge `first`.

    Panels are counted by n(edge) = per_progress × progress + per_edge_squared × edge². One ends where n passes the
    next whole number, which is found by bisection.
    """
    goal = math.floor(per_progress * progress[first] + per_edge_squared * first * first) + 1
    low = first + 1
    high = BINS
    while low < high:
        middle = (low + high) // 2
        if per_progress * progress[middle] + per_edge_squared * middle * middle < goal:
            low = middle + 1
        else:
            high = middle
    return low


@step
def _append_two_point_rule(
    variance: Array, flux: Array, first: int, end: int, top: float, nodes: SpectralNodes, count: int
) -> int:
    """Appends the Gauss rule for the bins from `first` up to `end` to `count` nodes, and returns the new count.

    For a weight function with the mean μ and the central moments c2 and c3, the nodes are μ + s ± √(s² + c2), with
    s = c3 / (2 c2). Wavenumbers are here in units of top / BINS², in which bin i runs from i² to (i + 1)².
    """
    origin = float(first * end)  # near the panel's middle, so that the moments about it do not cancel

    # The moments of order 0 to 3 of the variance, and of order 0 and 1 of the flux. Each is even within a bin.
    m0 = m1 = m2 = m3 = 0.0
    flux0 = flux1 = 0.0
    for i in range(first, end):
        centre = i * (i + 1.0) + 0.5 - origin
        within_bin = (2.0 * i + 1) ** 2 / 12  # the variance of a uniform distribution of the bin's width
        m0 += variance[i]
        m1 += variance[i] * centre
        m2 += variance[i] * (centre * centre + within_bin)
        m3 += variance[i] * centre * (centre * centre + 3 * within_bin)
        flux0 += flux[i]
        flux1 += flux[i] * centre

    if m0 > 0:
        mean = m1 / m0
        c2 = m2 / m0 - mean * mean
        s = (m3 / m0 - 3 * mean * c2 - mean**3) / (2 * c2)
        half_gap = math.sqrt(s * s + c2)
        for side in (-1.0, 1.0):
            from_mean = s + side * half_gap
            nodes.wavenumber[count] = (origin + mean + from_mean) * top / BINS**2
            nodes.amplitude[count] = math.sqrt(m0 * (half_gap - side * s) / (2 * half_gap))
            nodes.frequency[count] = (flux0 + (flux1 - flux0 * mean) * from_mean / c2) / m0  # the regression of ω on k
            count += 1
    return count


@allocating
def spectral_nodes(
    variance: Array, flux: Array, progress: Array, top: float, reach: float, fineness: float
) -> SpectralNodes:
    """The nodes of one sea. At fineness 1, no panel is wider than 1 / `reach` in wavenumber.

    Parameters
    ----------
    variance, flux, progress, top
        One sea's row of `Seas`.
    reach
        The largest |y| at which the nodes will be used, in m. The longest lag is twice that.
    fineness
        The number of panels is in proportion to it.
    """
    keep_small()
    most_panels = minimum(BINS, int(fineness * (_MEASURES * _PANELS_PER_MEASURE + top * reach)) + 2)
    room = padded(2 * most_panels)
    nodes = SpectralNodes(vector(room), vector(room), vector(room))

    count = 0
    first = 0
    while first < BINS:
        end = _end_of_panel(progress, first, fineness * _PANELS_PER_MEASURE, fineness * top * reach / BINS**2)
        count = _append_two_point_rule(variance, flux, first, end, top, nodes, count)
        first = end

    used = padded(count)
    return SpectralNodes(nodes.wavenumber[:used], nodes.amplitude[:used], nodes.frequency[:used])
