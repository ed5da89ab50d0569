"""The results of `numerics.rice` from the plain integrals of `theory.rice`, for where Numba cannot compile.

The four public functions take and give what those of `numerics.rice` do. Their arrays broadcast against the sea, and
are in SI. With `speed=None`, waves are counted in space.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..theory import rice
from ..theory.arrays import Array
from ..theory.line import Line
from ..theory.sea import Sea

# The work limit, in levels of `rice.Effort`. Each costs over twice the one before. Empirical.
_MOST_LEVELS = 4
# Added to the size of a result before `rtol` is applied, so that a negligible one need not be precise. Empirical.
_NEGLIGIBLE = 1e-9
# A density at given points is held to this many times `rtol`. Empirical.
_DENSITY_TOLERANCE = 2
# All waves together have the probability 1. It may be off by this many times `rtol`, as in `numerics.rice`.
_MASS_TOLERANCE = 1.5
# The density of the extrema needs no quadrature, so it can afford this many more levels: eight times the samples.
_EXTRA_LEVELS = 3
# The density is taken as 0 beyond this many times the longest half-length that `theory.rice` integrates over.
_REACH = 2


class _Case(NamedTuple):
    """One sea along its heading, at one speed."""

    line: Line
    speed: float | None
    elements: Array  # the mask of the result's elements that belong to it


class _Estimate(NamedTuple):
    value: Array
    error: Array  # the standard error
    converged: Array


def _shape(sea: Sea, speed: Array | None, *points: Array) -> tuple[int, ...]:
    return np.broadcast_shapes(sea.shape, () if speed is None else speed.shape, *(point.shape for point in points))


def _cases(sea: Sea, speed: Array | None, *points: Array) -> Iterator[_Case]:
    """Elements with an unknown argument, or whose sea has no slope along the heading, belong to no case."""
    shape = _shape(sea, speed, *points)
    speeds = np.broadcast_to(0.0 if speed is None else speed, shape)
    is_known = np.isfinite(speeds)
    for point in points:
        is_known = is_known & ~np.isnan(point)

    for number, cells, heading in sea._cells(sea.lambda20 > 0):
        line = Line.along(cells, heading)
        of_sea = is_known & (sea._numbers == number)
        for own_speed in np.unique(speeds[of_sea]):
            yield _Case(line, None if speed is None else float(own_speed), of_sea & (speeds == own_speed))


def _refined(integral: Callable[[rice.Effort], Array], rtol: float, seed: int) -> _Estimate:
    """The integral at the first level of effort that is good enough, or else at the last.

    `integral` gives its replicates on a first axis. Sizes are summed over all its other axes. A level is good enough if
    its standard error is under half the tolerance, and it is within twice the tolerance of the level before. The first
    tests the sampling, and the second the quadrature. An error of 0 means that no sample counted.
    """
    previous = integral(rice.Effort(0, seed)).mean(axis=0)
    for level in range(1, _MOST_LEVELS):
        replicates = integral(rice.Effort(level, seed))
        value = replicates.mean(axis=0)
        error = replicates.std(axis=0, ddof=1) / np.sqrt(rice.REPLICATES)

        tolerance = rtol * (np.abs(value).sum() + _NEGLIGIBLE)
        converged = 0 < error.sum() < tolerance / 2 and np.abs(value - previous).sum() < 2 * tolerance
        if converged:
            break
        previous = value
    return _Estimate(value, error, np.array(converged))


def _least_of_each_case(sea: Sea, speed: Array | None, values: Array) -> Array:
    """Reduces the axes along which neither the sea nor the speed varies. NaN counts only where there is no other."""
    of_cases = np.broadcast_shapes(_shape(sea, speed), (1,) * values.ndim)
    axes_of_points = tuple(axis for axis, size in enumerate(of_cases) if size == 1)
    return np.fmin.reduce(values, axis=axes_of_points, keepdims=True)


def _density_at(case: _Case, half_lengths: Array, heights: Array, effort: rice.Effort) -> Array:
    """As (replicate, point), for a half-length and a height at each point. Equal half-lengths share their samples."""
    density = np.zeros((rice.REPLICATES, half_lengths.size))
    longest = _REACH * max(length for length, _ in rice.half_lengths(case.line, effort))
    for length in np.unique(half_lengths[(half_lengths > 0) & (half_lengths < longest)]):
        at = half_lengths == length
        density[:, at] = rice.height_length_density(case.line, case.speed, length, heights[at], effort)
    return density


def height_length_density(
    sea: Sea, speed: Array | None, half_length: Array, height: Array, rtol: float, seed: int
) -> dict[str, Array]:
    """The joint density of half-length and height, and their means, by Theorem 7.2 or 7.4."""
    shape = _shape(sea, speed, half_length, height)
    pdf, pdf_error, mean_height, mean_half_length, converged = (np.full(shape, np.nan) for _ in range(5))
    for case in _cases(sea, speed, half_length, height):
        own = case.elements
        own_lengths = np.broadcast_to(half_length, shape)[own]
        own_heights = np.broadcast_to(height, shape)[own]
        density = _refined(partial(_density_at, case, own_lengths, own_heights), _DENSITY_TOLERANCE * rtol, seed)
        pdf[own] = density.value
        pdf_error[own] = density.error

        moments = _refined(partial(rice.moments, case.line, case.speed), rtol, seed)
        mass, height_moment, length_moment = moments.value
        mean_height[own] = height_moment / mass
        mean_half_length[own] = length_moment / mass
        converged[own] = density.converged and moments.converged and abs(mass - 1) < _MASS_TOLERANCE * rtol
    return {
        "pdf": pdf,
        "pdf_error": pdf_error,
        "mean_height": _least_of_each_case(sea, speed, mean_height),
        "mean_half_length": _least_of_each_case(sea, speed, mean_half_length),
        "converged": _least_of_each_case(sea, speed, converged),
    }


def _element_by_element(
    integral: Callable[..., Array], sea: Sea, speed: Array | None, points: tuple[Array, ...], rtol: float, seed: int
) -> _Estimate:
    """Refines `integral(line, speed, *point, effort)` for each element of the broadcast by itself."""
    shape = _shape(sea, speed, *points)
    value, error, converged = (np.full(shape, np.nan) for _ in _Estimate._fields)
    for case in _cases(sea, speed, *points):
        for at in map(tuple, np.argwhere(case.elements)):
            point = [np.broadcast_to(coordinate, shape)[at] for coordinate in points]
            value[at], error[at], converged[at] = _refined(partial(integral, case.line, case.speed, *point), rtol, seed)
    return _Estimate(value, error, converged)


def _extrema_at(line: Line, speed: float | None, r: float, s: float, u: float, w: float, effort: rice.Effort) -> Array:
    if min(r, s, u, -w) <= 0:
        return np.zeros(rice.REPLICATES)
    return rice.extrema_density(line, speed, r, s, u, w, rice.Effort(effort.level + _EXTRA_LEVELS, effort.seed))


def extrema_density(
    sea: Sea, speed: Array | None, r: Array, s: Array, u: Array, w: Array, rtol: float, seed: int
) -> dict[str, Array]:
    """(7.7) or (7.12): the density of a crest of height u at −r from the wave's centre, and a trough w < 0 at s."""
    density = _element_by_element(_extrema_at, sea, speed, (r, s, u, w), _DENSITY_TOLERANCE * rtol, seed)
    return {
        "pdf": density.value,
        "pdf_error": density.error,
        "converged": _least_of_each_case(sea, speed, density.converged),
    }


def region_probability(
    sea: Sea, speed: Array | None, region: tuple[Array, ...], rtol: float, seed: int
) -> dict[str, Array]:
    """The share of waves in a region: (shortest half-length, longest half-length, least height, least steepness)."""
    share = _element_by_element(rice.probability, sea, speed, region, rtol, seed)
    return {"probability": np.minimum(share.value, 1), "probability_error": share.error, "converged": share.converged}


def steepness_distribution(sea: Sea, speed: Array | None, steepness: Array, rtol: float, seed: int) -> dict[str, Array]:
    """The distribution of height / half-length."""
    shape = _shape(sea, speed, steepness)
    sf, pdf, sf_error, pdf_error, converged = (np.full(shape, np.nan) for _ in range(5))
    for case in _cases(sea, speed, steepness):
        own = case.elements
        own_steepness = np.broadcast_to(steepness, shape)[own]
        law = _refined(partial(rice.steepness_law, case.line, case.speed, own_steepness), rtol, seed)
        sf[own], pdf[own] = law.value
        sf_error[own], pdf_error[own] = law.error
        converged[own] = law.converged

    sf = np.minimum(sf, 1)
    return {
        "cdf": 1 - sf,
        "sf": sf,
        "pdf": pdf,
        "sf_error": sf_error,
        "pdf_error": pdf_error,
        "converged": _least_of_each_case(sea, speed, converged),
    }
