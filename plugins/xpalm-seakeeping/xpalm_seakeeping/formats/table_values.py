"""The values in a table of RAOs: in columns for each response, or in rows that name theirs."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import xpalm
from xpalm.reading import Reading

from .. import named
from ..convention import MOTIONS, ROTATIONS, Array, factor
from .table_roles import OF_VALUES, OTHER_RESPONSES, PARTS, whole, without_blanks

_ROUNDING = 0.02  # as a share, between two columns that say the same
_BRACKETS = re.compile(r"\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_FILLING = rf"{OF_VALUES}|of|the|in"  # words that are no part of a response's name
_NO_RESPONSE = r"(incident |regular )?wave|model|"
_AXES = ("heading", "frequency", "speed")
_ANGLE = r"deg\w*|rad\w*|°"


@dataclass
class Values:
    """`names` and `values` have an entry for each run of columns, and each of those one for each row."""

    rotation_units: str | None
    response_units: dict[str, str]
    phase: str | None
    names: list[Array] = field(default_factory=list)
    values: list[Array] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # of the named responses
    without_phase: list[str] = field(default_factory=list)

    def add(self, names: Any, values: Array) -> None:
        self.names.append(np.broadcast_to(np.asarray(names, str), values.shape))
        self.values.append(values.astype(complex))


def _check_phase(label: str, declared: str | None) -> None:
    said = re.search(r"(?i)(?<![a-z])(lead|lag|delay)(?![a-z])", label)
    if said and declared and (said[1].lower() == "lead") != (declared == "lead"):
        raise xpalm.ArgumentError(f"phase={declared!r} is given, but {label} says otherwise. Mend either.")


def _complex_values(reading: Reading, prefix: str, phase: str | None) -> tuple[Array, str] | None:
    """From amplitude and phase, or real and imaginary parts, with the role that has their units."""
    size, angle, real, imaginary = (prefix + part for part in PARTS)
    if size in reading and angle in reading:
        _check_phase(reading.label(angle), phase)
        values = whole(reading, size) * np.exp(1j * whole(reading, angle))
        has_both = real in reading and imaginary in reading and reading.units(real) in (None, reading.units(size))
        sizes = np.hypot(reading[real], reading[imaginary]) if has_both else abs(values)
        if not np.allclose(sizes, abs(values), rtol=_ROUNDING, atol=_ROUNDING * sizes.max()):
            reading.warn(f"{reading.label(size)} and {reading.label(real)} disagree. The first is used.")
        return values, size
    if real in reading and imaginary in reading:
        return whole(reading, real) + 1j * whole(reading, imaginary), real
    if half := next((role for role in (size, angle, real, imaginary) if role in reading), None):
        lacking = {size: angle, angle: size, real: imaginary, imaginary: real}[half]
        mapping = {lacking: "NAME"}
        reading.warn(f"{reading.label(half)} is not used, as it lacks its other half. Name that: columns={mapping}.")
    return None


def _motion_scale(name: str, units: str | None, label: str, rotation_units: str | None) -> float:
    """To m/m or rad/m. Units such as deg or cm stand for those per metre of wave."""
    if name not in ROTATIONS:
        units = f"{units}/m" if units and re.fullmatch(r"(?i)[cm]?m", units) else units
        return factor(units or "m/m", "m/m", f"The column {label}")
    if not (units := rotation_units or units):
        raise xpalm.ArgumentError(
            f"The table does not say what the rotations in {label} are in. Pass rotation_units='deg/m' or 'rad/m'."
        )
    if re.fullmatch(rf"(?i)({_ANGLE}) ?/ ?({_ANGLE})", units):
        raise xpalm.ArgumentError(
            f"The rotations in {label} are per unit of wave slope. Multiply them by the wavenumber, and head them "
            "rad/m."
        )
    units = f"{units}/m" if re.fullmatch(rf"(?i){_ANGLE}", units) else units
    return factor(units, "rad/m", f"The column {label}")


def _named_scale(found: Values, name: str, units: str | None, label: str) -> float:
    """To per metre of wave. The response's own units are noted."""
    if not (units := found.response_units.get(name) or units):
        raise xpalm.ArgumentError(
            f"The table does not say what {name} is in ({label}). Mend its name if that is wrong. Otherwise put "
            f"its units in brackets after it, or pass such as response_units='{name}:kN m/m'."
        )
    own, scale = named.own_units(units, name)
    found.units[name] = own
    return scale


def _in_brackets(text: str) -> list[str]:
    return [inner for square, curved in _BRACKETS.findall(text) if (inner := (square or curved).strip())]


def _written_units(text: str) -> str | None:
    """Those in the last brackets with a stroke, or else in the last. The table layer takes Nm for nautical miles."""
    inner = _in_brackets(text)
    return next(reversed([own for own in inner if "/" in own] or inner), None)


def _units_of(column: Any) -> str | None:
    return _written_units(column.told) or _written_units(column.header) or column.parsed_header.units


def _name_and_part(column: Any) -> tuple[str, str | None]:
    """Of a header such as "VBM amplitude (kN m/m)"."""
    inner = _in_brackets(column.header)
    units = next((own for own in inner if re.fullmatch(rf"(?i)({_ANGLE})\b.*|°", own)), _written_units(column.header))
    written = " ".join([column.parsed_header.name, *(own for own in inner if own != units)])
    words = named.label(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", written)).split("_")
    part = next((own for own in reversed(PARTS) if any(re.fullmatch(PARTS[own], word) for word in words)), None)
    rest = [word for word in words if not re.fullmatch(rf"{PARTS[part or 'amplitude']}|{_FILLING}", word)]
    return "_".join(rest), part


def _is_named_response(name: str) -> bool:
    words = name.split("_")
    is_a_motion = set(words) & set(MOTIONS) and not any(re.fullmatch(OTHER_RESPONSES, word) for word in words)
    return not (is_a_motion or named.is_second_order(name) or re.fullmatch(_NO_RESPONSE, " ".join(words)))


def _named_columns(reading: Reading) -> dict[str, dict[str, list[Any]]]:
    """By response and part: those that the user names, and those whose headers name a part."""
    assignment = reading.assignment
    found: dict[str, dict[str, list[Any]]] = {}
    for role, columns in assignment.chosen.items():
        name, _, part = role.rpartition("_")
        if part in PARTS and name not in ("", *MOTIONS) and columns:
            found.setdefault(name, {})[part] = columns

    spoken_for = {*assignment.struck_out, *(column for own in assignment.chosen.values() for column in own)}
    spoken_for |= {column for role in _AXES for column in assignment.candidates.get(role, [])[:1]}
    free = [column for column in reading.table.columns if column not in spoken_for and not column.is_empty]
    headers = [(column, *_name_and_part(column)) for column in free]
    for column, name, own_part in headers:
        if own_part and _is_named_response(name) and f"{name}_{own_part}" not in assignment.chosen:
            found.setdefault(name, {}).setdefault(own_part, []).append(column)
    for column, name, own_part in headers:
        if own_part is None and set(found.get(name, ())) == {"phase"}:  # as in "VBM" beside "VBM phase"
            found[name]["amplitude"] = [column]
    return found


def _add_named(reading: Reading, found: Values, name: str, parts: dict[str, list[Any]]) -> None:
    if rivals := next((own for own in parts.values() if len(own) > 1), None):
        raise xpalm.ArgumentError(f"{rivals[0].label} and {rivals[1].label} both hold {name}. Rename one of them.")
    column = {part: own[0] for part, own in parts.items()}
    choices = (("amplitude", "phase"), ("real", "imaginary"), ("amplitude",))
    if not (used := next((own for own in choices if set(own) <= set(column)), None)):
        raise xpalm.ArgumentError(
            f"{next(iter(column.values())).label} lacks its other half. Name that, as in "
            f"columns={{'{name}_amplitude': 'NAME'}}."
        )

    first, last = column[used[0]], column[used[-1]]
    scale = _named_scale(found, name, _units_of(first), first.label)
    if used[-1] == "imaginary" and _units_of(last) not in (None, _units_of(first)):
        raise xpalm.ArgumentError(f"{first.label} and {last.label} differ in their units. Give them the same.")
    if used[-1] == "phase" and not last.parsed_header.units:
        raise xpalm.ArgumentError(f"The column {last.label} has no units. Put (deg) or (rad) after its name.")
    for part in used:
        in_units = f"{found.units[name]} per metre" if part != "phase" else last.parsed_header.units
        reading.take_whole(f"{name}_{part}, in {in_units}", [column[part]])
    numbers = [without_blanks(column[part].numbers(), reading.lines, column[part].label) for part in used]

    if used[-1] == "phase":
        _check_phase(last.label, found.phase)
        values = numbers[0] * np.exp(1j * numbers[1] * factor(last.parsed_header.units, "rad", last.label))
    elif used[-1] == "imaginary":
        values = numbers[0] + 1j * numbers[1]
    else:
        values = numbers[0]
        found.without_phase.append(name)
    found.add(name, scale * values)


def _add_columns(reading: Reading, found: Values) -> None:
    """Columns for each response. One that cannot be read is left out, if there are others."""
    refusals, named_columns = {}, _named_columns(reading)
    for name, parts in named_columns.items():
        try:
            _add_named(reading, found, name, parts)
        except xpalm.PalmError as error:
            refusals[name] = error
            found.units.pop(name, None)

    for name in MOTIONS:
        if own := _complex_values(reading, f"{name}_", found.phase):
            values, role = own
            found.add(
                name, values * _motion_scale(name, reading.units(role), reading.label(role), found.rotation_units)
            )

    for name, refusal in refusals.items():
        if not found.names:
            raise refusal
        # A column with no units may be no response at all.
        has_units = any(_units_of(own[0]) for part, own in named_columns[name].items() if part != "phase")
        (reading.warn if has_units else reading.note)(f"The response {name} is left out. {refusal}")
    if not found.names:
        raise xpalm.ArgumentError(
            "No columns hold amplitude and phase. Head them like 'heave amplitude (m/m)', 'heave phase (deg)' or "
            "'vbm amplitude (kN m/m)'. Or name them, as in "
            "columns={'heave_amplitude': 'NAME', 'heave_phase': 'NAME'}."
        )


def _row_names(reading: Reading) -> tuple[Array, Array]:
    """The response of each row, and the units that stand beside it or ""."""
    numbered = {key: motion for n, motion in enumerate(MOTIONS, 1) for key in (str(n), f"{n}_0")}
    place, cells = pd.factorize(reading["motion"])
    labels = [named.label(_BRACKETS.sub("", cell)) for cell in cells]
    labels = [numbered.get(label, label) for label in labels]
    names = np.array(labels)[place]
    if np.any(wrong := np.array([not re.search(r"[^\W\d_]", label) for label in labels])[place]):
        raise xpalm.ArgumentError(
            f"Line {reading.lines[wrong.argmax()]} holds {reading['motion'][wrong.argmax()][:40]!r} in "
            f"{reading.label('motion')}, which is neither a response's name nor 1 to 6. Mend or remove that line."
        )
    units = np.array([_written_units(cell) or "" for cell in cells], object)[place]
    beside = next((own for own in reading.table.columns if re.fullmatch(r"(amplitude |rao )?units?", own.words)), None)
    if beside is not None and beside not in reading.assignment.struck_out:
        reading.take_whole("units", [beside])
        units = np.where(units == "", beside.texts(), units)
    return names, units


def _add_rows(reading: Reading, found: Values, values: Array, role: str) -> None:
    """One column holds them all, so its header has the units of one kind at most."""
    names, row_units = _row_names(reading)
    of_column, label = reading.units(role), reading.label(role)
    is_for_rotations = re.search(f"(?i){_ANGLE}", of_column or "") is not None
    scales = np.ones(names.size)
    for name in map(str, pd.unique(names)):
        rows = names == name
        stated, *others = set(row_units[rows]) - {""} or {None}
        if others:
            raise xpalm.ArgumentError(f"The rows of {name} are in {stated} and {others[0]}. Give them the same units.")
        if name in MOTIONS:
            units = stated or (of_column if is_for_rotations == (name in ROTATIONS) else None)
            scales[rows] = _motion_scale(name, units, label, found.rotation_units)
            continue

        if named.is_second_order(name):
            raise xpalm.ArgumentError(
                f"Line {reading.lines[rows.argmax()]} holds {name}, which is not linear in the waves. Remove its rows."
            )
        units = stated or (None if np.isin(names, MOTIONS).any() else _units_of(reading.columns(role)[0]))
        where = f"line {reading.lines[rows.argmax()]}, where it is none of {', '.join(MOTIONS)}"
        scales[rows] = _named_scale(found, name, units, where)
        if role == "amplitude" and "phase" not in reading:
            found.without_phase.append(name)
    found.add(names, scales * values)


def read_values(reading: Reading, rotation_units: str | None, response_units: Any, phase: str | None) -> Values:
    """Motions in m/m and rad/m, and the rest per metre. Axes and phases are still the table's own."""
    found = Values(rotation_units, named.by_response(response_units, "response_units", "kN m/m"), phase)
    has_rows = "motion" in reading
    only_amplitudes = has_rows and "amplitude" in reading and not any(part in reading for part in list(PARTS)[1:])
    if only_amplitudes and not np.isin(_row_names(reading)[0], MOTIONS).any():
        _add_rows(reading, found, whole(reading, "amplitude"), "amplitude")
    elif has_rows and (own := _complex_values(reading, "", phase)):
        _add_rows(reading, found, *own)
    else:
        _add_columns(reading, found)

    if unknown := sorted(set(found.response_units) - set(found.units)):
        raise xpalm.ArgumentError(
            f"response_units names {unknown[0]}, which is none of the table's named responses: "
            f"{', '.join(found.units) or 'it has none'}."
        )
    for name in found.without_phase:
        reading.note(f"{name} has no phase, so its amplitudes alone are kept.")
    return found
