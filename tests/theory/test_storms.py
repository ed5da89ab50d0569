"""Cutting storms, the fitted tail and the level by storms, against plain loops and simulation."""

import numpy as np
import pytest
from scipy import stats

from xpalm.theory import pareto, storms
from xpalm.theory.falling import count_at, level_of
from xpalm.theory.storm_levels import Fit, StormWaves

LEVELS = np.arange(0, 40, 0.5)


def rices(maxima, logarithm=7.0):
    """The counts of storms with these most probable maxima, and e⁷ waves each."""
    return np.exp(logarithm * (1 - (LEVELS / maxima[:, None]) ** 2))


def test_rices_formula_is_interpolated_exactly():
    levels, counts = np.array([0, 3.0, 7, 8]), lambda h: 900 * np.exp(-np.square(h) / 8)
    wanted = np.array([0.5, 5, 7.5, 11])
    np.testing.assert_allclose(count_at(levels, counts(levels), wanted), counts(wanted))
    np.testing.assert_allclose(level_of(levels, counts(levels), counts(wanted)), wanted)
    assert level_of(levels, counts(levels), [1000]) == 0


@pytest.mark.parametrize("seed", range(5))
def test_peaks_are_the_worst_within_the_separation(seed):
    rng = np.random.default_rng(seed)
    seconds = np.cumsum(rng.choice([1.0, 1, 1, 2, 30], 400))
    severity = rng.integers(0, 40, 400).astype(float)  # with ties
    plain = [
        i
        for i in range(400)
        if all(severity[i] > severity[j] for j in range(i) if seconds[i] - seconds[j] < 12)
        and all(severity[i] >= severity[j] for j in range(i + 1, 400) if seconds[j] - seconds[i] < 12)
    ]
    cut = storms.cut(seconds, severity, 12)
    assert cut.peaks.tolist() == plain
    assert cut.of_records(cut.peaks).tolist() == list(range(len(plain)))
    assert set(np.flatnonzero(np.diff(seconds) >= 12) + 1) <= set(cut.starts)


def test_storms_part_at_the_lull():
    severity = np.array([1.0, 5, 4, 2, 3, 3.5, 6, 1])
    assert storms.cut(np.arange(8.0), severity, 3).starts.tolist() == [0, 3]


@pytest.mark.parametrize("shape", [-0.4, 0, 0.3])
def test_the_tail_is_scipys(shape):
    maxima = np.sort(stats.genpareto.rvs(shape, 5, 2, 4001, random_state=1))[::-1]
    tail = pareto.fitted(maxima, 4000)
    plain_shape, _, plain_scale = stats.genpareto.fit(tail.excesses, floc=0)
    assert (tail.shape, tail.scale) == pytest.approx((plain_shape, plain_scale), abs=0.01)  # the penalty fades
    law, at = stats.genpareto(tail.shape, tail.threshold, tail.scale), np.array([0, 6, 9.5, 50])
    np.testing.assert_allclose(tail.share_above(at), law.sf(at))
    assert tail.log_likelihood() == pytest.approx(law.logpdf(maxima[:-1]).sum())


def test_the_level_is_that_which_simulated_storms_pass():
    rng, years = np.random.default_rng(2), 400
    maxima = 4 + stats.genpareto.isf((np.arange(30 * years) + 0.5) / (30 * years), -0.1, scale=1.2)
    drawn = 4 + stats.genpareto.rvs(-0.1, scale=1.2, size=30 * 60_000, random_state=rng)
    highest = np.sort(drawn * np.sqrt(np.maximum(1 + rng.gumbel(size=drawn.size) / 7, 0)))[::-1]
    periods = np.array([0.1, 1, 25, 100])
    found = Fit.of(StormWaves(LEVELS, rices(maxima), years)).levels(periods)
    np.testing.assert_allclose(found, highest[(60_000 / periods).astype(int)], rtol=0.01)


def test_hurricanes_are_not_fitted_together_with_gales():
    quantiles = lambda count: (np.arange(count) + 0.5) / count  # noqa: E731
    gales, hurricanes = 3 + 0.5 * quantiles(600), 5 + stats.genpareto.isf(quantiles(30), -0.2, scale=2)
    fit = Fit.of(StormWaves(LEVELS, rices(np.concatenate([gales, hurricanes])), 20))
    assert 10 <= fit.fitted <= 30
    assert fit.most_probable(np.array([100])) == pytest.approx(5 + stats.genpareto.isf(1 / 150, -0.2, scale=2), rel=0.1)


def test_the_upper_bound_of_a_short_record_is_steady():
    """Twenty evenly spread storms are likeliest under a tail that ends just above the worst."""
    rng, maxima = np.random.default_rng(0), np.linspace(11, 4, 60)
    fits = [Fit.of(StormWaves(LEVELS, rices(maxima * rng.normal(1, 0.005, 60)), 5)) for _ in range(6)]
    margins = [fit.interval(np.array([100.0]), 0.9)[1] / fit.levels(np.array([100.0])) - 1 for fit in fits]
    assert 0.03 < min(margins) < max(margins) < 1.5 * min(margins)
