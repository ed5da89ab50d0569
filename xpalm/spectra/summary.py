"""A few words on some sea states, for the title of a figure."""

from typing import Any

import numpy as np
import xarray as xr

from .form import DIRECTION_UNKNOWN
from .standard import grid_of, unscreened, with_screening

SUMMARY_ATTRS = ("sea", "waves_from")


def summary(spectra: Any) -> dict[str, Any]:
    """`sea` in words, and `waves_from` in degrees if that is known. The highest sea state stands for all."""
    efth = with_screening(unscreened(spectra)).efth
    grid, directional = grid_of(efth), "dir" in efth.dims
    variance = efth.variable * xr.Variable("freq", grid.band_widths)
    by_direction = variance.sum("freq", skipna=False) * (xr.Variable("dir", grid.sector_widths) if directional else 1)
    values = np.nan_to_num(by_direction.values).reshape(-1, grid.travel.size)
    highest = values[values.sum(axis=1).argmax()]
    found: dict[str, Any] = {"sea": f"Hs {'up to ' * (len(values) > 1)}{4 * np.sqrt(highest.sum()):.1f} m"}
    if directional and DIRECTION_UNKNOWN not in efth.attrs and highest.any():
        found["waves_from"] = float(np.angle(-highest @ np.exp(1j * grid.travel), deg=True) % 360)
    return found


def without_summary(result: xr.Dataset) -> xr.Dataset:
    """For a selection from it, since the summary is of all the sea states."""
    kept = {name: value for name, value in result.attrs.items() if name not in SUMMARY_ATTRS}
    return result.drop_attrs(deep=False).assign_attrs(kept)
