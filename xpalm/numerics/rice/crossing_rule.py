"""The quadrature over the crossing's place y, between the middle and the trough.

The integrand is even in y, for a ship too: a Gaussian sea is as likely as −W(−y, −t), which exchanges crest and trough
and keeps both W_x and W_t.

High or regular waves cross close to the middle, and waves that overtake a faster ship cross close to an extremum. So
the Gauss-Legendre nodes t are graded towards both ends, by the change of variable

    y / a = sinh(inward × tanh(outward × t) / tanh(outward)) / sinh(inward),      0 < t < 1.

A speed whose integrand is not resolved goes on to the next refinement, which has more nodes and a stronger grading.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import helper, keep_small, step
from ..compiled.lanes import maximum, minimum

LAST_REFINEMENT = 4  # a work limit; what error is left there goes into the stated one
MOST_NODES = 128  # a work limit
_FEWEST_NODES = 3  # the estimate of the error needs two polynomials beyond the constant

# The grading and the number of nodes are empirical. A poor choice shows in `relative_error`, and costs a refinement.
_NO_GRADING = 0.01  # in place of 0, where the change of variable is 0 / 0
_SHARPNESS_PER_REFINEMENT = 3.0  # times the square of the refinements beyond the first
_OUTWARD_PER_REFINEMENT = 0.5
_BASIC_NODES = 3.5
_NODES_PER_INWARD = 1.2
_RIPPLES_PER_NODE = 25.0  # radians; long waves get more nodes,
_MOST_NODES_FOR_RIPPLES = 1.5  # up to so many
_GROWTH = 0.53  # each refinement has e^0.53 = 1.7 times the nodes

# A Gauss rule is exact to twice the degree that its nodes resolve. So a smooth integrand's error is about the square of
# its last coefficient, and twice that is taken. One that needed refining may have a spike, whose error falls slower.
_SMOOTH_POWER = 2.0
_SMOOTH_MARGIN = 2.0
_SPIKY_POWER = 1.2  # empirical
_NOISE = 2.0  # standard errors of a coefficient that are put down to the sampling


class HalfRules(NamedTuple):
    """Row n of each field, as (n, node), is for the n positive nodes of the 2n-point Gauss-Legendre rule."""

    nodes: Array
    weights: Array
    # The two highest even Legendre polynomials that those nodes resolve, of the degrees 2n − 2 and 2n − 4. They are
    # scaled so that a spike, which no rule resolves, has coefficients of about 1.
    last_polynomial: Array
    polynomial_before: Array


@cache
def half_rules() -> HalfRules:
    from scipy.special import eval_legendre, roots_legendre

    def polynomial(half_degree: int, nodes: Array) -> Array:
        return np.sqrt(np.pi * half_degree) * eval_legendre(2 * half_degree, nodes)

    rules = HalfRules(*(np.zeros((MOST_NODES + 1, MOST_NODES)) for _ in HalfRules._fields))
    for n in range(_FEWEST_NODES, MOST_NODES + 1):
        nodes, weights = roots_legendre(2 * n)
        rules.nodes[n, :n] = nodes[n:]
        rules.weights[n, :n] = weights[n:]
        rules.last_polynomial[n, :n] = polynomial(n - 1, nodes[n:])
        rules.polynomial_before[n, :n] = polynomial(n - 2, nodes[n:])
    return rules


@helper
def place_nodes(
    sharpness: float, ripples: float, refinement: int, fineness: float, rules: HalfRules, places: Array, weights: Array
) -> int:
    """Fills the first entries of `places` with y / a, and of `weights` with theirs for both halves. Returns how many.

    `sharpness` is a over the width of the integrand's peak at the middle, and `ripples` is the half-length.
    """
    keep_small()
    inward = math.asinh(sharpness + _NO_GRADING + _SHARPNESS_PER_REFINEMENT * maximum(refinement - 1, 0) ** 2)
    outward = _NO_GRADING + _OUTWARD_PER_REFINEMENT * refinement

    needed = _BASIC_NODES + _NODES_PER_INWARD * inward + minimum(ripples / _RIPPLES_PER_NODE, _MOST_NODES_FOR_RIPPLES)
    count = minimum(MOST_NODES, int(fineness * needed * math.exp(_GROWTH * refinement) + 1))

    for node in range(count):
        bend = math.tanh(outward * rules.nodes[count, node])
        inner = inward * bend / math.tanh(outward)
        places[node] = math.sinh(inner) / math.sinh(inward)
        derivative = inward * math.cosh(inner) / math.sinh(inward) * outward * (1 - bend * bend) / math.tanh(outward)
        weights[node] = 2 * rules.weights[count, node] * derivative
    return count


@step
def _coefficient(masses: Array, variances: Array, polynomial: Array, count: int) -> float:
    """The size of the integrand's coefficient on one polynomial, less what noise could explain."""
    coefficient = 0.0
    variance = 0.0
    for node in range(count):
        coefficient += masses[node] * polynomial[node]
        variance += variances[node] * polynomial[node] ** 2
    return maximum(abs(coefficient) - _NOISE * math.sqrt(variance), 0.0)


@helper
def relative_error(masses: Array, variances: Array, count: int, refinement: int, rules: HalfRules) -> float:
    """The error of a rule of `count` nodes, over its sum. `masses` are its terms, and `variances` their noise.

    The Legendre coefficients are taken to fall geometrically with the degree. Each of the last two is extrapolated so,
    since one alone may be small by chance.
    """
    keep_small()
    whole = 1e-300  # so that no mass gives no error
    for node in range(count):
        whole += masses[node]
    last = minimum(_coefficient(masses, variances, rules.last_polynomial[count], count) / whole, 1.0)
    before = minimum(_coefficient(masses, variances, rules.polynomial_before[count], count) / whole, 1.0)

    power = _SMOOTH_POWER if refinement == 0 else _SPIKY_POWER
    margin = _SMOOTH_MARGIN if refinement == 0 else 1.0
    return margin * maximum(last ** (power * count / (count - 1)), before ** (power * count / (count - 2)))
