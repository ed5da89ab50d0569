"""Interpolating smooth values between nodes, and measuring how smooth they are. Both are matrices."""

import numpy as np

from .convention import Array

_CLOSEST = 1 / 3  # of an interval. A neighbour that is nearer than this would swing the cubic wide
_STENCIL = 5  # nodes: one more than a cubic passes through


def cubic_weights(nodes: Array, at: Array) -> Array:
    """As (point, node): Lagrange's cubic through the two nodes on either side. Beyond the ends, the end values.

    Where an outer node is missing or too close, the polynomial is of lower degree.
    """
    if nodes.size == 1:
        return np.ones((at.size, 1))
    at = np.clip(at, nodes[0], nodes[-1])
    below = np.clip(nodes.searchsorted(at, "right") - 1, 0, nodes.size - 2)
    places = np.clip(below[:, None] + np.arange(-1, 3), 0, nodes.size - 1)  # (point, neighbour)
    gaps = np.diff(nodes[places], axis=1)
    is_used = np.ones(places.shape, bool)
    is_used[:, [0, 3]] = gaps[:, [0, 2]] > _CLOSEST * gaps[:, 1:2]

    weights = np.zeros((at.size, nodes.size))
    for own in range(4):
        weight = is_used[:, own].astype(float)
        for other in set(range(4)) - {own}:
            both = is_used[:, own] & is_used[:, other]
            span = np.where(both, nodes[places[:, own]] - nodes[places[:, other]], 1)
            weight *= np.where(both, (at - nodes[places[:, other]]) / span, 1)
        weights[np.arange(at.size), places[:, own]] += weight
    return weights


def weights_round_a_circle(nodes: Array, at: Array, is_straight: bool) -> Array:
    """As `cubic_weights`, or by straight lines, for angles in degrees from 0 to 360."""
    if is_straight:
        return np.transpose([np.interp(at, nodes, one_node, period=360) for one_node in np.eye(nodes.size)])
    three_turns = cubic_weights(np.concatenate([nodes - 360, nodes, nodes + 360]), at)
    return three_turns.reshape(at.size, 3, nodes.size).sum(axis=1)


def misfit_weights(nodes: Array) -> tuple[Array, Array]:
    """The places and weights, both as (stencil, 5), of how far five nodes in a row are from lying on a cubic.

    These are the fourth divided differences, scaled so that noise gives each the same size.
    """
    places = np.arange(nodes.size - _STENCIL + 1)[:, None] + np.arange(_STENCIL)
    spans = nodes[places][:, :, None] - nodes[places][:, None, :] + np.eye(_STENCIL)
    weights = 1 / spans.prod(axis=2)
    return places, weights / np.linalg.norm(weights, axis=1, keepdims=True)
