"""From any dataset to the standard form: `efth(..., freq[, dir])` and the depth `dpt`."""

import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ..chunking import is_chunked
from ..errors import PalmWarning, SpectrumError
from ..theory.arrays import Array
from ..theory.grid import Grid
from ..theory.screening import screened, warn_if_impossible, without_filled
from ..theory.spreading import DIRECTIONS
from ..units import dequantified
from . import form
from .axes import standard_directions, standard_frequencies
from .bulk import bulk_of, from_bulk
from .buoys import spread_over_directions
from .choices import settled
from .density import Scaling, scaling
from .depth import find_depth
from .description import Declarations, Description
from .layouts import describe

_KEPT_ATTRS = (form.DIRECTION_UNKNOWN, "cutoff")
_UNUSED = "none; pass direction='th1m' to use those of the bands"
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
    if is_chunked(variable):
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


def _linear_unless_decoded(stored: Array, scale: Scaling) -> Array:
    """The logarithms of a real spectrum are negative in its tail. A density is never so, and mostly next to nothing."""
    bins, known = (-2, -1), np.nan_to_num(stored)
    peak = known.max(bins, keepdims=True, initial=0)
    decoded = (known.min(bins, keepdims=True, initial=0) == 0) & (peak > 0)
    decoded &= ((stored >= 0) & (stored < 0.01 * peak)).sum(bins, keepdims=True) > 0.25 * np.isfinite(stored).sum(
        bins, keepdims=True
    )
    if decoded.any():
        message = (
            "d2fd holds densities where ECMWF stores their logarithms, so it is used as it is. Rename it to say so."
        )
        warnings.warn(message, PalmWarning, stacklevel=2)
    return np.where(decoded, stored, scale.linear(stored))


def _without_filled(density: Array, axes: int) -> Array:
    """`axes` is the number of its last axes that are spectral."""
    return without_filled(density) if axes == 2 else without_filled(density[..., None])[..., 0]


def _without_filled_logarithms(stored: Array, axes: int) -> Array:
    return np.where(np.isnan(_without_filled(np.maximum(stored, 0), axes)), np.nan, stored)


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
    if scale.log_offset is not None:  # there a large negative number may stand for an empty bin
        density = _blockwise(_without_filled_logarithms, density, density.dtype, axes=len(axes))
    elif scale.factor != 1 or scale.per_period or found.coefficients:  # after these, screening would not know one
        density = _blockwise(_without_filled, density, density.dtype, axes=len(axes))
    if found.logarithmic_bins:
        density = _blockwise(_linear_unless_decoded, density, float, scale=scale)
    elif scale.log_offset is not None:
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


def _has_axis(ds: xr.Dataset, name: str, axis: xr.Variable) -> bool:
    """Whether the dataset has this very axis already, with its index."""
    own = ds.variables.get(name)
    if own is None or name not in ds.xindexes or own.encoding or own.dims != axis.dims or own.dtype != axis.dtype:
        return False
    is_labelled_alike = own.attrs.keys() == axis.attrs.keys() and all(
        isinstance(own.attrs[key], str) and own.attrs[key] == value for key, value in axis.attrs.items()
    )
    return is_labelled_alike and np.array_equal(own.values, axis.values)


def unscreened(spectra: Any, declared: Declarations | None = None) -> xr.Dataset:
    """The standard form, with faulty records still as they are. Data that is standard already is not copied."""
    ds, declared, product = settled(_as_dataset(spectra), declared or Declarations())
    if product:
        return from_bulk(ds, product, declared)
    if declared.gamma or declared.spread:
        raise SpectrumError("gamma and spread are for bulk parameters, and these are whole spectra. Leave them out.")
    found = describe(ds, declared)
    if form.LONG_CRESTED in found.density.attrs and form.DIRECTIONAL in found.density.attrs:
        raise SpectrumError(
            "This is the sum of a long-crested and a directional sea. Give both a direction before adding."
        )
    density, freq, directions = _density(found)
    density.attrs = form.density_attrs(directions is not None) | {
        k: v for k, v in found.density.attrs.items() if k in _KEPT_ATTRS
    }

    records = set(density.dims) - {"freq", "dir"}
    depth = find_depth(ds, records)
    candidates = {*ds.coords, *form.POSITION_NAMES} - {
        "freq",
        "dir",
        "efth",
        "depth",
        *([depth[0]] if depth else []),
    } | records
    kept = [name for name, variable in ds.variables.items() if name in candidates and set(variable.dims) <= records]
    new = {"freq": xr.Variable("freq", freq, form.FREQ_ATTRS)}
    if directions is not None:
        new["dir"] = xr.Variable("dir", directions, form.DIR_ATTRS)
    for name in [name for name in new if _has_axis(ds, name, new[name])]:  # building its index again is slow
        kept.append(name)
        del new[name]
    if depth:
        new["dpt"] = depth[1]
    standard = ds.drop_vars([name for name in ds.variables if name not in kept])
    standard.update(new | {"efth": density})  # at once, because each of xarray's merges is slow
    standard = standard.set_coords([*kept, *new])
    standard.encoding = {}

    convention = _CONVENTION_TEXT.get(str(found.convention), "")
    convention += ", as Fourier coefficients" if found.coefficients else ""
    source = {
        "source_layout": found.layout,
        "source_units": f"{found.units}, over {found.frequency_units}",
        "source_directions": convention if directions is not None else _UNUSED if "th1m" in ds else "none",
    }
    standard.attrs = source | ds.attrs if found.layout == "wavespectra" else ds.attrs | source
    return standard


def grid_of(standard: xr.Dataset | xr.DataArray) -> Grid:
    return Grid(standard.freq.values, standard.dir.values if "dir" in standard.dims else None)


def _screen(density: Array, grid: Grid) -> Array:
    usable = screened(density[..., None] if grid.directions is None else density)
    variance = usable @ grid.sector_widths.astype(usable.dtype) * grid.band_widths
    warn_if_impossible(variance.sum(axis=-1), variance @ grid.omega**2, lambda: variance @ grid.omega)
    return usable.reshape(density.shape)


def with_screening(standard: xr.Dataset) -> xr.Dataset:
    if bulk_of(standard):  # made here, so free of faults
        return standard
    efth, grid = standard.efth.variable, grid_of(standard)
    return standard.assign(efth=efth.copy(deep=False, data=_blockwise(_screen, efth, efth.dtype, grid=grid).data))


def standardize(spectra: Any, **declarations: object) -> xr.Dataset:
    return with_screening(unscreened(spectra, Declarations.of(declarations)))
