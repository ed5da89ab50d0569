"""A synthetic record of the surface at a moving gauge, by FFT. It shares only the spectrum's cells with the sampler."""

import numpy as np

from .arrays import Array
from .cells import Cells
from .crests import transformed

_MEMORY = 40  # periods of the longest waves, by which the FFT's own period is longer than the record


def _variance_below(cells: Cells, heading: float, speed: float) -> tuple[Array, Array]:
    """A broken line over the signed frequency ω − k v, with each cell spread evenly over what it covers."""
    centre, width, variance = cells.met(heading, speed)
    width = np.maximum(width, 1e-6 * np.abs(centre).max())
    corners, steps = (
        np.concatenate([centre - width / 2, centre + width / 2]),
        np.concatenate([variance / width, -variance / width]),
    )
    order = np.argsort(corners)
    return corners[order], np.append(
        0, np.cumsum(np.maximum(np.cumsum(steps[order])[:-1], 0) * np.diff(corners[order]))
    )


def synthetic_record(
    cells: Cells, heading: float, speed: float, skewness: float, step: float, samples: int, seed: int
) -> Array:
    """Waves that are too fast for the `step` fold back, as they do when a real gauge is sampled."""
    from scipy.fft import irfft, next_fast_len

    corners, below = _variance_below(cells, heading, speed)
    size = 2 * next_fast_len(int(samples + min(_MEMORY * 2 * np.pi / cells.omega[0] / step, 2**22)) // 2 + 1)
    sampling, variance = 2 * np.pi / step, np.zeros(size)
    edges = (np.arange(size + 1) - 0.5) * sampling / size
    for fold in range(int(np.floor((corners[0] - edges[0]) / sampling)), int(corners[-1] // sampling) + 2):
        variance += np.diff(np.interp(edges + fold * sampling, corners, below))
    half = (variance + np.roll(variance[::-1], 1))[: size // 2 + 1]
    half[[0, -1]] *= 2  # these have no sine, and stand for themselves only
    normals = np.random.default_rng(seed).standard_normal((half.size, 2)).view(complex)[:, 0]
    sigma = np.sqrt(below[-1])
    return sigma * transformed(
        irfft(normals * np.sqrt(np.maximum(half, 0)) / 2, size, norm="forward")[:samples] / sigma, skewness
    )
