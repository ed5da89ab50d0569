"""Sampling one question to a tolerance: pilot runs tune the mixture, and fresh samples then give the answer."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import collector_paused_while_compiling
from ..compiled.lanes import WIDTH
from .kernel import SQUARES, SUM, UNCLOSED, Question, normal_pool, sample
from .profiles import Profiles
from .shifts import Mixture

MOST_BATCHES = 2**20  # the work limit: 16.8 million profiles
_MOST_OPERATIONS = 2**34  # and for long profiles, batches × normals²
_FIRST_PILOT, _MOST_PILOTS = 64, 7  # batches; each pilot is twice the one before
_MOST_KEPT = 2**23  # numbers, in a pilot
_PILOT_PAYS = 25  # another one is run while the answer would take this many times the last
_EFFICIENT = 6.0  # the variance of one sample over the squared mean; more tuning gains little from here
_GROWTH = 1.25  # between looks at the error
_GRACE = 0.25  # batches × rtol² that are run before atol may end the work, because so few cost little
_TRUSTED = 30  # effective samples; with fewer, the error itself is unknown
_NOTHING = np.empty((0, 1, WIDTH), np.float32)


class Answer(NamedTuple):
    """As (speed, level)."""

    value: Array
    error: Array
    converged: Array
    unclosed: Array  # the part of the value that comes from waves longer than the profile


def _improved(mixture: Mixture, first_shares: Array, z: Array, terms: Array) -> Mixture:
    """One step of expectation maximisation. A shift moves only by as much as stands out from its noise."""
    shifts = mixture.shifts
    exponent = z @ shifts.T + (np.log(mixture.shares) - np.square(shifts).sum(axis=1) / 2).astype(np.float32)
    belonging = np.exp(np.maximum(exponent - exponent.max(axis=1, keepdims=True), -15))
    belonging *= (terms / terms.max() / belonging.sum(axis=1))[:, None]
    mass = belonging.sum(axis=0) + 1e-30
    effective = np.square(mass) / (np.square(belonging).sum(axis=0) + 1e-30)
    move = belonging.T @ z / mass[:, None] - shifts
    trust = np.maximum(1 - z.shape[1] / (effective * np.square(move).sum(axis=1) + 1e-30), 0) * (effective > 10)
    # A share of the first mixture stays, so that a region which the pilot missed is not given up.
    learnt = 0.85 * min(terms.sum() ** 2 / np.square(terms).sum() / _TRUSTED, 1)
    shares = learnt * mass.astype(float) / mass.sum() + (1 - learnt) * first_shares
    return mixture._replace(shifts=(shifts + trust[:, None] * move).astype(np.float32), shares=shares / shares.sum())


@dataclass(frozen=True)
class Sampler:
    """`question.weights[0]` steers the tuning. All weights are scaled so that their means are probabilities."""

    profiles: Profiles
    question: Question
    rtol: float
    atol: float
    seed: int

    def _run(
        self, mixture: Mixture, speeds: Array, stage: int, batches: tuple[int, int], kept: Array = _NOTHING
    ) -> Array:
        question = self.question._replace(weights=self.question.weights[speeds])
        sums, key = (
            np.zeros((speeds.size, question.levels.shape[0], 3)),
            np.uint64((self.seed * 1_000_003 + stage) * 0x9E3779B97F4A7C15 % 2**64),
        )
        with collector_paused_while_compiling(sample):
            sample(self.profiles, mixture, question, normal_pool(), key, *batches, sums.ravel(), kept)
        return sums

    def _needed(self, mixture: Mixture, sums: Array, batches: int) -> Array:
        """The batches that each sum calls for."""
        mean, square = sums[..., SUM] / (batches * WIDTH), sums[..., SQUARES] / (batches * WIDTH)
        allowed = (
            np.maximum(
                self.rtol * mean, self.atol * np.exp(min(mixture.rarity, 200)) * (batches * self.rtol**2 > _GRACE)
            )
            / 2
            + 1e-100
        )
        for_trust = _TRUSTED * (square + 1e-95) / (mean * mean + 1e-100)
        return np.maximum((square - mean * mean) / allowed**2, for_trust) / WIDTH

    def tuned(self, mixture: Mixture) -> tuple[Mixture, float]:
        """A better mixture, and about how many batches it needs."""
        first_shares, size = mixture.shares, self.profiles.normals
        for stage in range(1, _MOST_PILOTS + 1):
            batches = min(_FIRST_PILOT * 2 ** (stage - 1), max(_MOST_KEPT // (size * WIDTH), _FIRST_PILOT))
            kept = np.empty((batches, size + 1, WIDTH), np.float32)
            sums = self._run(mixture, np.zeros(1, int), stage, (0, batches), kept)[
                0, self.question.levels.shape[0] // 2
            ]
            needed, (batch, lane) = float(self._needed(mixture, sums, batches)), np.nonzero(kept[:, -1] > 1e-18)
            if batch.size:
                counted = kept[batch, :, lane]
                mixture = _improved(mixture, first_shares, counted[:, :-1], counted[:, -1])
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
        sums = np.zeros((speeds.size, self.question.levels.shape[0], 3))
        counts, met = np.ones(sums.shape[:2]), np.zeros(sums.shape[:2], bool)
        going, done, goal = ~met, 0, int(np.clip(0.6 * needed, _FIRST_PILOT, 2**13))
        while going.any() and done < most:
            rows = np.flatnonzero(going.any(axis=1))
            sums[rows] += self._run(mixture, speeds[rows], 0, (done, goal)) * going[rows, :, None]
            counts[going], done, goal = goal * WIDTH, goal, min(int(goal * _GROWTH), most)
            calls_for = self._needed(mixture, sums, done)
            met |= going & ((calls_for <= (4 if done == most else 1) * done) | negligible)
            going &= ~met & ~(calls_for > patience * max(needed, 8 * _FIRST_PILOT)).any(axis=1, keepdims=True)
        mean, scale = sums[..., SUM] / counts, np.exp(-mixture.rarity)
        error = np.sqrt(np.maximum(sums[..., SQUARES] / counts - mean * mean, 0) / counts)
        error = np.where(sums[..., SUM] ** 2 > 0.5 * _TRUSTED * sums[..., SQUARES], error, np.maximum(error, mean))
        return Answer(mean * scale, error * scale, met, sums[..., UNCLOSED] / np.maximum(sums[..., SUM], 1e-300))
