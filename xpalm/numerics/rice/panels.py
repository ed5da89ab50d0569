"""Five-point Gauss-Legendre panels over the half-length, and two estimates of their error."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ...theory.arrays import Array
from .channels import MASS

NODES = 5  # in a panel
_PLACES, _WEIGHTS = legendre.leggauss(NODES)  # on (−1, 1)

# As (degree, node): (2n + 1) P_n for n = 3 and 4, which turn a panel's terms into its two highest coefficients.
_HIGHEST_POLYNOMIALS = (legendre.legvander(_PLACES, 4)[:, 3:] * [7, 9]).T

# From the values at the nodes to those of their polynomial: at a finer rule's nodes, and at the panel's ends.
_FINER_PLACES, _FINER_WEIGHTS = legendre.leggauss(12)
_TO_FINER = np.linalg.solve(np.vander(_PLACES).T, np.vander(_FINER_PLACES, NODES).T)
_TO_LOW_END, _TO_HIGH_END = np.linalg.solve(np.vander(_PLACES).T, np.vander([-1, 1], NODES).T).T

_NOISE = 2.0  # standard errors of a coefficient or a jump that are put down to the sampling

# Five nodes are exact up to degree 9. If the coefficients fall geometrically, that of degree 10 is the 2.5th power of
# that of degree 4.
_TO_DEGREE_TEN = 2.5

# The rest are empirical.
_ERROR_PER_COEFFICIENT = 0.1  # the rule's relative error, over the coefficient of degree 10
_SMOOTH = 1e-4  # with a smaller coefficient of degree 10, no second opinion is needed
_MARGIN_OF_FINER = 2.0  # on the difference from the finer rule
_DOUBT_UP_TO_ONE = 0.03  # for a narrow peak that may hide between the nodes: times that coefficient up to 1,
_DOUBT = 0.002  # and times all of it
_ERROR_PER_JUMP = 0.3  # times the outermost node's weight

# These keep the logarithms and the powers in range.
_LARGEST_COEFFICIENT = 10.0
_LEAST_DENSITY = 1e-6
_LARGEST_LOG_DENSITY = 5.0


@dataclass
class Panels:
    """The panels of all the cases, in no order. A node is one job."""

    # As (panel,).
    case: Array
    low: Array  # the half-lengths at its ends, in m
    high: Array

    # As (panel, node): see `rule_on`.
    half_length: Array
    weight: Array

    # As (panel, node, speed).
    batches: Array  # 0 where a speed does not use the panel, because it has halved it or does not reach it
    refinements: Array  # of the rule over the crossing

    # As (panel, node, speed, channel): the terms of the quadrature, with its weights in them.
    value: Array
    variance: Array

    standard_height: Array  # (panel, node): the lowest height, in standard deviations of H

    def __add__(self, other: "Panels") -> "Panels":
        names = [field.name for field in fields(self)]
        return Panels(**{name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in names})

    @property
    def used(self) -> Array:
        """As (panel, speed)."""
        return self.batches[:, 0] > 0


class Rule(NamedTuple):
    """Each as (panel, node), in m."""

    half_length: Array
    weight: Array


def rule_on(low: Array, high: Array) -> Rule:
    """The Gauss rule on each panel. It is one in log(half-length), except on a panel that starts at zero."""
    low = low[:, None]
    high = high[:, None]
    is_logarithmic = low > 0
    part = (_PLACES + 1) / 2  # of the way through the panel

    span = np.log(high / np.where(is_logarithmic, low, high))
    half_length = np.where(is_logarithmic, low * np.exp(span * part), high * part)
    derivative = np.where(is_logarithmic, span * half_length, high)
    return Rule(half_length, derivative * _WEIGHTS / 2)


def shape_error(value: Array, variance: Array) -> Array:
    """Each panel's error as (panel, speed, channel), from its own terms as (panel, node, speed, channel).

    The Legendre coefficients of degree 3 and 4, less their noise, are extrapolated to degree 10. That suits a sharp
    peak, but is far too wary of the smooth bump of rare waves. So it gives way where the integrand's logarithm is
    nearly a polynomial. The error then shows when that polynomial's exponential is integrated on a finer rule.
    """
    value = np.moveaxis(value, 1, -1)
    variance = np.moveaxis(variance, 1, -1)
    whole = value.sum(axis=-1)

    coefficients = [
        np.abs((value * polynomial).sum(axis=-1)) - _NOISE * np.sqrt((variance * polynomial**2).sum(axis=-1))
        for polynomial in _HIGHEST_POLYNOMIALS
    ]
    relative = np.maximum(*coefficients) / np.maximum(whole, 1e-300)
    tenth = np.clip(relative, 0, _LARGEST_COEFFICIENT) ** _TO_DEGREE_TEN
    error = _ERROR_PER_COEFFICIENT * tenth

    rough = tenth > _SMOOTH
    density = value[rough] / _WEIGHTS / whole[rough, None]  # whose integral is 1 by the panel's own rule
    log_density = np.log(np.maximum(density, _LEAST_DENSITY)) @ _TO_FINER
    finer = np.exp(np.minimum(log_density, _LARGEST_LOG_DENSITY)) @ _FINER_WEIGHTS
    doubt = _DOUBT_UP_TO_ONE * np.minimum(tenth[rough], 1) + _DOUBT * tenth[rough]
    error[rough] = np.minimum(error[rough], _MARGIN_OF_FINER * np.abs(finer - 1) + doubt)
    return whole * np.minimum(error, 1)


def jump_error(panels: Panels) -> Array:
    """Each panel's error in the mass, as (panel, speed), from how far its polynomial misses its neighbours'.

    This finds a steep flank that lies between one panel's last node and the next one's first.
    """
    weight = panels.weight[..., None]
    density = panels.value[..., MASS] / weight
    variance = panels.variance[..., MASS] / weight**2

    # Number the edges, so that neighbours in one case find the same number. Complex numbers sort as pairs.
    edges, numbers = np.unique(panels.case + 1j * np.stack([panels.low, panels.high]), return_inverse=True)
    low_edge, high_edge = numbers.reshape(2, -1)

    # As (edge, speed): the value from below less that from above, its variance, and how many panels meet there.
    difference = np.zeros((edges.size, density.shape[2]))
    noise = np.zeros(difference.shape)
    neighbours = np.zeros(difference.shape)
    for edge, to_end, sign in ((low_edge, _TO_LOW_END, -1), (high_edge, _TO_HIGH_END, 1)):
        np.add.at(difference, edge, sign * (density * to_end[:, None]).sum(axis=1))
        np.add.at(noise, edge, (variance * to_end[:, None] ** 2).sum(axis=1))
        np.add.at(neighbours, edge, panels.used)
    jump = np.where(neighbours == 2, np.maximum(np.abs(difference) - _NOISE * np.sqrt(noise), 0), 0)

    error = _ERROR_PER_JUMP * (jump[low_edge] * weight[:, 0] + jump[high_edge] * weight[:, -1])
    return np.where(panels.used, error, 0)
