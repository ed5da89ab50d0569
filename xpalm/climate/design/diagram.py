"""Levels from a scatter diagram, where sea states of one duration take the place of storms.

With w a cell's share of the time, r(h) its rate of waves over h, and D the duration, the sea states that pass h come at
the rate Σ w (1 − exp(−r D)) / D, and the waves that do so at Σ w r.
"""

import re
from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr

from ...engine.pooling.exposure import Names, given_weights, listed
from ...errors import ArgumentError
from ...theory.arrays import Array
from ...theory.falling import level_of
from ...theory.storms import chance_of_any
from ..return_levels import YEAR
from . import cautions
from .answers import Answer, Asked
from .counter import SECONDS_OF_A_COUNT, Counter
from .ladder import Band, ladder
from .question import LEVEL, RECORD, Question
from .sites import Site
from .survey import surveyed

_NO_CELLS = "No cell of the diagram has both a weight and a usable sea. Check the weights"
_KIND = "xpalm_kind"  # sea states, or waves
_PLACES = r"(?i)sites?|stations?|locations?|points?|nodes?|areas?|regions?|buoys?|lat(itude)?|lon(gitude)?|x|y"
_FIRST_BAND = Band(30.0, 1e-6)  # of two cells' counts, for a first guess at the levels
_MARGIN = 2.0  # by which the pooled counts must reach beyond those that are wanted
_FAR_BEYOND = 3.0  # times the record that the diagram's rarest cell stands for; no tail is fitted
_LOST = 1e-6  # a share of the weight


def weights_and_cells(
    like: xr.DataArray, sea_dims: list[Hashable], weights: object, dim: Names | None
) -> tuple[xr.DataArray, list[Hashable]]:
    """The checked weights, and the dimensions that they pool. `like` has the dimensions of the seas and the cases.

    Unless `dim` names them, those are all that the weights share with it, but for any that are called like places.
    """
    if not isinstance(weights, xr.DataArray):
        cells = sea_dims if dim is None else listed(dim)
        weights = xr.DataArray(given_weights(like.to_dataset(name="like"), cells, weights))
    shared = [own for own in weights.dims if own in like.dims]
    not_places = [own for own in shared if not re.fullmatch(_PLACES, str(own))]
    cells = listed(dim) if dim is not None else not_places if set(not_places) & set(sea_dims) else shared
    if not set(cells) <= set(like.dims) or not set(cells) & set(sea_dims):
        raise ArgumentError(
            f"The cells of the diagram must lie along dimensions of the seas, which has {sea_dims}. The weights lie "
            f"along {list(weights.dims)}" + (f", and dim is {dim!r}." if dim is not None else ".")
        )
    with_own = like.expand_dims({own: weights.sizes[own] for own in weights.dims if own not in shared})
    checked = given_weights(with_own.to_dataset(name="like"), cells, weights)
    return weights.copy(data=checked.transpose(*weights.dims).values), cells


class _Pool:
    """The sea states and the waves that pass each level in a year. `shares` lie along the `cells`.

    They add up to 1 over those and the cases' dimensions `pooled`, such as headings.
    """

    def __init__(
        self, counter: Counter, cells: Array, shares: xr.Variable, pooled: list[Hashable], duration: float
    ) -> None:
        self._counter, self._cells, self._shares = counter, cells, shares
        self._along, self._duration = [RECORD, *pooled], duration
        self._known: dict[float, xr.Variable] = {}

    def _computed(self, levels: Array) -> xr.Variable:
        cases, total = self._counter.question.cases, xr.Variable((), 0.0)
        for places, counts in self._counter.each(self._cells, levels, "Counting the sea states' waves"):
            waves = counts.reshape(places.size, *cases.values(), levels.size) * self._duration / SECONDS_OF_A_COUNT
            both = xr.Variable((_KIND, RECORD, *cases, LEVEL), np.stack([chance_of_any(waves), waves]))
            total = total + xr.dot(both, self._shares.isel({RECORD: places}), dim=self._along)
        return total * YEAR / self._duration

    def at(self, levels: Array) -> xr.Variable:
        """As (sea states or waves, ..., level)."""
        if lacking := [level for level in levels if level not in self._known]:
            found = self._computed(np.array(lacking))
            self._known |= {level: found.isel({LEVEL: place}) for place, level in enumerate(lacking)}
        return xr.Variable.concat([self._known[level] for level in levels], LEVEL).transpose(_KIND, ..., LEVEL)

    def flat(self, levels: Array) -> Array:
        """As (sea states or waves, answer, level)."""
        return self.at(levels).values.reshape(2, -1, levels.size)


def _telling_cells(hs: Array, shares: Array, asked: Asked) -> Array:
    """Two places among the cells: a sea that is passed often in the shortest period, and seldom in the longest."""
    descending = np.argsort(-hs, kind="stable")
    per_year = np.cumsum(shares[descending]) / shares.sum() * YEAR / asked.duration
    wanted = [1e-2 / asked.all_periods.max(), 10 / asked.all_periods.min()]
    return np.unique(descending[np.minimum(np.searchsorted(per_year, wanted), hs.size - 1)])


def _doubts(rarest: float, lost: float, asked: Asked) -> dict[str, str]:
    """`rarest` is the share of the rarest cell, and `lost` that of the cells whose sea cannot be used."""
    doubts, years = {}, asked.duration / rarest / YEAR
    if (longest := asked.periods.max()) > _FAR_BEYOND * years:
        doubts["far beyond"] = (
            f"A return period of {cautions.in_years(longest)} is far beyond the scatter diagram, whose rarest sea "
            f"state comes once in {cautions.in_years(years)}. It knows of no worse sea, so the level is too low. Use a "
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
    hs = surveyed(site, question, np.flatnonzero(of_records)).hs
    if not (used := np.flatnonzero(np.isfinite(hs))).size:
        return xr.Variable((), np.array(Answer(refusal=_NO_CELLS), object))
    usable, whole = weights.isel({RECORD: used}), weights.sum([RECORD, *pooled]).clip(1e-300)
    shares = usable / usable.sum([RECORD, *pooled]).clip(1e-300)

    counter = Counter(site, question)
    levels = ladder(partial(counter.at, used[_telling_cells(hs[used], of_records[used], asked)]), question, _FIRST_BAND)
    pool = _Pool(counter, used, shares, list(pooled), asked.duration)
    band = Band(_MARGIN / asked.all_periods.min(), 1 / _MARGIN / asked.all_periods.max())
    levels = ladder(pool.flat, question, band, levels)

    sizes = {dim: size for dim, size in pool.at(levels).sizes.items() if dim not in (_KIND, LEVEL)}
    of_cells = shares.sum(list(pooled))
    rarest = of_cells.where(of_cells > 0, np.inf).min(RECORD).set_dims(sizes).values.ravel()
    lost = (1 - usable.sum([RECORD, *pooled]) / whole).set_dims(sizes).values.ravel()
    sea_states, waves = pool.flat(levels)
    answers = [_answer(levels, *own, asked) for own in zip(sea_states, waves, rarest, lost, strict=True)]

    numbers = xr.Variable(tuple(question.cases), np.arange(counter.cases).reshape(tuple(question.cases.values())))
    for answer, cases in zip(answers, numbers.set_dims(sizes | pooled).values.reshape(len(answers), -1), strict=True):
        cautions.add_those_of_counting(answer, counter, cases, hs)
    return xr.Variable(tuple(sizes), np.array(answers, object).reshape(tuple(sizes.values())))
