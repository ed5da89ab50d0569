"""Differences within the errors are not ranked."""

import numpy as np
import xarray as xr

from xpalm.answers.ranking import ranked


def ends(values, errors):
    ranking = ranked(xr.DataArray(np.array(values, float)), xr.DataArray(np.array(errors, float)))
    found = (np.flatnonzero(end.alike).tolist() for end in (ranking.high, ranking.low))
    return tuple(found) if ranking.is_told_apart else None


def test_those_that_cannot_be_told_from_an_end_share_it():
    assert ends([10, 9.9, 5, 1.05, 1], [0.1] * 5) == ([0, 1], [3, 4])
    assert ends([10, 9.9, 5, 1.05, 1], [0.001] * 5) == ([0], [4])
    assert ends([10, np.nan, 1], [0.1, np.nan, 0.1]) == ([0], [2])


def test_round_off_is_no_difference_and_infinity_is_one():
    assert ends([1, 1 + 1e-9], [0, 0]) is None
    assert ends([np.inf, 1, 2], [0, 0, 0]) == ([0], [1])
    assert ranked(xr.DataArray([np.nan] * 2), xr.DataArray(0)) is None


def test_a_wild_estimate_is_never_the_safest_but_may_be_the_worst():
    assert ends([10, 1, 0.5], [0.1, 0.1, 20]) == ([0], [1])
    assert ends([10, 1, 30], [0.1, 0.1, 30]) == ([0, 2], [1])


def test_noise_alone_is_seldom_ranked_however_many_courses_there_are():
    rng = np.random.default_rng(0)
    for courses in (2, 24, 312):
        trials = [ends(1 + 0.05 * rng.standard_normal(courses), [0.05] * courses) for _ in range(200)]
        assert sum(trial is not None for trial in trials) < 20
