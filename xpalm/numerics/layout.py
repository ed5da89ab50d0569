"""From broadcast arguments to flat cases and back."""

import math
from collections.abc import Sequence

import numpy as np

from ..theory.arrays import Array

Shape = tuple[int, ...]

CASES = 0  # the number of the first group


class Layout:
    """Sorts the axes of a broadcast into groups. An axis belongs to the one group whose arrays vary along it.

    The first group, the cases, also takes every axis that several groups share. Within a case, the other groups are
    independent of each other, which is what lets a kernel share its work over them.

    Parameters
    ----------
    groups
        For each group, the shapes of its arrays. The methods know a group by its place in this list.

    Examples
    --------
    Five seas, three speeds and four heights make five cases, each with three speeds and four heights:

    >>> layout = Layout([(5, 1, 1)], [(3, 1)], [(4,)])
    >>> layout.flat(np.zeros((3, 1)), group=1).shape
    (5, 3)

    If each sea has a speed of its own, that axis is shared, and each case has one speed:

    >>> layout = Layout([(5, 1)], [(5, 1)], [(4,)])
    >>> layout.flat(np.zeros((5, 1)), group=1).shape
    (5, 1)
    """

    def __init__(self, *groups: Sequence[Shape]) -> None:
        self.shape = np.broadcast_shapes(*(shape for group in groups for shape in group))
        axes = range(len(self.shape))
        group_shapes = [np.broadcast_shapes((1,) * len(axes), *group) for group in groups]

        self._group_of_axis = []
        for axis in axes:
            varying = [group for group, shape in enumerate(group_shapes) if shape[axis] != 1]
            self._group_of_axis.append(varying[0] if len(varying) == 1 else CASES)
        self._axes_by_group = sorted(axes, key=lambda axis: self._group_of_axis[axis])

    def _shape_of(self, *groups: int) -> Shape:
        """The broadcast's shape, with 1 on the axes of all other groups."""
        return tuple(size if own in groups else 1 for size, own in zip(self.shape, self._group_of_axis, strict=True))

    def _size_of(self, group: int) -> int:
        return math.prod(self._shape_of(group))

    def flat(self, array: Array, group: int = CASES) -> Array:
        """An array of this group, as (case, member of the group). One of the cases' own comes as (case,)."""
        by_group = np.broadcast_to(array, self._shape_of(CASES, group)).transpose(self._axes_by_group)
        if group == CASES:
            return by_group.reshape(self._size_of(CASES))
        return by_group.reshape(self._size_of(CASES), -1)

    def whole(self, array: Array) -> Array:
        """An array that may vary along every axis of three groups, as (case, member of group 1, member of group 2)."""
        by_group = np.broadcast_to(array, self.shape).transpose(self._axes_by_group)
        return by_group.reshape(self._size_of(CASES), self._size_of(1), self._size_of(2))

    def restored(self, flat: Array, groups: Sequence[int]) -> Array:
        """Back in the arguments' shape, from the axes (case, *groups). The groups must be in ascending order."""
        shape = self._shape_of(CASES, *groups)
        by_group = flat.reshape([shape[axis] for axis in self._axes_by_group])
        return by_group.transpose(np.argsort(self._axes_by_group).astype(int))
