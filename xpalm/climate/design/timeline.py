"""The usable records of a series in order of time, and the time that each stands for."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...engine.pooling.sampling import gaps, sampling_of, spans
from ...errors import ArgumentError
from ...spectra.forecast_axes import as_spans, valid_time
from ...theory.arrays import Array
from ..return_levels import YEAR
from .sites import record_dims

_MONTH = YEAR / 12
_SAME_HS = 0.01  # as a share; two records of one time that differ by more are not the same record


class Clock(NamedTuple):
    """The times of all the records, as they are stored."""

    dim: Hashable
    seconds: Array  # NaN for a record with no time
    is_dated: bool  # then they count from the start of 1970


def _clock_along(spectra: xr.Dataset, dim: Hashable) -> Clock | None:
    times, valid = spectra[dim], valid_time(spectra)
    if times.dtype.kind != "M" and valid is not None and valid.dims == (dim,):
        times = valid
    if times.dtype.kind == "M":
        return Clock(dim, (times.values - np.datetime64("1970-01-01")) / np.timedelta64(1, "s"), True)
    if isinstance(index := spectra.indexes.get(dim), xr.CFTimeIndex):
        return Clock(dim, index.asi8 / 1e6, False)
    is_a_time = times.dtype.kind == "m" or str(dim).lower() == "time"
    elapsed = as_spans(times) if is_a_time else None
    return None if elapsed is None else Clock(dim, elapsed.values / np.timedelta64(1, "s"), False)


def clock_of(spectra: xr.Dataset, dim: Hashable | None) -> Clock:
    """Along `dim`, or else along the one dimension that is of time."""
    dims = [own for own in record_dims(spectra) if dim in (None, own)]
    clocks = [clock for own in dims if (clock := _clock_along(spectra, own))]
    if len(clocks) > 1:
        raise ArgumentError(f"The seas have times along {' and '.join(repr(c.dim) for c in clocks)}. Pass dim.")
    if not clocks:
        where = f"along {dim!r}" if dim else f"along {', '.join(map(repr, dims))}" if dims else "at all"
        raise ArgumentError(
            f"The seas have no times {where}, so they cannot be cut into storms. Give a series with dates. If they "
            "are the cells of a scatter diagram, pass weights."
        )
    return clocks[0]


class Timeline(NamedTuple):
    """Each array is (record,). The times are in s."""

    records: Array  # their numbers at the site
    seconds: Array
    spans: Array  # the sampling step round each, so that a gap is nobody's time
    conflicts: int  # the number of times that have differing records

    @property
    def years(self) -> float:
        """The usable time."""
        return float(self.spans.sum() / YEAR)

    def shares_by_month(self) -> Array:
        """Of the usable time, from January on, as multiples of an even share."""
        months = (self.seconds % YEAR // _MONTH).astype(int)
        return 12 * np.bincount(months, self.spans, 12) / self.spans.sum()


def _spans(seconds: Array) -> Array:
    """Where the times are too uneven to have a sampling step, a record stands for half of the way to the next."""
    if (regular := spans(seconds)) is not None:
        return regular
    steps, before, after, _ = sampling_of(seconds)
    is_gap = gaps(seconds)
    ahead, behind = np.where(is_gap, before, steps), np.where(is_gap, after, steps)
    return (np.append(behind[0], behind) + np.append(ahead, ahead[-1])) / 2


def timeline_of(clock: Clock, hs: Array) -> Timeline | None:
    """Of several records at one time, the highest is kept. None if under two have a time and an `hs`."""
    usable = np.flatnonzero(np.isfinite(hs + clock.seconds))
    usable = usable[np.lexsort((-hs[usable], clock.seconds[usable]))]
    seconds, first, of_time = np.unique(clock.seconds[usable], return_index=True, return_inverse=True)
    if seconds.size < 2:
        return None
    differs = hs[usable] < (1 - _SAME_HS) * hs[usable[first]][of_time]
    return Timeline(usable[first], seconds, _spans(seconds), np.unique(of_time[differs]).size)
