"""From the time stamps that a file has, which may be rounded, shared or missing, to each sample's true time."""

from itertools import pairwise

import numpy as np
import pandas as pd
import xarray as xr

from ...errors import ArgumentError
from ...records.timing import at_rate, seconds_per_unit
from ...theory.arrays import Array
from . import bursts
from .bursts import BURST, FEWEST_SAMPLES, SAMPLE
from .notes import noted, warned

STATED_RATE = "stated_rate"  # an attribute that a reader may add: the rate that the file states, in Hz
RATES_AGREE = 0.02  # the share by which two rates may differ
_SLAB = 2**20  # samples, so that a long record's times are not copied whole
_EVEN = 0.2  # of a step: by this much steps may differ before the stamps need any care
_COARSEST_ROUNDING = 61.0  # s. Stamps that lie further apart are not rounded ones, but the starts of bursts.
_FEWEST_ODD_STEPS = 10  # and one in a hundred. A few long steps are skipped samples, and no sign of rounding.
_DAY = 86_400.0  # s
_SECONDS_IN_UNITS = (1, 60, 3600, _DAY)


def seconds_of(time: Array) -> Array:
    """Dates as seconds from the first that is known. Seconds stay as they are."""
    if time.dtype.kind != "M":
        return time
    return (time - time[np.argmin(np.isnat(time))]) / np.timedelta64(1, "s")


def _with_seconds(record: xr.DataArray, seconds: Array) -> xr.DataArray:
    """The reverse of `seconds_of`."""
    time = record.time.values
    if time.dtype.kind != "M":
        return record.assign_coords(time=seconds)
    return record.assign_coords(time=time[np.argmin(np.isnat(time))] + np.round(seconds * 1e9).astype("m8[ns]"))


def are_even(time: Array) -> bool:
    ticks = time.view(np.int64) if time.dtype.kind == "M" else time
    step = (float(ticks[-1]) - float(ticks[0])) / (ticks.size - 1)
    slabs = (ticks[start : start + _SLAB + 1] for start in range(0, ticks.size - 1, _SLAB))
    return step > 0 and all(np.abs(np.diff(slab) - step).max() < _EVEN * step / 2 for slab in slabs)


def _without_times(record: xr.DataArray, rate: float | None) -> xr.DataArray:
    if rate is None:
        raise ArgumentError("The file has no times. Pass sample_rate, such as '2.5 Hz'.")
    if BURST not in record.coords:
        return at_rate(record, rate, None)
    firsts = bursts.firsts_of_runs(record[BURST].values)
    return bursts.one_after_another(record, bursts.places_in_bursts(record, firsts) / rate, firsts)


def _in_seconds_or_dates(record: xr.DataArray) -> xr.DataArray:
    """A stamp that stands only on the first row of a burst is copied to the others."""
    time = record.time.values
    if time.dtype.kind != "M":
        time = time.astype(float) * seconds_per_unit(record.time)
        record = record.assign_coords(time=time)
    is_missing = np.isnan(time)
    if is_missing.all():
        return record.drop_vars("time")
    if not is_missing[0] and FEWEST_SAMPLES * np.count_nonzero(~is_missing) <= time.size:
        return record.assign_coords(time=pd.Series(time).ffill().to_numpy())
    return record


def _from_shared_stamps(record: xr.DataArray, rate: float | None) -> xr.DataArray:
    """Runs of samples have one stamp: that of their burst, or one that is rounded to more than their step."""
    seconds = seconds_of(record.time.values)
    firsts = bursts.firsts_of_runs(seconds)
    lengths, intervals = np.diff(firsts, append=seconds.size), np.diff(seconds[firsts])
    interval = np.nanmedian(intervals) if intervals.size else np.inf
    if rate is None:
        raise ArgumentError(
            f"The times repeat, as {seconds.size:,} samples have {firsts.size:,} stamps. If those are rounded, or are "
            "the starts of bursts, pass sample_rate. If the rows are of several gauges, give each a column of its own."
        )

    durations = lengths / rate
    have_pauses = np.median(durations) < (1 - RATES_AGREE) * interval and np.all(durations[:-1] <= intervals + 1)
    if have_pauses and (interval > _COARSEST_ROUNDING or SAMPLE in record.coords):
        record = _with_seconds(record, seconds + bursts.places_in_bursts(record, firsts) / rate)
        return noted(record, "Each time is taken as the start of a burst.")

    mended = np.empty(seconds.size)
    for start, stop in pairwise([0, *firsts[1:][~(np.abs(intervals) < 1.5 * interval)], seconds.size]):
        span, elapsed = seconds[stop - 1] - seconds[start], np.arange(stop - start) / rate
        if abs(span - elapsed[-1]) > interval:
            raise ArgumentError(
                f"sample_rate is {rate:g} Hz, but {stop - start:,} samples in a row span {span:g} s by their times. "
                "Correct it, or mend the times."
            )
        mended[start:stop] = seconds[start] + elapsed
    return _with_seconds(record, mended)


def _at_given_rate(record: xr.DataArray, rate: float, is_the_users: bool) -> xr.DataArray:
    """The rate mends times that are rounded or merely count, and must agree with others."""
    time = record.time.values
    steps = np.diff(seconds_of(time))
    if is_the_users and time.dtype.kind != "M" and np.all(steps == 1):
        return at_rate(record, rate, None)
    usual = np.nanmedian(np.abs(steps))
    spans_agree = abs(steps.sum() - steps.size / rate) <= max(usual, 1 / rate)
    skips_samples = abs(usual * rate - 1) < 1e-3 and steps.min() > 0.9 * usual and steps.max() > 1.5 * usual
    if spans_agree and not skips_samples and (is_the_users or are_even(time)):
        return at_rate(record, rate, time[0])
    record = _unrounded(record, is_sure=True)
    usual = np.nanmedian(np.abs(np.diff(seconds_of(record.time.values))))
    if abs(usual * rate - 1) <= RATES_AGREE:
        return record
    if is_the_users:
        raise ArgumentError(f"sample_rate is {rate:g} Hz, but the file's times lie {usual:g} s apart. Leave it out.")
    return warned(
        record,
        f"The file states a rate of {rate:g} Hz, but its times lie {usual:g} s apart. The times are used. If the rate "
        "is right, pass columns={'time': None}.",
    )


def _is_last_decimal(seconds: float) -> bool:
    """Whether it is a power of ten of a second, a minute, an hour or a day."""
    powers = np.log10(seconds / np.array(_SECONDS_IN_UNITS))
    return bool(np.any(np.abs(powers - np.round(powers)) < 0.002))


def _step_before_rounding(seconds: Array) -> float | None:
    """Stamps of even samples that are rounded stay within half a last digit of a straight line. None for others."""
    steps = np.diff(seconds)
    digit = np.ptp(steps)
    long_ones = np.count_nonzero(steps > steps.min() + digit / 2)
    if min(long_ones, steps.size - long_ones) < max(_FEWEST_ODD_STEPS, steps.size / 100):
        return None
    if digit < 1e-3 * steps.min() or not _is_last_decimal(digit):
        return None
    places = np.arange(seconds.size)
    step = np.polyfit(places, seconds - seconds[0], 1)[0]
    return float(step) if np.ptp(seconds - step * places) < 1.1 * digit else None


def _unrounded(record: xr.DataArray, is_sure: bool) -> xr.DataArray:
    """Stamps that are rounded to nearly their step would pass for a faster record with samples skipped."""
    seconds = seconds_of(record.time.values).copy()
    steps = np.diff(seconds)
    breaks = np.flatnonzero(~((steps > 0) & (steps < 2.5 * np.nanmedian(steps)))) + 1
    found, could_be_skips = None, False
    for start, stop in pairwise([0, *breaks, seconds.size]):
        if stop - start > 2 * _FEWEST_ODD_STEPS and (step := _step_before_rounding(seconds[start:stop])):
            could_be_skips |= steps[start : stop - 1].max() > 1.9 * steps[start : stop - 1].min()
            seconds[start:stop], found = seconds[start] + step * np.arange(stop - start), step
    if found is None:
        return record
    record, message = (
        _with_seconds(record, seconds),
        f"The times are rounded, and are evened out to {1 / found:.4g} Hz.",
    )
    if could_be_skips and not is_sure:
        return warned(record, f"{message} Samples that are skipped in turn would look the same. Pass sample_rate.")
    return noted(record, message)


def _over_midnight(seconds: Array) -> Array:
    """Seconds of the day, which go back by a whole day, have begun the next one."""
    new_days = np.abs(np.diff(seconds, prepend=seconds[0]) + _DAY) < _COARSEST_ROUNDING
    return seconds + _DAY * np.cumsum(new_days) if np.nanmax(seconds) <= _DAY else seconds


def _from_stamps(record: xr.DataArray, rate: float | None, is_the_users: bool) -> xr.DataArray:
    if are_even(record.time.values):
        return record if rate is None else _at_given_rate(record, rate, is_the_users)
    if record.time.dtype.kind != "M":
        seconds = _over_midnight(record.time.values)
        firsts = bursts.restarts(record, seconds)
        if rate is not None and firsts.size > 1 and np.all(np.delete(np.diff(seconds), firsts[1:] - 1) == 1):
            seconds = (seconds - seconds.min()) / rate  # they merely count
        record = bursts.one_after_another(record, seconds, firsts)
    time = record.time.values
    if np.mean(time[1:] == time[:-1]) > 0.2:
        return _from_shared_stamps(record, rate)
    return _unrounded(record, is_sure=False) if rate is None else _at_given_rate(record, rate, is_the_users)


def with_true_times(record: xr.DataArray, rate: float | None) -> xr.DataArray:
    """In dates or seconds. `rate` is the user's, in Hz, and counts before the file's own."""
    is_the_users, stated = rate is not None, record.attrs.get(STATED_RATE)
    if rate and stated and abs(stated / rate - 1) > RATES_AGREE:
        record = warned(record, f"sample_rate is {rate:g} Hz and is used, but the file states {stated:g} Hz.")
    rate = rate or stated
    if "time" in record.coords and record.sizes["time"]:
        record = _in_seconds_or_dates(record)
    if "time" not in record.coords:
        record = _without_times(record, rate)
    elif record.sizes["time"] > 1:
        record = _from_stamps(record, rate, is_the_users)
    return record.drop_vars([BURST, SAMPLE], errors="ignore")
