"""Where in a result something is, in words: its speed and heading, its departure, its site or its sea."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import xarray as xr

from ..builtin.criteria import in_words
from ..engine.binding import GIVEN_UNITS
from ..theory.arrays import Array
from ..units import conversion_factor
from .phrases import HOUR, after_a_number, exposure, listed, minute, position, pretty_units

HEADINGS = ("heading", "relative_heading")
CHOICES = (*HEADINGS, "departure", "speed")  # what a master can choose, in the order in which it is said
Place = Mapping[Hashable, int]

_SYMBOLS = ("hs", "tp", "tz", "tm01", "tm10")
_SEAS = ("following", "quartering", "beam", "bow", "head")  # 45° apart
_WIDEST_STEP = 45.001  # degrees between two headings that say something of those between them
_MOST_RUNS = 4  # of neighbouring labels, in one phrase
_MOST_GROUPS = 2  # of speeds that have the same headings or departures


def speed_units(speed: xr.DataArray) -> tuple[str, float]:
    """The units that the speeds were given in, or else knots, and the factor to them."""
    own = speed.attrs.get("units", "m/s")
    shown = own if own != "m/s" else speed.attrs.get(GIVEN_UNITS, "kn")
    factor = conversion_factor(own, shown, "speed")
    common = (
        name for name in ("kn", "m/s", "km/h", "mph") if np.isclose(conversion_factor(own, name, "speed"), factor)
    )
    return next(common, shown), factor


def name_of(dim: Hashable) -> str:
    words = str(dim).removeprefix("input_").split("_")
    return " ".join(word.capitalize() if word in _SYMBOLS else word for word in words)


def units_shown(labels: xr.DataArray) -> tuple[str, float]:
    """And the factor to them."""
    units = labels.attrs.get("units", "1")
    if labels.name == "speed":
        return speed_units(labels)
    return ("per hour", HOUR) if units == "1/s" else (pretty_units(units), 1.0)


def texts(labels: xr.DataArray) -> list[str]:
    """Each label as it is shown, with its units."""
    values = labels.values.ravel()
    if values.dtype.kind == "M":
        return [minute(time) for time in values]
    if values.dtype.kind == "m":
        return [f"{hours:g} h" for hours in values / np.timedelta64(1, "h")]
    if values.dtype.kind not in "fiu":
        return [label.decode(errors="replace") if isinstance(label, bytes) else str(label) for label in values]
    units, factor = units_shown(labels)
    if labels.name == "heading":
        return [f"{round(float(angle) % 360, 1):03g}°" for angle in values]
    if labels.name == "duration" and units == "s":
        return [exposure(seconds) for seconds in values]
    if values.dtype.kind in "iu" and factor == 1:  # a station's number must keep all its figures
        return [f"{value}{after_a_number(units)}" for value in values]
    figures = 3 if labels.name == "speed" else 6
    return [f"{value * factor:.{figures}g}{after_a_number(units)}" for value in values]


def _from_to(first: str, last: str) -> str:
    """With units that are a word only once: "4 to 12 kn"."""
    number, _, units = first.partition(" ")
    return f"{number if units and last.endswith(f' {units}') and ':' not in units else first} to {last}"


def _is_of_angles(labels: xr.DataArray) -> bool:
    return labels.name in HEADINGS and labels.dtype.kind in "fiu"


def _clockwise(labels: xr.DataArray) -> tuple[Array, Array]:
    """The places of the distinct headings, from the one after the widest gap; and the gap after each, in degrees."""
    angles, order = np.unique(np.round(labels.values % 360, 6) % 360, return_index=True)
    gaps = np.diff(angles, append=angles[0] + 360)
    first = 0 if gaps[-1] > gaps.max() - 1e-3 else int(gaps.argmax()) + 1
    return np.roll(order, -first), np.roll(gaps, -first)


def _goes_round(labels: xr.DataArray) -> bool:
    """Whether the headings that were computed stand for all."""
    return _is_of_angles(labels) and bool(_clockwise(labels)[1].max() <= _WIDEST_STEP)


def _runs(labels: xr.DataArray, is_chosen: Array) -> list[str]:
    """The chosen labels, with three or more neighbours as "first to last". Headings far apart are no neighbours."""
    order, is_joined = np.argsort(labels.values, kind="stable"), np.full(labels.size, labels.dtype.kind in "fiuMm")
    if _is_of_angles(labels):
        order, gaps = _clockwise(labels)
        is_joined = gaps <= _WIDEST_STEP
        if is_joined[-1] and is_chosen[order[0]] and is_chosen[order[-1]]:  # a run through north is one run
            first = int(np.argmin(is_chosen[order]))
            order, is_joined = np.roll(order, -first), np.roll(is_joined, -first)
    ranks, words = np.flatnonzero(is_chosen[order]), texts(labels)
    found: list[str] = []
    for run in np.split(ranks, np.flatnonzero((np.diff(ranks) > 1) | ~is_joined[ranks[:-1]]) + 1):
        own = [words[place] for place in order[run]]
        found += [_from_to(own[0], own[-1])] if len(own) > 2 else own
    return found


def _seas_met(angles: Array) -> str:
    off_the_stern = np.abs((np.asarray(angles, float) + 180) % 360 - 180)
    return listed(_SEAS[sector] for sector in np.unique(np.round(off_the_stern / 45).astype(int))) + " seas"


def _named(labels: xr.DataArray, text: str, is_several: bool = False) -> str:
    """`text` stands for these labels."""
    if labels.name == "speed":
        return text
    if labels.name == "departure":
        return f"leaving {text} UTC"
    if labels.name == "heading":
        return f"heading{'s' * is_several} {text}"
    if labels.name == "relative_heading" and labels.dtype.kind in "fiu":
        return f"{_seas_met(labels.values.ravel())} ({text})"
    return (in_words(str(labels.name)) or "").format(text) or f"{name_of(labels.name)} {text}"


def label(labels: xr.DataArray) -> str:
    """Of one value, such as "heading 270°", "head seas (180°)" or "site B"."""
    return _named(labels, texts(labels)[0])


def extent(labels: xr.DataArray) -> str:
    """All the values of an argument, such as "13 speeds from 0 to 24 kn"."""
    if labels.size == 1:
        return label(labels)
    if labels.size <= 3 or labels.dtype.kind not in "fiuMm":
        words = texts(labels)
        return _named(labels, listed(words), True) if labels.size <= 6 else f"{labels.size:,} of {name_of(labels.name)}"
    order = _clockwise(labels)[0] if _is_of_angles(labels) else np.argsort(labels.values)
    ends = _from_to(*texts(labels[order[[0, -1]]]))
    if labels.name in CHOICES:
        return f"{order.size:,} {name_of(labels.name)}s from {ends}" + " UTC" * (labels.name == "departure")
    return _named(labels, ends, True)


def joined(parts: Mapping[Hashable, str]) -> str:
    """The cases first, then the course, as in "site B, heading 270° at 12 kn"."""
    before_the_speed = [*(dim for dim in parts if dim not in CHOICES), *CHOICES[:-1]]
    words = ", ".join(filter(None, (parts.get(dim) for dim in before_the_speed)))
    return " at ".join(filter(None, [words, parts.get("speed")]))


def place_in_words(result: xr.Dataset | xr.DataArray, place: Place) -> str:
    """A site that has only a number gets its position too."""
    parts = {dim: label(result[dim][index]) for dim, index in place.items()}
    for names in (("lat", "lon"), ("latitude", "longitude")):
        coords = [result.coords[name] for name in names if name in result.coords]
        for dim in (dim for dim in place if [own.dims for own in coords] == [(dim,), (dim,)]):
            parts[dim] += f" ({position(*(float(own[place[dim]]) for own in coords))})"
    return joined(parts)


def _some_of(labels: xr.DataArray, is_chosen: Array) -> str | None:
    """None if they are too scattered to say."""
    if is_chosen.all():
        name = name_of(labels.name).removeprefix("relative ")
        return f"any {name}" if _goes_round(labels) else f"all these {name}s"
    if _goes_round(labels) and is_chosen.mean() > 2 / 3 and (others := _some_of(labels, ~is_chosen)):
        return f"any course but {others}"  # "195° to 165°" would be read as the narrow sector between them
    runs = _runs(labels, is_chosen)
    is_several = len(runs) > 1 or " to " in runs[0]
    return _named(labels[is_chosen], listed(runs), is_several) if len(runs) <= _MOST_RUNS else None


def _box(chosen: xr.DataArray, along: Sequence[Array]) -> str | None:
    """All combinations of the labels that `along` marks, for each dimension."""
    parts = {dim: _some_of(chosen[dim], own) for dim, own in zip(chosen.dims, along, strict=True)}
    return None if None in parts.values() else joined({dim: str(text) for dim, text in parts.items()})


def _exactly(chosen: xr.DataArray) -> str | None:
    """As a few boxes, where that can be done."""
    if chosen.ndim == 1:
        return _box(chosen, [chosen.values])
    if chosen.ndim > 2:
        return None
    rows = chosen.values
    patterns = np.unique(rows[rows.any(axis=1)], axis=0)
    if len(patterns) > _MOST_GROUPS:
        return None
    boxes = [_box(chosen, [(rows == pattern).all(axis=1), pattern]) for pattern in patterns]
    return None if None in boxes else ", and ".join(map(str, boxes))


def places_in_words(chosen: xr.DataArray, example: Place) -> str:
    """Of all the places where `chosen` is true. Where they are too scattered, the `example` stands for them."""
    count = int(chosen.sum())
    if count == 1:
        return place_in_words(chosen, example)
    chosen = chosen.transpose("speed", ..., missing_dims="ignore")
    if words := _exactly(chosen):
        return words
    if 2 * count > chosen.size and (others := _exactly(~chosen)):
        return f"all but {others}"
    along = [chosen.any([other for other in chosen.dims if other != dim]).values for dim in chosen.dims]
    is_compact = 2 * np.prod([own.sum() for own in along]) <= chosen.size
    if is_compact and (bounds := _box(chosen, along)):
        return f"{count:,} of the {chosen.size:,}, all within {bounds}"
    return f"{count:,} of the {chosen.size:,}, such as {place_in_words(chosen, example)}"
