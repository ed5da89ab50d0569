"""Tails of the standard normal U, in forms that do not cancel."""

import numpy as np
from scipy.special import erfcx, ndtr

from .arrays import Array

_ASYMPTOTIC = 40.0


def normal_pdf(x: Array) -> Array:
    return np.exp(-0.5 * x * x) / np.sqrt(2 * np.pi)


def mills_ratio(x: Array) -> Array:
    """P(U > x) / φ(x), for x ≥ 0."""
    return np.sqrt(np.pi / 2) * erfcx(x / np.sqrt(2))


def scaled_excess(x: Array) -> Array:
    """E[(U − x)⁺] / φ(x), for x ≥ 0."""
    y = 1 / np.maximum(x, _ASYMPTOTIC) ** 2
    near = np.minimum(x, _ASYMPTOTIC)
    series = y * (1 - 3 * y * (1 - 5 * y * (1 - 7 * y * (1 - 9 * y))))
    return np.where(x > _ASYMPTOTIC, series, 1 - near * mills_ratio(near))


def excess(x: Array) -> Array:
    """E[(U − x)⁺]."""
    return normal_pdf(x) * scaled_excess(np.abs(x)) + np.maximum(-x, 0)


def normal_sf(x: Array) -> Array:
    return ndtr(-x)
