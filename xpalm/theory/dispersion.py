"""The linear dispersion relation ω² = g κ tanh(κ h)."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array

GRAVITY = 9.80665
_DEEP = 40.0  # tanh(κh) is 1 to the last bit from here


def wavenumber(omega: ArrayLike, depth: ArrayLike = np.inf) -> Array:
    """The wavenumber (rad/m) of the angular frequency `omega` (rad/s) at `depth` (m, inf for deep water)."""
    deep_water = np.square(np.asarray(omega, float)) / GRAVITY
    with np.errstate(invalid="ignore"):
        target = np.clip(np.where(deep_water == 0, 0.0, deep_water * depth), 1e-300, _DEEP)
        if np.all(target == _DEEP):
            return deep_water + np.zeros_like(target)
        relative_depth = target / np.sqrt(np.tanh(target))  # within 5 %, so four Newton steps reach round-off
        for _ in range(4):
            tanh = np.tanh(relative_depth)
            relative_depth = relative_depth - (relative_depth * tanh - target) / (tanh + relative_depth * (1 - tanh**2))
        return deep_water / np.tanh(relative_depth)


def angular_frequency(kappa: ArrayLike, depth: ArrayLike = np.inf) -> Array:
    """The angular frequency (rad/s) of the wavenumber `kappa` (rad/m) at `depth` (m, inf for deep water)."""
    kappa = np.asarray(kappa, float)
    with np.errstate(invalid="ignore"):
        return np.where(kappa == 0, 0.0, np.sqrt(GRAVITY * kappa * np.tanh(kappa * depth)))
