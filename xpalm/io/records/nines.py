"""Rows of nines that stand for a missing sample, in files that have no other way to say so."""

import numpy as np

from ...theory.arrays import Array

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999)


def are_marks(values: Array) -> Array:
    """Nines mark a missing sample only far outside the waves, since a record in mm may reach -999."""
    are_nines = np.isin(np.abs(values), _NINES)
    others = values[~are_nines & ~np.isnan(values)]
    if not are_nines.any() or not others.size:
        return np.zeros(values.shape, bool)
    low, high = np.percentile(others, [1, 99])
    return are_nines & ((values < low - 5 * (high - low)) | (values > high + 5 * (high - low)))
