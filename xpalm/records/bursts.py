"""Records that are logged in bursts. Their pauses are no faults, and each burst is a sea state of its own.

On even times a pause is NaN like any gap, and a lazy record cannot be searched for those. So the attributes
`burst_starts` and `burst_ends` keep the times of each burst's first and last sample, in seconds.
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import PalmWarning
from ..theory.arrays import Array

_SHORTEST_PAUSE = 60.0  # s
_LEAST_PAUSED = 0.05  # of the time. With less, the record is a continuous one with gaps
_ALIKE = 0.02  # the share by which two bursts may differ in length


def _with_known(
    places: Array, seconds: float, first_time: float, known: Mapping[Any, Any], before_a_pause: Array
) -> dict[str, Array]:
    more = {"burst_starts": places[before_a_pause + 1], "burst_ends": places[before_a_pause]}
    merged = {
        name: np.union1d(np.round((np.atleast_1d(known[name]) - first_time) / seconds), own)
        for name, own in more.items()
    }
    if merged["burst_starts"].size != merged["burst_ends"].size:  # they are of other times
        return {}
    return {name: first_time + own * seconds for name, own in merged.items()}


def attributes(places: Array, seconds: float, first_time: float, known: Mapping[Any, Any]) -> dict[str, Array]:
    """From the `places` that the logged samples have on even times. Nothing if the record is not in bursts.

    `known` are the record's own attributes. Bursts that are in them stay apart, however short their pauses.
    """
    before_a_pause = np.flatnonzero(np.diff(places) * seconds >= _SHORTEST_PAUSE)
    if "burst_starts" in known:
        return _with_known(places, seconds, first_time, known, before_a_pause)
    firsts, lasts = places[np.append(0, before_a_pause + 1)], places[np.append(before_a_pause, -1)]
    lengths = lasts - firsts + 1
    paused = 1 - lengths.sum() / (places[-1] + 1)
    has_a_pattern = lengths.size > 2 or np.ptp(lengths) <= _ALIKE * lengths.max()
    if paused < (_LEAST_PAUSED if has_a_pattern else 0.5):
        return {}
    return {"burst_starts": first_time + firsts * seconds, "burst_ends": first_time + lasts * seconds}


def bursts_in(attrs: Mapping[Any, Any], first_time: float, seconds: float, size: int) -> list[range] | None:
    """The samples of each burst, in a record of `size` samples that may be a part of the one that was opened."""
    if "burst_starts" not in attrs or "burst_ends" not in attrs:
        return None
    firsts, lasts = ((np.atleast_1d(attrs[name]) - first_time) / seconds for name in ("burst_starts", "burst_ends"))
    if firsts[0] > 1 or lasts[-1] < size - 2:
        warnings.warn(
            "The record's times have changed since it was opened, so its pauses are taken for gaps. "
            "To count it burst by burst, take the pauses out with .dropna('time').drop_attrs(), and set its units.",
            PalmWarning,
            stacklevel=4,
        )
        return None
    found = (range(max(round(first), 0), min(round(last) + 1, size)) for first, last in zip(firsts, lasts, strict=True))
    return [burst for burst in found if burst]
