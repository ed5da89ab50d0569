"""The way into the sampler: from the cases of one record to questions that share their samples, and back."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

import numpy as np

from ..whole_cases import Case, Levels, Options, Probabilities
from .main_run import Answer, answer_of
from .pilot_runs import Sampler
from .question import Accuracy, Allowance, Question
from .views import View, axis_of

# These are empirical, and bear on the cost only.
_HEIGHT_DEVIATION = 1.85  # in σ; about that of W(crest) − W(trough) in a wind sea
_SHARED_RANGE = 1.5  # deviations of height or crest that one mixture serves


def _groups_of_levels(levels: Levels, sigma: float) -> Iterator[list[int]]:
    """The indices of levels that are close enough to share samples. Within a group, both height and crest rise."""
    height = levels.heights / (_HEIGHT_DEVIATION * sigma)
    crest = levels.crests / sigma

    waiting = np.lexsort((height + crest, np.maximum(height, crest))).tolist()  # by the larger, and then by the sum
    while waiting:
        lowest, *others = waiting
        group = [lowest]
        for level in others:
            rises = height[level] >= height[group[-1]] and crest[level] >= crest[group[-1]]
            is_near = max(height[level] - height[lowest], crest[level] - crest[lowest]) <= _SHARED_RANGE
            if rises and is_near:
                group.append(level)
        yield group
        waiting = [level for level in waiting if level not in group]


def _with_long_enough_profiles(question: Question, accuracy: Accuracy) -> Answer:
    """The pilots see to that as a rule. Where the answer shows that they did not, it is made again."""
    sampler = Sampler(question, accuracy)
    answer = answer_of(sampler)
    while answer.needs_longer_profiles.any():
        entries = answer.needs_longer_profiles.copy()
        sampler = Sampler(question, accuracy, stretch=2 * sampler.stretch)
        answer.put(entries, answer_of(sampler).at(entries))
    return answer


def _for_a_rare_side(question: Question, accuracy: Accuracy, course: int) -> Answer:
    """For one course by itself, with a mixture that is aimed at the side that it asks for."""
    view = question.view
    own_view = replace(view, headings=view.headings[[course]], speeds=view.speeds[[course]])
    if accuracy.allowance is not None:
        accuracy = accuracy._replace(allowance=accuracy.allowance.of_course(course))
    return _with_long_enough_profiles(question._replace(view=own_view, is_for_a_rare_side=True), accuracy)


def _answer(question: Question, accuracy: Accuracy) -> Answer:
    answer = _with_long_enough_profiles(question, accuracy)
    if question.view.is_one_sided:
        for course in np.flatnonzero(~answer.converged.all(axis=1)).tolist():
            answer.put([course], _for_a_rare_side(question, accuracy, course))
    return answer


def _together(cases: list[Case], options: Options) -> Probabilities:
    """For cases that share their profiles, as (course, level). The courses are the speeds of each case in turn."""
    first = cases[0]
    headings = np.repeat([case.heading for case in cases], [case.speeds.size for case in cases])
    speeds = np.concatenate([case.speeds for case in cases])
    view = View(first.cells, options.along, options.side, headings, speeds)

    demands = [case.demand for case in cases if case.demand is not None]
    record_rtol = min((demand.rtol for demand in demands), default=options.rtol)
    seed = options.seed if first.demand is None else first.demand.seed

    result = Probabilities.zeros((speeds.size, first.levels.size))
    for group in _groups_of_levels(first.levels, view.sigma):
        allowance = None
        if demands:
            allowance = Allowance(
                wanted=np.concatenate([demand.wanted[:, group] for demand in demands]),
                variance_per_value=np.concatenate([demand.variance_per_value[:, group] for demand in demands]),
            )
            if not allowance.wanted.any():
                continue

        question = Question(view, first.criteria, first.levels.at(group), first.skewness, options.rtol, seed)
        answer = _answer(question, Accuracy(options.atol, record_rtol, allowance))
        result.put(np.s_[:, group], Probabilities(answer.value, answer.error, answer.converged))
    return result


def _what_is_shared(number: int, case: Case, options: Options) -> Hashable:
    """Cases for which this is the same can share their profiles."""
    if options.along == "time":  # each course has an encounter spectrum of its own
        return number

    serves_any_heading = options.along == "wave" and options.side == "both"
    axis = None if serves_any_heading else axis_of(case.heading)
    seed = None if case.demand is None else case.demand.seed
    levels = case.levels.heights.tobytes(), case.levels.crests.tobytes()
    criteria = case.criteria.least, case.criteria.most, case.criteria.in_a_row
    return case.cells, axis, seed, levels, criteria, case.skewness


def probabilities(cases: list[Case], options: Options) -> list[Probabilities]:
    """For each case, as (speed, level): the probability that a wave meets its criteria."""
    sharing: dict[Hashable, list[int]] = {}
    for number, case in enumerate(cases):
        sharing.setdefault(_what_is_shared(number, case, options), []).append(number)

    results: dict[int, Probabilities] = {}
    for members in sharing.values():
        joint = _together([cases[number] for number in members], options)
        start = 0
        for number in members:
            end = start + cases[number].speeds.size
            results[number] = joint.at(np.s_[start:end])
            start = end
    return [results[number] for number in range(len(cases))]
