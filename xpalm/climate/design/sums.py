"""What both ways through a series share: what is asked, which records set the levels, and the sums that they give."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.storm_levels import StormWaves, storms_to_fit
from ...theory.storms import Storms, cut
from .counter import SECONDS_OF_A_COUNT
from .ladder import Band
from .timeline import Timeline

SEVERITY = 1e-2  # the count that defines it; even a storm with under one dangerous wave then has a severity
_CERTAIN = 30.0  # a count at which a wave is sure to come, even in a storm of one hour
_NEGLIGIBLE = 1e-4  # a count, for return periods up to a hundred times the record
_SPARE = 1.25  # since storms rank a little differently by their peaks than by their maxima
_STORMS_FOR_A_LEVEL = 3.0  # times the storms that pass a level are those that add to its count


class Search(NamedTuple):
    """For storms: a site's timeline, and what is asked of it."""

    timeline: Timeline
    separation: float  # in s
    shortest: float  # of the return periods, in years
    longest: float

    @property
    def band(self) -> Band:
        """The counts that matter."""
        return Band(_CERTAIN, _NEGLIGIBLE * min(1, 100 * self.timeline.years / self.longest))

    def storms(self, severity: Array) -> Storms:
        return cut(self.timeline.seconds, severity, self.separation)

    def worst_peaks(self, storms: Storms, severity: Array) -> Array:
        """The peaks of the storms that are fitted or that set a level, from the worst down."""
        years = self.timeline.years
        count = max(_SPARE * storms_to_fit(years), _STORMS_FOR_A_LEVEL * years / self.shortest, 1)
        return storms.peaks[np.argsort(-severity[storms.peaks], kind="stable")][: int(count)]

    def ends_of_the_range(self, severity: Array) -> Array:
        """The peaks of the worst and of the mildest of those storms. Their counts span the levels that are needed."""
        return self.worst_peaks(self.storms(severity), severity)[[0, -1]]


class Sums:
    """One case's waves over each level, summed over each storm and over all the time."""

    def __init__(self, search: Search, levels: Array, severity: Array) -> None:
        self.timeline, self.levels, self.severity = search.timeline, levels, severity
        self.storms = search.storms(severity)
        self._of_storms = np.zeros((self.storms.peaks.size, levels.size))

    def add(self, places: Array, counts: Array) -> None:
        """`counts` are (record, level), for these places in the timeline."""
        np.add.at(self._of_storms, self.storms.of_records(places), self.in_their_spans(places, counts))

    def in_their_spans(self, places: Array, counts: Array) -> Array:
        """From counts to the waves in the time that each record stands for."""
        return counts * self.timeline.spans[places, None] / SECONDS_OF_A_COUNT

    @property
    def of_all(self) -> Array:
        return self._of_storms.sum(axis=0)

    @property
    def waves(self) -> StormWaves:
        return StormWaves(self.levels, self._of_storms, self.timeline.years)
