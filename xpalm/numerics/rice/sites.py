"""The few conditions that the proposal is fitted to. Expectation propagation calls them *sites*.

A site is one variable u = direction · (τ, x) + offset, scaled so that its direction has unit length. Either the weight
has u⁺ as a factor, or only the sign of u counts. The sites merely steer the samples: `sampling` tests every point.
"""

import math
from typing import NamedTuple

from ...theory.arrays import Array
from ..compiled.compiling import allocating, helper, inlined, keep_small, step
from ..compiled.lanes import maximum
from ..compiled.rows import dot
from ..compiled.scratch import doubles, integers
from .conditioning import CONSTANT, TAU, variables_of
from .workspace import padded, vector

# The places on the axis `site`. The first two are no conditions: each speed mixes its own passing factor from them.
CROSSING_FALL = 0
CROSSING_RISE = 1
# Factors of the weight.
GUIDE = 2  # the passing factor, for a speed that stands for the whole group
CREST = 3
TROUGH = 4
# Signs.
FALLING_AT_CROSSING = 5
HIGH_ENOUGH = 6  # τ less that of the lowest height
BEFORE_CROSSING = 7  # the fall at a point on either side. A wave that overtakes a faster ship is nearly flat there
AFTER_CROSSING = 8
FIRST_SPREAD = 9  # from here, the fall at points that are spread evenly between crest and trough

FIRST_CONDITION = GUIDE

# Both are in radians of the ripple wavenumber. Empirical, cost only.
_SPREAD_SPACING = 1.8  # between the evenly spread sites
_BESIDE = 0.7  # from the crossing to the sites before and after it

_FAR_INSIDE = 9.0  # standard deviations: the offset of a site that is not in use, so that it is always met
_LEAST_RELATIVE_VARIANCE = 1e-20  # of a site, over its squared offset, which keeps the scaled offset in range
_LEAST_VARIANCE = 1e-200


class Sites(NamedTuple):
    """The sites of one crossing. Rows are padded with zeros to whole vectors."""

    directions: Array  # (site, column), of unit length, and 0 in the column CONSTANT
    offsets: Array  # (site,)
    lengths: Array  # (site,): what the variable was divided by
    in_use: Array  # (site,): 1 or 0
    gram: Array  # (site, site): the products of the directions, which are the sites' true covariances


class Guide(NamedTuple):
    """The passing factor that a group's proposal is fitted to: of_fall × fall + of_rise × rise."""

    outruns: bool  # whether its ship is faster than the waves. If not, the factor is just the fall, as in space
    of_fall: float
    of_rise: float


@inlined
def is_factor(site: int) -> bool:
    """Of a site from FIRST_CONDITION on: whether the weight has it as a factor, and not only its sign."""
    return site <= TROUGH


@allocating
def new_sites(columns: int, ripples: float) -> Sites:
    """Room for the sites of a job whose half-length is `ripples`."""
    count = FIRST_SPREAD + int(ripples / _SPREAD_SPACING)
    directions = doubles(count, padded(columns))
    return Sites(directions, vector(count), vector(count), integers(count), doubles(count, padded(count)))


@helper
def _take_variable(conditioned: Array, variable: int, sites: Sites, site: int) -> None:
    keep_small()
    for column in range(conditioned.shape[0]):
        sites.directions[site, column] = conditioned[column, variable]
    sites.in_use[site] = True


@helper
def _take_tau(offset: float, in_use: bool, sites: Sites, site: int) -> None:
    """Makes τ + `offset` the site, or one that is always met if it is not `in_use`."""
    keep_small()
    for column in range(sites.directions.shape[1]):
        sites.directions[site, column] = 0.0
    sites.directions[site, TAU] = 1.0
    sites.directions[site, CONSTANT] = offset if in_use else _FAR_INSIDE
    sites.in_use[site] = in_use


@step
def _take_points_beside(conditioned: Array, place: float, ripples: float, guide: Guide, sites: Sites) -> None:
    """Fills the two sites beside the crossing, if the ship outruns the waves and they lie between the extrema."""
    variables = variables_of(conditioned)
    intervals = variables.trough // 2  # on each side of the middle
    nearest = int(intervals * (1 + place) + 0.5)
    steps = maximum(1, int(_BESIDE * 2 * intervals / ripples + 0.5))

    for site, point in ((BEFORE_CROSSING, nearest - steps), (AFTER_CROSSING, nearest + steps)):
        if guide.outruns and variables.crest < point < variables.trough:
            _take_variable(conditioned, point, sites, site)
        else:
            _take_tau(0.0, False, sites, site)


@step
def _normalise(sites: Sites, columns: int) -> None:
    """Moves each site's constant into its offset, scales it to unit length, and fills the Gram matrix."""
    directions = sites.directions
    for site in range(sites.offsets.size):
        offset = directions[site, CONSTANT]
        directions[site, CONSTANT] = 0.0
        variance = dot(directions, site, directions, site)
        length = math.sqrt(variance + _LEAST_RELATIVE_VARIANCE * offset * offset + _LEAST_VARIANCE)

        sites.lengths[site] = length
        sites.offsets[site] = offset / length
        for column in range(columns):
            directions[site, column] *= 1 / length
        for other in range(site + 1):
            sites.gram[site, other] = sites.gram[other, site] = dot(directions, site, directions, other)


@helper
def select_sites(
    conditioned: Array, lowest_tau: float, place: float, ripples: float, guide: Guide, sites: Sites
) -> None:
    """Fills the `sites`.

    Parameters
    ----------
    conditioned
        As (column, variable), from `conditioning`.
    lowest_tau
        Of the waves that count.
    place
        Of the crossing, as y / a.
    ripples
        The half-length.
    """
    keep_small()
    columns = conditioned.shape[0]
    variables = variables_of(conditioned)
    _take_variable(conditioned, variables.fall, sites, CROSSING_FALL)
    _take_variable(conditioned, variables.rise, sites, CROSSING_RISE)

    for column in range(columns):
        fall = conditioned[column, variables.fall]
        rise = conditioned[column, variables.rise]
        sites.directions[GUIDE, column] = guide.of_fall * fall + guide.of_rise * rise
    sites.in_use[GUIDE] = True
    _take_variable(conditioned, variables.crest, sites, CREST)
    _take_variable(conditioned, variables.trough, sites, TROUGH)

    _take_variable(conditioned, variables.fall, sites, FALLING_AT_CROSSING)
    _take_tau(-lowest_tau, lowest_tau > 0, sites, HIGH_ENOUGH)
    _take_points_beside(conditioned, place, ripples, guide, sites)
    spread = sites.offsets.size - FIRST_SPREAD
    for n in range(spread):
        point = ((n + 1) * variables.trough + spread // 2) // (spread + 1)  # rounded to the nearest
        _take_variable(conditioned, point, sites, FIRST_SPREAD + n)

    _normalise(sites, columns)
