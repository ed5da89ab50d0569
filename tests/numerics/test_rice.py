"""The integrated estimators against what must hold of them, and against counted waves."""

import numpy as np
import pytest
import xarray as xr
from seas import COARSE_FREQ, HARD, PAPER, SHORT_CRESTED, random_sea

import xpalm

SPEEDS = [2, 9]
hard_seas = pytest.mark.parametrize("name", HARD)


def integral(density):
    return density.integrate("height").integrate("half_length")


@hard_seas
def test_densities_on_the_default_axes_integrate_to_one_and_to_their_means(name):
    sea, course = HARD[name]
    for result in (sea.palm.spatial_height_length(**course), sea.palm.encountered_height_length(SPEEDS, **course)):
        assert result.converged.all()
        np.testing.assert_allclose(integral(result.pdf), 1, atol=0.012)
        np.testing.assert_allclose(integral(result.pdf * result.height), result.mean_height, rtol=0.015)
        np.testing.assert_allclose(integral(result.pdf * result.half_length), result.mean_half_length, rtol=0.015)
        assert (integral(result.pdf_error) < 0.01).all()


@hard_seas
def test_stated_errors_match_the_scatter_over_seeds(name):
    sea, course = HARD[name]
    typical = sea.palm.encountered_height_length(5, height=1, half_length=1, rtol=0.05, **course)
    height, length = float(typical.mean_height), float(typical.mean_half_length)
    grid = {"height": height * np.linspace(0.4, 2, 8), "half_length": length * np.linspace(0.7, 1.5, 8)}
    danger = {"cutoff": "1 Hz", "min_height": height * np.array([1, 1.7]), **course}

    def over_seeds(method, **keywords):
        return xr.concat([method(5, rtol=0.03, seed=seed, **keywords) for seed in range(12)], "seed")

    density = over_seeds(sea.palm.encountered_height_length, **grid, **course)
    probability = over_seeds(sea.palm.dangerous_waves, **danger)
    for value, error in ((density.pdf, density.pdf_error), (probability.probability, probability.probability_error)):
        assert 0.6 < value.std("seed", ddof=1).sum() / np.sqrt((error**2).mean("seed")).sum() < 1.6


@hard_seas
def test_theory_meets_simulation(name):
    sea, course = HARD[name]
    waves = sea.palm.simulate(2, waves=6000, **course)
    theory = sea.palm.encountered_height_length(2, height=1, half_length=1, **course)
    for variable in ("height", "half_length"):
        error = 2 * float(waves[variable].std()) / np.sqrt(6000)  # twice, because the waves of a group are alike
        assert waves[variable].mean() == pytest.approx(float(theory[f"mean_{variable}"]), abs=3 * error)
    assert waves.rate == pytest.approx(float(theory.rate), rel=0.04)
    quartiles = (waves.height / waves.half_length).quantile([0.25, 0.75]).values
    steepness = sea.palm.encountered_steepness(2, quartiles, rtol=0.02, **course)
    np.testing.assert_allclose(steepness.cdf, [0.25, 0.75], atol=0.035)


@pytest.mark.parametrize("heading", [0, 60, 90, 150])
@pytest.mark.parametrize(("tp", "spreading", "cutoff"), [(10, 8, "1.5 rad/s"), (13, 20, "25 m")])
def test_a_hindcasts_grid_gives_the_finely_sampled_sea(tp, spreading, cutoff, heading):
    fine = xpalm.jonswap(6, tp, direction=187, spreading=spreading)
    coarse = xpalm.jonswap(6, tp, direction=187, spreading=spreading, freq=COARSE_FREQ).isel(dir=slice(0, None, 3))
    keywords = {"speed": [0, 6], "heading": heading, "cutoff": cutoff, "height": 1, "half_length": 30}
    expected, found = (sea.palm.encountered_height_length(**keywords) for sea in (fine, coarse))
    for variable in ("rate", "mean_height", "mean_half_length"):
        np.testing.assert_allclose(found[variable], expected[variable], rtol=0.02)


def test_the_extrema_density_integrates_to_that_of_height_and_half_length():
    nodes, weights = np.polynomial.legendre.leggauss(24)
    part, share = (xr.DataArray((nodes + 1) / 2, dims=dim) for dim in ("part", "share"))
    area = xr.DataArray(np.outer(weights, weights) / 4, dims=("part", "share")) * 60 * 7
    extrema = PAPER.palm.encountered_extrema(10, 60 * part, 60 * (1 - part), 7 * share, 7 * (share - 1))
    expected = PAPER.palm.encountered_height_length(10, height=7, half_length=60).pdf
    assert (extrema.pdf * area).sum() == pytest.approx(float(expected), rel=0.015)


def test_on_narrow_swell_heights_are_rayleigh_down_to_one_in_a_billion():
    freq = np.linspace(0.095, 0.105, 201)
    swell = xr.Dataset({"efth": ("freq", np.exp(-0.5 * ((freq - 0.1) / 0.0005) ** 2))}, {"freq": freq})
    exact = np.array([0.5, 1e-3, 1e-6, 1e-9])
    heights = float(swell.palm.moments().hs) * np.sqrt(-np.log(exact) / 2)
    result = swell.palm.dangerous_waves(0, cutoff="1 Hz", min_height=heights)
    np.testing.assert_allclose(result.probability, exact, rtol=0.015)


@pytest.mark.parametrize(("speed", "heading", "height"), [(7, 0, 30), (16, 0, 29), (5, 180, 6)])
def test_rare_waves_keep_their_relative_accuracy(speed, heading, height):
    course = {"speed": speed, "relative_heading": heading, "cutoff": "1 Hz"}
    found = PAPER.palm.dangerous_waves(min_height=height, half_length=(40, 90), **course)
    assert 1e-10 < found.probability < 1e-3
    assert found.probability_error < 0.01 * found.probability
    # The density is evaluated at points, and not integrated over the height as the probability is.
    grid = {"height": np.linspace(height, height + 12, 400), "half_length": np.linspace(40, 90, 51)}
    expected = np.mean([integral(PAPER.palm.encountered_height_length(**grid, **course, seed=s).pdf) for s in range(8)])
    assert found.probability == pytest.approx(expected, rel=0.05, abs=0)


def test_rare_long_waves_agree_between_tolerances():
    loose, tight = (PAPER.palm.dangerous_waves(7, half_length=(190, None), cutoff="1 Hz", rtol=r) for r in (0.1, 0.02))
    assert tight.probability < 1e-5
    assert loose.probability == pytest.approx(float(tight.probability), rel=0.15)


# The later seeds have peaks between the nodes, mass beyond a gap, or a ship far faster than the waves.
@pytest.mark.parametrize("seed", [*range(1, 8), 12, 16, 21, 50, 124, 135, 148, 253, 284, 543])
def test_random_seas_add_up_to_one_and_agree_between_tolerances(seed):
    sea, course = random_sea(seed)
    course["speed"] = [0, 8, 15, 30]
    np.testing.assert_allclose(sea.palm.dangerous_waves(rtol=0.02, **course).probability, 1, atol=0.03)
    height = 1.6 * sea.palm.moments(cutoff=course["cutoff"], depth=course["depth"]).hs
    loose, tight = (sea.palm.dangerous_waves(min_height=height, rtol=rtol, **course) for rtol in (0.05, 0.012))
    np.testing.assert_allclose(loose.probability, tight.probability, rtol=0.09, atol=1e-10)


def test_regions_add_up():
    edges = xr.DataArray([0, 25, 47, 80, np.inf], dims="band")
    keywords = {"speed": 6, "heading": 120, "cutoff": "1 Hz", "min_height": 4, "min_steepness": 0.1}
    bands = SHORT_CRESTED.palm.dangerous_waves(half_length=(edges[:-1], edges[1:]), **keywords)
    whole = SHORT_CRESTED.palm.dangerous_waves(duration="2 min", **keywords)
    assert bands.probability.sum() == pytest.approx(float(whole.probability), rel=0.015)
    assert whole.dangerous_rate == whole.rate * whole.probability
    assert whole.risk == pytest.approx(1 - np.exp(-120 * float(whole.dangerous_rate)))
    assert SHORT_CRESTED.palm.dangerous_waves(6, cutoff="1 Hz").probability == pytest.approx(1, abs=0.012)


def test_the_steepness_is_a_distribution_and_agrees_with_dangerous_waves():
    result = PAPER.palm.encountered_steepness(7, np.linspace(0, 0.75, 76))
    assert result.sf[0] == pytest.approx(1)
    assert (result.sf.diff("steepness") <= 0).all()
    np.testing.assert_allclose(result.pdf.cumulative_integrate("steepness"), result.cdf, atol=0.005)
    tail = result.isel(steepness=[25, 50, 65])
    assert tail.sf[-1] < 1e-7
    assert (tail.sf_error < 0.01 * tail.sf).all()
    danger = PAPER.palm.dangerous_waves(7, min_steepness=tail.steepness.values, cutoff="1 Hz", seed=1)
    np.testing.assert_allclose(tail.sf, danger.probability, rtol=0.02)


def test_ripples_hide_big_waves():
    """The figures of docs/cutoff.md."""
    cutoffs = [f"{omega} rad/s" for omega in (0.9, 1.25, 1.6, 2.0, 2.6, 3.4)]
    result = xpalm.jonswap(11.5, 12.25, 1).palm.dangerous_waves(7, 12, half_length=(40, 90), cutoff=cutoffs, rtol=0.003)
    np.testing.assert_allclose(3600 * result.dangerous_rate, [5.2, 8.6, 9.1, 7.1, 4.2, 1.9], atol=0.1)


def test_a_tighter_rtol_gives_a_smaller_error():
    loose, tight = (PAPER.palm.dangerous_waves(13, 12, cutoff="1 Hz", rtol=rtol) for rtol in (0.05, 0.002))
    assert tight.probability_error < 0.001 * tight.probability < loose.probability_error
    assert loose.probability == pytest.approx(float(tight.probability), rel=0.05)


def test_the_result_says_when_the_work_limit_comes_first():
    with pytest.warns(xpalm.PalmWarning, match="work limit"):
        result = PAPER.palm.dangerous_waves(7, half_length=(200, 210), cutoff="1 Hz", rtol=0.002)
    assert result.converged == 0
    assert result.probability_error > 0.002 * result.probability


def test_impossible_waves_have_density_zero():
    result = PAPER.palm.spatial_height_length(height=[0, 3], half_length=[0, 30, 1e5])
    assert (result.pdf > 0).values.tolist() == [[False, False, False], [False, True, False]]
    assert PAPER.palm.dangerous_waves(7, half_length=(50, 50), cutoff="1 Hz").probability == 0


def test_stopping_when_the_error_looks_small_does_not_understate_it():
    ratios = []
    for sea_seed, speed, height in ((8, 6, 1.5), (7, 0, 0.8), (1, 0, 1.5), (4, 0, 0.8)):
        sea, course = random_sea(sea_seed)
        course["min_height"] = height * float(sea.palm.moments(cutoff=course["cutoff"], depth=course["depth"]).hs)
        runs = xr.concat([sea.palm.dangerous_waves(speed, rtol=0.05, seed=s, **course) for s in range(80)], "seed")
        ratios.append(runs.probability.var(ddof=1) / (runs.probability_error**2).mean())
    assert 0.75 < np.sqrt(np.mean(ratios)) < 1.1


def test_a_spike_beside_an_extremum_is_found_at_every_half_length():
    sea, course = random_sea(0)
    height = 0.8 * float(sea.palm.moments(cutoff=course["cutoff"], depth=course["depth"]).hs)
    loose = [float(sea.palm.dangerous_waves(12, height, rtol=0.05, seed=s, **course).probability) for s in range(4)]
    np.testing.assert_allclose(
        loose, sea.palm.dangerous_waves(12, height, rtol=0.015, **course).probability, rtol=0.075
    )
