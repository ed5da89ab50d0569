"""One term of the integral over the crossing's place, for one job and one group of speeds.

It evaluates what `theory.rice.given_distances` does. The term is

    the rule's weight × the Gaussian density of the conditions              `_condition`
    × the sizes that the weight's three factors were divided by             `add_crossing`
    × det R, of the likelihood ratio                                        `expectation_propagation.fill_root`
    × exp(−|centre|² / 2), of the likelihood ratio                          `tally.add_term`
    × φ at the channel's own τ, and the change from τ to metres             `tally.prepare_for_heights`
    × the samples' mean                                                     `sampling.sample`

Only the last is in single precision. The others are kept out of it, because they could leave its range.
"""

import math
from typing import NamedTuple

from ...theory.arrays import Array
from ..compiled.compiling import helper, keep_small, step
from ..compiled.keys import mixed
from ..compiled.lanes import WIDTH, maximum, minimum
from ..compiled.rows import dot
from ..compiled.scratch import doubles, integers
from .channels import FIRST_DENSITY, MASS
from .conditioning import given_both_extrema, given_crossing
from .crossing_rule import MOST_NODES
from .expectation_propagation import Fit, fill_root, fit_sites, new_fit
from .exponential_tilting import Tilt, find_centres, new_tilt
from .factorisation import AT_CROSSING, FALL, RISE, Deviations, Profile, variables_at
from .records import Jobs, Settings, Totals
from .sampling import TAU_OF_GIVEN_EXTREMA, Samples, new_samples, sample
from .sites import Guide, Sites, new_sites, select_sites
from .spectral_nodes import SpectralNodes
from .tally import add_term, prepare_for_given_extrema, prepare_for_heights
from .workspace import Proposal, Tally, new_proposal, new_tally, vector

_HOPELESS_TAU = 20.0  # φ is below 1e-87 there, so the crossing adds nothing
_LEAST_SCALE = 1e-250  # likewise; and smaller ones would underflow on the way

# In an integral, a crossing is left out if its bound is below this times the tolerance times the largest term so far.
# Empirical. What is lost is less again, since the bound is at least twice too high.
_UNIMPORTANT = 0.03

# A crossing's batches are halved so many times for each halving of its bound beside the job's highest. Neyman's
# allocation would be 1 if the bounds were in proportion to the errors. Both are empirical, cost only.
_HALVINGS_PER_HALVING = 0.8
_MOST_HALVINGS = 5


class Job(NamedTuple):
    """One job's sea between its crest and its trough, factorised."""

    number: int  # its row in `Jobs` and `Totals`
    a: float  # half of the half-length, in m
    ripples: float  # the half-length, in radians of the ripple wavenumber
    lambda02: float
    nodes: SpectralNodes
    deviations: Deviations
    profile: Profile


class Group(NamedTuple):
    """Speeds of one job that share their rule and their samples. `Room.members` says which they are."""

    size: int
    refinement: int
    is_guided: bool
    guide_speed: float


class Room(NamedTuple):
    """All the arrays of one job."""

    members: Array  # (member,): its place on the axis `speed`
    highest_bounds: Array  # (member,): over the crossings so far
    places: Array  # (crossing,): y / a
    weights: Array  # (crossing,): in the rule over y / a
    even_features: Array  # (variable, node): see `variables_at`
    odd_features: Array
    at_crossing: Array  # (variable, column): see `variables_at`
    conditioned: Array  # (column, variable): see `conditioning`
    spare_row: Array  # (1, variable)
    sites: Sites
    fit: Fit
    tilt: Tilt
    proposal: Proposal
    samples: Samples
    tally: Tally


@step
def new_room(job: Job, speeds: int, heights: Array, channels: int) -> Room:
    columns, points = job.profile.coefficients.shape
    variables = points + 2  # the fall and the rise follow the points
    members = minimum(speeds, WIDTH)
    sites = new_sites(columns, job.ripples)
    return Room(
        members=integers(WIDTH),
        highest_bounds=vector(WIDTH),
        places=vector(MOST_NODES),
        weights=vector(MOST_NODES),
        even_features=doubles(AT_CROSSING, job.nodes.wavenumber.size),
        odd_features=doubles(AT_CROSSING, job.nodes.wavenumber.size),
        at_crossing=doubles(AT_CROSSING, columns),
        conditioned=doubles(columns, variables),
        spare_row=doubles(1, variables),
        sites=sites,
        fit=new_fit(sites.offsets.size, columns),
        tilt=new_tilt(sites.offsets.size),
        proposal=new_proposal(columns),
        samples=new_samples(columns, points, members, channels, heights),
        tally=new_tally(members, heights.size, channels),
    )


@step
def fill_at_crossing(job: Job, y: float, room: Room) -> None:
    variables_at(job.nodes, job.profile.bases, job.lambda02, y, room.even_features, room.odd_features, room.at_crossing)


@helper
def _scale_to_unit_size(at_crossing: Array, rise_size: float) -> float:
    """Divides the rise by `rise_size`, and the fall by its own standard deviation, which is returned."""
    keep_small()
    fall_size = math.sqrt(dot(at_crossing, FALL, at_crossing, FALL) + 1e-300)
    for column in range(at_crossing.shape[1]):
        at_crossing[FALL, column] /= fall_size
        at_crossing[RISE, column] /= rise_size
    return fall_size


@helper
def _fill_passing_factors(
    speeds: Array, members: Array, in_space: bool, fall_size: float, rise_size: float, proposal: Proposal
) -> None:
    """Fills `proposal.of_fall` and `of_rise`, for variables that were divided by these two sizes.

    In space the factor is the fall, by (7.5), over `fall_size`. For a ship it is v W_x + W_t by (7.10), which is
    rise − v × fall, over `rise_size`.
    """
    keep_small()
    for lane in range(members.size):
        if in_space:
            proposal.of_fall[lane] = 1.0
            proposal.of_rise[lane] = 0.0
        else:
            speed = speeds[members[lane]]
            proposal.of_fall[lane] = -speed * fall_size / rise_size
            proposal.of_rise[lane] = 1.0


@step
def _condition(jobs: Jobs, job: Job, extrema_given: bool, room: Room, crossing: int) -> tuple[float, float]:
    """Fills `room.conditioned`. Returns the density of the conditions times the rule's weight, and τ per metre of H.

    With `extrema_given` there is no rule and nothing depends on τ, which `sampling` wants at a set value.
    """
    deviations = job.deviations
    profile = job.profile.coefficients
    # The end slopes are the sum and the difference of their even and odd parts, which halves their density at 0.
    zero_end_slopes = 1 / (4 * math.pi * deviations.even_slope * deviations.odd_slope)

    if extrema_given:
        height = jobs.lowest_height[job.number] / deviations.height
        mid_level = jobs.mid_level[job.number] / deviations.mid_level
        density = given_both_extrema(profile, room.at_crossing, height, mid_level, room.spare_row, room.conditioned)
        return zero_end_slopes * density / (
            deviations.height * deviations.mid_level
        ), TAU_OF_GIVEN_EXTREMA / jobs.lowest_height[job.number]

    density, stretch = given_crossing(profile, room.at_crossing, room.spare_row, room.conditioned)
    return zero_end_slopes * density * job.a * room.weights[crossing], stretch / deviations.height


@step
def _allot_batches(
    jobs: Jobs, job: Job, settings: Settings, totals: Totals, group: Group, room: Room, scale: float
) -> bool:
    """Fills `proposal.batches`, from each member's bound on this term: `scale` × `proposal.bound`.

    Returns whether any member is to be sampled. A term that is left out as negligible goes into the stated error.
    """
    any_sampled = False
    for member in range(group.size):
        speed = room.members[member]
        bound = scale * room.proposal.bound[member]
        room.proposal.batches[member] = 0

        if not bound > jobs.negligible[job.number, speed]:
            channel = FIRST_DENSITY if settings.extrema_given else MASS
            totals.variance[job.number, speed, channel] += bound * bound
            continue
        unimportant = _UNIMPORTANT * settings.tolerance * totals.largest_term[jobs.case[job.number], speed]
        if settings.in_integral and bound * jobs.weight[job.number] < unimportant:
            continue

        highest = maximum(room.highest_bounds[member], bound)
        halvings = minimum(int(_HALVINGS_PER_HALVING * math.log2(highest / bound)), _MOST_HALVINGS)
        room.proposal.batches[member] = maximum(jobs.batches[job.number, speed] >> halvings, 1)
        room.highest_bounds[member] = highest
        any_sampled = True
    return any_sampled


@step
def add_crossing(
    jobs: Jobs, job: Job, settings: Settings, totals: Totals, group: Group, room: Room, crossing: int
) -> None:
    """Adds the term of the rule's node number `crossing` to the `totals`, for each member of the `group`."""
    place = room.places[crossing]
    members = room.members[: group.size]

    # The variables at the crossing, and each member's passing factor.
    fill_at_crossing(job, job.a * place, room)
    rise_size = math.sqrt(job.lambda02)
    fall_size = _scale_to_unit_size(room.at_crossing, rise_size)
    _fill_passing_factors(jobs.speeds[job.number], members, settings.in_space, fall_size, rise_size, room.proposal)
    passing_size = fall_size if settings.in_space else rise_size

    # All the variables, given that the surface crosses here.
    density, tau_per_metre = _condition(jobs, job, settings.extrema_given, room, crossing)
    scale = job.profile.curvature**2 * density
    lowest_tau = 0.0 if settings.extrema_given else jobs.lowest_height[job.number] * tau_per_metre
    if not (scale > _LEAST_SCALE and lowest_tau < _HOPELESS_TAU):
        return
    scale *= passing_size

    # The proposal, and how many samples each member needs from it.
    if group.is_guided:
        guide = Guide(outruns=True, of_fall=-group.guide_speed * fall_size / rise_size, of_rise=1.0)
    else:
        guide = Guide(outruns=False, of_fall=1.0, of_rise=0.0)
    select_sites(room.conditioned, lowest_tau, place, job.ripples, guide, room.sites)
    fit_sites(room.sites, guide.outruns, room.fit)
    find_centres(room.sites, room.fit, room.tilt, group.size, room.proposal)
    if not _allot_batches(jobs, job, settings, totals, group, room, scale):
        return
    scale *= math.exp(fill_root(room.sites, room.fit, room.proposal.root))

    # The samples.
    if settings.extrema_given:
        prepare_for_given_extrema(room.tally)
    else:
        prepare_for_heights(lowest_tau, jobs.heights[job.number], tau_per_metre, room.tally)
    key = mixed(mixed(mixed(settings.seed, 0), jobs.stream[job.number]), crossing)
    proposal = room.proposal
    sample(room.conditioned, settings, lowest_tau, tau_per_metre, proposal, group.size, key, room.samples, room.tally)

    for member in range(group.size):
        if proposal.batches[member] > 0:
            value = totals.value[job.number, members[member]]
            variance = totals.variance[job.number, members[member]]
            add_term(room.tally, proposal, member, crossing, scale, value, variance)
