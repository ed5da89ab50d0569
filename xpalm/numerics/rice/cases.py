"""The cases of a Rice integral, from the sea and the arguments that broadcast against it."""

from collections.abc import Sequence

import numpy as np

from ...theory.arrays import Array
from ...theory.sea import Sea
from ..layout import Layout
from ..lines import Lines
from .integrator import Integrator

# The groups of `Layout`, after that of the cases.
_SPEEDS = 1
_FIRST_POINTS = 2


class Cases:
    """A broadcast, flattened into cases, speeds and points. Cases with a missing sea or criterion are left out.

    Parameters
    ----------
    speed
        None counts the waves in space.
    criteria
        Arguments of which each value makes a case of its own.
    points
        Arguments whose values share one case's work, such as the heights of a density.

    Attributes
    ----------
    criteria
        Each as (case,).
    points
        Each as (case, its own points).
    wanted
        As (case, speed): False for a missing speed.
    integrator
        For these cases.
    """

    def __init__(
        self,
        sea: Sea,
        speed: Array | None,
        *,
        criteria: Sequence[Array] = (),
        points: Sequence[Array] = (),
        rtol: float,
        seed: int,
    ) -> None:
        given_speeds = np.zeros(()) if speed is None else speed
        case_shapes = [sea.shape, *(values.shape for values in criteria)]
        layout = Layout(case_shapes, [given_speeds.shape], *([values.shape] for values in points))

        has_waves = sea.lambda20 > 0
        usable_seas = np.broadcast_to(has_waves, sea.shape).ravel()
        sea_of_case = layout.flat(sea._numbers)
        flat_criteria = [layout.flat(values) for values in criteria]
        usable = usable_seas[sea_of_case] & ~np.any([np.isnan(values) for values in flat_criteria], axis=0)

        self._layout = layout
        self._usable = usable
        self.criteria = [values[usable] for values in flat_criteria]
        self.points = [layout.flat(values, _FIRST_POINTS + n)[usable] for n, values in enumerate(points)]
        speeds = layout.flat(given_speeds, _SPEEDS)[usable]
        self.wanted = np.isfinite(speeds)

        row_of_sea = np.cumsum(usable_seas) - 1  # only the usable seas get a row of the lines
        self.integrator = Integrator(
            lines=Lines.along((cells, heading) for _, cells, heading in sea._cells(has_waves)),
            sea=row_of_sea[sea_of_case[usable]],
            speeds=np.where(self.wanted, speeds, 0.0),
            in_space=speed is None,
            rtol=rtol,
            seed=seed,
        )

    def restored(self, values: Array) -> Array:
        """From (case, speed), and any axes of the points, to the arguments' shape. What was left out is NaN."""
        point_axes = values.ndim - self.wanted.ndim
        wanted = self.wanted.reshape(self.wanted.shape + (1,) * point_axes)
        full = np.full((self._usable.size, *values.shape[1:]), np.nan)
        full[self._usable] = np.where(wanted, values, np.nan)
        return self._layout.restored(full, (_SPEEDS, *range(_FIRST_POINTS, _FIRST_POINTS + point_axes)))
