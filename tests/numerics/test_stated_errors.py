"""The stated errors of whole waves against their scatter over seeds, for each case alone."""

import numpy as np
import pytest
from seas import random_sea

import xpalm
from xpalm.numerics.sampler import main_run, mixture, mixture_adaptation, pilot_runs, trapezoidal_rule

SEEDS = 60
HEIGHTS = np.array([1, 2, 2.7, 3.3])  # of Hs; the last comes about once in a billion hours


def scatter_over_error(estimate):
    runs = [estimate(seed) for seed in range(SEEDS)]
    assert all((run.converged == 1).all() for run in runs)
    values, errors = (np.array([run[name] for run in runs]) for name in ("probability", "probability_error"))
    return values.std(axis=0, ddof=1) / np.sqrt(np.mean(errors**2, axis=0))


def asked(sea, course):
    hs = float(sea.palm.moments(cutoff=course["cutoff"], depth=course.get("depth")).hs)
    return {"min_height": hs * HEIGHTS, "rtol": 0.1, "atol": 0, "skewness": 0, **course}


@pytest.mark.parametrize(
    ("number", "along"),
    [*((number, along) for number in (1, 2, 5, 7, 9) for along in ("time", "heading")), (1, "wave")],
)
def test_random_seas(number, along):
    sea, course = random_sea(number)
    keywords = asked(sea, course) | ({} if along == "time" else {"along": along})
    method = sea.palm.recorded_waves if along == "time" else sea.palm.encountered_waves
    ratios = scatter_over_error(lambda seed: method(4, seed=seed, **keywords))
    assert np.all((ratios > 0.55) & (ratios < 1.3)), ratios


def test_a_ship_that_nearly_keeps_pace_with_shallow_water_waves():
    sea = xpalm.tma(1.5, 11, 5, direction=0, spreading=40)
    keywords = asked(sea, {"cutoff": "20 m"}) | {"min_height": [2, 4]}
    assert np.all(scatter_over_error(lambda seed: sea.palm.recorded_waves(6.5, seed=seed, **keywords)) < 1.3)


def test_the_tilt_alone_gives_the_same_answer(monkeypatch):
    sea = xpalm.jonswap(7, 10, spreading=8, cutoff="25 m")
    keywords = {"speed": 5, "relative_heading": 70, "min_height": 9, "min_crest": [0, 5.5], "rtol": 0.015}
    found = []
    for share in (0.0, 0.99):
        monkeypatch.setattr(mixture, "_first_tilt_proportion", lambda *_, share=share: share)
        monkeypatch.setattr(mixture, "_TILT_KEPT", 1.0)
        monkeypatch.setattr(mixture, "_LEAST_TILTED_IF_MANY", 0.0)
        monkeypatch.setattr(mixture_adaptation, "_MOST_TILTED", 0.99)
        found.append(sea.palm.encountered_waves(**keywords).probability)
    assert not np.array_equal(*found)
    np.testing.assert_allclose(*found, rtol=0.06)


def test_a_hopeless_case_is_given_up_early_and_says_so(monkeypatch):
    batches, sampled = [], main_run._sample

    def counted(sampler, sums, done, goal, going):
        batches.append((goal - done).sum())
        sampled(sampler, sums, done, goal, going)

    monkeypatch.setattr(main_run, "_sample", counted)
    monkeypatch.setattr(pilot_runs, "MOST_BATCHES", 2**14)
    with pytest.warns(xpalm.PalmWarning, match="work limit"):
        result = xpalm.jonswap(7, 10, cutoff="25 m").palm.recorded_waves(min_height=9, rtol=1e-4)
    assert result.converged == 0
    assert sum(batches) < 2**14 / 3


@pytest.mark.parametrize("deviation", [0.03, 0.05, 0.08])
def test_the_rule_over_directions_knows_its_error(deviation):
    for start in np.linspace(0, 1, 7, endpoint=False):
        places = (np.arange(8) + start) / 8
        values = np.exp(-0.5 * ((places - 0.5) / deviation) ** 2) / (deviation * np.sqrt(2 * np.pi))
        error, stated = (
            abs(trapezoidal_rule.node_weights(places) @ values - 1),
            trapezoidal_rule.rule_error(places, values),
        )
        assert error < 2.5 * stated
        assert stated < 1e-3 or deviation < 0.08


def test_finding_no_wave_is_not_stated_as_exact(monkeypatch):
    monkeypatch.setattr(pilot_runs, "MOST_BATCHES", 2**10)
    with pytest.warns(xpalm.PalmWarning, match="work limit"):
        result = xpalm.jonswap(6, 9, cutoff="25 m").palm.encountered_waves(5, min_height=3, wavelength=(400, 400.1))
    assert result.probability == 0 < result.probability_error


def test_short_waves_along_the_heading_in_a_beam_sea():
    """The limit on length leaves many shapes, which are all rare."""
    sea = xpalm.jonswap(5, 10, spreading=6, cutoff="25 m")
    keywords = {"relative_heading": 90, "min_height": 6, "wavelength": (60, 180), "depth": 40, "rtol": 0.1}
    assert scatter_over_error(lambda seed: sea.palm.encountered_waves(5, seed=seed, **keywords)) < 1.3
