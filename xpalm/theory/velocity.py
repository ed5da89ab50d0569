"""The velocity V = −W_t / W_x of wave centres along the heading.

In space it has the law (4.2), or a normal law if the slope is given. A ship at speed v is overtaken in proportion to
(V − v)⁺, which weights either law.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from .arrays import Array
from .distribution import Distribution, solve
from .normal import excess, mills_ratio, normal_pdf, normal_sf, scaled_excess
from .rates import mean_excess, velocity_centre_and_spread
from .sea import Sea


@dataclass(frozen=True)
class Spatial:
    """(4.2)."""

    centre: Array
    spread: Array

    def at(self, velocity: Array) -> Distribution:
        lead = velocity - self.centre
        size = np.hypot(lead, self.spread)
        cdf, sf = (mean_excess(side * lead, self.spread) / (2 * size) for side in (-1, 1))
        return Distribution(cdf, sf, self.spread**2 / (2 * size**3))

    def quantile(self, probability: Array) -> Array:
        with np.errstate(divide="ignore"):
            return self.centre + self.spread * (probability - 0.5) / np.sqrt(probability * (1 - probability))


@dataclass(frozen=True)
class Encountered:
    """(4.2) weighted by (V − v)⁺. With V = v̄ + spread · cot(angle), the cdf is a ratio of squared sines."""

    centre: Array
    spread: Array
    speed: Array

    def at(self, velocity: Array) -> Distribution:
        gain, lead = np.maximum(velocity - self.speed, 0), self.speed - self.centre
        spatial = Spatial(self.centre, self.spread).at(self.speed + gain)
        total = mean_excess(lead, self.spread) / 2
        swept = np.arctan2(self.spread * gain, self.spread**2 + lead * (lead + gain))
        cdf = (np.sin(swept / 2) / np.sin(np.arctan2(self.spread, lead) / 2)) ** 2
        sf = (mean_excess(lead + gain, self.spread) / 2 + gain * spatial.sf) / total
        return Distribution(np.minimum(cdf, 1), np.minimum(sf, 1), gain * spatial.pdf / total)

    def quantile(self, probability: Array) -> Array:
        lead = self.speed - self.centre
        whole = np.arctan2(self.spread, lead)
        swept = 2 * np.arcsin(np.sqrt(probability) * np.sin(whole / 2))
        left = np.where(probability == 1, 0, np.maximum(whole - swept, 0))
        with np.errstate(divide="ignore"):
            return self.speed + np.hypot(lead, self.spread) * np.sin(swept) / np.sin(left)


@dataclass(frozen=True)
class SpatialGivenSlope:
    centre: Array
    deviation: Array

    def at(self, velocity: Array) -> Distribution:
        x = (velocity - self.centre) / self.deviation
        return Distribution(normal_sf(-x), normal_sf(x), normal_pdf(x) / self.deviation)

    def quantile(self, probability: Array) -> Array:
        return self.centre + self.deviation * ndtri(probability)


@dataclass(frozen=True)
class EncounteredGivenSlope:
    centre: Array
    deviation: Array
    speed: Array

    def at(self, velocity: Array) -> Distribution:
        lead, gain = (self.speed - self.centre) / self.deviation, np.maximum(velocity - self.speed, 0) / self.deviation
        pdf = gain * _relative_density(gain, lead) / self.deviation
        return Distribution(_weighted_normal_cdf(gain, lead), _weighted_normal_sf(gain, lead), pdf)

    def quantile(self, probability: Array) -> Array:
        def miss(gain: Array, lead: Array, p: Array) -> Array:
            return np.where(p < 0.5, _weighted_normal_cdf(gain, lead) - p, 1 - p - _weighted_normal_sf(gain, lead))

        lead = (self.speed - self.centre) / self.deviation
        beyond_all = np.where(lead > 5, 50 / np.maximum(lead, 5), 10 + np.maximum(-lead, 0))
        gain = solve(miss, np.zeros(()), beyond_all, lead, probability)
        return self.speed + self.deviation * np.select([probability == 0, probability == 1], [0, np.inf], gain)


def _relative_density(gain: Array, lead: Array) -> Array:
    """φ(lead + gain) / E[(U − lead)⁺], also where both underflow."""
    ahead = np.maximum(lead, 0)
    outrunning = np.exp(-gain * (ahead + gain / 2)) / scaled_excess(ahead)
    return np.where(lead > 0, outrunning, normal_pdf(lead + gain) / excess(np.minimum(lead, 0)))


def _weighted_normal_sf(gain: Array, lead: Array) -> Array:
    x = lead + gain
    upper = _relative_density(gain, lead) * (scaled_excess(np.abs(x)) + gain * mills_ratio(np.abs(x)))
    lower = (excess(x) + gain * normal_sf(x)) / excess(np.minimum(lead, 0))
    return np.minimum(np.where(x > 0, upper, lower), 1)


def _weighted_normal_cdf(gain: Array, lead: Array) -> Array:
    x = lead + gain
    lower = (gain * normal_sf(-x) - excess(-x) + excess(-lead)) / excess(np.minimum(lead, 0))
    nodes, weights = np.polynomial.legendre.leggauss(3)
    steps = (gain * (1 + node) / 2 for node in nodes)
    near_speed = (
        gain / 2 * sum(w * step * _relative_density(step, lead) for w, step in zip(weights, steps, strict=True))
    )
    barely_faster = gain * np.maximum(np.abs(lead), 1) < 0.03
    return np.select([barely_faster, x < 0], [near_speed, lower], 1 - _weighted_normal_sf(gain, lead))


def velocity_law(
    sea: Sea, speed: Array | None, given_slope: Array | None
) -> Spatial | Encountered | SpatialGivenSlope | EncounteredGivenSlope:
    """The law in space if `speed` is None, and over all slopes if `given_slope` is None."""
    centre, spread = velocity_centre_and_spread(sea)
    if given_slope is None:
        return Spatial(centre, spread) if speed is None else Encountered(centre, spread, speed)
    deviation = spread * np.sqrt(sea.lambda20) / np.abs(given_slope)
    return SpatialGivenSlope(centre, deviation) if speed is None else EncounteredGivenSlope(centre, deviation, speed)
