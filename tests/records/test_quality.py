"""Quality control: a true rogue wave is never a spike, and a spike is never a wave."""

import os
from pathlib import Path

import numpy as np
import planting
import pytest
import xarray as xr

import xpalm
from xpalm.records.quality.bridging import Bridger
from xpalm.records.quality.flaws import find_flaws

RATES = [1, 2.5, 10, 100]
SEA = planting.sea(2.5, seed=4)  # half an hour or so
CLEAN, PLACE = SEA.measured(SEA.clean), SEA.places[10]
AS_IT_IS = SEA.count(CLEAN)
pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")


def record_of(values, rate=2.5, **attrs):
    return xr.DataArray(values, {"time": np.arange(values.size) / rate}, attrs={"units": "m", **attrs})


def seeds(rate):
    return range(1, 5, 2) if rate > 20 else range(4)  # the fast ones in a basin, where records are short


@pytest.mark.parametrize("rate", RATES)
def test_planted_spikes_go(rate):
    removed, told = planting.shares(planting.spikes, rate, seeds(rate), 1.5, 4)
    assert removed >= (0.9 if rate < 2 else 1)
    assert told == 1


@pytest.mark.parametrize("rate", RATES)
def test_planted_crests_stay_and_a_clean_record_is_unmarked(rate):
    assert planting.shares(planting.crests, rate, seeds(rate))[0] == 1
    assert planting.shares(planting.false_alarms, rate, seeds(rate)) == [1]


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("held", [False, True])
def test_planted_dropouts_are_bridged(rate, held):
    bridged, right = planting.shares(planting.dropouts, rate, seeds(rate), held)
    assert bridged >= (1 if not held else 0.9 if rate >= 10 else 0)
    assert right >= 0.9


FAULTS = {
    "a plateau": lambda z: z.__setitem__(slice(12), z[:12] + 2),
    "two spikes close together": lambda z: z.__setitem__([0, 4], z[[0, 4]] + [2, 3]),
    "a huge one beside a small one": lambda z: z.__setitem__([0, 3], z[[0, 3]] + [1000, 2]),
    "up and down": lambda z: z.__setitem__([0, 1], [2, -2]),
    "a spike that dies away": lambda z: z.__setitem__(slice(4), z[:4] + np.array([3, 1.5, 0.7, 0.3])),
    "a burst of noise": lambda z: z.__setitem__(slice(20), np.random.default_rng(0).uniform(-3, 3, 20)),
    "beside a gap": lambda z: z.__setitem__(slice(3), [2.5, np.nan, np.nan]),
    "between gaps": lambda z: z.__setitem__(slice(3), [np.nan, 1.8, np.nan]),
    "a false value that is held": lambda z: z.__setitem__(slice(50), 2.5),
    "zeros for a minute": lambda z: z.__setitem__(slice(150), 0),
    "a minute at another level": lambda z: z.__setitem__(slice(150), z[:150] + 3),
    "the last sample": lambda z: z.__setitem__(-1, 3),
    "infinity": lambda z: z.__setitem__(slice(2), [np.inf, -np.inf]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_no_fault_becomes_a_wave(fault):
    values = CLEAN / SEA.hs
    FAULTS[fault](values[PLACE:])
    waves = SEA.count(values * SEA.hs)
    assert sum(waves.attrs[f"dropped_{reason}"] for reason in ("gaps", "spikes", "stuck")) > 0
    for name in ("crest", "height", "hs"):
        assert waves[name].max() == pytest.approx(float(AS_IT_IS[name].max()), rel=0.03)
    assert waves.sizes["wave"] > 0.93 * AS_IT_IS.sizes["wave"]


def test_a_smooth_splash_in_a_fast_record_goes():
    sea = planting.sea(50, seed=2, count=6)
    values = sea.measured(sea.clean)
    splashed = values + 2 * sea.hs * np.exp(-(((sea.time - 100) / 0.1) ** 2))
    assert sea.count(splashed).crest.max() == pytest.approx(float(sea.count(values).crest.max()), rel=0.01)


def test_a_breaking_front_is_kept_and_doubted():
    lag = SEA.time - SEA.time[PLACE]
    values = CLEAN * (1 - np.exp(-((lag / SEA.tp) ** 2))) + 1.5 * SEA.hs * (lag >= 0) * np.exp(-((lag / 2) ** 2))
    with pytest.warns(xpalm.PalmWarning, match="doubted"):
        waves = xpalm.count_waves(record_of(values), segment="2 h")
    highest = waves.isel(wave=int(np.argmax(waves.crest.values)))
    assert highest.doubted
    assert highest.crest == pytest.approx(1.5 * SEA.hs, rel=0.15)


@pytest.mark.parametrize("rate", [20, 200])
@pytest.mark.parametrize("noise", [0, 2e-4])
def test_a_basin_is_mostly_still_water(rate, noise):
    time = np.arange(60 * rate) / rate
    group = 0.05 * np.exp(-((time - 50) ** 2)) * np.cos(6 * (time - 50))
    train = 0.02 * np.clip(2 - np.abs(time - 20) / 4, 0, 1) * np.sin(2 * np.pi * time / 1.5)
    values = (group + train + np.random.default_rng(0).normal(0, noise, time.size)).round(4)
    waves = xpalm.count_waves(record_of(values, rate), band=(None, "4 Hz"))
    assert waves.crest.max() == pytest.approx(0.05, rel=0.01)
    np.testing.assert_allclose(waves.height[abs(waves.crest_time - 20) < 3], 0.04, rtol=0.02)
    values[10 * rate] = 0.1
    with pytest.warns(xpalm.PalmWarning, match=r"1 in spikes.*at 10\.00 s"):
        assert xpalm.count_waves(record_of(values, rate)).crest.max() < 0.052


@pytest.mark.parametrize("rate", [1.28, 4, 25])
def test_coarse_resolution_and_a_fast_logger_are_no_faults(rate):
    for seed, resolution in enumerate([0.01, 0.05]):
        sea = planting.sea(rate, seed)
        coarse = np.round(sea.clean / sea.hs / resolution) * sea.hs * resolution
        assert not find_flaws(coarse, 1 / rate).flaws.any()
    assert not find_flaws(np.repeat(CLEAN, round(4 * rate)), 1 / (2.5 * round(4 * rate))).flaws.any()


def test_the_fill_is_the_gaussian_mean():
    """Against the plain formula with the sea's true covariance, and all the samples near the dropout."""
    level = SEA.clean.copy()
    level[PLACE : PLACE + 7] = level[PLACE + 9] = np.nan
    bridger = Bridger(level, 0.4)
    found = bridger.filled(bridger.short_dropouts())[PLACE : PLACE + 7]

    covariance = np.fft.irfft(np.abs(np.fft.rfft(SEA.clean)) ** 2) / SEA.clean.size
    known = np.array([place for place in range(PLACE - 25, PLACE + 32) if np.isfinite(level[place])])
    among = covariance[np.abs(known[:, None] - known)] + 1e-5 * covariance[0] * np.eye(known.size)
    exact = covariance[np.abs(np.arange(PLACE, PLACE + 7)[:, None] - known)] @ np.linalg.solve(among, level[known])
    straight = np.linspace(level[PLACE - 1], level[PLACE + 7], 9)[1:-1]
    assert np.abs(found - exact).max() < 0.03 * SEA.hs < np.abs(straight - exact).max()


def test_dropouts_that_favour_high_waves_do_not_bias_the_count():
    values = xpalm.jonswap(6, 10, cutoff="0.45 Hz").palm.simulate_elevation("12 h", 0.4, skewness=0).elevation.values
    steep = np.flatnonzero(np.diff(values) > 1.0)
    broken = values.copy()
    for start in steep[np.diff(steep, prepend=0) > 10]:
        broken[start : start + 4] = np.nan
    with pytest.warns(xpalm.PalmWarning, match="bridged"):
        waves, true = xpalm.count_waves(record_of(broken)), xpalm.count_waves(record_of(values))
    assert waves.bridged[waves.height > 6].mean() > 0.5 > 3 * waves.bridged[waves.height < 4].mean()
    assert (waves.height > 6).sum() == pytest.approx(int((true.height > 6).sum()), rel=0.02)


def test_units_offsets_and_sign_change_no_verdict():
    values = CLEAN.copy()
    values[PLACE] += 2 * SEA.hs
    values[PLACE + 300 : PLACE + 306] = values[PLACE + 299]
    flaws = find_flaws(values, 0.4).flaws
    assert np.flatnonzero(flaws).tolist() == [PLACE, *range(PLACE + 300, PLACE + 306)]
    np.testing.assert_array_equal(find_flaws(25 - values, 0.4).flaws, flaws)
    np.testing.assert_array_equal(find_flaws(values / 64, 0.4 / 8).flaws, flaws)  # by Froude's law


@pytest.fixture
def records():
    if not (folder := os.environ.get("XPALM_TEST_RECORDS")):
        pytest.skip("XPALM_TEST_RECORDS is not set")
    return Path(folder)


def test_the_draupner_wave_and_a_basins_focused_wave(records, command):
    basin = xpalm.count_waves(xpalm.open_elevation(records / "basin_focused_wave.dat", units="m"))
    assert basin.crest.max() == pytest.approx(0.047, abs=0.0005)
    said = command(["compare", records / "draupner.csv", "--depth", "70m"])
    assert "At 263.97 s, in Hs 11.9 m\n  crest  18.5 m = 1.55 Hs: one wave in 1." in said
    assert "height 25.2 m" in said
    assert "No high wave was dropped" in said
