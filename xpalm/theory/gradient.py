"""The law of the surface's gradient, which says how often a wave has each direction."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .cells import Cells

_LONG_CRESTED = 3e-4  # the least slope variance over the greatest; this is a spread of 1°


@dataclass(frozen=True)
class Gradient:
    """Second moments of the slopes along two axes and of W_t. Angles are in radians, clockwise from north.

    The slope varies most along `axis`, which points with the waves, and least at right angles clockwise from it.
    """

    axis: float
    major: float  # the variance of the slope along the axis
    minor: float
    major_flux: float  # the covariance of the fall along the axis, which is minus the slope, with W_t
    minor_flux: float
    lambda02: float  # the variance of W_t

    @classmethod
    def of(cls, cells: Cells) -> "Gradient":
        """Each cell is spread evenly over its band and its sector."""
        along = cells.kappa**2 + cells.kappa_width**2 / 12
        flux = cells.kappa * cells.omega + cells.kappa_width * cells.omega_width / 12
        across = (cells.kappa**2 @ cells.variance) * cells.travel_width**2 / 12
        turn = np.exp(1j * cells.travel)
        total = np.sum(along @ cells.variance + across)
        lean = (along @ cells.variance - across) @ turn**2
        flow = (flux @ cells.variance) @ turn
        axis = np.angle(lean) / 2 if abs(lean) > 1e-9 * total else np.angle(flow)
        axis += np.pi * ((flow * np.exp(-1j * axis)).real < 0)
        flow *= np.exp(-1j * axis)
        lambda02 = cells.variance.sum(axis=1) @ (cells.omega**2 + cells.omega_width**2 / 12)
        # Rounded, so that the last bits of a matrix product cannot steer the sampling.
        return cls(round(axis, 11), (total + abs(lean)) / 2, (total - abs(lean)) / 2, flow.real, flow.imag, lambda02)

    @property
    def is_long_crested(self) -> bool:
        return self.minor < _LONG_CRESTED * self.major

    def slope_variance(self, direction: Array | float) -> Array:
        turn = np.subtract(direction, self.axis)
        return self.major * np.cos(turn) ** 2 + self.minor * np.sin(turn) ** 2

    def flux(self, direction: Array | float) -> Array:
        """The covariance of the fall in this direction with W_t."""
        turn = np.subtract(direction, self.axis)
        return self.major_flux * np.cos(turn) + self.minor_flux * np.sin(turn)

    def direction(self, round_angle: Array | float) -> Array:
        """The direction at this angle from the axis, in the coordinates that make the gradient's covariance round.

        The gradient is equally likely to have any such angle.
        """
        return self.axis + np.arctan2(self.minor**0.5 * np.sin(round_angle), self.major**0.5 * np.cos(round_angle))

    def round_angle(self, direction: float) -> float:
        """The inverse of `direction`."""
        turn = direction - self.axis
        return float(np.arctan2(self.major**0.5 * np.sin(turn), self.minor**0.5 * np.cos(turn)))
