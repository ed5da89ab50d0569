"""A cheap guess at each record's share of dangerous waves, by which a pool deals out its samples.

A wave of height h and half-length d needs W(x) − W(x + d) ≥ h. If that difference has the variance s²(d), the share of
such waves is about exp(−h² / 2s²) at the likeliest d. The guess is meant to err on the high side. A poor one costs time
or accuracy, and the stated error shows the second; it gives no bias.
"""

import numpy as np

from ..theory.arrays import Array
from ..theory.crests import MOST_SKEWNESS
from ..theory.criteria import Criteria
from ..theory.rates import crossing_rate
from ..theory.sea import Sea

_HALF_LENGTHS = np.array([0.12, 0.25, 0.38, 0.5, 0.62, 0.75, 0.88, 1.0])  # as parts of the longest that is tried
_HALF_OF_LONGEST = 0.6  # the half-length of a high wave is seldom more than this part of its wavelength
_LENGTHS_IN_HALVES = (1.7, 2.1, 2.7)  # the wavelengths at which a limit is looked up
_SLACK = 0.15  # the weight on the variance that the narrowest sea with this slope would have
_SKEWNESS_IN_SLOPES = 3.0  # about the second-order skewness over the mean wave's slope κσ, in deep water


def _crest_rarity(crest: Array, skewness: Array) -> Array:
    """u² / 2 for the Gaussian u of this crest, which is in standard deviations."""
    c = np.maximum(skewness, 0) / 6
    return 0.5 * (2 * crest / (1 + np.sqrt(1 + 4 * c * crest))) ** 2


def _least_height(criteria: Criteria, half_length: Array) -> Array:
    least, limit = criteria.least, criteria.limit
    height = np.maximum(least.height, least.steepness * half_length)
    if not limit.lengths.size:
        return height
    nearby = [np.interp(factor * half_length, limit.lengths, limit.heights) for factor in _LENGTHS_IN_HALVES]
    return np.maximum(height, np.min(nearby, axis=0))


def rough_bound(sea: Sea, speed: Array, criteria: Criteria, skewness: Array | None, side: str, along: str) -> Array:
    """On the share of the waves from this side that meet the criteria."""
    sigma, kappa = np.sqrt(sea.lambda00), sea._kappa
    by_band = (sea._density @ sea._grid.sector_widths) * sea._band_weights / sea.lambda00[..., None]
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
    for half_length in (part * longest for part in _HALF_LENGTHS):
        variance = 2 - 2 * np.cos(np.minimum(on_line * half_length, np.pi))
        if along != "time":  # an encounter spectrum can be much narrower than that in space
            correlation = np.sum(by_band * np.cos(kappa * (half_length / stretch)[..., None]), axis=-1)
            variance = _SLACK * variance + (1 - _SLACK) * (2 - 2 * correlation)
        rarity = np.minimum(rarity, (_least_height(criteria, half_length) / sigma) ** 2 / (2 * variance + 1e-12))

    if skewness is None:
        shoaling = np.tanh(mean_kappa * sea.depth) ** -3
        skewness = np.minimum(_SKEWNESS_IN_SLOPES * mean_kappa * sigma * shoaling, MOST_SKEWNESS)
    rarity = np.maximum(rarity, _crest_rarity(np.maximum(criteria.least.crest, 0) / sigma, skewness))
    # Never 0, so that every record can be drawn.
    return np.clip(np.exp(-rarity) * both / crossing_rate(sea, speed, side), 1e-100, 1)
