"""Results that could mislead, and requests that are too large."""

import dask.array as da
import numpy as np
import pint
import pytest
import xarray as xr
from seas import COARSE_FREQ, PAPER, hindcast

import xpalm
from xpalm import chunking

STORM = xpalm.jonswap(xr.DataArray([6.0] * 4, {"time": xr.date_range("2021", periods=4, freq="6h")}), 11, 3.3, 250, 8)
DANGER = {"cutoff": "25 m", "min_height": 10, "rtol": 0.1}


def test_an_earlier_results_arguments_do_not_come_along():
    peak = STORM.sel(time=STORM.palm.moments(cutoff="5 s").hs.idxmax("time"))
    assert not {"relative_heading", "cutoff"} & set(peak.palm.overtaking_rate(5, heading=160).coords)


def test_the_dispersion_relation_reads_units():
    for omega in (pint.Quantity(0.1, "Hz"), "10 s", xr.DataArray(0.1, attrs={"units": "Hz"}), 0.2 * np.pi):
        assert xpalm.wavenumber(omega, pint.Quantity(1, "km")) == pytest.approx(0.040257, rel=1e-4)


def test_a_cutoff_in_pints_inverse_seconds_warns():
    with pytest.warns(xpalm.PalmWarning, match="rad/s"):
        STORM.palm.moments(cutoff=2 * np.pi / pint.Quantity(5, "s"))


def test_pooling_a_derived_variable_warns():
    result = STORM.palm.overtaking_rate(7)
    with pytest.warns(xpalm.PalmWarning, match="period is not one of"):
        xpalm.long_term(result.assign(period=1 / result.rate), "time")


def test_a_total_is_for_the_time_that_the_records_span():
    result = STORM.palm.dangerous_waves(5, **DANGER)
    for given in (result, xpalm.in_units(result, dangerous_rate="1/h", duration="h")):
        total = xpalm.long_term(given, "time", duration="total")
        assert total.risk == pytest.approx(-np.expm1(-86400 * float(result.dangerous_rate.mean())))
    with pytest.warns(xpalm.PalmWarning, match="6 h apart"):
        xpalm.long_term(STORM.palm.dangerous_waves(5, duration="1 h", **DANGER), "time", duration="total")


def test_selecting_in_the_users_units():
    result = xpalm.in_units(PAPER.palm.overtaking_rate(["10 kn", "14 kn"]), speed="kn", rate="1/h")
    assert result.rate.sel(speed=10) == pytest.approx(3600 * float(PAPER.palm.overtaking_rate("10 kn").rate))


def test_the_error_of_the_steepness_density_matches_its_scatter():
    runs = xr.concat([PAPER.palm.spatial_steepness([0.05, 0.1, 0.2], rtol=0.05, seed=s) for s in range(30)], "seed")
    assert 0.6 < np.sqrt((runs.pdf.var("seed", ddof=1) / (runs.pdf_error**2).mean("seed")).mean()) < 1.4


@pytest.mark.parametrize(
    "call",
    [
        lambda palm: palm.dangerous_waves(1e6, cutoff="25 m"),
        lambda palm: palm.simulate(1e6),
        lambda palm: palm.overtaking_rate(np.zeros(10**7)),
        lambda palm: palm.overtaking_rate(range(10**9)),
        lambda palm: palm.spatial_height_length(half_length=np.ones(10**6)),
    ],
)
def test_limits_are_named(call):
    with pytest.raises(xpalm.TooLargeError, match="limit"):
        call(PAPER.palm)


def test_graphs_of_long_hindcasts_are_small():
    def hours(count):
        efth = da.ones((count, 30, 24), chunks=(744, -1, -1))
        return xr.Dataset(
            {"efth": (("time", "freq", "dir"), efth)}, {"freq": COARSE_FREQ, "dir": np.arange(0, 360, 15)}
        )

    course = {"speed": np.arange(10), "heading": range(0, 360, 15)}
    sizes = hours(8760).palm.encountered_height_length(**course)
    assert sizes.pdf.data.npartitions < 21_000
    assert np.prod(sizes.pdf.data.chunksize) * 8 < 2**27
    assert len(xpalm.long_term(sizes, "time").__dask_graph__()) < 230_000
    assert (
        len(xpalm.long_term(hours(350_640).palm.dangerous_waves(**course, **DANGER), "time").__dask_graph__()) < 95_000
    )


def test_grown_tasks_give_the_same_results(monkeypatch):
    seas, course = hindcast(12), {"speed": [2, 6], "heading": [0, 90, 200], "slope": [-0.1, -0.02]}
    expected = seas.palm.encountered_slope(**course)
    monkeypatch.setattr(chunking, "TASK_NUMBERS", 40)
    monkeypatch.setattr(chunking, "ENOUGH_TASKS", 3)
    lazy = seas.chunk(time=2).palm.encountered_slope(**course)
    assert lazy.cdf.data.npartitions <= 3
    xr.testing.assert_allclose(lazy, expected)
