"""Counting and spectra of records, against exact waves, against the theory, and with flaws put in."""

import numpy as np
import pytest
import xarray as xr
from seas import SHORT_CRESTED

import xpalm
from xpalm.theory import crests

SEA = xpalm.jonswap(6, 10, cutoff="0.4 Hz")
RECORD = SEA.palm.simulate_elevation("3 h", 0.4, skewness=0).elevation
BAND = ("0.03 Hz", "0.45 Hz")
pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")


def test_crests_between_coarse_samples_on_a_drifting_level():
    time = np.arange(3600.0)
    record = xr.DataArray(
        1000 + 0.02 * time + 150 * np.sin(2 * np.pi * time / 5.03), {"time": time}, attrs={"units": "cm"}
    )
    waves = xpalm.count_waves(record, band=BAND).isel(wave=slice(20, 335))
    for name, exact in {"height": 3, "crest": 1.5, "trough": -1.5, "period": 5.03, "hs": 6 / np.sqrt(2)}.items():
        np.testing.assert_allclose(waves[name], exact, rtol=0.005)
    np.testing.assert_allclose(waves.time % 5.03, 5.03 / 2, atol=0.02)


def test_spectra_have_the_seas_shape_and_the_counted_hs():
    spectra = xpalm.estimate_spectra(RECORD, band=BAND)
    found, exact = xpalm.long_term(spectra.palm.moments(), "time"), SEA.palm.moments()
    np.testing.assert_allclose(
        [found.hs, found.lambda02 / found.lambda00], [exact.hs, exact.lambda02 / exact.lambda00], rtol=0.04
    )
    np.testing.assert_allclose(np.unique(xpalm.count_waves(RECORD, band=BAND).hs), np.sort(spectra.palm.moments().hs))


def test_chunks_dates_and_gauges_change_nothing(no_compute):
    dates = np.datetime64("2021-03-04", "ns") + np.arange(RECORD.size) * np.timedelta64(400, "ms")
    gauges = (
        xr.concat([RECORD, RECORD / 2], xr.Variable("gauge", ["a", "b"])).assign_coords(time=dates).T.chunk(time=1234)
    )
    with no_compute():
        lazy = xpalm.estimate_spectra(gauges)
    np.testing.assert_allclose(lazy.efth.sel(gauge="b") * 4, xpalm.estimate_spectra(RECORD).efth, atol=1e-12)
    waves, plain = xpalm.count_waves(gauges), xpalm.count_waves(RECORD)
    np.testing.assert_allclose(waves.height[waves.gauge == "b"] * 2, plain.height, atol=1e-4)
    np.testing.assert_allclose(
        (waves.time[waves.gauge == "a"] - dates[0]) / np.timedelta64(1, "s"), plain.time, atol=1e-4
    )


def test_flaws_are_dropped_and_told_and_a_rogue_wave_is_kept():
    record, lag = RECORD.copy(deep=True), RECORD.time.values - 2500
    record += 9 * np.exp(-0.5 * (lag / 6) ** 2) * np.cos(0.7 * lag) - record.values * np.exp(-0.5 * (lag / 10) ** 2)
    record[[100, 9000, 9001, 9002]], record[12000:12050], record[14000:17000] = 12.0, 0.7, np.nan
    record = record.drop_isel(time=range(20000, 20100))
    with pytest.warns(xpalm.PalmWarning, match="3,100 in gaps.*50 stuck. 1 segments"):
        waves, spectra = xpalm.count_waves(record), xpalm.estimate_spectra(record)
    assert 4 <= waves.attrs["dropped_spikes"] <= 10
    np.testing.assert_allclose(waves.crest[waves.crest > 7], [9], rtol=0.02)
    assert waves.period.max() < 20
    expected = xpalm.estimate_spectra(RECORD).palm.moments().hs.where(np.arange(6) != 3)
    np.testing.assert_allclose(spectra.palm.moments().hs, expected, rtol=0.04)


@pytest.mark.parametrize("skewness", [0, 0.3])
@pytest.mark.parametrize(("speed", "heading"), [(0, 0), (8, 120), (8, 300)])
def test_counted_waves_agree_with_recorded_waves(speed, heading, skewness):
    course = {"speed": speed, "heading": heading, "skewness": skewness}
    waves = xpalm.count_waves(SHORT_CRESTED.palm.simulate_elevation("400 h", 0.5, **course).elevation, segment="20 h")
    for keywords, counted in (
        ({}, waves.height > 0),
        ({"min_height": 8}, waves.height > 8),
        ({"min_crest": 5.5}, waves.crest > 5.5),
        ({"min_height": 4, "period": (6, 14)}, (waves.height > 4) & (waves.period > 6) & (waves.period < 14)),
    ):
        expected = float(SHORT_CRESTED.palm.recorded_waves(**keywords, **course).dangerous_rate * waves.period.sum())
        assert counted.sum() == pytest.approx(expected, abs=0.01 * expected + 4 * np.sqrt(expected))


def test_taking_the_crossings_at_the_gaussian_zero_moves_rates_by_under_one_percent():
    gaussian = SHORT_CRESTED.palm.simulate_elevation("1000 h", 0.5, skewness=0).elevation.values / 1.72
    surface, counts = crests.transformed(gaussian, 0.3), []
    for above in (gaussian > 0, surface > 0):
        starts = np.flatnonzero(above[:-1] & ~above[1:]) + 1
        crest, trough = np.maximum.reduceat(surface, starts), np.minimum.reduceat(surface, starts)
        counts.append(
            [starts.size, (crest > 1).sum(), (crest > 3).sum(), (crest - trough > 3).sum(), (crest - trough > 5).sum()]
        )
    np.testing.assert_allclose(*counts, rtol=0.01)


@pytest.mark.parametrize(
    ("depth", "spreading", "expected"), [(np.inf, None, 0.220), (np.inf, 8, 0.198), (40, None, 0.216), (40, 8, 0.227)]
)
def test_second_order_skewness(depth, spreading, expected):
    sea = xpalm.jonswap(7, 10, spreading=spreading, cutoff="3 rad/s").sel(freq=slice(0.25 / (2 * np.pi), None))
    assert sea.palm.recorded_waves(depth=depth).skewness == pytest.approx(expected, rel=0.01)


def test_the_kernel_in_deep_water_and_the_limit_in_shallow():
    assert crests.interaction(0.5, 0.9, 0, np.inf) == pytest.approx(xpalm.wavenumber(0.5) / 2)
    with pytest.warns(xpalm.PalmWarning, match="second-order"):
        assert xpalm.jonswap(3, 14, spreading=8).palm.recorded_waves(depth=6).skewness == 0.6


def test_the_transform_is_monotone_and_has_its_moments():
    u = np.linspace(-14, 14, 28001)
    eta, weight = crests.transformed(u, 0.3), np.exp(-u * u / 2) / np.sqrt(2 * np.pi) / 1000
    assert np.all(np.diff(eta) > 0)
    np.testing.assert_allclose([weight @ eta**n for n in (1, 2, 3)], [0, 1, 0.3], atol=0.002)
    assert crests.transformed(crests.gaussian_level(4, 0.3), 0.3) == pytest.approx(4)


@pytest.mark.parametrize(
    ("record", "keywords", "words"),
    [
        (RECORD.drop_attrs(), {}, "no units"),
        (RECORD, {"band": (0.03, 0.4)}, "band needs units"),
        (RECORD, {"segment": "2 s"}, "at least 16"),
        (RECORD.assign_coords(time=np.random.default_rng(0).random(RECORD.size).cumsum()), {}, "evenly spaced"),
    ],
)
def test_refusals(record, keywords, words):
    with pytest.raises(xpalm.PalmError, match=words):
        xpalm.count_waves(record, **keywords)
