"""`estimate_spectra`."""

from functools import partial

import numpy as np
import xarray as xr

from ..errors import ArgumentError
from ..quantities import Physical
from ..spectra import form
from ..theory.arrays import Array
from .cutting import Cut, Cutting, cut, in_reads
from .quality.overruling import Times
from .segments import Segment, Treatment
from .telling import REASONS, Tally, warn

_WINDOWS = 7  # end to end in a segment, and they overlap by half: about 25 degrees of freedom
_FACTS = {
    **{f"dropped_{reason}": f"share of the samples that were dropped: {reason}" for reason in REASONS.values()},
    "measured_skewness": "measured skewness of the surface",
}


def _window(cutting: Cutting) -> int:
    return min(max(cutting.length // _WINDOWS, 16), 2 * form.MOST_FREQUENCIES)


def _frequencies(window: int, treatment: Treatment) -> tuple[Array, Array]:
    """Those within the band, and their places among all of Welch's."""
    freq = np.fft.rfftfreq(window, treatment.step)
    inside = np.flatnonzero((freq > 0) & (freq >= treatment.band[0]) & (freq <= treatment.band[1]))
    if inside.size < 2:
        raise ArgumentError("The band is too narrow for segments this short. Widen it, or lengthen them.")
    return freq[inside], inside


def _periodogram(level: Array, window: int) -> Array:
    """Summed over Hann windows that overlap by half, in no particular units."""
    from scipy.fft import rfft

    pieces = np.lib.stride_tricks.sliding_window_view(level, window)[:: window - window // 2]
    power = np.sum(np.abs(rfft(pieces * np.hanning(window + 1)[:-1])) ** 2, axis=0)
    if window % 2 == 0:
        power[-1] /= 2  # half the sample rate has no negative twin
    return power


def _spectra(block: Array, read: slice, cuts: list[Cut], treatment: Treatment, window: int) -> Array:
    """Of a block of (..., time) that holds the samples `read`, as (..., segment, frequency and then `_FACTS`)."""
    freq, inside = _frequencies(window, treatment)
    result, tally = np.full((*block.shape[:-1], len(cuts), freq.size + len(_FACTS)), np.nan), Tally()
    for gauge in np.ndindex(block.shape[:-1]):
        for row, own in zip(result[gauge], cuts, strict=True):
            segment = Segment(block[gauge][own.within(read)], own, treatment)
            tally.add(segment)
            dropped = [segment.flaw_counts[flaw] / len(own.own) for flaw in REASONS]
            row[freq.size :] = *dropped, segment.skewness if segment.is_usable else np.nan
            if segment.is_usable:
                # Scaled to the segment's own variance, which the windows weigh unevenly and long gaps dilute.
                power = _periodogram(segment.level[segment.own], window)[inside]
                row[: freq.size] = power * (segment.variance / max(power.sum() * (freq[1] - freq[0]), 1e-300))
    warn(tally)
    return result


def _all_spectra(cutting: Cutting, treatment: Treatment, columns: int) -> Array:
    """As `_spectra` gives them, and lazily for a chunked record."""
    data = cutting.record.data
    work = partial(_spectra, treatment=treatment, window=_window(cutting))
    if cutting.record.chunks is None:
        return work(data, slice(0, None), cutting.counted)
    parts = []
    for read, cuts in in_reads(cutting.counted):
        block = data[..., read].rechunk({data.ndim - 1: -1})
        chunks = (*block.chunks[:-1], len(cuts), columns)
        own_work = partial(work, read=read, cuts=cuts)
        parts.append(block.map_blocks(own_work, chunks=chunks, new_axis=data.ndim, meta=np.empty((0,) * len(chunks))))
    return np.concatenate(parts, axis=-2)


def estimate_spectra(
    elevation: xr.DataArray,
    segment: Physical = "30 min",
    band: tuple[Physical, Physical] | None = None,
    *,
    checks: bool = True,
    keep: Times = None,
    drop: Times = None,
) -> xr.Dataset:
    """The spectrum of each segment of a measured record, by Welch's method. Chunked input gives a lazy result.

    Parameters
    ----------
    elevation
        Over `time`, in dates or seconds, and with units of length.
    segment
        The time for which the sea is taken to be stationary. A shorter rest at the end is left out. A record in
        bursts is cut burst by burst.
    band
        The lowest and the highest frequency that are waves, with units. By default all are.
    checks, keep, drop
        As for `count_waves`.

    Returns
    -------
    xarray.Dataset
        The standard form, along the segments' first times. A segment that is mostly bad is NaN. The coordinates
        `dropped_gaps`, `dropped_spikes` and `dropped_stuck` are the shares of its samples that were not used, and
        `measured_skewness` is that of its surface within the band.

    Examples
    --------
    >>> record = xpalm.jonswap(4, 9).palm.simulate_elevation("3 h", "0.4 s").elevation
    >>> round(float(xpalm.estimate_spectra(record).palm.moments().hs.mean()))
    4
    """
    cutting = cut(elevation, segment, band)
    record = cutting.record
    treatment = Treatment.of(cutting, checks, keep, drop)
    freq, _ = _frequencies(_window(cutting), treatment)
    values = _all_spectra(cutting, treatment, freq.size + len(_FACTS))

    coords = {name: v for name, v in record.coords.variables.items() if "time" not in v.dims}
    coords |= {"time": cutting.starts, "freq": xr.Variable("freq", freq, form.FREQ_ATTRS)}
    for place, (name, meaning) in enumerate(_FACTS.items(), freq.size):
        coords[name] = xr.Variable(record.dims, values[..., place], {"units": "1", "long_name": meaning})
    efth = xr.Variable((*record.dims, "freq"), values[..., : freq.size], form.density_attrs(False))
    return xr.Dataset(
        {"efth": efth}, coords, {"source_layout": "a measured record, by Welch's method", **cutting.attrs}
    )
