"""Running a round of jobs through the kernel, at the resolution that `rtol` calls for."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..lines import Lines
from . import outrunning
from .channels import Channels
from .crossing_rule import half_rules
from .kernel import run_jobs
from .records import Jobs, Seas, Settings, Totals
from .sobol import sobol_table
from .spectral_nodes import progress_of

# Work limits.
MOST_PHASE = 1400.0  # radians: half-length × highest wavenumber
MOST_BATCHES = 2048  # which is 131,072 samples for each half-length, crossing and speed
_MOST_GROWTH = 32  # of the batches in one round, since the error that asks for it is itself uncertain

# The numbers of batches that are used: 2, 3, 4, 6, 8, 12 and so on. Sobol points are well balanced at these.
_BALANCED_BATCHES = np.sort([n * 2**power for n in (2, 3) for power in range(11)])[:-1]

_USUAL_RTOL = 0.01  # at which the fineness is 1
_LEAST_FINENESS = 0.65  # empirical: coarser rules fail outright, and save little
_MOST_FINENESS = 3.0  # a work limit
_LOOSE_RTOL = 0.02  # beyond this, the first round takes fewer samples. Empirical, cost only
_PART_FOR_CROSSINGS = 1 / 3  # of rtol, that the rule over the crossing's place may use. Empirical

# A job's random numbers follow from its half-length and its round, never from its place in a block or on an axis.
_STREAMS_PER_E_FOLD = 4096  # of the half-length
_OFF_THE_TIES = 0.27  # so that round-off cannot move a round ratio of lengths from one stream to the next
_STREAMS_PER_LENGTH = 64  # more than there are rounds

_LIKELIEST = 0.3  # the logarithm of the half-length over the typical one, where most of the mass tends to be. Cost only


class Estimate(NamedTuple):
    """The result of a round. Values are densities per metre of half-length."""

    value: Array  # (job, speed, channel)
    variance: Array  # (job, speed, channel)
    standard_height: Array  # (job,): its lowest height, in standard deviations of H
    refinements: Array  # (job, speed): of the rule over the crossing, for the next round to start from


class Extrema(NamedTuple):
    """For the density of (r, s, u, w): all that is fixed besides the half-length. Each is (job,), in m."""

    crest_distance: Array
    height: Array
    mid_level: Array


class Terms(NamedTuple):
    """For jobs that are the terms of an integral over the half-length."""

    weight: Array  # (job,), in m
    largest: Array  # (case, speed): the largest weight × mass that is known so far


@dataclass(frozen=True, eq=False)
class Integrator:
    """Some cases, and how exactly they are wanted."""

    lines: Lines
    sea: Array  # (case,): its row of `lines`
    speeds: Array  # (case, speed), in m/s
    in_space: bool  # if so, there is one speed, and its value is not used
    rtol: float
    seed: int

    @cached_property
    def fineness(self) -> float:
        """The errors of resolution fall with about the third power of this."""
        return float(np.clip((_USUAL_RTOL / self.rtol) ** (1 / 3), _LEAST_FINENESS, _MOST_FINENESS))

    @cached_property
    def first_batches(self) -> int:
        return 2 if self.rtol > _LOOSE_RTOL else 4

    @cached_property
    def typical_length(self) -> Array:
        """As (case,): the mean distance between crossings of the mean level, by Rice's formula."""
        return np.pi / self.lines.mean_wavenumber[self.sea]

    @cached_property
    def longest(self) -> Array:
        """As (case,): the half-length at the work limit."""
        return MOST_PHASE / self.lines.highest_wavenumber[self.sea]

    @cached_property
    def rate(self) -> Array:
        """As (case, speed): of all the waves, per metre in space and per second for a ship.

        It is that of these very lines, so that densities integrate to 1 however the spectrum's cells were spread.
        """
        per_metre = self.lines.mean_wavenumber[self.sea, None] / (2 * np.pi)
        return per_metre if self.in_space else per_metre * self._velocity.mean_passing(self.speeds)

    @cached_property
    def first_refinements(self) -> Array:
        """As (case, speed)."""
        return outrunning.first_refinements(self._lead)

    @cached_property
    def _velocity(self) -> outrunning.Velocity:
        return outrunning.Velocity.of(self.lines, self.sea)

    @cached_property
    def _lead(self) -> Array:
        return np.zeros(self.speeds.shape) if self.in_space else self._velocity.lead(self.speeds)

    @cached_property
    def _guides(self) -> outrunning.Guides:
        return outrunning.guides(self._velocity, self._lead)

    @cached_property
    def _seas(self) -> Seas:
        lines = self.lines
        progress = progress_of(lines.variance)
        return Seas(lines.variance, lines.flux, progress, lines.top, lines.lambda02, lines.ripple_wavenumber)

    def run(
        self,
        case: Array,
        half_length: Array,
        batches: Array,
        *,
        negligible: Array,
        round_number: int,
        refinements: Array | None = None,
        lowest_height: Array | None = None,
        heights: Array | None = None,
        with_tails: bool = False,
        extrema: Extrema | None = None,
        terms: Terms | None = None,
    ) -> Estimate:
        """One round of jobs.

        Parameters
        ----------
        case, half_length
            As (job,).
        batches
            As (job, speed). A speed with none is not computed.
        negligible
            As (job,): a mass, or with `extrema` a density, that is not worth sampling for.
        round_number
            Each round has its own random numbers.
        refinements
            As (job, speed), from an earlier round of the same jobs.
        lowest_height
            As (job,): where the mass begins. By default 0.
        heights, with_tails
            As (job, height): where densities are wanted; and whether the tails above them are too.
        extrema
            For the density of the extrema, in place of `lowest_height` and `heights`.
        terms
            If only the jobs' weighted sum matters.
        """
        zeros = np.zeros(case.size)
        if extrema is not None:
            lowest_height, heights = extrema.height, extrema.height[:, None]
        rate = self.rate[case]
        log_length = np.log(half_length / self.typical_length[case])
        length_number = np.round(log_length * _STREAMS_PER_E_FOLD + _OFF_THE_TIES).astype(np.int64)

        jobs = Jobs(
            sea=self.sea[case],
            case=case,
            stream=length_number * _STREAMS_PER_LENGTH + round_number,
            half_length=half_length,
            lowest_height=zeros if lowest_height is None else lowest_height,
            crest_distance=zeros if extrema is None else extrema.crest_distance,
            mid_level=zeros if extrema is None else extrema.mid_level,
            weight=zeros if terms is None else terms.weight,
            heights=np.empty((case.size, 0)) if heights is None else heights,
            speeds=self.speeds[case],
            is_guided=self._guides.is_guided[case],
            guide_speeds=self._guides.speeds[case],
            refinements=self.first_refinements[case] if refinements is None else refinements.copy(),
            finished=np.zeros(batches.shape, bool),
            batches=batches,
            negligible=negligible[:, None] * rate,
        )
        jobs = Jobs(*map(np.ascontiguousarray, jobs))  # or the kernel would be compiled again for each layout

        shape = (*batches.shape, Channels(jobs.heights.shape[1], with_tails).size)
        totals = Totals(
            value=np.zeros(shape),
            variance=np.zeros(shape),
            standard_height=np.empty(case.size),
            largest_term=np.zeros(self.rate.shape)
            if terms is None
            else np.ascontiguousarray(terms.largest * self.rate),
        )
        settings = Settings(
            in_space=self.in_space,
            extrema_given=extrema is not None,
            in_integral=terms is not None,
            seed=np.uint64(self.seed),
            fineness=self.fineness,
            crowding=1.0,
            tolerance=self.rtol * _PART_FOR_CROSSINGS,
            rules=half_rules(),
            sobol=sobol_table(),
        )
        # The largest terms go first, so that the others can be judged beside them.
        self._run_by_crowding(jobs, np.argsort(np.abs(log_length - _LIKELIEST), kind="stable"), settings, totals)

        value = totals.value / rate[..., None]
        variance = totals.variance / rate[..., None] ** 2
        return Estimate(value, variance, totals.standard_height, jobs.refinements)

    def _run_by_crowding(self, jobs: Jobs, order: Array, settings: Settings, totals: Totals) -> None:
        """Speeds that need different points along the profile cannot share a factorisation, so each kind has a call."""
        crowding = outrunning.crowding(self._lead[jobs.case])
        for own in np.unique(crowding):
            batches = np.ascontiguousarray(np.where(crowding == own, jobs.batches, 0))
            own_order = order[batches[order].any(axis=1)]
            run_jobs(self._seas, jobs._replace(batches=batches), own_order, settings._replace(crowding=own), totals)


def more_batches(batches: Array, factor: Array, most: Array | int = MOST_BATCHES) -> Array:
    """At least `factor` times the `batches`, within the limits on growth. They never fall, and NaN is a factor of 1."""
    wanted = np.minimum(batches * np.minimum(np.fmax(factor, 1), _MOST_GROWTH), most)
    balanced = _BALANCED_BATCHES[np.searchsorted(_BALANCED_BATCHES[:-1], wanted)]
    return np.where(wanted > batches, balanced, batches)
