"""No high wave goes without a word: the list, overruling it, the ends of segments, bursts, and the instrument."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import xpalm

SEA = xpalm.jonswap(6, 10, cutoff="0.4 Hz")
RECORD = SEA.palm.simulate_elevation("1 h", 0.4, skewness=0).elevation.reset_coords(drop=True)
START = np.datetime64("2021-03-04T06:00", "ns")
pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")


def with_rogue(record, time, crest=9.0):
    lag = record.time.values - time
    shape = np.exp(-0.5 * (lag / 6) ** 2) * np.cos(0.7 * lag)
    return record.copy(data=record.values * (1 - np.exp(-0.5 * (lag / 10) ** 2)) + crest * shape)


def with_spike(record, time, level=20.0):
    return record.where(abs(record.time - time) > 0.1, level)


def dated(record):
    return record.assign_coords(time=START + np.round(record.time.values * 1e3).astype("timedelta64[ms]"))


def counted(record, words, **keywords):
    with pytest.warns(xpalm.PalmWarning, match=words):
        return xpalm.count_waves(record, **keywords)


def test_a_spike_is_listed_with_its_time_and_height_and_saved(tmp_path):
    gauges = xr.concat([RECORD, with_spike(RECORD, 1000)], xr.Variable("gauge", ["fore", "aft"]))
    waves = counted(dated(gauges), r"at 2021-03-04T06:16:40\.00 on gauge aft, 2\d.* crest of 20 m, dropped \(a spike\)")
    waves.to_netcdf(tmp_path / "waves.nc")
    first = xpalm.suspect_waves(xr.load_dataset(tmp_path / "waves.nc")).iloc[0]
    assert (first.time, first.gauge, first.verdict) == (START + np.timedelta64(1000, "s"), "aft", "dropped")
    assert first.crest == pytest.approx(20, abs=0.05)
    assert waves.crest.max() < 7
    assert waves.bridged.sum() in (1, 2)
    assert waves.to_dataframe().shape[0] == waves.sizes["wave"]


@pytest.mark.parametrize("overruling", [{"keep": 1001}, {"keep": [slice("16 min", "17 min")]}, {"checks": False}])
def test_the_checks_can_be_overruled(overruling):
    record = with_spike(RECORD, 1000)
    waves = xpalm.count_waves(record, **overruling)
    assert waves.crest.max() == pytest.approx(20, rel=0.02)
    assert xpalm.estimate_spectra(record, **overruling).palm.moments().hs[0] == pytest.approx(float(waves.hs[0]))


def test_keep_spares_one_fault_and_drop_takes_one_wave():
    record = dated(with_spike(with_spike(with_rogue(RECORD, 2500), 1000), 1200, 30))
    waves = counted(record, "crest of 30 m", keep="2021-03-04T07:16:40+01:00", drop=START + np.timedelta64(2500, "s"))
    assert np.sort(waves.crest)[-2:] == pytest.approx([5, 20], abs=2)
    listed = xpalm.suspect_waves(waves).set_index("reason")
    assert listed.crest["as you asked"] == pytest.approx(9, rel=0.02)
    assert counted(record, "spike", keep="2021-03-04T06:16:40").sizes["wave"] - waves.sizes["wave"] == 1


@pytest.mark.parametrize(
    ("record", "keywords", "words"),
    [
        (RECORD, {"keep": 5000}, "outside the record.*0.00 s to 3599.60 s"),
        (dated(RECORD), {"drop": 100}, "has dates"),
        (RECORD, {"drop": (1, 2)}, "slice"),
        (RECORD.assign_coords(time=np.r_[0.4 * np.arange(4500), 1800 + 0.5 * np.arange(4500)]), {}, "2 and 2.5 Hz"),
        (RECORD, {"drop": slice(20, 10)}, "ends before"),
        (RECORD, {"checks": "no"}, "True or False"),
    ],
)
def test_refusals(record, keywords, words):
    with pytest.raises(xpalm.ArgumentError, match=words):
        xpalm.count_waves(record, **keywords)


@pytest.mark.parametrize("time", [1795, 1799.7, 1800.1, 1804])
def test_a_rogue_wave_between_two_segments_is_counted_once(time):
    waves = xpalm.count_waves(with_rogue(RECORD, time), band=("0.03 Hz", "0.45 Hz"))
    np.testing.assert_allclose(waves.crest[waves.crest > 7], [9], rtol=0.02)
    np.testing.assert_allclose(waves.crest_time[waves.crest > 7], [time], atol=0.25)
    np.testing.assert_allclose((waves.time + waves.period)[:-1], waves.time[1:], atol=0.1)


@pytest.mark.parametrize(
    ("record", "words"),
    [
        (with_rogue(RECORD, 2500).sel(time=slice(3000)), r"left out \(outside the whole segments\).*divides it"),
        (with_rogue(RECORD, 3599), "left out .cut off"),
        (with_rogue(RECORD, 2500).where((RECORD.time < 2501) | (RECORD.time > 2560)), r"dropped \(a gap"),
        (with_rogue(RECORD, 2500).where(RECORD.time < 2600), "dropped .its segment is mostly bad"),
        (with_rogue(RECORD, 2500).where(abs(RECORD.time - 2500) > 0.5), r"bridged \(a gap"),
    ],
)
def test_a_rogue_wave_that_is_not_counted_as_it_stands_is_told_of(record, words):
    assert xpalm.suspect_waves(counted(record, words)).crest[0] == pytest.approx(9, rel=0.03)


def test_the_waves_on_both_sides_of_a_gap_are_listed_whatever_lies_in_it():
    record = with_rogue(with_rogue(RECORD, 900), 966, 8).where((RECORD.time < 902) | (RECORD.time > 963))
    listed = xpalm.suspect_waves(counted(with_spike(record, 930), "in question")).sort_values("time")
    np.testing.assert_allclose(listed[["time", "crest"]], [[900, 9], [930, 20], [966, 8]], rtol=0.03)


@pytest.mark.parametrize("seconds", [8, 30, 120])
def test_a_rogue_wave_in_a_short_rest_is_judged_by_the_sea_before_it(seconds):
    first = xpalm.suspect_waves(counted(with_rogue(RECORD, 1804).sel(time=slice(1800 + seconds)), "left out")).iloc[0]
    assert [first.time, first.crest, first.hs] == pytest.approx([1804, 9, 6], rel=0.06)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_crest_on_the_very_border_is_counted_once(sign):
    tide = sign * np.cos((RECORD.time - 1800) / 1800 * np.pi / 2)
    record = with_rogue(RECORD * 0.5, 1799.8)
    assert (xpalm.count_waves(record.copy(data=record.values + tide.values), checks=False).crest > 8).sum() == 1


def test_a_wave_that_the_instrument_flags_is_listed(tmp_path, command):
    record = with_rogue(RECORD, 2500)
    status = np.where(abs(record.time - 2500) < 8, "suspect", "ok")
    pd.DataFrame({"t (s)": record.time, "eta (m)": record, "Status": status}).to_csv(tmp_path / "a.csv", index=False)
    waves = counted(xpalm.open_elevation(tmp_path / "a.csv"), "crest of (9|8.9).* dropped .flagged by the instrument")
    assert waves.crest.max() < 7
    assert re.search(
        r"crest  (9\.0|8\.9)", command("compare a.csv --no-flags --segment 1h --band 0.03:0.45Hz --skewness 0")
    )


def test_a_smooth_glitch_of_a_buoy_is_doubted():
    record = with_rogue(RECORD, 2500, crest=10.5)
    assert not xpalm.count_waves(record).doubted.any()
    assert counted(record.assign_attrs(instrument="buoy"), "too high for its sea").crest.max() > 10


def test_the_command_line_lists_and_overrules(command):
    with_spike(with_spike(RECORD, 1000), 1200, 9)[:4500].to_series().to_csv("a.csv", header=["eta (m)"])
    said = command("compare a.csv --band 0.03:0.45Hz --skewness 0 --keep 1200s --drop 100/200 --suspects listed.csv")
    assert "1000.00 s" in said.partition("High waves in question")[2].partition("--keep TIME")[0]
    assert "1 in spikes" in said
    assert "suspect_waves" not in said
    assert pd.read_csv("listed.csv").loc[0, ["time", "reason"]].tolist() == [1000, "a spike"]


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("minutes", [8, 40])
def test_each_burst_is_a_segment_with_its_own_level_and_sea(minutes, lazy, tmp_path, no_compute):
    burst = RECORD[: minutes * 150]
    parts = [(burst * n / 4 + 10 * n).assign_coords(time=burst.time + 5000.1 * n) for n in (1, 2, 3)]
    record = dated(xr.concat(parts, "time")).assign_attrs(units="m").rename("elevation")
    if lazy:
        record.to_netcdf(tmp_path / "bursts.nc")
        record = xpalm.open_elevation(tmp_path / "bursts.nc")
    with no_compute():
        spectra = xpalm.estimate_spectra(record)
    waves, alone = xpalm.count_waves(record), xpalm.count_waves(burst, "1 h")
    np.testing.assert_allclose(waves.height, np.outer([1, 2, 3], alone.height / 4).ravel(), atol=1e-3)
    np.testing.assert_allclose(spectra.palm.moments().hs, alone.hs[0].values / 4 * np.array([1, 2, 3]), rtol=1e-6)
    np.testing.assert_allclose((spectra.time - START) / np.timedelta64(1, "s"), [5000.1, 10000.2, 15000.3], atol=0.3)
    assert waves.dropped_gaps == 0


def test_files_whose_seconds_start_afresh_are_counted_apart(tmp_path):
    for n in (0, 1):
        np.savetxt(tmp_path / f"{n}.txt", RECORD.values[:1500] + 5 * n)
    record = xpalm.open_elevation(tmp_path / "*.txt", units="m", sample_rate=2.5)
    assert record.size == 3001
    np.testing.assert_allclose(
        xpalm.count_waves(record).crest, np.tile(xpalm.count_waves(RECORD[:1500]).crest, 2), atol=1e-4
    )


def test_a_solitary_wave_after_still_water_is_whole_and_noise_is_questioned():
    time = np.arange(600) / 20
    record = xr.DataArray(0.05 / np.cosh(3 * (time - 5)) ** 2, {"time": time}, attrs={"units": "m"}).round(4)
    np.testing.assert_allclose(xpalm.count_waves(record).height, [0.05], rtol=0.02)
    group = record.copy(data=0.05 * np.exp(-((time - 15) ** 2) / 4) * np.sin(6 * (time - 15)))
    with pytest.warns(xpalm.PalmWarning, match="probably noise or still water. Pass band"):
        xpalm.compare(group + np.random.default_rng(0).normal(0, 1e-4, time.size), skewness=0)


def test_variables_in_groups_are_named(tmp_path):
    RECORD.to_netcdf(tmp_path / "a.nc", group="run 1")
    with pytest.raises(xpalm.PalmError, match="group='run 1'"):
        xpalm.open_elevation(tmp_path / "a.nc")


class TestTheInstrument:
    GAUSSIAN = SEA.palm.simulate_elevation("6 h", 0.8, skewness=0).elevation
    SKEWED = SEA.palm.simulate_elevation("6 h", 0.8, skewness=0.2).elevation

    def test_a_buoy_is_gaussian(self):
        counts = xpalm.compare(self.GAUSSIAN.assign_attrs(instrument="buoy"), "6 h")
        np.testing.assert_array_equal(counts.crest_predicted, counts.crest_gaussian)
        assert counts.measured_skewness == pytest.approx(
            float((self.GAUSSIAN**3).mean() / self.GAUSSIAN.std() ** 3), abs=0.002
        )
        # So high a crest is passed as often as its level is crossed.
        rice = np.exp(-8 * (counts.highest_crest / counts.highest_hs) ** 2)
        np.testing.assert_allclose(counts.highest_crest_probability, rice, rtol=0.15)
        assert counts.surface_mended.max() == pytest.approx(float(counts.highest_crest[0]), rel=0.05)

    @pytest.mark.parametrize(
        ("record", "words"),
        [
            (GAUSSIAN, "pass instrument='buoy'"),
            (SKEWED.copy(data=-SKEWED.values), "measured downwards"),
            (SKEWED.assign_attrs(instrument="buoy"), "pass instrument='fixed'"),
        ],
    )
    def test_a_skewness_that_does_not_suit_it_is_questioned(self, record, words):
        with pytest.warns(xpalm.PalmWarning, match=words):
            xpalm.compare(record, "6 h")

    def test_a_fixed_gauge_is_not_questioned(self):
        counts = xpalm.compare(self.SKEWED, "6 h")
        assert counts.crest_predicted.sel(crest=0.9) > 1.5 * counts.crest_gaussian.sel(crest=0.9)
        assert counts.measured_skewness == pytest.approx(0.2, abs=0.03)
