"""A limit, from a table or a DataArray: the critical height at each of some wavelengths or periods."""

import os
import re
from typing import Any

import numpy as np
import xarray as xr

from ...errors import ArgumentError, PalmError, TableError, UnitsError
from ...theory.arrays import Array
from ...units import conversion_factor, dequantified_array, units_of
from ..files.inputs import InputFile
from ..files.paths import naming, one_file
from ..formats import HEADER, SIGNATURE, Format
from ..tables.account import several
from ..tables.choices import Choices
from ..tables.opening import headers_of, merit_by_roles, read_table, roles_named
from ..tables.roles import Role

_AXES = {"wavelength": "m", "period": "s"}
_ESTIMATORS = {"wavelength": "encountered_waves", "period": "recorded_waves"}
_OF_A_LIMIT = (
    r"crit|critical|cr|limit|limiting|lim|max|maximum|allowable|allowed|permissible|threshold|capsize|capsizing"
)
# A limit on the sea state, or on half a wave, is another thing.
_NO_WAVE_HEIGHT = r"significant|sig|hs|h s|hm0|1 3|amplitude|crest|rms|mean"
_ROLES = {
    "height": Role(
        "height",
        (r"(wave )?height|h|hw|h w", r"h ?(crit|cr|c|lim|max)", r"limit"),
        "m",
        words=_OF_A_LIMIT,
        unless=_NO_WAVE_HEIGHT,
    ),
    "wavelength": Role("wavelength", (r"wave length|lambda|λ|lw|l w", r"length|l"), "m", unless=r"half|ship|pp|lpp"),
    "period": Role(
        "period", r"period|t|te|t e", "s", words=r"encounter|encountered|enc", unless=r"peak|mean|roll|natural"
    ),
}
# So that a header with one of these is still known for a header, and the refusal can say what is wrong with it.
_OTHER = Role("other", rf"{_NO_WAVE_HEIGHT}|half|ship|lpp|peak|roll|natural", many=True)
_DOUBTS = {
    r"\bsignificant\b|\bH_?(s|m0|1/3)\b": "Its heights are taken as those of single waves.",
    r"\bmodel[ -]scale|\bscale\W+1 ?[:/]": "Its heights and lengths are taken as full scale.",
}
_MOST_SPELLED_OUT = 6  # points, in the result's attributes


def _from_table(path: Any, over: str | None, columns: Choices | None) -> xr.DataArray:
    file = InputFile(one_file(path))
    with naming(file.path):
        reading = read_table(file, [*_ROLES.values(), _OTHER], columns)
        if "height" not in reading and "other" in reading:
            raise TableError(
                f"No column holds the height of single waves from trough to crest. {reading.label('other')} is another "
                "quantity. A limit on the significant height is one on the sea state: compare it with `moments().hs`."
            )
        for pattern, how in _DOUBTS.items():
            if said := reading.said(pattern):
                reading.warn(f"{file.path.name} says {said.string.strip()!r}. {how} If they are not, convert them.")
        axes = [axis for axis in _AXES if axis in reading]
        axes.sort(key=lambda axis: not (columns or {}).get(axis))  # one that the user names comes first
        axis = over if over in axes or (over and not axes) else next(iter(axes), "wavelength")
        heights, points = reading["height"], reading[axis]
        for other in set(axes) - {axis}:
            reading.ignore(other)
        if unread := reading.account.not_understood:
            reading.warn(
                f"The limit is one curve of height over {axis}, for all speeds and headings, so {several(unread)} in "
                f"{file.path.name} is not used. If that is right, pass columns={{'ignore': {unread[0]}}}."
            )
    attrs = {**reading.account.attrs, "units": "m", "source_format": FORMAT.name, "source_file": file.path.name}
    return xr.DataArray(heights, {axis: (axis, points, {"units": _AXES[axis]})}, axis, attrs=attrs)


def _values_in(array: xr.DataArray, units: str, what: str, fix: str) -> Array:
    if (own := units_of(array)) is None:
        raise UnitsError(f"The limit's {what} have no units. Give them, as in {fix}.attrs['units'] = {units!r}.")
    if array.dtype.kind not in "fiu":
        raise ArgumentError(f"The limit's {what} must be numbers.")
    return np.asarray(array.values, float) * conversion_factor(own, units, f"The limit's {what}")


def _check(heights: Array, points: Array, axis: str) -> None:
    if points.size < 2:
        raise ArgumentError(f"A limit needs two or more points, since no wave counts outside its {axis}s.")
    for values, what in ((points, axis), (heights, "height")):
        if not np.isfinite(values).all():
            place = np.flatnonzero(~np.isfinite(values))[0] + 1
            raise ArgumentError(
                f"Point {place} of the limit has no finite {what}. Leave it out, or where no wave is to count give a "
                "height that none reaches."
            )
        if values.min() < 0:
            raise ArgumentError(f"The limit holds a negative {what}, {values.min():g}. Give each as a positive number.")
    if (back := np.flatnonzero(np.diff(points) <= 0)).size:
        before, after = points[back[0] : back[0] + 2]
        raise ArgumentError(
            f"The limit's {axis}s must be in ascending order, but {after:g} {_AXES[axis]} follows {before:g} "
            f"{_AXES[axis]}. Sort them, and give each only once."
        )


def in_words(limit: xr.DataArray) -> str:
    points = limit[limit.dims[0]]
    if limit.size > _MOST_SPELLED_OUT:
        ends = f"{float(points[0]):.4g} to {float(points[-1]):.4g}"
        return f"{float(limit.min()):.3g} to {float(limit.max()):.3g} m high at {ends} {points.units}"
    heights, places = (", ".join(f"{value:.4g}" for value in array.values) for array in (limit, points))
    return f"{heights} m high at {places} {points.units}"


def read_limit(given: Any, *, over: str | None, columns: Choices | None = None) -> xr.DataArray:
    """Heights in m, over ascending `wavelength` in m or `period` in s. `over` says which, if only one will do."""
    if isinstance(given, str | os.PathLike):
        try:
            given = _from_table(given, over, columns)
        except PalmError as error:
            if over is None or "columns=" not in str(error):
                raise
            raise type(error)(f"{error} In Python, xpalm.open_limit takes that keyword.") from None
    elif not isinstance(given, xr.DataArray):
        raise ArgumentError(
            f"limit must be a DataArray of heights over {over!r}, or the path of a table, and not a "
            f"{type(given).__name__}."
        )
    given = dequantified_array(given)
    axis = over or str(given.dims[0])
    if given.dims != (axis,) or axis not in given.coords:
        other = next((name for name in _AXES if given.dims == (name,) and name != axis), None)
        hint = f"A limit over {other} is for {_ESTIMATORS[other]}." if other else "Give one curve at a time."
        raise ArgumentError(f"The limit must have the one coordinate {axis!r}, but it lies along {given.dims}. {hint}")
    heights = _values_in(given, "m", "heights", "limit")
    points = _values_in(given[axis], _AXES[axis], f"{axis}s", f"limit.{axis}")
    _check(heights, points, axis)
    kept = {name: value for name, value in given.attrs.items() if str(name).startswith("source_")}
    limit = xr.DataArray(heights, {axis: (axis, points, {"units": _AXES[axis]})}, axis, attrs=kept | {"units": "m"})
    return limit.assign_attrs(source=": ".join(filter(None, [kept.get("source_file"), in_words(limit)])))


def open_limit(path: str | os.PathLike[str], *, columns: Choices | None = None) -> xr.DataArray:
    """Opens a ship's critical heights from a table in text or .xlsx, to be passed as `limit`.

    Parameters
    ----------
    path
        The file. It has a column of heights, and one of wavelengths or of periods, each with its units.
    columns
        The headers of columns whose roles are not clear, as in `{"height": "Y (ft)", "wavelength": "X (ft)"}`.

    Returns
    -------
    xarray.DataArray
        Heights in m, over `wavelength` in m or else `period` in s. The attributes say how the file was read.

    Examples
    --------
    >>> _ = Path("limit.csv").write_text("X,Y\\n60,9\\n110,6.5\\n")
    >>> xpalm.open_limit("limit.csv", columns={"wavelength": "X (m)", "height": "Y (m)"}).values.tolist()
    [9.0, 6.5]
    """
    return read_limit(one_file(path), over=None, columns=columns)


def _sureness(file: InputFile) -> float:
    """A list of sea states has heights and periods too, so over the period the header must call them a limit."""
    roles = list(_ROLES.values())
    headers = headers_of(file, merit_by_roles(roles, None, ""))
    named, is_called_a_limit = roles_named(headers, roles), re.search("crit|limit", " ".join(headers), re.IGNORECASE)
    is_a_curve = len(named) == len(headers) and "height" in named and ("wavelength" in named or is_called_a_limit)
    return (HEADER + SIGNATURE) / 2 if is_a_curve and len(named) > 1 else 0.0


def _read(paths: list[Any], columns: Choices | None = None) -> xr.DataArray:
    return open_limit(paths[0], columns=columns)


FORMAT = Format(
    "a table of critical heights", "limit", _sureness, _read, figures=lambda limit: {"curve": in_words(limit)}
)
