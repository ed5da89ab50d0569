"""From the broadcast arguments of a whole-wave estimator to the cases that a solver is given, and back.

A *case* is one sea on one heading, with one set of criteria. It holds all its speeds and all its *levels*, which are
least heights with least crests, because those can share their samples. An *entry* is one speed at one level. The
entries whose answer is plain to see are not sampled.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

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

_NEGLIGIBLE = 1e-3  # of atol; an entry with a lower bound is 0. The bound is rough, and many such entries may be pooled
_LEAST_PROBABILITY = 1e-40  # is negligible even if atol is 0
_GAUSSIAN_LEVELS = np.linspace(0, 14, 57)  # in σ, for the bound; at the last one it is below `_LEAST_PROBABILITY`
_OFF_THE_BEAM = 1e-4  # radians; a long-crested sea exactly on the beam is taken as this limit
_PLAIN_PILOT = 2**13  # samples of the plain version's pilot run, and the fewest of its main run
_MOST_PLAIN = 2**20  # samples; its work limit
_TINY = 1e-300

# The groups of axes of the `Layout`, after that of the cases.
_SPEEDS = 1
_LEVELS = 2


class Options(NamedTuple):
    """What is the same for all the cases."""

    side: str  # "both", "astern" or "ahead"
    along: str  # "heading", "wave" or "time"
    rtol: float
    atol: float
    seed: int


@dataclass(frozen=True, eq=False)
class Levels:
    """Pairs of a least height and a least crest, on the last axis of each array. 0 is no bound."""

    heights: Array
    crests: Array

    @property
    def size(self) -> int:
        return self.heights.shape[-1]

    def at(self, index: Any) -> "Levels":
        return Levels(self.heights[index], self.crests[index])


class Demand(NamedTuple):
    """What a pool asks of one case. See `Allotment`."""

    wanted: Array  # as (speed, level)
    variance_per_value: Array  # as (speed, level): the allowance of the entries that are wanted
    rtol: float  # the tightest of those entries'
    seed: int


class Case(NamedTuple):
    """In SI."""

    cells: Cells
    heading: float  # in radians
    criteria: Criteria  # without the least height and the least crest, which are in `levels`
    skewness: float
    speeds: Array
    levels: Levels
    demand: Demand | None = None  # None for a record that stands alone


class Probabilities(NamedTuple):
    """That a wave meets the criteria. The arrays have one shape, which ends in (speed, level)."""

    value: Array
    error: Array  # the standard error
    converged: Array  # 1 or 0

    @classmethod
    def zeros(cls, shape: tuple[int, ...]) -> "Probabilities":
        return cls(np.zeros(shape), np.zeros(shape), np.zeros(shape))

    def at(self, index: Any) -> "Probabilities":
        return Probabilities(*(field[index] for field in self))

    def put(self, index: Any, part: Iterable[Any]) -> None:
        for field, new in zip(self, part, strict=True):
            field[index] = new


# Is given the cases of one record.
Solver = Callable[[list[Case], Options], Iterable[Probabilities]]


def _plain(case: Case, options: Options, speed: float, criteria: Criteria) -> Callable[..., tuple[float, float]]:
    """The plain probability and its error, as a function of the samples and the seed."""
    cells, heading, side = case.cells, case.heading, options.side
    if options.along == "wave":
        return partial(own_direction.probability, cells, heading, speed, side, criteria, case.skewness)
    if options.along == "time":
        line = Line.in_time(cells, heading, speed)
        return partial(whole_waves.probability, line, criteria, None, side, case.skewness)
    return partial(whole_waves.probability, Line.along(cells, heading), criteria, speed, side, case.skewness)


def plain_probabilities(cases: list[Case], options: Options) -> Iterator[Probabilities]:
    """As `sampler.probabilities.probabilities`, from the plain version. A pilot run sets each entry's samples."""
    for case in cases:
        rtol = options.rtol if case.demand is None else case.demand.rtol
        seed = options.seed if case.demand is None else case.demand.seed

        shape = case.speeds.size, case.levels.size
        result = Probabilities.zeros(shape)
        for speed, level in np.ndindex(shape):
            criteria = case.criteria.at_least(height=case.levels.heights[level], crest=case.levels.crests[level])
            estimate = _plain(case, options, float(case.speeds[speed]), criteria)

            value, error = estimate(_PLAIN_PILOT, seed + 1)
            for_half_the_tolerance = _PLAIN_PILOT * (2 * error / max(rtol * value, options.atol, _TINY)) ** 2
            samples = np.clip(for_half_the_tolerance, _PLAIN_PILOT, _MOST_PLAIN) if value else _MOST_PLAIN

            value, error = estimate(int(samples), seed)
            converged = 0 < error <= max(rtol * value, options.atol)
            result.put((speed, level), (value, error, converged))
        yield result


class _Block(NamedTuple):
    """The arguments, with the cases on a first axis. An array is as (case,) unless it says otherwise."""

    layout: Layout
    speeds: Array  # as (case, speed)
    levels: Levels  # as (case, level)
    criteria: Criteria  # of arrays, without the levels; its limit is the same for all the cases
    skewness: Array

    @classmethod
    def of(cls, sea: Sea, speed: Array, criteria: Criteria, skewness: Array, in_time: bool, seeds: Array) -> "_Block":
        heights = np.asarray(np.maximum(criteria.least.height, 0), float)
        crests = np.asarray(np.maximum(criteria.least.crest, 0), float)
        least = criteria.least._replace(height=LEAST.height, crest=LEAST.crest)

        making_a_case = [skewness, criteria.in_a_row, seeds, *least, *criteria.most]
        if in_time:  # each speed has an encounter spectrum of its own
            making_a_case.append(speed)
        layout = Layout([sea.shape, *map(np.shape, making_a_case)], [speed.shape], [heights.shape, crests.shape])

        def by_case(values: Any) -> Array:
            return layout.flat(np.asarray(values, float))

        flat_criteria = Criteria(
            Wave(*map(by_case, least)), Wave(*map(by_case, criteria.most)), criteria.limit, by_case(criteria.in_a_row)
        )
        levels = Levels(layout.flat(heights, _LEVELS), layout.flat(crests, _LEVELS))
        return cls(layout, layout.flat(speed, _SPEEDS), levels, flat_criteria, layout.flat(skewness))

    def criteria_of(self, case: int) -> Criteria:
        least = Wave(*(float(bounds[case]) for bounds in self.criteria.least))
        most = Wave(*(float(bounds[case]) for bounds in self.criteria.most))
        return Criteria(least, most, self.criteria.limit, int(self.criteria.in_a_row[case]))


def _rice_bound(block: _Block, sigma: Array) -> Array:
    """On the probability among the waves from both sides, as (case, level). `sigma` is as (case,), in m.

    Take a Gaussian level u such that a wave within ±u is too small to count. Then one that counts crosses u or −u, and
    by Rice's formula each of those has exp(−u² / 2) times as many crossings as the mean level.
    """
    # These are as (case, level, u), and in σ.
    skewness = block.skewness[:, None, None]
    crest = transformed(_GAUSSIAN_LEVELS, skewness)
    depth = -transformed(-_GAUSSIAN_LEVELS, skewness)
    least_height = (block.levels.heights / sigma[:, None])[..., None]
    least_crest = (block.levels.crests / sigma[:, None])[..., None]
    least_depth = (block.criteria.least_trough_depth / sigma)[:, None, None]

    is_too_small = (crest + depth < least_height) | (crest < least_crest) | (depth < least_depth)
    highest_too_small = _GAUSSIAN_LEVELS[np.maximum(is_too_small.sum(axis=-1) - 1, 0)]
    return 2 * np.exp(-0.5 * highest_too_small**2)


def _without_sampling(sea: Sea, block: _Block, from_side: Array, atol: float) -> tuple[Probabilities, Array]:
    """The result where it is plain to see, and which entries must be sampled instead, all as (case, speed, level).

    It is 1 with no criteria, and 0 with contradictory ones. It is 0 with the bound for its error where that is
    negligible, and NaN where anything is missing or there are no waves.

    `from_side` is the fraction of the waves that come from the side asked for, as (case, speed).
    """
    layout, levels, criteria = block.layout, block.levels, block.criteria
    least = np.transpose(criteria.least)  # as (case, field of a wave)
    most = np.transpose(criteria.most)

    has_waves = layout.flat((sea.lambda00 > 0) & (sea.lambda20 >= 0))
    is_missing = np.isnan(np.column_stack([least, most, criteria.in_a_row, block.skewness])).any(axis=1)
    has_level = ~np.isnan(levels.heights + levels.crests)
    is_known = (has_waves & ~is_missing)[:, None, None] & (from_side > 0)[:, :, None] & has_level[:, None, :]

    has_only_levels = np.all((least == LEAST) & (most == MOST), axis=1)
    is_no_bound = (levels.heights == 0) & (levels.crests == 0)
    all_count = has_only_levels[:, None, None] & is_no_bound[:, None, :]
    none_counts = np.any(least >= most, axis=1)[:, None, None]
    is_exact = all_count | none_counts

    bound = _rice_bound(block, layout.flat(np.sqrt(sea.lambda00)))[:, None, :] / from_side[:, :, None]
    to_sample = is_known & ~is_exact & (bound > max(_NEGLIGIBLE * atol, _LEAST_PROBABILITY))

    result = Probabilities(
        value=np.where(is_known, np.where(all_count, 1.0, 0.0), np.nan),
        error=np.where(is_known, np.where(is_exact, 0.0, bound), np.nan),
        converged=np.where(is_known, 1.0, np.nan),
    )
    return result, to_sample


def cells_and_headings(sea: Sea, chosen: Array) -> Iterator[tuple[int, Cells, float]]:
    """As `Sea._cells`, but off the beam of a long-crested sea, where the profile would be flat."""
    is_flat = np.broadcast_to(sea.lambda20 == 0, sea.shape).ravel()
    for number, cells, heading in sea._cells(chosen):
        yield number, cells, heading + _OFF_THE_BEAM if is_flat[number] else heading


class _Entries(NamedTuple):
    """The entries of one case that are to be sampled, by their indices in the block, and the case's sea."""

    case: int
    speeds: Array
    levels: Array
    cells: Cells
    heading: float

    @property
    def in_block(self) -> tuple[Any, ...]:
        """Picks them, as (speed, level), from an array as (case, speed, level)."""
        return self.case, self.speeds[:, None], self.levels


def _entries_by_case(sea: Sea, layout: Layout, to_sample: Array) -> Iterator[_Entries]:
    """The cases of one record follow each other, and have the very same cells."""
    sea_of_case = layout.flat(sea._numbers)
    cases_of_sea: dict[int, list[int]] = {}
    for case in np.flatnonzero(to_sample.any(axis=(_SPEEDS, _LEVELS))).tolist():
        cases_of_sea.setdefault(int(sea_of_case[case]), []).append(case)

    for number, cells, heading in cells_and_headings(sea, np.isin(sea._numbers, list(cases_of_sea))):
        for case in cases_of_sea[number]:
            speeds = np.flatnonzero(to_sample[case].any(axis=1))
            levels = np.flatnonzero(to_sample[case].any(axis=0))
            yield _Entries(case, speeds, levels, cells, heading)


class _Demands(NamedTuple):
    """An `Allotment`, as (case, speed, level)."""

    wanted: Array
    variance_per_value: Array
    rtol: Array
    seeds: Array  # as (case,)

    @classmethod
    def of(cls, allotment: Allotment, layout: Layout) -> "_Demands":
        wanted = layout.whole(allotment.wanted)
        variance_per_value = np.where(wanted, layout.whole(allotment.allowance), 0)
        return cls(wanted, variance_per_value, layout.whole(allotment.rtol), layout.flat(allotment.seeds))

    def on(self, entries: _Entries) -> Demand:
        case = entries.case
        rtol = float(self.rtol[case][self.wanted[case]].min())
        own = entries.in_block
        return Demand(self.wanted[own], self.variance_per_value[own], rtol, int(self.seeds[case]))


def _case_of(entries: _Entries, block: _Block, demands: _Demands | None) -> Case:
    return Case(
        entries.cells,
        entries.heading,
        criteria=block.criteria_of(entries.case),
        skewness=float(block.skewness[entries.case]),
        speeds=block.speeds[entries.case, entries.speeds],
        levels=block.levels.at((entries.case, entries.levels)),
        demand=None if demands is None else demands.on(entries),
    )


def probability(
    sea: Sea,
    speed: Array,
    criteria: Criteria,
    skewness: Array,
    options: Options,
    solver: Solver,
    allotment: Allotment | None = None,
) -> dict[str, Array]:
    """The estimator's `probability`, `probability_error`, `converged` and `rate`.

    Parameters
    ----------
    speed, criteria, skewness
        Arrays in SI that broadcast against the sea. So are the bounds within `criteria`.
    solver
        The fast sampler or the plain one.
    allotment
        What a pool asks for. The entries that it does not want are then no estimates, and are to be ignored.
    """
    seeds = np.zeros(()) if allotment is None else allotment.seeds
    block = _Block.of(sea, speed, criteria, skewness, options.along == "time", seeds)
    layout = block.layout

    rate = crossing_rate(sea, speed, options.side)
    from_side = layout.flat(rate / crossing_rate(sea, speed), _SPEEDS)
    result, to_sample = _without_sampling(sea, block, from_side, options.atol)

    demands = None
    if allotment is not None:
        demands = _Demands.of(allotment, layout)
        result.error[to_sample] = 0  # the pool allows for the records that it leaves out
        # A speed keeps all its levels if any is wanted, so that the cases of different headings still share samples.
        to_sample = to_sample & demands.wanted.any(axis=_LEVELS, keepdims=True)

    for _, group in groupby(_entries_by_case(sea, layout, to_sample), lambda entries: entries.cells):
        of_record = list(group)
        cases = [_case_of(entries, block, demands) for entries in of_record]
        for entries, found in zip(of_record, solver(cases, options), strict=True):
            result.put(entries.in_block, found)

    value, error, converged = (layout.restored(field, (_SPEEDS, _LEVELS)) for field in result)
    return {"probability": np.minimum(value, 1), "probability_error": error, "converged": converged, "rate": rate}
