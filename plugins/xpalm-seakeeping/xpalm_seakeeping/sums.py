"""Summing a block of seas against a table of weights, as matrix products."""

from typing import NamedTuple

import numpy as np

from .convention import Array
from .interpolation import ANGLES
from .weights import cell_weights, sector_shares

_NUMBERS_AT_A_TIME = 2**22


class Cases(NamedTuple):
    """Each case is one of the records, met on one heading."""

    variance: Array  # (record, band and sector)
    sector_edges: Array
    record: Array  # by case
    heading: Array  # by case, in degrees from north

    def where(self, chosen: Array) -> "Cases":
        return self._replace(record=self.record[chosen], heading=self.heading[chosen])


def _at_whole_degrees(table: Array, cases: Cases, record: Array, degrees: Array) -> Array:
    """As (case, row). Each of the headings is computed for all the records at once."""
    rows = len(table)
    nodes = np.flatnonzero(np.bincount(degrees, minlength=360))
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
    return sums


def summed(table: Array, cases: Cases) -> Array:
    """As (case, row), for a table of (row, band, angle). A heading between two whole degrees is interpolated."""
    below, part = np.divmod(np.round(cases.heading, 7), 1)
    between, count = np.flatnonzero(part), part.size
    record = np.concatenate([cases.record, cases.record[between]])
    sums = _at_whole_degrees(table, cases, record, np.concatenate([below, below[between] + 1]).astype(int) % 360)
    sums[between] += part[between, None] * (sums[count:] - sums[between])
    return sums[:count]


def roughly_summed(table: Array, cases: Cases) -> Array:
    """As `summed`, with each heading rounded to the table's angles. It is far cheaper for a few cases of many rows."""
    records, record = np.unique(cases.record, return_inverse=True)
    shares = sector_shares(cases.sector_edges, np.zeros(1))[0]
    by_angle = cases.variance[records].reshape(records.size, table.shape[1], -1) @ shares  # for a bow to the north
    turns = np.round(cases.heading * ANGLES / 360).astype(int)
    turned = [np.roll(by_angle[own], turn, axis=1).ravel() for own, turn in zip(record, turns, strict=True)]
    return np.maximum(turned @ table.reshape(len(table), -1).T, 0)
