"""What the user says of the checks: that they are off, or that a wave is to be kept or dropped."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ...errors import ArgumentError
from ...quantities import as_array
from ...theory.arrays import Array
from ..timing import seconds_per_unit, time_text
from .flaws import Findings, Flaw

Times = Any
"""A time on the record's axis, a `slice(first, last)` of them, or a list of either."""

_KEPT_ROUND_A_TIME = 0.5  # periods on either side, which hold all of a crest
_DROPPED_ROUND_A_TIME = 0.1  # periods on either side, which touch no other wave


class Stretch(NamedTuple):
    """In samples from the start of the record. For a single time, the two are equal."""

    first: float
    last: float


def _as_date(given: Any, name: str) -> np.datetime64:
    try:
        if isinstance(given, int | float | np.number) or pd.isna(stamp := pd.to_datetime(given, format="ISO8601")):
            raise ValueError
    except (ValueError, TypeError):
        raise ArgumentError(
            f"{name} holds {given!r}, but the record has dates. Give one such as '2024-03-01T06:00:12.5'."
        ) from None
    return (stamp.tz_convert(None) if stamp.tzinfo else stamp).to_datetime64()


def _place(given: Any, name: str, time: xr.DataArray, seconds: float) -> float:
    given = given.values[()] if isinstance(given, xr.DataArray) and given.dtype.kind == "M" else given
    first, last = time.values[[0, -1]]
    if time.dtype.kind == "M":
        elapsed = (_as_date(given, name) - first) / np.timedelta64(1, "s")
    else:
        elapsed = float(as_array(given, name, "s")) - first.astype(float) * seconds_per_unit(time)
    if not -1 < elapsed / seconds < time.size:
        raise ArgumentError(
            f"{name} holds {given!r}, which is outside the record. That runs from {time_text(first, time)} to "
            f"{time_text(last, time)}."
        )
    return float(elapsed / seconds)


def _stretches(given: Times, name: str, time: xr.DataArray, seconds: float) -> list[Stretch]:
    if given is None:
        return []
    is_one = isinstance(given, slice | str | tuple) or (not isinstance(given, list) and np.ndim(given) == 0)
    stretches = []
    for one in [given] if is_one else given:
        if isinstance(one, list | tuple):
            raise ArgumentError(
                f"{name} holds {one!r}. Give a stretch as slice(first, last), and several times as a list."
            )
        ends = (one.start, one.stop) if isinstance(one, slice) else (one, one)
        first = 0 if ends[0] is None else _place(ends[0], name, time, seconds)
        last = time.size if ends[1] is None else _place(ends[1], name, time, seconds)
        if first > last:
            raise ArgumentError(f"{name} holds a stretch that ends before it begins. Swap {ends[0]!r} and {ends[1]!r}.")
        stretches.append(Stretch(first, last))
    return stretches


def _covered(stretches: list[Stretch], places: Array, reach: float) -> Array:
    """A single time covers `reach` samples on either side."""
    covered = np.zeros(places.size, bool)
    for first, last in stretches:
        extra = max(reach, 1) if first == last else 0.5
        covered |= (places >= first - extra) & (places <= last + extra)
    return covered


@dataclass(frozen=True)
class Overruling:
    checks: bool
    keep: list[Stretch]
    drop: list[Stretch]

    @classmethod
    def of(cls, checks: bool, keep: Times, drop: Times, time: xr.DataArray, seconds: float) -> "Overruling":
        if not isinstance(checks, bool | np.bool_):
            raise ArgumentError(f"checks must be True or False, not {checks!r}.")
        return cls(bool(checks), _stretches(keep, "keep", time, seconds), _stretches(drop, "drop", time, seconds))

    def touches(self, start: int, stop: int) -> bool:
        return any(first < stop and last >= start - 1 for first, last in (*self.keep, *self.drop))

    def applied(self, findings: Findings, start: int, period: float) -> Findings:
        """To those of a stretch that begins at the sample `start`. `period` is in samples."""
        flaws, places = findings.flaws.copy(), start + np.arange(findings.flaws.size)
        was_measured = flaws != Flaw.GAP
        kept = _covered(self.keep, places, _KEPT_ROUND_A_TIME * period)
        flaws[kept & was_measured] = Flaw.NONE
        flaws[_covered(self.drop, places, _DROPPED_ROUND_A_TIME * period) & was_measured] = Flaw.BY_HAND
        return Findings(flaws, findings.doubted & ~kept)
