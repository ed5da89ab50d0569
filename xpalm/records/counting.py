"""`count_waves`."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import xarray as xr

from ..quantities import Physical
from ..theory.arrays import Array
from . import suspects
from .cutting import Cut, Cutting, cut, in_reads
from .quality.overruling import Times
from .segments import Segment, Treatment
from .suspects import Highest, Listed, Suspect, suspects_of
from .telling import Tally, warn
from .timing import FLAGGED, later, time_text
from .waves import Waves, joined, with_waves

_VARIABLES = {
    "height": ("m", "wave height"),
    "crest": ("m", "height of the crest above the mean level"),
    "trough": ("m", "height of the trough above the mean level"),
    "period": ("s", "time to the next down-crossing"),
    "hs": ("m", "significant wave height of the wave's segment"),
    "bridged": ("1", "whether a short dropout in the wave is bridged"),
    "doubted": ("1", "whether the wave is kept although it may be a fault"),
}
_SEGMENTS_IN_A_PART = 200
_TIMES = ("time", "crest_time", "segment")

Columns = dict[str, list[Array]]
"""The result so far: each variable and coordinate, in parts."""


def _times_at(cutting: Cutting, places: Array) -> Array:
    """Of places in samples, which may lie between them."""
    time = cutting.record.time
    before = np.clip(places, 0, time.size - 1).astype(int)
    return later(time.values[before], (places - before) * cutting.step, time)


def _add_columns(columns: Columns, cutting: Cutting, counted: list[tuple[Cut, float, Waves]]) -> Waves:
    """Of some segments, each with its Hs and its counted waves. Gives those waves together."""
    cuts, hs, by_segment = zip(*counted, strict=True)
    waves, sizes = joined(by_segment), [own.start.size for own in by_segment]
    new = {
        "height": waves.crest - waves.trough,
        "crest": waves.crest,
        "trough": waves.trough,
        "period": (waves.stop - waves.start) * cutting.step,
        "hs": np.repeat(hs, sizes),
        "bridged": waves.bridged,
        "doubted": waves.doubted,
        "time": _times_at(cutting, waves.start),
        "crest_time": _times_at(cutting, waves.top),
        "segment": np.repeat(cutting.record.time.values[[own.own.start for own in cuts]], sizes),
    }
    for name, values in new.items():
        columns[name].append(values)
    return waves


def _segments(series: xr.DataArray, cutting: Cutting, treatment: Treatment) -> Iterator[Segment]:
    has_flags = FLAGGED in series.coords and series[FLAGGED].dims == ("time",)
    for read, cuts in in_reads(cutting.cuts):
        values = series.variable[read].values
        flagged = series[FLAGGED].variable[read].values if has_flags else None
        for own in cuts:
            yield Segment(
                values[own.within(read)], own, treatment, None if flagged is None else flagged[own.within(read)]
            )


def _count_gauge(
    series: xr.DataArray, cutting: Cutting, treatment: Treatment, columns: Columns, tally: Tally
) -> list[Suspect]:
    """Adds its waves to `columns`, and its flaws to `tally`."""
    highest, counted, found = Highest(), [], []
    for segment, waves in with_waves(_segments(series, cutting, treatment)):
        is_counted = ~(waves.is_cut_off | waves.has_hole) & (segment.cut.is_counted and segment.is_usable)
        counted.append((segment.cut, segment.hs, waves if is_counted.all() else waves.where(is_counted)))
        found += suspects_of(segment, waves, is_counted)
        if segment.cut.is_counted:
            tally.add(segment)
        if len(counted) == _SEGMENTS_IN_A_PART or segment.cut is cutting.cuts[-1]:
            highest.add(_add_columns(columns, cutting, counted), found)
            counted, found = [], []
    return highest.suspects


def _dataset(record: xr.DataArray, columns: Columns, waves_so_far: list[int]) -> xr.Dataset:
    """Empties `columns` as it goes, to hold no wave twice. `waves_so_far` is their number after each gauge."""
    variables = {
        name: ("wave", np.concatenate(columns.pop(name)), {"units": units, "long_name": meaning})
        for name, (units, meaning) in _VARIABLES.items()
    }
    coords = {name: ("wave", np.concatenate(columns.pop(name)), record.time.attrs) for name in _TIMES}
    for dim, places in zip(record.dims[:-1], np.indices(record.shape[:-1]), strict=True):
        labels = np.repeat(record[dim].values[places.ravel()], np.diff(waves_so_far, prepend=0))
        coords[str(dim)] = ("wave", labels, record[dim].attrs)
    return xr.Dataset(variables, coords)


def _listed(cutting: Cutting, gauge: tuple[int, ...], found: list[Suspect]) -> list[Listed]:
    record, axis = cutting.record, cutting.record.time
    labels = tuple(record[dim].values[place] for dim, place in zip(record.dims, gauge, strict=False))
    times = _times_at(cutting, np.array([one.place for one in found], float))
    return [Listed(one, time_text(time, axis), labels) for one, time in zip(found, times, strict=True)]


def count_waves(
    elevation: xr.DataArray,
    segment: Physical = "30 min",
    band: tuple[Physical, Physical] | None = None,
    *,
    checks: bool = True,
    keep: Times = None,
    drop: Times = None,
) -> xr.Dataset:
    """The down-crossing waves of a measured record. It is read a few segments at a time, so it may be of any length.

    Parameters
    ----------
    elevation
        Over `time`, in dates or seconds, and with units of length.
    segment
        Each has its own mean level and trend. A wave belongs to the one that holds its crest. A shorter rest at the
        end is left out. A record in bursts is cut burst by burst.
    band
        The lowest and the highest frequency that are waves, with units. By default all are.
    checks
        Whether spikes and held values are looked for. Missing samples are gaps either way.
    keep, drop
        Overrule the checks: the time of a crest, a `slice(first, last)` of the record, or a list of those. They apply
        to every gauge.

    Returns
    -------
    xarray.Dataset
        Along `wave`: `height`, `crest`, `trough` (negative) and the segment's `hs` in m, `period` in s, and whether
        the wave is `bridged` or `doubted`. The coordinates are the `time` of its first down-crossing, its
        `crest_time`, its `segment` and any gauge. The attributes `dropped_gaps`, `dropped_spikes`, `dropped_stuck`
        and `bridged_samples` count samples. `suspect_waves` lists the high waves that are in question.

    Examples
    --------
    >>> record = xpalm.jonswap(4, 9).palm.simulate_elevation("3 h", "0.4 s").elevation
    >>> waves = xpalm.count_waves(record, band=("0.03 Hz", "0.5 Hz"))
    >>> round(float((waves.height > waves.hs).mean()), 1)
    0.1
    """
    cutting = cut(elevation, segment, band)
    treatment = Treatment.of(cutting, checks, keep, drop)
    record, tally, listed, waves_so_far = cutting.record, Tally(), [], []
    columns: Columns = defaultdict(list)
    for gauge in np.ndindex(record.shape[:-1]):
        found = _count_gauge(record[gauge], cutting, treatment, columns, tally)
        listed += _listed(cutting, gauge, found)
        waves_so_far.append(sum(part.size for part in columns["height"]))

    listed.sort(key=lambda one: -one.suspect.height)
    warn(tally, listed)
    attrs = cutting.attrs | tally.attrs | {suspects.ATTRIBUTE: suspects.as_text(listed, record.dims[:-1])}
    return _dataset(record, columns, waves_so_far).assign_attrs(attrs)
