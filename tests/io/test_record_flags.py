"""What an instrument says of its own record: flags, its filter, which way is up, and its kind. All is synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import signal

import xpalm

pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")

SECONDS = np.arange(400) / 2
ETA = (np.cos(0.7 * SECONDS) + 0.3 * np.cos(1.4 * SECONDS)).round(2)
BAD = np.isin(np.arange(400), [7, 8, 300])
TIME = {"time": ("time", SECONDS, {"units": "s"})}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(columns, title="", name="a.csv"):
    Path(name).write_text(title + pd.DataFrame({"Time (s)": SECONDS} | columns).to_csv(index=False))
    return name


def netcdf(variables, **attrs):
    stored = {name: ("time", values, own) for name, (values, own) in variables.items()}
    xr.Dataset(stored, TIME, attrs).to_netcdf("a.nc")
    return "a.nc"


def check_flagged(record, bad=BAD, truth=ETA):
    np.testing.assert_allclose(record, np.where(bad, np.nan, truth), atol=1e-9)
    np.testing.assert_allclose(record.flagged, np.where(bad, truth, np.nan), atol=1e-9)


def test_cdips_two_flags():
    primary, secondary = np.full(400, 2, "i1"), np.zeros(400, "i1")
    primary[:5], secondary[10:15] = [1, 2, 3, 4, 9], [0, 1, 2, 3, 4]
    variables = {"xyzZDisplacement": ("n", ETA), "xyzFlagPrimary": ("n", primary), "xyzFlagSecondary": ("n", secondary)}
    ds = xr.Dataset(variables | {"xyzStartTime": np.datetime64("2020-01-01", "ns"), "xyzSampleRate": 1.28})
    ds.to_netcdf("a.nc")
    record = xpalm.open_elevation("a.nc")
    assert record.flagged.chunks
    assert record.instrument == "buoy"
    check_flagged(record, np.isin(np.arange(400), [2, 3, 4, 12, 13, 14]))
    np.testing.assert_array_equal(xpalm.open_elevation("a.nc", flags=False), ETA)

    ds.xyzFlagSecondary.attrs = {"flag_values": [0, 1, 2], "flag_meanings": "unspecified sensor_issues errors_fixed"}
    ds.to_netcdf("b.nc")
    check_flagged(xpalm.open_elevation("b.nc"), np.isin(np.arange(400), [2, 3, 4, 11, 13, 14]))


@pytest.mark.parametrize(
    ("name", "good", "bad", "attrs"),
    [
        ("q", 5, 1, {"flag_values": [1, 5], "flag_meanings": "SUSPECT PASS"}),
        ("q", 1, 6, {"flag_masks": [1, 2, 4], "flag_meanings": "valid low_signal spike"}),
        ("q", 2, 4, {"standard_name": "quality_flag", "conventions": "OceanSITES reference table 2"}),
        ("eta_QC", 1, 3, {}),
    ],
)
def test_flags_in_netcdf(name, good, bad, attrs):
    eta = {"units": "cm", "positive": "down", "ancillary_variables": "q"}
    record = xpalm.open_elevation(netcdf({"eta": (-100 * ETA, eta), name: (np.where(BAD, bad, good), attrs)}))
    assert record.flagged.chunks
    check_flagged(record)


def test_flags_of_unknown_meaning_warn_until_it_is_given():
    for path in (netcdf({"eta": (ETA, {"units": "m"}), "qc": (1 * BAD, {})}), table({"eta (m)": ETA, "qc": 1 * BAD})):
        with pytest.warns(xpalm.PalmWarning, match="'qc' differ between samples"):
            np.testing.assert_allclose(xpalm.open_elevation(path), ETA)
        check_flagged(xpalm.open_elevation(path, columns={"flag": "qc (0=good)"}))
        for keywords in ({"flags": False}, {"columns": {"ignore": "qc"}}):
            np.testing.assert_allclose(xpalm.open_elevation(path, **keywords), ETA)


@pytest.mark.parametrize(
    ("header", "good", "bad", "title"),
    [
        ("Status", "OK", "Suspect", ""),
        ("Flag (X=bad)", "", "X", ""),
        ("QARTOD flag", 1, 4, ""),
        ("Flag (1=good 0=bad)", 1, 0, ""),
        ("Flag", 0, 2, "# Flag: 0 = good, 2 = spike\n"),
        ("Flag", 0, 1, "# Flags:\n# 1 = bad\n# Mode: 1 = good\n"),
        ("is_valid", True, False, ""),
    ],
)
def test_flags_in_a_table(header, good, bad, title):
    check_flagged(xpalm.open_elevation(table({"Air gap (cm)": -100 * ETA, header: np.where(BAD, bad, good)}, title)))


def test_a_flag_is_for_its_own_gauge_only():
    words = np.where(BAD, "bad", "good")
    record = xpalm.open_elevation(table({"WG1 (m)": ETA, "WG2 (m)": ETA, "WG2 flag": words}))
    np.testing.assert_allclose(record.sel(gauge="WG1"), ETA)
    check_flagged(record.sel(gauge="WG2"))
    with pytest.warns(xpalm.PalmWarning, match="'Battery status'"):
        assert "flagged" not in xpalm.open_elevation(table({"eta (m)": ETA, "Battery status": words})).coords


def test_flags_and_the_instrument_survive_joining_and_saving():
    table({"Laser elevation (m)": ETA})
    table({"Time (s)": SECONDS + 200, "eta (m)": ETA, "Flag": np.where(BAD, "bad", "ok")}, name="b.csv")
    xpalm.open_elevation("*.csv").to_netcdf("saved.nc")
    for record in map(xpalm.open_elevation, ("*.csv", "saved.nc")):
        check_flagged(record, np.append(0 * BAD, BAD), np.tile(ETA, 2))
        assert record.instrument == "fixed"
    np.testing.assert_allclose(xpalm.open_elevation("saved.nc", flags=False), np.tile(ETA, 2))


def test_datawells_status_and_gaps_of_the_gps():
    def opened(status, north):
        np.savetxt("a.raw", np.c_[status, np.round(100 * ETA), north, north], "%d", ",")
        return xpalm.open_elevation("a.raw")

    north = np.round(90 * np.sin(0.7 * SECONDS))
    check_flagged(opened(1 + BAD, north))
    with pytest.warns(xpalm.PalmWarning, match="gaps of its GPS"):
        check_flagged(opened(0 * BAD, 2 * north + BAD))


def test_a_spotters_phases_are_restored_across_files_gaps_and_wild_samples():
    seconds = 0.4 * np.arange(3000)
    truth = np.cos(2 * np.pi * seconds / 12) + 0.5 * np.cos(2 * np.pi * seconds / 6)
    zeros = np.polymul([0.8972684452, -1.7945369122, 0.8972684291], [1, -1.9999999768, 1.0000000180])
    poles = np.polymul([1, -1.8514229621, 0.8578089736], [1, -1.9318795385, 0.9385430645])
    logged = signal.lfilter(zeros, poles, truth)
    assert np.abs(logged - truth)[500:].max() > 0.4
    logged[1200] = 80
    rows = [f"1,{1.7e9 + t:.2f},0,0,{1000 * z:.2f},{'V' * int(z > 9)}\n" for t, z in zip(seconds, logged, strict=True)]
    for name, own in (("0001", rows[:700] + rows[701:1000]), ("0002", rows[1000:2000] + rows[2040:])):
        Path(f"{name}_FLT.csv").write_text("millis,GPS_Epoch_Time(s),outx(mm),outy(mm),outz(mm)\n" + "".join(own))
    record = xpalm.open_elevation("*_FLT.csv")
    assert record.instrument == "buoy"
    assert record.flagged[1200] > 70
    error = np.abs(record.values - truth)
    assert np.nanmax(error[np.r_[300:1100, 1201:1800, 2040:2800]]) < 0.03
    assert np.nanmax(error[1100:1200]) < 0.4


@pytest.mark.parametrize(
    ("name", "attrs", "sign"),
    [
        ("air_gap", {}, -1),
        ("r", {"long_name": "Distance from the radar to the sea surface"}, -1),
        ("heave", {"comment": "Positive downwards"}, -1),
        ("eta", {"long_name": "Elevation by a down-looking radar"}, 1),
        ("eta", {"long_name": "Surface elevation from the air gap"}, 1),
        ("ast", {"long_name": "Distance to surface"}, 1),
    ],
)
def test_up_and_down_in_netcdf(name, attrs, sign):
    np.testing.assert_allclose(xpalm.open_elevation(netcdf({name: (sign * ETA, {"units": "m"} | attrs)})), ETA)


def test_a_range_that_could_be_from_above_or_below():
    path = netcdf({"range": (-ETA, {"units": "m"})})
    with pytest.warns(xpalm.PalmWarning, match="'range' could be measured upwards or downwards"):
        np.testing.assert_allclose(xpalm.open_elevation(path), ETA)
    np.testing.assert_allclose(xpalm.open_elevation(path, columns={"elevation": "range (up)"}), -ETA)
    with pytest.warns(xpalm.PalmWarning, match="says 'air gap'. 'Laser \\(m\\)' could be"):
        xpalm.open_elevation(table({"Laser (m)": ETA}, "# The air gap under the deck\n"))
    for header in ("AST distance (m)", "Range, upward looking (m)", "Elevation from air gap (m)"):
        np.testing.assert_allclose(xpalm.open_elevation(table({header: ETA})), ETA)


@pytest.mark.parametrize(
    ("header", "title", "kind"),
    [
        ("Heave (m)", "", "buoy"),
        ("eta (m)", "# Waverider off the pier\n", "buoy"),
        ("Wave probe 1 (m)", "", "fixed"),
        ("Heave (m)", "# By radar\n", None),
        ("eta (m)", "", None),
    ],
)
def test_the_kind_of_instrument(header, title, kind):
    in_a_table = table({header: ETA, "Buoy battery (V)": 12}, title)
    in_netcdf = netcdf({"z": (ETA, {"units": "m", "long_name": header})}, title=title)
    assert [xpalm.open_elevation(path).attrs.get("instrument") for path in (in_a_table, in_netcdf)] == [kind, kind]
