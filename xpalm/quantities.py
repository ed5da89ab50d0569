"""Physical arguments, in any form that users give them, as labelled arrays."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .errors import ArgumentError, UnitsError
from .units import (
    FREQUENCY_KINDS,
    conversion_factor,
    dequantified_array,
    is_quantity,
    parse,
    split_quantity,
    split_text,
    units_of,
)

Physical = Any
"""A number in SI or degrees, a string such as "14 kn", a pint Quantity, a DataArray, or a sequence of these."""

_CUTOFF_UNITS = FREQUENCY_KINDS | {(1, 0, 0): "m"}


def _is_sequence(value: Any) -> bool:
    if isinstance(value, str | bytes | xr.DataArray | dict | set) or is_quantity(value):
        return False
    return isinstance(value, Iterable) and not (hasattr(value, "dtype") and np.dtype(value.dtype).kind in "fium")


def _with_units(value: Any, name: str) -> tuple[xr.DataArray, str | None]:
    """One value or array, and its units if it has any."""
    if isinstance(value, pd.Series) and value.index.name:
        value = value.to_xarray()
    if isinstance(value, xr.DataArray):
        array = dequantified_array(value)
        units = units_of(array)
    else:
        units = None
        if isinstance(value, str):
            value, units = split_text(value, name)
        elif is_quantity(value):
            value, units = split_quantity(value)
        elif isinstance(value, datetime.timedelta):
            value, units = value.total_seconds(), "s"
        if np.ma.isMaskedArray(value):
            value = np.ma.filled(value.astype(float), np.nan)
        data = value if hasattr(value, "dask") else np.asarray(value)
        if data.ndim > 1:
            raise ArgumentError(f"{name} has {data.ndim} dimensions. Pass a DataArray, so that they have names.")
        array = xr.DataArray(data, dims=[name][: data.ndim])
    if array.dtype.kind == "m":
        return array / np.timedelta64(1, "s"), "s"
    if array.dtype.kind not in "fiu":
        raise ArgumentError(f"{name} must be a number, a string with units, a Quantity or a DataArray, not {value!r}.")
    return array, units


def _parts(value: Any, name: str) -> list[tuple[xr.DataArray, str | None]]:
    items = list(value) if _is_sequence(value) else [value]
    parts = [_with_units(item, name) for item in items]
    if not parts or parts[0][0].size == 0:
        raise ArgumentError(f"{name} is empty. Give at least one value.")
    if _is_sequence(value) and any(array.ndim for array, _ in parts):
        raise ArgumentError(f"{name} has several dimensions. Pass one DataArray, so that they have names.")
    return parts


def as_array(value: Physical, name: str, units: str) -> xr.DataArray:
    """In `units`, which bare numbers are taken to be in. A sequence lies along a dimension called `name`."""
    if isinstance(value, list | tuple | range) and len(value) and all(type(item) in (int, float) for item in value):
        value = np.array(value, float)
    parts = [(array, conversion_factor(own or units, units, name)) for array, own in _parts(value, name)]
    if _is_sequence(value):
        result = xr.DataArray([float(array) * factor for array, factor in parts], dims=name)
    else:
        array, factor = parts[0]
        result = array.copy(deep=False, data=array.data.astype(float) * factor)
    result.attrs, result.encoding, result.name = {"units": units}, {}, name
    return result


@dataclass(frozen=True)
class Cutoff:
    """Waves above `omega` (rad/s) or `kappa` (rad/m) are dropped. `given` is the cutoff in its own kind of unit."""

    omega: xr.DataArray
    kappa: xr.DataArray
    given: xr.DataArray

    @property
    def text(self) -> str:
        if self.given.ndim or self.given.chunks is not None:
            return "see the coordinate"
        return f"{float(self.given):.12g} {self.given.attrs['units']}"


def _cutoff_units(units: str | None) -> str:
    advice = "Give a frequency, angular frequency, period or wavelength: '0.2 Hz', '1.25 rad/s', '5 s' or '25 m'."
    if units is None:
        raise UnitsError(f"cutoff needs units, because a bare number is ambiguous. {advice}")
    try:
        return _CUTOFF_UNITS[parse(units).kind]
    except (KeyError, UnitsError):
        raise UnitsError(f"cutoff cannot be in {units!r}. {advice}") from None


def as_cutoff(value: Physical) -> Cutoff:
    value = list(value) if _is_sequence(value) else value
    kinds = [_cutoff_units(units) for _, units in _parts(value, "cutoff")]
    if len(set(kinds)) > 1:
        each = [as_cutoff(item) for item in value]
        omega, kappa = (
            xr.DataArray([float(getattr(c, part)) for c in each], dims="cutoff") for part in ("omega", "kappa")
        )
        return Cutoff(omega, kappa, xr.DataArray([c.text for c in each], dims="cutoff"))
    given = as_array(value, "cutoff", kinds[0])
    with np.errstate(divide="ignore"):
        angular = {"Hz": lambda: 2 * np.pi * given, "rad/s": lambda: given}.get(kinds[0], lambda: 2 * np.pi / given)()
    if angular.chunks is None and (np.any(angular.values <= 0) or (not angular.ndim and np.isnan(angular.values))):
        raise ArgumentError(f"cutoff must be positive and keep some waves, but it is {given.values} {kinds[0]}.")
    unlimited = xr.DataArray(np.inf)
    return Cutoff(unlimited, angular, given) if kinds[0] == "m" else Cutoff(angular, unlimited, given)


def aligned(arrays: dict[str, xr.DataArray]) -> None:
    """Refuses arrays whose shared dimensions differ in size or labels."""
    sizes: dict[Any, tuple[str, int]] = {}
    labels: dict[Any, tuple[str, Any]] = {}
    for name, array in arrays.items():
        for dim, size in array.sizes.items():
            first, expected = sizes.setdefault(dim, (name, size))
            differ = size != expected
            if not differ and dim in array.xindexes:
                first, index = labels.setdefault(dim, (name, array.indexes[dim]))
                differ = not index.equals(array.indexes[dim])
            if differ:
                raise ArgumentError(
                    f"The labels of {name} do not align with those of {first} along {dim!r} ({size} and {expected} "
                    f"entries). Bring them to the same labels first, with .sel, .reindex or .interp."
                )
