"""The storms' waves by a costly estimator, which is asked only about the records that can change the answer.

It begins with the highest seas of every period and direction, since the worst for a ship need not be the highest. Then,
in rounds, the emulator guesses all the other records, and those are computed whose guess could hide the most.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.falling import level_of
from ...theory.storm_levels import storms_to_fit
from ...theory.storms import peaks_of
from .counter import Counter, in_parts
from .emulator import MARKS, OF_ONE_WAVE, OF_SEVERITY, Guess, features_of, guessed
from .ladder import ladder
from .sums import Search, Sums
from .survey import Survey

_HIGHEST_OF_A_KIND = 3  # storms that are tried first for each band, each side, and each end of a changing argument
_HIGHEST_SEAS = 24  # and so many for Hs
_ORDINARY_SEAS = 24  # from the median Hs up, so that the emulator knows those too
_DEVIATIONS = 3.0  # by which a guess may be too low
_MAY_HIDE_IN_A_STORM = 0.5  # the waves that one guess may hide at its storm's most probable maximum, which has 1
_MAY_HIDE_IN_ALL = 0.04  # the share of all waves over a level that one guess may hide
_WORTH_TAKING = 0.6  # an urgency that the next round might raise over 1
_FEW_PEAKS = 2
_GUESSES_AT_ONCE = 4096
_LEAST_ROUND = 100  # records; each round also computes at most as many as are known, since it improves the guesses


def _first_records(search: Search, survey: Survey, changes: Array) -> Array:
    """Places in the timeline."""
    variance = survey.hs**2
    shares = [*survey.bands.T, *survey.sides.T, *changes.T**2, *(1 - changes.T) ** 2]
    kinds = ((variance * share, _HIGHEST_OF_A_KIND) for share in shares)
    chosen = []
    for measure, count in chain([(variance, _HIGHEST_SEAS)], kinds):
        peaks = peaks_of(search.timeline.seconds, measure, search.separation)
        chosen.append(peaks[np.argsort(-measure[peaks], kind="stable")[:count]])
    ranks = np.geomspace(1, variance.size // 2 or 1, 2 * _ORDINARY_SEAS)[_ORDINARY_SEAS:].astype(int)
    return np.unique(np.concatenate([*chosen, np.argsort(-variance, kind="stable")[ranks]]))


class _Case(NamedTuple):
    """What is known of one case after a round."""

    sums: Sums
    urgency: Array  # for each record; it must be computed if this is over 1
    ends: Array  # the two records that span the levels


def _likely_counts(guess: Guess, records: Array, levels: Array) -> Array:
    """A count is convex in the marks, so its mean lies above that of the guess itself."""
    return (guess.counts(records, levels, -1.0) + guess.counts(records, levels, 1.0)) / 2


def _urgency(search: Search, sums: Sums, guess: Guess, records: Array) -> Array:
    """The most by which each guess may be too low, in its storm or among all waves, over what is allowed there."""
    years, levels, maxima = search.timeline.years, sums.levels, sums.waves.maxima()
    descending = np.sort(maxima)[::-1]
    threshold = descending[min(storms_to_fit(years), maxima.size - 1)]
    lowest = min(threshold, descending[min(int(years / search.shortest), maxima.size - 1)])
    commonest = level_of(levels, sums.of_all, [years / search.shortest])[0]  # of the levels that count every wave
    all_waves = np.where(levels >= lowest, np.maximum(sums.of_all, years / search.longest), np.inf)

    urgency = np.empty(records.size)
    for part in in_parts(records.size, _GUESSES_AT_ONCE):
        own, rows = records[part], np.arange(records[part].size)
        raised = _DEVIATIONS * guess.strangeness[own]
        hidden = np.maximum(guess.counts(own, levels, raised) - _likely_counts(guess, own, levels), 0)
        hidden = sums.in_their_spans(own, hidden)

        place = np.interp(np.maximum(maxima[sums.storms.of_records(own)], threshold), levels, np.arange(levels.size))
        below = np.minimum(place.astype(int), levels.size - 2)
        in_its_storm = hidden[rows, below] ** (below + 1 - place) * hidden[rows, below + 1] ** (place - below)
        urgency[part] = np.maximum(
            in_its_storm / _MAY_HIDE_IN_A_STORM, np.max(hidden / all_waves, axis=1) / _MAY_HIDE_IN_ALL
        )
        # Its count may be greater than any that is guessed.
        urgency[part][guess.marks(own)[:, 0] > commonest] += 1
    return urgency


def _case(search: Search, features: Array, known: Array, levels: Array, counts: Array) -> _Case:
    """`counts` are (record, level) for the places `known`."""
    marks = level_of(levels, counts, MARKS)
    guess = guessed(features, known, marks, levels[0])
    severity = guess.mark(OF_SEVERITY)
    severity[known] = marks[:, OF_SEVERITY]
    sums = Sums(search, levels, severity)
    sums.add(known, counts)

    peaks = search.worst_peaks(sums.storms, severity)
    lowest_needed = guess.marks(peaks[-1:])[0, OF_ONE_WAVE]
    may_matter = guess.mark(-1, _DEVIATIONS * guess.strangeness) > lowest_needed
    others = np.setdiff1d(np.flatnonzero(may_matter), known, assume_unique=True)
    for part in in_parts(others.size, _GUESSES_AT_ONCE):
        sums.add(others[part], _likely_counts(guess, others[part], levels))

    urgency = np.zeros(len(features))
    urgency[others] = _urgency(search, sums, guess, others)
    fitted = peaks[: storms_to_fit(search.timeline.years) + 1]
    urgency[np.setdiff1d(np.append(fitted, peaks[-1]), known)] = np.inf  # no storm is fitted on a guess alone
    return _Case(sums, urgency, peaks[[0, -1]])


def summed(counter: Counter, search: Search, levels: Array, survey: Survey, changes: Array) -> list[Sums]:
    """For each case. `levels` are a first guess at those that are needed. The rest is in the timeline's order.

    Every round but the last adds records or levels. So it ends, at the worst when all the records are computed.
    """
    records, features = search.timeline.records, features_of(survey, changes)
    known = _first_records(search, survey, changes)
    counter.negligible = search.band.least
    while True:
        counts = counter.at(records[known], levels, "Counting the storms' waves")
        sums, ends, urgency = [], [], np.zeros(records.size)
        for case in range(counter.cases):
            found = _case(search, features, known, levels, counts[:, case])
            sums.append(found.sums)
            ends.append(found.ends)
            urgency = np.maximum(urgency, found.urgency if counts[:, case].any() else 0)

        is_settled = not np.any(urgency > 1)
        if not is_settled:
            most = np.argsort(-urgency, kind="stable")[: max(_LEAST_ROUND, known.size)]
            known = np.union1d(known, most[urgency[most] > _WORTH_TAKING])
        # A new level costs a call for every known record, so it waits until the storms' peaks are nearly all known.
        if np.isinf(urgency).sum() <= _FEW_PEAKS * counter.cases:
            counts_at = counter.of_cases(records[np.transpose(ends)])
            earlier, levels = levels, ladder(counts_at, counter.question, search.band, levels)
            if is_settled and levels.size == earlier.size:
                return sums
