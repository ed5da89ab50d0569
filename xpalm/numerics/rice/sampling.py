"""The expectation in (7.7) and (7.12) at one crossing, for up to sixteen speeds and any number of heights.

For one sample of the normals every sign condition is a bound on τ, so together they are an interval, and on it the
weight is a cubic. All speeds and heights share the samples.
"""

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import allocating, helper, inlined, keep_small
from ..compiled.lanes import WIDTH, Lanes, exp, if_above, load, maximum, minimum, splat, sqrt, store, total
from ..compiled.scratch import doubles, integers, singles
from .conditioning import CONSTANT, FIRST_NORMAL, TAU
from .narrowing import narrow
from .points import draw, mixed

REPLICATES = 4
MASS, HEIGHT_MOMENT, FIRST_POINT = 0, 1, 2  # channels; the densities at the points follow, and then the tails
_FAR = 60.0  # no τ counts beyond this
_UNDERFLOW = 13.0  # φ is below 1e-36 from here
_TAIL = 15.0  # the normal density is followed until it has fallen by e^-15
_LEGENDRE = np.polynomial.legendre.leggauss(8)
_NODES, _WEIGHTS = ((_LEGENDRE[0] + 1) / 2).astype(np.float32), (_LEGENDRE[1] / 2).astype(np.float32)


@allocating
def _single_precision(rows: Array, fixed_height: bool, scaled: Array, rising: Array) -> None:
    """Turns the profile's rows, and the crossing's slope, into bounds on τ. The weight's four rows follow them."""
    keep_small()
    columns, points = rows.shape[0], rows.shape[1] - 2
    factors = doubles(1, points + 1)[0]
    for i in range(points + 1):
        slope = 1.0 if fixed_height else rows[TAU, i]
        rising[i] = slope >= 0
        factors[i] = -1 / (maximum(slope, 1e-9) if slope >= 0 else minimum(slope, -1e-9))
    for c in range(columns):
        for i in range(points + 1):
            scaled[c, i] = rows[c, i] * factors[i]
        scaled[c, points + 1], scaled[c, points + 2] = rows[c, 0], rows[c, points - 1]
        scaled[c, points + 3], scaled[c, points + 4] = rows[c, points], rows[c, points + 1]
    if fixed_height:  # τ is then a slack that is added to every point, and the wave itself lies at τ = 1
        for i in range(points + 1):
            scaled[CONSTANT, i] += 1


@helper
def _multiply(scaled: Array, z: Array, values: Array) -> None:
    keep_small()
    for i in range(0, scaled.shape[1], 4):
        a = b = c = d = splat(0.0)
        for column in range(FIRST_NORMAL, scaled.shape[0]):
            normal = load(z, column)
            a, b = a + normal * scaled[column, i], b + normal * scaled[column, i + 1]
            c, d = c + normal * scaled[column, i + 2], d + normal * scaled[column, i + 3]
        store(values, i, a)
        store(values, i + 1, b)
        store(values, i + 2, c)
        store(values, i + 3, d)


@inlined
def _half_square(z: Array) -> Lanes:
    square = splat(0.0)
    for c in range(FIRST_NORMAL, z.shape[0]):
        square = square + load(z, c) * load(z, c)
    return 0.5 * square


@inlined
def _interval(values: Array, offsets: Array, lane: int, rising: Array) -> tuple[Lanes, Lanes]:
    """The τ for which the profile falls throughout."""
    low, high = splat(0.0), splat(_FAR)
    for i in range(rising.size):
        if rising[i]:
            low = maximum(low, load(values, i) + offsets[i, lane])
        else:
            high = minimum(high, load(values, i) + offsets[i, lane])
    return low, high


@inlined
def _cubic(tau: Lanes, line: tuple[Lanes, ...]) -> Lanes:
    return (line[0] * tau + line[1]) * (line[2] * tau + line[3]) * (line[4] * tau + line[5])


@inlined
def _beyond(start: float, low: Lanes, high: Lanes, line: tuple[Lanes, ...], exponent: Lanes) -> tuple[Lanes, Lanes]:
    """∫ cubic(τ) exp(exponent − (τ² − start²) / 2) over the interval's part above `start`, and the same times τ.

    By quadrature, because the closed form in incomplete moments cancels in single precision.
    """
    low = minimum(maximum(low, start), _FAR)
    width = maximum(minimum(high, sqrt(low * low + 2 * _TAIL)) - low, 0.0)
    exponent = exponent + 0.5 * start * start
    mass = moment = splat(0.0)
    for n in range(_NODES.size):
        tau = low + width * _NODES[n]
        term = _cubic(tau, line) * _WEIGHTS[n] * exp(exponent - 0.5 * tau * tau)
        mass, moment = mass + term, moment + term * tau
    return mass * width, moment * width


@allocating
def sample(
    rows: Array,
    fixed_height: bool,
    mix: Array,
    centre: Array,
    root: Array,
    batches: Array,
    lowest_tau: float,
    taus: Array,
    sobol: Array,
    key: np.uint64,
    results: Array,
) -> None:
    """Fills `results` (lane and channel, replicate) from `batches[lane]` batches of samples around `centre`.

    The channels lack their Gaussian factors, which could underflow here: exp(−|centre|² / 2) and φ at their own τ.
    """
    keep_small()
    columns, points, channels = rows.shape[0], rows.shape[1] - 2, results.shape[0] // WIDTH
    size = (points + 8) // 4 * 4
    scaled, rising = singles(columns, size), integers(points + 1)
    _single_precision(rows, fixed_height, scaled, rising)
    values, offsets = singles(size, WIDTH), singles(size, WIDTH)
    _multiply(scaled, centre, offsets)
    for i in range(size):
        store(offsets, i, load(offsets, i) + scaled[CONSTANT, i])
    z, shifts = singles(columns, WIDTH), integers(columns)
    sums = singles(batches.size * channels, WIDTH)
    most = highest_point = 0
    for p in range(taus.size):
        highest_point = p + 1 if taus[p] < _UNDERFLOW else highest_point
    for lane in range(batches.size):
        most = maximum(most, batches[lane])

    for replicate in range(REPLICATES):
        replicate_key = mixed(key, replicate)
        for batch in range(most):
            draw(sobol, replicate_key, batch, shifts, z)
            shared_exponent = _half_square(z)
            narrow(root, z)
            shared_exponent = shared_exponent - _half_square(z)
            _multiply(scaled, z, values)
            for lane in range(batches.size):
                if batch >= batches[lane]:
                    continue
                low, high = _interval(values, offsets, lane, rising)
                exponent, odd_terms = shared_exponent, splat(0.0)  # two sums, which do not wait for each other
                for c in range(FIRST_NORMAL, columns - 1, 2):
                    exponent = exponent - load(z, c) * centre[c, lane]
                    odd_terms = odd_terms - load(z, c + 1) * centre[c + 1, lane]
                exponent = exponent + odd_terms - load(z, columns - 1) * (centre[columns - 1, lane] * (columns % 2))
                i = points + 1
                rise = mix[0, lane] * scaled[TAU, i + 2] + mix[1, lane] * scaled[TAU, i + 3]
                passing = mix[0, lane] * (load(values, i + 2) + offsets[i + 2, lane])
                passing = passing + mix[1, lane] * (load(values, i + 3) + offsets[i + 3, lane])
                if rise >= 0:
                    low = maximum(low, passing * (-1 / maximum(rise, 1e-20)))
                else:
                    high = minimum(high, passing * (-1 / minimum(rise, -1e-20)))
                crest, trough = load(values, i) + offsets[i, lane], load(values, i + 1) + offsets[i + 1, lane]
                line = (splat(scaled[TAU, i]), crest, splat(scaled[TAU, i + 1]), trough, splat(rise), passing)

                at = lane * channels
                if not fixed_height:
                    mass, moment = _beyond(lowest_tau, low, high, line, exponent)
                    store(sums, at + MASS, load(sums, at + MASS) + mass)
                    store(sums, at + HEIGHT_MOMENT, load(sums, at + HEIGHT_MOMENT) + moment)
                at += FIRST_POINT
                if taus.size:
                    likelihood = exp(exponent)
                    weighted = (line[0] * likelihood, crest * likelihood, line[2], trough, line[4], passing)
                    for p in range(highest_point):
                        tau, before = splat(taus[p]), load(sums, at + p)
                        after = if_above(tau, low, before + _cubic(tau, weighted), before)
                        store(sums, at + p, if_above(high, tau, after, before))
                at += taus.size
                for p in range(channels - FIRST_POINT - taus.size):
                    if taus[p] < _UNDERFLOW:
                        store(sums, at + p, load(sums, at + p) + _beyond(taus[p], low, high, line, exponent)[0])
        for lane in range(batches.size):
            for channel in range(channels if batches[lane] else 0):
                results[lane * channels + channel, replicate] = total(load(sums, lane * channels + channel)) / (
                    WIDTH * batches[lane]
                )
                store(sums, lane * channels + channel, splat(0.0))
