"""A table's times, put together from all the columns that hold a part of them."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import TableError
from ...theory.arrays import Array
from ...units import conversion_factor
from . import dates
from .choices import mapping_text, reference
from .columns import Column, Table
from .day_numbers import Clock, read_clock
from .headers import unit_kind
from .roles import Role
from .time_columns import SECONDS_IN, TimeColumns
from .titles import zone_in_titles
from .zones import Zone, zone_of_cell

_MOST = {"hour": 24, "minute": 60, "second": 61, "millisecond": 1000}
UTC_ASSUMED = "UTC, assumed"
_DAY = 86_400.0  # s
_SINCE = re.compile(r"(?i)([a-z]+)[ _]since[ _](\d{4}-\d\d?-\d\d?(?:[ T][\d:.]+)?)")


def clock_of(column: Column) -> Clock:
    """Of a column of numbers that are the times of a record's samples."""
    return read_clock(
        column.numbers(), f"{column.told} {column.header}", column.parsed_header.units or column.cell_units
    )


def _from_numbers(column: Column, role: Role) -> Array:
    """Numbers stay numbers, unless they can only be dates."""
    values, header = column.numbers(), column.parsed_header
    if role.kind == "seconds":
        times = clock_of(column).values
        return times if times.dtype.kind == "M" else values
    if since := _SINCE.search(f"{column.told} {column.header}"):
        seconds = values * conversion_factor(since[1].lower(), "s", f"The column {column.label}")
        return pd.Timestamp(since[2]).as_unit("us").to_datetime64() + np.round(seconds * 1e6).astype("timedelta64[us]")
    is_epoch = re.search("epoch|unix|time ?stamp", f"{header.words} {column.told}") is not None
    found = dates.from_epoch(values) if is_epoch else None
    if found is None and (not header.units or re.search(r"(?i)serial|excel|day|yy", header.units)):
        found = dates.from_serial(values)
        found = dates.from_digits(values) if found is None else found
    if found is None and role.kind == "date":
        found = dates.from_epoch(values)
    return values if found is None else found


def format_advice(role: str, column: Column, table: Table) -> str:
    fix = mapping_text(**{role: f"{reference(column, table)} (%d/%m/%Y %H:%M)"})
    return f"Write them as 2024-03-01 06:00, or give their format as in {fix}. If they have no year, put it first."


def _from_texts(found: TimeColumns, column: Column, table: Table) -> dates.Dates:
    try:
        if column.date_format:
            return dates.from_format(column.texts(), column.lines, column.date_format)
        return dates.from_iso_parts(column.parts) or dates.from_texts(
            column.cells(), column.lines, column.parsed_header.date_order
        )
    except dates.AmbiguousDatesError as error:
        fix = mapping_text(**{found.role.name: f"{reference(column, table)} (dd/mm/yyyy)"})
        raise TableError(f"In {column.label}: {error} Say which, with {fix} or mm/dd/yyyy.") from None
    except TableError as error:
        advice = "" if column.date_format else f" {format_advice(found.role.name, column, table)}"
        raise TableError(f"In {column.label}: {error}{advice}") from None


def _clock_seconds(column: Column) -> Array:
    """Of clocks, of numbers with a unit of time, or of hours written as 6, 0630 or 063000."""
    if column.has_clocks or not column.is_numeric:
        place, distinct = pd.factorize(column.texts())
        seconds = np.array([dates.clock_seconds(text)[0] if text else np.nan for text in distinct])[place]
    elif unit_kind(units := column.parsed_header.units) == unit_kind("s"):
        return column.numbers() * conversion_factor(str(units), "s", column.label)
    elif np.nanmax(numbers := column.numbers()) <= 24:
        return numbers * 3600
    else:
        digits = 4 if np.nanmax(numbers) <= 2400 else 6
        seconds = np.array([dates.clock_seconds(f"{n:0{digits}.0f}")[0] if n % 1 == 0 else np.nan for n in numbers])
    if np.any(wrong := np.isnan(seconds) & (column.texts() != "")):
        raise column.refusal(int(wrong.argmax()), "a time of day")
    return seconds


def _over_midnight(seconds: Array) -> Array:
    """A clock that goes back by most of a day has begun the next one."""
    known = ~np.isnan(seconds)
    days = np.zeros(seconds.size)
    days[known] = np.cumsum(np.diff(seconds[known], prepend=seconds[known][:1]) < -0.75 * _DAY)
    return seconds + _DAY * days


def _from_calendar(numbers: dict[str, Array]) -> Array:
    year = numbers["year"]
    if "month" in numbers and "day" in numbers:
        return dates.from_calendar(year, numbers["month"], numbers["day"])
    first, day = dates.from_calendar(year, np.ones_like(year), np.ones_like(year)), numbers["day of year"]
    return first + dates.from_seconds(np.where((day >= 1) & (day < 367), day - 1, np.nan) * _DAY)


def _with_parts(times: Array | None, parts: dict[str, Column]) -> Array:
    numbers = {part: column.numbers() for part, column in parts.items()}
    times = _from_calendar(numbers) if times is None else times
    for part in (part for part in SECONDS_IN if part in parts):
        seconds = np.where((numbers[part] >= 0) & (numbers[part] <= _MOST[part]), numbers[part], np.nan)
        times = times + dates.from_seconds(seconds * SECONDS_IN[part])
    given = np.any([~np.isnan(values) for values in numbers.values()], axis=0)
    if np.any(wrong := np.isnat(times) & given):
        labels = ", ".join(column.label for column in parts.values())
        line = next(iter(parts.values())).lines[wrong.argmax()]
        raise TableError(f"Line {line} holds no possible date in {labels}. Mend it.")
    return times


def _zones(found: TimeColumns, table: Table) -> list[tuple[Zone | None, Array | slice]]:
    """Each zone, with the rows that are in it. The header counts before a column of zones, and that before a title."""
    stated = [zone for column in found.columns if column not in found.zone and (zone := column.parsed_header.zone)]
    if (known := next((zone for zone in stated if zone.is_known), None)) or not found.zone:
        return [(known or zone_in_titles(table.prose) or next(iter(stated), None), slice(None))]
    place, distinct = pd.factorize(sum((column.texts() for column in found.zone[1:]), found.zone[0].texts()))
    zones = [zone_of_cell(text) or Zone(text or "blank") for text in distinct]
    if re.search("zd|description", found.zone[0].parsed_header.words):  # navigators count it from local time to UTC
        zones = [zone._replace(hours=-zone.hours) if zone.hours else zone for zone in zones]
    return [(zone, place == number) for number, zone in enumerate(zones)]


class Times(NamedTuple):
    values: Array  # dates in UTC, or plain numbers
    zone: str | None  # that the dates were in, in words; None for numbers
    doubt: str | None = None  # a warning for the user


def _in_utc(times: Array, found: TimeColumns, table: Table) -> Times:
    column, said, doubt = found.columns[0], [], None
    fix = mapping_text(**{found.role.name: f"{reference(column, table)} (UTC+1)"})
    for zone, rows in _zones(found, table):
        said.append(zone.text if zone and zone.is_known else UTC_ASSUMED)
        if zone and not zone.is_known and not np.isnat(times[rows]).all():
            doubt = (
                f"The zone of the times in {column.label} is not known ({zone.text}), and they are read as UTC. "
                f"Name it, as in {fix}."
            )
        try:
            times[rows] = zone.to_utc(times[rows]) if zone else times[rows]
        except ValueError:
            raise TableError(
                f"Some times in {column.label} fall where the clocks of {said[-1]} change. Give them in UTC, or name "
                f"a fixed zone, as in {fix}."
            ) from None
    return Times(times, " and ".join(dict.fromkeys(said)), doubt)


def _from_main_column(found: TimeColumns, main: Column, table: Table) -> dates.Dates:
    """Dates if it holds any, and otherwise numbers."""
    if main.date_format:
        return _from_texts(found, main, table)
    if main.has_clocks:
        return dates.Dates(_over_midnight(_clock_seconds(main)), False)
    is_prose = not main.has_dates and np.isnan(main.values).all()
    if is_prose and found.role.kind == "date":
        return dates.Dates(main.values, False)
    if main.has_dates or is_prose:
        return _from_texts(found, main, table)
    return dates.Dates(_from_numbers(main, found.role), False)


def read_times(found: TimeColumns, table: Table) -> Times:
    """A clock with no date gives seconds."""
    if found.main is None:
        times, have_zone = _with_parts(None, found.parts), False
    else:
        times, have_zone = _from_main_column(found, found.main, table)
        if times.dtype.kind != "M":
            return Times(times, None)
        times = _with_parts(times, found.parts) if found.parts else times
    times = times.astype("datetime64[ns]")
    if found.clock:
        times = times + dates.from_seconds(_clock_seconds(found.clock))
        have_zone = dates.clock_seconds(found.clock.first_cells[0])[1]
    return Times(times, "the zone of each cell") if have_zone else _in_utc(times, found, table)
