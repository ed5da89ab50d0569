"""How each input was read, and the command and versions that repeat a result."""

import json
import platform
from collections.abc import Mapping
from importlib.metadata import PackageNotFoundError, version
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._version import __version__
from ..answers.measures import is_of_whole_passages
from ..answers.places import speed_units
from ..engine.contract import SEA_KEYWORDS, Interval, Setting, Table
from ..engine.labels import ARGUMENT, POOLED_WITH, pooled_arguments, source_of_table
from ..engine.pooling.exposure import is_a_voyage
from ..io.tables.account import Account, account_in
from ..registry import estimator_of

_LIBRARIES = ("numpy", "scipy", "xarray", "dask", "numba")  # whose versions can move the last figures
_MOST_VALUES = 400  # of an argument that is written out


class Input(NamedTuple):
    """`figures` are a few facts that a person can check at a glance."""

    name: str
    attrs: Mapping[Any, Any]
    figures: Mapping[str, str]

    @property
    def account(self) -> Account:
        return account_in(self.attrs)


class Repeat(NamedTuple):
    text: str
    is_python: bool = False


def inputs_of(result: xr.Dataset, others: Mapping[str, Any]) -> list[Input]:
    """The seas or the record, if the result says how they were read, and these others."""
    is_read = "source_files" in result.attrs or "source_format" in result.attrs
    own = [Input(str(result.attrs.get("source_files") or "The seas"), result.attrs, {})] if is_read else []
    return own + [Input(name, getattr(opened, "attrs", {}), {}) for name, opened in others.items()]


def versions(result: xr.Dataset) -> dict[str, str]:
    """A stored result may be of another release than its page. The libraries that it had are then not known."""
    computed_by = str(result.attrs.get("xpalm_version", __version__))
    package, _, own = str(result.attrs.get("estimator_package", "")).partition(" ")
    found = {"xpalm": computed_by} | ({package: own} if package else {})
    if computed_by != __version__:
        return found | {"this page by xpalm": __version__}
    found["Python"] = platform.python_version()
    for name in _LIBRARIES:
        try:
            found[name] = version(name)
        except PackageNotFoundError:
            continue
    return found


def _value(labels: xr.DataArray) -> str:
    """As it can be passed again. What varies from record to record is left to the reader."""
    if labels.ndim > 1 or labels.size > _MOST_VALUES or labels.dims not in ((), (labels.attrs[ARGUMENT],)):
        return "..."
    units, factor = speed_units(labels) if labels.name == "speed" else (labels.attrs.get("units", "1"), 1)

    def one(value: Any) -> Any:
        if labels.dtype.kind not in "fiu":
            return str(value)
        if np.isinf(value):
            return None if labels.name != "depth" else "inf m"
        number = float(f"{value * factor:.12g}")
        return number if units in ("1", "degree") else f"{number:.12g} {units}"

    return repr([one(value) for value in labels.values] if labels.ndim else one(labels.item()))


def _arguments(result: xr.Dataset) -> dict[str, str]:
    """Those that differ from their defaults, as Python."""
    given = {own.attrs[ARGUMENT]: own for own in result.coords.values() if ARGUMENT in own.attrs}
    if "duration" in result.coords and not result.duration.ndim and "leg" not in result.attrs.get("pooled_over", ""):
        given.setdefault("duration", result.duration.assign_attrs({ARGUMENT: "duration"}))  # pooling makes it anew
    given = {name: own for name, own in given.items() if "leg" not in own.dims}  # a voyage brings these
    found = {name: _value(given[name]) for name in SEA_KEYWORDS if name in given}
    has_pooled_legs = "leg" in result.attrs.get("pooled_over", "").split()
    for name in pooled_arguments(result):
        if not (has_pooled_legs and name in ("speed", "heading", "duration", "depth")):
            found[name.removesuffix("_min").removesuffix("_max")] = "..."
    if found.get("depth") == "...":
        found["depth"] = "seas.get('dpt', ...)"  # most often it is the seas' own

    estimator = estimator_of(result)
    for name, argument in estimator.arguments.items() if estimator else ():
        if isinstance(argument, Table) and name in result.attrs:
            found[name] = repr(source_of_table(result, name))
        elif isinstance(argument, Setting) and result.attrs.get(name, argument.default) != argument.default:
            found[name] = repr(np.asarray(result.attrs[name]).item())
        elif isinstance(argument, Interval) and {f"{name}_min", f"{name}_max"} <= set(given):
            low, high = given[f"{name}_min"], given[f"{name}_max"]
            found |= {name: f"({_value(low)}, {_value(high)})"} if low.any() or np.isfinite(high).any() else {}
        elif name in given and not np.array_equal(given[name].values, argument.default):
            found[name] = _value(given[name])
    return found


def _call(function: str, *positional: str, **keywords: str) -> str:
    arguments = [*positional, *(f"{name}={text}" for name, text in keywords.items())]
    return f"result = {function}(\n" + "".join(f"    {text},\n" for text in arguments) + ")"


def _of_a_record(counts: xr.Dataset) -> str:
    low, high = counts.attrs["band_hz"]
    keywords = {"segment": repr(f"{counts.attrs['segment_seconds']:.12g} s")}
    keywords |= {"band": repr((f"{low:.12g} Hz" if low else None, f"{high:.12g} Hz"))}
    keywords |= {"instrument": repr(counts.attrs["instrument"])}
    keywords |= json.loads(counts.attrs.get("arguments", "{}"))
    return _call("xpalm.compare", "record", **keywords)


def _of_design_levels(result: xr.Dataset) -> str:
    periods = _value(result.return_period.assign_attrs({ARGUMENT: "return_period"}))
    if result.counted_by == "storms":
        keywords = {"separation": repr(f"{result.separation:.12g} s"), "confidence": repr(float(result.confidence))}
    else:
        keywords = {"weights": "scatter", "duration": repr(f"{result.sea_state_duration:.12g} s")}
    positional = ("seas", repr(result.estimator), repr(result.criterion), periods)
    return _call("xpalm.design_level", *positional, **_arguments(result) | keywords)


def _keywords_of_long_term(result: xr.Dataset) -> dict[str, str]:
    """Empty where `pool=` does the same."""
    given, keywords = result.attrs.get(POOLED_WITH, "").split(), {}
    if "weights" in given:
        keywords["weights"] = "..."
    if alternatives := result.attrs.get("pooled_alternatives", "").split():
        keywords["alternatives"] = repr(alternatives)
    if is_of_whole_passages(result):
        keywords["duration"] = repr("total")
    elif "duration" in given and "duration" in result.coords:
        keywords["duration"] = _value(result.duration.assign_attrs({ARGUMENT: "duration"}))
    return keywords


def python_for(result: xr.Dataset) -> str:
    """The call that a result records. The user opens the seas or the record, and fills in any `...`."""
    files = result.attrs.get("source_files")
    if "height_observed" in result:
        return f"# record: {files or 'the measured elevation'}\n{_of_a_record(result)}"
    seas = f"# seas: {files or result.attrs.get('sea') or 'the spectra'}".replace("\n", " ")
    if "counted_by" in result.attrs:
        return f"{seas}\n{_of_design_levels(result)}"
    pooled, keywords = result.attrs.get("pooled_over", "").split(), _arguments(result)
    along = ", along the route by xpalm.along_route" * is_a_voyage(result)
    afterwards = _keywords_of_long_term(result)
    keywords |= {"pool": repr(pooled)} if pooled and not afterwards else {}
    lines = [f"{seas}{along}", _call(f"seas.palm.{result.estimator}", **keywords)]
    return "\n".join(lines + [_call("xpalm.long_term", "result", repr(pooled), **afterwards)] * bool(afterwards))
