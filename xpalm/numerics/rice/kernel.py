"""The compiled loop over jobs. A job is one sea and one half-length, with all its speeds and heights.

It evaluates what `theory.rice.given_distances` does, summed over the crossing's place: (7.7) in space, and (7.12) for
each speed. `tests/numerics/test_against_plain.py` holds the two together.
"""

import math
from typing import NamedTuple

from ...theory.arrays import Array
from ..compiled.compiling import entry_point, helper, keep_small, step
from ..compiled.keys import mixed
from ..compiled.lanes import WIDTH, maximum, minimum
from ..compiled.rows import dot
from ..compiled.scratch import doubles, integers, singles
from ..lines import IN_SPACE
from .conditioning import given_both_extrema, given_crossing
from .crossings import LEVELS, MOST_NODES, NODE, WEIGHT, place_nodes, relative_error
from .factor import HEIGHT, crossing_rows, leading_directions, padded, profile, spectral_nodes
from .narrowing import factorise, fit_precisions
from .records import (
    FIRST_POINT,
    MASS,
    VALUE,
    VARIANCE,
    Channels,
    Deviations,
    Jobs,
    Proposal,
    Seas,
    Settings,
    Sites,
    Totals,
)
from .sampling import REPLICATES, sample
from .sites import FIRST_SIGN, select_sites
from .tally import add_crossing, gaussian_factors
from .tilt import tilt

# Spacings along the profile, in radians of the ripple wavenumber. The first leaves a bias of about rtol / 5; the
# others only steer the samples, and were set by timing.
_SPACING = 0.42  # of the points where the slope's sign is tested
_SIGN_SPACING = 1.8  # of those that steer the samples
_BESIDE = 0.7  # from the crossing to two more of those
_FEWEST_INTERVALS = 10.0  # on each side
_UNIMPORTANT = 0.03  # of the tolerance times the largest job so far; the bound is at least twice too high
_HOPELESS = 10.0  # standard deviations of H, where the normal density is below 1e-22


class Work(NamedTuple):
    """Room for one job."""

    crossing: Array  # W, −W_x and W_t at the crossing
    rows: Array  # the profile, given the crossing
    places: Array  # of the crossing, with their weights
    members: Array  # the speeds in the lanes
    highest: Array  # each lane's largest bound so far
    precision: Array
    state: Array


@step
def _allocate(shape: Array, ripples: float, heights: int, channels: int) -> tuple[Work, Sites, Proposal, Channels]:
    columns, count = shape.shape[0], FIRST_SIGN + int(ripples / _SIGN_SPACING)
    by_site, by_lane = doubles(3, count), doubles(2, WIDTH)
    crossing, rows, places = doubles(3, columns), doubles(columns, shape.shape[1] + 2), doubles(2, MOST_NODES)
    precision, state = doubles(columns, padded(columns)), singles(3 * count, WIDTH)
    gram, covariance, fit = doubles(count, padded(count)), doubles(count, padded(count)), doubles(3, padded(count))
    results, masses = doubles(WIDTH * channels, REPLICATES), doubles(2 * WIDTH, MOST_NODES)
    return (
        Work(crossing, rows, places, integers(WIDTH), by_lane[0], precision, state),
        Sites(doubles(count, padded(columns)), by_site[0], by_site[1], gram, by_site[2], covariance, fit),
        Proposal(singles(2, WIDTH), singles(columns, WIDTH), singles(columns, columns), by_lane[1], integers(WIDTH)),
        Channels(singles(1, heights)[0], doubles(1, channels)[0], results, masses),
    )


@helper
def _next_group(batches: Array, levels: Array, guides: Array, members: Array) -> tuple[int, int, float]:
    """Fills `members` with waiting speeds that share a level and a guide. Returns their number, and those two."""
    keep_small()
    lanes, level, guide = 0, 0, 0.0
    for at in range(batches.size):
        fits = lanes == 0 or (lanes < WIDTH and levels[at] == level and guides[at] == guide)
        if batches[at] > 0 and levels[at] >= 0 and fits:
            members[lanes], level, guide = at, levels[at], guides[at]
            lanes += 1
    return lanes, level, guide


@helper
def _scale_crossing(crossing: Array, rise_size: float, speeds: Array, members: Array, mix: Array) -> float:
    """Makes slope and rise unit rows, to stay in single precision's range. Returns the size that the slope had.

    Each lane's factor is −W_x in space, by (7.5), and v W_x + W_t for a ship, by (7.10).
    """
    keep_small()
    slope_size = math.sqrt(dot(crossing, 1, crossing, 1) + 1e-300)
    for c in range(crossing.shape[1]):
        crossing[1, c] /= slope_size
        crossing[2, c] /= rise_size
    for lane in range(WIDTH):
        speed = speeds[members[minimum(lane, members.size - 1)]]
        mix[0, lane] = 1.0 if speed == IN_SPACE else -speed * slope_size / rise_size
        mix[1, lane] = 0.0 if speed == IN_SPACE else 1.0
    return slope_size


@step
def _condition(jobs: Jobs, j: int, shape: Array, sigma: Deviations, work: Work, n: int) -> tuple[float, float]:
    """Fills `work.rows`. Returns the density of what is given, times the crossing's weight, and τ per metre of H."""
    end_slopes = 1 / (4 * math.pi * sigma.even_slope * sigma.odd_slope)  # their density at zero
    if jobs.crest_distance[j] > 0:
        height, mid_level = jobs.lowest_height[j] / sigma.height, jobs.mid_level[j] / sigma.mid_level
        density = given_both_extrema(shape, work.crossing, height, mid_level, work.rows)
        return end_slopes * density / (sigma.height * sigma.mid_level), 0.0
    density, stretch = given_crossing(shape, work.crossing, work.rows)
    return end_slopes * density * jobs.length[j] / 2 * work.places[WEIGHT, n], stretch / sigma.height


@step
def _steer(work: Work, sites: Sites, proposal: Proposal, n: int, ripples: float, guide: float, tau: float) -> None:
    """Fits the proposal to waves above `tau`. `guide` is the group's speed in units of rise over slope, or NaN."""
    intervals, guided = (work.rows.shape[1] - 3) // 2, guide == guide
    nearest = int(intervals * (1 + work.places[NODE, n]) + 0.5)
    reach = maximum(1, int(_BESIDE * 2 * intervals / ripples + 0.5))
    beside = (maximum(nearest - reach, 0) * guided, (nearest + reach) * (guided and nearest + reach < 2 * intervals))
    select_sites(work.rows, tau, (-guide, 1.0) if guided else (1.0, 0.0), beside, sites)
    fit_precisions(sites, guided)
    tilt(sites, proposal, work.state)


@helper
def _allot(jobs: Jobs, j: int, at: int, most: float, unimportant: float, highest: float, sums: Array) -> int:
    """The batches for a crossing that adds at most `most`. Those that are minor beside the `highest` get fewer."""
    keep_small()
    if not most > jobs.negligible[j, at]:
        sums[at, VARIANCE, FIRST_POINT if jobs.crest_distance[j] > 0 else MASS] += most * most
        return 0
    if most * jobs.share[j] < unimportant:
        return 0
    return maximum(jobs.batches[j, at] >> minimum(int(0.8 * math.log2(maximum(highest, most) / most)), 5), 1)


@helper
def _judge(jobs: Jobs, j: int, at: int, error: float, tolerance: float, largest: Array, sums: Array) -> None:
    """Accepts a speed's sum over the crossings, whose rule has this relative `error`, or clears it for a finer one."""
    keep_small()
    level, mass = jobs.levels[j, at], sums[at, VALUE, MASS]
    rough = error > tolerance and error * mass * jobs.share[j] >= tolerance * largest[at] / 2
    if jobs.share[j] == 0:  # a lone job gains nothing from a rule that is finer than its noise
        rough = rough and (error * mass) ** 2 > sums[at, VARIANCE, MASS]
    if rough and level < LEVELS - 1 and mass > jobs.negligible[j, at]:
        jobs.levels[j, at] = level + 1
        for channel in range(sums.shape[2]):
            sums[at, VALUE, channel] = sums[at, VARIANCE, channel] = 0.0
        return
    jobs.levels[j, at], largest[at] = -1 - level, maximum(largest[at], mass * jobs.share[j])
    for channel in range(sums.shape[2] if rough else 0):
        sums[at, VARIANCE, channel] += (error * sums[at, VALUE, channel]) ** 2


class Job(NamedTuple):
    """One job's sea between its crest and its trough, factorised."""

    number: int
    ripples: float  # the half-length, in radians of the ripple wavenumber
    lambda02: float
    nodes: Array
    even: Array
    odd: Array
    sigma: Deviations
    shape: Array
    curvature: float  # the size that the end rows of `shape` had


@step
def _add_crossing(
    jobs: Jobs,
    job: Job,
    settings: Settings,
    totals: Totals,
    room: tuple[Work, Sites, Proposal, Channels],
    group: tuple[int, float],
    n: int,
) -> None:
    """Adds the n-th crossing for a `group`: how many speeds `work.members` holds, and their guide."""
    (work, sites, proposal, channels), (lanes, guide), j = room, group, job.number
    speeds, sums, rise_size = jobs.speeds[j], totals.sums[j], math.sqrt(job.lambda02)
    crossing_rows(job.nodes, jobs.length[j] / 2 * work.places[NODE, n], job.lambda02, job.even, job.odd, work.crossing)
    slope_size = _scale_crossing(work.crossing, rise_size, speeds, work.members[:lanes], proposal.mix)
    density, per_metre = _condition(jobs, j, job.shape, job.sigma, work, n)
    scale, tau, wanted = job.curvature**2 * density, jobs.lowest_height[j] * per_metre, 0
    if scale > 1e-250 and tau < 2 * _HOPELESS:
        _steer(
            work,
            sites,
            proposal,
            n,
            job.ripples,
            math.nan if guide == IN_SPACE else guide * slope_size / rise_size,
            tau,
        )
        for lane in range(lanes):
            at = work.members[lane]
            most = scale * proposal.bound[lane] * (slope_size if speeds[at] == IN_SPACE else rise_size)
            unimportant = _UNIMPORTANT * settings.tolerance * totals.largest[jobs.case[j], at]
            proposal.batches[lane] = _allot(jobs, j, at, most, unimportant, work.highest[lane], sums)
            if proposal.batches[lane]:
                work.highest[lane], wanted = maximum(work.highest[lane], most), wanted + 1
    if wanted:
        scale *= math.exp(factorise(sites, work.precision, proposal.root))
        if per_metre:
            gaussian_factors(tau, jobs.heights[j], per_metre, channels)
        key = mixed(mixed(mixed(settings.seed, 0), jobs.stream[j]), n)
        sample(work.rows, per_metre == 0, proposal, lanes, tau, channels, settings.sobol, key)
        for lane in range(lanes):
            if proposal.batches[lane]:
                size = slope_size if speeds[work.members[lane]] == IN_SPACE else rise_size
                add_crossing(channels, proposal.centre, lane, scale * size, sums[work.members[lane]], n)


@step
def _sum_over_crossings(jobs: Jobs, job: Job, settings: Settings, totals: Totals) -> None:
    """Group by group of speeds, and again on a finer rule for those that need it."""
    j, fixed_height = job.number, jobs.crest_distance[job.number] > 0
    room = _allocate(job.shape, job.ripples, jobs.heights.shape[1], totals.sums.shape[3])
    work, channels = room[0], room[3]
    crossing_rows(job.nodes, 0.0, job.lambda02, job.even, job.odd, work.crossing)
    work.crossing[0, HEIGHT] = 1e-150
    # High waves cross close to the midpoint: within the midpoint's own deviation over the front's slope.
    sharpness = (
        0.3 * maximum(totals.rarity[j], 2.0) * job.sigma.height / math.sqrt(dot(work.crossing, 0, work.crossing, 0))
    )
    lanes, level, guide = _next_group(jobs.batches[j], jobs.levels[j], jobs.guides[j], work.members)
    while lanes:
        if fixed_height:
            count, work.places[NODE, 0] = 1, 2 * jobs.crest_distance[j] / jobs.length[j] - 1
            channels.taus[0], channels.factors[FIRST_POINT] = 1.0, 1.0
        else:
            count = place_nodes(sharpness, job.ripples, level, settings.fineness, settings.rules, work.places)
        for n in range(count):
            for lane in range(lanes):
                channels.masses[2 * lane + VALUE, n] = channels.masses[2 * lane + VARIANCE, n] = 0.0
                work.highest[lane] = work.highest[lane] if n else 0.0
            _add_crossing(jobs, job, settings, totals, room, (lanes, guide), n)
        for lane in range(lanes):
            error = 0.0 if fixed_height else relative_error(channels.masses, lane, count, level, settings.rules)
            _judge(jobs, j, work.members[lane], error, settings.tolerance, totals.largest[jobs.case[j]], totals.sums[j])
        lanes, level, guide = _next_group(jobs.batches[j], jobs.levels[j], jobs.guides[j], work.members)


@entry_point
def run_jobs(seas: Seas, jobs: Jobs, order: Array, settings: Settings, totals: Totals) -> None:
    """Fills `totals` for the jobs in `order`."""
    keep_small()
    for j in order:
        s, a, fixed_height = jobs.sea[j], jobs.length[j] / 2, jobs.crest_distance[j] > 0
        ripples, closeness = 2 * a * seas.ripple_wavenumber[s], settings.crowding * settings.fineness
        intervals = int(closeness * maximum(_FEWEST_INTERVALS, ripples / (2 * _SPACING)) + 0.999)
        fineness = maximum(0.7 * settings.fineness, 0.6)
        nodes = spectral_nodes(seas.variance[s], seas.flux[s], seas.progress[s], seas.top[s], a, fineness)
        even, odd, sigma = leading_directions(nodes, a, intervals)
        totals.rarity[j] = jobs.lowest_height[j] / sigma.height
        if totals.rarity[j] < (3 if fixed_height else 1) * _HOPELESS:
            rank_tolerance = maximum((1e-4 if fixed_height else 2e-3) / closeness**3, 1e-6)
            shape, even_rank, odd_rank, curvature = profile(nodes, a, intervals, even, odd, rank_tolerance)
            job = Job(j, ripples, seas.lambda02[s], nodes, even[:even_rank], odd[:odd_rank], sigma, shape, curvature)
            _sum_over_crossings(jobs, job, settings, totals)
