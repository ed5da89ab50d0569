"""Seas along their headings, as both fast methods read them: in bins of the wavenumber k along the heading."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..theory.arrays import Array
from ..theory.cells import Cells
from .binning import BINS, CENTRES, EDGES, WIDTHS, Binned, binned_along, binned_in_time

__all__ = ["BINS", "CENTRES", "EDGES", "WIDTHS", "Lines"]


# A bin with less than this share of the fullest bin's variance is emptied. The cumulative sums of `binning` leave
# round-off, of either sign, where no box lies. Empirical: some thousand times the precision of a double.
_ROUND_OFF = 1e-12
# The highest bins are emptied, as far as they hold less than this share of the curvature's variance λ40. Empirical. It
# lowers `highest_wavenumber`, and with that the work.
_NEGLIGIBLE_CURVATURE = 1e-6
_FOURTH_POWERS = CENTRES**4


@cache
def _mean_powers(order: int) -> Array:
    """The mean of kⁿ over each bin, to second order in its width w about its centre c: cⁿ (1 + n (n − 1) w² / 24c²)."""
    return CENTRES**order * (1 + order * (order - 1) / 24 * (WIDTHS / CENTRES) ** 2)


def _without_negligible_bins(variance: Array) -> Array:
    """The variance as (sea, bin), with 0 in place of round-off and of the far tail."""
    is_round_off = variance <= _ROUND_OFF * variance.max(axis=1, keepdims=True)
    variance = np.where(is_round_off, 0.0, variance)

    curvature_so_far = np.cumsum(variance * _FOURTH_POWERS, axis=1)
    is_complete = curvature_so_far >= (1 - _NEGLIGIBLE_CURVATURE) * curvature_so_far[:, -1:]
    variance[:, 1:][is_complete[:, :-1]] = 0.0
    return variance


@dataclass(frozen=True, eq=False)
class Lines:
    """Several seas, each along its own line. Bin i of a sea is centred on the wavenumber `top` × CENTRES[i].

    λij is the spectral moment Σ variance × kⁱ ωʲ. Each property has one value for each sea.

    Attributes
    ----------
    variance
        In each bin, in m², as (sea, bin).
    flux
        The variance times ω, in m² rad/s, as (sea, bin). Waves that travel along −x count as negative.
    top
        The upper edge of the last bin, in rad/m, as (sea,).
    lambda02
        The variance of the surface's vertical velocity W_t, in m²/s², as (sea,).
    sideways
        The variance times the wavenumber across the line, in m² rad/m, as (sea, bin), and signed like the flux. It is
        0 unless it was asked for.
    """

    variance: Array
    flux: Array
    top: Array
    lambda02: Array
    sideways: Array

    @classmethod
    def along(cls, seas: Iterable[tuple[Cells, float]], with_sideways: bool = False) -> "Lines":
        """From the cells of each sea, and its heading in radians."""
        return cls._stacked([binned_along(cells, heading, with_sideways) for cells, heading in seas])

    @classmethod
    def in_time(cls, seas: Iterable[tuple[Cells, float, float]]) -> "Lines":
        """As a gauge records each sea, from its cells, a heading in radians and a speed in m/s.

        The wavenumbers are then angular frequencies of encounter, and `flux`, `lambda02` and `sideways` are 0.
        """
        return cls._stacked([binned_in_time(cells, heading, speed) for cells, heading, speed in seas])

    @classmethod
    def _stacked(cls, seas: list[Binned]) -> "Lines":
        by_bin = (len(seas), BINS)  # also where there are no seas
        variance = _without_negligible_bins(np.array([sea.variance for sea in seas]).reshape(by_bin))
        flux = np.array([sea.flux for sea in seas]).reshape(by_bin)
        sideways = np.array([sea.sideways for sea in seas]).reshape(by_bin)

        is_empty = variance == 0
        flux[is_empty] = 0.0
        sideways[is_empty] = 0.0
        return cls(
            variance=variance,
            flux=flux,
            top=np.array([sea.top for sea in seas]),
            lambda02=np.array([sea.lambda02 for sea in seas]),
            sideways=sideways,
        )

    def _moment(self, order: int) -> Array:
        """Σ variance × kⁿ, for n = `order`."""
        # Summed row by row: a matrix product's last bits would depend on the other seas in the block.
        return (self.variance * _mean_powers(order)).sum(axis=1) * self.top**order

    @cached_property
    def lambda00(self) -> Array:
        """The variance of the surface, in m²."""
        return self._moment(0)

    @cached_property
    def lambda20(self) -> Array:
        """The variance of the slope along the line."""
        return self._moment(2)

    @cached_property
    def mean_wavenumber(self) -> Array:
        """√(λ20 / λ00), in rad/m. By Rice's formula, that is 2π over the mean wavelength."""
        return np.sqrt(self.lambda20 / self.lambda00)

    @cached_property
    def ripple_wavenumber(self) -> Array:
        """(λ60 / λ20)^¼, in rad/m: how fast the slope bends, which sets how finely its sign must be tested."""
        return (self._moment(6) / self.lambda20) ** 0.25

    @cached_property
    def highest_wavenumber(self) -> Array:
        """The upper edge of the last bin that holds any variance, in rad/m."""
        empty_bins_at_end = np.argmax(self.variance[:, ::-1] > 0, axis=1)
        return self.top * EDGES[BINS - empty_bins_at_end]

    @cached_property
    def _variance_so_far(self) -> Array:
        return np.cumsum(self.variance, axis=1)

    def wavenumber_quantile(self, share: float) -> Array:
        """The centre of the bin in which this share of the variance is reached, in rad/m."""
        is_reached = self._variance_so_far >= share * self._variance_so_far[:, -1:]
        return self.top * CENTRES[np.argmax(is_reached, axis=1)]
