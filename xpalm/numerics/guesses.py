"""A cheap guess at each record's share of dangerous waves, by which a pool deals out its samples.

A wave of height h and half-length d needs W(x) − W(x + d) ≥ h. If that difference has the variance s²(d), the share of
such waves is about exp(−h² / 2s²) at the likeliest d. The guess must err on the high side. One that is too high costs
only time. A record whose guess is far too low is hardly ever drawn, and then most runs miss its part of the pool.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..theory.arrays import Array
from ..theory.crests import MOST_SKEWNESS
from ..theory.criteria import Criteria, Limit
from ..theory.rates import crossing_rate
from ..theory.sea import Sea

_HALF_LENGTHS = (0.0, 0.12, 0.25, 0.38, 0.5, 0.62, 0.75, 0.88, 1.0)  # as parts of the longest that is tried
_HALF_OF_LONGEST = 0.6  # the half-length of a high wave is seldom more than this part of its wavelength
_SLACK = 0.15  # the weight on the variance that the narrowest sea with this slope would have
_SKEWNESS_IN_SLOPES = 1.7  # about the second-order skewness over the mean wave's slope κσ, in deep water
_SKEWNESS_MARGIN = 1.8  # a long-crested sea has about that much more than a buoy's


def _shares_by_band(sea: Sea) -> Array:
    return (sea._density @ sea._grid.sector_widths) * sea._band_weights / sea.lambda00[..., None]


def rough_skewness(sea: Sea) -> Array:
    """0 in a calm."""
    mean_kappa = np.sum(_shares_by_band(sea) * sea._kappa, axis=-1)
    in_deep_water = _SKEWNESS_IN_SLOPES * mean_kappa * np.sqrt(sea.lambda00)
    return np.where(
        sea.lambda00 == 0, 0, np.minimum(in_deep_water / np.tanh(mean_kappa * sea.depth) ** 3, MOST_SKEWNESS)
    )


def _crest_rarity(crest: Array, skewness: Array) -> Array:
    """u² / 2 for the Gaussian u of this crest, which is in standard deviations."""
    c = np.maximum(skewness, 0) / 6
    return 0.5 * (2 * crest / (1 + np.sqrt(1 + 4 * c * crest))) ** 2


def _lowest_beyond(limit: Limit, wavelength: Array) -> Array:
    """The limit's lowest height from this wavelength on. No dip is missed, however narrow."""
    from_each_point = np.append(np.minimum.accumulate(limit.heights[::-1])[::-1], np.inf)
    return np.minimum(np.interp(wavelength, *limit), from_each_point[np.searchsorted(limit.lengths, wavelength)])


def _trials(criteria: Criteria, longest: Array) -> Iterator[tuple[Array, Array]]:
    """Half-lengths up to `longest`, each with the least height of a wave that counts."""
    least, limit = criteria.least, criteria.limit
    steps = [(part * longest, before * longest) for before, part in pairwise(_HALF_LENGTHS)]
    if np.any(least.steepness > 0):  # the shortest wave that is high enough when it is just steep enough
        corner = np.clip(least.height / np.maximum(least.steepness, 1e-9), 1e-3 * longest, longest)
        steps.append((corner, corner))
    for half_length, shortest_half in steps:
        height = np.maximum(least.height, least.steepness * half_length)
        if limit.lengths.size:
            height = np.maximum(height, _lowest_beyond(limit, shortest_half / _HALF_OF_LONGEST))
        yield half_length, height


def rough_bound(sea: Sea, speed: Array, criteria: Criteria, skewness: Array | None, side: str, along: str) -> Array:
    """On the share of the waves from this side that meet the criteria."""
    sigma, kappa = np.sqrt(sea.lambda00), sea._kappa
    by_band = _shares_by_band(sea)
    mean_kappa, slope_kappa = np.sum(by_band * kappa, axis=-1), np.sqrt(np.sum(by_band * kappa**2, axis=-1))
    both = crossing_rate(sea, speed)
    # The line's own root-mean-square wavenumber, or frequency in time. The sea is taken as long-crested with that.
    on_line = {"wave": slope_kappa, "heading": np.sqrt(sea.lambda20) / sigma, "time": 2 * np.pi * both}[along]
    stretch = slope_kappa / np.maximum(on_line, 1e-6 * slope_kappa)

    most = criteria.most
    longest = np.minimum(
        np.minimum(most.half_length, _HALF_OF_LONGEST * most.wavelength), 2 * np.pi / mean_kappa * stretch
    )
    rarity = np.array(np.inf)
    for half_length, height in _trials(criteria, longest):
        variance = 2 - 2 * np.cos(np.minimum(on_line * half_length, np.pi))
        if along != "time":  # an encounter spectrum can be much narrower than that in space
            correlation = np.sum(by_band * np.cos(kappa * (half_length / stretch)[..., None]), axis=-1)
            variance = _SLACK * variance + (1 - _SLACK) * (2 - 2 * correlation)
        rarity = np.minimum(rarity, (height / sigma) ** 2 / (2 * variance + 1e-12))

    skewness = _SKEWNESS_MARGIN * rough_skewness(sea) if skewness is None else skewness
    rarity = np.maximum(rarity, _crest_rarity(np.maximum(criteria.least.crest, 0) / sigma, skewness))
    # Never 0, so that every record can be drawn.
    return np.clip(np.exp(-rarity) * both / crossing_rate(sea, speed, side), 1e-100, 1)
