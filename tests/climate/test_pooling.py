import numpy as np
import pytest
import xarray as xr
from seas import BUILT_IN, along_time, hindcast, quick_arguments

import xpalm

SEAS = xpalm.jonswap(along_time([9, 3, np.nan, 0]), along_time([14, 6, 9, 9]), cutoff="15 m")
DANGER = {"min_height": 4, "cutoff": "15 m", "rtol": 0.05}


def test_pooling_is_counting_all_the_waves_of_all_seas():
    hours = along_time([1, 3, 5, 2])
    pooled = xpalm.long_term(SEAS.palm.encountered_slope(3, slope=-0.15), "time", hours)
    waves = SEAS.isel(time=[0, 1]).palm.simulate(3, waves=20_000)
    counts = waves.rate * hours[:2]
    assert pooled.cdf == pytest.approx(
        float(((waves.slope < -0.15).mean("wave") * counts).sum() / counts.sum()), abs=0.012
    )
    assert pooled.rate == pytest.approx(float(counts.sum()) / 6, rel=0.02)  # the calm counts as time, the gap does not
    assert pooled.coverage == pytest.approx(6 / 11)
    assert "slope_quantile" not in pooled
    assert "quantile" not in pooled.dims


def test_each_kind_of_variable():
    each = SEAS.palm.dangerous_waves(3, duration=["1 min", "1 h"], **DANGER)
    pooled = xpalm.long_term(each, "time")
    assert pooled.dangerous_rate == pytest.approx(float(each.dangerous_rate.sum()) / 3)
    assert pooled.probability == pytest.approx(float(pooled.dangerous_rate / pooled.rate))
    assert pooled.probability_error == pytest.approx(
        float((each.probability_error * each.rate).sum() / each.rate.sum())
    )
    np.testing.assert_allclose(pooled.risk, 1 - np.exp(-pooled.dangerous_rate * pooled.duration))
    assert pooled.converged == 1
    assert pooled.risk.attrs == each.risk.attrs
    each.converged[1] = 0
    assert xpalm.long_term(each, "time").converged == 0
    moments = xpalm.long_term(SEAS.palm.moments(), "time")
    assert moments.hs == pytest.approx(4 * float(moments.lambda00) ** 0.5)


def test_a_given_slope_weights_the_seas_that_have_it():
    each = SEAS.palm.spatial_velocity(velocity=10, given_slope=np.linspace(-1, -1e-6, 3000))
    pooled = xpalm.long_term(each, "time")
    expected = xpalm.long_term(SEAS.palm.spatial_velocity(velocity=10), "time").cdf
    assert (pooled.cdf * pooled.slope_pdf).integrate("given_slope") == pytest.approx(float(expected), abs=1e-4)


def test_a_scatter_diagram():
    counts = xr.DataArray([[5, np.nan], [1, 2]], {"hs": [2.0, 6.0], "tp": [8.0, 12.0]})
    seas = xpalm.jonswap(counts.hs, counts.tp)
    listed = xpalm.jonswap(along_time([2] * 5 + [6] * 3), along_time([8] * 6 + [12] * 2))
    for name, keywords in (("dangerous_waves", {"speed": 3, **DANGER}), ("moments", {})):
        pooled = xpalm.long_term(getattr(seas.palm, name)(**keywords), ["hs", "tp"], counts)
        xr.testing.assert_allclose(pooled, xpalm.long_term(getattr(listed.palm, name)(**keywords), "time"))


def test_the_risk_of_a_voyage_is_that_of_any_of_its_legs():
    course = {"speed": along_time([4, 6, 8]), "heading": along_time([40, 90, 200]), "cutoff": "25 m", "min_height": 9}
    for duration, pooling in (
        ("1 h", {"duration": "total"}),
        ("1 h", {"duration": "3 h"}),
        (along_time([1, 5, 2], units="h"), {}),
    ):
        legs = hindcast(3).palm.dangerous_waves(duration=duration, rtol=0.05, **course)
        voyage = xpalm.long_term(legs, "time", **pooling)
        assert voyage.risk == pytest.approx(float(1 - (1 - legs.risk).prod()))
        assert "speed" not in voyage.coords


def test_pooling_in_steps_is_pooling_at_once():
    each = SEAS.expand_dims(site=2).palm.dangerous_waves(xr.DataArray([3, 8], dims="site"), **DANGER)
    each = each.where((each.site == 0) | (each.time != each.time[0]))
    xr.testing.assert_allclose(
        xpalm.long_term(xpalm.long_term(each, "time"), "site"), xpalm.long_term(each, ["time", "site"])
    )


@pytest.mark.parametrize("name", [name for name in BUILT_IN if name not in ("simulate", "sample_waves")])
def test_any_result_pools_lazily(name, no_compute):
    with no_compute():
        result = getattr(SEAS.chunk(time=1).palm, name)(**quick_arguments(name))
        pooled = xpalm.long_term(result, "time", along_time([1, 2, 3, 4]).chunk())
    assert np.isfinite(pooled.to_dataarray()).all()
    xr.testing.assert_allclose(pooled, xpalm.long_term(result.compute(), "time", [1, 2, 3, 4]))


def test_nothing_usable_gives_nan_and_no_coverage():
    pooled = xpalm.long_term(SEAS.isel(time=[2]).palm.dangerous_waves(3, **DANGER), "time")
    assert pooled.drop_vars("coverage").to_dataarray().isnull().all()
    assert pooled.coverage == 0


RESULT = SEAS.palm.encountered_slope(3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((RESULT.cdf, "time"), "whole result"),
        ((RESULT[["cdf"]], "time"), "rate"),
        ((RESULT.drop_attrs(), "time"), "pooling"),
        ((RESULT, "year"), "must name dimensions"),
        ((RESULT, "slope"), "no dimension of sea states"),
        ((RESULT, "time", [1, -1, 1, 1]), "non-negative"),
        ((RESULT, "time", along_time([1] * 5)[1:]), "do not align"),
        ((RESULT, "time", xr.DataArray([1, 2], dims="month")), "weights lie along"),
        ((SEAS.palm.simulate(waves=3), "time"), "cannot be pooled"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(arguments, message):
    with pytest.raises(xpalm.ArgumentError, match=message):
        xpalm.long_term(*arguments)
