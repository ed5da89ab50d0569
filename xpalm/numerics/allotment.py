"""What a pooled answer asks of its records."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..theory.arrays import Array


class Allotment(NamedTuple):
    """Its arrays broadcast against the estimator's probability."""

    allowance: Array  # the variance that an entry may have, per unit of its probability; NaN where it is not wanted
    rtol: Array  # about the relative error that this comes to
    seeds: Array  # one for each record, so that their errors are independent
    surveyed: Array  # for the mean of a costly by-product: 1 over its chance where a record is drawn for that, else 0

    @property
    def wanted(self) -> Array:
        return ~np.isnan(self.allowance)

    def records(self) -> Iterator[tuple[tuple[slice, ...], int]]:
        """The slices and the seed of each record of which anything is wanted."""
        within = tuple(axis for axis, size in enumerate(self.seeds.shape) if size == 1)
        for at in np.argwhere(np.broadcast_to(self.wanted.any(axis=within, keepdims=True), self.seeds.shape)):
            index = tuple(slice(None) if axis in within else slice(n, n + 1) for axis, n in enumerate(at))
            yield index, int(self.seeds[tuple(at)])
