"""RAOs in a table: a row for each speed, heading and frequency, and either a column `motion` or columns for each."""

import re
from typing import Any

import numpy as np
import xarray as xr

import xpalm
from xpalm.reading import InputFile, Reading, read_table

from ..convention import MOTIONS, NUMBER, Array, as_omega, factor, quantity
from ..found import Aspect, Found
from ..grid import from_rows
from ..standard import declared_depth
from .table_roles import ENCOUNTER, IGNORED, ROLES, chosen_responses, whole
from .table_values import read_values

_HEADINGS = {"following": 0, "head": 180}
_PHASES = {"lead": 1, "lag": -1}
_AXES = {"forward-port-up": (1, 1, 1), "aft-starboard-up": (-1, -1, 1), "forward-starboard-down": (1, -1, -1)}
_SIDES = {"starboard": 1, "port": -1}
_SAME_SPEED = 0.05  # m/s
_SAME_ENCOUNTER = 0.04  # as a share, between the stated frequency of encounter and the computed one


def sureness(file: InputFile) -> float:
    lines = file.sample[:60] if file.may_hold_a_table else []
    headers = (line for _, line in lines if re.search("(?i)heading|dir|beta", line))
    of_values = r"(?i)pha|\bim|_im|(?<![a-z])rao|amp\w*\W+[(\[][^)\]]*/ ?m[)\]]"
    return 0.8 * any(re.search("(?i)freq|omega|period", line) and re.search(of_values, line) for line in headers)


def _choice(name: str, value: str | None, choices: dict[str, Any], meaning: str, matters: bool = True) -> Any:
    """Where it does not matter, the first choice will do."""
    if value is None and not matters:
        return next(iter(choices.values()))
    if value not in choices:
        raise xpalm.ArgumentError(f"A table does not say {meaning}. Pass {name}={' or '.join(map(repr, choices))}.")
    return choices[str(value)]


def _omega(reading: Reading, role: str) -> Array:
    if (units := reading.units(role)) is None:
        raise xpalm.ArgumentError(
            f"The column {reading.label(role)} has no units. Put them in brackets after its name."
        )
    values = whole(reading, role)
    if np.any(wrong := values <= 0):
        raise xpalm.ArgumentError(
            f"Line {reading.lines[wrong.argmax()]} has {values[wrong.argmax()]:g} in {reading.label(role)}, which must "
            "be above zero. Remove such rows."
        )
    return as_omega(values, units)


def _wave_frequencies(reading: Reading, is_under_way: bool) -> Array:
    if "frequency" not in reading and "encounter_frequency" in reading:
        raise xpalm.ArgumentError(
            f"No column is found for frequency, as {reading.label('encounter_frequency')} is the frequency of "
            "encounter. Export the RAOs over the waves' own. Only at zero speed are the two the same: then name it, "
            "with columns={'frequency': 'NAME'}."
        )
    (column,) = reading.columns("frequency")  # refuses a table without one
    words = column.words.split()
    if is_under_way and any(re.fullmatch(f"{ENCOUNTER}|we|te|fe", word) for word in words):
        raise xpalm.ArgumentError(
            f"{column.label} is the frequency of encounter, which is the waves' own only at zero speed. Export the "
            "RAOs over the waves' own."
        )

    is_settled = "wave" in words or "encounter_frequency" in reading or "frequency" in reading.assignment.chosen
    said = reading.said(r"encounter(ed)? (freq|period)|(frequenc|period)\w* of encounter")
    if said and is_under_way and not is_settled:
        raise xpalm.ArgumentError(
            f"The file says {said.string[:60]!r}, so {column.label} may not be the waves' own. Export the RAOs over "
            f"theirs. If it is theirs, pass {reading.assignment.fix('frequency', column)}."
        )
    return _omega(reading, "frequency")


def _speeds(reading: Reading, declared: Any) -> Array:
    speed = None if declared is None else quantity(declared, "m/s", "speed")
    if "speed" in reading:
        speeds = whole(reading, "speed")
        if speed is not None and not np.allclose(speeds, speed, atol=_SAME_SPEED):
            reading.warn(f"speed={declared!r} and the column {reading.label('speed')} disagree. The column is used.")
        return speeds
    if speed is None:
        raise xpalm.ArgumentError("The table has no column of speeds. Pass speed, such as '0 kn'.")
    said = reading.said(r"\bspeed\s*[=:]?\s*(\d+\.?\d*)\s*(kn|kts?|knots|m/s|km/h)\b")
    if said and abs(float(said[1]) * factor(said[2].lower(), "m/s", "speed") - speed) > _SAME_SPEED:
        reading.warn(f"speed={declared!r} is used, but the file says {said[0]!r}. Mend either.")
    return np.asarray(speed)


def _depth(reading: Reading) -> float | None:
    """From a column or a title that says it is the water's, as a ship has a depth too."""
    if "depth" in reading and reading.units("depth") and reading.assignment.candidates["depth"][0].is_numeric:
        depths = np.unique(reading["depth"])
        depths = depths[~np.isnan(depths)]
        if depths.size > 1:
            raise xpalm.ArgumentError(f"{reading.label('depth')} holds several depths. Keep the rows of one.")
        return float(depths[0]) if depths[0] > 0 else np.inf
    if said := reading.said(rf"\bwater ?depth\s*[=:]?\s*(?:({NUMBER})\s*(m|ft)\b|inf|deep)"):
        reading.note(f"The depth is taken from {said[0]!r}.")
        return float(said[1]) * factor(said[2].lower(), "m", "depth") if said[1] and float(said[1]) > 0 else np.inf
    return None


def _check_encounter(reading: Reading, omega: Array, speeds: Array, angle: Array, depth: float) -> None:
    """ω_e = |ω − k v cos β| shows which way the headings count."""
    if "encounter_frequency" not in reading or not reading.units("encounter_frequency"):
        return
    stated, units = np.abs(reading["encounter_frequency"]), str(reading.units("encounter_frequency"))
    met = np.abs(omega - xpalm.wavenumber(omega, depth) * speeds * np.cos(np.deg2rad(angle)))
    known = stated > 0
    apart = np.abs(as_omega(stated[known], units) - met[known])
    if known.any() and np.median(apart / (omega[known] + met[known])) > _SAME_ENCOUNTER:
        reading.warn(
            f"{reading.label('encounter_frequency')} and {reading.label('frequency')} disagree at these speeds and "
            "headings. Check heading_zero, and the units of the speeds."
        )


def _on_trust(rao: xr.DataArray, rotation_units: str | None) -> dict[str, Aspect]:
    on_trust = dict.fromkeys(("heading_zero", "phase"), Aspect.ALONG) | {"heading_90": Aspect.ACROSS}
    on_trust["axes"] = Aspect.HEAVE if "heave" in rao.motion.values else Aspect.ALONG
    return on_trust | ({"rotation_units": Aspect.SLOPE} if rotation_units else {})


def read(
    file: InputFile,
    *,
    heading_zero: str | None = None,
    heading_90: str | None = None,
    phase: str | None = None,
    axes: str | None = None,
    rotation_units: str | None = None,
    response_units: Any = None,
    speed: str | None = None,
    depth: Any = None,
    columns: Any = None,
) -> Found:
    reading = read_table(file, (*ROLES, *chosen_responses(columns)), columns, ignored=IGNORED)
    zero = _choice("heading_zero", heading_zero, _HEADINGS, "which seas heading 0 is")
    speeds, headings = _speeds(reading, speed), whole(reading, "heading")
    omega = _wave_frequencies(reading, is_under_way=bool(np.any(speeds != 0)))
    given = read_values(reading, rotation_units, response_units, phase)
    names, values = np.array(given.names), np.array(given.values)

    # The statistics of a named response depend neither on its sign nor on the sense of its phase.
    has_motions = bool(np.isin(names, MOTIONS).any())
    has_both_sides = np.any(headings % 360 > 180) and np.any((headings % 360 > 0) & (headings % 360 < 180))
    side_matters = has_motions or bool(has_both_sides)
    side = _choice("heading_90", heading_90, _SIDES, "which side the waves come from at heading 90", side_matters)
    sign = _choice("phase", phase, _PHASES, "which way its phases count", has_motions)
    turned = _choice("axes", axes, _AXES, "where x, y and z point", has_motions)
    for motion, own_sign in zip(MOTIONS, turned * 2, strict=True):
        values[names == motion] *= own_sign

    stated_depth = _depth(reading)
    angle = zero + side * (-1 if zero else 1) * headings
    _check_encounter(reading, omega, speeds, angle, declared_depth(depth) or stated_depth or np.inf)
    rao = from_rows(speeds, angle, omega, names, values if sign > 0 else values.conj(), reading.lines)
    return Found(
        rao,
        reading.account,
        origin="the point whose motions the table gives",
        depth=stated_depth,
        units=given.units,
        symmetry=dict.fromkeys(given.without_phase, "unsigned"),
        on_trust=_on_trust(rao, rotation_units),
    )
