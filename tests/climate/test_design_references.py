"""Design levels against synthetic climates whose levels are known, and against independent answers for real ones."""

import os
from pathlib import Path

import numpy as np
import pytest
from climates import CLIMATES, CRESTS, STEP, YEAR, spectra, zero_crossing_period

import xpalm
from xpalm.theory.storm_levels import Fit, StormWaves

PERIODS = np.array([1.0, 100])
LEVELS = np.arange(0, 30, 0.5)


def folder(variable):
    if not (found := os.environ.get(variable)):
        pytest.skip(f"{variable} is not set")
    return Path(found)


def fit_of(hs):
    """From Rice's formula for each week, which holds one storm at most."""
    weeks = np.sort(hs.reshape(-1, 56), axis=1)[:, -24:, None]
    counts = np.sum(STEP / zero_crossing_period(weeks) * np.exp(-8 * (LEVELS / weeks) ** 2), axis=1)
    return Fit.of(StormWaves(LEVELS, counts, hs.size * STEP / YEAR))


@pytest.mark.parametrize("name", ["bounded", "Weibull", "exponential"])
def test_twenty_years_give_the_true_levels_and_an_honest_interval(name):
    climate = CLIMATES[name]
    truth = climate.true_levels(PERIODS, 100_000)
    fits = [fit_of(climate.heights(20, seed)) for seed in range(40)]
    errors = np.array([fit.levels(PERIODS) for fit in fits]) / truth - 1
    lower, upper = np.transpose([fit.interval(PERIODS, 0.9) for fit in fits], (1, 0, 2))
    assert np.all(np.median(np.abs(errors), axis=0) < [0.03, 0.08])
    assert np.all(np.mean((lower < truth) & (truth < upper), axis=0) >= 0.75)
    assert np.median(upper[:, 0] / lower[:, 0]) < 1.15  # and not by being wide

    # The whole way from the spectra gives what these storms, cut by the calendar, do.
    found = xpalm.design_level(spectra(climate.heights(20, 0)), CRESTS, "level", PERIODS * YEAR)
    expected = [fits[0].levels(PERIODS), lower[0], upper[0]]
    np.testing.assert_allclose([found.level, found.lower, found.upper], expected, rtol=0.005)
    assert found.years == pytest.approx(20, rel=1e-3)


def test_twenty_one_years_at_a_buoy(recwarn):
    buoy = xpalm.open_spectra(folder("XPALM_TEST_HINDCAST") / "SWD-46022-*.txt.gz")
    periods = ["1 year", "5 year", "25 year", "100 year"]
    found = xpalm.design_level(buoy, "recorded_waves", "min_crest", periods, skewness=0)
    np.testing.assert_allclose(found.all_waves_level, [8.69, 9.62, 10.52, 11.29], rtol=0.01)
    np.testing.assert_allclose(found.level, [8.20, 9.43, 10.40, 11.15], rtol=0.03)
    assert found.years == pytest.approx(16.9, abs=0.1)
    assert "2008-01-05" in found.storm_time.dt.strftime("%Y-%m-%d")[:2].values
    assert not [warning for warning in recwarn if warning.category is xpalm.PalmWarning]


def test_the_north_atlantic():
    scatter = xpalm.open_scatter(folder("XPALM_TEST_VOYAGE") / "north_atlantic_hs_tm10.csv", period="tm10")
    seas = xpalm.jonswap(scatter.hs, tm10=scatter.tm10, gamma=1.5, cutoff="2 rad/s")
    found = xpalm.design_level(seas, CRESTS, "level", ["1 year", "25 year", "100 year"], weights=scatter)
    np.testing.assert_allclose(found.level, [9.85, 13.50, 15.07], rtol=0.002)
    np.testing.assert_allclose(found.all_waves_level, [10.93, 14.06, 15.44], rtol=0.002)
    assert found.lower.isnull().all()
