"""Sampling the records of a pool so that `rtol` holds for the pooled value, with no work wasted on the others.

For one cell of the result, write p for a record's probability, b for the estimator's cheap guess at it, and s for its
exposure: its share of the time, times its rate of waves. The pool is T = Σ s p. It takes three passes over the records.

1. The guesses give B = Σ s b.
2. A pilot draws a few records, in proportion to s b, and samples them roughly. That gives the ratio κ = T / B, and how
   far p strays from κ b.
3. Each record is drawn with a chance q, which is 1 for those that matter. It then stands in the pool as

       κ b + (p − κ b) / q  if it is drawn,  and  κ b  if not.

   The mean of that is p, whatever κ and q are, so no record is left out and the pool has no bias.

A drawn record adds s² var(p) / q to the pool's variance. Neyman's allocation gives it the share s p / T of the whole
budget (aim × rtol × T)². So its *allowance*, the variance per unit of p, is (aim × rtol)² T q / s.

The records have random numbers of their own, which follow from the seed and their places. So their errors add in
quadrature, and the result does not depend on the chunks.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...numerics.allotment import Allotment
from ...theory.arrays import Array
from ..contract import Declaration

_PILOT_RECORDS = 16  # drawn for each cell, on average; fewer where a few hold all
_PILOT_RTOL = 0.25
_BLIND_RECORDS = 10  # drawn whatever their guess, so that a guess which is far too low shows in the error
_SURVEYED_RECORDS = 300  # for the pool's mean skewness, which costs as much for a calm as for a storm
_UNIT = 2.0**-53  # of `_random_bits`
_AIM = 0.6  # of rtol, for the lot and for the sampling each; the second seldom uses half of that
_LARGEST_TERM = 1 / 20  # of the pool: the most that one record drawn by lot may add, even if p is as high as b
_LEAST_STRAY = 0.25  # the squared relative scatter of p / b; a small pilot can find too little
_POOR_RATIO = 0.02  # a guess with a lower κ has missed what makes a wave rare
_MISLED = 0.5  # the share of the pool that may then lie in records which the pilot did not see
_LEAST_RATIO = 1e-9  # κ, where the pilot finds nothing
_DOUBT = 0.5  # of its value is added to the error of a record that did not converge


class Plan(NamedTuple):
    """For each cell of the result."""

    ratio: Any  # κ
    goal: Any  # T, or the least value whose error matters
    draws: Any  # q is this times s b / goal


def planned(sums: Mapping[str, Any], guessed: Any, rtol: float, atol: float) -> Plan:
    """From the pilot's outputs, each summed over the records. They are Variables."""
    drawn = sums["drawn_guess"] + 1e-300
    ratio = sums["drawn_value"] / drawn
    goal = np.maximum(ratio * guessed, np.maximum(atol / rtol * sums["exposure"], _LEAST_RATIO * guessed)) + 1e-300
    # Σ s (p − κ b)² / b over all records. The variance of the lot is this times goal / draws.
    stray = np.maximum(sums["drawn_square"] / drawn - ratio**2, _LEAST_STRAY * ratio**2) * guessed
    # Where the guess is far too high, the pilot may have looked at the wrong records. Then p may be b at any other.
    if_misled = _MISLED / rtol**2 / (1 + (ratio / _POOR_RATIO) ** 2)
    return Plan(ratio, goal, np.maximum(stray / goal / (_AIM * rtol) ** 2, if_misled + 1 / _LARGEST_TERM))


def _random_bits(seed: int, stream: int, places: Array) -> Array:
    """53 of them for each place, by the SplitMix64 finaliser."""
    start = np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)
    x = start + places.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((x ^ (x >> np.uint64(31))) >> np.uint64(11)).astype(float)


@dataclass(frozen=True)
class _Pass:
    """An estimator's function for one of the passes. Its further arguments have names that begin with `pool_`."""

    estimator: Declaration

    def _guess(self, sea: Any, arguments: dict[str, Any]) -> tuple[Array, Array]:
        """b and s. Both are 0 for a record that is unusable or calm."""
        assert self.estimator.guess
        guess = self.estimator.guess(sea, **_own(arguments))
        exposure = np.nan_to_num(arguments["pool_time"] * guess["rate"])
        return np.nan_to_num(guess["probability"]), exposure

    def _sampled(
        self, sea: Any, arguments: dict[str, Any], chance: Array, allowance: Array, expected: Array, is_pilot: bool
    ) -> tuple[Mapping[str, Array], Array]:
        """The estimator's outputs, and 1 / q where the record is drawn, else 0. `expected` is about p."""
        streams = (3 * is_pilot + stream for stream in range(3))
        lots, seeds, survey = (_random_bits(arguments["seed"], stream, arguments["pool_place"]) for stream in streams)
        is_drawn = lots * _UNIT < chance
        in_survey = 0 if is_pilot else np.minimum(_SURVEYED_RECORDS / arguments["pool_records"], 1)
        surveyed = np.where(survey * _UNIT < in_survey, np.divide(1, in_survey), 0)
        rtol = np.clip(np.sqrt(allowance / expected), arguments["rtol"], 0.5)
        allotment = Allotment(np.where(is_drawn, allowance, np.nan), rtol, seeds, surveyed)
        return self.estimator.function(sea, allotment=allotment, **_own(arguments)), np.where(is_drawn, 1 / chance, 0)


def _own(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if not name.startswith("pool_")}


class Guessing(_Pass):
    OUTPUTS = ("guessed",)

    def __call__(self, sea: Any, **arguments: Any) -> dict[str, Array]:
        guess, exposure = self._guess(sea, arguments)
        return {"guessed": exposure * guess}


class Piloting(_Pass):
    OUTPUTS = ("exposure", "drawn_guess", "drawn_value", "drawn_square")

    def __call__(self, sea: Any, **arguments: Any) -> dict[str, Array]:
        guess, exposure = self._guess(sea, arguments)
        chance = np.minimum(_PILOT_RECORDS * exposure * guess / arguments["pool_guessed"], 1)
        # A record's variance per unit of p, if p is b. It is more as a rule, and then the least sampling is done.
        allowance = _PILOT_RTOL**2 * arguments["pool_guessed"] * chance / exposure
        found, factor = self._sampled(sea, arguments, chance, allowance, guess, is_pilot=True)
        value, counted = np.nan_to_num(found["probability"]), exposure * factor
        return {
            "exposure": exposure,
            "drawn_guess": counted * guess,
            "drawn_value": counted * value,
            "drawn_square": np.where(factor > 0, counted * value**2 / guess, 0),
        }


class Answering(_Pass):
    """Its outputs are the estimator's own, but only their pool means anything."""

    def __call__(self, sea: Any, **arguments: Any) -> dict[str, Array]:
        guess, exposure = self._guess(sea, arguments)
        goal, expected = arguments["pool_goal"], arguments["pool_ratio"] * guess
        blindly = _BLIND_RECORDS * exposure / arguments["pool_exposure"]
        chance = np.minimum(np.maximum(arguments["pool_draws"] * exposure * guess / goal, blindly), 1)
        allowance = (_AIM * arguments["rtol"]) ** 2 * goal * chance / exposure
        found, factor = self._sampled(sea, arguments, chance, allowance, expected, is_pilot=False)

        stray = (found["probability"] - expected) * factor
        own_variance = found["probability_error"] ** 2 + (_DOUBT * found["probability"] * (1 - found["converged"])) ** 2
        variance = np.nan_to_num(1 - chance) * stray**2 + own_variance * factor
        probability = expected + stray
        return {
            **found,
            "probability": probability,
            "probability_error": np.sqrt(variance),
            "dangerous_rate": np.where(found["rate"] == 0, 0.0, found["rate"] * probability),
        }
