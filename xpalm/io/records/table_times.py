"""The times of a record in a table, and the numbers of its bursts and samples."""

import re

import numpy as np

from ...theory.arrays import Array
from ..tables.columns import Column
from ..tables.dates import from_seconds
from ..tables.headers import parse_header, unit_kind
from ..tables.reading import Reading
from ..tables.time_columns import TimeColumns
from ..tables.times import clock_of, read_times
from ..tables.titles import fields
from .bursts import BURST, FEWEST_SAMPLES, SAMPLE
from .stated_rates import rate_in

_SIGNAL_ROWS = 2000  # by which a column is judged


def counts_up(column: Column) -> bool:
    """A surface goes up and down, so a column that only rises is a clock."""
    values = column.values
    return column.is_numeric and bool(values[-1] > values[0] and np.mean(np.diff(values[:_SIGNAL_ROWS]) >= 0) > 0.99)


def _is_in_units_of_time(column: Column) -> bool:
    return unit_kind(column.parsed_header.units) == unit_kind("s")


def _take_seconds_within_bursts(reading: Reading) -> Array | None:
    """Of a column that starts afresh wherever the dates change, so that those are the bursts' starts."""
    assignment, found = reading.assignment, reading.assignment.joint.get("time")
    if not isinstance(found, TimeColumns):
        return None
    others = [c for c in assignment.candidates["time"] + assignment.unknown if c not in found.columns and c.is_numeric]
    for column in (c for c in others if c in assignment.candidates["time"] or _is_in_units_of_time(c)):
        restarts = np.diff(column.values) < 0
        if FEWEST_SAMPLES * restarts.sum() > restarts.size or not np.any(np.diff(column.values) > 0):
            continue
        stamps = read_times(found, reading.table).values
        if stamps.dtype.kind == "M" and np.array_equal(restarts, np.diff(stamps) > np.timedelta64(0)):
            seconds = clock_of(column).values
            if seconds.dtype.kind != "M":
                reading.take_whole("time within its burst", [column])
                return seconds
    return None


def _noted_clock(reading: Reading, column: Column) -> Array:
    clock = clock_of(column)
    if clock.how and clock.how != (column.parsed_header.units or column.cell_units):
        reading.note(f"The numbers in {column.label} are read as {clock.how}.")
    return clock.values


def _unnamed_times(reading: Reading) -> Array | None:
    """A column in units of time, or a first one that has no header and counts up."""
    assignment, columns = reading.assignment, reading.table.columns
    found = [column for column in assignment.unknown if _is_in_units_of_time(column)]
    found = found or [c for c in columns[:1] if c in assignment.unknown and not c.header and counts_up(c)]
    if not found or len(columns) < 2 or "time" in assignment.chosen:
        return None
    reading.take_whole("time", found[:1])
    return _noted_clock(reading, found[0])


def _times(reading: Reading) -> Array | None:
    """Dates or seconds."""
    if "time" not in reading:
        return _unnamed_times(reading)
    within_bursts = _take_seconds_within_bursts(reading)
    times, found = reading["time"], reading.assignment.joint.get("time")
    if isinstance(found, TimeColumns) and found.main and found.main.is_numeric and not found.main.date_format:
        clock = _noted_clock(reading, found.main)
        times = times if times.dtype.kind == "M" else clock  # dates have their zone and their other parts by now
    return times if within_bursts is None else times + from_seconds(within_bursts)


def _warn_of_stacked_gauges(reading: Reading, times: Array) -> None:
    """A column that changes just where the seconds start afresh may name bursts, but also gauges or stations."""
    restarts = times[1:] < times[:-1]
    for column in reading.assignment.unknown if restarts.any() and times.dtype.kind != "M" else ():
        labels = column.keywords()
        if np.array_equal(labels[1:] != labels[:-1], restarts):
            reading.warn(
                f"The times start afresh wherever {column.label} changes, and the parts are read as bursts of one "
                f"gauge. If so, pass {reading.assignment.fix('burst', column)}. Otherwise give each its own column."
            )


def rate_in_titles(reading: Reading) -> float | None:
    """In Hz, from a line such as `Sample rate: 2 Hz`. A bare number could be in any units."""
    for name, text in fields(reading.table.titles).items():
        has_units = re.search("[A-Za-z]", text) or parse_header(name).units
        if has_units and (rate := rate_in(name, text, None)):
            reading.note(f"The title gives a sample rate of {rate:g} Hz.")
            return rate
    return None


def coordinates(reading: Reading) -> dict[str, tuple[str, Array]]:
    """Those along `time` that the table has: the times themselves, and the numbers of bursts and samples."""
    times = _times(reading)
    found = {} if times is None else {"time": times}
    has_one_stamp_for_many = times is not None and FEWEST_SAMPLES * np.sum(times[1:] != times[:-1]) < times.size
    if times is None and "burst" in reading:
        found[BURST] = reading.columns("burst")[0].keywords()
    if "sample" in reading and (BURST in found or has_one_stamp_for_many):
        found[SAMPLE] = reading.columns("sample")[0].numbers()
    elif (
        times is None and "sample" in reading and np.any(np.diff(reading.assignment.candidates["sample"][0].values) < 0)
    ):
        fix = reading.assignment.fix("burst")
        reading.note(
            f"{reading.label('sample')} starts afresh, but the samples are taken to run on. "
            f"If they are in bursts, name those with {fix}."
        )
    if times is not None and "burst" not in reading:
        _warn_of_stacked_gauges(reading, times)
    reading.ignore("burst")
    reading.ignore("sample")
    return {name: ("time", values) for name, values in found.items()}
