"""What a ship does in a wave of unit amplitude: its RAOs, and what follows from them at a point on it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

import xpalm

from .convention import MOTIONS, Array
from .interpolation import AT_A_POINT, HEADINGS, Interpolator, Ship

ROTATIONS = MOTIONS[3:]


class Setup(NamedTuple):
    """The ship's speed, a point on it, and the sea's depth, in SI."""

    speed: float
    x: float
    y: float
    z: float
    depth: float


def parts_of(name: str, setup: Setup) -> dict[str, float]:
    """The RAOs that a response is made of, each with its lever."""
    if name == "lateral_acceleration":
        levers = {"sway": 1, "yaw": setup.x, "roll": -setup.z}
        return {
            motion: lever for motion, lever in levers.items() if lever or motion == "roll"
        }  # gravity needs the roll
    levers = {"heave": 1, "roll": setup.y, "pitch": -setup.x} if name in AT_A_POINT else {name: 1}
    return {motion: lever for motion, lever in levers.items() if lever}


class Transfers:
    """Its arrays are (angle, frequency). The ship stands still in waves shorter than its RAOs', and follows longer."""

    def __init__(self, ship: Ship, setup: Setup, omega: Array) -> None:
        self._ship, self._setup, self._omega = ship, setup, omega
        self._interpolated = Interpolator(ship, setup.speed, omega)
        self._k = xpalm.wavenumber(self._omega, setup.depth)
        self._angle = np.deg2rad(HEADINGS)[:, None]
        self.is_outside = (omega < ship.omega[0]) | (omega > ship.omega[-1])
        self._held: dict[str, Array] = {}

    @cached_property
    def squared_encounter_frequency(self) -> Array:
        return np.square(self._omega - self._k * self._setup.speed * np.cos(self._angle))

    def held(self, name: str) -> Array:
        """One of the RAOs, with its last value in all shorter waves."""
        if name not in self._held:
            self._held[name] = self._interpolated(name)
            if name in ROTATIONS:  # in longer waves they go with the slope
                self._held[name] *= np.minimum(self._k / xpalm.wavenumber(self._ship.omega[0], self._setup.depth), 1)
        return self._held[name]

    def _of_the_hull(self, levers: dict[str, float]) -> Array:
        is_within = self._omega <= self._ship.omega[-1]
        return sum(self.held(motion) * (lever * is_within) for motion, lever in levers.items())  # type: ignore[return-value]

    def __call__(self, name: str) -> Array:
        is_an_rao = name in self._ship.names
        movement = self._of_the_hull({name: 1} if is_an_rao else parts_of(name, self._setup))
        if is_an_rao:
            return movement
        if name == "relative_motion":
            travelled = self._setup.x * np.cos(self._angle) + self._setup.y * np.sin(self._angle)
            return np.exp(-1j * self._k * (travelled if travelled.any() else 0)) - movement
        acceleration = -self.squared_encounter_frequency * movement
        if name == "lateral_acceleration":  # an accelerometer that is tilted reads a part of gravity
            return acceleration + self._of_the_hull({"roll": xpalm.GRAVITY})
        return acceleration
