"""The quadrature over the crossing's place between the midpoint and the trough. The integrand is even about the first.

High or regular waves cross close to the midpoint, and waves that overtake a faster ship cross close to an extremum.
Nodes are graded towards both. A speed whose integrand is not resolved goes on to the next, finer level.
"""

import math
from functools import cache

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import helper, keep_small
from ..compiled.lanes import maximum, minimum

LEVELS = 5
MOST_NODES = 128
NODE, WEIGHT, LAST_DEGREE, DEGREE_BEFORE = range(4)


@cache
def half_rules() -> Array:
    """Entry n: the positive half of the 2n-point Gauss-Legendre rule, and its two highest even polynomials there."""
    from scipy.special import eval_legendre, roots_legendre

    rules = np.zeros((MOST_NODES + 1, 4, MOST_NODES))
    for n in range(3, MOST_NODES + 1):
        nodes, weights = (part[n:] for part in roots_legendre(2 * n))
        # Scaled so that a spike, which no rule resolves, has coefficients of about 1.
        rules[n, :, :n] = nodes, weights, *(np.sqrt(np.pi * j) * eval_legendre(2 * j, nodes) for j in (n - 1, n - 2))
    return rules


@helper
def place_nodes(sharpness: float, ripples: float, level: int, fineness: float, rules: Array, places: Array) -> int:
    """Fills `places` with nodes on [0, 1] and their weights for both halves. 1 / `sharpness` is the peak's width."""
    keep_small()
    inward, outward = math.asinh(sharpness + 0.01 + 3.0 * maximum(level - 1, 0) ** 2), 0.01 + 0.5 * level
    count = minimum(
        MOST_NODES, int(fineness * (3.5 + 1.2 * inward + minimum(ripples / 25, 1.5)) * math.exp(0.53 * level) + 1)
    )
    for n in range(count):
        bend = math.tanh(outward * rules[count, NODE, n])
        inner = inward * bend / math.tanh(outward)
        places[NODE, n] = math.sinh(inner) / math.sinh(inward)
        stretch = inward * math.cosh(inner) / math.sinh(inward) * outward * (1 - bend * bend) / math.tanh(outward)
        places[WEIGHT, n] = 2 * rules[count, WEIGHT, n] * stretch
    return count


@helper
def relative_error(masses: Array, lane: int, count: int, level: int, rules: Array) -> float:
    """From the nodes' masses and variances: the highest coefficients, less their noise, extrapolated.

    A smooth integrand's error is their square. Beyond the first level there may be spikes, whose error falls slower.
    """
    keep_small()
    whole, worst = 1e-300, 0.0
    for n in range(count):
        whole += masses[2 * lane, n]
    for degree in (LAST_DEGREE, DEGREE_BEFORE):
        coefficient = variance = 0.0
        for n in range(count):
            coefficient += masses[2 * lane, n] * rules[count, degree, n]
            variance += masses[2 * lane + 1, n] * rules[count, degree, n] ** 2
        size = minimum(maximum(abs(coefficient) - 2 * math.sqrt(variance), 0.0) / whole, 1.0)
        worst = maximum(worst, size ** ((1.2 if level else 2.0) * count / (count - 1 - (degree == DEGREE_BEFORE))))
    return worst * (1.0 if level else 2.0)
