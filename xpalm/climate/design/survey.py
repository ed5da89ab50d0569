"""One pass over a site's records, for what can be known of each without the estimator."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.grid import Grid
from .sites import Site

# Overlapping bands in Hz, a third apart. The outer two reach to the ends of the spectrum.
_BANDS = np.geomspace(0.04, 0.4, 9)
_SIDES = 8  # of the compass


class Survey(NamedTuple):
    """Each has the records on its first axis. A *share* is one of the record's variance."""

    hs: Array  # in m; NaN for a record that cannot be used
    frequencies: Array  # the mean of f and of f², in Hz
    bands: Array  # the share in each of `_BANDS`
    sides: Array  # the share from round each point of the compass; no columns for a long-crested sea

    def of(self, records: Array) -> "Survey":
        return Survey(*(values[records] for values in self))


def _frequency_weights(grid: Grid) -> Array:
    """For the variance, its two moments and its bands, as (frequency, 3 + band)."""
    bands = [np.interp(np.log(grid.freq), np.log(_BANDS), own) for own in np.eye(_BANDS.size)]
    return np.column_stack([grid.freq**0, grid.freq, grid.freq**2, *bands]) * grid.band_widths[:, None]


def _direction_weights(grid: Grid) -> Array:
    """As (direction, side). Each direction is shared between the two points next to it."""
    points = np.arange(_SIDES) * 360 / _SIDES
    if grid.directions is None:
        return np.zeros((1, 0))
    sides = [np.interp(grid.directions, points, own, period=360) for own in np.eye(_SIDES)]
    return np.column_stack(sides) * grid.sector_widths[:, None]


def surveyed(site: Site, records: Array | None = None) -> Survey:
    """Of all the site's records. Any that are not among `records` are not read, and count as unusable."""
    records = np.arange(site.size) if records is None else records
    over_frequency, over_direction = _frequency_weights(site.grid), _direction_weights(site.grid)
    sums = np.full((site.size, over_frequency.shape[1]), np.nan, np.float32)
    sides = np.zeros((site.size, over_direction.shape[1]), np.float32)
    done = 0
    for block in site.blocks(records):
        by_frequency, by_direction = site.marginals(records[block])
        sums[records[block]] = by_frequency @ over_frequency
        sides[records[block]] = by_direction @ over_direction
        done += block.size
        site.progress("Reading the records", done, records.size)

    variance = sums[:, 0]
    divisor = np.where(variance > 0, variance, 1)[:, None]
    return Survey(4 * np.sqrt(variance), sums[:, 1:3] / divisor, sums[:, 3:] / divisor, sides / divisor)
