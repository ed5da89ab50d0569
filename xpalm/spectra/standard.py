"""From any dataset to the standard form: `efth(..., freq[, dir])` and the depth `dpt`."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ..errors import SpectrumError
from ..theory.arrays import Array
from ..theory.screening import screened
from ..theory.spreading import DIRECTIONS
from ..units import conversion_factor, dequantified, units_of
from . import form
from .axes import standard_directions, standard_frequencies
from .buoys import spread_over_directions
from .density import scaling
from .description import Declarations, Description
from .layouts import describe

_DEPTH_NAMES = ("dpt", "depth", "metaWaterDepth", "water_depth", "wmb")
_POSITION_NAMES = ("latitude", "longitude", "lat", "lon")
_KEPT_ATTRS = (form.DIRECTION_UNKNOWN, "cutoff")
_CONVENTION_TEXT = {
    "from": "from, clockwise from north",
    "to": "to, clockwise from north",
    "cartesian": "to, anticlockwise from east",
}


def _as_dataset(spectra: Any) -> xr.Dataset:
    if isinstance(spectra, xr.DataArray):
        spectra = spectra.to_dataset(name=spectra.name or ("efth" if "freq" in spectra.dims else "spectrum"))
    if not isinstance(spectra, xr.Dataset):
        raise SpectrumError(f"Spectra must be an xarray Dataset, not {type(spectra).__name__}. See xpalm.open_spectra.")
    return dequantified(spectra)


def _on_axes(array: xr.DataArray, axes: dict[Hashable, tuple[str, Array]]) -> xr.Variable:
    """With the spectral dimensions last, whole in each chunk, in order and under their standard names."""
    variable = array.variable.to_base_variable().transpose(..., *axes)
    if variable.chunks is not None:
        variable = variable.chunk(dict.fromkeys(axes, -1))
    data = variable.data
    for axis, (_, order) in enumerate(axes.values(), variable.ndim - len(axes)):
        if not np.array_equal(order, np.arange(data.shape[axis])):
            data = data.take(order, axis) if isinstance(data, np.ndarray) else _take_in_blocks(data, order, axis)
    return xr.Variable((*variable.dims[: -len(axes)], *(name for name, _ in axes.values())), data)


def _take_in_blocks(data: Any, order: Array, axis: int) -> Any:
    chunks = (*data.chunks[:axis], (order.size,), *data.chunks[axis + 1 :])
    return data.map_blocks(np.take, order, axis, chunks=chunks, meta=data._meta)


def _blockwise(function: Any, variable: xr.Variable, dtype: Any, **keywords: Any) -> xr.Variable:
    data = variable.data
    if isinstance(data, np.ndarray):
        return xr.Variable(variable.dims, function(data, **keywords))
    return xr.Variable(variable.dims, data.map_blocks(function, meta=np.empty((0,) * data.ndim, dtype), **keywords))


def _absent_bins_as_zero(density: Array) -> Array:
    """ERA5 leaves out the bins below a threshold. Over land or ice it leaves out all."""
    missing = np.isnan(density)
    return np.where(missing & ~missing.all(axis=(-2, -1), keepdims=True), 0, density)


def _packed_zeros(density: Array, step: float) -> Array:
    """Packing rounds 0 to the nearest step, which may lie below it."""
    return np.where((density < 0) & (density >= -0.501 * step), 0, density)


def _density(found: Description) -> tuple[xr.Variable, Array, Array | None]:
    freq, order = standard_frequencies(found.frequency, found.frequency_units)
    scale = scaling(found)
    axes = {found.frequency.dims[0]: ("freq", order)}
    directions = None
    if found.direction is not None:
        directions, direction_order = standard_directions(found.direction, found.direction_units, found.convention)
        axes[found.direction.dims[0]] = ("dir", direction_order)
    others = set(found.density.dims) - set(axes)
    if (
        not set(axes) <= set(found.density.dims)
        or len(axes) != 1 + (directions is not None)
        or others & {"freq", "dir"}
    ):
        raise SpectrumError(f"Frequency and direction must each label one of the dimensions {found.density.dims}.")
    if found.density.dtype.kind not in "fiu":
        raise SpectrumError(f"The spectrum holds values of type {found.density.dtype}, where real numbers are needed.")
    if {"scale_factor", "add_offset", "_FillValue"} & {k for k, v in found.density.attrs.items() if np.all(v == v)}:
        raise SpectrumError("The spectrum is still packed or has unmasked fill values. Pass it through xr.decode_cf.")

    density = _on_axes(found.density, axes)
    density = density if density.dtype in (np.float32, np.float64) else density.astype(float)
    if scale.log_offset is not None:
        density = _blockwise(scale.linear, density, float)
    elif "add_offset" in found.density.encoding:
        density = _blockwise(
            _packed_zeros, density, density.dtype, step=abs(found.density.encoding.get("scale_factor", 1))
        )
    if found.logarithmic_bins:
        density = _blockwise(_absent_bins_as_zero, density, float)
    if scale.factor != 1:
        density = density * scale.factor
    if scale.per_period:
        density = density / xr.Variable("freq", freq**2)
    if found.coefficients:
        coefficients = [_on_axes(coefficient, axes) for coefficient in found.coefficients]
        return spread_over_directions(density, coefficients, str(found.convention), freq), freq, DIRECTIONS
    return density, freq, directions


def _depth(ds: xr.Dataset, records: set[Hashable]) -> tuple[Hashable, xr.Variable] | None:
    labelled = [
        n for n, v in ds.variables.items() if str(v.attrs.get("standard_name", "")).startswith("sea_floor_depth")
    ]
    for name in (*(name for name in _DEPTH_NAMES if name in ds.variables), *labelled):
        variable = ds.variables[name].to_base_variable()
        if name in ds.dims and name not in records:
            continue  # the levels of something else, such as a current profile
        variable = variable.squeeze([dim for dim in variable.dims if dim not in records and variable.sizes[dim] == 1])
        if not set(variable.dims) <= records:
            raise SpectrumError(f"The depth {name}{variable.dims} does not lie along the spectra. Drop or reshape it.")
        factor = conversion_factor(units_of(variable) or "m", "m", f"The depth {name!r}")
        return name, xr.Variable(variable.dims, variable.data.astype(float) * factor, form.DEPTH_ATTRS)
    return None


def unscreened(spectra: Any, declared: Declarations | None = None) -> xr.Dataset:
    """The standard form, with faulty records still as they are. Data that is standard already is not copied."""
    ds = _as_dataset(spectra)
    found = describe(ds, declared or Declarations())
    if form.LONG_CRESTED in found.density.attrs and form.DIRECTIONAL in found.density.attrs:
        raise SpectrumError(
            "This is the sum of a long-crested and a directional sea. Give both a direction before adding."
        )
    density, freq, directions = _density(found)
    density.attrs = form.density_attrs(directions is not None) | {
        k: v for k, v in found.density.attrs.items() if k in _KEPT_ATTRS
    }

    records = set(density.dims) - {"freq", "dir"}
    depth = _depth(ds, records)
    candidates = {*ds.coords, *_POSITION_NAMES} - {"freq", "dir", "efth", *([depth[0]] if depth else [])} | records
    kept = [name for name, variable in ds.variables.items() if name in candidates and set(variable.dims) <= records]
    standard = ds.set_coords(kept).drop_vars([name for name in ds.variables if name not in kept])
    coords = {"freq": xr.Variable("freq", freq, form.FREQ_ATTRS)}
    coords |= {} if directions is None else {"dir": xr.Variable("dir", directions, form.DIR_ATTRS)}
    standard = standard.assign_coords(coords | ({"dpt": depth[1]} if depth else {})).assign(efth=density)
    standard.encoding = {}

    convention = _CONVENTION_TEXT.get(str(found.convention), "")
    convention += ", as Fourier coefficients" if found.coefficients else ""
    source = {
        "source_layout": found.layout,
        "source_units": f"{found.units}, over {found.frequency_units}",
        "source_directions": "none" if directions is None else convention,
    }
    standard.attrs = source | ds.attrs if found.layout == "wavespectra" else ds.attrs | source
    return standard


def _screen(density: Array, directional: bool) -> Array:
    return screened(density) if directional else screened(density[..., None])[..., 0]


def with_screening(standard: xr.Dataset) -> xr.Dataset:
    efth = standard.efth.variable
    return standard.assign(
        efth=efth.copy(deep=False, data=_blockwise(_screen, efth, efth.dtype, directional="dir" in efth.dims).data)
    )


def standardize(spectra: Any, **declarations: str | None) -> xr.Dataset:
    return with_screening(unscreened(spectra, Declarations.of(declarations)))
