"""Getting ready to answer one question: pilot runs choose the lines, tune their mixtures and deal out the work."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.lanes import WIDTH
from . import directions
from .estimates import Estimate, growth_to_allowance, growth_to_tolerance
from .mixture import CYCLE
from .shifts import Search
from .strata import STEERING, Question, Stratum
from .tally import SQUARES, SUM, UNCLOSED

MOST_BATCHES = 2**20  # the work limit: 16.8 million short profiles, or as much work on long ones
_MOST_PILOTS = 7
_LEARNING_PAYS, _PILOT_PAYS = 3, 16  # the first step is taken while the answer needs so many times the pilot's samples
_FEW = 8  # effective samples; a pilot with fewer says too little about the work that is needed
_IF_TOO_FEW = 2048  # batches that are then taken to be needed, at least
_EFFICIENT = 10.0  # the variance of one sample over the squared mean; more tuning gains little from here
_LEFT_OUT = 1e-3  # of rtol; a line whose likeliest wave is this much rarer than the best line's is not sampled
_FAR_BELOW_ATOL = 20.0  # in rarity; a line that is this much rarer than atol is not sampled
_ROUGH = 0.1  # a record in a pool that may be this far off spends less time on finding its shapes
_MOST_UNCLOSED = 0.02  # of the value, or half of rtol if that is more


class Accuracy(NamedTuple):
    """What is good enough. For a record in a pool, `allowance` is the variance allowed per unit of the value."""

    atol: float
    own_rtol: float  # the question's rtol, or about what the allowance comes to
    allowance: Array | None = None  # as (course, level), and NaN where the pool does not want the entry
    most_unclosed: float | None = None


class Sampler:
    """The strata of one question, tuned. There is one for each place of the rule where a wave can count."""

    def __init__(self, question: Question, accuracy: Accuracy, stretch: float = 1.0) -> None:
        self.question, self.accuracy = question, accuracy
        self.most_unclosed = accuracy.most_unclosed or max(_MOST_UNCLOSED, question.rtol / 2)
        self._is_rough = accuracy.allowance is not None and accuracy.own_rtol > _ROUGH
        self._stretches: dict[float, float] = {}  # for every place of the rule
        self._strata: dict[float, Stratum] = {}
        view = question.view
        first = np.array([0.5])
        if view.has_directions:
            first = directions.first_places(self._rule_tolerance, view.is_one_sided, question.seed)
        self._add(first, stretch)
        if self._strata:
            self._lengthen_profiles()
            self._refine_rule(stretch)
            self._tune()

    @property
    def places(self) -> Array:
        return np.array(sorted(self._stretches))

    @property
    def strata(self) -> list[Stratum]:
        """In the order of their places."""
        return [self._strata[place] for place in sorted(self._strata)]

    @property
    def is_sampled(self) -> Array:
        """For each place, whether it has a stratum."""
        return np.array([place in self._strata for place in sorted(self._stretches)])

    @property
    def widths(self) -> Array:
        """Of the strata, in the rule."""
        return directions.widths(self.places)[self.is_sampled]

    @property
    def stretch(self) -> float:
        """Of the longest profiles."""
        return max(self._stretches.values())

    @property
    def _rule_tolerance(self) -> float:
        """In a pool the rule's errors average out, since each record has its own start. So they may be larger."""
        return self.accuracy.own_rtol * (0.25 if self.accuracy.allowance is None else 1.2)

    @property
    def rarity(self) -> float:
        return min((stratum.mixture.rarity for stratum in self._strata.values()), default=np.inf)

    def _add(self, places: Array, stretch: float) -> None:
        """The middle ones first, which are likeliest, so that hopeless ones are seen to be so early."""
        for place in map(float, sorted(places, key=lambda place: abs(place - 0.5))):
            self._stretches[place] = stretch
            rarest = self.rarity - np.log(_LEFT_OUT * self.question.rtol)
            rarest = min(rarest, _FAR_BELOW_ATOL - np.log(self.accuracy.atol + 1e-40))
            if stratum := Stratum.at(place, self.question, stretch, Search(rarest, self._is_rough)):
                self._strata[place] = stratum

    def pilots(self, of_courses: bool = False) -> tuple[Array, Array]:
        """Their sums as (stratum, course, level, kind), and the samples of each. By default for the steering."""
        sums = [stratum.sums_of_pilot() if of_courses else stratum.pilot.sums for stratum in self.strata]
        return np.array(sums), WIDTH * np.array([stratum.pilot.batches for stratum in self.strata])

    def integrand(self, sums: Array, samples: Array) -> Array:
        """As (place, course, level)."""
        values = np.zeros((len(self._stretches), *sums.shape[1:3]))
        values[self.is_sampled] = sums[..., SUM] / samples[:, None, None]
        return values

    def _lengthen_profiles(self) -> None:
        """Doubles those that many of their waves outreach."""
        while True:
            sums, samples = self.pilots()
            parts = sums[:, 0] * (self.widths / samples)[:, None, None]
            unclosed = parts[..., UNCLOSED] / (parts[..., SUM].sum(axis=0) + 1e-300)  # as (stratum, level)
            if unclosed.sum(axis=0).max() < 0.7 * self.most_unclosed:
                return
            to_blame = unclosed.max(axis=1) > 0.35 * self.most_unclosed / len(unclosed)
            places = [place for place, is_blamed in zip(sorted(self._strata), to_blame, strict=True) if is_blamed]
            places = [place for place in places if self._strata[place].grid.can_grow]
            before = dict(self._strata)
            for place in places:
                self._add(np.array([place]), 2 * self._stretches[place])
            if self._strata == before:
                return

    def _unresolved(self) -> Array:
        """The integrands, as (place, entry), whose rule the pilots show to be too coarse.

        A record alone goes by the steering, so that no course depends on another. One in a pool goes by what each entry
        is allowed, since the pool's guess at its value can be far off.
        """
        allowance = self.accuracy.allowance
        sums, samples = self.pilots(of_courses=allowance is not None)
        values, estimate = self.integrand(sums, samples), Estimate.of(sums, samples, self.widths)
        tolerance = self._rule_tolerance * estimate.value
        if allowance is not None:
            tolerance = np.maximum(np.sqrt(allowance * estimate.value), self.question.rtol / 2 * estimate.value)
            tolerance[estimate.effective < _FEW] = np.inf
        return values[:, directions.rule_error(self.places, values) > tolerance]

    def _refine_rule(self, stretch: float) -> None:
        while 1 < len(self._stretches) < directions.MOST_PLACES and (values := self._unresolved()).size:
            self._add(directions.midpoints(self.places, values), stretch)
            self._lengthen_profiles()

    def _growth(self, estimate: Estimate, allowance: Array | None) -> Array:
        if allowance is None:
            return growth_to_tolerance(estimate, self.question.rtol, self.accuracy.atol)
        return growth_to_allowance(estimate, allowance, self.question.rtol)

    def _shares_of_work(self, sums: Array, samples: Array) -> Array:
        """Neyman's: by each stratum's deviation. A pilot can miss much of that, so the shares are flattened."""
        deviations = np.sqrt(sums[:, 0, :, SQUARES] / samples[:, None]) * self.widths[:, None]
        shares = np.mean(deviations / (deviations.sum(axis=0) + 1e-300), axis=1) ** 0.8 + 1e-3
        return shares / shares.sum()

    def batches_for(self, sums: Array, samples: Array, allowance: Array | None) -> Array:
        """All the batches that each entry calls for, once they are dealt out by `shares`, going by the pilots."""
        spread = self.shares * samples.sum()
        as_if_dealt = sums * (spread / samples)[:, None, None, None]
        return self._growth(Estimate.of(as_if_dealt, spread, self.widths), allowance) * samples.sum() / WIDTH

    def _tune(self) -> None:
        """Sets `shares` of the work and the batches that are `needed`, after learning for as long as that pays."""
        middle, allowance = len(self.question.levels) // 2, self.accuracy.allowance
        tightest = None if allowance is None else np.fmin.reduce(allowance, axis=None)
        work = 0.0
        for _ in range(_MOST_PILOTS):
            sums, samples = self.pilots()
            self.shares = self._shares_of_work(sums, samples)
            self.needed = float(self.batches_for(sums, samples, tightest)[STEERING, middle])
            self.has_seen_enough = Estimate.of(sums, samples, self.widths).effective[STEERING, middle] >= _FEW
            if not self.has_seen_enough:
                self.needed = max(self.needed, _IF_TOO_FEW)
            again = []
            for stratum, share in zip(self.strata, self.shares, strict=True):
                pilot, own = stratum.pilot, stratum.pilot.sums[STEERING, middle]
                if share * self.needed > _LEARNING_PAYS * pilot.batches and not pilot.is_learnt:
                    stratum.learn()
                    is_efficient = 0 < own[SQUARES] * pilot.batches * WIDTH < _EFFICIENT * own[SUM] ** 2
                    if share * self.needed >= _PILOT_PAYS * pilot.batches and not is_efficient:
                        again.append(stratum)
            work += sum(2 * stratum.pilot.batches * stratum.cost for stratum in again)
            if not again or work > MOST_BATCHES / 8:
                return
            for stratum in again:
                stratum.pilot_again()
            self._lengthen_profiles()

    def dealt(self, batches: float) -> Array:
        """To each stratum, in whole cycles."""
        return np.ceil(self.shares * batches / CYCLE + 1e-9).astype(int) * CYCLE

    @property
    def most_batches(self) -> float:
        return MOST_BATCHES / float(self.shares @ [stratum.cost for stratum in self.strata])
