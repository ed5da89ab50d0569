"""RAOs in a table: a row for each speed, heading and frequency, and either a column `motion` or columns for each."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import xpalm

from ..convention import MOTIONS, Array, as_omega, factor, from_rows

_HEADINGS = {"following": 0, "head": 180}
_PHASES = {"lead": 1, "lag": -1}
_AXES = {"forward-port-up": (1, 1, 1), "aft-starboard-up": (-1, -1, 1), "forward-starboard-down": (1, -1, -1)}
_SIDES = {"starboard": 1, "port": -1}


def _choice(name: str, value: str | None, choices: dict[str, Any], meaning: str) -> Any:
    if value not in choices:
        raise xpalm.ArgumentError(f"A table does not say {meaning}. Pass {name}={' or '.join(map(repr, choices))}.")
    return choices[str(value)]


class _Columns:
    def __init__(self, text: str) -> None:
        lines = [line for line in text.splitlines() if line.strip(" \t,;")]
        start = next(
            (
                n
                for n, line in enumerate(lines)
                if re.search("(?i)heading|direction", line) and re.search("(?i)freq|omega|period", line)
            ),
            None,
        )
        if start is None:
            raise xpalm.ArgumentError("This is no known format, and no table with columns of heading and frequency.")
        separator = next((mark for mark in "\t;," if mark in lines[start]), r"\s+(?![(\[])")
        body = "\n".join([lines[start].lstrip("# "), *lines[start + 1 :]])
        self.frame = pd.read_csv(io.StringIO(body), sep=separator, dtype=str, engine="python", skipinitialspace=True)

    def header(self, pattern: str) -> str | None:
        names = {header: re.sub(r"[\W_]+", " ", re.split(r"[(\[]", header)[0].lower()).strip() for header in self.frame}
        return next((header for header, name in names.items() if re.fullmatch(pattern, name)), None)

    def numbers(self, header: str) -> Array:
        return self.frame[header].str.replace(",", ".").to_numpy(float)

    @staticmethod
    def units(header: str, declared: str | None = None) -> str:
        found = re.search(r"[(\[](.+)[)\]]", header)
        if not (found or declared):
            raise xpalm.ArgumentError(f"The column {header!r} has no units. Put them in brackets after its name.")
        return str(declared or found[1])  # type: ignore[index]

    def in_units(self, header: str, target: str) -> Array:
        return self.numbers(header) * factor(self.units(header), target, "column")

    def complex_values(self, prefix: str) -> tuple[Array, str] | None:
        """From amplitude and phase, or real and imaginary parts, with the header that has their units."""
        size, phase, real, imaginary = (
            self.header(prefix + name) for name in ("(amp.*|mod.*|abs|rao)", "pha.*", "re(al)?", "im(ag.*)?")
        )
        if size and phase:
            return self.numbers(size) * np.exp(1j * self.in_units(phase, "rad")), size
        return (self.numbers(real) + 1j * self.numbers(imaginary), real) if real and imaginary else None


def _motions(columns: _Columns, rotation_units: str | None) -> tuple[Array, Array]:
    """The motion and the value of each row, as (column, row)."""
    if (header := columns.header("motion|dof|mode")) and (found := columns.complex_values("")):
        names = columns.frame[header].str.strip().str.lower()
        motion = np.array([int(name) - 1 if name.isdigit() else MOTIONS.index(name) for name in names])
        if rotation_units is None and motion.max() > 2:
            raise xpalm.ArgumentError(
                "The table does not say what its rotations are in. Pass rotation_units='deg/m' or 'rad/m'."
            )
        return motion[None], found[0][None] * np.where(
            motion > 2, factor(rotation_units or "rad/m", "rad/m", "rotation_units"), 1
        )
    each = {n: found for n, name in enumerate(MOTIONS) if (found := columns.complex_values(f"{name} "))}
    if not each:
        raise xpalm.ArgumentError(
            "No columns hold amplitude and phase. Head them like 'heave amplitude (m/m)' and 'heave phase (deg)'."
        )
    scales = [
        factor(columns.units(h, rotation_units), "rad/m", "rotation_units") if n > 2 else 1
        for n, (_, h) in each.items()
    ]
    return np.array(list(each))[:, None], np.array(
        [values * scale for (values, _), scale in zip(each.values(), scales, strict=True)]
    )


def read(
    text: str,
    *,
    heading_zero: str | None = None,
    heading_90: str | None = None,
    phase: str | None = None,
    axes: str | None = None,
    rotation_units: str | None = None,
    speed: str | None = None,
) -> xr.DataArray:
    columns = _Columns(text)
    heading, frequency = (
        columns.header(".*(heading|direction)"),
        columns.header("(wave |angular )?(freq.*|omega|period)"),
    )
    if not heading or not frequency:
        raise xpalm.ArgumentError("Head two columns 'heading (deg)' and 'frequency (rad/s)', the waves' own frequency.")
    zero = _choice("heading_zero", heading_zero, _HEADINGS, "which seas heading 0 is")
    side = _choice("heading_90", heading_90, _SIDES, "which side the waves come from at heading 90")
    sign = _choice("phase", phase, _PHASES, "which way its phases count")
    turned = np.array(_choice("axes", axes, _AXES, "where x, y and z point") * 2)
    if header := columns.header(".*speed"):
        speeds: Any = columns.in_units(header, "m/s")
    elif given := re.fullmatch(r"([\d.]+)\s*(.*)", str(speed)):
        speeds = float(given[1]) * factor(given[2] or "m/s", "m/s", "speed")
    else:
        raise xpalm.ArgumentError("The table has no column of speeds. Pass speed, such as '0 kn'.")
    motion, values = _motions(columns, rotation_units)
    angle = zero + side * (-1 if zero else 1) * columns.in_units(heading, "degree")
    omega = as_omega(columns.numbers(frequency), columns.units(frequency))
    return from_rows(speeds, angle, omega, motion, turned[motion] * (values if sign > 0 else values.conj()))
