"""Running batches of jobs through the kernel, at the resolution that `rtol` calls for."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import collector_paused_while_compiling
from ..lines import BINS, CENTRES, IN_SPACE, Lines
from .crossings import half_rules
from .kernel import run_jobs
from .points import sobol_table
from .records import FIRST_POINT, Jobs, Seas, Settings, Totals

_FIRST_CLASS, _CLASS_RATIO = 0.7, 3.0  # of speeds, in spreads of the waves' velocity by which the ship is faster
_OUTRUNNING_STEPS = (4, 10, 40, 120, 350, 1200)  # in the same spreads; the resolution rises at each
_CROWDING = np.array([1.0, 2.0, 3.0, 5.0, 9.0, 16.0, 30.0])
MOST_PHASE = 1400.0  # the work limit on half-length × highest wavenumber
MOST_BATCHES = 2048  # and on samples: 131,072 for each half-length, crossing and speed
_STEPS = np.sort([n * 2**power for n in (2, 3) for power in range(11)])[:-1]


class Estimate(NamedTuple):
    """Densities per metre of half-length, as (job, speed, channel), and each job's lowest height in deviations."""

    value: Array
    variance: Array
    rarity: Array
    levels: Array  # of the rule over the crossing, for the next round to start from


@dataclass(frozen=True, eq=False)
class Integrator:
    """Cases to integrate: each has a sea (a row of `lines`) and speeds."""

    lines: Lines
    sea: Array
    speeds: Array
    rtol: float
    seed: int

    @cached_property
    def fineness(self) -> float:
        """The errors of resolution fall with about the third power of this."""
        return float(np.clip((0.01 / self.rtol) ** (1 / 3), 0.65, 3))

    @cached_property
    def first_batches(self) -> int:
        return 2 if self.rtol > 0.02 else 4

    @cached_property
    def rate(self) -> Array:
        return self.lines.rate(self.sea, self.speeds)

    @cached_property
    def typical_length(self) -> Array:
        return np.pi / self.lines.mean_wavenumber[self.sea]

    @cached_property
    def longest(self) -> Array:
        return MOST_PHASE / self.lines.highest_wavenumber[self.sea]

    @cached_property
    def _outrunning(self) -> Array:
        return self.lines.outrunning(self.sea, self.speeds)

    @cached_property
    def first_levels(self) -> Array:
        return np.searchsorted(_OUTRUNNING_STEPS[:3], self._outrunning)

    @cached_property
    def _crowding(self) -> Array:
        """The waves that overtake a much faster ship are nearly flat somewhere, which takes closer points to judge."""
        return _CROWDING[np.searchsorted(_OUTRUNNING_STEPS, self._outrunning)]

    @cached_property
    def _guides(self) -> Array:
        """For a ship that outruns the waves, a speed that stands for its class. The classes depend on the sea alone."""
        centre, spread = self.lines.velocity(self.sea)
        first = np.maximum(-centre / spread, _FIRST_CLASS)
        outrunning = self._outrunning
        classes = np.floor(np.log(np.maximum(outrunning / first, 1)) / np.log(_CLASS_RATIO))
        return np.where(outrunning < _FIRST_CLASS, IN_SPACE, centre + spread * first * _CLASS_RATIO ** (classes + 0.45))

    @cached_property
    def _seas(self) -> Seas:
        """The progress at a bin edge sums the shares of variance, slope variance and occupied bins below it."""
        variance = self.lines.variance
        parts = variance, variance * CENTRES**2, variance > 0
        progress = np.zeros((variance.shape[0], BINS + 1))
        np.cumsum(sum(part / part.sum(axis=1, keepdims=True) for part in parts), axis=1, out=progress[:, 1:])
        lines = self.lines
        return Seas(variance, lines.flux, progress, lines.top, lines.lambda02, lines.ripple_wavenumber)

    def run(
        self,
        case: Array,
        length: Array,
        batches: Array,
        *,
        negligible: Array | float,
        round_number: int,
        lowest_height: Array | float = 0.0,
        heights: Array | None = None,
        tails: bool = False,
        crest_distance: Array | float = 0.0,
        mid_level: Array | float = 0.0,
        share: Array | float = 0.0,
        largest: Array | None = None,
        levels: Array | None = None,
    ) -> Estimate:
        """One job for each entry of `case`. A speed with no `batches`, or bounded by `negligible`, is not sampled.

        For an integral over half-lengths, `share` is each job's weight and `largest` (case, speed) its largest term.
        """
        rate = self.rate[case]
        heights = np.empty((case.size, 0)) if heights is None else heights
        levels = self.first_levels[case] if levels is None else levels.copy()
        relative_length = np.log(length / self.typical_length[case])
        # A job's random numbers follow from what it is, never from where it stands in a block or an axis.
        streams = np.round(relative_length * 4096 + 0.27).astype(np.int64) * 64 + round_number
        scalars = (np.full(case.size, value) for value in (length, lowest_height, crest_distance, mid_level, share))
        by_speed = self.speeds[case], self._guides[case], levels, batches, np.reshape(negligible, (-1, 1)) * rate
        jobs = Jobs(*map(np.ascontiguousarray, (self.sea[case], case, streams, *scalars, heights, *by_speed)))
        likeliest_first = np.argsort(np.abs(relative_length - 0.3), kind="stable")
        settings = Settings(np.uint64(self.seed), self.fineness, 1.0, self.rtol / 3, half_rules(), sobol_table())
        largest = np.zeros(self.rate.shape) if largest is None else np.ascontiguousarray(largest * self.rate)
        sums, rarity = np.zeros((*rate.shape, 2, FIRST_POINT + heights.shape[1] * (1 + tails))), np.empty(case.size)
        crowding = self._crowding[case]
        with collector_paused_while_compiling(run_jobs):
            for own in np.unique(crowding):
                part = jobs._replace(batches=np.ascontiguousarray(jobs.batches * (crowding == own)))
                order = likeliest_first[part.batches[likeliest_first].any(axis=1)]
                run_jobs(self._seas, part, order, settings._replace(crowding=own), Totals(sums, rarity, largest))
        value, variance = sums[:, :, 0] / rate[..., None], sums[:, :, 1] / rate[..., None] ** 2
        return Estimate(value, variance, rarity, np.where(jobs.levels < 0, -1 - jobs.levels, jobs.levels))


def more_batches(batches: Array, factor: Array, most: Array | int = MOST_BATCHES) -> Array:
    """At least `factor` times the batches, in the steps at which Sobol points are well balanced."""
    wanted = np.minimum(batches * np.minimum(np.fmax(factor, 1), 32), most)
    return np.where(wanted > batches, _STEPS[np.searchsorted(_STEPS[:-1], wanted)], batches)
