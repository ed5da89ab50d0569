"""Sampling one question to a tolerance: pilot runs tune the mixture, and fresh samples then give the answer."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import collector_paused_while_compiling
from ..compiled.lanes import WIDTH
from .kernel import FOURTHS, KINDS, SQUARES, SUM, UNCLOSED, Question, normal_pool, sample
from .mixture import CYCLE, TRUSTED, Draws, Mixture, draws, improved
from .profiles import Profiles

MOST_BATCHES = 2**20  # the work limit: 16.8 million profiles
_MOST_OPERATIONS = 2**34  # and for long profiles, batches × normals²
_FIRST_PILOT, _MOST_PILOTS = 64, 7  # batches; each pilot is twice the one before
_MOST_KEPT = 2**23  # numbers, in a pilot
_PILOT_PAYS = 16  # another one is run while the answer would take this many times the last
_EFFICIENT = 10.0  # the variance of one sample over the squared mean; more tuning gains little from here
_GROWTH = 1.25  # between looks at the error
# In samples × rtol². Up to the first, atol does not end the work. Up to the second, half of rtol is aimed for.
_GRACE, _CHEAP = 4.0, 40.0
_NOTHING = np.empty((0, 1), np.float32)


class Answer(NamedTuple):
    """As (speed, level)."""

    value: Array
    error: Array
    converged: Array
    unclosed: Array  # the part of the value that comes from waves longer than the profile


@lru_cache(maxsize=64)
def _key(seed: int, stage: int) -> np.uint64:
    """Unrelated from stage to stage: an answer that met its pilot's samples again would be biased."""
    return np.random.SeedSequence([seed, stage]).generate_state(1, np.uint64)[0]


def _variance(sums: Array, count: Array | int) -> Array:
    """Of one sample, plus a standard error of that. Most runs miss the heaviest terms, and would understate it."""
    squares = sums[..., SQUARES] + np.sqrt(np.maximum(sums[..., FOURTHS] - sums[..., SQUARES] ** 2 / count, 0))
    return np.maximum(squares / count - (sums[..., SUM] / count) ** 2, 0)


@dataclass(frozen=True)
class Sampler:
    """The question's weights have a row for each speed, scaled to a mean of 1. The first steers the tuning."""

    profiles: Profiles
    question: Question
    rtol: float
    atol: float
    seed: int

    def _run(
        self, drawn: Draws, speeds: Array, stage: int, batches: tuple[int, int], kept: Array = _NOTHING
    ) -> tuple[Array, int]:
        """The sums as (speed, level, kind), and how many rows of `kept` are filled."""
        groups, levels = -(-speeds.size // WIDTH), self.question.levels.shape[0]
        weights = np.zeros((groups * WIDTH, 4), np.float32)
        weights[: speeds.size] = self.question.weights[speeds]
        question = self.question._replace(
            weights=np.ascontiguousarray(weights.reshape(groups, WIDTH, 4).swapaxes(1, 2))
        )
        sums, key = np.zeros((groups, levels, KINDS, WIDTH)), _key(self.seed, stage)
        with collector_paused_while_compiling(sample):
            count = sample(self.profiles, drawn, question, normal_pool(), key, batches, sums.reshape(-1, WIDTH), kept)
        return sums.transpose(0, 3, 1, 2).reshape(-1, levels, KINDS)[: speeds.size], count

    def _only(self, columns: Array) -> "Sampler":
        """For these levels alone, so that no time goes on the waves below them."""
        if columns.size == len(self.question.levels):
            return self
        levels = self.question.levels[columns]
        height, crest = levels.min(axis=0).tolist()
        criteria = self.question.criteria._replace(min_height=height, min_crest=crest)
        return replace(self, question=self.question._replace(criteria=criteria, levels=levels))

    def _needed(self, mixture: Mixture, sums: Array, batches: int) -> Array:
        """The batches that each sum calls for."""
        mean, square = sums[..., SUM] / (batches * WIDTH), sums[..., SQUARES] / (batches * WIDTH)
        variance, enough = _variance(sums, batches * WIDTH), self.atol * np.exp(min(mixture.rarity, 200)) / 2 + 1e-100
        for_rtol = variance / (self.rtol * mean + 1e-100) ** 2
        for_rtol = np.clip(_CHEAP / self.rtol**2, for_rtol, 4 * for_rtol)
        for_atol = np.maximum(variance / enough**2, _GRACE / self.rtol**2)
        for_trust = TRUSTED * (square + 1e-95) / (mean * mean + 1e-100)
        return np.maximum(np.minimum(for_rtol, for_atol), for_trust) / WIDTH

    def tuned(self, mixture: Mixture) -> tuple[Mixture, float]:
        """A better mixture, and about how many batches it needs."""
        first_shares, size = mixture.shares, self.profiles.normals
        for stage in range(1, _MOST_PILOTS + 1):
            batches = min(_FIRST_PILOT * 2 ** (stage - 1), max(_MOST_KEPT // (size * WIDTH), _FIRST_PILOT))
            batches, kept = batches // CYCLE * CYCLE, np.empty((batches * WIDTH, size + 1), np.float32)
            sums, count = self._run(draws(mixture), np.zeros(1, int), stage, (0, batches), kept)
            sums = sums[0, sums.shape[1] // 2]
            needed = float(self._needed(mixture, sums, batches))
            if count:
                mixture = improved(mixture, first_shares, kept[:count, :-1], kept[:count, -1])
            if needed < _PILOT_PAYS * batches or 0 < sums[SQUARES] * batches * WIDTH < _EFFICIENT * sums[SUM] ** 2:
                break
        return mixture, needed

    def answer(self, mixture: Mixture, needed: float, speeds: Array, patience: float = np.inf) -> Answer:
        """Each entry is taken at the first look where it is good enough, so none depends on the other speeds.

        A speed that would take over `patience` times the batches that are `needed` is given up early.
        """
        most = min(MOST_BATCHES, max(_MOST_OPERATIONS // self.profiles.normals**2, 2**15))
        # Where even the likeliest shape is far below atol, finding next to nothing is an answer.
        negligible = mixture.rarity > 12 - np.log(self.atol + 1e-40)
        sums = np.zeros((speeds.size, self.question.levels.shape[0], KINDS))
        counts, met = np.ones(sums.shape[:2]), np.zeros(sums.shape[:2], bool)
        going, done, goal = ~met, 0, int(np.clip(0.6 * needed, _FIRST_PILOT, 2**13))
        drawn, most = draws(mixture), most // CYCLE * CYCLE
        while going.any() and done < most:
            rows, goal = np.flatnonzero(going.any(axis=1)), -(-goal // CYCLE) * CYCLE
            left = np.ix_(rows, columns := np.flatnonzero(going.any(axis=0)))
            sums[left] += self._only(columns)._run(drawn, speeds[rows], 0, (done, goal))[0] * going[left][..., None]
            counts[going], done, goal = goal * WIDTH, goal, min(int(goal * _GROWTH), most)
            calls_for = self._needed(mixture, sums, done)
            met |= going & ((calls_for <= done) | negligible)
            going &= ~met & ~(calls_for > patience * max(needed, 8 * _FIRST_PILOT)).any(axis=1, keepdims=True)
        mean, scale = sums[..., SUM] / counts, np.exp(-mixture.rarity)
        error = np.sqrt(_variance(sums, counts) / counts)
        error = np.where(sums[..., SUM] ** 2 > 0.5 * TRUSTED * sums[..., SQUARES], error, np.maximum(error, mean))
        # At the work limit, too few samples for an error still show a value that is far below atol.
        met |= going & (mean > 0) & (100 * (mean + error) * scale < self.atol)
        return Answer(mean * scale, error * scale, met, sums[..., UNCLOSED] / np.maximum(sums[..., SUM], 1e-300))
