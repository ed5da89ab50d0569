"""Opening netCDF files and Zarr stores lazily."""

import warnings
from pathlib import Path

import xarray as xr

from ..errors import SpectrumError

_DAMAGED = "The file is truncated or damaged ({}). Fetch it again."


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


def open_netcdf(path: Path, magic: bytes) -> xr.Dataset:
    if magic[:4] in (b"CDF\x01", b"CDF\x02"):
        _check_classic_length(path)
    try:
        return xr.open_dataset(path, engine="netcdf4", decode_timedelta=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise SpectrumError(_DAMAGED.format(getattr(error, "strerror", None) or error)) from error


def is_zarr_store(path: Path) -> bool:
    return any((path / marker).exists() for marker in ("zarr.json", ".zgroup"))


def open_zarr(path: Path) -> xr.Dataset:
    if not is_zarr_store(path):
        raise SpectrumError(
            "This directory is no Zarr store. To open the files in it, pass a pattern like 'folder/*.nc'."
        )
    return xr.open_dataset(path, engine="zarr", consolidated=False, decode_timedelta=False)
