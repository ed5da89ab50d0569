"""The probability of a region of half-lengths and heights, and that of all waves."""

import numpy as np

from ...theory.arrays import Array
from ...theory.sea import Sea
from .adaptive_quadrature import Integrals, integrate
from .cases import Cases
from .channels import MASS
from .panel_edges import Region

# Parts of rtol.
REGION_TOLERANCE = 1 / 2  # for a probability's standard error, which leaves room for that of the quadratures
_ALL_WAVES_TOLERANCE = 1 / 2.5  # tighter, so that noise alone seldom fails the check that follows
_CHECK = 1.5  # how far the probability of all waves may be from 1


def steeper_than(steepness: Array) -> Region:
    """Waves of any length and height, for `steepness` as (case,)."""
    zeros = np.zeros(steepness.shape)
    return Region(shortest=zeros, longest=zeros + np.inf, least_height=zeros, least_steepness=steepness)


def all_waves(cases: Cases, steepness: Array | None = None) -> Integrals:
    """The integrals over all waves, with the densities and tails at `steepness`, as (case, point), if that is given.

    Their probability is known to be 1, which checks every step of the integration.
    """
    rtol = cases.integrator.rtol
    found = integrate(
        cases.integrator,
        steeper_than(np.zeros(cases.wanted.shape[0])),
        rtol * _ALL_WAVES_TOLERANCE,
        wanted=cases.wanted,
        steepness=steepness,
        with_tails=steepness is not None,
        all_waves=True,
    )
    return found._replace(converged=found.converged & (np.abs(found.value[..., MASS] - 1) < _CHECK * rtol))


def ratio(part: Array, whole: Array) -> Array:
    """NaN where nothing was found."""
    return part / np.where(whole > 0, whole, np.nan)


def region_probability(
    sea: Sea, speed: Array | None, region: Region | tuple[Array, ...], rtol: float, seed: int
) -> dict[str, Array]:
    """(7.7) or (7.12), integrated over a `region` whose fields broadcast against the sea. `speed=None` is in space."""
    cases = Cases(sea, speed, criteria=region, rtol=rtol, seed=seed)
    region = Region(*cases.criteria)
    found = integrate(cases.integrator, region, rtol * REGION_TOLERANCE, wanted=cases.wanted)

    # A region that begins beyond the work limit has no panel, and is unknown.
    probability = np.where(found.reach > 0, np.clip(found.value[..., MASS], 0, 1), np.nan)
    is_empty = (region.shortest >= region.longest)[:, None]
    return {
        "probability": cases.restored(np.where(is_empty, 0, probability)),
        "probability_error": cases.restored(np.sqrt(found.variance[..., MASS])),
        "converged": cases.restored(found.converged),
    }
