"""The times of closely spaced samples, written as plain numbers: day numbers, and counts since an epoch."""

import re
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...units import conversion_factor
from .dates import from_calendar, from_digits, from_seconds
from .headers import parse_header, unit_kind, words_of

_DAY = 86_400.0  # s
_START_OF_1970 = np.datetime64(0, "ns")
_SINCE = re.compile(
    r"(?i)(?P<unit>[^\W\d_]+)[ _]since[ _]"
    r"(?:(?P<year>\d{1,4})-(?P<month>\d\d?)-(?P<day>\d\d?)(?:[ T](?P<clock>\d[\d:.]*))?(?![\d/]))?"
)
_DAY_OF_YEAR = r"doy|day of( the)? year|year ?day|yday|decimal days?|jday|julian|jd"
# In days, 78 s. As seconds it would be over 1 kHz, which is rare, while a day number's step is a few millionths.
_LONGEST_STEP_OF_DAYS = 9e-4
_UNIX_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_UNIX_SECONDS = (3e8, 4e9)  # 1979 to 2096, for numbers that are called Unix times
_LIKELY_UNIX_SECONDS = (8e8, 2.4e9)  # 1995 to 2046, for others. LabVIEW's seconds since 1904 lie beyond.


class _DayCount(NamedTuple):
    name: str
    words: str  # that name it
    of_1970: float  # its number for the start of 1970
    possible: tuple[float, float]  # where it is named
    likely: tuple[float, float]  # where it is not


# Spreadsheets' numbers and modified Julian days overlap. 51,544 is 2041 as the first, and 2000 as the second.
_DAY_COUNTS = (
    _DayCount("modified Julian days", "mjd|modified julian", 40_587, (15_000, 90_000), (51_544, 80_000)),
    _DayCount("a spreadsheet's day numbers", "excel|serial", 25_569, (20_000, 80_000), (20_000, 51_544)),
    _DayCount("MATLAB's day numbers", "datenum|matlab|serial|mtime|dn", 719_529, (694e3, 770e3), (694e3, 770e3)),
    _DayCount("Julian days", "julian|jd", 2_440_587.5, (2.415e6, 2.49e6), (2.415e6, 2.49e6)),
)
NAMES = rf"datenum|mjd|(modified )?julian (day|date)s?|serial (day|date)s?|{_DAY_OF_YEAR}|mtime|posix"


class Clock(NamedTuple):
    values: Array  # dates, or seconds
    how: str | None  # what the numbers were taken for; None if nothing says, and they are left as they are


def _lie_in(numbers: Array, limits: tuple[float, float]) -> bool:
    return bool(limits[0] <= np.nanmin(numbers) and np.nanmax(numbers) < limits[1])


def _says(pattern: str, words: str) -> bool:
    return re.search(rf"\b({pattern})\b", words) is not None


def _since(numbers: Array, since: re.Match[str], seconds_per_unit: float) -> Array:
    """The epoch may lie before the dates that NumPy's nanoseconds hold, as MATLAB's 0000-01-00 does."""
    month = np.datetime64(f"{int(since['year']):04}-{max(int(since['month']), 1):02}", "D")
    days_from_1970 = int(month.astype(np.int64)) + int(since["day"]) - 1
    parts = (since["clock"] or "0").rstrip(":.").split(":")
    clock = sum(float(part) * seconds for part, seconds in zip(parts, (3600, 60, 1), strict=False))
    return _START_OF_1970 + from_seconds(numbers * seconds_per_unit + (days_from_1970 * _DAY + clock))


def _steps_like_days(numbers: Array, are_samples: bool) -> bool:
    """The mean step is for one stamp on all of a burst's samples, and the median for bursts far apart."""
    steps = np.abs(np.diff(numbers[~np.isnan(numbers)]))
    if not np.any(steps > 0):
        return bool(np.nanmax(numbers) % 1 > 0)
    return bool(min(np.median(steps[steps > 0]), steps.mean()) < (_LONGEST_STEP_OF_DAYS if are_samples else 1))


def _as_day_numbers(numbers: Array, words: str, are_days: bool) -> Clock | None:
    named = [count for count in _DAY_COUNTS if _says(count.words, words) and _lie_in(numbers, count.possible)]
    likely = [count for count in _DAY_COUNTS if are_days and _lie_in(numbers, count.likely)]
    if not (named or likely):
        return None
    count = (named or likely)[0]
    return Clock(_START_OF_1970 + from_seconds((numbers - count.of_1970) * _DAY), count.name)


def _as_days_of_a_year(numbers: Array, words: str) -> Clock:
    """Day 1.0 is the start of 1 January. With no year they give seconds."""
    if year := re.search(r"\b(19|20)\d\d\b", words):
        first = from_calendar(np.array([float(year[0])]), np.ones(1), np.ones(1))
        return Clock(first + from_seconds((numbers - 1) * _DAY), f"days of {year[0]}")
    new_years = np.diff(numbers, prepend=numbers[:1]) < -364
    days_of_past_years = np.cumsum(np.where(new_years, np.floor(np.roll(numbers, 1)), 0))
    return Clock((numbers + days_of_past_years - 1) * _DAY, "days of a year")


def _as_unix(numbers: Array, words: str, units: str | None) -> Clock | None:
    limits = _UNIX_SECONDS if _says("epoch|unix|posix|time ?stamp|1970", words) else _LIKELY_UNIX_SECONDS
    for unit, seconds in ({units: conversion_factor(units, "s", "The time")} if units else _UNIX_UNITS).items():
        if _lie_in(numbers, (limits[0] / seconds, limits[1] / seconds)):
            return Clock(_START_OF_1970 + from_seconds(numbers * seconds), f"{unit} since 1970")
    return None


def read_clock(numbers: Array, said: str, units: str | None, are_samples: bool = True) -> Clock:
    """Dates if the numbers are called so or can only be such, and otherwise seconds.

    `said` is all that describes them, such as a header. `are_samples` is False for the starts of bursts.
    """
    if np.isnan(numbers).all():
        return Clock(numbers, None)
    words, since = words_of(said), _SINCE.search(said)
    if since and unit_kind(unit := parse_header(f"t ({since['unit'].lower()})").units) == unit_kind("s"):
        units = str(unit)
        if since["year"] and len(since["year"]) != 2 and int(since["month"]) <= 12:
            return Clock(_since(numbers, since, conversion_factor(units, "s", "The time")), since[0])
    if units and unit_kind(units) != unit_kind("s") and (units == "1" or _says(f"{NAMES}|matlab|excel|serial", words)):
        units = None  # they name the count, or say nothing
    seconds_per_unit = conversion_factor(units, "s", "The time") if units else None

    if seconds_per_unit in (None, _DAY) and not since:
        are_days = seconds_per_unit == _DAY or _steps_like_days(numbers, are_samples)
        if found := _as_day_numbers(numbers, words, are_days):
            return found
        if _says(_DAY_OF_YEAR, words) and _lie_in(numbers, (0, 367)):
            return _as_days_of_a_year(numbers, words)
    if not units and not _says("epoch|unix|posix", words) and (spelled := from_digits(numbers)) is not None:
        return Clock(spelled, "dates in digits")
    if (not since or _says("epoch|unix|1970", words)) and (found := _as_unix(numbers, words, units)):
        return found
    if seconds_per_unit:
        return Clock(numbers * seconds_per_unit, units)
    return Clock(numbers * _DAY, "days") if _says("datenum|julian|jd|mjd", words) else Clock(numbers, None)
