"""Higher crests and flatter troughs: the surface as a monotone function of a Gaussian one, and the skewness for it."""

import warnings
from functools import lru_cache

import numpy as np

from ..errors import PalmWarning
from .arrays import Array
from .cells import Cells
from .dispersion import GRAVITY, wavenumber
from .sea import Sea

LEAST_SLOPE = 0.2  # of the function; beyond the point where it is this flat, it goes on straight
MOST_SKEWNESS = 0.6  # seas that give more are breaking
_MOST_URSELL = 1.0  # Hs / (κ² h³) of the mean wave; from about here the second order is as large as the first
_BANDS_IN_AN_OCTAVE, _SECTORS = 10, 72
_DEPTHS_IN_AN_OCTAVE = 100  # the kernel is kept for depths this close
_NEGLIGIBLE = 1e-5  # of the variance, at either end of the spectrum


def transformed(u: Array, skewness: float | Array) -> Array:
    """η / σ = (u + c (u² − 1)) / √(1 + 2c²) with c = skewness / 6, for a standard normal u."""
    c = skewness / 6
    with np.errstate(divide="ignore", invalid="ignore"):
        bent = np.where(1 + 2 * c * u > LEAST_SLOPE, u, np.divide(LEAST_SLOPE - 1, 2 * c))
    return (bent + c * (bent * bent - 1) + LEAST_SLOPE * (u - bent)) / np.sqrt(1 + 2 * c * c)


def gaussian_depth(depth: float | Array, skewness: float | Array) -> Array:
    """The u ≥ 0 for which `transformed` takes −u to a trough of this depth. Both are in standard deviations.

    With c = skewness / 6, that is the root of u − c u² = depth √(1 + 2c²) − c, as far as the slope 1 − 2cu is above
    `LEAST_SLOPE`. From there on the transform is straight.
    """
    c = np.asarray(skewness, float) / 6
    lifted = np.maximum(depth * np.sqrt(1 + 2 * c * c) - c, 0)
    with np.errstate(divide="ignore"):
        straight_from = np.where(c > 0, (1 - LEAST_SLOPE**2) / (4 * c), np.inf)

    curved = np.minimum(lifted, straight_from)
    return 2 * curved / (1 + np.sqrt(1 - 4 * c * curved)) + (lifted - curved) / LEAST_SLOPE


def gaussian_level(level: float, skewness: float) -> float:
    """The u ≥ 0 that `transformed` takes to this level. A crest is a trough of the sea upside down."""
    return float(gaussian_depth(level, -skewness))


def interaction(omega1: Array, omega2: Array, angle: Array, depth: float) -> Array:
    """K⁺ + K⁻ of Sharma and Dean (1981), for two waves at this angle. In deep water and in line it is min(κ1, κ2) / 2.

    Each pair adds a1 a2 K± cos(ψ1 ± ψ2) to the surface. Forristall (2000) gives the same kernels times four.
    """
    k1, k2 = wavenumber(omega1, depth), wavenumber(omega2, depth)
    r1, r2 = omega1 / np.sqrt(GRAVITY), omega2 / np.sqrt(GRAVITY)
    total = np.zeros(())
    for sign in (1, -1):
        k = np.sqrt(np.maximum(k1**2 + k2**2 + 2 * sign * k1 * k2 * np.cos(angle), 1e-300))
        r, cross = r1 + sign * r2, k1 * k2 * np.cos(angle) - sign * (r1 * r2) ** 2
        forcing = r * (r1 * (k2**2 - r2**4) * sign + r2 * (k1**2 - r1**4)) + 2 * r**2 * cross
        total = total + (forcing / (r**2 - k * np.tanh(k * depth)) - cross) / (r1 * r2) + r1**2 + r2**2
    return total / 4


@lru_cache(maxsize=32)
def _kernel_harmonics(first: int, count: int, depth: float) -> Array:
    """Over (harmonic of the angle, band, band), each as often as it occurs in a Fourier series."""
    omega = 2.0 ** ((first + np.arange(count)) / _BANDS_IN_AN_OCTAVE)
    # Two waves of one band lie a third of it apart on average. That keeps off the 0/0 that is the mean level.
    other = omega * 2.0 ** (np.eye(count) / (3 * _BANDS_IN_AN_OCTAVE))
    half = interaction(omega[:, None], other, 2 * np.pi / _SECTORS * np.arange(_SECTORS // 2 + 1)[:, None, None], depth)
    harmonics = np.fft.hfft(half, axis=0)[: _SECTORS // 2 + 1] / _SECTORS
    harmonics[1:-1] *= 2
    return harmonics


def _shared(place: Array, count: int) -> Array:
    """A matrix that shares each place between the two whole numbers beside it, round a circle of `count`."""
    below, shares, columns = np.floor(place).astype(int), np.zeros((count, place.size)), np.arange(place.size)
    shares[below % count, columns] = below + 1 - place
    shares[(below + 1) % count, columns] = place - below
    return shares


def second_order_skewness(cells: Cells, depth: float) -> float:
    """6 ∬ (K⁺ + K⁻) S S / m0^1.5. The kernel is smooth, so the spectrum is moved to a coarse grid."""
    below = np.cumsum(cells.variance.sum(axis=1))
    kept = slice(*np.searchsorted(below, [_NEGLIGIBLE * below[-1], (1 - _NEGLIGIBLE) * below[-1]]) + np.array([0, 1]))
    place = np.log2(cells.omega[kept]) * _BANDS_IN_AN_OCTAVE
    first = int(place[0] // 5 * 5)  # in steps, so that many records share one kernel
    count = int((place[-1] - first) // 5 * 5 + 6)
    turn = (cells.travel - cells.travel[np.argmax(cells.variance.sum(axis=0))]) * _SECTORS / (2 * np.pi)
    coarse = np.fft.rfft(_shared(place - first, count) @ cells.variance[kept] @ _shared(turn, _SECTORS).T).T
    rounded = 2 ** (np.round(np.log2(depth) * _DEPTHS_IN_AN_OCTAVE) / _DEPTHS_IN_AN_OCTAVE)
    kernel, parts = _kernel_harmonics(first, count, float(rounded)), np.stack([coarse.real, coarse.imag], axis=-1)
    return float(6 * np.sum(parts * (kernel @ parts)) / below[-1] ** 1.5)


def limited_skewness(cells: Cells, depth: float) -> float:
    """The second-order skewness, as far as that theory holds."""
    by_band, skewness = cells.variance.sum(axis=1), second_order_skewness(cells, depth)
    ursell = 4 * np.sqrt(by_band.sum()) / (wavenumber(by_band @ cells.omega / by_band.sum(), depth) ** 2 * depth**3)
    if skewness > MOST_SKEWNESS or ursell > _MOST_URSELL:
        warnings.warn(
            "A sea state is too shallow or too steep for second-order theory, so its skewness is limited to between 0 "
            f"and {MOST_SKEWNESS}, and its crests are uncertain. Pass a measured skewness if you have one.",
            PalmWarning,
            stacklevel=2,
        )
    return float(np.clip(skewness, 0, MOST_SKEWNESS))


def skewness_of(sea: Sea, wanted: Array | bool = True) -> Array:
    """Of each record: 0 in a calm or where nothing of it is `wanted`, and NaN if it is unusable."""
    result = np.array(np.broadcast_to(0 * sea.lambda00, sea._record_shape))
    for at, cells, depth in sea._records(np.asarray(wanted)):
        result[at] = limited_skewness(cells, depth)
    return result
