"""Capytaine's RAOs, from `capytaine.post_pro.rao`. Directions are in radians, and its phase is a lag."""

import numpy as np
import xarray as xr

import xpalm

from ..convention import MOTIONS


def read(rao: xr.DataArray) -> xr.DataArray:
    if "complex" in rao.dims:  # as it is written to netCDF
        rao = rao.sel(complex="re", drop=True) + 1j * rao.sel(complex="im", drop=True)
    if "omega" not in rao.coords or rao.omega.ndim != 1:
        raise xpalm.ArgumentError("Capytaine's RAOs need the coordinate omega, with two or more frequencies.")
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
        raise xpalm.ArgumentError("Select one rigid body, one depth and one density of these RAOs.")
    rao = rao.assign_coords(motion=motions, relative_heading=np.rad2deg(rao.relative_heading.values))
    return rao.isel(omega=np.isfinite(rao.omega.values) & (rao.omega.values > 0)).conj()
