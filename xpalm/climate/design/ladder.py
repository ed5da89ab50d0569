"""Finding the levels at which the rates are needed, for a criterion of any size and units.

The search doubles the highest level until the counts have fallen far enough, and then halves the stretches between the
levels until they can be interpolated. All the cases share the levels, so that a sampler can share its work among them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...errors import ArgumentError
from ...theory.arrays import Array
from .question import Domain, Question

Counts = Callable[[Array], Array]
"""From levels to the counts of a few telling records, as (record, case, level). Any falling curves will do."""

_DOUBLINGS_AT_ONCE = 3
_FARTHEST = 2.0**60  # a rate that has not fallen by then never will
_RISE = 2.0  # a count this many times that of a lower level is no sampling noise
_LEAST_RISE, _SHARE_OF_NOISE = 1e-3, 0.02  # unless it rises by less than this, or by this share of the greatest
_FLAT = 0.25  # a drop in ln N that needs no level within it
_WIDEST = 0.13  # of its level, so eight for each doubling; an exponential law is then off by 0.13² / 8 at most
_STEEPEST = 4.0  # the drop in ln N within one stretch, where it is steepest
_FINEST = 1 / 128  # of a case's range is the shortest stretch, which a rate that ends at a cliff comes down to
_FINEST_IF_SAMPLED = 1 / 24  # its cliffs are noise, and each level costs
_SLIGHTEST = 1e-5  # of the highest level; a case whose levels are all below that has none to speak of
_KEPT_BELOW = 2  # levels under those that are needed, so that milder records can still be told apart


class Band(NamedTuple):
    """The values of `Counts` between which the levels must lie close."""

    most: float
    least: float


class _Rungs:
    """Levels with their counts."""

    def __init__(self, counts_at: Counts, levels: Array) -> None:
        self._counts_at = counts_at
        self.levels, self.counts = levels, counts_at(levels)

    def add(self, levels: Array) -> None:
        joined = np.concatenate([self.levels, levels])
        self.counts = np.concatenate([self.counts, self._counts_at(levels)], axis=-1)[..., np.argsort(joined)]
        self.levels = np.sort(joined)

    def rises(self) -> bool:
        noise = _LEAST_RISE + _SHARE_OF_NOISE * self.counts.max(axis=-1, keepdims=True)
        return bool(np.any(self.counts > _RISE * np.minimum.accumulate(self.counts, axis=-1) + noise))


def _no_criterion(question: Question, what: str) -> ArgumentError:
    return ArgumentError(
        f"{question.criterion!r} is no criterion of a dangerous wave: the rate of {question.estimator.name} {what}, "
        "where it must fall as the criterion rises. Choose another, such as a least height."
    )


def _first_two(domain: Domain) -> Array:
    other = domain.start + 1 if domain.start < domain.highest else domain.start - 1
    return np.sort([domain.start, np.clip(other, *domain)])


def _steps_outward(end: float, start: float, direction: int) -> Array:
    """The next levels beyond `end`, whose distances from `start` are powers of two."""
    reached = np.floor(np.log2(max(abs(end - start) * (1 + 1e-9), 0.5)))
    return start + direction * 2 ** (reached + 1 + np.arange(_DOUBLINGS_AT_ONCE))


def _reach_up(rungs: _Rungs, question: Question, band: Band) -> None:
    domain = question.domain
    while np.any(rungs.counts[..., -1] > band.least) and not rungs.rises():
        if rungs.levels[-1] >= domain.highest and np.all(rungs.counts[..., -1] < 1):
            return
        if rungs.levels[-1] >= min(domain.highest, _FARTHEST):
            raise _no_criterion(question, f"does not fall off, even at {rungs.levels[-1]:.3g}")
        rungs.add(np.unique(np.minimum(_steps_outward(rungs.levels[-1], domain.start, 1), domain.highest)))


def _reach_down(rungs: _Rungs, question: Question, band: Band) -> None:
    """Below 0, for a criterion that may be negative. One that is only not declared positive gains nothing there."""
    domain, before = question.domain, (rungs.levels, rungs.counts)
    while np.any(rungs.counts[..., 0] < band.most) and rungs.levels[0] > max(domain.lowest, -_FARTHEST):
        rungs.add(np.unique(np.maximum(_steps_outward(rungs.levels[0], domain.start, -1), domain.lowest)))
        if rungs.rises():
            break
    if rungs.rises() or not np.any(rungs.counts[..., 0] > np.exp(_FLAT) * before[1][..., 0] + band.least):
        rungs.levels, rungs.counts = before


def _needed(counts: Array, band: Band) -> tuple[Array, Array]:
    """For each stretch between two levels: whether a case needs it, and the steepest drop of ln N within the band.

    Both are (case, stretch). A case needs all from where its mildest record enters the band to where its worst leaves.
    """
    drops = -np.diff(np.log(np.maximum(counts, 1e-200)), axis=-1)
    is_in_band = (counts[..., :-1] > band.least) & (counts[..., 1:] < band.most)
    drops = np.where(is_in_band & (drops > _FLAT), drops, 0).max(axis=0)
    has_begun, goes_on = np.cumsum(drops, axis=-1) > 0, np.cumsum(drops[:, ::-1], axis=-1)[:, ::-1] > 0
    return has_begun & goes_on, drops


def _too_long(levels: Array, counts: Array, band: Band, finest: float) -> Array:
    """Which stretches are to be halved: those that a case needs, and that break either of two rules.

    None is longer than `_WIDEST` of its level. And ln N drops by at most `_STEEPEST` within it, for any record. Only a
    few records are at hand, so the steepest slope that they show is carried to all the stretches: as d ln N / dh if a
    worse record's counts are a milder one's shifted, and as d ln N / d ln h if they are stretched.
    """
    is_needed, drops = _needed(counts, band)
    lengths, sizes = np.diff(levels), np.maximum(np.abs(levels[:-1]), np.abs(levels[1:]))
    if_shifted, if_stretched = (
        _STEEPEST * scale / np.max(drops / lengths * scale, axis=-1, keepdims=True, initial=1e-200)
        for scale in (1.0, sizes)
    )
    for_the_drop = np.maximum(np.maximum(if_shifted, if_stretched), finest * (is_needed @ lengths)[:, None])
    is_too_long = is_needed & (lengths > np.minimum(for_the_drop, _WIDEST * sizes))
    slightest = _SLIGHTEST * np.max(sizes, where=is_needed.any(axis=0), initial=0)
    return is_too_long.any(axis=0) & (lengths > max(slightest, 1e-10))


def _without_idle(levels: Array, counts: Array, band: Band) -> Array:
    """Drops the levels that only the search needed. The lowest stays: it says how many waves there are at all."""
    needed = np.flatnonzero(_needed(counts, band)[0].any(axis=0))
    if not needed.size:
        return levels
    return np.union1d(levels[:1], levels[max(needed[0] - _KEPT_BELOW, 0) : needed[-1] + 2])


def ladder(counts_at: Counts, question: Question, band: Band, levels: Array | None = None) -> Array:
    """Ascending levels between which all the counts in the band can be interpolated.

    Without `levels` it searches from the start, and keeps only what is needed. Given some, it only adds to them.
    """
    finest = _FINEST_IF_SAMPLED if "converged" in question.estimator.outputs else _FINEST
    rungs = _Rungs(counts_at, _first_two(question.domain) if levels is None else levels)
    _reach_up(rungs, question, band)
    if not rungs.rises():
        _reach_down(rungs, question, band)
    while not rungs.rises() and np.any(is_too_long := _too_long(rungs.levels, rungs.counts, band, finest)):
        rungs.add((rungs.levels[:-1] + np.diff(rungs.levels) / 2)[is_too_long])
    if rungs.rises():
        raise _no_criterion(question, "rises with it")
    return rungs.levels if levels is not None else _without_idle(rungs.levels, rungs.counts, band)
