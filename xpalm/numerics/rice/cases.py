"""From broadcast arguments to flat cases and back."""

from collections.abc import Sequence

import numpy as np

from ...theory.arrays import Array
from ...theory.sea import Sea
from .jobs import Integrator
from .lines import IN_SPACE, Lines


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

    def restored(self, flat: Array, groups: Sequence[int]) -> Array:
        """Back in the arguments' shape, from axes (case, *groups) with the groups ascending."""
        span = self._span((0, *groups))
        return flat.reshape([span[axis] for axis in self._order]).transpose(np.argsort(self._order).astype(int))


class Cases:
    """The usable cases of a broadcast. Group 1 is the speeds, and each of `points` is one further group."""

    def __init__(
        self, sea: Sea, speed: Array | None, own: Sequence[Array], *points: Array, rtol: float, seed: int
    ) -> None:
        speed = np.array(IN_SPACE) if speed is None else speed
        self.layout = Layout([sea.shape, *(a.shape for a in own)], [speed.shape], *([a.shape] for a in points))
        usable_sea = np.broadcast_to(sea.lambda20 > 0, sea.shape).ravel()
        sea_of_case = self.layout.flat(sea._numbers)
        flat_own = [self.layout.flat(a) for a in own]
        self._usable = usable_sea[sea_of_case] & ~np.any([np.isnan(a) for a in flat_own], axis=0)
        self.own = [a[self._usable] for a in flat_own]
        self.points = [self.layout.flat(a, 2 + g)[self._usable] for g, a in enumerate(points)]
        speeds = self.layout.flat(speed, 1)[self._usable]
        self.wanted = np.isfinite(speeds)
        along = ((cells, heading) for _, cells, heading in sea._cells(sea.lambda20 > 0))
        row = (np.cumsum(usable_sea) - 1)[sea_of_case[self._usable]]
        self.integrator = Integrator(Lines.along(along), row, np.where(self.wanted, speeds, 0.0), rtol, seed)

    def restored(self, values: Array, *groups: int) -> Array:
        """From (usable case, speed, *groups) to the arguments' shape, with NaN for what could not be computed."""
        wanted = self.wanted.reshape(self.wanted.shape + (1,) * len(groups))
        full = np.full((self._usable.size, *values.shape[1:]), np.nan)
        full[self._usable] = np.where(wanted, values, np.nan)
        return self.layout.restored(full, (1, *groups))
