"""Quasi-random standard normals: Sobol points, digitally shifted anew for each replicate."""

from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import ndtri

from ...theory.arrays import Array
from ..compiled.compiling import helper, inlined, keep_small
from ..compiled.keys import mixed
from ..compiled.lanes import WIDTH, Lanes, log, shifted_uniform, splat, store
from .conditioning import FIRST_NORMAL
from .factor import MOST_DIRECTIONS

POINTS = 2048
_BITS = 23


def _quantile_series() -> Array:
    """Φ⁻¹((1 + x) / 2) / x as a polynomial in −log(1 − x²) / 8 − 1. Good to 2e-5 for every x of 23 bits."""

    def ratio(t: Array) -> Array:
        x = np.sqrt(-np.expm1(-8 * (t + 1)))
        return ndtri((1 + x) / 2) / x

    return Chebyshev.interpolate(ratio, 10).convert(kind=Polynomial).coef[::-1].astype(np.float32)


_SERIES = _quantile_series()


@cache
def sobol_table() -> Array:
    """Sobol points as integers, arranged as (batch, dimension, lane)."""
    from scipy.stats import qmc

    uniform = qmc.Sobol(2 * MOST_DIRECTIONS, rng=0).random(POINTS)
    integers = (uniform * 2**_BITS).astype(np.uint32).reshape(POINTS // WIDTH, WIDTH, -1)
    return np.ascontiguousarray(integers.transpose(0, 2, 1))


@inlined
def _normal(x: Lanes) -> Lanes:
    t = log((1.0 - x) * (1.0 + x)) * -0.125 - 1.0
    value = splat(_SERIES[0])
    for n in range(1, _SERIES.size):
        value = value * t + _SERIES[n]
    return value * x


@helper
def draw(sobol: Array, key: np.uint64, batch: int, shifts: Array, z: Array) -> None:
    """Fills `z` (column, lane) with the given batch of the replicate `key`. Batches must be drawn in order."""
    keep_small()
    within = batch % sobol.shape[0]
    if within == 0:
        key = mixed(key, batch)
        for c in range(FIRST_NORMAL, z.shape[0]):
            shifts[c] = mixed(key, c) >> np.uint64(64 - _BITS)
    for c in range(FIRST_NORMAL, z.shape[0]):
        store(z, c, _normal(shifted_uniform(sobol, within * sobol.shape[1] + c - FIRST_NORMAL, shifts[c])))
