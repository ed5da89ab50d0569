"""The options of `xpalm sweep` that make it follow a route, and the table of risks that it then prints."""

import re
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import click
import pandas as pd
import xarray as xr

from ..climate.passages import passages_of
from ..climate.voyage import sail
from ..errors import ArgumentError
from ..io.routes.opening import open_route
from ..io.routes.waypoints import KNOT
from ..quantities import as_array, check_count, given_units
from ..units import conversion_factor
from .options import parse_values
from .spelling import reading_of

_MOST_DEPARTURES = 10_000
_OPTIONS = ("route", "departure", "step", "max_distance")


def route_options(command: Callable[..., None]) -> Callable[..., None]:
    options = (
        click.option(
            "--route", type=click.Path(path_type=Path), help="Follow this route at --speed; a list compares passages."
        ),
        click.option("--departure", metavar="DATES", help="UTC: 2027-01-10T06:00, a list, or FIRST/LAST/STEP."),
        click.option("--step", metavar="VALUE", help="The longest that a leg may last.  [default: 1h]"),
        click.option("--max-distance", metavar="VALUE", help="To the nearest point, off a grid.  [default: 50km]"),
    )
    for option in reversed(options):
        command = option(command)
    return command


def take_route(options: dict[str, Any]) -> dict[str, Any]:
    """Removes the options of `route_options`, and gives those that are set."""
    given = {name: value for name in _OPTIONS if (value := options.pop(name)) is not None}
    if given and "route" not in given:
        raise ArgumentError(f"--{next(iter(given)).replace('_', '-')} needs --route.")
    return given


def _departures(text: str) -> Any:
    if "/" not in text:
        return text.split(",") if "," in text else text
    try:
        first, last, step = text.split("/")
        start, end, every = (
            pd.Timestamp(first),
            pd.Timestamp(last),
            pd.Timedelta(seconds=float(as_array(step, "departure", "s"))),
        )
        count = (end - start) // every + 1
    except (ValueError, ZeroDivisionError, OverflowError):
        raise ArgumentError(
            f"--departure {text}: a range is FIRST/LAST/STEP, such as 2027-01-10/2027-01-12/6h."
        ) from None
    check_count(count, _MOST_DEPARTURES, "--departure")
    return pd.date_range(start, end, freq=every)


def read_route(path: Path, columns: dict[str, Any]) -> xr.Dataset:
    with reading_of("route", has_keywords=False):
        return open_route(path, columns=columns or None)


def _speeds(text: str | None) -> Any:
    """Any list compares whole passages."""
    speed = text and parse_values(text, "speed")
    if not isinstance(speed, list):
        return speed
    units = given_units(speed, "speed") or "m/s"
    return xr.DataArray(
        as_array(speed, "speed", "m/s").values / conversion_factor(units, "m/s", "speed"),
        dims="speed",
        attrs={"units": units},
    )


def sailed(seas: xr.Dataset, route: xr.Dataset, passage: dict[str, Any], speed: str | None) -> xr.Dataset:
    """A sweep computes its blocks one by one, so the forecast is read first, or each block would read it again."""
    keywords = {name: _departures(value) if name == "departure" else value for name, value in passage.items()}
    del keywords["route"]
    speeds, waypoints = _speeds(speed), route["lat"].size
    if isinstance(speeds, xr.DataArray) and waypoints > 2 and speeds.size in (waypoints - 1, waypoints):
        # Release 0.2 took such a list for the legs' own speeds.
        click.echo("Each speed is for a whole passage. A speed for each leg belongs in the route's file.", err=True)
    return sail(seas, route, speeds, **keywords, read_now=True)


def risks_in_words(legs: xr.Dataset, alternatives: list[Hashable]) -> str:
    """A table of the risk of each passage, with its range over an ensemble's members. Empty if there is no risk."""
    risks = [name for name, variable in legs.data_vars.items() if variable.attrs.get("pooling") == "risk"]
    if not risks:
        return ""
    passages = passages_of(legs, alternatives).compute()
    table = passages[
        [own for name in risks for own in (name, f"{name}_min", f"{name}_max") if own in passages] + ["coverage"]
    ]
    hours = passages.duration / 3600
    heading = f"For the whole passage of {float(hours.max()):.1f} h"
    if "speed" in table.dims:
        heading, knots = "For the whole passage", (table.speed.values / KNOT).round(2)
        table = table.assign(hours=hours.reset_coords(drop=True)).assign_coords(speed=knots).rename(speed="speed (kn)")
    if members := [dim for dim in legs.dims if dim not in passages.dims and dim != "leg" and legs.sizes[dim] > 1]:
        heading += (
            f", as the mean and the range over {' and '.join(f'{legs.sizes[dim]} of {dim!r}' for dim in members)}"
        )
    table = table.reset_coords(drop=True)
    text = table.to_dataframe().to_string(float_format="{:.3g}".format) if table.dims else table.to_pandas().to_string()
    return heading + ":\n" + re.sub(r" +\n", "\n", text)
