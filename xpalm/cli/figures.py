"""A few facts about an input that a person can check at a glance, and the line that says how it was read."""

from collections.abc import Hashable, Mapping
from typing import Any

import click
import numpy as np
import xarray as xr

from ..answers.phrases import minute, position
from ..io.formats import added_formats
from ..io.limits.opening import FORMAT as LIMIT
from ..io.routes.stretches import Stretches
from ..io.routes.waypoints import MILE
from ..io.tables.account import account_in, several
from ..spectra.forecast_axes import holds_members, valid_time
from .transcript import transcript


def _place(route: xr.Dataset, waypoint: int) -> str:
    return position(float(route.lat[waypoint]), float(route.lon[waypoint]))


def _span(seconds: float) -> str:
    return f"{seconds / 3600:.1f} h" if seconds >= 3600 else f"{seconds / 60:.1f} min"


def of_route(route: xr.Dataset) -> dict[str, str]:
    length = Stretches(route).length
    found = {
        "waypoints": f"{route.lat.size:,}",
        "from": _place(route, 0),
        "to": _place(route, -1),
        "length": f"{length.sum() / MILE:,.1f} nautical miles",
    }
    times = route.time.values if "time" in route else np.array(["NaT"], "datetime64[ns]")
    if not np.isnat(times[0]):
        found["departure"] = f"{minute(times[0])} UTC"
    if not np.isnat(times[[0, -1]]).any():
        found["duration"] = _span((times[-1] - times[0]) / np.timedelta64(1, "s"))
    elif "speed" in route and np.all(route.speed.values[1:] > 0):
        stays = np.nansum(route.stay.values[1:-1]) if "stay" in route else 0
        found["duration"] = _span(np.sum(length / route.speed.values[1:]) + stays)
    return found


def of_scatter(shares: xr.DataArray) -> dict[str, str]:
    found = {"classes": " by ".join(map(str, shares.shape))}
    for dim in shares.dims:
        found[f"mean {str(dim).capitalize()}"] = f"{float((shares * shares[dim]).sum()):.2f} {shares[dim].units}"
    return found


def _bursts(record: xr.DataArray) -> dict[str, str]:
    if "burst_starts" not in record.attrs:
        return {}
    starts, ends = (np.atleast_1d(record.attrs[name]) for name in ("burst_starts", "burst_ends"))
    if np.ptp(lengths := ends - starts) > 0.5 * lengths.max():
        return {"parts": f"{starts.size:,} with pauses between, from {_span(lengths.min())} to {_span(lengths.max())}"}
    every = f", every {_span(np.median(np.diff(starts)))}" if starts.size > 1 else ""
    return {"bursts": f"{starts.size:,} of {_span(np.median(lengths))}{every}"}


def of_record(record: xr.DataArray) -> dict[str, str]:
    """Hs is four standard deviations of the whole record, with any tide or spike in it."""
    time = record.time.values
    seconds = (time[-1] - time[0]) / (np.timedelta64(1, "s") if time.dtype.kind == "M" else 1)
    found = {"rate": f"{(time.size - 1) / seconds:.4g} Hz", "duration": _span(seconds)}
    found |= {"start": minute(time[0])} if time.dtype.kind == "M" else {}
    found |= _bursts(record)
    found |= {"gauges": several(record.gauge.values)} if "gauge" in record.dims else {}
    found |= {"instrument": record.attrs["instrument"]} if "instrument" in record.attrs else {}
    found |= {"flagged samples": f"{int(record.flagged.count()):,}"} if "flagged" in record.coords else {}
    return found | {"Hs": several(f"{hs:.3g}" for hs in 4 * record.std("time").values.ravel()) + " m"}


def record_sizes(spectra: xr.Dataset) -> dict[Hashable, int]:
    return {dim: size for dim, size in spectra.efth.sizes.items() if dim not in ("freq", "dir")}


def of_spectra(spectra: xr.Dataset) -> dict[str, str]:
    """What is known without reading them."""
    sizes = record_sizes(spectra)
    found = {"records": f"{int(np.prod(list(sizes.values()))):,}"}
    if members := [size for dim, size in sizes.items() if holds_members(spectra, dim)]:
        found["members"] = str(members[0])
    if (times := valid_time(spectra)) is not None and times.size:
        found |= {"from": minute(times.values.min()), "to": minute(times.values.max())}
    if "source_summary" in spectra.attrs:
        return found | {"Hs": spectra.attrs["source_summary"]}
    return found | {"units": spectra.attrs["source_units"], "directions": spectra.attrs["source_directions"]}


def of_result(result: xr.Dataset) -> dict[str, str]:
    sizes = ", ".join(f"{dim}: {size}" for dim, size in result.sizes.items())
    found = {"estimator": result.attrs.get("estimator"), "version": result.attrs.get("xpalm_version"), "along": sizes}
    return {name: str(text) for name, text in found.items() if text} | {"variables": several(result.data_vars)}


def of_table(kind: str, table: Any) -> Mapping[str, str]:
    """Of a limit, or of a plugin's own kind of input."""
    figures = next(
        (format.figures for format in (*added_formats(), LIMIT) if format.kind == kind and format.figures), None
    )
    return figures(table) if figures else {}


def say_how_it_was_read(names: str, attrs: Mapping[Any, Any], figures: Mapping[str, str]) -> None:
    """In one line, on standard error. A report has the whole account."""
    transcript().inputs.append((names, attrs, figures))
    line = f"Read {names}" + (f" as {attrs['source_format']}" if "source_format" in attrs else "")
    line += ": " * bool(figures) + "; ".join(f"{name} {text}" for name, text in figures.items())
    not_understood = account_in(attrs).not_understood
    click.echo(line + (f". Not understood: {several(not_understood)}." if not_understood else "."), err=True)
