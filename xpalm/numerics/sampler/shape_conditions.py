"""A shape of wave as linear conditions on the profile. For compiled code.

A shape says where the crest and the trough are, and where the surface crosses zero beyond them. The conditions say that
the wave is high enough, and keeps to those places. They only aim the mixture, so they need not be exact.

Points are numbered as in the package's picture. R is the correlation of the surface, at lags in steps.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import helper, keep_small
from ..compiled.lanes import maximum, minimum
from .targets import MOST_ASYMMETRY, Target

# (1 + asymmetry) W(high) − (1 − asymmetry) W(low) ≥ least. W(0) is 0, so a condition on one point has 0 for the other.
CONDITION = np.dtype(
    [
        ("high", np.int64),
        ("low", np.int64),
        ("asymmetry", np.float64),  # see `Target`
        ("least", np.float64),  # in σ
        ("multiplier", np.float64),  # Lagrange's, which `quadratic_programme` fills in
        ("slack", np.float64),  # by how much its solution meets the condition
    ]
)
MOST_CONDITIONS = 40  # of one shape; any more are dropped

# These are empirical, and bear on the cost only.
_SIGN_POINTS = 5  # about so many on each side are held to their sign
_LEAST_SIGN_SPACING = 2  # steps
_EXTREMUM_WIDTHS = 8  # an extremum must top the points that lie its distance from the ship over this on either side
_FARTHEST_CROSSING = 4  # it is looked for over so many times the extremum's distance from the ship

_LEAST_VARIANCE = 1e-9  # in σ²; against dividing by 0
_SHIP = 0


class Side(NamedTuple):
    """One half wave of a shape. All are distances from the ship, in steps."""

    extremum: int
    keeps_sign_to: int
    crossing: int  # the surface is back at 0 by here


class Shape(NamedTuple):
    crest: Side
    trough: Side


@helper
def _likeliest_crossing(correlation: Array, own: int, other: int, after: int, last: int) -> int:
    """The distance beyond `after`, and up to `last`, at which a high wave is likeliest to be back at 0.

    Its extremum on this side is at the distance `own`, and the other one at `other`. Given the height H and W(0) = 0,
    W(x) is normal with a mean in proportion to cov(W(x), H). This is the x where that is least, in deviations.
    """
    keep_small()
    height_with_ship = correlation[own] - correlation[other]
    height_variance = 2 - 2 * correlation[own + other] - height_with_ship * height_with_ship

    lowest = np.inf
    crossing = after + 1
    for x in range(after + 1, minimum(last, _FARTHEST_CROSSING * own + after) + 1):
        with_ship = correlation[x]
        with_height = correlation[abs(x - own)] - correlation[x + other] - with_ship * height_with_ship
        variance = 1 - with_ship * with_ship - with_height * with_height / height_variance
        standardised = with_height / math.sqrt(maximum(variance, _LEAST_VARIANCE))
        if standardised < lowest:
            lowest = standardised
            crossing = x
    return crossing


@helper
def shape_with(correlation: Array, target: Target, crest: int, trough: int, split: float) -> Shape:
    """The shape that has its extrema at these distances, and a wavelength within the target's.

    `split` is the fraction that goes to the crest's side: of the shortest wavelength, and of the room that the longest
    one leaves.
    """
    keep_small()
    last = correlation.size // 2
    longest = int(minimum(target.longest, correlation.size))
    above_to = minimum(maximum(crest, int(target.shortest * split)), last - 1)
    below_to = minimum(maximum(trough, int(target.shortest * (1 - split))), last - 1)

    # The crest's side chooses first within its part of the room, and once more within what the trough's side has left.
    room = longest - above_to - below_to
    crest_end = _likeliest_crossing(correlation, crest, trough, above_to, minimum(above_to + int(room * split), last))
    trough_end = _likeliest_crossing(correlation, trough, crest, below_to, minimum(longest - crest_end, last))
    crest_end = _likeliest_crossing(correlation, crest, trough, above_to, minimum(longest - trough_end, last))
    return Shape(Side(crest, above_to, crest_end), Side(trough, below_to, trough_end))


@helper
def _require(conditions: Array, count: int, last: int, high: int, low: int, least: float, asymmetry: float) -> int:
    """Appends a CONDITION to the first `count`, and gives the new count. One beyond the point `last` is dropped."""
    if high == low or maximum(abs(high), abs(low)) > last or count == MOST_CONDITIONS:
        return count
    condition = conditions[count]
    condition.high = high
    condition.low = low
    condition.asymmetry = asymmetry
    condition.least = least
    return count + 1


@helper
def _require_half_wave(conditions: Array, count: int, last: int, target: Target, side: Side) -> int:
    """As for a crest: the surface stays above 0, and where the target cares it peaks and ends in the right places."""
    keep_small()
    spacing = maximum(side.keeps_sign_to // _SIGN_POINTS, _LEAST_SIGN_SPACING)
    point = side.keeps_sign_to
    while point > 0:
        count = _require(conditions, count, last, point, _SHIP, 0.0, 0.0)
        point -= spacing

    if target.longest < np.inf or target.in_a_row > 1:
        count = _require(conditions, count, last, _SHIP, side.crossing, 0.0, 0.0)

    if target.steepness > 0 or target.shortest_half > 0 or target.longest_half < np.inf:
        width = 1 + side.extremum // _EXTREMUM_WIDTHS
        count = _require(conditions, count, last, side.extremum, side.extremum - width, 0.0, 0.0)
        count = _require(conditions, count, last, side.extremum, side.extremum + width, 0.0, 0.0)
    return count


@helper
def require_shape(conditions: Array, count: int, last: int, target: Target, skewness: float, shape: Shape) -> int:
    """Appends the conditions of this shape to the first `count`, and gives the new count.

    The other waves of a row are taken to be copies of it, a wavelength apart. `last` is the grid's last point.
    """
    keep_small()
    half_length = shape.crest.extremum + shape.trough.extremum
    wavelength = minimum(maximum(2.0 * half_length, target.shortest), target.longest)
    height = maximum(target.height, target.steepness * half_length)
    asymmetry = minimum(skewness * height / 6, MOST_ASYMMETRY)

    for wave in range(-(target.in_a_row // 2), (target.in_a_row + 1) // 2):
        centre = math.floor(wave * wavelength + 0.5)
        crest = centre + shape.crest.extremum
        trough = centre - shape.trough.extremum
        if height > 0:
            count = _require(conditions, count, last, crest, trough, height, asymmetry)
        if target.crest > 0:
            count = _require(conditions, count, last, crest, _SHIP, target.crest, 0.0)
        if target.trough_depth > 0:
            count = _require(conditions, count, last, _SHIP, trough, target.trough_depth, 0.0)

    count = _require_half_wave(conditions, count, last, target, shape.crest)

    # A trough is a crest that is turned upside down and put on the other side of the ship.
    first_of_trough = count
    count = _require_half_wave(conditions, count, last, target, shape.trough)
    for number in range(first_of_trough, count):
        condition = conditions[number]
        condition.high, condition.low = -condition.low, -condition.high
    return count
