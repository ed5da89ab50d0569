"""Narrowing the samples for long waves, whose profiles fall throughout only inside a thin cone.

A few sweeps of expectation propagation fit a Gaussian to that cone. Each site gives only part of its precision, so
that the samples stay wider than what they are to find.
"""

import numpy as np

from ..arrays import Array
from .compiling import helper
from .conditioning import CONSTANT, FIRST_NORMAL, TAU
from .factor import dot
from .lanes import WIDTH, load, splat, store
from .tilt import CREST, TROUGH, tilt

_SHARE = 0.6
_SWEEPS = 3


@helper
def _fit(sites: Array, covariance: Array, precisions: Array) -> None:
    count, columns = sites.shape
    work, linear = np.zeros((2, columns)), np.zeros(count)  # the mean, and the covariance with one site
    for _ in range(_SWEEPS):
        for site in range(CREST, count):
            for c in range(columns):
                work[1, c] = dot(covariance, c, sites, site)
            variance, mean = dot(work, 1, sites, site), dot(work, 0, sites, site)
            if not variance > 1e-200:
                continue
            alone = variance / max(1 - precisions[site] * variance, 1e-6)
            centre = alone * (mean / variance - linear[site])
            a = (centre + sites[site, CONSTANT]) / np.sqrt(alone)
            lag = 1 / (1 - min(a, 0.0))
            product = 2 - 0.425 * lag if site <= TROUGH else 1 - 0.36 * lag
            larger = (np.sqrt(a * a + 4 * product) + abs(a)) / 2
            pull = larger if a < 0 else product / larger if site <= TROUGH else 0.8 * max(1 - a / 2.6, 0.0) ** 2
            precision = _SHARE * min(pull * pull / product, 1e4) / alone
            target = centre + pull * np.sqrt(alone)
            shrink = (precision - precisions[site]) / (1 + (precision - precisions[site]) * variance)
            precisions[site], linear[site] = precision, target * (1 / alone + precision) - centre / alone
            for c in range(columns):
                work[0, c] += work[1, c] * (target - mean) / variance
                factor = shrink * work[1, c]
                for other in range(columns if shrink else 0):
                    covariance[c, other] -= factor * work[1, other]


@helper
def narrow(sites: Array, mix: Array, centre: Array, root: Array) -> float:
    """Fills `root`, a triangular square root of the samples' covariance, and `centre`. Returns log det(root)."""
    count, columns = sites.shape
    covariance, precisions = np.zeros((columns, columns)), np.zeros(count)
    for c in range(columns):
        covariance[c, c] = c != CONSTANT
    _fit(sites, covariance, precisions)

    factor, log_determinant = np.zeros((columns, columns)), 0.0
    for i in range(FIRST_NORMAL, columns + 1):  # τ last, so that the normals' own block is their marginal
        row = i if i < columns else TAU
        for c in range(FIRST_NORMAL, i):
            factor[row, c] = (covariance[row, c] - dot(factor, row, factor, c)) / factor[c, c]
        factor[row, row] = np.sqrt(max(covariance[row, row] - dot(factor, row, factor, row), 1e-12))
        log_determinant += np.log(factor[row, row]) if row != TAU else 0.0

    whitened, unused = np.zeros((count, columns)), np.empty(WIDTH)
    for site in range(count):
        for c in range(columns):
            for other in range(columns):
                whitened[site, other] += sites[site, c] * factor[c, other]
        precisions[site] = min(precisions[site] * dot(whitened, site, whitened, site), 0.999)
        whitened[site, CONSTANT] = sites[site, CONSTANT]
    tilt(whitened, precisions, mix, centre, unused)
    for c in range(columns):
        for other in range(columns):
            root[c, other] = factor[c, other]
    apply_root(root, centre)
    return log_determinant


@helper
def apply_root(root: Array, z: Array) -> None:
    for c in range(z.shape[0] - 1, FIRST_NORMAL - 1, -1):
        value = splat(0.0)
        for other in range(FIRST_NORMAL, c + 1):
            value = value + load(z, other) * root[c, other]
        store(z, c, value)
