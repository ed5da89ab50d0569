"""Where a record is cut into segments, and how the arguments about that are checked."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import ArgumentError, UnitsError
from ..quantities import Physical, as_array, as_cutoff
from ..units import conversion_factor, dequantified_array, units_of
from .bursts import bursts_in
from .timing import in_seconds, on_even_times

_SAMPLES_IN_A_READ = 2**20
_FEWEST_SAMPLES = 16
_NEARLY_WHOLE = 0.9  # of a segment. A rest with this much is counted
_SCRAP = 0.25  # of a usual segment. A shorter burst gives no fair Hs, and is not counted
_MARGIN_SECONDS = 40.0  # longer than any ocean wave
_MARGIN_SHARE = 0.02  # of a segment, if that is more: a ship in following seas meets far longer periods


class Cut(NamedTuple):
    """The samples of one segment, and those that are read with it, so that the waves at its ends are whole."""

    own: range
    read: range
    is_counted: bool  # a rest is only searched for high waves
    basis: range  # what its level and its Hs are taken from. A rest is too short for that, and reaches back

    def within(self, read: slice) -> slice:
        """Its samples among those of a longer read."""
        return slice(self.read.start - read.start, self.read.stop - read.start)


@dataclass(frozen=True)
class Cutting:
    """A record on even times, with time last. `step` is in seconds, `length` in samples and `band` in Hz."""

    record: xr.DataArray
    to_metres: float
    step: float
    length: int  # of a usual segment
    cuts: list[Cut]
    band: tuple[float, float]

    @property
    def counted(self) -> list[Cut]:
        return [cut for cut in self.cuts if cut.is_counted]

    @property
    def starts(self) -> xr.Variable:
        time = self.record.time
        return xr.Variable("time", time.values[[cut.own.start for cut in self.counted]], time.attrs)

    @property
    def attrs(self) -> dict[str, Any]:
        left_out = sum(len(cut.own) for cut in self.cuts if not cut.is_counted)
        return {
            "segment_seconds": self.length * self.step,
            "band_hz": list(self.band),
            "seconds_after_last_segment": left_out * self.step,
        }


def in_reads(cuts: list[Cut]) -> Iterator[tuple[slice, list[Cut]]]:
    """Neighbouring segments, with the samples to read for them. Only these are in memory at a time."""
    first = 0
    for last, cut in enumerate(cuts):
        if last + 1 == len(cuts) or cuts[last + 1].read.stop - cuts[first].read.start > _SAMPLES_IN_A_READ:
            yield slice(cuts[first].read.start, cut.read.stop), cuts[first : last + 1]
            first = last + 1


def _band(band: tuple[Physical, Physical] | None, step: float) -> tuple[float, float]:
    if band is None:
        return 0.0, 0.5 / step
    if isinstance(band, str) or not hasattr(band, "__len__") or len(band) != 2:
        raise ArgumentError("band must be a pair of frequencies with units, such as ('0.03 Hz', '0.45 Hz').")
    try:
        ends = [None if end is None else float(as_cutoff(end).omega) / (2 * np.pi) for end in band]
    except (UnitsError, ArgumentError) as error:
        raise type(error)(str(error).replace("cutoff", "band") + " An open end is None.") from None
    low, high = sorted([ends[0] or 0.0, ends[1] or 0.5 / step])
    if low >= min(high, 0.5 / step) or np.isinf(high):
        raise ArgumentError(f"band must hold frequencies below {0.5 / step:g} Hz, which is half the sample rate.")
    return low, min(high, 0.5 / step)


def _cuts_between(bounds: list[int], step: float, shortest: float) -> list[Cut]:
    """Of one unbroken stretch, from its first bound to its last."""
    length = bounds[1] - bounds[0]
    margin = round(min(max(_MARGIN_SECONDS / step, _MARGIN_SHARE * length), length))
    cuts = []
    for start, stop in pairwise(bounds):
        is_counted = stop - start >= shortest
        basis = range(start if is_counted else max(stop - length, bounds[0]), stop)
        read = range(max(basis.start - margin, bounds[0]), min(stop + margin, bounds[-1]))
        cuts.append(Cut(range(start, stop), read, is_counted, basis))
    return cuts


def _cuts_of_bursts(bursts: list[range], wanted: int, step: float) -> tuple[int, list[Cut]]:
    """Each burst is cut into equal parts of about the wanted length. Gives the usual length too."""
    parts = [max(round(len(burst) / wanted), 1) for burst in bursts]
    sizes = np.array([len(burst) for burst in bursts])
    usual = int(np.quantile(sizes // parts, 0.5, weights=sizes, method="inverted_cdf"))
    if usual < _FEWEST_SAMPLES:
        raise ArgumentError(f"Bursts of {usual} samples are too short to hold waves. Check the record's times.")
    cuts = []
    for burst, count in zip(bursts, parts, strict=True):
        bounds = np.linspace(burst.start, burst.stop, count + 1).round().astype(int).tolist()
        cuts += _cuts_between(bounds, step, max(_SCRAP * usual, _FEWEST_SAMPLES))
    return usual, cuts


def cut(elevation: xr.DataArray, segment: Physical, band: tuple[Physical, Physical] | None) -> Cutting:
    if isinstance(elevation, xr.Dataset) and "elevation" in elevation:
        elevation = elevation["elevation"]
    if not isinstance(elevation, xr.DataArray):
        raise ArgumentError("The elevation must be a DataArray over time. See xpalm.open_elevation.")
    elevation = dequantified_array(elevation)
    if (units := units_of(elevation)) is None:
        raise UnitsError("The elevation has no units. Set them, as in elevation.assign_attrs(units='m').")
    record, step = on_even_times(elevation)
    duration, size = as_array(segment, "segment", "s"), record.sizes["time"]
    if duration.ndim or not _FEWEST_SAMPLES * step <= float(duration) < np.inf:
        raise ArgumentError(f"segment must be one duration of at least {_FEWEST_SAMPLES} samples, such as '30 min'.")

    length = min(round(float(duration) / step), size)
    if bursts := bursts_in(record.attrs, float(in_seconds(record.time.values[0], record.time)), step, size):
        length, cuts = _cuts_of_bursts(bursts, length, step)
    else:
        cuts = _cuts_between([*range(0, size, length), size], step, _NEARLY_WHOLE * length)
    to_metres = conversion_factor(units, "m", "elevation")
    return Cutting(record.transpose(..., "time"), to_metres, step, length, cuts, _band(band, step))
