"""The one convention that all RAOs are brought to.

x is forward, y to port and z up, and rotations are right-handed: positive roll lifts the port side, and positive pitch
lowers the bow. At relative heading 0 the waves follow, and at 90 they come from starboard. The origin is the body's
point whose motions are given. Where the surface there is cos(ω_e t), a motion is Re(H exp(i ω_e t)), so the phase is a
lead. H is in m/m or rad/m, and for any other response in its own units per metre.
"""

import re
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

import xpalm

Array = np.ndarray[Any, np.dtype[Any]]

MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
ROTATIONS = MOTIONS[3:]
DIMS = ("speed", "relative_heading", "omega", "motion")
AXIS_UNITS = {"speed": "m/s", "relative_heading": "degree", "omega": "rad/s"}
CONVENTION = "x forward, y port, z up; relative heading 0 following and 90 from starboard; phase lead; m/m and rad/m"
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


@lru_cache(maxsize=256)
def factor(units: str, target: str, name: str) -> float:
    return float(xpalm.in_units(xr.Dataset({name: ((), 1.0, {"units": units})}), **{name: target})[name])


def quantity(given: Any, units: str, name: str) -> float:
    """A keyword's value in these units, from a number, a text such as "10 kn", or a quantity."""
    parts = re.fullmatch(rf"({NUMBER}|inf\b)\s*(.*)", str(given).strip())
    if not parts:
        raise xpalm.ArgumentError(f"{name}={given!r} is no number. Write it like '10 {units}'.")
    return float(parts[1]) * (factor(parts[2], units, name) if parts[2] else 1.0)


def as_omega(values: Array, units: str) -> Array:
    """From angular frequencies, frequencies or periods."""
    return xpalm.angular_frequency(xpalm.wavenumber(xr.DataArray(values, attrs={"units": units})))


def led_over_the_origin(rao: xr.DataArray, wave_at: tuple[float, float], depth: float) -> xr.DataArray:
    """From leads over the wave at `wave_at`, which is (x, y) from the origin.

    That wave is exp(-i k (x cos β + y sin β)) times the origin's, and so is any lead that is counted from it.
    """
    if not any(wave_at):
        return rao
    k = xr.DataArray(xpalm.wavenumber(rao.omega.values, depth), dims="omega")
    angle = xr.DataArray(np.deg2rad(rao.relative_heading.values), dims="relative_heading")
    return rao * np.exp(-1j * k * (wave_at[0] * np.cos(angle) + wave_at[1] * np.sin(angle)))
