"""Quasi-random standard normals: Sobol points, with a new random digital shift for each replicate.

A digital shift combines each coordinate with a random number by exclusive or. Every point is then uniform, so the
estimate has no bias, and the points together keep their even spread.
"""

from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import ndtri

from ...theory.arrays import Array
from ..compiled.compiling import helper, inlined, keep_small
from ..compiled.keys import mixed
from ..compiled.lanes import WIDTH, Lanes, load, log, shifted_uniform, splat, store
from .conditioning import FIRST_NORMAL
from .factorisation import MOST_DIRECTIONS

_POINTS = 2048  # in the table, which takes 4 MB. A longer run goes through them again, with a new shift
_BITS = 23  # of a coordinate: as many as single precision holds, and as `shifted_uniform` expects
_KEY_BITS = 64
_HALF_RANGE = 8.0  # −log(1 − u²) stays below twice this for every u of 23 bits
_DEGREE = 10  # of the series below, which is then good to 2e-5


def _quantile_series() -> Array:
    """Φ⁻¹((1 + u) / 2) / u as a polynomial in t = −log(1 − u²) / 8 − 1, with the highest power first.

    u is uniform on (−1, 1). The logarithm takes out the quantile's singularities, and t lies in [−1, 1].
    """

    def ratio(t: Array) -> Array:
        u = np.sqrt(-np.expm1(-_HALF_RANGE * (t + 1)))
        return ndtri((1 + u) / 2) / u

    return Chebyshev.interpolate(ratio, _DEGREE).convert(kind=Polynomial).coef[::-1].astype(np.float32)


_SERIES = _quantile_series()


@cache
def sobol_table() -> Array:
    """Scrambled Sobol points as integers, arranged as (batch, dimension, sample). They do not depend on the seed."""
    from scipy.stats import qmc

    uniform = qmc.Sobol(2 * MOST_DIRECTIONS, rng=0).random(_POINTS)
    integers = (uniform * 2**_BITS).astype(np.uint32).reshape(_POINTS // WIDTH, WIDTH, -1)
    return np.ascontiguousarray(integers.transpose(0, 2, 1))


@inlined
def _series_at(t: Lanes) -> Lanes:
    series = splat(_SERIES[0])
    for n in range(1, _SERIES.size):
        series = series * t + _SERIES[n]
    return series


@helper
def draw(sobol: Array, key: np.uint64, batch: int, shifts: Array, normals: Array) -> None:
    """Fills `normals`, as (column, sample), with one batch of the replicate that has this `key`.

    `shifts`, as (column,), keeps the digital shift from one call to the next. So batches must be drawn in order.
    """
    keep_small()
    batches_in_table, dimensions, _ = sobol.shape
    in_table = batch % batches_in_table
    if in_table == 0:
        key_of_pass = mixed(key, batch)
        for column in range(FIRST_NORMAL, normals.shape[0]):
            shifts[column] = mixed(key_of_pass, column) >> np.uint64(_KEY_BITS - _BITS)

    # Each normal is Φ⁻¹((1 + u) / 2), in two passes. The processor overlaps short steps far better than one long one.
    first_row = in_table * dimensions - FIRST_NORMAL
    for column in range(FIRST_NORMAL, normals.shape[0]):
        u = shifted_uniform(sobol, first_row + column, shifts[column])
        store(normals, column, log((1.0 - u) * (1.0 + u)))
    for column in range(FIRST_NORMAL, normals.shape[0]):
        u = shifted_uniform(sobol, first_row + column, shifts[column])
        t = load(normals, column) * (-1 / _HALF_RANGE) - 1.0
        store(normals, column, _series_at(t) * u)
