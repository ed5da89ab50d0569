"""Scatter diagrams and return levels."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import xpalm

SHARES = [[0.5, 0.2, 0], [0, 0.2, 0.1]]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "Hs \\ Tz,6,8,10,Sum\n2,50,20,,70\n4,-,20,10,30\nSum,50,40,10,100\n",
        "Site A\n;Zero-crossing period (s)\nHs (m);5-7;7-9;>9\n1,0-3,0;5,0;2,0;0\n3,0-5,0;0;2,0;1,0\n",
        "Tz (s) \\ Hs (m)\t2\t4\n6\t5\t0\n8\t2\t2\n10\t0\t1\n",
        "Tm02 (s),Hs (m),Hours\n6,2,5\n8,2,2\n8,4,2\n10,4,1\n",
        "# Tz across\n6 8 10\n2 0.5 0.2 0\n4 0 0.2 0.1\n",
    ],
)
def test_forms_of_a_diagram(text):
    Path("a.csv").write_text(text)
    xr.testing.assert_allclose(xpalm.open_scatter("a.csv"), xr.DataArray(SHARES, {"hs": [2.0, 4], "tz": [6.0, 8, 10]}))


@pytest.mark.parametrize(
    ("text", "period", "words"),
    [
        ("Hs,6,8\n2,1,1\n", None, "Pass period"),
        ("Hs/Tp,6,8\n2,1,1\n", "tz", "says tp"),
        ("Hs,6,8\n2,1,x\n", "tz", "Line 2"),
        ("Hs/Tz,n/a,8,10\n2,50,1,1\n", None, "Column 2"),
        ("Hs/Tz,6,#REF!,10\n2,50,1,1\n", None, "Column 3"),
        ("Hs/Tz,6,8,1O\n2,50,1,1\n", None, "Column 4"),
        ('Hs/Tz,6,8\n2,"5,200",400\n', None, "thousands"),
        ("Hs/Tz;6;8\n2;5.200;400\n", None, "thousands"),
    ],
)
def test_refusals(text, period, words):
    Path("a.csv").write_text(text)
    with pytest.raises(xpalm.ArgumentError, match=words):
        xpalm.open_scatter("a.csv", period)


def test_the_logarithm_is_interpolated_and_never_extrapolated():
    level = xr.DataArray([3.0, 1, 5], dims="h", attrs={"units": "m"})
    result = xr.Dataset({"dangerous_rate": 10.0**-level * xr.DataArray([1, 10], dims="ship")}, {"h": level})
    result.dangerous_rate.attrs = {"units": "1/s"}
    np.testing.assert_allclose(
        xpalm.return_level(result, "h", [100, 1000]).transpose("ship", "period"), [[2, 3], [3, 4]]
    )
    for period, words in (("1 s", "below 1"), ("25 year", "above 5")):
        with pytest.raises(xpalm.ArgumentError, match=words):
            xpalm.return_level(result, "h", period)


def test_one_sea_state_gives_rices_crest(command):
    Path("a.csv").write_text("Hs/Tz,8,9\n4,1,0\n")
    command("return-levels a.csv --years 1,50 --skewness 0 --cutoff 2.5rad/s --table levels.csv")
    rate = float(xpalm.jonswap(4, tz=8).palm.recorded_waves(cutoff="2.5 rad/s").rate)
    np.testing.assert_allclose(
        pd.read_csv("levels.csv").crest_m, np.sqrt(2 * np.log(rate * 3.15576e7 * np.array([1, 50]))), rtol=0.005
    )
    assert Path("a-levels.png").exists()


def test_the_north_atlantic():
    if not (folder := os.environ.get("XPALM_TEST_VOYAGE")):
        pytest.skip("XPALM_TEST_VOYAGE is not set")
    scatter = xpalm.open_scatter(Path(folder, "north_atlantic_hs_tm10.csv"), period="tm10")
    seas = xpalm.jonswap(scatter.hs.where(scatter > 0), tm10=scatter.tm10, gamma=1.5, cutoff="2 rad/s")
    crests = seas.palm.recorded_waves(min_crest=np.arange(10, 17), skewness=0, rtol=0.05)
    levels = xpalm.return_level(
        xpalm.long_term(crests, ["hs", "tm10"], scatter), "min_crest", ["1 year", "25 year", "100 year"]
    )
    np.testing.assert_allclose(levels, [10.93, 14.06, 15.44], rtol=0.004)


def test_classes_written_with_exponents():
    Path("a.csv").write_text("Hs/Tz,6.5E+00,8.5E+00\n2.5E+00,3.0E+01,1.0E+01\n")
    assert xpalm.open_scatter("a.csv").sel(hs=2.5, tz=6.5) == 0.75
