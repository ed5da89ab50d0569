"""Single jobs of the Rice kernel, where no adaptive loop can make up for a fault."""

import numpy as np
import pytest
from seas import PAPER

import xpalm
from xpalm.numerics.rice.cases import Cases
from xpalm.numerics.rice.channels import MASS, Channels
from xpalm.numerics.rice.rounds import Extrema, Round
from xpalm.spectra.standard import grid_of


@pytest.fixture(scope="module")
def integrator():
    sea = xpalm.Sea(PAPER.efth.values[:, None], grid_of(PAPER), heading=0.0)
    return Cases(sea, np.array(10.0), rtol=0.01, seed=0).integrator


def run(integrator, half_lengths, batches, number=0, **wanted):
    """A job's random numbers follow from its round and its half-length."""
    half_lengths = np.asarray(half_lengths, float)
    jobs = half_lengths.size
    return integrator.run(
        Round(number, np.zeros(jobs, int), half_lengths, np.full((jobs, 1), batches), np.zeros(jobs), **wanted)
    )


def test_the_stated_variance_is_that_of_the_estimates(integrator):
    """Of 800 estimates, the sample variance is good to 5 %. Without Bessel's correction the ratio would be 1.33."""
    half_lengths = np.linspace(40, 70, 20)
    rounds = [run(integrator, half_lengths, 2, number) for number in range(41)]
    values = np.array([estimate.value[:, 0, MASS] for estimate in rounds])
    stated = np.array([estimate.variance[:, 0, MASS] for estimate in rounds])
    assert np.mean(values.var(axis=0, ddof=1) / stated.mean(axis=0)) == pytest.approx(1, abs=0.16)


def test_samples_beyond_the_table_of_sobol_points_are_new_ones(integrator):
    """The table holds 128 batches, so 16 passes through it should leave a sixteenth of the variance."""
    half_lengths = np.linspace(50, 60, 8)
    extrema = Extrema(crest_distance=half_lengths / 2, height=np.full(8, 7.0), mid_level=np.zeros(8))
    once, often = (run(integrator, half_lengths, batches, extrema=extrema).variance.sum() for batches in (128, 2048))
    assert often < once / 5


@pytest.mark.parametrize("half_length", [15, 60, 130])
def test_the_densities_add_up_to_the_tails_of_the_same_samples(integrator, half_length):
    """The one comes from the difference array, and the other from the rule over the height."""
    heights = np.linspace(0, 45, 9001)
    channels = Channels(heights.size, with_tails=True)
    value = run(integrator, [half_length], 2, heights=heights[None], with_tails=True).value[0, 0]
    density = value[channels.densities]
    above = np.cumsum((density[1:] + density[:-1])[::-1])[::-1] / 2 * heights[1]
    np.testing.assert_allclose(above, value[channels.tails][:-1], atol=1e-3 * value[MASS])
    assert above[0] == pytest.approx(value[MASS], rel=1e-3)


def test_a_density_does_not_depend_on_the_other_heights_or_their_order(integrator):
    heights = np.array([9.0, 0.0, 3.0, 3.0, 1e4, 3.001, 0.02, 17.0])
    channels = Channels(heights.size, with_tails=True)
    together = run(integrator, [55], 4, heights=heights[None], with_tails=True).value[0, 0]
    alone = np.array([run(integrator, [55], 4, heights=np.array([[h]]), with_tails=True).value[0, 0] for h in heights])
    one = Channels(1, with_tails=True)
    np.testing.assert_allclose(together[channels.densities], alone[:, one.densities].ravel(), rtol=1e-9)
    np.testing.assert_allclose(together[channels.tails], alone[:, one.tails].ravel(), rtol=1e-9)


@pytest.mark.parametrize("half_length", [105, 130])
def test_long_waves_resolved_coarsely_are_still_within_rtol(integrator, half_length):
    full, coarse = (run(integrator, [half_length], 512, long_ones_coarsely=flag) for flag in (False, True))
    error = np.sqrt(full.variance + coarse.variance)[0, 0, MASS]
    assert 0 < abs(coarse.value - full.value)[0, 0, MASS] < 0.01 * full.value[0, 0, MASS] + 3 * error
