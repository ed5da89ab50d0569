"""Seeded property tests: what must not change a result."""

import numpy as np
import pytest
import xarray as xr
from seas import BUILT_IN, hindcast, quick_arguments

import xpalm

every_estimator = pytest.mark.parametrize("name", BUILT_IN)


def run(name, seas, **keywords):
    return getattr(seas.palm, name)(**{**quick_arguments(name), **keywords})


@every_estimator
def test_check_estimator_passes(name):
    xpalm.testing.check_estimator(name, **quick_arguments(name))


@every_estimator
def test_lazy_in_lazy_out_and_equal_to_the_eager_result(name, no_compute):
    seas = hindcast(3).assign(dpt=("time", [20, 50, 400.0]))
    eager = run(name, seas, heading=[30, 100])
    for chunks, scheduler in (({"time": 2}, "threads"), ({"time": 1, "freq": 7, "dir": 5}, "synchronous")):
        with no_compute():
            lazy = run(name, seas.chunk(chunks), heading=[30, 100])
        assert all(values.chunks for values in lazy.data_vars.values())
        xr.testing.assert_allclose(lazy.compute(scheduler=scheduler), eager, rtol=1e-9, atol=0)


@every_estimator
def test_one_bad_record_is_nan_for_itself_alone(name, recwarn):
    clean = hindcast(6)
    seas = clean.copy(deep=True)
    seas.efth[1], seas.efth[2], seas.efth[3, 8, 3], seas.efth[4, 8, 3] = np.nan, 0, -0.1, np.nan
    result = run(name, seas)
    assert not recwarn
    xr.testing.assert_allclose(result.isel(time=[0, 5]), run(name, clean.isel(time=[0, 5])), rtol=1e-9, atol=0)
    for variable, values in result.drop_vars("from_astern", errors="ignore").data_vars.items():  # a flag has no NaN
        assert values.isel(time=[1, 3, 4]).isnull().all()
        calm, counts = (
            values.isel(time=2),
            name == "moments" or variable in ("rate", "dangerous_rate", "risk", "skewness", "weight", "total_error"),
        )
        assert (calm == 0).all() if counts else calm.isnull().all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "name",
    [
        "moments",
        "encountered_velocity",
        "encountered_height_length",
        "dangerous_waves",
        "encountered_waves",
        "recorded_waves",
    ],
)
def test_turning_or_mirroring_sea_and_ship_together_changes_nothing(name, seed):
    seas, (turn, heading) = hindcast(2, seed), np.random.default_rng(seed).uniform(0, 360, 2)
    expected = run(name, seas, heading=heading).drop_vars("heading")
    turned = run(name, seas.assign_coords(dir=seas.dir + turn - 180), heading=heading + turn - 180)
    mirrored = run(name, seas.assign_coords(dir=-seas.dir), heading=-heading)
    for found in (turned, mirrored):
        for variable in (v for v in expected if not v.endswith("_error")):
            np.testing.assert_allclose(
                found[variable], expected[variable], rtol=0.02 if "rtol" in found.attrs else 1e-5
            )


def test_relative_heading_counts_clockwise_from_the_mean_direction_after_the_cutoff():
    seas = xpalm.jonswap(3, 14, direction=180, spreading=20) + xpalm.jonswap(3, 4, direction=270, spreading=20)
    relative = seas.palm.moments(relative_heading=30, cutoff="9 s")
    np.testing.assert_allclose(relative.lambda11, seas.palm.moments(heading=30, cutoff="9 s").lambda11, rtol=1e-6)
    assert seas.palm.moments(relative_heading=0).lambda11 < 0 < seas.palm.moments(relative_heading=180).lambda11


def test_doubling_hs_doubles_the_heights_and_keeps_the_lengths():
    low, high = (
        xpalm.jonswap(hs, 9).palm.dangerous_waves(5, 1.5 * hs, half_length=(20, 60), cutoff="20 m") for hs in (3, 6)
    )
    assert high.probability == pytest.approx(float(low.probability), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "side"), [("dangerous_waves", {}), ("encountered_waves", {}), ("encountered_waves", {"side": "astern"})]
)
def test_other_speeds_and_headings_do_not_move_a_result(name, side):
    method, keywords = getattr(hindcast(1).palm, name), side | {"cutoff": "25 m", "min_height": 5, "rtol": 0.05}
    sweep = method(np.arange(20.0), heading=[20, 60, 200], **keywords)
    for speed, heading in ((3, 60), (17, 60), (6, 200)):
        alone = method(speed, heading=heading, **keywords)
        xr.testing.assert_allclose(alone, sweep.sel(speed=speed, heading=heading), rtol=1e-9, atol=0)


def test_the_seed_decides_the_random_numbers():
    first, again, other = (run("dangerous_waves", hindcast(1), seed=seed).probability for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()
