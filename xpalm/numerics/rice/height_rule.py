"""The quadrature over the standardised height τ, for the integrals of one sample's weight."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array


class HeightRule(NamedTuple):
    """A Gauss-Legendre rule on (0, 1), in single precision."""

    nodes: Array
    weights: Array
    tail: float  # it is laid from the integral's start to where φ has fallen by e^−tail


def _rule(nodes: int, tail: float) -> HeightRule:
    places, weights = np.polynomial.legendre.leggauss(nodes)
    return HeightRule(((places + 1) / 2).astype(np.float32), (weights / 2).astype(np.float32), tail)


@cache
def fine_rule() -> HeightRule:
    """For integrals that are results. It gives ∫ τⁿ φ(τ) dτ for n up to 4 to about 1e-4."""
    return _rule(8, 15.0)


@cache
def rough_rule() -> HeightRule:
    """For a mass that only judges the errors of densities. It gives the same to some per cent, at half the cost."""
    return _rule(4, 7.0)
