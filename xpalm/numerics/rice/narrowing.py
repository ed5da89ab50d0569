"""The samples' covariance. Long waves, and waves that overtake a faster ship, lie in a thin cone of the normals.

A few sweeps of expectation propagation fit a Gaussian to that cone. Each site gives only part of its precision, so
that the samples stay wider than what they are to find.
"""

import math

from ...theory.arrays import Array
from ..compiled.compiling import helper, inlined, keep_small
from ..compiled.lanes import load, maximum, minimum, store
from ..compiled.rows import add_scaled
from ..truncated_normal import NO_PULL, pull
from .conditioning import FIRST_NORMAL, TAU
from .records import Sites
from .sites import GUIDE, NEVER_BINDING, TROUGH

_SHARE = 0.7  # this and the sweeps change the variance only, and were set by timing
_SWEEPS = 3
_SETTLED = 0.06  # a smaller change in a site's variance is not worth updating the others for
MEAN, LINEAR, _COLUMN = range(3)


@helper
def fit_precisions(sites: Sites, guided: bool) -> None:
    """Fills the sites' precisions, and their `covariance` once those act. The guide takes none unless `guided`."""
    keep_small()
    count, covariance, fit = sites.offsets.size, sites.covariance, sites.fit
    for site in range(count):
        sites.precisions[site] = fit[MEAN, site] = fit[LINEAR, site] = 0.0
        for other in range(count):
            covariance[site, other] = sites.gram[site, other]
    for _ in range(_SWEEPS):
        for site in range(GUIDE, count):
            variance, mean, before = covariance[site, site], fit[MEAN, site], sites.precisions[site]
            if not variance > 1e-12 or (site > TROUGH and sites.offsets[site] == NEVER_BINDING):
                continue
            alone = variance / maximum(1 - before * variance, 1e-6)  # without this site's own effect
            centre, deviation = alone * (mean / variance - fit[LINEAR, site]), math.sqrt(alone)
            a = (centre + sites.offsets[site]) / deviation
            if a > NO_PULL and site > TROUGH and before == 0 and fit[LINEAR, site] == 0:
                continue
            shift, product = pull(a, site <= TROUGH)
            precision = minimum(_SHARE * shift * shift / (product * alone), 1e5) if guided or site != GUIDE else 0.0
            if abs(precision - before) * variance < _SETTLED:
                precision = before
            target = centre + shift * deviation
            sites.precisions[site], fit[LINEAR, site] = precision, target * (1 / alone + precision) - centre / alone
            add_scaled(fit, MEAN, (target - mean) / variance, covariance, site)
            if precision == before:
                continue
            shrink = (precision - before) / (1 + (precision - before) * variance)
            for other in range(count):
                fit[_COLUMN, other] = covariance[site, other]
            for other in range(count):
                add_scaled(covariance, other, -shrink * fit[_COLUMN, other], fit, _COLUMN)


@helper
def factorise(sites: Sites, precision: Array, root: Array) -> float:
    """Fills `root` for `narrow`, and returns the log of the factor by which it shrinks volumes.

    τ is integrated exactly, so it is eliminated first. What is left is the precision of the normals' own marginal.
    """
    keep_small()
    columns = root.shape[0]
    for c in range(columns):
        for other in range(precision.shape[1]):
            precision[c, other] = c == other
    for site in range(GUIDE, sites.offsets.size):
        for c in range(columns if sites.precisions[site] > 1e-3 else 0):
            add_scaled(precision, c, sites.precisions[site] * sites.directions[site, c], sites.directions, site)
    volume = 0.0
    for step in range(columns, FIRST_NORMAL - 1, -1):
        pivot = TAU if step == columns else step
        inverse = 1 / precision[pivot, pivot]
        for c in range(FIRST_NORMAL, step):
            root[pivot, c] = -precision[pivot, c] * inverse
            add_scaled(precision, c, -precision[pivot, c] * inverse, precision, pivot)
        if pivot != TAU:
            root[pivot, pivot] = math.sqrt(inverse)
            volume += 0.5 * math.log(inverse)
    return volume


@inlined
def narrow(root: Array, z: Array) -> None:
    """Gives standard normals the fitted covariance: each is drawn given those before it."""
    for c in range(FIRST_NORMAL, z.shape[0]):
        value = load(z, c) * root[c, c]
        for other in range(FIRST_NORMAL, c):
            value = value + load(z, other) * root[c, other]
        store(z, c, value)
