"""The cases of a whole-wave estimator: one sea and one set of criteria each, with all its speeds and heights."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..theory import whole_waves
from ..theory.arrays import Array
from ..theory.cells import Cells
from ..theory.crests import transformed
from ..theory.line import Line
from ..theory.rates import crossing_rate
from ..theory.sea import Sea
from ..theory.whole_waves import Criteria
from .layout import Layout

_NEGLIGIBLE = 1e-3  # of atol; the bound is rough, and many such cases may be pooled
_OFF_THE_BEAM = 1e-4  # radians; a long-crested sea exactly on the beam is taken as this limit
_CASES_AT_A_TIME = 144  # a multiple of the usual numbers of headings, so that opposite ones stay together
_PLAIN_SAMPLES = 2**13, 2**20  # the first run, and the work limit


class Options(NamedTuple):
    side: str
    in_time: bool
    rtol: float
    atol: float
    seed: int


class Case(NamedTuple):
    cells: Cells
    heading: float
    criteria: Criteria  # its height and crest are in `levels`
    skewness: float
    speeds: Array
    levels: Array  # rows of (least height, least crest)


Solver = Callable[[list[Case], Options], Iterable[Array]]


def plain_shares(cases: list[Case], options: Options) -> Iterator[Array]:
    """As `sampler.shares.shares`, from the plain version."""
    for case in cases:
        result = np.empty((3, case.speeds.size, len(case.levels)))
        for row, column in np.ndindex(result.shape[1:]):
            speed, (height, crest) = float(case.speeds[row]), case.levels[column]
            line = (
                Line.in_time(case.cells, case.heading, speed)
                if options.in_time
                else Line.along(case.cells, case.heading)
            )
            asked = line, case.criteria._replace(min_height=height, min_crest=crest), None if options.in_time else speed
            value, error = whole_waves.probability(
                *asked, options.side, case.skewness, _PLAIN_SAMPLES[0], options.seed + 1
            )
            samples = _PLAIN_SAMPLES[0] * (2 * error / max(options.rtol * value, options.atol, 1e-300)) ** 2
            samples = int(np.clip(samples if value else np.inf, *_PLAIN_SAMPLES))
            value, error = whole_waves.probability(*asked, options.side, case.skewness, samples, options.seed)
            result[:, row, column] = value, error, 0 < error <= max(options.rtol * value, options.atol)
        yield result


def _bound(sigma: Array, height: Array, crest: Array, skewness: Array) -> Array:
    """On the share of all waves, by Rice's formula: a high wave has a crest or a trough of at least half its height."""
    u = np.linspace(0, 14, 57)
    above, below = transformed(u, skewness[..., None]), -transformed(-u, skewness[..., None])
    short = (above + below < (height / sigma)[..., None]) | (above < (crest / sigma)[..., None])
    return 2 * np.exp(-0.5 * u[np.maximum(short.sum(axis=-1) - 1, 0)] ** 2)


def probability(
    sea: Sea, speed: Array, criteria: Criteria, skewness: Array, options: Options, solver: Solver
) -> dict[str, Array]:
    """`criteria` holds arrays. In a record in time each speed is a case of its own, because it has its own spectrum."""
    height, crest, *shared = (np.asarray(values, float) for values in criteria)
    own = [sea.shape, skewness.shape, *(values.shape for values in shared), speed.shape if options.in_time else ()]
    layout = Layout(own, [speed.shape], [height.shape, crest.shape])
    speeds, levels = layout.flat(speed, 1), np.stack([layout.flat(height, 2), layout.flat(crest, 2)], axis=-1)
    limits, skews = np.transpose([layout.flat(values) for values in shared]), layout.flat(skewness)
    rate = crossing_rate(sea, speed, options.side)
    side_share = layout.flat(rate / crossing_rate(sea, speed), 1)

    known = (layout.flat((sea.lambda00 > 0) & (sea.lambda20 >= 0)) & ~np.isnan(limits).any(axis=1) & ~np.isnan(skews))[
        :, None, None
    ]
    known = known & (side_share > 0)[:, :, None] & ~np.isnan(levels).any(axis=-1)[:, None]
    bound = _bound(layout.flat(np.sqrt(sea.lambda00))[:, None], levels[..., 0], levels[..., 1], skews[:, None])
    bound = bound[:, None] / side_share[:, :, None]
    everything = ((limits[:, :-1] == Criteria()[2:-1]).all(axis=1, keepdims=True) & (levels == 0).all(axis=-1))[:, None]
    empty = ((limits[:, 1] >= limits[:, 2]) | (limits[:, 3] >= limits[:, 4]))[:, None, None]
    wanted = known & ~everything & ~empty & (bound > max(_NEGLIGIBLE * options.atol, 1e-40))
    result = np.where(known, np.broadcast_arrays(everything * 1.0, np.where(everything | empty, 0, bound), 1.0), np.nan)

    places = _places(sea, layout.flat(sea._numbers), wanted)
    while some := list(islice(places, _CASES_AT_A_TIME)):
        cases = [
            Case(cells, heading, Criteria(0, 0, *limits[n]), float(skews[n]), speeds[n, rows], levels[n, columns])
            for n, rows, columns, cells, heading in some
        ]
        for (n, rows, columns, *_), found in zip(some, solver(cases, options), strict=True):
            result[:, n, rows[:, None], columns] = found
    value, error, converged = (layout.restored(part, (1, 2)) for part in result)
    return {"probability": np.minimum(value, 1), "probability_error": error, "converged": converged, "rate": rate}


def _places(sea: Sea, sea_of_case: Array, wanted: Array) -> Iterator[tuple[int, Array, Array, Cells, float]]:
    """Each case that is to be sampled, with its speeds and levels that are, its cells and its heading."""
    cases_of: dict[int, list[int]] = {}
    for case in map(int, np.flatnonzero(wanted.any(axis=(1, 2)))):
        cases_of.setdefault(int(sea_of_case[case]), []).append(case)
    flat = np.broadcast_to(sea.lambda20 == 0, sea.shape).ravel()
    for number, cells, heading in sea._cells(np.isin(sea._numbers, list(cases_of))):
        for case in cases_of[number]:
            rows, columns = (np.flatnonzero(wanted[case].any(axis=axis)) for axis in (1, 0))
            yield case, rows, columns, cells, heading + _OFF_THE_BEAM * flat[number]
