"""The compiled loop over jobs. A job is one sea and one half-length, with all its speeds and heights."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from .compiling import digest, entry_point, helper
from .conditioning import FIRST_NORMAL, given_both_extrema, given_crossing
from .factor import crossing_rows, leading_directions, profile, spectral_nodes
from .lanes import WIDTH
from .lines import IN_SPACE
from .points import mixed
from .sampling import FIRST_POINT, HEIGHT_MOMENT, REPLICATES, sample
from .tilt import tilt

MOST_CROSSINGS = 48
GRADINGS = 4
TOP, LAMBDA02, RIPPLE = 0, 1, 2  # columns of a sea's scalars
LENGTH, LOWEST_HEIGHT, CREST_DISTANCE, MID_LEVEL = 0, 1, 2, 3  # columns of a job; the last two for given extrema
_SPACING = 0.6  # of the profile's points, in radians of the ripple wavenumber
_SIGN_SPACING = 2.4  # the same for the points that pull on the samples
_HOPELESS = 11.0  # standard deviations of H


@helper
def _crossings(shape_crossing: Array, lowest: float, grading: int, ripples: float, fineness: float, rules: Array) -> Array:
    """Nodes on [0, 1] for the crossing's place between the midpoint and the trough, and weights for both halves.

    High or regular waves cross close to the midpoint. Waves that overtake a faster ship cross close to an extremum.
    """
    level = 1e-300
    for c in range(1, shape_crossing.shape[1]):
        level += shape_crossing[0, c] ** 2
    inward = np.arcsinh(0.6 * max(lowest, 2.0) * shape_crossing[1, 0] / np.sqrt(level) + 0.01)
    outward = 0.01 + 0.9 * grading
    count = min(MOST_CROSSINGS, int(fineness * (3.5 + 1.2 * inward + 2.2 * outward + min(ripples / 8, 4.0)) + 1))
    nodes = np.empty((2, count))
    for n in range(count):
        bend = np.tanh(outward * rules[count, 0, n])
        inner = inward * bend / np.tanh(outward)
        nodes[0, n] = np.sinh(inner) / np.sinh(inward)
        stretch = inward * np.cosh(inner) / np.sinh(inward) * outward * (1 - bend * bend) / np.tanh(outward)
        nodes[1, n] = 2 * rules[count, 1, n] * stretch
    return nodes


@helper
def _add(results: Array, lane: int, channel: int, scale: float, sums: Array, speed: int) -> None:
    mean = square = 0.0
    for replicate in range(REPLICATES):
        mean += results[lane, channel, replicate] / REPLICATES
    for replicate in range(REPLICATES):
        square += (results[lane, channel, replicate] - mean) ** 2
    sums[0, speed, channel] += scale * mean
    sums[1, speed, channel] += scale * scale * square / (REPLICATES * (REPLICATES - 1))


@helper
def _job(
    variance: Array,
    flux: Array,
    progress: Array,
    sea: Array,
    job: Array,
    key: np.uint64,
    heights: Array,
    speeds: Array,
    gradings: Array,
    batches: Array,
    negligible: Array,
    fineness: float,
    rules: Array,
    sobol: Array,
    normals: Array,
    sums: Array,
    bounds: Array,
) -> None:
    a, ripples = job[LENGTH] / 2, job[LENGTH] * sea[RIPPLE]
    fixed_height = job[CREST_DISTANCE] > 0
    intervals = int(fineness * max(8.0, ripples / (2 * _SPACING)) + 0.999)
    nodes = spectral_nodes(variance, flux, progress, sea[TOP], a, fineness)
    even, odd, sigma = leading_directions(nodes, a, intervals)
    lowest = job[LOWEST_HEIGHT] / sigma[2]
    if not lowest < (3 if fixed_height else 1) * _HOPELESS:
        for speed in range(speeds.size):
            bounds[speed] = 1e-200 / (1 + lowest)  # nothing, but it still tells which way the waves lie
        return
    shape, even_rank, odd_rank, curvature = profile(nodes, a, intervals, even, odd)
    common = curvature**2 / (4 * np.pi * sigma[0] * sigma[1])  # with the density of both end slopes at zero

    columns = shape.shape[0]
    crossing, rows = np.empty((3, columns)), np.empty((columns, shape.shape[1] + 2))
    mix, centre = np.ones((2, WIDTH), np.float32), np.empty((columns, WIDTH), np.float32)
    bound, members, lane_batches = np.empty(WIDTH), np.empty(WIDTH, np.int64), np.empty(WIDTH, np.int64)
    taus, factors = np.ones(heights.size, np.float32), np.empty(sums.shape[2])
    results = np.empty((WIDTH, sums.shape[2], REPLICATES))
    for grading in range(GRADINGS):
        following = 0
        while following < speeds.size:
            lanes = 0
            while following < speeds.size and lanes < WIDTH:
                if batches[following] > 0 and (gradings[following] == grading or (fixed_height and grading == 0)):
                    members[lanes] = following
                    lanes += 1
                following += 1
            if lanes == 0 or (fixed_height and grading > 0):
                break
            if fixed_height:
                places = np.empty((2, 1))
                places[0, 0], places[1, 0] = job[CREST_DISTANCE] / a - 1, 1.0
            else:
                crossing_rows(nodes, 0.0, sea[LAMBDA02], even, even_rank, odd, odd_rank, crossing)
                crossing[1, 0] = sigma[2] / 2
                places = _crossings(crossing, lowest, grading, ripples, fineness, rules)

            for n in range(places.shape[1]):
                crossing_rows(nodes, a * places[0, n], sea[LAMBDA02], even, even_rank, odd, odd_rank, crossing)
                size = 1e-300  # keeps the weight's third factor near 1 in single precision
                for c in range(columns):
                    size += crossing[1, c] ** 2
                size = np.sqrt(size)
                for c in range(columns):
                    crossing[1, c] /= size
                    crossing[2, c] /= np.sqrt(sea[LAMBDA02])
                for lane in range(WIDTH):
                    speed = speeds[members[min(lane, lanes - 1)]]
                    mix[0, lane] = 1.0 if speed == IN_SPACE else -speed * size / np.sqrt(sea[LAMBDA02])
                    mix[1, lane] = 0.0 if speed == IN_SPACE else 1.0

                if fixed_height:
                    density = given_both_extrema(shape, crossing, lowest, job[MID_LEVEL] / sigma[3], rows)
                    scale, per_metre, lowest_tau = common * density / (sigma[2] * sigma[3]), 1.0, 0.0
                else:
                    density, stretch = given_crossing(shape, crossing, rows)
                    scale, per_metre = common * density * a * places[1, n], stretch / sigma[2]
                    lowest_tau = job[LOWEST_HEIGHT] * per_metre
                if not (scale > 1e-250 and lowest_tau < 2 * _HOPELESS):
                    continue
                tilt(rows, int(ripples / _SIGN_SPACING), lowest_tau, mix, centre, bound)
                wanted = False
                for lane in range(WIDTH):
                    lane_batches[lane] = 0
                    if lane < lanes:
                        at = members[lane]
                        most = scale * bound[lane] * (size if speeds[at] == IN_SPACE else np.sqrt(sea[LAMBDA02]))
                        bounds[at] += most
                        if most > negligible[at]:
                            lane_batches[lane], wanted = batches[at], True
                        else:
                            sums[1, at, FIRST_POINT if fixed_height else 0] += most * most
                if not wanted:
                    continue

                if fixed_height:
                    factors[0], factors[HEIGHT_MOMENT], factors[FIRST_POINT] = 0.0, 0.0, 1.0
                else:
                    factors[0] = np.exp(-0.5 * lowest_tau**2) / np.sqrt(2 * np.pi)
                    factors[HEIGHT_MOMENT] = factors[0] / per_metre
                    for p in range(heights.size):
                        taus[p] = min(heights[p] * per_metre, 100.0)
                        normal = np.exp(-0.5 * float(taus[p]) ** 2) / np.sqrt(2 * np.pi)
                        factors[FIRST_POINT + p] = normal * per_metre
                        if factors.size > FIRST_POINT + heights.size:
                            factors[FIRST_POINT + heights.size + p] = normal
                node_key = mixed(key, n)
                sample(rows, fixed_height, mix, centre, lane_batches, lowest_tau, taus, sobol, normals, node_key, results)
                for lane in range(lanes):
                    if lane_batches[lane]:
                        at, square = members[lane], 0.0
                        for c in range(FIRST_NORMAL, columns):
                            square += float(centre[c, lane]) ** 2
                        own = scale * np.exp(-square / 2) * (size if speeds[at] == IN_SPACE else np.sqrt(sea[LAMBDA02]))
                        for channel in range(factors.size):
                            _add(results, lane, channel, own * factors[channel], sums, at)


def _compile(helpers: int) -> Callable[..., int]:
    def run_jobs(
        variance: Array,
        flux: Array,
        progress: Array,
        seas: Array,
        sea_of_job: Array,
        jobs: Array,
        streams: Array,
        seed: np.uint64,
        heights: Array,
        speeds: Array,
        gradings: Array,
        batches: Array,
        negligible: Array,
        fineness: float,
        rules: Array,
        sobol: Array,
        normals: Array,
        sums: Array,
        bounds: Array,
    ) -> int:
        """Adds to `sums` (job, value or variance, speed, channel) and to `bounds` (job, speed)."""
        for j in range(jobs.shape[0]):
            s = sea_of_job[j]
            key = mixed(mixed(seed, 0), streams[j])
            _job(
                variance[s], flux[s], progress[s], seas[s], jobs[j], key, heights[j], speeds[j], gradings[j],
                batches[j], negligible[j], fineness, rules, sobol, normals, sums[j], bounds[j],
            )  # fmt: skip
        return helpers

    return entry_point(run_jobs)


run_jobs = _compile(digest("compiling", "conditioning", "factor", "lanes", "lines", "points", "sampling", "tilt"))
