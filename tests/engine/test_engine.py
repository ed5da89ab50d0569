"""Arguments, broadcasting, labels and limits."""

import datetime
import inspect

import numpy as np
import pint
import pint_xarray  # noqa: F401  # adds the accessor `.pint`
import pytest
import xarray as xr
from seas import BUILT_IN, PAPER, along_time, hindcast, quick_arguments

import xpalm
from xpalm import chunking
from xpalm.builtin.criteria import IN_SPACE, IN_TIME, by_keyword

KNOT = 1852 / 3600
OTHER_REGISTRY = pint.UnitRegistry()
OTHER_REGISTRY.define("cable_per_minute = 185.2 m / min")


@pytest.mark.parametrize(
    "speed",
    [
        12 * KNOT,
        "12 kn",
        "12kts",
        f"{12 * KNOT} m s-1",
        str(12 * KNOT),
        OTHER_REGISTRY.Quantity(12, "knot"),
        OTHER_REGISTRY.Quantity(2, "cable_per_minute"),
        xr.DataArray(12, attrs={"units": "knots"}),
        xr.DataArray(22.224).pint.quantify("km/h"),
    ],
    ids=repr,
)
def test_every_form_of_a_scalar_gives_one_answer(speed):
    result = PAPER.palm.overtaking_rate(speed)
    assert result.rate.dims == ()
    xr.testing.assert_allclose(result, PAPER.palm.overtaking_rate(12 * KNOT))


def test_a_sequence_adds_a_dimension_in_si():
    result = PAPER.palm.overtaking_rate(["10 kn", 7, OTHER_REGISTRY("36 km/h")], relative_heading=("0.5 rad", 10))
    assert result.rate.dims == ("speed", "relative_heading")
    np.testing.assert_allclose(result.speed, [10 * KNOT, 7, 10])
    np.testing.assert_allclose(result.relative_heading, [np.rad2deg(0.5), 10])
    assert (result.speed.units, result.relative_heading.units) == ("m/s", "degree")
    in_knots = xr.DataArray([10, 14], {"speed": [10, 14]}, attrs={"units": "knot"})
    np.testing.assert_allclose(PAPER.palm.overtaking_rate(in_knots).speed, [10 * KNOT, 14 * KNOT])


@pytest.mark.parametrize("duration", ["30 min", 1800, datetime.timedelta(minutes=30), np.timedelta64(30, "m")])
def test_durations(duration):
    assert PAPER.palm.dangerous_waves(5, 20, duration=duration, cutoff="1 Hz", rtol=0.1).duration == 1800


def test_a_voyage_pairs_each_record_with_its_own_course(no_compute):
    seas, speed, heading = hindcast(3), along_time([10, 14, np.nan], units="kn"), along_time([30, 80, 90])
    with no_compute():
        voyage = seas.palm.encountered_slope(speed.chunk(time=1), heading=heading)
    assert voyage.rate.chunks == ((1, 1, 1),)
    alone = seas.isel(time=1).palm.encountered_slope("14 kn", heading=80)
    xr.testing.assert_allclose(voyage.isel(time=1), alone)
    assert voyage.isel(time=2).to_dataarray().isnull().all()


def test_a_series_keeps_its_labels():
    assert hindcast(3).palm.overtaking_rate(along_time([1, 2, 3]).to_series()).rate.dims == ("time",)


def test_depth_comes_from_the_dataset_unless_given():
    seas = hindcast(2)
    shallow = seas.assign(dpt=along_time([30, np.nan], units="ft"))
    found = shallow.palm.moments()
    assert found.lambda20[0] == pytest.approx(float(seas.palm.moments(depth=9.144).lambda20[0]))
    assert found.hs[1].isnull()
    np.testing.assert_allclose(shallow.palm.moments(depth=np.inf).lambda20, seas.palm.moments().lambda20)
    assert seas.palm.moments(depth=[10, "inf"], cutoff=["20 m", "30 m"]).hs.dims == ("time", "depth", "cutoff")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"speed": "5 m"}, "speed is in 'm'"),
        ({"speed": "5 furlongs per jiffy"}, "speed: Cannot read"),
        ({"speed": "5,5 kn"}, "decimal point"),
        ({"speed": -1}, "speed must be non-negative"),
        ({"speed": np.nan}, "NaN"),
        ({"speed": np.inf}, "finite"),
        ({"speed": []}, "empty"),
        ({"speed": [[1, 2], [3, 4]]}, "DataArray"),
        ({"speed": True}, "must be a number"),
        ({"speed": None}, "needs speed"),
        ({"heading": 10, "relative_heading": 10}, "only one"),
        ({"heading": "10 Hz"}, "heading is in"),
        ({"min_steepness": "5 degree"}, "min_steepness is in"),
        ({"depth": 0}, "depth must be positive"),
        ({"cutoff": 1.25}, "bare number is ambiguous"),
        ({"cutoff": "3 kg"}, "cutoff cannot be"),
        ({"cutoff": "-3 m"}, "positive"),
        ({"cutoff": "50 s"}, "drops the whole spectrum"),
        ({"cutoff": None}, "needs a cutoff"),
        ({"half_length": 30}, "pair"),
        ({"half_length": (90, 30)}, "lowest, highest"),
        ({"rtol": 0}, "rtol must be between"),
        ({"seed": 0.5}, "whole number"),
        ({"speed": along_time([1, 2])}, "do not align"),
        ({"speed": along_time([1, 2, 3, 4, 5]).isel(time=slice(1, None))}, "do not align"),
        ({"speed": xr.DataArray([1, 2], dims="freq")}, "belong to the spectrum"),
    ],
)
def test_bad_arguments_are_refused_with_the_cause(keywords, message):
    with pytest.raises(xpalm.PalmError, match=message) as caught:
        hindcast().palm.dangerous_waves(**{"speed": 5, "cutoff": "25 m", **keywords})
    assert isinstance(caught.value, ValueError)


def test_a_heading_needs_known_directions():
    for sea in (PAPER, xpalm.jonswap(5, 10, spreading=8)):
        with pytest.raises(xpalm.ArgumentError, match="relative_heading"):
            sea.palm.moments(heading=10)


def test_a_lazy_argument_is_checked_when_it_is_computed():
    lazy = hindcast(2).palm.overtaking_rate(along_time([3, -1]).chunk())
    with pytest.raises(xpalm.ArgumentError, match="non-negative"):
        lazy.compute()


@pytest.mark.parametrize("name", BUILT_IN)
def test_results_are_labelled_and_go_to_files_as_they_are(name, tmp_path):
    seas = (
        hindcast(2)
        .assign_coords(latitude=("time", [50.0, 51.0], {"units": "degrees_north"}), site="buoy")
        .chunk(time=1)
    )
    result = getattr(seas.palm, name)(**quick_arguments(name), heading=[0, 90])
    assert all({"units", "long_name"} <= set(values.attrs) for values in result.data_vars.values())
    assert {"time", "latitude", "site"} <= set(result.coords)
    assert (result.attrs["estimator"], result.attrs["cutoff"]) == (name, "20 m")
    assert result.attrs["xpalm_version"] == xpalm.__version__
    assert all(values.pint.units is not None for values in result.pint.quantify().data_vars.values())
    result.to_netcdf(tmp_path / "result.nc")
    result.to_zarr(tmp_path / "result.zarr", zarr_format=2)
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), result.compute())
    xr.testing.assert_identical(xr.open_zarr(tmp_path / "result.zarr").compute(), result.compute())


def test_the_counted_rate_is_per_metre_in_space():
    assert [PAPER.palm.simulate(speed, waves=5).rate.units for speed in (None, 3)] == ["1/m", "1/s"]


def test_stacked_and_empty_records():
    seas = hindcast(2).expand_dims(site=["a", "b"])
    stacked = seas.stack(record=["site", "time"]).palm.moments()
    xr.testing.assert_allclose(stacked.unstack(), seas.palm.moments())
    assert seas.isel(time=slice(0)).palm.overtaking_rate([1, 2]).rate.shape == (2, 0, 2)


def test_a_swept_hs_does_not_hide_the_computed_one():
    result = xpalm.jonswap([2, 4], 9, cutoff="5 s").palm.moments()
    assert result.hs.dims == ("input_hs",)
    assert (result.hs < result.input_hs).all()


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_typed_methods_have_the_declared_signatures(name):
    def shape(signature):
        also_by_place = ("sample_waves", "waves")  # the declarations make every number that is a setting a keyword
        return [(p.name, (name, p.name) == also_by_place or p.kind, p.default) for p in signature.parameters.values()]

    later_criteria = by_keyword(IN_SPACE | IN_TIME)  # the accessor takes these without listing them
    declared = [
        parameter for parameter in shape(xpalm.estimators()[name].signature) if parameter[0] not in later_criteria
    ]
    assert shape(inspect.signature(getattr(PAPER.palm, name))) == declared
    assert set(BUILT_IN) == set(xpalm.builtin.BUILT_IN)


def test_tasks_stay_bounded_however_much_is_asked(no_compute):
    with no_compute():
        result = (
            hindcast(50)
            .chunk()
            .palm.encountered_slope(np.arange(300) / 20, np.linspace(-1, 0, 900), heading=range(360))
        )
    assert result.cdf.nbytes > 3e10
    assert 3 * np.prod(result.cdf.data.chunksize) <= chunking.TASK_NUMBERS
    assert result.cdf[7, 100, 200, 800] == pytest.approx(
        float(hindcast(50).isel(time=7).palm.encountered_slope(5, np.linspace(-1, 0, 900)[800], heading=200).cdf)
    )


@pytest.mark.parametrize("lazy", [False, True])
def test_cutting_every_dimension_changes_nothing(monkeypatch, lazy):
    seas, keywords = hindcast(2), {"speed": [1, 5, 9], "heading": [0, 70], "slope": [-0.2, -0.1, -0.05]}
    whole = seas.palm.encountered_slope(**keywords)
    danger = seas.palm.dangerous_waves([3, 6], 3, duration=[60, 600], cutoff="30 m", rtol=0.1)
    monkeypatch.setattr(chunking, "TASK_NUMBERS", 8)
    monkeypatch.setattr(chunking, "COSTLY_TASK_NUMBERS", 1)
    seas = seas.chunk() if lazy else seas
    xr.testing.assert_allclose(seas.palm.encountered_slope(**keywords), whole, rtol=1e-12)
    xr.testing.assert_allclose(
        seas.palm.dangerous_waves([3, 6], 3, duration=[60, 600], cutoff="30 m", rtol=0.1), danger
    )


def test_uneven_chunks_become_even_for_zarr():
    assert hindcast(7).chunk(time=(2, 3, 2)).palm.moments().hs.chunks == ((3, 3, 1),)


def test_a_request_too_large_for_memory_is_refused_with_the_advice_to_chunk():
    with pytest.raises(xpalm.TooLargeError, match="Chunk the input"):
        hindcast(100).palm.encountered_height_length(np.arange(1000) / 100, heading=range(360))
