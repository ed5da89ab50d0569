"""`estimate_spectra`."""

from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from ..errors import ArgumentError
from ..quantities import Physical
from ..spectra import form
from ..theory.arrays import Array
from .segments import BLOCK_SAMPLES, REASONS, Cleaned, Cutting, cut, warn_of_dropped

_WINDOWS = 7  # end to end in a segment, and they overlap by half: about 25 degrees of freedom


def _frequencies(cutting: Cutting) -> tuple[int, Array, Array]:
    """The window's length, the frequencies within the band, and their places among all of Welch's."""
    window = min(max(cutting.samples // _WINDOWS, 16), 2 * form.MOST_FREQUENCIES)
    freq = np.fft.rfftfreq(window, cutting.step)
    inside = np.flatnonzero((freq > 0) & (freq >= cutting.band[0]) & (freq <= cutting.band[1]))
    if inside.size < 2:
        raise ArgumentError("The band is too narrow for segments this short. Widen it, or lengthen them.")
    return window, freq[inside], inside


def _spectra(block: Array, cutting: Cutting) -> Array:
    """As (..., segment, frequency), followed by the share of samples dropped for each reason."""
    from scipy.signal import welch

    (window, freq, inside), rows, parts = _frequencies(cutting), cutting.rows(block), []
    for part in np.array_split(rows, -(-rows.size // BLOCK_SAMPLES) if rows.shape[1] < BLOCK_SAMPLES else len(rows)):
        cleaned = Cleaned(part, cutting.step, cutting.band)
        density = welch(cleaned.level, 1 / cutting.step, nperseg=window, detrend=False)[1][:, inside]
        # To the segment's own variance, which the windows weigh unevenly and long gaps dilute.
        density *= (cleaned.variance / np.maximum(density.sum(axis=1) * (freq[1] - freq[0]), 1e-300))[:, None]
        parts.append(np.hstack([density, cleaned.dropped / cutting.samples]))
    result = np.vstack(parts)
    dropped = np.round(result[:, -len(REASONS) :].sum(axis=0) * cutting.samples)
    dropped[0] -= rows.size - block.size
    warn_of_dropped(dropped, int(np.isnan(result[:, 0]).sum()), block.size)
    return result.reshape(*block.shape[:-1], -1, result.shape[1])


def estimate_spectra(
    elevation: xr.DataArray, segment: Physical = "30 min", band: tuple[Physical, Physical] | None = None
) -> xr.Dataset:
    """The spectrum of each segment of a measured record, by Welch's method. Chunked input gives a lazy result.

    Parameters
    ----------
    elevation
        Over `time`, in dates or seconds, and with units of length.
    segment
        The time for which the sea is taken to be stationary. A shorter rest at the end is left out.
    band
        The lowest and the highest frequency that are waves, with units. By default all are.

    Returns
    -------
    xarray.Dataset
        The standard form, along the segments' first times. A segment that is mostly bad is NaN. The coordinates
        `dropped_gaps`, `dropped_spikes` and `dropped_stuck` are the shares of its samples that were not used.

    Examples
    --------
    >>> record = xpalm.jonswap(4, 9).palm.simulate_elevation("3 h", "0.4 s").elevation
    >>> round(float(xpalm.estimate_spectra(record).palm.moments().hs.mean()))
    4
    """
    cutting = cut(elevation, segment, band)
    record, freq = cutting.record.isel(time=slice(cutting.count * cutting.samples)), _frequencies(cutting)[1]
    work, data = partial(_spectra, cutting=replace(cutting, record=xr.DataArray())), record.data
    if record.chunks is None:
        values = work(data)
    else:
        data = data.rechunk({data.ndim - 1: max(8 * BLOCK_SAMPLES // cutting.samples, 1) * cutting.samples})
        chunks = (
            *data.chunks[:-1],
            tuple(-(-size // cutting.samples) for size in data.chunks[-1]),
            freq.size + len(REASONS),
        )
        values = data.map_blocks(work, chunks=chunks, new_axis=data.ndim, meta=np.empty((0,) * len(chunks)))
    coords = {name: v for name, v in record.coords.variables.items() if "time" not in v.dims}
    coords |= {"time": cutting.starts, "freq": xr.Variable("freq", freq, form.FREQ_ATTRS)}
    for place, reason in enumerate(REASONS.values(), freq.size):
        attrs = {"units": "1", "long_name": f"share of the samples that were dropped: {reason}"}
        coords[f"dropped_{reason}"] = xr.Variable(record.dims, values[..., place], attrs)
    efth = xr.Variable((*record.dims, "freq"), values[..., : freq.size], form.density_attrs(False))
    return xr.Dataset(
        {"efth": efth}, coords, {"source_layout": "a measured record, by Welch's method", **cutting.attrs}
    )
