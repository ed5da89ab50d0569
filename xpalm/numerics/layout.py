"""From broadcast arguments to flat cases and back."""

from collections.abc import Sequence

import numpy as np

from ..theory.arrays import Array


class Layout:
    """Sorts the axes of a broadcast into groups. An axis belongs to the one group whose arrays vary along it.

    Group 0, the cases, also takes every axis that several groups share. Within a case, the other groups are
    independent of each other, which is what lets the kernel share its work over them.
    """

    def __init__(self, *groups: Sequence[tuple[int, ...]]) -> None:
        self.shape = np.broadcast_shapes(*(shape for group in groups for shape in group))
        spans = [np.broadcast_shapes((1,) * len(self.shape), *group) for group in groups]
        owners = [[g for g, span in enumerate(spans) if span[axis] != 1] for axis in range(len(self.shape))]
        self._owner = [users[0] if len(users) == 1 else 0 for users in owners]
        self._order = sorted(range(len(self.shape)), key=self._owner.__getitem__)

    def _span(self, groups: Sequence[int]) -> tuple[int, ...]:
        return tuple(size if owner in groups else 1 for size, owner in zip(self.shape, self._owner, strict=True))

    def flat(self, array: Array, group: int = 0) -> Array:
        """As (case,) for group 0, else as (case, member of the group)."""
        flat = np.broadcast_to(array, self._span((0, group))).transpose(self._order)
        cases = int(np.prod(self._span((0,))))
        return flat.reshape(cases) if group == 0 else flat.reshape(cases, -1)

    def whole(self, array: Array) -> Array:
        """As (case, member of the first group, member of the second)."""
        sizes = [int(np.prod(self._span((group,)))) for group in range(3)]
        return np.broadcast_to(array, self.shape).transpose(self._order).reshape(sizes)

    def restored(self, flat: Array, groups: Sequence[int]) -> Array:
        """Back in the arguments' shape, from axes (case, *groups) with the groups ascending."""
        span = self._span((0, *groups))
        return flat.reshape([span[axis] for axis in self._order]).transpose(np.argsort(self._order).astype(int))
