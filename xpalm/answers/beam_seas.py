"""Which results count too few waves in beam seas, and where their beam is.

In beam seas the heading runs along the crests, so that even the steepest wave looks long and low, and lying beam-on
seems to be the safest course. No figure and no answer may leave that impression.
"""

from typing import Any

import numpy as np
import xarray as xr

from ..engine.labels import pooled_arguments

_OF_LENGTH = ("min_steepness", "wavelength_min", "wavelength_max", "half_length_min", "half_length_max")
_OF_ALL_WAVES = ("rate", "skewness", "coverage")  # no criterion has a say in these
BEAM_SECTOR = 45.0  # degrees on either side of the beam; from here on, the heading stretches a wave by over 40 %
_CLEAR_SWING = 0.1  # of the mean; a weaker second harmonic does not show where the beam is


def _has_bound(result: xr.Dataset | xr.DataArray, names: tuple[str, ...]) -> bool:
    """Along the heading. One variable does not say which estimator it is from, and a result of 0.2 has no `along`."""
    name = result.attrs.get("estimator", "encountered_waves")
    if name not in ("encountered_waves", "dangerous_waves") or result.attrs.get("along", "heading") != "heading":
        return False
    # A design level is itself a bound, and pooling drops one that varies from record to record.
    if set(names) & {result.attrs.get("criterion"), *pooled_arguments(result)}:
        return True
    bounds = (result[bound].values for bound in names if bound in result.coords)
    return {"limit", "along"} <= set(result.attrs) or any(np.any((own > 0) & np.isfinite(own)) for own in bounds)


def has_lengths_along_heading(result: xr.Dataset | xr.DataArray, variable: Any) -> bool:
    return variable not in _OF_ALL_WAVES and _has_bound(result, _OF_LENGTH)


def undercounts_beam_seas(result: xr.Dataset) -> bool:
    """A criterion on the height alone does so too, though by much less."""
    return _has_bound(result, (*_OF_LENGTH, "min_height"))


def _harmonic(values: xr.DataArray, order: int) -> complex | None:
    """Round the headings, as a share of the mean. None if they do not go evenly round, or the values lie along more."""
    turn = np.exp(1j * order * np.deg2rad(values.heading.values))
    if values.dims != ("heading",) or abs(turn.mean()) > 0.05 or not float(values.sum(skipna=False)) > 0:
        return None
    return complex(turn @ values.values / float(values.sum()))


def waves_from(result: xr.Dataset | xr.DataArray, heading: str) -> float | None:
    """In the angles of the dimension `heading`.

    Where that is not recorded, the rate tells: a ship meets the most waves head on, and is overtaken most astern.
    A pool's rate tells only of its ordinary seas, and not of its storms.
    """
    if heading == "relative_heading" or "waves_from" in result.attrs:
        return 180.0 if heading == "relative_heading" else float(result.attrs["waves_from"])
    name = str(result.attrs.get("estimator"))
    if isinstance(result, xr.DataArray) or "rate" not in result or "speed" not in result.coords:
        return None
    if "pooled_over" in result.attrs or not name.startswith(("encountered", "recorded", "overtaking", "dangerous")):
        return None
    lean = _harmonic(result.rate.squeeze().isel(speed=int(result.speed.values.argmax()), missing_dims="ignore"), 1)
    if lean is None or abs(lean) <= 0.02:
        return None
    astern = result.attrs.get("side", "both" if name == "recorded_waves" else "astern") == "astern"
    return float(np.angle(-lean if astern else lean, deg=True) % 360)


def line_of_danger(result: xr.Dataset | xr.DataArray, heading: str) -> float | None:
    """A heading of head or following seas, for the waves that count.

    In a pool those can come from elsewhere than most waves do. So the result itself is asked first: along the heading,
    it is highest on that line and lowest across it.
    """
    danger = result.get("dangerous_rate") if isinstance(result, xr.Dataset) else result
    if heading == "heading" and danger is not None:
        swing = _harmonic(danger.mean([dim for dim in danger.dims if dim != "heading"]), 2)
        if swing is not None and abs(swing) > _CLEAR_SWING:
            return float(np.angle(swing, deg=True) / 2)
    return waves_from(result, heading)
