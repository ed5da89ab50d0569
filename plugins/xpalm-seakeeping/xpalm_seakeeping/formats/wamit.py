"""WAMIT's .4: rows of period, heading, mode, modulus, phase, real part and imaginary part.

Its axes, headings and phases are this plugin's, and rotations are multiplied by ULEN. The motions are those of the
body's origin, in the body's axes. Headings and phases belong to the global axes, in which XBODY places and turns it.
"""

from pathlib import Path
from typing import Any

import numpy as np

import xpalm

from ..convention import MOTIONS, Array, quantity
from ..found import Aspect, Found, point_text, tell
from ..grid import from_rows
from ..standard import declared_depth
from .text import leading_numbers, numbered_lines, row_of, unit_of_length
from .wamit_run import Run, run_of

_FIRST_COLUMN = {
    1: "period",
    2: "frequency in rad/s",
    3: "deep-water wavenumber times ULEN",
    4: "wavenumber times ULEN",
}
_ROUNDING = 0.002  # as a share, between two numbers that say the same
_COARSE_ROUNDING = 0.02  # the same for the modulus, which a script may have rounded


def _rows(text: str) -> tuple[Array, Array]:
    """As (row, column), and their lines. The limits of zero and infinite period are left out."""
    lines = numbered_lines(text)
    while lines and not leading_numbers(lines[0][1]):  # a title
        lines.pop(0)
    lines = [line for line in lines if not line[1].lstrip().startswith(("#", "!", "WAMIT"))]
    lines = [line for line in lines if (leading_numbers(line[1].split()[0]) or [1])[0] > 0]
    if not lines:
        raise xpalm.ArgumentError("The file holds no motions. Run WAMIT with IOPTN(4) on.")
    what = "a period, heading, mode, modulus, phase, real part and imaginary part"
    rows, numbers = np.array([row_of(line, 7, what) for line in lines]), np.array([number for number, _ in lines])

    mode, modulus, size = rows[:, 2], rows[:, 3], np.hypot(rows[:, 5], rows[:, 6])
    if np.any(wrong := ~np.isin(mode, range(1, 7))):
        raise xpalm.ArgumentError(
            f"Line {numbers[wrong.argmax()]} has mode {mode[wrong.argmax()]:g}, so the file holds several bodies or "
            "further modes. Keep modes 1 to 6 of the ship."
        )
    if np.any(wrong := (modulus > 0) & ~np.isclose(modulus, size, rtol=_COARSE_ROUNDING, atol=1e-4)):
        raise xpalm.ArgumentError(
            f"On line {numbers[wrong.argmax()]} the modulus is not that of the real and imaginary parts. The file is "
            "truncated or damaged there. Export it again."
        )
    return rows, numbers


def _length_scale(run: Run, declared: Any, unit: float) -> float:
    """ULEN, in m."""
    stated = run.one("ulen")
    if declared is None and stated is None:
        raise xpalm.ArgumentError(
            "WAMIT scales rotations by ULEN, which this file does not hold. Pass ulen, in metres, or put the run's "
            ".out or .gdf beside it."
        )
    length = unit * (stated or 0) if declared is None else quantity(declared, "m", "ulen")
    if not 0 < length < np.inf:
        raise xpalm.ArgumentError(f"ULEN must be a length above zero, not {length:g}. Pass ulen, in metres.")
    if stated and not np.isclose(length, unit * stated, rtol=_ROUNDING):
        tell(
            run.account, f"ulen={declared!r} is used, but {run.sources['ulen']} gives {unit * stated:g} m. Mend either."
        )
    return length


def _omega(first: Array, kind: int, length: float, gravity: float, depth: float) -> Array:
    if kind == 1:
        return 2 * np.pi / first
    if kind == 2:
        return first
    k = first / length
    return np.sqrt(gravity * k * (np.tanh(k * depth) if kind == 4 else 1))


def _are_among(omega: Array, others: Array) -> Array:
    return np.asarray(np.isclose(omega[:, None], others, rtol=_ROUNDING, atol=0).any(axis=1))


def _kind_of_first_column(run: Run, declared: Any, readings: dict[int, Array]) -> tuple[int, bool]:
    """IPERIO or IPEROUT, and whether the run's files bear it out. `readings` has the frequencies by each kind."""
    reported = 2 * np.pi / np.array(run.periods)
    fitting = [kind for kind, omega in readings.items() if _are_among(omega, reported).all()]
    stated = run.one("iperio")
    if declared is not None:
        given: Any = declared
    elif stated is not None and (stated in fitting or not fitting):
        given = int(stated)
    elif fitting:
        given = fitting[0]
    else:
        given = 1 if run.has_settings else None  # WAMIT's default
    if str(given) not in map(str, _FIRST_COLUMN):
        raise xpalm.ArgumentError(
            "The file does not say what its first column is. Pass iperio: 1 for periods, 2 for rad/s, 3 for deep-water "
            "wavenumbers times ULEN, or 4 for those in the water's depth."
        )

    kind = int(given)
    if run.periods and kind not in fitting:
        tell(run.account, f"With iperio={kind}, the periods are not those in the run's .out. Mend or remove either.")
    elif run.periods and not (is_there := _are_among(reported, readings[kind])).all():
        lost = np.array(run.periods)[~is_there]
        tell(run.account, f"The run's .out has the period {lost[0]:g} s, which the file lacks. It may be truncated.")
    elif not fitting and stated not in (None, kind):
        tell(run.account, f"iperio={kind} is used, but {run.sources['iperio']} gives {stated:g}. Mend either.")
    if kind in fitting:
        run.account.used.append("the periods in the .out as a check of the first column")
    return kind, kind in fitting or kind == stated


def _place_the_body(found: Found, xbody: tuple[float, ...], unit: float) -> None:
    x, y, z = (unit * length for length in xbody[:3])
    turn = np.deg2rad(xbody[3])
    found.rao = found.rao.assign_coords(relative_heading=found.rao.relative_heading - xbody[3])
    # The global origin, as the body sees it.
    found.wave_at = (float(-x * np.cos(turn) - y * np.sin(turn)), float(x * np.sin(turn) - y * np.cos(turn)))
    found.origin += f", at {point_text(x, y, z)} in the run's global axes"
    if turn:
        found.account.notes.append(f"The body is turned by {xbody[3]:g}°, which is taken off the headings.")


def read(text: str, path: Path, *, ulen: Any = None, iperio: Any = None, depth: Any = None) -> Found:
    rows, lines = _rows(text)
    run = run_of(path)
    gravity = run.one("gravity") or xpalm.GRAVITY
    unit = unit_of_length(gravity, feet_allowed=True)
    length = _length_scale(run, ulen, unit)
    stated_depth = unit * run.facts["depth"][0] if "depth" in run.facts else None
    known_depth = declared_depth(depth) or stated_depth

    first, heading, mode, _, _, real, imaginary = rows.T
    scales = (length, unit * gravity, known_depth or np.inf)
    readings = {kind: _omega(np.unique(first), kind, *scales) for kind in _FIRST_COLUMN}
    kind, is_borne_out = _kind_of_first_column(run, iperio, readings)
    if kind == 4 and known_depth is None:
        raise xpalm.ArgumentError("The first column holds wavenumbers, whose frequencies need the depth. Pass depth.")

    values = (real + 1j * imaginary) / np.where(mode > 3, length, 1)
    rao = from_rows(0.0, heading, _omega(first, kind, *scales), np.take(MOTIONS, mode.astype(int) - 1), values, lines)
    run.account.used[:0] = [
        f"column 1 as {_FIRST_COLUMN[kind]}",
        "column 2 as heading",
        "column 3 as motion",
        "column 4 as a check",
        f"columns 6, 7 as real and imaginary parts, with ULEN = {length:g} m",
    ]
    run.account.ignored.insert(0, "column 5")
    if unit != 1:
        run.account.notes.append(f"Gravity is {gravity:g}, so the run's lengths are taken to be in feet.")

    found = Found(rao, run.account, "that of the body's axes", stated_depth)
    if "xbody" in run.facts:
        _place_the_body(found, run.facts["xbody"], unit)
    else:
        run.account.notes.append("No .out or .pot gives XBODY, so the body's axes are taken to be the global ones.")
    if "ulen" not in run.facts:
        found.on_trust["ulen"] = Aspect.SLOPE
    if not is_borne_out:
        found.on_trust["iperio"] = Aspect.SLOPE if mode.max() > 3 else Aspect.HEAVE
    return found
