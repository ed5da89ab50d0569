"""A DataArray in the plugin's own convention: RAOs that were opened before, or that the user has built."""

from typing import Any

import numpy as np
import xarray as xr

import xpalm
from xpalm.reading import Account

from .. import named
from ..convention import AXIS_UNITS, DIMS, MOTIONS, ROTATIONS, as_omega, factor
from ..found import Found

_ACCOUNT = ("source_used", "source_ignored", "source_not_understood", "source_notes")


def _with_all_dims(rao: xr.DataArray) -> xr.DataArray:
    if "motion" not in rao.coords and named.label(rao.name or "rao") != "rao":  # one response, by its name
        rao = rao.assign_coords(motion=rao.name)
    has_motions = "motion" in rao.coords and any(named.label(name) in MOTIONS for name in np.ravel(rao.motion))
    if not set(DIMS) <= set(rao.coords) or (has_motions and "convention" not in rao.attrs):
        raise xpalm.ArgumentError(
            "These RAOs are neither open_rao's nor Capytaine's, so their convention is unknown. Give them the "
            f"coordinates {', '.join(DIMS)}, and an attribute named convention to vouch that they follow open_rao's."
        )
    if others := [str(dim) for dim in rao.dims if dim not in DIMS]:
        raise xpalm.ArgumentError(f"The RAOs have the further dimension {others[0]}. Select one of its values.")
    rao = rao.expand_dims([dim for dim in DIMS if dim not in rao.dims])
    return rao.assign_coords(motion=[named.label(name) for name in rao.motion.values])


def _in_axis_units(rao: xr.DataArray) -> xr.DataArray:
    for dim, wanted in AXIS_UNITS.items():
        if (units := rao[dim].attrs.get("units", wanted)) != wanted:
            values = rao[dim].values
            converted = as_omega(values, units) if dim == "omega" else values * factor(units, wanted, dim)
            rao = rao.assign_coords({dim: converted})
    return rao


def _units_and_scale(response: xr.DataArray, of_rao: str | None) -> tuple[str, float]:
    """`of_rao` are the units per metre of wave, if they are declared."""
    name = str(response.motion.item())
    stated = response.coords["response_units"].item() if "response_units" in response.coords else None
    stated = stated if isinstance(stated, str) and stated.strip() else None
    if of_rao:
        units, scale = named.own_units(of_rao, name)
    elif stated:
        units, scale = named.own_units(f"{stated}/m", name)
    elif name in MOTIONS:
        return "", 1.0
    else:
        raise xpalm.ArgumentError(
            f"The response {name} has no units. Pass such as response_units='{name}:kN m/m', or give the RAOs a "
            "coordinate response_units along motion."
        )
    if name in MOTIONS:
        scale *= factor(units, "rad" if name in ROTATIONS else "m", name)
    return units, scale


def read(rao: xr.DataArray, *, response_units: Any = None, wave_at: Any = None) -> Found:
    rao = _in_axis_units(_with_all_dims(rao))
    names = [str(name) for name in rao.motion.values]
    declared = named.by_response(response_units, "response_units", "kN m/m")
    is_of_one_kind = len(names) == 1 or not set(names) & set(MOTIONS)
    if is_of_one_kind and rao.attrs.get("units", "1") not in ("1", "-", "") and "response_units" not in rao.coords:
        declared = dict.fromkeys(names, rao.attrs["units"]) | declared
    each = [_units_and_scale(rao.isel(motion=place), declared.get(name)) for place, name in enumerate(names)]
    scaled = rao.drop_vars("response_units", errors="ignore") * xr.DataArray([own[1] for own in each], dims="motion")

    account = Account(*([own for own in str(rao.attrs.get(name, "")).split("; ") if own] for name in _ACCOUNT))
    return Found(
        scaled.rename(rao.name),
        account,
        origin=str(rao.attrs.get("origin", "the point whose motions are given")),
        depth=float(rao.attrs["depth"]) if "depth" in rao.attrs else None,
        wave_at=(0.0, 0.0) if wave_at is None else None,  # the convention says so, unless the user knows better
        units={name: own[0] for name, own in zip(names, each, strict=True)},
    )
