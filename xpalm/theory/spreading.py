"""A buoy's directional spreading from its four Fourier coefficients.

The spreading of greatest entropy with these coefficients is exp(λ · (cos θ, sin θ, cos 2θ, sin 2θ)), normalised. It is
solved for on the very directions that are returned, so their sums give the coefficients back.
"""

import warnings

import numpy as np

from ..errors import PalmWarning
from .arrays import Array

DIRECTIONS = np.arange(0.0, 360.0, 5.0)
_ANGLES = np.deg2rad(DIRECTIONS)
_HARMONICS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES), np.cos(2 * _ANGLES), np.sin(2 * _ANGLES)], axis=1)
_PRODUCTS = (_HARMONICS[:, :, None] * _HARMONICS[:, None, :]).reshape(-1, 16)
_RIDGE = 1e-7  # keeps λ finite where 5° steps cannot be as narrow as the coefficients ask
MOST_UNKNOWN = 0.05  # of a record's variance, in bands without coefficients
_BANDS_AT_A_TIME = 4096


def _realisable(first: Array, second: Array) -> Array:
    """The nearest coefficients, keeping the first, that some spreading has. Rounding can push a buoy's outside."""
    first = first * np.minimum(1, 0.999 / np.maximum(np.abs(first), 1e-9))
    offset, room = second - first**2, 0.999 * (1 - np.abs(first) ** 2)
    second = first**2 + offset * np.minimum(1, room / np.maximum(np.abs(offset), 1e-9))
    return np.stack([first.real, first.imag, second.real, second.imag], axis=1)


def _evaluate(multipliers: Array, target: Array) -> tuple[Array, Array]:
    exponent = multipliers @ _HARMONICS.T
    highest = exponent.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(exponent - highest, -60))
    total = weights.sum(axis=1, keepdims=True)
    dual = (np.log(total) + highest)[:, 0] + (multipliers * (_RIDGE / 2 * multipliers - target)).sum(axis=1)
    return weights / total, dual


def _maximum_entropy(target: Array) -> Array:
    """Newton's method on the convex dual, with steps halved until they descend."""
    result, active = np.empty((target.shape[0], DIRECTIONS.size)), np.arange(target.shape[0])
    multipliers = np.zeros(target.shape)
    shares, dual = _evaluate(multipliers, target)
    for _ in range(100):
        mean = shares @ _HARMONICS
        gradient = mean - target + _RIDGE * multipliers
        result[active] = shares
        going = np.abs(gradient).max(axis=1) > 1e-7
        if not going.any():
            break
        active, target, multipliers, shares, dual, mean = (
            array[going] for array in (active, target, multipliers, shares, dual, mean)
        )
        hessian = (shares @ _PRODUCTS).reshape(-1, 4, 4) - mean[:, :, None] * mean[:, None, :] + _RIDGE * np.eye(4)
        step = -np.linalg.solve(hessian, gradient[going, :, None])[..., 0]
        trying = np.arange(active.size)
        for _ in range(30):
            trial_shares, trial_dual = _evaluate(multipliers[trying] + step[trying], target[trying])
            better = trial_dual <= dual[trying] + 1e-12
            done, trying = trying[better], trying[~better]
            multipliers[done] += step[done]
            shares[done], dual[done] = trial_shares[better], trial_dual[better]
            if not trying.size:
                break
            step[trying] /= 2
    return result


def directional_density(density: Array, first: Array, second: Array, band_widths: Array) -> Array:
    """Per degree over `DIRECTIONS`, from a density over frequency and the coefficients a1 + i b1 and a2 + i b2.

    Bands without coefficients are spread evenly, which keeps Hs. Where that matters, there is a warning.
    """
    density, first, second = np.broadcast_arrays(density.astype(float), first, second)
    known = (np.abs(first) < 1.1) & (np.abs(second) < 1.1)
    variance = density * band_widths
    if np.any((variance * ~known).sum(axis=-1) > MOST_UNKNOWN * variance.sum(axis=-1)):
        warnings.warn(
            "Some buoy records have energy but no directions. They are spread evenly over all directions, so their Hs "
            "is right and what depends on the heading is not. `xpalm info` counts them.",
            PalmWarning,
            stacklevel=2,
        )
    shares = np.full((density.size, DIRECTIONS.size), 1 / DIRECTIONS.size)
    bands = np.flatnonzero(known & (density > 0))
    target = _realisable(first.ravel()[bands].astype(complex), second.ravel()[bands].astype(complex))
    for start in range(0, bands.size, _BANDS_AT_A_TIME):
        part = slice(start, start + _BANDS_AT_A_TIME)
        shares[bands[part]] = _maximum_entropy(target[part])
    return shares.reshape(*density.shape, DIRECTIONS.size) * (density * DIRECTIONS.size / 360)[..., None]
