"""Where the panels over the half-length begin and end, before any is halved."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .integrator import MOST_PHASE, Integrator

# All of these are empirical. A poor edge shows in the panels' errors, and is mended by halving them.

# The ladder of edges at fineness 1, in shortest wavelengths. A sharp cutoff makes the density ripple with that period.
_FIRST_RUNG = 0.25  # from here the rungs double,
_EVEN_STEP = 1.6  # until they are this far apart, which five nodes resolve;
_LONG_GROWTH = 0.33  # and where the ripples have died down, they grow by this part
_SLIVER = 1.1  # a rung within this ratio of another edge is passed over

# Edges round a narrow spectral peak, in widths of the peak from its middle, on a logarithmic scale.
_STEPS_FROM_PEAK = np.array([-16, -4, -1, 1, 4, 16])
_LEAST_PEAK_WIDTH = 0.002  # the logarithm of the ratio of the quartiles of the wavenumber
_FARTHEST_FROM_PEAK = 0.16  # on the same scale; beyond, the ladder is close enough


class Region(NamedTuple):
    """The waves that count. Each field is (case,)."""

    shortest: Array  # half-length, in m
    longest: Array
    least_height: Array  # in m
    least_steepness: Array  # height / half-length

    def lowest_height(self, case: Array, half_length: Array) -> Array:
        return np.maximum(self.least_height[case], self.least_steepness[case] * half_length)

    def corner(self) -> Array:
        """The half-length at which the limit on steepness takes over. The integrand has a kink there."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.nan_to_num(self.least_height / self.least_steepness)


class Spans(NamedTuple):
    """Some panels, each field as (panel,)."""

    case: Array
    low: Array
    high: Array


def _ladder(fineness: float) -> Array:
    """The rungs up to the work limit, in shortest wavelengths."""
    rungs = [_FIRST_RUNG / fineness]
    while rungs[-1] < MOST_PHASE / (2 * np.pi):
        doubling = rungs[-1] / fineness
        resolving = max(_EVEN_STEP / np.sqrt(fineness), _LONG_GROWTH * rungs[-1] / fineness)
        rungs.append(rungs[-1] + min(doubling, resolving))
    return np.array(rungs)


class Edges:
    """The edges for some cases. `end`, as (case,), is that of the region, or the work limit if that comes first."""

    def __init__(self, integrator: Integrator, region: Region) -> None:
        self._integrator = integrator
        self._region = region
        self.shortest_wavelength = 2 * np.pi / integrator.lines.highest_wavenumber[integrator.sea]
        self.end = np.minimum(region.longest, integrator.longest)
        self._rungs = self.shortest_wavelength[:, None] * _ladder(integrator.fineness)  # (case, rung)

    def first_spans(self, typical_lengths: float) -> Spans:
        """Up to the rung beyond so many `typical_lengths`, with edges on the ladder, at the corner and round a peak."""
        shortest = self._region.shortest
        round_peak = self._round_narrow_peak()
        reach = np.maximum(typical_lengths * self._integrator.typical_length, round_peak.max(axis=1))
        top = self._next_rung(np.arange(shortest.size), np.maximum(shortest, reach))
        is_inside = (self._rungs > _SLIVER * shortest[:, None]) & (self._rungs < top[:, None] / _SLIVER)

        # Edges that are not wanted are 0, and like all that lie outside they are moved onto the ends.
        edges = np.column_stack([shortest, top, self._region.corner(), np.where(is_inside, self._rungs, 0), round_peak])
        edges = np.sort(np.clip(edges, np.minimum(shortest, top)[:, None], top[:, None]), axis=1)
        case, place = np.nonzero(edges[:, 1:] > edges[:, :-1] * (1 + 1e-12))  # further apart than round-off
        return Spans(case, edges[case, place], edges[case, place + 1])

    def next_spans(self, case: Array, low: Array) -> Spans:
        """One more panel from each `low`: to the next rung, or to the corner if that comes first."""
        rung = self._next_rung(case, low)
        corner = self._region.corner()[case]
        is_between = (corner > low * (1 + 1e-9)) & (corner < rung)
        return Spans(case, low, np.where(is_between, corner, rung))

    def _next_rung(self, case: Array, half_length: Array) -> Array:
        rungs = self._rungs[case]
        beyond = np.where(rungs > half_length[:, None] * _SLIVER, rungs, np.inf)
        return np.minimum(beyond.min(axis=1), self.end[case])

    def _round_narrow_peak(self) -> Array:
        """A narrow swell's high waves all have nearly one length, which the nodes of a wide panel would straddle.

        As (case, edge), and all 0 for a broad spectrum.
        """
        lines = self._integrator.lines
        sea = self._integrator.sea
        lower, median, upper = (lines.wavenumber_quantile(part)[sea, None] for part in (0.25, 0.5, 0.75))
        steps = np.maximum(np.log(upper / lower), _LEAST_PEAK_WIDTH) * _STEPS_FROM_PEAK
        edges = np.where(np.abs(steps) < _FARTHEST_FROM_PEAK, np.pi / median * np.exp(steps), 0)
        return np.hstack([edges, 2 * edges, 3 * edges])  # at a node of the envelope, two or three half waves merge


def halves(spans: Spans) -> tuple[Spans, Spans]:
    """The lower and the upper half of each panel, on the scale that its rule uses."""
    middle = np.where(spans.low > 0, np.sqrt(spans.low * spans.high), spans.high / 2)
    return spans._replace(high=middle), spans._replace(low=middle)
