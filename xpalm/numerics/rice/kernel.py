"""The compiled loop over jobs. A job is one sea and one half-length, with all its speeds and heights."""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import entry_point, helper, keep_small
from ..compiled.lanes import WIDTH, maximum, minimum
from ..compiled.rows import dot
from ..compiled.scratch import doubles, integers, singles
from .conditioning import given_both_extrema, given_crossing
from .crossings import LEVELS, MOST_NODES, NODE, WEIGHT, place_nodes, relative_error
from .factor import HEIGHT, crossing_rows, leading_directions, padded, profile, spectral_nodes
from .lines import IN_SPACE
from .narrowing import factorise, fit_precisions
from .points import mixed
from .sampling import FIRST_POINT, MASS, REPLICATES, sample
from .sites import FIRST_SIGN, select_sites
from .tally import add_crossing, gaussian_factors
from .tilt import tilt

# Spacings along the profile, in radians of the ripple wavenumber.
_SPACING = 0.42  # of the points where the slope's sign is tested
_SIGN_SPACING = 1.8  # of those that steer the samples
_BESIDE = 0.7  # from the crossing to two more of those
_FEWEST_INTERVALS = 10.0  # on each side
_UNIMPORTANT = 0.03  # of the tolerance times the largest job so far; the bound is at least twice too high
_HOPELESS = 10.0  # standard deviations of H


class Seas(NamedTuple):
    """As in `Lines`. `progress` steers the merging of bins."""

    variance: Array
    flux: Array
    progress: Array
    top: Array
    lambda02: Array
    ripple_wavenumber: Array


class Jobs(NamedTuple):
    """One row for each job. Where `crest_distance` is positive, both extrema are given and `lowest_height` is H."""

    sea: Array
    case: Array
    stream: Array
    length: Array
    lowest_height: Array
    crest_distance: Array
    mid_level: Array
    share: Array  # its weight in an integral over half-lengths, or 0
    heights: Array
    # These have a column for each speed.
    speeds: Array
    guides: Array
    levels: Array  # of the rule over the crossing; the kernel leaves −1 − level for a speed that it has done
    batches: Array
    negligible: Array


class Settings(NamedTuple):
    seed: np.uint64
    fineness: float
    crowding: float  # of the profile's points, beyond what the fineness calls for
    tolerance: float
    rules: Array
    sobol: Array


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
def _scale_crossing(crossing: Array, rise_size: float, speeds: Array, members: Array, lanes: int, mix: Array) -> float:
    """Makes slope and rise unit rows, to stay in single precision's range, and mixes each lane's factor from them."""
    keep_small()
    slope_size = math.sqrt(dot(crossing, 1, crossing, 1) + 1e-300)
    for c in range(crossing.shape[1]):
        crossing[1, c] /= slope_size
        crossing[2, c] /= rise_size
    for lane in range(WIDTH):
        speed = speeds[members[minimum(lane, lanes - 1)]]
        mix[0, lane] = 1.0 if speed == IN_SPACE else -speed * slope_size / rise_size
        mix[1, lane] = 0.0 if speed == IN_SPACE else 1.0
    return slope_size


@entry_point
def run_jobs(
    seas: Seas, jobs: Jobs, order: Array, settings: Settings, largest_of_case: Array, sums_of_job: Array, rarity: Array
) -> None:
    """Fills the sums (job, speed, value or variance, channel), and `rarity`: the lowest height in standard deviations.

    `largest_of_case` is the largest term of each integral so far. Beside it, a job may need little or no work.
    This is one long function because Numba optimises a helper again for every level of calls above it.
    """
    keep_small()
    for j in order:
        largest, sums = largest_of_case[jobs.case[j]], sums_of_job[j]
        s, fineness, tolerance, share = jobs.sea[j], settings.fineness, settings.tolerance, jobs.share[j]
        speeds, levels, batches, negligible = jobs.speeds[j], jobs.levels[j], jobs.batches[j], jobs.negligible[j]
        a, ripples, lambda02 = jobs.length[j] / 2, jobs.length[j] * seas.ripple_wavenumber[s], seas.lambda02[s]
        fixed_height, rise_size = jobs.crest_distance[j] > 0, math.sqrt(lambda02)
        intervals = int(settings.crowding * fineness * maximum(_FEWEST_INTERVALS, ripples / (2 * _SPACING)) + 0.999)
        nodes = spectral_nodes(
            seas.variance[s], seas.flux[s], seas.progress[s], seas.top[s], a, maximum(0.7 * fineness, 0.6)
        )
        even, odd, sigma = leading_directions(nodes, a, intervals)
        rarity[j] = lowest = jobs.lowest_height[j] / sigma[2]
        if not lowest < (3 if fixed_height else 1) * _HOPELESS:
            continue
        rank_tolerance = maximum((1e-4 if fixed_height else 2e-3) / (settings.crowding * fineness) ** 3, 1e-6)
        shape, even_rank, odd_rank, curvature = profile(nodes, a, intervals, even, odd, rank_tolerance)
        common = curvature**2 / (4 * math.pi * sigma[0] * sigma[1])  # with the density of both end slopes at zero

        columns, channels, count = shape.shape[0], sums.shape[2], FIRST_SIGN + int(ripples / _SIGN_SPACING)
        crossing, rows, places = doubles(3, columns), doubles(columns, shape.shape[1] + 2), doubles(2, MOST_NODES)
        sites, scalars, fit = doubles(count, padded(columns)), doubles(3, count), doubles(3, padded(count))
        gram, covariance = doubles(count, padded(count)), doubles(count, padded(count))
        precision, root = doubles(columns, padded(columns)), singles(columns, columns)
        mix, centre, state = singles(2, WIDTH), singles(columns, WIDTH), singles(3 * count, WIDTH)
        members, lane_batches, bound, highest = (
            integers(WIDTH),
            integers(WIDTH),
            doubles(1, WIDTH)[0],
            doubles(1, WIDTH)[0],
        )
        taus, factors = singles(1, jobs.heights.shape[1])[0], doubles(1, channels)[0]
        results, masses = doubles(WIDTH * channels, REPLICATES), doubles(2 * WIDTH, MOST_NODES)

        key, reach = (
            mixed(mixed(settings.seed, 0), jobs.stream[j]),
            maximum(1, int(_BESIDE * 2 * intervals / ripples + 0.5)),
        )
        crossing_rows(nodes, 0.0, lambda02, even, even_rank, odd, odd_rank, crossing)
        crossing[0, HEIGHT] = 1e-150
        sharpness = 0.3 * maximum(lowest, 2.0) * sigma[2] / math.sqrt(dot(crossing, 0, crossing, 0))
        while True:
            lanes, level, guide = _next_group(batches, levels, jobs.guides[j], members)
            if lanes == 0:
                break
            if fixed_height:
                crossings, places[NODE, 0], taus[0], factors[FIRST_POINT] = 1, jobs.crest_distance[j] / a - 1, 1.0, 1.0
            else:
                crossings = place_nodes(sharpness, ripples, level, fineness, settings.rules, places)

            for n in range(crossings):
                for lane in range(lanes):
                    masses[2 * lane, n] = masses[2 * lane + 1, n] = 0.0
                    highest[lane] = highest[lane] if n else 0.0
                crossing_rows(nodes, a * places[NODE, n], lambda02, even, even_rank, odd, odd_rank, crossing)
                slope_size = _scale_crossing(crossing, rise_size, speeds, members, lanes, mix)
                if fixed_height:
                    density = given_both_extrema(shape, crossing, lowest, jobs.mid_level[j] / sigma[3], rows)
                    scale, per_metre = common * density / (sigma[2] * sigma[3]), 0.0
                else:
                    density, stretch = given_crossing(shape, crossing, rows)
                    scale, per_metre = common * density * a * places[WEIGHT, n], stretch / sigma[2]
                lowest_tau = jobs.lowest_height[j] * per_metre
                if not (scale > 1e-250 and lowest_tau < 2 * _HOPELESS):
                    continue

                guided, nearest = guide != IN_SPACE, int(intervals * (1 + places[NODE, n]) + 0.5)
                beside = (
                    maximum(nearest - reach, 0) * guided,
                    (nearest + reach) * (guided and nearest + reach < 2 * intervals),
                )
                guide_mix = (-guide * slope_size / rise_size, 1.0) if guided else (1.0, 0.0)
                select_sites(rows, lowest_tau, guide_mix, beside, sites, scalars, gram)
                fit_precisions(gram, scalars, guided, covariance, fit)
                tilt(sites, scalars, gram, covariance, fit, mix, state, centre, bound)

                most_batches = 0
                for lane in range(lanes):
                    at, lane_batches[lane] = members[lane], 0
                    most = scale * bound[lane] * (slope_size if speeds[at] == IN_SPACE else rise_size)
                    if not most > negligible[at]:
                        sums[at, 1, FIRST_POINT if fixed_height else MASS] += most * most
                    elif most * share >= _UNIMPORTANT * tolerance * largest[at]:
                        # Crossings that are bound to be minor beside those before them get fewer samples.
                        highest[lane] = maximum(highest[lane], most)
                        lane_batches[lane] = maximum(
                            batches[at] >> minimum(int(0.8 * math.log2(highest[lane] / most)), 5), 1
                        )
                        most_batches = maximum(most_batches, lane_batches[lane])
                if most_batches == 0:
                    continue

                scale *= math.exp(factorise(sites, scalars, precision, root))
                if not fixed_height:
                    gaussian_factors(lowest_tau, jobs.heights[j], per_metre, taus, factors)
                own_key, sobol = mixed(key, n), settings.sobol
                sample(
                    rows,
                    fixed_height,
                    mix,
                    centre,
                    root,
                    lane_batches[:lanes],
                    lowest_tau,
                    taus,
                    sobol,
                    own_key,
                    results,
                )
                for lane in range(lanes):
                    if lane_batches[lane]:
                        size = slope_size if speeds[members[lane]] == IN_SPACE else rise_size
                        add_crossing(results, centre, lane, scale * size, factors, sums[members[lane]], masses, n)

            for lane in range(lanes):
                at = members[lane]
                error = 0.0 if fixed_height else relative_error(masses, lane, crossings, level, settings.rules)
                part = sums[at, 0, MASS] * share
                rough = error > tolerance and error * part >= tolerance * largest[at] / 2
                if share == 0:  # a lone job gains nothing from a rule that is finer than its noise
                    rough = rough and (error * sums[at, 0, MASS]) ** 2 > sums[at, 1, MASS]
                again = rough and level < LEVELS - 1 and sums[at, 0, MASS] > negligible[at]
                levels[at], largest[at] = (
                    level + 1 if again else -1 - level,
                    maximum(largest[at], 0.0 if again else part),
                )
                for channel in range(channels if rough else 0):
                    sums[at, 1, channel] = 0.0 if again else sums[at, 1, channel] + (error * sums[at, 0, channel]) ** 2
                    sums[at, 0, channel] *= not again
