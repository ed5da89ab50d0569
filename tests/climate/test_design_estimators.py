"""Design levels of any estimator: criteria of any size and kind, and costly ones against every record."""

from functools import cache

import numpy as np
import pytest
import xarray as xr
from climates import CLIMATES, CRESTS, costly, rice, spectra, with_rate
from scipy.signal import lfilter

import xpalm
from xpalm.climate.design import series
from xpalm.climate.design.counter import Counter
from xpalm.climate.design.question import Question
from xpalm.climate.design.sites import Site

PERIODS = ["1 year", "50 year"]
LINES = ["level", "lower", "all_waves_level"]
HS = CLIMATES["Weibull"].heights(8, seed=3)
SEAS = spectra(HS)


@cache
def crests():
    return xpalm.design_level(SEAS, CRESTS, "level", PERIODS)


def wandering(seed):
    """A standard normal series that changes within a day or so."""
    return lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], np.random.default_rng(seed).normal(size=HS.size))


def counted(function, asked):
    """Notes how many records it is asked about."""

    def noting(sea, **arguments):
        asked.append(sea.lambda00.size)
        return function(sea, **arguments)

    return noting


def test_every_wave_is_counted_as_return_level_counts_them():
    pooled = CRESTS(SEAS, np.arange(6, 16, 0.25), pool="time")
    np.testing.assert_allclose(crests().all_waves_level, xpalm.return_level(pooled, "level", PERIODS), rtol=5e-4)


@pytest.mark.parametrize("is_costly", [False, True])
@pytest.mark.parametrize(
    ("to_crest", "sign"),
    [
        (lambda level: level / 1e9, "non-negative"),
        (lambda level: level * 1e6, "positive"),
        (lambda level: np.maximum(level - 1000, 0), "non-negative"),
        (lambda level: np.maximum(level + 9, 0), "any"),
        (lambda level: level, "any"),  # whose formula falls again below 0
    ],
    ids=["huge", "tiny", "above a datum", "negative", "sign not declared"],
)
def test_levels_of_any_size_and_datum_are_found(to_crest, sign, is_costly):
    estimator = with_rate(lambda sea, level: rice(sea, to_crest(level)), sign=sign)
    found = xpalm.design_level(SEAS, costly(estimator) if is_costly else estimator, "level", PERIODS)
    for name in LINES:
        np.testing.assert_allclose(to_crest(found[name].values), crests()[name], rtol=0.004)


def test_a_rate_that_ends_at_a_cliff_gives_the_levels_of_hs():
    found = xpalm.design_level(SEAS, with_rate(lambda sea, level: 0.1 * (sea.hs > level)), "level", "1 year")
    peaks = np.sort(HS.reshape(-1, 56).max(axis=1))[::-1]
    np.testing.assert_allclose(found.storm_maximum[:20], peaks[:20], rtol=0.01)
    assert peaks[10] < found.level < peaks[5]


def resonant(natural):
    def rate(sea, level):
        tuning = (sea.omega_edges[1:] + sea.omega_edges[:-1]) / 2 / natural
        variance = sea.variance.sum(axis=-1) @ (tuning**2 / ((1 - tuning**2) ** 2 + (0.1 * tuning) ** 2))
        return natural / (2 * np.pi) * np.exp(-(level**2) / (2 * variance))

    return rate


@pytest.mark.filterwarnings("ignore::xpalm.PalmWarning")
@pytest.mark.parametrize(
    "rate",
    [
        resonant(0.3),
        resonant(1.2),
        lambda sea, level: rice(sea, np.sqrt(level)),
        lambda sea, level: rice(sea, level * sea.lambda00 / sea.lambda02),
        lambda sea, level: rice(sea, np.hypot(level, 5)),
    ],
    ids=["long swell", "short waves", "squared", "steepness", "few waves at all"],
)
def test_a_costly_estimator_is_asked_about_few_records_and_gives_the_same(rate):
    seas, asked = spectra(HS, np.clip(9 * np.exp(0.25 * wandering(0)), np.maximum(5, 3 * HS**0.5), 20)), []
    whole = xpalm.design_level(seas, with_rate(rate), "level", PERIODS)
    screened = xpalm.design_level(seas, costly(with_rate(counted(rate, asked))), "level", PERIODS)
    xr.testing.assert_allclose(screened[LINES], whole[LINES], rtol=0.01)
    assert sum(asked) < 0.05 * HS.size


def test_calm_records_add_nothing_to_the_cost():
    hourly, asked = np.interp(np.arange(3 * HS.size) / 3, np.arange(HS.size), HS), [[], []]
    for seas, own in zip((SEAS, spectra(hourly, step=3600)), asked, strict=True):
        xpalm.design_level(seas, costly(with_rate(counted(rice, own))), "level", PERIODS)
    assert sum(asked[1]) < 1.3 * sum(asked[0]) < 200


def test_an_estimator_that_is_slow_without_saying_so_is_found_out(monkeypatch):
    asked = []
    monkeypatch.setattr(series.time, "perf_counter", lambda: 0.03 * sum(asked))  # as if a record took 30 ms
    found = xpalm.design_level(SEAS, with_rate(counted(rice, asked)), "level", PERIODS)
    xr.testing.assert_allclose(found[LINES], crests()[LINES], rtol=0.003)
    assert sum(asked) < 500


@pytest.mark.filterwarnings("ignore::xpalm.PalmWarning")
@pytest.mark.parametrize("is_costly", [False, True])
def test_the_storms_are_the_responses_own(is_costly):
    """Hs never changes, and an argument along time makes the storms."""
    estimator = with_rate(lambda sea, level, gain: rice(sea, level / gain), gain=xpalm.Argument("1"))
    steady = spectra(np.full(HS.size, 4.0), tz=9.0)
    gain = xr.DataArray(HS / 4, {"time": steady.time})
    found = xpalm.design_level(steady, costly(estimator) if is_costly else estimator, "level", PERIODS, gain=gain)
    expected = xpalm.design_level(spectra(HS, tz=9.0), CRESTS, "level", PERIODS)
    xr.testing.assert_allclose(found[LINES], expected[LINES], rtol=0.01)


def test_a_pause_of_the_machine_does_not_make_an_estimator_slow(monkeypatch):
    asked = []
    monkeypatch.setattr(series.time, "perf_counter", lambda: 60.0 * (32 in asked))
    xpalm.design_level(SEAS, with_rate(counted(rice, asked)), "level", PERIODS)
    assert sum(asked) > HS.size


def test_sampled_crests_are_rices():
    found = xpalm.design_level(SEAS, "recorded_waves", "min_crest", PERIODS, skewness=0)
    for name in LINES:
        np.testing.assert_allclose(found[name], crests()[name], rtol=0.007)
    assert (found.level.units, found.estimator, found.criterion) == ("m", "recorded_waves", "min_crest")


def test_nothing_below_zero_is_not_taken_for_nothing_above_it():
    seas = SEAS.palm.standardize()
    question, _ = Question.of(with_rate(rice, sign="any"), "level", {}).posed(seas)
    counter, worst = Counter(Site(seas, {}, ["time"], print), question), np.array([HS.argmax()])
    counter.negligible = 1e-4
    counter.at(worst, np.array([-64.0, 64]))
    expected = 3 * 3600 * rice(seas.isel(time=worst[0]).palm.moments(), 8.0).item()
    np.testing.assert_allclose(counter.at(worst, np.array([8.0, 65])).ravel(), [expected, 0])


def test_noise_far_in_the_tail_is_no_rise():
    noisy = with_rate(lambda sea, level: np.where(rice(sea, level) < 1e-6, 5 * (level % 2 < 1), 1) * rice(sea, level))
    np.testing.assert_allclose(xpalm.design_level(SEAS, noisy, "level", "1 year").level, crests().level[0], rtol=0.01)


def test_a_rate_in_other_units():
    outputs = {"dangerous_rate": xpalm.Output("1/h", "rate", "time")}
    hourly = xpalm.estimator(arguments={"level": xpalm.Argument("ft")}, outputs=outputs, name="hourly")(
        lambda sea, level: {"dangerous_rate": 3600 * rice(sea, 0.3048 * level)}
    )
    found = xpalm.design_level(SEAS, hourly, "level", PERIODS)
    assert found.level.units == "ft"
    np.testing.assert_allclose(0.3048 * found.level, crests().level, rtol=0.002)


@pytest.mark.parametrize(
    ("estimator", "criterion", "arguments", "words"),
    [
        (with_rate(lambda sea, level: 0.1 - rice(sea, level) / 2), "level", {}, "rises with it"),
        (with_rate(lambda sea, level: rice(sea, 0 * level)), "level", {}, "does not fall"),
        (with_rate(lambda sea, level: 0 * rice(sea, level)), "level", {}, "0 at every level"),
        (with_rate(lambda sea, level: np.nan * rice(sea, level)), "level", {}, "NaN for every"),
        (with_rate(lambda sea, level: 1e-6 * rice(sea, level)), "level", {}, "too few storms"),
        ("recorded_waves", "speed", {}, "describes the ship"),
        ("recorded_waves", "duration", {}, "does not fall"),
        ("recorded_waves", "period", {}, "pair"),
        ("recorded_waves", "height", {}, "Use min_height or min_crest"),
        ("recorded_waves", "min_height", {"min_height": 5}, "Leave its value out"),
        ("recorded_waves", "min_height", {"pool": "time"}, "Leave pool out"),
        ("recorded_waves", "min_height", {"sped": 5}, "It takes speed"),
        ("moments", "hs", {}, "no `dangerous_rate`"),
        ("record_waves", "min_height", {}, "there are: .*recorded_waves"),
    ],
)
def test_what_is_no_criterion_is_refused(estimator, criterion, arguments, words):
    with pytest.raises(xpalm.ArgumentError, match=words):
        xpalm.design_level(SEAS, estimator, criterion, PERIODS, **arguments)


def test_an_estimator_that_fails_in_the_worst_seas_says_so():
    failing = with_rate(lambda sea, level: np.where(sea.hs > 8, np.nan, rice(sea, level)))
    with pytest.warns(xpalm.PalmWarning, match=f"NaN for some sea states, with Hs up to {HS.max():.3g} m"):
        xpalm.design_level(SEAS, failing, "level", "1 year")


@pytest.mark.filterwarnings("error::xpalm.PalmWarning")
def test_an_unconverged_rate_is_no_higher_than_one_below_it():
    def wild(sea, level):
        is_wild = (rice(sea, level) < 1e-10) & (rice(sea, level) > 1e-14) & (sea.hs > 5)
        return {"dangerous_rate": np.where(is_wild, 1e-3, rice(sea, level)), "converged": ~is_wild}

    outputs = {"dangerous_rate": xpalm.Output("1/s", "rate", "time"), "converged": xpalm.Output("1", "done", "all")}
    estimator = xpalm.estimator(arguments={"level": xpalm.Argument("m", sign="positive")}, outputs=outputs)(wild)
    found = xpalm.design_level(SEAS, costly(estimator), "level", PERIODS)
    xr.testing.assert_allclose(found[LINES], crests()[LINES], rtol=0.005)


def test_rates_that_have_not_converged_are_told():
    outputs = {"dangerous_rate": xpalm.Output("1/s", "rate", "time"), "converged": xpalm.Output("1", "done", "all")}
    rough = xpalm.estimator(arguments={"level": xpalm.Argument("m")}, outputs=outputs, name="rough")(
        lambda sea, level: {"dangerous_rate": rice(sea, level), "converged": level + 0 * sea.hs < 9}
    )
    with pytest.warns(xpalm.PalmWarning, match="have not converged"):
        xpalm.design_level(SEAS, rough, "level", "1 year")
