"""The sea between a crest at −a and a trough at +a, as linear in a few independent standard normals.

With W(y) = Σ amplitude × (ξ cos ky + η sin ky) over the spectral nodes, the fall is

    −W_x(y) = Σ amplitude × k × (−η cos ky + ξ sin ky).

Its *even* part in y holds only the η, and its *odd* part only the ξ. So the two are independent, and are factorised
apart. These are the parities of the slope: those of the surface itself, which `sampler` goes by, are the opposite.

A Gaussian variable is held as its *features*: its coefficients on the η or on the ξ, along the axis `node`. The
covariance of two variables is the dot product of their features. Gram-Schmidt on features conditions one variable on
others without forming covariances, whose differences would lose every digit for short waves.

Each parity gets an orthonormal basis, as (direction, node). A direction is one new standard normal:

    direction    even                                   odd
    END_SLOPE    the even part of the slope at +a       its odd part         both are 0 at extrema, and drop out
    GIVEN        the height H                           the mid-level M
    the rest     whatever the profile needs most, one after the other

The two bases are then merged into the columns below.
"""

import math
from typing import NamedTuple

from ...theory.arrays import Array
from ..compiled.compiling import allocating, helper, inlined, keep_small, step
from ..compiled.lanes import maximum, minimum
from ..compiled.rows import add_scaled, dot
from ..compiled.scratch import doubles
from .spectral_nodes import SpectralNodes
from .workspace import vector

# The directions of a basis.
END_SLOPE = 0
GIVEN = 1
FIRST_FREE = 2

# The columns, before the crossing is imposed.
HEIGHT = 0  # H, in its standard deviations
MID_LEVEL = 1  # M, likewise
OPEN_RISE = 2  # the part of W_t at the crossing that the profile leaves open
FIRST_SHAPE = 3  # from here, the free odd and even directions take turns

# The variables at a crossing.
ELEVATION = 0  # W
FALL = 1  # −W_x
RISE = 2  # W_t
AT_CROSSING = 3  # how many there are

# Of each parity. A work limit, which also sets how many dimensions the Sobol points have.
MOST_DIRECTIONS = 250
_TINY = 1e-300  # keeps a length or a variance of zero out of a denominator


class Bases(NamedTuple):
    """The two bases, each as (direction, node)."""

    even: Array
    odd: Array


class Deviations(NamedTuple):
    """The standard deviations of the first two directions' variables. Those of H and M are given the end slopes."""

    even_slope: float
    odd_slope: float
    height: float  # in m
    mid_level: float  # in m


class Profile(NamedTuple):
    """What must be positive for the surface to fall all the way from a crest to a trough, given zero slopes at both.

    At the first point that is −W_xx(−a), at the last W_xx(a), and between them the fall. Only the signs of the falls
    matter, so each point's variable is scaled to a variance of about 1.
    """

    coefficients: Array  # (column, point)
    curvature: float  # the standard deviation of W_xx at the ends, which their variables were divided by, in 1/m
    bases: Bases  # cut to the directions that are used


@inlined
def column_of(direction: int, is_even: bool) -> int:
    if direction == GIVEN:
        return HEIGHT if is_even else MID_LEVEL
    odd_column = FIRST_SHAPE + 2 * (direction - FIRST_FREE)
    return odd_column + 1 if is_even else odd_column


@helper
def _orthonormalise(basis: Array, direction: int) -> float:
    """One step of modified Gram-Schmidt: makes this row a unit vector at right angles to those before it.

    Returns the length that it had left, which is its variable's standard deviation given the earlier ones.
    """
    keep_small()
    for earlier in range(direction):
        add_scaled(basis, direction, -dot(basis, direction, basis, earlier), basis, earlier)

    length = math.sqrt(dot(basis, direction, basis, direction))
    for node in range(basis.shape[1]):
        basis[direction, node] /= maximum(length, _TINY)
    return length


@allocating
def leading_directions(nodes: SpectralNodes, a: float, intervals: int) -> tuple[Bases, Deviations]:
    """Both bases with END_SLOPE and GIVEN filled, and room for the rest. That is enough to tell how rare a height is.

    The extrema lie at ∓`a`, and the profile will have `intervals` between its middle and each of them.
    """
    keep_small()
    size = nodes.wavenumber.size
    directions = minimum(minimum(MOST_DIRECTIONS, size), FIRST_FREE + intervals + 1)
    even = doubles(directions, size)
    odd = doubles(directions, size)

    for node in range(size):
        k = nodes.wavenumber[node]
        amplitude = nodes.amplitude[node]
        cosine = math.cos(k * a)
        sine = math.sin(k * a)
        even[END_SLOPE, node] = amplitude * k * cosine
        odd[END_SLOPE, node] = amplitude * k * sine
        # H is −2 Σ amplitude η sin ka. Adding 2a × the end slope, which is 0, takes out what would cancel for small a.
        even[GIVEN, node] = -2 * amplitude * (sine - k * a * cosine)
        odd[GIVEN, node] = amplitude * cosine

    deviations = Deviations(
        even_slope=_orthonormalise(even, END_SLOPE),
        odd_slope=_orthonormalise(odd, END_SLOPE),
        height=_orthonormalise(even, GIVEN),
        mid_level=_orthonormalise(odd, GIVEN),
    )
    return Bases(even, odd), deviations


@step
def _features_of_points(nodes: SpectralNodes, a: float, intervals: int) -> tuple[Array, Array]:
    """The even and the odd features, as (point, node), of the points y = 0, a / intervals, ..., a.

    They are those of the fall, except at the last point, where the fall is 0 and W_xx takes its place.
    """
    size = nodes.wavenumber.size
    even = doubles(intervals + 1, size)
    odd = doubles(intervals + 1, size)

    # From one point to the next each node's phase turns by the same angle, so only that needs a sine and a cosine.
    cosine = vector(size)
    sine = vector(size)
    for node in range(size):
        cosine[node] = math.cos(nodes.wavenumber[node] * a / intervals)
        sine[node] = math.sin(nodes.wavenumber[node] * a / intervals)
        even[0, node] = -nodes.amplitude[node] * nodes.wavenumber[node]
    for point in range(intervals):
        for node in range(size):
            even[point + 1, node] = even[point, node] * cosine[node] + odd[point, node] * sine[node]
            odd[point + 1, node] = odd[point, node] * cosine[node] - even[point, node] * sine[node]

    # The end slopes are 0, so the straight line through them can be taken off. Less then cancels in Gram-Schmidt.
    end = intervals
    for point in range(end):
        add_scaled(even, point, -1.0, even, end)
        add_scaled(odd, point, -point / intervals, odd, end)

    # W_xx(a) is the derivative of the fall with its sign turned, again less that line's.
    for node in range(size):
        even_fall = even[end, node]
        odd_fall = odd[end, node]
        even[end, node] = -nodes.wavenumber[node] * odd_fall
        odd[end, node] = nodes.wavenumber[node] * even_fall + odd_fall / a
    return even, odd


@allocating
def _complete(features: Array, basis: Array, tolerance: float) -> Array:
    """Pivoted Gram-Schmidt: adds directions to the `basis` until it spans the `features`, which are (point, node).

    Each new direction is that of the point with the largest part of its variance still unexplained. It stops when
    the root of that part is below the `tolerance`. Returns the points' coefficients as (direction, point), with as
    many directions as are used. Those on END_SLOPE are left at 0.
    """
    keep_small()
    points = features.shape[0]
    coefficients = doubles(basis.shape[0], points)

    variance = vector(points)  # given the end slope
    unexplained = vector(points)
    for point in range(points):
        along_end_slope = dot(features, point, basis, END_SLOPE)
        variance[point] = maximum(dot(features, point, features, point) - along_end_slope**2, _TINY)
        unexplained[point] = variance[point]

    rank = GIVEN
    while True:
        pivot = 0
        for point in range(points):
            coefficients[rank, point] = dot(features, point, basis, rank)
            unexplained[point] -= coefficients[rank, point] ** 2
            # The odd part has no variance at the middle point, which must never be the pivot.
            if variance[point] > _TINY and (
                variance[pivot] <= _TINY or unexplained[point] / variance[point] > unexplained[pivot] / variance[pivot]
            ):
                pivot = point
        rank += 1
        if rank == basis.shape[0]:
            break

        for node in range(features.shape[1]):
            basis[rank, node] = features[pivot, node]
        if _orthonormalise(basis, rank) ** 2 <= tolerance**2 * variance[pivot]:
            break
    return coefficients[:rank]


@step
def _deepen_dips(coefficients: Array) -> None:
    """Takes 1/24 of its second difference off each inner point. `coefficients` is (column, point).

    Where the fall dips between points h apart, the nearest of them is a uniform distance d < h / 2 from the bottom.
    So it is too high by ½ curvature × E[d²] = curvature × h² / 24. Without this correction too many profiles would
    pass as falling throughout, by a part that is of the order of h².

    The points hold the fall over its standard deviation. That has the same sign, and is smooth up to the ends too,
    where both vanish and their ratio tends to the scaled curvature.
    """
    for column in range(coefficients.shape[0]):
        before = coefficients[column, 0]
        for point in range(1, coefficients.shape[1] - 1):
            here = coefficients[column, point]
            coefficients[column, point] = here - (before - 2 * here + coefficients[column, point + 1]) / 24
            before = here


@allocating
def factorised_profile(nodes: SpectralNodes, a: float, intervals: int, bases: Bases, tolerance: float) -> Profile:
    """Completes the `bases` of `leading_directions`, and gives the profile at 2 × `intervals` + 1 points.

    `tolerance` is the part of each point's standard deviation that may be left out.
    """
    keep_small()
    even_features, odd_features = _features_of_points(nodes, a, intervals)
    even = _complete(even_features, bases.even, tolerance)
    odd = _complete(odd_features, bases.odd, tolerance)
    even_rank = even.shape[0]
    odd_rank = odd.shape[0]

    free_pairs = maximum(maximum(even_rank, odd_rank) - FIRST_FREE, 1)
    coefficients = doubles(FIRST_SHAPE + 2 * free_pairs, 2 * intervals + 1)
    middle = intervals
    deviation = 1.0
    for out in range(intervals + 1):  # steps out from the middle
        variance = 0.0
        for direction in range(GIVEN, even_rank):
            variance += even[direction, out] ** 2
        for direction in range(GIVEN, odd_rank):
            variance += odd[direction, out] ** 2
        deviation = maximum(math.sqrt(variance), _TINY)

        for direction in range(GIVEN, even_rank):
            column = column_of(direction, True)
            coefficients[column, middle + out] = even[direction, out] / deviation
            coefficients[column, middle - out] = even[direction, out] / deviation
        for direction in range(GIVEN, odd_rank):
            column = column_of(direction, False)
            coefficients[column, middle + out] = odd[direction, out] / deviation
            coefficients[column, middle - out] = -odd[direction, out] / deviation
    curvature = deviation  # the last step out reached the ends

    _deepen_dips(coefficients)
    return Profile(coefficients, curvature, Bases(bases.even[:even_rank], bases.odd[:odd_rank]))


@helper
def variables_at(
    nodes: SpectralNodes, bases: Bases, lambda02: float, y: float, even: Array, odd: Array, coefficients: Array
) -> None:
    """Fills `coefficients`, as (variable, column), with those of ELEVATION, FALL and RISE at the place y.

    A node moves as cos(ky − ωt), with ω its mean frequency. W_t has more variance than that explains, since waves from
    other directions share the node's k. The rest of `lambda02`, its whole variance, goes to the column OPEN_RISE.

    `even` and `odd`, as (variable, node), are room for the variables' features.
    """
    keep_small()
    for node in range(nodes.wavenumber.size):
        k = nodes.wavenumber[node]
        omega = nodes.frequency[node]
        cosine = nodes.amplitude[node] * math.cos(k * y)
        sine = nodes.amplitude[node] * math.sin(k * y)
        even[ELEVATION, node] = sine
        even[FALL, node] = -k * cosine
        even[RISE, node] = -omega * cosine
        odd[ELEVATION, node] = cosine
        odd[FALL, node] = k * sine
        odd[RISE, node] = omega * sine

    for variable in range(AT_CROSSING):
        for column in range(coefficients.shape[1]):
            coefficients[variable, column] = 0.0
        for direction in range(GIVEN, bases.even.shape[0]):
            coefficients[variable, column_of(direction, True)] = dot(even, variable, bases.even, direction)
        for direction in range(GIVEN, bases.odd.shape[0]):
            coefficients[variable, column_of(direction, False)] = dot(odd, variable, bases.odd, direction)

    explained = (
        dot(coefficients, RISE, coefficients, RISE)
        + dot(even, RISE, bases.even, END_SLOPE) ** 2
        + dot(odd, RISE, bases.odd, END_SLOPE) ** 2
    )
    coefficients[RISE, OPEN_RISE] = math.sqrt(maximum(lambda02 - explained, 0.0))
