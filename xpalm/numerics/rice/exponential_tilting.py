"""The proposal's centre for each speed, so that rare waves are met as often as common ones. A lane is a speed here.

Tilting a standard normal density by exp(λ u) shifts it by λ along u's direction. Each site gets such a *pull* λ ≥ 0,
close to the shift in the mean that the site alone would cause, given the others. Gauss-Seidel sweeps find the pulls.
No λ in this file is a spectral moment.

Any centre leaves the estimate unbiased. And any pulls give a Chernoff bound on it, since 1{u > 0} ≤ exp(λu) for a sign,
and u⁺ ≤ exp(λu) / (eλ) for each of the weight's three factors:

    E[weight × signs] ≤ exp(λ · offsets + λᵀ Gram λ / 2) × Π over the three factors of  length / (e λ).

That bound tells which crossings need few samples, or none.
"""

import math
from typing import NamedTuple

from ...theory.arrays import Array
from ..compiled.compiling import allocating, helper, keep_small, step
from ..compiled.lanes import WIDTH, Lanes, if_above, load, maximum, minimum, splat, sqrt, store, total
from ..compiled.scratch import singles
from ..truncated_normal import pull
from .expectation_propagation import LEAST_VARIANCE, Fit
from .sites import CREST, CROSSING_FALL, CROSSING_RISE, FIRST_CONDITION, GUIDE, TROUGH, Sites, is_factor
from .workspace import Proposal

_MOST_SWEEPS = 12  # empirical, cost only
_SETTLED = 0.3  # standard deviations; a centre that is closer than this gains nothing in variance. Empirical
_FACTORS = 3  # of the weight

# These keep the bound finite. It is then far above anything that it is compared with.
_LARGEST_EXPONENT = 200.0
_LEAST_PULLS = 1e-30  # the product of the three factors' pulls


class Tilt(NamedTuple):
    """Room for the search, in single precision."""

    # As (site, lane), with the meanings that they have in `Fit`. The net force on a site is linear − precision × mean.
    means: Array
    linears: Array
    pulls: Array

    # As (1, lane), to pass numbers between lanes and loops over them.
    of_fall: Array
    of_rise: Array
    variance: Array
    exponent: Array
    factor_pulls: Array


class _Passing(NamedTuple):
    """Each lane's own site for the passing factor: of_fall × CROSSING_FALL + of_rise × CROSSING_RISE, a unit vector."""

    of_fall: Lanes
    of_rise: Lanes
    variance: Lanes  # under the fit


@allocating
def new_tilt(sites: int) -> Tilt:
    """Room for so many sites."""
    return Tilt(
        means=singles(sites, WIDTH),
        linears=singles(sites, WIDTH),
        pulls=singles(sites, WIDTH),
        of_fall=singles(1, WIDTH),
        of_rise=singles(1, WIDTH),
        variance=singles(1, WIDTH),
        exponent=singles(1, WIDTH),
        factor_pulls=singles(1, WIDTH),
    )


@step
def _variance_of_mix(covariance: Array, of_fall: float, of_rise: float) -> float:
    return (
        of_fall * of_fall * covariance[CROSSING_FALL, CROSSING_FALL]
        + 2 * of_fall * of_rise * covariance[CROSSING_FALL, CROSSING_RISE]
        + of_rise * of_rise * covariance[CROSSING_RISE, CROSSING_RISE]
    )


@step
def _passing_sites(sites: Sites, fit: Fit, tilt: Tilt, members: int, proposal: Proposal) -> _Passing:
    """Also begins each lane's bound, with the length of its passing factor.

    This is done in double precision, because the fall and the rise nearly cancel for a fast ship.
    """
    for lane in range(members):
        of_fall = proposal.of_fall[lane] * sites.lengths[CROSSING_FALL]
        of_rise = proposal.of_rise[lane] * sites.lengths[CROSSING_RISE]
        least = LEAST_VARIANCE * (of_fall * of_fall + of_rise * of_rise)
        length = math.sqrt(maximum(_variance_of_mix(sites.gram, of_fall, of_rise), least))
        proposal.bound[lane] = length

        of_fall /= length
        of_rise /= length
        tilt.of_fall[0, lane] = of_fall
        tilt.of_rise[0, lane] = of_rise
        tilt.variance[0, lane] = maximum(_variance_of_mix(fit.covariance, of_fall, of_rise), LEAST_VARIANCE)
    for lane in range(members, WIDTH):  # idle lanes repeat the last member, so that they settle with it
        tilt.of_fall[0, lane] = tilt.of_fall[0, lane - 1]
        tilt.of_rise[0, lane] = tilt.of_rise[0, lane - 1]
        tilt.variance[0, lane] = tilt.variance[0, lane - 1]
    return _Passing(load(tilt.of_fall, 0), load(tilt.of_rise, 0), load(tilt.variance, 0))


@step
def _sweep_shared_sites(sites: Sites, fit: Fit, tilt: Tilt, moving: Lanes) -> Lanes:
    """Gives each site that all speeds share its pull, given the others, in the lanes where `moving` is 1.

    Returns the square of the largest step that a site's mean took, in its standard deviations.
    """
    count = sites.offsets.size
    largest = splat(0.0)
    for site in range(FIRST_CONDITION, count):
        if not sites.in_use[site]:
            continue
        variance = maximum(fit.covariance[site, site], LEAST_VARIANCE)
        mean = load(tilt.means, site)
        release = mean * fit.precisions[site] - load(tilt.linears, site)  # this would cancel the site's net force

        # The guide gets no pull, because each lane's own passing factor takes its place.
        new_pull = splat(0.0)
        if site != GUIDE:
            inverse_deviation = 1 / math.sqrt(variance)
            inside = (mean + release * variance + sites.offsets[site]) * inverse_deviation
            shift, _ = pull(inside, is_factor(site))
            new_pull = shift * inverse_deviation

        change = (release + new_pull) * moving
        store(tilt.linears, site, load(tilt.linears, site) + change)
        store(tilt.pulls, site, if_above(moving, 0.0, new_pull, load(tilt.pulls, site)))
        for other in range(count):
            store(tilt.means, other, load(tilt.means, other) + change * fit.covariance[site, other])
        largest = maximum(largest, change * change * variance)
    return largest


@step
def _update_passing(sites: Sites, fit: Fit, tilt: Tilt, passing: _Passing, old_pull: Lanes, moving: Lanes) -> Lanes:
    """The same for each lane's own passing factor. Returns the change in its pull."""
    fall = load(tilt.means, CROSSING_FALL) + sites.offsets[CROSSING_FALL]
    rise = load(tilt.means, CROSSING_RISE) + sites.offsets[CROSSING_RISE]
    mean = passing.of_fall * fall + passing.of_rise * rise

    inverse_deviation = 1.0 / sqrt(passing.variance)
    shift, _ = pull((mean - old_pull * passing.variance) * inverse_deviation, True)
    change = (shift * inverse_deviation - old_pull) * moving

    on_fall = change * passing.of_fall
    on_rise = change * passing.of_rise
    for other in range(sites.offsets.size):
        moved = on_fall * fit.covariance[CROSSING_FALL, other] + on_rise * fit.covariance[CROSSING_RISE, other]
        store(tilt.means, other, load(tilt.means, other) + moved)
    return change


@step
def _fill_centre(sites: Sites, fit: Fit, tilt: Tilt, proposal: Proposal) -> None:
    """The centre is Σ net force × direction, over the sites. The net forces replace `tilt.linears`."""
    count = sites.offsets.size
    forces = tilt.linears
    for site in range(count):
        store(forces, site, load(tilt.linears, site) - load(tilt.means, site) * fit.precisions[site])

    for column in range(proposal.centre.shape[0]):
        centre = splat(0.0)
        for site in range(count):
            centre = centre + load(forces, site) * sites.directions[site, column]
        store(proposal.centre, column, centre)


@step
def _finish_bound(sites: Sites, tilt: Tilt, passing_pull: Lanes, members: int, proposal: Proposal) -> None:
    """Multiplies in the rest of the Chernoff bound that the module's docstring gives."""
    count = sites.offsets.size
    exponent = splat(-_FACTORS)
    for site in range(count):
        twice_per_pull = splat(2 * sites.offsets[site])
        for other in range(count):
            twice_per_pull = twice_per_pull + load(tilt.pulls, other) * sites.gram[site, other]
        exponent = exponent + 0.5 * twice_per_pull * load(tilt.pulls, site)
    store(tilt.exponent, 0, exponent)
    store(tilt.factor_pulls, 0, passing_pull * load(tilt.pulls, CREST) * load(tilt.pulls, TROUGH))

    lengths = sites.lengths[CREST] * sites.lengths[TROUGH]
    for lane in range(members):  # in double precision, where the exponential has the range
        exponential = math.exp(minimum(float(tilt.exponent[0, lane]), _LARGEST_EXPONENT))
        proposal.bound[lane] *= exponential * lengths / maximum(tilt.factor_pulls[0, lane], _LEAST_PULLS)


@helper
def find_centres(sites: Sites, fit: Fit, tilt: Tilt, members: int, proposal: Proposal) -> None:
    """Fills the proposal's `centre` and `bound` for its first `members`, from their passing factors.

    The search starts from the fit for the guide. The fitted precisions only hold each site near its last value, which
    speeds the search up and cannot unsettle it.
    """
    keep_small()
    for site in range(sites.offsets.size):
        store(tilt.means, site, splat(fit.means[0, site]))
        store(tilt.linears, site, splat(fit.linears[site]))
        store(tilt.pulls, site, splat(0.0))
    passing = _passing_sites(sites, fit, tilt, members, proposal)
    passing_pull = splat(0.0)

    moving = splat(1.0)
    for _ in range(_MOST_SWEEPS):
        largest_step = _sweep_shared_sites(sites, fit, tilt, moving)
        change = _update_passing(sites, fit, tilt, passing, passing_pull, moving)
        passing_pull = passing_pull + change
        largest_step = maximum(largest_step, change * change * passing.variance)
        # A lane that has settled stays put, so that no speed's result depends on the others.
        moving = if_above(largest_step, _SETTLED**2, moving, 0.0)
        if total(moving) == 0:
            break

    # The passing factor's pull acts through the two sites that it is mixed from.
    store(tilt.pulls, CROSSING_FALL, passing_pull * passing.of_fall)
    store(tilt.pulls, CROSSING_RISE, passing_pull * passing.of_rise)
    store(tilt.linears, CROSSING_FALL, load(tilt.pulls, CROSSING_FALL))
    store(tilt.linears, CROSSING_RISE, load(tilt.pulls, CROSSING_RISE))

    _fill_centre(sites, fit, tilt, proposal)
    _finish_bound(sites, tilt, passing_pull, members, proposal)
