"""Physical arguments, in any form that users give them, as labelled arrays."""

import datetime
import re
import warnings
from collections.abc import Iterable, Sized
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .errors import ArgumentError, PalmWarning, TooLargeError, UnitsError
from .units import (
    FREQUENCY_KINDS,
    conversion_factor,
    dequantified,
    dequantified_array,
    is_quantity,
    parse,
    split_quantity,
    split_text,
    units_of,
)

Physical = Any
"""A number in SI or degrees, a string such as "14 kn", a pint Quantity, a DataArray, or a sequence of these."""

MOST_VALUES = 2_000_000  # of one argument, apart from those that lie along the records
_CUTOFF_UNITS = FREQUENCY_KINDS | {(1, 0, 0): "m"}


def _is_sequence(value: Any) -> bool:
    if isinstance(value, str | bytes | xr.DataArray | dict | set) or is_quantity(value):
        return False
    return isinstance(value, Iterable) and not (hasattr(value, "dtype") and np.dtype(value.dtype).kind in "fium")


def check_count(count: int, most: int, name: str) -> None:
    if count > most:
        raise TooLargeError(
            f"{name} has over {most:,} values, which is the limit. Use a coarser grid, and interpolate."
        )


def _listed(value: Any, name: str) -> Any:
    """A sequence as a list, unless it is too long to be one."""
    if not _is_sequence(value):
        return value
    check_count(
        len(value[: MOST_VALUES + 1] if isinstance(value, range) else value) if isinstance(value, Sized) else 0,
        MOST_VALUES,
        name,
    )
    items = list(islice(value, MOST_VALUES + 1))
    check_count(len(items), MOST_VALUES, name)
    return items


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
    value = _listed(value, name)
    if isinstance(value, list) and value and all(type(item) in (int, float) for item in value):
        value = np.array(value, float)
    parts = [(array, conversion_factor(own or units, units, name)) for array, own in _parts(value, name)]
    if _is_sequence(value):
        result = xr.DataArray([float(array) * factor for array, factor in parts], dims=name)
    else:
        array, factor = parts[0]
        result = array.copy(deep=False, data=array.data.astype(float) * factor)
    result.attrs, result.encoding, result.name = {"units": units}, {}, name
    return result


def given_units(value: Physical, name: str) -> str | None:
    """Those that the user wrote, if any."""
    first = value[0] if isinstance(value, list | tuple | range) else value
    return None if _is_sequence(first) else _with_units(first, name)[1]


def warn_if_per_second(value: Any, name: str) -> None:
    """pint drops the radian from 2π / period, so its 1/s may stand for Hz or for rad/s."""
    data = value.variable._data if isinstance(value, xr.DataArray) else value
    if is_quantity(data) and re.fullmatch(r"\w*(second|minute)\^-1", split_quantity(data)[1]):
        message = f"{name} is in 1/s, which is taken as Hz. If it is an angular frequency, give it in rad/s."
        warnings.warn(message, PalmWarning, stacklevel=2)


def converted(array: xr.DataArray, units: str) -> xr.DataArray:
    """In `units`. An array without units is taken to be in them."""
    factor = conversion_factor(units_of(array) or units, units, str(array.name))
    return array if factor == 1 else array.copy(data=array.data * factor).assign_attrs(units=units)


def in_units(result: xr.Dataset, **units: str) -> xr.Dataset:
    """A result with some of its coordinates or variables in other units, to select by them and to show them.

    Parameters
    ----------
    result
        What an estimator or `long_term` returned.
    **units
        For each name, the units that it is wanted in.

    Returns
    -------
    xarray.Dataset
        A copy, which can still be pooled and drawn. Converted labels are rounded, so that 10 knots is exactly 10.

    Examples
    --------
    >>> rates = xpalm.jonswap(5, 10).palm.overtaking_rate(["10 kn", "14 kn"])
    >>> round(float(xpalm.in_units(rates, speed="kn", rate="1/h").rate.sel(speed=10)))
    164
    """
    result = dequantified(result).copy()
    for name, wanted in units.items():
        if name not in result.variables or units_of(result[name]) is None:
            known = ", ".join(str(key) for key, variable in result.variables.items() if units_of(variable))
            raise ArgumentError(f"The result has no {name!r} with units. It has {known}.")
        factor = conversion_factor(str(units_of(result[name])), wanted, name)
        variable = result.variables[name].to_base_variable()
        data = variable.data * factor
        if name in result.indexes:
            data = np.array([float(f"{label:.12g}") for label in data])
        result[name] = xr.Variable(variable.dims, data, variable.attrs | {"units": wanted})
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
    value = _listed(value, "cutoff")
    for item in value if isinstance(value, list) else [value]:
        warn_if_per_second(item, "cutoff")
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
    for (first, one), (name, other) in combinations(arrays.items(), 2):
        if shared := [dim for dim in one.dims if dim in other.dims]:
            try:
                xr.align(one, other, join="exact", copy=False)
            except ValueError:
                sizes = " and ".join(str([array.sizes[dim] for dim in shared]).strip("[]") for array in (other, one))
                raise ArgumentError(
                    f"The labels of {name} do not align with those of {first} along {', '.join(map(repr, shared))} "
                    f"({sizes} entries). Bring them to the same labels first, with .sel, .reindex or .interp."
                ) from None
