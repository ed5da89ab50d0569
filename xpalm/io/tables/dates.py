"""Cells of text or numbers as dates, however they are written."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import TableError
from ...theory.arrays import Array
from .cells import DATE_TIME_GROUP, ISO_DATE, NAMED_DATE, is_missing
from .zones import zone_of_cell

_DAY_AND_REST = re.compile(rf"\s*(\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|{NAMED_DATE}|\d{{8}})[-_T, ]*(.*)")
_DATE_TIME_GROUP = re.compile(DATE_TIME_GROUP)
_CLOCK = re.compile(
    r"(?:(?P<hour>\d\d?)(?:[:h]?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d+)?))?)?)?"
    r" ?(?P<half>[AaPp][Mm])? ?(?P<zone>Z|[A-Z]{3,4}\S*|[-+]\d\d(?::?\d\d)?)?"
)
_NAMED_FORMATS = ("%d %b %Y", "%d %b %y", "%b %d %Y", "%Y %b %d")
_YEARS = (1678, 2261)  # that NumPy's nanoseconds can hold
_SERIAL_DAYS = (20_000, 80_000)  # of spreadsheets: 1954 to 2119
_SERIAL_OF_1970 = 25_569
_UNIX_SECONDS = (3e8, 4e9)  # 1979 to 2096
_DIGITS = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}


class AmbiguousDatesError(TableError):
    """They could be day first or month first."""


class Dates(NamedTuple):
    values: Array
    have_zone: bool  # the cells state one, and the values are in UTC


def from_seconds(seconds: Array) -> Array:
    """As spans of time, to the microsecond. NaN gives NaT."""
    return np.round(seconds * 1e6).astype("timedelta64[us]").astype("timedelta64[ns]")


def from_unix(seconds: Array) -> Array:
    return np.datetime64(0, "ns") + from_seconds(np.round(seconds, 3))


def from_calendar(year: Array, month: Array, day: Array) -> Array:
    """NaT for a day that does not exist. Years of two digits run from 1970 to 2069."""
    year = year + np.select([year < 70, year < 100], [2000, 1900], 0)
    exists = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    exists &= (year % 1 == 0) & (month % 1 == 0)
    months = np.where(exists, 12 * (year - 1970) + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    dates = months.astype("datetime64[ns]") + from_seconds(np.where(exists, day - 1, 0) * 86_400)
    return np.where(exists & (dates.astype("datetime64[M]") == months), dates, np.datetime64("NaT"))


def clock_seconds(text: str) -> tuple[float, bool]:
    """Since midnight, and whether the clock names its zone, which is then taken off. NaN for what is no clock."""
    if not (clock := _CLOCK.fullmatch(text.strip())):
        return np.nan, False
    hour, minute, second = (float((clock[part] or "0").replace(",", ".")) for part in ("hour", "minute", "second"))
    zone = zone_of_cell(clock["zone"]) if clock["zone"] else None
    if hour > 24 or minute >= 60 or second > 60 or (clock["zone"] and (zone is None or zone.hours is None)):
        return np.nan, False
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].upper() == "PM")
    return 3600 * (hour - (zone.hours or 0 if zone else 0)) + 60 * minute + second, zone is not None


def _orders(day: str) -> tuple[str, ...]:
    """Those in which a numeric date's three parts may stand."""
    first, _, last = re.split(r"[-/.]", day)
    if len(first) > 2:
        return ("ymd",)
    if len(last) > 2:
        return ("dmy",) if "." in day else ("dmy", "mdy")
    return ("dmy", "mdy", "ymd")


def _readings(days: Array, order: str | None) -> list[Array]:
    """Distinct days, in each way that the first of them may be read."""
    if days[0].isdigit():
        numbers = np.array([int(day) if day.isdigit() else 0 for day in days])
        return [from_calendar(numbers // 10_000, numbers // 100 % 100, numbers % 100)]
    if re.search(r"[A-Za-z]", days[0]):
        spelled = [re.sub(r"[-/ ,.]+", " ", re.sub(r"(?<=[A-Za-z]{3})[A-Za-z]+", "", day)) for day in days]
        parsed = (pd.to_datetime(spelled, format=format, errors="coerce") for format in _NAMED_FORMATS)
        return [from_calendar(*(part.to_numpy(float) for part in (d.year, d.month, d.day))) for d in parsed]
    split = [re.split(r"[-/.]", day) for day in days]
    parts = np.array(
        [cells if len(cells) == 3 and all(map(str.isdigit, cells)) else [0, 0, 0] for cells in split], float
    )
    orders = (order,) if order and _orders(days[0]) != ("ymd",) else _orders(days[0])
    return [from_calendar(*(parts[:, own.index(letter)] for letter in "ymd")) for own in orders]


def _runs_on(times: Array) -> bool:
    """Its steps over midnight are no longer than those within a day. Read in the wrong order, they are a month."""
    times = np.sort(times[~np.isnat(times)])
    steps, over_midnight = np.diff(times), np.diff(times.astype("datetime64[D]")) > np.timedelta64(0)
    return bool(0 < over_midnight.sum() < steps.size and steps[over_midnight].max() <= 2 * steps[~over_midnight].max())


def fits_nanoseconds(dates: Array) -> bool:
    first, last = (np.datetime64(str(year)) for year in _YEARS)
    return not np.any((dates < first) | (dates > last))


def _as_iso(cells: Array) -> Dates | None:
    """The quick way, for the commonest form."""
    first = next((cell for cell in cells if not is_missing(cell.strip())), "")
    if not ISO_DATE.match(first):
        return None
    dates = pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=True, cache=False)
    if not all(is_missing(cell.strip()) for cell in cells[dates.isna()]):
        return None
    if not _YEARS[0] <= dates.min().year <= dates.max().year <= _YEARS[1]:
        return None
    have_zone = re.search(r"\d:\d\d.*(Z|[-+]\d\d(:?\d\d)?)\s*$", first) is not None
    return Dates(dates.tz_localize(None).to_numpy("datetime64[ns]"), have_zone)


def from_iso_parts(parts: list[Array]) -> Dates | None:
    """Of a column's runs of rows, where pandas has read some as dates already. None unless all are plainly such."""
    found = [
        Dates(part, False) if part.dtype.kind == "M" else _as_iso(part) if part.dtype == object else None
        for part in parts
        if part.size
    ]
    whole = [own for own in found if own]
    return (
        Dates(np.concatenate([own.values for own in whole]), whole[0].have_zone) if len(whole) == len(found) else None
    )


def from_texts(cells: Array, lines: Array | None = None, order: str | None = None) -> Dates:
    """NaT for a missing cell. `order` is "dmy", "mdy" or "ymd"; without it, dates that leave it open are refused."""
    if iso := _as_iso(cells):
        return iso
    if _DATE_TIME_GROUP.fullmatch(next((cell.strip() for cell in cells if not is_missing(cell.strip())), "")):
        cells = np.array([_DATE_TIME_GROUP.sub(r"\1 \3 \4 \2Z", cell) for cell in cells], object)
    halves = [match.groups() if (match := _DAY_AND_REST.match(cell)) else (None, "") for cell in cells]
    day_of, days = pd.factorize(np.array([day for day, _ in halves], object))  # -1 where there is none
    clock_of, clocks = pd.factorize(np.array([clock for _, clock in halves], object))
    seconds, zoned = np.array([clock_seconds(clock) for clock in clocks]).T
    missing = np.zeros(cells.size, bool)
    missing[day_of < 0] = [is_missing(cell.strip()) for cell in cells[day_of < 0]]

    no_day = np.array(["NaT"], "datetime64[ns]")
    readings = [
        np.append(reading, no_day)[day_of] + from_seconds(seconds)[clock_of]
        for reading in (_readings(days, order) if days.size else [no_day])
    ]
    whole = [reading for reading in readings if not (np.isnat(reading) & ~missing).any()]
    if not all(np.array_equal(reading, whole[0], equal_nan=True) for reading in whole):
        whole = [reading for reading in whole if _runs_on(reading)]
        if len(whole) != 1:
            raise AmbiguousDatesError(
                f"Times such as {cells[missing.argmin()][:40]!r} could be day first or month first."
            )
    if whole:
        return Dates(whole[0], bool(zoned.any()))
    bad = max(int((np.isnat(reading) & ~missing).argmax()) for reading in readings)
    where = "" if lines is None else f" on line {lines[bad]}"
    raise TableError(f"The times cannot all be read in one way: see {cells[bad][:40]!r}{where}.")


def from_format(texts: Array, lines: Array, format: str) -> Dates:
    """`format` has the codes of strftime. It may begin with the year of the first row, if the cells have none."""
    year, codes = re.fullmatch(r"(\d{4} )?(.*)", format).groups()  # type: ignore[union-attr]
    if not year and not re.search("%[Yy]", codes):
        raise TableError(f"The format {format!r} has no year. Put that of the first row before it: (2027 {format}).")

    def parsed(years_on: int) -> Array:
        spelled = [f"{text} {int(year) + years_on}" for text in texts] if year else texts
        found = pd.to_datetime(spelled, format=f"{codes} %Y" if year else codes, errors="coerce", exact=False, utc=True)
        return found.tz_localize(None).to_numpy("datetime64[ns]", copy=True)

    try:
        times = parsed(0)
    except (ValueError, re.error) as error:
        raise TableError(f"The format {format!r} cannot be used ({error}). Write it like %d/%m/%Y %H:%M.") from None
    if year:
        first = next(iter(times[~np.isnat(times)]), np.datetime64("NaT"))
        times = np.where(times < first - np.timedelta64(1, "D"), parsed(1), times)  # over New Year
    if np.any(wrong := np.isnat(times) & (texts != "")):
        raise TableError(f"{texts[wrong.argmax()][:40]!r} on line {lines[wrong.argmax()]} does not fit {format!r}.")
    return Dates(times, "%z" in codes)


def from_serial(days: Array) -> Array | None:
    """A spreadsheet's dates."""
    if not _SERIAL_DAYS[0] < np.nanmin(days) <= np.nanmax(days) < _SERIAL_DAYS[1]:
        return None
    seconds = (days - _SERIAL_OF_1970) * 86_400
    steps = np.abs(np.diff(seconds[~np.isnan(seconds)]))
    return from_unix(np.round(seconds) if np.all((steps > 30) | (steps == 0)) else seconds)


def from_epoch(numbers: Array) -> Array | None:
    """Seconds or milliseconds since 1970."""
    for per_second in (1, 1000):
        if _UNIX_SECONDS[0] < np.nanmin(numbers) / per_second <= np.nanmax(numbers) / per_second < _UNIX_SECONDS[1]:
            return from_unix(numbers / per_second)
    return None


def from_digits(numbers: Array) -> Array | None:
    """Such as 2024030106."""
    for digits, format in _DIGITS.items():
        if 1.9 * 10 ** (digits - 1) < np.nanmin(numbers) <= np.nanmax(numbers) < 2.2 * 10 ** (digits - 1):
            dates = pd.to_datetime([f"{number:.15g}" for number in numbers], format=format, errors="coerce")
            return dates.to_numpy("datetime64[ns]") if np.array_equal(dates.isna(), np.isnan(numbers)) else None
    return None
