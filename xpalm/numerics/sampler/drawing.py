"""Drawing the normals of one batch from the mixture.

There is no generator with a state. Each batch has a key, and its random numbers follow from that key alone. So a run
gives the same samples however it is cut into calls.
"""

from functools import cache

import numpy as np
from scipy.special import ndtri

from ...theory.arrays import Array
from ..compiled.compiling import helper, inlined, keep_small
from ..compiled.keys import mixed
from ..compiled.lanes import WIDTH, load, load_from, maximum, store
from .mixture_tables import TiltTables
from .profiles import Basis

_KEY_BITS = 64
_MANTISSA_BITS = 53  # of a double
# The table has 2¹⁶ quantiles, which fit the processor's cache. They end at ±4.3, round the shift of a component.
_TABLE_BITS = 16
_STARTS_IN_A_KEY = _KEY_BITS // _TABLE_BITS


@cache
def normal_table() -> Array:
    """The standard normal's quantiles in random order. Any WIDTH in a row, from a random start, serve as one draw."""
    count = 2**_TABLE_BITS
    quantiles = ndtri((np.arange(count) + 0.5) / count)
    shuffled = np.random.default_rng(0).permutation(quantiles)
    return np.append(shuffled, shuffled[:WIDTH]).astype(np.float32)  # so that a draw can run past the end


@inlined
def draw_shifted(normals: Array, table: Array, key: np.uint64, slot_shifts: Array, in_cycle: int) -> None:
    """Fills `normals` with standard normals from the `table`, plus the shifts of this batch of the cycle."""
    shifts = slot_shifts[in_cycle]
    bits = key
    for normal in range(normals.shape[0]):
        if normal % _STARTS_IN_A_KEY == 0:
            bits = mixed(key, normal)
        start = np.int64(bits & np.uint64(2**_TABLE_BITS - 1))
        bits >>= np.uint64(_TABLE_BITS)
        store(normals, normal, load_from(table, start) + load(shifts, normal))


@helper
def add_tilt(normals: Array, lane: int, basis: Basis, tilt: TiltTables, pair_cdf: Array, key: np.uint64) -> None:
    """Draws a pair of points (i, −j), and shifts one lane's normals by the gradient of θc W(i) − θt W(−j)."""
    keep_small()
    uniform = (key >> np.uint64(_KEY_BITS - _MANTISSA_BITS)) * 2.0**-_MANTISSA_BITS

    # The first pair whose cumulative chance is above that, by bisection.
    pair = 0
    last_possible = pair_cdf.size - 1
    while pair < last_possible:
        middle = (pair + last_possible) // 2
        if pair_cdf[middle] > uniform:
            last_possible = middle
        else:
            pair = middle + 1

    points = tilt.edges[-1] - 1
    crest = 1 + pair // points
    trough = 1 + pair % points
    farther = maximum(crest, trough)

    on_crest = np.float32(tilt.crest_theta)
    on_trough = np.float32(tilt.trough_theta)
    odd, odd_ranks, even, even_ranks = basis
    first_even = odd.shape[1]
    for column in range(odd_ranks[farther]):
        normals[column, lane] += on_crest * odd[crest, column] + on_trough * odd[trough, column]
    for column in range(even_ranks[farther]):
        normals[first_even + column, lane] += on_crest * even[crest, column] - on_trough * even[trough, column]
