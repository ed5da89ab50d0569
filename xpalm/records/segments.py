"""One segment of one gauge, made ready for its spectrum and its waves."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..theory.arrays import Array
from .bands import within_band
from .cutting import Cut, Cutting
from .quality.bridging import Bridger
from .quality.flaws import Findings, Flaw, find_flaws, gaps_only, too_far_out
from .quality.overruling import Overruling, Times

_LEAST_GOOD = 0.5  # of a segment's samples


@dataclass(frozen=True)
class Treatment:
    """What all the segments of a record share. `step` is in seconds, and `band` in Hz."""

    step: float
    band: tuple[float, float]
    to_metres: float
    overruling: Overruling
    is_buoy: bool

    @classmethod
    def of(cls, cutting: Cutting, checks: bool, keep: Times, drop: Times) -> "Treatment":
        overruling = Overruling.of(checks, keep, drop, cutting.record.time, cutting.step)
        return cls(
            cutting.step, cutting.band, cutting.to_metres, overruling, cutting.record.attrs.get("instrument") == "buoy"
        )


@lru_cache(maxsize=2)
def _counting_up(size: int) -> Array:
    return np.arange(size, dtype=float)


class Segment:
    """Its arrays run over all the samples that are read for it, and `own` picks those that belong to it.

    `level` is the surface in metres without its flaws, its own mean level and its own trend. Short dropouts in it are
    `bridged`. Longer ones are `holes`: they lie at the mean level, and do not count as time.
    """

    def __init__(self, values: Array, cut: Cut, treatment: Treatment, flagged: Array | None = None) -> None:
        """`flagged` has what was recorded, in metres, where the instrument's flags leave NaN."""
        self.cut, self.step, self.band, self.flagged = cut, treatment.step, treatment.band, flagged
        self._basis = slice(cut.basis.start - cut.read.start, cut.basis.stop - cut.read.start)
        self.own = slice(cut.own.start - cut.read.start, cut.own.stop - cut.read.start)
        self.recorded = values * np.float64(treatment.to_metres)
        self.recorded[np.isinf(self.recorded)] = np.nan

        overruling = treatment.overruling
        self.flaws, self.doubted = (
            find_flaws(self.recorded, self.step) if overruling.checks else gaps_only(self.recorded)
        )
        self.too_far_out = np.zeros(values.size, bool)
        if overruling.checks and treatment.is_buoy:
            self.too_far_out = too_far_out(self._without_flaws(self.recorded))
            self.doubted |= self.too_far_out
        if overruling.touches(cut.read.start, cut.read.stop):
            period = Bridger(self._without_flaws(self.recorded - self._trend()), self.step).period
            self.flaws, self.doubted = overruling.applied(Findings(self.flaws, self.doubted), cut.read.start, period)

        self.holes = self.flaws.astype(bool)
        self.is_flawless = not self.holes.any()
        self.trend = self._trend()
        self.level = self.recorded - self.trend
        self.bridged = np.zeros(values.size, bool)
        if not self.is_flawless:
            self._bridge()

    def _trend(self) -> Array:
        """The straight line through its own good samples, by least squares."""
        everywhere = _counting_up(self.recorded.size)
        places, values = everywhere[self._basis], self.recorded[self._basis]
        if self.flaws[self._basis].any():
            good = self.flaws[self._basis] == Flaw.NONE
            places, values = places[good], values[good]
        if places.size < 2:
            return np.full(everywhere.size, values.sum())
        middle, mean = places.sum() / places.size, values.sum() / values.size
        from_the_middle = places - middle
        slope = from_the_middle.dot(values) / from_the_middle.dot(from_the_middle)
        return slope * everywhere + (mean - slope * middle)

    def _without_flaws(self, level: Array) -> Array:
        return np.where(self.flaws, np.nan, level)

    def _bridge(self) -> None:
        bridger = Bridger(self._without_flaws(self.level), self.step)
        dropouts = bridger.short_dropouts()
        by_hand = np.flatnonzero(self.flaws == Flaw.BY_HAND.value)
        allowed = dropouts.where(by_hand.searchsorted(dropouts.start) == by_hand.searchsorted(dropouts.stop))
        self.bridged[allowed.places()] = True
        self.holes &= ~self.bridged
        self.level = np.where(self.holes, 0, bridger.filled(allowed))

    @cached_property
    def flaw_counts(self) -> Array:
        """How many of its own samples have each `Flaw`."""
        own = self.flaws[self.own]
        counts = np.bincount(own[own > 0], minlength=len(Flaw))
        counts[Flaw.NONE] = own.size - counts.sum()
        return counts

    @cached_property
    def is_usable(self) -> bool:
        return bool(self.flaw_counts[Flaw.NONE] >= _LEAST_GOOD * len(self.cut.own))

    @cached_property
    def _in_band(self) -> Array:
        """Its own samples within the band, but for the holes."""
        is_whole_band = self.band == (0, 0.5 / self.step)
        samples = (self.level if is_whole_band else within_band(self.level, self.band, self.step))[self._basis]
        return samples if self.is_flawless else samples[~self.holes[self._basis]]

    @cached_property
    def variance(self) -> float:
        """Within the band, in m²."""
        return float(self._in_band.dot(self._in_band)) / max(self._in_band.size, 1)

    @property
    def hs(self) -> float:
        return 4 * self.variance**0.5

    @property
    def skewness(self) -> float:
        """Within the band."""
        samples = self._in_band
        return float(np.mean(samples * samples * samples)) / self.variance**1.5 if self.variance > 0 else np.nan
