"""The compiled loop over jobs: factorise the sea for a half-length, and integrate over the crossing's place.

It evaluates what `theory.rice.over_crossings` does, for all the speeds and heights of each job.
`tests/numerics/test_against_plain.py` holds the two together.
"""

import math

from ...theory.arrays import Array
from ..compiled.compiling import entry_point, helper, keep_small, step
from ..compiled.lanes import WIDTH, maximum
from ..compiled.rows import dot
from .channels import MASS
from .crossing import Group, Job, Room, add_crossing, fill_at_crossing, new_room
from .crossing_rule import LAST_REFINEMENT, place_nodes, relative_error
from .factorisation import ELEVATION, factorised_profile, leading_directions
from .records import Jobs, Seas, Settings, Totals
from .spectral_nodes import spectral_nodes

# The profile's points, at fineness 1. Both are empirical, and leave a bias of about rtol / 5.
_SPACING = 0.42  # radians of the ripple wavenumber
_FEWEST_INTERVALS = 10.0  # on each side of the middle

# The spectral nodes' own fineness, as a part of the job's, and the least that it may be. Empirical.
_SPECTRAL_FINENESS = 0.7
_LEAST_SPECTRAL_FINENESS = 0.6

# The part of a point's standard deviation that the factorisation may leave out, at fineness 1. Empirical. Given extrema
# can force a profile far out along directions of little variance, so they need more of those.
_RANK_TOLERANCE = 2e-3
_RANK_TOLERANCE_OF_GIVEN_EXTREMA = 1e-4
_LEAST_RANK_TOLERANCE = 1e-6  # single precision could not use more

# In standard deviations of H. A job whose waves must be higher is left at 0.
_HOPELESS_HEIGHT = 10.0  # the normal density is below 1e-22 there
_HOPELESS_GIVEN_HEIGHT = 30.0  # a density at a point is followed further, to 1e-195

# See `_sharpness`. Both are empirical, and a poor choice costs a refinement.
_SHARPNESS = 0.3
_USUAL_HEIGHT = 2.0  # in standard deviations of H: about that of the waves when no lowest height is asked for


@helper
def _next_group(jobs: Jobs, job: int, members: Array) -> Group:
    """Fills `members` with speeds that still wait, and that share the first one's refinement and guide."""
    keep_small()
    group = Group(size=0, refinement=0, is_guided=False, guide_speed=0.0)
    for speed in range(jobs.batches.shape[1]):
        if jobs.batches[job, speed] == 0 or jobs.finished[job, speed]:
            continue
        refinement = jobs.refinements[job, speed]
        is_guided = jobs.is_guided[job, speed]
        guide_speed = jobs.guide_speeds[job, speed]

        is_alike = refinement == group.refinement and is_guided == group.is_guided and guide_speed == group.guide_speed
        if group.size == 0 or (is_alike and group.size < WIDTH):
            members[group.size] = speed
            group = Group(group.size + 1, refinement, is_guided, guide_speed)
    return group


@step
def _sharpness(job: Job, standard_height: float, room: Room) -> float:
    """About a over the width of the peak of the integrand over y.

    The front falls by H over 2a. So it crosses the mean level within about 2a × σ / H of the middle, where σ is the
    standard deviation of the surface there.
    """
    fill_at_crossing(job, 0.0, room)
    sigma = math.sqrt(dot(room.at_crossing, ELEVATION, room.at_crossing, ELEVATION) + 1e-300)
    return _SHARPNESS * maximum(standard_height, _USUAL_HEIGHT) * job.deviations.height / sigma


@step
def _accept_or_refine(jobs: Jobs, job: int, speed: int, error: float, settings: Settings, totals: Totals) -> None:
    """Finishes a speed whose sum over the crossings has this relative `error`, or clears it for a finer rule."""
    value = totals.value[job, speed]
    variance = totals.variance[job, speed]
    largest_terms = totals.largest_term[jobs.case[job]]
    mass = value[MASS]

    if settings.in_integral:
        matters = error * mass * jobs.weight[job] >= settings.tolerance * largest_terms[speed] / 2
    else:
        matters = (error * mass) ** 2 > variance[MASS]  # a rule that is finer than the noise gains nothing
    is_rough = error > settings.tolerance and matters

    if is_rough and jobs.refinements[job, speed] < LAST_REFINEMENT and mass > jobs.negligible[job, speed]:
        jobs.refinements[job, speed] += 1
        for channel in range(value.size):
            value[channel] = 0.0
            variance[channel] = 0.0
    else:
        jobs.finished[job, speed] = True
        if settings.in_integral:
            largest_terms[speed] = maximum(largest_terms[speed], mass * jobs.weight[job])
        if is_rough:  # what cannot be refined away is stated
            for channel in range(value.size):
                variance[channel] += (error * value[channel]) ** 2


@helper
def _sum_over_crossings(jobs: Jobs, job: Job, settings: Settings, totals: Totals, room: Room) -> None:
    """Group by group of speeds. A speed that needs a finer rule waits, and comes again in a later group."""
    keep_small()
    tally = room.tally
    fineness = jobs.fineness[job.number]
    sharpness = _sharpness(job, totals.standard_height[job.number], room)

    while True:
        group = _next_group(jobs, job.number, room.members)
        if group.size == 0:
            break

        if settings.extrema_given:
            crossings = 1
            room.places[0] = jobs.crest_distance[job.number] / job.a - 1
        else:
            crossings = place_nodes(
                sharpness, job.ripples, group.refinement, fineness, settings.rules, room.places, room.weights
            )
        for member in range(group.size):
            room.highest_bounds[member] = 0.0
            for crossing in range(crossings):
                tally.masses[member, crossing] = 0.0
                tally.mass_variances[member, crossing] = 0.0

        for crossing in range(crossings):
            add_crossing(jobs, job, settings, totals, group, room, crossing)

        for member in range(group.size):
            error = 0.0
            if not settings.extrema_given:
                error = relative_error(
                    tally.masses[member], tally.mass_variances[member], crossings, group.refinement, settings.rules
                )
            _accept_or_refine(jobs, job.number, room.members[member], error, settings, totals)


@entry_point
def run_jobs(seas: Seas, jobs: Jobs, order: Array, settings: Settings, totals: Totals) -> None:
    """Fills `totals` for the jobs whose numbers `order` lists. Each uses the largest terms of those before it."""
    keep_small()
    usual_rank_tolerance = _RANK_TOLERANCE_OF_GIVEN_EXTREMA if settings.extrema_given else _RANK_TOLERANCE
    hopeless = _HOPELESS_GIVEN_HEIGHT if settings.extrema_given else _HOPELESS_HEIGHT

    for number in order:
        sea = jobs.sea[number]
        a = jobs.half_length[number] / 2
        ripples = 2 * a * seas.ripple_wavenumber[sea]

        closeness = settings.crowding * jobs.fineness[number]
        intervals = int(closeness * maximum(_FEWEST_INTERVALS, ripples / (2 * _SPACING)) + 0.999)  # rounded up
        rank_tolerance = maximum(usual_rank_tolerance / closeness**3, _LEAST_RANK_TOLERANCE)
        spectral_fineness = maximum(_SPECTRAL_FINENESS * jobs.fineness[number], _LEAST_SPECTRAL_FINENESS)

        nodes = spectral_nodes(
            seas.variance[sea], seas.flux[sea], seas.progress[sea], seas.top[sea], a, spectral_fineness
        )
        bases, deviations = leading_directions(nodes, a, intervals)
        totals.standard_height[number] = jobs.lowest_height[number] / deviations.height

        if totals.standard_height[number] < hopeless:
            profile = factorised_profile(nodes, a, intervals, bases, rank_tolerance)
            job = Job(number, a, ripples, seas.lambda02[sea], nodes, deviations, profile)
            room = new_room(job, jobs.speeds.shape[1], jobs.heights[number], totals.value.shape[2])
            _sum_over_crossings(jobs, job, settings, totals, room)
