"""Profiles through W(0) = 0 on an even grid, as rows of coefficients on independent standard normals.

Heights are in standard deviations and lengths in steps of the grid. The profile is E + P on the crest's side and E − P
on the trough's. The even part E and the odd part P are independent, and the slope and W_t belong to the odd one.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import entry_point
from ..lines import EDGES, WIDTHS, Lines

_NUGGET = 1e-9  # of the variance; white noise this weak keeps the factorisation stable
_LEFT_OUT = 2e-5  # of a point's variance; that lowers the variance of a height by about as much


class Profiles(NamedTuple):
    """Row i is the point i steps out. It involves only its first `ranks[i]` normals, so near points are cheap."""

    even: Array
    even_ranks: Array
    odd: Array  # its row 0 is the fall per step at the crossing
    odd_ranks: Array
    rise: Array  # W_t at the crossing, per second
    open_rise: float  # the deviation of what the profile leaves open of that
    correlation: Array  # of the surface, at every lag in steps

    @property
    def normals(self) -> int:
        """The odd ones come first."""
        return self.odd.shape[1] + self.even.shape[1]


@entry_point
def _covariances(k: Array, jumps: Array, flux_jumps: Array, lags: Array) -> None:
    """Fills `lags` with R(x), −R'(x) and cov(P(x), W_t) at x = 1, 2, …, for a density that jumps at the edges `k`."""
    cosine, sine, turn_cosine, turn_sine = np.empty(k.size), np.empty(k.size), np.empty(k.size), np.empty(k.size)
    for e in range(k.size):
        cosine[e] = turn_cosine[e] = math.cos(k[e])
        sine[e] = turn_sine[e] = math.sin(k[e])
    for x in range(1, lags.shape[1]):
        level = slope = rise = 0.0
        for e in range(k.size):
            c, s = cosine[e], sine[e]
            level, slope, rise = level + jumps[e] * s, slope + jumps[e] * k[e] * c, rise + flux_jumps[e] * c
            cosine[e], sine[e] = c * turn_cosine[e] - s * turn_sine[e], s * turn_cosine[e] + c * turn_sine[e]
        lags[0, x], lags[1, x], lags[2, x] = level / x, (level / x - slope) / x, -rise / x


@entry_point
def _staircase(covariance: Array, root: Array, ranks: Array, pivots: Array) -> None:
    """Cholesky's factorisation in the given order, with no new column for a row that those before it all but fix."""
    rank = 0
    for i in range(covariance.shape[0]):
        row, left = root[i], covariance[i, i] + _NUGGET
        for c in range(rank):
            pivot, known = root[pivots[c]], 0.0
            for earlier in range(c):
                known += row[earlier] * pivot[earlier]
            row[c] = (covariance[i, pivots[c]] - known) / pivot[c]
            left -= row[c] * row[c]
        if left > _LEFT_OUT * covariance[i, i] + 2 * _NUGGET:
            row[rank], pivots[rank] = math.sqrt(left), i
            rank += 1
        ranks[i] = rank


def _factor(covariance: Array) -> tuple[Array, Array]:
    root, (ranks, pivots) = np.zeros(covariance.shape), np.zeros((2, covariance.shape[0]), np.int64)
    _staircase(covariance, root, ranks, pivots)
    return root, ranks


def factorised(lines: Lines, sea: int, step: float, points: int) -> Profiles:
    """One of the `lines`, with `points` on each side of the crossing."""
    variance, top = lines.lambda00[sea], lines.top[sea] * step
    k, density = top * EDGES, np.zeros((2, EDGES.size + 1))
    density[:, 1:-1] = np.array([lines.variance[sea], lines.flux[sea]]) / (WIDTHS * top * variance)
    jumps, flux_jumps = density[:, :-1] - density[:, 1:]
    used, lags = (jumps != 0) | (flux_jumps != 0), np.zeros((3, 2 * points + 1))
    _covariances(k[used], jumps[used], flux_jumps[used], lags)
    lags[0, 0], index = 1.0, np.arange(points + 1)
    near, far, to_crossing = lags[0][np.abs(index[:, None] - index)], lags[0][index[:, None] + index], lags[0, index]

    odd = np.empty((points + 2, points + 2))  # the fall, the points, and W_t
    odd[:-1, :-1] = (near - far) / 2
    odd[0, :-1] = odd[:-1, 0] = lags[1, index]
    odd[-1, :-1] = odd[:-1, -1] = lags[2, index]
    odd[0, 0], odd[-1, -1] = jumps @ k**3 / 3, lines.lambda02[sea] / variance
    odd[0, -1] = odd[-1, 0] = flux_jumps @ k**2 / 2
    even_root, even_ranks = _factor((near + far) / 2 - np.outer(to_crossing, to_crossing))
    odd_root, odd_ranks = _factor(odd)
    rise = odd_root[-1, : odd_ranks[-2]]
    return Profiles(
        even_root[:, : max(even_ranks[-1], 1)].astype(np.float32),
        even_ranks,
        odd_root[:-1, : rise.size].astype(np.float32),
        odd_ranks[:-1],
        rise.astype(np.float32),
        math.sqrt(max(odd[-1, -1] - rise @ rise, 1e-10 * odd[-1, -1])),
        lags[0],
    )
