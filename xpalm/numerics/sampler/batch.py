"""The kernel's working memory for one batch of samples, whose profiles are computed only as far as needed."""

from typing import Any, NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import inlined
from ..compiled.lanes import WIDTH, load, splat, store
from .profiles import Basis

STENCIL = 5  # points round an extremum, which fix a quartic
_CACHE_LINE = 64  # bytes; a vector that straddles two is slower to load

# Lanes can be read or written one by one only in memory, so a value is stored here for that.
STATE = np.dtype(
    [
        ("stencil", np.float32, (STENCIL, WIDTH)),  # the points round each lane's extremum
        ("distances", np.float32, (WIDTH,)),  # a distance from the ship for each lane
        ("computed", np.int64),  # how many points of `surface` are known on each side
    ]
)


class Batch(NamedTuple):
    normals: Array  # z, as (normal, lane)
    surface: Array  # W, as (point, lane) with the ship in the middle
    state: Any  # one record of the type STATE


def aligned_zeros(count: int, dtype: np.dtype[Any]) -> Array:
    """They start on a cache line."""
    size = count * dtype.itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype)


def new_vectors(rows: int) -> Array:
    """As (row, lane)."""
    return aligned_zeros(rows * WIDTH, np.dtype(np.float32)).reshape(rows, WIDTH)


@inlined
def compute_up_to(basis: Basis, batch: Batch, distance: int) -> None:
    """Makes sure that W(±i) = E(i) ± P(i) is known up to this distance from the ship.

    Two points are computed at a time, so that the processor has sums that do not wait for each other.
    """
    normals, surface, state = batch
    ship = surface.shape[0] // 2
    first_even = basis.odd.shape[1]

    while state.computed < distance:
        near = state.computed + 1
        far = near + 1

        near_odd = far_odd = splat(0.0)
        for column in range(basis.odd_ranks[far]):
            normal = load(normals, column)
            near_odd = near_odd + normal * basis.odd[near, column]
            far_odd = far_odd + normal * basis.odd[far, column]

        near_even = far_even = splat(0.0)
        for column in range(basis.even_ranks[far]):
            normal = load(normals, first_even + column)
            near_even = near_even + normal * basis.even[near, column]
            far_even = far_even + normal * basis.even[far, column]

        store(surface, ship + near, near_even + near_odd)
        store(surface, ship - near, near_even - near_odd)
        store(surface, ship + far, far_even + far_odd)
        store(surface, ship - far, far_even - far_odd)
        state.computed = far
