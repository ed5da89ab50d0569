"""Rates, chances, spans of time and other amounts, as a mariner would say them."""

import math
from collections.abc import Iterable

import numpy as np

from ..climate.return_levels import YEAR

HOUR, DAY = 3600.0, 86_400.0
NO_ANSWER = "no answer"

_SPANS = (("years", YEAR), ("days", DAY), ("hours", HOUR), ("minutes", 60))
_HOURS_TO_RESTATE = 200  # more are hard to picture, so they are also given in days or years


def about(number: float, figures: int = 2) -> str:
    """To so many figures, and one more where the first is 1, so that rounding never moves it by over 2.5 %."""
    if number == 0 or not math.isfinite(number):
        return f"{abs(number) if number == 0 else number:g}"
    figures += f"{abs(number):e}".startswith("1")
    rounded = float(f"{number:.{figures}g}")
    for word, size in (("billion", 1e9), ("million", 1e6)):
        if size <= abs(rounded) < 1000 * size:
            return f"{rounded / size:g} {word}"
    return f"{rounded:,g}"


def span(seconds: float) -> str:
    """Such as "40 minutes" or "29 years"."""
    unit, size = next(((unit, size) for unit, size in _SPANS if seconds >= 2 * size), ("seconds", 1))
    return f"{about(seconds / size)} {unit}"


def exposure(seconds: float) -> str:
    """A time that the user gave, or a passage's, which is not to be rounded away."""
    spans = (
        ("year", YEAR, YEAR),
        ("day", DAY, 4 * DAY),
        ("hour", HOUR, 2 * HOUR if seconds % HOUR else HOUR),
        ("minute", 60, 60),
    )
    unit, size = next(((unit, size) for unit, size, least in spans if seconds >= least), ("second", 1))
    number = f"{round(seconds / size, 1):,g}"
    return f"{number} {unit}" + "s" * (number != "1")


def one_in_hours(rate: float) -> str:
    """The time between events at this rate per second, such as "4,300 hours (180 days)"."""
    hours = 1 / (rate * HOUR)
    return f"{about(hours)} hours" + (f" ({span(1 / rate)})" if hours >= _HOURS_TO_RESTATE else "")


def how_often(rate: float, one: str = "", many: str = "") -> str:
    """Of a positive rate per second. `one` and `many` name what comes, with a space before."""
    per_hour = about(rate * HOUR)
    if rate * HOUR >= 1 or per_hour == "1":
        return f"{per_hour}{one if per_hour == '1' else many} per hour"
    return f"one{one} in {one_in_hours(rate)}"


def chance(probability: float) -> str:
    """Never "100 %", which no risk reaches."""
    if probability > 0.99:
        return "over 99 %"
    if probability >= 0.001 or probability <= 0:
        return f"{100 * probability:.2g} %"
    return f"1 in {about(1 / probability)}"


def share(part: float) -> str:
    """Only nothing is "0 %", and only all is "100 %"."""
    if 0 < part < 0.001:
        return "under 0.1 %"
    if 0.995 <= part < 1 - 1e-9:
        return "over 99 %"
    return f"{float(f'{100 * part:.2g}'):g} %"


def pretty_units(units: str) -> str:
    return units.replace("^2", "²").replace("^4", "⁴")


def after_a_number(units: str) -> str:
    return {"": "", "1": "", "degree": "°"}.get(units, f" {pretty_units(units)}")


def amount(value: float, units: str) -> str:
    """Of a result. Rates are per hour."""
    if math.isnan(value):
        return NO_ANSWER
    if units == "1/s":
        return how_often(value) if value > 0 else f"{about(value * HOUR)} per hour"
    return about(value) + after_a_number(units)


def minute(time: np.datetime64) -> str:
    return str(np.datetime_as_string(time, "m")).replace("T", " ")


def position(lat: float, lon: float) -> str:
    parts = []
    for angle, letters in ((lat, "NS"), ((lon + 180) % 360 - 180, "EW")):
        degrees, tenths = divmod(round(abs(angle) * 600), 600)
        parts.append(f"{degrees}°{tenths / 10:04.1f}'{letters[int(angle < 0)]}")
    return " ".join(parts)


def listed(items: Iterable[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def counted(number: int, one: str) -> str:
    return f"{number:,} {one}" + "s" * (number != 1)


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]
