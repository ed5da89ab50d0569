"""A sweep's output files. Each appears under its name only once it is whole."""

from pathlib import Path

import xarray as xr

from ..engine.labels import FORMAT_VERSION
from ..errors import ArgumentError
from ..io.files.netcdf import is_zarr_store
from ..io.results import csv_format
from .staging import UNFINISHED, Stage

_SUFFIXES = (".nc", ".nc4", ".zarr", ".csv")


def check_replaceable(path: Path, overwrite: bool) -> None:
    """Of a figure, a table or a report."""
    if path.exists() and not overwrite:
        raise ArgumentError(f"{path} exists. Choose another name, or pass --overwrite.")


def check_destination(output: Path, inputs: list[Path], overwrite: bool) -> None:
    suffix = output.suffix.lower()
    if suffix not in _SUFFIXES:
        raise ArgumentError(f"The output {output.name!r} must end in .nc, .zarr or .csv.")
    if not output.parent.is_dir():
        raise ArgumentError(f"The folder {output.parent} does not exist. Make it first.")
    if any(path.is_relative_to(output.resolve()) for path in inputs):
        raise ArgumentError(f"{output} is one of the inputs. Choose another output.")
    for path in [output, csv_format.sidecar(output)] if suffix == ".csv" else [output]:
        if path.exists() and not overwrite:
            raise ArgumentError(f"{path} exists. Choose another output, or pass --overwrite.")
        if path.is_dir() and not (suffix == ".zarr" and is_zarr_store(path)):
            raise ArgumentError(
                f"{path} is a folder that no sweep wrote, so it is not replaced. Choose another output."
            )


def publish(stage: Stage, output: Path, overwrite: bool) -> None:
    suffix, whole = output.suffix.lower(), stage.folder / "output.unfinished"
    with stage.writing(output):
        stage.mark_finished()
        if suffix == ".csv":
            csv_format.write(stage.finished(), whole)
        elif suffix != ".zarr":
            stage.finished().to_netcdf(whole, engine="netcdf4")
        elif stage.pool or stage.pooling.at_the_end:
            stage.finished().to_zarr(whole, mode="w", zarr_format=2, consolidated=True)
        else:
            whole = stage.store
    check_destination(output, [], overwrite)  # something may have appeared while the sweep ran
    if suffix == ".csv":
        csv_format.sidecar(whole).replace(csv_format.sidecar(output))
    if suffix == ".zarr" and output.exists():
        stage.discard(output)
    whole.replace(output)


def read(path: Path) -> xr.Dataset:
    if not path.exists():
        raise ArgumentError(f"No file is named {path}.")
    unfinished = ArgumentError(f"{path} belongs to an unfinished sweep. Run that sweep's command again to resume it.")
    if any((folder / "journal").exists() for folder in (path, path.resolve().parent) if folder.suffix == ".partial"):
        raise unfinished
    if path.suffix.lower() == ".csv":
        result = csv_format.read(path)
    else:
        try:
            result = xr.open_dataset(
                path, engine="zarr" if path.is_dir() else "netcdf4", chunks={}, decode_timedelta=False
            )
        except (OSError, ValueError) as error:
            raise ArgumentError(f"{path} is no finished result in netCDF, Zarr or CSV ({error}).") from error
    if UNFINISHED in result.attrs:
        raise unfinished
    if "xpalm_format_version" not in result.attrs:
        raise ArgumentError(f"{path} is no result of xpalm. Make one with `xpalm sweep`.")
    if result.attrs["xpalm_format_version"] > FORMAT_VERSION:
        raise ArgumentError(
            f"{path} has format version {result.attrs['xpalm_format_version']}. Upgrade xpalm to read it."
        )
    return result
