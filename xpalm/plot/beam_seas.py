"""The warning on figures whose criterion on length or steepness is applied along the heading.

In beam seas the heading runs along the crests, so that even the steepest wave looks long and low, and lying beam-on
seems to be the safest course. No figure may leave that impression.
"""

from typing import Any

import numpy as np
import xarray as xr

_OF_LENGTH = ("min_steepness", "wavelength_min", "wavelength_max", "half_length_min", "half_length_max")
_OF_ALL_WAVES = ("rate", "skewness", "coverage")  # no criterion has a say in these
_SECTOR = 45.0  # degrees on either side of the beam; from here on, the heading stretches a wave by over 40 %
_STYLE: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.25", "hatch": "xx", "linewidth": 1}
_WHY = (
    "the heading runs along the crests,\nso waves measured along it look long and low, and too few count.\n"
    'Use encountered_waves with along="wave".'
)


def has_lengths_along_heading(result: xr.Dataset | xr.DataArray, variable: Any = None) -> bool:
    """One variable alone does not say which estimator it is from, and a result of 0.2 has no `along`."""
    name = result.attrs.get("estimator", "encountered_waves")
    if name not in ("encountered_waves", "dangerous_waves") or result.attrs.get("along", "heading") != "heading":
        return False
    bounds = (result[bound].values for bound in _OF_LENGTH if bound in result.coords)
    has_bound = any(np.any((values > 0) & np.isfinite(values)) for values in bounds)
    return variable not in _OF_ALL_WAVES and (has_bound or {"limit", "along"} <= set(result.attrs))


def waves_from(result: xr.Dataset | xr.DataArray, heading: str) -> float | None:
    """In the angles of the dimension `heading`.

    Where that is not recorded, the rate tells: a ship meets the most waves head on, and is overtaken most astern.
    """
    if heading == "relative_heading" or "waves_from" in result.attrs:
        return 180.0 if heading == "relative_heading" else float(result.attrs["waves_from"])
    name = str(result.attrs.get("estimator"))
    if isinstance(result, xr.DataArray) or "rate" not in result or "speed" not in result.coords:
        return None
    if not name.startswith(("encountered", "recorded", "overtaking", "dangerous")):
        return None
    rate = result.rate.squeeze().isel(speed=int(result.speed.values.argmax()), missing_dims="ignore")
    turn = np.exp(1j * np.deg2rad(rate.heading.values))
    if rate.ndim != 1 or abs(turn.mean()) > 0.05 or not abs(lean := turn @ rate.values) > 0.02 * float(rate.sum()):
        return None
    astern = result.attrs.get("side", "both" if name == "recorded_waves" else "astern") == "astern"
    return float(np.angle(-lean if astern else lean, deg=True) % 360)


def _sectors(direction: float | None) -> tuple[list[tuple[float, float]], str]:
    """From and to in degrees, and the words for the legend. Without a direction, any heading may be beam-on."""
    if direction is None:
        return [(0.0, 360.0)], f"Any heading may be beam-on. There {_WHY}"
    beams = ((direction - 90) % 360, (direction + 90) % 360)
    return [(beam - _SECTOR, beam + _SECTOR) for beam in beams], f"Beam seas: NOT safe. Here {_WHY}"


def hatch_on_wheel(wheel: Any, direction: float | None) -> None:
    (sectors, words), radii = _sectors(direction), wheel.get_ylim()
    for ends in sectors:
        wheel.fill_between(np.deg2rad(np.linspace(*ends, 91)), *radii, **_STYLE)
    wheel.fill([], [], label=words, **_STYLE)
    wheel.set_ylim(radii)


def hatch_on_axis(ax: Any, direction: float | None) -> None:
    """Where the headings lie along x."""
    (sectors, words), view = _sectors(direction), ax.get_xlim()
    for first, last in sectors:
        for turn in (-360, 0, 360):
            ax.axvspan(first + turn, last + turn, **_STYLE | {"edgecolor": "0.7"})
    ax.fill([], [], label=words, **_STYLE | {"edgecolor": "0.7"})
    ax.set_xlim(view)
