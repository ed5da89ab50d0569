"""Counts that fall as a level rises, known at a few levels and read between them.

Between two levels, ln N is taken as linear in h|h|. That is exact for Rice's formula, N = N₀ exp(−h² / 2σ²), and close
for any other law if the levels are close. Above the highest level the last such line goes on.
"""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array

_NONE = 1e-200  # stands for a count of 0, which has no logarithm
_LEAST_DROP = 1e-12  # of ln N, or of h|h| as a share; keeps a flat stretch or a cliff from dividing by 0


def _squared(levels: ArrayLike) -> Array:
    return np.multiply(levels, np.abs(levels))


def _logarithm(counts: ArrayLike) -> Array:
    return np.log(np.maximum(counts, _NONE))


def _ends(values: Array, upper: Array) -> tuple[Array, Array]:
    """The values on either side of the stretches that end at the places `upper`, along the last axis."""
    return np.take_along_axis(values, upper - 1, -1), np.take_along_axis(values, upper, -1)


def level_of(levels: Array, counts: Array, wanted: ArrayLike) -> Array:
    """The level h with N(h) = `wanted`, as (..., wanted). It is the lowest level where even that has fewer.

    Parameters
    ----------
    levels
        Ascending, as (level,).
    counts
        N, as (..., level).
    wanted
        As (wanted,).
    """
    wanted = np.asarray(wanted, float)
    with_more = np.stack([np.count_nonzero(counts >= one, axis=-1) for one in wanted], axis=-1)
    upper = np.clip(with_more, 1, levels.size - 1)
    common, rare = map(_logarithm, _ends(counts, upper))
    part = np.maximum(common - np.log(wanted), 0) / np.maximum(common - rare, _LEAST_DROP)
    part = np.where(with_more < levels.size, np.minimum(part, 1), part)  # sampling noise may make a count rise
    squares = _squared(levels)
    square = squares[upper - 1] + part * np.diff(squares)[upper - 1]
    return np.sign(square) * np.sqrt(np.abs(square))


def count_at(levels: Array, counts: Array, wanted: Array) -> Array:
    """N at the levels `wanted`, as (..., wanted). Below the lowest level it is that level's count.

    `levels` and `counts` broadcast to (..., level). So each row may have levels of its own, or counts of its own.
    """
    with_lower = np.count_nonzero(levels[..., None] <= wanted, axis=-2)
    squares, logarithms = np.broadcast_arrays(_squared(levels), _logarithm(counts))
    upper = np.broadcast_to(np.clip(with_lower, 1, squares.shape[-1] - 1), (*squares.shape[:-1], wanted.size))
    (low, high), (common, rare) = _ends(squares, upper), _ends(logarithms, upper)
    part = np.maximum(_squared(wanted) - low, 0) / np.maximum(high - low, _LEAST_DROP * np.abs(high) + _NONE)
    return np.exp(common - part * np.maximum(common - rare, 0))
