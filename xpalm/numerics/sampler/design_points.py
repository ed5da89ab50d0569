"""Where to look for rare waves: for each of many shapes, the likeliest normals that give such a wave.

In structural reliability that is the *design point* of the shape. The steps are:

1. List candidates: pairs of places for the crest and the trough, each with some ways to split the wavelength.
2. Take them likeliest first. Write each as `shape_conditions`, and solve the `quadratic_programme`.
3. Keep those that are not much rarer than the best, and that lie apart from each other.

A shape's *cost* is roughly −2 log of its chance, so about twice its rarity. It has nothing to do with time.
Any design points leave the estimate unbiased.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import entry_point, keep_small
from ..compiled.lanes import maximum, minimum
from ..compiled.rows import dot
from .palm_weights import PalmWeights
from .profiles import Profiles
from .quadratic_programme import add_solution, fill_gram, improbability, least_squared_norm
from .shape_conditions import CONDITION, MOST_CONDITIONS, require_shape, shape_with
from .targets import MOST_ASYMMETRY, Target

# These are empirical, and change the variance only. Most were set by timing on a buoy's mixed seas.
_RATIO = 1.16  # between neighbouring places of an extremum, far from the ship
_ROUGH_RATIO = 1.3
_SPLITS = (0.5, 0.3, 0.7, 0.12, 0.88)  # see `shape_with`
_ROUGH_SPLITS = (0.5, 0.3, 0.7)
_NEAREST_PLACE = 0.05  # in radians of the mean wave; nearer places are alike, however fine the grid
_EVERY_POINT_TO = 5  # steps; on a coarse grid all the places up to here are tried
_LONGEST_ROW = 1.3  # times the profile's reach; the half-lengths of a row add up to no more
_WITHIN = 14.0  # in cost, of the likeliest shape; that is 0.1 % of its chance
_APART = 2.0  # deviations of a normal; design points that are closer than this are one
MOST_DESIGN_POINTS = 160  # for one target, and twice as many for several
_TEMPERING = 4.0  # proportions go as exp(−cost / this): the root of the chances, because those are rough
_TYPICAL_FALL = 0.4  # deviations; the Palm weight is 0 without a fall, so the design points are given this much
_LEAST_FALL = 0.1  # the same on a rare side, whose waves fall gently
_LEAST_PASSING = 0.1  # deviations of v W_x + W_t, on a rare side

_OUT_OF_REACH = 1e4  # a cost; such a chance is 0 even in double precision
_TIE_BREAK = 1e-9  # in cost, for each candidate before; so round-off does not decide between mirror images
_LEAST_VARIANCE = 1e-12  # in σ²; against dividing by 0

_CANDIDATE = np.dtype(
    [
        ("crest", np.int64),  # steps from the ship
        ("trough", np.int64),
        ("split", np.float64),
        ("least_norm", np.float64),  # a lower bound on its |z|²
        ("cost", np.float64),  # inf until it is solved
    ]
)


class Search(NamedTuple):
    """How hard to look for design points."""

    rarest: float  # a rarity; shapes that are far rarer are passed over
    is_rough: bool = False  # then fewer are tried, and the tilt is left to cover the gaps


class DesignPoints(NamedTuple):
    """Likeliest first."""

    shifts: Array  # as (design point, normal)
    costs: Array  # as (design point,)

    @property
    def size(self) -> int:
        return self.costs.size

    @property
    def proportions(self) -> Array:
        """Of the samples, for each to begin with."""
        tempered = np.exp((self.costs.min() - self.costs) / _TEMPERING)
        return tempered / tempered.sum()

    @property
    def rarity(self) -> float:
        return float(np.square(self.shifts).sum(axis=1).min() / 2)


class _Problem(NamedTuple):
    """What the quadratic programmes on one line have in common. See `quadratic_programme` for each."""

    conditions: Array  # those at the ship are filled in, and the rest is room for a shape's
    gram: Array  # likewise
    rows: Array
    correlation: Array
    sideways: Array
    at_ship: Array


def _rows_of_points(profiles: Profiles) -> Array:
    """W = rows @ z at all the points, from the last on the trough's side to the last on the crest's."""
    odd, even = profiles.basis.odd, profiles.basis.even
    crest_side = np.hstack([odd, even])
    trough_side = np.hstack([-odd, even])
    return np.vstack([trough_side[:0:-1], crest_side])


def _conditions_at_ship(profiles: Profiles, rare_side: PalmWeights | None) -> tuple[Array, Array, list[float]]:
    """The rows, the Gram matrix and the least values of what gives a wave a Palm weight."""
    fall = np.zeros(profiles.normals)  # over its deviation
    fall[0] = 1
    if rare_side is None:
        return fall[None], np.ones((1, 1)), [_TYPICAL_FALL]

    # v W_x + W_t must have the sign of the side that is asked for.
    unit = np.abs(rare_side.of_rise)
    passing = rare_side.of_fall / unit * profiles.fall_deviation * fall
    passing[: profiles.odd_normals] += rare_side.of_rise / unit * profiles.rise
    passing_variance = passing @ passing + profiles.open_rise**2
    gram = np.array([[1, fall @ passing], [fall @ passing, passing_variance]])
    return np.array([fall, passing]), gram, [_LEAST_FALL, _LEAST_PASSING * math.sqrt(passing_variance)]


def _problem(profiles: Profiles, rare_side: PalmWeights | None) -> _Problem:
    rows_at_ship, gram_at_ship, least_at_ship = _conditions_at_ship(profiles, rare_side)
    count = len(rows_at_ship)

    conditions = np.zeros(MOST_CONDITIONS, CONDITION)
    conditions["least"][:count] = least_at_ship
    gram = np.zeros((MOST_CONDITIONS, MOST_CONDITIONS))
    gram[:count, :count] = gram_at_ship

    rows = np.vstack([rows_at_ship, _rows_of_points(profiles)])
    sideways = np.append(-profiles.sideways[:0:-1], profiles.sideways)
    return _Problem(conditions, gram, rows, profiles.correlation, sideways, at_ship=rows_at_ship @ rows[count:].T)


def _places(profiles: Profiles, ratio: float) -> Array:
    """The distances from the ship at which an extremum is tried, in steps. They grow by `ratio` in the end."""
    last = profiles.last_extremum
    nearest = max(_NEAREST_PLACE / profiles.fall_deviation, 1)  # the fall's deviation is the mean wavenumber
    # 3 ratioⁿ − 2 begins at 1 like ratioⁿ, but leaves the ship three times as fast.
    ladder = ratio ** np.arange(math.log(last, ratio)) * 3 - 2
    places = np.unique(np.minimum(nearest * ladder, last).astype(np.int64))
    if nearest == 1:  # a wave may then be only some eight steps long, so that no near point can be skipped
        places = np.union1d(places, np.arange(1, min(_EVERY_POINT_TO, last) + 1))
    return places


def _pairs(profiles: Profiles, target: Target, ratio: float) -> tuple[Array, Array]:
    """The distances of the crest and of the trough, as (pair,), for the pairs whose half-length suits the target."""
    last = profiles.last_extremum
    places = _places(profiles, ratio)
    crest = np.repeat(places, places.size)
    trough = np.tile(places, places.size)

    within_wavelength = target.longest - 2  # each crossing lies at least a step beyond its extremum
    longest = min(target.longest_half, within_wavelength, _LONGEST_ROW * last / target.in_a_row)
    longest = max(longest, 2 * places.min())
    shortest = min(target.shortest_half, longest)

    # Pairs that lie just outside these bounds are moved onto them.
    half_length = crest + trough
    allowed = np.clip(half_length, shortest, longest)
    is_near = np.abs(np.log(allowed / half_length)) < math.log(ratio)
    crest = np.clip(np.round(crest * allowed / half_length), 1, last)[is_near].astype(np.int64)
    trough = np.clip(np.round(allowed[is_near]) - crest, 1, last).astype(np.int64)
    return crest, trough


def _least_norms(profiles: Profiles, target: Target, skewness: float, crest: Array, trough: Array) -> Array:
    """A lower bound on |z|² for each pair. One condition alone takes its least value squared over its variance."""
    correlation, sideways = profiles.correlation, profiles.sideways
    height = np.maximum(target.height, target.steepness * (crest + trough))
    of_crest = 1 + np.minimum(skewness * height / 6, MOST_ASYMMETRY)
    of_trough = 2 - of_crest

    unconditional = of_crest**2 + of_trough**2 - 2 * of_crest * of_trough * correlation[crest + trough]
    with_ship = of_crest * correlation[crest] - of_trough * correlation[trough]
    with_sideways = of_crest * sideways[crest] + of_trough * sideways[trough]
    height_variance = np.maximum(unconditional - with_ship**2 - with_sideways**2, _LEAST_VARIANCE)

    for_height = height**2 / height_variance
    for_crest = target.crest**2 / (1 - correlation[crest] ** 2)
    for_trough = target.trough_depth**2 / (1 - correlation[trough] ** 2)
    return np.maximum(for_height, np.maximum(for_crest, for_trough))


def _candidates(profiles: Profiles, target: Target, skewness: float, is_rough: bool) -> Array:
    """Of the type _CANDIDATE, likeliest first. The splits of one pair follow each other."""
    crest, trough = _pairs(profiles, target, _ROUGH_RATIO if is_rough else _RATIO)
    least_norms = _least_norms(profiles, target, skewness, crest, trough)
    order = np.argsort(least_norms, kind="stable")
    order = order[least_norms[order] < _OUT_OF_REACH]

    splits: tuple[float, ...] = _ROUGH_SPLITS if is_rough else _SPLITS
    if not target.bounds_wavelength:
        splits = splits[:1]

    candidates = np.empty((order.size, len(splits)), _CANDIDATE)
    candidates["crest"] = crest[order, None]
    candidates["trough"] = trough[order, None]
    candidates["split"] = splits
    candidates["least_norm"] = least_norms[order, None]
    candidates["cost"] = np.inf
    return candidates.ravel()


@entry_point
def _solve(
    problem: _Problem, target: Target, skewness: float, candidates: Array, shifts: Array, to_beat: float
) -> None:
    """Fills in each candidate's cost, and its design point in its row of the zeroed `shifts`.

    A candidate is passed over if its |z|² is far above the best so far, which is `to_beat` at first.
    """
    keep_small()
    conditions, gram, rows, correlation, sideways, at_ship = problem
    first_of_shape = at_ship.shape[0]
    last_point = sideways.size // 2

    previous = shape_with(correlation, target, 1, 1, 0.5)
    for number in range(candidates.size):
        candidate = candidates[number]
        if candidate.least_norm > to_beat + _WITHIN:
            continue

        shape = shape_with(correlation, target, candidate.crest, candidate.trough, candidate.split)
        is_first_split = candidate.split == candidates[0].split
        if not is_first_split and shape == previous:
            continue
        previous = shape

        count = require_shape(conditions, first_of_shape, last_point, target, skewness, shape)
        fill_gram(gram, conditions, count, correlation, sideways, at_ship)
        squared_norm = least_squared_norm(gram, conditions, count, to_beat + _WITHIN)
        if squared_norm == np.inf:
            continue

        add_solution(shifts, number, conditions, count, rows, first_of_shape)
        candidate.cost = maximum(improbability(gram, conditions, count), squared_norm) + _TIE_BREAK * number
        # A shape with a small norm but a thin region must not shut out those that are likelier.
        to_beat = minimum(to_beat, maximum(squared_norm, candidate.cost - _WITHIN))


@entry_point
def _keep_those_apart(shifts: Array, squared_norms: Array, kept: Array) -> int:
    """Fills `kept` with the indices of the shifts that lie apart from all those kept before, and gives their number."""
    keep_small()
    count = 0
    for new in range(squared_norms.size):
        is_apart = True
        for slot in range(count):
            old = kept[slot]
            squared_distance = squared_norms[new] + squared_norms[old] - 2 * dot(shifts, new, shifts, old)
            if squared_distance <= _APART**2:
                is_apart = False
                break

        if is_apart:
            kept[count] = new
            count += 1
            if count == kept.size:
                break
    return count


def _likeliest_first(costs: Array) -> Array:
    """The indices of the costs that are not far above the least."""
    likely = np.flatnonzero(costs < costs.min() + _WITHIN)
    return likely[np.argsort(costs[likely], kind="stable")]


def _for_one_target(
    problem: _Problem, profiles: Profiles, target: Target, skewness: float, search: Search
) -> DesignPoints | None:
    candidates = _candidates(profiles, target, skewness, search.is_rough)
    shifts = np.zeros((candidates.size, profiles.normals))
    _solve(problem, target, skewness, candidates, shifts, float(min(2 * search.rarest, _OUT_OF_REACH)))
    if candidates["cost"].min(initial=np.inf) >= _OUT_OF_REACH:
        return None

    order = _likeliest_first(candidates["cost"])
    shifts, costs = shifts[order], candidates["cost"][order]
    kept = np.empty(MOST_DESIGN_POINTS, np.int64)
    count = _keep_those_apart(shifts, np.einsum("ij,ij->i", shifts, shifts), kept)
    return DesignPoints(shifts[kept[:count]], costs[kept[:count]])


def design_points(
    profiles: Profiles, targets: list[Target], skewness: float, rare_side: PalmWeights | None, search: Search
) -> DesignPoints | None:
    """Of the shapes that meet any of the targets. None if there is none, or if all are far too rare for the search.

    With `rare_side`, the Palm weights of one course, the waves must also come from the side that this asks for.
    """
    problem = _problem(profiles, rare_side)
    parts = []
    for target in targets:
        part = _for_one_target(problem, profiles, target, float(skewness), search)
        if part is not None:
            parts.append(part)
            search = search._replace(rarest=min(search.rarest, part.rarity))
    if not parts:
        return None

    shifts = np.concatenate([part.shifts for part in parts])
    costs = np.concatenate([part.costs for part in parts])
    kept = _likeliest_first(costs)[: 2 * MOST_DESIGN_POINTS]
    return DesignPoints(shifts[kept], costs[kept])
