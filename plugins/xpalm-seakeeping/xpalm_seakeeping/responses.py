"""The variances of a ship's responses in a block of seas, as matrix products of the seas and the weights."""

import warnings
from typing import NamedTuple

import numpy as np
import xarray as xr

import xpalm

from .convention import MOTIONS, Array
from .weights import RESPONSES, ROWS, Ship, band_means, rounded_depth, sector_shares

_MOST_OUTSIDE = 0.1  # of the variance of heave or pitch
_NUMBERS_AT_A_TIME = 2**22


class Response(NamedTuple):
    variance: Array
    rate_variance: Array  # of its rate of change

    @property
    def period(self) -> Array:
        return 2 * np.pi * np.sqrt(self.variance / self.rate_variance)

    def upcrossings(self, level: Array, faster_than: Array | float = 0.0) -> Array:
        """Per second, by Rice's formula. At a crossing the speed is Rayleigh, which gives Ochi's criterion."""
        exponent = level**2 / self.variance + faster_than**2 / self.rate_variance
        return np.where(self.variance == 0, 0 * (level + faster_than), np.exp(-exponent / 2) / self.period)


def _at_headings(variance: Array, table: Array, sectors: Array, record: Array, heading: Array) -> Array:
    """As (case, row). Whole degrees are computed for all the records at once, and others lie between two of them."""
    below, part = np.divmod(np.round(heading, 7), 1)
    cases = np.concatenate([np.arange(heading.size), np.flatnonzero(part)])
    shares = np.concatenate([1 - part, part[part > 0]])
    nodes, node = np.unique(np.concatenate([below, below[part > 0] + 1]) % 360, return_inverse=True)
    terms, step = np.empty((cases.size, ROWS)), max(_NUMBERS_AT_A_TIME // (ROWS * max(variance.shape)), 1)
    for first in range(0, nodes.size, step):
        own, to_sectors = (
            np.flatnonzero((node >= first) & (node < first + step)),
            sector_shares(sectors, nodes[first : first + step]),
        )
        weights = (table.reshape(-1, table.shape[-1]) @ to_sectors.swapaxes(1, 2)).reshape(-1, variance.shape[1])
        np.maximum(weights, 0, out=weights)
        used, row = np.unique(record[cases[own]], return_inverse=True)
        products = (variance if used.size == len(variance) else variance[used]) @ weights.T
        terms[own] = products.reshape(used.size, -1, ROWS)[row, node[own] - first]
    terms *= shares[:, None]
    terms[cases[heading.size :]] += terms[heading.size :]
    return terms[: heading.size]


def _warn_of_range(rao: xr.DataArray, sums: Array) -> None:
    if np.any(sums[-2:] > _MOST_OUTSIDE * sums[[2, 4]] + 1e-12):
        warnings.warn(
            f"Much of the heave or pitch may lie outside the RAOs' {float(rao.omega[0]):.2f} to "
            f"{float(rao.omega[-1]):.2f} "
            "rad/s. The ship is taken to stand still in shorter waves, and to follow longer ones. Widen the RAOs.",
            xpalm.PalmWarning,
            stacklevel=2,
        )


def responses(sea: xpalm.Sea, rao: xr.DataArray, speed: Array, x: Array, y: Array) -> dict[str, Response]:
    """In SI and radians. What needs a motion that the RAOs lack is NaN."""
    variance = sea.variance.reshape(-1, np.prod(sea.variance.shape[-2:]))
    setups = np.stack(np.broadcast_arrays(speed, x, y, rounded_depth(sea.depth)), axis=-1)
    distinct, setup = np.unique(
        np.nan_to_num(setups.reshape(-1, 4), nan=-1, posinf=np.inf), axis=0, return_inverse=True
    )
    setup = np.where(np.isnan(setups).any(axis=-1), -1, setup.reshape(setups.shape[:-1]))
    record, heading, setup = np.broadcast_arrays(
        np.arange(len(variance)).reshape(sea.variance.shape[:-2]), sea.heading, setup
    )
    ship, sums = Ship.of(rao), np.full((*setup.shape, ROWS), np.nan)
    for number, values in enumerate(distinct):
        if (own := (setup == number) & np.isfinite(heading)).any():
            table = band_means(ship, *map(float, values), tuple(sea.omega_edges))
            sums[own] = _at_headings(variance, table, sea.sector_edges, record[own], heading[own])
    sums = np.moveaxis(sums, -1, 0)
    _warn_of_range(rao, sums)
    absent = {name: np.nan if name not in rao.motion else 0.0 for name in MOTIONS}
    at_point = absent["heave"] + np.where(y == 0, 0, absent["roll"]) + np.where(x == 0, 0, absent["pitch"])
    return {
        name: Response(*(sums[[row, row + len(RESPONSES)]] + absent.get(name, at_point)))
        for row, name in enumerate(RESPONSES)
    }
