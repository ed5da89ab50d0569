"""Profiles through W(0) = 0 on an even grid, as a linear map of independent standard normals z.

The profile is split into its even part E and its odd part P, which are independent:

    W(+i) = E(i) + P(i)  on the crest's side,        W(−i) = E(i) − P(i)  on the trough's.

With R the correlation of the surface, and given W(0) = 0,

    cov(E(i), E(j)) = (R(i − j) + R(i + j)) / 2 − R(i) R(j),        cov(P(i), P(j)) = (R(i − j) − R(i + j)) / 2.

These are the parities of the surface; `rice` goes by those of its slope, which are the opposite.

The fall, the rise and the slope across the line are all independent of E, so they go with P. Heights are in standard
deviations σ of the surface, and lengths in steps of the grid.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import entry_point
from ..lines import EDGES, WIDTHS, Lines
from .cholesky import low_rank_factor

# On the deviation of the slope across the line. That is exact, while its covariances come from the spectrum's bins, and
# their error must not make a conditional variance negative.
_MARGIN = 1e-5
_LEAST_OPEN_VARIANCE = 1e-10  # of the rise's variance; in a long-crested sea the rest is round-off


class Sideways(NamedTuple):
    """Moments of the fall across the line, in SI."""

    variance: float
    flux: float  # its covariance with W_t


class Basis(NamedTuple):
    """P(i) = odd[i] · the first normals of z, and E(i) = even[i] · the others.

    The matrices are as (point, normal), from the ship's own point 0 on. Row i is 0 beyond its first `ranks[i]` normals.
    """

    odd: Array
    odd_ranks: Array
    even: Array
    even_ranks: Array


class Profiles(NamedTuple):
    """The joint law of a profile, its fall and its rise."""

    basis: Basis
    fall_deviation: np.float32  # the fall per step is this times the very first normal
    rise: Array  # as (odd normal,): the rise per second is this · the first normals, and an open part
    open_rise: float  # the deviation of that open part
    correlation: Array  # R, at the lags from 0 to twice the last point
    is_steepest: bool  # whether the slope across the line is held at 0, so that the line is that of the steepest slope
    sideways: Array  # as (point,): the covariance of P with that slope over its deviation, or 0 if it is not held

    @property
    def odd_normals(self) -> int:
        return self.basis.odd.shape[1]

    @property
    def normals(self) -> int:
        return self.odd_normals + self.basis.even.shape[1]

    @property
    def last_point(self) -> int:
        return len(self.basis.odd) - 1

    @property
    def last_extremum(self) -> int:
        """The farthest point at which an extremum can be refined, which takes two more points beyond it."""
        return self.last_point - 2


class _Jumps(NamedTuple):
    """Densities over the wavenumber that are constant within bins, given by how far each drops at the bins' edges.

    The arrays are as (edge,). The densities are those of `Lines`, over the surface's variance.
    """

    k: Array  # in radians per step
    variance: Array
    flux: Array
    sideways: Array

    @classmethod
    def of(cls, line: Lines, step: float) -> "_Jumps":
        top = line.top.item() * step
        bin_sizes = WIDTHS * top * line.lambda00.item()

        def drops(by_bin: Array) -> Array:
            density = np.zeros(EDGES.size + 1)
            density[1:-1] = by_bin.ravel() / bin_sizes
            return density[:-1] - density[1:]

        return cls(top * EDGES, drops(line.variance), drops(line.flux), drops(line.sideways))

    def without_zeros(self) -> "_Jumps":
        used = (self.variance != 0) | (self.flux != 0) | (self.sideways != 0)
        return _Jumps(*(values[used] for values in self))


class _Lags(NamedTuple):
    """Covariances at the lags x = 0, 1, 2, … steps."""

    correlation: Array  # R(x)
    with_fall: Array  # of P(x) with the fall, which is −R'(x)
    with_rise: Array  # of P(x) with W_t
    with_sideways: Array  # of P(x) with the fall across the line


@entry_point
def _fourier_integrals(
    jumps: _Jumps, turn_cosine: Array, turn_sine: Array, cosine: Array, sine: Array, lags: _Lags
) -> None:
    """Fills `lags` from x = 1 on. For a density S that drops by J at each edge k, integration by parts gives

        ∫ S cos kx dk = Σ J sin(kx) / x,        ∫ S sin kx dk = −Σ J cos(kx) / x.

    `turn_cosine` and `turn_sine` are of k. `cosine` and `sine` come as copies of them, and are turned on to be of kx.
    """
    k, of_variance, of_flux, of_sideways = jumps
    correlation, with_fall, with_rise, with_sideways = lags
    for x in range(1, correlation.size):
        level = slope = rise = sideways = 0.0
        for edge in range(k.size):
            cos_kx = cosine[edge]
            sin_kx = sine[edge]
            level += of_variance[edge] * sin_kx
            slope += of_variance[edge] * k[edge] * cos_kx
            rise += of_flux[edge] * cos_kx
            sideways += of_sideways[edge] * cos_kx
            cosine[edge] = cos_kx * turn_cosine[edge] - sin_kx * turn_sine[edge]
            sine[edge] = sin_kx * turn_cosine[edge] + cos_kx * turn_sine[edge]

        correlation[x] = level / x
        with_fall[x] = (level / x - slope) / x
        with_rise[x] = -rise / x
        with_sideways[x] = -sideways / x


def _covariances_at_lags(jumps: _Jumps, longest_lag: int) -> _Lags:
    jumps = jumps.without_zeros()
    cosine, sine = np.cos(jumps.k), np.sin(jumps.k)
    lags = _Lags(*np.zeros((len(_Lags._fields), longest_lag + 1)))
    _fourier_integrals(jumps, cosine, sine, cosine.copy(), sine.copy(), lags)
    lags.correlation[0] = 1.0
    return lags


# The variables of the odd part, in the order in which they are factorised. The fall is first so that it is one normal,
# and takes the place of P(0), which is 0. The rise is last so that what the profile leaves open of it gets no normal.
_FALL = 0
_POINTS = slice(1, -1)
_RISE = -1


def _odd_covariance(of_points: Array, jumps: _Jumps, lags: _Lags, rise_variance: float) -> Array:
    """Of the fall, P at the points from 1 on, and the rise. `of_points` is the covariance of those P."""
    points = len(of_points)
    covariance = np.empty((points + 2, points + 2))
    covariance[_POINTS, _POINTS] = of_points
    covariance[_FALL, _POINTS] = covariance[_POINTS, _FALL] = lags.with_fall[1 : points + 1]
    covariance[_RISE, _POINTS] = covariance[_POINTS, _RISE] = lags.with_rise[1 : points + 1]
    covariance[_FALL, _FALL] = jumps.variance @ jumps.k**3 / 3  # ∫ S k² dk, by parts
    covariance[_FALL, _RISE] = covariance[_RISE, _FALL] = jumps.flux @ jumps.k**2 / 2
    covariance[_RISE, _RISE] = rise_variance
    return covariance


def _with_sideways_slope(jumps: _Jumps, lags: _Lags, points: int, sideways: Sideways, variance: float) -> Array:
    """The covariance of each variable of the odd part with the slope across the line, over that slope's deviation."""
    covariance = np.empty(points + 2)
    covariance[_FALL] = jumps.sideways @ jumps.k**2 / 2
    covariance[_POINTS] = lags.with_sideways[1 : points + 1]
    covariance[_RISE] = sideways.flux / variance
    return covariance / (math.sqrt(sideways.variance / variance) * (1 + _MARGIN))


def profiles_on(line: Lines, step: float, points: int, sideways: Sideways | None = None) -> Profiles:
    """The law of the profiles on a grid.

    Parameters
    ----------
    line
        Holds one sea.
    step, points
        The grid's step in m, and its points on each side of the ship.
    sideways
        If it is given, the slope across the line is held at 0 at the ship.
    """
    variance = line.lambda00.item()
    jumps = _Jumps.of(line, step)
    lags = _covariances_at_lags(jumps, 2 * points)

    point = np.arange(points + 1)
    same_side = lags.correlation[np.abs(point[:, None] - point)]
    other_side = lags.correlation[point[:, None] + point]
    with_ship = lags.correlation[point]
    even = low_rank_factor((same_side + other_side) / 2 - np.outer(with_ship, with_ship))
    even_normals = max(even.ranks.max(), 1)

    of_odd_points = (same_side[1:, 1:] - other_side[1:, 1:]) / 2
    odd_covariance = _odd_covariance(of_odd_points, jumps, lags, line.lambda02.item() / variance)
    with_sideways = np.zeros(points + 2)
    if sideways is not None:
        with_sideways = _with_sideways_slope(jumps, lags, points, sideways, variance)
        odd_covariance -= np.outer(with_sideways, with_sideways)
    odd = low_rank_factor(odd_covariance)
    odd_normals = odd.ranks[_POINTS].max()

    odd_rows = np.zeros((points + 1, odd_normals), np.float32)
    odd_rows[1:] = odd.root[_POINTS, :odd_normals]
    even_rows = even.root[:, :even_normals].astype(np.float32)

    rise = odd.root[_RISE, :odd_normals]
    rise_variance = odd_covariance[_RISE, _RISE]
    open_variance = max(rise_variance - rise @ rise, _LEAST_OPEN_VARIANCE * rise_variance)
    return Profiles(
        basis=Basis(odd_rows, np.append(0, odd.ranks[_POINTS]), even_rows, even.ranks),
        fall_deviation=np.float32(odd.root[_FALL, 0]),
        rise=rise.astype(np.float32),
        open_rise=math.sqrt(open_variance),
        correlation=lags.correlation,
        is_steepest=sideways is not None,
        sideways=np.append(0.0, with_sideways[_POINTS]),
    )
