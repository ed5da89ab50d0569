"""The answer to one question, from fresh samples of its tuned strata.

A record that stands alone is sampled sequentially: the error is looked at now and then, until it is small enough. One
in a pool gets a fixed number of samples.
"""

from typing import Any, NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.lanes import WIDTH
from .mixture_tables import CYCLE
from .pilot_runs import Sampler
from .question import Allowance
from .standard_error import Estimate, Run, growth_to_tolerance
from .tally import Sums

# These are empirical, and bear on the cost only.
_FIRST_LOOK = 0.8  # of the batches that the pilots call for
_LATEST_FIRST_LOOK = 2**13  # batches
_GROWTH = 1.25  # of the batches, from one look to the next
_HOPELESS = 1.5  # an entry that needs so many times the work limit is given up early
_EARLY = 0.25  # of the work limit
_PATIENCE = 6.0  # a course that takes so many times the steering's samples is on a rare side
_LEAST_USUAL = 512  # batches that the steering is taken to need for that

# These are empirical too, and bear on whether an answer that is marked as converged can be trusted.
_EARLIEST_FIRST_LOOK = 2 * CYCLE  # batches
_FOR_THE_TILT = 2048  # batches before the first look; in the hardest seas, one tilted profile in a thousand matters
_BELOW_ATOL = 12.0  # in rarity; where even the likeliest wave is this much rarer, finding next to nothing is an answer
_FAR_BELOW_ATOL = 100  # a value that is so many times smaller, with its error, is good enough however few waves it has

_UNSEEN = 3  # waves that a run may have missed if it found none: the rule of three, at 95 %


class Answer(NamedTuple):
    """As (course, level). A course on a rare side is left unconverged, to be sampled by itself."""

    value: Array  # the probability
    error: Array
    converged: Array
    needs_longer_profiles: Array  # it would be converged, but for unclosed waves that longer profiles would hold

    @classmethod
    def zeros(cls, shape: tuple[int, ...]) -> "Answer":
        return cls(np.zeros(shape), np.zeros(shape), np.ones(shape, bool), np.zeros(shape, bool))

    def at(self, index: Any) -> "Answer":
        return Answer(*(field[index] for field in self))

    def put(self, index: Any, part: "Answer") -> None:
        for field, new in zip(self, part, strict=True):
            field[index] = new


def _shape(sampler: Sampler) -> tuple[int, int]:
    """(course, level)."""
    return sampler.question.view.speeds.size, sampler.question.levels.size


def _may_leave_rare_sides(sampler: Sampler) -> bool:
    """Whether a course that proves slow will be asked again by itself."""
    return sampler.question.view.is_one_sided and not sampler.question.is_for_a_rare_side


def _sample(sampler: Sampler, sums: Sums, done: Array, goal: Array, going: Array) -> None:
    """Draws each stratum's batches from `done` to `goal`, and adds them to `sums` for the entries that are `going`."""
    courses = np.flatnonzero(going.any(axis=1))
    lowest_level = int(going.any(axis=0).argmax())
    for number, stratum in enumerate(sampler.strata):
        new_sums = stratum.main_sums(range(done[number], goal[number]), courses, lowest_level)
        for so_far, new in zip(sums, new_sums, strict=True):
            so_far[number, courses] += new


def _as_it_stands(sampler: Sampler, run: Run, estimate: Estimate, has_enough_samples: Array) -> Answer:
    rule_error = sampler.rule_error(run)
    is_resolved = rule_error <= np.maximum(sampler.question.rtol * estimate.value, sampler.accuracy.atol)
    is_closed = estimate.unclosed <= sampler.most_unclosed
    can_grow = any(stratum.grid.can_grow for stratum in sampler.strata)

    # Where no wave was found, the chance of the likeliest design point stands in. That is a loose bound, and can be far
    # too high: a design point meets only those conditions of the criteria that are linear.
    error = np.where(estimate.value > 0, np.hypot(estimate.error, rule_error), np.exp(-sampler.rarity))
    return Answer(
        estimate.value,
        error,
        converged=has_enough_samples & is_closed & is_resolved,
        needs_longer_profiles=has_enough_samples & ~is_closed & can_grow,
    )


def _batches_before_first_look(sampler: Sampler) -> float:
    reliance = sampler.allocation @ [stratum.mixture.reliance_on_tilt for stratum in sampler.strata]
    wanted = max(_FIRST_LOOK * sampler.needed, _EARLIEST_FIRST_LOOK, reliance * _FOR_THE_TILT)
    return float(min(wanted, _LATEST_FIRST_LOOK, _EARLY * sampler.most_batches))


def _sequentially(sampler: Sampler) -> Answer:
    """Each entry is taken at the first look where it is good enough, so none depends on the other courses."""
    rtol = sampler.question.rtol
    atol = sampler.accuracy.atol
    work_limit = sampler.most_batches
    is_negligible = sampler.rarity > _BELOW_ATOL + sampler.rarity_of_atol
    patience = _PATIENCE * max(sampler.needed, _LEAST_USUAL) if _may_leave_rare_sides(sampler) else np.inf

    answer = Answer.zeros(_shape(sampler))
    going = np.ones(_shape(sampler), bool)
    sums = Sums.zeros((len(sampler.strata), *_shape(sampler)))
    done = np.zeros(len(sampler.strata), int)

    batches = _batches_before_first_look(sampler)
    while going.any():
        goal = sampler.allocated(batches)
        _sample(sampler, sums, done, goal, going)
        done = goal

        run = Run(sums, done * WIDTH)
        estimate = sampler.estimate(run)
        needed = growth_to_tolerance(estimate, rtol, atol) * done.sum()

        is_hopeless = (needed > _HOPELESS * work_limit) & (batches >= _EARLY * work_limit)
        is_given_up = is_hopeless | (batches >= work_limit)
        is_far_below_atol = (estimate.value > 0) & (_FAR_BELOW_ATOL * (estimate.value + estimate.error) < atol)
        has_enough_samples = (needed <= done.sum()) | is_negligible | (is_given_up & is_far_below_atol)
        is_on_rare_side = (going & (needed > patience)).any(axis=1, keepdims=True)

        ending = going & (has_enough_samples | is_given_up | is_on_rare_side)
        if ending.any():
            answer.put(ending, _as_it_stands(sampler, run, estimate, has_enough_samples).at(ending))
        going &= ~ending
        batches = min(max(batches * _GROWTH, batches + CYCLE), work_limit)
    return answer


def _with_fixed_samples(sampler: Sampler, allowance: Allowance) -> Answer:
    """The pilots alone set the samples. Stopping when the error looks small has a bias, which a pool would keep."""
    pilots = sampler.pilots_of_courses()
    going = allowance.wanted
    if _may_leave_rare_sides(sampler):
        own = sampler.estimate(pilots).effective
        usual = sampler.estimate(sampler.pilots_of_steering()).effective
        is_on_rare_side = (going & (_PATIENCE * own <= usual)).any(axis=1, keepdims=True)
        going = going & ~is_on_rare_side

    least = 0 if sampler.has_seen_enough else sampler.needed
    needed = np.max(sampler.batches_needed(pilots, allowance.variance_per_value), where=going, initial=least)
    goal = sampler.allocated(min(needed, sampler.most_batches))

    sums = Sums.zeros((len(sampler.strata), *_shape(sampler)))
    if going.any():
        _sample(sampler, sums, np.zeros_like(goal), goal, going)
    run = Run(sums, goal * WIDTH)
    estimate = sampler.estimate(run)

    # Finding no wave is not an exact 0. This is small beside any other record's value, but shows if all find none.
    if_none_found = np.exp(-sampler.rarity) * _UNSEEN / estimate.samples
    error = np.hypot(estimate.variance**0.5, sampler.rule_error(run))
    error = np.where(going & (estimate.value == 0), if_none_found, error)

    is_closed = estimate.unclosed <= sampler.most_unclosed
    converged = (going & is_closed) | ~allowance.wanted
    return Answer(estimate.value, error, converged, needs_longer_profiles=np.zeros(going.shape, bool))


def answer_of(sampler: Sampler) -> Answer:
    if not sampler.strata:
        return Answer.zeros(_shape(sampler))
    allowance = sampler.accuracy.allowance
    return _sequentially(sampler) if allowance is None else _with_fixed_samples(sampler, allowance)
