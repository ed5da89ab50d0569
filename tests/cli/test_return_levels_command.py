"""`xpalm return-levels` on series and diagrams, and its figure."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from climates import CLIMATES, CRESTS, YEAR, rice, spectra, with_rate, zero_crossing_period

import xpalm
from xpalm import registry

HS = CLIMATES["bounded"].heights(4, seed=1)
SEAS = spectra(HS)
SHIP = with_rate(lambda sea, level, speed: rice(sea, level / (1 + speed / 10)), speed=xpalm.SPEED)


@pytest.fixture(autouse=True)
def _with_closed_forms(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {"rice": CRESTS, "ship": SHIP})


def write_table(period="Tz (s)", **more):
    columns = {"time": SEAS.time.values, "Hs (m)": HS, period: zero_crossing_period(HS), **more}
    pd.DataFrame(columns).round({"Hs (m)": 3, period: 3}).to_csv("site.csv", index=False)


def test_from_a_table_of_hs_and_period_to_the_wave_with_its_interval(command):
    write_table()
    printed = command("return-levels site.csv --years 1,25 --skewness 0 --cutoff 25m --table levels.csv")
    table = pd.read_csv("levels.csv", index_col="years")
    expected = xpalm.design_level(xpalm.open_spectra("site.csv"), CRESTS, "level", [YEAR, 25 * YEAR], cutoff="25 m")
    np.testing.assert_allclose(table.crest_level_m, expected.level, rtol=0.01)
    np.testing.assert_allclose(table.crest_all_waves_level_m, expected.all_waves_level, rtol=0.01)
    assert (table.height_level_m / table.crest_level_m).between(1.7, 2).all()
    for row in table.itertuples():
        assert f"{row.height_level_m:.2f} {row.height_lower_m:.2f} to {row.height_upper_m:.2f}" in " ".join(
            printed.split()
        )
    for words in ("Read site.csv", "Counting the storms' waves", "90 % interval", "20 storms in 4.0 usable years"):
        assert words in printed
    assert "Warning" not in printed
    assert Path("site-levels.png").stat().st_size > 20_000


def test_any_estimator_on_several_files(command):
    for number, part in enumerate((slice(5000), slice(5000, None))):
        SEAS.isel(time=part).to_netcdf(f"part{number}.nc")
    printed = command("return-levels part*.nc -e ship --speed 0,10kn --years 2 --table levels.csv -o ship.svg --quiet")
    table = pd.read_csv("levels.csv", index_col=["speed_kn", "years"])
    assert table.level_level_m[10, 2] / table.level_level_m[0, 2] == pytest.approx(1.5144, rel=0.003)
    assert "No heading is given" in printed
    assert "Counting" not in printed


@pytest.mark.parametrize("columns", [{"period": "Period (s)"}, {"Tp (s)": 20 + 0 * HS}])
def test_the_period_of_a_series_may_be_named_or_chosen(command, columns):
    line = "return-levels site.csv -e rice --years 2 --table levels.csv --overwrite"
    write_table()
    command(line)
    expected = pd.read_csv("levels.csv")
    write_table(**columns)
    command(f"{line} --period tz")
    pd.testing.assert_frame_equal(pd.read_csv("levels.csv"), expected)


def test_a_period_that_a_table_does_not_name_is_asked_for_by_its_own_flag(command):
    write_table("Period (s)")
    pd.read_csv("site.csv").drop(columns="time").to_csv("list.csv", index=False)
    assert "Pass --period 'tp'" in command("return-levels list.csv", status=1)


def test_a_list_with_no_times_is_a_diagram_and_a_series_can_be_binned(command):
    write_table()
    pd.read_csv("site.csv").drop(columns="time").to_csv("list.csv", index=False)
    printed = [command(f"return-levels {file} -e rice --years 2") for file in ("list.csv", "site.csv --as scatter")]
    assert all("one sea state of 3 h" in own and "interval" not in own for own in printed)
    assert printed[0].partition("every wave")[2][:60] == printed[1].partition("every wave")[2][:60]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--years 0", "must be positive"),
        ("--years 25m", "plain numbers"),
        ("--criterion speed", "no criterion"),
        ("-e moments", "no `dangerous_rate`"),
        ("--min-height 5 --min-crest 3", "--criterion"),
        ("--estimator-period tz", "--estimator-period tz: give lowest"),
        ("--period tp", "the file says tz"),
        ("--as scatter --units ft", "--units is for a series"),
        ("-e rice --separation 200day --years 2", "too few storms"),
    ],
)
def test_refusals(command, options, words):
    write_table()
    assert words in command(f"return-levels site.csv {options}", status=1)
    assert not Path("site-levels.png").exists()


def test_the_figure_shows_the_storms_the_fit_and_its_band():
    found = xpalm.design_level(SEAS, CRESTS, "level", "25 year")
    ax = xpalm.plot.design_level(found)
    drawn = {line.get_label(): line.get_xydata() for line in ax.lines}
    storms = drawn["storms' most probable maxima, and their fit"]
    np.testing.assert_allclose(storms[:, 0], float(found.years) / np.arange(1, 21))
    np.testing.assert_allclose(storms[:, 1], found.storm_maximum)
    years, level = drawn["passed in one storm"].T
    assert np.interp(np.log(25), np.log(years), level) == pytest.approx(float(found.level), rel=1e-3)
    band = ax.collections[0].get_paths()[0]
    assert band.contains_point((25, found.upper - 0.05))
    assert not band.contains_point((25, found.lower - 0.05))
    assert (ax.get_xscale(), ax.get_ylabel()) == ("log", "level (m)")


@pytest.mark.filterwarnings("ignore::xpalm.PalmWarning")
def test_a_wide_band_does_not_flatten_the_figure():
    found = xpalm.design_level(spectra(CLIMATES["gales and hurricanes"].heights(3, seed=0)), CRESTS, "level", "25 year")
    low, high = xpalm.plot.design_level(found).get_ylim()
    assert -2 < low < found.storm_maximum.min() < found.level < high < 0.5 * found.curve.max()


def test_of_many_cases_the_figure_shows_the_highest():
    found = xpalm.design_level(SEAS, SHIP, "level", "25 year", speed=[0, 1, 4, 2, 3])
    assert xpalm.plot.design_level(found).get_title().startswith("The highest of 5: 4 m/s")
    few = xpalm.plot.design_level(found.isel(speed=[0, 1]))
    assert [text.get_text()[:5] for text in few.get_legend().get_texts()] == ["0 m/s", "1 m/s", "90 % ", "storm"]
    with pytest.raises(xpalm.ArgumentError, match="whole result"):
        xpalm.plot.design_level(xr.Dataset())
