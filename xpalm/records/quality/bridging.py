"""Bridging short dropouts. Faults favour high waves, so a count that left out every wave with one would be too low.

A dropout is filled by its mean in a Gaussian sea, given the samples y round it:

    fill = C_dy C_yy⁻¹ y

C_yy holds the covariances among those samples, and C_dy those between the dropout's and them. Both come from the
stretch's own autocovariance.
"""

from functools import cached_property

import numpy as np

from ...theory.arrays import Array
from .runs import Runs, runs_of, taken

_LONGEST_DROPOUT = 0.4  # of a period. Beyond this a whole crest may be missing, and the fill is much too low
_NEIGHBOURS = 7  # on each side, from the nearest sample to a period away
_LONGEST_PERIOD = 30.0  # s
_NUGGET = 1e-8  # of the variance. It keeps C_yy regular for a record with no noise
_TAPER = 0.02  # of the stretch at each end, whose sudden end would pass for roughness
_DROPOUTS_AT_ONCE = 2000


class Bridger:
    """`level` is about its mean, with NaN where it is bad. Lags and lengths are in samples."""

    def __init__(self, level: Array, seconds: float) -> None:
        self.level = level
        self._missing = np.isnan(level)
        self._holes = runs_of(self._missing)
        self._longest_period = max(round(_LONGEST_PERIOD / seconds), 2 * _NEIGHBOURS)

    def _roughly_filled(self) -> Array:
        """By straight lines over short holes, and at the mean level in those that are surely too long to bridge."""
        filled, holes = np.where(self._missing, 0, self.level), self._holes
        places = holes.where(holes.length <= _LONGEST_DROPOUT * self._longest_period).places()
        known = np.flatnonzero(~self._missing)
        if places.size and known.size:
            filled[places] = np.interp(places, known, self.level[known])
        return filled

    @cached_property
    def correlation(self) -> Array:
        """By lag, as far as a dropout's neighbours can lie apart."""
        from scipy.fft import irfft, next_fast_len, rfft

        size, lags = self.level.size, 3 * self._longest_period
        tapered, ends = self._roughly_filled(), int(_TAPER * size)
        ramp = np.arange(1, ends + 1) / (ends + 1)
        tapered[:ends] *= ramp
        tapered[size - ends :] *= ramp[::-1]
        length = next_fast_len(size + lags, real=True)
        amplitudes = rfft(tapered, length)
        covariance = irfft(amplitudes.real**2 + amplitudes.imag**2, length)[:lags]
        return covariance / max(covariance[0], np.finfo(float).tiny)

    @cached_property
    def period(self) -> int:
        """Twice the lag of the correlation's first trough. Neither a tide nor noise moves that much.

        It lies between the mean and the peak period. With no such trough there are no waves, and it is two samples.
        """
        lags = np.arange(1, self._longest_period // 2 + 1)
        own = self.correlation[lags]
        is_lowest_so_far = own <= np.minimum.accumulate(self.correlation)[2 * lags]  # as far again, past any ripple
        is_below_the_noise = (1 - own > 2 * (1 - own[0])) | (own < 0)
        troughs = lags[is_lowest_so_far & is_below_the_noise]
        return 2 * int(troughs[0]) if troughs.size else 2

    def short_dropouts(self) -> Runs:
        holes = self._holes
        has_both_sides = (holes.start > 0) & (holes.stop < self.level.size)
        return holes.where(has_both_sides & (holes.length <= max(_LONGEST_DROPOUT * self.period, 1)))

    def _distances(self) -> Array:
        """Of a dropout's neighbours from its ends. They thin out, so that a fast record costs no more."""
        spread = (self.period ** (np.arange(_NEIGHBOURS) / (_NEIGHBOURS - 1))).round().astype(int)
        return np.maximum(spread, np.arange(1, _NEIGHBOURS + 1))

    def _fill_of(self, dropouts: Runs) -> Array:
        distances = self._distances()
        neighbours = np.hstack([dropouts.start[:, None] - distances, dropouts.stop[:, None] - 1 + distances])
        values = taken(self.level, neighbours)  # (dropout, neighbour)
        known = ~np.isnan(values)

        # A neighbour that is missing itself is made independent of the others, and so gets no weight.
        among = self.correlation[np.abs(neighbours[:, :, None] - neighbours[:, None, :])]
        identity = np.eye(neighbours.shape[1])
        among = np.where(known[:, :, None] & known[:, None, :], among, identity) + _NUGGET * identity
        weights = np.linalg.solve(among, np.where(known, values, 0)[..., None])[..., 0]

        owner = np.repeat(np.arange(dropouts.start.size), dropouts.length)
        between = self.correlation[np.abs(dropouts.places()[:, None] - neighbours[owner])]  # (sample, neighbour)
        return np.sum(between * weights[owner], axis=1)

    def filled(self, dropouts: Runs) -> Array:
        """`level`, with these dropouts bridged."""
        result = self.level.copy()
        for first in range(0, dropouts.start.size, _DROPOUTS_AT_ONCE):
            some = dropouts.where(np.arange(first, min(first + _DROPOUTS_AT_ONCE, dropouts.start.size)))
            result[some.places()] = self._fill_of(some)
        return result
