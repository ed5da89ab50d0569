"""Zero-crossing waves, plainly. The Palm rate of any event A at the upcrossings that a ship meets is

    E[(v W_x + W_t)⁺ 1_A | W(0) = 0] × the density of W(0) at 0,

so the share of such waves is a weighted mean over profiles through 0. A wave from ahead is the mirror image of one from
astern, so only profiles that fall at 0 are drawn: the crest lies at x < 0 and the trough at x > 0. A record in time is
the same with time for x, and the weight |W_x|.

`numerics.sampler` computes the same, fast, and `tests/numerics/test_whole_waves.py` holds it to this.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from .arrays import Array
from .crests import gaussian_level, transformed
from .line import Line, conditioned
from .normal import excess

_SPACING = 0.15  # of the profile's points, in radians of the slope's mean wavenumber
_MOST_POINTS = 1500  # on each side


class Criteria(NamedTuple):
    """What a wave must meet. For a record in time, the wavelength is the period."""

    min_height: float = 0.0
    min_crest: float = 0.0
    min_steepness: float = 0.0
    shortest_half: float = 0.0
    longest_half: float = np.inf
    shortest: float = 0.0
    longest: float = np.inf
    in_a_row: float = 1


def weight(slope: Array, rise: Array, open_rise: float, speed: float | None, side: str) -> Array:
    """E[(±(v W_x + W_t))⁺] over the part of W_t that the profile leaves open: + from astern, − from ahead."""
    if speed is None:
        return np.abs(slope)
    spread = max(open_rise, 1e-9)
    signs = {"astern": (1,), "ahead": (-1,), "both": (1, -1)}[side]
    return np.sum([spread * excess(-sign * (speed * slope + rise) / spread) for sign in signs], axis=0)


def _half_wave(x: Array, profiles: Array, order: Array, number: int) -> tuple[Array, Array, Array]:
    """Level and place of the extremum, and the outer crossing, of the half wave with this number along one side."""
    inside = order == number
    peak = np.argmax(np.where(inside, np.abs(profiles), -1), axis=1)
    last = np.clip((order <= number).sum(axis=1) - 1, 0, x.size - 2)
    level, before, after = (profiles[np.arange(peak.size), place] for place in (peak, last, last + 1))
    return level, x[peak], x[last] + (x[1] - x[0]) * np.clip(before / (before - after), 0, 1)


def meets(x: Array, behind: Array, ahead: Array, criteria: Criteria, sigma: float, skewness: float) -> Array:
    """Whether each profile's wave, and the next ones in its row, meet the criteria. The profiles lie at ∓x."""
    orders = [
        np.cumsum(np.diff(side > 0, axis=1, prepend=sign), axis=1) for side, sign in ((behind, True), (ahead, False))
    ]
    halves = [_half_wave(x, behind, orders[0], number) for number in range(2 * int(criteria.in_a_row) - 1)]
    trough, distance, end = _half_wave(x, ahead, orders[1], 0)
    halves.insert(0, (trough, -distance, 0 * end))
    start, met = -end, np.ones(end.size, bool)
    for (trough, low, _), (crest, high, end) in zip(halves[::2], halves[1::2], strict=True):
        crest, trough = (sigma * transformed(level / sigma, skewness) for level in (crest, trough))
        height, half_length, length, start = crest - trough, high - low, end - start, end
        met &= (height >= criteria.min_height) & (np.maximum(crest, 0) >= criteria.min_crest)
        met &= height >= criteria.min_steepness * half_length
        met &= (criteria.shortest_half <= half_length) & (half_length <= criteria.longest_half)
        met &= (criteria.shortest <= length) & (length <= criteria.longest)
    return met


def _shifts(x: Array, behind: Array, ahead: Array, criteria: Criteria, crest: float) -> Array:
    """No shift, and for each of some half-lengths the least one that gives the height, or the crest, there."""
    places = np.unique(np.geomspace(2, x.size - 1, 40).astype(int))
    places = places[(2 * x[places] <= min(criteria.longest_half, 0.7 * criteria.longest))]
    heights = np.maximum(criteria.min_height, 2 * x[places] * criteria.min_steepness)
    rows = np.vstack([behind[places] - ahead[places], behind[places]])
    shifts = rows * (np.append(heights, crest + 0 * heights) / np.sum(rows**2, axis=1))[:, None]
    by_height, by_crest = np.split(shifts, 2)
    shifts = np.where(np.sum(by_height**2 - by_crest**2, axis=1, keepdims=True) > 0, by_height, by_crest)
    norms = np.sum(shifts**2, axis=1)
    return np.vstack([0 * behind[0], shifts[norms < norms.min(initial=0 if not norms.size else np.inf) + 6]])


def probability(
    line: Line, criteria: Criteria, speed: float | None, side: str, skewness: float, samples: int, seed: int
) -> tuple[float, float]:
    """The share of the waves from this side that meet the criteria, and its standard error."""
    sigma, step = np.sqrt(line.moment(0)), _SPACING * np.sqrt(line.moment(2) / line.moment(4))
    long_wave = 2 * np.pi / line.k[np.argmax(np.cumsum(line.amplitude**2) > 0.3 * line.moment(0))]
    reach = max(np.clip(long_wave, 1.5 / line.rate(None), 5 / line.rate(None)), 1.5 * criteria.shortest)
    reach = min(reach, 1.05 * criteria.longest) * criteria.in_a_row
    x = np.linspace(0, reach, min(int(reach / step), _MOST_POINTS) + 1)[1:]
    rows = np.vstack([line.row(0, 1), line.rise_row() + 1e-30, line.row(-x), line.row(x)])
    root = conditioned(rows, line.row([0.0]))[1]
    behind, ahead = np.split(root[2:], 2)
    shifts = _shifts(x, behind, ahead, criteria, sigma * gaussian_level(criteria.min_crest / sigma, skewness))

    rng, terms = np.random.default_rng(seed), []
    for _ in range(-(-samples // 4096)):
        z = rng.standard_normal((4096, root.shape[1])) + shifts[rng.integers(len(shifts), size=4096)]
        likelihood = len(shifts) * np.exp(-logsumexp(z @ shifts.T - np.sum(shifts**2, axis=1) / 2, axis=1))
        slope, rise = root[:2] @ z.T
        counted = (slope < 0) & meets(x, z @ behind.T, z @ ahead.T, criteria, sigma, skewness)
        terms.append(counted * likelihood * weight(slope, rise, line.open_rise, speed, side))
    ahead_rate = 0.0 if speed is None else line.rate(speed) + (speed - line.mean_velocity()) * line.rate(None)
    rate = {"astern": line.rate(speed), "ahead": ahead_rate, "both": line.rate(speed) + ahead_rate}[side]
    shares = np.concatenate(terms) / (np.sqrt(2 * np.pi) * sigma * rate)
    return float(shares.mean()), float(shares.std() / np.sqrt(shares.size))
