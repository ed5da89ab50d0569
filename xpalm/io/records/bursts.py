"""Records in bursts: giving each sample its true time, so that the pauses show as jumps."""

import numpy as np
import xarray as xr

from ...theory.arrays import Array
from .notes import noted

# Coordinates along `time` that a reader may add. They are dropped once each sample has its time.
BURST, SAMPLE = "burst_number", "sample_number"
FEWEST_SAMPLES = 16  # of a burst
UNKNOWN_PAUSE = 600.0  # s: long enough that no wave or filter reaches across it


def firsts_of_runs(labels: Array) -> Array:
    """The places at which a run of equal labels begins."""
    return np.append(0, np.flatnonzero(labels[1:] != labels[:-1]) + 1)


def _lengths(firsts: Array, size: int) -> Array:
    return np.diff(firsts, append=size)


def places_in_bursts(record: xr.DataArray, firsts: Array) -> Array:
    """Each sample's number in its burst, from 0. The file's own numbers show which samples are skipped."""
    size = record.sizes["time"]
    numbers = record[SAMPLE].values if SAMPLE in record.coords else np.arange(size)
    if np.count_nonzero(~(np.diff(numbers) > 0)) == firsts.size - 1 > 0:  # they start afresh in each
        return numbers - numbers.min()
    return numbers - np.repeat(numbers[firsts], _lengths(firsts, size))


def one_after_another(record: xr.DataArray, seconds: Array, firsts: Array) -> xr.DataArray:
    """For bursts whose `seconds` each start afresh, so that nothing says how long the pauses were."""
    if firsts.size == 1:
        return record.assign_coords(time=seconds)
    step = np.nanmedian(np.diff(seconds))
    pause = (round(UNKNOWN_PAUSE / step) + 1) * step  # from one sample to the next, so that all lie on one grid
    starts, ends = np.fmin.reduceat(seconds, firsts), np.fmax.reduceat(seconds, firsts)
    shifts = np.append(0, np.cumsum(ends[:-1] + pause - starts[1:]))
    record = record.assign_coords(time=seconds + np.repeat(shifts, _lengths(firsts, seconds.size)))
    return noted(
        record,
        f"It has {firsts.size:,} bursts, and does not say how long the pauses were. "
        f"{UNKNOWN_PAUSE / 60:g} minutes are put between them.",
    )


def restarts(record: xr.DataArray, seconds: Array) -> Array:
    """The first sample of each burst, if the seconds start afresh in each. Otherwise there is only the very first.

    Rows that are merely out of order, or that are there twice, make no bursts.
    """
    steps, only_the_first = np.diff(seconds), np.zeros(1, int)
    firsts = np.append(0, np.flatnonzero(steps < 0) + 1)
    if firsts.size == 1 or np.median(_lengths(firsts, seconds.size)) < FEWEST_SAMPLES:
        return only_the_first
    starts, ends = np.fmin.reduceat(seconds, firsts), np.fmax.reduceat(seconds, firsts)
    begin_early = starts[1:] < (starts[:-1] + ends[:-1]) / 2
    overlap = ends[1:] > starts[:-1]
    after_restarts = steps[firsts[1:][firsts[1:] < steps.size]]
    run_on = after_restarts < FEWEST_SAMPLES * np.max([np.nanmedian(steps), np.nanmean(steps[steps >= 0])])
    if not (begin_early.all() and overlap.all() and run_on.all()):
        return only_the_first
    first, second = (record.isel(time=slice(*ends)) for ends in np.append(firsts, seconds.size)[[[0, 1], [1, 2]]])
    return only_the_first if first.variable.equals(second.variable) and first.std() > 0 else firsts


def flattened(record: xr.DataArray, burst: str, sample: str) -> xr.DataArray:
    """From (burst, sample) to one dimension `time`, with no times yet. Lazy data stay lazy."""
    others = [dim for dim in record.dims if dim not in (burst, sample)]

    def flat(variable: xr.Variable) -> xr.Variable:
        data = variable.transpose(burst, sample, *others).data
        return xr.Variable(("time", *others), data.reshape(-1, *data.shape[2:]))

    coords = {name: flat(coord.variable) for name, coord in record.coords.items() if coord.dims == record.dims}
    coords |= {dim: record[dim].variable for dim in others if dim in record.coords}
    return xr.DataArray(flat(record.variable), coords, attrs=record.attrs)
