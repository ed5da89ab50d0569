"""Synthetic records with faults and steep crests planted in them, and what becomes of each.

The tests hold the shares to bounds, and `benchmarks/quality.py` prints them for the manual.
"""

import warnings
from typing import NamedTuple

import numpy as np
import xarray as xr

import xpalm

GRAVITY = 9.80665
SPACING = 8  # peak periods between two things that are planted


class Sea(NamedTuple):
    rate: float
    hs: float
    tp: float
    clean: np.ndarray  # without the instrument's noise
    places: np.ndarray  # where to plant
    rng: np.random.Generator

    @property
    def time(self):
        return np.arange(self.clean.size) / self.rate

    def measured(self, values):
        """With noise of 0.2 % of Hs, and rounded to a thousandth of it."""
        noisy = values + self.rng.normal(0, 0.002 * self.hs, values.size)
        return np.round(noisy / self.hs, 3) * self.hs

    def count(self, values, **keywords):
        record = xr.DataArray(values, {"time": self.time}, attrs={"units": "m"})
        with warnings.catch_warnings(action="ignore", category=xpalm.PalmWarning):
            return xpalm.count_waves(record, values.size / self.rate, (None, f"{8 / self.tp} Hz"), **keywords)


def jonswap_density(freq, tp):
    ratio = freq * tp
    peak = 3.3 ** np.exp(-0.5 * ((ratio - 1) / np.where(ratio < 1, 0.07, 0.09)) ** 2)
    return ratio**-5 * np.exp(-1.25 * ratio**-4.0) * peak * (ratio < 6)


def sea(rate, seed, count=25):
    """Gaussian, with a peak period of 7 to 15 s and a random steepness. From 20 Hz on, every other is a basin's."""
    rng = np.random.default_rng([seed, round(100 * rate)])
    tp = rng.uniform(7, 15) / (7 if rate >= 20 and seed % 2 else 1)
    hs = rng.uniform(0.015, 0.04) * GRAVITY * tp**2 / (2 * np.pi)
    spacing = round(SPACING * tp * rate)
    size = (count + 1) * spacing
    amplitudes = np.sqrt(jonswap_density(np.fft.rfftfreq(size, 1 / rate)[1:], tp))
    surface = np.fft.irfft(np.append(0, amplitudes * np.exp(2j * np.pi * rng.random(amplitudes.size))), size)
    return Sea(rate, hs, tp, surface * hs / 4 / surface.std(), spacing * np.arange(1, count + 1), rng)


def extremes_near(sea, waves):
    """The highest crest and the lowest trough of the waves counted within a period of each place, in Hs."""
    near = np.abs(waves.crest_time.values - sea.time[sea.places, None]) < sea.tp
    return np.transpose([np.where(near, waves[name], 0).max(1) for name in ("crest", "height")]) / sea.hs


def is_listed(sea, waves):
    times = xpalm.suspect_waves(waves).time.to_numpy()
    return (np.abs(times - sea.time[sea.places, None]) < sea.tp).any(axis=1)


def spikes(sea, least, most):
    """Of one to three samples, up or down, of `least` to `most` Hs. Whether each is removed, and whether it is
    removed or marked as doubted. Removed means that it raises no crest and no height by a fifth of Hs.
    """
    values = sea.measured(sea.clean)
    before = extremes_near(sea, sea.count(values, checks=False))
    for place in sea.places:
        size = sea.rng.choice([-1, 1]) * sea.rng.uniform(least, most) * sea.hs
        width = sea.rng.integers(1, 4)
        values[place : place + width] += size * sea.rng.uniform(0.8, 1.2, width)
    waves = sea.count(values)
    spiked = sea.time[sea.places, None]
    touches = (waves.time.values <= spiked + 3 / sea.rate) & (spiked <= (waves.time + waves.period).values)
    is_plain = (touches & ~waves.bridged.values).any(axis=1) & ~(touches & waves.bridged.values).any(axis=1)
    removed = ~is_plain | (extremes_near(sea, waves) < before + 0.2).all(axis=1)
    return removed, removed | (touches & waves.doubted.values).any(axis=1)


def dropouts(sea, held):
    """Of up to a quarter of a period, as NaN or as a held value. Whether each is found and bridged, and whether the
    crests and heights near it are then right to a tenth of Hs.
    """
    values = sea.measured(sea.clean)
    before = extremes_near(sea, sea.count(values, checks=False))
    for place in sea.places:
        length = max(round(sea.rng.uniform(0.05, 0.25) * sea.tp * sea.rate), 1)
        values[place : place + length] = values[place - 1] if held else np.nan
    waves = sea.count(values)
    lost = sea.time[sea.places, None]
    touches = (waves.time.values <= lost + sea.tp / 4) & (lost <= (waves.time + waves.period).values)
    is_right = (np.abs(extremes_near(sea, waves) - before) < 0.1).all(axis=1)
    return (touches & waves.bridged.values).any(axis=1), is_right


def focused_crest(lag, sea):
    """A focused group with a crest of 1.25 to 1.7 Hs. Bound waves sharpen it, and it leans forward as if to break."""
    freq = np.linspace(0.5, 4, 200) / sea.tp
    weights = jonswap_density(freq, sea.tp)
    lean = sea.rng.uniform(0, 0.04) * sea.tp
    leaning = lag + lean * np.exp(-((8 * lag / sea.tp + 0.5) ** 2))
    linear = np.exp(2j * np.pi * np.outer(leaning, freq)) @ weights / weights.sum()
    sharpness = sea.rng.uniform(0.2, 0.4)
    shape = (linear / (1 - sharpness * linear)).real  # the harmonics of a Stokes wave fall off so
    return shape * (1 - sharpness) * sea.rng.uniform(1.25, 1.7) * sea.hs


def crests(sea):
    """Whether each steep focused crest is kept at its recorded height, and whether it is kept without a doubt."""
    surface = sea.clean.copy()
    reach = round(2 * sea.tp * sea.rate)
    for place in sea.places[::5]:  # more of them would change the sea
        lag = (np.arange(-reach, reach) + sea.rng.random()) / sea.rate
        share = np.exp(-((lag / sea.tp) ** 4))
        window = slice(place - reach, place + reach)
        surface[window] += share * (focused_crest(lag, sea) - 0.7 * surface[window])
    values = sea.measured(surface)
    recorded = extremes_near(sea, sea.count(values, checks=False))[::5, 0]
    waves = sea.count(values)
    kept = np.abs(extremes_near(sea, waves)[::5, 0] - recorded) < 0.01 * recorded
    return kept, kept & ~is_listed(sea, waves)[::5]


def false_alarms(sea):
    """Whether each wave of a clean record is left unmarked."""
    waves = sea.count(sea.measured(sea.clean))
    return (~waves.bridged.values & ~waves.doubted.values,)


def shares(trial, rate, seeds, *arguments):
    """For each thing that the trial tells, over these seeds."""
    outcomes = [trial(sea(rate, seed), *arguments) for seed in seeds]
    return [float(np.concatenate(own).mean()) for own in zip(*outcomes, strict=True)]
