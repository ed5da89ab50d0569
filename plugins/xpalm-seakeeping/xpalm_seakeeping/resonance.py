"""Finding a ship's resonances in its RAOs.

A resonance is a pole. An RAO H that has one is a smooth function, the exciting force, over the oscillator's

    Q(ω_e) = 1 − (ω_e / ω_n)² + 2 i ζ ω_e / ω_n,

with the frequency of encounter ω_e, the natural frequency ω_n and the share ζ of critical damping. So a resonance is
the Q that makes H Q smooth, and H Q can be interpolated where H cannot. Smooth means that any five frequencies in a
row, a *stencil*, lie on a cubic. All headings share a resonance, and the phase turns by half a circle across it.
Noise does neither, which is how it is told from one.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

import xpalm

from .convention import Array
from .cubics import misfit_weights

LEAST_DAMPING = 0.001
"""A sharper resonance is given this much, because the response grows without bound as the damping vanishes."""

_MOST_DAMPING = 0.5  # beyond this there is no peak
_MOST_RESONANCES = 2  # of one response: its own, and that of a motion that is coupled to it
_MOST_TRIES = 3
_SMOOTHER = 0.3  # of the squared misfit near it, which is the most that a resonance may leave.
_BEYOND_CHANCE = 0.01  # likewise. Noise that all headings share does not leave so little
_NEAR = 0.3  # of the natural frequency
_FEWEST_FREQUENCIES = 6
_ENOUGH_HEADINGS = 10
_FIRST_DAMPING = 0.05
_MOST_ITERATIONS = 12
_SETTLED = 1e-3  # of the resonance's width, by which its pole may still move
_ROUNDING = 1e-12  # of the squared RAO. A smaller misfit is only that of the numbers' last digits


class Resonance(NamedTuple):
    frequency: float  # rad/s
    damping: float  # share of the critical


def denominator(resonances: Iterable[Resonance], met: Array) -> Array:
    """The product of their Q, at the frequencies of encounter `met`."""
    product = np.ones(met.shape, complex)
    for frequency, damping in resonances:
        ratio = met / frequency
        product *= 1 - ratio * (ratio - 2j * damping)
    return product


def encounter_frequency(speed: float, heading: Array, omega: Array, depth: float) -> Array:
    """As (heading, frequency), for relative headings in degrees."""
    if speed == 0:
        return np.broadcast_to(omega, (heading.size, omega.size))
    return omega - speed * np.cos(np.deg2rad(heading))[:, None] * xpalm.wavenumber(omega, depth)


def _squared(values: Array) -> Array:
    return values.real**2 + values.imag**2


class _Stencils(NamedTuple):
    """Each array is (node, stencil), with the stencils of all headings in a row."""

    weights: Array  # of the misfit, times the Q of the resonances that are known
    values: Array
    met: Array

    def near(self, frequency: float) -> "_Stencils":
        """Those that reach close to a frequency of encounter. One that also reaches far from it counts for less."""
        chosen = (self.met.min(axis=0) < (1 + _NEAR) * frequency) & (self.met.max(axis=0) > (1 - _NEAR) * frequency)
        met = self.met[:, chosen]
        reach = np.maximum(np.abs(met / frequency - 1).max(axis=0), _NEAR)
        return _Stencils(self.weights[:, chosen], self.values[:, chosen] / reach**2, met)

    def without(self, resonance: Resonance) -> "_Stencils":
        return self._replace(weights=self.weights * denominator([resonance], self.met))

    def squared_misfit(self) -> Array:
        """By stencil, and scaled so that noise in H gives the same whatever the Q."""
        return _squared(np.sum(self.weights * self.values, axis=0)) / _squared(self.weights).sum(axis=0)


def _fitted(stencils: _Stencils, start: Resonance) -> Resonance | None:
    """By Sanathanan and Koerner's iteration: while its scale is held, the misfit is linear in ω_n² and 2 ζ ω_n.

    With the stencil's weights w, it is then stiffness × a + friction × b − c, where a = Σ w H, b = i Σ w H ω_e and
    c = Σ w H ω_e². Least squares gives the two. A friction below zero is noise on a very small one.
    """
    terms, met = stencils.weights * stencils.values, stencils.met
    sums = np.array([terms.sum(axis=0), 1j * (terms * met).sum(axis=0), (terms * met**2).sum(axis=0)])
    noise_gain, found = _squared(stencils.weights), start
    for _ in range(_MOST_ITERATIONS):
        size_of_q = (found.frequency**2 - met**2) ** 2 + (2 * found.damping * found.frequency * met) ** 2
        (aa, ab, ac), (_, bb, bc), _ = ((sums / (noise_gain * size_of_q).sum(axis=0)) @ sums.conj().T).real.tolist()
        if not (determinant := aa * bb - ab * ab) > 1e-14 * aa * bb:
            return None
        stiffness, friction = (ac * bb - bc * ab) / determinant, (bc * aa - ac * ab) / determinant
        if not stiffness > 0:
            return None
        earlier, frequency = found, stiffness**0.5
        found = Resonance(frequency, max(abs(friction) / (2 * frequency), LEAST_DAMPING))
        if abs(frequency / earlier.frequency - 1) + abs(found.damping - earlier.damping) < _SETTLED * found.damping:
            break
    return found if met.min() < found.frequency < met.max() and found.damping < _MOST_DAMPING else None


def _is_real(stencils: _Stencils, resonance: Resonance) -> bool:
    """It must make the RAO much smoother. One that is narrower than the grid needs more, as it adds a peak unseen."""
    near = stencils.near(resonance.frequency)
    left, before = near.without(resonance).squared_misfit().sum(), near.squared_misfit().sum()
    if not left < _SMOOTHER * before:
        return False
    straddles = (near.met[1] - resonance.frequency) * (near.met[3] - resonance.frequency) <= 0
    steps = np.abs(near.met[3] - near.met[1])[straddles] / 2
    is_resolved = steps.size > 0 and resonance.damping * resonance.frequency > steps.min()
    turns_the_phase = np.sum(near.values[0, straddles] * near.values[4, straddles].conj()).real < 0
    return bool(is_resolved or turns_the_phase or left < _BEYOND_CHANCE * before)


def find_resonances(values: Array, met: Array, omega: Array) -> tuple[Resonance, ...]:
    """Of one response at one speed, with `values` and `met` as (heading, frequency). The plainest comes first.

    Each is sought where the RAO is the least smooth, once those before it are taken out.
    """
    if omega.size < _FEWEST_FREQUENCIES:
        return ()
    some = slice(None, None, -(-len(values) // _ENOUGH_HEADINGS))
    places, weights = misfit_weights(omega)
    values, met = (own[some][:, places].reshape(-1, places.shape[1]).T for own in (values, met))
    stencils = _Stencils(np.tile(weights.T, values.shape[1] // len(weights)), values, met)

    found: list[Resonance] = []
    middle = met[len(met) // 2]
    is_untried = middle > 0
    for _ in range(_MOST_TRIES):
        misfit = stencils.squared_misfit() * is_untried
        if len(found) == _MOST_RESONANCES or not misfit.sum() > _ROUNDING * _squared(values).sum():
            break
        start = Resonance(float(middle[misfit.argmax()]), _FIRST_DAMPING)
        new = _fitted(stencils.near(start.frequency), start)
        if new and _is_real(stencils, new):
            found.append(new)
            stencils = stencils.without(new)
        else:
            is_untried &= np.abs(middle / start.frequency - 1) > _NEAR
    return tuple(found)


def natural_periods(rao: xr.DataArray) -> dict[str, float]:
    """In seconds, of heave, roll and pitch at the lowest speed, where the RAOs show them."""
    omega, slowest = rao.omega.values, rao.isel(speed=0)
    met = encounter_frequency(float(slowest.speed), rao.relative_heading.values, omega, rao.attrs.get("depth", np.inf))
    periods = {}
    for name in (name for name in ("heave", "roll", "pitch") if name in rao.motion):
        values = slowest.sel(motion=name).values
        # Of several resonances, a motion's own is where it most exceeds the surface's rise or slope.
        gain = np.abs(values) / (1 if name == "heave" else omega**2)
        peak = met.flat[gain.argmax()]
        if found := find_resonances(values, met, omega):
            periods[name] = 2 * np.pi / min(found, key=lambda one: abs(one.frequency - peak)).frequency
    return periods
