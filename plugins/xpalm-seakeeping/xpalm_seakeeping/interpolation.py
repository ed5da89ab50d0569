"""RAOs between their points. The resonances are taken out, the smooth rest is interpolated, and they are put back.

A resonance stays at one frequency of encounter, so this serves between speeds as between frequencies. It serves between
headings too, if the user asks for them to be smooth. Otherwise those are joined by straight lines, as is customary.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import xarray as xr

import xpalm

from .convention import Array
from .cubics import cubic_weights, weights_round_a_circle
from .resonance import LEAST_DAMPING, Resonance, denominator, encounter_frequency, find_resonances

AT_A_POINT = ("vertical_acceleration", "relative_motion", "lateral_acceleration")
ANGLES = 144  # round the circle, at which RAOs are evaluated
HEADINGS = np.arange(ANGLES) * 360 / ANGLES
SPEED_SLACK = 0.01  # m/s, for speeds that a file has rounded
_SAME_RESONANCE = 0.15  # the share by which a natural frequency may change from one speed to the next


def as_in_the_raos(name: str) -> str:
    """RAOs may hold a response with the name of one that is worked out for a point. That is another point's."""
    return f"the RAOs' own {name}" if name in AT_A_POINT else name


@dataclass(frozen=True)
class Ship:
    """RAOs that can be the key of a cache, and the points of them that are used.

    Leaving some points out, or joining the speeds in another way, shows how much an answer rests on interpolation.
    """

    values: Array = field(compare=False)  # (speed, heading, frequency, response)
    digest: int
    names: tuple[str, ...]
    speeds: tuple[float, ...]
    headings: tuple[float, ...]
    omega: tuple[float, ...]
    depth: float
    frequencies_used: tuple[int, ...]
    has_smooth_headings: bool
    heading_stride: int = 1
    speed_left_out: int | None = None
    joins_moduli: bool = False

    @classmethod
    def of(cls, rao: xr.DataArray, between_headings: str) -> "Ship":
        values, labels = rao.values, (tuple(rao[dim].values.tolist()) for dim in ("motion", *rao.dims[:3]))
        names, speeds, headings, omega = labels
        names = tuple(map(as_in_the_raos, names))
        depth = float(rao.attrs.get("depth", np.inf))
        every_frequency, is_smooth = tuple(range(len(omega))), between_headings == "smooth"
        return cls(values, hash(values.tobytes()), names, speeds, headings, omega, depth, every_frequency, is_smooth)

    @property
    def whole(self) -> "Ship":
        """The one key under which resonances are kept: they depend on the frequencies used, and on nothing else."""
        return replace(self, has_smooth_headings=True, heading_stride=1, speed_left_out=None, joins_moduli=False)

    def speeds_round(self, speed: float) -> dict[int, float]:
        """The places of the speeds that are interpolated between, with their weights."""
        places = [place for place in range(len(self.speeds)) if place != self.speed_left_out]
        known = np.take(self.speeds, places)
        if (misses := np.abs(known - speed)).min() <= SPEED_SLACK:
            return {places[misses.argmin()]: 1.0}
        weights = cubic_weights(known, np.array([speed]))[0]
        return {place: float(weight) for place, weight in zip(places, weights, strict=True) if weight}


def _points(ship: Ship, name: str, place: int) -> tuple[Array, Array, Array, Array]:
    """Those that are used at one speed: headings, frequencies, and as (heading, frequency) the RAO and ω_e."""
    used, some = list(ship.frequencies_used), slice(None, None, ship.heading_stride)
    headings, omega = np.array(ship.headings)[some], np.take(ship.omega, used)
    values = ship.values[place, some, :, ship.names.index(name)][:, used]
    return headings, omega, values, encounter_frequency(ship.speeds[place], headings, omega, ship.depth)


@lru_cache(maxsize=1024)
def _resonances(ship: Ship, name: str, place: int) -> tuple[Resonance, ...]:
    _, omega, values, met = _points(ship, name, place)
    found = find_resonances(values, met, omega)
    if len(omega) < len(ship.omega):  # where the RAOs do not show the damping, the answer must be seen to rest on that
        found = tuple(one._replace(damping=2 * LEAST_DAMPING) if one.damping == LEAST_DAMPING else one for one in found)
    return found


def resonances(ship: Ship, name: str, place: int) -> tuple[Resonance, ...]:
    """Of one response, at the speed with this place."""
    return _resonances(ship.whole, name, place)


def _nearest_alike(resonance: Resonance, others: tuple[Resonance, ...]) -> Resonance | None:
    alike = [one for one in others if abs(one.frequency / resonance.frequency - 1) < _SAME_RESONANCE]
    return min(alike, key=lambda one: abs(one.frequency - resonance.frequency), default=None)


def _followed(ship: Ship, name: str, speed: float) -> tuple[list[Resonance], dict[int, list[Resonance]]]:
    """The resonances that the speeds on both sides have: at this speed, and at each that it is interpolated between."""
    places = list(ship.speeds_round(speed))
    below = max(place for place in places if ship.speeds[place] < speed)
    above = min(place for place in places if ship.speeds[place] > speed)
    part = (speed - ship.speeds[below]) / (ship.speeds[above] - ship.speeds[below])
    here: list[Resonance] = []
    there: dict[int, list[Resonance]] = {place: [] for place in places}
    for slower in resonances(ship, name, below):
        if faster := _nearest_alike(slower, resonances(ship, name, above)):
            here.append(Resonance(*((1 - part) * np.array(slower) + part * np.array(faster))))
            for place in places:
                nearer = slower if place <= below else faster
                there[place].append(_nearest_alike(nearer, resonances(ship, name, place)) or nearer)
    return here, there


def _applied(weights: Array, values: Array) -> Array:
    """Real weights times complex values, with their real and imaginary parts side by side, which is faster."""
    return (weights @ np.ascontiguousarray(values).view(float)).view(complex)


class Interpolator:
    """At one speed and some frequencies. Beyond the RAOs' frequencies, their end values hold.

    It goes between the frequencies first, then between the speeds, and last between the headings.
    """

    def __init__(self, ship: Ship, speed: float, omega: Array) -> None:
        nodes = np.take(ship.omega, ship.frequencies_used)
        self._ship, self._speed, self._omega = ship, speed, np.clip(omega, nodes[0], nodes[-1])
        self._headings = np.array(ship.headings)[:: ship.heading_stride]
        self._to_frequencies = cubic_weights(nodes, self._omega)
        self._to_speed = ship.speeds_round(speed)
        self._to_angles = weights_round_a_circle(self._headings, HEADINGS, is_straight=not ship.has_smooth_headings)
        self._k = xpalm.wavenumber(self._omega, ship.depth)

    def _q(self, found: Sequence[Resonance], speed: float, headings: Array) -> Array:
        """As (heading, frequency), or to broadcast so."""
        met = self._omega - speed * np.cos(np.deg2rad(headings))[:, None] * self._k if speed and found else self._omega
        return denominator(found, met)

    def _between_frequencies(self, name: str, place: int) -> Array:
        """As (heading, frequency), at the speed with this place."""
        _, _, values, met = _points(self._ship, name, place)
        found = resonances(self._ship, name, place)
        smooth = _applied(self._to_frequencies, (values * denominator(found, met)).T).T
        return smooth / self._q(found, self._ship.speeds[place], self._headings)

    def _between_speeds(self, name: str) -> tuple[Array, Sequence[Resonance]]:
        """As (heading, frequency), and the resonances that it has."""
        known = {place: self._between_frequencies(name, place) for place in self._to_speed}
        if len(known) == 1:
            place, values = known.popitem()
            return values, resonances(self._ship, name, place)
        here, there = _followed(self._ship, name, self._speed)
        if self._ship.joins_moduli:
            moduli = sum(weight * np.abs(known[place]) for place, weight in self._to_speed.items())
            plain = sum(weight * known[place] for place, weight in self._to_speed.items())
            return moduli * np.exp(1j * np.angle(plain)), here
        smooth = sum(
            weight * known[place] * self._q(there[place], self._ship.speeds[place], self._headings)
            for place, weight in self._to_speed.items()
        )
        return smooth / self._q(here, self._speed, self._headings), here

    def __call__(self, name: str) -> Array:
        """One response's RAO, as (angle, frequency) at the `HEADINGS`."""
        values, found = self._between_speeds(name)
        if not (self._ship.has_smooth_headings and found and self._speed):
            return _applied(self._to_angles, values)
        smooth = _applied(self._to_angles, values * self._q(found, self._speed, self._headings))
        return smooth / self._q(found, self._speed, HEADINGS)
