"""A record on evenly spaced times. Samples that a logger skipped become NaN, so that a gap is seen as one."""

import numpy as np
import xarray as xr

from ..errors import ArgumentError, TooLargeError
from ..theory.arrays import Array
from ..units import conversion_factor, units_of
from . import bursts

MOST_SAMPLES = 400_000_000  # of one gauge, with its gaps: five years at 2.5 Hz
FLAGGED = "flagged"  # the coordinate with what was recorded where the instrument's flags leave NaN
_SLAB = 2**20
_STEPS_IN_A_RATE = 500  # over which rounded stamps give the rate to 0.1 %
_RATES_AGREE = 0.05  # as a share
_JITTER = 0.3  # of a step


def seconds_per_unit(time: xr.DataArray) -> float:
    if time.dtype.kind in "Mm":
        return float(np.timedelta64(1, np.datetime_data(time.dtype)[0]) / np.timedelta64(1, "s"))  # type: ignore[call-overload]
    return conversion_factor(units_of(time) or "s", "s", "time")


def in_seconds(times: Array, axis: xr.DataArray) -> Array:
    """Times on this axis as plain seconds. Dates count from 1970."""
    return np.asarray(times).astype(float) * seconds_per_unit(axis)


def later(times: Array, seconds: Array, axis: xr.DataArray) -> Array:
    """Times on this axis, moved on by so many seconds."""
    ticks = seconds / seconds_per_unit(axis)
    return times + (np.round(ticks).astype(np.int64) if axis.dtype.kind in "Mm" else ticks)


def time_text(time: Array, axis: xr.DataArray) -> str:
    """As `keep` and `drop` take it back."""
    if axis.dtype.kind == "M":
        return str(np.datetime_as_string(time, "ms"))[:-1]
    return f"{float(in_seconds(time, axis)):.2f} s"


def at_rate(record: xr.DataArray, rate: float, start: np.datetime64 | float | None) -> xr.DataArray:
    """With times from `start`, at `rate` in Hz."""
    seconds = np.arange(record.sizes["time"]) / rate
    if isinstance(start, np.datetime64):
        return record.assign_coords(time=start + np.round(seconds * 1e9).astype("timedelta64[ns]"))
    return record.assign_coords(time=(start or 0.0) + seconds)


def _is_even(ticks: Array, step: float) -> bool:
    slabs = (ticks[start : start + _SLAB + 1] for start in range(0, ticks.size - 1, _SLAB))
    return step > 0 and all(np.abs(np.diff(slab) - step).max() < _JITTER * step for slab in slabs)


def _check_one_rate(steps: Array) -> None:
    """`steps` are the mean ones of long stretches, in seconds. A change of rate can be less than a step's jitter."""
    if steps.size and steps.max() > (1 + _RATES_AGREE) * steps.min():
        raise ArgumentError(
            f"The sample rate changes within the record, between {1 / steps.max():.4g} and {1 / steps.min():.4g} Hz. "
            "Take its parts one by one, or interpolate it to an even step."
        )


def _places(ticks: Array) -> tuple[Array, float]:
    """The number of each sorted sample on the even grid, and that grid's step."""
    gaps = np.diff(ticks).astype(float)
    usual = float(np.median(gaps))
    are_usual = np.abs(gaps - usual) < _JITTER * usual
    if are_usual.mean() < 0.8:
        raise ArgumentError(
            "The times are not evenly spaced. If they are only rounded, pass sample_rate when you open it; "
            "otherwise interpolate the record to an even step."
        )
    # Rounded times bias the median, which a long pause would show.
    step = float(gaps[np.round(gaps / usual) == 1].mean())
    steps = np.round(gaps / step)
    if steps.sum() > min(MOST_SAMPLES, max(100 * ticks.size, 10**7)):
        raise TooLargeError(
            f"The record is nearly all gaps, or has more than the limit of {MOST_SAMPLES:,} samples with them. "
            "Look for a wrong time, or open its parts one by one."
        )
    return np.append(0, np.cumsum(steps)).astype(np.int64), step


def on_even_times(record: xr.DataArray) -> tuple[xr.DataArray, float]:
    """The record, and its step in seconds. Of samples with one time, the first stays.

    If it was logged in bursts, its attributes say when they begin and end.
    """
    if "time" not in record.dims or "time" not in record.coords or record.time.dtype.kind not in "Mmfiu":
        raise ArgumentError("A record needs a dimension `time`, with dates or seconds. See xpalm.open_elevation.")
    time, unit = record.time.values, seconds_per_unit(record.time)
    if time.size < 16:
        raise ArgumentError(f"A record of {time.size} samples is too short to hold waves.")
    ticks = time.view(np.int64) if time.dtype.kind in "Mm" else time
    step = float(ticks[-1] - ticks[0]) / (ticks.size - 1)
    if _is_even(ticks, step):
        _check_one_rate(np.diff(ticks[::_STEPS_IN_A_RATE]) * (unit / _STEPS_IN_A_RATE))
        return record, step * unit
    order = np.argsort(time, kind="stable")[: record.time.count().item()]
    places, step = _places(ticks[order])
    spans, counts = (np.diff(own[::_STEPS_IN_A_RATE]) for own in (ticks[order], places))
    _check_one_rate(spans[counts > 0] * unit / counts[counts > 0])
    source = np.full(places[-1] + 1, -1)
    source[places[::-1]] = order[::-1]
    offsets = np.arange(source.size) * step
    even = time[order[0]] + (np.round(offsets).astype(np.int64) if time.dtype.kind in "Mm" else offsets)
    filled = record.isel(time=np.maximum.accumulate(source) if np.all(np.diff(order) > 0) else source)
    filled = filled.assign_coords(time=("time", even, record.time.attrs))
    logged = xr.DataArray(source >= 0, dims="time")
    if FLAGGED in filled.coords:
        filled = filled.assign_coords({FLAGGED: filled[FLAGGED].variable.where(logged.variable)})
    in_bursts = bursts.attributes(places, step * unit, float(in_seconds(even[0], record.time)), record.attrs)
    return filled.where(logged).assign_attrs(record.attrs | in_bursts), step * unit
