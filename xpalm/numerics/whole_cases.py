"""The cases of a whole-wave estimator: one sea and one set of criteria each, with all its speeds and heights."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..theory import own_direction, whole_waves
from ..theory.arrays import Array
from ..theory.cells import Cells
from ..theory.crests import transformed
from ..theory.criteria import LEAST, MOST, Criteria, Wave
from ..theory.line import Line
from ..theory.rates import crossing_rate
from ..theory.sea import Sea
from .allotment import Allotment
from .layout import Layout

_NEGLIGIBLE = 1e-3  # of atol; the bound is rough, and many such cases may be pooled
_OFF_THE_BEAM = 1e-4  # radians; a long-crested sea exactly on the beam is taken as this limit
_PLAIN_SAMPLES = 2**13, 2**20  # the first run, and the work limit


class Options(NamedTuple):
    side: str
    along: str  # "heading", "wave" or "time"
    rtol: float
    atol: float
    seed: int


class Part(NamedTuple):
    """What a pool asks of one case. See `Allotment`."""

    allowance: Array  # as (speed, level)
    rtol: float  # the tightest of its entries'
    seed: int


class Case(NamedTuple):
    cells: Cells
    heading: float
    criteria: Criteria  # its least height and crest are in `levels`
    skewness: float
    speeds: Array
    levels: Array  # rows of (least height, least crest), where 0 is no bound
    part: Part | None = None


Solver = Callable[[list[Case], Options], Iterable[Array]]


def _plain(case: Case, options: Options, speed: float, criteria: Criteria) -> Callable[..., tuple[float, float]]:
    """The plain probability and its error, as a function of the samples and the seed."""
    if options.along == "wave":
        return partial(
            own_direction.probability, case.cells, case.heading, speed, options.side, criteria, case.skewness
        )
    in_time = options.along == "time"
    line = Line.in_time(case.cells, case.heading, speed) if in_time else Line.along(case.cells, case.heading)
    return partial(whole_waves.probability, line, criteria, None if in_time else speed, options.side, case.skewness)


def plain_probabilities(cases: list[Case], options: Options) -> Iterator[Array]:
    """As `sampler.probabilities.probabilities`, from the plain version."""
    for case in cases:
        result = np.empty((3, case.speeds.size, len(case.levels)))
        rtol, seed = (case.part.rtol, case.part.seed) if case.part else (options.rtol, options.seed)
        for row, column in np.ndindex(result.shape[1:]):
            criteria = case.criteria.at_least(height=case.levels[column, 0], crest=case.levels[column, 1])
            estimate = _plain(case, options, float(case.speeds[row]), criteria)
            value, error = estimate(_PLAIN_SAMPLES[0], seed + 1)
            samples = _PLAIN_SAMPLES[0] * (2 * error / max(rtol * value, options.atol, 1e-300)) ** 2
            value, error = estimate(int(np.clip(samples if value else np.inf, *_PLAIN_SAMPLES)), seed)
            result[:, row, column] = value, error, 0 < error <= max(rtol * value, options.atol)
        yield result


def _bound(sigma: Array, height: Array, crest: Array, skewness: Array) -> Array:
    """On the share of all waves, by Rice's formula: a high wave has a crest or a trough of at least half its height."""
    u = np.linspace(0, 14, 57)
    above, below = transformed(u, skewness[..., None]), -transformed(-u, skewness[..., None])
    short = (above + below < (height / sigma)[..., None]) | (above < (crest / sigma)[..., None])
    return 2 * np.exp(-0.5 * u[np.maximum(short.sum(axis=-1) - 1, 0)] ** 2)


class _Flat(NamedTuple):
    """A block's arguments, with the cases on a first axis."""

    layout: Layout
    speeds: Array  # (case, speed)
    levels: Array  # (case, level, height or crest)
    least: Array  # (case, field of a wave), without the levels
    most: Array
    in_a_row: Array
    skewness: Array

    @classmethod
    def of(cls, sea: Sea, speed: Array, criteria: Criteria, skewness: Array, in_time: bool, others: Array) -> "_Flat":
        """In a record in time each speed is a case of its own, because it has its own spectrum."""
        height, crest = (
            np.asarray(np.maximum(level, 0), float) for level in (criteria.least.height, criteria.least.crest)
        )
        least = [np.asarray(bound, float) for bound in criteria.least._replace(height=LEAST.height, crest=LEAST.crest)]
        most, in_a_row = [np.asarray(bound, float) for bound in criteria.most], np.asarray(criteria.in_a_row, float)
        own = [skewness, in_a_row, others, *least, *most, *[speed] * in_time]
        layout = Layout([sea.shape, *(values.shape for values in own)], [speed.shape], [height.shape, crest.shape])
        return cls(
            layout,
            layout.flat(speed, 1),
            np.stack([layout.flat(height, 2), layout.flat(crest, 2)], axis=-1),
            np.transpose([layout.flat(bound) for bound in least]),
            np.transpose([layout.flat(bound) for bound in most]),
            layout.flat(in_a_row),
            layout.flat(skewness),
        )

    def criteria(self, case: int, given: Criteria) -> Criteria:
        least, most = Wave(*self.least[case].tolist()), Wave(*self.most[case].tolist())
        return Criteria(least, most, given.limit, int(self.in_a_row[case]))


def _without_sampling(sea: Sea, flat: _Flat, side_share: Array, atol: float) -> tuple[Array, Array]:
    """The result as (3, case, speed, level) where it is plain to see, and the entries that must be sampled instead."""
    layout, levels = flat.layout, flat.levels
    is_given = ~np.isnan(np.column_stack([flat.least, flat.most, flat.in_a_row, flat.skewness])).any(axis=1)
    known = (layout.flat((sea.lambda00 > 0) & (sea.lambda20 >= 0)) & is_given).reshape(-1, 1, 1)
    known = known & (side_share > 0)[:, :, None] & ~np.expand_dims(np.isnan(levels).any(axis=-1), 1)
    bound = _bound(layout.flat(np.sqrt(sea.lambda00))[:, None], levels[..., 0], levels[..., 1], flat.skewness[:, None])
    bound = bound[:, None] / side_share[:, :, None]
    is_unbounded = np.all((flat.least == LEAST) & (flat.most == MOST), axis=1, keepdims=True)
    everything = np.expand_dims(is_unbounded & (levels == 0).all(axis=-1), 1)
    empty = np.any(flat.least >= flat.most, axis=1).reshape(-1, 1, 1)
    wanted = known & ~everything & ~empty & (bound > max(_NEGLIGIBLE * atol, 1e-40))
    result = np.broadcast_arrays(everything * 1.0, np.where(everything | empty, 0, bound), 1.0)
    return np.where(known, result, np.nan), wanted


def probability(
    sea: Sea,
    speed: Array,
    criteria: Criteria,
    skewness: Array,
    options: Options,
    solver: Solver,
    allotment: Allotment | None = None,
) -> dict[str, Array]:
    """`criteria` holds arrays. With an `allotment`, the entries that it does not want are 0."""
    seeds = np.zeros(()) if allotment is None else allotment.seeds
    flat = _Flat.of(sea, speed, criteria, skewness, options.along == "time", seeds)
    layout, rate = flat.layout, crossing_rate(sea, speed, options.side)
    result, wanted = _without_sampling(sea, flat, layout.flat(rate / crossing_rate(sea, speed), 1), options.atol)
    if allotment is not None:
        allowance, rtol = (layout.whole(values) for values in (allotment.allowance, allotment.rtol))
        result[1, wanted], seeds = 0, layout.flat(seeds)
        wanted = wanted & ~np.isnan(allowance).all(axis=2, keepdims=True)  # all levels, so that headings still share
        rtol = np.where(np.isnan(allowance), np.inf, rtol)

    def case_at(number: int, rows: Array, columns: Array, cells: Cells, heading: float) -> Case:
        own, part = np.ix_(rows, columns), None
        if allotment is not None:
            part = Part(allowance[number][own], float(rtol[number].min()), int(seeds[number]))
        asked = flat.criteria(number, criteria), float(flat.skewness[number])
        return Case(cells, heading, *asked, flat.speeds[number, rows], flat.levels[number, columns], part)

    for _, of_record in groupby(_places(sea, layout.flat(sea._numbers), wanted), lambda place: place[3]):
        places = list(of_record)
        for (number, rows, columns, *_), found in zip(
            places, solver([case_at(*place) for place in places], options), strict=True
        ):
            result[:, number, rows[:, None], columns] = found
    value, error, converged = (layout.restored(part, (1, 2)) for part in result)
    return {"probability": np.minimum(value, 1), "probability_error": error, "converged": converged, "rate": rate}


def cells_and_headings(sea: Sea, chosen: Array) -> Iterator[tuple[int, Cells, float]]:
    """As `Sea._cells`, but off the beam of a long-crested sea."""
    is_flat = np.broadcast_to(sea.lambda20 == 0, sea.shape).ravel()
    for number, cells, heading in sea._cells(chosen):
        yield number, cells, heading + _OFF_THE_BEAM * is_flat[number]


def _places(sea: Sea, sea_of_case: Array, wanted: Array) -> Iterator[tuple[int, Array, Array, Cells, float]]:
    """Each case that is to be sampled, with its speeds and levels that are, its cells and its heading."""
    cases_of: dict[int, list[int]] = {}
    for case in map(int, np.flatnonzero(wanted.any(axis=(1, 2)))):
        cases_of.setdefault(int(sea_of_case[case]), []).append(case)
    for number, cells, heading in cells_and_headings(sea, np.isin(sea._numbers, list(cases_of))):
        for case in cases_of[number]:
            rows, columns = (np.flatnonzero(wanted[case].any(axis=axis)) for axis in (1, 0))
            yield case, rows, columns, cells, heading
