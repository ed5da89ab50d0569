"""Five-point Gauss panels over the half-length, and estimates of their error."""

from dataclasses import dataclass, fields

import numpy as np

from ...theory.arrays import Array
from .records import MASS

NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_LEGENDRE_TAIL = np.polynomial.legendre.legvander(NODES, 4)[:, 3:] * [7, 9]
_FINER_NODES, _FINER_WEIGHTS = np.polynomial.legendre.leggauss(12)
_TO_FINER = np.linalg.solve(np.vander(NODES).T, np.vander(_FINER_NODES, NODES.size).T)
_TO_ENDS = np.linalg.solve(np.vander(NODES).T, np.vander([-1, 1], NODES.size).T).T


@dataclass
class Panels:
    """Panels first; then nodes, speeds and channels. Values include the quadrature's weights."""

    case: Array
    low: Array
    high: Array
    batches: Array  # 0 where a speed does not use the panel
    value: Array
    variance: Array
    levels: Array
    rarity: Array  # of the lowest height, for each node

    def __add__(self, other: "Panels") -> "Panels":
        return Panels(*(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)))

    @property
    def used(self) -> Array:
        return self.batches[:, 0] > 0


def shape_error(value: Array, variance: Array) -> Array:
    """Of each (panel, speed, channel), from the nodes along axis 1.

    The Legendre coefficients of degree 3 and 4, less their noise, are extrapolated to degree 10. That suits a sharp
    peak, but is far too wary of the smooth bump of rare waves. So it gives way where the logarithm is nearly a
    polynomial, and the error can be seen by integrating that.
    """
    value, variance = np.moveaxis(value, 1, -1), np.moveaxis(variance, 1, -1)
    whole = value.sum(axis=-1)
    tails = (np.abs((value * p).sum(axis=-1)) - 2 * np.sqrt((variance * p**2).sum(axis=-1)) for p in _LEGENDRE_TAIL.T)
    decay = np.clip(np.maximum(*tails) / np.maximum(whole, 1e-300), 0, 10) ** 2.5
    error, rough = 0.1 * decay, decay > 1e-4
    density = value[rough] / _WEIGHTS / whole[rough, None]
    finer = np.exp(np.minimum(np.log(np.maximum(density, 1e-6)) @ _TO_FINER, 5)) @ _FINER_WEIGHTS
    doubt = 0.03 * np.minimum(decay[rough], 1) + 0.002 * decay[rough]  # a narrow peak can hide between the nodes
    error[rough] = np.minimum(error[rough], 2 * np.abs(finer - 1) + doubt)
    return whole * np.minimum(error, 1)


def nodes(low: Array, high: Array) -> tuple[Array, Array]:
    """Even in log(half-length), except on a panel that starts at zero."""
    low, high, place = low[:, None], high[:, None], (NODES + 1) / 2
    span = np.log(high / np.where(low > 0, low, high))
    length = np.where(low > 0, low * np.exp(span * place), high * place)
    return length, np.where(low > 0, span * length, high) * _WEIGHTS / 2


def jump_error(panels: Panels) -> Array:
    """Of each (panel, speed), from how far its polynomial misses its neighbours' at the shared edges.

    This finds a steep flank that lies between one panel's last node and the next one's first.
    """
    weight, edges = nodes(panels.low, panels.high)[1][..., None], np.stack([panels.low, panels.high])
    value, variance = panels.value[..., MASS] / weight, panels.variance[..., MASS] / weight**2
    at_ends = np.stack([(value * row[:, None]).sum(axis=1) for row in _TO_ENDS * [[-1], [1]]])
    noise = np.stack([(variance * row[:, None] ** 2).sum(axis=1) for row in _TO_ENDS])
    shared = np.unique(panels.case + 1j * edges, return_inverse=True)[1].reshape(edges.shape)
    sums = np.zeros((shared.size, 3, value.shape[2]))
    np.add.at(sums, shared, np.stack([at_ends, noise, np.broadcast_to(panels.used, noise.shape)], axis=2))
    jump = np.maximum(np.abs(sums[:, 0]) - 2 * np.sqrt(sums[:, 1]), 0) * (sums[:, 2] == 2)
    return (jump[shared] * weight[:, [0, -1]].swapaxes(0, 1)).sum(axis=0) * 0.3 * panels.used
