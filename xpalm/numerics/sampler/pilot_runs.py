"""Getting ready to answer one question. Small pilot runs on each line are used to

1. lengthen the profiles until few waves are unclosed,
2. refine the rule over the directions until its error is small,
3. adapt the mixtures for as long as that pays, and
4. allocate the main run's samples to the strata.

None of their samples goes into the answer, so none of these choices biases it.
"""

import numpy as np

from ...theory.arrays import Array
from ..compiled.lanes import WIDTH
from . import trapezoidal_rule
from .design_points import Search
from .mixture_tables import CYCLE
from .question import Accuracy, Question
from .standard_error import Estimate, Run, growth_to_allowance, growth_to_tolerance
from .strata import Stratum
from .tally import Sums

MOST_BATCHES = 2**20  # the work limit: 16.8 million short profiles, or as much work on long ones

# These are empirical, and bear on the accuracy. Each is set so that what it neglects is small beside the tolerance.
_LEFT_OUT = 1e-3  # of rtol; a line whose likeliest wave is this much rarer than the best line's is not sampled
_FAR_BELOW_ATOL = 20.0  # in rarity; a line whose likeliest wave is this much rarer than atol is not sampled
_LEAST_ATOL = 1e-40  # stands for an atol of 0
_MOST_UNCLOSED = 0.02  # of the value, or half of rtol if that is more
_RULE_TOLERANCE = 0.25  # of the record's rtol
_RULE_TOLERANCE_IN_A_POOL = 1.2  # there the rule's errors average out, since each record has its own random start

# These are empirical, and bear on the cost only.
_UNCLOSED_IN_PILOTS = 0.7  # of the most that the answer may have; a margin for the pilots' noise
_ROUGH = 0.1  # a record in a pool that may be this far off spends less time on finding its design points
_MOST_PILOTS = 7
_MOST_PILOT_WORK = 1 / 8  # of the work limit
_LEARNING_PAYS = 3  # a mixture is adapted if the main run needs over so many times the pilot's samples
_PILOT_PAYS = 16  # and another pilot is run if it needs so many times
_EFFICIENT = 10.0  # the mean square of a term over its squared mean; more adaptation gains little from here
_FEW = 8  # effective samples; a pilot with fewer says too little about the work that is needed
_IF_TOO_FEW = 2048  # batches that are then taken to be needed, at least
_FLATTENING = 0.8  # the power to which Neyman's allocation is raised
_LEAST_ALLOCATION = 1e-3  # is added to each stratum's

_CENTRAL_NODE = 0.5  # its line runs with the waves, or for one side about along the heading
_TINY = 1e-300
_ROUND_UP = 1e-9  # cycles; so that a stratum gets one even if no work is asked for


class Sampler:
    """The tuned strata of one question. There is one for each node of the rule at which a wave can count.

    Attributes
    ----------
    allocation
        The fraction of the main run's batches that each stratum gets.
    needed
        The batches that the main run will need in all, going by the steering at the middle level.
    has_seen_enough
        Whether the pilots found enough waves for that to be more than a guess.
    most_unclosed
        The fraction of a value that may come from unclosed waves.

    The first three exist only if there are any strata.
    """

    def __init__(self, question: Question, accuracy: Accuracy, stretch: float = 1.0) -> None:
        """At first the profiles reach `stretch` times as far as is usual."""
        self.question = question
        self.accuracy = accuracy
        self.most_unclosed = accuracy.most_unclosed or max(_MOST_UNCLOSED, question.rtol / 2)
        self._stretches: dict[float, float] = {}  # for every node, whether it is sampled or not
        self._strata: dict[float, Stratum] = {}

        view = question.view
        nodes = np.array([_CENTRAL_NODE])
        if view.has_directions:
            nodes = trapezoidal_rule.first_nodes(self._rule_tolerance, view.is_one_sided, question.seed)
        self._add_nodes(nodes, stretch)

        if self._strata:
            self._lengthen_profiles()
            self._refine_rule(stretch)
            self._adapt_mixtures()

    @property
    def strata(self) -> list[Stratum]:
        """In the order of their nodes, as on the axis `stratum` of any array."""
        return [self._strata[node] for node in sorted(self._strata)]

    @property
    def node_weights(self) -> Array:
        """As (stratum,)."""
        return trapezoidal_rule.node_weights(self._nodes)[self._is_sampled]

    @property
    def stretch(self) -> float:
        """Of the longest profiles."""
        return max(self._stretches.values())

    @property
    def rarity(self) -> float:
        """Of the likeliest wave on any line."""
        return min((stratum.mixture.rarity for stratum in self._strata.values()), default=np.inf)

    @property
    def rarity_of_atol(self) -> float:
        return float(-np.log(self.accuracy.atol + _LEAST_ATOL))

    @property
    def most_batches(self) -> float:
        """The work limit, in batches of this question's profiles."""
        return MOST_BATCHES / float(self.allocation @ [stratum.cost for stratum in self.strata])

    def allocated(self, batches: float) -> Array:
        """Each stratum's part of these batches, rounded up to whole cycles."""
        cycles = np.ceil(self.allocation * batches / CYCLE + _ROUND_UP).astype(int)
        return cycles * CYCLE

    def estimate(self, run: Run) -> Estimate:
        return Estimate.of(run, self.node_weights)

    def rule_error(self, run: Run) -> Array:
        """Of the rule over the directions, as (course, level)."""
        return trapezoidal_rule.rule_error(self._nodes, self._integrand(run))

    def pilots_of_steering(self) -> Run:
        """The last pilot of each stratum, with the steering as its one course."""
        return self._pilots([stratum.pilot.of_steering for stratum in self.strata])

    def pilots_of_courses(self) -> Run:
        return self._pilots([stratum.pilot_sums_of_courses() for stratum in self.strata])

    def batches_needed(self, pilots: Run, variance_per_value: Array | float | None) -> Array:
        """For each entry, by all the strata once they are allocated. `variance_per_value` is a pool's, or None."""
        all_samples = pilots.samples.sum()
        samples = self.allocation * all_samples
        more = (samples / pilots.samples)[:, None, None]
        as_if_allocated = self.estimate(Run(Sums(*(each * more for each in pilots.sums)), samples))

        if variance_per_value is None:
            growth = growth_to_tolerance(as_if_allocated, self.question.rtol, self.accuracy.atol)
        else:
            growth = growth_to_allowance(as_if_allocated, variance_per_value, self.question.rtol)
        return growth * all_samples / WIDTH

    @property
    def _nodes(self) -> Array:
        return np.array(sorted(self._stretches))

    @property
    def _is_sampled(self) -> Array:
        """For each node, whether it has a stratum."""
        return np.array([node in self._strata for node in sorted(self._stretches)])

    @property
    def _rule_tolerance(self) -> float:
        """The relative error that the rule over the directions may have."""
        is_alone = self.accuracy.allowance is None
        return self.accuracy.record_rtol * (_RULE_TOLERANCE if is_alone else _RULE_TOLERANCE_IN_A_POOL)

    def _pilots(self, sums: list[Sums]) -> Run:
        batches = np.array([stratum.pilot.batches for stratum in self.strata])
        return Run(Sums.stacked(sums), WIDTH * batches)

    def _integrand(self, run: Run) -> Array:
        """The mean terms as (node, course, level), with 0 at the nodes that are not sampled."""
        _, courses, levels = run.sums.terms.shape
        values = np.zeros((len(self._stretches), courses, levels))
        values[self._is_sampled] = run.sums.terms / run.samples[:, None, None]
        return values

    def _add_nodes(self, nodes: Array, stretch: float) -> None:
        """The central ones first, which are likeliest, so that hopeless ones are seen to be so early."""
        for node in sorted(nodes.tolist(), key=lambda node: abs(node - _CENTRAL_NODE)):
            self._set_up(node, stretch)

    def _set_up(self, node: float, stretch: float) -> None:
        """Makes this node's stratum, or makes it anew, unless its waves are too rare to matter."""
        beside_the_best = self.rarity - np.log(_LEFT_OUT * self.question.rtol)
        beside_atol = _FAR_BELOW_ATOL + self.rarity_of_atol
        is_rough = self.accuracy.allowance is not None and self.accuracy.record_rtol > _ROUGH

        self._stretches[node] = stretch
        stratum = Stratum.at(node, self.question, stretch, Search(min(beside_the_best, beside_atol), is_rough))
        if stratum is not None:
            self._strata[node] = stratum

    def _too_short(self) -> list[Stratum]:
        """If too much of the value comes from unclosed waves, the strata that are to blame and can grow."""
        pilots = self.pilots_of_steering()
        per_sample = (self.node_weights / pilots.samples)[:, None, None]
        value = np.sum(pilots.sums.terms * per_sample, axis=0)
        unclosed = pilots.sums.unclosed * per_sample / (value + _TINY)

        allowed = _UNCLOSED_IN_PILOTS * self.most_unclosed
        if unclosed.sum(axis=0).max() < allowed:
            return []
        # Those with under half of an even part of what is allowed can stay as they are.
        is_to_blame = unclosed.max(axis=(1, 2)) > allowed / 2 / len(self._strata)
        return [each for each, blamed in zip(self.strata, is_to_blame, strict=True) if blamed and each.grid.can_grow]

    def _lengthen_profiles(self) -> None:
        """Doubles those that are too short, until none is or none can be made anew."""
        while True:
            before = dict(self._strata)
            for stratum in self._too_short():
                self._set_up(stratum.node, 2 * self._stretches[stratum.node])
            if self._strata == before:
                return

    def _unresolved(self) -> Array:
        """The integrands, as (node, entry), for which the pilots show that the rule is too coarse.

        A record alone goes by the steering, so that no course depends on another. One in a pool goes by what each entry
        is allowed, since the pool's guess at its value can be far off.
        """
        allowance = self.accuracy.allowance
        pilots = self.pilots_of_steering() if allowance is None else self.pilots_of_courses()
        estimate = self.estimate(pilots)

        if allowance is None:
            tolerance = self._rule_tolerance * estimate.value
        else:
            allowed = np.sqrt(allowance.variance_per_value * estimate.value)
            tolerance = np.maximum(allowed, self.question.rtol / 2 * estimate.value)
            tolerance[~allowance.wanted | (estimate.effective < _FEW)] = np.inf

        values = self._integrand(pilots)
        return values[:, trapezoidal_rule.rule_error(self._nodes, values) > tolerance]

    def _refine_rule(self, stretch: float) -> None:
        while 1 < len(self._stretches) < trapezoidal_rule.MOST_NODES:
            unresolved = self._unresolved()
            if not unresolved.size:
                return
            self._add_nodes(trapezoidal_rule.midpoints(self._nodes, unresolved), stretch)
            self._lengthen_profiles()

    def _neyman_allocation(self, pilots: Run) -> Array:
        """In proportion to each stratum's node weight × root-mean-square term, and averaged over the levels.

        A pilot can miss much of a stratum's variance, so the allocation is flattened.
        """
        mean_squares = pilots.sums.squares.squeeze(axis=1) / pilots.samples[:, None]  # as (stratum, level)
        deviations = np.sqrt(mean_squares) * self.node_weights[:, None]
        neyman = np.mean(deviations / (deviations.sum(axis=0) + _TINY), axis=1)
        flattened = neyman**_FLATTENING + _LEAST_ALLOCATION
        return flattened / flattened.sum()

    def _at_middle_level(self, of_steering: Array) -> float:
        """From an array as (1, level)."""
        return of_steering[:, self.question.middle_level].item()

    def _plan_main_run(self) -> None:
        """Sets `allocation`, `needed` and `has_seen_enough` from the last pilots."""
        pilots = self.pilots_of_steering()
        self.allocation = self._neyman_allocation(pilots)

        allowance = self.accuracy.allowance
        tightest = None if allowance is None else allowance.tightest
        self.needed = self._at_middle_level(self.batches_needed(pilots, tightest))
        self.has_seen_enough = self._at_middle_level(self.estimate(pilots).effective) >= _FEW
        if not self.has_seen_enough:
            self.needed = max(self.needed, _IF_TOO_FEW)

    def _is_efficient(self, stratum: Stratum) -> bool:
        pilot = stratum.pilot
        terms = self._at_middle_level(pilot.of_steering.terms)
        squares = self._at_middle_level(pilot.of_steering.squares)
        return 0 < squares * pilot.batches * WIDTH < _EFFICIENT * terms**2

    def _adapt_mixtures(self) -> None:
        """Learns from the pilots and runs longer ones, while that is cheap beside the main run, and plans that run."""
        work = 0.0
        for _ in range(_MOST_PILOTS):
            self._plan_main_run()

            again = []
            for stratum, fraction in zip(self.strata, self.allocation, strict=True):
                main_batches = fraction * self.needed
                if stratum.pilot.is_learnt or main_batches <= _LEARNING_PAYS * stratum.pilot.batches:
                    continue
                stratum.learn()
                if main_batches >= _PILOT_PAYS * stratum.pilot.batches and not self._is_efficient(stratum):
                    again.append(stratum)

            work += sum(2 * stratum.pilot.batches * stratum.cost for stratum in again)
            if not again or work > _MOST_PILOT_WORK * MOST_BATCHES:
                return

            for stratum in again:
                stratum.pilot_again()
            self._lengthen_profiles()
