"""Measured records in the forms that people save them in."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import xpalm

ETA = xpalm.jonswap(3, 8).palm.simulate_elevation("1 h", 0.4).elevation.values.round(2)
SECONDS, START = np.round(0.4 * np.arange(ETA.size), 1), pd.Timestamp("2021-03-04 06:00")
DATES = START + pd.to_timedelta(SECONDS, "s").round("ms")
PARTS = {
    "year": DATES.year,
    "month": DATES.month,
    "day": DATES.day,
    "hour": DATES.hour,
    "min": DATES.minute,
    "sec": DATES.second,
}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(record, dated):
    np.testing.assert_allclose(record, ETA, atol=1e-9)
    np.testing.assert_allclose(
        (record.time - START.to_datetime64()) / np.timedelta64(1, "s") if dated else record.time, SECONDS, atol=1e-3
    )
    assert record.units == "m"


@pytest.mark.parametrize(
    ("columns", "saving", "said", "dated"),
    [
        ({"Time (s)": SECONDS, "Elevation (cm)": 100 * ETA, "Flag": 1}, {}, {}, False),
        ({"t [ms]": 1000 * SECONDS, "eta [m]": ETA}, {"sep": ";", "decimal": ","}, {}, False),
        ({"time": DATES, "heave (m)": ETA, "north (m)": -ETA}, {}, {}, True),
        ({"time": DATES.floor("s"), "heave (m)": ETA}, {}, {"sample_rate": 2.5}, True),
        ({"Date": 44259.25 + SECONDS / 86400, "Level": ETA}, {}, {"units": "m"}, True),
        (PARTS | {"msec": DATES.microsecond // 1000, " x (m)": -ETA, " y(m)": 2 * ETA, " z(m)": ETA}, {}, {}, True),
        ({"t": SECONDS, "z": ETA}, {"sep": " ", "header": False}, {"units": "m"}, False),
        ({"z": ETA}, {"header": False}, {"units": "m", "sample_rate": "2.5 Hz"}, False),
        ({"Elevation (mm)": 1000 * ETA}, {}, {"sample_rate": "150 1/min"}, False),
    ],
)
def test_tables_and_what_they_must_be_told(columns, saving, said, dated):
    pd.DataFrame(columns).to_csv("a.txt", index=False, **saving)
    check(xpalm.open_elevation("a.txt", **said), dated)
    for name in said:
        with pytest.raises(xpalm.PalmError, match=name):
            xpalm.open_elevation("a.txt", **said | {name: None})


def test_several_gauges_and_skipped_rows():
    np.savetxt("a.dat", np.delete(np.column_stack([SECONDS, ETA, 2 * ETA]), range(50, 60), axis=0))
    record = xpalm.open_elevation("a.dat", units="m")
    assert record.gauge.values.tolist() == [1, 2]
    np.testing.assert_allclose(record.sel(gauge=2), np.where(np.arange(ETA.size) // 10 == 5, np.nan, 2 * ETA))


def test_netcdf_by_standard_name_and_cdip():
    attrs = {"standard_name": "sea_surface_height_above_mean_sea_level", "units": "cm"}
    xr.Dataset({"h": ("obs", 100 * ETA, attrs), "t": ("obs", DATES)}).to_netcdf("cf.nc")
    scalars = {"xyzStartTime": START + pd.Timedelta("2 min"), "xyzFilterDelay": 120.0, "xyzSampleRate": np.float32(2.5)}
    cdip = xr.Dataset(
        scalars | {"xyzZDisplacement": ("n", ETA, {"units": "meter"}), "xyzFlagPrimary": ("n", np.full(ETA.size, 2))}
    )
    cdip.to_netcdf("cdip.nc")
    for name in ("cf.nc", "cdip.nc"):
        assert xpalm.open_elevation(name).chunks
        check(xpalm.open_elevation(name), True)


def test_spotters_card_with_a_flag_and_a_last_line_cut_short():
    Path("0001_SYS.CSV").write_text("SHA: 2FDC90\n")  # firmware whose phases are left as they are
    rows = [f"1,{t:.2f},0.0,0.0,{1000 * z:.2f}," for t, z in zip(SECONDS + 1614837600, ETA, strict=True)]
    rows[3] += "V"
    Path("0001_FLT.CSV").write_text(
        "\n".join(["millis,GPS_Epoch_Time(s),outx(mm),outy(mm),outz(mm)", *rows, "1,1614841200.00,0,0,-8"])
    )
    record = xpalm.open_elevation("0001_FLT.CSV")
    assert np.flatnonzero(record.isnull()).tolist() == [3]
    check(record.fillna(ETA[3]), True)


def test_datawells_half_hours():
    for name, part, status in (("06h30", ETA[2304:4608], 2), ("06h00", ETA[:2303], 1)):
        rows = [f"{status * (n == 0):2},{100 * z:5.0f},   30,  -12\r\n" for n, z in enumerate(part)]
        Path(f"buoy}}2021-03-04T{name}Z.raw").write_text("".join(rows))
    record = xpalm.open_elevation("*.raw")
    assert record.time[2304] == np.datetime64("2021-03-04T06:30")
    np.testing.assert_allclose(record, np.where(np.isin(np.arange(4608), [2303, 2304]), np.nan, ETA[:4608]))


def test_one_command_from_a_record_to_its_figure_and_table(command):
    np.savetxt("a.dat", np.column_stack([SECONDS, ETA, ETA + 10]))
    assert "--gauge" in command("compare a.dat --units m --band 0.03:0.6Hz --spreading 10 --table a.csv")
    row = pd.read_csv("a.csv", index_col=[0, 1]).loc["crest", 0.5]
    assert row.low <= row.observed <= row.high
    assert row.predicted > row.gaussian
    assert Path("a-compare.png").exists()
