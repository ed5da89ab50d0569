"""VERES (ShipX) .re1. Its x points aft and its y to starboard, heading 0 is head seas, and the phase is a lead.

After six titles come ρ and g; Lpp, breadth and draught; LCG and VCG; and the counts of speeds, headings, frequencies
and motions. Then come nested blocks. A speed's line also has the sinkage, the trim and the point whose motions are
given, aft of Lpp/2 and above the baseline. Phases count from the wave at that point.
"""

from collections.abc import Iterator

import numpy as np

import xpalm
from xpalm.reading import Account

from ..convention import MOTIONS
from ..found import Found
from ..grid import from_rows
from .text import leading_numbers, numbered_lines, row_of, unit_of_length

_TITLE_LINES = 6
_TURNED = np.array([-1, -1, 1, -1, -1, 1])  # by half a turn about z
_SAME_POINT = 0.05  # m


def recognises(text: str) -> bool:
    return "MOTION TRANSFER FUNCTIONS" in text[:300]


class _Lines:
    """The lines below the titles, one at a time."""

    def __init__(self, text: str) -> None:
        self._rest: Iterator[tuple[int, str]] = (line for line in numbered_lines(text) if line[0] > _TITLE_LINES)
        self.number = _TITLE_LINES

    def take(self, count: int, what: str, or_more: bool = False) -> list[float]:
        """The next line, which must hold `count` numbers. With `or_more`, further ones may follow."""
        if (line := next(self._rest, None)) is None:
            raise xpalm.ArgumentError(
                f"The file is truncated: it ends at line {self.number}, before {what}. Export it again."
            )
        self.number = line[0]
        return row_of(line, max(len(leading_numbers(line[1])), count) if or_more else count, what)

    def check_end(self) -> None:
        if (line := next(self._rest, None)) and leading_numbers(line[1]):
            raise xpalm.ArgumentError(
                f"Line {line[0]} goes on after all the RAOs that the header counts. Export the file again."
            )


def _origin(speed_lines: list[list[float]], draught: float) -> str:
    points = np.array([line[3:5] for line in speed_lines if len(line) >= 5])
    if not points.size:
        return "the point whose motions the file gives"
    if np.ptp(points[:, 0]) > _SAME_POINT:
        raise xpalm.ArgumentError("The speeds have their motions at different points. Export them all for one point.")
    aft, up = points[0]
    return (
        f"{abs(aft):.2f} m {'aft' if aft >= 0 else 'forward'} of Lpp/2 on the centre plane, "
        f"{abs(up - draught):.2f} m {'above' if up >= draught else 'below'} the waterline"
    )


def _account() -> Account:
    return Account(
        [
            "the speeds, in m/s",
            "the headings, with 0 for head seas",
            "the waves' frequencies, in rad/s",
            "the motions, in m/m and rad/m",
            "each speed's point of reference and the draught, as the origin",
            "gravity, as a check of the units",
        ],
        ["the titles", "the water's density", "the length and breadth", "LCG and VCG", "the sinkage and trim"],
        notes=["The file states no depth. Strip theory is for deep water, so that is taken."],
    )


def read(text: str) -> Found:
    lines = _Lines(text)
    _, gravity, *_ = lines.take(2, "the density and gravity", or_more=True)
    unit_of_length(gravity)
    _, _, draught, *_ = lines.take(3, "the length, breadth and draught", or_more=True)
    lines.take(2, "LCG and VCG", or_more=True)
    speeds, headings, frequencies, motions = map(int, lines.take(4, "the four counts", or_more=True)[:4])

    rows, speed_lines = [], []
    for _ in range(speeds):
        speed_lines.append(lines.take(1, "a speed", or_more=True))
        for _ in range(headings):
            heading = lines.take(1, "a heading", or_more=True)[0]
            for _ in range(frequencies):
                omega = lines.take(1, "a frequency", or_more=True)[0]
                for _ in range(motions):
                    values = lines.take(3, "a motion's number, real part and imaginary part")
                    rows.append((speed_lines[-1][0], heading, omega, *values, lines.number))
    lines.check_end()

    speed_of, heading_of, omega_of, number, real, imaginary, line_of = np.array(rows).T
    if np.any(wrong := ~np.isin(number, range(1, 7))):
        raise xpalm.ArgumentError(f"Line {line_of[wrong.argmax()]:.0f} names no motion from 1 to 6. Mend that line.")
    motion = number.astype(int) - 1
    turned = _TURNED[motion] * (real + 1j * imaginary)
    rao = from_rows(speed_of, heading_of + 180, omega_of, np.take(MOTIONS, motion), turned, line_of.astype(int))
    return Found(rao, _account(), _origin(speed_lines, draught), depth=np.inf, wave_at=(0.0, 0.0))
