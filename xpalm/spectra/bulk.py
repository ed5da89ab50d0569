"""A dataset of bulk parameters in the standard form: its variables' units and conventions, and its chunks."""

import re
import uuid
import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from ..chunking import at_most
from ..errors import ArgumentError, PalmWarning, SpectrumError, UnitsError
from ..quantities import as_array
from ..theory.arrays import Array
from ..theory.shapes import USUAL_GAMMA
from ..units import conversion_factor, units_of
from . import conventions, form
from .axes import unlabelled_in_radians
from .depth import find_depth
from .description import CONVENTIONS, Declarations
from .products import Product, System, doubt_about_partitions
from .recipe import DIRECTIONS, FREQUENCIES, HIGHEST, NARROWEST, SPREAD, Column, Recipe

SOURCE = "bulk_source"  # in the encoding of `efth`: its dask name, and the `Bulk` that it was made from
_LARGEST_IN_MEMORY = 2**24
_GO_TO = r"thq(_sea|_swell)?|Pdir"  # MET Norway's directions
_IN_RADIANS = r"wdw\d?|dwww|dwps"  # ECMWF's widths, which it calls numbers
_ALWAYS_VALID = 25.0  # m of Hs; a stale valid_max must not delete a true storm
_UNKNOWN = Column(None, 0, np.nan)


@dataclass(frozen=True, eq=False)
class Bulk:
    """`fields` are as the file or the user holds them, so that a route can read only its own points."""

    recipe: Recipe
    fields: tuple[xr.Variable, ...]

    def __deepcopy__(self, memo: dict[int, Any]) -> "Bulk":
        return self

    def heights(self, cut: Mapping[Hashable, Any]) -> xr.Variable:
        """Hs of some of the records, without making their spectra."""
        fields = [field.isel(cut, missing_dims="ignore").compute() for field in self.fields]
        return xr.apply_ufunc(lambda *values: np.sqrt(self.recipe.peaks(*values)[0].sum(axis=-1)), *fields)


def _some_values(variable: xr.DataArray) -> Array:
    """A few thousand from all over it, so that a large field is not read."""
    if variable.ndim > 2 and prod(variable.shape[-2:]) > 4096:  # one map is enough, and each may need decoding
        variable = variable[(0,) * (variable.ndim - 2)]
    most = max(int(4096 ** (1 / max(variable.ndim, 1))), 1)
    return (
        variable[tuple(slice(None, None, -(-size // most) or 1) for size in variable.shape)]
        .values.astype(float)
        .ravel()
    )


def _direction(variable: xr.DataArray, declared: Declarations) -> tuple[float, float]:
    said = declared.direction_convention and CONVENTIONS[declared.direction_convention.lower()]
    said = said or conventions.labelled(variable)
    if said == "":
        raise SpectrumError(f"The labels of {variable.name} disagree on from and to. Declare direction_convention.")
    habit = "to" if re.fullmatch(_GO_TO, str(variable.name)) else "from"
    sign, offset = conventions.TO_FROM[said or habit]
    units = declared.direction_units or units_of(variable)
    if units is None and variable.chunks is None and unlabelled_in_radians(_some_values(variable)):
        raise UnitsError(
            f"The directions {variable.name!r} have no units, and look like radians. Declare direction_units='radian'."
        )
    return sign * conversion_factor(units or "degree", "degree", f"The direction {variable.name!r}"), offset


def _columns(
    ds: xr.Dataset, system: System, names: list[str], declared: Declarations, spread: float | None
) -> tuple[Column, ...]:
    def scaled(name: str, units: str) -> Column:
        own = "radian" if re.fullmatch(_IN_RADIANS, name) else units_of(ds[name]) or units
        return Column(names.index(name), conversion_factor(own, units, name), 0)

    direction = Column(None, 0, 0)
    if system.direction:
        direction = Column(names.index(system.direction), *_direction(ds[system.direction], declared))
    width = (
        scaled(system.spread, "degree")
        if system.spread and spread is None
        else Column(None, 0, SPREAD if spread is None else max(spread, NARROWEST))
    )
    period = scaled(system.period, "Hz" if system.kind == "fp" else "s") if system.period else _UNKNOWN
    return scaled(system.hs, "m"), period, direction, width


def _highest(hs: xr.DataArray, column: Column) -> float:
    """The Hs in m above which a value marks a missing one. xarray does not apply CF's valid range."""
    stated = np.ravel(hs.attrs.get("valid_max", hs.attrs.get("valid_range", [])))
    if not stated.size or stated.dtype.kind not in "fiu":
        return HIGHEST
    return float(np.clip(column.factor * stated[-1], _ALWAYS_VALID, HIGHEST))


def _assumption(name: str, text: str | None, units: str, limits: tuple[float, float]) -> float | None:
    if text is None:
        return None
    if not limits[0] <= (value := float(as_array(text, name, units))) <= limits[1]:
        raise ArgumentError(f"{name} must be one number from {limits[0]:g} to {limits[1]:g}, not {text}.")
    return value


def _assumptions(product: Product, gamma: float, spread: float | None) -> str:
    systems: Sequence[System | None] = product.partitions or (product.total,)
    peaks = "; ".join(", ".join(system.variables) for system in systems if system)
    rest = ""
    if product.partitions and (total := product.total):
        rest = (
            f"; and what those leave of {total.hs}" if total.period and total.direction else f"; scaled to {total.hs}"
        )
    from_file = spread is None and all(system and system.spread for system in systems)
    width = "the spread in the file" if from_file else f"a spread of {spread or SPREAD:g}°"
    return f"JONSWAP with gamma {gamma:g} and {width}, from {peaks}{rest}"


def _chunked(field: xr.Variable, block: Mapping[Hashable, int]) -> xr.Variable:
    """dask would name a field in a file by hashing all that describes it, which is slow for many files."""
    name = None if field.chunks or field._in_memory else f"field-{uuid.uuid4().hex}"
    return field.chunk({dim: block[dim] for dim in field.dims}, name=name)


def _efth(bulk: Bulk, lazy: bool) -> xr.Variable:
    fields, bins = list(bulk.fields), FREQUENCIES.size * DIRECTIONS.size
    sizes = {dim: size for field in fields for dim, size in field.sizes.items()}
    if lazy or any(field.chunks for field in fields) or prod(sizes.values()) * bins > _LARGEST_IN_MEMORY:
        start = sizes | {dim: max(chunks) for field in fields for dim, chunks in field.chunksizes.items()}
        block = at_most(start, 2 * form.CHUNK_NUMBERS // bins)
        fields = [_chunked(field, block) for field in fields]
    return xr.apply_ufunc(
        bulk.recipe,
        *fields,
        output_core_dims=[["freq", "dir"]],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {"freq": FREQUENCIES.size, "dir": DIRECTIONS.size}},
    )


def from_bulk(ds: xr.Dataset, product: Product, declared: Declarations, lazy: bool = False) -> xr.Dataset:
    """The standard form. The attribute `source_assumptions` says how the spectra were made."""
    gamma = _assumption("gamma", declared.gamma, "1", (1, 100)) or USUAL_GAMMA
    spread = _assumption("spread", declared.spread, "degree", (0, 81.03))
    systems, names = product.systems, product.variables
    columns = [_columns(ds, system, names, declared, spread) for system in systems]
    if product.partitions and not systems[-1].direction:  # then the partitions are scaled up to its height
        columns[-1] = (*columns[-1][:2], _UNKNOWN, columns[-1][3])
    kinds, highest = tuple(system.kind for system in systems), _highest(ds[systems[-1].hs], columns[-1][0])
    recipe = Recipe(tuple(columns), kinds, product.total is not None, gamma, highest)
    if doubt := doubt_about_partitions(ds, product):
        warnings.warn(doubt, PalmWarning, stacklevel=2)
    bulk = Bulk(recipe, tuple(ds.variables[name].to_base_variable() for name in names))
    efth = _efth(bulk, lazy)
    efth.attrs = form.density_attrs(True) | ({} if systems[0].direction else {form.DIRECTION_UNKNOWN: "yes"})
    efth.encoding = {SOURCE: (efth.data.name, bulk)} if efth.chunks else {}

    records: set[Hashable] = set(efth.dims) - {"freq", "dir"}
    located = (name for name in ds.variables if name in ds.coords or name in form.POSITION_NAMES)
    coords = {
        name: ds.variables[name]
        for name in located
        if set(ds[name].dims) <= records and (ds[name].ndim or name in ("time", *form.POSITION_NAMES))
    }
    coords |= {
        "freq": xr.Variable("freq", FREQUENCIES, form.FREQ_ATTRS),
        "dir": xr.Variable("dir", DIRECTIONS, form.DIR_ATTRS),
    }
    if depth := find_depth(ds, records):
        coords = {name: variable for name, variable in coords.items() if name != depth[0]} | {"dpt": depth[1]}
    source = {
        "source_layout": f"bulk parameters ({product.name})",
        "source_units": "Hs, period and direction",
        "source_directions": "from, clockwise from north" if systems[0].direction else "none",
        "source_assumptions": _assumptions(product, gamma, spread),
    }
    return xr.Dataset({"efth": efth}, coords, ds.attrs | source)


def bulk_of(spectra: xr.Dataset) -> Bulk | None:
    """What these spectra were made from, if nothing has been done to them since."""
    name, bulk = spectra.efth.encoding.get(SOURCE, (None, None))
    is_untouched = bulk and spectra.efth.chunks and spectra.efth.data.name == name
    return bulk if is_untouched and all(set(own.dims) <= set(spectra.efth.dims) for own in bulk.fields) else None
