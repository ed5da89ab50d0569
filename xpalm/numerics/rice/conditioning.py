"""Conditioning the profile on a zero crossing.

The result is rows (column, row): first the points of the profile, then −W_x and W_t at the crossing. Column 0
multiplies the standardised height τ, column 1 is a constant, and the others multiply standard normals.
"""

import math

from ...theory.arrays import Array
from ..compiled.compiling import allocating, keep_small
from ..compiled.rows import add_scaled
from ..compiled.scratch import doubles
from .factor import FIRST_SHAPE, HEIGHT, MID_LEVEL, OPEN_RISE

TAU, CONSTANT, FIRST_NORMAL = 0, 1, 2


@allocating
def _eliminate(shape: Array, crossing: Array, pivot: int, rows: Array) -> float:
    """Reflects the normals so that W at the crossing depends on the one in `pivot` only. Returns its coefficient."""
    keep_small()
    columns, points = shape.shape
    first = min(pivot, OPEN_RISE)
    for c in range(columns):
        for i in range(points):
            rows[c, i] = shape[c, i]
        rows[c, points], rows[c, points + 1] = crossing[1, c], crossing[2, c]
    square = 1e-300
    for c in range(first, columns):
        square += crossing[0, c] ** 2
    length = math.sqrt(square) if crossing[0, pivot] > 0 else -math.sqrt(square)
    crossing[0, pivot] += length
    overlap = doubles(1, points + 2)
    for c in range(first, columns):
        add_scaled(overlap, 0, crossing[0, c] / (length * crossing[0, pivot]), rows, c)
    for c in range(first, columns):
        add_scaled(rows, c, -crossing[0, c], overlap, 0)
    return -length


@allocating
def given_crossing(shape: Array, crossing: Array, rows: Array) -> tuple[float, float]:
    """With the height left free. Returns the density of W at zero, and τ per standard deviation of H."""
    keep_small()
    level = _eliminate(shape, crossing, MID_LEVEL, rows)
    ratio = crossing[0, HEIGHT] / level
    stretch = math.sqrt(1 + ratio * ratio)
    for i in range(rows.shape[1]):
        rows[TAU, i] = (rows[HEIGHT, i] - ratio * rows[MID_LEVEL, i]) / stretch
        rows[CONSTANT, i] = 0.0
    return 1 / (math.sqrt(2 * math.pi) * abs(level) * stretch), stretch


@allocating
def given_both_extrema(shape: Array, crossing: Array, height: float, mid_level: float, rows: Array) -> float:
    """With H and M given, in standard deviations. Returns the density of those two and of W at zero."""
    keep_small()
    level = _eliminate(shape, crossing, FIRST_SHAPE, rows)
    forced = -(crossing[0, HEIGHT] * height + crossing[0, MID_LEVEL] * mid_level) / level
    for i in range(rows.shape[1]):
        rows[CONSTANT, i] = rows[HEIGHT, i] * height + rows[MID_LEVEL, i] * mid_level + rows[FIRST_SHAPE, i] * forced
        rows[TAU, i] = rows[FIRST_SHAPE, i] = 0.0
    return math.exp(-0.5 * (height**2 + mid_level**2 + forced**2)) / ((2 * math.pi) ** 1.5 * abs(level))
