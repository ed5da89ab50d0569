"""Sofar's Spotter buoys: the dashboard's CSV export and the API's JSON, with all four Fourier coefficients."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...errors import SpectrumError
from ...spectra.bands import FOURIER
from ...theory.arrays import Array
from ..table_cells import read_table
from ..text import read_text
from ..times import from_texts, from_unix
from .places import LAT_ATTRS, LON_ATTRS

_BANDS = ("frequency", "varianceDensity", *FOURIER)
_NO_SPECTRA = "This Spotter file holds no spectra. Export it again with the frequency data included."


def recognises(head: str) -> bool:
    return re.search(r'varianceDensity|Battery Voltage|"spotterId"|"frequencyData"', head) is not None


def _from_json(text: str) -> tuple[Array, dict[str, Array]]:
    try:
        content = json.loads(text)
        records: list[dict[str, Any]] = content.get("data", content).get("frequencyData") or []
        names = [name for name in (*_BANDS, "latitude", "longitude") if records and name in records[0]]
        fields = {name: np.array([record[name] for record in records], float) for name in names}
        stamps = pd.Series([record["timestamp"] for record in records])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise SpectrumError(f"The Spotter JSON is truncated or damaged ({error!r}). Fetch it again.") from error
    if not records:
        raise SpectrumError(_NO_SPECTRA)
    return from_texts(stamps), fields


def _from_csv(path: Path) -> tuple[Array, dict[str, Array]]:
    table = read_table(path)
    by_header, fields = {column.header: column for column in table.columns}, {}
    count = sum(re.fullmatch(r"f_\d+", header) is not None for header in by_header)
    epoch = table.named("epoch time")
    if not count or epoch is None:
        raise SpectrumError(_NO_SPECTRA)
    for name in _BANDS:
        columns = [by_header.get(f"{'f' if name == 'frequency' else name}_{band}") for band in range(count)]
        if any(columns):
            fields[name] = np.transpose([column.numbers() if column else epoch.values * np.nan for column in columns])
    fields |= {name: column.numbers() for name in ("latitude", "longitude") if (column := table.named(name))}
    return from_unix(epoch.numbers()), fields


def read(path: Path, head: str) -> xr.Dataset:
    """In the layout of Sofar's netCDF files."""
    time, fields = _from_json(read_text(path)) if head.lstrip().startswith("{") else _from_csv(path)
    if not {"frequency", "varianceDensity"} <= set(fields):
        raise SpectrumError(_NO_SPECTRA)
    frequency = np.fmax.reduce(fields["frequency"])
    if np.any(np.abs(fields["frequency"] - frequency) > 1e-3 * frequency):
        raise SpectrumError("The frequencies change between records. Keep one file for each grid.")
    names = {"varianceDensity": "variance_density"} | {name: name for name in FOURIER if name in fields}
    ds = xr.Dataset({new: (("time", "frequency"), fields[old]) for old, new in names.items()})
    ds = ds.assign_coords(time=time, frequency=("frequency", frequency, {"units": "Hz"}))
    for name, attrs in (("latitude", LAT_ATTRS), ("longitude", LON_ATTRS)):
        ds = ds.assign_coords({name[:3]: ("time", fields[name], attrs)}) if name in fields else ds
    return ds.drop_duplicates("time").sortby("time")
