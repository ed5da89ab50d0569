"""The question that a result answers: which waves count, on what course, and in what sea."""

import re
from collections.abc import Hashable

import numpy as np
import xarray as xr

from ..builtin.criteria import in_words
from ..engine.binding import BY_DEFAULT
from ..engine.labels import ARGUMENT, POOLED_ARGUMENTS, pooled_arguments, source_of_table
from ..registry import estimator_of
from ..spectra.forecast_axes import member_label
from ..theory.shapes import PERIODS
from .beam_seas import undercounts_beam_seas
from .phrases import after_a_number, capital, counted, minute, position
from .places import CHOICES, extent, joined, label, name_of, texts

AT_REST = "at rest"
_OF_ONE_SEA = ("site", "station", "file", "hs", *PERIODS, "gamma", "shape", "direction", "spread", "spreading")
_WAVES = {
    "encountered_waves": "Waves",
    "recorded_waves": "Recorded waves",
    "dangerous_waves": "Overtaking waves (nearest extrema)",
}
_NOT_CRITERIA = ("speed", "heading", "relative_heading", "depth", "cutoff", "duration", "in_a_row", "input_skewness")


def _amount(coordinate: xr.DataArray) -> str:
    value, units = float(coordinate), coordinate.attrs.get("units", "1")
    value, units = (3600 * value, "per hour") if units == "1/s" else (value, units)
    return f"{value:.4g}" + after_a_number(units)


def _criteria(given: dict[str, xr.DataArray], in_full: bool) -> list[str]:
    parts = []
    for name, value in given.items():
        stem, end = name[:-4], given.get(f"{name[:-4]}_max")
        if name.endswith("_min") and end is not None and float(end) < np.inf:
            parts.append(f"{stem.replace('_', '-')} {f'{float(value):.4g} to' if value else 'under'} {_amount(end)}")
        elif name.endswith("_min") and value:
            parts.append(f"{stem.replace('_', '-')} over {_amount(value)}")
        elif name.endswith("_max") and f"{stem}_min" not in given and float(value) < np.inf:
            parts.append(f"{stem.replace('_', '-')} under {_amount(value)}")
        elif value and name not in _NOT_CRITERIA and not name.endswith(("_min", "_max")):
            # "max roll" does not say that it bounds a standard deviation.
            called = value.attrs["long_name"] if in_full and name.startswith("max_") else name.replace("_", " ")
            parts.append((in_words(name) or "").format(_amount(value)) or f"{called} {_amount(value)}")
    return parts + [f"{int(given[name])} in a row" for name in ["in_a_row"] if given.get(name, 1) > 1]


def _tables_given(result: xr.Dataset) -> dict[str, str]:
    """Where each came from, without its digest."""
    estimator = estimator_of(result)
    names = estimator.tables if estimator else ["limit"]
    return {name: source_of_table(result, name) for name in names if name in result.attrs}


def _listed_arguments(result: xr.Dataset) -> list[Hashable]:
    """Those with several values, apart from the course and the points of a distribution."""
    estimator = estimator_of(result)
    declared = estimator.arguments if estimator else {}
    return [
        dim
        for dim in result.dims
        if ARGUMENT in result[dim].attrs
        and dim not in _NOT_CRITERIA
        and not getattr(declared.get(str(dim)), "points", False)
    ]


def criteria_in_words(result: xr.Dataset, in_full: bool = False) -> list[str]:
    """The arguments that have one value, and a ship's own limit."""
    given = {
        str(name): own
        for name, own in result.squeeze().coords.items()
        if not own.ndim and own.dtype.kind == "f" and "long_name" in own.attrs
        if ARGUMENT in own.attrs or str(name).startswith(("min_", "half_length"))
    }
    criteria = _criteria(given, in_full)
    if "limit" in result.attrs and counts_waves(result):
        criteria.append(f"over the limit ({_tables_given(result)['limit']})")
    return criteria


def counts_waves(result: xr.Dataset) -> bool:
    return result.attrs.get("estimator") in _WAVES


def is_surely_without(result: xr.Dataset, argument: str) -> bool:
    """Pooling drops one that varies, and the pools of earlier releases do not say which they dropped."""
    if "pooled_over" in result.attrs and POOLED_ARGUMENTS not in result.attrs:
        return False
    return argument not in [*pooled_arguments(result), *(own.attrs.get(ARGUMENT) for own in result.coords.values())]


def varying_criteria(result: xr.Dataset) -> list[str]:
    """Those that change from record to record, whether or not the records are pooled."""
    names = [
        own.attrs[ARGUMENT]
        for name, own in result.coords.items()
        if ARGUMENT in own.attrs and own.dims not in ((), (name,))
    ]
    return [name for name in (*names, *pooled_arguments(result)) if name not in (*_NOT_CRITERIA, "skewness")]


def has_a_criterion(result: xr.Dataset) -> bool:
    return bool(criteria_in_words(result) or _listed_arguments(result) or varying_criteria(result))


def what_counts(result: xr.Dataset, in_full: bool = False) -> str:
    """Such as "Waves over 10 m high, each along its own direction". `in_full` adds what a figure has on its axes."""
    attrs, name = result.attrs, str(result.attrs.get("estimator", ""))
    subject = _WAVES.get(name, name.replace("_", " ").capitalize() + ":")
    subject += f" from {attrs['side']}" if attrs.get("side", "both") != "both" else ""
    criteria = [extent(result[dim]) for dim in _listed_arguments(result.squeeze()) if in_full]
    criteria = [*filter(None, [str(attrs.get("response", "")).replace("_", " ")]), *criteria]
    criteria += criteria_in_words(result, in_full)
    criteria += [f"with a varying {name_of(name)}" for name in varying_criteria(result.squeeze())]
    if name == "recorded_waves" and in_full:
        subject, criteria = "Waves", [*criteria, "as a wave gauge would record them"]
    elif attrs.get("along") == "wave":
        criteria.append("each along its own direction")
    elif undercounts_beam_seas(result):
        criteria.append("measured along the heading" + ", so too few count in beam seas" * (not in_full))
    return f"{subject} {', '.join(criteria)}".strip(": ")


def _varying(labels: xr.DataArray) -> str:
    """Of a speed or a heading that changes from record to record. A voyage does not keep the user's units."""
    known = labels.values[~np.isnan(labels.values)]
    ends = [known.min(), known.max()] if known.size else []
    words = texts(xr.DataArray(ends, name=labels.name, attrs={"units": labels.attrs.get("units", "1")}))
    if labels.name != "speed" and len(set(words)) > 1:
        return f"changing {name_of(labels.name)}s"
    return " to ".join(dict.fromkeys(words))


def has_no_heading(result: xr.Dataset) -> bool:
    """The user gave none, so it is for following seas."""
    return "relative_heading" in result.coords and BY_DEFAULT in result.relative_heading.attrs


def course_in_words(result: xr.Dataset) -> str:
    """Such as "head seas (180°) at 12 kn". Empty if the result has no ship in it."""
    is_a_voyage = "leg" in result.dims
    if "speed" not in result.coords and has_no_heading(result):
        return ""
    parts: dict[Hashable, str] = {}
    for name in (name for name in CHOICES if name in result.coords and result[name].dtype.kind in "fiuM"):
        labels = result[name]
        if labels.dims in ((), (name,)):
            parts[name] = extent(labels)
        elif name == "speed" or (name != "departure" and not is_a_voyage):
            parts[name] = _varying(labels)
    is_at_rest = "speed" in result.coords and not result.speed.values.any()
    if is_at_rest and result.attrs.get("estimator") == "recorded_waves" and not set(CHOICES) & set(result.dims):
        return AT_REST  # a gauge that stands still has no heading
    return joined(parts)


def _times(result: xr.Dataset) -> str | None:
    if "pooled_period" in result.attrs or "time" not in result.coords or result.time.dtype.kind != "M":
        return result.attrs.get("pooled_period")
    times = result.time.values.ravel()
    return " to ".join(dict.fromkeys(map(minute, (np.nanmin(times), np.nanmax(times))))) + " UTC"


def which_sea(result: xr.Dataset) -> str:
    """The one site, member or sea of a list that was chosen, or that is all the file has."""
    single = {str(name): own for name, own in result.coords.items() if not own.ndim and own.notnull()}
    single = {name: own for name, own in single.items() if ARGUMENT not in own.attrs}
    words = [label(own) for name, own in single.items() if re.sub("^(input|swell)_", "", name) in _OF_ONE_SEA]
    for lat, lon in (("lat", "lon"), ("latitude", "longitude")):
        words += [position(float(single[lat]), float(single[lon]))] if {lat, lon} <= set(single) else []
    if (member := str(member_label(result))) in single:
        words.append(f"member {single[member].item()} alone")
    return ", ".join(words)


def sea_in_words(result: xr.Dataset) -> str:
    """Empty if the result does not say."""
    files = str(result.attrs.get("source_files", "")).split(", ")
    source = f"{files[0]} and {counted(len(files) - 1, 'more file')}" if len(files) > 2 else " and ".join(files)
    times = None if "leg" in result.dims else _times(result)
    return ", ".join(filter(None, [source, which_sea(result), times, result.attrs.get("sea")]))


def _route(legs: xr.Dataset) -> str:
    """By the middles of its first and last legs, which is all that the result knows of its ends."""
    if "leg" not in legs.dims or not {"lat", "lon"} <= set(legs.coords):
        return ""
    ends = [
        legs[["lat", "lon"]].isel({**dict.fromkeys(legs.dims, 0), "leg": end}, missing_dims="ignore") for end in (0, -1)
    ]
    return "That with the middles of its first and last legs at {} and {}".format(
        *(position(float(end.lat), float(end.lon)) for end in ends)
    )


def _settings(result: xr.Dataset) -> str:
    words = [f"cutoff {result.attrs['cutoff']}"] if result.attrs.get("cutoff", "none") != "none" else []
    words += [
        label(result[name]) for name in ("depth", "input_skewness") if name in result.coords and not result[name].ndim
    ]
    words += [f"{name} {result.attrs[name]:g}" for name in ("rtol", "seed") if name in result.attrs]
    return ", ".join([str(result.attrs.get("estimator")), *words]).replace("depth inf m", "deep water")


def parts_of_the_question(result: xr.Dataset) -> dict[str, str]:
    """By name. Those that do not apply are left out."""
    parts = {
        "What counts": what_counts(result, in_full=True),
        "Route": result.attrs.get("route") or _route(result),
        "Ship": course_in_words(result),
        **{name.upper() if name == "rao" else capital(name): own for name, own in _tables_given(result).items()},
        "Sea": sea_in_words(result),
        "Method": _settings(result),
    }
    return {name: text for name, text in parts.items() if text}


def in_one_sentence(parts: dict[str, str]) -> str:
    return " ".join(
        f"{parts[name]}." if name == "What counts" else f"{name}: {parts[name]}."
        for name in ("What counts", "Ship", "Sea")
        if name in parts
    )
