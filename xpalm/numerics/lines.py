"""Seas along their headings: variance, and variance times signed frequency, over the wavenumber along the heading."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ..theory.arrays import Array
from ..theory.cells import Cells
from ..theory.rates import mean_excess
from .compiled.compiling import entry_point

BINS = 1024
EDGES = np.linspace(0, 1, BINS + 1) ** 2  # of the highest wavenumber; finer where the long waves are
CENTRES = (EDGES[1:] + EDGES[:-1]) / 2
WIDTHS = np.diff(EDGES)
IN_SPACE = -1.0  # stands for a speed, in a count along the heading

_FOURTH_POWERS = CENTRES**4
_ROUND_OFF = 1e-12
_NEGLIGIBLE_CURVATURE = 1e-6


# Columns of the steps. Across a box the variance has the density LEVEL, and the flux OFFSET + RISE × k. A PART is what
# a step leaves out of the bin that it lies in. The last three are for the wavenumber across the line, as for ω.
_LEVEL, _OFFSET, _RISE, _LEVEL_PART, _FLUX_PART, _SIDE_OFFSET, _SIDE_RISE, _SIDE_PART = range(8)


@entry_point
def _deposit(variance: Array, bands: Array, sectors: Array, steps: Array) -> None:
    """Each cell as a box over |k|, with ω linear across it. A box is a step up at one end and down at the other.

    Parameters
    ----------
    variance
        As (band, sector).
    bands
        Rows of κ, its width, ω and its width. The highest wavenumber is 1.
    sectors
        Rows of the cosine of the angle to the line, and its change across the sector. If `steps` has the columns for
        sideways, two more rows have the same of the sine.
    steps
        As (bin, column). It is added to.
    """
    has_sideways = steps.shape[1] > _SIDE_OFFSET
    for band in range(variance.shape[0]):
        kappa, kappa_width, omega, omega_width = bands[0, band], bands[1, band], bands[2, band], bands[3, band]
        for sector in range(variance.shape[1]):
            if variance[band, sector] <= 0:
                continue
            cosine = sectors[0, sector]
            k, along, across = kappa * abs(cosine), kappa_width * abs(cosine), kappa * sectors[1, sector]
            width = math.sqrt(along * along + across * across) + 1e-7
            level = variance[band, sector] / width
            sign = 1.0 if cosine > 0 else -1.0
            rise = sign * level * along * omega_width / (width * width)
            start = sign * level * omega - rise * k
            side_rise = side_start = 0.0
            if has_sideways:  # the regression of κ sin on κ cos, within the cell
                sine = sectors[2, sector]
                covariance = kappa_width**2 * cosine * sine + kappa * across * sectors[3, sector]
                side_rise = level * covariance / (width * width)
                side_start = sign * level * kappa * sine - side_rise * k
            low, high = k - width / 2, k + width / 2
            for end in range(2 if low >= 0 else 4):
                # What lies below k = 0 is folded back, and travels the other way.
                at = (max(low, 0.0), high, 0.0, -low)[end]
                step = 1.0 - 2.0 * (end % 2)
                offset = start if end < 2 else -start
                i = min(int(BINS * math.sqrt(at)), BINS - 1)
                before = at - (i / BINS) ** 2
                steps[i, _LEVEL] += step * level
                steps[i, _OFFSET] += step * offset
                steps[i, _RISE] += step * rise
                steps[i, _LEVEL_PART] -= step * level * before
                steps[i, _FLUX_PART] -= step * (offset + rise * (at - before / 2)) * before
                if has_sideways:
                    side_offset = side_start if end < 2 else -side_start
                    steps[i, _SIDE_OFFSET] += step * side_offset
                    steps[i, _SIDE_RISE] += step * side_rise
                    steps[i, _SIDE_PART] -= step * (side_offset + side_rise * (at - before / 2)) * before


@cache
def _powers(order: int) -> Array:
    """Of the wavenumber, as the mean over each bin."""
    return CENTRES**order * (1 + order * (order - 1) / 24 * (WIDTHS / CENTRES) ** 2)


class _Projected(NamedTuple):
    """One row of `Lines`."""

    variance: Array
    flux: Array
    top: float
    lambda02: float
    sideways: Array


def _binned(variance: Array, bands: Array, sectors: Array, top: float, lambda02: float) -> _Projected:
    has_sideways = len(sectors) > 2
    steps = np.zeros((BINS, _SIDE_PART + 1 if has_sideways else _SIDE_OFFSET))
    _deposit(np.ascontiguousarray(variance), bands, sectors, steps)

    def summed(offset: int, rise: int, part: int) -> Array:
        return (np.cumsum(steps[:, offset]) + np.cumsum(steps[:, rise]) * CENTRES) * WIDTHS + steps[:, part]

    return _Projected(
        np.cumsum(steps[:, _LEVEL]) * WIDTHS + steps[:, _LEVEL_PART],
        summed(_OFFSET, _RISE, _FLUX_PART),
        top,
        lambda02,
        top * summed(_SIDE_OFFSET, _SIDE_RISE, _SIDE_PART) if has_sideways else np.zeros(BINS),
    )


def _in_time(cells: Cells, heading: float, speed: float) -> _Projected:
    """The encounter spectrum over |ω − k v|. Binning its variance makes the singularity of its density harmless."""
    signed, width, variance = cells.met(heading, speed)
    centre = np.abs(signed)
    top = float(np.max(centre + width)) * 1.001
    bands = np.stack([centre / top, width / top, 0 * centre, 0 * centre])
    return _binned(variance[:, None], bands, np.array([[1.0], [0.0]]), top, 0.0)


def _project(cells: Cells, heading: float, with_sideways: bool) -> _Projected:
    cosine, sine = np.cos(cells.travel - heading), np.sin(cells.travel - heading)
    sectors = np.stack([cosine, -sine * cells.travel_width, sine, cosine * cells.travel_width])
    top = float((cells.kappa[-1] + cells.kappa_width[-1]) * np.max(np.abs(cosine) + np.abs(sectors[1]))) * 1.001
    bands = np.stack([cells.kappa / top, cells.kappa_width / top, cells.omega, cells.omega_width])
    lambda02 = cells.variance.sum(axis=1) @ (cells.omega**2 + cells.omega_width**2 / 12)
    return _binned(cells.variance, bands, sectors if with_sideways else sectors[:2], top, lambda02)


@dataclass(frozen=True, eq=False)
class Lines:
    """One row for each sea. Bin i of a sea is centred on the wavenumber `top` × CENTRES[i].

    `flux` is the variance times ω, and `sideways` the variance times the wavenumber across the line. Both change their
    sign for waves that travel along −x.
    """

    variance: Array
    flux: Array
    top: Array
    lambda02: Array
    sideways: Array

    @classmethod
    def along(cls, seas: Iterable[tuple[Cells, float]], with_sideways: bool = False) -> "Lines":
        """From the cells of each sea, and its heading in radians."""
        return cls._of([_project(*sea, with_sideways) for sea in seas])

    @classmethod
    def in_time(cls, seas: Iterable[tuple[Cells, float, float]]) -> "Lines":
        """As a gauge records them on this heading and at this speed. The wavenumbers are then angular frequencies."""
        return cls._of([_in_time(*sea) for sea in seas])

    @classmethod
    def _of(cls, projected: list[_Projected]) -> "Lines":
        if not projected:
            return cls(np.empty((0, BINS)), np.empty((0, BINS)), np.empty(0), np.empty(0), np.empty((0, BINS)))
        variance, flux, top, lambda02, sideways = map(np.array, zip(*projected, strict=True))
        variance *= variance > _ROUND_OFF * variance.max(axis=1, keepdims=True)
        curvature = np.cumsum(variance * _FOURTH_POWERS, axis=1)
        variance[:, 1:] *= curvature[:, :-1] < (1 - _NEGLIGIBLE_CURVATURE) * curvature[:, -1:]
        return cls(variance, flux * (variance > 0), top, lambda02, sideways * (variance > 0))

    def _moment(self, order: int) -> Array:
        # Summed row by row: a matrix product's last bits would depend on the other seas in the block.
        return (self.variance * _powers(order)).sum(axis=1) * self.top**order

    @cached_property
    def lambda00(self) -> Array:
        return self._moment(0)

    @cached_property
    def lambda20(self) -> Array:
        return self._moment(2)

    @cached_property
    def mean_wavenumber(self) -> Array:
        return np.sqrt(self.lambda20 / self.lambda00)

    @cached_property
    def ripple_wavenumber(self) -> Array:
        """How fast the slope bends, which sets how finely its sign must be tested."""
        return (self._moment(6) / self.lambda20) ** 0.25

    @cached_property
    def highest_wavenumber(self) -> Array:
        return self.top * EDGES[BINS - np.argmax(self.variance[:, ::-1] > 0, axis=1)]

    @cached_property
    def _variance_below(self) -> Array:
        return np.cumsum(self.variance, axis=1)

    def wavenumber_quantile(self, share: float) -> Array:
        below = self._variance_below
        return self.top * CENTRES[np.argmax(below >= share * below[:, -1:], axis=1)]

    @cached_property
    def _velocity(self) -> tuple[Array, Array]:
        centre = (self.flux * CENTRES).sum(axis=1) * self.top / self.lambda20
        mean_square = self.lambda02 / self.lambda20
        return centre, np.sqrt(np.maximum(mean_square - centre**2, 1e-12 * mean_square))

    def velocity(self, sea: Array) -> tuple[Array, Array]:
        """The centre and spread of (4.2), as columns."""
        return self._velocity[0][sea, None], self._velocity[1][sea, None]

    def outrunning(self, sea: Array, speeds: Array) -> Array:
        """By how many spreads of the waves' velocity the ship is faster, for speeds (case, speed)."""
        centre, spread = self.velocity(sea)
        return np.where(speeds == IN_SPACE, 0, (speeds - centre) / spread)

    def rate(self, sea: Array, speeds: Array) -> Array:
        """The rate of these very lines, so that densities integrate to 1 however the cells were spread."""
        centre, spread = self.velocity(sea)
        passing = np.where(speeds == IN_SPACE, 1, mean_excess(speeds - centre, spread) / 2)
        return self.mean_wavenumber[sea, None] / (2 * np.pi) * passing
