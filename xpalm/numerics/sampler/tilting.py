"""A part of the mixture that raises a crest and lowers a trough at any two points of the profile.

Where the correlation dies out within a wave, as in beam seas or with ripples on a swell, a high wave can have its crest
and its trough at thousands of pairs of places. No list of shapes covers them all, and a pair that is left out gives a
rare sample with a huge weight. Exponential tilting covers every pair at little cost.

With the crest at point i and the trough at point j, the profiles' density is multiplied by

    exp(θc W(i) − θt W(−j)) / M(i, j),    M(i, j) = E exp(θc W(i) − θt W(−j)),

which is a shift of the normals. Let a pair's chance be M(i, j) times a factor that is the same within a box of pairs.
Then M cancels, and the sum over a box is (Σ exp(θc W(i))) × (Σ exp(−θt W(−j))): two sums along the profile.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .profiles import Profiles
from .targets import MOST_TILT, Target

_BIN_RATIO = 1.6  # between the edges of the boxes
_WEAKEST = 0.6  # a θ below this changes too little to be worth its cost
_LEAST_SHARE = 1e-5  # of a box; the others are left out
_HALF_OF_LONGEST = 0.75  # the half-length of a high wave is seldom more than this part of its wavelength
_LEARNT = 0.75  # of the boxes' shares at most


class Tilt(NamedTuple):
    """Box (I, J) has its crests from point `edges[I]` to before `edges[I + 1]`, and its troughs likewise by J."""

    crest_pull: float  # θc, per standard deviation
    trough_pull: float  # θt
    crest_centre: float  # θc W(i) at a typical crest, which is taken off to stay in single precision's range
    trough_centre: float
    edges: Array
    masses: Array  # M as (i − 1, j − 1), over exp(log_unit)
    log_unit: float
    box_masses: Array  # its sums over the boxes
    shares: Array  # of the boxes
    first_shares: Array
    rarity: float  # half the squared norm of the likeliest pair's shift

    @property
    def factors(self) -> Array:
        """A pair's chance over its mass, for each box."""
        return self.shares / np.maximum(self.box_masses, 1e-300)


def _pulls(target: Target, skewness: float, variance: Array, cross: Array) -> tuple[float, float, int, int]:
    """θc and θt that just meet the target at the pair where that is likeliest, and that pair."""
    points = np.arange(1, variance.size + 1)
    half = points[:, None] + points
    height = np.maximum(target.height, target.steepness * half)
    up = 1 + min(skewness * target.height / 6, MOST_TILT)
    down = 2 - up
    of_height = np.maximum(up**2 * variance[:, None] + down**2 * variance - 2 * up * down * cross, 1e-9)
    cost = np.maximum(height**2 / of_height, (target.crest**2 / variance)[:, None])
    longest = max(min(target.longest_half, _HALF_OF_LONGEST * target.longest), 2)
    cost[(half > longest) | (half < min(target.shortest_half, longest - 1, half[-1, -1]))] = np.inf
    i, j = divmod(int(cost.argmin()), variance.size)

    # The least shift with two conditions: either alone may do, or else both bind.
    with_crest = up * variance[i] - down * cross[i, j]
    on_height, on_crest = height[i, j] / of_height[i, j], 0.0
    if on_height * with_crest < target.crest:
        on_height, on_crest = 0.0, target.crest / variance[i]
        if on_crest * with_crest < height[i, j]:
            gram = [[of_height[i, j] + 1e-6, with_crest], [with_crest, variance[i] + 1e-6]]
            on_height, on_crest = np.maximum(np.linalg.solve(gram, [height[i, j], target.crest]), 0)
    return float(up * on_height + on_crest), float(down * on_height), i, j


def _crossings_on_the_way(means: Array, places: Array, rate: float) -> Array:
    """About −log of the chance that the surface keeps its sign from the ship to an extremum.

    `means` is the tilted mean on that side as (extremum's place, other's place, point). It is positive if the sign is
    kept.
    """
    between = np.arange(1, means.shape[-1] + 1) < places[:, None, None]
    by_chance = rate * np.sum(np.exp(-0.5 * np.maximum(means, 0) ** 2) * between, axis=-1)
    return by_chance + 0.5 * np.min(np.minimum(means, 0) * between, axis=-1) ** 2


def first_tilt(profiles: Profiles, target: Target, skewness: float) -> Tilt | None:
    """None where the target is not rare."""
    last = int(max(min(profiles.odd.shape[0] - 3, target.longest_half, target.longest), 1))
    odd, even = profiles.odd[1 : last + 1], profiles.even[1 : last + 1]
    of_odd, of_even = odd @ odd.T, even @ even.T
    same_side, cross = of_even + of_odd, of_even - of_odd  # cov(W(i), W(i')) and cov(W(i), W(−j))
    variance = np.maximum(np.diag(same_side).astype(float), 1e-9)
    crest_pull, trough_pull, i, j = _pulls(target, skewness, variance, cross)
    if crest_pull < _WEAKEST:
        return None

    log_masses = (crest_pull**2 * variance[:, None] + trough_pull**2 * variance) / 2 - crest_pull * trough_pull * cross
    masses = np.exp(log_masses - log_masses.max())
    edges = np.unique(np.minimum(np.round(_BIN_RATIO ** np.arange(math.log(last + 1, _BIN_RATIO) + 1)), last + 1))
    edges = edges.astype(np.int64)
    box_masses = np.add.reduceat(np.add.reduceat(masses, edges[:-1] - 1, axis=0), edges[:-1] - 1, axis=1)

    # The variance is least if a box's share follows the root of the chance that its profiles make one wave.
    middles, rate = (edges[:-1] + edges[1:] - 1) // 2, profiles.odd[0, 0] / np.pi
    own, other = same_side[middles - 1, None], cross[None, middles - 1]
    crossings = _crossings_on_the_way(crest_pull * own - trough_pull * other, middles, rate)
    crossings += _crossings_on_the_way(trough_pull * own - crest_pull * other, middles, rate).T
    fits = edges[:-1, None] + edges[:-1] <= max(min(target.longest_half, _HALF_OF_LONGEST * target.longest), 2)
    fits &= edges[1:, None] + edges[1:] > min(target.shortest_half, 2 * last)
    shares = box_masses * np.exp((crossings.min() - crossings) / 2) * fits
    if not shares.any():
        return None
    shares *= shares > _LEAST_SHARE * shares.sum()
    bins = 1 + max(np.flatnonzero(shares.any(axis=axis))[-1] for axis in (0, 1))
    shares, points = shares[:bins, :bins] / shares.sum(), edges[bins] - 1
    return Tilt(
        crest_pull,
        trough_pull,
        crest_centre=float(crest_pull * (crest_pull * variance[i] - trough_pull * cross[i, j])),
        trough_centre=float(trough_pull * (trough_pull * variance[j] - crest_pull * cross[i, j])),
        edges=edges[: bins + 1],
        masses=masses[:points, :points],
        log_unit=float(log_masses.max()),
        box_masses=box_masses[:bins, :bins],
        shares=shares,
        first_shares=shares,
        rarity=float(log_masses[i, j]),
    )


def improved_tilt(tilt: Tilt, crest_places: Array, trough_places: Array, squares: Array) -> Tilt:
    """Moves the shares half-way to those of least variance. `squares` are the squared terms that the tilt answers for.

    A part that has the share s, and the sum of squares Q at that share, is best given a share in proportion to √(s Q).
    """
    shares, bins = tilt.shares, tilt.edges.size - 1
    for axis, places in enumerate((crest_places, trough_places)):
        held = tilt.shares.sum(axis=1 - axis)
        where = np.clip(np.searchsorted(tilt.edges, places + 0.5) - 1, 0, bins - 1)
        best = np.sqrt(held * np.bincount(where, squares, bins))
        factor = 0.5 + 0.5 * best / max(best.sum(), 1e-300) / np.maximum(held, 1e-300)
        shares = shares * np.expand_dims(factor, 1 - axis)
    return tilt._replace(shares=_LEARNT * shares / shares.sum() + (1 - _LEARNT) * tilt.first_shares)
