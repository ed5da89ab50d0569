"""The sea between a crest at −a and a trough at +a, as rows of coefficients on independent standard normals.

W(y) = Σ √m (ξ cos ky + η sin ky). The slope's even part holds only η and its odd part only ξ, so the two factorise
apart. Covariances are never formed: for short waves their differences would lose every digit.

A row's columns are: the height H, the level M midway between crest and trough, the part of W_t that the profile
leaves open, and then the remaining odd and even directions in turn, the most important first.
"""

import math

from ...theory.arrays import Array
from ..compiled.compiling import allocating, helper, inlined, keep_small, step
from ..compiled.lanes import maximum, minimum
from ..compiled.rows import STRIDE, add_scaled, dot
from ..compiled.scratch import doubles
from ..lines import BINS
from .records import Deviations

HEIGHT, MID_LEVEL, OPEN_RISE, FIRST_SHAPE = 0, 1, 2, 3
MOST_DIRECTIONS = 250  # of each parity
_PANELS_BY_SHARE = 4.0  # of each of: variance, slope variance, bins


@inlined
def padded(size: int) -> int:
    return (size + STRIDE - 1) // STRIDE * STRIDE


@step
def _two_point_rule(variance: Array, flux: Array, first: int, last: int, top: float, nodes: Array, count: int) -> int:
    """Appends the two nodes that keep the first four moments of these bins, and returns the new count."""
    origin = float(first * last)
    m0 = m1 = m2 = m3 = f0 = f1 = 0.0
    for i in range(first, last):
        x, blur = i * (i + 1.0) + 0.5 - origin, (2.0 * i + 1) ** 2 / 12
        m0 += variance[i]
        m1 += variance[i] * x
        m2 += variance[i] * (x * x + blur)
        m3 += variance[i] * x * (x * x + 3 * blur)
        f0 += flux[i]
        f1 += flux[i] * x
    if m0 > 0:
        mean = m1 / m0
        square = m2 / m0 - mean * mean
        skew = (m3 / m0 - 3 * mean * square - mean**3) / (2 * square)
        half_gap = math.sqrt(skew * skew + square)
        for side in (-1.0, 1.0):
            x = skew + side * half_gap
            nodes[0, count] = (origin + mean + x) * top / BINS**2
            nodes[1, count] = math.sqrt(m0 * (half_gap - side * skew) / (2 * half_gap))
            nodes[2, count] = (f0 + (f1 - f0 * mean) * x / square) / m0
            count += 1
    return count


@allocating
def spectral_nodes(variance: Array, flux: Array, progress: Array, top: float, reach: float, fineness: float) -> Array:
    """Rows k, √m and ω of a two-point Gauss rule on each panel of bins. No panel is wider than 1 / `reach`."""
    keep_small()
    nodes = doubles(3, 2 * minimum(BINS, int(fineness * (3 * _PANELS_BY_SHARE + top * reach)) + 2))
    count, first = 0, 0
    scale = fineness * top * reach / BINS**2
    while first < BINS:
        goal = math.floor(fineness * _PANELS_BY_SHARE * progress[first] + scale * first * first) + 1
        last, high = first + 1, BINS
        while last < high:
            middle = (last + high) // 2
            if fineness * _PANELS_BY_SHARE * progress[middle] + scale * middle * middle < goal:
                last = middle + 1
            else:
                high = middle
        count = _two_point_rule(variance, flux, first, last, top, nodes, count)
        first = last
    used = doubles(3, padded(count))
    for j in range(count):
        used[0, j], used[1, j], used[2, j] = nodes[0, j], nodes[1, j], nodes[2, j]
    return used


@helper
def _orthonormalise(basis: Array, row: int) -> float:
    """Makes a row a unit vector at right angles to those before it, and returns the length that it had left."""
    keep_small()
    for earlier in range(row):
        add_scaled(basis, row, -dot(basis, row, basis, earlier), basis, earlier)
    length = math.sqrt(dot(basis, row, basis, row))
    for n in range(basis.shape[1]):
        basis[row, n] /= maximum(length, 1e-300)
    return length


@allocating
def leading_directions(nodes: Array, a: float, intervals: int) -> tuple[Array, Array, Deviations]:
    """Even and odd bases begun with the end slopes and with H and M, and the standard deviations of those four."""
    keep_small()
    size = minimum(minimum(MOST_DIRECTIONS, nodes.shape[1]), intervals + 3)
    even, odd = doubles(size, nodes.shape[1]), doubles(size, nodes.shape[1])
    for j in range(nodes.shape[1]):
        k, amplitude = nodes[0, j], nodes[1, j]
        cosine, sine = math.cos(k * a), math.sin(k * a)
        even[0, j], even[1, j] = amplitude * k * cosine, -2 * amplitude * (sine - k * a * cosine)
        odd[0, j], odd[1, j] = amplitude * k * sine, amplitude * cosine
    sigma = doubles(2, 2)
    for row in range(2):
        sigma[row, 0], sigma[row, 1] = _orthonormalise(even, row), _orthonormalise(odd, row)
    return even, odd, Deviations(sigma[0, 0], sigma[0, 1], sigma[1, 0], sigma[1, 1])


@allocating
def _complete(rows: Array, basis: Array, tolerance: float) -> tuple[Array, int]:
    """Pivoted Gram-Schmidt: extends the two given directions until they span the rows. Gives coefficients and rank."""
    keep_small()
    count = rows.shape[0]
    coefficients, left, whole = doubles(basis.shape[0], count), doubles(1, count)[0], doubles(1, count)[0]
    for i in range(count):
        whole[i] = left[i] = maximum(dot(rows, i, rows, i) - dot(rows, i, basis, 0) ** 2, 1e-300)
    rank = 1
    while True:
        pivot = 0
        for i in range(count):
            coefficients[rank, i] = dot(rows, i, basis, rank)
            left[i] -= coefficients[rank, i] ** 2
            if whole[i] > 1e-300 and (whole[pivot] <= 1e-300 or left[i] / whole[i] > left[pivot] / whole[pivot]):
                pivot = i
        rank += 1
        if rank == basis.shape[0]:
            return coefficients, rank
        for n in range(rows.shape[1]):
            basis[rank, n] = rows[pivot, n]
        if _orthonormalise(basis, rank) ** 2 <= tolerance**2 * whole[pivot]:
            return coefficients, rank


@inlined
def column(direction: int, is_even: bool) -> int:
    if direction == 1:
        return HEIGHT if is_even else MID_LEVEL
    return FIRST_SHAPE + 2 * (direction - 2) + is_even


@step
def _slope_rows(nodes: Array, a: float, intervals: int) -> tuple[Array, Array]:
    """The even and odd parts of −W_x at each point from the middle outwards, and of the curvature at the end."""
    size = nodes.shape[1]
    even_rows, odd_rows, turn = doubles(intervals + 1, size), doubles(intervals + 1, size), doubles(2, size)
    for j in range(size):
        turn[0, j], turn[1, j] = math.cos(nodes[0, j] * a / intervals), math.sin(nodes[0, j] * a / intervals)
        even_rows[0, j], odd_rows[0, j] = -nodes[1, j] * nodes[0, j], 0.0
    for i in range(intervals):
        for j in range(size):
            even_rows[i + 1, j] = even_rows[i, j] * turn[0, j] + odd_rows[i, j] * turn[1, j]
            odd_rows[i + 1, j] = odd_rows[i, j] * turn[0, j] - even_rows[i, j] * turn[1, j]
    for i in range(intervals):  # the end slopes are zero, so taking them off changes nothing but the conditioning
        add_scaled(even_rows, i, -1.0, even_rows, intervals)
        add_scaled(odd_rows, i, -i / intervals, odd_rows, intervals)
    for j in range(size):
        end_even, end_odd = even_rows[intervals, j], odd_rows[intervals, j]
        even_rows[intervals, j], odd_rows[intervals, j] = -nodes[0, j] * end_odd, nodes[0, j] * end_even + end_odd / a
    return even_rows, odd_rows


@step
def _deepen_dips(rows: Array) -> None:
    # A dip between two points goes deeper than the lower of them, on average by 1/24 of their second difference.
    # Taking that off removes the bias of testing at points, which is otherwise of the order of their spacing squared.
    for c in range(rows.shape[0]):
        before = rows[c, 0]
        for i in range(1, rows.shape[1] - 1):
            before, rows[c, i] = rows[c, i], rows[c, i] - (before - 2 * rows[c, i] + rows[c, i + 1]) / 24


@allocating
def profile(
    nodes: Array, a: float, intervals: int, even: Array, odd: Array, tolerance: float
) -> tuple[Array, int, int, float]:
    """Unit rows, as (column, point), that are positive where the surface falls: −W_x, and at the ends ∓W_xx.

    Also gives both ranks and the standard deviation of the end curvature. There are `intervals` on each side.
    """
    keep_small()
    even_rows, odd_rows = _slope_rows(nodes, a, intervals)
    even_part, even_rank = _complete(even_rows, even, tolerance)
    odd_part, odd_rank = _complete(odd_rows, odd, tolerance)

    rows = doubles(FIRST_SHAPE + 2 * maximum(maximum(even_rank, odd_rank) - 2, 1), 2 * intervals + 1)
    length = 1.0
    for i in range(intervals + 1):
        square = 0.0
        for d in range(1, even_rank):
            square += even_part[d, i] ** 2
        for d in range(1, odd_rank):
            square += odd_part[d, i] ** 2
        length = maximum(math.sqrt(square), 1e-300)
        for d in range(1, even_rank):
            rows[column(d, True), intervals + i] = rows[column(d, True), intervals - i] = even_part[d, i] / length
        for d in range(1, odd_rank):
            rows[column(d, False), intervals + i] = odd_part[d, i] / length
            rows[column(d, False), intervals - i] = -odd_part[d, i] / length
    _deepen_dips(rows)
    return rows, even_rank, odd_rank, length


@allocating
def crossing_rows(nodes: Array, y: float, lambda02: float, even: Array, odd: Array, rows: Array) -> None:
    """Fills `rows`, as (3, column), with W, −W_x and W_t at the point y."""
    keep_small()
    features = doubles(6, nodes.shape[1])
    for j in range(nodes.shape[1]):
        k, omega = nodes[0, j], nodes[2, j]
        cosine, sine = nodes[1, j] * math.cos(k * y), nodes[1, j] * math.sin(k * y)
        features[0, j], features[1, j], features[2, j] = sine, -k * cosine, -omega * cosine
        features[3, j], features[4, j], features[5, j] = cosine, k * sine, omega * sine
    for row in range(3):
        for c in range(rows.shape[1]):
            rows[row, c] = 0.0
        for d in range(1, even.shape[0]):
            rows[row, column(d, True)] = dot(features, row, even, d)
        for d in range(1, odd.shape[0]):
            rows[row, column(d, False)] = dot(features, 3 + row, odd, d)
    explained = dot(rows, 2, rows, 2) + dot(features, 2, even, 0) ** 2 + dot(features, 5, odd, 0) ** 2
    rows[2, OPEN_RISE] = math.sqrt(maximum(lambda02 - explained, 0.0))
