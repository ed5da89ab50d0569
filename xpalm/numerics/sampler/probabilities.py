"""The share of one sea's waves that meet the criteria, for all its courses and heights."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...theory.arrays import Array
from ..whole_cases import Case, Options
from .adapting import Accuracy, Sampler
from .answers import Answer, answer_of
from .strata import Question
from .views import View, axis_of

_HEIGHT_DEVIATION = 1.85  # of the surface's; about that of a wave's height in a wind sea
_SHARED_RANGE = 1.5  # deviations of height or crest that one mixture serves


def _groups(levels: Array, sigma: float) -> Iterator[list[int]]:
    """Sets of (height, crest) that are close enough to share samples. Within each, both rise."""
    rarity = levels / [_HEIGHT_DEVIATION * sigma, sigma]
    waiting = list(np.lexsort((rarity.sum(axis=1), rarity.max(axis=1))))
    while waiting:
        group = [waiting[0]]
        for level in waiting[1:]:
            if np.all(rarity[level] >= rarity[group[-1]]) and np.max(rarity[level] - rarity[group[0]]) <= _SHARED_RANGE:
                group.append(level)
        yield group
        waiting = [level for level in waiting if level not in group]


def _with_long_enough_profiles(question: Question, accuracy: Accuracy) -> Answer:
    """The pilots see to that as a rule. Where the answer shows that they did not, it is made again."""
    sampler = Sampler(question, accuracy)
    answer = answer_of(sampler)
    while answer.can_be_mended.any():
        sampler, open_entries = Sampler(question, accuracy, 2 * sampler.stretch), answer.can_be_mended.copy()
        for whole, part in zip(answer, answer_of(sampler), strict=True):
            whole[open_entries] = part[open_entries]
    return answer


def _answer(question: Question, accuracy: Accuracy) -> Answer:
    """A course on which few of the waves come from the side asked for is sampled again, by itself."""
    view, answer = question.view, _with_long_enough_profiles(question, accuracy)
    for course in np.flatnonzero(~answer.converged.all(axis=1)) if view.is_one_sided else ():
        alone = question._replace(
            view=replace(view, headings=view.headings[[course]], speeds=view.speeds[[course]]), steered_by_course=True
        )
        own = accuracy if accuracy.allowance is None else accuracy._replace(allowance=accuracy.allowance[[course]])
        for whole, part in zip(answer, _with_long_enough_profiles(alone, own), strict=True):
            whole[course] = part[0]
    return answer


def _together(cases: list[Case], options: Options) -> Array:
    """For cases that share their profiles: probability, error and convergence, as (3, all their speeds, level)."""
    first = cases[0]
    headings = np.repeat([case.heading for case in cases], [case.speeds.size for case in cases])
    view = View(first.cells, options.along, options.side, headings, np.concatenate([case.speeds for case in cases]))
    allowance = None if first.part is None else np.concatenate([case.part.allowance for case in cases if case.part])
    own_rtol = min(case.part.rtol if case.part else options.rtol for case in cases)
    seed = first.part.seed if first.part else options.seed

    result = np.zeros((3, headings.size, len(first.levels)))
    for group in _groups(first.levels, view.sigma):
        if allowance is not None and np.isnan(allowance[:, group]).all():
            continue
        question = Question(view, first.criteria, first.levels[group], first.skewness, options.rtol, seed)
        accuracy = Accuracy(options.atol, own_rtol, None if allowance is None else allowance[:, group])
        result[:, :, group] = _answer(question, accuracy)[:3]
    return result


def _what_is_shared(number: int, case: Case, options: Options) -> tuple[Any, ...]:
    """Cases for which this is the same can share their profiles."""
    if options.along == "time":
        return (number,)
    axis = None if options.along == "wave" and options.side == "both" else axis_of(case.heading)
    asked = case.criteria.least, case.criteria.most, case.skewness, case.levels.tobytes()
    return axis, case.cells, case.part and case.part.seed, *asked


def probabilities(cases: list[Case], options: Options) -> list[Array]:
    """For each case: probability, error and convergence, as (3, speed, level)."""
    sharing: dict[tuple[Any, ...], list[int]] = {}
    for number, case in enumerate(cases):
        sharing.setdefault(_what_is_shared(number, case, options), []).append(number)
    results: dict[int, Array] = {}
    for members in sharing.values():
        ends = np.cumsum([cases[number].speeds.size for number in members[:-1]], dtype=int)
        joint = _together([cases[number] for number in members], options)
        results |= dict(zip(members, np.split(joint, ends, axis=1), strict=True))
    return [results[number] for number in range(len(cases))]
