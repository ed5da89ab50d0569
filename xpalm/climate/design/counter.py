"""Asking the estimator about a site's records."""

from collections.abc import Callable, Iterator
from math import prod

import numpy as np

from ...theory.arrays import Array
from .question import Question
from .sites import Site

SECONDS_OF_A_COUNT = 3 * 3600.0  # a *count* is the number of waves over a level in this time

_RATES_AT_ONCE = 2**21
_RECORDS_OF_A_DRAW = 12  # share their random numbers; a call of the estimator costs about half a sampled record
_MOST_RATE = 1e3  # per second; stands for an infinite one
_TELLING = (1e-2, 30.0)  # the counts that set a storm's maximum


def in_parts(count: int, most: int) -> Iterator[slice]:
    return (slice(start, min(start + most, count)) for start in range(0, count, most))


class Counter:
    """Counts the dangerous waves in a site's records, for some of the cases, and notes what went amiss in that."""

    def __init__(self, site: Site, question: Question) -> None:
        self.site, self.question = site, question
        self.cases = prod(question.cases.values())
        self.is_costly = bool(question.estimator.cases_per_task)
        self.is_answered = np.zeros(self.cases, bool)  # with a number, for any record
        self.is_unconverged = np.zeros(self.cases, bool)
        self.is_unanswered = np.zeros(site.size, bool)  # for each record, in a case that has answers
        self.negligible = 0.0  # a count; once a record's has fallen below it, no higher level is computed
        self._draws = 0
        self._known: dict[int, dict[float, Array]] = {}  # by record and level, as (case,)
        self._unconverged: dict[tuple[int, float], Array] = {}  # the same, for the few that have any

    def _capped(self, counts: Array, is_unconverged: Array, levels: Array) -> Array:
        """A sampler's unconverged value can be far too high. It cannot be over a converged one at a lower level."""
        caps = np.minimum.accumulate(np.where(is_unconverged, np.inf, counts), axis=-1)
        counts = np.where(is_unconverged, np.minimum(counts, caps), counts)
        if levels.size > 2 and levels[0] <= self.question.domain.start:  # a whole ladder, so no cap is lacking
            is_telling = (counts > _TELLING[0]) & (counts < _TELLING[1])
            self.is_unconverged |= np.any(is_unconverged & is_telling, axis=(0, 2))
        return counts

    def counted(self, records: Array, density: Array, levels: Array) -> Array:
        """As (record, case, level), from these records' spectra."""
        question, spectra = self.question.part(self.site.places(records)), self.site.spectra(records, density)
        rates = question.rates(spectra, levels, self._draws)
        self._draws += self.is_costly

        is_missing = np.isnan(rates.values)
        self.is_answered |= ~is_missing.all(axis=(0, 2))
        self.is_unanswered[records] |= np.any(is_missing & self.is_answered[:, None], axis=(1, 2))
        counts = np.fmin(np.fmax(rates.values, 0), _MOST_RATE) * SECONDS_OF_A_COUNT  # and NaN becomes 0
        if rates.is_unconverged.any():
            counts = self._capped(counts, rates.is_unconverged, levels)
            for place, level in np.argwhere(rates.is_unconverged.any(axis=1)):
                self._unconverged[int(records[place]), float(levels[level])] = rates.is_unconverged[place, :, level]
        return counts

    def each(self, records: Array, levels: Array, doing: str = "") -> Iterator[tuple[Array, Array]]:
        """In parts: places in `records`, and their counts as (record, case, level). `doing` names the progress."""
        most = _RECORDS_OF_A_DRAW if self.is_costly else max(_RATES_AT_ONCE // (self.cases * levels.size), 1)
        # Records share their random numbers by their order here, which must not depend on how they are stored.
        in_order = (np.arange(records.size)[part] for part in in_parts(records.size, self.site.most_at_once))
        done = 0
        for block in in_order if self.is_costly else self.site.blocks(records):
            density = self.site.density(records[block])
            for part in in_parts(block.size, most):
                yield block[part], self.counted(records[block[part]], density[part], levels)
                done += block[part].size
                if doing:
                    self.site.progress(doing, done, records.size)

    def at(self, records: Array, levels: Array, doing: str = "") -> Array:
        """The counts of distinct records, as (record, case, level). They are kept, so none is computed twice."""
        lacking: dict[tuple[float, ...], list[int]] = {}
        for record in records.tolist():
            known = self._known.setdefault(record, {})
            # Below 0, a formula that is not meant for it may give nothing too.
            negligible = (level for level, own in known.items() if level > 0 and own.max() < self.negligible)
            ended = min(negligible, default=np.inf)
            known |= {level: np.zeros(self.cases) for level in levels.tolist() if level > ended and level not in known}
            if own := tuple(level for level in levels.tolist() if level not in known):
                lacking.setdefault(own, []).append(record)
        for own, group in lacking.items():
            for places, counts in self.each(np.array(group), np.array(own), doing):
                for place, row in zip(places, counts, strict=True):
                    self._known[group[place]] |= dict(zip(own, row.T, strict=True))
        rows = [[self._known[record][level] for level in levels.tolist()] for record in records.tolist()]
        counts = np.array(rows).transpose(0, 2, 1)
        if not self._unconverged:
            return counts
        none = np.zeros(self.cases, bool)
        flags = [
            [self._unconverged.get((record, level), none) for level in levels.tolist()] for record in records.tolist()
        ]
        return self._capped(counts, np.array(flags).transpose(0, 2, 1), levels)

    def of_cases(self, records: Array) -> Callable[[Array], Array]:
        """For (record, case) of their numbers: from levels to each case's own counts, as (record, case, level)."""
        distinct, places = np.unique(records, return_inverse=True)
        return lambda levels: self.at(distinct, levels)[places.reshape(records.shape), np.arange(self.cases)]
