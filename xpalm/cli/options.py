"""Options that commands share, and the syntax of values: `14kn`, `10,14,18kn`, `0:20:2kn`."""

import copy
from collections.abc import Callable, Collection, Iterable
from typing import Any

import click
import numpy as np

from ..errors import ArgumentError
from ..spectra.description import Declarations
from ..units import conversion_factor, split_text

_MOST_VALUES = 100_000
_DECLARATIONS = {
    "spectrum": "Name of the variable or column with the density.",
    "frequency": "Name of the frequencies.",
    "direction": "Name of the directions in a file.",
    "units": "Units of the density, such as m2/Hz, or of heights or elevations.",
    "frequency_units": "Hz, rad/s or s.",
    "direction_units": "degree or radian.",
    "direction_convention": "from, to or cartesian.",
    "gamma": "For bulk parameters: JONSWAP's peak enhancement.",
    "spread": "For bulk parameters: the directional spread, in degrees.",
}


class LaterOption(click.Option):
    """One that came after plugins could have an argument of its name. Such an argument keeps the flag."""

    def __init__(self, *args: Any, otherwise: str, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        self.otherwise = otherwise

    def beside(self, taken: Collection[str]) -> click.Option:
        if self.opts[0] not in taken:
            return self
        respelled = copy.copy(self)
        respelled.opts = [self.otherwise]
        return respelled


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


column_option = click.option(
    "--column",
    multiple=True,
    metavar="ROLE=NAME",
    help="The column or variable that has a role, such as hs=WVHT or 'time=ETA (UTC+8)'.",
)


def parse_keywords(texts: Iterable[str]) -> dict[str, Any]:
    return dict(text.partition("=")[::2] for text in texts)


def parse_columns(texts: Iterable[str]) -> dict[str, Any]:
    """As `columns=` takes them. A role that is given several times gets a list, and one with no name None."""
    names: dict[str, list[str]] = {}
    for text in texts:
        role, is_pair, name = text.partition("=")
        if not is_pair or not role:
            raise ArgumentError(f"--column {text}: give a role and a name, such as --column hs=WVHT.")
        names.setdefault(role.strip(), []).append(name)
    return {role: own if len(own) > 1 else own[0] or None for role, own in names.items()}


def reading_options(command: Callable[..., None], meanings: dict[str, str] | None = None) -> Callable[..., None]:
    """`meanings` take the place of some options' help."""
    command = column_option(command)
    command = click.option("--no-directions", is_flag=True, help="Leave the directions of a buoy's bands unread.")(
        command
    )
    command = click.option("--format", "reader", metavar="NAME", help="For a format that only wavespectra reads.")(
        command
    )
    for name, meaning in reversed((_DECLARATIONS | (meanings or {})).items()):
        command = click.option(flag(name), f"declared_{name}", metavar="TEXT", help=meaning)(command)
    return command


def take_reading(options: dict[str, Any], columns: dict[str, Any] | None) -> tuple[Declarations, str | None, bool]:
    """Removes the options of `reading_options`, and gives them as the arguments for opening."""
    declared = Declarations(
        **{name: options.pop(f"declared_{name}") for name in _DECLARATIONS}, columns=columns or None
    )
    return declared, options.pop("reader"), not options.pop("no_directions")


def _spelled(number: float, units: str | None) -> str:
    return f"{number:.15g} {units or ''}".strip()


def _range(parts: list[tuple[float, str | None]], text: str, name: str) -> list[str]:
    units = parts[-1][1]
    if len(parts) != 3:
        raise ArgumentError(f"{flag(name)} {text}: a range is start:stop:step, such as 0:20:2kn.")
    start, stop, step = (n * (conversion_factor(own, units, name) if own and units else 1) for n, own in parts)
    steps = (stop - start) / step if step else np.nan
    if not 0 <= steps < _MOST_VALUES:
        raise ArgumentError(
            f"{flag(name)} {text}: the step must lead from start to stop, in under {_MOST_VALUES:,} steps."
        )
    values = start + step * np.arange(int(steps + 1e-9) + 1)
    if (
        name.endswith("heading")
        and values.size > 1
        and np.isclose(abs(values[-1] - start) * conversion_factor(units or "degree", "degree", name), 360)
    ):
        values = values[:-1]
    return [_spelled(round(value, 12), units) for value in values]


def _with_units(texts: list[str], name: str) -> list[tuple[float, str | None]]:
    """A number without units takes those of the next number that has some."""
    parts = [split_text(text, flag(name)) for text in texts]
    if parts[-1][1] is None and any(units for _, units in parts):
        raise ArgumentError(
            f"{flag(name)}: only some of {', '.join(texts)} have units. Put them after the last number."
        )
    return [(number, next((u for _, u in parts[place:] if u), None)) for place, (number, _) in enumerate(parts)]


def parse_values(text: str, name: str) -> str | list[str]:
    """One value, or a list of values and of ranges that include their end."""
    items = [item.split(":") for item in text.split(",")]
    parts = iter(_with_units([part for item in items for part in item], name))
    groups = [[next(parts) for _ in item] for item in items]
    values = [v for group in groups for v in ([_spelled(*group[0])] if len(group) == 1 else _range(group, text, name))]
    return values if "," in text or ":" in text else values[0]


def parse_interval(text: str, name: str) -> tuple[str | None, ...]:
    ends = text.replace(":", ",").split(",")
    if len(ends) != 2 or not any(ends):
        raise ArgumentError(f"{flag(name)} {text}: give lowest:highest, such as 30:90m. Either may be left empty.")
    parts = iter(_with_units([end for end in ends if end], name))
    return tuple(_spelled(*next(parts)) if end else None for end in ends)
