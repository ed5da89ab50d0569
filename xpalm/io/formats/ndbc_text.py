"""NDBC's historical text files: the density in `w`, and α1, α2, r1 and r2 in `d`, `i`, `j` and `k`."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from ...errors import PalmWarning, SpectrumError
from ...spectra.buoys import NDBC_MISSING, NDBC_NAMES
from ..text import read_lines

_HEADER = re.compile(r"^[# \t]*(YY(?:YY)?\s+MM\s+DD\s+hh(?:\s+mm)?)\s+(\d*\.\d+\s+\d*\.\d+.*)", re.MULTILINE)
_NAME = re.compile(r"(\w{5})([wdijk])(\w?\d{4}\b.*)", re.IGNORECASE)


def recognises(head: str) -> bool:
    return _HEADER.search(head) is not None


def density_file(path: Path) -> Path | None:
    """For a `d`, `i`, `j` or `k` file, the `w` file that it belongs to."""
    match = _NAME.fullmatch(path.name)
    return _sibling(path, "w") or path.with_name(f"{match[1]}w{match[3]}") if match and match[2] not in "wW" else None


def direction_files(path: Path) -> list[Path]:
    return [sibling for letter in "dijk" if (sibling := _sibling(path, letter))]


def _sibling(path: Path, letter: str) -> Path | None:
    match = _NAME.fullmatch(path.name)
    if not match:
        return None
    name = f"{match[1]}{letter.upper() if match[2].isupper() else letter}{match[3]}".removesuffix(".gz")
    return next((p for p in (path.with_name(name), path.with_name(f"{name}.gz")) if p.is_file()), None)


def _table(path: Path) -> xr.DataArray:
    """One file as (time, frequency), with NaN for 999."""
    lines = read_lines(path)
    start, header = next(((n, m) for n, line in enumerate(lines) if (m := _HEADER.match(line))), (0, None))
    if header is None:
        raise SpectrumError(f"{path.name} lacks NDBC's header, which lists the frequencies. Fetch it again.")
    dates, columns = len(header[1].split()), header[2].split()
    rows = []
    for number, line in enumerate(lines[start + 1 :], start + 2):
        cells = line.split()
        if again := _HEADER.match(line):
            if again[2].split() != columns:
                raise SpectrumError(
                    f"The frequencies change on line {number} of {path.name}. Keep one file for each grid."
                )
        elif cells and not cells[0].startswith("#"):
            try:
                rows.append(
                    np.array([NDBC_MISSING if cell == "MM" else cell for cell in cells], float).reshape(
                        dates + len(columns)
                    )
                )
            except ValueError:
                raise SpectrumError(
                    f"Line {number} of {path.name} does not hold a date and {len(columns)} numbers. "
                    "The file is truncated or damaged: mend that line, or fetch the file again."
                ) from None
    if not rows:
        raise SpectrumError(f"{path.name} has a header but no records.")
    values = np.array(rows)
    year = values[:, 0]
    values[:, 0] = np.where(year >= 100, year, year + np.where(year < 70, 2000, 1900))
    try:
        if not np.all((values[:, 3] < 24) & (values[:, 3:dates] >= 0).all(axis=1) & (values[:, dates - 1] < 60)):
            raise ValueError("an hour or minute is out of range")
        time = pd.to_datetime(
            pd.DataFrame(values[:, :dates], columns=["year", "month", "day", "hour", "minute"][:dates])
        )
        frequency = np.array(columns, float)
    except ValueError as error:
        raise SpectrumError(
            f"{path.name} holds an impossible date or frequency: {str(error).splitlines()[0]}"
        ) from None
    data = np.where(values[:, dates:] == NDBC_MISSING, np.nan, values[:, dates:])
    table = xr.DataArray(data, {"time": time.to_numpy("datetime64[ns]"), "frequency": frequency})
    if repeated := int(time.duplicated().sum()):
        warnings.warn(
            f"{path.name} repeats {repeated} times. The first record of each is kept.", PalmWarning, stacklevel=2
        )
    return table.drop_duplicates("time").sortby("time")


def read(path: Path, directional: bool) -> xr.Dataset:
    """In the layout of NDBC's netCDF files."""
    if density := density_file(path):
        raise SpectrumError(
            f"This is one of NDBC's files of directions. Open {density.name}; the others are found from it."
        )
    ds = xr.Dataset({"spectral_wave_density": _table(path)})
    siblings = {letter: _sibling(path, letter) for letter in "dijk"} if directional else {}
    absent = [letter for letter, sibling in siblings.items() if sibling is None]
    if 0 < len(absent) < 4:
        raise SpectrumError(
            f"Of NDBC's four files of directions, {' and '.join(map(repr, absent))} cannot be found beside it. "
            "Fetch them, or pass directional=False for a long-crested sea."
        )
    for name, sibling in zip(NDBC_NAMES, siblings.values(), strict=False):
        if sibling:
            table = _table(sibling)
            if not np.array_equal(table.frequency, ds.frequency):
                raise SpectrumError(f"{sibling.name} has other frequencies. Fetch it again, or pass directional=False.")
            in_hundredths = name.startswith("wave_spectrum_r") and (bool(table.max() > 1) or not (table % 1 > 0).any())
            ds[name] = (table / 100 if in_hundredths else table).reindex(time=ds.time)
    return ds
