"""From the storms of a record to the level that one storm in so many years passes, with its interval.

The method is Tromans and Vanderschuren's. A storm has N(h) waves over h on average, and its most probable maximum M has
N(M) = 1. The k largest M are replaced by a fitted tail, and each lesser storm stands for itself. In a record of the
same length, the expected number of storms that pass h is then

    E(h) = k P(H > h) + Σ over the lesser storms of (1 − exp(−N(h))),

where H = M + w(M) Z is the true maximum of a storm from the tail, w its width, and Z the scatter in units of that.
The level of the return period T has E = length of the record / T.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats

from . import pareto
from .arrays import Array
from .falling import count_at, level_of
from .storms import chance_of_any

STORMS_A_YEAR = 4.0  # that are fitted; at an open coast, two or eight move the levels by about 1 %
_MOST_A_YEAR = 8.0  # in a short record, to make up `_ENOUGH`
_ENOUGH = 20
_SEVERAL = 3.0  # waves at any level; a storm with fewer may have no maximum, and its most probable one means little
_FEWER = 0.7  # each further choice of storms to fit is this share of the one before

# A storm's maximum lies where N = exp(−y), and y has Gumbel's law. These are the nodes and weights of that law.
_VARIATES = np.arange(-2.5, 16.1, 0.25)
_WEIGHTS = stats.gumbel_r.pdf(_VARIATES) / stats.gumbel_r.pdf(_VARIATES).sum()
_FOR_THE_INTERVAL = slice(None, None, 3)  # of those nodes, since it sums over many tails
_STEPS_IN_THE_DATA, _STEPS_BEYOND = 50, 40  # of the levels at which E is worked out
_FARTHEST = 1e4  # times the range of the data; a heavy tail's interval can reach far


class NoTail(Exception):
    """The storms do not allow a fit. The message says why."""


class StormWaves(NamedTuple):
    """All the storms of a record."""

    levels: Array  # ascending, as (level,)
    expected: Array  # N, as (storm, level)
    years: float  # the record's length

    def maxima(self) -> Array:
        """M, as (storm,). It is the lowest level for a storm that has under one wave at all."""
        return level_of(self.levels, self.expected, [1.0])[:, 0]


class Scatter(NamedTuple):
    """H = M + (width at 0 + growth × M) Z. For waves the width is in proportion to M, but a level may have a datum."""

    width_at_zero: float
    growth: float
    deviates: Array  # Z at each of `_VARIATES`

    @classmethod
    def of(cls, levels: Array, expected: Array, maxima: Array) -> "Scatter":
        """The mean over the fitted storms. A storm's width runs from its M to the level with N = 1 / e²."""
        quantiles = level_of(levels, expected, np.exp(-_VARIATES))
        widths = level_of(levels, expected, [np.exp(-2)])[:, 0] - maxima
        growth = np.cov(maxima, widths)[0, 1] / maxima.var(ddof=1) if np.ptp(maxima) else 0.0
        growth = float(np.clip(growth, 0, 1))
        deviates = np.mean(quantiles - maxima[:, None], axis=0) / max(widths.mean(), 1e-300)
        return cls(widths.mean() - growth * maxima.mean(), growth, deviates)

    def chance_above(self, tail: pareto.Tail, levels: Array, nodes: slice = slice(None)) -> Array:
        """P(H > h), as ([tail,] level). At each Z, M must pass (h − width at 0 × Z) / (1 + growth × Z)."""
        deviates, weights = self.deviates[nodes], _WEIGHTS[nodes]
        needed = (levels[:, None] - self.width_at_zero * deviates) / np.maximum(1 + self.growth * deviates, 1e-6)
        chance = np.zeros(())
        for weight, own in zip(weights / weights.sum(), needed.T, strict=True):
            chance = chance + weight * tail.share_above(own)
        return chance


def storms_to_fit(years: float) -> int:
    """How many are tried first."""
    return int(max(STORMS_A_YEAR * years, min(_ENOUGH, _MOST_A_YEAR * years)))


def check_enough(years: float, storms: int) -> None:
    """`storms` is the most that could be fitted."""
    least = pareto.LEAST_STORMS
    if storms_to_fit(years) < least:
        raise NoTail(
            f"There are too few storms to fit: the usable time is {12 * years:.3g} months, and it takes at least "
            f"{12 * least / _MOST_A_YEAR:g} for {least} storms. Give a longer series, of a tenth of the return period"
        )
    if storms <= least:
        raise NoTail(
            f"There are too few storms to fit: {storms} with several such waves, where it takes over {least}. Give a "
            "longer series, a shorter separation or looser criteria"
        )


def _choices(maxima: Array, storms: StormWaves) -> list[int]:
    """The numbers of the descending `maxima` that a tail may be fitted to. The next one below is its threshold."""
    with_waves = int(np.count_nonzero(storms.expected[:, 0] >= _SEVERAL))
    check_enough(storms.years, with_waves)
    least, wanted = pareto.LEAST_STORMS, storms_to_fit(storms.years)
    ranks = (min(wanted, with_waves - 1) * _FEWER ** np.arange(20)).astype(int)
    if not (choices := [int(rank) for rank in ranks if np.count_nonzero(maxima > maxima[rank]) >= least]):
        raise NoTail("There are too few storms to fit that differ: the worst are all alike. Give a varied series")
    return choices


class Fit(NamedTuple):
    """Each method takes return periods in years, as (period,), and gives NaN for one that is too short."""

    storms: StormWaves  # from the worst down
    rank: int  # the threshold is the M of the storm at this place
    tail: pareto.Tail
    scatter: Scatter

    @classmethod
    def of(cls, storms: StormWaves) -> "Fit":
        maxima = storms.maxima()
        order = np.argsort(-maxima, kind="stable")
        maxima, storms = maxima[order], storms._replace(expected=storms.expected[order])
        rank = pareto.chosen_rank(maxima, _choices(maxima, storms))
        tail = pareto.fitted(maxima, rank)
        fitted = slice(tail.excesses.size)
        return cls(storms, rank, tail, Scatter.of(storms.levels, storms.expected[fitted], maxima[fitted]))

    @property
    def fitted(self) -> int:
        """k, which is `rank` unless some storms tie with the threshold."""
        return self.tail.excesses.size

    @property
    def plain_shape(self) -> float:
        """ξ with no penalty."""
        return float(pareto.likeliest(self.storms.maxima(), self.rank).shape)

    def _grid(self) -> Array:
        """The levels at which E is worked out: the storms' own, and close ones from the threshold up."""
        low, own = self.tail.threshold, self.storms.levels
        high = level_of(own, self.storms.expected[0], [1e-3])[0]
        closer_at_first = np.linspace(0.3, 1, _STEPS_BEYOND)
        beyond = low + (high - low) * np.geomspace(1, _FARTHEST, _STEPS_BEYOND) ** closer_at_first
        return np.unique(np.concatenate([own[own < low], np.linspace(low, high, _STEPS_IN_THE_DATA), beyond]))

    def _lesser(self, grid: Array) -> Array:
        """The chance that each storm below the threshold passes each level, as (storm, level)."""
        waves = self.storms.expected[self.fitted :]
        return chance_of_any(count_at(self.storms.levels, waves[waves.any(axis=1)], grid))

    def _levels(self, grid: Array, passing: Array, periods: Array) -> Array:
        wanted = self.storms.years / periods
        return np.where(wanted < passing[0], level_of(grid, passing, wanted), np.nan)

    def levels(self, periods: Array) -> Array:
        grid = self._grid()
        passing = self.fitted * self.scatter.chance_above(self.tail, grid) + self._lesser(grid).sum(axis=0)
        return self._levels(grid, passing, periods)

    def most_probable(self, periods: Array) -> Array:
        """The M that one storm in each period passes, by the tail alone."""
        return self.tail.maximum_of(self.storms.years / periods / self.fitted)

    def interval(self, periods: Array, confidence: float) -> tuple[Array, Array]:
        """By profile likelihood: the lowest and the highest level of all climates that could have given these storms.

        A climate is a tail and a number of storms. The deviances of the two add up, to at most χ²(confidence). What a
        tail leaves of that, z² = χ² − deviance, moves ln E by ± z s / E. With the storms' number as Poisson's, s² is
        the sum over the storms of the squared chance that each passes the level.

        Resampling the storms would be simpler, but its 90 % held the 100-year level in only two of three trials, and
        failed on the low side.
        """
        most_deviance, grid = stats.chi2.ppf(confidence, 1), self._grid()
        tails, deviance = pareto.plausible(self.storms.maxima(), self.rank, self.tail, most_deviance)
        of_tail, of_lesser = self.scatter.chance_above(tails, grid, _FOR_THE_INTERVAL), self._lesser(grid)

        passing = self.fitted * of_tail + of_lesser.sum(axis=0)  # as (tail, level)
        deviation = np.sqrt(self.fitted * of_tail**2 + np.sum(of_lesser**2, axis=0))
        stray = np.sqrt(most_deviance - deviance)[:, None] * deviation / np.maximum(passing, 1e-300)
        fewest, most = np.min(passing * np.exp(-stray), axis=0), np.max(passing * np.exp(stray), axis=0)

        lower, upper = (level_of(grid, own, self.storms.years / periods) for own in (fewest, most))
        levels = self.levels(periods)  # the penalty on the shape may have put them outside
        return np.minimum(lower, levels), np.maximum(upper, levels)
