"""`open_spectra`: telling formats apart, and handing each to its reader."""

import glob
import os
import re
import warnings
from collections.abc import Iterable
from math import prod
from pathlib import Path

import xarray as xr

from ..chunking import at_most
from ..errors import PalmError, PalmWarning, SpectrumError
from ..spectra.buoys import CDIP_FLAGS
from ..spectra.description import Declarations
from ..spectra.form import CHUNK_NUMBERS
from ..spectra.joining import join
from ..spectra.layouts import describe
from ..spectra.standard import unscreened, with_screening
from . import netcdf, text
from .formats import ndbc_text, tables

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# How the formats begin that are left to wavespectra.read_<name>.
_SIGNATURES = {
    "swan": r"\ASWAN\s",
    "triaxys": r"\ATRIAXYS",
    "ww3_station": r"\A\s*'WAVEWATCH III SPECTRA'",
    "octopus": r"\AForecast valid for",
    "spotter": r"Battery Voltage|varianceDensity",
    "obscape": r"\A# Downloaded at",
    "json": r'\A\s*\{\s*"(coords|attrs|dims|data_vars)"',
}
_SUFFIXES = {".spt": "datawell", ".nmea": "awac", ".mat": "xwaves"}
_FOREIGN = {
    b"GRIB": "This is GRIB. Download it as netCDF, or open it with cfgrib and use ds.palm on that.",
    b"PK\x03\x04": "This is a zip archive or a spreadsheet. Unpack it, or save the sheet as CSV.",
}


def expand(paths: Paths) -> list[Path]:
    """The files that names and patterns stand for. NDBC's files of directions go with their `w` file."""
    found: list[Path] = []
    for entry in [paths] if isinstance(paths, str | os.PathLike) else paths:
        name = os.path.expanduser(entry)
        matches = [name] if os.path.exists(name) else sorted(glob.glob(name, recursive=True))
        if not matches:
            raise MissingFileError(f"No file is named {name!r}. Check the path or the pattern.")
        found += map(Path, matches)
    if not found:
        raise MissingFileError("No files are given.")
    unique = dict.fromkeys(found)
    return [path for path in unique if ndbc_text.density_file(path) not in unique]


class MissingFileError(SpectrumError, FileNotFoundError):
    """Both a refusal and what Python raises for a file that is not there."""


def _by_wavespectra(path: Path, name: str) -> xr.Dataset:
    try:
        import wavespectra
    except ImportError:
        raise SpectrumError(
            f"The {name} format is read by wavespectra, which is not installed. Install the extra xpalm[wavespectra]: "
            "pip install wavespectra"
        ) from None
    if not hasattr(wavespectra, f"read_{name}"):
        known = ", ".join(reader[5:] for reader in dir(wavespectra) if reader.startswith("read_"))
        raise SpectrumError(f"format={name!r} is unknown. Those of wavespectra are: {known}.")
    try:
        return getattr(wavespectra, f"read_{name}")(str(path))
    except Exception as error:  # its readers raise whatever their parsing meets
        raise SpectrumError(f"wavespectra cannot read it as {name}: {type(error).__name__}: {error}") from error


def _read(
    path: Path, declared: Declarations, format: str | None, directional: bool
) -> tuple[xr.Dataset, Declarations, str]:
    """The file as a dataset, the declarations that apply to it, and a name for its format if it is not netCDF."""
    if format:
        return _by_wavespectra(path, format), declared, f"{format}, read by wavespectra"
    if path.is_dir():
        return netcdf.open_zarr(path), declared, ""
    with path.open("rb") as file:
        magic = file.read(8)
    if magic.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")):
        return netcdf.open_netcdf(path, magic), declared, ""
    head = text.head(path)
    other = next((name for name, start in _SIGNATURES.items() if re.search(start, head or "")), None)
    if other := other or _SUFFIXES.get(path.suffix.lower()):
        return _read(path, declared, other, directional)
    if not head or magic[:4] in _FOREIGN:
        unknown = "This is no netCDF, Zarr or text. For a format that wavespectra reads, name it with format=..."
        raise SpectrumError(_FOREIGN.get(magic[:4], unknown if magic else "The file is empty."))
    if ndbc_text.recognises(head):
        return ndbc_text.read(path, directional), declared, "NDBC text"
    return *tables.read(path, declared), "table"


def _chunked(ds: xr.Dataset, declared: Declarations, most_records: int | None) -> xr.Dataset:
    """With whole spectra in each chunk. Quality flags are read at once, so that they warn on opening."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PalmWarning)  # standardising repeats them
        found = describe(ds.chunk(), declared)
    spectral = {dim for axis in (found.frequency, found.direction) if axis is not None for dim in axis.dims}
    records = {dim: max(size, 1) for dim, size in found.density.sizes.items() if dim not in spectral}
    most = most_records or CHUNK_NUMBERS // max(prod(ds.sizes[dim] for dim in spectral), 1)
    chunked = ds.chunk({**dict.fromkeys(ds.dims, -1), **at_most(records, most)})
    return chunked.assign({name: ds.variables[name] for name in CDIP_FLAGS if name in ds})


def open_unscreened(
    paths: Paths, declared: Declarations, format: str | None, directional: bool, most_records: int | None = None
) -> xr.Dataset:
    files, parts = expand(paths), []
    for path in files:
        try:
            ds, own, layout = _read(path, declared, format, directional)
            part = unscreened(_chunked(ds, own, most_records), own)
        except PalmError as error:
            raise type(error)(f"{path.name}: {error}") from error
        except OSError as error:
            raise SpectrumError(f"{path.name} cannot be read: {error.strerror or error}.") from error
        parts.append(part.assign_attrs(source_layout=layout) if layout else part)
    return join(parts, files)


def open_spectra(
    path_or_paths: Paths, *, format: str | None = None, directional: bool = True, **declarations: str | None
) -> xr.Dataset:
    """Opens netCDF, Zarr, NDBC text, tables or wavespectra's formats, lazily and in the standard form.

    Several files, or a pattern, are joined. The keywords of `ds.palm.standardize` declare what the files do not say.
    `format` names a reader of wavespectra. `directional=False` leaves NDBC's files of directions unread.
    """
    return with_screening(open_unscreened(path_or_paths, Declarations.of(declarations), format, directional))
