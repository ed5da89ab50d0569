"""The dispersion relation for users, who may give its arguments with units."""

from typing import Any

import numpy as np
import xarray as xr

from ..errors import UnitsError
from ..quantities import Physical, as_array, given_units, warn_if_per_second
from ..theory import dispersion
from ..theory.arrays import Array
from ..units import FREQUENCY_KINDS, is_quantity, parse, split_quantity


def _plain(value: Physical, name: str, units: str) -> Any:
    if is_quantity(value):  # of any shape
        magnitude, own = split_quantity(value)
        value = xr.DataArray(magnitude, attrs={"units": own})
    return as_array(value, name, units).values


def _units(value: Physical, name: str) -> str | None:
    if is_quantity(value):
        return split_quantity(value)[1]
    first = value[0] if isinstance(value, list | tuple) and value else value
    return given_units(first, name) if isinstance(first, str | xr.DataArray) or is_quantity(first) else None


def _depth(depth: Physical) -> Any:
    return _plain(depth, "depth", "m") if _units(depth, "depth") else depth


def wavenumber(omega: Physical, depth: Physical = np.inf) -> Array:
    """The wavenumber κ of linear waves, from ω² = g κ tanh(κh).

    Parameters
    ----------
    omega
        In rad/s if it is a bare number. With units it may also be a frequency or a period.
    depth
        In m if it is a bare number; inf is deep water.

    Returns
    -------
    numpy.ndarray
        In rad/m.

    Examples
    --------
    >>> round(float(xpalm.wavenumber("0.1 Hz")), 4)
    0.0403
    """
    if units := _units(omega, "omega"):
        warn_if_per_second(omega, "omega")
        kind = FREQUENCY_KINDS.get(parse(units).kind)
        if kind is None:
            raise UnitsError(f"omega cannot be in {units!r}. Give an angular frequency, a frequency or a period.")
        omega = _plain(omega, "omega", kind)
        omega = omega if kind == "rad/s" else 2 * np.pi * (omega if kind == "Hz" else 1 / omega)
    return dispersion.wavenumber(omega, _depth(depth))


def angular_frequency(kappa: Physical, depth: Physical = np.inf) -> Array:
    """The angular frequency ω of linear waves, from ω² = g κ tanh(κh).

    Parameters
    ----------
    kappa
        The wavenumber, in rad/m if it is a bare number. 1/m is taken as rad/m.
    depth
        In m if it is a bare number; inf is deep water.

    Returns
    -------
    numpy.ndarray
        In rad/s.

    Examples
    --------
    >>> round(float(xpalm.angular_frequency(0.1, depth="10 m")), 3)
    0.864
    """
    if units := _units(kappa, "kappa"):
        kappa = _plain(kappa, "kappa", "rad/m" if parse(units).angle else "1/m")
    return dispersion.angular_frequency(kappa, _depth(depth))
