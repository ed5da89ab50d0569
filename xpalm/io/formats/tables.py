"""Spectra in tables: what each column means, and the dataset that they make."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from ...errors import SpectrumError, UnitsError
from ...memory import require_room
from ...spectra.description import Declarations
from ...theory.arrays import Array
from ...units import FREQUENCY_KINDS, parse
from ..table_cells import Column, find_columns
from ..text import read_lines

_ROLES = {
    "time": r"(date|time|datetime|timestamp|valid time|date time|datum|utc)( utc)?",
    "spectrum": r"s|e|ef|efth|psd|s ?[fwω]|s ?omega|.*(dens|spec|energy|variance).*",
    "frequency": r"f|w|ω|omega|t|.*(freq|fréq|frekv|period).*",
    "direction": r"θ|theta|angle|(wave )?dir.*",
}
_DATE_ORDERS = ("%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y", "%d.%m.%Y", "%Y/%m/%d")


def _is_unit(text: str) -> bool:
    try:
        unit = parse(text)
    except UnitsError:
        return False
    return unit.kind in (*FREQUENCY_KINDS, parse("degree").kind) or (unit.length == 2 and not unit.others)


def _name_and_units(header: str) -> tuple[str, str | None]:
    """From forms like `S(f) [m²/Hz]`, `Frequency (Hz)`, `f / Hz`, `period in s` and `freq_hz`."""
    header = header.strip()
    header = header.lower() if header.isupper() else header  # M2/HZ
    brackets = re.fullmatch(r"(.*?)\s*(?:\[(.*)\]|\(((?:[^()]|\([^()]*\))*)\))\s*:?", header)
    if brackets:
        inner = (brackets[2] or brackets[3] or "").strip()
        inner = re.sub(r"[\s,]*\b(coming|going)?\s*(from|to|towards)\b.*", "", inner)
        if not re.fullmatch(r"(?i)[ftwω]|omega|freq|f, ?(θ|theta|dir)|utc|", inner):
            return brackets[1], inner
    for gap in re.finditer(r"\s+in\s+|\s*[/,]\s*|[\s_]+", header):
        units = header[gap.end() :].replace("_per_", "/").replace("_", " ")
        if gap.start() and _is_unit(units):
            return header[: gap.start()], units
    return ("", header) if len(header) > 1 and _is_unit(header) else (header, None)


def _role(column: Column) -> str | None:
    name, units = _name_and_units(column.header)
    words = re.sub(r"[\W_]+", " ", name.lower()).strip()
    if column.has_dates:
        return "time"
    if units and _is_unit(units) and parse(units).length == 2 and parse(units).time:
        return "spectrum"
    by_name = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words)), None)
    return None if re.search("width|mean|peak|spread|lower|upper", words) else by_name


def _assign(columns: list[Column], declared: Declarations) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = {}
    for column in columns:
        found.setdefault(_role(column) or "other", []).append(column)
    headers = ", ".join(repr(column.header[:40]) for column in columns[:12])
    for role in ("spectrum", "frequency", "direction"):
        if name := getattr(declared, role):
            found[role] = [c for c in columns if name in (c.header, _name_and_units(c.header)[0])]
            if not found[role]:
                raise SpectrumError(f"{role}={name!r} is none of the table's columns: {headers}.")
    if len(columns) == 2 and "time" not in found and "direction" not in found:
        axis = found.get("frequency", [c for c in columns if c not in found.get("spectrum", [])])[:1]
        return {"frequency": axis or columns[:1], "spectrum": [c for c in columns if c not in (axis or columns[:1])]}
    for role in ("spectrum", "frequency", "direction"):
        if len(found.get(role, [])) > 1 or (role != "direction" and role not in found):
            hint = " If commas are also the decimal mark, save it with semicolons." * (
                not any(c.header for c in columns)
            )
            raise SpectrumError(
                f"It is not clear which of the {len(columns)} columns ({headers}) holds the {role}. "
                f"Give the table a header, and name the column with {role}=...{hint}"
            )
    return found


def _times(columns: list[Column]) -> Array:
    if len(columns) == 1 and not columns[0].has_dates:
        return columns[0].numbers()
    texts = pd.Series([" ".join(cells) for cells in zip(*(column.cells for column in columns), strict=True)])
    formats = ["ISO8601", *(order + clock for order in _DATE_ORDERS for clock in ("", " %H:%M", " %H:%M:%S"))]
    unique = texts.drop_duplicates()
    readings = {
        f: t for f in formats if (t := pd.to_datetime(unique, format=f, errors="coerce", utc=True)).notna().all()
    }
    if not readings or any(not reading.equals(next(iter(readings.values()))) for reading in readings.values()):
        cause = "could be day first or month first" if readings else "cannot all be read in one way"
        raise SpectrumError(f"Times such as {texts[0][:40]!r} {cause}. Write them as 2024-03-01 06:00.")
    return pd.to_datetime(texts, format=next(iter(readings)), utc=True).dt.tz_localize(None).to_numpy("datetime64[ns]")


def _attrs(column: Column) -> dict[str, str]:
    units = _name_and_units(column.header)[1]
    return {"units": units} if units else {}


def read(path: Path, declared: Declarations) -> tuple[xr.Dataset, Declarations]:
    """The table as a labelled dataset, and the declarations that still apply to that."""
    roles = _assign(find_columns(read_lines(path)), declared)
    (density,), (frequency,) = roles["spectrum"], roles["frequency"]
    axes: dict[str, tuple[Array, dict[str, str]]] = {"time": (_times(roles["time"]), {})} if "time" in roles else {}
    axes["frequency"] = (frequency.numbers(), _attrs(frequency))
    for direction in roles.get("direction", []):
        words = set(re.split(r"[\W_]+", direction.header.lower().replace("from north", "").replace("towards", "to")))
        said = words & {"from", "to"}
        labelled = {"standard_name": f"sea_surface_wave_{said.pop()}_direction"} if len(said) == 1 else {}
        axes["direction"] = (direction.numbers(), _attrs(direction) | labelled)

    coords, places = {}, []
    for name, (values, attrs) in axes.items():
        if np.any(blank := pd.isna(values)):
            raise SpectrumError(f"Line {density.lines[int(np.argmax(blank))]} has no {name}. Mend or remove that line.")
        labels, place = np.unique(values, return_inverse=True)
        coords[name] = xr.Variable(name, labels, attrs)
        places.append(place)
    shape = tuple(axis.size for axis in coords.values())
    if "direction" in coords and np.prod(shape, dtype=float) > 2 * len(density.cells):
        raise SpectrumError(
            "The directions and frequencies do not form a grid. For a directional spectrum give every pair a row; "
            "if the column is a mean direction, remove it."
        )
    require_room(
        8 * float(np.prod(shape, dtype=float)), "This table as a grid", "Give all its times the same frequencies."
    )
    repeated = pd.Series(np.ravel_multi_index(places, shape)).duplicated()
    if repeated.any():
        raise SpectrumError(
            f"Line {density.lines[int(repeated.argmax())]} repeats the {' and '.join(axes)} of an earlier one. "
            "Keep one site in each table, and head columns of time and direction with those words."
        )
    grid = np.full(shape, np.nan)
    grid[tuple(places)] = density.numbers()
    ds = xr.Dataset({"spectrum": (tuple(coords), grid, _attrs(density))}, coords)
    return ds, replace(declared, spectrum="spectrum", frequency="frequency", direction=None)
