"""Conditioning the profile on a zero crossing: W(y) = 0.

The result is one matrix `conditioned`, as (column, variable). Its variables are the profile's points, and then the fall
and the rise at the crossing; `variables_of` names them. Each is

    conditioned[TAU] × τ + conditioned[CONSTANT] + Σ conditioned[column] × x[column],

with the sum from FIRST_NORMAL on. τ is the height, in its standard deviations given the crossing. τ and the x are
independent standard normals. The columns keep their places, so that all is done within one matrix:

    column    before        with the height free                        with both extrema given
    0         HEIGHT        TAU                                         TAU, which is all 0
    1         MID_LEVEL     eliminated by W(y) = 0; then CONSTANT, 0    CONSTANT
    2         OPEN_RISE     FIRST_NORMAL                                FIRST_NORMAL
    3         FIRST_SHAPE   a normal                                    eliminated by W(y) = 0, and left at 0
"""

import math
from typing import NamedTuple

from ...theory.arrays import Array
from ..compiled.compiling import helper, inlined, keep_small, step
from ..compiled.lanes import minimum
from ..compiled.rows import add_scaled
from .factorisation import ELEVATION, FALL, FIRST_SHAPE, HEIGHT, MID_LEVEL, OPEN_RISE, RISE

# The columns after conditioning.
TAU = HEIGHT
CONSTANT = MID_LEVEL
FIRST_NORMAL = OPEN_RISE


class Variables(NamedTuple):
    """Places on the axis `variable`. The profile's points run from `crest` to `trough`."""

    crest: int  # −W_xx(−a)
    trough: int  # W_xx(a)
    fall: int  # −W_x(y)
    rise: int  # W_t(y)


@inlined
def variables_of(conditioned: Array) -> Variables:
    count = conditioned.shape[1]
    return Variables(crest=0, trough=count - 3, fall=count - 2, rise=count - 1)


@helper
def _reflect(profile: Array, at_crossing: Array, pivot: int, along_mirror: Array, conditioned: Array) -> float:
    """Fills `conditioned` with all the variables, on new normals of which W(y) holds only the one in column `pivot`.

    That is a Householder reflection, which leaves standard normals standard. It spares the columns HEIGHT and, unless
    that is the pivot, MID_LEVEL. Returns W(y)'s coefficient on the pivot.

    Parameters
    ----------
    profile
        `Profile.coefficients`, as (column, point).
    at_crossing
        From `variables_at`, as (variable, column). Its row ELEVATION is overwritten from the pivot on.
    along_mirror
        Room, as (1, variable).
    """
    keep_small()
    columns, points = profile.shape
    variables = variables_of(conditioned)
    for column in range(columns):
        for point in range(points):
            conditioned[column, point] = profile[column, point]
        conditioned[column, variables.fall] = at_crossing[FALL, column]
        conditioned[column, variables.rise] = at_crossing[RISE, column]

    # The mirror's normal is m = w + length × e, for W(y)'s coefficients w and the pivot's unit vector e.
    first = minimum(pivot, OPEN_RISE)
    mirror = at_crossing[ELEVATION]
    square = 1e-300  # so that the length is never 0
    for column in range(first, columns):
        square += mirror[column] ** 2
    length = math.sqrt(square) if mirror[pivot] > 0 else -math.sqrt(square)  # the sign that does not cancel
    mirror[pivot] += length

    # Each variable's coefficients c become c − m × 2 (m · c) / |m|², where |m|² = 2 × length × m[pivot].
    for variable in range(conditioned.shape[1]):
        along_mirror[0, variable] = 0.0
    for column in range(first, columns):
        add_scaled(along_mirror, 0, mirror[column] / (length * mirror[pivot]), conditioned, column)
    for column in range(first, columns):
        add_scaled(conditioned, column, -mirror[column], along_mirror, 0)
    return -length


@step
def given_crossing(profile: Array, at_crossing: Array, spare_row: Array, conditioned: Array) -> tuple[float, float]:
    """Fills `conditioned`, with the height left free. Returns the density of W(y) at 0, in 1/m, and the stretch.

    After the reflection, W(y) = b h + c x, with h the height in its standard deviations and x one normal. So W(y) = 0
    forces x = −ratio × h, with ratio = b / c. That narrows the height's density to φ(τ), for τ = stretch × h and
    stretch = √(1 + ratio²).
    """
    pivot = MID_LEVEL
    on_pivot = _reflect(profile, at_crossing, pivot, spare_row, conditioned)
    ratio = at_crossing[ELEVATION, HEIGHT] / on_pivot
    stretch = math.sqrt(1 + ratio * ratio)

    for variable in range(conditioned.shape[1]):
        conditioned[TAU, variable] = (conditioned[HEIGHT, variable] - ratio * conditioned[pivot, variable]) / stretch
        conditioned[CONSTANT, variable] = 0.0
    return 1 / (math.sqrt(2 * math.pi) * abs(on_pivot) * stretch), stretch


@step
def given_both_extrema(
    profile: Array, at_crossing: Array, height: float, mid_level: float, spare_row: Array, conditioned: Array
) -> float:
    """Fills `conditioned`, with H and M given in their standard deviations. Nothing then depends on τ.

    W(y) = 0 forces one more normal to a value, and all three go into the constant. Returns the joint density of the
    two standardised values and of W(y) at 0, in 1/m.
    """
    pivot = FIRST_SHAPE
    on_pivot = _reflect(profile, at_crossing, pivot, spare_row, conditioned)
    forced = -(at_crossing[ELEVATION, HEIGHT] * height + at_crossing[ELEVATION, MID_LEVEL] * mid_level) / on_pivot

    for variable in range(conditioned.shape[1]):
        conditioned[CONSTANT, variable] = (
            conditioned[HEIGHT, variable] * height
            + conditioned[MID_LEVEL, variable] * mid_level
            + conditioned[pivot, variable] * forced
        )
        conditioned[TAU, variable] = 0.0
        conditioned[pivot, variable] = 0.0
    return math.exp(-0.5 * (height**2 + mid_level**2 + forced**2)) / ((2 * math.pi) ** 1.5 * abs(on_pivot))
