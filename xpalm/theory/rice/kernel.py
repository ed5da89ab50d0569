"""The compiled loop over jobs. A job is one sea and one half-length, with all its speeds and heights."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from .compiling import digest, entry_point, helper, keep_small, merged
from .conditioning import FIRST_NORMAL, given_both_extrema, given_crossing
from .crossings import LEVELS, MOST_NODES, NODE, WEIGHT, place_nodes, relative_error
from .factor import HEIGHT, crossing_rows, leading_directions, padded, profile, spectral_nodes
from .lanes import WIDTH
from .lines import IN_SPACE
from .narrowing import factorise, fit_precisions
from .points import mixed
from .rows import dot
from .sampling import FIRST_POINT, HEIGHT_MOMENT, MASS, REPLICATES, sample
from .sites import FIRST_SIGN, select_sites
from .tilt import tilt

TOP, LAMBDA02, RIPPLE = range(3)  # columns of a sea
# Columns of a job. SHARE is its weight in an integral over half-lengths, or 0. The last two are for given extrema.
LENGTH, LOWEST_HEIGHT, SHARE, CREST_DISTANCE, MID_LEVEL = range(5)
_SPACING = 0.42  # of the profile's points, in radians of the ripple wavenumber
_FEWEST_INTERVALS = 10.0  # on each side
_SIGN_SPACING = 1.8  # of the points that pull on the samples
_BESIDE = 0.7  # how far from the crossing two more such points lie
_UNIMPORTANT = 0.03  # of the tolerance times the largest job so far; the bound is at least twice too high
_HOPELESS = 10.0  # standard deviations of H


@helper
def _add_node(results: Array, lane: int, scale: float, factors: Array, sums: Array, node: Array) -> None:
    """Adds one crossing's mean and variance over the replicates to `sums`, and notes those of the mass in `node`."""
    keep_small()
    for channel in range(factors.size):
        mean = square = 0.0
        for replicate in range(REPLICATES):
            mean += results[lane, channel, replicate] / REPLICATES
        for replicate in range(REPLICATES):
            square += (results[lane, channel, replicate] - mean) ** 2 / (REPLICATES * (REPLICATES - 1))
        factor = scale * factors[channel]
        sums[0, channel] += factor * mean
        sums[1, channel] += factor * factor * square
        if channel == MASS:
            node[0], node[1] = factor * mean, factor * factor * square


@helper
def _gaussian_factors(lowest_tau: float, heights: Array, per_metre: float, taus: Array, factors: Array) -> None:
    """What `sample` leaves out of each channel."""
    keep_small()
    factors[MASS] = np.exp(-0.5 * lowest_tau**2) / np.sqrt(2 * np.pi)
    factors[HEIGHT_MOMENT] = factors[MASS] / per_metre
    for p in range(heights.size):
        taus[p] = min(heights[p] * per_metre, 100.0)
        normal = np.exp(-0.5 * float(taus[p]) ** 2) / np.sqrt(2 * np.pi)
        factors[FIRST_POINT + p] = normal * per_metre
        if factors.size > FIRST_POINT + heights.size:
            factors[FIRST_POINT + heights.size + p] = normal


@merged
def _run_job(
    variance: Array,
    flux: Array,
    progress: Array,
    sea: Array,
    job: Array,
    key: np.uint64,
    heights: Array,
    speeds: Array,
    guides: Array,
    levels: Array,
    batches: Array,
    negligible: Array,
    largest: Array,
    fineness: float,
    tolerance: float,
    rules: Array,
    sobol: Array,
    sums: Array,
) -> float:
    """Fills `sums` (speed, value or variance, channel). Returns the lowest height in standard deviations.

    `largest` is the largest part of each speed's integral so far. Beside it, this job may need little or no work.
    """
    a, ripples, rise_size = job[LENGTH] / 2, job[LENGTH] * sea[RIPPLE], np.sqrt(sea[LAMBDA02])
    fixed_height = job[CREST_DISTANCE] > 0
    intervals = int(fineness * max(_FEWEST_INTERVALS, ripples / (2 * _SPACING)) + 0.999)
    nodes = spectral_nodes(variance, flux, progress, sea[TOP], a, max(0.7 * fineness, 0.6))
    even, odd, sigma = leading_directions(nodes, a, intervals)
    lowest = job[LOWEST_HEIGHT] / sigma[2]
    if not lowest < (3 if fixed_height else 1) * _HOPELESS:
        return lowest
    rank_tolerance = (1e-4 if fixed_height else 2e-3) / fineness**3
    shape, even_rank, odd_rank, curvature = profile(nodes, a, intervals, even, odd, rank_tolerance)
    common = curvature**2 / (4 * np.pi * sigma[0] * sigma[1])  # with the density of both end slopes at zero

    columns, channels = shape.shape[0], sums.shape[2]
    crossing, rows = np.empty((3, columns)), np.empty((columns, shape.shape[1] + 2))
    count = FIRST_SIGN + int(ripples / _SIGN_SPACING)
    sites, scalars = np.zeros((count, padded(columns))), np.zeros((3, count))
    gram, covariance = np.zeros((count, padded(count))), np.zeros((count, padded(count)))
    fit, state = np.zeros((3, padded(count))), np.empty((3 * count, WIDTH), np.float32)
    reach = max(1, int(_BESIDE * 2 * intervals / ripples + 0.5))
    mix, centre = np.empty((2, WIDTH), np.float32), np.empty((columns, WIDTH), np.float32)
    root, precision = np.empty((columns, columns), np.float32), np.empty((columns, padded(columns)))
    bound, members, lane_batches = np.empty(WIDTH), np.empty(WIDTH, np.int64), np.empty(WIDTH, np.int64)
    taus, factors = np.empty(heights.size, np.float32), np.zeros(channels)
    results, masses = np.empty((WIDTH, channels, REPLICATES)), np.empty((WIDTH, MOST_NODES, 2))
    places, highest = np.empty((2, MOST_NODES)), np.empty(WIDTH)
    crossing_rows(nodes, 0.0, sea[LAMBDA02], even, even_rank, odd, odd_rank, crossing)
    crossing[0, HEIGHT] = 1e-150
    sharpness = 0.3 * max(lowest, 2.0) * sigma[2] / np.sqrt(dot(crossing, 0, crossing, 0))

    while True:
        # The next group of speeds that share a level and a guide. A finished speed has a negative level.
        lanes, level, guide = 0, 0, 0.0
        for at in range(speeds.size):
            if (
                batches[at] > 0
                and levels[at] >= 0
                and lanes < WIDTH
                and (lanes == 0 or (levels[at] == level and guides[at] == guide))
            ):
                members[lanes], level, guide = at, levels[at], guides[at]
                lanes, levels[at] = lanes + 1, -1
        if lanes == 0:
            return lowest
        if fixed_height:
            count, places[NODE, 0], taus[0], factors[FIRST_POINT] = 1, job[CREST_DISTANCE] / a - 1, 1.0, 1.0
        else:
            count = place_nodes(sharpness, ripples, level, fineness, rules, places)

        for n in range(count):
            crossing_rows(nodes, a * places[NODE, n], sea[LAMBDA02], even, even_rank, odd, odd_rank, crossing)
            slope_size = np.sqrt(dot(crossing, 1, crossing, 1) + 1e-300)
            for c in range(columns):  # unit rows stay within single precision's range
                crossing[1, c] /= slope_size
                crossing[2, c] /= rise_size
            for lane in range(WIDTH):
                speed = speeds[members[min(lane, lanes - 1)]]
                mix[0, lane] = 1.0 if speed == IN_SPACE else -speed * slope_size / rise_size
                mix[1, lane] = 0.0 if speed == IN_SPACE else 1.0
                masses[lane, n, 0] = masses[lane, n, 1] = 0.0
                highest[lane] = highest[lane] if n else 0.0

            if fixed_height:
                density = given_both_extrema(shape, crossing, lowest, job[MID_LEVEL] / sigma[3], rows)
                scale, per_metre = common * density / (sigma[2] * sigma[3]), 0.0
            else:
                density, stretch = given_crossing(shape, crossing, rows)
                scale, per_metre = common * density * a * places[WEIGHT, n], stretch / sigma[2]
            lowest_tau = job[LOWEST_HEIGHT] * per_metre
            if not (scale > 1e-250 and lowest_tau < 2 * _HOPELESS):
                continue
            guided, nearest = guide != IN_SPACE, int(intervals * (1 + places[NODE, n]) + 0.5)
            beside = max(nearest - reach, 0) * guided, (nearest + reach) * (guided and nearest + reach < 2 * intervals)
            guide_mix = (-guide * slope_size / rise_size, 1.0) if guided else (1.0, 0.0)
            select_sites(rows, lowest_tau, guide_mix, beside, sites, scalars, gram)
            fit_precisions(gram, scalars, guided, covariance, fit)
            tilt(sites, scalars, gram, covariance, fit, mix, state, centre, bound)
            wanted = False
            for lane in range(WIDTH):
                lane_batches[lane] = 0
                if lane < lanes:
                    at = members[lane]
                    most = scale * bound[lane] * (slope_size if speeds[at] == IN_SPACE else rise_size)
                    if most > negligible[at] and most * job[SHARE] >= _UNIMPORTANT * tolerance * largest[at]:
                        # Crossings that are bound to be minor beside those before them get fewer samples.
                        highest[lane] = max(highest[lane], most)
                        halvings = min(int(0.8 * np.log2(highest[lane] / most)), 5)
                        lane_batches[lane], wanted = max(batches[at] >> halvings, 1), True
                    elif not most > negligible[at]:
                        sums[at, 1, FIRST_POINT if fixed_height else MASS] += most * most
            if not wanted:
                continue

            scale *= np.exp(factorise(sites, scalars, precision, root))
            if not fixed_height:
                _gaussian_factors(lowest_tau, heights, per_metre, taus, factors)
            sample(
                rows, fixed_height, mix, centre, root, lane_batches, lowest_tau, taus,
                sobol, mixed(key, n), results,
            )  # fmt: skip
            for lane in range(lanes):
                if lane_batches[lane]:
                    at, square = members[lane], 0.0
                    for c in range(FIRST_NORMAL, columns):
                        square += float(centre[c, lane]) ** 2
                    own = scale * np.exp(-square / 2) * (slope_size if speeds[at] == IN_SPACE else rise_size)
                    _add_node(results, lane, own, factors, sums[at], masses[lane, n])

        for lane in range(0 if fixed_height else lanes):
            at, error = members[lane], relative_error(masses, lane, count, level, rules)
            part = sums[at, 0, MASS] * job[SHARE]
            rough = error > tolerance and error * part >= tolerance * largest[at] / 2
            again = rough and level < LEVELS - 1 and sums[at, 0, MASS] > negligible[at]
            levels[at], largest[at] = level + 1 if again else -1 - level, max(largest[at], 0.0 if again else part)
            for channel in range(channels):
                if again:
                    sums[at, 0, channel] = sums[at, 1, channel] = 0.0
                elif rough:
                    sums[at, 1, channel] += (error * sums[at, 0, channel]) ** 2


def _compile(helpers: int) -> Callable[..., int]:
    def run_jobs(
        variance: Array,
        flux: Array,
        progress: Array,
        seas: Array,
        order: Array,
        sea_of_job: Array,
        case_of_job: Array,
        jobs: Array,
        streams: Array,
        seed: np.uint64,
        heights: Array,
        speeds: Array,
        guides: Array,
        levels: Array,
        batches: Array,
        negligible: Array,
        largest: Array,
        fineness: float,
        tolerance: float,
        rules: Array,
        sobol: Array,
        sums: Array,
        rarity: Array,
    ) -> int:
        keep_small()
        for j in order:
            s = sea_of_job[j]
            rarity[j] = _run_job(
                variance[s], flux[s], progress[s], seas[s], jobs[j], mixed(mixed(seed, 0), streams[j]), heights[j],
                speeds[j], guides[j], levels[j], batches[j], negligible[j], largest[case_of_job[j]], fineness, tolerance, rules, sobol, sums[j],
            )  # fmt: skip
        return helpers

    return entry_point(run_jobs)


run_jobs = _compile(
    digest(
        "compiling",
        "conditioning",
        "crossings",
        "factor",
        "lanes",
        "narrowing",
        "points",
        "rows",
        "sites",
        "sampling",
        "tilt",
    )
)
