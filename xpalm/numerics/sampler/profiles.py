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
_MARGIN = 1e-5  # on the deviation of the slope across the line; the bins' own error must not make a variance negative


class Sideways(NamedTuple):
    """Of the fall across the line, in SI."""

    variance: float
    flux: float  # its covariance with W_t


class Profiles(NamedTuple):
    """Row i is the point i steps out. It involves only its first `ranks[i]` normals, so near points are cheap."""

    even: Array
    even_ranks: Array
    odd: Array  # its row 0 is the fall per step at the crossing
    odd_ranks: Array
    rise: Array  # W_t at the crossing, per second
    open_rise: float  # the deviation of what the profile leaves open of that
    correlation: Array  # of the surface, at every lag in steps
    sideways: Array  # the correlation of each point of P with the slope across the line, if that is held at 0
    is_steepest: bool  # whether it is, so that the line is the direction of the steepest slope

    @property
    def normals(self) -> int:
        """The odd ones come first."""
        return self.odd.shape[1] + self.even.shape[1]


@entry_point
def _covariances(k: Array, jumps: Array, lags: Array) -> None:
    """Fills `lags` at x = 1, 2, … steps, for densities over the wavenumber that are constant between the edges `k`.

    Parameters
    ----------
    jumps
        As (density, edge): how far the densities of variance, flux and sideways wavenumber fall at each edge.
    lags
        As (kind, x): R(x), −R'(x), and the covariances of P(x) with W_t and with the fall across the line.
    """
    cosine, sine, turn_cosine, turn_sine = np.empty(k.size), np.empty(k.size), np.empty(k.size), np.empty(k.size)
    for e in range(k.size):
        cosine[e] = turn_cosine[e] = math.cos(k[e])
        sine[e] = turn_sine[e] = math.sin(k[e])
    for x in range(1, lags.shape[1]):
        level = slope = rise = sideways = 0.0
        for e in range(k.size):
            c, s = cosine[e], sine[e]
            level += jumps[0, e] * s
            slope += jumps[0, e] * k[e] * c
            rise += jumps[1, e] * c
            sideways += jumps[2, e] * c
            cosine[e], sine[e] = c * turn_cosine[e] - s * turn_sine[e], s * turn_cosine[e] + c * turn_sine[e]
        lags[0, x] = level / x
        lags[1, x] = (level / x - slope) / x
        lags[2, x] = -rise / x
        lags[3, x] = -sideways / x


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


def factorised(line: Lines, step: float, points: int, sideways: Sideways | None = None) -> Profiles:
    """The one sea of `line`, with `points` on each side of the crossing. With `sideways`, that slope is 0 there."""
    variance, top = line.lambda00[0], line.top[0] * step
    k, density = top * EDGES, np.zeros((3, EDGES.size + 1))
    density[:, 1:-1] = np.array([line.variance[0], line.flux[0], line.sideways[0]]) / (WIDTHS * top * variance)
    jumps = density[:, :-1] - density[:, 1:]
    used, lags = jumps.any(axis=0), np.zeros((4, 2 * points + 1))
    _covariances(k[used], np.ascontiguousarray(jumps[:, used]), lags)
    lags[0, 0], index = 1.0, np.arange(points + 1)
    near, far, to_crossing = lags[0][np.abs(index[:, None] - index)], lags[0][index[:, None] + index], lags[0, index]

    odd = np.empty((points + 2, points + 2))  # the fall, the points, and W_t
    odd[:-1, :-1] = (near - far) / 2
    odd[0, :-1] = odd[:-1, 0] = lags[1, index]
    odd[-1, :-1] = odd[:-1, -1] = lags[2, index]
    odd[0, 0], odd[-1, -1] = jumps[0] @ k**3 / 3, line.lambda02[0] / variance
    odd[0, -1] = odd[-1, 0] = jumps[1] @ k**2 / 2
    told = np.zeros(points + 2)  # the covariance of each with the slope across the line, over that slope's deviation
    if sideways:
        told[:] = jumps[2] @ k**2 / 2, *lags[3, 1 : points + 1], sideways.flux / variance
        told /= math.sqrt(sideways.variance / variance) * (1 + _MARGIN)
        odd -= np.outer(told, told)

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
        np.append(0.0, told[1:-1]),
        sideways is not None,
    )
