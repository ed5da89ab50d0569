"""Capytaine's RAOs, from `capytaine.post_pro.rao`. Directions are in radians, and its phase is a lag.

The motions are those of the centre of rotation, and phases count from the wave at the origin of the mesh's axes.
"""

import re
from pathlib import Path

import numpy as np
import xarray as xr

import xpalm
from xpalm.reading import Account

from ..convention import MOTIONS
from ..found import Found, point_text
from ..mirroring import ON_CENTRE
from .text import unit_of_length

_USES = {
    "omega": "the waves' frequency",
    "wave_direction": "heading, in rad",
    "radiating_dof": "motion",
    "forward_speed": "speed",
    "water_depth": "depth",
    "rotation_center": "the origin",
    "g": "a check of the units",
    "complex": "real and imaginary parts",
}
_IGNORED = (
    r"rho|period|freq|wavenumber|wavelength|encounter_\w+|body(_name)?|influenced_dof|space_coordinate|added_mass"
    r"|radiation_damping|(diffraction|Froude_Krylov|excitation)_force|inertia_matrix|hydrostatic_stiffness"
    r"|center_of_(mass|buoyancy)|disp_mass|draught|nb_faces|quadrature_method|kochin\w*|theta"
)
_ONE_OF_EACH = (
    "These RAOs have several bodies, depths or densities, or other modes than the six of a rigid body. "
    "Select one of each with .sel, and pass that to open_rao."
)
_FULL_TURN = 2 * np.pi + 0.01  # rad, with room for rounding


def _account(names: list[str]) -> Account:
    others = [name for name in names if name not in _USES]
    return Account(
        [f"{name!r} as {_USES[name]}" for name in names if name in _USES],
        [repr(name) for name in others if re.fullmatch(_IGNORED, name)],
        [repr(name) for name in others if not re.fullmatch(_IGNORED, name)],
    )


def _on_our_axes(rao: xr.DataArray) -> xr.DataArray:
    if "complex" in rao.dims:  # as it is written to netCDF
        rao = rao.sel(complex="re", drop=True) + 1j * rao.sel(complex="im", drop=True)
    if "omega" not in rao.coords or rao.omega.ndim != 1:
        raise xpalm.ArgumentError(
            "Capytaine's RAOs need the coordinate omega, with two or more of the waves' own frequencies."
        )
    if "wave_direction" not in rao.dims or np.abs(rao.wave_direction).max() > _FULL_TURN:
        raise xpalm.ArgumentError(
            "Capytaine's RAOs need wave_direction in radians. Compute them from 0 to π, in steps of 15° or less."
        )
    speeds = np.atleast_1d(rao.coords.get("forward_speed", 0.0))
    rao = rao.swap_dims({rao.omega.dims[0]: "omega"}).reset_coords(drop=True)
    rao = rao if "forward_speed" in rao.dims else rao.expand_dims(forward_speed=speeds)
    rao = rao.rename(forward_speed="speed", wave_direction="relative_heading", radiating_dof="motion")
    rao = rao.squeeze(
        [dim for dim in rao.dims if rao.sizes[dim] == 1 and dim not in ("speed", "motion", "relative_heading")],
        drop=True,
    )
    motions = [str(name).rpartition("__")[2].lower() for name in rao.motion.values]
    if rao.ndim != 4 or len(set(motions)) < len(motions) or not set(motions) <= set(MOTIONS):
        raise xpalm.ArgumentError(_ONE_OF_EACH)
    rao = rao.assign_coords(motion=motions, relative_heading=np.rad2deg(rao.relative_heading.values))
    return rao.isel(omega=np.isfinite(rao.omega.values) & (rao.omega.values > 0))


def _as_leads(rao: xr.DataArray, depth: float) -> xr.DataArray:
    """Capytaine's time factor is exp(-i |ω_e| t). Where the ship overtakes the waves, that is exp(i ω_e t) already."""
    k = xr.DataArray(xpalm.wavenumber(rao.omega.values, depth), dims="omega")
    met = rao.omega - k * rao.speed * np.cos(np.deg2rad(rao.relative_heading))
    return rao.where(met < 0, rao.conj())


def _found(rao: xr.DataArray, beside: xr.Dataset) -> Found:
    """`beside` has the coordinates and variables that came with the RAOs."""
    found = Found(_on_our_axes(rao), _account(list(map(str, beside.variables))), "the centre of rotation")
    if "g" in beside.variables:
        unit_of_length(float(beside["g"].values.flat[0]))
    if "water_depth" in beside.variables:
        found.depth = float(beside["water_depth"].values.flat[0])
    found.rao = _as_leads(found.rao, found.depth or np.inf)

    centre = beside["rotation_center"].values.ravel() if "rotation_center" in beside.variables else np.full(3, np.nan)
    if centre.size != 3:
        raise xpalm.ArgumentError(_ONE_OF_EACH)
    if np.all(np.isfinite(centre)):
        found.origin += f", at {point_text(*centre)} in the mesh's axes"
        found.wave_at = (-float(centre[0]), -float(centre[1]))
        found.may_be_off_centre = abs(centre[1]) > ON_CENTRE
    else:
        found.account.notes.append(
            "No rotation_center comes with the RAOs, so it is taken to lie at x = y = 0. "
            "It is in the solver's dataset: put the RAOs in that, and pass it whole."
        )
    return found


def read(rao: xr.DataArray) -> Found:
    return _found(rao, rao.coords.to_dataset())


def read_netcdf(path: Path) -> Found:
    try:
        ds = xr.load_dataset(path)
    except OSError as error:
        raise xpalm.ArgumentError(f"The file is truncated or damaged ({error}). Save it again.") from error
    return read_dataset(ds)


def read_dataset(ds: xr.Dataset) -> Found:
    """The solver's dataset with the RAOs put in. Unlike the RAOs alone, it has the centre of rotation."""
    # At forward speed the added mass and the damping have a wave direction too, but they have two kinds of dof.
    found = [
        array
        for array in ds.data_vars.values()
        if {"radiating_dof", "wave_direction"} <= set(array.dims) and not {"influenced_dof", "theta"} & set(array.dims)
    ]
    if not found:
        raise xpalm.ArgumentError(
            "The dataset holds no RAOs of Capytaine. Add them, as in dataset['rao'] = capytaine.post_pro.rao(dataset), "
            "which needs the body's inertia_matrix and hydrostatic_stiffness in it."
        )
    if len(found) > 1:
        names = " and ".join(repr(array.name) for array in found)
        raise xpalm.ArgumentError(f"The dataset holds {names}, and each could be the RAOs. Pass one as a DataArray.")
    result = _found(found[0], ds.drop_vars([str(found[0].name)]))
    result.account.used.insert(0, f"{found[0].name!r} as the RAOs")
    return result
