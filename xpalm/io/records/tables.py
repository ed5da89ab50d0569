"""Records of the surface in tables: a column for each gauge, with or without times."""

import re

import numpy as np
import xarray as xr

from ...theory.arrays import Array
from ...units import conversion_factor
from ..files.inputs import InputFile
from ..formats import HEADER, LAST_RESORT, Format
from ..tables.choices import Choices
from ..tables.columns import Column
from ..tables.opening import find_layout, headers_of, load_table, roles_named
from ..tables.reading import Reading
from . import instruments, nines, upwards
from .bursts import SAMPLE
from .flags import with_marks
from .roles import IGNORED, ROLES
from .stamps import STATED_RATE
from .table_flags import is_header, marks_in
from .table_times import coordinates, counts_up, rate_in_titles

_SPOTTER_PARSER = "year month day hour min sec msec x y z"  # the header of its displacement.csv


def _sureness(file: InputFile) -> float:
    """A table with no header is a record if one column counts up and another swings about zero."""
    headers = headers_of(file, None, fewest=1)
    if roles_named(headers, ROLES, IGNORED) & {"elevation", "air_gap"}:
        return HEADER - 0.1
    swings = sum(bool(re.search(r"(^|[\s,;])-\d", line)) for _, line in file.sample) > 20 if headers else False
    return 2 * LAST_RESORT if swings or len(headers) == 1 else 0.8 * LAST_RESORT * file.may_hold_a_table


def _unnamed_gauges(reading: Reading) -> list[Column]:
    """Any length that swings. Where some have units, one without them counts only if it is called like them."""
    suits = reading.assignment.roles["elevation"].suits
    found = [
        column
        for column in reading.assignment.unknown
        if suits(column.parsed_header.wordings[-1].units) and np.isfinite(column.values).any() and not counts_up(column)
    ]

    def stem(column: Column) -> str:
        return re.sub(r"[\d\s]+", "", column.parsed_header.name.lower())

    with_units = {stem(column) for column in found if column.parsed_header.units}
    return [column for column in found if not with_units or stem(column) in with_units]


def _gauges(reading: Reading) -> tuple[str, list[Column]]:
    """Their role, and their columns."""
    assignment = reading.assignment
    for role in ("elevation", "air_gap"):
        found = assignment.candidates.get(role, [])
        found = found if role in assignment.chosen else [column for column in found if not counts_up(column)]
        if found and (role in assignment.chosen or "air_gap" not in assignment.chosen):
            break
    else:
        role, found = "elevation", _unnamed_gauges(reading)
    assignment.take(role, found)
    if not found:
        raise assignment.missing("elevation", "the elevation")
    return role, reading.columns(role)


def _counts_down(reading: Reading, role: str, column: Column) -> bool:
    """By the user's word, the header or a title."""
    title = reading.said(upwards.SIGN_IN_PROSE) if role == "elevation" else None
    for text in (column.told, column.header, title[0] if title else ""):
        if sense := upwards.sense_in(text):
            if sense.is_contradicted:
                fix = reading.assignment.fix(role, column, "(down)")
                reading.warn(upwards.either_way(column.label, sense.is_down, fix))
            return sense.is_down
    if role == "elevation" and (frame := reading.said(r"north.east.down|(?-i:\bNED\b)")):
        fix = reading.assignment.fix(role, column, "(down)")
        reading.warn(
            f"The file says {frame[0]!r}, but {column.label} is read as upwards. Say which with {fix} or (up)."
        )
    is_unnamed = role == "elevation" and not upwards.names_an_elevation(column.header)
    if is_unnamed and (distance := reading.said(upwards.DISTANCE_IN_PROSE)):
        doubt = upwards.either_way(column.label, False, reading.assignment.fix(role, column, "(down)"))
        reading.warn(f"The file says {distance[0]!r}. {doubt}")
    is_chosen = role in reading.assignment.chosen
    return role == "air_gap" and (is_chosen or not upwards.names_an_elevation(column.header))


def _without_marks(reading: Reading, column: Column) -> Array:
    values = column.numbers()
    marked = nines.are_marks(values)
    if marked.any():
        reading.note(f"{values[marked][0]:g} in {column.label} marks a missing value.")
    return np.where(marked, np.nan, values)


def _with_instrument(record: xr.DataArray, reading: Reading, gauges: list[Column]) -> xr.DataArray:
    names = " ".join(column.header.partition("(")[0].strip() for column in reading.table.columns)
    if names.startswith(_SPOTTER_PARSER):
        return instruments.from_instrument(record, instruments.BUOY, "it has the header of Sofar's parser")
    texts = {f"the header {column.label}": column.header for column in gauges}
    texts["the title"] = "; ".join(line for line in reading.table.prose if not is_header(reading, line))
    return instruments.with_instrument(record, texts)


def read(file: InputFile, columns: Choices | None, use_flags: bool) -> xr.DataArray:
    reading = Reading(load_table(file, find_layout(file, None, fewest=1)), ROLES, columns, IGNORED)
    along_time = coordinates(reading)
    rate = rate_in_titles(reading) if "time" not in along_time or SAMPLE in along_time else None
    role, gauges = _gauges(reading)
    marks = marks_in(reading, gauges) if use_flags else None
    if not use_flags:
        reading.ignore("flag")
    units = [reading.units(role, column) for column in gauges]
    common = next(filter(None, units), None)
    values = []
    for column, own in zip(gauges, units, strict=True):
        if is_down := _counts_down(reading, role, column):
            reading.note(upwards.turned_over(column.label))
        factor = conversion_factor(own, common, column.label) if own and common else 1
        values.append(_without_marks(reading, column) * (-factor if is_down else factor))
    names = [column.parsed_header.name if own else column.header for column, own in zip(gauges, units, strict=True)]
    labels = names if all(names) and len(set(names)) == len(names) else list(range(1, len(names) + 1))
    attrs: dict[str, object] = {}
    attrs |= ({"units": str(common)} if all(units) else {}) | reading.account.attrs
    attrs |= {STATED_RATE: rate} if rate else {}
    record = xr.DataArray(np.transpose(values), {"gauge": labels}, ("time", "gauge"), attrs=attrs)
    record = record if marks is None else with_marks(record, marks)
    record = record.squeeze("gauge", drop=True) if len(gauges) == 1 else record
    return _with_instrument(record.assign_coords(along_time), reading, gauges)


FORMAT = Format("a table of elevations", "record", _sureness, read)
