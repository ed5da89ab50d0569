"""The displacements on a Spotter's SD card: its FLT files, in mm."""

import re
from array import array
from contextlib import suppress
from itertools import groupby, pairwise

import numpy as np
import xarray as xr

from ..files.inputs import InputFile
from ..files.text import read_lines
from ..formats import SIGNATURE, Format
from ..tables.account import account_in, account_of
from ..tables.dates import from_unix
from .flags import IS_MARKED, with_marks
from .instruments import BUOY, from_instrument
from .notes import noted
from .spotter_filter import filter_of, run_backwards
from .stamps import seconds_of

_FIRST_FIX = 1e9  # Unix seconds; before the GPS has a fix, the clock starts from 1970
_FILTER = "spotter_filter"  # an attribute of a file's record, until it is corrected: the type of its filter
_HEADER = re.compile(r".*GPS_Epoch_Time.*outz.*")


def read(file: InputFile, use_flags: bool) -> xr.DataArray:
    """As it was logged. A letter after a row marks a filter that is starting, or a bad fix."""
    names = [name.strip() for name in _HEADER.findall(file.head)[0].split(",") if name.strip()]
    clock, height = (next(n for n, name in enumerate(names) if start in name) for start in ("GPS_Epoch_Time", "outz"))
    seconds, heave, marks = array("d"), array("d"), array("b")
    for line, _ in pairwise(read_lines(file.path)):  # the last line is empty, or cut short by the power switch
        cells = line.split(",")
        with suppress(ValueError, IndexError):
            time, level = float(cells[clock]), float(cells[height])
            if time > _FIRST_FIX:
                seconds.append(time)
                heave.append(level)
                marks.append(
                    any(cell.strip().isalpha() and cell.strip().lower() != "nan" for cell in cells[height + 1 :])
                )
    used = {names[clock]: "time, in UTC", names[height]: "elevation, in mm"}
    account = account_of(dict.fromkeys(names, ""), used, "millis|out[xyn]")
    record = xr.DataArray(
        np.array(heave), {"time": from_unix(np.array(seconds))}, attrs={"units": "mm"} | account.attrs
    )
    record = from_instrument(with_marks(record, np.array(marks, bool) & use_flags), BUOY, "it is a Spotter's file")

    kind, reason = filter_of(file.path)
    if kind is None:
        return noted(record, f"The phases are left as they are, as {reason}.")
    message = f"The buoy's filter of type {kind} is run backwards, as Sofar's parser does: {reason}."
    return noted(record, message).assign_attrs({_FILTER: kind})


def _corrected(parts: list[xr.DataArray], kind: int) -> xr.DataArray:
    record = xr.concat(parts, "time").sortby("time")
    is_copy = (record.time == record.time.shift(time=1)) & (record == record.shift(time=1))
    record = record.isel(time=~is_copy.values)
    values = run_backwards(seconds_of(record.time.values), record.values, record[IS_MARKED].values, kind)
    return record.copy(data=values).assign_attrs(account_in(*(part.attrs for part in parts)).attrs)


def with_phases_corrected(parts: list[xr.DataArray]) -> list[xr.DataArray]:
    """Of any files' records. Those from FLT files become one, as the filter runs on from each into the one before."""
    done = [part for part in parts if _FILTER not in part.attrs]
    logged = sorted(
        (part for part in parts if _FILTER in part.attrs and part.size), key=lambda part: part.attrs[_FILTER]
    )
    done += [_corrected(list(own), kind) for kind, own in groupby(logged, lambda part: part.attrs[_FILTER])]
    return done or parts


FORMAT = Format("Spotter displacements", "record", lambda file: SIGNATURE * bool(_HEADER.search(file.head)), read)
