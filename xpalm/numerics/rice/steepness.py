"""The distribution of the steepness H / L.

One integration over all waves gives it at every point at once. A point that this leaves too uncertain, as it does those
far in the tail, gets an integration of its own over the waves that are steeper.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.sea import Sea
from .adaptive_quadrature import Integrals, integrate
from .cases import Cases
from .channels import FIRST_DENSITY, MASS, Channels
from .probabilities import REGION_TOLERANCE, all_waves, ratio, steeper_than

_COMMON = 1e-3  # the samples of all waves hold too few that are rarer than this to know their own error. Empirical
_QUADRATURE_MARGIN = 2.0  # on the estimate of a tail's quadrature error, which no panel was halved for. Empirical


class _Distribution(NamedTuple):
    """Each as (case, speed, point)."""

    sf: Array  # the probability of a steeper wave
    sf_error: Array
    pdf: Array
    pdf_error: Array
    converged: Array


def _from_all_waves(whole: Integrals, channels: Channels) -> _Distribution:
    """Normalised by the computed mass, so that the errors that all waves have in common cancel."""
    mass = whole.value[..., MASS, None]
    mass_variance = whole.variance[..., MASS, None]
    sf = ratio(whole.value[..., channels.tails], mass)

    # sf = A / (A + B), for the masses A above the point and B below it. They err about independently.
    above = whole.variance[..., channels.tails]
    below = np.minimum(np.abs(mass_variance - above), mass_variance)
    return _Distribution(
        sf=sf,
        sf_error=ratio(np.sqrt((1 - sf) ** 2 * above + sf**2 * below), mass),
        pdf=ratio(whole.value[..., channels.densities], mass),
        pdf_error=ratio(np.sqrt(whole.variance[..., channels.densities]), mass),
        converged=np.repeat(whole.converged[..., None], channels.heights, axis=2),
    )


def _integrate_again(cases: Cases, points: Array, again: Array, distribution: _Distribution) -> None:
    """Replaces the (case, speed, point) of `again` in the `distribution`. Each case and point becomes a case."""
    case, point = np.nonzero(again.any(axis=1))
    if not case.size:
        return
    integrator = replace(cases.integrator, sea=cases.integrator.sea[case], speeds=cases.integrator.speeds[case])
    wanted = again[case, :, point]
    steepness = points[case, point]
    tolerance = integrator.rtol * REGION_TOLERANCE
    found = integrate(integrator, steeper_than(steepness), tolerance, wanted=wanted, steepness=steepness[:, None])

    error = np.sqrt(found.variance)
    own = _Distribution(
        sf=found.value[..., MASS],
        sf_error=error[..., MASS],
        pdf=found.value[..., FIRST_DENSITY],
        pdf_error=error[..., FIRST_DENSITY],
        converged=found.converged,
    )
    for field, new in zip(distribution, own, strict=True):
        field[case, :, point] = np.where(wanted, new, field[case, :, point])


def _falling(sf: Array, points: Array) -> Array:
    """Held within 0 and 1, and never rising with the steepness. Separate integrations could, within their errors."""
    order = np.broadcast_to(np.argsort(points, axis=1)[:, None], sf.shape)
    in_order = np.take_along_axis(np.clip(sf, 0, 1), order, axis=2)
    result = np.empty(sf.shape)
    np.put_along_axis(result, order, np.minimum.accumulate(in_order, axis=2), axis=2)
    return result


def steepness_distribution(sea: Sea, speed: Array | None, steepness: Array, rtol: float, seed: int) -> dict[str, Array]:
    """For arguments that broadcast against the sea. `speed=None` counts the waves in space."""
    cases = Cases(sea, speed, points=[steepness], rtol=rtol, seed=seed)
    (given,) = cases.points  # (case, point)
    points = np.nan_to_num(given)
    channels = Channels(points.shape[1], with_tails=True)

    whole = all_waves(cases, points)
    found = _from_all_waves(whole, channels)

    quadrature_error = _QUADRATURE_MARGIN * whole.quadrature_error[..., channels.tails] * (1 - found.sf)
    is_accurate = np.hypot(found.sf_error, quadrature_error) < rtol * REGION_TOLERANCE * found.sf
    is_good = (found.sf > _COMMON) & is_accurate
    _integrate_again(cases, points, cases.wanted[..., None] & ~is_good, found)

    def on_points(values: Array) -> Array:
        return cases.restored(np.where(np.isfinite(given)[:, None], values, np.nan))

    sf = _falling(found.sf, points)
    return {
        "cdf": on_points(1 - sf),
        "sf": on_points(sf),
        "pdf": on_points(np.maximum(found.pdf, 0)),
        "sf_error": on_points(found.sf_error),
        "pdf_error": on_points(found.pdf_error),
        "converged": cases.restored(found.converged.min(axis=2)),
    }
