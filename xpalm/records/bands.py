"""Limiting a surface to a band of frequencies, and interpolating it within that band.

Both use the cosine transform. Unlike Fourier's, it sees no jump between the two ends of a stretch. The arrays have time
last, the band is in Hz, and `seconds` lie between two samples.
"""

import numpy as np

from ..theory.arrays import Array

_POINTS_IN_A_PERIOD = 8  # of the band's top; a parabola through such points finds a crest to 1 % of that component


def _cosines(level: Array, band: tuple[float, float], seconds: float) -> Array:
    """Of the level, mirrored on to a length that transforms quickly."""
    from scipy.fft import dct, next_fast_len

    size = next_fast_len(level.shape[-1], real=True)
    mirrored = np.concatenate([level, level[..., ::-1][..., : size - level.shape[-1]]], axis=-1)
    cosines = dct(mirrored, norm="ortho", overwrite_x=True)
    lowest, highest = (frequency * 2 * size * seconds for frequency in band)
    cosines[..., : int(np.ceil(lowest))] = 0
    cosines[..., int(highest) + 1 :] = 0
    return cosines


def within_band(level: Array, band: tuple[float, float], seconds: float) -> Array:
    from scipy.fft import idct

    return idct(_cosines(level, band, seconds), norm="ortho", overwrite_x=True)[..., : level.shape[-1]]


def interpolated(level: Array, band: tuple[float, float], seconds: float) -> tuple[Array, int]:
    """In single precision, and the number of its points for each sample. Coarse samples would clip the crests.

    With f of them, point p lies at the sample (p + 1/2) / f − 1/2.
    """
    from scipy.fft import idct

    finer = int(np.ceil(_POINTS_IN_A_PERIOD * band[1] * seconds - 1e-6))
    cosines = _cosines(level.astype(np.float32), band, seconds) * np.float32(np.sqrt(finer))
    return idct(cosines, n=finer * cosines.shape[-1], norm="ortho")[..., : finer * level.shape[-1]], finer
