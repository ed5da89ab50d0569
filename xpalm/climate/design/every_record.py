"""The storms' waves by an estimator that is cheap enough to be asked about every record. This guesses nothing."""

import numpy as np

from ...theory.arrays import Array
from ...theory.falling import level_of
from .counter import Counter
from .ladder import ladder
from .sums import SEVERITY, Series, Sums

_THINNED = 2  # of the levels; they only have to rank the records


def _severity_and_reach(counter: Counter, series: Series, levels: Array) -> Array:
    """As (2, case, record). A record's *reach* is the level above which its waves are negligible."""
    records = series.timeline.records
    levels = np.union1d(levels[::_THINNED], levels[-1:])
    found = np.empty((2, counter.cases, records.size), np.float32)
    for places, counts in counter.each(records, levels, "Looking for storms"):
        found[:, :, places] = level_of(levels, counts, [SEVERITY, series.band.least]).T
    return found


def summed(counter: Counter, series: Series, levels: Array) -> list[Sums]:
    """For each case. `levels` are a first guess at those that are needed."""
    records = series.timeline.records
    for _ in range(2):  # once more if the storms turn out to need other levels, which then rank them better
        severity, reach = _severity_and_reach(counter, series, levels)
        counts_at = counter.of_cases(records[np.transpose([series.ends_of_the_range(own) for own in severity])])
        earlier, levels = levels, ladder(counts_at, counter.question, series.band, levels)
        if levels.size <= 1.5 * earlier.size and levels[-1] <= 2 * earlier[-1]:
            break

    lowest_needed = level_of(levels, counts_at(levels)[1], [series.band.most])
    matters = reach > lowest_needed.astype(np.float32)  # as (case, record)
    wanted = np.flatnonzero(matters.any(axis=0))
    sums = [Sums(series, levels, own) for own in severity]
    for places, counts in counter.each(records[wanted], levels, "Counting the storms' waves"):
        for case, own in enumerate(sums):
            is_own = matters[case, wanted[places]]
            own.add(wanted[places[is_own]], counts[is_own, case])
    return sums
