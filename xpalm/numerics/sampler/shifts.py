"""Where to look for rare waves: for each of several shapes, the least shift of the normals that gives such a wave.

That is a small quadratic programme. Any shifts leave the estimate unbiased, so these need not be exact.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.whole_waves import Criteria
from ..compiled.compiling import entry_point, helper, keep_small
from ..compiled.lanes import maximum, minimum
from ..compiled.scratch import doubles
from .profiles import Profiles

_LADDER = 1.22  # between half-lengths; a high wave's own varies by about half of that
# The crest's part of the half-length. A wave from the rare side is often a ripple on the flank of a big crest or trough.
_EVEN, _LOPSIDED = (0.5, 0.33, 0.67), (0.5, 0.33, 0.67, 0.2, 0.8, 0.08, 0.92)
_WITHIN = 9.0  # in squared norm of the likeliest shape, which is a chance of 1 %
_APART = 0.8  # shifts closer than this are one
_TYPICAL_FALL, _LEAST_FALL = 0.9, 0.25  # standard deviations of the slope at a crossing; the second on the rare side
_MOST_CONDITIONS, _MOST_SWEEPS = 48, 300


class Mixture(NamedTuple):
    """Unit Gaussians round `shifts`, drawn from in these `shares`. Likelihoods are kept times exp(`rarity`)."""

    shifts: Array
    shares: Array
    rarity: float


@helper
def _require(profiles: Profiles, high: int, low: int, least: float, rows: Array, count: int) -> int:
    """Appends W(high) − W(low) ≥ least, with the bound last. Points are positive on the crest's side."""
    keep_small()
    odd, last = profiles.odd.shape[1], profiles.odd.shape[0] - 1
    if high == low or maximum(abs(high), abs(low)) > last or count == _MOST_CONDITIONS:
        return count
    of_high, of_low = (high > 0) - (high < 0), (low > 0) - (low < 0)
    for c in range(odd):
        rows[count, c] = of_high * profiles.odd[abs(high), c] - of_low * profiles.odd[abs(low), c]
    for c in range(profiles.even.shape[1]):
        rows[count, odd + c] = profiles.even[abs(high), c] - profiles.even[abs(low), c]
    rows[count, -2], rows[count, -1] = 0.0, least
    return count + 1


@helper
def _conditions(profiles: Profiles, criteria: Criteria, crest: int, trough: int, rows: Array, count: int) -> int:
    """Of a wave with its crest and its trough so many steps from the crossing, and of the others in its row."""
    keep_small()
    half, waves = crest + trough, int(criteria.in_a_row)
    height = maximum(criteria.min_height, criteria.min_steepness * half)
    period = minimum(maximum(2.0 * half, criteria.shortest), criteria.longest)
    for wave in range(-(waves // 2), (waves + 1) // 2):
        on = math.floor(wave * period + 0.5)
        count = _require(profiles, on + crest, on - trough, height, rows, count)
        count = _require(profiles, on + crest, 0, criteria.min_crest, rows, count)
    for side in (1, -1):
        near = crest if side > 0 else trough
        inside, outside = (
            maximum(near, int(criteria.shortest * near / half)),
            int(minimum(criteria.longest * near / half, 3.0 * near)),
        )
        for n in range(1, 5):
            point = (n * inside + 2) // 4
            count = _require(profiles, maximum(side, 0) * point, minimum(side, 0) * point, 0.0, rows, count)
        if criteria.longest < np.inf or waves > 1:
            count = _require(profiles, minimum(side, 0) * outside, maximum(side, 0) * outside, 0.0, rows, count)
        if criteria.min_steepness > 0 or criteria.shortest_half > 0 or criteria.longest_half < np.inf:
            for beside in (near - 1 - near // 8, near + 1 + near // 8):  # the extremum must be where it is said to be
                count = _require(
                    profiles, near if side > 0 else -beside, beside if side > 0 else -near, 0.0, rows, count
                )
    return count


@helper
def _least_norm(rows: Array, count: int, gram: Array, give_up: float, shift: Array) -> float:
    """Hildreth's ascent of the dual. Fills `shift` and returns its squared norm, or inf once that passes `give_up`."""
    pulls, slack, size = gram[-1], gram[-2], rows.shape[1] - 1
    for i in range(count):
        pulls[i], slack[i] = 0.0, -rows[i, -1]
        for j in range(i + 1):
            product = 0.0
            for c in range(size):
                product += rows[i, c] * rows[j, c]
            gram[i, j] = gram[j, i] = product
    dual = 0.0
    for _ in range(_MOST_SWEEPS):
        before = dual
        for i in range(count):
            move = maximum(-slack[i] / (gram[i, i] + 1e-12), -pulls[i])
            if move != 0:
                dual, pulls[i] = dual - move * (2 * slack[i] + move * gram[i, i]), pulls[i] + move
                for j in range(count):
                    slack[j] += move * gram[i, j]
        if dual > give_up:
            return np.inf
        if dual - before < 2e-3:
            break
    for c in range(shift.size):
        shift[c] = 0.0
        for i in range(count):
            shift[c] += pulls[i] * rows[i, c]
    return dual


@entry_point
def _solve(profiles: Profiles, criteria: Criteria, given: Array, shapes: Array, shifts: Array, norms: Array) -> None:
    """`given` are conditions that every shape has. The shapes come likeliest first, so most are given up early."""
    keep_small()
    rows, gram = doubles(_MOST_CONDITIONS, given.shape[1]), doubles(_MOST_CONDITIONS + 2, _MOST_CONDITIONS)
    for i in range(given.shape[0]):
        for c in range(given.shape[1]):
            rows[i, c] = given[i, c]
    best = 1e4
    for s in range(shapes.shape[0]):
        if norms[s] < best + _WITHIN:
            count = _conditions(profiles, criteria, shapes[s, 0], shapes[s, 1], rows, given.shape[0])
            norms[s] = _least_norm(rows, count, gram, best + _WITHIN, shifts[s])
            best = minimum(best, norms[s])


def _shapes(profiles: Profiles, criteria: Criteria, parts: tuple[float, ...]) -> tuple[Array, Array]:
    """Pairs of steps to crest and trough, likeliest first, and a lower bound on the squared norm of each."""
    points = profiles.odd.shape[0] - 3
    longest = max(min(criteria.longest_half, 0.7 * criteria.longest, 1.2 * points / criteria.in_a_row), 2)
    shortest = min(max(criteria.shortest_half, 0.25 * criteria.shortest, 2), longest)
    half = np.round(
        shortest * (longest / shortest) ** np.linspace(0, 1, int(math.log(longest / shortest, _LADDER)) + 2)
    )
    half = np.unique(half)[:, None]
    crest = np.clip(np.round(half * parts), 1, half - 1)
    shapes = np.minimum(np.stack([crest, half - crest], axis=-1).reshape(-1, 2).astype(np.int64), points)
    (even, odd), height = (
        (part[shapes] for part in (profiles.even, profiles.odd)),
        criteria.min_steepness * shapes.sum(axis=1),
    )
    of_height = np.square(even[:, 0] - even[:, 1]).sum(axis=1) + np.square(odd[:, 0] + odd[:, 1]).sum(axis=1)
    of_crest = np.square(even[:, 0]).sum(axis=1) + np.square(odd[:, 0]).sum(axis=1)
    bound = np.maximum(np.maximum(height, criteria.min_height) ** 2 / of_height, criteria.min_crest**2 / of_crest)
    order = np.argsort(bound, kind="stable")
    return shapes[order], bound[order].astype(float)


def _for_whole_row(profiles: Profiles, criteria: Criteria, passing: Array | None) -> Mixture | None:
    size = profiles.normals
    given = np.zeros((1 if passing is None else 2, size + 2))  # the last normal is the open part of W_t
    given[0, 0], given[0, -1] = 1, _TYPICAL_FALL if passing is None else _LEAST_FALL
    if passing is not None:
        given[1, : profiles.rise.size] = passing[0] * profiles.odd[0] + passing[1] * profiles.rise
        given[1, -2] = profiles.open_rise
        given[1, -1] = 0.1 * np.linalg.norm(given[1])
    shapes, norms = _shapes(profiles, criteria, _EVEN if passing is None else _LOPSIDED)
    shifts = np.zeros((norms.size, size))
    _solve(profiles, criteria, given, shapes, shifts, norms)
    if not norms.min() < 1e4:
        return None
    order = np.argsort(norms, kind="stable")[: np.count_nonzero(norms < norms.min() + _WITHIN)]
    shifts, norms = shifts[order], norms[order]
    squares = np.square(shifts).sum(axis=1)
    close = squares[:, None] + squares - 2 * shifts @ shifts.T < _APART**2
    kept: list[int] = []
    for place, near in enumerate(close.tolist()):
        kept += [] if any(near[other] for other in kept) else [place]
    shares = np.exp((norms[0] - norms[kept]) / 3)  # flatter than their chances, which are rough
    return Mixture(shifts[kept].astype(np.float32), shares / shares.sum(), float(norms[0] / 2))


def first_mixture(profiles: Profiles, criteria: Criteria, passing: Array | None = None) -> Mixture | None:
    """None if no shape can meet the criteria. `passing` is (of the fall, of W_t) in a factor that must be positive.

    Waves in a row have too many shapes to list, so shorter rows are mixed in, which leave the rest to chance.
    """
    rows = (criteria._replace(in_a_row=float(count)) for count in range(int(criteria.in_a_row), 0, -1))
    whole, *shorter = (_for_whole_row(profiles, row, passing) for row in rows)
    if whole is None or not shorter:
        return whole
    parts = [whole, *filter(None, shorter)]
    shares = np.concatenate([part.shares for part in parts]) / len(parts)
    return Mixture(np.concatenate([part.shifts for part in parts]), shares, whole.rarity)
