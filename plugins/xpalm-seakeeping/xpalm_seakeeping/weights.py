"""The weights that turn a sea's variance into a response's: |RAO|², averaged over each band and sector."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .bands import Bands
from .convention import Array
from .interpolation import ANGLES, HEADINGS, Ship, resonances
from .resonance import encounter_frequency
from .transfers import Setup, Transfers, parts_of

_FINEST = 0.01  # of the frequency. A step of ζ gives the area under a resonance to 0.4 %, so sharper ones get finer
_BEYOND_THE_RAOS = 0.05  # likewise, where the ship stands still
_FLANK = 0.05  # of the natural frequency, beyond which a sharp resonance is smooth enough
# A spectrum holds samples of a smooth density, and a mean over their sectors would blur it. This undoes that to second
# order, and leaves the area under a resonance as it is.
_SHARPENING = (-1 / 24, 13 / 12, -1 / 24)
_DEPTHS_IN_AN_OCTAVE, _DEEP = 16, 2000.0


class Tables(NamedTuple):
    """Each is (response, band, angle)."""

    variance: Array
    rate_variance: Array  # of the response's rate of change
    outside: Array  # what an RAO's end values would add beyond its frequencies


def _steps(ship: Ship, names: tuple[str, ...], setup: Setup, edges: Array) -> Array:
    """For each band, as a share of the frequency."""
    steps = np.where(edges[:-1] < ship.omega[-1], _FINEST, _BEYOND_THE_RAOS)
    motions = {part for name in names for part in ([name] if name in ship.names else parts_of(name, setup))}
    found = [
        one for name in motions for place in ship.speeds_round(setup.speed) for one in resonances(ship, name, place)
    ]
    for frequency, damping in (one for one in found if one.damping < _FINEST):
        met = encounter_frequency(setup.speed, HEADINGS, edges, ship.depth)
        lowest, highest = np.minimum(met[:, :-1], met[:, 1:]), np.maximum(met[:, :-1], met[:, 1:])
        meets_it = np.any((lowest < (1 + _FLANK) * frequency) & (highest > (1 - _FLANK) * frequency), axis=0)
        steps[meets_it] = np.minimum(steps[meets_it], damping)
    return steps


def _squared(values: Array) -> Array:
    return np.square(values.real) + np.square(values.imag)


def _transfers(ship: Ship, names: tuple[str, ...], setup: Setup, edges: tuple[float, ...]) -> tuple[Transfers, Bands]:
    bands = Bands(np.array(edges), _steps(ship, names, setup, np.array(edges)))
    return Transfers(ship, setup, bands.omega), bands


@lru_cache(maxsize=32)
def band_means(ship: Ship, names: tuple[str, ...], setup: Setup, edges: tuple[float, ...]) -> Tables:
    """Of these responses, in the bands between `edges`."""
    transfers, bands = _transfers(ship, names, setup, edges)
    tables = Tables(*np.zeros((3, len(names), len(edges) - 1, ANGLES)))
    for row, name in enumerate(names):
        squares = _squared(transfers(name))
        tables.variance[row] = bands.weights(squares)
        tables.rate_variance[row] = bands.weights(squares * transfers.squared_encounter_frequency)
        if name in ship.names:
            tables.outside[row] = bands.weights(_squared(transfers.held(name)) * transfers.is_outside)
    return tables


@lru_cache(maxsize=64)
def variance_table(ship: Ship, names: tuple[str, ...], setup: Setup, edges: tuple[float, ...]) -> Array:
    """As `band_means(...).variance`, where nothing else is needed."""
    transfers, bands = _transfers(ship, names, setup, edges)
    return np.array([bands.weights(_squared(transfers(name))) for name in names])


def rounded_depth(depth: Array) -> Array:
    """Tides change the depth from record to record, and these steps of 4 % let them share a table."""
    return np.where(
        depth > _DEEP, np.inf, 2 ** (np.round(np.log2(depth) * _DEPTHS_IN_AN_OCTAVE) / _DEPTHS_IN_AN_OCTAVE)
    )


def sector_shares(sector_edges: Array, headings: Array) -> Array:
    """As (heading, sector, angle): the matrix that takes a function of the relative heading to its sectors' means.

    `sector_edges` are (sector, 2), in the degrees that the waves travel to. Each mean is taken at `points` places, and
    sharpened by the means of as wide a sector on either side. Each place is shared between the two nearest angles.
    """
    widths = np.diff(sector_edges, axis=1)
    points = int(np.ceil(widths.max() * ANGLES / 180)) + 1
    travel = sector_edges[:, :1] + widths * (np.arange(-points, 2 * points) + 0.5) / points
    below, part = np.divmod((headings[:, None, None] - travel) * ANGLES / 360, 1)
    first = ANGLES * np.arange(below[..., 0].size).reshape(*below.shape[:2], 1)
    places = np.array([first + (below.astype(int) + side) % ANGLES for side in (0, 1)])
    shares = np.array([1 - part, part]) * np.repeat(_SHARPENING, points) / points
    return np.bincount(places.ravel(), shares.ravel(), first.size * ANGLES).reshape(*below.shape[:2], ANGLES)


def cell_weights(table: Array, sector_edges: Array, headings: Array) -> Array:
    """From (row, band, angle) to (heading and row, band and sector), for a bow at these compass headings."""
    weights = table.reshape(-1, ANGLES) @ sector_shares(sector_edges, headings).swapaxes(1, 2)
    return np.maximum(weights, 0, out=weights).reshape(headings.size * len(table), -1)
