"""Levels from a scatter diagram, where sea states of one duration take the place of storms.

With w a cell's share of the time, r(h) its rate of waves over h, and D the duration, the sea states that pass h come at
the rate Σ w (1 − exp(−r D)) / D, and the waves that do so at Σ w r.
"""

from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr

from ...theory.arrays import Array
from ...theory.falling import count_at, level_of
from ...theory.storms import chance_of_any
from ..return_levels import YEAR
from . import cautions
from .answers import Answer, Asked
from .changes import changes_at
from .counter import SECONDS_OF_A_COUNT, Counter, in_parts
from .ladder import Band, ladder
from .question import LEVEL, RECORD, Question
from .sites import Site
from .survey import surveyed

_NO_CELLS = "No cell of the diagram has both a weight and a usable sea. Check the weights"
_KIND = "xpalm_kind"  # sea states, or waves
_FIRST_BAND = Band(30.0, 1e-6)  # of two cells' counts, for a first guess at the levels
_MARGIN = 2.0  # by which the pooled counts must reach beyond those that are wanted
_FAR_BEYOND = 3.0  # times the record that the diagram's rarest high cell stands for; no tail is fitted
_FINER = 8  # steps within each of the ladder's
_CELL_CASES = 2**11  # are pooled at a time
_HIGH = 0.8  # of the highest Hs
_LOST = 1e-6  # a share of the weight


class _Pool:
    """The sea states and the waves that pass each level in a year. `shares` lie along the `cells`.

    They add up to 1 over those and the cases' dimensions `pooled`, such as headings.
    """

    def __init__(
        self, counter: Counter, cells: Array, shares: xr.Variable, pooled: list[Hashable], duration: float
    ) -> None:
        self._counter, self._cells, self._shares = counter, cells, shares
        self._along, self._duration = [RECORD, *pooled], duration
        self._known: dict[float, Array] = {}  # each level's counts, as (cell, case)

    def _counts(self, levels: Array) -> list[Array]:
        if lacking := [level for level in levels if level not in self._known]:
            found = np.empty((len(lacking), self._cells.size, self._counter.cases))
            for places, counts in self._counter.each(self._cells, np.array(lacking), "Counting the sea states' waves"):
                found[:, places] = counts.transpose(2, 0, 1)
            self._known |= dict(zip(lacking, found, strict=True))
        return [self._known[level] for level in levels]

    def at(self, levels: Array, between: Array | None = None) -> xr.Variable:
        """As (sea states or waves, ..., level). With `between`, at those: each cell is interpolated before the sum."""
        known, cases, total = self._counts(levels), self._counter.question.cases, xr.Variable((), 0.0)
        for part in in_parts(self._cells.size, _CELL_CASES // self._counter.cases + 1):
            counts = np.stack([own[part] for own in known], axis=-1)
            counts = counts if between is None else count_at(levels, counts, between)
            waves = counts.reshape(len(counts), *cases.values(), -1) * self._duration / SECONDS_OF_A_COUNT
            both = xr.Variable((_KIND, RECORD, *cases, LEVEL), np.stack([chance_of_any(waves), waves]))
            total = total + xr.dot(both, self._shares.isel({RECORD: part}), dim=self._along)
        return (total * YEAR / self._duration).transpose(_KIND, ..., LEVEL)

    def flat(self, levels: Array) -> Array:
        """As (sea states or waves, answer, level), which the ladder takes for two records in so many cases."""
        return self.at(levels).values.reshape(2, -1, levels.size)


def _telling_cells(hs: Array, shares: Array, asked: Asked) -> Array:
    """Two places among the cells: a sea that is passed often in the shortest period, and seldom in the longest."""
    descending = np.argsort(-hs, kind="stable")
    per_year = np.cumsum(shares[descending]) / shares.sum() * YEAR / asked.duration
    wanted = [1e-2 / asked.all_periods.max(), 10 / asked.all_periods.min()]
    return np.unique(descending[np.minimum(np.searchsorted(per_year, wanted), hs.size - 1)])


def _rarest_high_sea(shares: xr.Variable, hs: xr.Variable) -> xr.Variable:
    """The least share among the highest cells, or ∞ if there are none. A rare low sea tells nothing of the storms."""
    is_high = (shares > 0) & (hs >= _HIGH * (hs * (shares > 0)).max(RECORD))
    return shares.where(is_high, np.inf).min(RECORD)


def _doubts(rarest: float, lost: float, asked: Asked) -> dict[str, str]:
    """`rarest` is the share of the rarest high cell, and `lost` that of the cells whose sea cannot be used."""
    doubts, years = {}, asked.duration / rarest / YEAR
    if (beyond := asked.periods[asked.periods > _FAR_BEYOND * years]).size:
        doubts["far beyond"] = (
            f"A return period of {cautions.in_years(beyond)} is far beyond the scatter diagram, whose rarest high "
            f"sea comes once in {cautions.in_years(years)}. It knows of no worse sea, so the level is too low. Use a "
            "fuller diagram, or a series"
        )
    if lost > _LOST:
        doubts["lost"] = f"{lost:.2g} of the weight lies on cells that have no usable sea, and is left out. Check them"
    return doubts


def _answer(levels: Array, sea_states: Array, waves: Array, rarest: float, lost: float, asked: Asked) -> Answer:
    """`sea_states` and `waves` are those over each level in a year."""
    if np.isinf(rarest):
        return Answer(refusal=_NO_CELLS)
    if asked.finds_none(waves):
        return Answer(has_waves=False)
    wanted = 1 / asked.all_periods
    lines = {
        "level": np.where(wanted < sea_states[0], level_of(levels, sea_states, wanted), np.nan),
        "all_waves_level": level_of(levels, waves, wanted),
    }
    return Answer(lines, doubts=_doubts(rarest, lost, asked))


def answers_at(
    site: Site, question: Question, weights: xr.Variable, cells: list[Hashable], asked: Asked
) -> xr.Variable:
    """An `Answer` along each dimension of the cases and of the `weights` that is not one of the `cells`."""
    pooled = {dim: size for dim, size in question.cases.items() if dim in cells}
    weights = site.along_records(weights, np.arange(site.size))
    weights = weights.set_dims({**weights.sizes, **pooled})
    of_records = weights.values.reshape(site.size, -1).sum(axis=1)
    hs = np.where(changes_at(site, question).is_missing, np.nan, surveyed(site, np.flatnonzero(of_records)).hs)
    if not (used := np.flatnonzero(np.isfinite(hs))).size:
        return xr.Variable((), np.array(Answer(refusal=_NO_CELLS), object))
    usable, whole = weights.isel({RECORD: used}), weights.sum([RECORD, *pooled]).clip(1e-300)
    shares = usable / usable.sum([RECORD, *pooled]).clip(1e-300)

    counter = Counter(site, question)
    levels = ladder(partial(counter.at, used[_telling_cells(hs[used], of_records[used], asked)]), question, _FIRST_BAND)
    pool = _Pool(counter, used, shares, list(pooled), asked.duration)
    band = Band(_MARGIN / asked.all_periods.min(), 1 / _MARGIN / asked.all_periods.max())
    levels = ladder(pool.flat, question, band, levels)

    # The sum bends sharply where a higher cell takes over.
    fine = np.interp(np.arange(0, levels.size - 0.99, 1 / _FINER), np.arange(levels.size), levels)
    a_year = pool.at(levels, fine)
    sizes = {dim: size for dim, size in a_year.sizes.items() if dim not in (_KIND, LEVEL)}
    of_cells = shares.sum(list(pooled))
    rarest = _rarest_high_sea(of_cells, xr.Variable(RECORD, hs[used])).set_dims(sizes).values.ravel()
    lost = (1 - usable.sum([RECORD, *pooled]) / whole).set_dims(sizes).values.ravel()
    sea_states, waves = a_year.values.reshape(2, -1, fine.size)
    answers = [_answer(fine, *own, asked) for own in zip(sea_states, waves, rarest, lost, strict=True)]

    numbers = xr.Variable(tuple(question.cases), np.arange(counter.cases).reshape(tuple(question.cases.values())))
    for answer, cases in zip(answers, numbers.set_dims(sizes | pooled).values.reshape(len(answers), -1), strict=True):
        cautions.add_those_of_counting(answer, counter, cases, hs)
    return xr.Variable(tuple(sizes), np.array(answers, object).reshape(tuple(sizes.values())))
