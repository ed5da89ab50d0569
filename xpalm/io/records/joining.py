"""Several files as one record, and the samples that are lost where times repeat."""

from itertools import pairwise

import numpy as np
import xarray as xr

from ...errors import SpectrumError
from ...theory.arrays import Array
from ..tables.account import account_in
from .flags import IS_MARKED, with_marks
from .notes import noted, warned
from .stamps import RATES_AGREE, are_even, seconds_of

BURST_ATTRIBUTES = ("burst_starts", "burst_ends")  # in seconds, and for dates from 1970
_STEPS_JUDGED = 1000


def _step(part: xr.DataArray) -> float:
    """In seconds. The mean of the usual steps is true to rounded stamps, where their median is not."""
    steps = np.abs(np.diff(seconds_of(part.time.values[:_STEPS_JUDGED])))
    steps = steps[steps > 0]
    return float(steps[steps < 1.5 * np.median(steps)].mean()) if steps.size else np.nan


def _check_alike(parts: list[xr.DataArray]) -> None:
    if len({(part.time.dtype.kind, part.dims) for part in parts}) > 1:
        raise SpectrumError("The files differ in their gauges, or only some have dates. Open them apart.")
    steps = [_step(part) for part in parts if part.sizes["time"] > 100]
    if steps and max(steps) > (1 + 5 * RATES_AGREE) * min(steps):
        raise SpectrumError(
            f"The files differ in their sample rates, from {1 / max(steps):.4g} to {1 / min(steps):.4g} Hz. "
            "Open them apart."
        )


def _one_after_another(parts: list[xr.DataArray]) -> list[xr.DataArray]:
    """With one sample missing between them. Each file is a burst, as nothing shows that it touches the one before."""
    step, moved = _step(parts[0]), []
    start = np.nanmin(parts[0].time)
    for part in parts:
        first, last = np.nanmin(part.time), np.nanmax(part.time)
        own_bursts = {
            name: np.atleast_1d(part.attrs.get(name, end)) + start - first
            for name, end in zip(BURST_ATTRIBUTES, (first, last), strict=True)
        }
        moved.append(part.assign_coords(time=part.time.values + start - first).assign_attrs(own_bursts))
        start += last - first + 2 * step
    moved[0] = noted(moved[0], "The files' seconds start afresh, so they are put one after another, each as a burst.")
    return moved


def _saved_bursts(parts: list[xr.DataArray]) -> dict[str, Array]:
    """Of results that were saved with their pauses filled. A file among them that has none is one burst."""
    if not any(BURST_ATTRIBUTES[0] in part.attrs for part in parts):
        return {}
    found: list[Array] = []
    for part in parts:
        ends = part.time.values[[0, -1]]
        first, last = ends.astype("datetime64[ns]").astype(float) / 1e9 if ends.dtype.kind == "M" else ends
        starts, stops = (part.attrs.get(name, [end]) for name, end in zip(BURST_ATTRIBUTES, (first, last), strict=True))
        own = np.clip([starts, stops], first, last)  # the file may be a slice of the record that they were of
        found.append(own[:, own[0] < own[1]])
    starts, stops = np.sort(np.concatenate(found, axis=1), axis=1)
    is_pause = starts[1:] - stops[:-1] > 1.5 * _step(parts[0])
    return dict(
        zip(BURST_ATTRIBUTES, (starts[np.append(True, is_pause)], stops[np.append(is_pause, True)]), strict=True)
    )


def joined(parts: list[xr.DataArray]) -> xr.DataArray:
    """With the account of all, and their instrument unless they differ in it."""
    if len(parts) == 1:
        return parts[0]
    _check_alike(parts)
    if parts[0].time.dtype.kind != "M":
        spans = sorted((np.nanmin(part.time), np.nanmax(part.time)) for part in parts)
        if any(start <= end for (_, end), (start, _) in pairwise(spans)):
            parts = _one_after_another(parts)
    if any(IS_MARKED in part.coords for part in parts):
        parts = [
            part if IS_MARKED in part.coords else with_marks(part, xr.zeros_like(part, bool).data) for part in parts
        ]
    try:
        record = xr.concat(parts, "time", join="exact", coords="minimal", compat="override")
    except ValueError:
        raise SpectrumError("The files differ in their gauges. Open them apart.") from None

    record.attrs = account_in(*(part.attrs for part in parts)).attrs | _saved_bursts(parts)
    kinds = {part.attrs["instrument"] for part in parts if "instrument" in part.attrs}
    if len(kinds) > 1:
        return noted(record, "The files differ in their kind of instrument, so the record has none.")
    return record.assign_attrs(instrument=kinds.pop()) if kinds else record


def with_repeats_told(record: xr.DataArray) -> xr.DataArray:
    """Only the first of the samples with one time is kept. That loses nothing if the others are copies of it."""
    time = record.time.values
    if time.size < 2 or are_even(time):
        return record
    if missing := int(np.isnan(time).sum()):
        record = noted(record, f"Samples with no time are left out: {missing:,}.")
    order = np.argsort(time, kind="stable")[: time.size - missing]
    steps = np.diff(seconds_of(time)[order])
    usual = np.median(steps[steps > 0]) if np.any(steps > 0) else 0
    repeats = np.flatnonzero(steps < usual / 2)
    if not repeats.size:
        return record
    kept, dropped = (
        record.variable.isel(time=order[places]).transpose("time", ...) for places in (repeats, repeats + 1)
    )
    is_lost = ((kept != dropped) & dropped.notnull()).values.reshape(repeats.size, -1).any(axis=1)
    if not is_lost.any():
        record = record.isel(time=np.delete(order, repeats + 1))
        return noted(record, f"Samples that are there twice are kept once: {repeats.size:,}.")
    first = time[order[repeats[is_lost.argmax()]]]
    return warned(
        record,
        f"Samples are left out because others have the same times: {is_lost.sum():,}, the first at "
        f"{first if time.dtype.kind == 'M' else f'{first:g} s'}. If the times are only rounded, pass sample_rate. "
        "Otherwise mend the clock, or open the overlapping parts apart.",
    )
