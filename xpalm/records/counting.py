"""`count_waves`."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..quantities import Physical
from ..theory.arrays import Array
from .segments import BLOCK_SAMPLES, REASONS, Cleaned, Cutting, cut, warn_of_dropped
from .timing import seconds_per_unit

_POINTS_IN_A_PERIOD = 8  # of the band's top; a parabola through such points finds a crest to 1 % of that component
_BLOCKS_IN_A_READ = 8
_VARIABLES = {
    "height": ("m", "wave height"),
    "crest": ("m", "height of the crest above the mean level"),
    "trough": ("m", "height of the trough above the mean level"),
    "period": ("s", "time to the next down-crossing"),
    "hs": ("m", "significant wave height of the wave's segment"),
}


class _Found(NamedTuple):
    segment: Array
    start: Array  # seconds into the segment
    period: Array
    crest: Array
    trough: Array
    hs: Array


def _extremes(surface: Array, turns: Array, crossings: Array) -> tuple[Array, Array]:
    """The highest and the lowest between each crossing and the next, by a parabola at each of the `turns`."""
    before, level, after = (surface[turns + side].astype(float) for side in (-1, 0, 1))
    bend = before - 2 * level + after
    level -= np.square(after - before) / (8 * np.where(bend == 0, np.inf, bend))
    firsts = np.searchsorted(turns, crossings, "right")
    level = np.append(level, 0)
    return np.maximum.reduceat(level, firsts)[:-1], np.minimum.reduceat(level, firsts)[:-1]


def _waves(cleaned: Cleaned) -> _Found:
    """From one down-crossing to the next, within one segment, and clear of every flaw."""
    from scipy.fft import idct

    samples = cleaned.level.shape[1]
    finer = int(np.ceil(_POINTS_IN_A_PERIOD * cleaned.band[1] * cleaned.step - 1e-6))
    surface = idct((cleaned.cosines * np.sqrt(finer)).astype(np.float32), n=finer * samples, norm="ortho").ravel()
    above, rising = surface > 0, surface[1:] > surface[:-1]
    crossings = np.flatnonzero(above[:-1] & ~above[1:])
    if crossings.size < 2:
        return _Found(np.empty(0, int), *np.empty((5, 0)))
    crest, trough = _extremes(surface, np.flatnonzero(rising[1:] != rising[:-1]) + 1, crossings)
    segment, fine = np.divmod(crossings, finer * samples)
    place = (
        fine + surface[crossings] / (surface[crossings] - surface[crossings + 1]).astype(float) + 0.5
    ) / finer - 0.5
    flawed, flat = np.flatnonzero(~cleaned.good), segment * samples + place
    clear = np.searchsorted(flawed, flat[:-1] - 1) == np.searchsorted(flawed, flat[1:] + 1)
    kept = (
        clear
        & (segment[:-1] == segment[1:])
        & (place[:-1] >= 0)
        & (place[1:] <= samples - 1)
        & cleaned.usable[segment[:-1]]
    )
    parts = segment[:-1], place[:-1] * cleaned.step, np.diff(place) * cleaned.step, crest, trough
    return _Found(*(part[kept] for part in (*parts, 4 * np.sqrt(cleaned.variance)[segment[:-1]])))


def _blocks(cutting: Cutting, series: xr.Variable) -> Iterator[tuple[int, Array]]:
    """The number of a block's first segment, and its rows. Only a few blocks are in memory at a time."""
    some = max(BLOCK_SAMPLES // cutting.samples, 1)
    for first in range(0, cutting.count, some * _BLOCKS_IN_A_READ):
        last = min(first + some * _BLOCKS_IN_A_READ, cutting.count)
        values = series[first * cutting.samples : last * cutting.samples].values
        for start in range(0, last - first, some):
            yield first + start, cutting.rows(values[start * cutting.samples : (start + some) * cutting.samples])


def _labelled(cutting: Cutting, found: _Found, series: Array) -> xr.Dataset:
    record, values = cutting.record, found._asdict() | {"height": found.crest - found.trough}
    waves = xr.Dataset(
        {name: ("wave", values[name], {"units": u, "long_name": n}) for name, (u, n) in _VARIABLES.items()}
    )
    starts, offsets = cutting.starts.values[found.segment], found.start / seconds_per_unit(record.time)
    time = starts + (np.round(offsets).astype(np.int64) if starts.dtype.kind in "Mm" else offsets)
    coords = {"time": ("wave", time, record.time.attrs), "segment": ("wave", starts, record.time.attrs)}
    places = np.unravel_index(series, record.shape[:-1] or (1,))
    for dim, place in zip(record.dims[:-1], places, strict=False):
        coords[str(dim)] = ("wave", record[dim].values[place], record[dim].attrs)
    return waves.assign_coords(coords)


def count_waves(
    elevation: xr.DataArray, segment: Physical = "30 min", band: tuple[Physical, Physical] | None = None
) -> xr.Dataset:
    """The down-crossing waves of a measured record. It is read a few segments at a time, so it may be of any length.

    Parameters
    ----------
    elevation
        Over `time`, in dates or seconds, and with units of length.
    segment
        Each has its own mean level and trend. A wave that spans two is left out, and so is a shorter rest at the end.
    band
        The lowest and the highest frequency that are waves, with units. By default all are.

    Returns
    -------
    xarray.Dataset
        Along `wave`: `height`, `crest`, `trough` (negative) and the segment's `hs` in m, and `period` in s. The
        coordinates are each wave's `time`, its `segment` and any gauge. The attributes `dropped_gaps`,
        `dropped_spikes` and `dropped_stuck` count the samples that quality control dropped, with their waves.

    Examples
    --------
    >>> record = xpalm.jonswap(4, 9).palm.simulate_elevation("3 h", "0.4 s").elevation
    >>> waves = xpalm.count_waves(record, band=("0.03 Hz", "0.5 Hz"))
    >>> round(float((waves.height > waves.hs).mean()), 1)
    0.1
    """
    cutting = cut(elevation, segment, band)
    record, parts, series, dropped, unusable = cutting.record, [], [], np.zeros(len(REASONS), int), 0
    for number, at in enumerate(np.ndindex(record.shape[:-1])):
        for first, rows in _blocks(cutting, record.variable[at]):
            cleaned = Cleaned(rows, cutting.step, cutting.band)
            found = _waves(cleaned)
            parts.append(found._replace(segment=found.segment + first))
            series.append(np.full(found.segment.size, number))
            dropped, unusable = dropped + cleaned.dropped.sum(axis=0), unusable + int((~cleaned.usable).sum())
        dropped[0] -= max(cutting.count * cutting.samples - record.sizes["time"], 0)
    warn_of_dropped(dropped, unusable, record.size)
    attrs = {f"dropped_{reason}": int(count) for reason, count in zip(REASONS.values(), dropped, strict=True)}
    waves = _labelled(cutting, _Found(*map(np.concatenate, zip(*parts, strict=True))), np.concatenate(series))
    return waves.assign_attrs(cutting.attrs | attrs | {"dropped_segments": unusable})
