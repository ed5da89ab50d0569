"""The one record of a whole wave, and the criteria that are predicates on it."""

from typing import Any, NamedTuple

import numpy as np

from .arrays import Array


class Wave(NamedTuple):
    """One crest and one trough between zero crossings. A field is a number, or an array of many waves.

    In a record in time, `wavelength` is the period, and `half_length` the time from trough to crest.
    """

    height: Any
    crest: Any
    trough: Any  # negative
    wavelength: Any  # between the outer crossings
    half_length: Any  # from crest to trough
    steepness: Any  # height / half-length


# Bounds that every wave meets. With skewness, the crest of a ripple can lie just below the mean level.
LEAST = Wave(height=0.0, crest=-np.inf, trough=-np.inf, wavelength=0.0, half_length=0.0, steepness=0.0)
MOST = Wave(*[np.inf] * len(Wave._fields))


def units_of_wave(height: float, length: float) -> Wave:
    """The unit of each field, where heights and lengths have these."""
    return Wave(height, height, height, length, length, height / length)


class Limit(NamedTuple):
    """A critical height at each of some ascending wavelengths. It is linear between them, and infinite outside."""

    lengths: Array
    heights: Array

    def at(self, wavelength: Any) -> Any:
        return np.interp(wavelength, self.lengths, self.heights, left=np.inf, right=np.inf)


NO_LIMIT = Limit(np.empty(0), np.empty(0))


def _raised(bound: Any, value: Any) -> Any:
    if isinstance(bound, float) and isinstance(value, float):  # the sampler does this for every line
        return max(value, bound) if value else bound
    return np.maximum(bound, np.where(value == 0, -np.inf, value))[()]


class Criteria(NamedTuple):
    """A wave counts if each of its fields lies between `least` and `most`, and it is higher than the `limit`.

    The `in_a_row` − 1 waves before it must do so too.
    """

    least: Wave = LEAST
    most: Wave = MOST
    limit: Limit = NO_LIMIT
    in_a_row: Any = 1

    def met_by(self, wave: Wave) -> Array:
        within = [
            (low <= value) & (value <= high) for low, value, high in zip(self.least, wave, self.most, strict=True)
        ]
        if self.limit.lengths.size:
            within.append(wave.height > self.limit.at(wave.wavelength))
        return np.asarray(np.all(within, axis=0))

    @property
    def least_trough_depth(self) -> Any:
        """Below the mean level, or −inf if there is no bound."""
        return -self.most.trough

    def at_least(self, trough_depth: Any = None, **fields: Any) -> "Criteria":
        """With these fields bounded from below as well. As for the estimators' arguments, 0 is no bound.

        `trough_depth` is minus the field `trough`, so that it is positive like the others.
        """
        raised = {name: _raised(getattr(self.least, name), value) for name, value in fields.items()}
        most = self.most
        if trough_depth is not None:
            most = most._replace(trough=-_raised(self.least_trough_depth, trough_depth))
        return self._replace(least=self.least._replace(**raised), most=most)

    def at_most(self, **fields: Any) -> "Criteria":
        """With these fields of a `Wave` bounded from above as well. Here inf is no bound, and 0 is one."""
        lowered = {name: np.minimum(getattr(self.most, name), value) for name, value in fields.items()}
        return self._replace(most=self.most._replace(**lowered))

    def over(self, limit: Limit) -> "Criteria":
        """With this limit, and with the bounds that follow from it."""
        bounded = self.at_least(height=limit.heights.min(), wavelength=limit.lengths[0])
        return bounded.at_most(wavelength=limit.lengths[-1])._replace(limit=limit)

    def in_units(self, height: float, length: float) -> "Criteria":
        """For heights and lengths that are measured in these."""
        units = units_of_wave(height, length)
        least, most = (
            Wave(*(float(bound / unit) for bound, unit in zip(bounds, units, strict=True)))
            for bounds in (self.least, self.most)
        )
        return Criteria(
            least, most, Limit(self.limit.lengths / length, self.limit.heights / height), int(self.in_a_row)
        )
