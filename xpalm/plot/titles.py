"""A result in words: which waves count, and in what sea."""

import textwrap

import numpy as np
import xarray as xr

from ..builtin.criteria import in_words
from .beam_seas import undercounts_beam_seas
from .labelling import pretty_units

_WAVES = {
    "encountered_waves": "Waves",
    "recorded_waves": "Recorded waves",
    "dangerous_waves": "Overtaking waves (nearest extrema)",
}
_NOT_CRITERIA = ("speed", "heading", "relative_heading", "depth", "cutoff", "duration", "in_a_row", "input_skewness")


def _amount(coordinate: xr.DataArray) -> str:
    value, units = float(coordinate), coordinate.attrs.get("units", "1")
    value, units = (3600 * value, "per hour") if units == "1/s" else (value, units)
    return f"{value:.4g}" + {"1": "", "degree": "°"}.get(units, f" {pretty_units(units)}")


def _criteria(given: dict[str, xr.DataArray]) -> list[str]:
    parts = []
    for name, value in given.items():
        stem, end = name[:-4], given.get(f"{name[:-4]}_max")
        if name.endswith("_min") and end is not None and float(end) < np.inf:
            parts.append(f"{stem.replace('_', '-')} {f'{float(value):.4g} to' if value else 'under'} {_amount(end)}")
        elif name.endswith("_min") and value:
            parts.append(f"{stem.replace('_', '-')} over {_amount(value)}")
        elif value and name not in _NOT_CRITERIA and not name.endswith(("_min", "_max")):
            words = in_words(name) or name.replace("_", " ") + " {}"
            parts.append(words.format(_amount(value)))
    return parts + [f"{int(given[name])} in a row" for name in ["in_a_row"] if given.get(name, 1) > 1]


def title(result: xr.Dataset, width: int = 72) -> str:
    attrs, result = result.attrs, result.squeeze()
    given = {
        str(n): c for n, c in result.coords.items() if not c.ndim and c.dtype.kind == "f" and "long_name" in c.attrs
    }
    given = {n: c for n, c in given.items() if "xpalm_argument" in c.attrs or n.startswith(("min_", "half_length"))}
    name = str(attrs.get("estimator", ""))
    waves = _WAVES.get(name, name.replace("_", " ").capitalize() + ":") + f" from {attrs.get('side')}" * (
        attrs.get("side", "both") != "both"
    )
    when = (
        np.datetime_as_string(result.time.values, "m")
        if "time" in result.coords and result.time.dtype.kind == "M"
        else None
    )
    sea = [attrs.get("pooled_period"), when if isinstance(when, str) else None, attrs.get("sea")]
    sea += [f"cutoff {attrs['cutoff']}"] if attrs.get("cutoff", "none") != "none" else []
    if "coverage" in result and (usable := float(result.coverage.min())) < 0.995:
        sea.append(f"{usable:.0%} of the records usable")
    criteria = _criteria(given)
    if "limit" in attrs and name in _WAVES:  # without its digest
        criteria.append(f"over the limit ({attrs['limit'].rpartition(' (')[0]})")
    if attrs.get("along") == "wave":
        criteria.append("each along its own direction")
    elif undercounts_beam_seas(result):
        criteria.append("measured along the heading, so too few count in beam seas")
    lines = f"{waves} {', '.join(criteria)}".strip(": "), ", ".join(filter(None, sea))
    return "\n".join(textwrap.fill(line, width) for line in lines if line)
