"""One record's spectrum as narrow cells, for everything that needs more than its moments.

Read as spectral lines, a hindcast's coarse grid would make the covariance recur. So each band and sector is split,
and its variance is tilted towards the higher neighbour by half the central slope. That is the tilt at which the
spreading, to second order in the grid's steps, leaves the moments as they are.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .dispersion import wavenumber
from .grid import Grid, kept_fraction

_WIDEST_BAND = 0.0201  # relative to its frequency
_MOST_PARTS = 40
_WIDEST_SECTOR = 5.01  # degrees
_NEGLIGIBLE_TAIL = 1e-7  # of the slope variance


@dataclass(frozen=True, eq=False)
class Cells:
    """Variance over (band, sector), with the centres and widths of both. Angles are in radians."""

    variance: Array
    omega: Array
    omega_width: Array
    kappa: Array
    kappa_width: Array
    travel: Array
    travel_width: Array

    def met(self, heading: float, speed: float) -> tuple[Array, Array, Array]:
        """Centre and width of the frequency ω − k v at which a ship meets each cell, and its variance. All are flat."""
        angle, used = self.travel - heading, self.variance > 0
        centre = self.omega[:, None] - speed * np.outer(self.kappa, np.cos(angle))
        along = self.omega_width[:, None] - speed * np.outer(self.kappa_width, np.cos(angle))
        across = speed * np.outer(self.kappa, np.sin(angle) * self.travel_width)
        return centre[used], np.hypot(along[used], across[used]), self.variance[used]

    def covariance(self, heading: float, x: Array, t: Array, dx: int, dt: int) -> Array:
        """A derivative of R(x, t) = Σ variance cos(kx − ωt), each cell averaged over its extent."""
        band, sector = np.nonzero(self.variance)
        angle = self.travel[sector] - heading
        k, omega = self.kappa[band] * np.cos(angle), self.omega[band]
        weight = self.variance[band, sector] * k**dx * (-omega) ** dt
        k_along_band = self.kappa_width[band] * np.cos(angle)
        k_across_sector = self.kappa[band] * np.sin(angle) * self.travel_width[sector]
        result = np.empty(x.size)
        for i, (lag, delay) in enumerate(zip(x, t, strict=True)):
            blur = np.sinc((k_along_band * lag - self.omega_width[band] * delay) / (2 * np.pi))
            blur *= np.sinc(k_across_sector * lag / (2 * np.pi))
            result[i] = weight @ (blur * np.cos(k * lag - omega * delay + (dx + dt) * np.pi / 2))
        return result


def spread_cells(density: Array, grid: Grid, depth: float, cutoff: float) -> Cells:
    """The cells of one record, `density` being (frequency, direction) and `cutoff` in rad/s."""
    density = np.asarray(density, float)
    kept = kept_fraction(grid.omega_edges, cutoff)
    slope_variance = density @ grid.sector_widths * grid.band_widths * kept * wavenumber(grid.omega, depth) ** 2
    tail = np.cumsum(slope_variance[::-1])[::-1]
    bands = np.flatnonzero((slope_variance > 0) & (tail > _NEGLIGIBLE_TAIL * tail[0]))

    per_degree, low, high = _split_bands(density, grid, bands, kept[bands])
    variance, travel, travel_width = _split_sectors(per_degree, grid)
    kappa_low, kappa_high = wavenumber(np.stack([low, high]), depth)
    return Cells(
        variance,
        (low + high) / 2,
        high - low,
        (kappa_low + kappa_high) / 2,
        kappa_high - kappa_low,
        travel,
        travel_width,
    )


def _parts(counts: Array) -> tuple[Array, Array]:
    """For every part: which whole it belongs to, and its centre there on a scale from −½ to ½."""
    whole = np.repeat(np.arange(counts.size), counts)
    place = np.arange(whole.size) - (np.cumsum(counts) - counts)[whole]
    return whole, (place + 0.5) / counts[whole] - 0.5


def _tilt(rise: Array, density: Array) -> Array:
    """Half the relative rise across a cell, as far as the density stays non-negative."""
    return np.clip(rise / 2, -2 * density, 2 * density)


def _split_bands(density: Array, grid: Grid, bands: Array, kept: Array) -> tuple[Array, Array, Array]:
    omega, edges = grid.omega, grid.omega_edges
    width = np.diff(edges)
    off_centre = ((edges[1:] + edges[:-1]) / 2 - omega) / width  # on an uneven grid
    rise = np.gradient(density, axis=0) - 16 * off_centre[:, None] * density
    low = np.maximum(edges[bands], 0)
    span = (edges[bands + 1] - low) * kept
    counts = np.clip(np.ceil(span / (_WIDEST_BAND * omega[bands])), 1, _MOST_PARTS).astype(int)
    whole, place = _parts(counts)
    tilt = _tilt(rise[bands] * kept[:, None], density[bands])
    share = (grid.band_widths[bands] * kept / counts)[whole, None]
    centre, half = low[whole] + span[whole] * (place + 0.5), (span / counts / 2)[whole]
    return (density[bands][whole] + tilt[whole] * place[:, None]) * share, np.maximum(centre - half, 0), centre + half


def _split_sectors(per_degree: Array, grid: Grid) -> tuple[Array, Array, Array]:
    filled = per_degree.any(axis=0)
    has_three_in_a_row = filled.all() or np.any(filled & np.roll(filled, 1) & np.roll(filled, -1))
    if grid.directions is None or filled.size < 3 or not has_three_in_a_row:
        # Isolated directions are long-crested seas, not samples of a spreading.
        return (per_degree * grid.sector_widths)[:, filled], grid.travel[filled], np.zeros(filled.sum())
    below, above = grid.sector_reach
    width = below + above
    counts = np.where(filled, np.ceil(width / _WIDEST_SECTOR), 0).astype(int)
    if counts.max() == 1:  # no sector is split, so none is tilted
        travel = grid.travel + np.deg2rad(width / 2 - below)
        return (per_degree * width)[:, filled], travel[filled], np.deg2rad(width[filled])
    whole, place = _parts(counts)
    gap = np.diff(grid.directions, append=grid.directions[0] + 360)
    touches_next = gap < 1.001 * (above + np.roll(below, -1))
    following = np.roll(per_degree, -1, axis=1) * touches_next
    rise = (following - np.roll(per_degree * touches_next, 1, axis=1)) / 2
    part = width[whole] / counts[whole]
    variance = (per_degree[:, whole] + _tilt(rise, per_degree)[:, whole] * place) * part
    travel = grid.travel[whole] + np.deg2rad(width[whole] * (place + 0.5) - below[whole])
    return variance, travel, np.deg2rad(part)
