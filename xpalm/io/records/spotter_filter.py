"""Undoing the phase shift of a Spotter's high-pass filter.

The buoy filters forwards in time, which moves long waves ahead of short ones and so changes the crests. Sofar's parser
runs the same filter backwards over the logged values, which cancels the shift. The facts here are that parser's.
"""

import re
from pathlib import Path

import numpy as np

from ...errors import SpectrumError
from ...theory.arrays import Array

STEP = 0.4  # s
# By the firmware's "iir weight type": two second-order sections, each as b0, b1, b2, 1, a1, a2.
_SECTIONS = {
    0: (
        (0.8972684452, -1.7945369122, 0.8972684291, 1, -1.8514229621, 0.8578089736),
        (1, -1.9999999768, 1.0000000180, 1, -1.9318795385, 0.9385430645),
    ),
    1: (
        (0.9430391609, -1.8860783217, 0.9430391609, 1, 1.9999999964, 0.9999999964),
        (1, 2, 1, 1, -1.8828311523, 0.8893254984),
    ),
    2: (
        (0.6012434213, -1.2024868427, 0.6012434213, 1, 1.1375322034, 0.4141775928),
        (1, 2, 1, 1, -1.8827396569, 0.8894088696),
    ),
}
_BEFORE_1_5 = {"1446abc", "928d2ae", "9beadbe", "2fdc90", "340b03f", "82755ae"}  # the firmware that is not corrected
_HEAD_OF_A_LOG = 16_000  # characters, among which the firmware names itself after a start
_MEMORY = 1000  # samples, after which the filter's response has fallen below a billionth
_USUAL = (0.5, 99.5)  # percentiles of the sound samples. Their extremes may be faults that the buoy missed.
_MOST_BRIDGED = 2  # skipped samples. Across more, a straight line is no better than the mean level.


def filter_of(path: Path) -> tuple[int | None, str]:
    """The type of an FLT file's filter, or None if it needs no correction, and how that is known.

    The firmware is named in the card's last SYS file that follows a start, and has no higher number than this file.
    """
    number = path.name.partition("_")[0]
    logs = [log for log in path.parent.glob("*_[Ss][Yy][Ss].*") if log.name.partition("_")[0] <= number]
    for log in sorted(logs, reverse=True) if number.isdigit() else ():
        with log.open(errors="replace") as file:
            head = file.read(_HEAD_OF_A_LOG)
        if firmware := re.search(r"SHA.*:\s*(\w+)", head):
            if firmware[1].lower() in _BEFORE_1_5:
                return None, f"{log.name} names firmware before 1.5"
            stated = re.search(r"iir weight type\s*:\s*(\d+)", head)
            if stated and int(stated[1]) not in _SECTIONS:
                raise SpectrumError(
                    f"{log.name} names the filter {stated[1]}, which is not known. Run Sofar's parser on the card, "
                    "and open its displacement.csv."
                )
            return int(stated[1]) if stated else 0, f"{log.name} names the firmware"
    return 0, "no SYS file names the firmware, which is taken to be 1.5 or later"


def run_backwards(seconds: Array, values: Array, is_flagged: Array, kind: int) -> Array:
    """The corrected values of samples in order of time. The filter runs on true times, so it rests in a gap."""
    from scipy.signal import sosfilt

    # A wild value that is flagged must not ring on in its sound neighbours.
    is_known = np.isfinite(values)
    sound = values[is_known & ~is_flagged]
    tamed = np.where(is_flagged, np.clip(values, *np.percentile(sound, _USUAL)), values) if sound.size else values

    steps = np.clip(np.round(np.diff(seconds) / STEP), 1, _MEMORY).astype(int)
    places = np.append(0, np.cumsum(steps))
    even = np.zeros(places[-1] + 1)
    even[places[is_known]] = tamed[is_known]
    for skipped in range(1, _MOST_BRIDGED + 1):
        bridged = places[:-1][(steps > skipped) & (steps <= _MOST_BRIDGED + 1)] + skipped
        even[bridged] = np.interp(bridged, places, even[places])
    return sosfilt(np.array(_SECTIONS[kind]), even[::-1])[::-1][places] + (values - tamed)
