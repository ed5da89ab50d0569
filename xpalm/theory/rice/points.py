"""Quasi-random standard normals: Sobol points, digitally shifted anew for each replicate."""

from functools import cache

import numpy as np
from scipy.special import ndtri

from ..arrays import Array
from .compiling import helper
from .conditioning import FIRST_NORMAL
from .factor import MOST_DIRECTIONS
from .lanes import WIDTH

POINTS = 2048
_BITS = 13


@cache
def tables() -> tuple[Array, Array]:
    """Sobol points as integers (batch, dimension, lane), and the normal value that each integer stands for."""
    from scipy.stats import qmc

    uniform = qmc.Sobol(2 * MOST_DIRECTIONS, rng=0).random(POINTS)
    integers = (uniform * 2**_BITS).astype(np.uint16).reshape(POINTS // WIDTH, WIDTH, -1)
    normals = ndtri((np.arange(2**_BITS) + 0.5) / 2**_BITS)
    return np.ascontiguousarray(integers.transpose(0, 2, 1)), (normals / normals.std()).astype(np.float32)


@helper
def mixed(key: np.uint64, number: int) -> np.uint64:
    """A new key from a key and a number, by the SplitMix64 finaliser."""
    x = key + (np.uint64(number) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@helper
def draw(sobol: Array, normals: Array, key: np.uint64, batch: int, shifts: Array, z: Array) -> None:
    """Fills `z` (column, lane) with the given batch of the replicate `key`. Batches must be drawn in order."""
    within = batch % sobol.shape[0]
    if within == 0:
        key = mixed(key, batch)
        for c in range(FIRST_NORMAL, z.shape[0]):
            shifts[c] = mixed(key, c) >> np.uint64(64 - _BITS)
    for c in range(FIRST_NORMAL, z.shape[0]):
        shift = shifts[c]
        for lane in range(WIDTH):
            z[c, lane] = normals[np.uint16(sobol[within, c - FIRST_NORMAL, lane] ^ shift)]
