"""Opening netCDF files, Zarr stores and GRIB files lazily."""

import re
import warnings
from pathlib import Path

import xarray as xr

from ...errors import SpectrumError
from .grib.opening import open_grib
from .grib.storage import is_grib

_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
MAGIC = (*_NETCDF, b"GRIB")
_DAMAGED = "The file is truncated or damaged ({}). Fetch it again."


class UndecodedTimesError(SpectrumError):
    """The file is whole, but its times have units that xarray does not take."""


def _check_classic_length(path: Path) -> None:
    """The netCDF library would read the missing end of a classic file as zeros, which look like a calm sea."""
    from scipy.io import netcdf_file

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # about closing a mapped file
        try:
            netcdf_file(path, mmap=True).close()
        except (ValueError, TypeError, IndexError, KeyError, MemoryError, OverflowError) as error:
            cause = str(error)
        else:
            return
    raise SpectrumError(_DAMAGED.format(cause))


def is_netcdf(magic: bytes) -> bool:
    return magic.startswith(_NETCDF)


def open_netcdf(path: Path, magic: bytes) -> xr.Dataset:
    if magic[:4] in (b"CDF\x01", b"CDF\x02"):
        _check_classic_length(path)
    try:
        return xr.open_dataset(path, engine="netcdf4", decode_timedelta=False)
    except (OSError, ValueError, RuntimeError) as error:
        if units := re.search(r"unable to decode time units ('[^']*')", str(error)):
            raise UndecodedTimesError(
                f"Its times in {units[1]} cannot be read. Give them units such as 'hours since 1970-01-01'."
            ) from error
        raise SpectrumError(_DAMAGED.format(getattr(error, "strerror", None) or error)) from error


def open_without_dates(path: Path) -> xr.Dataset:
    return xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False)


def is_zarr_store(path: Path) -> bool:
    return any((path / marker).exists() for marker in ("zarr.json", ".zgroup"))


def open_zarr(path: Path) -> xr.Dataset:
    if not is_zarr_store(path):
        raise SpectrumError(
            "This directory is no Zarr store. To open the files in it, pass a pattern like 'folder/*.nc'."
        )
    return xr.open_dataset(path, engine="zarr", consolidated=False, decode_timedelta=False)


def open_binary(path: Path) -> xr.Dataset | None:
    """None if the file is of another kind."""
    if path.is_dir():
        return open_zarr(path)
    with path.open("rb") as file:
        magic = file.read(8)
    if is_netcdf(magic):
        return open_netcdf(path, magic)
    return open_grib([path]) if is_grib(path) else None
