"""Hydrostar's .rao, one file for each response: a header, and rows of frequency, amplitudes and phases by heading.

HAMS writes the same form, with the component's digit doubled and rows for the limits 0 and -1. Its phases are leads,
and it heads rotations deg/m although they are in rad/m.
"""

import re
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import xpalm
from xpalm.reading import Account

from .. import long_waves, named
from ..convention import MOTIONS, NUMBER, ROTATIONS, Array, as_omega, factor, led_over_the_origin
from ..found import Aspect, Found, point_text, tell
from ..grid import from_rows, ordered
from ..mirroring import ODD_MOTIONS, ON_CENTRE, all_round
from ..standard import declared_depth
from .text import leading_numbers, numbered_lines, row_of, text_of, unit_of_length

_USED = (
    r"(?i)RAOTYPE|COMPONENT|UNIT|(NB)?HEADING|Forward speed|Waterdepth|Reference point of body|Ref\.pt incident"
    r"|AMP/PHASE|COS/SIN|Gravity|MEANVALUE|ENDFILE"
)
_IGNORED = r"(?i)Project|User|File|Constants|Reference length|Water density"  # the values have the units in UNIT
_COEFFICIENTS = r"added_?mass|.*damping|c[am]"  # of the body alone
_LOADS = r".*load.*|excitation|.*force.*"
_LOAD_COMPONENTS = ("fx", "fy", "fz", "mx", "my", "mz")
_FIRST_COLUMN = {"w(r/s)": "rad/s", "w(rad/s)": "rad/s", "t(s)": "s", "f(hz)": "Hz"}
_PHASES = ("lead", "lag")


def recognises(text: str) -> bool:
    return "#RAOTYPE" in text[:5000]


@dataclass
class _File:
    """`values` is (frequency, heading), with the phases and units as the file has them."""

    name: str
    kind: str  # RAOTYPE
    component: int | None  # from 0
    is_from_hams: bool
    units: str
    speed: float
    depth: float | None
    body: tuple[float, ...]
    wave: tuple[float, ...]
    states_its_points: bool
    headings: Array
    omega: Array
    values: Array
    lines: Array
    response: str = ""

    @property
    def is_motion(self) -> bool:
        return self.kind == "motion"


def _field(text: str, name: str) -> str:
    found = re.search(rf"(?im)^#[ \t]*{name}(?:[^:\n]*:|[ \t])(.*)$", text)
    return found[1].strip() if found else ""


def _numbers(text: str, name: str) -> list[float]:
    return [float(number) for number in re.findall(NUMBER, _field(text, name))]


def _point(text: str, name: str) -> tuple[float, ...]:
    return tuple([*_numbers(text, name), 0.0, 0.0, 0.0][:3])


def _first_column_units(text: str) -> str:
    """The rule above the rows names their first column."""
    heading = re.search(r"(?m)^#-+\s*([A-Za-z][^-\n]*?)\s*-", text)
    name = heading[1].lower().replace(" ", "") if heading else "w(r/s)"
    if name not in _FIRST_COLUMN:
        raise xpalm.ArgumentError(
            f"The first column is {name!r}, which is not the waves' own frequency or period. Export the RAOs over "
            "w(r/s), and not over the frequency of encounter."
        )
    return _FIRST_COLUMN[name]


def _body(text: str, headings: int) -> tuple[Array, Array, Array]:
    """The frequencies, the values and the lines."""
    lines = [line for line in numbered_lines(text) if not line[1].lstrip().startswith("#")]
    lines = [line for line in lines if (leading_numbers(line[1].split()[0]) or [1])[0] > 0]  # not HAMS's limits
    if not lines:
        raise xpalm.ArgumentError(
            f"The file is truncated: it ends at line {numbered_lines(text)[-1][0]}, with no rows. Export it again."
        )
    what = f"a frequency and two numbers for each of {headings} headings"
    table = np.array([row_of(line, 1 + 2 * headings, what) for line in lines])
    first, second = np.split(table[:, 1:], 2, axis=1)
    is_cartesian = re.search(r"(?im)^#\s*COS/SIN", text)
    values = first + 1j * second if is_cartesian else first * np.exp(1j * np.deg2rad(second))
    units = _first_column_units(text)
    omega = table[:, 0] if units == "rad/s" else as_omega(table[:, 0], units)
    return omega, values, np.array([number for number, _ in lines])


def _account_for(text: str, name: str, account: Account) -> None:
    for field in re.findall(r"(?m)^#[ \t]*([A-Za-z][^:\n]*?)[ \t]*(?::|\s[-\d]|$)", text):
        own = account.used if re.match(_USED, field) else account.ignored if re.match(_IGNORED, field) else None
        (account.not_understood if own is None else own).append(repr(field))
    if any(mean := _numbers(text, "MEANVALUE")):
        account.notes.append(f"The mean value in {name}, {mean[0]:g}, is no part of the response to waves.")
    if "#ENDFILE" not in text.upper():
        last = numbered_lines(text)[-1][0]
        tell(account, f"{name} ends at line {last} without #ENDFILE, so it may be truncated. Export it again.")


def _parse(path: Path, account: Account) -> _File:
    text = text_of(path)
    kind, headings = named.label(_field(text, "RAOTYPE")), _numbers(text, "HEADING")
    speed = re.match(rf"({NUMBER})\s*(\S*)", _field(text, "Forward speed"))
    if not (kind and headings and speed and _field(text, "UNIT")):
        raise xpalm.ArgumentError(
            "The header lacks #RAOTYPE, #UNIT, #HEADING or the forward speed. Export the file again, whole."
        )
    if text.count("#RAOTYPE") > 1:
        raise xpalm.ArgumentError("The file holds several blocks of RAOs. Save each as a file of its own.")
    if re.fullmatch(_COEFFICIENTS, kind) or named.is_second_order(kind):
        raise xpalm.ArgumentError(f"The file holds {kind}, which is no linear response to waves. Leave it out.")
    if (count := _numbers(text, "NBHEADING")) and count[0] != len(headings):
        raise xpalm.ArgumentError(f"#HEADING has {len(headings)} headings, and #NBHEADING {count[0]:g}. Mend either.")
    for gravity in _numbers(text, "Gravity"):
        unit_of_length(gravity)

    digits = re.fullmatch(r"([1-6])(\1?)", _field(text, "COMPONENT"))
    if kind == "motion" and not digits:
        raise xpalm.ArgumentError("#COMPONENT is not a motion from 1 to 6. Pass the files of one body only.")
    depth = [own if own > 0 else np.inf for own in _numbers(text, "Waterdepth")]
    depth += [np.inf] * _field(text, "Waterdepth").lower().startswith("inf")
    omega, values, lines = _body(text, len(headings))
    _account_for(text, path.name, account)
    return _File(
        name=path.name,
        kind=kind,
        component=int(digits[1]) - 1 if digits else None,
        is_from_hams=bool(digits and digits[2]),
        units=_field(text, "UNIT"),
        speed=float(speed[1]) * factor(speed[2] or "m/s", "m/s", "The forward speed"),
        depth=depth[0] if depth else None,
        body=_point(text, "Reference point of body"),
        wave=_point(text, r"Ref\.pt incident wave"),
        states_its_points=bool(_field(text, "Reference point of body") and _field(text, r"Ref\.pt incident wave")),
        headings=np.array(headings),
        omega=omega,
        values=values,
        lines=lines,
    )


def _parse_all(paths: list[Path], account: Account) -> list[_File]:
    files = []
    for path in paths:
        try:
            files.append(_parse(path, account))
        except xpalm.PalmError as error:
            raise type(error)(f"In {path.name}: {error}" if len(paths) > 1 else str(error)) from error

    first_motion = next((file for file in files if file.is_motion), files[0])
    for file in files:
        is_elsewhere = file.is_motion and file.body != first_motion.body
        if is_elsewhere or (file.depth, file.wave) != (first_motion.depth, first_motion.wave):
            raise xpalm.ArgumentError(
                f"{file.name} and {first_motion.name} differ in their depth or their reference points. Pass the files "
                "of one run and one point."
            )
    longest = max(files, key=lambda file: file.omega.size)
    for file in files:
        if (lost := np.setdiff1d(longest.omega, file.omega)).size:
            near = file.lines[np.abs(file.omega - lost[0]).argmin()]
            raise xpalm.ArgumentError(
                f"The RAOs are incomplete: {file.name} lacks the row for {lost[0]:g} rad/s near line {near}, which "
                f"{longest.name} has. Export it again."
            )
    return files


def _name_responses(files: list[_File]) -> None:
    """By type and component, or by file where those do not tell them apart."""
    for file in files:
        if file.component is not None and file.is_motion:
            file.response = MOTIONS[file.component]
        elif file.component is not None and re.fullmatch(_LOADS, file.kind):
            file.response = f"{file.kind}_{_LOAD_COMPONENTS[file.component]}"
        else:
            file.response = file.kind
    for response in {file.response for file in files} - set(MOTIONS):
        alike = [file for file in files if file.response == response]
        is_one_response = len({(file.body, file.component) for file in alike}) == 1
        if not is_one_response or len({file.speed for file in alike}) < len(alike):
            for file in alike:
                stem = named.label(Path(file.name).stem)
                file.response = f"{file.kind}_{stem}" if stem in MOTIONS else stem


def _units_and_scale(file: _File, rotation_units: str | None) -> tuple[str, float]:
    if file.response in ROTATIONS:
        return "rad", factor(rotation_units or file.units, "rad/m", f"The unit of {file.name}")
    if file.is_motion:
        return "m", factor(file.units, "m/m", f"The unit of {file.name}")
    choices = file.units.split(",")  # HAMS gives those of a force and those of a moment
    return named.own_units(choices[-1 if (file.component or 0) > 2 else 0], file.name)


def _grid(files: list[_File], phase: str, rotation_units: str | None) -> xr.DataArray:
    columns = []
    for file in files:
        values = _units_and_scale(file, rotation_units)[1] * (file.values if phase == "lead" else file.values.conj())
        own = (file.speed, file.headings, file.omega[:, None], file.response, values, file.lines[:, None])
        columns.append([column.ravel() for column in np.broadcast_arrays(*own)])
    return from_rows(*map(np.concatenate, zip(*columns, strict=True)))


def _shown_by_long_waves(
    motions: list[_File], readings: list[tuple[str, str | None]], wave_at: tuple[float, float], depth: float | None
) -> tuple[set[str], set[str | None]]:
    """Of these readings, the phases and the units of rotation that long waves confirm."""
    phases, units = set(), set()
    for phase, rotation_units in readings:
        rao = led_over_the_origin(ordered(_grid(motions, phase, rotation_units)), wave_at, depth or np.inf)
        confirmed = long_waves.examine(all_round(rao), depth).confirmed
        phases |= {phase} if Aspect.ALONG in confirmed else set()
        units |= {rotation_units} if Aspect.SLOPE in confirmed else set()
    return phases, units


def _settle(found: Found, motions: list[_File], phase: str | None, units: str | None, depth: Any) -> tuple[str, Any]:
    """The sense of the phases and the units of rotation, which the files do not say or say wrongly."""
    is_from_hams = all(file.is_from_hams for file in motions)
    units_are_open = is_from_hams and units is None and any(file.response in ROTATIONS for file in motions)
    readings = list(product([phase] if phase else _PHASES, ["rad/m", None] if units_are_open else [units]))
    phases, fitting_units = _shown_by_long_waves(
        motions, readings, found.wave_at or (0, 0), declared_depth(depth) or found.depth
    )

    if phase:
        found.on_trust["phase"] = Aspect.ALONG
    elif len(phases) == 1:
        (phase,) = phases
        found.account.notes.append(f"The phases are {phase}s, as the longest waves show.")
    elif is_from_hams:
        phase = "lead"
        found.on_trust["that the phases are leads, as HAMS writes them"] = Aspect.ALONG
    else:
        raise xpalm.ArgumentError("The files do not show which way their phases count. Pass phase='lead' or 'lag'.")

    if units:
        found.on_trust["rotation_units"] = Aspect.SLOPE
    elif units_are_open and fitting_units != {None}:
        units = "rad/m"
        found.account.notes.append("The rotations are read in rad/m, as HAMS writes them whatever its header says.")
        found.on_trust["that rotation_units is rad/m"] = Aspect.SLOPE
    return phase, units


def read(paths: list[Path], *, phase: str | None = None, rotation_units: str | None = None, depth: Any = None) -> Found:
    if phase not in (None, *_PHASES):
        raise xpalm.ArgumentError(f"phase cannot be {phase!r}. Pass phase='lead' or 'lag'.")
    account = Account()
    files = _parse_all(paths, account)
    _name_responses(files)
    motions = [file for file in files if file.is_motion]

    found = Found(xr.DataArray(), account, "", files[0].depth)
    if motions:
        body, wave = motions[0].body, motions[0].wave
        found.origin = f"the body's reference point, at {point_text(*body)} in the mesh's axes"
        offset = (wave[0] - body[0], wave[1] - body[1])
        found.wave_at = offset if motions[0].states_its_points or any(offset) else None
        found.may_be_off_centre = abs(body[1]) > ON_CENTRE
        phase, rotation_units = _settle(found, motions, phase, rotation_units, depth)
    else:
        found.origin = f"the incident wave's reference point, at {point_text(*files[0].wave)} in the mesh's axes"
        found.wave_at = (0.0, 0.0)
        if phase is None:
            account.notes.append(
                "The phases are kept as they are. No statistic of one response depends on their sense."
            )

    found.rao = _grid(files, phase or "lead", rotation_units)
    for file in (file for file in files if not file.is_motion):
        units = _units_and_scale(file, None)[0]
        if found.units.setdefault(file.response, units) != units:
            raise xpalm.ArgumentError(f"The files of {file.response} differ in their units. Export them in the same.")
        account.used.append(f"{file.name} as {file.response}, in {units} per metre, at {point_text(*file.body)}")
        if file.component is not None and re.fullmatch(_LOADS, file.kind):
            found.symmetry[file.response] = "odd" if MOTIONS[file.component] in ODD_MOTIONS else "even"
        elif abs(file.body[1]) > ON_CENTRE:
            found.symmetry[file.response] = "neither"
    return found
