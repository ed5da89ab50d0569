"""`open_spectra`: telling formats apart, and handing each to its reader."""

import warnings
from contextlib import nullcontext
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

import xarray as xr

from ...chunking import at_most
from ...errors import PalmError, PalmWarning, SpectrumError
from ...spectra.bands import BAND_VARIABLES
from ...spectra.bulk import bulk_of, from_bulk
from ...spectra.buoys import CDIP_FLAGS
from ...spectra.choices import settled
from ...spectra.description import Declarations, Description
from ...spectra.forecast_axes import along_valid_time
from ...spectra.form import CHUNK_NUMBERS
from ...spectra.joining import join
from ...spectra.layouts import describe
from ...spectra.products import find_product, holds_spectra
from ...spectra.standard import unscreened, with_screening
from ..files.grib.storage import is_grib
from ..files.inputs import InputFile
from ..files.netcdf import is_zarr_store
from ..files.paths import Paths, find_files, names_of, naming
from ..formats import LAST_RESORT, SIGNATURE, Format, read_as, surest, unknown_format
from ..tables.account import account_in
from ..tables.choices import Choices
from ..tables.roles import role_called
from . import forecasts, ndbc, sea_states, spotter, swan, tables, variables, wavespectra, ww3
from .sea_state_roles import PERIODS
from .sea_state_roles import ROLES as SEA_STATE_ROLES


def _sureness_of_dataset(file: InputFile) -> float:
    if file.dataset is None:
        return 0
    return SIGNATURE if holds_spectra(file.dataset) or find_product(file.dataset) else 2 * LAST_RESORT


_DATASET = Format("netCDF", "spectra", _sureness_of_dataset, lambda file: file.dataset)
_OWN_TEXT = (swan.FORMAT, ww3.FORMAT, ndbc.FORMAT, spotter.FORMAT)
FORMATS = (_DATASET, *_OWN_TEXT, *wavespectra.FORMATS, tables.FORMAT, sea_states.FORMAT)
# wavespectra's names for what xpalm reads itself.
_OWN_NAMES = ("swan", "ncswan", "ww3", "ww3_station", "era5", "ndbc", "ndbc_ascii", "spotter", "wwm")


def expand(paths: Paths) -> list[Path]:
    """The files that names, patterns and folders stand for. NDBC's files of directions go with their densities."""
    found: dict[Path, None] = {}
    for path in find_files(paths):
        found |= dict.fromkeys(forecasts.files_in(path) if path.is_dir() and not is_zarr_store(path) else [path])
    kept = [path for path in found if ndbc.density_file(path) not in found]
    return [path for path in kept if not forecasts.is_index(path)] or kept


def _quietly_described(ds: xr.Dataset, declared: Declarations) -> Description:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PalmWarning)  # standardising repeats them
        return describe(ds.chunk(), declared)


def _is_known(ds: xr.Dataset, declared: Declarations) -> bool:
    try:
        return _quietly_described(ds, declared).layout != "CF"
    except PalmError:
        return False


def _kind_of_table(surest_format: Format, declared: Declarations) -> Format:
    """What the user names shows whether a table holds spectra or sea states."""
    named = {str(name).lower() for name in declared.columns or {}}
    if declared.spectrum or declared.frequency or declared.frequency_units or named & {"spectrum", "frequency"}:
        return tables.FORMAT
    roles = (role_called(name, SEA_STATE_ROLES) for name in named)
    if any(role and role.name.rpartition("_")[2] in ("hs", *PERIODS) for role in roles):
        return sea_states.FORMAT
    return surest_format


def _format(file: InputFile, declared: Declarations, name: str | None) -> Format:
    """`name` is one of wavespectra's. xpalm's own readers always come first."""
    if name and name not in _OWN_NAMES:
        wavespectra.reader(name)
    format = surest(file, FORMATS)
    is_own = format in _OWN_TEXT or (
        file.dataset is not None and (not name or name in _OWN_NAMES or _is_known(file.dataset, declared))
    )
    if name and not is_own:
        return wavespectra.format_named(name)
    if format is None:
        unknown = "This is no netCDF, Zarr or text. For a format that wavespectra reads, name it with format=..."
        raise SpectrumError(unknown_format(file, unknown))
    return _kind_of_table(format, declared) if format in (tables.FORMAT, sea_states.FORMAT) else format


def _chunked(ds: xr.Dataset, found: Description, most_records: int | None) -> xr.Dataset:
    """With whole spectra in each chunk. Quality flags are read at once, so that they warn on opening."""
    spectral = {dim for axis in (found.frequency, found.direction) if axis is not None for dim in axis.dims}
    records = {dim: max(size, 1) for dim, size in found.density.sizes.items() if dim not in spectral}
    most = most_records or CHUNK_NUMBERS // max(prod(ds.sizes[dim] for dim in spectral), 1)
    chunked = ds.chunk({**dict.fromkeys(ds.dims, -1), **at_most(records, most)})
    return chunked.assign({name: ds.variables[name] for name in CDIP_FLAGS if name in ds})


def _standard(ds: xr.Dataset, declared: Declarations, most_records: int | None, is_accounted: bool) -> xr.Dataset:
    """Unless the reader has given the account of the file, it is that of the dataset's variables."""
    if "efth" in ds and bulk_of(ds):
        return ds
    ds, declared, product = settled(ds, declared)
    if product:
        standard = from_bulk(ds, product, declared, lazy=True)
        return (
            standard
            if is_accounted
            else standard.assign_attrs(variables.account_of_product(ds, product, standard).attrs)
        )
    found = _quietly_described(ds, declared)
    standard = unscreened(_chunked(ds, found, most_records), declared)
    account = account_in(ds.attrs) if is_accounted else variables.account_of_spectra(ds, found, standard)
    variables.check_for_encounter(found, account)
    variables.check_stated_heights(ds, found, declared, account)
    return standard.assign_attrs(account.attrs)


def _from_dataset(ds: xr.Dataset, path: Path, declared: Declarations, most_records: int | None) -> xr.Dataset:
    ds = ds if "time" in (declared.columns or {}) else along_valid_time(ds)
    standard = _standard(ds, declared, most_records, is_accounted=False)
    container = "Zarr" if path.is_dir() else "GRIB" if is_grib(path) else "netCDF"
    return standard.assign_attrs(source_format=f"{container}, {standard.source_layout}")


def _open(file: InputFile, declared: Declarations, name: str | None, directional: bool, most: int | None) -> xr.Dataset:
    format = _format(file, declared, name)
    # A dataset's variables are chosen afterwards, and a table's columns by its reader.
    columns = None if format is _DATASET else declared.columns
    ds = read_as(format, file, columns, declared=declared, directional=directional)
    if format is tables.FORMAT:
        declared = replace(declared, spectrum="spectrum", frequency="frequency", direction=None)
    if not directional:
        ds = ds.drop_vars([name for name in BAND_VARIABLES if name in ds.data_vars])
    if format is _DATASET:
        return _from_dataset(ds, file.path, declared, most)
    standard = _standard(ds, replace(declared, columns=None), most, "source_used" in ds.attrs)
    layout = {} if format is sea_states.FORMAT else {"source_layout": format.name}
    return standard.assign_attrs(layout, source_format="a table of spectra" if format is tables.FORMAT else format.name)


def open_unscreened(
    paths: Paths, declared: Declarations, format: str | None, directional: bool, most_records: int | None = None
) -> xr.Dataset:
    files, parts = [InputFile(path) for path in expand(paths)], []
    forecast = None if format or declared.spectrum else forecasts.open_forecast(files, declared)
    if forecast is not None:
        with naming(files[0].path) if len(files) == 1 else nullcontext():
            return _from_dataset(forecast, files[0].path, declared, most_records)
    for file in files:
        with naming(file.path):
            parts.append(_open(file, declared, format, directional, most_records))
    joined = join(parts, [file.path for file in files])
    if len(parts) > 1:
        joined.attrs = {name: value for name, value in joined.attrs.items() if name != "source_summary"}
        joined.attrs |= account_in(*(part.attrs for part in parts)).attrs
    return joined


def open_spectra(
    path_or_paths: Paths,
    *,
    format: str | None = None,
    directional: bool = True,
    columns: Choices | None = None,
    **declarations: Any,
) -> xr.Dataset:
    """Opens spectra, a forecast's bulk parameters or a table of sea states, lazily and in the standard form.

    Parameters
    ----------
    path_or_paths
        A file, a pattern, a folder or several, which are joined. The manual's page on inputs lists the formats.
    format
        The name of a reader of wavespectra, for a format that is not recognised.
    directional
        False leaves the directions of a buoy's bands unread, for a long-crested sea.
    columns
        The columns or variables whose roles are not clear, as in `{"hs": "WVHT"}`.
    **declarations
        The keywords of `ds.palm.standardize`, for what the files do not say.

    Returns
    -------
    xarray.Dataset
        `efth` in m² s per degree over `freq` in Hz and `dir` (from), with any depth in `dpt`. The attributes say
        how the files were read.

    Examples
    --------
    >>> xpalm.jonswap(5, 10).to_netcdf("sea.nc")
    >>> round(float(xpalm.open_spectra("sea.nc").palm.moments().hs), 2)
    5.0
    """
    declared = Declarations.of(declarations | {"columns": columns})
    paths = expand(path_or_paths)
    return with_screening(open_unscreened(paths, declared, format, directional)).assign_attrs(
        source_files=names_of(paths)
    )
