"""The likeliest normals z that meet linear conditions. For compiled code.

    minimise |z|²  subject to  aᵢ · z ≥ leastᵢ.

The solution is z = Σ λᵢ aᵢ, with multipliers λ ≥ 0 that maximise the dual  2 λ · least − λᵀ G λ.  The Gram matrix
G = aᵢ · aⱼ is the covariance of the conditions. It follows from the correlation of the surface, so the long rows aᵢ are
needed only for the solution itself.

`conditions` are of the type `shape_conditions.CONDITION`, and `count` of them are in use. The first few are *at the
ship*: they are on the fall and the rise, are the same for every shape, and have no points.
"""

import math

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import helper, keep_small
from ..compiled.lanes import maximum
from ..compiled.rows import add_scaled
from ..truncated_normal import pull

# Empirical. A solution that is not quite converged aims a little worse, which bears on the cost only.
_MOST_SWEEPS = 200
_SETTLED = 5e-3  # a sweep that adds less to the squared norm is the last

_RIDGE = 1e-9  # in σ², on the diagonal of G; against dividing by 0
# For a mean m ≥ 0, −2 log Φ(m) is taken as this times the pull. That is exact at m = 0: 2 log 2 / √(2/π).
_COST_PER_PULL = 1.74


@helper
def fill_gram(gram: Array, conditions: Array, count: int, correlation: Array, sideways: Array, at_ship: Array) -> None:
    """Fills G, but for the block of the conditions at the ship, which is there already.

    Given W(0) = 0, and given the slope across the line where that is held,

        cov(W(a), W(b)) = R(a − b) − R(a) R(b) − sideways(a) sideways(b).

    Parameters
    ----------
    correlation
        R, at the lags from 0 on.
    sideways
        The covariance of W with that slope over its deviation, as (point,) with the ship in the middle.
    at_ship
        The covariance of the conditions at the ship with W, as (condition, point) with the ship in the middle.
    """
    keep_small()
    first_of_shape = at_ship.shape[0]
    ship = sideways.size // 2
    for i in range(first_of_shape, count):
        high = conditions[i].high
        low = conditions[i].low
        of_high = 1 + conditions[i].asymmetry
        of_low = 1 - conditions[i].asymmetry

        for j in range(first_of_shape):
            gram[i, j] = gram[j, i] = of_high * at_ship[j, ship + high] - of_low * at_ship[j, ship + low]

        with_ship = of_high * correlation[abs(high)] - of_low * correlation[abs(low)]
        with_sideways = of_high * sideways[ship + high] - of_low * sideways[ship + low]
        for j in range(first_of_shape, i + 1):
            other = conditions[j]
            with_high = of_high * correlation[abs(high - other.high)] - of_low * correlation[abs(low - other.high)]
            with_high -= with_ship * correlation[abs(other.high)]
            with_high -= with_sideways * sideways[ship + other.high]

            with_low = of_high * correlation[abs(high - other.low)] - of_low * correlation[abs(low - other.low)]
            with_low -= with_ship * correlation[abs(other.low)]
            with_low -= with_sideways * sideways[ship + other.low]

            gram[i, j] = gram[j, i] = (1 + other.asymmetry) * with_high - (1 - other.asymmetry) * with_low


@helper
def least_squared_norm(gram: Array, conditions: Array, count: int, give_up: float) -> float:
    """|z|² at the solution, by Hildreth's method: the dual is maximised over one multiplier at a time.

    Fills in the multipliers and the slacks. The dual rises towards |z|², so once it passes `give_up` this returns inf.
    """
    keep_small()
    for i in range(count):
        conditions[i].multiplier = 0.0
        conditions[i].slack = -conditions[i].least

    dual = 0.0
    for _ in range(_MOST_SWEEPS):
        before = dual
        for i in range(count):
            condition = conditions[i]
            if condition.slack < 0 or condition.multiplier > 0:
                move = maximum(-condition.slack / (gram[i, i] + _RIDGE), -condition.multiplier)
                dual -= move * (2 * condition.slack + move * gram[i, i])
                condition.multiplier += move
                for j in range(count):
                    conditions[j].slack += move * gram[i, j]

        if dual > give_up:
            return np.inf
        if dual - before < _SETTLED:
            break
    return dual


@helper
def improbability(gram: Array, conditions: Array, count: int) -> float:
    """Roughly −2 log of the chance that all the conditions hold, once they are solved.

    Unlike |z|², it tells how thin the region round the solution is. It is a mean-field approximation. Each condition
    acts alone on a unit normal whose mean m is where the other conditions have put it, and holds with the chance Φ(m).
    """
    keep_small()
    total = 0.0
    for i in range(count):
        condition = conditions[i]
        deviation = math.sqrt(gram[i, i] + _RIDGE)
        mean = condition.slack / deviation - condition.multiplier * deviation

        shift, _ = pull(mean, False)  # φ(m) / Φ(m)
        if mean < 0:
            total += mean * mean + math.log(2 * math.pi * shift * shift)
        else:
            total += _COST_PER_PULL * shift

        # What it costs to put the others' means where they are.
        total += condition.multiplier * (deviation * mean + condition.least)
    return total


@helper
def add_solution(solutions: Array, row: int, conditions: Array, count: int, rows: Array, first_of_shape: int) -> None:
    """Adds z = Σ λᵢ aᵢ to this row of `solutions`.

    `rows` are as (variable, normal): first those of the conditions at the ship, and then W at all the points in order.
    """
    keep_small()
    ship = first_of_shape + (rows.shape[0] - first_of_shape) // 2
    for i in range(count):
        condition = conditions[i]
        if condition.multiplier > 0:
            high = i if i < first_of_shape else ship + condition.high
            add_scaled(solutions, row, condition.multiplier * (1 + condition.asymmetry), rows, high)
            add_scaled(solutions, row, condition.multiplier * (condition.asymmetry - 1), rows, ship + condition.low)
