"""The lot among a pool's records: no bias and an honest error, however poor the guess."""

from dataclasses import replace

import numpy as np
import pytest
from seas import along_time

import xpalm
from xpalm.builtin.common import ACCURACY, DURATION, danger_outputs, with_risk

HS = along_time(np.random.default_rng(0).uniform(1, 8, 1500))
SEAS = xpalm.jonswap(HS, 11, freq=np.linspace(0.05, 0.25, 8))


def rayleigh(sea, **_):
    return {"probability": np.exp(-2 * (10 / sea.hs) ** 2), "rate": 0.1 + 0 * sea.hs}


def estimator_for(truth, drawn, guess=rayleigh):
    """Its records are known exactly, but for noise as large as the pool allows, up to a third of their value."""

    def function(sea, duration, rtol, seed, allotment=None):
        value, error = truth(sea.hs) * rayleigh(sea)["probability"], 0 * sea.hs
        if allotment:
            drawn.append(allotment.wanted.sum())
            error = np.fmin(np.sqrt(allotment.allowance * value), value / 3)
            noise = [np.random.default_rng(int(own)).normal() for own in allotment.seeds[allotment.wanted]]
            value[allotment.wanted] += error[allotment.wanted] * noise
            value, error = value * allotment.wanted, error * allotment.wanted
        found = {"probability": value, "probability_error": error, "converged": 1 + 0 * value, "rate": 0.1 + 0 * value}
        return with_risk(found, duration)

    outputs = danger_outputs("all") | {"rate": xpalm.Output("1/s", "rate", "time", depends=())}
    declared = xpalm.estimator(arguments={"duration": DURATION, **ACCURACY}, outputs=outputs, cases_per_task=4096)
    return replace(declared(function), guess=guess)


@pytest.mark.parametrize(
    ("truth", "most_drawn"),
    [(lambda hs: 0.5 + 0.4 * np.sin(9 * hs), 1500 / 3), (lambda hs: np.where(hs < 4.5, 1, 1e-3), 1500)],
    ids=["a fair guess", "the danger is where the guess is low"],
)
def test_no_bias_and_an_honest_error(truth, most_drawn):
    drawn = []
    estimator = estimator_for(truth, drawn)
    exact = float(xpalm.long_term(estimator(SEAS), "time").probability)
    runs = [estimator(SEAS, rtol=0.1, seed=seed, pool="time") for seed in range(40)]
    values, errors = (np.array([run[name] for run in runs]) for name in ("probability", "probability_error"))
    assert max(drawn) <= most_drawn
    assert values.mean() == pytest.approx(exact, abs=3 * values.std() / np.sqrt(values.size))
    assert 0.7 < values.std(ddof=1) / np.sqrt(np.mean(errors**2)) < 1.3
    assert np.mean([run.converged for run in runs]) > 0.9


def test_a_guess_that_misses_many_records_is_found_out():
    def blind_in_part(sea, **_):
        return rayleigh(sea) | {"probability": np.where(np.sin(9 * sea.hs) > 0, 1, 1e-30)}

    estimator = estimator_for(lambda hs: 0.5 * np.exp(2 * (10 / hs) ** 2), [], blind_in_part)
    with pytest.warns(xpalm.PalmWarning, match="less accurate"):
        assert estimator(SEAS.isel(time=HS.values > 3), rtol=0.05, pool="time").converged == 0
