"""The text that solvers write: lines of numbers in Fortran's forms."""

import math
import re
from pathlib import Path

import xpalm

_SHORT_EXPONENT = re.compile(r"(?<=\d)[dD](?=[-+\d])|(?<=\d)(?=[-+]\d{3}$)")  # 1.0D0, and 0.1-100 with no room for E
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.)")  # a negative number that fills its field
_SAME_GRAVITY = 0.025  # as a share, which lets 10 m/s² pass
_FOOT = 0.3048  # m


def text_of(path: Path) -> str:
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "")


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """Those that are not blank."""
    return [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def leading_numbers(line: str) -> list[float]:
    """Up to the first word that is none."""
    numbers = []
    for word in _RUN_TOGETHER.sub(" ", line).replace(",", " ").split():
        try:
            numbers.append(float(_SHORT_EXPONENT.sub("e", word)))
        except ValueError:
            break
    return numbers


def row_of(line: tuple[int, str], count: int, what: str) -> list[float]:
    """A line that must hold just so many finite numbers."""
    number, text = line
    try:
        numbers = [float(word) for word in text.split()]
    except ValueError:
        numbers = leading_numbers(text)
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise xpalm.ArgumentError(
            f"Line {number} holds {' '.join(text.split())[:70]!r}, where {what} should be. The file is truncated or "
            "damaged there. Mend it, or export it again."
        )
    return numbers


def unit_of_length(gravity: float, feet_allowed: bool = False) -> float:
    """In m, as a solver's value of g shows it."""
    for unit in (1.0, _FOOT) if feet_allowed else (1.0,):
        if math.isclose(gravity * unit, xpalm.GRAVITY, rel_tol=_SAME_GRAVITY):
            return unit
    raise xpalm.ArgumentError(
        f"Gravity is given as {gravity:g}, so the run is not in metres and seconds. Run it again with g = 9.81."
    )


def check_last_number(text: str) -> None:
    """A file that is cut within its last number still has all its numbers, but that one has lost its exponent."""
    before, last = (["", "", *text.rsplit("\n", 2)])[-2:]
    exponent = re.search(r"\d[eE][-+](\d+)\s*$", before)
    if exponent and re.search(r"\d[.eE+-]*$", last) and not re.search(rf"[eE][-+]\d{{{len(exponent[1])},}}$", last):
        lines = text.count("\n") + 1
        raise xpalm.ArgumentError(
            f"Line {lines} holds {last.split()[-1]!r} at its end, so the file is cut short there. Export it again."
        )
