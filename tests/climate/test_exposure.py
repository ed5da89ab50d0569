"""Spans of time and alternatives, gaps, and passages that are compared. All the seas are synthetic."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from forecasts import HOUR, ROUTE, RUN, truth, write_gfs_wave

import xpalm
from xpalm.climate import picking
from xpalm.engine.pooling import sampling

pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")

KNOT = 1852 / 3600
SPEEDS = xr.DataArray([12, 18], dims="speed", attrs={"units": "kn"})
CRITERION = {"min_height": 11, "rtol": 0.2, "cutoff": "25 m"}  # ripples would only make the sampling slow


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_rates(rates, **coords):
    """A result that is typed in, with so many dangerous waves in an hour."""
    rate = xr.DataArray(np.array(rates, float) / 3600, coords, list(coords))
    result = xr.Dataset(
        {
            "rate": (0.1 + 0 * rate).assign_attrs(units="1/s", pooling="time", long_name="rate"),
            "dangerous_rate": rate.assign_attrs(units="1/s", pooling="time", long_name="dangerous rate"),
            "risk": (1 - np.exp(-3600 * rate)).assign_attrs(units="1", pooling="risk", long_name="risk"),
        }
    )
    return result.assign_coords(duration=((), 3600.0, {"units": "s", "by_default": "yes"}))


def at(hours):
    return RUN + np.array(hours) * HOUR


@pytest.mark.parametrize(
    ("hours", "spans"),
    [
        ([0, 1, 2, 3, 9, 15, 21], [1, 1, 1, 3.5, 6, 6, 6]),
        ([0, 1, 2, 8, 14], [1, 1, 3.5, 6, 6]),
        ([0, 1, 2, 3, 5, 6, 7, 8, 500, 900, 901, 902, 903], [1] * 13),
        ([0, 1, 2, 3, 100, 103, 106, 109], [1] * 4 + [3] * 4),
        ([21, 15, 9, 3, 2, 1, 0], [6, 6, 6, 3.5, 1, 1, 1]),
    ],
)
def test_a_record_stands_for_the_sampling_step_round_it(hours, spans):
    rates = np.arange(len(hours)) / 100
    for coords in ({"time": at(hours)}, {"step": np.array(hours) * HOUR}):
        pooled = xpalm.long_term(with_rates(rates, **coords), *coords, duration="total")
        assert 3600 * pooled.dangerous_rate == pytest.approx(np.average(rates, weights=spans))
        assert pooled.risk == pytest.approx(1 - np.exp(-rates @ spans))


@pytest.mark.parametrize("seed", range(5))
def test_dropouts_lower_no_rate(seed):
    hours = np.flatnonzero(np.random.default_rng(seed).random(2000) > 0.1)
    assert np.mean(sampling.spans(3600.0 * hours) == 3600) > 0.98


@pytest.mark.parametrize("dim", ["number", "member", "realization", "departure"])
def test_the_risk_of_alternatives_is_the_mean_of_their_risks(dim):
    result = with_rates([[0, 0.1], [0, 0.1], [5, 5]], **{dim: range(3), "time": at([0, 1])})
    each = 1 - np.exp(-np.array([0.1, 0.1, 10]))
    for own in (result, result.chunk(1)):
        pooled = xpalm.long_term(own, [dim, "time"], duration="total").compute()
        np.testing.assert_allclose([pooled.risk, pooled.risk_min, pooled.risk_max], [each.mean(), each[0], each[2]])
        assert (pooled.duration, 3600 * pooled.dangerous_rate) == (7200, pytest.approx(10.2 / 6))
    in_turn = xpalm.long_term(xpalm.long_term(result, "time", duration="total"), dim, weights=[1, 1, 2])
    assert in_turn.risk == pytest.approx(each @ [0.25, 0.25, 0.5])
    assert xpalm.long_term(result.isel(time=1), dim, duration="2 h").risk == pytest.approx(
        np.mean(1 - np.exp(-np.array([0.2, 0.2, 10])))
    )
    with pytest.warns(xpalm.PalmWarning, match="Pool them last"):
        xpalm.long_term(xpalm.long_term(result, dim), "time", duration="total")


def test_the_caller_says_which_are_alternatives():
    result, as_alternatives, as_time = with_rates([0, 8], model=["a", "b"]), (1 - np.exp(-8)) / 2, 1 - np.exp(-4)
    assert xpalm.long_term(result, "model").risk == pytest.approx(as_time)
    assert xpalm.long_term(result, "model", alternatives="model").risk == pytest.approx(as_alternatives)
    result["model"].attrs["standard_name"] = "realization"
    assert xpalm.long_term(result, "model").risk == pytest.approx(as_alternatives)
    assert xpalm.long_term(result, "model", alternatives=False).risk == pytest.approx(as_time)
    with pytest.raises(xpalm.ArgumentError, match="not among those to be pooled"):
        xpalm.long_term(result, "model", alternatives="site")


def test_a_sweep_pools_as_python_does(command):
    hours = [*range(30), *range(30, 150, 6)]
    hs = xr.DataArray(np.linspace(4, 7, len(hours)), {"time": at(hours)}) * xr.DataArray([1, 1.2], {"model": [0, 1]})
    xr.Dataset({"hs": hs, "tp": 11 + 0 * hs}).to_netcdf("seas.nc")
    options = "-e recorded_waves --min-height 11 --rtol 0.2 --cutoff 25m"
    command(f"sweep seas.nc {options} --pool time --alternatives model -o a.nc")
    each = xpalm.open_spectra("seas.nc").palm.recorded_waves(pool="time", **CRITERION)
    expected, names = xpalm.long_term(each, "model", alternatives="model"), ["risk", "risk_max", "rate"]
    np.testing.assert_allclose(xr.load_dataset("a.nc")[names].to_array(), expected[names].to_array(), rtol=1e-6)


def test_a_gap_is_not_bridged_but_a_coarser_step_is():
    coarser = truth([0, 1, 2, 3, 6, 9, 21, 33, 45])
    assert xpalm.along_route(coarser, ROUTE, "16 kn", "2027-01-10").efth.notnull().all()
    broken = truth([0, 6, 12, 18, 72, 78, 84, 90])
    assert xpalm.along_route(broken, ROUTE, "16 kn", ["2027-01-10", "2027-01-13"]).efth.notnull().all()
    with pytest.raises(xpalm.ArgumentError, match="gap from 2027-01-10T18:00 to 2027-01-13T00:00"):
        xpalm.along_route(broken, ROUTE, "16 kn", "2027-01-10 12:00")


def test_only_a_sea_with_no_time_is_steady():
    with pytest.raises(xpalm.ArgumentError, match="for 2027-01-10T00:00 alone"):
        xpalm.along_route(truth().isel(time=0), ROUTE, "16 kn", "2027-01-10")
    assert xpalm.along_route(truth().isel(time=0, drop=True), ROUTE, "16 kn", "2031-01-10").efth.notnull().all()
    undated = truth().rename(time="lead_time").assign_coords(lead_time=6 * np.arange(7))
    with pytest.raises(xpalm.ArgumentError, match="one axis of dates"):
        xpalm.along_route(undated, ROUTE, "16 kn", "2027-01-10")


def test_buoys_are_where_they_were_at_the_time():
    seas = xpalm.jonswap(xr.DataArray([[2.0, 4]] * 3, {"time": at([0, 24, 48]), "site": [0, 1]}), 10, direction=0)
    lat = [[45, 35], [np.nan, 40], [35, 45]]
    seas = seas.assign_coords(lat=(("time", "site"), lat), lon=("site", [-8.5, -8.5]))
    near = ROUTE.assign(lat=("waypoint", [45, 45.01]), lon=("waypoint", [-8.5, -8.5]))
    met = xpalm.along_route(seas, near, "10 kn", ["2027-01-10 00:30", "2027-01-11 23:30"])
    np.testing.assert_allclose(met.palm.moments().hs.squeeze(), [2, 4])
    with pytest.raises(xpalm.ArgumentError, match=r"nearest point is 55\d km away"):
        xpalm.along_route(seas, near, "10 kn", "2027-01-11")


@pytest.mark.parametrize("departure", ["9999-01-10", np.datetime64("9999-01-10"), ["2027-01-10", "1500-01-10"], "NaT"])
def test_a_departure_that_cannot_be_represented(departure):
    with pytest.raises(xpalm.ArgumentError, match="between the years 1678 and 2261"):
        xpalm.along_route(truth().isel(time=0, drop=True), ROUTE, "16 kn", departure)


def test_speeds_compare_whole_passages():
    route = xr.concat([ROUTE, ROUTE.isel(waypoint=0)], "waypoint").assign(stay=("waypoint", [0, 3600.0, 0]))

    def passage(speed):
        legs = xpalm.along_route(truth(), route, speed, "2027-01-10").palm.recorded_waves(**CRITERION)
        return xpalm.long_term(legs, "leg", duration="total").compute()

    both = passage(SPEEDS)
    np.testing.assert_allclose(both.speed / KNOT, SPEEDS)
    for place, speed in enumerate(["12 kn", "18 kn"]):
        alone = passage(speed)
        np.testing.assert_allclose([both.risk[place], both.duration[place]], [alone.risk, alone.duration], rtol=1e-6)
    by_leg = xpalm.along_route(truth(), route, ["12 kn", "18 kn"], "2027-01-10")
    np.testing.assert_allclose(np.unique((by_leg.speed / KNOT).round(6)), [0, 12, 18])
    with pytest.warns(xpalm.PalmWarning, match="the first is not used"):
        xpalm.along_route(truth(), route, ["9 kn", "12 kn", "18 kn"], "2027-01-10")


def test_one_command_from_a_folder_of_an_ensembles_steps(command):
    pytest.importorskip("eccodes")
    ensemble = truth(members=3)
    write_gfs_wave(Path("steps"), ensemble)
    ensemble.to_netcdf("clean.nc")
    Path("way.csv").write_text("lat,lon\n45,-8.5\n46,-13\n")
    options = "--route way.csv --speed 12,18kn --departure 2027-01-10,2027-01-10T12:00 --step 4h -e recorded_waves"
    options += " --min-height 13 --rtol 0.2 --cutoff 25m"
    printed = command(f"sweep steps {options} --pool leg --pool number -o a.nc --plot a.png")
    assert "risk_min" in printed
    assert printed.partition("For the whole")[2].partition("Wrote")[0] in command(
        f"sweep clean.nc {options} --pool number -o b.csv"
    )
    legs = xpalm.along_route(ensemble, ROUTE, SPEEDS, ["2027-01-10", "2027-01-10T12:00"], "4 h")
    each = 1 - (1 - legs.palm.recorded_waves(**CRITERION | {"min_height": 13}).risk).prod("leg").compute()
    found = xr.load_dataset("a.nc")
    for name, expected in (
        ("risk", each.mean("number")),
        ("risk_min", each.min("number")),
        ("risk_max", each.max("number")),
    ):
        np.testing.assert_allclose(found[name].transpose(*expected.dims), expected, rtol=1e-3)


def test_no_ship_sails_two_passages_at_once():
    legs = xpalm.along_route(truth(), ROUTE, SPEEDS, "2027-01-10", "4 h").palm.recorded_waves(**CRITERION).compute()
    each = xpalm.long_term(legs, "leg", duration="total")
    for both in (xpalm.long_term(legs, ["leg", "speed"], duration="total"), xpalm.long_term(each, "speed")):
        np.testing.assert_allclose([both.risk, both.risk_max], [each.risk.mean(), each.risk.max()])
    models = legs.isel(speed=0).expand_dims(model=2)
    with pytest.warns(xpalm.PalmWarning, match="pass alternatives='model'"):
        xpalm.long_term(models, ["leg", "model"], duration="total")
    assert xpalm.long_term(models, ["leg", "model"], alternatives="model").risk == pytest.approx(float(each.risk[0]))


def test_the_command_says_what_a_speed_for_each_leg_means(command):
    truth().to_netcdf("clean.nc")
    Path("way.csv").write_text("lat,lon\n45,-8.5\n45,-11\n46,-13\n")
    line = "sweep clean.nc --route way.csv --departure 2027-01-10 -e overtaking_rate --overwrite -o a.nc --speed"
    assert "whole passage. A speed for each leg" in command(f"{line} 12,18kn")
    assert xr.load_dataset("a.nc").sizes["speed"] == 2
    assert "for each leg" not in command(f"{line} 12:18:2kn")


def test_the_figure_shows_the_members_range():
    legs = xpalm.along_route(truth(members=3), ROUTE, "16 kn", ["2027-01-10", "2027-01-10T12:00"], "4 h")
    legs = legs.palm.recorded_waves(**CRITERION | {"min_height": 13}).compute()
    pooled = xpalm.long_term(legs, ["leg", "number"], duration="total")
    track, risks = xpalm.plot.voyage(legs, seas=truth(members=3))
    band = risks.collections[0].get_paths()[0].vertices[:, 1]
    np.testing.assert_allclose([band.min(), band.max()], [pooled.risk_min.min(), pooled.risk_max.max()])
    np.testing.assert_allclose(risks.lines[0].get_ydata(), pooled.risk)
    assert track.get_title().startswith("The passage leaving 2027-01-10 at 12:00\n")
    assert track.get_title().endswith("in member 2")


@pytest.mark.parametrize("seed", range(4))
def test_reading_by_blocks_gives_what_plain_indexing_does(seed):
    rng = np.random.default_rng(seed)
    ds = truth(members=2).transpose(*rng.permutation(["number", "time", "latitude", "longitude"]))
    ds.to_netcdf("a.nc", encoding={"hs": {"chunksizes": rng.integers(1, 3, 4)}} if seed else {})
    places = {dim: rng.integers(ds.sizes[dim], size=(20, 3)) for dim in ("time", "latitude", "longitude")}
    cells = picking.distinct_cells(places, (20, 3))
    with xr.open_dataset("a.nc") as stored:
        found = picking.picked([stored.hs.variable, stored.tp.variable], cells)[1].values
        assert not stored.tp.variable._in_memory
    expected = ds.tp.isel({dim: xr.Variable(("point", "neighbour"), at) for dim, at in places.items()})
    np.testing.assert_equal(found[:, cells.of_neighbours], expected.transpose("number", ...).values)


def test_a_return_level_needs_a_criterion_and_sound_rates():
    seas = xpalm.jonswap([6, 7], 11, cutoff="25 m")
    crests = seas.palm.recorded_waves([0, 5], min_crest=[5, 6, 7, 8, 9], skewness=0)
    for dim in ("hs", "speed"):
        with pytest.raises(xpalm.ArgumentError, match=f"'{dim}' is no criterion"):
            xpalm.return_level(crests, dim, "3 h")
    level = xpalm.return_level(crests, "min_crest", "3 h")
    xr.testing.assert_equal(
        xpalm.return_level(
            crests.assign(converged=crests.converged.where(crests.min_crest < 9, 0)), "min_crest", "3 h"
        ),
        level,
    )
    with pytest.warns(xpalm.PalmWarning, match="have not converged"):
        xpalm.return_level(crests.assign(converged=0 * crests.converged), "min_crest", "3 h")
    with pytest.warns(xpalm.PalmWarning, match="rests on 50% of the time"):
        xpalm.return_level(xpalm.long_term(crests.where(crests.hs == 7), "hs"), "min_crest", "3 h")
    with pytest.raises(xpalm.ArgumentError, match="the rate rises with it"):
        xpalm.return_level(
            crests.assign_coords(min_crest=crests.min_crest.copy(data=[9, 8, 7, 6, 5])), "min_crest", "3 h"
        )


def test_a_file_in_one_chunk_is_not_read_whole():
    truth().to_netcdf("a.nc")
    with xr.open_dataset("a.nc", chunks={}) as ds:
        stored = picking.as_in_its_file(ds.hs.variable)
        assert (stored.chunks, stored._in_memory) == (None, False)
        np.testing.assert_equal(stored[2].values, truth().hs[2].values)
        assert picking.as_in_its_file(2 * ds.hs.variable).chunks is not None
