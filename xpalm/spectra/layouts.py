"""The layouts that xpalm knows. Each is one function that recognises a dataset, listed in `_LAYOUTS`."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import xarray as xr

from ..errors import PalmWarning, SpectrumError
from ..units import units_of
from . import buoys
from .description import CONVENTIONS, Declarations, Description, find_axis, inventory, named
from .form import DIR_ATTRS, DIRECTIONAL_NAME, LONG_CRESTED_NAME

_FREQUENCY_NAMES = ("freq", "frequency", "frequencies", "f", "omega", "angular_frequency", "period", "frequencyNumber")
_DIRECTION_NAMES = ("dir", "direction", "directions", "theta", "dirs", "angle", "directionNumber")
_FREQUENCY_STANDARD = ("sea_surface_wave_frequency", "wave_frequency", "sea_surface_wave_angular_frequency")
_LABELLED = {"sea_surface_wave_from_direction": "from", "sea_surface_wave_to_direction": "to"}
_FIRST_ECMWF_DIRECTION = {24: 7.5, 36: 5.0}


def _labelled_convention(direction: xr.DataArray) -> str | None:
    in_units = re.search(r"(?<![a-z])(from|to)$", (units_of(direction) or "").lower())
    return _LABELLED.get(direction.attrs.get("standard_name", "")) or (in_units[1] if in_units else None)


def _as_labelled(ds: xr.Dataset, name: str, layout: str, declared: Declarations) -> Description:
    """What the labels themselves say."""
    density = ds[name]
    if declared.frequency:
        frequency: xr.DataArray | None = named(ds, declared.frequency, "frequency")
    else:
        frequency = find_axis(ds, density, _FREQUENCY_NAMES, _FREQUENCY_STANDARD)
    if frequency is None:
        raise SpectrumError(
            f"No frequencies are found for {name}{density.dims}. Give that dimension a coordinate, "
            "and name it with standardize(frequency=...)."
        )
    if declared.direction:
        direction: xr.DataArray | None = named(ds, declared.direction, "direction")
    else:
        direction = find_axis(ds, density, _DIRECTION_NAMES, _LABELLED)
    if direction is None and (bare := [d for d in density.dims if str(d).lower() in map(str.lower, _DIRECTION_NAMES)]):
        raise SpectrumError(f"The dimension {bare[0]!r} has no directions. Give it a coordinate, or pass direction=...")
    found = Description(layout, density, units_of(density), frequency, units_of(frequency))
    if direction is None:
        return found
    return replace(
        found, direction=direction, direction_units=units_of(direction), convention=_labelled_convention(direction)
    )


def _wavespectra(ds: xr.Dataset, declared: Declarations) -> Description | None:
    if "efth" not in ds or "freq" not in ds.efth.dims:
        return None
    found = _as_labelled(ds, "efth", "wavespectra", declared)
    found = replace(found, frequency_units=found.frequency_units or "Hz")
    direction = found.direction
    if direction is not None and direction.name != "dir":
        return found
    per_degree = found.units is None or "deg" in found.units.lower()
    stated = declared.direction_convention or (
        direction is not None and direction.attrs.get("long_name") == DIR_ATTRS["long_name"]
    )
    if direction is not None and direction.size == 1 and direction.values[0] == 0 and not stated:
        found, direction = replace(found, density=found.density.isel(dir=0, drop=True), direction=None), None
    if direction is None:  # its 1-D spectra keep the label of the directional ones
        return replace(found, units="m2 s") if per_degree else found
    stale_to = "globwave_name" in direction.attrs and per_degree
    stale_radians = "rad" in (found.direction_units or "") and np.nanmax(np.abs(direction.values)) > 2.01 * np.pi
    return replace(
        found,
        units=found.units or "m2 s degree-1",
        direction_units="degree" if stale_radians else found.direction_units or "degree",
        convention="from" if stale_to else found.convention or "from",
    )


def _ww3(ds: xr.Dataset, declared: Declarations) -> Description | None:
    if "efth" in ds and {"frequency", "direction"} <= set(ds.efth.dims):
        found = _as_labelled(ds, "efth", "WW3", declared)
        units = found.units or ("m2 s rad-1" if found.convention == "to" else None)
        if "rad" not in (units or ""):
            return replace(found, layout="CF")
        found = replace(found, units=units, convention=found.convention or "to")
        return replace(
            found, frequency_units=found.frequency_units or "Hz", direction_units=found.direction_units or "degree"
        )
    if "ef" in ds and {"frequency", "f"} & set(ds.ef.dims):
        found = _as_labelled(ds, "ef", "WW3 1-D", declared)
        return replace(found, frequency_units=found.frequency_units or "Hz")
    return None


def _are_bin_numbers(axis: xr.DataArray, most: int) -> bool:
    return bool(np.all((axis.values == np.round(axis.values)) & (axis.values >= 1) & (axis.values <= most)))


def _era5(ds: xr.Dataset, declared: Declarations) -> Description | None:
    if "d2fd" not in ds:
        return None
    found = _as_labelled(ds, "d2fd", "ERA5", declared)
    frequency, direction = found.frequency, found.direction
    if direction is None:
        raise SpectrumError("d2fd has no directions. It holds logarithms, so pass it with all its dimensions.")
    if _are_bin_numbers(frequency, 60):
        frequency = frequency.copy(data=0.03453 * 1.1 ** (frequency.values.astype(float) - 1))
    if _are_bin_numbers(direction, 36):
        count = int(ds.d2fd.attrs.get("GRIB_numberOfDirections", 36 if direction.values.max() > 24 else 24))
        if count not in _FIRST_ECMWF_DIRECTION:
            raise SpectrumError(f"d2fd has {count} directions. Replace their numbers by degrees that the waves go to.")
        if count == 24 and direction.size < count and "GRIB_numberOfDirections" not in ds.d2fd.attrs:
            warnings.warn(
                "d2fd has only some direction bins. They are taken to be from ERA5's 24.", PalmWarning, stacklevel=2
            )
        direction = direction.copy(data=_FIRST_ECMWF_DIRECTION[count] + 360 / count * (direction.values - 1.0))
    return Description(
        "ERA5", found.density, "log10(m2 s rad-1)", frequency, "Hz", direction, "degree", "to", logarithmic_bins=True
    )


def _swan(ds: xr.Dataset, declared: Declarations) -> Description | None:
    if "density" not in ds or "Directional_convention" not in ds.attrs:
        return None
    found = _as_labelled(ds, "density", "SWAN", declared)
    return replace(
        found,
        density=found.density * ds.scale_density if "scale_density" in ds else found.density,
        units=found.units or ("m2 s" if found.direction is None else "m2 s rad-1"),
        frequency_units=found.frequency_units or "Hz",
        direction_units=found.direction_units or "radian",
        convention=CONVENTIONS.get(str(ds.attrs["Directional_convention"]).strip().lower()),
    )


def _nora3(ds: xr.Dataset, declared: Declarations) -> Description | None:
    if "SPEC" not in ds:
        return None
    found = _as_labelled(ds, "SPEC", "NORA3", declared)
    if found.direction is None:
        return replace(found, layout="CF")
    return replace(
        found,
        units=found.units if re.search("rad|deg", found.units or "") else "m2 s rad-1",
        frequency_units=found.frequency_units or "Hz",
        direction_units=found.direction_units or "degree",
        convention=found.convention or "to",
    )


_LAYOUTS: tuple[Callable[[xr.Dataset, Declarations], Description | None], ...] = (
    _wavespectra, _ww3, _era5, _swan, _nora3, buoys.ndbc, buoys.cdip, buoys.sofar,
)  # fmt: skip


def _only_spectrum(ds: xr.Dataset, declared: Declarations) -> str:
    for standard_name in (DIRECTIONAL_NAME, LONG_CRESTED_NAME):
        if found := [str(n) for n, v in ds.data_vars.items() if v.attrs.get("standard_name") == standard_name]:
            break
    else:
        axes = [declared.frequency] if declared.frequency else _FREQUENCY_NAMES
        found = [
            str(n)
            for n, v in ds.data_vars.items()
            if n not in axes and find_axis(ds, v, axes, _FREQUENCY_STANDARD) is not None
        ]
    if len(found) != 1:
        problem = f"Several variables could be the spectrum ({', '.join(found)})" if found else "No spectrum is found"
        raise SpectrumError(
            f"{problem}. The dataset has {inventory(ds)}. Name it with standardize(spectrum=..., frequency=...)."
        )
    return found[0]


def describe(ds: xr.Dataset, declared: Declarations) -> Description:
    if declared.spectrum:
        named(ds, declared.spectrum, "spectrum")
        rivals = ("efth", "ef", "d2fd", "density", "SPEC", *buoys.DENSITY_NAMES)
        ds = ds.drop_vars([name for name in rivals if name != declared.spectrum and name in ds.data_vars])
    found = next(filter(None, (layout(ds, declared) for layout in _LAYOUTS)), None)
    found = found or _as_labelled(ds, declared.spectrum or _only_spectrum(ds, declared), "CF", declared)
    if (
        (declared.direction_convention or declared.direction_units)
        and found.direction is None
        and not found.coefficients
    ):
        raise SpectrumError(
            f"Directions are declared, but none are found among {found.density.dims}. Name them with direction=..."
        )
    convention = declared.direction_convention and CONVENTIONS[declared.direction_convention.lower()]
    units = declared.units
    if units and found.logarithmic_bins and "log" not in units:
        units = f"log10({units})"
    return replace(
        found,
        units=units or found.units,
        units_certain=bool(units),
        frequency_units=declared.frequency_units or found.frequency_units,
        direction_units=declared.direction_units or found.direction_units,
        convention=convention or found.convention,
    )
