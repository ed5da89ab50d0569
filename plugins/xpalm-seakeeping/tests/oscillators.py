"""Synthetic ships that are damped oscillators, so that their responses are known exactly.

The tests hold the interpolation to them, and `benchmarks/interpolation.py` prints its figures for the manual.
"""

import warnings
from typing import NamedTuple

import numpy as np
import xarray as xr
from xpalm_seakeeping import open_rao

import xpalm

BANDS = np.arange(0.25, 1.8, 0.025)  # rad/s, of the seas
HS, SPREADING = 4.0, 8


def density(omega, tp):
    """Pierson and Moskowitz's, in m² s / rad."""
    ratio = omega * tp / (2 * np.pi)
    return 5 / 16 * HS**2 / omega * ratio**-4 * np.exp(-1.25 * ratio**-4.0)


def lobe(turn):
    return np.cos(turn / 2) ** (2 * SPREADING)


def sea(tp):
    """From the north."""
    directions = np.arange(0, 360, 10.0)
    shares = lobe(np.deg2rad(directions)) / lobe(np.deg2rad(directions)).sum() / 10
    efth = 2 * np.pi * density(BANDS, tp)[:, None] * shares
    return xr.Dataset(
        {"efth": (("freq", "dir"), efth, {"units": "m2 s degree-1"})}, {"freq": BANDS / (2 * np.pi), "dir": directions}
    )


class Roller(NamedTuple):
    """Its roll is the waves' slope, fading in short waves, through one resonance whose damping grows with frequency."""

    natural: float
    damping: float
    length: float = 30.0
    tp: float = 10.0  # of the sea that it meets

    @classmethod
    def random(cls, seed):
        rng = np.random.default_rng(seed)
        return cls(
            rng.uniform(0.4, 0.9), np.exp(rng.uniform(*np.log([0.005, 0.2]))), rng.uniform(10, 50), rng.uniform(7, 14)
        )

    def roll(self, speed, heading, omega):
        k, angle = omega**2 / xpalm.GRAVITY, np.deg2rad(heading)
        ratio = (omega - k * speed * np.cos(angle)) / self.natural
        force = -1j * k * np.sin(angle) * np.exp(-((self.length * k * np.cos(angle)) ** 2) - 8 * k + 4j * k)
        return force / (1 - ratio**2 + 2j * self.damping * ratio * (0.7 + 0.3 * np.abs(ratio)))

    def rao(self, step, heading_step=10, speeds=(0.0,), noise=0.0, seed=0):
        """`noise` is a share of each value."""
        rng = np.random.default_rng(seed)
        omega, headings = np.arange(0.1 + step * rng.random(), 2.2, step), np.arange(0, 181, heading_step)
        values = self.roll(*np.meshgrid(speeds, headings, omega, indexing="ij"))
        values *= 1 + noise * (rng.normal(size=values.shape) + 1j * rng.normal(size=values.shape))
        coords = {"speed": list(speeds), "relative_heading": headings, "omega": omega, "motion": ["roll"]}
        return open_rao(xr.DataArray(values[..., None], coords, attrs={"convention": "the plugin's"}))

    def exact(self, speed, relative_heading):
        """The roll's deviation in degrees, by a plain sum on a fine grid."""
        omega, turn = np.arange(BANDS[0] - 0.0125, BANDS[-1] + 0.0125, 0.001), np.arange(-180, 180, 2.0)[:, None]
        shares = lobe(np.deg2rad(turn)) / lobe(np.deg2rad(turn)).sum()
        squares = np.abs(self.roll(speed, relative_heading + turn, omega)) ** 2
        return np.rad2deg(np.sqrt(np.sum(squares * shares * density(omega, self.tp)) * 0.001))

    def trial(self, rao, speed=0.0, relative_heading=90, **keywords):
        """The error as a share, and the axes that warnings name."""
        with warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always")
            found = sea(self.tp).palm.ship_response(rao, speed, "roll", relative_heading=relative_heading, **keywords)
        said = " ".join(str(warning.message) for warning in seen)
        axes = {axis for axis in ("frequency", "heading", "speed") if f"interpolated in {axis}" in said}
        return float(found.deviation) / self.exact(speed, relative_heading) - 1, axes
