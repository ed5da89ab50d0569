"""Zero-crossing waves, plainly. The Palm rate of any event A at the upcrossings that a ship meets is

    E[(v W_x + W_t)⁺ 1_A | W(0) = 0] × the density of W(0) at 0,

so the share of such waves is a weighted mean over profiles through 0. A wave from ahead is the mirror image of one from
astern, so only profiles that fall at 0 are drawn: the crest lies at x < 0 and the trough at x > 0. A record in time is
the same with time for x, and the weight |W_x|.

`numerics.sampler` computes the same, fast, and `tests/numerics/test_whole_waves.py` holds it to this.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp

from .arrays import Array
from .crests import gaussian_level, transformed
from .criteria import Criteria, Wave
from .line import Line, conditioned, normal_density
from .normal import excess

_SPACING = 0.15  # of the profile's points, in radians of the slope's mean wavenumber
_LEAST_POINTS, _MOST_POINTS = 16, 1500  # on each side
_BATCH = 1024  # profiles that are held at a time


class Profiles(NamedTuple):
    """Of those that were drawn, the ones whose waves meet the criteria.

    Σ weight × g(wave, slope, rise) estimates density × E[g; the criteria are met], for any function g. The density at 0
    and the expectation are both of W(0), and of the slope across the line where that is held at 0 too.
    """

    waves: Wave
    weight: Array
    slope: Array  # W_x at 0, which is negative
    rise: Array  # W_t at 0, without its open part
    open_rise: float
    drawn: int

    def sum_and_error(self, g: Array) -> tuple[float, float]:
        terms = self.weight * g
        return float(terms.sum()), float(np.sqrt(max(terms @ terms - terms.sum() ** 2 / self.drawn, 0)))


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


def measured(x: Array, behind: Array, ahead: Array, in_a_row: int, sigma: float, skewness: float) -> list[Wave]:
    """Each profile's wave, and then the next ones in its row. The profiles lie at ∓x."""
    orders = [
        np.cumsum(np.diff(side > 0, axis=1, prepend=sign), axis=1) for side, sign in ((behind, True), (ahead, False))
    ]
    halves = [_half_wave(x, behind, orders[0], number) for number in range(2 * in_a_row - 1)]
    trough, distance, end = _half_wave(x, ahead, orders[1], 0)
    halves.insert(0, (trough, -distance, 0 * end))
    start, row = -end, []
    for (trough, low, _), (crest, high, end) in zip(halves[::2], halves[1::2], strict=True):
        crest, trough = (sigma * transformed(level / sigma, skewness) for level in (crest, trough))
        with np.errstate(divide="ignore", invalid="ignore"):
            row.append(Wave(crest - trough, crest, trough, end - start, high - low, (crest - trough) / (high - low)))
        start = end
    return row


def _shifts(x: Array, behind: Array, ahead: Array, criteria: Criteria, crest: float) -> Array:
    """No shift, and for each of some half-lengths the least one that gives the height, or the crest, there."""
    least, most = criteria.least, criteria.most
    places = np.unique(np.geomspace(2, x.size - 1, 40).astype(int))
    places = places[(2 * x[places] <= min(most.half_length, 0.7 * most.wavelength))]
    heights = np.maximum(least.height, 2 * x[places] * least.steepness)
    rows = np.vstack([behind[places] - ahead[places], behind[places]])
    shifts = rows * (np.append(heights, crest + 0 * heights) / np.sum(rows**2, axis=1))[:, None]
    by_height, by_crest = np.split(shifts, 2)
    shifts = np.where(np.sum(by_height**2 - by_crest**2, axis=1, keepdims=True) > 0, by_height, by_crest)
    norms = np.sum(shifts**2, axis=1)
    return np.vstack([0 * behind[0], shifts[norms < norms.min(initial=0 if not norms.size else np.inf) + 6]])


def _points(line: Line, criteria: Criteria) -> Array:
    """The distances from the ship at which a profile is known."""
    step = _SPACING * np.sqrt(line.moment(2) / line.moment(4))
    long_wave = 2 * np.pi / line.k[np.argmax(np.cumsum(line.amplitude**2) > 0.3 * line.moment(0))]
    reach = max(np.clip(long_wave, 1.5 / line.rate(None), 5 / line.rate(None)), 1.5 * criteria.least.wavelength)
    reach = min(reach, 1.05 * criteria.most.wavelength) * criteria.in_a_row
    return np.linspace(0, reach, int(np.clip(reach / step, _LEAST_POINTS, _MOST_POINTS)) + 1)[1:]


def _law(line: Line, x: Array, steepest: bool) -> tuple[Array, float, float]:
    """The slope, W_t and the profile at −x and at x, as rows on independent normals, given the conditions.

    Also the density of the conditions, and the deviation of the part of W_t that is still open.
    """
    rows = np.vstack([line.row(0, 1), line.rise_row() + 1e-30, line.row(-x), line.row(x)])
    given, open_rise = line.row([0.0]), line.open_rise
    if steepest:  # one more normal is the open part of the slope across the line, which tells some of W_t's
        told = line.open_covariance / max(line.open_sideways, 1e-300)
        rows = np.column_stack([rows, told * (np.arange(len(rows)) == 1)])
        given = np.array([[*given[0], 0], [*line.sideways_row(), line.open_sideways]])
        open_rise = np.sqrt(max(open_rise**2 - told**2, 0))
    _, root, given_root = conditioned(rows, given)
    return root, float(normal_density(given_root, np.zeros(len(given)))), open_rise


def profiles(
    line: Line, criteria: Criteria, skewness: float, samples: int, seed: Any, steepest: bool = False
) -> Profiles:
    """By importance sampling. With `steepest`, the line is also the direction of the steepest slope at 0."""
    sigma, x = np.sqrt(line.moment(0)), _points(line, criteria)
    root, density, open_rise = _law(line, x, steepest)
    behind, ahead = np.split(root[2:], 2)
    shifts = _shifts(x, behind, ahead, criteria, sigma * gaussian_level(max(criteria.least.crest, 0) / sigma, skewness))

    rng, batches, found = np.random.default_rng(seed), -(-samples // _BATCH), []
    for _ in range(batches):
        z = rng.standard_normal((_BATCH, root.shape[1])) + shifts[rng.integers(len(shifts), size=_BATCH)]
        likelihood = len(shifts) * np.exp(-logsumexp(z @ shifts.T - np.sum(shifts**2, axis=1) / 2, axis=1))
        slope, rise = root[:2] @ z.T
        row = measured(x, z @ behind.T, z @ ahead.T, int(criteria.in_a_row), sigma, skewness)
        counted = (slope < 0) & np.all([criteria.met_by(wave) for wave in row], axis=0)
        found.append(np.array([*row[0], likelihood, slope, rise])[:, counted])
    *wave, likelihood, slope, rise = np.concatenate(found, axis=1)
    return Profiles(Wave(*wave), density * likelihood / (batches * _BATCH), slope, rise, open_rise, batches * _BATCH)


def probability(
    line: Line, criteria: Criteria, speed: float | None, side: str, skewness: float, samples: int, seed: int
) -> tuple[float, float]:
    """The share of the waves from this side that meet the criteria, and its standard error."""
    drawn = profiles(line, criteria, skewness, samples, seed)
    value, error = drawn.sum_and_error(weight(drawn.slope, drawn.rise, drawn.open_rise, speed, side))
    rate = rate_from(line, speed, side)
    return value / rate, error / rate


def rate_from(line: Line, speed: float | None, side: str) -> float:
    """Of all the waves that come from this side, per second."""
    ahead = 0.0 if speed is None else line.rate(speed) + (speed - line.mean_velocity()) * line.rate(None)
    return {"astern": line.rate(speed), "ahead": ahead, "both": line.rate(speed) + ahead}[side]
