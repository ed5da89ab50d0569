"""The cases of a Rice integral, from the sea and the arguments that broadcast against it."""

from collections.abc import Sequence

import numpy as np

from ...theory.arrays import Array
from ...theory.sea import Sea
from ..layout import Layout
from ..lines import IN_SPACE, Lines
from .jobs import Integrator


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
