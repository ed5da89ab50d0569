"""CDIP's displacements: the `xyz` variables of its netCDF files."""

import numpy as np
import xarray as xr

from ..files.inputs import InputFile
from ..spectra.variables import described
from ..tables.account import account_of
from . import flags
from .dataset_flags import codes_of
from .datasets import IGNORED, lazily
from .instruments import BUOY, from_instrument

HEAVE = "xyzZDisplacement"
_USES = {HEAVE: "elevation", "xyzStartTime": "start", "xyzSampleRate": "sample rate", "xyzFilterDelay": "delay"}
# As CDIP's own software writes them, for a file that has lost its attributes.
_LEGENDS = {
    "xyzFlagPrimary": flags.IOC_CODES,
    "xyzFlagSecondary": {0: "unspecified", 1: "hf_transmission_errors_fixed", 3: "gps_gap_present"},
}


def holds_displacements(file: InputFile) -> bool:
    return file.dataset is not None and HEAVE in file.dataset


def _marks(flag: xr.DataArray) -> xr.DataArray:
    """CDIP's codes name faults, so one that is not known to be harmless counts as bad."""
    legend = codes_of(flag) or _LEGENDS[str(flag.name)]
    harmless = [code for code, meaning in legend.items() if flags.is_bad(meaning) is False]
    return ~flag.isin(harmless) & (flag > 0)  # a flag that is not set is NaN, or the fill value -127


def _times(ds: xr.Dataset) -> np.ndarray:
    start, rate = ds.xyzStartTime.values, round(float(ds.xyzSampleRate), 5)  # it is stored in single precision
    start = start if start.dtype.kind == "M" else np.datetime64(int(start), "s")
    seconds = np.arange(ds[HEAVE].size) / rate - np.nan_to_num(float(ds.get("xyzFilterDelay", 0)))
    return start + np.round(seconds * 1e9).astype("timedelta64[ns]")


def read(dataset: xr.Dataset, use_flags: bool) -> xr.DataArray:
    ds = lazily(dataset)
    record = ds[HEAVE].rename({ds[HEAVE].dims[0]: "time"})
    if {"xyzStartTime", "xyzSampleRate"} <= set(ds.variables):
        record = xr.DataArray(record.data, {"time": _times(ds)}, attrs={"units": "m"} | record.attrs)

    used = {name: use for name, use in _USES.items() if name in ds.variables}
    marks = {name: _marks(ds[name]).data for name in _LEGENDS if name in ds and use_flags}
    if marks:
        record = flags.with_marks(record, sum(marks.values()) > 0)
    account = account_of(described(ds), used | dict.fromkeys(marks, "quality"), f"{IGNORED}|^xyzFlag")
    return from_instrument(record.assign_attrs(account.attrs), BUOY, "it has CDIP's displacements")
