"""A low-rank Cholesky factorisation that keeps the order of its variables.

The surface is smooth, so most points of a fine grid are all but fixed by those before them, and need no normal of their
own. There is no pivoting, so that the points near the ship involve only the first few normals and are cheap.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import entry_point

# Both are empirical, and bear on the accuracy.
_NUGGET = 1e-9  # of the surface's variance; white noise this weak keeps the factorisation stable
_LEFT_OUT = 2e-5  # of a variable's variance; that lowers the variance of a height by about as much


class Factor(NamedTuple):
    """covariance ≈ root rootᵀ."""

    root: Array  # as (variable, normal)
    ranks: Array  # as (variable,): how many normals each involves. The rest of its row is 0


@entry_point
def _factorise(covariance: Array, root: Array, ranks: Array, pivots: Array) -> None:
    """Fills the zeroed `root` and `ranks`, and `pivots` with the variable that brought in each normal.

    With C the covariance, L the root and p the pivot of the normal c,

        L[i, c] = (C[i, p] − Σ L[i, e] L[p, e]) / L[p, c],    summed over e < c.
    """
    rank = 0
    for i in range(covariance.shape[0]):
        unexplained = covariance[i, i] + _NUGGET
        for normal in range(rank):
            pivot = pivots[normal]
            explained = 0.0
            for earlier in range(normal):
                explained += root[i, earlier] * root[pivot, earlier]
            coefficient = (covariance[i, pivot] - explained) / root[pivot, normal]
            root[i, normal] = coefficient
            unexplained -= coefficient * coefficient

        if unexplained > _LEFT_OUT * covariance[i, i] + 2 * _NUGGET:
            root[i, rank] = math.sqrt(unexplained)
            pivots[rank] = i
            rank += 1
        ranks[i] = rank


def low_rank_factor(covariance: Array) -> Factor:
    """The root is square, with zeros in the columns beyond the last rank."""
    root = np.zeros(covariance.shape)
    ranks = np.zeros(len(covariance), np.int64)
    _factorise(covariance, root, ranks, np.zeros_like(ranks))
    return Factor(root, ranks)
