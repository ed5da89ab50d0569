"""Running a round of jobs through the kernel, at the resolution that `rtol` calls for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...theory.arrays import Array
from ..lines import Lines
from . import outrunning
from .channels import Channels
from .crossing_rule import half_rules
from .height_rule import fine_rule, rough_rule
from .kernel import run_jobs
from .records import Jobs, Seas, Settings, Totals
from .rounds import Estimate, Round
from .sobol import sobol_table
from .spectral_nodes import progress_of

MOST_PHASE = 1400.0  # the work limit on half-length × highest wavenumber, in radians

_USUAL_RTOL = 0.01  # at which the fineness is 1
_LEAST_FINENESS = 0.65  # empirical: coarser rules fail outright, and save little
_MOST_FINENESS = 3.0  # a work limit
_LOOSE_RTOL = 0.02  # beyond this, the first round takes fewer samples. Empirical, cost only
_PART_FOR_CROSSINGS = 1 / 3  # of rtol, that the rule over the crossing's place may use. Empirical

# See `Round.long_ones_coarsely`.
_LONG = 1.7  # typical half-lengths. Empirical: a few per cent of all waves are longer
_COARSE = 0.65  # of the fineness, which makes the bias 1 / 0.65³ = 3.6 times the usual

# A job's random numbers follow from its half-length and its round, never from its place in a block or on an axis.
_STREAMS_PER_E_FOLD = 4096  # of the half-length
_OFF_THE_TIES = 0.27  # so that round-off cannot move a round ratio of lengths from one stream to the next
_STREAMS_PER_LENGTH = 64  # more than there are rounds

_LIKELIEST = 0.3  # the logarithm of the half-length over the typical one, where most of the mass tends to be. Cost only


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
        return outrunning.first_refinements(self.lead)

    @cached_property
    def _velocity(self) -> outrunning.Velocity:
        return outrunning.Velocity.of(self.lines, self.sea)

    @cached_property
    def lead(self) -> Array:
        """As (case, speed): see `outrunning`."""
        return np.zeros(self.speeds.shape) if self.in_space else self._velocity.lead(self.speeds)

    @cached_property
    def _guides(self) -> outrunning.Guides:
        return outrunning.guides(self._velocity, self.lead)

    @cached_property
    def _seas(self) -> Seas:
        lines = self.lines
        progress = progress_of(lines.variance)
        return Seas(lines.variance, lines.flux, progress, lines.top, lines.lambda02, lines.ripple_wavenumber)

    def run(self, asked: Round) -> Estimate:
        if asked.extrema is not None:
            asked = asked._replace(lowest_height=asked.extrema.height, heights=asked.extrema.height[:, None])
        heights = np.empty((asked.case.size, 0)) if asked.heights is None else asked.heights
        channels = Channels(heights.shape[1], asked.with_tails)
        first_refinements = self.first_refinements[asked.case] if asked.refinements is None else asked.refinements

        jobs = self._jobs(asked, np.sort(heights, axis=1), first_refinements.copy())
        totals = self._empty_totals(asked, channels)
        self._run_by_crowding(jobs, self._settings(asked), totals)

        rate = self.rate[asked.case, :, None]
        value = totals.value / rate
        variance = totals.variance / rate**2
        if not np.array_equal(heights, jobs.heights):
            _restore_order(value, heights, channels)
            _restore_order(variance, heights, channels)

        # A refinement about makes up for being coarse, so a round in full can begin with one less.
        is_coarse = (jobs.fineness < self.fineness)[:, None]
        refinements = np.where(is_coarse, np.maximum(jobs.refinements - 1, first_refinements), jobs.refinements)
        return Estimate(value, variance, totals.standard_height, refinements)

    def _jobs(self, asked: Round, ascending_heights: Array, refinements: Array) -> Jobs:
        case = asked.case
        relative_length = asked.half_length / self.typical_length[case]
        length_number = np.round(np.log(relative_length) * _STREAMS_PER_E_FOLD + _OFF_THE_TIES).astype(np.int64)
        fineness = np.full(case.size, self.fineness)
        if asked.long_ones_coarsely:
            fineness[relative_length > _LONG] = max(_COARSE * self.fineness, _LEAST_FINENESS)

        zeros = np.zeros(case.size)
        jobs = Jobs(
            sea=self.sea[case],
            case=case,
            stream=length_number * _STREAMS_PER_LENGTH + asked.number,
            half_length=asked.half_length,
            fineness=fineness,
            lowest_height=zeros if asked.lowest_height is None else asked.lowest_height,
            crest_distance=zeros if asked.extrema is None else asked.extrema.crest_distance,
            mid_level=zeros if asked.extrema is None else asked.extrema.mid_level,
            weight=zeros if asked.terms is None else asked.terms.weight,
            heights=ascending_heights,
            speeds=self.speeds[case],
            is_guided=self._guides.is_guided[case],
            guide_speeds=self._guides.speeds[case],
            refinements=refinements,
            finished=np.zeros(asked.batches.shape, bool),
            batches=asked.batches,
            negligible=asked.negligible[:, None] * self.rate[case],
        )
        return Jobs(*map(np.ascontiguousarray, jobs))  # or the kernel would be compiled again for each layout

    def _empty_totals(self, asked: Round, channels: Channels) -> Totals:
        shape = (*asked.batches.shape, channels.size)
        largest_term = np.zeros(self.rate.shape) if asked.terms is None else asked.terms.largest * self.rate
        return Totals(
            value=np.zeros(shape),
            variance=np.zeros(shape),
            standard_height=np.empty(asked.case.size),
            largest_term=np.ascontiguousarray(largest_term),
        )

    def _settings(self, asked: Round) -> Settings:
        return Settings(
            in_space=self.in_space,
            extrema_given=asked.extrema is not None,
            in_integral=asked.terms is not None,
            seed=np.uint64(self.seed),
            crowding=1.0,
            tolerance=self.rtol * _PART_FOR_CROSSINGS,
            rules=half_rules(),
            height_rule=rough_rule() if asked.only_densities else fine_rule(),
            sobol=sobol_table(),
        )

    def _run_by_crowding(self, jobs: Jobs, settings: Settings, totals: Totals) -> None:
        """Speeds that need different points along the profile cannot share a factorisation, so each kind has a call."""
        # The largest terms go first, so that the others can be judged beside them.
        log_length = np.log(jobs.half_length / self.typical_length[jobs.case])
        order = np.argsort(np.abs(log_length - _LIKELIEST), kind="stable")

        crowding = outrunning.crowding(self.lead[jobs.case])
        for own in np.unique(crowding):
            batches = np.ascontiguousarray(np.where(crowding == own, jobs.batches, 0))
            own_order = order[batches[order].any(axis=1)]
            run_jobs(self._seas, jobs._replace(batches=batches), own_order, settings._replace(crowding=own), totals)


def _restore_order(result: Array, heights: Array, channels: Channels) -> None:
    """Moves the densities and tails of `result`, as (job, speed, channel), from ascending heights to the given ones."""
    ranks = np.argsort(np.argsort(heights, axis=1), axis=1)[:, None]
    for part in (channels.densities, channels.tails) if channels.with_tails else (channels.densities,):
        result[..., part] = np.take_along_axis(result[..., part], ranks, axis=2)
