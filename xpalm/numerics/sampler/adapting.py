"""Sampling one question to a tolerance: pilots choose the lines and tune them, and fresh samples give the answer."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.lanes import WIDTH
from . import directions
from .estimates import Estimate, growth_to_allowance, growth_to_tolerance
from .mixture import CYCLE
from .shifts import Search
from .strata import STEERING, Question, Stratum
from .tally import KINDS, SQUARES, SUM, UNCLOSED

MOST_BATCHES = 2**20  # the work limit: 16.8 million short profiles, or as much work on long ones
_HOPELESS = 1.5  # an entry that needs this many times the work limit is given up after a quarter of it
_MOST_PILOTS = 7
_LEARNING_PAYS, _PILOT_PAYS = 3, 16  # the first step is taken while the answer needs so many times the pilot's samples
_FEW = 8  # effective samples; a pilot with fewer says too little about the work that is needed
_EFFICIENT = 10.0  # the variance of one sample over the squared mean; more tuning gains little from here
_FIRST_LOOK, _GROWTH = 0.8, 1.25  # of the work that the pilots call for; and between looks at the error
_LATEST_FIRST_LOOK = 2**13  # batches
_PATIENCE = 6.0  # a course that takes this many times the usual samples gets mixtures of its own
_LEFT_OUT = 1e-3  # of rtol; a line whose likeliest wave is this much rarer than the best line's is not sampled
_BELOW_ATOL, _FAR_BELOW_ATOL = 12.0, 20.0  # in rarity: finding next to nothing is an answer; and nothing is sampled
_ROUGH = 0.1  # a record in a pool that may be this far off spends less time on finding its shapes
_MOST_UNCLOSED = 0.02  # of the value, or half of rtol if that is more


class Accuracy(NamedTuple):
    """What is good enough. For a record in a pool, `allowance` is the variance allowed per unit of the value."""

    atol: float
    own_rtol: float  # the question's rtol, or about what the allowance comes to
    allowance: Array | None = None  # as (course, level), and NaN where the pool does not want the entry
    most_unclosed: float | None = None


class Answer(NamedTuple):
    """As (course, level)."""

    value: Array
    error: Array
    converged: Array
    can_be_mended: Array  # too much of it comes from waves that longer profiles would hold


class Sampler:
    """The strata of one question, tuned. There is one for each place of the rule where a wave can count."""

    def __init__(self, question: Question, accuracy: Accuracy, stretch: float = 1.0) -> None:
        self.question, self.accuracy = question, accuracy
        self._most_unclosed = accuracy.most_unclosed or max(_MOST_UNCLOSED, question.rtol / 2)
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
    def _rarity(self) -> float:
        return min((stratum.mixture.rarity for stratum in self._strata.values()), default=np.inf)

    def _add(self, places: Array, stretch: float) -> None:
        """The middle ones first, which are likeliest, so that hopeless ones are seen to be so early."""
        for place in map(float, sorted(places, key=lambda place: abs(place - 0.5))):
            self._stretches[place] = stretch
            rarest = self._rarity - np.log(_LEFT_OUT * self.question.rtol)
            rarest = min(rarest, _FAR_BELOW_ATOL - np.log(self.accuracy.atol + 1e-40))
            if stratum := Stratum.at(place, self.question, stretch, Search(rarest, self._is_rough)):
                self._strata[place] = stratum

    def _pilots(self) -> tuple[Array, Array]:
        """The steering's sums as (stratum, 1, level, kind), and the samples of each."""
        pilots = [stratum.pilot for stratum in self.strata]
        return np.array([pilot.sums for pilot in pilots]), WIDTH * np.array([pilot.batches for pilot in pilots])

    def _integrand(self, sums: Array, samples: Array) -> Array:
        """As (place, course, level)."""
        values = np.zeros((len(self._stretches), *sums.shape[1:3]))
        values[self.is_sampled] = sums[..., SUM] / samples[:, None, None]
        return values

    def _lengthen_profiles(self) -> None:
        """Doubles those that many of their waves outreach."""
        while True:
            sums, samples = self._pilots()
            parts = sums[:, 0] * (self.widths / samples)[:, None, None]
            unclosed = parts[..., UNCLOSED] / (parts[..., SUM].sum(axis=0) + 1e-300)  # as (stratum, level)
            if unclosed.sum(axis=0).max() < 0.7 * self._most_unclosed:
                return
            to_blame = unclosed.max(axis=1) > 0.35 * self._most_unclosed / len(unclosed)
            places = [place for place, is_blamed in zip(sorted(self._strata), to_blame, strict=True) if is_blamed]
            places = [place for place in places if self._strata[place].grid.can_grow]
            before = dict(self._strata)
            for place in places:
                self._add(np.array([place]), 2 * self._stretches[place])
            if self._strata == before:
                return

    def _refine_rule(self, stretch: float) -> None:
        while 1 < len(self._stretches) < directions.MOST_PLACES:
            values = self._integrand(*self._pilots())[:, STEERING]
            integral = directions.widths(self.places) @ values
            if np.all(directions.rule_error(self.places, values) <= self._rule_tolerance * integral):
                return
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

    def _batches_for(self, sums: Array, samples: Array, allowance: Array | None) -> Array:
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
            sums, samples = self._pilots()
            self.shares = self._shares_of_work(sums, samples)
            self.needed = float(self._batches_for(sums, samples, tightest)[STEERING, middle])
            if Estimate.of(sums, samples, self.widths).effective[STEERING, middle] < _FEW and allowance is not None:
                self.needed = max(self.needed, _PILOT_PAYS * 128)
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

    def _sampled(self, sums: Array, done: Array, goal: Array, going: Array) -> None:
        """Adds to `sums`, for the courses and levels that are `going`."""
        courses, lowest = np.flatnonzero(going.any(axis=1)), int(going.any(axis=0).argmax())
        for own, stratum, start, end in zip(sums, self.strata, done, goal, strict=True):
            own[courses] += stratum.sums((int(start), int(end)), courses + 1, lowest)

    def _answer_from(self, sums: Array, done: Array, met: Array) -> Answer:
        estimate = Estimate.of(sums, done * WIDTH, self.widths)
        of_rule = directions.rule_error(self.places, self._integrand(sums, done * WIDTH))
        is_closed = estimate.unclosed <= self._most_unclosed
        can_grow = any(stratum.grid.can_grow for stratum in self.strata)
        if self.accuracy.allowance is not None:  # the pool is judged by its error alone
            return Answer(estimate.value, np.hypot(estimate.variance**0.5, of_rule), met & is_closed, met & False)
        is_resolved = of_rule <= np.maximum(self.question.rtol * estimate.value, self.accuracy.atol)
        error = np.hypot(estimate.error, of_rule)
        return Answer(estimate.value, error, met & is_closed & is_resolved, met & ~is_closed & can_grow)

    def answer(self) -> Answer:
        shape = self.question.view.speeds.size, len(self.question.levels)
        if not self._strata:
            return Answer(np.zeros(shape), np.zeros(shape), np.ones(shape, bool), np.zeros(shape, bool))
        sums = np.zeros((len(self._strata), *shape, KINDS))
        allowance = self.accuracy.allowance
        return self._look_by_look(sums) if allowance is None else self._in_one_run(sums, allowance)

    @property
    def _leaves_rare_sides(self) -> bool:
        return self.question.view.is_one_sided and not self.question.steered_by_course

    def _look_by_look(self, sums: Array) -> Answer:
        """Each entry is taken at the first look where it is good enough, so none depends on the other courses."""
        most, atol = self.most_batches, self.accuracy.atol
        is_negligible = self._rarity > _BELOW_ATOL - np.log(atol + 1e-40)
        patience = _PATIENCE * max(self.needed, 512) if self._leaves_rare_sides else np.inf
        going, done = np.ones(sums.shape[1:3], bool), np.zeros(len(sums), int)
        answer = Answer(np.zeros(going.shape), np.zeros(going.shape), ~going, ~going)
        batches = min(max(_FIRST_LOOK * self.needed, 2 * CYCLE), _LATEST_FIRST_LOOK, most / 4)
        while going.any():
            goal = self.dealt(batches)
            self._sampled(sums, done, goal, going)
            done, estimate = goal, Estimate.of(sums, goal * WIDTH, self.widths)
            calls_for = self._growth(estimate, None) * done.sum()
            met = (calls_for <= done.sum()) | is_negligible
            given_up = (calls_for > _HOPELESS * most) & (batches >= most / 4) | (batches >= most)
            # At the work limit, too few samples for an error still show a value that is far below atol.
            met |= given_up & (estimate.value > 0) & (100 * (estimate.value + estimate.error) < atol)
            ended = going & (met | given_up | (going & (calls_for > patience)).any(axis=1, keepdims=True))
            if ended.any():
                for whole, part in zip(answer, self._answer_from(sums, done, met), strict=True):
                    whole[ended] = part[ended]
            going &= ~ended
            batches = min(max(batches * _GROWTH, batches + CYCLE), most)
        return answer

    def _in_one_run(self, sums: Array, allowance: Array) -> Answer:
        """The pilots alone set the samples. Stopping when the error looks small has a bias, which a pool would keep."""
        rows, (steering, samples) = 1 + np.arange(sums.shape[1]), self._pilots()
        pilots = np.array([stratum.sums_of(stratum.pilot.found, rows) for stratum in self.strata])
        going = ~np.isnan(allowance)
        if self._leaves_rare_sides:
            own, usual = (Estimate.of(part, samples, self.widths).effective for part in (pilots, steering))
            going &= ~(going & (_PATIENCE * own <= usual)).any(axis=1, keepdims=True)
        needed = np.max(self._batches_for(pilots, samples, allowance), where=going, initial=0)
        goal = self.dealt(min(needed, self.most_batches))
        if going.any():
            self._sampled(sums, 0 * goal, goal, going)
        return self._answer_from(sums, goal, going | np.isnan(allowance))
