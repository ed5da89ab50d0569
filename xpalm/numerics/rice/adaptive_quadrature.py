"""Integrating over the half-length: adaptive Gauss panels, with samples allotted where the variance is.

Each round looks at the panels so far, and does what is needed of these:

- It halves the panels whose quadrature is too rough.
- It adds a panel at the long end, while waves that count may lie beyond.
- Once the panels have settled, it samples again the nodes that hold too much of the variance.
- It gives a finer rule over the crossing to nodes whose neighbours needed a much finer one.

Every decision is taken for each case and speed alone, so no result depends on what else is computed with it. Below,
`allowed` is the standard error that is aimed for.
"""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .channels import HEIGHT_MOMENT, MASS, Channels
from .integrator import Integrator
from .panel_edges import Edges, Region, Spans, halves
from .panels import NODES, Panels, jump_error, rule_on, shape_error
from .rounds import Round, Terms, more_batches

SMALLEST_PROBABILITY = 1e-9  # relative accuracy is sought down to here
_NEGLIGIBLE = 1e-5 * SMALLEST_PROBABILITY  # times rtol: a term that is not sampled, however many there are of it
_MOST_ROUNDS = 24  # a work limit
_CONVERGED_VARIANCE = 4.0  # over allowed². Callers ask for half of rtol or less, so the error is then within rtol

# How far the first round's panels go, in typical half-lengths. Each further panel costs a round. Empirical, cost only.
_FIRST_REACH = 1.7
_FIRST_REACH_OF_ALL_WAVES = 2.3  # they mostly need panels up to between 2.3 and 2.8, and a coarse one costs little

_FREEDOM = 6  # degrees, in a node's variance: three for each of the two crossings that carry most of it
_SOBOL_GAIN = 0.85  # the samples needed grow as this power of the variance to be saved, not as the first. Empirical

# Empirical parts of the allowed error.
_ROUGH = 0.4  # a panel with a larger error is halved,
_VERY_ROUGH = 3.0  # or with a larger one than this, if the total is already known to be right
_KNOWN_TOTAL = 1.5  # which it is if within so much of 1
_LEFT_BEYOND = 0.2  # no panel is added for less than this
_SETS_REFINEMENT = 0.1  # a node with a larger term sets the refinement for the others,
_FOLLOWS_REFINEMENT = 0.01  # and one with a larger term than this follows it
_STOPPED_BY_RULE = 0.1  # with a smaller error than this, sampling would have stopped whatever the luck

# The ripples that a sharp cutoff puts into the density. All are empirical.
_SHARP_CUTOFF = 2.8  # radians of the ripple wavenumber in the shortest wavelength, from where they have full size
_RIPPLE_SIZE = 0.2  # of the density
_RIPPLES_FADE = 4.0  # shortest wavelengths, beyond which they fall with the square of the half-length
_RIPPLES_RESOLVED = 1.8  # how many of them one panel can hold

# The waves that overtake a far faster ship are mostly kinks, much shorter than the shortest wavelength. Their density
# has humps that one panel from zero can straddle and still look smooth. All are empirical.
_FAR_FASTER = 10.0  # the ship's lead, as in `outrunning`
_KINKS_RESOLVED = 0.1  # shortest wavelengths: how far a panel from zero can then be trusted to reach
_KINKS_ERROR = 0.05  # relative, of one that reaches further

# Whether a height that is rare at the last node could be common further on. All are empirical.
_RARE_HEIGHT = 3.0  # standard deviations of H
_HOPELESS_HEIGHT = 10.0  # likewise, even at H's largest deviation
_HIGHEST_HEIGHT = 30.0  # likewise; keeps the ratio of the normal densities finite
_LONG_WAVES = 0.2  # the part of the variance that is longer than the half-length up to which H's deviation may grow


class Integrals(NamedTuple):
    """Over a region."""

    # As (case, speed, channel).
    value: Array
    variance: Array  # from the sampling
    quadrature_error: Array  # of all channels if there are tails, and else of those that were controlled

    # As (case, speed).
    length_moment: Array  # ∫ half-length × mass
    reach: Array  # the half-length at which the last panel ends, or 0 if there was none
    converged: Array


class _Integration:
    """The panels of one call of `integrate`, and the steps that improve them."""

    def __init__(
        self,
        integrator: Integrator,
        region: Region,
        wanted: Array,
        steepness: Array,
        with_tails: bool,
        all_waves: bool,
    ) -> None:
        self._integrator = integrator
        self._region = region
        self._steepness = steepness
        self._channels = Channels(steepness.shape[1], with_tails)
        self._long_ones_matter_little = all_waves and not with_tails
        self._cases = wanted.shape[0]
        self.edges = Edges(integrator, region)
        self.round_number = 0
        self._largest_terms = np.zeros(wanted.shape)

        spans = self.edges.first_spans(_FIRST_REACH_OF_ALL_WAVES if all_waves else _FIRST_REACH)
        is_wanted = wanted[spans.case].any(axis=1)
        spans = Spans(*(field[is_wanted] for field in spans))
        self.panels = self._sampled_panels(spans, wanted[spans.case])

    def by_case(self, values: Array) -> Array:
        """Sums a first axis of panels into one of cases."""
        result = np.zeros((self._cases, *values.shape[1:]))
        np.add.at(result, self.panels.case, values)
        return result

    def _largest_by_case(self, values: Array) -> Array:
        result = np.zeros((self._cases, *values.shape[1:]), values.dtype)
        np.maximum.at(result, self.panels.case, values)
        return result

    def begin_round(self) -> None:
        self.round_number += 1
        self._largest_terms = self._largest_by_case(self.panels.value[..., MASS].max(axis=1))

    def reach(self) -> Array:
        return self._largest_by_case(np.where(self.panels.used, self.panels.high[:, None], 0))

    def _sampled_panels(self, spans: Spans, used: Array) -> Panels:
        """New panels, with their first samples for the (panel, speed) that are `used`."""
        batches = np.repeat(np.where(used, self._integrator.first_batches, 0)[:, None], NODES, axis=1)
        panels = Panels(
            *spans,
            *rule_on(spans.low, spans.high),
            batches=batches,
            refinements=np.repeat(self._integrator.first_refinements[spans.case, None], NODES, axis=1),
            value=np.zeros((*batches.shape, self._channels.size)),
            variance=np.zeros((*batches.shape, self._channels.size)),
            standard_height=np.zeros((spans.case.size, NODES)),
        )
        self.sample(panels, batches > 0, is_first=True)
        return panels

    def sample(self, panels: Panels, chosen: Array, is_first: bool = False) -> None:
        """Replaces the chosen (panel, node, speed). Averaging in the estimate behind the choice would bias it."""
        panel, node = np.nonzero(chosen.any(axis=2))  # one job for each
        if not panel.size:
            return
        case = panels.case[panel]
        chosen = chosen[panel, node]
        half_length = panels.half_length[panel, node]
        weight = panels.weight[panel, node]

        with_tails = self._channels.with_tails
        asked = Round(
            number=self.round_number,
            case=case,
            half_length=half_length,
            batches=np.where(chosen, panels.batches[panel, node], 0),
            negligible=_NEGLIGIBLE * self._integrator.rtol / weight,
            refinements=panels.refinements[panel, node],
            long_ones_coarsely=is_first and self._long_ones_matter_little,
            lowest_height=self._region.lowest_height(case, half_length),
            heights=self._steepness[case] * half_length[:, None],
            with_tails=with_tails,
            # A job that is too small for the whole may still count in a tail.
            terms=None if with_tails else Terms(weight, self._largest_terms),
        )
        estimate = self._integrator.run(asked)

        scale = np.repeat(weight[:, None, None], self._channels.size, axis=2)
        scale[..., self._channels.densities] *= half_length[:, None, None]  # from per metre of H to per unit steepness
        replaced = chosen[..., None]
        panels.value[panel, node] = np.where(replaced, estimate.value * scale, panels.value[panel, node])
        panels.variance[panel, node] = np.where(replaced, estimate.variance * scale**2, panels.variance[panel, node])
        panels.standard_height[panel, node] = estimate.standard_height
        panels.refinements[panel, node] = estimate.refinements

    def stated_variance(self, variance: Array, allowed: Array | float) -> Array:
        """The nodes' variances summed by case, plus one standard error of that sum where the stopping rule had a say.

        Sampling stops when the sum looks small enough, so it tends to stop on a sum that is too small by chance. A
        variance with n degrees of freedom has the relative variance 2 / n.
        """
        whole = self.by_case(variance.sum(axis=1))
        doubt = np.sqrt(2 / _FREEDOM * self.by_case(np.square(variance).sum(axis=1)))
        return whole + doubt * np.minimum(np.sqrt(whole) / (_STOPPED_BY_RULE * allowed), 1)

    def quadrature_error(self, channels: list[int] | slice) -> Array:
        """As (panel, speed, channel).

        Five nodes cannot see more than two of the cutoff's ripples, so a panel that spans more is suspect however
        smooth it looks. So is a wide first panel for a far faster ship.
        """
        panels = self.panels
        value = panels.value[..., channels]
        period = self.edges.shortest_wavelength[panels.case]
        ripple_wavenumber = self._integrator.lines.ripple_wavenumber[self._integrator.sea[panels.case]]

        sharpness = np.minimum(ripple_wavenumber * period / _SHARP_CUTOFF, 1) ** 4
        size = _RIPPLE_SIZE * sharpness * np.minimum(_RIPPLES_FADE * period / panels.high, 1) ** 2
        aliased = size * np.clip((panels.high - panels.low) / period - _RIPPLES_RESOLVED, 0, 1) ** 2

        spans_kinks = (panels.low == 0) & (panels.high > _KINKS_RESOLVED * period)
        has_kinks = self._integrator.lead[panels.case] > _FAR_FASTER
        unseen = np.maximum(aliased[:, None], np.where(spans_kinks[:, None] & has_kinks, _KINKS_ERROR, 0))
        return np.maximum(shape_error(value, panels.variance[..., channels]), unseen[..., None] * value.sum(axis=1))

    def rough(self, quadrature_error: Array, allowed: Array, total_is_right: Array) -> Array:
        """The (panel, speed) to halve. The estimates of error are wary, so where the total is right, only the worst.

        `allowed` is (case, speed, channel), for the channels of `quadrature_error`, and `total_is_right` (case, speed).
        """
        case = self.panels.case
        is_right = total_is_right[case]
        limit = np.where(is_right, _VERY_ROUGH, _ROUGH)[..., None] * allowed[case]
        rough = np.asarray((quadrature_error > limit).any(axis=-1))
        if not is_right.all():
            rough |= ~is_right & (jump_error(self.panels) > _ROUGH * allowed[case, :, MASS])
        return rough

    def _gain_further_on(self) -> Array:
        """As (panel,): how many times more common the lowest height could be beyond its end than at its last node.

        Longer waves can be higher. H's standard deviation grows with the half-length, to at most 2 √λ00.
        """
        panels = self.panels
        if not (panels.standard_height[:, -1] > _RARE_HEIGHT).any():
            return np.ones(panels.case.size)

        integrator = self._integrator
        sea = integrator.sea[panels.case]
        here = np.minimum(panels.standard_height[:, -1], _HIGHEST_HEIGHT)
        at_best = self._region.lowest_height(panels.case, panels.high) / (2 * np.sqrt(integrator.lines.lambda00[sea]))

        long_wavelength = 2 * np.pi / integrator.lines.wavenumber_quantile(_LONG_WAVES)[sea]
        grows_until = np.maximum(long_wavelength, 2 * integrator.typical_length[panels.case])
        could_gain = (here > _RARE_HEIGHT) & (at_best < _HOPELESS_HEIGHT) & (panels.high < grows_until)
        return np.where(could_gain, np.exp(np.maximum(here**2 - at_best**2, 0) / 2), 1)

    def unfinished(self, allowed: Array) -> Array:
        """The (panel, speed) that are last in their case, while waves that count may still lie beyond them.

        The mass beyond is taken as that of the last node's density over as much again of the half-length.
        """
        panels = self.panels
        is_last = panels.used & (panels.high[:, None] == self.reach()[panels.case])
        has_room = panels.high < self._region.longest[panels.case]

        beyond = panels.value[:, -1, :, MASS] * (panels.high / panels.weight[:, -1])[:, None]
        beyond = (beyond + _NEGLIGIBLE * self._integrator.rtol) * self._gain_further_on()[:, None]
        return is_last & has_room[:, None] & (beyond > _LEFT_BEYOND * allowed[panels.case])

    def allot_samples(self, relative_variance: Array, noisy: Array) -> Array:
        """Raises the batches of the `noisy` (case, speed), and returns the (panel, node, speed) that got more.

        This is Neyman's allocation. If a node's `relative_variance`, which is over allowed², is d² / batches, the
        fewest batches that bring the sum to 1 are d × Σ d. They are raised for the uncertainty of the d.
        """
        panels = self.panels
        if not noisy.any():
            return np.zeros(panels.batches.shape, bool)

        deviation = np.sqrt(relative_variance * panels.batches)
        of_case = self.by_case(deviation.sum(axis=1))[panels.case, None]
        ideal = (1 + np.sqrt(1 / _FREEDOM)) * deviation * of_case
        factor = (ideal / np.maximum(panels.batches, 1)) ** _SOBOL_GAIN

        batches = more_batches(panels.batches, np.where(noisy[panels.case, None], factor, 1))
        raised = batches > panels.batches
        panels.batches = batches
        return raised

    def level_refinements(self, allowed: Array) -> Array:
        """Gives the nodes that matter the finest rule over the crossing that any of them needed, if theirs is at least
        two refinements coarser. Returns the (panel, node, speed) that changed.

        A coarse rule can miss a spike altogether, and then looks smooth. Its neighbours that found the spike show it.
        """
        panels = self.panels
        mass = panels.value[..., MASS]
        allowed = allowed[panels.case, None]
        leading = np.where(mass > _SETS_REFINEMENT * allowed, panels.refinements, 0)
        finest = self._largest_by_case(leading.max(axis=1))[panels.case, None]

        raised = (panels.refinements < finest - 1) & (mass > _FOLLOWS_REFINEMENT * allowed)
        panels.refinements = np.where(raised, finest, panels.refinements)
        return raised

    def reshape(self, rough: Array, short: Array) -> None:
        """Halves the `rough` (panel, speed), and adds one more panel after the `short` ones."""
        panels = self.panels
        halved = rough.any(axis=1)
        extended = short.any(axis=1)
        lower, upper = halves(Spans(panels.case[halved], panels.low[halved], panels.high[halved]))
        further = self.edges.next_spans(panels.case[extended], panels.high[extended])

        # A halved panel stays, for the speeds that are content with it.
        given_up = np.broadcast_to(rough[:, None], panels.batches.shape)
        for field in (panels.batches, panels.value, panels.variance):
            field[given_up] = 0

        spans = Spans(*(np.concatenate(field) for field in zip(lower, upper, further, strict=True)))
        used = np.concatenate([rough[halved], rough[halved], short[extended]])
        self.panels = panels + self._sampled_panels(spans, used)


def integrate(
    integrator: Integrator,
    region: Region,
    tolerance: float,
    *,
    wanted: Array,
    steepness: Array | None = None,
    with_tails: bool = False,
    all_waves: bool = False,
) -> Integrals:
    """The integrals of the `channels` over a region. The mass is then the region's probability.

    Parameters
    ----------
    tolerance
        The relative standard error of the probability that is aimed for.
    wanted
        As (case, speed).
    steepness
        As (case, point). The densities are those of the steepness at these points.
    with_tails
        Whether the probabilities of steeper waves are wanted too.
    all_waves
        Whether the region holds every wave. Its probability is then known to be 1, and the mean height is held to the
        tolerance as well.
    """
    steepness = np.empty((wanted.shape[0], 0)) if steepness is None else steepness
    work = _Integration(integrator, region, wanted, steepness, with_tails, all_waves)
    controlled = [MASS, HEIGHT_MOMENT] if all_waves else [MASS]

    while True:
        work.begin_round()
        panels = work.panels
        value = work.by_case(panels.value.sum(axis=1))
        allowed = tolerance * np.maximum(value, SMALLEST_PROBABILITY)

        # What is still wrong?
        node_variance = (panels.variance[..., controlled] / allowed[panels.case, None][..., controlled] ** 2).max(-1)
        relative_variance = work.stated_variance(node_variance, 1.0)
        quadrature_error = work.quadrature_error(controlled)
        total_is_right = np.zeros(wanted.shape, bool)
        if all_waves and not with_tails:
            total_is_right = np.abs(value[..., MASS] - 1) < _KNOWN_TOTAL * tolerance
        rough = work.rough(quadrature_error, allowed[..., controlled], total_is_right)
        unfinished = work.unfinished(allowed[..., MASS])
        if work.round_number > _MOST_ROUNDS:
            break

        # What can be done about it?
        short = unfinished & (panels.high < work.edges.end[panels.case])[:, None]
        reshaping = work.by_case(short | rough) > 0
        again = work.allot_samples(node_variance, (relative_variance > 1) & ~reshaping)
        again |= work.level_refinements(allowed[..., MASS])
        if not (again.any() or reshaping.any()):
            break
        work.sample(panels, again)
        if reshaping.any():
            work.reshape(rough, short)

    is_covered = (region.shortest < integrator.longest)[:, None] & (work.by_case(unfinished | rough) == 0)
    return Integrals(
        value=value,
        variance=work.stated_variance(panels.variance, allowed),
        quadrature_error=work.by_case(work.quadrature_error(slice(None)) if with_tails else quadrature_error),
        length_moment=work.by_case((panels.value[..., MASS] * panels.half_length[..., None]).sum(axis=1)),
        reach=work.reach(),
        converged=is_covered & (relative_variance <= _CONVERGED_VARIANCE),
    )
