"""Several places on a ship, each with its own limits: the `points` of `operability`."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import xpalm
from xpalm.reading import Role, read_table

from .arguments import HEIGHT, HULL, ON_DECK
from .convention import factor
from .limits import LIMITS

UNITS: dict[str, str] = {name: argument.units for name, argument in (ON_DECK | HEIGHT | HULL).items()}
UNITS |= {f"max_{name}": limit.units for name, limit in LIMITS.items()}

_NUMBER_AND_UNITS = re.compile(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_NAME = Role("point", "point|name|place|location", kind="text", needed=True)
_OTHER_WORDS = {"max_acceleration": "lateral", "max_green_water": "share", "max_slamming": "share"}
_ROLES = (
    _NAME,
    *(
        Role(
            name,
            name.replace("_", " "),
            units,
            assumed="1" if units == "1" else None,
            unless=_OTHER_WORDS.get(name, ""),
        )
        for name, units in UNITS.items()
    ),
)


def in_own_units(value: Any, name: str) -> float:
    """From a bare number, a text with units, or a pint Quantity."""
    if hasattr(value, "magnitude"):
        value = f"{value.magnitude} {value.units:D}"
    try:
        number, units = _NUMBER_AND_UNITS.fullmatch(value).groups() if isinstance(value, str) else (value, "")  # type: ignore[union-attr]
        number = float(number)
    except (AttributeError, TypeError, ValueError):
        raise xpalm.ArgumentError(f"With points, {name} must be one value such as '8 m', not {value!r}.") from None
    return number * (factor(units, UNITS[name], name) if units else 1)


def _of_mapping(points: Mapping[Any, Any]) -> xr.Dataset:
    for point, own in points.items():
        if not isinstance(own, Mapping):
            raise xpalm.ArgumentError(f"points must map names to keywords, as in {{{point!r}: {{'x': '70 m'}}}}.")
        if unknown := [name for name in own if name not in UNITS]:
            raise xpalm.ArgumentError(f"The point {point!r} has {unknown[0]!r}. A point may have: {', '.join(UNITS)}.")
    given = [name for name in UNITS if any(own.get(name) is not None for own in points.values())]
    values = {
        name: [np.nan if own.get(name) is None else in_own_units(own[name], name) for own in points.values()]
        for name in given
    }
    return xr.Dataset({name: ("point", own) for name, own in values.items()}, {"point": list(map(str, points))})


def _of_table(path: Path, columns: Any) -> xr.Dataset:
    """A column that is not understood may be a limit, so it is not passed over."""
    reading = read_table(path, _ROLES, columns, ragged=True)
    values = {name: ("point", reading[name]) for name in UNITS if name in reading}
    points = xr.Dataset(values, {"point": reading["point"].astype(str)})
    if unread := reading.account.not_understood:
        raise xpalm.ArgumentError(
            f"{path.name}: {', '.join(unread)} is not understood. The columns may be: point, {', '.join(UNITS)}."
        )
    return points.assign_attrs(reading.account.attrs, source=path.name, source_format="points on a ship")


def open_points(points: Any, columns: Any = None) -> xr.Dataset:
    """Along `point`, in the `UNITS`, and NaN where a point has no value of its own."""
    if isinstance(points, str | os.PathLike):
        points = _of_table(Path(points), columns)
    elif isinstance(points, Mapping) and not isinstance(points, xr.Dataset):
        points = _of_mapping(points).assign_attrs(source=", ".join(map(str, points)))
    elif not isinstance(points, xr.Dataset) or "source" not in points.attrs:
        raise xpalm.ArgumentError("points must be a table's path, or a mapping such as {'bow': {'x': '70 m'}}.")
    names = points.point.values.tolist()
    if not names or "" in names or len(set(names)) < len(names):
        raise xpalm.ArgumentError(f"points must hold one or more, each with a name of its own, but holds {names}.")
    return points
