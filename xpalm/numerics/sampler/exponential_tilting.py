"""A part of the mixture that raises a crest and lowers a trough at any two points of the profile.

Where the correlation dies out within a wave, as in beam seas or with ripples on a swell, a high wave can have its crest
and its trough at thousands of pairs of places. No list of design points covers them all, and a pair that is left out
gives a rare sample with a huge weight. Exponential tilting covers every pair at little cost.

With the crest at the point i and the trough at the point −j, the profiles' density is multiplied by

    exp(θc W(i) − θt W(−j)) / M(i, j),    M(i, j) = E exp(θc W(i) − θt W(−j)),

which is a shift of the normals. M is the moment generating function, and is called the pair's *mass* here. The points
of each side are cut into *bins*, and a bin of crests with a bin of troughs is a *box* of pairs. Let a pair's chance be
its mass times a factor that is the same within a box. Then M cancels, and the sum over a box is

    factor × (Σ exp(θc W(i))) × (Σ exp(−θt W(−j))),

which takes two sums along the profile in place of one over all pairs.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .profiles import Profiles
from .targets import MOST_ASYMMETRY, Target

# These are empirical, and bear on the cost only.
_BIN_RATIO = 1.6  # between the edges of the bins
_WEAKEST = 0.6  # per σ; a θ below this changes too little to be worth its cost
_LEAST_PROPORTION = 1e-5  # a box with less is left out
_HALF_OF_LONGEST = 0.75  # the half-length of a high wave is seldom more than this fraction of its wavelength

_SHORTEST_HALF = 2  # steps, from the point 1 to the point −1
_LEAST_VARIANCE = 1e-9  # in σ²; against dividing by 0
_RIDGE = 1e-6  # in σ²; keeps two conditions that are nearly the same from being singular
_TINY = 1e-300


class Tilt(NamedTuple):
    """Bin n holds the distances from `edges[n]` to before `edges[n + 1]`, on either side."""

    crest_theta: float  # θc, per σ
    trough_theta: float  # θt
    crest_centre: float  # θc W(i) at a typical crest, which is taken off to stay in single precision's range
    trough_centre: float  # −θt W(−j) at a typical trough
    edges: Array
    masses: Array  # M over exp(log_unit), as (i − 1, j − 1)
    log_unit: float
    box_masses: Array  # the sums of `masses`, as (crest's bin, trough's bin)
    proportions: Array  # of the tilt's samples, as (crest's bin, trough's bin)
    first_proportions: Array  # before any adaptation
    rarity: float  # half the squared norm of the likeliest pair's shift

    @property
    def factors(self) -> Array:
        """A pair's chance over its mass, for each box."""
        return self.proportions / np.maximum(self.box_masses, _TINY)


class _Covariances(NamedTuple):
    """Of the profile at the distances 1, 2, … from the ship. The index is the distance less 1."""

    variance: Array  # of W(i), and of W(−i)
    same_side: Array  # cov(W(i), W(j))
    across: Array  # cov(W(i), W(−j))

    @classmethod
    def of(cls, profiles: Profiles, last: int) -> "_Covariances":
        odd = profiles.basis.odd[1 : last + 1]
        even = profiles.basis.even[1 : last + 1]
        of_odd = odd @ odd.T
        of_even = even @ even.T

        same_side = of_even + of_odd
        variance = np.maximum(np.diag(same_side).astype(float), _LEAST_VARIANCE)
        return cls(variance, same_side, across=of_even - of_odd)


class _Aim(NamedTuple):
    """θc and θt, and the indices of the pair that they are made for."""

    crest_theta: float
    trough_theta: float
    crest: int
    trough: int


def _longest_half(target: Target) -> float:
    return max(min(target.longest_half, _HALF_OF_LONGEST * target.longest), _SHORTEST_HALF)


def _multipliers(gram: Array, least: Array) -> Array:
    """Lagrange's, of the least shift that meets some conditions on a crest and a trough. See `quadratic_programme`.

    One condition alone may do. Else two bind, since there are only two variables: the two that give the greatest dual.
    """
    for alone in range(least.size):
        multipliers = np.zeros(least.size)
        multipliers[alone] = least[alone] / gram[alone, alone]
        is_met = gram @ multipliers >= least
        if np.delete(is_met, alone).all():
            return multipliers

    trials = []
    for pair in map(list, combinations(range(least.size), 2)):
        multipliers = np.zeros(least.size)
        own_gram = gram[np.ix_(pair, pair)] + _RIDGE * np.eye(2)
        multipliers[pair] = np.maximum(np.linalg.solve(own_gram, least[pair]), 0)
        trials.append(multipliers)
    return max(trials, key=lambda trial: 2 * trial @ least - trial @ gram @ trial)


def _aim(target: Target, skewness: float, covariances: _Covariances) -> _Aim:
    """The tilt whose mean just meets the target, at the pair where that is likeliest."""
    variance, across = covariances.variance, covariances.across
    distances = np.arange(1, variance.size + 1)
    half_length = distances[:, None] + distances  # this and the like are as (crest, trough)
    height = np.maximum(target.height, target.steepness * half_length)

    of_crest = 1 + min(skewness * target.height / 6, MOST_ASYMMETRY)
    of_trough = 2 - of_crest
    height_variance = of_crest**2 * variance[:, None] + of_trough**2 * variance - 2 * of_crest * of_trough * across
    height_variance = np.maximum(height_variance, _LEAST_VARIANCE)

    for_extrema = np.maximum(target.crest**2 / variance[:, None], target.trough_depth**2 / variance)
    squared_norm = np.maximum(height**2 / height_variance, for_extrema)
    longest = _longest_half(target)
    shortest = min(target.shortest_half, longest - 1, 2 * variance.size)  # so that some pair is left
    squared_norm[(half_length > longest) | (half_length < shortest)] = np.inf
    i, j = divmod(int(squared_norm.argmin()), variance.size)

    # Each condition is a row of coefficients on the crest W(i) and the depth −W(−j), with a least value.
    conditions = [([of_crest, of_trough], height[i, j]), ([1, 0], target.crest)]
    if target.trough_depth > 0:
        conditions.append(([0, 1], target.trough_depth))
    rows, least = (np.array(part, float) for part in zip(*conditions, strict=True))

    covariance = np.array([[variance[i], -across[i, j]], [-across[i, j], variance[j]]])
    gram = rows @ covariance @ rows.T
    np.fill_diagonal(gram, np.maximum(gram.diagonal(), _LEAST_VARIANCE))
    crest_theta, trough_theta = _multipliers(gram, least) @ rows
    return _Aim(float(crest_theta), float(trough_theta), i, j)


def _bin_edges(last: int) -> Array:
    """From 1 to one beyond the distance `last`, growing geometrically."""
    powers = _BIN_RATIO ** np.arange(math.log(last + 1, _BIN_RATIO) + 1)
    return np.unique(np.minimum(np.round(powers), last + 1)).astype(np.int64)


def _crossings_on_the_way(means: Array, places: Array, crossing_rate: float) -> Array:
    """About −log of the chance that the surface keeps its sign from the ship to an extremum, as (own bin, other bin).

    By Rice's formula, a surface with the mean m crosses 0 at the rate of crossings times exp(−m² / 2). Where m has the
    wrong sign, keeping the right one costs m² / 2 at the worst point.

    Parameters
    ----------
    means
        The tilted mean on the extremum's side, as (own bin, other bin, distance). It is positive for the right sign.
    places
        The distance that stands for each bin.
    crossing_rate
        Of zero crossings, per step.
    """
    is_on_the_way = np.arange(1, means.shape[-1] + 1) < places[:, None, None]
    per_step = np.exp(-0.5 * np.maximum(means, 0) ** 2)
    by_chance = crossing_rate * np.sum(np.where(is_on_the_way, per_step, 0), axis=-1)
    worst = np.min(np.where(is_on_the_way, np.minimum(means, 0), 0), axis=-1)
    return by_chance + 0.5 * worst**2


def _crossings_within_boxes(aim: _Aim, covariances: _Covariances, edges: Array, crossing_rate: float) -> Array:
    """About −log of the chance that a box's crest and trough belong to one wave, as (crest's bin, trough's bin)."""
    middles = (edges[:-1] + edges[1:] - 1) // 2
    with_own = covariances.same_side[middles - 1, None]
    with_other = covariances.across[None, middles - 1]

    towards_crest = aim.crest_theta * with_own - aim.trough_theta * with_other
    towards_trough = aim.trough_theta * with_own - aim.crest_theta * with_other
    before_crest = _crossings_on_the_way(towards_crest, middles, crossing_rate)
    before_trough = _crossings_on_the_way(towards_trough, middles, crossing_rate)
    return before_crest + before_trough.T


def first_tilt(profiles: Profiles, target: Target, skewness: float) -> Tilt | None:
    """The tilt before any pilot run. None where the target is not rare, or where no box suits its lengths."""
    last = int(max(min(profiles.last_extremum, target.longest_half, target.longest), 1))
    covariances = _Covariances.of(profiles, last)
    aim = _aim(target, skewness, covariances)
    crest_theta, trough_theta, i, j = aim
    is_aimed_at_trough = target.trough_depth > 0 and trough_theta >= _WEAKEST
    if crest_theta < _WEAKEST and not is_aimed_at_trough:
        return None

    # log M is half the variance of θc W(i) − θt W(−j).
    variance, across = covariances.variance, covariances.across
    log_masses = (crest_theta**2 * variance[:, None] + trough_theta**2 * variance) / 2
    log_masses -= crest_theta * trough_theta * across
    masses = np.exp(log_masses - log_masses.max())

    edges = _bin_edges(last)
    starts, ends = edges[:-1], edges[1:]
    box_masses = np.add.reduceat(np.add.reduceat(masses, starts - 1, axis=0), starts - 1, axis=1)

    # The variance is least if a box's proportion follows the root of the chance that its profiles make one wave.
    crossing_rate = float(profiles.fall_deviation / np.pi)  # by Rice's formula
    crossings = _crossings_within_boxes(aim, covariances, edges, crossing_rate)
    proportions = box_masses * np.exp((crossings.min() - crossings) / 2)
    is_too_long = starts[:, None] + starts > _longest_half(target)
    is_too_short = ends[:, None] + ends <= min(target.shortest_half, 2 * last)
    proportions[is_too_long | is_too_short] = 0
    if not proportions.any():
        return None

    # The kernel must compute a profile as far as the last bin, so the far ones that hold nothing are cut off.
    proportions[proportions <= _LEAST_PROPORTION * proportions.sum()] = 0
    bins = 1 + np.argwhere(proportions).max()
    points = edges[bins] - 1
    proportions = proportions[:bins, :bins] / proportions.sum()
    return Tilt(
        crest_theta,
        trough_theta,
        crest_centre=float(crest_theta * (crest_theta * variance[i] - trough_theta * across[i, j])),
        trough_centre=float(trough_theta * (trough_theta * variance[j] - crest_theta * across[i, j])),
        edges=edges[: bins + 1],
        masses=masses[:points, :points],
        log_unit=float(log_masses.max()),
        box_masses=box_masses[:bins, :bins],
        proportions=proportions,
        first_proportions=proportions,
        rarity=float(log_masses[i, j]),
    )
