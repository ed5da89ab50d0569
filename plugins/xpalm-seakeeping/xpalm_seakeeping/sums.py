"""Summing a block of seas against a table of weights, as matrix products."""

from typing import NamedTuple

import numpy as np

from .convention import Array
from .interpolation import ANGLES
from .weights import cell_weights, sector_shares

_NUMBERS_AT_A_TIME = 2**22
_WORTH_HARMONICS = 6  # rows, at a heading for each sector. With fewer, the plain product is as fast


class Cases(NamedTuple):
    """Each case is one of the records, met on one heading."""

    variance: Array  # (record, band and sector)
    sector_edges: Array
    record: Array  # by case
    heading: Array  # by case, in degrees from north

    def where(self, chosen: Array) -> "Cases":
        return self._replace(record=self.record[chosen], heading=self.heading[chosen])


def _sector_step(sector_edges: Array, nodes: Array) -> int | None:
    """In whole degrees, if equal sectors go round the circle and the headings lie as many steps apart."""
    step, rest = divmod(360, len(sector_edges))
    turns = np.append(np.diff(sector_edges[:, 0]) % 360, np.diff(sector_edges, axis=1))
    is_regular = not rest and np.allclose(turns, step, rtol=0, atol=1e-9) and not np.any((nodes - nodes[0]) % step)
    return step if is_regular else None


def _by_harmonics(table: Array, cases: Cases, first_heading: int) -> Array:
    """As (row, record, turn), for the bow turned from the first heading by each whole number of sectors.

    Turning the bow only turns the weights. So the sums are a circular correlation: a product for each harmonic.
    """
    rows, sectors = len(table), len(cases.sector_edges)
    weights = cell_weights(table, cases.sector_edges, np.array([float(first_heading)])).reshape(rows, -1, sectors)
    of_weights = np.fft.rfft(weights).conj().transpose(2, 0, 1)  # (harmonic, row, band)
    to_harmonics = np.fft.rfft(np.eye(sectors)).T  # (harmonic, sector)
    parts = np.array([to_harmonics.real, to_harmonics.imag]).swapaxes(0, 1)  # (harmonic, real or imaginary, sector)
    of_seas = parts.reshape(-1, sectors) @ cases.variance.reshape(-1, sectors).T
    real, imaginary = of_seas.reshape(*parts.shape[:2], len(cases.variance), -1).swapaxes(0, 1).swapaxes(2, 3)

    # Each harmonic's product is (real and then imaginary part by row, record).
    by_real = np.concatenate([of_weights.real, of_weights.imag], axis=1)
    by_imaginary = np.concatenate([-of_weights.imag, of_weights.real], axis=1)
    products = by_real @ real
    products += by_imaginary @ imaginary
    units = np.eye(len(to_harmonics))[:, None, :] * np.array([[1], [1j]])  # (harmonic, part, harmonic)
    to_turns = np.fft.irfft(units, sectors).reshape(-1, sectors)
    sums = products.reshape(len(to_turns), -1).T @ to_turns
    return np.maximum(sums, 0, out=sums).reshape(rows, -1, sectors)


def _at_whole_degrees(table: Array, cases: Cases, record: Array, degrees: Array) -> Array:
    """As (row, case). Each of the headings is computed for all the records at once."""
    rows = len(table)
    nodes = np.flatnonzero(np.bincount(degrees, minlength=360))
    sector = _sector_step(cases.sector_edges, nodes)
    if (
        sector
        and rows * nodes.size >= _WORTH_HARMONICS * len(cases.sector_edges)
        and record.size >= len(cases.variance)
    ):
        turn = (degrees - nodes[0]) // sector
        return _by_harmonics(table, cases, nodes[0]).reshape(rows, -1).take(record * (360 // sector) + turn, axis=1)

    node = nodes.searchsorted(degrees)
    step = max(_NUMBERS_AT_A_TIME // (rows * max(cases.variance.shape)), 1)
    sums = np.empty((record.size, rows))
    for first in range(0, nodes.size, step):
        own = slice(None) if nodes.size <= step else np.flatnonzero((node >= first) & (node < first + step))
        is_used = np.bincount(record[own], minlength=len(cases.variance)) > 0
        weights = cell_weights(table, cases.sector_edges, nodes[first : first + step].astype(float))
        products = (cases.variance if is_used.all() else cases.variance[is_used]) @ weights.T
        # The products are (record, heading, row), and this is each case's place among their first two axes.
        place = (np.cumsum(is_used) - 1)[record[own]] * (len(weights) // rows) + node[own] - first
        sums[own] = products.reshape(-1, rows).take(place, axis=0)
    return sums.T


def summed(table: Array, cases: Cases) -> Array:
    """As (row, case), for a table of (row, band, angle). A heading between two whole degrees is interpolated."""
    below, part = np.divmod(np.round(cases.heading, 7), 1)
    between, count = np.flatnonzero(part), part.size
    record = np.concatenate([cases.record, cases.record[between]])
    sums = _at_whole_degrees(table, cases, record, np.concatenate([below, below[between] + 1]).astype(int) % 360)
    sums[:, between] += part[between] * (sums[:, count:] - sums[:, between])
    return sums[:, :count]


class RoughSums:
    """For a few cases and many rows. Each sea is put on the tables' angles, with its heading rounded to one of them."""

    def __init__(self, cases: Cases) -> None:
        records, record = np.unique(cases.record, return_inverse=True)
        shares = sector_shares(cases.sector_edges, np.zeros(1))[0]
        by_angle = cases.variance[records].reshape(records.size, -1, len(shares)) @ shares  # for a bow to the north
        twice_round = np.tile(by_angle, 2)
        firsts = -np.round(cases.heading * ANGLES / 360).astype(int) % ANGLES
        turned = [twice_round[own, :, first : first + ANGLES] for own, first in zip(record, firsts, strict=True)]
        self._seas = np.reshape(turned, (record.size, -1))

    def __call__(self, table: Array) -> Array:
        """As (case, row), for a table of (row, band, angle)."""
        return np.maximum(self._seas @ table.reshape(len(table), -1).T, 0)
