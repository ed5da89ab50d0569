"""A criterion that is only an entry in the table of `builtin.criteria` works everywhere, and is sampled well."""

import runpy

import numpy as np
import pytest
import xarray as xr
from seas import PAPER, SHORT_CRESTED, along_time

import xpalm
from xpalm.builtin import BUILT_IN, criteria
from xpalm.numerics.sampler import pilot_runs
from xpalm.numerics.sampler.targets import targets_of
from xpalm.plot.titles import title
from xpalm.theory.crests import gaussian_depth, gaussian_level, transformed
from xpalm.theory.criteria import Criteria

DEPTH = xpalm.Argument("m", "least depth of a dangerous wave's trough", default=0.0, sign="non-negative")
ENTRY = criteria.at_least("trough_depth", DEPTH, "with troughs deeper than {}")


@pytest.fixture
def with_the_entry(monkeypatch):
    """The estimators as they would be declared with this entry, and with a 64th of the work limit."""
    monkeypatch.setitem(criteria.IN_SPACE, "min_trough_depth", ENTRY)
    monkeypatch.setitem(criteria.IN_TIME, "min_trough_depth", ENTRY)
    with pytest.warns(RuntimeWarning, match="found in sys.modules"):
        declared_anew = runpy.run_module("xpalm.builtin.whole")
    for name in ("encountered_waves", "recorded_waves"):
        monkeypatch.setitem(BUILT_IN, name, declared_anew[name])
    monkeypatch.setattr(pilot_runs, "MOST_BATCHES", 2**14)


def assert_agree(found, expected):
    assert (found.converged == 1).all()
    error = np.hypot(found.probability_error.values, expected.probability_error.values)
    assert np.all(np.abs(found.probability.values - expected.probability.values) <= 4 * error)


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("encountered_waves", {"speed": 5, "relative_heading": 30}),
        ("encountered_waves", {"speed": 5, "along": "wave", "wavelength": (60, 180)}),
        ("recorded_waves", {"in_a_row": 2}),
    ],
)
def test_on_a_gaussian_sea_deep_troughs_are_as_frequent_as_high_crests(with_the_entry, name, keywords):
    method, levels = getattr(SHORT_CRESTED.palm, name), [4, 12]  # the second is 7 σ
    keywords = keywords | {"skewness": 0, "atol": 0, "rtol": 0.05}
    crests = method(min_crest=levels, seed=1, **keywords)
    assert 0 < crests.probability[-1] < 1e-10
    assert_agree(method(min_trough_depth=levels, **keywords), crests)


@pytest.mark.parametrize("skewness", [-0.3, 0.2, 0.6])
def test_deep_troughs_of_a_skewed_sea_follow_rices_formula(with_the_entry, skewness):
    u = np.array([4.0, 7.0])
    depths = -transformed(-u, skewness)
    np.testing.assert_allclose(gaussian_depth(depths, skewness), u)

    sigma = float(PAPER.palm.moments().hs) / 4
    found = PAPER.palm.recorded_waves(min_trough_depth=sigma * depths, skewness=skewness, atol=0, rtol=0.02)
    assert (found.converged == 1).all()
    np.testing.assert_allclose(found.probability, np.exp(-(u**2) / 2), rtol=0.06)


def test_it_moves_no_argument_of_an_existing_call(request):
    def by_place():
        parameters = BUILT_IN["encountered_waves"].signature.parameters.values()
        return [parameter.name for parameter in parameters if parameter.kind != parameter.KEYWORD_ONLY]

    before = by_place()
    request.getfixturevalue("with_the_entry")
    assert "min_trough_depth" in BUILT_IN["encountered_waves"].arguments
    assert by_place() == before


@pytest.mark.parametrize("skewness", [-1, -0.3, 0, 0.6])
def test_a_crests_gaussian_level_inverts_the_transform(skewness):
    assert gaussian_level(float(transformed(np.array(9.0), skewness)), skewness) == pytest.approx(9)


def test_the_aim_takes_what_follows_from_greatest_values():
    high = Criteria().at_least(height=8.0, steepness=0.5)
    (target,) = targets_of(high.at_most(crest=3.0, height=10.0, steepness=2.0).at_least(trough=-6.0), 0.0)
    assert (target.crest, target.trough_depth) == (2, 5)
    assert (target.shortest_half, target.longest_half) == (4, 20)


def test_0_is_no_bound_and_a_hopeless_depth_is_not_sampled(with_the_entry):
    found = PAPER.palm.recorded_waves(min_trough_depth=along_time([0, 40, np.nan], units="m"), skewness=-0.3)
    np.testing.assert_equal(found.probability.values, [1, 0, np.nan])
    assert 0 < found.probability_error[1] < 1e-12


def test_in_a_pool(with_the_entry):
    seas = xpalm.jonswap(along_time(np.linspace(2, 8, 200)), 10, cutoff="25 m")
    sigma = seas.palm.moments().hs / 4
    rice = (seas.palm.recorded_waves(skewness=0).rate * np.exp(-0.5 * (10 / sigma) ** 2)).mean()
    found = seas.palm.recorded_waves(min_trough_depth=10, skewness=0, rtol=0.03, pool="time")
    assert found.dangerous_rate == pytest.approx(float(rice), rel=0.1)

    guess = BUILT_IN["recorded_waves"].guess
    sea = xpalm.Sea(PAPER.efth.values[:, None], xpalm.spectra.standard.grid_of(PAPER), heading=0.0)
    guessed = guess(sea, speed=np.zeros(()), min_trough_depth=5 * sea.hs / 4, skewness=None, limit=None)
    assert guessed["probability"] == pytest.approx(np.exp(-12.5))


def test_on_the_command_line_and_in_a_title(with_the_entry, command):
    PAPER.to_netcdf("sea.nc")
    command("sweep sea.nc --estimator recorded_waves --min-trough-depth 7 --rtol 0.1 -o troughs.nc")
    direct = PAPER.palm.recorded_waves(min_trough_depth="7 m", rtol=0.1)
    with xr.open_dataset("troughs.nc") as written:
        assert written.probability.item() == pytest.approx(float(direct.probability), rel=0.3)
    assert "with troughs deeper than 7 m" in title(direct)


@pytest.mark.parametrize("name", ["encountered_waves", "recorded_waves"])
def test_a_keyword_that_is_in_no_table_is_refused(name):
    with pytest.raises(TypeError, match=f"{name}.* unexpected keyword argument 'min_trough_depth'"):
        getattr(PAPER.palm, name)(5, min_trough_depth=3)
