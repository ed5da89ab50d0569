"""`pool=` on every estimator: what `long_term` gives, lazily, and alike for any chunks. All seas are synthetic."""

import weakref

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from dask.callbacks import Callback
from seas import COARSE_FREQ, along_time, curve, hindcast

import xpalm
from xpalm.cli.staging import Stage

ASKED = {"min_height": 7, "cutoff": "30 m", "rtol": 0.1}


def series(records=40, seed=0):
    rng = np.random.default_rng(seed)
    hs = along_time(0.5 + 2.5 * rng.weibull(1.5, records))
    hs.values[3:5] = 0, np.nan
    seas = xpalm.jonswap(hs, 4 * (hs + 1) ** 0.5, direction=250, spreading=8, freq=COARSE_FREQ)
    return seas.isel(dir=slice(1, None, 3))


@pytest.mark.parametrize("name", ["moments", "overtaking_rate", "encountered_slope", "spatial_velocity"])
def test_closed_forms_give_what_long_term_gives(name):
    method = getattr(series().drop_isel(time=[10, 11, 12]).palm, name)
    keywords = {"speed": [2, 6]} if "speed" in xpalm.estimators()[name].arguments else {}
    pooled, expected = method(pool="time", **keywords), xpalm.long_term(method(**keywords), "time")
    xr.testing.assert_allclose(pooled, expected)
    assert pooled.attrs == expected.attrs
    assert not pooled.chunks


@pytest.mark.parametrize(
    ("name", "own"),
    [
        ("encountered_waves", {"along": "wave", "wavelength": (60, 180)}),
        ("encountered_waves", {"side": "astern"}),
        ("recorded_waves", {"min_height": [0, 5, 9]}),
        ("dangerous_waves", {"half_length": (30, 90)}),
    ],
)
def test_sampled_estimators_give_it_within_their_errors(name, own):
    method, keywords = getattr(series(24).palm, name), ASKED | own | {"speed": [2, 7], "heading": 100}
    pooled, expected = method(pool="time", **keywords), xpalm.long_term(method(**keywords), "time")
    assert (pooled.converged == 1).all()
    assert (pooled.probability_error <= 0.1 * pooled.probability).all()
    margin = 3.5 * np.hypot(pooled.probability_error, expected.probability_error) + 1e-9
    assert (abs(pooled.probability - expected.probability) <= margin).all()
    np.testing.assert_allclose(pooled.dangerous_rate, pooled.probability * pooled.rate)
    np.testing.assert_allclose(pooled.risk, -np.expm1(-3600 * pooled.dangerous_rate))
    exact = [name for name in ("rate", "coverage", "skewness") if name in expected]
    xr.testing.assert_allclose(pooled[exact], expected[exact])
    assert {n: (v.dims, v.attrs) for n, v in pooled.items()} == {n: (v.dims, v.attrs) for n, v in expected.items()}


def test_a_narrow_dip_in_a_limit_is_not_missed():
    """Each record's guess must see it, whatever its own wavelengths."""
    rng = np.random.default_rng(1)
    seas = xpalm.jonswap(along_time(rng.uniform(2, 5, 60)), along_time(rng.uniform(7, 12, 60)), cutoff="30 m")
    dip = curve([20, 20, 3, 3, 20, 20], [30, 99.9, 100, 110, 110.1, 400])
    pooled = seas.palm.encountered_waves(6, limit=dip, rtol=0.06, pool="time")
    box = seas.palm.encountered_waves(6, min_height=3, wavelength=(100, 110), rtol=0.06, pool="time", seed=1)
    assert pooled.converged == 1
    assert pooled.probability == pytest.approx(float(box.probability), rel=0.15)


def test_records_in_which_the_waves_asked_for_are_all_but_impossible():
    """Their band is cut to a sliver, and with atol=0 they are sampled all the same."""
    seas = xpalm.jonswap(along_time([0.55, 0.6, 0.65]), 3.1, cutoff="25 m")
    keywords = {"min_height": float(seas.palm.moments().hs.max()) * np.array([3, 3.6]), "rtol": 0.15, "atol": 0}
    expected = xpalm.long_term(seas.palm.recorded_waves(**keywords), "time").probability
    np.testing.assert_allclose(seas.palm.recorded_waves(pool="time", **keywords).probability, expected, rtol=0.45)


def test_a_record_that_holds_far_more_than_its_guess_gets_the_directions_that_it_needs():
    """The guess does not know that the highest seas come from ahead."""
    direction = along_time([10, 350, 160, 20, 0, 340])
    seas = xpalm.jonswap(along_time([6, 7, 3, 5, 6, 7]), 9, direction=direction, spreading=40, cutoff="30 m")
    keywords = {"heading": 0, "min_height": 4, "wavelength": (50, 120), "along": "wave", "rtol": 0.05}
    assert seas.palm.encountered_waves(6, "astern", pool="time", **keywords).converged == 1


def test_a_pool_that_finds_no_wave_is_not_stated_as_exact():
    seas = xpalm.jonswap(along_time([6, 5]), 9, cutoff="25 m")
    with pytest.warns(xpalm.PalmWarning, match="less accurate"):
        pooled = seas.palm.encountered_waves(5, min_height=3, wavelength=(120, 120.00001), pool="time")
    assert pooled.probability == 0 < pooled.probability_error


def test_it_is_lazy_and_repeats_for_any_chunks(no_compute):
    def pooled(seas, seed=0):
        return seas.palm.recorded_waves([0, 5], pool="time", seed=seed, **ASKED)

    with no_compute():
        lazy = pooled(series().chunk(time=5, dir=9).roll(dir=3, roll_coords=True).chunk(time=7))  # not only blockwise
    xr.testing.assert_allclose(lazy.compute(), pooled(series()), rtol=1e-9)
    assert (pooled(series(), seed=1).probability != lazy.probability).all()


def test_the_spectra_are_not_held_from_pass_to_pass():
    seas, alive, most = series(120), weakref.WeakValueDictionary(), []

    def read(block_id=None):
        block = seas.efth.values[4 * block_id[0] :][:4].copy()
        alive[len(most)] = block
        most.append(len(alive))
        return block

    chunks = ((4,) * 30, *((size,) for size in seas.efth.shape[1:]))
    lazy = seas.copy(data={"efth": da.map_blocks(read, chunks=chunks, meta=np.empty((0, 0, 0)))})
    lazy.palm.recorded_waves(pool="time", skewness=0, **ASKED | {"min_height": 12}).compute(scheduler="synchronous")
    assert len(most) == 3 * 30
    assert max(most) < 8


def test_nor_are_the_records_own_results():
    held = []

    def count(key, result, graph, state, worker):
        held.append(sum(isinstance(value, dict) for value in state["cache"].values()))

    with Callback(posttask=count):
        series(120).chunk(time=4).palm.recorded_waves([0, 5], 90, pool="time", skewness=0).compute(
            scheduler="synchronous"
        )
    assert 0 < max(held) < 8


def test_each_site_is_its_own_pool_and_members_keep_their_own_risks():
    hs = xr.DataArray([[2.0, 3, 2], [7, 6, 8]], {"member": [0, 1], "time": along_time([0] * 3).time})
    seas = xpalm.jonswap(hs, 10)
    keywords = ASKED | {"min_height": 12, "rtol": 0.03, "atol": 0}
    for pool in ("time", ["time", "member"]):
        pooled, expected = (
            seas.palm.recorded_waves(pool=pool, **keywords),
            xpalm.long_term(seas.palm.recorded_waves(**keywords), pool),
        )
        assert set(pooled.data_vars) == set(expected.data_vars)
        np.testing.assert_allclose(pooled.risk, expected.risk, rtol=0.1)


@pytest.mark.parametrize(("pool", "words"), [("tim", "pool='tim' must name.*'time'"), ("min_height", "sea states")])
def test_a_wrong_dimension_is_refused_at_once(pool, words, no_compute):
    with no_compute(), pytest.raises(xpalm.ArgumentError, match=words):
        series().palm.recorded_waves(min_height=[5, 6], pool=pool)


def test_single_waves_are_not_pooled():
    with pytest.raises(xpalm.ArgumentError, match="cannot be pooled"):
        hindcast().palm.sample_waves(5, pool="time")


def test_a_plugin_takes_it_unless_the_name_is_its_own():
    outputs = {"value": xpalm.Output("m", "a value", "time")}
    plain = xpalm.estimator(outputs=outputs, name="plain")(lambda sea: {"value": sea.hs})
    own = xpalm.estimator(outputs=outputs, name="own", arguments={"pool": xpalm.Argument("m")})(
        lambda sea, pool: {"value": sea.hs + pool}
    )
    seas = hindcast()
    assert plain(seas, pool="time").value == pytest.approx(float(plain(seas).value.mean()))
    np.testing.assert_allclose(own(seas, pool=2).value, plain(seas).value + 2)


def test_a_sweep_gives_the_same_also_when_it_is_resumed(command, monkeypatch):
    seas = series(140)
    seas.to_netcdf("seas.nc")
    line = "sweep seas.nc -e recorded_waves --speed 0,5 --min-height 9 --cutoff 30m --rtol 0.1 --pool time -o out.nc"
    with monkeypatch.context() as patch:
        writing = Stage.writing

        def failing(self, path):
            if self.done:
                raise OSError("The disk is full.")
            return writing(self, path)

        patch.setattr(Stage, "writing", failing)
        command(line, 1)
    command(line)
    stored, expected = (
        xr.load_dataset("out.nc"),
        seas.palm.recorded_waves([0, 5], pool="time", **ASKED | {"min_height": 9}),
    )
    for name, values in expected.items():
        np.testing.assert_allclose(stored[name], values, rtol=1e-6)
        assert stored[name].pooling == values.pooling


def test_the_mean_skewness_of_many_records():
    seas = series(1000).isel(dir=slice(None, None, 2))
    expected = xpalm.long_term(seas.palm.recorded_waves(), "time").skewness
    assert seas.palm.recorded_waves(pool="time").skewness == pytest.approx(float(expected), rel=0.02)
