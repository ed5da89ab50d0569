"""The proposal's covariance. Long waves, and waves that overtake a faster ship, lie in a thin cone of the normals.

Expectation propagation fits a Gaussian to such a cone. It replaces each site's factor, u⁺ or 1{u > 0}, by

    exp(linear × v − precision × v² / 2),      v = u − offset.

In turn for each site, it takes that replacement out of the fit, which leaves the *cavity* distribution of v. It finds
where the true factor would move the cavity's mean, and chooses the replacement that does the same. Here the precision
is only a part of the usual one, so that the samples stay wider than what they are to find.

Nothing here can bias the result, since `sampling` weights by the exact likelihood ratio. All constants are cost only.
"""

import math
from typing import NamedTuple

from ...theory.arrays import Array
from ..compiled.compiling import allocating, helper, inlined, keep_small, step
from ..compiled.lanes import load, maximum, minimum, store
from ..compiled.rows import add_scaled
from ..compiled.scratch import doubles
from ..truncated_normal import NO_PULL, pull
from .conditioning import FIRST_NORMAL, TAU
from .sites import FIRST_CONDITION, GUIDE, Sites, is_factor
from .workspace import padded, vector

# Over all the sites; empirical. The cone of a ship that outruns the waves is thinner, and takes longer to find.
_SWEEPS = 2
_SWEEPS_IF_OUTRUNNING = 3
_PART_OF_PRECISION = 0.7  # empirical
_SETTLED = 0.06  # a smaller relative change in a site's variance is not worth updating the others for; empirical
_LEAST_PRECISION = 1e-3  # a site with less narrows the proposal by under a thousandth, and is left out

# Guards against round-off, for sites whose true variance is 1.
_MOST_PRECISION = 1e5
LEAST_VARIANCE = 1e-12
_LEAST_CAVITY_PART = 1e-6  # of a site's whole precision, that the others and the true density hold


class Fit(NamedTuple):
    """The fitted Gaussian, as the sites see it. Those of shape (1, site) are matrices only to suit `add_scaled`."""

    precisions: Array  # (site,)
    linears: Array  # (site,)
    means: Array  # (1, site): of each v
    covariance: Array  # (site, site)
    saved_row: Array  # (1, site): room for one row of the covariance
    precision_matrix: Array  # (column, column): room for `fill_root`


@allocating
def new_fit(sites: int, columns: int) -> Fit:
    """Room for so many sites and columns."""
    return Fit(
        precisions=vector(sites),
        linears=vector(sites),
        means=doubles(1, padded(sites)),
        covariance=doubles(sites, padded(sites)),
        saved_row=doubles(1, padded(sites)),
        precision_matrix=doubles(columns, padded(columns)),
    )


@step
def _add_precision(fit: Fit, site: int, added: float) -> None:
    """The Sherman-Morrison update: Σ −= Σ[site] Σ[site]ᵀ × added / (1 + added × Σ[site, site])."""
    count = fit.precisions.size
    shrink = added / (1 + added * fit.covariance[site, site])
    for other in range(count):
        fit.saved_row[0, other] = fit.covariance[site, other]
    for other in range(count):
        add_scaled(fit.covariance, other, -shrink * fit.saved_row[0, other], fit.saved_row, 0)


@step
def _update_site(sites: Sites, fit: Fit, site: int, may_narrow: bool) -> None:
    """Fits one site to its cavity. Unless it `may_narrow` the proposal, it only moves the means."""
    variance = fit.covariance[site, site]
    mean = fit.means[0, site]
    old_precision = fit.precisions[site]

    cavity_variance = variance / maximum(1 - old_precision * variance, _LEAST_CAVITY_PART)
    cavity_mean = cavity_variance * (mean / variance - fit.linears[site])
    cavity_deviation = math.sqrt(cavity_variance)
    inside = (cavity_mean + sites.offsets[site]) / cavity_deviation  # u's mean, in its deviations

    is_idle = old_precision == 0 and fit.linears[site] == 0
    if is_factor(site) or not (is_idle and inside > NO_PULL):
        shift, shift_times_mean = pull(inside, is_factor(site))
        new_mean = cavity_mean + shift * cavity_deviation

        # A barrier c log u whose gradient at u's new mean is the shift has the curvature shift / that mean there.
        precision = 0.0
        if may_narrow:
            precision = _PART_OF_PRECISION * shift * shift / (shift_times_mean * cavity_variance)
            precision = minimum(precision, _MOST_PRECISION)
        if abs(precision - old_precision) * variance < _SETTLED:
            precision = old_precision

        fit.precisions[site] = precision
        fit.linears[site] = new_mean * (1 / cavity_variance + precision) - cavity_mean / cavity_variance
        add_scaled(fit.means, 0, (new_mean - mean) / variance, fit.covariance, site)  # the others follow by regression
        if precision != old_precision:
            _add_precision(fit, site, precision - old_precision)


@helper
def fit_sites(sites: Sites, guide_outruns: bool, fit: Fit) -> None:
    """Fills the `fit`, starting from the true density. The guide narrows it only for a ship that outruns the waves."""
    keep_small()
    count = sites.offsets.size
    for site in range(count):
        fit.precisions[site] = 0.0
        fit.linears[site] = 0.0
        fit.means[0, site] = 0.0
        for other in range(count):
            fit.covariance[site, other] = sites.gram[site, other]

    for _ in range(_SWEEPS_IF_OUTRUNNING if guide_outruns else _SWEEPS):
        for site in range(FIRST_CONDITION, count):
            if sites.in_use[site] and fit.covariance[site, site] > LEAST_VARIANCE:
                _update_site(sites, fit, site, guide_outruns or site != GUIDE)


@helper
def fill_root(sites: Sites, fit: Fit, root: Array) -> float:
    """Fills `root`, as (column, column), for `narrow`. Returns log det R, where R is the linear map that it applies.

    The fit's precision matrix over (τ, x) is P = I + Σ precision × direction directionᵀ. Gaussian elimination of a
    column integrates its variable out. τ goes first, because it is not sampled. The normals follow from the last to the
    first, which leaves for each its regression on those before it, in `root[column, earlier]`, and the standard
    deviation about that, in `root[column, column]`.
    """
    keep_small()
    columns = root.shape[0]
    matrix = fit.precision_matrix
    for column in range(columns):
        for other in range(matrix.shape[1]):
            matrix[column, other] = 0.0
        matrix[column, column] = 1.0
    for site in range(FIRST_CONDITION, sites.offsets.size):
        if fit.precisions[site] > _LEAST_PRECISION:
            for column in range(columns):
                factor = fit.precisions[site] * sites.directions[site, column]
                add_scaled(matrix, column, factor, sites.directions, site)

    variance = 1 / matrix[TAU, TAU]
    for column in range(FIRST_NORMAL, columns):
        add_scaled(matrix, column, -matrix[TAU, column] * variance, matrix, TAU)

    log_determinant = 0.0
    for column in range(columns - 1, FIRST_NORMAL - 1, -1):
        variance = 1 / matrix[column, column]
        for earlier in range(FIRST_NORMAL, column):
            root[column, earlier] = -matrix[column, earlier] * variance
            add_scaled(matrix, earlier, -matrix[column, earlier] * variance, matrix, column)
        root[column, column] = math.sqrt(variance)
        log_determinant += 0.5 * math.log(variance)
    return log_determinant


@inlined
def narrow(root: Array, normals: Array) -> None:
    """Turns standard `normals` z, as (column, sample), into R z, which has the fitted covariance."""
    for column in range(FIRST_NORMAL, normals.shape[0]):
        value = load(normals, column) * root[column, column]
        for earlier in range(FIRST_NORMAL, column):
            value = value + load(normals, earlier) * root[column, earlier]
        store(normals, column, value)
