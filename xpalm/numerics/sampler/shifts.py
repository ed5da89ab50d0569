"""Where to look for rare waves: for each of many shapes, the least shift of the normals that gives such a wave.

That is a small quadratic programme. Any shifts leave the estimate unbiased, so these need not be exact. Points are
counted in steps from the crossing, and are positive on the crest's side.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import entry_point, helper, inlined, keep_small
from ..compiled.lanes import maximum, minimum
from ..compiled.rows import add_scaled, dot
from ..compiled.scratch import doubles, integers
from ..truncated_normal import pull
from .profiles import Profiles
from .targets import MOST_TILT, Target

# These change the variance only, and were set by timing on a buoy's mixed seas.
_LADDER = 1.16  # between the places of an extremum
_SPLITS = np.array([0.5, 0.3, 0.7, 0.12, 0.88])  # the crest's part of the room that a longest wavelength leaves
_ROUGH_LADDER, _ROUGH_SPLITS = 1.3, 3
_EVERY_POINT = 5  # steps
_WITHIN = 14.0  # in squared norm of the likeliest shape, which is a chance of 0.1 %
_APART = 2.0  # shifts closer than this are one
MOST_SHIFTS = 160
_SIGNS = 5  # points on each side where the surface must keep its sign
_FLATTER = 4.0
_TYPICAL_FALL, _LEAST_FALL = 0.4, 0.1  # deviations of the slope, which is in the weight; the second on a rare side
_MOST_CONDITIONS, _MOST_SWEEPS, _OUT_OF_REACH = 40, 200, 1e4


class Search(NamedTuple):
    """How hard to look for shapes."""

    rarest: float  # shapes that are far rarer than this are passed over
    is_rough: bool = False  # then fewer are tried, and the tilt is left to cover the gaps


class _Programme(NamedTuple):
    """Conditions (1 + tilt) W(high) − (1 − tilt) W(low) ≥ least. The first `given` are others, whose rows are known.

    Skewness adds more to a crest than it takes from a trough. To first order that tilts a height by skewness × H / 6.
    """

    given: int
    skewness: float
    high: Array
    low: Array
    tilt: Array
    least: Array
    gram: Array
    pulls: Array
    slack: Array


@inlined
def _require(programme: _Programme, count: int, high: int, low: int, least: float, last: int) -> int:
    if high == low or maximum(abs(high), abs(low)) > last or count == _MOST_CONDITIONS:
        return count
    programme.high[count], programme.low[count], programme.least[count], programme.tilt[count] = high, low, least, 0.0
    return count + 1


@helper
def _likeliest_crossing(r: Array, near: int, far: int, beyond: int, last: int) -> int:
    """Where, from `beyond` to `last`, a high wave with an extremum at `near` is likeliest to be back at 0."""
    keep_small()
    whole, best, place = 2 - 2 * r[near + far] - (r[near] - r[far]) ** 2, np.inf, beyond + 1
    for x in range(beyond + 1, minimum(last, 4 * near + beyond) + 1):
        with_height = r[abs(x - near)] - r[x + far] - r[x] * (r[near] - r[far])
        standard = with_height / math.sqrt(maximum(1 - r[x] ** 2 - with_height**2 / whole, 1e-9))
        if standard < best:
            best, place = standard, x
    return place


@helper
def _crossings(r: Array, target: Target, crest: int, trough: int, split: float) -> tuple[int, int, int, int]:
    """How far the crest's side and the trough's keep their signs, and where each is back at 0."""
    keep_small()
    last, longest = r.size // 2, int(minimum(target.longest, r.size))
    above, below = maximum(crest, int(target.shortest * split)), maximum(trough, int(target.shortest * (1 - split)))
    above, below = minimum(above, last - 1), minimum(below, last - 1)
    behind = _likeliest_crossing(r, crest, trough, above, minimum(above + int((longest - above - below) * split), last))
    ahead = _likeliest_crossing(r, trough, crest, below, minimum(longest - behind, last))
    return above, below, _likeliest_crossing(r, crest, trough, above, minimum(longest - ahead, last)), ahead


@helper
def _conditions(
    programme: _Programme, target: Target, crest: int, trough: int, ends: tuple[int, int, int, int], last: int
) -> int:
    """Of a wave with its crest and its trough so many steps from the crossing, and of the others in its row."""
    keep_small()
    half, waves, count = crest + trough, int(target.in_a_row), programme.given
    period = minimum(maximum(2.0 * half, target.shortest), target.longest)
    height = maximum(target.height, target.steepness * half)
    for wave in range(-(waves // 2), (waves + 1) // 2):
        on = math.floor(wave * period + 0.5)
        row, count = count, _require(programme, count, on + crest, on - trough, height, last * (height > 0))
        if row < count:
            programme.tilt[row] = minimum(programme.skewness * height / 6, MOST_TILT)
        count = _require(programme, count, on + crest, 0, target.crest, last * (target.crest > 0))
    for side in range(2):
        near, up, down = (crest, trough)[side], 1 - side, -side
        for point in range(ends[side], 0, -maximum(ends[side] // _SIGNS, 2)):
            count = _require(programme, count, up * point, down * point, 0.0, last)
        if target.longest < np.inf or waves > 1:
            count = _require(programme, count, down * ends[2 + side], up * ends[2 + side], 0.0, last)
        if target.steepness > 0 or target.shortest_half > 0 or target.longest_half < np.inf:
            for beside in range(near - 1 - near // 8, near + 2 + near // 8, 2 + near // 8 * 2):  # the extremum is here
                count = _require(programme, count, -beside if side else near, -near if side else beside, 0.0, last)
    return count


@helper
def _fill_gram(programme: _Programme, count: int, r: Array, sideways: Array, with_given: Array) -> None:
    """From the correlation `r`, given that W(0) is 0, and the slope across the line where it is held.

    `sideways` is the correlation of that slope with every point, and `with_given` the covariance of the given rows.
    """
    keep_small()
    gram, middle = programme.gram, with_given.shape[1] // 2
    for i in range(programme.given, count):
        a, b, of_a, of_b = programme.high[i], programme.low[i], 1 + programme.tilt[i], 1 - programme.tilt[i]
        for j in range(programme.given):
            gram[i, j] = gram[j, i] = of_a * with_given[j, middle + a] - of_b * with_given[j, middle + b]
        with_origin = of_a * r[abs(a)] - of_b * r[abs(b)]
        with_sideways = of_a * sideways[middle + a] - of_b * sideways[middle + b]
        for j in range(programme.given, i + 1):
            c, d = programme.high[j], programme.low[j]
            with_c = of_a * r[abs(a - c)] - of_b * r[abs(b - c)] - with_origin * r[abs(c)]
            with_d = of_a * r[abs(a - d)] - of_b * r[abs(b - d)] - with_origin * r[abs(d)]
            with_c -= with_sideways * sideways[middle + c]
            with_d -= with_sideways * sideways[middle + d]
            gram[i, j] = gram[j, i] = (1 + programme.tilt[j]) * with_c - (1 - programme.tilt[j]) * with_d


@helper
def _least_norm(programme: _Programme, count: int, give_up: float) -> float:
    """Hildreth's ascent of the dual. Fills the pulls and returns the squared norm, or inf once it passes `give_up`."""
    keep_small()
    gram, pulls, slack, dual = programme.gram, programme.pulls, programme.slack, 0.0
    for i in range(count):
        pulls[i], slack[i] = 0.0, -programme.least[i]
    for _ in range(_MOST_SWEEPS):
        before = dual
        for i in range(count):
            if slack[i] < 0 or pulls[i] > 0:
                move = maximum(-slack[i] / (gram[i, i] + 1e-9), -pulls[i])
                dual, pulls[i] = dual - move * (2 * slack[i] + move * gram[i, i]), pulls[i] + move
                for j in range(count):
                    slack[j] += move * gram[i, j]
        if dual > give_up or dual - before < 5e-3:
            break
    return np.inf if dual > give_up else dual


@helper
def _improbability(programme: _Programme, count: int) -> float:
    """−2 log of the chance of a shape, roughly. Unlike the norm, it tells how thin the region round the shift is.

    In this mean field, each condition acts on a normal variable that the others have shifted.
    """
    keep_small()
    cost = 0.0
    for i in range(count):
        deviation, own = math.sqrt(programme.gram[i, i] + 1e-9), programme.pulls[i]
        mean = programme.slack[i] / deviation - own * deviation
        shift = pull(mean, False)[0]  # φ(mean) / shift is this condition's chance; inside, 1.74 shift is close enough
        cost += mean * mean + math.log(2 * math.pi * shift * shift) if mean < 0 else 1.74 * shift
        cost += own * (deviation * mean + programme.least[i])
    return cost


@helper
def _thin_out(shifts: Array, norms: Array, best: float, kept: Array) -> int:
    """Fills `kept` with the likeliest shifts that lie apart from those before them, and returns their number."""
    keep_small()
    count, settled = 0, -1.0
    while count < kept.size:
        likeliest, least = -1, best + _WITHIN
        for s in range(norms.size):
            if settled < norms[s] < least:
                likeliest, least = s, norms[s]
        if likeliest < 0:
            break
        settled, apart = least, True
        for n in range(count):
            squares = dot(shifts, likeliest, shifts, likeliest) + dot(shifts, kept[n], shifts, kept[n])
            apart = apart and squares - 2 * dot(shifts, likeliest, shifts, kept[n]) > _APART**2
        kept[count], count = likeliest, count + apart
    return count


@helper
def _add_rows(programme: _Programme, count: int, rows: Array, shifts: Array, s: int) -> None:
    keep_small()
    points = rows.shape[0] - programme.given
    for i in range(count):
        if programme.pulls[i] > 0:
            high = points + i if i < programme.given else points // 2 + programme.high[i]
            add_scaled(shifts, s, programme.pulls[i] * (1 + programme.tilt[i]), rows, high)
            add_scaled(shifts, s, programme.pulls[i] * (programme.tilt[i] - 1), rows, points // 2 + programme.low[i])


@entry_point
def _solve(
    target: Target,
    skewness: float,
    r: Array,
    sideways: Array,
    rows: Array,
    given: Array,
    with_given: Array,
    shapes: Array,
    shifts: Array,
    norms: Array,
    kept: Array,
    to_beat: float,
) -> int:
    """For each shape and split. `rows` ends in the given rows, and `given` is their Gram matrix and their bounds.

    `norms` comes with a lower bound on each one's squared norm, and leaves with its cost, or inf if it is passed over.
    Shapes that are far less likely than one with the squared norm `to_beat` are passed over.
    """
    keep_small()
    size, vectors, points = _MOST_CONDITIONS, doubles(4, _MOST_CONDITIONS), with_given.shape[1]
    gram = doubles(size, size)
    programme = _Programme(
        len(with_given), skewness, integers(size), integers(size), vectors[0], vectors[1], gram, vectors[2], vectors[3]
    )
    for i in range(programme.given):
        programme.least[i] = given[-1, i]
        for j in range(programme.given):
            programme.gram[i, j] = given[i, j]
    least, best, splits, ends = to_beat, _OUT_OF_REACH, norms.size // len(shapes), (0, 0, 0, 0)
    for s in range(norms.size):
        crest, trough, bound, norms[s] = shapes[s // splits, 0], shapes[s // splits, 1], norms[s], np.inf
        if bound > least + _WITHIN:
            continue
        before, ends = ends, _crossings(r, target, crest, trough, _SPLITS[s % splits])
        if s % splits and ends == before:
            continue
        count = _conditions(programme, target, crest, trough, ends, points // 2)
        _fill_gram(programme, count, r, sideways, with_given)
        norm = _least_norm(programme, count, least + _WITHIN)
        if norm < np.inf:
            norms[s] = maximum(_improbability(programme, count), norm) + 1e-9 * s
            least, best = minimum(least, maximum(norm, norms[s] - _WITHIN)), minimum(best, norms[s])
            _add_rows(programme, count, rows, shifts, s)
    return _thin_out(shifts, norms, best, kept) if best < _OUT_OF_REACH else 0


def _shapes(profiles: Profiles, target: Target, skewness: float, ladder: float) -> tuple[Array, Array]:
    """Pairs of steps to crest and trough, likeliest first, and a lower bound on the squared norm of each."""
    r, last = profiles.correlation, profiles.odd.shape[0] - 3
    first = max(0.05 / profiles.odd[0, 0], 1)  # nearer places than this are alike, however fine the grid
    places = np.unique(np.minimum(first * (ladder ** np.arange(math.log(last, ladder)) * 3 - 2), last).astype(np.int64))
    if first == 1:  # a wave is then only some eight steps long, so that no near point can be skipped
        places = np.union1d(places, np.arange(1, min(_EVERY_POINT, last) + 1))
    crest, trough = np.repeat(places, places.size), np.tile(places, places.size)
    longest = max(min(target.longest_half, target.longest - 2, 1.3 * last / target.in_a_row), 2 * places[0])
    shortest = min(target.shortest_half, longest)
    # Pairs just outside the limits on the half-length are moved onto them.
    half = np.clip(crest + trough, shortest, longest)
    near = np.abs(np.log(half / (crest + trough))) < math.log(ladder)
    crest = np.clip(np.round(crest * half / (crest + trough)), 1, last)[near].astype(np.int64)
    trough = np.clip(np.round(half[near]) - crest, 1, last).astype(np.int64)
    height = np.maximum(target.height, target.steepness * (crest + trough))
    up = 1 + np.minimum(skewness * height / 6, MOST_TILT)
    down = 2 - up
    of_height = up**2 + down**2 - 2 * up * down * r[crest + trough] - (up * r[crest] - down * r[trough]) ** 2
    of_height = np.maximum(of_height - (up * profiles.sideways[crest] + down * profiles.sideways[trough]) ** 2, 1e-12)
    bound = np.maximum(height**2 / of_height, target.crest**2 / (1 - r[crest] ** 2))
    order = np.argsort(bound, kind="stable")
    order = order[bound[order] < _OUT_OF_REACH]
    return np.ascontiguousarray(np.transpose([crest[order], trough[order]])), bound[order]


def _rows(profiles: Profiles, passing: Array | None) -> tuple[Array, Array]:
    """The rows of all points and then of the given conditions, and the Gram matrix and bounds of those."""
    last, odd, given = profiles.odd.shape[0] - 1, profiles.odd.shape[1], 1 if passing is None else 2
    rows = np.zeros((2 * last + 1 + given, profiles.normals))
    rows[:last, :odd], rows[last + 1 : -given, :odd] = -profiles.odd[:0:-1], profiles.odd[1:]
    rows[:last, odd:], rows[last + 1 : -given, odd:] = profiles.even[:0:-1], profiles.even[1:]
    rows[-given, 0] = 1
    if passing is None:
        return rows, np.array([[1], [_TYPICAL_FALL]])
    rows[-1, :odd] = passing[0] * profiles.odd[0] + passing[1] * profiles.rise
    gram = rows[-2:] @ rows[-2:].T + np.diag([0, profiles.open_rise**2])
    return rows, np.vstack([gram, [_LEAST_FALL, 0.1 * math.sqrt(gram[1, 1])]])


class Listed(NamedTuple):
    """Shifts as (shape, normal), and −2 log of each shape's chance, roughly."""

    shifts: Array
    costs: Array

    @property
    def shares(self) -> Array:
        shares = np.exp((self.costs.min() - self.costs) / _FLATTER)  # flatter than their chances, which are rough
        return shares / shares.sum()

    @property
    def rarity(self) -> float:
        """−log of the likeliest shape's density, over that of the mean profile."""
        return float(np.square(self.shifts).sum(axis=1).min() / 2)


def _for_target(
    profiles: Profiles, target: Target, skewness: float, rows: Array, given: Array, search: Search
) -> Listed:
    shapes, bounds = _shapes(profiles, target, skewness, _ROUGH_LADDER if search.is_rough else _LADDER)
    splits = _ROUGH_SPLITS if search.is_rough else _SPLITS.size
    norms = np.repeat(bounds, splits if target.shortest > 0 or target.longest < np.inf else 1)
    shifts, kept, count = np.zeros((norms.size, rows.shape[1])), np.empty(MOST_SHIFTS, np.int64), given.shape[1]
    with_given = rows[-count:] @ rows[:-count].T
    law = profiles.correlation, np.append(-profiles.sideways[:0:-1], profiles.sideways)
    to_beat = float(min(2 * search.rarest, _OUT_OF_REACH))
    found = norms.size and _solve(target, skewness, *law, rows, given, with_given, shapes, shifts, norms, kept, to_beat)
    return Listed(shifts[kept[:found]], norms[kept[:found]])


def likeliest_shapes(
    profiles: Profiles, targets: list[Target], skewness: float, passing: Array | None, search: Search
) -> Listed | None:
    """Those that meet any of the targets. None if there is none, or if all are far too rare for the search.

    `passing` is (of the fall, of W_t) in a factor that must be positive.
    """
    rows, given = _rows(profiles, passing)
    parts = []
    for target in targets:
        if (part := _for_target(profiles, target, float(skewness), rows, given, search)).costs.size:
            parts.append(part)
            search = search._replace(rarest=min(search.rarest, part.rarity))
    if not parts:
        return None
    shifts, costs = (np.concatenate(pieces) for pieces in zip(*parts, strict=True))
    kept = np.argsort(costs, kind="stable")[: min(np.sum(costs < costs.min() + _WITHIN), 2 * MOST_SHIFTS)]
    return Listed(shifts[kept], costs[kept])
