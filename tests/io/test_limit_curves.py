"""A ship's own limit, as a DataArray and as people's tables."""

import numpy as np
import pytest
import xarray as xr
from seas import PAPER, curve, hindcast

import xpalm
from xpalm.io.limits.opening import read_limit

LIMIT = curve([9, 6.5, 10], [60, 110, 200])


@pytest.mark.parametrize(
    "text",
    [
        "wavelength (m),height (m)\n60,9\n110,6.5\n200,10\n",
        "Model tests, 2026\nCritical wave height [m];Wave length [m]\n9,0;60\n6,5;110\n10,0;200\n",
        "lambda\tHcrit\nm\tcm\n60\t900\n110\t650\n200\t1000\n",
        f"L (km)  H (ft)\n0.06  {9 / 0.3048}\n0.11  {6.5 / 0.3048}\n0.2  {10 / 0.3048}\n",
        "Period (s),Wavelength (m),Max height (m)\n6.2,60,9\n8.4,110,6.5\n11.3,200,10\n",
    ],
)
def test_tables(text, written, recwarn):
    xr.testing.assert_allclose(read_limit(written(text), over="wavelength"), LIMIT)
    assert not recwarn.list


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("wavelength,height\n60,9\n110,6.5\n", "no units"),
        ("wavelength (m),Hs (m)\n60,9\n110,6.5\n", "height"),
        ("wavelength (m),wave amplitude (m)\n60,9\n110,6.5\n", "height"),
        ("wavelength (m),height (m)\n60,9\n110,\n200,10\n", "Point 2"),
        ("period (s),height (m)\n6,9\n11,6.5\n", "recorded_waves"),
        ("60,9\n110,6.5\n200,10\n", "height"),
    ],
)
def test_tables_that_do_not_say_enough(text, words, written):
    with pytest.raises(xpalm.PalmError, match=words):
        read_limit(written(text), over="wavelength")


def test_a_column_that_is_not_used_is_named(written):
    path = written("Speed (kn),wavelength (m),height (m)\n10,60,9\n14,110,6.5\n")
    with pytest.warns(xpalm.PalmWarning, match="Speed"):
        read_limit(path, over="wavelength")


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        (curve([9, 6.5, 10], [60, 200, 110]), "ascending"),
        (curve([9, 6.5], [60, 60]), "ascending"),
        (curve([9, -6.5], [60, 110]), "negative height"),
        (curve([9, 6.5], [-60, 110]), "negative wavelength"),
        (curve([9, np.nan], [60, 110]), "Point 2"),
        (curve([9], [60]), "two or more"),
        (LIMIT.drop_attrs(deep=False), "heights have no units"),
        (LIMIT.assign_coords(wavelength=[60, 110, 200]), "wavelengths have no units"),
        (LIMIT.assign_attrs(units="s"), "heights"),
        (curve([9, 6.5], [6, 11], "period"), "recorded_waves"),
        (LIMIT.expand_dims(ship=2), "one curve"),
        ([9, 6.5], "DataArray"),
    ],
)
def test_bad_curves_are_refused_at_once(limit, words, no_compute):
    with no_compute(), pytest.raises(xpalm.PalmError, match=words):
        PAPER.chunk().palm.encountered_waves(5, limit=limit)


def test_wavelengths_outside_the_limit_are_refused():
    with pytest.raises(xpalm.ArgumentError, match="outside the limit"):
        PAPER.palm.encountered_waves(5, wavelength=(250, 300), limit=LIMIT)


def test_the_result_says_which_limit_it_is_for():
    assert PAPER.chunk().palm.encountered_waves(5, limit=LIMIT).limit.startswith("9, 6.5, 10 m high at 60, 110, 200 m")
    assert "limit" not in PAPER.chunk().palm.encountered_waves(5).attrs


def test_on_the_command_line(command, written):
    written("Lw (m),Y (m)\n60,9\n110,6.5\n200,10\n", "limit.csv")
    hindcast(1).to_netcdf("sea.nc")
    sweep = "sweep sea.nc -e encountered_waves --speed 5 --cutoff 25m --rtol 0.1 --limit limit.csv -o out.nc"
    assert "--column" in command(sweep, 1)
    assert "9, 6.5, 10 m high" in command(f"{sweep} --column limit.height=Y")
    expected = hindcast(1).palm.encountered_waves(5, cutoff="25 m", rtol=0.1, limit=LIMIT)
    np.testing.assert_allclose(xr.load_dataset("out.nc").probability, expected.probability)
    assert "6.5" in command(["info", written("wavelength (m),height (m)\n60,9\n110,6.5\n200,10\n")])


@pytest.mark.parametrize("header", ["Significant wave height (m)", "Crest height (m)"])
def test_another_height_is_refused_as_what_it_is(header, written):
    with pytest.raises(xpalm.PalmError, match=rf"'{header[:-4]} \(m\)' is another quantity"):
        xpalm.open_limit(written(f"Wavelength (m),{header}\n60,9\n110,6.5\n"))


@pytest.mark.parametrize("title", ["Limiting significant wave height", "Model scale 1:50"])
def test_a_title_that_changes_the_meaning_is_not_passed_over(title, written):
    with pytest.warns(xpalm.PalmWarning, match=title):
        xpalm.open_limit(written(f"{title}\nWavelength (m),Height (m)\n60,9\n110,6.5\n"))


def test_a_refusal_says_where_its_keyword_goes(written):
    path = written("Wavelength (m),Y (m)\n60,9\n110,6.5\n200,10\n")
    with pytest.raises(xpalm.PalmError, match="open_limit"):
        PAPER.palm.encountered_waves(5, limit=path)
    xr.testing.assert_allclose(xpalm.open_limit(path, columns={"height": "Y"}), LIMIT)


def test_a_limit_at_model_scale_is_questioned():
    with pytest.warns(xpalm.PalmWarning, match="full scale"):
        PAPER.palm.encountered_waves(5, limit=curve([50, 60], [1.2, 4]))
