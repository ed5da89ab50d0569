"""The list of high waves that were dropped, doubted or bridged. No high wave goes without a word."""

import csv
import io
from collections.abc import Hashable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..errors import ArgumentError
from ..theory.arrays import Array
from .quality.flaws import Flaw
from .segments import Segment
from .waves import Waves

ATTRIBUTE = "suspect_waves"
DROPPED, DOUBTED, BRIDGED, LEFT_OUT = "dropped", "doubted", "bridged", "left out"
AFTER_THE_LAST, AS_ASKED = "outside the whole segments", "as you asked"

_SIZES = ("height", "crest", "hs")
_HIGHEST = 10  # a wave is among the highest if it would be one of so many, by its height or its crest
_CHANGED = 0.05  # Hs. A sample that mending moves by less made no wave of its own
FLAGGED_OUT = "flagged by the instrument"
_REASONS = {Flaw.GAP: "a gap", Flaw.SPIKE: "a spike", Flaw.STUCK: "a held value", Flaw.BY_HAND: AS_ASKED}


class Limits(NamedTuple):
    """In Hs. A wave passes them if either its height or its crest does."""

    height: float
    crest: float

    def passed_by(self, height: Array | float, crest: Array | float, hs: Array | float) -> Array:
        return np.logical_or(height > self.height * hs, crest > self.crest * hs)


_WORTH_A_LOOK = Limits(height=1.0, crest=0.5)  # one wave in seven
_HIGH = Limits(height=1.5, crest=0.9)  # one in 150
ROGUE = Limits(height=2.0, crest=1.25)  # the usual definition


class Suspect(NamedTuple):
    place: float  # of its crest or its fault, in samples from the start of the record
    height: float
    crest: float
    hs: float
    verdict: str
    reason: str


def _highest(sizes: Array) -> Array:
    """So many of them, with zeros if there are too few."""
    return np.partition(np.append(sizes, np.zeros(_HIGHEST)), -_HIGHEST)[-_HIGHEST:]


def _among_the_highest(height: Array, crest: Array, hs: Array | float, heights: Array, crests: Array) -> Array:
    """Whether these waves are to be listed, beside counted waves of those `heights` and `crests`."""
    ranks_high = (height >= _highest(heights).min()) | (crest >= _highest(crests).min())
    is_high = (ranks_high & _WORTH_A_LOOK.passed_by(height, crest, hs)) | _HIGH.passed_by(height, crest, hs)
    return is_high & (height > 0)


def _verdict(segment: Segment, wave: Waves, samples: slice) -> tuple[str, str]:
    """On one wave that is not a plain one, and that has these samples."""
    if not segment.is_usable:
        return DROPPED, "its segment is mostly bad"
    if not segment.cut.is_counted:
        return LEFT_OUT, AFTER_THE_LAST
    if wave.is_cut_off and not wave.has_hole:
        return LEFT_OUT, "cut off by an end of the record"
    if wave.doubted and not wave.has_hole:
        return DOUBTED, "too high for its sea" if segment.too_far_out[samples].any() else "an abrupt change"
    return DROPPED if wave.has_hole else BRIDGED, _REASONS[Flaw(int(segment.flaws[samples].max()))]


def _as_mended(segment: Segment, wave: Waves) -> Suspect:
    offset = segment.cut.read.start
    samples = slice(max(int(wave.start) - offset - 1, 0), int(wave.stop) - offset + 2)
    crest, trough = float(wave.crest), float(wave.trough)
    if wave.has_hole:  # interpolation overshoots at its brink
        crest, trough = min(crest, segment.level[samples].max()), max(trough, segment.level[samples].min())
    return Suspect(float(wave.top), crest - trough, crest, segment.hs, *_verdict(segment, wave, samples))


def _as_recorded(segment: Segment) -> list[Suspect]:
    """The high waves of the raw samples whose crest or trough was taken out."""
    recorded, flagged = segment.recorded, segment.flagged
    recorded = recorded if flagged is None else np.where(np.isnan(flagged), recorded, flagged)
    level = np.nan_to_num(recorded - segment.trend)
    hs = segment.hs if segment.is_usable else max(segment.hs, 4 * level[segment.own].std())
    starts = np.append(0, np.flatnonzero((level[:-1] > 0) & (level[1:] <= 0)) + 1)
    crest, trough = np.maximum.reduceat(level, starts), np.minimum.reduceat(level, starts)  # by raw wave
    is_high = _WORTH_A_LOOK.passed_by(crest - trough, crest, hs)

    change = np.where(np.isnan(recorded), 0, np.abs(level - segment.level))
    samples = np.flatnonzero(change[segment.own] > _CHANGED * hs) + segment.own.start
    samples = samples[np.argsort(-change[samples])]  # so that a wave is named for the sample that changed most
    wave_of = starts.searchsorted(samples, "right") - 1
    made_a_wave = is_high[wave_of] & ((level[samples] == crest[wave_of]) | (level[samples] == trough[wave_of]))
    waves, firsts = np.unique(wave_of[made_a_wave], return_index=True)

    found = []
    for wave, sample in zip(waves, samples[made_a_wave][firsts], strict=True):
        flaw = Flaw(int(segment.flaws[sample]))
        reason = FLAGGED_OUT if flaw == Flaw.GAP else _REASONS[flaw]
        found.append(
            Suspect(sample + segment.cut.read.start, crest[wave] - trough[wave], crest[wave], hs, DROPPED, reason)
        )
    return found


def _is_a_flank(wave: Suspect, faults: list[Suspect], period: float) -> bool:
    """Whether what is left of a dropped wave is only the flank of one that is listed as it was recorded."""
    return any(abs(fault.place - wave.place) < period / 3 and fault.crest >= wave.crest for fault in faults)


def suspects_of(segment: Segment, waves: Waves, is_counted: Array) -> list[Suspect]:
    """Those of one segment that may be among the highest."""
    faults = [] if segment.is_flawless else _as_recorded(segment)
    is_plain = is_counted & ~(waves.bridged | waves.doubted)
    if is_plain.all() or not segment.hs:
        return faults
    height = waves.crest - waves.trough
    may_be_listed = _among_the_highest(height, waves.crest, segment.hs, height[is_counted], waves.crest[is_counted])
    mended = [_as_mended(segment, waves.where(number)) for number in np.flatnonzero(~is_plain & may_be_listed)]
    period = len(segment.cut.own) / height.size  # samples
    return faults + [wave for wave in mended if wave.verdict != DROPPED or not _is_a_flank(wave, faults, period)]


class Highest:
    """The suspects of one gauge that would be among its highest waves, so far. The others are not kept in memory."""

    def __init__(self) -> None:
        self.suspects: list[Suspect] = []
        self._heights = np.zeros(_HIGHEST)
        self._crests = np.zeros(_HIGHEST)

    def add(self, counted: Waves, suspects: list[Suspect]) -> None:
        self._heights = _highest(np.append(self._heights, counted.crest - counted.trough))
        self._crests = _highest(np.append(self._crests, counted.crest))
        candidates = self.suspects + suspects
        height, crest, hs = (np.array([getattr(one, name) for one in candidates]) for name in _SIZES)
        self.suspects = list(compress(candidates, _among_the_highest(height, crest, hs, self._heights, self._crests)))


class Listed(NamedTuple):
    suspect: Suspect
    time: str  # as `keep` and `drop` take it
    gauge: tuple[object, ...]  # its labels along the record's other dimensions


def as_text(listed: list[Listed], gauge_dims: Sequence[Hashable]) -> str:
    """CSV, which any file can hold as an attribute. A dimension of its own would multiply the counted waves."""
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    rows.writerow(["time", *_SIZES, "verdict", "reason", *gauge_dims])
    for suspect, time, gauge in listed:
        sizes = (f"{getattr(suspect, name):.5g}" for name in _SIZES)
        rows.writerow([time.removesuffix(" s"), *sizes, suspect.verdict, suspect.reason, *gauge])
    return text.getvalue()


def suspect_waves(result: xr.Dataset) -> pd.DataFrame:
    """The high waves of a record that were dropped, doubted or bridged, the highest first.

    A wave is listed if it is, or would have been, one of its gauge's ten highest by height or by crest. So is any that
    is over 1.5 Hs high or has a crest over 0.9 Hs.

    Parameters
    ----------
    result
        What `count_waves` or `compare` returned. The list is in its attribute `suspect_waves`, and is saved with it.

    Returns
    -------
    pandas.DataFrame
        The `time` of each crest or fault, as `keep` and `drop` take it; `height`, `crest` and the segment's `hs` in m;
        the `verdict` and its `reason`; and any gauge. A wave that is "doubted" or "bridged" is counted. One that is
        "dropped" or "left out" is not, and is given as it was recorded. Where a spike was dropped, the mended wave is
        counted in its place.

    Examples
    --------
    >>> record = xpalm.jonswap(4, 9).palm.simulate_elevation("1 h", "0.4 s").elevation
    >>> record[1000] = 25
    >>> listed = xpalm.suspect_waves(xpalm.count_waves(record))
    >>> listed.loc[0, ["time", "verdict", "reason"]].tolist()
    [np.float64(400.0), 'dropped', 'a spike']
    """
    if ATTRIBUTE not in getattr(result, "attrs", {}):
        raise ArgumentError("suspect_waves takes the result of count_waves or compare, with its attributes.")
    table = pd.read_csv(io.StringIO(result.attrs[ATTRIBUTE]), dtype=str, keep_default_na=False)
    has_dates = table.time.str.contains(":").any()
    table["time"] = pd.to_datetime(table.time, format="ISO8601") if has_dates else table.time.astype(float)
    gauges = {
        dim: result[dim].dtype for dim in table.columns[6:] if dim in result.coords and result[dim].dtype.kind in "fiu"
    }
    return table.astype(dict.fromkeys(_SIZES, float) | gauges)
