"""Records of the surface in netCDF and Zarr, which are read lazily."""

import xarray as xr

from ...errors import SpectrumError
from ..files.inputs import InputFile
from ..files.netcdf import is_netcdf
from ..formats import HEADER, LAST_RESORT, SIGNATURE, Format
from ..tables.account import several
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


def _refuse_groups(file: InputFile) -> None:
    import netCDF4

    with netCDF4.Dataset(file.path) as root:
        groups = list(root.groups)
    if groups:
        raise SpectrumError(
            f"Its variables lie in groups, which are not read: {several(map(repr, groups))}. Save one as a file of its "
            f"own, with xarray.open_dataset(path, group={groups[0]!r}).to_netcdf('record.nc')."
        )


def read(file: InputFile, columns: Choices | None, use_flags: bool) -> xr.DataArray:
    assert file.dataset is not None
    if cdip.holds_displacements(file) and "elevation" not in (columns or {}):
        return cdip.read(file.dataset, use_flags)
    if not file.dataset.data_vars and is_netcdf(file.magic):
        _refuse_groups(file)
    return read_dataset(lazily(file.dataset), columns, use_flags)


FORMAT = Format("a record in netCDF", "record", _sureness, read)
