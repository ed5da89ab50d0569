"""What a pooled answer asks of its records. `engine.pooling.lottery` decides that, and an estimator obeys it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..theory.arrays import Array


class Allotment(NamedTuple):
    """Its arrays broadcast against the estimator's probability, each of whose numbers is an *entry*."""

    allowance: Array  # the variance that an entry may have, per unit of its probability. Read it only where `wanted`
    rtol: Array  # about the relative error that this comes to
    seeds: Array  # one for each record, so that their errors are independent; its other axes have the size 1
    # For the pooled mean of a costly by-product, such as the skewness, which is computed for a random few records.
    # This is a record's weight in that mean: 1 over its chance if it is among them, and else 0.
    surveyed: Array

    @property
    def wanted(self) -> Array:
        """The entries that the pool has drawn. It gives the others no allowance, which is NaN."""
        return ~np.isnan(self.allowance)

    def records(self) -> Iterator[tuple[tuple[slice, ...], int]]:
        """For each record of which anything is wanted: the slices that pick its entries, and its seed."""
        axes_within_a_record = tuple(axis for axis, size in enumerate(self.seeds.shape) if size == 1)
        is_wanted = self.wanted.any(axis=axes_within_a_record, keepdims=True)

        for position in np.argwhere(np.broadcast_to(is_wanted, self.seeds.shape)):
            slices = tuple(
                slice(None) if axis in axes_within_a_record else slice(index, index + 1)
                for axis, index in enumerate(position)
            )
            yield slices, int(self.seeds[tuple(position)])
