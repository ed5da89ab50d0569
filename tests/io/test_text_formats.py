"""The producers' text formats, written here from their documentation."""

import json

import numpy as np
import pytest
import xarray as xr
from three_metres import D, F, S, directional, heights, is_the_sea

import xpalm

pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")


@pytest.fixture
def opened(tmp_path):
    def write_and_open(lines, name="file.txt", **keywords):
        (tmp_path / name).write_text("".join(f"{line}\n" for line in lines))
        return xpalm.open_spectra(tmp_path / name, **keywords)

    return write_and_open


def swan_header(points=("4 52",), place="LONLAT", time=()):
    return ["SWAN   1", "$ a comment", *time, place, len(points), *points, "AFREQ   in Hz", F.size, *F]


def swan_block(values):
    return ["FACTOR", values.max() / 9999, *(" ".join(f"{v:.0f}" for v in row) for row in values / values.max() * 9999)]


TWO_D = ["NDIR", D.size, *D, "QUANT", 1, "VaDens", "m2/Hz/degr", -99]


@pytest.mark.parametrize(("keyword", "mean"), [("NDIR", 250), ("CDIR", 20)])
@pytest.mark.parametrize(("name", "factor"), [("VaDens", 1), ("EnDens", 1025 * 9.81), ("AcDens", 1 / (2 * np.pi * F))])
def test_swan_in_every_quantity_and_convention(opened, keyword, mean, name, factor):
    two = [keyword, D.size, *D, "QUANT", 1, name, "unit", -99, *swan_block((directional(mean).T * factor).T)]
    one = ["QUANT", 3, name, "unit", -99, keyword, "degr", -999, "DSPRDEGR", "degr", -9, "LOCATION 1"]
    one += [f"{v:.4E} {mean} 25" if v > 1e-6 else "-0.9900E+02 -999.0 -9.0" for v in S * factor]
    assert is_the_sea(opened(swan_header() + two, format="swan"))
    assert is_the_sea(opened(swan_header() + one))


@pytest.mark.parametrize(
    ("coding", "text"),
    [(1, "19870530.153000  date"), (2, "30-May-87 15:30:00"), (3, "05/30/87.15:30:00"), (6, "8705301530")],
)
def test_swan_times_and_empty_points(opened, coding, text):
    header = swan_header(("0 0", "1200 50", "2500 70"), "LOCATIONS", ("TIME", coding))
    sea = opened([*header, *TWO_D, text, "NODATA", "ZERO", *swan_block(directional())])
    np.testing.assert_allclose(heights(sea), [np.nan, 0, 3], rtol=0.004)
    assert sea.time == np.datetime64("1987-05-30T15:30")
    assert sea.x.values.tolist() == [0, 1200, 2500]
    assert "lat" not in sea.coords


@pytest.mark.parametrize(
    "points",
    [[(4, 52), (3.5, 52), (3, 52)], [(3, 52), (4, 52), (3, 53), (4, 53)], [(3, 53), (3, 52), (4, 52), (4, 53)]],
)
def test_swan_points_stay_where_they_are(opened, points):
    blocks = [line for n in range(len(points)) for line in swan_block(directional() * ((n + 1) / 3) ** 2)]
    hs = opened(swan_header([f"{x} {y}" for x, y in points]) + TWO_D + blocks).palm.moments().hs.compute()
    assert "time" not in hs.coords
    assert [round(float(hs.where((hs.lon == x) & (hs.lat == y)).max())) for x, y in points] == [1, 2, 3, 4][
        : len(points)
    ]


def test_a_truncated_swan_file_is_refused(opened):
    with pytest.raises(xpalm.SpectrumError, match="truncated"):
        opened((swan_header() + TWO_D + swan_block(directional()))[:-2])


def test_ww3s_transfer_file_with_rounded_directions_and_crowded_fields(opened):
    def block(values, digits):
        return [" ".join(f"{v:.{digits}E}" for v in values[i : i + 7]) for i in range(0, len(values), 7)]

    lines = [f"'WAVEWATCH III SPECTRA' {F.size} 24 2 'grid'", *block(F, 3), *block(np.radians(D), 2), "20210304 060000"]
    for point in (
        "'A 1       ' -52.00-130.25     100.0   5.00 250.0",
        "'B         '  10.50   3.00      30.0   5.00 250.0",
    ):
        lines += [point, *block(np.degrees(directional(70)).T.ravel(), 3)]
    sea = opened(lines)
    assert is_the_sea(sea, 2)
    np.testing.assert_array_equal(sea.dir, D)
    assert [sea[name].values.ravel().tolist() for name in ("lat", "lon", "dpt")] == [
        [-52, 10.5],
        [-130.25, 3],
        [100, 30],
    ]


def test_ww3s_table_of_1d_spectra(opened):
    lines = [" Time     : 2021/03/04 06:00:00 UTC", " Location : P1  (   3.00  52.00 )", " depth    :   40.0 m"]
    lines += [
        "    f     f/fp    F(f)    theta   spr   alpha",
        *(f"{f} 1.0 {v:.3E} 250.0 25.0 0.01" for f, v in zip(F, S, strict=True)),
    ]
    assert is_the_sea(sea := opened(lines))
    assert sea.dpt == 40


def test_ndbc_realtime_and_its_renamed_companions(opened, tmp_path):
    def lines(header, values):
        body = " ".join(f"{v:.3f} ({f:.4f})" for v, f in zip(values + 0 * F, F, strict=True))
        return [
            f"#YY  MM DD hh mm {header} (freq_1) ... >",
            *(f"2021 03 04 0{h} 50 {'0.2 ' * ('Sep' in header)}{body}" for h in (1, 0)),
        ]

    for suffix, value in {"swdir": 250, "swdir2": 250, "swr1": 0.85, "swr2": 0.55}.items():
        (tmp_path / f"99999.{suffix}").write_text("\n".join(lines("alpha1_1", value)))
    sea = opened(lines("Sep_Freq  < spec_1", S), "99999.data_spec")
    assert is_the_sea(sea, 2)
    assert sea.indexes["time"].is_monotonic_increasing
    assert is_the_sea(xpalm.open_spectra(tmp_path / "99999.*", format="ndbc_ascii"), 2)
    with pytest.raises(xpalm.SpectrumError, match="not densities"):
        opened(lines("r1_1", 0.85), "renamed.txt")


def test_spotter_keeps_the_second_moments(opened):
    bands = {"varianceDensity": S} | {n: v + 0 * F for n, v in {"a1": 0.6, "b1": 0.05, "a2": -0.15, "b2": 0.1}.items()}
    same = xr.Dataset({n.replace("eD", "e_d"): ("frequency", v) for n, v in bands.items()}, {"frequency": F})
    record = {name: list(v) for name, v in (bands | {"frequency": F}).items()} | {
        "timestamp": "2021-03-04T00:00:00.000Z"
    }
    cells = {f"{name}_{n} ": value for name, v in ({"f": F} | bands).items() for n, value in enumerate(v)}
    rows = [f"4.1,{epoch}," + ",".join(map(str, cells.values())) for epoch in (1614819600, 1614816000)]
    for lines in (
        [json.dumps({"data": {"frequencyData": [record]}})],
        ["Battery Voltage (V),Epoch Time," + ",".join(cells), *rows],
    ):
        sea = opened(lines).isel(time=0)
        assert sea.time == np.datetime64("2021-03-04")
        np.testing.assert_allclose(*(s.palm.overtaking_rate(5, heading=[0, 90]).rate for s in (sea, same)), rtol=1e-6)
