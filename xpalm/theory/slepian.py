"""Lemmas 5.1 to 5.3: a Gaussian variable Y, seen at the crossings of a Gaussian process Z.

At a crossing of the level u, Y = mean + rayleigh · R + normal · U, where U is standard normal and R is a standard
Rayleigh variable independent of it.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx

from ..errors import ArgumentError
from .arrays import Array
from .normal import excess, normal_sf

_NEARLY_RAYLEIGH = 1e-3


def normal_rayleigh_sf(x: ArrayLike, a: ArrayLike, b: ArrayLike) -> Array:
    """Lemma 5.3: P(aU + bR > x), with full relative accuracy in the tails.

    Parameters
    ----------
    x, a, b
        In any one unit. U is standard normal, R is standard Rayleigh, and `b` may have either sign.

    Returns
    -------
    numpy.ndarray

    Examples
    --------
    >>> round(float(xpalm.normal_rayleigh_sf(2, 0, 1)), 3)
    0.135
    """
    x, a, b = np.asarray(x, float), np.abs(np.asarray(a, float)), np.asarray(b, float)
    with np.errstate(all="ignore"):
        sigma = np.hypot(a, b)
        share, shortfall = np.abs(b) / sigma, a * a / (sigma * (sigma + np.abs(b)))  # they add up to 1
        y = np.where(x == 0, np.where(a > 0, 0.0, np.inf), x / a)
        decay = -0.5 * (x / sigma) ** 2
        skew = np.where(b == 0, 0.0, y * b / sigma)
        result = np.asarray(normal_sf(y) + np.exp(decay) * (b / sigma) * normal_sf(-skew))
        below = (b < 0) & (x < 0)
        if below.any():
            rest = normal_sf(-skew) * (shortfall - share * np.expm1(decay))
            result = np.where(below, normal_sf(skew) - normal_sf(-y) + rest, result)
        against = np.broadcast_to((b < 0) & (x >= 0), result.shape)
        if against.any():
            picked = (np.broadcast_to(v, result.shape)[against] for v in (y / np.sqrt(2), share, shortfall))
            result[against] = _opposed_tail(*picked)
        return np.where(sigma == 0, np.heaviside(-x, 0), result)


def _opposed_tail(t: Array, share: Array, shortfall: Array) -> Array:
    """½ exp(−t²) [erfcx(t) − share · erfcx(share · t)]; where that cancels, as the integral of its derivative."""
    t = np.minimum(t, 30)  # the result has underflowed by then
    bracket = erfcx(t) - share * erfcx(share * t)
    close = shortfall < _NEARLY_RAYLEIGH
    nodes = t[close] * (1 - shortfall[close] * (0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(3)))
    derivative = (1 + 2 * nodes**2) * erfcx(nodes) - 2 * nodes / np.sqrt(np.pi)
    bracket[close] = shortfall[close] * derivative.mean(axis=0)
    return 0.5 * np.exp(-t * t) * bracket


def normal_rayleigh_pdf(x: ArrayLike, a: ArrayLike, b: ArrayLike) -> Array:
    """The density of aU + bR at x: the derivative of Lemma 5.3.

    Parameters
    ----------
    x, a, b
        In any one unit. U is standard normal, R is standard Rayleigh, and `b` may have either sign.

    Returns
    -------
    numpy.ndarray

    Examples
    --------
    >>> round(float(xpalm.normal_rayleigh_pdf(0, 1, 0)), 3)
    0.399
    """
    x, a, b = np.asarray(x, float), np.abs(np.asarray(a, float)), np.asarray(b, float)
    with np.errstate(all="ignore"):
        sigma = np.hypot(a, b)
        spread, shift = a / sigma, x * b / sigma**2
        positive_part = np.where(spread == 0, np.maximum(shift, 0), spread * excess(-shift / spread))
        return np.where(np.isinf(x), 0 * sigma, np.exp(-0.5 * (x / sigma) ** 2) * positive_part / sigma)


@dataclass(frozen=True)
class SlepianModel:
    """The law of mean + rayleigh · R + normal · U. If `two_sided`, R takes either sign with equal chance."""

    mean: Array
    rayleigh: Array
    normal: Array
    two_sided: bool = False

    def _signs(self) -> tuple[int, ...]:
        return (1, -1) if self.two_sided else (1,)

    def sf(self, y: ArrayLike) -> Array:
        """P(Y > y).

        Parameters
        ----------
        y
            In the units of Y.

        Returns
        -------
        numpy.ndarray

        Examples
        --------
        >>> round(float(xpalm.slepian_model(1, 1).sf(1)), 3)
        0.607
        """
        return np.mean([normal_rayleigh_sf(y - self.mean, self.normal, s * self.rayleigh) for s in self._signs()], 0)

    def cdf(self, y: ArrayLike) -> Array:
        """P(Y < y).

        Parameters
        ----------
        y
            In the units of Y.

        Returns
        -------
        numpy.ndarray

        Examples
        --------
        >>> round(float(xpalm.slepian_model(1, 1).cdf(1)), 3)
        0.393
        """
        return np.mean([normal_rayleigh_sf(self.mean - y, self.normal, -s * self.rayleigh) for s in self._signs()], 0)

    def pdf(self, y: ArrayLike) -> Array:
        """The density of Y at y.

        Parameters
        ----------
        y
            In the units of Y.

        Returns
        -------
        numpy.ndarray

        Examples
        --------
        >>> round(float(xpalm.slepian_model(1, 1).pdf(1)), 3)
        0.607
        """
        return np.mean([normal_rayleigh_pdf(y - self.mean, self.normal, s * self.rayleigh) for s in self._signs()], 0)


def slepian_model(
    sigma_y: ArrayLike,
    rho_derivative: ArrayLike,
    rho_level: ArrayLike = 0.0,
    level: ArrayLike = 0.0,
    mean_y: ArrayLike = 0.0,
    crossings: Literal["up", "down", "all"] = "up",
) -> SlepianModel:
    """Lemmas 5.1 and 5.2: the law of a Gaussian variable Y at the crossings of a Gaussian process Z.

    Parameters
    ----------
    sigma_y, mean_y
        The standard deviation and the mean of Y, in any one unit.
    rho_derivative, rho_level
        Its correlations with the derivative of Z, and with Z.
    level
        The crossed level, in standard deviations of Z from its mean.
    crossings
        "up", "down" or "all".

    Returns
    -------
    SlepianModel

    Examples
    --------
    >>> round(float(xpalm.slepian_model(1, rho_derivative=1).sf(2)), 3)
    0.135
    """
    if crossings not in ("up", "down", "all"):
        raise ArgumentError(f"crossings must be 'up', 'down' or 'all', not {crossings!r}.")
    sigma, with_derivative, with_level = (np.asarray(v, float) for v in (sigma_y, rho_derivative, rho_level))
    unexplained = (1 - with_derivative) * (1 + with_derivative) - with_level**2
    if np.any(unexplained < -1e-9) or np.any(sigma < 0):
        raise ArgumentError("No Gaussian Y has these: sigma_y must be ≥ 0, and rho_derivative² + rho_level² ≤ 1.")
    return SlepianModel(
        mean=mean_y + sigma * with_level * level,
        rayleigh=sigma * with_derivative * (-1 if crossings == "down" else 1),
        normal=sigma * np.sqrt(np.maximum(unexplained, 0)),
        two_sided=crossings == "all",
    )
