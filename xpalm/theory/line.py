"""A sea along one line as a sum of sinusoids, and the Gaussian variables that are linear in it.

W(x) = Σ amplitude (ξ cos kx + η sin kx), with independent standard normals ξ and η. So any such variable is a row of
coefficients, and the covariance of two is the dot product of their rows.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .cells import Cells
from .rates import mean_excess

_BINS = 400


@dataclass(frozen=True, eq=False)
class Line:
    """`omega` is each wavenumber's mean frequency, positive for waves that travel along +x.

    Waves from other directions share that wavenumber, so a part of W_t is left open by the profile. `sideways` is each
    wavenumber's mean one across the line, with the same sign rule. `open_sideways` is the deviation of what the profile
    leaves open of the slope across the line, and `open_covariance` the covariance of the two open parts.
    """

    k: Array
    amplitude: Array
    omega: Array
    open_rise: float
    sideways: Array
    open_sideways: float
    open_covariance: float

    @classmethod
    def along(cls, cells: Cells, heading: float) -> "Line":
        """A sector spreads over a range of k, for which two wavenumbers with the same mean and variance stand."""
        angle, half = np.tile(cells.travel - heading, 2), np.outer([1, -1], cells.travel_width / np.sqrt(12)).ravel()
        k = np.outer(cells.kappa, np.cos(angle) - half * np.sin(angle))
        sideways = np.outer(cells.kappa, np.sin(angle) + half * np.cos(angle))
        sign = np.where(k < 0, -1, 1)
        return cls.of(np.abs(k), sign * cells.omega[:, None], sign * sideways, np.tile(cells.variance / 2, 2))

    @classmethod
    def in_time(cls, cells: Cells, heading: float, speed: float) -> "Line":
        """What a gauge records as it moves: a long-crested sea in time, with |ω − k v| in place of the wavenumber."""
        met, _, variance = cells.met(heading, speed)
        return cls.of(np.abs(met), 0 * met, 0 * met, variance)

    @classmethod
    def of(cls, k: Array, omega: Array, sideways: Array, variance: Array) -> "Line":
        """From components with k ≥ 0, merged into narrow bins."""
        bins = (_BINS * np.sqrt(k / k[variance > 0].max())).astype(int).ravel()
        sums = np.array([np.bincount(bins, (variance * part).ravel()) for part in (1, k**2, omega, sideways)])
        total, square, flux, across = sums[:, sums[0] > 1e-12 * sums[0].max()]
        open_rise = np.sum(variance * omega**2) - np.sum(flux**2 / total)
        open_sideways = np.sum(variance * sideways**2) - np.sum(across**2 / total)
        return cls(
            k=np.sqrt(square / total),
            amplitude=np.sqrt(total),
            omega=flux / total,
            open_rise=np.sqrt(max(open_rise, 0)),
            sideways=across / total,
            open_sideways=np.sqrt(max(open_sideways, 0)),
            open_covariance=np.sum(flux * across / total) - np.sum(variance * omega * sideways),
        )

    def row(self, x: ArrayLike, order: int = 0) -> Array:
        """Of W, or of its derivative of this order in x."""
        waves = self.amplitude * (1j * self.k) ** order * np.exp(1j * np.multiply.outer(x, self.k))
        return np.concatenate([waves.real, waves.imag], axis=-1)

    def rise_row(self) -> Array:
        """Of W_t(0), without its open part."""
        return np.concatenate([0 * self.k, -self.amplitude * self.omega])

    def sideways_row(self) -> Array:
        """Of the slope across the line at 0, without its open part."""
        return np.concatenate([0 * self.k, self.amplitude * self.sideways])

    def moment(self, order: int) -> float:
        return float(self.amplitude**2 @ self.k**order)

    def mean_velocity(self) -> float:
        return float(self.amplitude**2 @ (self.k * self.omega)) / self.moment(2)

    def rate(self, speed: float | None) -> float:
        """Of wave centres: per metre by Rice's formula, or per second as they overtake, by (7.13)."""
        in_space = np.sqrt(self.moment(2) / self.moment(0)) / (2 * np.pi)
        if speed is None:
            return in_space
        centre = self.mean_velocity()
        square = (self.amplitude**2 @ self.omega**2 + self.open_rise**2) / self.moment(2) - centre**2
        return float(in_space * mean_excess(np.array(speed - centre), np.sqrt(max(square, 1e-12))) / 2)


def conditioned(rows: Array, given: Array) -> tuple[Array, Array, Array]:
    """`rows` as mean @ values + root @ normals, given the values of the rows `given`, whose root is the third result.

    Working on rows, and never on covariances, keeps the digits that short waves need.
    """
    basis, triangle = np.linalg.qr(given.T)
    along = rows @ basis
    rest = rows - along @ basis.T
    size = np.linalg.norm(rest, axis=1, keepdims=True) + 1e-300
    # The rows are long. Their triangle has the same left vectors and weights, and is far quicker to decompose.
    compact = np.transpose(np.linalg.qr((rest / size).T, mode="r"))
    vectors, weights, _ = np.linalg.svd(compact, full_matrices=False)
    rank = np.sum(weights > 1e-4)
    return np.linalg.solve(triangle, along.T).T, size * vectors[:, :rank] * weights[:rank], triangle.T


def normal_density(root: Array, values: Array) -> Array:
    """Of root @ normals, at `values` along the last axis."""
    standard = values @ np.linalg.inv(root).T
    return np.exp(-0.5 * np.sum(standard**2, axis=-1)) / np.abs(np.prod(np.sqrt(2 * np.pi) * np.diag(root)))
