"""The generalised Pareto tail of the largest storms: P(M > m | M > u) = (1 + ξ (m − u) / σ)^(−1/ξ).

M is a storm's most probable maximum, u the threshold, ξ the shape and σ the scale. A negative ξ gives an upper bound.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats

from .arrays import Array

LEAST_STORMS = 10  # two parameters cannot be told from fewer

# The standard deviations of a normal penalty on ξ, below 0 and above. Eighty storms fix ξ only to ±0.12, and the plain
# estimate is low. A heavy tail is held back less, since that lowers the level, and hurricanes do have one.
_SHAPE_DEVIATIONS = (0.2, 0.3)
_SPURIOUS = 0.15  # with few storms, the likelihood can peak at a ξ this far below the fitted one, where they just fit
# Below −1 the likelihood has no maximum, and above 1 the tail has no mean.
_SHAPES = np.linspace(-1, 1, 100)
_SCALES = np.geomspace(0.1, 5, 120)  # in units of the mean excess, which is σ / (1 − ξ)
_FINE = 90  # shapes, and as many scales, round the plausible tails
# The deviance at which a higher threshold fits so much better that the lower is dropped. A true tail reaches it about
# once in twenty times.
_MISFIT = 9.0
_POOR_FIT = 2.0  # Anderson and Darling's A², which a true tail reaches less than once in a hundred times


class Tail(NamedTuple):
    """`shape` and `scale` may be arrays of one size, for several tails over the same storms."""

    threshold: float
    excesses: Array  # M − u of the storms that are fitted, as (storm,)
    shape: Any
    scale: Any

    def share_above(self, maxima: Array) -> Array:
        """P(M > m | M > u), as (tail, ...) if there are several tails."""
        shape, scale = (np.reshape(own, np.shape(own) + (1,) * maxima.ndim) for own in (self.shape, self.scale))
        # SciPy's `sf` would take most of a fit's time.
        growth = shape * np.maximum(maxima - self.threshold, 0) / scale
        with np.errstate(divide="ignore"):
            return np.exp(-np.log1p(np.maximum(growth, -1)) / shape)

    def maximum_of(self, share: Array) -> Array:
        """The m that this share of the fitted storms passes."""
        return stats.genpareto.isf(share, self.shape, self.threshold, self.scale)

    def log_likelihood(self) -> Array:
        """Σ −ln σ − (1 + 1/ξ) ln(1 + ξ x / σ) over the excesses x. It is −∞ if one of them lies beyond the bound."""
        with np.errstate(divide="ignore", invalid="ignore"):
            logarithms = np.log1p(np.multiply.outer(self.shape / self.scale, self.excesses)).sum(axis=-1)
            likelihood = -self.excesses.size * np.log(self.scale) - (1 + 1 / self.shape) * logarithms
        return np.where(np.isfinite(likelihood), likelihood, -np.inf)


def _grid(maxima: Array, rank: int, shapes: Array = _SHAPES, scales: Array = _SCALES) -> Tail:
    """A grid of tails over the `rank` largest of the descending `maxima`."""
    threshold = maxima[rank]
    excesses = maxima[maxima > threshold] - threshold
    shapes, scales = np.meshgrid(_not_zero(shapes), scales * excesses.mean())
    return Tail(threshold, excesses, shapes.ravel(), scales.ravel())


def _not_zero(shape: Any) -> Any:
    """The formulas divide by ξ, and are smooth through 0."""
    return np.where(shape == 0, 1e-12, shape)


def _only(tails: Tail, chosen: Any) -> Tail:
    return tails._replace(shape=tails.shape[chosen], scale=tails.scale[chosen])


def likeliest(maxima: Array, rank: int) -> Tail:
    """With no penalty, and only as closely as the grid gives it."""
    grid = _grid(maxima, rank)
    return _only(grid, np.argmax(grid.log_likelihood()))


def _penalty(shape: Any) -> Any:
    return 0.5 * (shape / np.where(shape < 0, *_SHAPE_DEVIATIONS)) ** 2


def _penalised_minimum(misfit: Callable[..., float], start: Array, args: tuple[Any, ...], disp: int) -> Array:
    """An optimiser for SciPy's fit. `misfit` is minus the log-likelihood of (ξ, σ)."""
    bounds = [(_SHAPES[0], _SHAPES[-1]), (0, None)]
    return optimize.minimize(lambda x: misfit(x, *args) + _penalty(x[0]), start, method="Nelder-Mead", bounds=bounds).x


def fitted(maxima: Array, rank: int) -> Tail:
    """By penalised maximum likelihood, to the `rank` largest of the descending `maxima`."""
    grid = _grid(maxima, rank)
    start, unit = _only(grid, np.argmax(grid.log_likelihood() - _penalty(grid.shape))), grid.excesses.mean()
    shape, _, scale = stats.genpareto.fit(
        grid.excesses / unit, start.shape, floc=0, scale=start.scale / unit, optimizer=_penalised_minimum
    )
    return grid._replace(shape=float(_not_zero(shape)), scale=scale * unit)


def _deviance(tails: Tail, fit: Tail) -> Array:
    likelihood = tails.log_likelihood()
    best = np.max(likelihood, where=tails.shape >= fit.shape - _SPURIOUS, initial=float(fit.log_likelihood()))
    return np.maximum(2 * (best - likelihood), 0)


def plausible(maxima: Array, rank: int, fit: Tail, most_deviance: float) -> tuple[Tail, Array]:
    """The tails whose deviance, twice the log-likelihood below the best, is at most this. And each one's deviance."""
    coarse = _grid(maxima, rank)
    near = _only(coarse, _deviance(coarse, fit) <= 2 * most_deviance + 2)
    shapes = np.linspace(near.shape.min(), near.shape.max(), _FINE)
    scales = np.geomspace(near.scale.min(), near.scale.max(), _FINE) / coarse.excesses.mean()
    fine = _grid(maxima, rank, shapes, scales)
    deviance = _deviance(fine, fit)
    is_plausible = deviance <= max(most_deviance, deviance.min())
    return _only(fine, is_plausible), np.minimum(deviance[is_plausible], most_deviance)


def _misfit(lower: Tail, higher: Tail) -> float:
    """The deviance of what the lower threshold's tail says of the storms over the higher, against their own fit.

    Over a higher threshold u' the same tail has the same ξ and the scale σ + ξ (u' − u). It also says how many pass u'.
    """
    implied = higher._replace(shape=lower.shape, scale=lower.scale + lower.shape * (higher.threshold - lower.threshold))
    passing, among = higher.excesses.size, lower.excesses.size
    own, said = stats.binom.logpmf(passing, among, [passing / among, lower.share_above(np.array(higher.threshold))])
    return float(2 * (higher.log_likelihood() - implied.log_likelihood() + own - said))


def _anderson_darling(tail: Tail) -> float:
    """A² = −n − Σ (2i − 1) (ln F(i) + ln(1 − F(n + 1 − i))) / n, where F(i) is the law at the i-th least excess."""
    count = tail.excesses.size
    above = tail.share_above(tail.threshold + np.sort(tail.excesses)).clip(0.01 / count, 1 - 0.01 / count)
    return float(-count - np.arange(1, 2 * count, 2) @ (np.log1p(-above) + np.log(above[::-1])) / count)


def chosen_rank(maxima: Array, ranks: Sequence[int]) -> int:
    """The first of the descending `ranks` whose tail fits its own storms, and those of all the later ones.

    Where hurricanes stand among winter gales, one tail through both is far too heavy. If none fits, it is the last.
    """
    best = [likeliest(maxima, rank) for rank in ranks]
    for place, tail in enumerate(best):
        if _anderson_darling(tail) < _POOR_FIT and all(_misfit(tail, higher) < _MISFIT for higher in best[place + 1 :]):
            return ranks[place]
    return ranks[-1]
