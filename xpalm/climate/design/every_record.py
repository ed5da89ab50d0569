"""The storms' waves by an estimator that is cheap enough to be asked about every record. This guesses nothing."""

import numpy as np

from ...theory.arrays import Array
from ...theory.falling import level_of
from .counter import Counter
from .ladder import ladder
from .sums import SEVERITY, Search, Sums

_FAR_MORE = 2  # times the levels, or times the highest, and the first ones ranked the storms badly
_THINNED = 2  # of the levels; they only have to rank the records


def _severity_and_reach(counter: Counter, search: Search, levels: Array) -> Array:
    """As (2, case, record). A record's *reach* is the level above which its waves are negligible."""
    records = search.timeline.records
    levels = np.union1d(levels[::_THINNED], levels[-1:])
    found = np.empty((2, counter.cases, records.size), np.float32)
    for places, counts in counter.each(records, levels, "Looking for storms"):
        found[:, :, places] = level_of(levels, counts, [SEVERITY, search.band.least]).T
    return found


def summed(counter: Counter, search: Search, levels: Array) -> list[Sums]:
    """For each case. `levels` are a first guess at those that are needed."""
    records = search.timeline.records
    for _ in range(2):  # once more if the storms turn out to need other levels, which then rank them better
        severity, reach = _severity_and_reach(counter, search, levels)
        counts_at = counter.of_cases(records[np.transpose([search.ends_of_the_range(own) for own in severity])])
        earlier, levels = levels, ladder(counts_at, counter.question, search.band, levels)
        if levels.size <= _FAR_MORE * earlier.size and levels[-1] <= _FAR_MORE * earlier[-1]:
            break

    _, of_the_mildest_storm = counts_at(levels)
    lowest_needed = level_of(levels, of_the_mildest_storm, [search.band.most])
    matters = reach > lowest_needed.astype(np.float32)  # as (case, record)
    wanted = np.flatnonzero(matters.any(axis=0))
    sums = [Sums(search, levels, own) for own in severity]
    for places, counts in counter.each(records[wanted], levels, "Counting the storms' waves"):
        for case, own in enumerate(sums):
            is_own = matters[case, wanted[places]]
            own.add(wanted[places[is_own]], counts[is_own, case])
    return sums
