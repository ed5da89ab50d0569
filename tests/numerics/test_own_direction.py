"""Each wave along its own direction, and limits: against counted waves, exact limits and the plain version."""

import json

import numpy as np
import pytest
import xarray as xr
from seas import DATA, HARD, PAPER, SHORT_CRESTED, TWO_SYSTEMS, cells_of, curve, line_of

import xpalm
from xpalm.theory import own_direction, whole_waves
from xpalm.theory.criteria import Criteria, Limit

# Each sea with its depth, height, crest, steepness, wavelengths and limit.
COUNTED = {
    "short_crested": (SHORT_CRESTED, 40, 7, 4, 0.15, (80, 200), curve([9, 6.5, 10], [60, 110, 200])),
    "two_systems": (TWO_SYSTEMS, np.inf, 5.5, 3.3, 0.14, (60, 160), curve([6.5, 5, 8], [50, 90, 160])),
}


def agree(result, value, error):
    assert error < 0.05 * value
    margin = 0.015 * value + 3.5 * np.hypot(error, float(result.probability_error))
    assert float(result.probability) == pytest.approx(value, abs=margin)


@pytest.mark.parametrize("name", COUNTED)
def test_counted_waves(name):
    sea, depth, height, crest, steepness, wavelength, limit = COUNTED[name]
    cases = json.loads((DATA / f"along_wave_{name}.json").read_text())
    course = {key: xr.DataArray([case[key] for case in cases], dims="case") for key in ("speed", "heading")}
    criteria = {
        "all": {},
        "height_wavelength": {"min_height": height, "wavelength": wavelength},
        "crest_wavelength": {"min_crest": crest, "wavelength": wavelength},
        "steepness_height_wavelength": {"min_steepness": steepness, "min_height": height, "wavelength": wavelength},
        "limit": {"limit": limit},
    }
    for key, own in criteria.items():
        result = sea.palm.encountered_waves(along="wave", depth=depth, skewness=0, **course, **own)
        expected, error = np.transpose([case["per_hour"][key] for case in cases])
        assert (result.converged == 1).all()
        np.testing.assert_array_less(abs(3600 * result.dangerous_rate - expected), 0.04 * expected + 3 * error, key)


@pytest.mark.parametrize("name", [name for name in HARD if name != "to 0.95 Hz"])
def test_the_weights_add_up_to_rices_rate_and_the_sides_to_the_whole(name):
    sea, course = HARD[name]
    keywords = {"speed": [0, 7], "min_height": [1e-9, float(sea.palm.moments().hs)], "rtol": 0.03, "atol": 1e-5}
    both, astern, ahead = (
        sea.palm.encountered_waves(side=side, along="wave", **keywords, **course)
        for side in ("both", "astern", "ahead")
    )
    for result in (both, astern, ahead):
        assert (result.converged == 1).all()
        np.testing.assert_allclose(result.probability[:, 0], 1, atol=0.07)
    np.testing.assert_allclose(astern.dangerous_rate + ahead.dangerous_rate, both.dangerous_rate, rtol=0.08)


@pytest.mark.parametrize("sea", [PAPER, xpalm.jonswap(11.5, 12.25, 1, 0, 1500, cutoff="1.25 rad/s")], ids=["1-D", "2°"])
def test_on_a_long_crested_sea_both_views_agree_in_following_and_head_seas(sea):
    keywords = {"speed": [0, 7], "relative_heading": [0, 180], "min_height": 12, "wavelength": (100, 250)}
    wave, heading = (sea.palm.encountered_waves(along=along, **keywords) for along in ("wave", "heading"))
    np.testing.assert_allclose(wave.dangerous_rate, heading.dangerous_rate, rtol=0.03)
    xr.testing.assert_equal(wave.rate, heading.rate)


def test_on_a_long_crested_sea_only_the_speed_across_the_crests_matters():
    keywords = {"min_height": 12, "wavelength": (100, 250)}
    oblique = PAPER.palm.encountered_waves(8, relative_heading=[60, 90], along="wave", **keywords)
    following = PAPER.palm.encountered_waves([4, 0], seed=1, **keywords)
    np.testing.assert_allclose(oblique.dangerous_rate, following.dangerous_rate, rtol=0.03)


@pytest.mark.parametrize("side", ["both", "astern", "ahead"])
def test_against_the_plain_version(side):
    rng = np.random.default_rng(len(side))
    sea = xpalm.jonswap(4, rng.uniform(9, 13), direction=0, spreading=12) + xpalm.jonswap(
        3, 7, 2, rng.uniform(60, 300), 4
    )
    course, speed = {"relative_heading": rng.uniform(40, 140), "depth": rng.choice([15, 50])}, rng.uniform(3, 10)
    limit = curve([5, 3, 6], [50, 90, 180])
    keywords = {"cutoff": "1.2 rad/s", "skewness": 0.2, "rtol": 0.02, **course}
    fast = sea.palm.encountered_waves(speed, side, min_crest=2, limit=limit, along="wave", **keywords)
    criteria = Criteria().at_least(crest=2).over(Limit(limit.wavelength.values, limit.values))
    agree(fast, *own_direction.probability(*cells_of(sea, cutoff=1.2, **course), speed, side, criteria, 0.2, 45_000, 0))


def test_turning_the_sea_and_the_ship_together_changes_nothing():
    keywords = {"speed": 6, "min_height": 5, "wavelength": (60, 160), "along": "wave", "rtol": 0.05}
    turned = TWO_SYSTEMS.copy(data={"efth": TWO_SYSTEMS.efth.roll(dir=27).values})  # by 135°
    before = TWO_SYSTEMS.palm.encountered_waves(heading=[0, 100], **keywords)
    after = turned.palm.encountered_waves(heading=[135, 235], **keywords)
    np.testing.assert_allclose(after.dangerous_rate, before.dangerous_rate, rtol=0.01)


def test_a_course_does_not_depend_on_the_others():
    keywords = {"min_height": [5, 6], "wavelength": (60, 160), "along": "wave", "rtol": 0.05}
    polar = TWO_SYSTEMS.palm.encountered_waves([0, 5, 12], heading=range(0, 360, 45), **keywords)
    alone = TWO_SYSTEMS.palm.encountered_waves(12, heading=90, **keywords)
    np.testing.assert_allclose(polar.probability.sel(speed=12, heading=90), alone.probability, rtol=1e-6)


def test_the_table_of_the_manual():
    sea = xpalm.jonswap(9, 12, spreading=8, cutoff="25 m")
    keywords = {"speed": 6, "relative_heading": [0, 90, 180], "min_height": 12, "rtol": 0.02}
    rows = {((60, 180), "wave"): [0.11, 0.17, 0.22], ((None, None), "wave"): [4.1, 6.0, 7.8]}
    for (wavelength, along), expected in rows.items():
        found = sea.palm.encountered_waves(wavelength=wavelength, along=along, **keywords).dangerous_rate
        np.testing.assert_allclose(3600 * found, expected, rtol=0.08)


@pytest.mark.parametrize("method", ["encountered_waves", "recorded_waves"])
def test_a_level_limit_is_a_box(method):
    over, ends = ("period", (8, 13)) if method == "recorded_waves" else ("wavelength", (90, 170))
    estimate = getattr(SHORT_CRESTED.palm, method)
    by_curve = estimate(3, limit=curve([8, 8], list(ends), over), min_crest=[0, 5])
    by_box = estimate(3, min_height=8, min_crest=[0, 5], seed=1, **{over: ends})
    np.testing.assert_allclose(by_curve.probability, by_box.probability, rtol=0.035)


def test_a_limit_with_two_notches_is_the_sum_of_each():
    """As for resonances. One notch is far from the sea's own wavelength, and the sampler must find both."""
    first, second = ([20, 2, 20], [45, 60, 75]), ([20, 10, 20], [150, 180, 210])
    both, *each = (
        SHORT_CRESTED.palm.encountered_waves(5, limit=curve(*points), rtol=0.02, along="wave").dangerous_rate
        for points in ((first[0] + second[0], first[1] + second[1]), first, second)
    )
    assert min(each) > 0.1 * both
    assert both == pytest.approx(float(sum(each)), rel=0.07)


def test_a_limit_over_the_period_against_the_plain_version():
    limit = curve([7, 4, 9], [5, 8, 14], "period")
    fast = SHORT_CRESTED.palm.recorded_waves(4, in_a_row=2, limit=limit, relative_heading=120, skewness=0.2)
    criteria = Criteria(in_a_row=2).over(Limit(limit.period.values, limit.values))
    agree(fast, *whole_waves.probability(line_of(SHORT_CRESTED, 120, 4), criteria, None, "both", 0.2, 2**16, 0))
