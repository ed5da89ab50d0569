"""The coordinates and attributes of a result."""

import re
from collections.abc import Collection, Hashable
from typing import Any

import xarray as xr

from .._version import __version__
from ..chunking import is_chunked
from ..io.tables.account import provenance_of
from ..spectra.form import LEG_SPEED, LONG_CRESTED, VOYAGE
from .binding import Call
from .contract import Declaration, Output
from .task import Task

FORMAT_VERSION = 1
OUTPUT, ARGUMENT = "xpalm_output", "xpalm_argument"  # attributes that hold the name it was made under
LEG_DURATION = "leg_duration"
POOLED_WITH = "pooled_with"  # an attribute: "weights" or "duration", where the pool had the user's own
POOLED_ARGUMENTS = "pooled_arguments"  # an attribute: those that varied along what was pooled, such as the depth
WARNINGS = "xpalm_warnings"  # an attribute of a stored sweep, with a line for each
_ON_EACH_VARIABLE = ("along", "limit")  # a figure of one variable alone must know these too
_GEOGRAPHIC = {"n": "latitude", "e": "longitude"}


def _portable(variable: xr.Variable) -> xr.Variable:
    """Without its source file's packing and chunks, and with units that both pint and UDUNITS read."""
    variable = variable.copy(deep=False)
    variable.encoding = {key: value for key, value in variable.encoding.items() if key == "calendar"}
    variable.attrs.pop("bounds", None)  # they name a variable that the result does not have
    match = re.fullmatch(r"degrees?[_ ]?(n|e)(?:orth|ast)?", str(variable.attrs.get("units", "")), re.IGNORECASE)
    if match:
        variable.attrs |= {"units": "degree", "standard_name": _GEOGRAPHIC[match[1].lower()]}
    return variable


def _coordinates(spectra: xr.Dataset, call: Call, dims: Collection[Hashable]) -> xr.Coordinates:
    """The coordinates of the spectra and of the arguments, and the arguments' own values."""
    found: dict[Hashable, xr.Variable] = {}
    for source in (*call.labels.values(), spectra):
        for name, variable in source.coords.variables.items():
            # Selecting spectra by an earlier result carries that call's arguments along, and they do not hold here.
            stale = ARGUMENT in variable.attrs and name not in variable.dims
            if set(variable.dims) <= set(dims) and name != "dpt" and not stale:
                found[name] = _portable(variable)
    if (
        VOYAGE in getattr(spectra.coords.get("duration"), "attrs", {})
        and "duration" in call.own.keys() - call.from_voyage
    ):
        found[LEG_DURATION] = found["duration"]  # the voyage's total needs it, whatever the risks are for
    if call.relative and VOYAGE in getattr(found.get("heading"), "attrs", {}):
        del found["heading"]
    for name, array in call.labels.items():
        if name == "speed" and name in call.from_voyage and LEG_SPEED in found:
            continue  # it is there already
        labelled_in_words = name in found and found[name].dtype.kind not in "fiu"
        taken = name in dims and (array.dims != (name,) or is_chunked(array) or labelled_in_words)
        label = _portable(array.variable)
        label.attrs[ARGUMENT] = name
        found[f"{name}_value" if taken or name in spectra.dims else name] = label
    indexes = spectra.xindexes
    stacked = [dim for dim in dims if dim in indexes and len(indexes.get_all_coords(dim)) > 1]
    for dim in stacked:
        found = {name: v for name, v in found.items() if name not in indexes.get_all_coords(dim)}
    result = xr.Coordinates(found)
    for dim in stacked:
        result = result.assign(xr.Coordinates.from_pandas_multiindex(spectra.indexes[dim], dim))
    return result


def _output_attributes(output: Output, call: Call, present: Collection[str]) -> dict[str, str]:
    units = (
        output.units_without[1] if output.units_without and output.units_without[0] not in call.own else output.units
    )
    attributes = {"units": units, "long_name": output.long_name, "pooling": output.pooling}
    return attributes | ({"pooling_given": output.given} if output.given and output.given in present else {})


def pooled_arguments(result: xr.Dataset | xr.DataArray) -> list[str]:
    return result.attrs.get(POOLED_ARGUMENTS, "").split()


def lost_arguments(result: xr.Dataset | xr.DataArray, kept: Collection[Hashable]) -> dict[str, str]:
    """The attribute that names them, for a result of which only these coordinates are kept."""
    lost = [own.attrs[ARGUMENT] for name, own in result.coords.items() if ARGUMENT in own.attrs and name not in kept]
    return {POOLED_ARGUMENTS: " ".join(dict.fromkeys([*pooled_arguments(result), *lost]))}


def digest(table: Any) -> str:
    from dask.base import tokenize

    return tokenize(table)[:12]


def _provenance(table: Any) -> str:
    """Where a table came from, if it says so, and a digest of its content."""
    return f"{getattr(table, 'attrs', {}).get('source', type(table).__name__)} ({digest(table)})"


def source_of_table(result: xr.Dataset, name: str) -> str:
    """What `_provenance` wrote, without the digest."""
    return str(result.attrs[name]).rpartition(" (")[0]


def _result_attributes(estimator: Declaration, spectra: xr.Dataset, call: Call) -> dict[str, Any]:
    attributes = {
        "estimator": estimator.name,
        "xpalm_version": __version__,
        "xpalm_format_version": FORMAT_VERSION,
        "cutoff": call.cutoff_text,
    }
    for name, value in call.settings.items():
        if value is not None:
            attributes[name] = _provenance(value) if name in estimator.tables else value
    attributes |= provenance_of(spectra)
    if "dir" not in spectra.dims:
        attributes[LONG_CRESTED] = "yes"
    if estimator.package:
        attributes["estimator_package"] = estimator.package
    if "cutoff" in spectra.efth.attrs:
        attributes["spectrum_cutoff"] = spectra.efth.attrs["cutoff"]
        if call.cutoff_text == "none":
            attributes["cutoff"] = attributes.pop("spectrum_cutoff")
    return attributes


def labelled(task: Task, values: dict[str, Any], spectra: xr.Dataset, call: Call) -> xr.Dataset:
    coords = _coordinates(spectra, call, task.dims)
    # A sweep of jonswap over hs has a dimension with the name of an output of `moments`.
    names = {*task.outputs, *(dim for name in task.outputs for dim in task.own_axis(name))}
    renamed: dict[Hashable, Hashable] = {n: f"input_{n}" for n in (*task.dims, *coords) if n in names}
    if renamed:
        coords = coords.to_dataset().rename({old: new for old, new in renamed.items() if old in coords}).coords
    variables, of_result = {}, _result_attributes(task.estimator, spectra, call)
    for name, dims in task.outputs.items():
        output = task.estimator.outputs[name]
        attributes = _output_attributes(output, call, task.outputs) | {OUTPUT: name}
        attributes |= {key: of_result[key] for key in _ON_EACH_VARIABLE if key in of_result}
        data = values[name] == 1 if output.is_flag else values[name]
        variables[name] = ((*(renamed.get(d, d) for d in dims), *task.own_axis(name)), data, attributes)
    return xr.Dataset(variables, coords, of_result)
