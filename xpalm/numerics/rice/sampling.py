"""The expectation in (7.7) and (7.12) at one crossing, for up to sixteen speeds and any number of heights.

For one sample of the normals every sign condition is a bound on τ, so together they are an interval, and on it the
weight is a cubic. All speeds and heights share the samples.
"""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import allocating, helper, inlined, keep_small, step
from ..compiled.keys import mixed
from ..compiled.lanes import WIDTH, Lanes, exp, if_above, load, maximum, minimum, splat, sqrt, store, total
from ..compiled.scratch import doubles, integers, singles
from .conditioning import CONSTANT, FIRST_NORMAL, TAU
from .narrowing import narrow
from .points import draw
from .records import FIRST_POINT, HEIGHT_MOMENT, MASS, Channels, Proposal

REPLICATES = 4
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


class _Bounds(NamedTuple):
    """Each condition as a bound on τ, and then the weight's four rows: crest, trough, slope and rise."""

    scaled: Array  # (column, row)
    rising: Array  # whether a bound is a lower one
    values: Array  # of the rows, for one batch of samples
    offsets: Array  # that each lane's centre adds to those


@step
def _likelihood(z: Array, centre: Array, lane: int, shared: Lanes) -> Lanes:
    """The logarithm of the ratio of the true density to the proposal's, less what does not vary."""
    columns, exponent, odd_terms = z.shape[0], shared, splat(0.0)  # two sums, which do not wait for each other
    for c in range(FIRST_NORMAL, columns - 1, 2):
        exponent = exponent - load(z, c) * centre[c, lane]
        odd_terms = odd_terms - load(z, c + 1) * centre[c + 1, lane]
    return exponent + odd_terms - load(z, columns - 1) * (centre[columns - 1, lane] * (columns % 2))


@step
def _weight(bounds: _Bounds, mix: Array, lane: int) -> tuple[Lanes, Lanes, tuple[Lanes, ...]]:
    """The interval of τ on which the weight (7.5) or (7.10) is positive, and its three factors as lines in τ."""
    scaled, values, offsets, i = bounds.scaled, bounds.values, bounds.offsets, bounds.rising.size
    low, high = _interval(values, offsets, lane, bounds.rising)
    rise = mix[0, lane] * scaled[TAU, i + 2] + mix[1, lane] * scaled[TAU, i + 3]
    passing = mix[0, lane] * (load(values, i + 2) + offsets[i + 2, lane])
    passing = passing + mix[1, lane] * (load(values, i + 3) + offsets[i + 3, lane])
    if rise >= 0:
        low = maximum(low, passing * (-1 / maximum(rise, 1e-20)))
    else:
        high = minimum(high, passing * (-1 / minimum(rise, -1e-20)))
    crest, trough = load(values, i) + offsets[i, lane], load(values, i + 1) + offsets[i + 1, lane]
    return low, high, (splat(scaled[TAU, i]), crest, splat(scaled[TAU, i + 1]), trough, splat(rise), passing)


@step
def _add_densities(
    taus: Array, low: Lanes, high: Lanes, line: tuple[Lanes, ...], exponent: Lanes, sums: Array, at: int
) -> None:
    likelihood = exp(exponent)
    weighted = (line[0] * likelihood, line[1] * likelihood, line[2], line[3], line[4], line[5])
    for p in range(taus.size):
        tau, before = splat(taus[p]), load(sums, at + p)
        after = if_above(tau, low, before + _cubic(tau, weighted), before)
        store(sums, at + p, if_above(high, tau, after, before))


@step
def _collect(sums: Array, batches: Array, replicate: int, results: Array) -> None:
    channels = results.shape[0] // WIDTH
    for lane in range(batches.size):
        for row in range(lane * channels, (lane + 1) * channels if batches[lane] else 0):
            results[row, replicate] = total(load(sums, row)) / (WIDTH * batches[lane])
            store(sums, row, splat(0.0))


@step
def _prepare(rows: Array, fixed_height: bool, centre: Array) -> _Bounds:
    size = (rows.shape[1] + 6) // 4 * 4
    bounds = _Bounds(
        singles(rows.shape[0], size), integers(rows.shape[1] - 1), singles(size, WIDTH), singles(size, WIDTH)
    )
    _single_precision(rows, fixed_height, bounds.scaled, bounds.rising)
    _multiply(bounds.scaled, centre, bounds.offsets)
    for i in range(size):
        store(bounds.offsets, i, load(bounds.offsets, i) + bounds.scaled[CONSTANT, i])
    return bounds


@allocating
def sample(
    rows: Array,
    fixed_height: bool,
    proposal: Proposal,
    lanes: int,
    lowest_tau: float,
    channels: Channels,
    sobol: Array,
    key: np.uint64,
) -> None:
    """Fills the channels' `results` from each lane's batches of samples around its centre.

    The channels lack their Gaussian factors, which could underflow here: exp(−|centre|² / 2) and φ at their own τ.
    """
    keep_small()
    bounds, batches, taus = _prepare(rows, fixed_height, proposal.centre), proposal.batches[:lanes], channels.taus
    z, shifts, count = singles(rows.shape[0], WIDTH), integers(rows.shape[0]), channels.factors.size
    sums, most, reached = singles(lanes * count, WIDTH), 0, 0
    for p in range(taus.size):
        reached = p + 1 if taus[p] < _UNDERFLOW else reached
    for lane in range(lanes):
        most = maximum(most, batches[lane])
    points = taus[:reached]
    for replicate in range(REPLICATES):
        for batch in range(most):
            draw(sobol, mixed(key, replicate), batch, shifts, z)
            shared = _half_square(z)
            narrow(proposal.root, z)
            shared = shared - _half_square(z)
            _multiply(bounds.scaled, z, bounds.values)
            for lane in range(lanes):
                if batch >= batches[lane]:
                    continue
                exponent, at = _likelihood(z, proposal.centre, lane, shared), lane * count
                low, high, line = _weight(bounds, proposal.mix, lane)
                if not fixed_height:
                    mass, moment = _beyond(lowest_tau, low, high, line, exponent)
                    store(sums, at + MASS, load(sums, at + MASS) + mass)
                    store(sums, at + HEIGHT_MOMENT, load(sums, at + HEIGHT_MOMENT) + moment)
                if reached:
                    _add_densities(points, low, high, line, exponent, sums, at + FIRST_POINT)
                for p in range(reached if count > FIRST_POINT + taus.size else 0):
                    tail = at + FIRST_POINT + taus.size + p
                    store(sums, tail, load(sums, tail) + _beyond(taus[p], low, high, line, exponent)[0])
        _collect(sums, batches, replicate, channels.results)
