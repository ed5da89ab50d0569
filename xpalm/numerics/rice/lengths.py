"""Integrating over the half-length: adaptive Gauss panels, with samples allotted where the variance is.

Every decision is taken for each case and speed alone, so no result depends on what else is computed with it.
"""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .jobs import MOST_PHASE, Integrator, more_batches
from .panels import NODES, Panels, jump_error, nodes, shape_error
from .records import FIRST_POINT, HEIGHT_MOMENT, MASS

SMALLEST_PROBABILITY = 1e-9  # relative accuracy is sought down to here
_NEGLIGIBLE = 1e-5 * SMALLEST_PROBABILITY
_MOST_ROUNDS = 24
_FREEDOM = 6  # degrees, in a node's variance: three for each of the two crossings that carry most of it


class Region(NamedTuple):
    """For each case: waves between two half-lengths that are higher than `height` and steeper than `steepness`."""

    shortest: Array
    longest: Array
    height: Array
    steepness: Array


class Integrals(NamedTuple):
    """Over a region, as (case, speed, channel) or (case, speed)."""

    value: Array
    variance: Array
    quadrature_error: Array
    length_moment: Array
    reach: Array
    converged: Array


def _ladder(fineness: float) -> Array:
    """The panels' first edges in shortest wavelengths, the period at which a sharp cutoff makes the density ripple."""
    rungs = [0.25 / fineness]
    while rungs[-1] < MOST_PHASE / (2 * np.pi):
        rungs.append(rungs[-1] + min(rungs[-1] / fineness, max(1.6 / np.sqrt(fineness), 0.33 * rungs[-1] / fineness)))
    return np.array(rungs)


class _Integration:
    def __init__(self, integrator: Integrator, region: Region, steepness: Array, tails: bool, wanted: Array) -> None:
        self.integrator, self.region, self.steepness, self.tails, self.wanted = (
            integrator,
            region,
            steepness,
            tails,
            wanted,
        )
        lines, sea = integrator.lines, integrator.sea
        self.ripple_length = 2 * np.pi / lines.highest_wavenumber[sea]
        self.sharpness = np.minimum(lines.ripple_wavenumber[sea] * self.ripple_length / 2.8, 1) ** 4
        self.ladder = self.ripple_length[:, None] * _ladder(integrator.fineness)
        self.end = np.minimum(region.longest, integrator.longest)
        self.longest_in_spectrum = np.maximum(
            2 * np.pi / lines.wavenumber_quantile(0.2)[sea], 2 * integrator.typical_length
        )
        self.round_number, self.largest = 0, np.zeros(wanted.shape)

    def next_edge(self, case: Array, length: Array) -> Array:
        ladder = self.ladder[case]
        return np.minimum(np.where(ladder > length[:, None] * 1.1, ladder, np.inf).min(axis=1), self.end[case])

    def edges_of_narrow_peak(self) -> Array:
        """A narrow swell's high waves all have nearly one length, which the nodes of a wide panel would straddle."""
        lines, sea = self.integrator.lines, self.integrator.sea
        low, middle, high = (lines.wavenumber_quantile(share)[sea, None] for share in (0.25, 0.5, 0.75))
        steps = np.maximum(np.log(high / low), 0.002) * np.array([-16, -4, -1, 1, 4, 16])
        edges = np.where(np.abs(steps) < 0.16, np.pi / middle * np.exp(steps), 0)
        return np.hstack([edges, 2 * edges, 3 * edges])  # at a node of the envelope, half waves merge

    def first_panels(self) -> Panels:
        """Up to well beyond the typical half-length, with an edge at the region's corner."""
        region, cases = self.region, np.arange(self.wanted.shape[0])
        narrow = self.edges_of_narrow_peak()
        least = np.maximum(1.7 * self.integrator.typical_length, narrow.max(axis=1))
        top = self.next_edge(cases, np.maximum(region.shortest, least))
        # A rung close to the region's ends would leave a sliver of a panel.
        ladder = np.where(
            (self.ladder > 1.1 * region.shortest[:, None]) & (self.ladder < top[:, None] / 1.1), self.ladder, 0
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            corner = np.nan_to_num(region.height / region.steepness)
        edges = np.column_stack([region.shortest, top, corner, ladder, narrow])
        edges = np.sort(np.clip(edges, np.minimum(region.shortest, top)[:, None], top[:, None]), axis=1)
        case, place = np.nonzero((edges[:, 1:] > edges[:, :-1] * (1 + 1e-12)) & self.wanted.any(axis=1, keepdims=True))
        return self.panels(case, edges[case, place], edges[case, place + 1], self.wanted[case])

    def panels(self, case: Array, low: Array, high: Array, used: Array) -> Panels:
        batches = np.repeat(used[:, None] * self.integrator.first_batches, NODES.size, axis=1)
        levels = np.repeat(self.integrator.first_levels[case, None], NODES.size, axis=1)
        channels = FIRST_POINT + self.steepness.shape[1] * (1 + self.tails)
        value = np.zeros((*batches.shape, channels))
        panels = Panels(case, low, high, batches, value, value.copy(), levels, np.zeros(batches.shape[:2]))
        self.sample(panels, batches > 0)
        return panels

    def sample(self, panels: Panels, chosen: Array) -> None:
        """Replaces the chosen (panel, node, speed). Averaging in the estimate behind the choice would bias it."""
        at = np.nonzero(np.any(chosen, axis=2))
        if not at[0].size:
            return
        case, chosen = panels.case[at[0]], chosen[at]
        length, weight = (part[at] for part in nodes(panels.low, panels.high))
        estimate = self.integrator.run(
            case,
            length,
            panels.batches[at] * chosen,
            negligible=_NEGLIGIBLE * self.integrator.rtol / weight,
            round_number=self.round_number,
            lowest_height=np.maximum(self.region.height[case], self.region.steepness[case] * length),
            heights=self.steepness[case] * length[:, None],
            tails=self.tails,
            share=0.0 if self.tails else weight,  # a job too small for the whole may still count in its tails
            largest=None if self.tails else self.largest,
            levels=panels.levels[at],
        )
        scale = np.repeat(weight[:, None, None], estimate.value.shape[2], axis=2)
        scale[..., FIRST_POINT : FIRST_POINT + self.steepness.shape[1]] *= length[:, None, None]  # per unit steepness
        panels.value[at] = np.where(chosen[..., None], estimate.value * scale, panels.value[at])
        panels.variance[at] = np.where(chosen[..., None], estimate.variance * scale**2, panels.variance[at])
        panels.rarity[at], panels.levels[at] = estimate.rarity, estimate.levels

    def quadrature_error(self, panels: Panels, channels: list[int] | slice) -> Array:
        """Five nodes cannot see more than two of the cutoff's ripples, so a panel that spans more is suspect."""
        value, period = panels.value[..., channels], self.ripple_length[panels.case]
        amplitude = 0.2 * self.sharpness[panels.case] * np.minimum(4 * period / panels.high, 1) ** 2
        aliased = amplitude * np.clip((panels.high - panels.low) / period - 1.8, 0, 1) ** 2
        return np.maximum(
            shape_error(value, panels.variance[..., channels]), aliased[:, None, None] * value.sum(axis=1)
        )

    def by_case(self, panels: Panels, values: Array) -> Array:
        result = np.zeros((self.wanted.shape[0], *values.shape[1:]))
        np.add.at(result, panels.case, values)
        return result

    def reach(self, panels: Panels) -> Array:
        reach = np.zeros(self.wanted.shape)
        np.maximum.at(reach, panels.case, panels.high[:, None] * panels.used)
        return reach

    def unfinished(self, panels: Panels, allowed: Array) -> Array:
        """The (panel, speed) that are last in their case, while waves that count may still lie beyond them."""
        last = panels.used & (panels.high[:, None] == self.reach(panels)[panels.case])
        weight, high = nodes(panels.low, panels.high)[1], panels.high
        beyond = panels.value[:, -1, :, MASS] * (high / weight[:, -1])[:, None]
        # Longer waves can be higher, so a height that is out of reach here need not be so further on.
        case, rarity = panels.case, np.minimum(panels.rarity[:, -1], 30)
        lowest = np.maximum(self.region.height[case], self.region.steepness[case] * high)
        least_rarity = lowest / (2 * np.sqrt(self.integrator.lines.lambda00[self.integrator.sea[case]]))
        easing = (rarity > 3) & (least_rarity < 10) & (high < self.longest_in_spectrum[case])
        gain = np.where(easing, np.exp(np.maximum(rarity**2 - least_rarity**2, 0) / 2), 1)
        more = (beyond + _NEGLIGIBLE * self.integrator.rtol) * gain[:, None] > 0.2 * allowed[case]
        return last & more & (high < self.region.longest[panels.case])[:, None]


def _stated_variance(work: _Integration, panels: Panels, variance: Array, allowed: Array | float) -> Array:
    """The nodes' variances summed, plus one standard error of that sum where the stopping rule had a say.

    Sampling stops when the sum looks small enough, so it tends to stop on a sum that is too small by chance.
    """
    whole = work.by_case(panels, variance.sum(axis=1))
    doubt = np.sqrt(2 / _FREEDOM * work.by_case(panels, np.square(variance).sum(axis=1)))
    return whole + doubt * np.minimum(np.sqrt(whole) / (0.1 * allowed), 1)


def _more_samples(work: _Integration, panels: Panels, shares: Array, noisy: Array) -> Array:
    """Neyman's allocation, for a variance that falls as 1 / samples. Sobol points do somewhat better."""
    deviation = np.sqrt(shares * panels.batches)
    ideal = (1 + np.sqrt(1 / _FREEDOM)) * deviation * work.by_case(panels, deviation.sum(axis=1))[panels.case, None]
    factor = (ideal / np.maximum(panels.batches, 1)) ** 0.85
    return more_batches(panels.batches, np.where(noisy[panels.case, None], factor, 1))


def _raise_levels(work: _Integration, panels: Panels, allowed: Array) -> Array:
    """Gives the nodes that matter the finest rule over the crossing that any of them needed, and tells which changed.

    A coarse rule can miss a spike altogether, and then looks smooth. Its neighbours that found the spike show it.
    """
    matters = panels.value[..., MASS] > 0.1 * allowed[panels.case, None]
    finest = np.zeros(allowed.shape, panels.levels.dtype)
    np.maximum.at(finest, panels.case, (panels.levels * matters).max(axis=1))
    needed = finest[panels.case, None]
    raised = (panels.levels < needed - 1) & (panels.value[..., MASS] > 0.01 * allowed[panels.case, None])
    panels.levels = np.where(raised, needed, panels.levels)
    return raised


def _rough(panels: Panels, quadrature: Array, allowed: Array, met: Array | None) -> Array:
    """The (panel, speed) to halve. The estimates of error are wary, so where a known total is `met`, only the worst."""
    rough = np.asarray((quadrature > 0.4 * allowed[panels.case]).any(axis=-1))
    rough |= jump_error(panels) > 0.4 * allowed[panels.case, :, 0]
    return rough if met is None else rough & (~met[panels.case] | (quadrature > 3 * allowed[panels.case]).any(axis=-1))


def integrate(
    integrator: Integrator,
    region: Region,
    tolerance: float,
    *,
    wanted: Array,
    steepness: Array | None = None,
    tails: bool = False,
    all_waves: bool = False,
) -> Integrals:
    """The region's probability, to a relative standard error of `tolerance`, for the `wanted` (case, speed).

    For `steepness` (case, point) the further channels hold its density and, with `tails`, the probability above it.
    """
    steepness = np.empty((wanted.shape[0], 0)) if steepness is None else steepness
    work = _Integration(integrator, region, steepness, tails, wanted)
    controlled = [MASS, HEIGHT_MOMENT] if all_waves else [MASS]
    panels = work.first_panels()
    for work.round_number in range(1, _MOST_ROUNDS + 2):
        value = work.by_case(panels, panels.value.sum(axis=1))
        work.largest[:] = 0
        np.maximum.at(work.largest, panels.case, panels.value[..., MASS].max(axis=1))
        allowed = tolerance * np.maximum(value[..., controlled], SMALLEST_PROBABILITY)
        shares = (panels.variance[..., controlled] / allowed[panels.case, None] ** 2).max(axis=-1)
        variance, unfinished = _stated_variance(work, panels, shares, 1.0), work.unfinished(panels, allowed[..., 0])
        quadrature = work.quadrature_error(panels, controlled)
        met = np.abs(value[..., MASS] - 1) < 1.5 * tolerance if all_waves and not tails else None
        rough = _rough(panels, quadrature, allowed, met)
        if work.round_number > _MOST_ROUNDS:
            break
        extend = unfinished & (panels.high < work.end[panels.case])[:, None]
        reshaping = work.by_case(panels, extend | rough) > 0
        batches = _more_samples(work, panels, shares, (variance > 1) & ~reshaping)
        again, panels.batches = (batches > panels.batches) | _raise_levels(work, panels, allowed[..., 0]), batches
        if not (again.any() or reshaping.any()):
            break
        work.sample(panels, again)
        if reshaping.any():
            panels = _reshaped(work, panels, rough, extend)

    length = nodes(panels.low, panels.high)[0]
    covered = (region.shortest < integrator.longest)[:, None] & (work.by_case(panels, unfinished | rough) == 0)
    return Integrals(
        value,
        _stated_variance(work, panels, panels.variance, tolerance * np.maximum(value, SMALLEST_PROBABILITY)),
        work.by_case(panels, work.quadrature_error(panels, slice(None)) if tails else quadrature),
        work.by_case(panels, (panels.value[..., MASS] * length[..., None]).sum(axis=1)),
        work.reach(panels),
        covered & (variance <= 4),  # the tolerance leaves this margin below rtol
    )


def _reshaped(work: _Integration, panels: Panels, rough: Array, extend: Array) -> Panels:
    """With the rough panels halved, and one more panel after those that are to be extended."""
    split, grown = rough.any(axis=1), extend.any(axis=1)
    low, high, last = panels.low[split], panels.high[split], panels.high[grown]
    middle = np.where(low > 0, np.sqrt(low * high), high / 2)
    further = work.next_edge(panels.case[grown], last)
    with np.errstate(divide="ignore", invalid="ignore"):
        corner = (work.region.height / work.region.steepness)[panels.case[grown]]
    further = np.where((corner > last * (1 + 1e-9)) & (corner < further), corner, further)
    for array in (panels.batches, panels.value, panels.variance):
        array[np.broadcast_to(rough[:, None], panels.batches.shape)] = 0
    return panels + work.panels(
        np.concatenate([panels.case[split], panels.case[split], panels.case[grown]]),
        np.concatenate([low, middle, last]),
        np.concatenate([middle, high, further]),
        np.concatenate([rough[split], rough[split], extend[grown]]),
    )
