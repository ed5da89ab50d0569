"""The weights that turn a sea's variance into a response's: |RAO|², averaged over each band and sector.

A roll resonance is narrower than a hindcast's bands, so the RAOs are taken on a fine grid within each band.
"""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
import xarray as xr

import xpalm

from .convention import MOTIONS, Array

RESPONSES = (*MOTIONS, "vertical_acceleration", "relative_motion")
# The rows of a table: each response, its rate of change, and what heave and pitch would add outside the RAOs' range.
ROWS = 2 * len(RESPONSES) + 2
ANGLES = 144  # round the circle
SPEED_SLACK = 0.01  # m/s, for speeds that a file has rounded
_FINEST = 0.01  # of the frequency; a roll resonance with 2 % damping is 4 % wide
# A spectrum holds samples of a smooth density, and a mean over their cells would blur it. This undoes that to second
# order, and leaves the area under a resonance as it is.
_SHARPENING = (-1 / 24, 13 / 12, -1 / 24)
_DEPTHS_IN_AN_OCTAVE, _DEEP = 16, 2000.0


def _linear(values: Array, labels: Array, at: Array, axis: int) -> Array:
    """Beyond the ends, the end values."""
    place = np.interp(at, labels, np.arange(labels.size))
    below = np.minimum(place.astype(int), max(labels.size - 2, 0))
    part = np.expand_dims(place - below, tuple(range(1, values.ndim - axis)))
    return values.take(below, axis) * (1 - part) + values.take(np.minimum(below + 1, labels.size - 1), axis) * part


@dataclass(frozen=True)
class Ship:
    """RAOs that can be the key of a cache."""

    rao: xr.DataArray = field(compare=False)
    content: bytes

    @classmethod
    def of(cls, rao: xr.DataArray) -> "Ship":
        return cls(rao, b"".join(np.asarray(part).tobytes() for part in (rao, *(rao[dim] for dim in rao.dims))))

    @cached_property
    def _all_motions(self) -> Array:
        return self.rao.reindex(motion=list(MOTIONS), fill_value=0).values

    def transfer(self, speed: float, omega: Array) -> Array:
        """As (motion, frequency, angle), held at the end values beyond the RAOs' frequencies."""
        rao, headings = self.rao, self.rao.relative_heading.values
        at_speed = _linear(self._all_motions, rao.speed.values, np.array([speed]), 0)[0].T
        round_circle = np.concatenate([at_speed[..., -1:], at_speed, at_speed[..., :1]], axis=-1)
        labels = np.concatenate([headings[-1:] - 360, headings, headings[:1] + 360])
        return _linear(_linear(round_circle, labels, np.arange(ANGLES) * 360 / ANGLES, 2), rao.omega.values, omega, 1)


def _fine_grid(edges: Array, highest: float) -> tuple[Array, Array]:
    """Frequencies spread through each band, evenly in their logarithm as hindcasts' are, and how many each band has."""
    low, high = np.maximum(edges[:-1], edges[1:] / 3), edges[1:]
    counts = np.ceil(np.log(high / low) / np.where(low < highest, _FINEST, 5 * _FINEST)).astype(int)
    band = np.repeat(np.arange(counts.size), counts)
    part = (np.arange(band.size) - (np.cumsum(counts) - counts)[band] + 0.5) / counts[band]
    return low[band] * (high / low)[band] ** part, counts


def squared_responses(ship: Ship, speed: float, x: float, y: float, depth: float, omega: Array) -> Array:
    """As (row, frequency, angle). The ship stands still in waves shorter than its RAOs', and follows longer ones."""
    (lowest, highest), held = ship.rao.omega.values[[0, -1]], ship.transfer(speed, omega)
    k, angle = xpalm.wavenumber(omega, depth)[:, None], 2 * np.pi * np.arange(ANGLES) / ANGLES
    held[3:] *= np.minimum(k / xpalm.wavenumber(lowest, depth), 1)  # rotations go with the slope
    motions = held * (omega <= highest)[:, None]
    met = np.square(omega[:, None] - k * speed * np.cos(angle))  # the encounter frequency, squared
    rise = motions[2] + y * motions[3] - x * motions[4]
    surface = np.exp(-1j * k * (x * np.cos(angle) + y * np.sin(angle)))
    squares = np.abs([*motions, met * rise, surface - rise]) ** 2
    return np.concatenate(
        [squares, squares * met, np.abs(held[[2, 4]]) ** 2 * ((omega < lowest) | (omega > highest))[:, None]]
    )


def rounded_depth(depth: Array) -> Array:
    """Tides change the depth from record to record, and these steps of 4 % let them share a table."""
    return np.where(
        depth > _DEEP, np.inf, 2 ** (np.round(np.log2(depth) * _DEPTHS_IN_AN_OCTAVE) / _DEPTHS_IN_AN_OCTAVE)
    )


@lru_cache(maxsize=32)
def band_means(ship: Ship, speed: float, x: float, y: float, depth: float, edges: tuple[float, ...]) -> Array:
    """As (row, band, angle)."""
    omega, counts = _fine_grid(np.array(edges), float(ship.rao.omega[-1]))
    means = np.add.reduceat(squared_responses(ship, speed, x, y, depth, omega), np.cumsum(counts) - counts, axis=1)
    means /= counts[:, None]
    means[:, 1:-1] = sum(share * means[:, n : n + counts.size - 2] for n, share in enumerate(_SHARPENING))
    return means


def sector_shares(sector_edges: Array, headings: Array) -> Array:
    """As (heading, sector, angle): the matrix that takes a function of the relative heading to its sectors' means."""
    widths = np.diff(sector_edges, axis=1)
    points = int(np.ceil(widths.max() * ANGLES / 180)) + 1
    travel = sector_edges[:, :1] + widths * (np.arange(-points, 2 * points) + 0.5) / points
    below, part = np.divmod((headings[:, None, None] - travel) * ANGLES / 360, 1)
    first = ANGLES * np.arange(below[..., 0].size).reshape(*below.shape[:2], 1)
    places = np.array([first + (below.astype(int) + side) % ANGLES for side in (0, 1)])
    shares = np.array([1 - part, part]) * np.repeat(_SHARPENING, points) / points
    return np.bincount(places.ravel(), shares.ravel(), first.size * ANGLES).reshape(*below.shape[:2], ANGLES)
