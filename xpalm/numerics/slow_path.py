"""The results of `numerics.rice` from the plain integrals, for where Numba may not compile."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..theory import rice
from ..theory.arrays import Array
from ..theory.line import Line
from ..theory.sea import Sea

_MOST_LEVELS = 4

Case = tuple[Line, float | None, Array]  # with the mask of the elements that belong to it


def _cases(sea: Sea, speed: Array | None, *others: Array) -> tuple[tuple[int, ...], Iterator[Case]]:
    speeds = np.zeros(()) if speed is None else speed
    shape = np.broadcast_shapes(sea.shape, speeds.shape, *(other.shape for other in others))
    known = np.broadcast_to(np.isfinite(speeds) & (sum(map(np.isnan, others)) == 0), shape)

    def each() -> Iterator[Case]:
        for number, cells, heading in sea._cells(sea.lambda20 > 0):
            line, own = Line.along(cells, heading), known & (sea._numbers == number)
            for value in np.unique(np.broadcast_to(speeds, shape)[own]):
                yield line, None if speed is None else float(value), own & (speeds == value)

    return shape, each()


def _settled(
    estimate: Callable[[rice.Effort], Array], rtol: float, seed: int, floor: float = 1e-9
) -> tuple[Array, Array, bool]:
    """Value and error at the first level that agrees with the one before it, and whether there was one."""
    before = estimate(rice.Effort(0, seed)).mean(axis=0)
    for level in range(1, _MOST_LEVELS):
        replicates = estimate(rice.Effort(level, seed))
        value, error = replicates.mean(axis=0), replicates.std(axis=0, ddof=1) / np.sqrt(rice.REPLICATES)
        allowed = rtol * (np.abs(value).sum() + floor)
        if met := bool(0 < error.sum() < allowed / 2 and np.abs(value - before).sum() < 2 * allowed):
            break
        before = value
    return value, error, met


def _by_case(sea: Sea, speed: Array | None, flags: Array) -> Array:
    """The least over the points of each case."""
    shape = np.broadcast_shapes(sea.shape, () if speed is None else speed.shape, (1,) * flags.ndim)
    return np.fmin.reduce(flags, axis=tuple(axis for axis, size in enumerate(shape) if size == 1), keepdims=True)


def _on_grid(line: Line, speed: float | None, lengths: Array, heights: Array, effort: rice.Effort) -> Array:
    values = np.zeros((rice.REPLICATES, lengths.size))
    reach = max(length for length, _ in rice.half_lengths(line, effort))
    for length in np.unique(lengths[(lengths > 0) & (lengths < 2 * reach)]):
        at = lengths == length
        values[:, at] = rice.height_length_density(line, speed, length, heights[at], effort)
    return values


def height_length_density(
    sea: Sea, speed: Array | None, half_length: Array, height: Array, rtol: float, seed: int
) -> dict[str, Array]:
    shape, cases = _cases(sea, speed, half_length, height)
    pdf, error, mean_height, mean_length, met = np.full((5, *shape), np.nan)
    for line, own_speed, own in cases:
        lengths, heights = (np.broadcast_to(points, shape)[own] for points in (half_length, height))
        density = partial(_on_grid, line, own_speed, lengths, heights)
        pdf[own], error[own], on_grid = _settled(density, 2 * rtol, seed)
        (mass, *means), _, settled = _settled(partial(rice.moments, line, own_speed), rtol, seed)
        mean_height[own], mean_length[own] = means / mass
        met[own] = on_grid and settled and abs(mass - 1) < 1.5 * rtol
    by_case = {"mean_height": mean_height, "mean_half_length": mean_length, "converged": met}
    return {"pdf": pdf, "pdf_error": error} | {name: _by_case(sea, speed, values) for name, values in by_case.items()}


def _pointwise(
    function: Callable[..., Array], sea: Sea, speed: Array | None, points: tuple[Array, ...], rtol: float, seed: int
) -> Array:
    """Value, error and convergence on a first axis, from one call of `function` for every element."""
    shape, cases = _cases(sea, speed, *points)
    result, points = np.full((3, *shape), np.nan), tuple(np.broadcast_to(point, shape) for point in points)
    for line, own_speed, own in cases:
        for at in map(tuple, np.argwhere(own)):
            result[:, *at] = _settled(partial(function, line, own_speed, *(point[at] for point in points)), rtol, seed)
    return result


def _extrema(line: Line, speed: float | None, r: float, s: float, u: float, w: float, effort: rice.Effort) -> Array:
    if min(r, s, u, -w) <= 0:
        return np.zeros(rice.REPLICATES)
    return rice.extrema_density(line, speed, r, s, u, w, rice.Effort(effort.level + 3, effort.seed))  # one node only


def extrema_density(
    sea: Sea, speed: Array | None, r: Array, s: Array, u: Array, w: Array, rtol: float, seed: int
) -> dict[str, Array]:
    pdf, error, met = _pointwise(_extrema, sea, speed, (r, s, u, w), 2 * rtol, seed)
    return {"pdf": pdf, "pdf_error": error, "converged": _by_case(sea, speed, met)}


def region_probability(
    sea: Sea, speed: Array | None, region: tuple[Array, ...], rtol: float, seed: int
) -> dict[str, Array]:
    probability, error, met = _pointwise(rice.probability, sea, speed, region, rtol, seed)
    return {"probability": np.minimum(probability, 1), "probability_error": error, "converged": met}


def steepness_distribution(sea: Sea, speed: Array | None, steepness: Array, rtol: float, seed: int) -> dict[str, Array]:
    shape, cases = _cases(sea, speed, steepness)
    sf, pdf, sf_error, pdf_error, met = np.full((5, *shape), np.nan)
    for line, own_speed, own in cases:
        law = partial(rice.steepness_law, line, own_speed, np.broadcast_to(steepness, shape)[own])
        (sf[own], pdf[own]), (sf_error[own], pdf_error[own]), met[own] = _settled(law, rtol, seed)
    errors = {"sf_error": sf_error, "pdf_error": pdf_error, "converged": _by_case(sea, speed, met)}
    return {"cdf": 1 - np.minimum(sf, 1), "sf": np.minimum(sf, 1), "pdf": pdf} | errors
