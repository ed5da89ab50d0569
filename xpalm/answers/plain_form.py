"""A result as the estimators gave it, whatever its user has converted, quantified or stacked since."""

from collections.abc import Hashable
from math import prod

import pandas as pd
import xarray as xr

from ..quantities import in_units
from ..units import dequantified, units_of

_USUAL_UNITS = {
    **dict.fromkeys(["heading", "relative_heading"], "degree"),
    **dict.fromkeys(["duration", "leg_duration", "return_period", "curve_period", "storm_period"], "s"),
    **dict.fromkeys(["probability", "probability_error", "coverage"], "1"),
    "years": "year",
}
_LEVELS = ("level", "lower", "upper", "all_waves_level", "storm_maximum")


def _usual_units(result: xr.Dataset) -> dict[Hashable, str | None]:
    """Of the variables that the words calculate with."""
    usual: dict[Hashable, str | None] = dict(_USUAL_UNITS.items())
    for name, variable in result.data_vars.items():
        if variable.attrs.get("pooling") == "risk":
            usual |= dict.fromkeys([name, f"{name}_min", f"{name}_max"], "1")
            usual[variable.attrs.get("pooling_given", "dangerous_rate")] = "1/s"
        elif str(variable.attrs.get("long_name")).startswith("share of"):
            usual[name] = "1"
        elif f"{name}_error" in result and name != "probability":
            usual[f"{name}_error"] = units_of(variable)
    if "probability_error" in result:
        usual |= dict.fromkeys(["rate", "dangerous_rate"], "1/s")
    if "counted_by" in result.attrs:
        usual |= dict.fromkeys(_LEVELS, units_of(result.get("curve", result.level)))
    return usual


def _unstacked(result: xr.Dataset) -> xr.Dataset:
    """Only where that adds no empty cases."""
    for dim in list(result.dims):
        if isinstance(index := result.indexes.get(dim), pd.MultiIndex):
            is_whole = index.is_unique and index.size == prod(map(len, index.remove_unused_levels().levels))
            result = result.unstack([dim]) if is_whole else result.reset_index(dim)
    return result


def in_plain_form(result: xr.Dataset) -> xr.Dataset:
    result = _unstacked(dequantified(result))
    changed = {
        str(name): units
        for name, units in _usual_units(result).items()
        if units and name in result.variables and units_of(result[name]) not in (None, units)
    }
    return in_units(result, **changed) if changed else result
