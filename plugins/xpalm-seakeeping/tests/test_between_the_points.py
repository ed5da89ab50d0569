"""Interpolation, on damped oscillators whose answers are known: it is right, or a warning names the axis."""

import numpy as np
import pytest
from oscillators import Roller
from xpalm_seakeeping.cubics import cubic_weights, weights_round_a_circle
from xpalm_seakeeping.resonance import denominator, find_resonances, natural_periods

SMOOTH = {"between_headings": "smooth"}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("step", [0.02, 0.05, 0.1])
def test_a_resonance_is_found(step, seed):
    ship = Roller.random(seed)
    error, axes = ship.trial(ship.rao(step, seed=seed), **SMOOTH)
    assert abs(error) < 0.03
    assert not axes or step == 0.1


def test_a_resonance_far_narrower_than_the_steps():
    ship = Roller(natural=0.47, damping=0.004)
    rao = ship.rao(0.045)
    assert ship.trial(rao, **SMOOTH) == (pytest.approx(0, abs=0.02), set())
    assert natural_periods(rao) == {"roll": pytest.approx(2 * np.pi / 0.47, rel=0.001)}


@pytest.mark.parametrize(("step", "noise"), [(0.3, 0), (0.02, 0.03), (0.05, 0.03), (0.1, 0.1)])
def test_too_coarse_or_noisy_is_right_or_warned_of(step, noise):
    ships = {seed: Roller.random(seed) for seed in range(6)}
    trials = [ship.trial(ship.rao(step, noise=noise, seed=seed), **SMOOTH) for seed, ship in ships.items()]
    assert all(abs(error) < 0.1 or "frequency" in axes for error, axes in trials)
    assert any(axes for _, axes in trials) or step < 0.1


@pytest.mark.parametrize("is_shared", [False, True])
def test_noise_makes_no_false_resonance(is_shared):
    omega, headings, fine = np.arange(0.1, 2, 0.05), np.arange(0, 360, 15), np.arange(0.35, 1.9, 0.0005)
    smooth = Roller(natural=50, damping=0.1).roll(0, headings[:, None], omega)
    met, to_fine = np.broadcast_to(omega, smooth.shape), cubic_weights(omega, fine)
    for seed in range(40):
        shape = omega.shape if is_shared else smooth.shape
        values = smooth * (1 + 0.2 * np.random.default_rng(seed).normal(size=shape))
        found = find_resonances(values, met, omega)
        interpolated = (values * denominator(found, met)) @ to_fine.T / denominator(found, fine)
        assert np.abs(interpolated).max() < 1.2 * np.abs(values).max()
        assert is_shared or not found


def test_between_headings_at_speed():
    ship = Roller(natural=0.5, damping=0.04)
    rao = ship.rao(0.05, heading_step=15, speeds=[6.0])
    error, axes = ship.trial(rao, 6)
    assert (error < -0.05, axes) == (True, {"heading"})
    assert ship.trial(rao, 6, **SMOOTH) == (pytest.approx(0, abs=0.02), set())
    assert "heading" in Roller(0.8, 0.2, length=60).trial(Roller(0.8, 0.2, length=60).rao(0.05, 45), **SMOOTH)[1]


def test_a_resonance_stays_at_one_frequency_of_encounter():
    ship = Roller(natural=0.8, damping=0.05)
    assert ship.trial(ship.rao(0.05, speeds=[0.0, 10]), 5, 135, **SMOOTH) == (pytest.approx(0, abs=0.02), {"speed"})
    assert ship.trial(ship.rao(0.05, speeds=[0.0, 5, 10]), 7, 135, **SMOOTH) == (pytest.approx(0, abs=0.02), set())


def test_cubics_are_exact_and_do_not_swing_on_uneven_nodes():
    nodes, at = np.array([0.1, 0.3, 0.45, 0.7, 1, 1.2]), np.linspace(0.3, 1, 29)
    np.testing.assert_allclose(cubic_weights(nodes, at) @ nodes**3, at**3, atol=1e-12)
    assert np.abs(cubic_weights(np.array([1, 1.01, 5, 5.01]), np.linspace(0, 6, 61))).max() <= 1
    angles, between = np.arange(0, 360, 30.0), np.arange(0, 360, 2.5)
    found = weights_round_a_circle(angles, between, is_straight=False) @ np.cos(np.deg2rad(angles))
    np.testing.assert_allclose(found, np.cos(np.deg2rad(between)), atol=0.002)
