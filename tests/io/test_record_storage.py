"""Records as they are stored: day numbers, rounded stamps, bursts and MATLAB files. All are synthetic."""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.io import savemat

import xpalm

pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")

SECONDS = np.arange(900) / 4
ETA = (np.cos(0.7 * SECONDS) + 0.3 * np.cos(1.13 * SECONDS)).round(3)
# 4 March 2021 at 06:00, in each count.
START = np.datetime64("2021-03-04T06:00", "ns")
DATENUM, SERIAL, JULIAN, MODIFIED_JULIAN, UNIX = 738219.25, 44259.25, 2459277.75, 59277.25, 1614837600
DAYS = SECONDS / 86400

# Three bursts of 75 s, one every 20 minutes.
BURST, SAMPLE = np.divmod(np.arange(900), 300)
IN_BURSTS = 1200 * BURST + SAMPLE / 4
STARTS = START + np.arange(3) * np.timedelta64(20, "m")
MATRIX = ETA.reshape(3, 300)
STRUCTS = np.array(list(zip(IN_BURSTS.reshape(3, 300), MATRIX, strict=True)), [("t", object), ("eta", object)])


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(columns, name="a.csv", **saving):
    pd.DataFrame(columns).to_csv(name, index=False, **saving)
    return name


def check(record, seconds=SECONDS, dated=True, within=1e-3):
    logged = record.dropna("time")
    np.testing.assert_allclose(logged, ETA, atol=1e-9)
    times = (logged.time.values - START) / np.timedelta64(1, "s") if dated else logged.time.values
    np.testing.assert_allclose(times, seconds, atol=within, rtol=0)


@pytest.mark.parametrize(
    ("header", "numbers", "dated"),
    [
        ("time", DATENUM + DAYS, True),
        ("datenum (UTC+6)", DATENUM + 0.25 + DAYS, True),
        ("Time (days)", SERIAL + DAYS, True),
        ("Julian date", JULIAN + DAYS, True),
        ("MJD", MODIFIED_JULIAN + DAYS, True),
        ("Day of year (2021)", 63.25 + DAYS, True),
        ("time", 1e3 * (UNIX + SECONDS), True),
        ("Time (us)", 1e6 * (UNIX + SECONDS), True),
        ("timestamp", 1e9 * (UNIX + SECONDS), True),
        ("hours since 2021-03-04 05:00", 1 + SECONDS / 3600, True),
        ("Time (days since 0000-01-00)", DATENUM + DAYS, True),
        ("Elapsed (min)", SECONDS / 60, False),
        ("DOY", 1 + DAYS, False),
    ],
)
def test_times_as_numbers(header, numbers, dated):
    check(xpalm.open_elevation(table({header: numbers, "eta (m)": ETA})), dated=dated)


@pytest.mark.parametrize(
    ("numbers", "attrs"),
    [
        (DATENUM + DAYS, {}),
        (DATENUM + DAYS, {"units": "days since 0000-01-00 00:00:00"}),
        (MODIFIED_JULIAN + DAYS, {"units": "days", "long_name": "modified Julian day"}),
        (1e3 * (UNIX + SECONDS), {"units": "ms"}),
    ],
)
def test_times_as_numbers_in_netcdf(numbers, attrs):
    xr.Dataset({"eta": ("time", ETA, {"units": "m"})}, {"time": ("time", numbers, attrs)}).to_netcdf("a.nc")
    check(xpalm.open_elevation("a.nc"))


def test_day_numbers_that_are_rounded():
    def stamped(rate, decimals):
        return table(
            {"t": (DATENUM + np.arange(900) / rate / 86400).round(decimals), "eta (m)": ETA / 10}, header=False
        )

    def opened(path, **keywords):
        return 10 * xpalm.open_elevation(path, units="m", **keywords)

    check(opened(stamped(4, 6)), within=0.01)
    with pytest.warns(xpalm.PalmWarning, match="evened out to 10 Hz"):
        check(opened(stamped(10, 6)), np.arange(900) / 10, within=0.01)
    with pytest.raises(xpalm.PalmError, match="pass sample_rate"):
        opened(stamped(4, 5))
    check(opened(stamped(4, 5), sample_rate=4))


def test_skipped_samples_are_not_taken_for_rounding():
    kept = np.append(np.sort(np.random.default_rng(0).permutation(899)[:830]), 899)
    record = xpalm.open_elevation(table({"Time (s)": kept / 10, "eta (m)": ETA[kept] / 10})).dropna("time")
    np.testing.assert_allclose(record.time, kept / 10, atol=1e-6)


STAMPS = START + (1e9 * IN_BURSTS).astype("timedelta64[ns]")
WITH_TEN_MINUTES = 675 * BURST + SAMPLE / 4


@pytest.mark.parametrize(
    ("columns", "rate", "seconds"),
    [
        ({"Burst": BURST, "Time": STAMPS}, None, IN_BURSTS),
        ({"Time": STAMPS.astype("datetime64[s]")}, 4, IN_BURSTS),
        ({"Time": STARTS[BURST]}, 4, IN_BURSTS),
        ({"Time": np.where(SAMPLE == 0, STAMPS, np.datetime64("NaT"))}, 4, IN_BURSTS),
        ({"Burst start": STARTS[BURST], "Time (s)": SAMPLE / 4}, None, IN_BURSTS),
        ({"datenum": DATENUM + BURST / 72, "Sample": SAMPLE + 1}, 4, IN_BURSTS),
        ({"Burst no": BURST + 1, "Sample no": SAMPLE + 1}, 4, WITH_TEN_MINUTES),
        ({"Time (s)": SAMPLE / 4}, None, WITH_TEN_MINUTES),
    ],
)
def test_bursts_in_a_table(columns, rate, seconds):
    path = table(columns | {"eta (m)": ETA})
    record = xpalm.open_elevation(path, sample_rate=rate)
    check(record, seconds, dated=seconds is IN_BURSTS)
    np.testing.assert_allclose(record.burst_ends - record.burst_starts, [74.75] * 3, atol=1e-3)
    if rate:
        with pytest.raises(xpalm.PalmError, match="sample_rate"):
            xpalm.open_elevation(path)


@pytest.mark.parametrize(
    ("dims", "coords", "attrs"),
    [
        (("time", "sample"), {"time": STARTS, "sample": np.arange(300)}, {"sample_interval": 0.25}),
        (("burst", "time"), {"start": ("burst", STARTS), "time": np.arange(300)}, {"sampling_rate": "4 Hz"}),
        (("a", "b"), {"start": ("a", STARTS), "b": ("b", 250 * np.arange(300), {"units": "ms"})}, {}),
        (("a", "b"), {"time": (("b", "a"), STAMPS.reshape(3, 300).T)}, {}),
    ],
)
def test_bursts_in_netcdf_and_with_a_file_for_each(dims, coords, attrs):
    ds = xr.Dataset({"eta": (dims, MATRIX, {"units": "m"})}, coords, attrs)
    ds.transpose(*dims[::-1]).to_netcdf("all.nc")
    for burst in range(3):
        ds.isel({dims[0]: [burst]}).to_netcdf(f"burst{burst}.nc")
    for paths in ("all.nc", "burst?.nc"):
        record = xpalm.open_elevation(paths)
        assert record.chunks
        check(record, IN_BURSTS)


def test_a_table_for_each_burst_and_the_result_saved(command):
    for burst in range(3):
        table({"Time (s)": SECONDS[:300], "Heave (m)": MATRIX[burst], "Flag": "ok"}, f"{burst}.csv")
    xpalm.open_elevation("?.csv").to_netcdf("saved.nc")
    record = xpalm.open_elevation("saved.nc")
    check(record, SECONDS + np.repeat([0, 0.25, 0.5], 300), dated=False)
    np.testing.assert_allclose(record.burst_starts, [0, 75.25, 150.5])
    said = " ".join(command("info saved.nc").split())
    assert "rate: 4 Hz" in said
    assert "bursts: 3 of 1.2 min, every 1.3 min instrument: buoy" in said


def test_samples_with_one_time_warn_unless_they_are_copies():
    rows = np.r_[:500, 480:900]
    check(xpalm.open_elevation(table({"Time (s)": SECONDS[rows], "eta (m)": ETA[rows]})), dated=False)
    with pytest.warns(xpalm.PalmWarning, match="others have the same times: 20, the first at 120 s"):
        xpalm.open_elevation(table({"Time (s)": SECONDS[rows], "eta (m)": np.append(ETA[:500], 5 + ETA[480:])}))


def test_seconds_that_go_back_but_begin_no_burst():
    check(xpalm.open_elevation(table({"t": (86300 + SECONDS) % 86400, "eta (m)": ETA})), 86300 + SECONDS, dated=False)
    check(xpalm.open_elevation(table({"t": np.tile(SECONDS, 2), "eta (m)": np.tile(ETA, 2)})), dated=False)
    with pytest.warns(xpalm.PalmWarning, match="wherever 'Station' changes"):
        xpalm.open_elevation(table({"Station": BURST, "t": SAMPLE / 4, "eta (m)": ETA}))


def test_a_rate_in_a_title():
    Path("a.csv").write_text("# Sample rate: 4 Hz\neta (m)\n" + "\n".join(map(str, ETA)))
    check(xpalm.open_elevation("a.csv"), dated=False)
    with pytest.warns(xpalm.PalmWarning, match="states 4 Hz"):
        check(xpalm.open_elevation("a.csv", sample_rate=2), 2 * SECONDS, dated=False)


def test_a_stated_rate_mends_a_counter_but_not_seconds():
    for units, seconds in (({}, SECONDS), ({"units": "s"}, 4 * SECONDS)):
        time = {"time": ("time", np.arange(900), units)}
        xr.Dataset({"eta": ("time", ETA, {"units": "m"})}, time, {"sample_rate": 4}).to_netcdf(f"{len(units)}.nc")
        check(xpalm.open_elevation(f"{len(units)}.nc"), seconds, dated=False)


def test_files_at_different_rates_are_not_joined():
    table({"Time (s)": SECONDS, "eta (m)": ETA})
    table({"Time (s)": 225 + 2 * SECONDS[:150], "eta (m)": ETA[:150]}, "b.csv")
    with pytest.raises(xpalm.PalmError, match="from 2 to 4 Hz"):
        xpalm.open_elevation("?.csv")


@pytest.mark.parametrize(
    ("times", "words"),
    [(1000 * SECONDS, "too slow"), (DAYS, "too fast"), (SECONDS / 60, "impossibly steep"), (4 * SECONDS, "too long")],
)
def test_times_that_cannot_be_seconds(times, words):
    with pytest.warns(xpalm.PalmWarning, match=f"'t' is read as the time, in seconds.*{words}.*'t \\(min\\)'"):
        xpalm.open_elevation(table({"t": times, "eta (m)": ETA}))


def test_a_noisy_basin_that_is_mostly_still_is_not_questioned():
    seconds = np.arange(20_000) / 1000
    group = 40 * np.exp(-((seconds - 15) ** 2)) * np.cos(7 * seconds)
    noise = np.random.default_rng(0).normal(0, 0.5, seconds.size)
    assert xpalm.open_elevation(table({"t": seconds, "eta (mm)": group + noise})).size == seconds.size


@pytest.mark.parametrize(
    ("stored", "saving", "seconds", "dated"),
    [
        ({"t": SECONDS, "eta": ETA, "units": "m"}, {"format": "4"}, SECONDS, False),
        ({"data": {"time": DATENUM + DAYS, "elev": 100 * ETA, "units": "cm"}}, {"oned_as": "column"}, SECONDS, True),
        ({"airgap": -ETA, "airgap_units": "m", "Fs": 4, "t0": DATENUM}, {"do_compression": True}, SECONDS, True),
        ({"y": ETA, "dt_ms": 250, "unit": "m"}, {}, SECONDS, False),
        ({"t": np.arange(1, 901), "fs": 4, "eta_m": ETA}, {}, SECONDS, False),
        ({"record": np.c_[SECONDS, ETA], "units": "m"}, {}, SECONDS, False),
        ({"eta": MATRIX.T, "time": DATENUM + np.arange(3) / 72, "fs": 4, "units": "m"}, {}, IN_BURSTS, True),
        ({"b": STRUCTS, "units": "m"}, {}, IN_BURSTS, False),
        ({"T": 10 + ETA, "t": SECONDS, "eta": ETA, "units": "m"}, {}, SECONDS, False),
        ({"eta_bursts": MATRIX, "dt": 0.25, "units": "m"}, {}, WITH_TEN_MINUTES, False),
    ],
)
def test_matlab(stored, saving, seconds, dated):
    savemat("a.mat", stored, **saving)
    record = xpalm.open_elevation("a.mat")
    check(record, seconds, dated)
    assert record.source_not_understood == ("'T'" if "T" in stored else "")


def test_matlabs_gauges_and_what_is_left_open(command):
    savemat("a.mat", {"t": SECONDS, "eta": [ETA, 2 * ETA], "fs": 2, "gain": 3})
    with pytest.warns(xpalm.PalmWarning, match="rate of 2 Hz, but its times lie 0.25 s apart"):
        record = xpalm.open_elevation("a.mat", units="m")
    check(record.sel(gauge=2) / 2, dated=False)
    assert record.source_not_understood == "'gain'"

    savemat("a.mat", {"t": SECONDS, "first": -ETA, "second": ETA})
    with pytest.raises(xpalm.PalmError, match=r"first.*second.*columns="):
        xpalm.open_elevation("a.mat", units="m")
    assert "MATLAB" in command("info a.mat --column elevation=second(m)")

    Path("a.mat").write_bytes(Path("a.mat").read_bytes()[:9000])
    with pytest.raises(xpalm.PalmError, match="truncated"):
        xpalm.open_elevation("a.mat", units="m")


def test_spectra_in_a_matlab_file_are_no_record(command):
    pytest.importorskip("wavespectra")
    frequency = np.arange(5, 40) / 100
    density = np.exp(-(((frequency - 0.1) / 0.02) ** 2))[None, :, None] * np.ones((1, 1, 24))
    savemat("a.mat", {"td": [[2021, 3, 4, 6, 0, 0]], "fd": frequency, "thetad": 15 * np.arange(24), "spec2d": density})
    assert "xwaves" in command("info a.mat")


def test_matlab_in_hdf5():
    with netCDF4.Dataset("a.h5", "w") as root:
        struct = root.createGroup("data")
        struct.MATLAB_class = "struct"
        for name, values in {"t": SECONDS, "eta": 1000 * ETA, "units": np.array(list(b"mm"), "u2")}.items():
            struct.createDimension(f"n_{name}", values.size)
            variable = struct.createVariable(name, values.dtype, (f"n_{name}",))
            variable[:], variable.MATLAB_class = values, "char" if name == "units" else "double"
    header = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM"
    Path("a.mat").write_bytes(header.ljust(512, b"\0") + Path("a.h5").read_bytes())
    check(xpalm.open_elevation("a.mat"), dated=False)
