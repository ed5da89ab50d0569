"""What the closed forms of slope and velocity have in common."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .arrays import Array


class Distribution(NamedTuple):
    cdf: Array
    sf: Array
    pdf: Array


def solve(function: Callable[..., Array], low: Array, high: Array, *parameters: Array) -> Array:
    """The root of function(x, *parameters) between `low` and `high`, elementwise. NaN in gives NaN out."""
    from scipy.optimize.elementwise import find_root  # slow to import

    arrays = np.broadcast_arrays(low, high, *parameters)
    finite = np.logical_and.reduce([np.isfinite(a) for a in arrays])
    low, high, *rest = (a[finite] for a in arrays)
    root = np.full(finite.shape, np.nan)
    if finite.any():
        found = find_root(function, (low, high), args=tuple(rest), tolerances={"xrtol": 1e-13, "fatol": 0})
        root[finite] = np.where(found.success, found.x, np.nan)
    return root
