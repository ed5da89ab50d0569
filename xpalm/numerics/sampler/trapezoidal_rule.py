"""The periodic trapezoidal rule over the directions of the steepest slope.

Its nodes ascend from 0 to 1, round a circle, and need not be evenly spaced. `views` maps a node to a direction.
"""

import numpy as np

from ...theory.arrays import Array

MOST_NODES = 64  # the rule is not refined once it has this many; that bounds the cost
# The number of nodes at first, for relative tolerances from each of these on. Empirical: each does for a wind sea's
# high waves. It bears on the cost only, since a rule that is too coarse is refined.
_FIRST_COUNTS = {0.1: 3, 0.05: 4, 0.02: 6, 0.008: 8, 0.0015: 16, 0.0: 32}
_WORTH_HALVING = 2e-3  # of the integral; the steps beside a node that holds less stay as they are. Empirical; cost

# These three keep the estimate of the error finite. They are empirical, and bear on the stated error.
_NEGLIGIBLE = 1e-6  # of the highest value; the integrand is raised to this before its logarithm is taken
_LEAST_BEND = 0.1  # h² / s² where the integrand is flat or convex; the error is e^−197 there
_MOST_OFF = 0.7  # the relative error that one node is taken to have at most

_TINY = 1e-300


def first_nodes(tolerance: float, is_one_sided: bool, seed: int) -> Array:
    """Even steps from a random start, which makes the rule unbiased."""
    count = next(count for least, count in _FIRST_COUNTS.items() if tolerance >= least)
    if is_one_sided:
        count *= 2  # `views` then crowds the nodes abeam, which makes the steps round the bow twice as wide
    start = np.random.default_rng(seed).random()
    return (np.arange(count) + start) / count


def _steps(nodes: Array) -> tuple[Array, Array]:
    """From each node to the one before it, and to the one after it."""
    after = np.append(nodes[1:], nodes[0] + 1) - nodes
    before = np.append(after[-1], after[:-1])
    return before, after


def node_weights(nodes: Array) -> Array:
    """They add up to 1."""
    before, after = _steps(nodes)
    return (before + after) / 2


def rule_error(nodes: Array, values: Array) -> Array:
    """About how far off the rule is, for an integrand with these `values`, which have the nodes on their first axis.

    By Poisson's summation formula, steps of h on a Gaussian peak of deviation s are off by up to 2 exp(−2π² s² / h²) of
    the integral. The bend h² / s² is minus the second difference of the logarithm. This is applied to each node's part.
    """
    if nodes.size == 1:
        return np.zeros(values.shape[1:])

    as_column = (-1,) + (1,) * (values.ndim - 1)
    before, after = (steps.reshape(as_column) for steps in _steps(nodes))
    weight = (before + after) / 2

    log = np.log(np.maximum(values, _NEGLIGIBLE * values.max(axis=0) + _TINY))
    wrapped = np.concatenate([log[-1:], log, log[:1]])
    log_before, log_after = wrapped[:-2], wrapped[2:]
    bend = ((log - log_before) / before + (log - log_after) / after) * weight

    off_by = np.minimum(2 * np.exp(-2 * np.pi**2 / np.maximum(bend, _LEAST_BEND)), _MOST_OFF)
    return np.sum(values * weight * off_by / (1 - off_by), axis=0)  # the values themselves may be that much too low


def midpoints(nodes: Array, values: Array) -> Array:
    """The new nodes that halve the steps wherever an integrand matters. `values` are as (node, integrand)."""
    parts = values * node_weights(nodes)[:, None]
    matters = np.any(parts > _WORTH_HALVING * parts.sum(axis=0), axis=1)
    next_matters = np.roll(matters, -1)

    _, after = _steps(nodes)
    halfway = (nodes + after / 2) % 1
    return halfway[matters | next_matters]
