"""Bulk products, routes and voyages."""

import json
import os
import sys
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import xarray as xr

import xpalm

KNOT = 1852 / 3600
TIMES = xr.date_range("2027-01-10", periods=9, freq="6h", unit="ns")
pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def given():
    if not (folder := os.environ.get("XPALM_TEST_VOYAGE")):
        pytest.skip("XPALM_TEST_VOYAGE is not set")
    return Path(folder)


def route(*points, **more):
    return xr.Dataset(
        {
            name: ("waypoint", list(values))
            for name, values in (dict(zip(("lat", "lon"), zip(*points, strict=True), strict=True)) | more).items()
        }
    )


def forecast(lon=None):
    """Hs² is linear in latitude and time, and the direction jumps across north at every step in longitude."""
    lon = np.arange(0.0, 360, 5) if lon is None else lon
    grid = xr.Dataset(coords={"time": TIMES, "latitude": np.arange(60.0, 19, -5), "longitude": lon})
    hs, direction = xr.broadcast(
        np.sqrt(grid.latitude / 2 + xr.DataArray(np.arange(9), {"time": TIMES})), 350 + 20 * (grid.longitude / 5 % 2)
    )
    return xr.Dataset({"swh": hs, "pp1d": 11 + 0 * hs, "mwd": direction % 360}).drop_attrs().transpose("time", ...)


def rates(seas):
    return seas.palm.overtaking_rate(6, heading=[0, 100, 230], cutoff="20 m").rate.values.ravel()


@pytest.mark.parametrize(("gamma", "ratios"), [(1, (0.8572, 0.7718, 0.7104)), (3.3, (0.9033, 0.8343, 0.7774))])
def test_other_periods_and_the_spread(gamma, ratios):
    expected = rates(xpalm.jonswap(4, 10, gamma, 200, spreading=7))
    for name, ratio in zip(("tm10", "tm01", "tz"), ratios, strict=True):
        np.testing.assert_allclose(
            rates(xpalm.jonswap(4, gamma=gamma, direction=200, spread="0.5 rad", **{name: 10 * ratio})),
            expected,
            rtol=1e-3,
        )
    shallow = xpalm.tma(2, tm01=8, depth=10, gamma=gamma).efth
    assert shallow.integrate("freq") / (shallow * shallow.freq).integrate("freq") == pytest.approx(8, rel=0.003)


WIND, SWELL = (
    xpalm.jonswap(hs, tp, direction=direction, spread=30) for hs, tp, direction in ((3, 7, 200), (4, 14, 300))
)
CF = {"h": "significant_height", "t": "period_at_variance_spectral_density_maximum", "d": "to_direction"}
PRODUCTS = {
    "Copernicus": {
        "VHM0": 5,
        "VTPK": 14,
        "VMDR": 270,
        "VHM0_WW": 3,
        "VTM01_WW": 7 * 0.8343,
        "VMDR_WW": 200,
        "VHM0_SW1": 4,
    }
    | {"VTM01_SW1": 14 * 0.8343, "VMDR_SW1": 300, "VHM0_SW2": np.nan, "VTM01_SW2": np.nan, "VMDR_SW2": np.nan},
    "ERA5": {
        "shww": 3,
        "mpww": 7 * 0.9033,
        "mdww": 200,
        "dwww": np.pi / 6,
        "shts": 4,
        "mpts": 14 * 0.9033,
        "mdts": 300,
    },
    "WW3, with a partition left out": {
        "hs": 5,
        "fp": 1 / 14,
        "dir": 300,
        "spr": 30,
        "phs0": 3,
        "ptp0": 7,
        "pdir0": 200,
    },
    "CF": {
        f"{system}{name}": ((), value, {"standard_name": f"sea_surface_{system}_wave_{CF[name]}"})
        for system, values in {"wind": (3, 7, 20), "swell": (4, 14, 120)}.items()
        for name, value in zip(CF, values, strict=True)
    },
}


@pytest.mark.parametrize("name", PRODUCTS)
def test_each_partition_is_a_peak_and_an_absent_one_is_nothing(name, command):
    product = xr.Dataset(PRODUCTS[name]).expand_dims(time=TIMES[:2]).astype(float)
    product.where(product.time == TIMES[0]).to_netcdf("a.nc")
    np.testing.assert_allclose(rates(product.isel(time=0)), rates(WIND + SWELL), rtol=0.005)
    np.testing.assert_allclose(xpalm.open_spectra("a.nc", gamma=2, spread=20).palm.moments().hs, [5, np.nan])
    assert "JONSWAP with gamma 3.3" in command("info a.nc")


def test_grib_and_its_absence(monkeypatch):
    eccodes = pytest.importorskip("eccodes")
    with open("a.grib", "wb") as file:
        for step in (0, 6):
            for number, value in ((140229, 4.0), (140231, 14.0), (140230, 300.0)):
                message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
                eccodes.codes_set_key_vals(message, {"paramId": number, "step": step})
                eccodes.codes_set_values(message, np.full(eccodes.codes_get_size(message, "values"), value))
                eccodes.codes_write(message, file)
    np.testing.assert_allclose(
        rates(xpalm.open_spectra("a.grib").isel(time=1, latitude=2, longitude=3)), rates(SWELL), rtol=0.005
    )
    monkeypatch.setitem(sys.modules, "cfgrib", None)
    with pytest.raises(xpalm.SpectrumError, match=r"xpalm\[grib\]"):
        xpalm.open_spectra("a.grib")


RTZ = """<route xmlns="urn:other"><waypoints><defaultWaypoint><leg geometryType="Orthodrome"/></defaultWaypoint>
<waypoint id="7"><position lat="54.5" lon="-8.25"/></waypoint>
<waypoint id="3"><position lat="-33.0" lon="151.5"/></waypoint>
</waypoints></route>"""
LINE = [[-8.25, 54.5], [151.5, -33]]


@pytest.mark.parametrize(
    "text",
    [
        RTZ,
        '<gpx xmlns="urn:x"><wpt lat="1" lon="1"/>'
        '<rte><rtept lat="54.5" lon="-8.25"/><rtept lat="-33" lon="151.5"/></rte></gpx>',
        json.dumps({"type": "LineString", "coordinates": LINE}),
        json.dumps({"features": [{"geometry": {"type": "Point", "coordinates": p}, "properties": None} for p in LINE]}),
        "Passage plan\nName;Latitude;Longitude\nA;54°30,0'N;008°15'00\"W\nB;S 33 00;E 151 30\n",
        "WP,Position\nA,5430.0N 00815.0W\nB,33-00.0S 151-30.0E\n",
        "MMSI,BaseDateTime,LAT,LON,SOG\n1,2027-02-20T00:00:00,-33,151.5,9\n1,2027-01-10T00:00:00,54.5,-8.25,9\n",
        "lon lat\n-8.25 54.5\n151.5 -33\n",
    ],
)
def test_route_formats(text):
    Path("route").write_text(text, "utf-8")
    found = xpalm.open_route("route")
    np.testing.assert_allclose(np.transpose([found.lon, found.lat]), LINE)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE route [<!ENTITY a "b">]>' + RTZ, "entities"),
        (RTZ[:-9], "truncated"),
        ("lat,lon\n95,3\n1,1\n", "nowhere"),
        ("lat,lon\n54 61N,3E\n1,1\n", "Line 2"),
        ("lat,lon,speed\n1,1,9\n2,2,9\n", "no units"),
    ],
)
def test_bad_routes(text, words):
    Path("route").write_text(text)
    with pytest.raises(xpalm.PalmError, match=words):
        xpalm.open_route("route")


@pytest.mark.parametrize("lon", [None, np.arange(-180.0, 180, 5), np.array([165.0, 170, 175, 180, -175, -170, -165])])
@pytest.mark.parametrize("as_spectra", [False, True])
def test_variance_is_linear_across_the_date_line(lon, as_spectra):
    seas = forecast(lon).palm.standardize().compute() if as_spectra else forecast(lon)
    voyage = xpalm.along_route(seas, route((41, 176), (44, -176)), "20 kn", ["2027-01-10", "2027-01-11T03:00"])
    steps = (voyage.time - TIMES[0].to_datetime64()) / np.timedelta64(6, "h")
    np.testing.assert_allclose(voyage.palm.moments().hs ** 2, steps + voyage.lat / 2, rtol=1e-9)
    assert (voyage.efth.sum("freq").sel(dir=180) < 1e-6 * voyage.efth.sum("freq").sel(dir=0)).all()
    assert voyage.duration.max() <= 3600


def test_a_rhumb_line_keeps_its_course_and_a_stay_takes_its_time():
    points = route(
        (30, -10), (30, 10), (35, 20), geometry=["rhumb line"] * 3, stay=[0, 7200.0, 999], speed=[0, 20.0, 25]
    )
    voyage = xpalm.along_route(forecast(), points, departure="2027-01-10")
    first, second = (voyage.isel(leg=np.isclose(voyage.speed, speed)) for speed in (20, 25))
    np.testing.assert_allclose([first.lat, first.heading], np.outer([30, 90], np.ones(first.leg.size)))
    assert first.duration.sum() * 20 == pytest.approx(20 * 96486.28, rel=1e-6)  # a degree of longitude at 30°
    assert np.ptp(second.heading.values) == 0
    assert voyage.duration[voyage.speed == 0].sum() == 7200


def test_the_voyages_own_course_and_its_total_risk():
    voyage = xpalm.along_route(forecast(), route((41, 2), (41.5, 2.3), (41, 3)), "12 kn", "2027-01-10")
    keywords = {"min_height": 9, "cutoff": "25 m", "rtol": 0.1}
    legs = voyage.palm.recorded_waves(**keywords)
    alone = voyage.isel(leg=-1, drop=True).palm.recorded_waves(12 * KNOT, heading=float(voyage.heading[-1]), **keywords)
    assert legs.dangerous_rate[-1] == pytest.approx(float(alone.dangerous_rate))
    for result in (legs, voyage.palm.recorded_waves(duration="1 min", **keywords)):
        assert (
            0.1
            < xpalm.long_term(result, "leg", duration="total").risk
            == pytest.approx(1 - float((1 - legs.risk).prod()))
        )


def test_land_is_skipped_and_a_leg_without_sea_is_told():
    seas = forecast().where(lambda ds: (ds.longitude < 10) | (ds.longitude > 15))
    voyage = xpalm.along_route(seas, route((40, 6), (40, 12)), 15, "2027-01-10")
    with pytest.warns(xpalm.PalmWarning, match="no sea round them"):
        legs = voyage.palm.recorded_waves().compute()
    assert (legs.rate.isnull() == (legs.lon > 10)).all()
    with pytest.warns(xpalm.PalmWarning, match="of the passage has no sea state"):
        xpalm.long_term(legs, "leg", duration="total")


def test_leaving_the_data_is_refused_where_it_happens():
    stations = xpalm.jonswap(
        xr.DataArray([2, 4], {"lat": ("site", [40, 40]), "lon": ("site", [0, 1])}, "site"), 9, direction=0
    )
    for seas, end, departure, words in (
        (forecast(), (63, 0), "2027-01-10", "latitude 60.*cover"),
        (forecast(), (41, 0), "2027-01-13", "on 2027-01-13.*departure"),
        (stations, (42, 0), "2027-01-10", "max_distance"),
    ):
        with pytest.raises(xpalm.ArgumentError, match=words):
            xpalm.along_route(seas, route((40, 0), end), 25, departure)
    near = xpalm.along_route(stations, route((40, 0), (40, 1)), 6, "2027-01-10")
    np.testing.assert_allclose(near.palm.moments().hs, np.where(near.lon < 0.5, 2, 4))


def test_only_the_chunks_on_the_way_are_read(no_compute):
    read, seas = set(), forecast().chunk(time=1, latitude=3, longitude=6)

    def noted(block, block_id):
        read.add(block_id)
        return block

    seas["swh"].data = da.map_blocks(noted, seas.swh.data, meta=seas.swh.data._meta)
    with no_compute():
        voyage = xpalm.along_route(seas, route((41, 2), (42, 4)), "20 kn", "2027-01-10")
    voyage.compute()
    assert read == {(time, 1, 0) for time in range(2)}


def test_the_command_line(command):
    for n, part in enumerate((forecast().isel(time=slice(4)), forecast().isel(time=slice(4, None)))):
        part.to_netcdf(f"day{n}.nc")
    Path("way.csv").write_text("lat,lon\n41,2\n42,4\n")
    line = "sweep day*.nc --route way.csv --speed 18kn -e encountered_waves --min-height 9m --cutoff 25m --rtol 0.1"
    assert "whole passage of 6.0 h" in command(f"{line} --departure 2027-01-10/2027-01-11/12h -o a.nc --plot a.png")
    command(f"{line} --departure 2027-01-11 -o b.csv --plot b.png")
    command(f"{line} --departure 2027-01-11 --pool leg -o c.zarr")
    risks = xpalm.long_term(xr.load_dataset("a.nc"), "leg", duration="total").risk
    assert risks[0] < risks[2] == pytest.approx(float(xr.open_zarr("c.zarr").risk))
    command("sweep day*.nc --route way.csv --speed 18kn --departure 2027-01-11 -e moments -o d.nc --plot d.png")


def test_cirms_sample_route(given):
    sea, planned = (
        xpalm.jonswap(3, 9, direction=0).assign_coords(lat=0, lon=0),
        xpalm.open_route(given / "scheduled.rtz"),
    )
    voyage = xpalm.along_route(sea, planned, step="30 day", max_distance="30000 km")
    np.testing.assert_allclose(voyage.duration * voyage.speed / 1852, [1.5, 3710.7, 893.7, 103.1, 44.0], atol=0.051)
    np.testing.assert_allclose(voyage.speed / KNOT, 20, rtol=0.003)
    second = xpalm.along_route(sea, planned.isel(waypoint=[1, 2]), step="10 min", max_distance="30000 km")
    assert second.heading[0] == pytest.approx(58.5, abs=0.1)
    assert set(xpalm.open_route(given / "pacific.rtz")) == {"lat", "lon", "name", "geometry"}


def test_copernicus_baltic(given):
    seas = xpalm.open_spectra(given / "copernicus_baltic.nc")
    hs = seas.palm.moments().hs.compute()
    assert (hs.size, hs.isnull().sum(), round(float(hs.max()), 4)) == (1440, 620, 0.9299)
    assert "dpt" not in seas.coords
    highest = seas.efth.isel(hs.argmax(...)).compute()
    assert 1 / highest.sum("dir").idxmax() == pytest.approx(4.45, rel=0.02)
    assert highest.sum("freq").idxmax() == 270
