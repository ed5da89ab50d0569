"""Design levels from series and diagrams in any form: broadcasting, faulty records, refusals and warnings."""

import tracemalloc
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from climates import CLIMATES, CRESTS, STEP, YEAR, costly, rice, spectra, with_rate, zero_crossing_period
from scipy import optimize

import xpalm
from xpalm.climate.design import series, sites
from xpalm.spectra.recipe import Recipe

pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")

PERIODS = ["1 year", "25 year"]
LINES = ["level", "lower", "upper", "all_waves_level"]
HS = CLIMATES["bounded"].heights(6, seed=1)
SEAS = spectra(HS)
AMPLIFIED = with_rate(lambda sea, level, gain: rice(sea, level / gain), gain=xpalm.Argument("1"))
BOTH_WAYS = pytest.mark.parametrize("estimator", [CRESTS, costly(CRESTS)], ids=["every record", "screened"])


def levels(seas, estimator=CRESTS, periods=PERIODS, **keywords):
    return xpalm.design_level(seas, estimator, "level", periods, **keywords)


@cache
def clean(estimator=CRESTS):
    return levels(SEAS, estimator)


@BOTH_WAYS
def test_unordered_repeated_and_missing_records_change_nothing(estimator, monkeypatch):
    monkeypatch.setattr(sites, "_HELD_NUMBERS", 0)  # so that it is read in pieces
    rng = np.random.default_rng(0)
    later = SEAS.assign_coords(time=SEAS.time + np.timedelta64(3000, "D"))
    undated = SEAS.isel(time=[HS.argmax()]).assign_coords(time=[np.datetime64("NaT", "s")])
    parts = [SEAS, SEAS.isel(time=rng.integers(HS.size, size=5000)), SEAS * np.nan, later * np.nan, undated]
    messy = xr.concat(parts, "time")
    messy = messy.isel(time=rng.permutation(messy.time.size)).chunk(time=7000)
    xr.testing.assert_allclose(levels(messy, estimator), clean(estimator), rtol=1e-6)


def test_gaps_are_not_time():
    gap = np.where(np.arange(HS.size) < 56 * 150, 0, 1461).astype("m8[D]")
    found = levels(SEAS.assign_coords(time=SEAS.time + gap))
    xr.testing.assert_allclose(found[[*LINES, "years"]], clean()[[*LINES, "years"]], rtol=1e-4)


def test_a_step_that_changes_counts_as_it_is():
    half = 56 * 150
    hourly = spectra(np.repeat(HS[half:], 3), step=3600)
    hourly = hourly.assign_coords(time=hourly.time + (SEAS.time[half] - SEAS.time[0] - np.timedelta64(1, "h")))
    found = levels(xr.concat([SEAS.isel(time=slice(half)), hourly], "time"))
    xr.testing.assert_allclose(found[[*LINES, "years"]], clean()[[*LINES, "years"]], rtol=1e-3)


@pytest.mark.parametrize(
    "times",
    [
        xr.Variable("time", 3.0 * np.arange(HS.size), {"units": "h"}),
        xr.date_range("1990-01-01", periods=HS.size, freq="3h", calendar="360_day", use_cftime=True),
    ],
    ids=["hours", "a model's calendar"],
)
def test_other_clocks(times):
    xr.testing.assert_allclose(levels(SEAS.assign_coords(time=times))[LINES], clean()[LINES])


@BOTH_WAYS
def test_sites_and_arguments_broadcast(estimator, monkeypatch):
    monkeypatch.setattr(series, "_RECORD_CASES", 2 * HS.size)  # so that the cases come in batches
    of_site = xr.DataArray([1, 0.5], {"site": ["A", "B"]})
    seas = (SEAS * of_site**2).transpose("freq", "site", "time")
    seas.efth.attrs = SEAS.efth.attrs
    gains = [1, 2, 0.5]
    found = levels(seas, costly(AMPLIFIED) if estimator.cases_per_task else AMPLIFIED, gain=gains)
    assert found.level.dims == ("site", "gain", "return_period")
    expected = clean().level * of_site * found.gain
    xr.testing.assert_allclose(found.level, expected.transpose(*found.level.dims), rtol=0.003)
    assert (found.storm_time.isel(storm=0) == clean().storm_time[0].values).all()


def test_a_site_on_land_is_nan_and_no_response_is_zero():
    of_site = xr.DataArray([1, np.nan, 1], {"site": ["A", "land", "sheltered"]})
    seas = SEAS.assign(efth=(SEAS.efth * of_site).assign_attrs(SEAS.efth.attrs))
    with pytest.warns(xpalm.PalmWarning, match="too few storms.*NaN. This is for site land.$"):
        found = levels(seas, AMPLIFIED, gain=of_site.copy(data=[1, 1, 1e-30]))
    np.testing.assert_allclose(found.level, [clean().level, [np.nan] * 2, [0, 0]])
    assert found.storms.values.tolist() == [clean().storms, 0, 0]


@pytest.mark.parametrize("is_costly", [False, True])
@pytest.mark.parametrize("unit", [1e-7, 2e7])
def test_each_case_has_its_own_changing_argument_and_its_own_gaps(unit, is_costly):
    is_rare = np.repeat(np.random.default_rng(3).random(HS.size // 8) < 0.02, 8)
    gain = np.column_stack([np.ones(HS.size), np.where(HS > 6, np.nan, 1), np.where(is_rare, 3, 1)])
    estimator = with_rate(lambda sea, level, gain: rice(sea, level * unit / gain), gain=xpalm.Argument("1"))
    gain = xr.Variable(("time", "ship"), unit * gain)
    with pytest.warns(xpalm.PalmWarning) as caught:
        found = levels(SEAS, costly(estimator) if is_costly else estimator, gain=gain)
        expected = levels(spectra(HS * gain.values[:, 2] / unit, zero_crossing_period(HS)))
    np.testing.assert_allclose(found.level.isel(ship=[0, 2]), [clean().level, expected.level], rtol=0.005)
    assert any("NaN for some" in (said := str(one.message)) and said.endswith("ship 1.") for one in caught)


def test_a_depth_that_is_not_used_costs_no_record():
    seas = SEAS.assign_coords(dpt=("time", np.where(HS > 6, np.nan, 500), {"units": "m"}))
    xr.testing.assert_allclose(levels(seas, depth=500).level.variable, clean().level.variable)


def test_sites_that_lie_close_keep_their_own_warnings():
    seas = xr.concat([SEAS, SEAS * np.nan], pd.Index([120.0000001, 120.0000002], name="lon"))
    with pytest.warns(xpalm.PalmWarning, match="The level is NaN"):
        np.testing.assert_allclose(levels(seas).level, [clean().level, [np.nan] * 2])


def test_the_result_goes_to_a_file_and_back(tmp_path):
    clean().to_netcdf(tmp_path / "levels.nc")
    xr.testing.assert_allclose(xr.load_dataset(tmp_path / "levels.nc", decode_timedelta=False), clean())
    assert clean().return_period.values.tolist() == [YEAR, 25 * YEAR]
    assert levels(SEAS, periods="25 year").level.dims == ()


def test_a_wider_confidence_and_a_longer_separation():
    wider, apart = levels(SEAS, confidence=0.99), levels(SEAS, periods="1 year", separation="60 day")
    assert (wider.lower < clean().lower).all()
    assert (wider.upper > clean().upper).all()
    assert np.diff(np.sort(apart.storm_time)).min() >= np.timedelta64(60, "D")
    assert np.diff(np.sort(clean().storm_time)).min() < np.timedelta64(60, "D")


def test_a_file_is_read_a_piece_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(sites, "_HELD_NUMBERS", 0)
    monkeypatch.setattr(sites, "CHUNK_NUMBERS", 2**18)
    monkeypatch.setattr("xpalm.climate.design.levels._RECORDS_OF_A_CHUNK", 256)
    lobe = xr.DataArray(np.full(36, 1 / 360), {"dir": np.arange(0.0, 360, 10)})
    (SEAS.efth * lobe).drop_attrs().to_dataset(name="efth").to_netcdf(tmp_path / "seas.nc")
    expected = clean()
    tracemalloc.start()
    with xr.open_dataset(tmp_path / "seas.nc") as seas:
        found = levels(seas)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    xr.testing.assert_allclose(found[LINES], expected[LINES])
    assert peak < 0.3 * (tmp_path / "seas.nc").stat().st_size


@BOTH_WAYS
def test_bulk_parameters_give_what_their_spectra_do(estimator, monkeypatch):
    hs = xr.DataArray(HS[:6000:2], {"time": SEAS.time[:6000:2]}) * xr.DataArray([1, 0.8], dims="site")
    turning = xr.DataArray(np.arange(3000.0) % 360, dims="time")
    seas = xr.Dataset({"swh": hs, "pp1d": 4.5 * hs**0.5, "mwd": turning + 0 * hs}).chunk().palm.standardize()
    one_site = levels(seas.isel(site=1).compute(), estimator, "1 year")
    made, spectra_of = [], Recipe.spectra
    monkeypatch.setattr(Recipe, "spectra", lambda self, peaks: made.append(peaks.shape[1]) or spectra_of(self, peaks))
    found = levels(seas, estimator, "1 year")
    xr.testing.assert_allclose(found[LINES].isel(site=1), one_site[LINES], rtol=1e-4)
    assert sum(made) < 300 or not estimator.cases_per_task  # only those that the estimator is asked about


@pytest.mark.parametrize(
    ("seas", "keywords", "words"),
    [
        (SEAS.isel(time=slice(2900)), {}, "too few storms to fit: the usable time is 11.9 months"),
        (spectra(0 * HS + 3), {}, "too few storms"),
        (spectra(np.tile(HS[:56] + 3 * np.hanning(56), 300)), {}, "all alike"),
        (SEAS.isel(time=0), {}, "no times at all"),
        (SEAS.drop_vars("time"), {}, "pass weights"),
        *((SEAS, {"periods": period}, "positive time") for period in ("0 year", "-5 year", np.inf, [YEAR, -YEAR])),
        (SEAS, {"periods": 100}, "bare number is in seconds"),
        (SEAS, {"periods": "100 m"}, "return_period"),
        (SEAS, {"separation": 48}, "only 48 s"),
        (SEAS, {"confidence": 90}, "between 0 and 1"),
        (SEAS, {"separation": "0 h"}, "separation must be one positive time"),
    ],
)
def test_refusals(seas, keywords, words):
    with pytest.raises(xpalm.PalmError, match=words):
        levels(seas, **keywords)


def with_more(places, factor):
    hs = HS.copy()
    hs[places] *= factor
    return spectra(hs)


WORST_WEEK = HS.argmax() // 56 * 56 + np.arange(56)
DATE = str(SEAS.time.values[HS.argmax()])[:10]


@pytest.mark.parametrize(
    ("seas", "periods", "words"),
    [
        (SEAS, ["9 year", "70 year", "100 year"], "of 70 and 100 years is far beyond the record's 6 years"),
        (spectra(CLIMATES["gales and hurricanes"].heights(8, seed=0)), "25 year", "tail is heavy"),
        (spectra(CLIMATES["gales and hurricanes"].heights(8, seed=0)), "75 year", "hardly bounds the level for 75"),
        (with_more(WORST_WEEK, 2), "25 year", f"One storm decides .* 25 years: without that of {DATE}"),
        (with_more(3, 9), "25 year", "lone record.* 1990-01-01 09:00"),
        (SEAS.sel(time=~SEAS.time.dt.month.isin([12, 1, 2]) | (SEAS.time.dt.year < 1992)), "1 year", "December to Feb"),
        (SEAS.isel(time=np.r_[:9000, 9000 : HS.size : 4]), "1 year", "For 49% of the time the records lie 12 h apart"),
        (spectra(np.where(HS > 6, np.nan, HS)), "1 year", "breaks off at the peaks"),
        (xr.concat([SEAS, with_more([5, 9], 0.5).isel(time=[5, 9])], "time"), "1 year", "2 times have several"),
    ],
    ids=["far beyond", "heavy", "unbounded", "one storm", "lone record", "season", "coarse", "lost peaks", "conflict"],
)
@BOTH_WAYS
def test_warnings(seas, periods, words, estimator):
    with pytest.warns(xpalm.PalmWarning) as caught:
        levels(seas, estimator, periods)
    assert pd.Series([str(warning.message) for warning in caught]).str.contains(words).sum() == 1


def test_a_lone_record_is_told_of_whatever_the_datum():
    above_a_datum = with_rate(lambda sea, level: rice(sea, np.maximum(level - 100, 0)))
    with pytest.warns(xpalm.PalmWarning) as caught:
        levels(with_more(3, 9), above_a_datum)
    assert any("lone record" in str(warning.message) for warning in caught)


SHARES = xr.DataArray([[9e4, 9e3], [900, 90], [np.nan, 1]], {"hs": [2.0, 6, 10], "tz": [8.0, 11]})
CELLS = xpalm.jonswap(SHARES.hs, tz=SHARES.tz, cutoff="3 rad/s")


def by_sea_states(shares, years, duration=STEP, gains=(1,)):
    """By root finding, with no interpolation."""
    moments, shares = CELLS.palm.moments().drop_vars("hs").rename(input_hs="hs"), shares.fillna(0) / shares.sum()

    def passed(level):
        chances = sum(-np.expm1(-duration * rice(moments, level / gain)) for gain in gains) / len(gains)
        return float((shares * chances).sum()) * years * YEAR / duration - 1

    return optimize.brentq(passed, 0.1, 60, xtol=1e-4)


@pytest.mark.parametrize("duration", [None, "20 min"])
def test_a_diagram_counts_sea_states(duration):
    found = levels(CELLS, weights=SHARES, duration=duration, periods=["1 year", "10 year"])
    expected = [by_sea_states(SHARES, years, 1200 if duration else STEP) for years in (1, 10)]
    np.testing.assert_allclose(found.level, expected, rtol=0.003)
    assert found[["lower", "upper", "years"]].to_dataarray().isnull().all()


def test_diagrams_of_several_sites_are_kept_apart_and_headings_are_pooled():
    stormy = SHARES * SHARES.hs**2
    shares = xr.concat([SHARES, stormy], pd.Index(["A", "B"], name="site_id"))
    gains = xr.DataArray([1, 1.5], {"gain": [1, 1.5]})
    for seas in (CELLS, CELLS.expand_dims(site_id=shares.site_id)):
        found = levels(seas, AMPLIFIED, "2 year", weights=shares * xr.ones_like(gains))
        expected = [by_sea_states(own, 2, gains=gains.values) for own in (SHARES, stormy)]
        np.testing.assert_allclose(found.level.sel(site_id=["A", "B"]), expected, rtol=0.003)
    pooled = levels(seas, periods="2 year", weights=shares, dim=["hs", "tz", "site_id"])
    assert pooled.level == pytest.approx(by_sea_states(SHARES + stormy, 2), rel=0.003)


def test_what_is_amiss_with_a_diagram_is_told():
    with pytest.warns(xpalm.PalmWarning, match="rarest high sea comes once in 34.2 years"):
        levels(CELLS, weights=SHARES.where(SHARES != 9e3, 1e-9) * (1 + 0.1 * (SHARES == 9e4)), periods="1000 year")
    with pytest.warns(xpalm.PalmWarning, match="1e-05 of the weight lies on cells that have no usable sea"):
        levels(CELLS.where(CELLS.hs < 10), weights=SHARES, periods="0.5 year")
    with pytest.warns(xpalm.PalmWarning, match="separation is for a series"):
        levels(CELLS, weights=SHARES, separation="24 h")
    with pytest.warns(xpalm.PalmWarning, match="duration is for a scatter diagram"):
        levels(SEAS, duration="3 h")
    for weights, words in (
        (-SHARES, "non-negative"),
        (0 * SHARES, "No cell"),
        (SHARES.assign_coords(hs=[1, 2, 3]), "do not align"),
        (SHARES.sel(tz=8).to_series().iloc[[1, 0, 2]], "do not align"),
        (SHARES.rename(hs="height", tz="period"), "must lie along dimensions of the seas"),
    ):
        with pytest.raises(xpalm.ArgumentError, match=words):
            levels(CELLS, weights=weights)
