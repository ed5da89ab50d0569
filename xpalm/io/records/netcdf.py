"""Records of the surface in netCDF and Zarr, which are read lazily."""

import xarray as xr

from ..files.inputs import InputFile
from ..formats import HEADER, LAST_RESORT, SIGNATURE, Format
from ..tables.choices import Choices
from . import cdip
from .datasets import lazily, read_dataset
from .variables import likely_gauges, plain_elevations


def _sureness(file: InputFile) -> float:
    if file.dataset is None:
        return 0
    if cdip.holds_displacements(file) or plain_elevations(file.dataset):
        return SIGNATURE
    return HEADER - 0.1 if likely_gauges(file.dataset) else LAST_RESORT


def read(file: InputFile, columns: Choices | None, use_flags: bool) -> xr.DataArray:
    assert file.dataset is not None
    if cdip.holds_displacements(file) and "elevation" not in (columns or {}):
        return cdip.read(file.dataset, use_flags)
    return read_dataset(lazily(file.dataset), columns, use_flags)


FORMAT = Format("a record in netCDF", "record", _sureness, read)
