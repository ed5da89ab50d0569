"""One site's series: from its records to the answers for its cases."""

import time
from collections.abc import Hashable, Iterator
from functools import partial

import numpy as np
import xarray as xr

from ... import chunking
from ...theory.arrays import Array
from ...theory.storm_levels import NoTail, check_enough
from ...theory.storms import peaks_of
from . import cautions, every_record, screening
from .answers import Answer, Asked
from .counter import Counter
from .fitting import answer_from
from .ladder import ladder
from .question import Question
from .sites import Site
from .sums import Series
from .survey import Survey, surveyed
from .timeline import Clock, Timeline, timeline_of

_DECIMALS = 4  # of the survey's numbers that are more than round-off
_RECORD_CASES = 2**23  # are held at a time, at about 20 bytes each

# An estimator that does not say that it is costly is tried on more and more records.
_TRIALS = (8, 32, 128, 512, 2048)
_LONG = 2.0  # s for one trial; a closed form takes a hundredth of that
_SLOW = 1e-3  # s for one record and case


def _is_slow(counter: Counter, records: Array, levels: Array) -> bool:
    """Whether it would take hours to ask it about every record."""
    for count in _TRIALS:
        tried = np.sort(records[: min(count, counter.site.most_at_once)])
        density = counter.site.density(tried)
        start = time.perf_counter()
        counter.counted(tried, density, levels[:: levels.size // 4 + 1])
        if time.perf_counter() - start > max(_LONG, _SLOW * tried.size * counter.cases):
            return True
    return False


def _of_some_cases(counter: Counter, timeline: Timeline, survey: Survey, clock: Clock, asked: Asked) -> list[Answer]:
    """`survey` is in the timeline's order."""
    series = Series(timeline, asked.separation, asked.all_periods.min(), asked.all_periods.max())
    highest = timeline.records[np.unique(series.ends_of_the_range(survey.hs))]
    levels = ladder(partial(counter.at, highest), counter.question, series.band)

    counter.is_costly = counter.is_costly or _is_slow(counter, timeline.records, levels)
    if counter.is_costly:
        sums = screening.summed(counter, series, levels, survey)
    else:
        sums = every_record.summed(counter, series, levels)

    answers = []
    for own in sums:
        answers.append(answer_from(own, clock, asked))
        counter.site.progress("Fitting the storms", len(answers), len(sums))
    return answers


def _most_storms(timeline: Timeline, survey: Survey, separation: float) -> int:
    """That any estimator could find, as far as the survey shows."""
    measures = [survey.hs, *survey.bands.T, *survey.sides.T, *survey.circumstances.T]
    return max(peaks_of(timeline.seconds, measure.round(_DECIMALS), separation).size for measure in measures)


def _batches(question: Question, records: int) -> Iterator[dict[Hashable, slice]]:
    """Slices of the cases, so that memory does not grow with their number."""
    cases = question.cases
    may_be_cut = [dim for dim in cases if question.can_be_cut_along(dim)]
    block = chunking.shrunk(cases, may_be_cut, [chunking.Limit([(records, tuple(cases))], _RECORD_CASES)])
    for cut in chunking.cuts(cases, block):
        yield {dim: own for dim, own in cut.items() if block[dim] < cases[dim]}


def answers_at(site: Site, question: Question, clock: Clock, asked: Asked) -> xr.Variable:
    """An `Answer` for each case."""
    answers = xr.Variable(tuple(question.cases), np.empty(tuple(question.cases.values()), object))
    survey = surveyed(site, question)
    if (timeline := timeline_of(clock, survey.hs)) is None:
        answers.values.fill(
            Answer(refusal="There are too few storms to fit: under two records are usable. Check the seas")
        )
        return answers
    in_order = survey.of(timeline.records)
    try:  # at once, since a sea that never changes would have every record computed
        check_enough(timeline.years, _most_storms(timeline, in_order, asked.separation))
    except NoTail as refusal:
        answers.values.fill(Answer(years=timeline.years, refusal=str(refusal)))
        return answers

    doubts = cautions.of_timeline(timeline, clock, asked)
    for cut in _batches(question, site.size):
        counter = Counter(site, question.part(cut))
        found = _of_some_cases(counter, timeline, in_order, clock, asked)
        for case, answer in enumerate(found):
            answer.doubts |= doubts
            cautions.add_those_of_counting(answer, counter, [case], survey.hs)
        answers[cut] = np.array(found, object).reshape(tuple(counter.question.cases.values()))
    return answers
