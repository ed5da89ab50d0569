"""Whole waves against counted ones, exact limits, the plain version, and their own scatter."""

import json

import numpy as np
import pytest
from seas import DATA, HARD, PAPER, SHORT_CRESTED, line_of

import xpalm
from xpalm.numerics.sampler import pilot_runs
from xpalm.theory import whole_waves
from xpalm.theory.criteria import Criteria

BOW = xpalm.jonswap(7, 10, direction=270, spreading=8, cutoff="2.2 rad/s")
LIMITS = {"crest": 4, "steepness": 0.15, "wavelength": (80, 200)}
# Each sea with its course, its least height, and its other criteria.
COUNTED = {
    "long_crested": (PAPER, {}, 12, {"crest": 7, "steepness": 0.2, "wavelength": (100, 250), "period": (10, 25)}),
    "short_crested": (SHORT_CRESTED, {"depth": 40, "heading": 120}, 7, LIMITS | {"period": (8, 16)}),
    "bow_quartering": (BOW, {"heading": 310}, 7, LIMITS | {"period": (5, 8)}),
}


def criteria_of(key, height, limits):
    side, _, names = key.rpartition(" ")
    words = names.split("_")
    found = {
        name if name in ("wavelength", "period") else f"min_{name}": limits[name] for name in limits if name in words
    }
    found |= {"min_height": height * (1.5 if "great" in words else 1)} if {"height", "row"} & set(words) else {}
    found |= {"in_a_row": {"two": 2, "three": 3}[words[0]]} if "row" in words else {}
    return found | ({"side": side} if side else {})


@pytest.mark.parametrize("name", COUNTED)
def test_counted_waves(name):
    sea, course, height, limits = COUNTED[name]
    for case in json.loads((DATA / f"whole_{name}.json").read_text()):
        for key, (expected, error) in case["per_hour"].items():
            keywords = criteria_of(key, height, limits) | course | {"skewness": 0, "atol": 2e-6}
            result = getattr(sea.palm, case["estimator"])(case["speed"], **keywords)
            assert result.converged == 1
            assert 3600 * result.dangerous_rate == pytest.approx(expected, abs=0.03 * expected + 3 * error or 0.005), (
                key
            )


@pytest.mark.parametrize("line", (DATA / "whole_tails.jsonl").read_text().splitlines())
def test_rare_waves(line):
    case = json.loads(line)
    (sea, course, *_), (expected, error) = COUNTED[case["sea"]], case["per_hour"]
    result = sea.palm.encountered_waves(
        case["speed"], "astern", case["min_height"], half_length=case["half_length"], skewness=0, **course
    )
    assert 3600 * result.dangerous_rate == pytest.approx(expected, abs=0.06 * expected + 3 * error)


def test_with_no_criteria_the_rates_are_rices():
    keywords = {"speed": [0, 6, 25], "heading": [90, 0, 250]}
    both, astern, ahead = (
        SHORT_CRESTED.palm.encountered_waves(side=side, **keywords) for side in ("both", "astern", "ahead")
    )
    m = SHORT_CRESTED.palm.moments(heading=keywords["heading"])
    rice = np.sqrt((both.speed**2 * m.lambda20 + 2 * both.speed * m.lambda11 + m.lambda02) / m.lambda00) / (2 * np.pi)
    for rate in (both.dangerous_rate, astern.rate + ahead.rate, SHORT_CRESTED.palm.recorded_waves(**keywords).rate):
        np.testing.assert_allclose(rate, rice, rtol=1e-10)
    np.testing.assert_allclose(astern.rate, SHORT_CRESTED.palm.overtaking_rate(**keywords).rate)


@pytest.mark.parametrize("name", HARD)
def test_sampled_waves_add_up_to_one_and_the_sides_to_the_whole(name):
    sea, course = HARD[name]
    keywords = {
        "speed": [0, 7],
        "rtol": 0.02,
        "min_height": [1e-9, float(sea.palm.moments().hs)],
        "atol": 1e-5,
        **course,
    }
    both, astern, ahead = (sea.palm.encountered_waves(side=side, **keywords) for side in ("both", "astern", "ahead"))
    for result in (both, astern, ahead, sea.palm.recorded_waves(**keywords)):
        np.testing.assert_allclose(result.probability[:, 0], 1, atol=0.05)
    np.testing.assert_allclose(astern.dangerous_rate + ahead.dangerous_rate, both.dangerous_rate, rtol=0.05)


def test_recorded_crests_tend_to_the_upcrossings_from_below():
    u = np.array([0.1, 1, 3, 5, 7.5])
    sigma = float(PAPER.palm.moments().hs) / 4
    ratio = PAPER.palm.recorded_waves(5, min_crest=u * sigma, skewness=0, atol=0, rtol=0.004).probability / np.exp(
        -(u**2) / 2
    )
    assert ratio[0] < 1
    np.testing.assert_allclose(ratio[2:], 1, atol=0.02)


def test_heights_at_rest_follow_boccotti_and_not_rayleigh():
    variance = PAPER.efth.values * np.gradient(PAPER.freq)
    omega, lags = 2 * np.pi * PAPER.freq.values, np.linspace(2, 8, 601)
    correlation = np.cos(np.outer(lags, omega)) @ variance / variance.sum()
    a, b = (
        -correlation.min(),
        abs(np.cos(omega * lags[correlation.argmin()]) @ (variance * omega**2)) / (variance @ omega**2),
    )
    h = np.array([6.0, 7])
    found = PAPER.palm.recorded_waves(min_height=h * np.sqrt(variance.sum()), skewness=0, rtol=0.004).probability
    np.testing.assert_allclose(found, (1 + b) / np.sqrt(2 * b * (1 + a)) * np.exp(-(h**2) / (4 * (1 + a))), rtol=0.025)
    assert found[-1] < 0.6 * np.exp(-49 / 8)


def test_high_waves_come_in_groups():
    found = PAPER.palm.recorded_waves(7, min_height=12, in_a_row=[1, 2, 3, 5], rtol=0.05).probability.values
    assert np.all(np.diff(found) < 0)
    assert np.all(found[1:] > 4 * found[0] ** np.array([2, 3, 5]))


@pytest.mark.parametrize("seed", range(6))
def test_against_the_plain_version(seed):
    rng = np.random.default_rng(seed)
    sea = xpalm.jonswap(4, rng.uniform(9, 13), direction=0, spreading=12) + xpalm.jonswap(
        3, 7, 2, rng.uniform(0, 360), 4
    )
    course, speed = {"relative_heading": rng.uniform(0, 360), "depth": rng.choice([15, 50, np.inf])}, rng.uniform(0, 10)
    skewness, side = rng.choice([0, 0.3]), ["both", "astern", "ahead"][seed % 3]
    keywords = {"cutoff": "1.4 rad/s", "skewness": skewness, **course}
    fast = sea.palm.encountered_waves(speed, side, 2, 1.5, 0.03, (50, 190), (15, 90), **keywords)
    box = Criteria().at_least(height=2, crest=1.5, steepness=0.03, half_length=15, wavelength=50)
    box = box.at_most(half_length=90, wavelength=190)
    plain = line_of(sea, cutoff=1.4, **course), box, speed, side
    recorded = sea.palm.recorded_waves(speed, 3, 1, (4, 30), 1 + seed % 3, **keywords)
    in_time = (
        line_of(sea, gauge_speed=speed, cutoff=1.4, **course),
        Criteria(in_a_row=1 + seed % 3).at_least(height=3, crest=1, wavelength=4).at_most(wavelength=30),
        None,
        "both",
    )
    for result, case in ((fast, plain), (recorded, in_time)):
        value, error = whole_waves.probability(*case, skewness, 2**16, seed)
        assert error < 0.1 * value
        assert result.probability == pytest.approx(
            value, abs=0.01 * value + 3.5 * np.hypot(error, float(result.probability_error))
        )


def test_heights_that_share_samples_agree_with_each_alone():
    heights, course = np.linspace(6, 10.5, 7), {"speed": 5, "heading": 60, "rtol": 0.02}
    shared = SHORT_CRESTED.palm.encountered_waves(min_height=heights, **course).probability
    alone = [SHORT_CRESTED.palm.encountered_waves(min_height=each, seed=1, **course).probability for each in heights]
    np.testing.assert_allclose(shared, alone, rtol=0.06)


def test_tuning_the_mixture_leaves_no_bias():
    runs = [float(PAPER.palm.recorded_waves(min_height=11, rtol=0.1, seed=seed).probability) for seed in range(100)]
    assert np.mean(runs) == pytest.approx(
        float(PAPER.palm.recorded_waves(min_height=11, rtol=0.004).probability), rel=0.016
    )


def test_the_cutoff_matters_little():
    """The figures of docs/cutoff.md."""
    cutoffs = [f"{omega} rad/s" for omega in (0.9, 1.25, 1.6, 2.0, 2.6, 3.4)]
    result = xpalm.jonswap(11.5, 12.25, 1).palm.encountered_waves(7, "astern", 12, cutoff=cutoffs, skewness=0)
    np.testing.assert_allclose(3600 * result.dangerous_rate, [12.2, 18.6, 19.9, 19.5, 18.5, 17.3], rtol=0.03)


def test_a_long_crested_sea_on_the_beam():
    at_rest, beam = (PAPER.palm.recorded_waves(speed, 12, relative_heading=90).dangerous_rate for speed in (0, 9))
    assert beam == pytest.approx(float(at_rest), rel=0.02)
    near = PAPER.palm.encountered_waves(9, min_height=12, relative_heading=[89.5, 90]).dangerous_rate
    assert near[1] == pytest.approx(float(near[0]), rel=0.03)


def test_the_work_limit_is_reported(monkeypatch):
    monkeypatch.setattr(pilot_runs, "MOST_BATCHES", 128)
    with pytest.warns(xpalm.PalmWarning, match="work limit"):
        assert PAPER.palm.encountered_waves(7, min_height=12).converged == 0


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"half_length": (100, 200), "wavelength": (20, 90)}, "No wave meets"),
        ({"wavelength": (90, 20)}, "lowest, highest"),
        ({"side": "port"}, "'astern', 'ahead'"),
        ({"skewness": 3}, "limit"),
    ],
)
def test_contradictions_are_refused_at_once(keywords, words, no_compute):
    with no_compute(), pytest.raises(xpalm.PalmError, match=words):
        PAPER.chunk().palm.encountered_waves(5, **keywords)
