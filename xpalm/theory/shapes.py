"""Parametric spectra over frequency in Hz, which is the last axis. docs/seas.md gives their sources."""

import numpy as np

from .arrays import Array
from .dispersion import GRAVITY, wavenumber

USUAL_GAMMA = 3.3  # JONSWAP's peak enhancement
_NARROWEST_SAMPLED = 2000.0  # the largest s that steps of 5° still resolve


def _scaled(shape: Array, freq: Array, hs: Array) -> Array:
    return shape * (hs**2 / 16 / (shape @ np.gradient(freq))[..., None])


def _peak(freq: Array, tp: Array, gamma: Array | float, tail: Array | float, rise: Array | float = 1.25) -> Array:
    """f^−tail exp(−rise (f / fp)^−4), with JONSWAP's enhancement of the peak."""
    x = freq * tp
    enhancement = np.log(gamma) * np.exp(-0.5 * ((x - 1) / np.where(x < 1, 0.07, 0.09)) ** 2)
    return np.exp(enhancement - tail * np.log(x) - rise / x**4)


def jonswap(freq: Array, hs: Array, tp: Array, gamma: Array) -> Array:
    return _scaled(_peak(freq, tp, gamma, 5), freq, hs)


def _depth_factor(freq: Array, depth: Array) -> Array:
    kh = np.minimum(wavenumber(2 * np.pi * freq, depth) * depth, 50)
    return np.tanh(kh) ** 2 / (1 + 2 * kh / np.sinh(2 * kh))


def tma(freq: Array, hs: Array, tp: Array, gamma: Array, depth: Array) -> Array:
    """JONSWAP times Kitaigorodskii's depth factor, scaled to `hs`."""
    return _scaled(_peak(freq, tp, gamma, 5) * _depth_factor(freq, depth), freq, hs)


def torsethaugen(freq: Array, hs: Array, tp: Array) -> Array:
    """The simplified form: a wind sea and a swell, of which the one at `tp` is the primary."""
    developed = 6.6 * np.cbrt(hs)
    windy = tp <= developed
    young = np.clip((developed - tp) / (developed - 2 * np.sqrt(hs)), 0, 1)
    old = np.clip((tp - developed) / (25 - developed), 0, 1)
    share = np.where(windy, 0.7 + 0.3 * np.exp(-((young / 0.5) ** 2)), 0.6 + 0.4 * np.exp(-((old / 0.3) ** 2)))
    primary, secondary = share * hs, np.sqrt(1 - share**2) * hs
    steepness = 2 * np.pi / GRAVITY * np.where(windy, primary / tp**2, hs / developed**2)
    gamma = np.maximum(35 * steepness ** (6 / 7) * (1 + 6 * old), 1)
    second_tp = np.where(windy, developed + 2, np.maximum(6.6 * np.cbrt(secondary), 1 / freq[-1]))
    return _scaled(_peak(freq, tp, gamma, 4, 1), freq, primary) + _scaled(
        _peak(freq, second_tp, 1, 4, 1), freq, secondary
    )


def ochi_hubble(freq: Array, hs: Array, tp: Array, shape: Array) -> Array:
    """One of the two parts of the six-parameter spectrum."""
    x = freq * tp
    return _scaled(np.exp(-(4 * shape + 1) * (np.log(x) + (x**-4 - 1) / 4)), freq, hs)


def most_probable_ochi_hubble(freq: Array, hs: Array) -> Array:
    swell = ochi_hubble(freq, 0.84 * hs, 2 * np.pi / (0.7 * np.exp(-0.046 * hs)), np.array(3.0))
    wind_sea = ochi_hubble(freq, 0.54 * hs, 2 * np.pi / (1.15 * np.exp(-0.039 * hs)), 1.54 * np.exp(-0.062 * hs))
    return (swell + wind_sea) / (0.84**2 + 0.54**2)


def spreading(directions: Array, mean: Array, s: Array) -> Array:
    """cos(Δθ / 2)^2s per degree. An infinite s is shared between the two nearest directions, keeping the mean."""
    step = directions[1] - directions[0]
    turn = np.deg2rad(np.abs((directions - mean + 180) % 360 - 180))
    smooth = np.cos(turn / 2) ** (2 * np.minimum(s, _NARROWEST_SAMPLED))
    weights = np.where(s > _NARROWEST_SAMPLED, np.sin(np.maximum(np.deg2rad(step) - turn, 0)), smooth)
    return weights / (weights.sum(axis=-1, keepdims=True) * step)


PERIODS = ("tp", "tm10", "tm01", "tz")
_RELATIVE = np.geomspace(0.3, 300, 700)  # frequencies over the peak's; the tail beyond holds 1e-5 of m2


def _period_over_tp(kind: str, density: Array) -> Array:
    m = {order: (density @ _RELATIVE ** (order + 1))[..., None] for order in (-1, 0, 1, 2)}
    return {"tm10": m[-1] / m[0], "tm01": m[0] / m[1], "tz": np.sqrt(m[0] / m[2])}[kind]


def peak_period(kind: str, period: Array, gamma: Array, depth: Array | None = None) -> Array:
    """The Tp of the uncut JONSWAP, or TMA, that has this period. The arguments have a last axis of length 1."""
    if kind == "tp":
        return period
    shape = _peak(_RELATIVE, np.ones(1), gamma, 5)
    tp = period / _period_over_tp(kind, shape)
    for _ in range(0 if depth is None else 12):  # the depth factor moves the ratio but little with Tp
        tp = period / _period_over_tp(kind, shape * _depth_factor(_RELATIVE / tp, np.asarray(depth)))
    return tp


def spreading_exponent(spread: Array) -> Array:
    """The s of cos-2s that has this circular standard deviation, in degrees."""
    with np.errstate(divide="ignore"):
        return np.maximum(2 / np.deg2rad(spread) ** 2 - 1, 0)
