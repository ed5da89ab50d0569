"""The density of the mixture at a sample, in its two parts. For compiled code.

A sample is weighted by φ(z) / q(z) with the whole mixture for q, whichever component it was drawn from. That is the
balance heuristic of multiple importance sampling. Both parts here are over φ(z), and times exp(−rarity).
"""

from ...theory.arrays import Array
from ..compiled.compiling import helper, inlined, keep_small
from ..compiled.lanes import Lanes, exp, load, maximum, minimum, splat, store, total
from .mixture_tables import GaussianTables, TiltTables
from .zero_crossings import CREST_SIDE, TROUGH_SIDE

# These keep sums and products within single precision. A wave that counts has exponents near 0, and a density near 1.
_LEAST_EXPONENT = -25.0
_MOST_EXPONENT = 30.0
_LEAST_DENSITY = 1e-26  # about e^−60, where `exp` ends
_MOST_DENSITY = 1e36


@inlined
def density_of_gaussians(gaussians: GaussianTables, normals: Array, sample: int) -> float:
    """Σ exp(offset + μ · z) over the design points, for the z in the lane `sample` of `normals`.

    Only the samples that count need it. So the lanes of the sums here are design points, and not samples.
    """
    shifts, offsets = gaussians
    size = normals.shape[0]
    in_threes = size - size % 3

    density = splat(_LEAST_DENSITY)
    for group in range(offsets.shape[0]):
        row = group * size

        # Three sums, which do not wait for each other.
        first = load(offsets, group)
        second = third = splat(0.0)
        for normal in range(0, in_threes, 3):
            first = first + load(shifts, row + normal) * normals[normal, sample]
            second = second + load(shifts, row + normal + 1) * normals[normal + 1, sample]
            third = third + load(shifts, row + normal + 2) * normals[normal + 2, sample]
        for normal in range(in_threes, size):
            first = first + load(shifts, row + normal) * normals[normal, sample]

        density = density + exp(first + second + third)
    return total(density)


@inlined
def _sum_over_bin(surface: Array, side: int, start: int, end: int, theta: float, centre: float) -> Lanes:
    """Σ exp(θ W − centre) over the distances from `start` to before `end`, on one side."""
    ship = surface.shape[0] // 2
    summed = splat(0.0)
    for distance in range(start, end):
        exponent = load(surface, ship + side * distance) * theta - centre
        summed = summed + exp(minimum(maximum(exponent, _LEAST_EXPONENT), _MOST_EXPONENT))
    return summed


@helper
def density_of_tilt(tilt: TiltTables, surface: Array, trough_sums: Array) -> Lanes:
    """Σ factor × (Σ exp(θc W(i))) × (Σ exp(−θt W(−j))) over the boxes, for every lane. See `exponential_tilting`.

    `surface` must be computed as far as the last bin. `trough_sums` is room for a vector for each bin.
    """
    keep_small()
    edges = tilt.edges
    bins = edges.size - 1
    for number in range(bins):
        start, end = edges[number], edges[number + 1]
        summed = _sum_over_bin(surface, TROUGH_SIDE, start, end, -tilt.trough_theta, tilt.trough_centre)
        store(trough_sums, number, summed)

    density = splat(0.0)
    for number in range(bins):
        of_troughs = splat(0.0)
        for trough_bin in range(bins):
            of_troughs = of_troughs + load(trough_sums, trough_bin) * tilt.factors[number, trough_bin]

        start, end = edges[number], edges[number + 1]
        of_crests = _sum_over_bin(surface, CREST_SIDE, start, end, tilt.crest_theta, tilt.crest_centre)
        density = density + of_troughs * of_crests
    return minimum(density, _MOST_DENSITY)
