"""The fast Rice integrals against the plain ones of `theory.rice`, on seeded random seas, depths and speeds."""

import numpy as np
import pandas as pd
import pytest
from seas import DATA, PAPER, line_of

import xpalm
from xpalm.theory import rice


def random_case(seed):
    rng = np.random.default_rng(seed)
    sea = xpalm.jonswap(4, rng.uniform(8, 13), rng.uniform(1, 6), direction=0, spreading=rng.uniform(3, 30))
    if seed % 2:
        sea = sea + xpalm.jonswap(2, rng.uniform(6, 9), direction=rng.uniform(0, 360), spreading=6)
    course = {"relative_heading": rng.uniform(-60, 60), "depth": rng.choice([12, 40, np.inf])}
    omega, speed = rng.uniform(1.1, 1.5), None if seed % 3 == 0 else rng.uniform(0, 9)
    return sea, course | {"cutoff": f"{omega} rad/s"}, speed, line_of(sea, cutoff=omega, **course)


def call(sea, name, speed, *arguments, **keywords):
    method = getattr(sea.palm, f"spatial_{name}" if speed is None else f"encountered_{name}")
    return method(*([] if speed is None else [speed]), *arguments, rtol=0.004, **keywords)


def agree(fast, replicates):
    error = replicates.std(axis=0, ddof=1) / np.sqrt(rice.REPLICATES)
    assert np.all(error < 0.03 * fast)
    np.testing.assert_array_less(np.abs(replicates.mean(axis=0) - fast), 0.012 * fast + 3.5 * error)


@pytest.mark.parametrize("seed", range(6))
def test_densities(seed):
    sea, course, speed, line = random_case(seed)
    length = 0.5 / line.rate(None)
    point = (0.55 * length, 0.4 * length, 1.4, -1.1)
    fast = call(sea, "extrema", speed, *point, **course).pdf.values
    agree(fast, rice.extrema_density(line, speed, *point, rice.Effort(6)))
    fast = call(sea, "height_length", speed, [1.5, 3, 5], 45, **course).pdf.values
    agree(fast, rice.height_length_density(line, speed, 45, np.array([1.5, 3, 5]), rice.Effort(3)))


@pytest.mark.parametrize("seed", [7, 8])
def test_probabilities_means_and_steepness(seed):
    sea, course, speed, line = random_case(seed)
    fast = sea.palm.dangerous_waves(speed, 4, 0.09, (30, 70), rtol=0.004, **course).probability.values
    agree(fast, rice.probability(line, speed, 30, 70, 4, 0.09, rice.Effort(1)))
    means = call(sea, "height_length", speed, 1, 30, **course)
    agree(np.array([1, means.mean_height, means.mean_half_length]), rice.moments(line, speed, rice.Effort(0)))
    law = call(sea, "steepness", speed, [0.04, 0.1], **course)
    agree(np.array([law.sf, law.pdf]), rice.steepness_law(line, speed, np.array([0.04, 0.1]), rice.Effort(0)))


def test_the_plain_density_meets_the_reference():
    line, table = line_of(PAPER), pd.read_csv(DATA / "extrema_pdf.csv")
    for speed, *point, expected, _ in table.values[::4]:
        found = rice.extrema_density(line, None if np.isnan(speed) else speed, *point, rice.Effort(7))
        assert found.mean() == pytest.approx(expected, rel=0.03)
