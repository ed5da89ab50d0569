"""From the legs of a voyage to one result for each passage."""

from collections.abc import Hashable, Iterable

import xarray as xr

from ..engine.pooling.long_term import long_term
from ..spectra.forecast_axes import holds_members


def members_of(legs: xr.Dataset) -> list[Hashable]:
    """The dimensions of an ensemble's members."""
    return [dim for dim in legs.dims if holds_members(legs, dim)]


def passages_of(legs: xr.Dataset, alternatives: Iterable[Hashable] = ()) -> xr.Dataset:
    """For each departure and speed, pooled over the legs, and then over any members and these further alternatives."""
    either = list(dict.fromkeys([*members_of(legs), *alternatives]))
    return long_term(legs, ["leg", *either], duration="total", alternatives=either)
