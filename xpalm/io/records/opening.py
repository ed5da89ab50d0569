"""`open_elevation`: telling the formats of measured records apart, and putting them on one even time axis."""

from pathlib import Path

import numpy as np
import xarray as xr

from ...errors import ArgumentError, SpectrumError, UnitsError
from ...quantities import Physical, as_array
from ...records.timing import FLAGGED, on_even_times
from ...units import conversion_factor, units_of
from ..files.inputs import InputFile
from ..files.netcdf import UndecodedTimesError, open_without_dates
from ..files.paths import Paths, find_files, names_of, naming
from ..formats import read_as, surest, unknown_format
from ..tables.account import account_in
from ..tables.choices import Choices
from . import datawell, matlab, netcdf, spotter, tables
from .flags import IS_MARKED, applied
from .joining import BURST_ATTRIBUTES, joined, with_repeats_told
from .plausibility import questioned
from .stamps import with_true_times

FORMATS = (matlab.FORMAT, netcdf.FORMAT, datawell.FORMAT, spotter.FORMAT, tables.FORMAT)
_ATTRS = {"units": "m", "long_name": "surface elevation"}
_KEPT_ATTRS = ("instrument", *BURST_ATTRIBUTES)


def input_file(path: Path) -> InputFile:
    """A record's times may count from an epoch that xarray does not take, such as MATLAB's year 0."""
    file = InputFile(path)
    try:
        _ = file.dataset
    except UndecodedTimesError:
        file.dataset = open_without_dates(path)
    return file


def _read(file: InputFile, rate: float | None, columns: Choices | None, use_flags: bool) -> xr.DataArray:
    if (format := surest(file, FORMATS)) is None:
        raise SpectrumError(
            unknown_format(
                file, "This is no netCDF, Zarr, MATLAB file, text or .xlsx. Export the record as one of those."
            )
        )
    record = read_as(format, file, columns, sample_rate=rate, use_flags=use_flags)
    return with_true_times(record, rate).assign_attrs(source_format=format.name)


def _in_metres(record: xr.DataArray, units: str | None) -> xr.DataArray:
    if (units := units or units_of(record)) is None:
        raise UnitsError("The file does not say what its elevations are in. Pass units, such as 'm' or 'cm'.")
    return record.copy(data=record.data.astype(float) * conversion_factor(units, "m", "The elevation"))


def open_elevation(
    paths: Paths,
    *,
    sample_rate: Physical = None,
    units: str | None = None,
    columns: Choices | None = None,
    flags: bool = True,
) -> xr.DataArray:
    """Opens measured records of the surface: tables, netCDF, MATLAB, CDIP, Datawell .raw or Spotter files.

    Parameters
    ----------
    paths
        A file, a pattern or several, which are joined in time.
    sample_rate
        For files without times, in Hz if it is a bare number.
    units
        Of the elevations, for files that do not state them.
    columns
        The columns or variables whose roles are not clear, as in `{"time": "t2", "elevation": ["WG1", "WG2"]}`.
    flags
        Whether to leave out the samples that the file's own flags mark as bad or doubtful.

    Returns
    -------
    xarray.DataArray
        In m over `time`, and `gauge` if there are several. Times are dates or seconds, evenly spaced, with NaN where
        samples are missing or flagged, and between bursts. The coordinate `flagged` holds what was recorded at flagged
        samples. netCDF is read lazily. The attributes say how the files were read, and `instrument` is "buoy" or
        "fixed" if they show which.

    Examples
    --------
    >>> np.savetxt("gauge.txt", 150 * np.sin(np.arange(600) / 3))
    >>> round(float(xpalm.open_elevation("gauge.txt", sample_rate="2 Hz", units="cm").max()), 2)
    1.5
    """
    rate = None if sample_rate is None else float(as_array(sample_rate, "sample_rate", "Hz"))
    if rate is not None and not 0 < rate < np.inf:
        raise ArgumentError(f"sample_rate must be positive, not {sample_rate!r}.")
    parts = []
    files = find_files(paths)
    for path in files:
        with naming(path):
            parts.append(_in_metres(_read(input_file(path), rate, columns, flags), units))
    source_format = parts[0].source_format

    record = with_repeats_told(joined(spotter.with_phases_corrected(parts)))
    record = applied(record) if flags else record.drop_vars(IS_MARKED, errors="ignore")
    record, step = on_even_times(record)
    record = questioned(record.transpose("time", ...), step)

    record.time.attrs = {} if record.time.dtype.kind == "M" else {"units": "s"}
    if FLAGGED in record.coords:
        record[FLAGGED].attrs = {"units": "m", "long_name": "recorded elevation of flagged samples"}
    kept = {name: record.attrs[name] for name in _KEPT_ATTRS if name in record.attrs}
    source = account_in(record.attrs).attrs | {"source_format": source_format, "source_files": names_of(files)}
    return record.drop_attrs(deep=False).assign_attrs(_ATTRS | kept | source).rename("elevation")
