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
from . import cautions, every_record, some_records
from .answers import Answer, Asked
from .changes import changes_at
from .counter import Counter
from .fitting import answer_from
from .ladder import ladder
from .question import Question
from .sites import Site
from .sums import Search, Sums
from .survey import Survey, surveyed
from .timeline import Clock, Timeline, timeline_of

_DECIMALS = 4  # of the survey's numbers that are more than round-off
_HIGH_SEAS = 0.999  # a quantile of Hs; the user is told if a missing argument costs such a sea
_RECORD_CASES = 2**23  # are held at a time, at about 20 bytes each

# An estimator that does not say that it is costly is tried on more and more records.
_TRIALS = (8, 32, 128, 512, 2048)
_LONG = 2.0  # s for one trial; a closed form takes a hundredth of that
_SLOW = 1e-3  # s for one record and case


def _is_slow(counter: Counter, records: Array, levels: Array) -> bool:
    """Whether it would take hours to ask it about every record. A pause of the machine does not come twice."""

    def takes_long(tried: Array) -> bool:
        density, start = counter.site.density(tried), time.perf_counter()
        counter.counted(tried, density, levels[:: levels.size // 4 + 1])
        return time.perf_counter() - start > max(_LONG, _SLOW * tried.size * counter.cases)

    trials = (np.sort(records[: min(count, counter.site.most_at_once)]) for count in _TRIALS)
    return any(takes_long(tried) and takes_long(tried) for tried in trials)


def _most_storms(timeline: Timeline, survey: Survey, changes: Array, separation: float) -> int:
    """That any estimator could find, as far as the survey shows."""
    measures = [survey.hs, *survey.bands.T, *survey.sides.T, *changes.T]
    return max(peaks_of(timeline.seconds, measure.round(_DECIMALS), separation).size for measure in measures)


def _sums(counter: Counter, search: Search, survey: Survey, changes: Array) -> list[Sums]:
    """For each case. `survey` and `changes` are in the timeline's order."""
    records = search.timeline.records
    highest = records[np.unique(search.ends_of_the_range(survey.hs))]
    levels = ladder(partial(counter.at, highest), counter.question, search.band)
    counter.is_costly = counter.is_costly or _is_slow(counter, records, levels)
    if counter.is_costly:
        return some_records.summed(counter, search, levels, survey, changes)
    return every_record.summed(counter, search, levels)


def _of_some_cases(counter: Counter, survey: Survey, clock: Clock, asked: Asked) -> list[Answer]:
    changes = changes_at(counter.site, counter.question)
    if (timeline := timeline_of(clock, np.where(changes.is_missing, np.nan, survey.hs))) is None:
        refusal = "There are too few storms to fit: under two records are usable. Check the seas and the arguments"
        return [Answer(refusal=refusal)] * counter.cases
    in_order = survey.of(timeline.records), changes.columns[timeline.records]
    try:  # at once, since a sea that never changes would have every record computed
        check_enough(timeline.years, _most_storms(timeline, *in_order, asked.separation))
    except NoTail as too_few:
        return [Answer(years=timeline.years, refusal=str(too_few))] * counter.cases

    search = Search(timeline, asked.separation, asked.all_periods.min(), asked.all_periods.max())
    counter.is_unanswered |= changes.is_missing & (survey.hs > np.quantile(in_order[0].hs, _HIGH_SEAS))
    answers, of_timeline = [], cautions.of_timeline(timeline, clock, asked)
    for case, sums in enumerate(_sums(counter, search, *in_order)):
        answers.append(answer := answer_from(sums, clock, asked))
        answer.doubts |= of_timeline
        cautions.add_those_of_counting(answer, counter, [case], survey.hs)
        counter.site.progress("Fitting the storms", case + 1, counter.cases)
    return answers


def _batches(question: Question, site: Site) -> Iterator[dict[Hashable, slice]]:
    """Slices of the cases, so that memory does not grow with their number.

    Cases whose arguments change with the records in different ways come one at a time, since each has its own gaps.
    """
    cases = question.cases
    may_be_cut = [dim for dim in cases if question.can_be_cut_along(dim)]
    apart = {dim for _, array in question.arrays() if set(array.dims) & set(site.dims) for dim in array.dims}
    start = cases | {dim: 1 for dim in may_be_cut if dim in apart}
    block = chunking.shrunk(start, may_be_cut, [chunking.Limit([(site.size, tuple(cases))], _RECORD_CASES)])
    for cut in chunking.cuts(cases, block):
        yield {dim: own for dim, own in cut.items() if block[dim] < cases[dim]}


def answers_at(site: Site, question: Question, clock: Clock, asked: Asked) -> xr.Variable:
    """An `Answer` for each case."""
    answers = xr.Variable(tuple(question.cases), np.empty(tuple(question.cases.values()), object))
    survey = surveyed(site)
    for cut in _batches(question, site):
        own = question.part(cut)
        found = _of_some_cases(Counter(site, own), survey, clock, asked)
        answers[cut] = np.array(found, object).reshape(tuple(own.cases.values()))
    return answers
