"""The sum of many cubics at many heights, where each cubic counts only on its own interval.

Evaluating every sample's cubic at every height would cost their product. Instead, a cubic's four coefficients are added
at the first height inside its interval, and subtracted at the first beyond it. A cumulative sum over the heights then
gives at each the coefficients of all the cubics that count there. That is done in double precision, because small
cubics must outlast the subtraction of large ones.
"""

import math
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import allocating, helper, inlined, keep_small, step
from ..compiled.lanes import WIDTH, Lanes, maximum, minimum, store
from ..compiled.scratch import doubles, integers, singles
from .workspace import vector

_CELLS_PER_HEIGHT = 16  # of the lookup table. On an even axis, one search in sixteen then takes a step. Cost only
_LEAST_HIGHEST = 1e-20  # m; keeps the cells per metre within the range of single precision
_ROUND_OFF = 1e-6  # relative; more than single precision can move a level across the edge of its cell

# The powers of τ, which are the columns of `Differences.steps` and the first rows of `Differences.by_sample`.
_CONSTANT, _LINEAR, _SQUARE, _CUBE, _POWERS = range(5)
# The other rows: the interval's ends, and where they lie in the lookup table.
_LOW, _HIGH, _LOW_CELL, _HIGH_CELL, _ROWS = range(_POWERS, _POWERS + 5)


class Cubics(NamedTuple):
    """Polynomials in τ, by their coefficients. Each counts between two heights, in m. A lane is a sample."""

    constant: Lanes
    linear: Lanes
    square: Lanes
    cube: Lanes
    low: Lanes
    high: Lanes


class Differences(NamedTuple):
    """The heights of one job, and the differences for its members."""

    heights: Array  # (height + 1,): ascending, in m, and then inf
    cells_per_metre: float
    heights_below: Array  # (cell,): how many heights lie in the cells before this one
    steps: Array  # (member × (height + 1), power): what the sum's coefficients change by at each height
    ends: Array  # (member,): the first height beyond all its intervals
    by_sample: Array  # (row, sample): room to take `Cubics` apart


@allocating
def new_differences(heights: Array, members: int) -> Differences:
    """All zero, for `heights` that ascend from 0 or more."""
    keep_small()
    count = heights.size
    cells = _CELLS_PER_HEIGHT * count + 1
    highest = heights[count - 1] if count > 0 else 0.0
    cells_per_metre = (cells - 1) / maximum(highest, _LEAST_HIGHEST)

    with_end = vector(count + 1)
    for height in range(count):
        with_end[height] = heights[height]
    with_end[count] = math.inf

    heights_below = integers(cells)
    below = 0
    for cell in range(cells):
        while with_end[below] * cells_per_metre < cell * (1 - _ROUND_OFF):
            below += 1
        heights_below[cell] = below

    steps = doubles(members * (count + 1), _POWERS)
    return Differences(with_end, cells_per_metre, heights_below, steps, integers(members), singles(_ROWS, WIDTH))


@inlined
def _first_above(differences: Differences, level: float, cell: float) -> np.uint32:
    """The number of the first height above a `level` in this `cell`. The table gives one at or just before it."""
    # Numba would test a signed index for being negative, which is much of the time here.
    height = np.uint32(differences.heights_below[np.uint32(np.int32(cell))])
    while differences.heights[height] <= level:
        height = np.uint32(height + 1)
    return height


@step
def add_cubics(differences: Differences, member: int, cubics: Cubics) -> None:
    """Adds one batch of samples. Their intervals must be finite, and not reach below 0 unless they are empty."""
    by_sample = differences.by_sample
    last_cell = differences.heights_below.size - 1.0
    store(by_sample, _CONSTANT, cubics.constant)
    store(by_sample, _LINEAR, cubics.linear)
    store(by_sample, _SQUARE, cubics.square)
    store(by_sample, _CUBE, cubics.cube)
    store(by_sample, _LOW, cubics.low)
    store(by_sample, _HIGH, cubics.high)
    store(by_sample, _LOW_CELL, minimum(cubics.low * differences.cells_per_metre, last_cell))
    store(by_sample, _HIGH_CELL, minimum(cubics.high * differences.cells_per_metre, last_cell))

    steps = differences.steps[member * differences.heights.size :]
    last_end = differences.ends[member]
    for sample in range(WIDTH):
        if by_sample[_LOW, sample] < by_sample[_HIGH, sample]:
            start = _first_above(differences, by_sample[_LOW, sample], by_sample[_LOW_CELL, sample])
            end = _first_above(differences, by_sample[_HIGH, sample], by_sample[_HIGH_CELL, sample])
            if start < end:
                for power in range(_POWERS):
                    coefficient = by_sample[power, sample]
                    steps[start, power] += coefficient
                    steps[end, power] -= coefficient
                last_end = maximum(last_end, np.int64(end))
    differences.ends[member] = last_end


@helper
def take_sums(differences: Differences, member: int, taus: Array, scale: float, sums: Array) -> None:
    """Fills `sums` with `scale` × the sum of a member's cubics at each height, and clears its differences.

    `taus` and `sums` are (height,). Beyond all the intervals the sum is exactly 0, and not what round-off leaves.
    """
    keep_small()
    steps = differences.steps[member * differences.heights.size :]
    end = differences.ends[member]

    constant = linear = square = cube = 0.0
    for height in range(end):
        constant += steps[height, _CONSTANT]
        linear += steps[height, _LINEAR]
        square += steps[height, _SQUARE]
        cube += steps[height, _CUBE]
        tau = taus[height]
        sums[height] = scale * (((cube * tau + square) * tau + linear) * tau + constant)
    for height in range(end, taus.size):
        sums[height] = 0.0

    for height in range(end + 1):
        for power in range(_POWERS):
            steps[height, power] = 0.0
    differences.ends[member] = 0
