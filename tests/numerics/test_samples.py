"""The weighted waves of `sample_waves`, and their standard error."""

import numpy as np
import pytest
import xarray as xr
from seas import PAPER, SHORT_CRESTED, TWO_SYSTEMS, along_time, cells_of

import xpalm
from xpalm.theory.weighted_waves import plain_draw, thinned

COURSE = {"speed": 7, "heading": 30}


def rate_of(sample, selection):
    return float(sample.weight.where(selection).sum("wave"))


@pytest.mark.parametrize("along", ["wave", "heading"])
def test_selections_have_the_estimators_rates(along):
    sample = TWO_SYSTEMS.palm.sample_waves(along=along, min_height=4, waves=20_000, **COURSE)
    assert sample.converged == 1
    assert sample.height.min() >= 4 - 1e-5
    np.testing.assert_allclose(sample.height, sample.crest - sample.trough, rtol=1e-5)
    np.testing.assert_allclose(sample.steepness, sample.height / sample.half_length, rtol=1e-5)
    for selection, criteria in [
        (sample.height > 0, {}),
        ((sample.wavelength > 60) & (sample.wavelength < 160), {"wavelength": (60, 160)}),
        (sample.from_astern & (sample.crest > 2.8), {"side": "astern", "min_crest": 2.8}),
        (~sample.from_astern & (sample.half_length < 70), {"side": "ahead", "half_length": (None, 70)}),
    ]:
        rate = TWO_SYSTEMS.palm.encountered_waves(min_height=4, along=along, rtol=0.02, seed=5, **COURSE, **criteria)
        error = np.hypot(xpalm.standard_error(sample, selection), rate.probability_error * rate.rate)
        assert error < 0.08 * rate.dangerous_rate
        assert rate_of(sample, selection) == pytest.approx(float(rate.dangerous_rate), abs=3.5 * float(error))


def test_in_time_they_are_the_recorded_waves():
    sample = PAPER.palm.sample_waves(5, "time", 9)
    assert set(sample.data_vars) >= {"height", "crest", "trough", "period", "weight"}
    assert not {"wavelength", "half_length", "steepness", "from_astern"} & set(sample.data_vars)
    expected = PAPER.palm.recorded_waves(5, 12, period=(10, 18)).dangerous_rate
    found = rate_of(sample, (sample.height > 12) & (sample.period > 10) & (sample.period < 18))
    assert found == pytest.approx(float(expected), rel=0.07)


@pytest.mark.parametrize("along", ["wave", "heading", "time"])
def test_all_waves_have_rices_rates(along):
    sample = SHORT_CRESTED.palm.sample_waves(9, along, relative_heading=40)
    rice = SHORT_CRESTED.palm.recorded_waves(9, relative_heading=40).rate
    assert sample.weight.sum() == pytest.approx(float(rice))
    assert xpalm.standard_error(sample) == pytest.approx(0, abs=1e-12)
    if along == "time":  # the mean period is one over the rate
        assert np.average(sample.period, weights=sample.weight) == pytest.approx(1 / float(rice), rel=0.025)
    else:
        overtaking = SHORT_CRESTED.palm.overtaking_rate(9, relative_heading=40).rate
        assert rate_of(sample, sample.from_astern) == pytest.approx(float(overtaking), rel=0.025)


def test_the_standard_error_is_the_scatter_over_seeds():
    steepness, found = xr.DataArray([0, 0.15, 0.22], dims="least"), []
    for seed in range(60):
        sample = PAPER.palm.sample_waves(7, min_height=12, waves=1000, seed=seed)
        steep = sample.steepness > steepness
        found.append([sample.weight.where(steep).sum("wave"), xpalm.standard_error(sample, steep)])
    values, errors = np.transpose(found, (1, 0, 2))
    ratios = values.std(axis=0, ddof=1) / np.sqrt(np.mean(errors**2, axis=0))
    assert np.all((ratios > 0.7) & (ratios < 1.3)), ratios


def test_against_the_plain_version():
    cells, heading = cells_of(SHORT_CRESTED, 60, cutoff=1.1)
    plain = plain_draw(cells, heading, 8, "wave", 6, 0.2, 1000, 0)
    fast = SHORT_CRESTED.palm.sample_waves(8, min_height=6, relative_heading=60, cutoff="1.1 rad/s", skewness=0.2)
    assert fast.weight.sum() / fast.rate == pytest.approx(plain.probability, abs=4 * plain.error)
    for name, values in plain.waves._asdict().items():
        expected = np.average(values, weights=plain.astern + plain.ahead)
        assert np.average(fast[name], weights=fast.weight) == pytest.approx(expected, rel=0.02), name


def test_thinning_keeps_the_mean_and_repeats_no_wave():
    rng = np.random.default_rng(0)
    weights, sums = rng.lognormal(0, 1.5, 40), np.zeros(40)
    for _ in range(4000):
        kept, new = thinned(weights, 15, rng)
        assert len(set(kept)) == 15
        sums[kept] += new / 4000
    np.testing.assert_allclose(sums, weights, rtol=0.06, atol=0.06)


def test_a_plugin_gets_the_same_sample():
    outputs = {name: xpalm.Output("1/s", name, "time") for name in ("rate", "error")}

    @xpalm.estimator(arguments={"speed": xpalm.SPEED}, outputs=outputs)
    def deep_troughs(sea, speed):
        sample = sea.sample_waves(speed, "heading", 6, 500)
        deep = sample["trough"] < -3.5
        return {"rate": np.sum(sample["weight"] * deep, axis=-1), "error": xpalm.standard_error(sample, deep)}

    own, sample = deep_troughs(SHORT_CRESTED, [2, 6]), SHORT_CRESTED.palm.sample_waves([2, 6], "heading", 6, 500)
    np.testing.assert_allclose(own.rate, sample.weight.where(sample.trough < -3.5).sum("wave"))
    np.testing.assert_allclose(own.error, xpalm.standard_error(sample, sample.trough < -3.5))


def test_a_calm_has_no_waves_and_a_missing_record_no_rate(no_compute):
    seas = xpalm.jonswap(along_time([5, 0, np.nan]), 10, cutoff="25 m").chunk(time=1)
    with no_compute():
        sample = seas.palm.sample_waves(3, waves=50)
        error = xpalm.standard_error(sample, sample.height > 3)
    np.testing.assert_equal(np.sign(sample.weight.sum("wave", skipna=False).values), [1, 0, np.nan])
    np.testing.assert_equal(np.sign(error.values), [1, 0, np.nan])


def test_a_part_of_a_sample_has_no_standard_error():
    sample = PAPER.palm.sample_waves(7, waves=100)
    for part in (sample.where(sample.height > 5), sample.isel(wave=sample.height > 5), sample.weight):
        with pytest.raises(xpalm.ArgumentError, match="selection"):
            xpalm.standard_error(part)
    with pytest.raises(xpalm.ArgumentError, match="True or False"):
        xpalm.standard_error(sample, sample.height)
