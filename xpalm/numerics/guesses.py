"""A cheap guess at each record's probability of a dangerous wave, by which a pool allocates its samples.

A wave of height h and half-length d needs W(x) − W(x + d) ≥ h. If that difference has the variance s²(d), such waves
have a probability of about exp(−h² / 2s²) at the likeliest d. The exponent is called the *rarity*.

The guess must err on the high side. One that is too high costs only time. A record whose guess is far too low is hardly
ever drawn, and then most runs miss its part of the pool.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..theory.arrays import Array
from ..theory.crests import MOST_SKEWNESS, gaussian_depth
from ..theory.criteria import Criteria, Limit
from ..theory.rates import crossing_rate
from ..theory.sea import Sea

# These are empirical. No guess biases a pool, but they bear on its cost, and on how soon its error can be trusted.
_HALF_LENGTHS = (0.0, 0.12, 0.25, 0.38, 0.5, 0.62, 0.75, 0.88, 1.0)  # as fractions of the longest that is tried
_SHORTEST_HALF = 1e-3  # the same, for the shortest that a least steepness adds
_HALF_OF_LONGEST = 0.6  # the half-length of a high wave is seldom more than this fraction of its wavelength
_SLACK = 0.15  # the weight on the s² that a single sinusoid with the sea's slope would have, which errs high
_SKEWNESS_IN_SLOPES = 1.7  # about the second-order skewness over the mean wave's slope κσ, in deep water
_SKEWNESS_MARGIN = 1.8  # a long-crested sea has about that much more than a buoy's

_LEAST_GUESS = 1e-100  # never 0, so that every record can be drawn
# Against dividing by 0.
_LEAST_ON_LINE = 1e-6  # of the sea's wavenumber, on the beam of a long-crested sea
_LEAST_STEEPNESS = 1e-9
_LEAST_VARIANCE = 1e-12  # in σ²


def _variance_fractions(sea: Sea) -> Array:
    """The fraction of the variance in each band of frequencies, with the bands on a last axis."""
    return (sea._density @ sea._grid.sector_widths) * sea._band_weights / sea.lambda00[..., None]


def rough_skewness(sea: Sea) -> Array:
    """About the second-order skewness: in proportion to κσ / tanh³(κh), at the mean wavenumber κ and the depth h.

    It is 0 in a calm.
    """
    mean_kappa = np.sum(_variance_fractions(sea) * sea._kappa, axis=-1)
    in_deep_water = _SKEWNESS_IN_SLOPES * mean_kappa * np.sqrt(sea.lambda00)
    at_depth = in_deep_water / np.tanh(mean_kappa * sea.depth) ** 3
    return np.where(sea.lambda00 == 0, 0, np.minimum(at_depth, MOST_SKEWNESS))


def _crest_rarity(crest: Array, skewness: Array) -> Array:
    """u² / 2 for the Gaussian u of a crest in σ, from u + c u² = crest with c = skewness / 6.

    What this leaves out of `theory.crests.transformed`, and a negative skewness, would only make a high crest rarer.
    """
    c = np.maximum(skewness, 0) / 6
    u = 2 * crest / (1 + np.sqrt(1 + 4 * c * crest))
    return 0.5 * u**2


def _lowest_beyond(limit: Limit, wavelength: Array) -> Array:
    """The limit's lowest height from this wavelength on. No dip is missed, however narrow."""
    from_each_point = np.append(np.minimum.accumulate(limit.heights[::-1])[::-1], np.inf)
    from_next_point = from_each_point[np.searchsorted(limit.lengths, wavelength)]
    here = np.interp(wavelength, limit.lengths, limit.heights)
    return np.minimum(here, from_next_point)


def _trials(criteria: Criteria, longest: Array) -> Iterator[tuple[Array, Array]]:
    """Half-lengths up to `longest`, each with the least height of a wave that counts, in SI.

    Each stands for all the half-lengths since the one before, so a limit is taken at its lowest from there on.
    """
    least, limit = criteria.least, criteria.limit
    spans = [(start * longest, end * longest) for start, end in pairwise(_HALF_LENGTHS)]
    if np.any(least.steepness > 0):
        # The wave that is just high enough and just steep enough.
        corner = least.height / np.maximum(least.steepness, _LEAST_STEEPNESS)
        corner = np.clip(corner, _SHORTEST_HALF * longest, longest)
        spans.append((corner, corner))

    for start, half_length in spans:
        height = np.maximum(least.height, least.steepness * half_length)
        if limit.lengths.size:
            height = np.maximum(height, _lowest_beyond(limit, start / _HALF_OF_LONGEST))
        yield half_length, height


def _height_rarity(sea: Sea, criteria: Criteria, along: str, rate: Array) -> Array:
    """The least h² / 2s² over the half-lengths. `rate` is that of all the waves at the ship, per second.

    The sea is taken as long-crested, and is stretched to have the line's own root-mean-square wavenumber. In time,
    angular frequencies and durations take the place of wavenumbers and lengths on the line.
    """
    sigma = np.sqrt(sea.lambda00)
    kappa = sea._kappa
    fractions = _variance_fractions(sea)
    mean_kappa = np.sum(fractions * kappa, axis=-1)
    rms_kappa = np.sqrt(np.sum(fractions * kappa**2, axis=-1))

    on_line = {"wave": rms_kappa, "heading": np.sqrt(sea.lambda20) / sigma, "time": 2 * np.pi * rate}[along]
    stretch = rms_kappa / np.maximum(on_line, _LEAST_ON_LINE * rms_kappa)

    longest_that_counts = np.minimum(criteria.most.half_length, _HALF_OF_LONGEST * criteria.most.wavelength)
    mean_wavelength = 2 * np.pi / mean_kappa * stretch

    rarity = np.array(np.inf)
    for half_length, height in _trials(criteria, np.minimum(longest_that_counts, mean_wavelength)):
        # s² / σ² is 2 − 2 × the correlation. That of a sinusoid is held at its lowest beyond half a wavelength.
        variance = 2 - 2 * np.cos(np.minimum(on_line * half_length, np.pi))
        if along != "time":  # an encounter spectrum can be much narrower than that in space, so the sinusoid stays
            correlation = np.sum(fractions * np.cos(kappa * (half_length / stretch)[..., None]), axis=-1)
            variance = _SLACK * variance + (1 - _SLACK) * (2 - 2 * correlation)
        rarity = np.minimum(rarity, (height / sigma) ** 2 / (2 * variance + _LEAST_VARIANCE))
    return rarity


def rough_bound(sea: Sea, speed: Array, criteria: Criteria, skewness: Array | None, side: str, along: str) -> Array:
    """On the probability that a wave from this side meets the criteria: that of the rarest criterion alone.

    The arguments are in SI, and broadcast against the sea. A `skewness` of None stands for the second-order one.
    A least wavelength or half-length, and a greatest height or the like, are passed over, which errs on the high side.
    """
    sigma = np.sqrt(sea.lambda00)
    rate = crossing_rate(sea, speed)
    highest_skewness = _SKEWNESS_MARGIN * rough_skewness(sea) if skewness is None else skewness
    lowest_skewness = 0.0 if skewness is None else skewness  # which gives the deepest troughs

    of_height = _height_rarity(sea, criteria, along, rate)
    of_crest = _crest_rarity(np.maximum(criteria.least.crest, 0) / sigma, highest_skewness)
    of_trough = 0.5 * gaussian_depth(criteria.least_trough_depth / sigma, lowest_skewness) ** 2
    rarity = np.maximum(of_height, np.maximum(of_crest, of_trough))

    # All the dangerous waves may come from the side that is asked for.
    return np.clip(np.exp(-rarity) * rate / crossing_rate(sea, speed, side), _LEAST_GUESS, 1)
