"""Records in MATLAB files. Their variables make a dataset, in which arrays of one length share a dimension."""

import re

import numpy as np
import xarray as xr

from ...errors import SpectrumError
from ...theory.arrays import Array
from ..files.inputs import InputFile
from ..files.matlab import Value, is_matlab, names_in, read_variables
from ..formats import LAST_RESORT, Format
from ..tables.account import account_in
from ..tables.choices import Choices, mapping_text
from ..tables.dates import from_calendar, from_seconds
from ..tables.headers import unit_kind, words_of
from ..tables.roles import whole_words
from . import nines
from .bursts import FEWEST_SAMPLES
from .datasets import read_dataset
from .notes import noted
from .roles import IGNORED
from .variables import leaf_of, likely_gauges, plain_elevations, role_of

_SURENESS = 0.95  # under a signature's, so that a plugin can claim its own producer's MATLAB files
_MOST_COLUMNS = 64  # of a matrix that is a table, with its times in the first


def _as_variable(array: Array) -> xr.Variable:
    """Rows and columns are alike. Each dimension is named by its length."""
    array = array.squeeze()
    dims = [f"{size} values" + "'" * array.shape[:axis].count(size) for axis, size in enumerate(array.shape)]
    return xr.Variable(dims, array)


def _first_column_counts_up(matrix: Array) -> bool:
    steps = np.diff(matrix[:, 0].astype(float))
    return bool(np.mean(steps >= 0) > 0.99 and np.any(steps > 0))


def _from_date_vectors(rows: Array) -> Array:
    """MATLAB's datevec: from the year down to the second."""
    return from_calendar(*rows[:, :3].T) + from_seconds(rows[:, 3:] @ np.array([3600, 60, 1]))


def _variables(name: str, array: Array) -> dict[str, xr.Variable]:
    """A matrix that begins with its times is taken apart into those and the rest."""
    array = array.squeeze()
    if role_of(leaf_of(name)) == "time" and array.shape[1:] == (6,) and np.all(np.abs(array[:, 0] - 2000) < 100):
        return {name: _as_variable(_from_date_vectors(array.astype(float)))}
    if array.ndim == 2 and 1 < min(array.shape) <= _MOST_COLUMNS and max(array.shape) >= FEWEST_SAMPLES:
        table = array if array.shape[0] > array.shape[1] else array.T
        if _first_column_counts_up(table) and not _first_column_counts_up(table[:, 1:]):
            times = _as_variable(table[:, 0])
            times.attrs["axis"] = "T"
            return {f"{name}_column_1": times, name: _as_variable(table[:, 1:])}
    return {name: _as_variable(array)}


def _is_time(name: str, variable: xr.Variable) -> bool:
    return role_of(leaf_of(name)) == "time" or variable.attrs.get("axis") == "T"


def _described_by(name: str, text: str, variables: dict[str, xr.Variable]) -> list[str]:
    """The variables whose units a text is, as `eta_units` is of eta, and `units` of all in its struct that fit."""
    struct, _, leaf = name.rpartition(".")
    if not (units := re.fullmatch(r"(?i)(.*?)_?units?(?:_?(.+))?", leaf)):
        return []
    owner = (units[1] or units[2] or leaf_of(struct)).lower()
    if own := [other for other in variables if leaf_of(other).lower() == owner]:
        return own
    if struct.lower().endswith("units"):
        return []
    series = [other for other, variable in variables.items() if other.startswith(struct) and variable.ndim]
    times = [other for other in series if _is_time(other, variables[other])]
    if unit_kind(text) == unit_kind("m"):
        is_of_gauges = not (units[1] or units[2]) or role_of(owner) in ("elevation", "air_gap")
        return [other for other in series if other not in times and is_of_gauges]
    return (
        times if role_of(owner) == "time" or (unit_kind(text) == unit_kind("s") and not (units[1] or units[2])) else []
    )


def _dataset(stored: dict[str, Value]) -> tuple[xr.Dataset, list[str]]:
    """With its other texts as attributes, and the names of those that give units."""
    variables: dict[str, xr.Variable] = {}
    for name, value in stored.items():
        variables |= _variables(name, value) if isinstance(value, np.ndarray) else {}
    texts = {name: value.strip() for name, value in stored.items() if isinstance(value, str)}

    of_units = []
    for name in sorted(
        texts, key=lambda name: leaf_of(name).lower() not in ("unit", "units")
    ):  # the general ones first
        is_in_a_struct_of_units = leaf_of(name.rpartition(".")[0]).lower() == "units"
        owners = _described_by(f"{leaf_of(name)}_units" if is_in_a_struct_of_units else name, texts[name], variables)
        for owner in owners:
            variables[owner].attrs["units"] = texts[name]
        of_units += [name] * bool(owners)
    return xr.Dataset(variables, attrs={leaf_of(n): text for n, text in texts.items() if n not in of_units}), of_units


def _only_series(ds: xr.Dataset, columns: Choices) -> str | None:
    """For a file whose names say nothing: the one series that is not known to be something else."""
    if {"elevation", "air_gap"} & set(columns) or plain_elevations(ds) or likely_gauges(ds):
        return None
    chosen = str(list(columns.values()))
    found = [
        str(name)
        for name, variable in ds.variables.items()
        if max(variable.shape, default=0) >= FEWEST_SAMPLES
        and not _is_time(str(name), variable)
        and role_of(leaf_of(str(name))) is None
        and not re.search(rf"'{re.escape(str(name))}\b", chosen)
        and (len(leaf_of(str(name))) == 1 or not whole_words(IGNORED).search(words_of(leaf_of(str(name)))))
    ]
    return found[0] if len(found) == 1 else None


def _sureness(file: InputFile) -> float:
    if not is_matlab(file.path):
        return 0
    holds_spectra = "spec2d" in names_in(file.path)  # as those of XWaves do
    return LAST_RESORT if holds_spectra else _SURENESS


def read(file: InputFile, columns: Choices | None, use_flags: bool) -> xr.DataArray:
    stored = read_variables(file.path)
    ds, of_units = _dataset(stored)
    unread = [name for name, value in stored.items() if value is None]
    only = _only_series(ds, columns or {})
    try:
        record = read_dataset(ds, {**(columns or {}), **({"elevation": only} if only else {})}, use_flags, True)
    except SpectrumError as error:
        advice = f" Cells, tables and datetimes cannot be read ({', '.join(unread[:6])}): save them as plain arrays."
        raise SpectrumError(f"{error}{advice if unread else ''}") from None

    account = account_in(record.attrs)
    account.used += [f"{name!r} as units" for name in of_units]
    texts = [name for name, value in stored.items() if isinstance(value, str) and name not in of_units]
    account.not_understood += [repr(name) for name in unread + texts if repr(leaf_of(name)) not in str(account.used)]
    record = record.assign_attrs(account.attrs)
    if (marked := nines.are_marks(record.values)).any():
        record = noted(record.where(~marked), f"{abs(record.values[marked][0]):g} marks a missing value.")
    if only:
        record = noted(record, f"{only!r} is the only series, and is taken for the elevation.")
    if "gauge" in record.dims and "gauge" not in record.coords:
        fix = mapping_text(elevation=f"{record.name} (bursts)")
        record = noted(record, f"The matrix {record.name!r} is read as gauges. If it holds bursts, pass {fix}.")
        record = record.assign_coords(gauge=np.arange(1, record.sizes["gauge"] + 1))
    return record


FORMAT = Format("a record in a MATLAB file", "record", _sureness, read)
