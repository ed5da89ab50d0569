"""The answer to one question, from fresh samples of its tuned strata.

A record that stands alone is sampled until its error is small enough. One in a pool is sampled in one run.
"""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.lanes import WIDTH
from . import directions
from .adapting import Sampler
from .estimates import Estimate, growth_to_tolerance
from .mixture import CYCLE
from .tally import KINDS

_FIRST_LOOK = 0.8  # of the work that the pilots call for
_LATEST_FIRST_LOOK = 2**13  # batches
_FOR_THE_TILT = 2048  # batches before the first look; in the hardest seas, one tilted profile in a thousand matters
_GROWTH = 1.25  # between looks at the error
_HOPELESS = 1.5  # an entry that needs this many times the work limit is given up after a quarter of it
_PATIENCE = 6.0  # a course that takes this many times the usual samples is on a rare side
_UNSEEN = 3  # waves that a run may have missed, by the rule of three
_BELOW_ATOL = 12.0  # in rarity; where even the likeliest shape is this much rarer, finding next to nothing is an answer


class Answer(NamedTuple):
    """As (course, level). A course on a rare side is left unconverged, to be sampled by itself."""

    value: Array
    error: Array
    converged: Array
    can_be_mended: Array  # too much of it comes from waves that longer profiles would hold

    @classmethod
    def zeros(cls, shape: tuple[int, ...]) -> "Answer":
        return cls(np.zeros(shape), np.zeros(shape), np.ones(shape, bool), np.zeros(shape, bool))


def _leaves_rare_sides(sampler: Sampler) -> bool:
    return sampler.question.view.is_one_sided and not sampler.question.steered_by_course


def _sample(sampler: Sampler, sums: Array, done: Array, goal: Array, going: Array) -> None:
    """Adds each stratum's batches from `done` to `goal`, for the courses and levels that are `going`."""
    courses, lowest = np.flatnonzero(going.any(axis=1)), int(going.any(axis=0).argmax())
    for own, stratum, start, end in zip(sums, sampler.strata, done, goal, strict=True):
        own[courses] += stratum.sums((int(start), int(end)), courses + 1, lowest)


def _error_of_rule(sampler: Sampler, sums: Array, batches: Array) -> Array:
    return directions.rule_error(sampler.places, sampler.integrand(sums, batches * WIDTH))


def _as_it_stands(sampler: Sampler, sums: Array, done: Array, estimate: Estimate, met: Array) -> Answer:
    of_rule, is_closed = _error_of_rule(sampler, sums, done), estimate.unclosed <= sampler.most_unclosed
    is_resolved = of_rule <= np.maximum(sampler.question.rtol * estimate.value, sampler.accuracy.atol)
    # Where no wave was found, the likeliest shape's own chance is all that is known.
    error = np.where(estimate.value > 0, np.hypot(estimate.error, of_rule), np.exp(-sampler.rarity))
    can_grow = any(stratum.grid.can_grow for stratum in sampler.strata)
    return Answer(estimate.value, error, met & is_closed & is_resolved, met & ~is_closed & can_grow)


def _look_by_look(sampler: Sampler, sums: Array) -> Answer:
    """Each entry is taken at the first look where it is good enough, so none depends on the other courses."""
    most, rtol, atol = sampler.most_batches, sampler.question.rtol, sampler.accuracy.atol
    is_negligible = sampler.rarity > _BELOW_ATOL - np.log(atol + 1e-40)
    patience = _PATIENCE * max(sampler.needed, 512) if _leaves_rare_sides(sampler) else np.inf
    answer, going, done = Answer.zeros(sums.shape[1:3]), np.ones(sums.shape[1:3], bool), np.zeros(len(sums), int)
    reliance = sampler.shares @ [stratum.mixture.reliance for stratum in sampler.strata]
    batches = min(max(_FIRST_LOOK * sampler.needed, 2 * CYCLE, reliance * _FOR_THE_TILT), _LATEST_FIRST_LOOK, most / 4)
    while going.any():
        goal = sampler.dealt(batches)
        _sample(sampler, sums, done, goal, going)
        done, estimate = goal, Estimate.of(sums, goal * WIDTH, sampler.widths)
        calls_for = growth_to_tolerance(estimate, rtol, atol) * done.sum()

        met = (calls_for <= done.sum()) | is_negligible
        given_up = (calls_for > _HOPELESS * most) & (batches >= most / 4) | (batches >= most)
        # At the work limit, too few samples for an error still show a value that is far below atol.
        met |= given_up & (estimate.value > 0) & (100 * (estimate.value + estimate.error) < atol)
        is_on_rare_side = (going & (calls_for > patience)).any(axis=1, keepdims=True)
        if (ended := going & (met | given_up | is_on_rare_side)).any():
            for whole, part in zip(answer, _as_it_stands(sampler, sums, done, estimate, met), strict=True):
                whole[ended] = part[ended]
        going &= ~ended
        batches = min(max(batches * _GROWTH, batches + CYCLE), most)
    return answer


def _in_one_run(sampler: Sampler, sums: Array, allowance: Array) -> Answer:
    """The pilots alone set the samples. Stopping when the error looks small has a bias, which a pool would keep."""
    (steering, samples), (pilots, _) = sampler.pilots(), sampler.pilots(of_courses=True)
    going = ~np.isnan(allowance)
    if _leaves_rare_sides(sampler):
        own, usual = (Estimate.of(part, samples, sampler.widths).effective for part in (pilots, steering))
        going &= ~(going & (_PATIENCE * own <= usual)).any(axis=1, keepdims=True)
    least = 0 if sampler.has_seen_enough else sampler.needed
    needed = np.max(sampler.batches_for(pilots, samples, allowance), where=going, initial=least)
    goal = sampler.dealt(min(needed, sampler.most_batches))
    if going.any():
        _sample(sampler, sums, 0 * goal, goal, going)

    estimate = Estimate.of(sums, goal * WIDTH, sampler.widths)
    error = np.hypot(estimate.variance**0.5, _error_of_rule(sampler, sums, goal))
    # Finding no wave is not an exact 0. This is small beside any other record's value, but shows if all find none.
    error = np.where(going & (estimate.value == 0), np.exp(-sampler.rarity) * _UNSEEN / estimate.samples, error)
    converged = (going & (estimate.unclosed <= sampler.most_unclosed)) | np.isnan(allowance)
    return Answer(estimate.value, error, converged, np.zeros(going.shape, bool))


def answer_of(sampler: Sampler) -> Answer:
    shape = sampler.question.view.speeds.size, len(sampler.question.levels)
    if not sampler.strata:
        return Answer.zeros(shape)
    sums, allowance = np.zeros((len(sampler.strata), *shape, KINDS)), sampler.accuracy.allowance
    return _look_by_look(sampler, sums) if allowance is None else _in_one_run(sampler, sums, allowance)
