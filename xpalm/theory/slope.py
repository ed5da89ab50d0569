"""The slope at wave centres, which is negative: Theorems 6.1 and 6.2.

Both are √λ20 (ρR + √(1 − ρ²) U) given that this is negative. In space ρ = −1.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .distribution import Distribution, solve
from .rates import velocity_centre_and_spread
from .sea import Sea
from .slepian import normal_rayleigh_pdf, normal_rayleigh_sf


def standard_cdf(z: Array, rho: Array, residual: Array) -> Array:
    """(6.6) at z = w / √λ20. `residual` is √(1 − ρ²), which ρ alone no longer tells when the ship outruns the waves."""
    return np.minimum(normal_rayleigh_sf(-np.minimum(z, 0), residual, -rho) / _negative_share(rho, residual), 1)


def _negative_share(rho: Array, residual: Array) -> Array:
    """(1 − ρ) / 2."""
    return np.where(rho > 0, residual**2 / (1 + np.abs(rho)), 1 - rho) / 2


@dataclass(frozen=True)
class SlopeLaw:
    scale: Array
    rho: Array
    residual: Array

    @classmethod
    def spatial(cls, sea: Sea) -> "SlopeLaw":
        """Theorem 6.1. A long-crested sea on the beam has the limit: all slopes are 0."""
        return cls(np.where(sea.lambda00 > 0, np.sqrt(sea.lambda20), np.nan), np.array(-1.0), np.array(0.0))

    @classmethod
    def encountered(cls, sea: Sea, speed: Array) -> "SlopeLaw":
        """Theorem 6.2, with ρ from (6.7)."""
        centre, spread = velocity_centre_and_spread(sea)
        lead = speed - centre
        size = np.hypot(lead, spread)
        flat = (sea.lambda20 == 0) & (sea.lambda00 > 0) & np.isfinite(speed)  # the limit does not depend on ρ
        return cls(cls.spatial(sea).scale, np.where(flat, 0, lead / size), np.where(flat, 1, spread / size))

    def at(self, slope: Array) -> Distribution:
        with np.errstate(divide="ignore", invalid="ignore"):
            z = np.where(slope >= 0, 0 * self.scale, slope / self.scale)
            cdf = np.where(z == 0, 1 + 0 * self.rho, standard_cdf(z, self.rho, self.residual))
            density = normal_rayleigh_pdf(z, self.residual, self.rho) / _negative_share(self.rho, self.residual)
            impossible = (slope > 0) | ((self.scale == 0) & (slope < 0))
            return Distribution(cdf, 1 - cdf, np.where(impossible, 0 * cdf, density / self.scale))

    def quantile(self, probability: Array) -> Array:
        with np.errstate(divide="ignore"):
            if np.all(self.residual == 0):
                return -self.scale * np.sqrt(-2 * np.log(probability))
            # The cdf is below 1.5 exp(−z² / 2), and for ρ > 0 below exp(−z² / 2 (1 − ρ²)).
            low = -np.where(self.rho > 0, self.residual, 1) * np.sqrt(2 * np.log(2 / probability))
        z = solve(
            lambda z, p, *law: standard_cdf(z, *law) / p - 1, low, -1e-3 * low, probability, self.rho, self.residual
        )
        ends = np.where(probability == 0, -np.inf, 0.0) + 0 * self.rho
        with np.errstate(invalid="ignore"):
            return self.scale * np.where((probability == 0) | (probability == 1), ends, z)

    def mean(self) -> Array:
        angle = np.arctan2(self.residual, self.rho)
        series = angle**3 / 3 * (1 - angle**2 / 10 * (1 - angle**2 / 28))
        joint = np.where(angle < 0.02, series, self.residual - angle * self.rho)
        return -self.scale * joint / (np.sqrt(2 * np.pi) * _negative_share(self.rho, self.residual))
