"""The long-wave limit, which shows whether RAOs are read in the right convention.

In waves much longer than itself a free body moves as the water does. With the wavenumber k, the depth h and the
relative heading β:

    heave = 1    surge = -i cos β / tanh kh    sway = -i sin β / tanh kh    pitch = i k cos β    roll = -i k sin β

Each motion is fitted to its limit over all headings, which gives a ratio that should be 1. A right file can miss that:
a mooring holds the surge, and the roll of a ship or the pitch of a semisubmersible may be near or past resonance even
in long waves. But then the ratio changes with the frequency. A wrong sign or unit gives one that is wrong and steady,
and only that is refused. What is neither confirmed nor refused is reported as unchecked.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import xarray as xr

import xpalm

from .convention import Array
from .found import Aspect, depth_text

# The bounds were set on a container ship, a supply vessel, a tanker, an FPSO, a bulk carrier and a semisubmersible,
# each cut off at every one of its frequencies.
_LONG = 0.25  # the rms by which |heave| may miss 1 in a long wave
_SPAN = 1.25  # steadiness is judged from the lowest frequency up to this multiple of it
_STEADY = 0.3  # the most drift of a ratio that is held against a file
_SETTLING = 0.6  # the most drift of a ratio whose sign speaks for a file
_NEAR_ONE = (0.75, 1.2)  # ratios that confirm a scale. A long hull smooths the slope, so the lower bound is the wider.
_OF_ORDER_ONE = (0.4, 2.5)  # ratios whose sign means something
_AT_THE_LIMIT = 0.05  # a ratio so near to 1 counts whatever its drift, as the next frequency may be far off
_GROSS = 10.0  # only a sharp resonance, which drifts far more than `_GROSS_DRIFT`, makes a rotation so large
_GROSS_DRIFT = 0.5
_LEAST_SLOPE = 0.2  # a semisubmersible past its resonance keeps about half of the slope
_IN_PHASE = np.pi / 4  # rad
_STILL = 0.5  # m/m, a heave that is clearly not that of a long wave
# A heave's phase shows where the wave is counted. These are what it may be out by in a right file.
_OFFSET_SLACK = 2.0  # m, for a hull that is not the same fore and aft
_OFFSET_PER_SPEED = 1.0  # s, as damping turns the phase with the frequency of encounter
_PHASE_ROUNDING = 0.01  # rad, for phases in whole degrees


class Ratio(NamedTuple):
    """A motion over its limit, in the longest wave.

    Near the limit it goes as r(ω) = r(0) + c ω². `drift` estimates |c ω² / r| from the next frequencies.
    """

    value: complex
    drift: float
    grows: bool = False  # with the frequency, as it does below a resonance and never just past one

    def is_within(self, bounds: tuple[float, float]) -> bool:
        return bounds[0] <= abs(self.value) <= bounds[1]

    @property
    def turn(self) -> float:
        return float(abs(np.angle(self.value)))

    @property
    def is_steady(self) -> bool:
        return self.drift <= _STEADY

    @property
    def is_one(self) -> bool:
        return self.turn < _IN_PHASE and self.is_within(_NEAR_ONE)

    @property
    def is_forward(self) -> bool:
        is_settling = self.is_within(_OF_ORDER_ONE) and self.drift <= _SETTLING
        is_below_resonance = self.grows and abs(self.value) >= _NEAR_ONE[0]
        return self.turn < _IN_PHASE and (is_settling or is_below_resonance or abs(self.value - 1) < _AT_THE_LIMIT)

    @property
    def is_backward(self) -> bool:
        return self.turn > np.pi / 2 and abs(self.value) >= _OF_ORDER_ONE[0]

    @property
    def is_turned(self) -> bool:
        return self.is_steady and self.turn > _IN_PHASE and abs(self.value) >= _NEAR_ONE[0]

    def __str__(self) -> str:
        if _IN_PHASE < self.turn < np.pi - _IN_PHASE:
            return f"{abs(self.value):.3g} (turned by {np.angle(self.value, deg=True):.0f}°)"
        return f"{np.copysign(abs(self.value), self.value.real):.3g}"


_ABSENT = Ratio(0j, np.inf)


@dataclass
class Outcome:
    """`seen` says what the longest waves show, and `fault` why that cannot be right."""

    seen: str
    is_made: bool = False
    confirmed: set[Aspect] = field(default_factory=set)
    fault: str | None = None
    wave_at: tuple[float, float] | None = None  # where the phases seem to count from, if not from the origin


def _heave_misses(heave: Array) -> Array:
    """For each frequency, the rms over the headings of |heave| - 1. `heave` is (heading, frequency)."""
    return np.sqrt(np.mean((np.abs(heave) - 1) ** 2, axis=0))


def _phase_plane(heave: Array, angle: Array) -> Array:
    """The (c, a, b) with which the heave's phase is c + a cos β + b sin β, at one frequency."""
    terms = np.stack([np.ones_like(angle), np.cos(angle), np.sin(angle)], axis=1)
    return np.linalg.lstsq(terms, np.unwrap(np.angle(heave)), rcond=None)[0]


def _ratios(slowest: xr.DataArray, depth: float) -> dict[str, Ratio]:
    """Of the motions that there are. `slowest` is (heading, frequency, motion)."""
    count = int(np.searchsorted(slowest.omega.values, _SPAN * slowest.omega.values[0])) + 1
    longest = slowest.isel(omega=slice(count))
    omega, angle = longest.omega.values, np.deg2rad(longest.relative_heading.values)
    k = xpalm.wavenumber(omega, depth)
    cos, sin, orbit = np.cos(angle)[:, None], np.sin(angle)[:, None], 1 / np.tanh(k * depth)
    limits = {
        "heave": np.ones_like(cos * k),
        "pitch": 1j * k * cos,
        "roll": -1j * k * sin,
        "surge": -1j * orbit * cos,
        "sway": -1j * orbit * sin,
    }

    # Phases that count from another point are a fault of their own, which must not blur the ratios.
    _, along, across = np.transpose([_phase_plane(own, angle) for own in longest.sel(motion="heave").values.T])
    recentred = np.exp(-1j * (along * cos + across * sin))

    # A far frequency says little of the slope at the first, so its distance is not counted in full.
    steps = np.minimum((omega[1:] / omega[0]) ** 2 - 1, 1)
    is_far_enough = steps >= steps[-1] / 4  # nearer ones would magnify the file's rounding
    ratios = {}
    for name in (name for name in limits if name in longest.motion.values):
        limit = limits[name]
        fitted = np.sum(limit.conj() * recentred * longest.sel(motion=name).values, 0) / np.sum(abs(limit) ** 2, 0)
        drifts = np.abs(fitted[1:] / fitted[0] - 1) / steps if fitted[0] else np.full(steps.size, np.inf)
        ratios[name] = Ratio(complex(fitted[0]), float(drifts[is_far_enough].max()), abs(fitted[1]) > abs(fitted[0]))
    return ratios


def _depth_shown(slowest: xr.DataArray, in_deep_water: dict[str, Ratio]) -> float | None:
    """In shallow water the orbits and the slope are 1 / tanh kh times those in deep water, which gives h.

    That factor falls with the frequency, so the right depth steadies a ratio and a wrong unit does not.
    """
    if abs(in_deep_water.get("pitch", in_deep_water.get("roll", _ABSENT)).value) <= _NEAR_ONE[1]:
        return None
    deep_wavenumber = float(xpalm.wavenumber(float(slowest.omega[0])))
    for name in ("sway", "surge", "pitch", "roll"):
        ratio = in_deep_water.get(name, _ABSENT)
        if (excess := abs(ratio.value)) > _NEAR_ONE[1]:
            depth = float(np.arctanh(1 / excess) / (excess * deep_wavenumber))
            if _ratios(slowest, depth)[name].drift < ratio.drift / 2:
                return depth
    return None


def _wrong_sign(ratios: dict[str, Ratio]) -> str | None:
    surge, sway, roll, pitch = (ratios.get(name, _ABSENT) for name in ("surge", "sway", "roll", "pitch"))
    if not ratios["heave"].is_steady:
        return None
    if ratios["heave"].is_turned:
        return "So z does not point as it is read (axes), or the phases do not count from the wave's crest."

    # Past its resonance a spar leans as a vertical line of water does, against the slope. Its surge still follows.
    may_be_a_spar = surge.is_forward and not roll.is_one
    is_along_wrong = surge.is_turned or (pitch.is_turned and not may_be_a_spar)
    is_across_wrong = sway.is_turned or (roll.is_turned and not sway.is_forward and not may_be_a_spar)
    if "sway" not in ratios and roll.is_turned and pitch.is_one:
        is_across_wrong = True
    if is_along_wrong and is_across_wrong:
        return "So the phase counts the other way, or the axes or both heading_zero and heading_90 are not as read."
    if is_along_wrong:
        return "So the zero of the headings (heading_zero), the phase or the axes are not as they are read."
    if is_across_wrong:
        return "So the side of the headings (heading_90), the phase or the axes are not as they are read."
    return None


def _wrong_scale(ratios: dict[str, Ratio], doppler: float) -> str | None:
    """`doppler` is k U / ω, the share by which the speed changes the frequency that the ship feels."""
    name = "pitch" if "pitch" in ratios else "roll"
    ratio = ratios.get(name, _ABSENT)
    if ratio.is_backward:  # past a resonance, where it may have any size
        return None
    # Strip theory gives a tender ship up to 1.6 times the slope in roll, however long the wave.
    most = _NEAR_ONE[1] if name == "pitch" else _OF_ORDER_ONE[1]
    is_steady = ratios["heave"].is_steady and ratio.is_steady
    is_off = is_steady and not ratio.is_within((_LEAST_SLOPE, most * np.exp(2 * ratio.drift) * (1 + doppler)))
    is_gross = abs(ratio.value) > _GROSS and ratio.drift <= _GROSS_DRIFT  # shallow water has been allowed for
    if is_off or is_gross:
        return (
            "So the units of rotation (rotation_units, ulen), those of the frequencies (iperio) or the depth are not "
            "as they are read."
        )
    return None


def _confirmed(ratios: dict[str, Ratio]) -> set[Aspect]:
    surge, sway, roll, pitch = (ratios.get(name, _ABSENT) for name in ("surge", "sway", "roll", "pitch"))
    if not ratios["heave"].is_forward:
        return set()
    is_heave_settled = ratios["heave"].drift <= _SETTLING or abs(ratios["heave"].value - 1) < _AT_THE_LIMIT
    # A rotation against the slope may be past its resonance, or may count the other way round.
    shown = {
        Aspect.HEAVE: True,
        Aspect.ALONG: (pitch.is_forward and not surge.is_backward) or (surge.is_forward and not pitch.is_turned),
        Aspect.ACROSS: (roll.is_forward and not sway.is_backward) or (sway.is_forward and not roll.is_turned),
        Aspect.SLOPE: is_heave_settled and (pitch.is_one or ("pitch" not in ratios and roll.is_one)),
    }
    return {aspect for aspect, is_shown in shown.items() if is_shown}


def _wave_elsewhere(slowest: xr.DataArray, depth: float) -> tuple[float, float] | None:
    """As a lead over the wave at (x, y), a long wave's heave is exp(i k (x cos β + y sin β))."""
    heave, k = slowest.sel(motion="heave").values, xpalm.wavenumber(slowest.omega.values, depth)
    misses = _heave_misses(heave)
    is_long = np.logical_and.accumulate(misses <= _LONG)
    # The longest waves hardly turn the phase, and in shorter ones the hull turns it too.
    blur = np.where(is_long, (_PHASE_ROUNDING + np.maximum.accumulate(misses)) / k, np.inf)
    best = int(blur.argmin())
    _, x, y = _phase_plane(heave[:, best], np.deg2rad(slowest.relative_heading.values)) / k[best]
    slack = _OFFSET_SLACK + _OFFSET_PER_SPEED * abs(float(slowest.speed)) + blur[best]
    return (round(float(x), 1) + 0, round(float(y), 1) + 0) if np.hypot(x, y) > slack else None


def _without_long_waves(heave: Array, omega: Array) -> Outcome:
    sizes = np.abs(heave).mean(axis=0)
    seen = f"no wave is long for this body, whose heave is {sizes[0]:.2g} m/m at the lowest {omega[0]:.3g} rad/s"
    if sizes[0] < _STILL and np.all(_heave_misses(heave)[-2:] < _LONG / 2):
        return Outcome(
            f"the heave is {sizes[0]:.2g} m/m at the lowest frequency and {sizes[-1]:.2g} at the highest",
            fault="So periods are read as frequencies, or the reverse. Check iperio, or the units of that column.",
        )
    return Outcome(seen)


def examine(rao: xr.DataArray, depth: float | None) -> Outcome:
    """At the lowest speed of RAOs that are in order, with headings all round. `depth` is None if it is not known."""
    if "heave" not in rao.motion.values:
        return Outcome("there is no heave to show which waves are long")
    slowest = rao.isel(speed=int(np.abs(rao.speed.values).argmin()))
    heave, omega = slowest.sel(motion="heave").values, slowest.omega.values
    if _heave_misses(heave)[0] > _LONG:
        return _without_long_waves(heave, omega)

    water = "deep water, assumed" if depth is None else depth_text(depth)
    taken = np.inf if depth is None else depth
    ratios = _ratios(slowest, taken)
    if depth is None and (shown := _depth_shown(slowest, ratios)):
        water, taken = f"about {shown:.2g} m of water, as they suggest", shown
        ratios = _ratios(slowest, taken)

    forms = {"heave": "heave is {} times the wave", "pitch": "pitch {} times the slope"}
    parts = [forms.get(name, name + " {}").format(ratio) for name, ratio in ratios.items()]
    outcome = Outcome(f"at {omega[0]:.3g} rad/s in {water}, {', '.join(parts)}", True, _confirmed(ratios))
    doppler = float(xpalm.wavenumber(omega[0], taken)) * abs(float(slowest.speed)) / omega[0]
    outcome.fault = _wrong_sign(ratios) or _wrong_scale(ratios, doppler)
    if depth is None and np.isfinite(taken) and not any(ratios.get(name, _ABSENT).is_one for name in ("surge", "sway")):
        outcome.confirmed.discard(Aspect.SLOPE)  # the depth was fitted to the slope itself
    if Aspect.HEAVE in outcome.confirmed:
        outcome.wave_at = _wave_elsewhere(slowest, taken)
        outcome.confirmed |= set() if outcome.wave_at else {Aspect.ORIGIN}
    return outcome


def aspects_that_matter(rao: xr.DataArray) -> set[Aspect]:
    """Those whose misreading would change these RAOs' motions."""
    motions = set(rao.motion.values)
    matter = {
        Aspect.HEAVE: "heave" in motions,
        Aspect.ALONG: bool(motions - {"heave"}) or not np.allclose(rao.values, rao.values[:, :1].real),
        Aspect.ACROSS: bool(motions & {"sway", "roll", "yaw"}),
        Aspect.SLOPE: bool(motions & {"roll", "pitch", "yaw"}),
        Aspect.ORIGIN: "heave" in motions,
    }
    return {aspect for aspect, matters in matter.items() if matters}
