"""Datawell's .raw files: no header, and rows of status, heave, north and west, in cm at 1.28 Hz."""

import re

import numpy as np
import xarray as xr

from ...errors import SpectrumError
from ...records.timing import at_rate
from ...theory.arrays import Array
from ..files.inputs import InputFile
from ..files.text import read_lines
from ..formats import SIGNATURE, Format
from ..tables.account import Account
from .flags import with_marks
from .instruments import BUOY, from_instrument
from .notes import warned

SAMPLE_RATE = 1.28
_ROW = re.compile(r"\s*(\d+)\s*[,;\s]\s*(-?\d+)\s*[,;\s]\s*(-?\d+)\s*[,;\s]\s*-?\d+\s*")
_REPAIRED = 1  # the highest status of a sample that is right


def _sureness(file: InputFile) -> float:
    first_line = file.head.lstrip("\n").partition("\n")[0]
    return SIGNATURE * bool(".raw" in map(str.lower, file.path.suffixes) and _ROW.fullmatch(first_line))


def _gps_gaps(north: Array) -> Array:
    """A DWR-G gives north in steps of 2 cm, and makes it odd in a gap of the GPS. In other buoys half are odd."""
    is_odd, moves = north % 2 == 1, np.abs(north) > 1
    is_gps_buoy = np.unique(north[moves]).size > 10 and moves.sum() > 200 and is_odd[moves].mean() < 0.25
    return is_odd & is_gps_buoy


def read(file: InputFile, sample_rate: float | None, use_flags: bool) -> xr.DataArray:
    """The heave. It has dates if the name has its start, as in buoy}2005-07-01T00h30Z.raw."""
    rows = [_ROW.fullmatch(line) for line in read_lines(file.path) if line.strip()]
    if sum(row is None for row in rows) > 0.01 * len(rows) + 1:
        raise SpectrumError("Many lines do not hold a status, heave, north and west. The file is damaged.")
    status, heave, north = np.array([row.groups() if row else [np.nan] * 3 for row in rows], float).T
    in_gaps = _gps_gaps(north) & use_flags
    start = re.search(r"(\d{4}-\d\d-\d\dT\d\d)h(\d\d)Z", file.path.name)

    account = Account(["column 1 as status", "column 2 as elevation, in cm"], ["column 4"])
    account.used += ["the file's name as its start"] * bool(start)
    (account.used if in_gaps.any() else account.ignored).append(
        "column 3" + " as gaps of the GPS" * bool(in_gaps.any())
    )
    record = xr.DataArray(heave, dims="time", attrs={"units": "cm"} | account.attrs)
    record = from_instrument(with_marks(record, (status > _REPAIRED) | in_gaps), BUOY, "it is a Datawell file")
    if in_gaps.any():
        record = warned(
            record,
            "The buoy marks gaps of its GPS, and those samples are left out. Its filter can also make false long waves "
            "in the minutes around a gap, so check any high wave there.",
        )
    return at_rate(record, sample_rate or SAMPLE_RATE, np.datetime64(f"{start[1]}:{start[2]}", "ns") if start else None)


FORMAT = Format("Datawell raw", "record", _sureness, read)
